//! `.step` cards and a list on `.temp` to every combination of their values.

use super::points::{Sweep, check_count};
use super::scope::Scope;
use super::setting::Target;
use super::vector::Unit;
use super::workspace::Workspace;
use crate::circuit::{Design, Overrides};
use crate::devices::ZERO_CELSIUS;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::limits::Limit;

/// The value of one stepped quantity.
#[derive(Clone, Debug)]
pub struct Stepped {
    pub name: String,
    pub value: f64,
    pub unit: Unit,
}

/// Never empty. The first card varies fastest.
pub fn read(design: &Design, warnings: &Warnings) -> Result<Vec<(Vec<Stepped>, Overrides)>> {
    let (globals, workspace) = (
        design.globals(&Overrides::default(), warnings)?,
        Workspace::default(),
    );
    let scope = Scope::new(&globals, &workspace, warnings);
    let mut sweeps: Vec<(Target, Vec<f64>)> = Vec::new();
    let mut count = 1.0;
    for card in design
        .directives()
        .iter()
        .filter(|card| card.keyword == ".step")
    {
        let mut cursor = card.cursor();
        let sweep = Sweep::read(&mut cursor, &scope, &card.span)?;
        cursor.finish()?;
        let target = Target::of(&sweep, None, &globals)?;
        if sweeps.iter().any(|(earlier, _)| *earlier == target) {
            let message = format!("`{}` is stepped twice", target.name());
            return Err(Diagnostic::new(message).at(&card.span, "again here"));
        }
        if matches!(&target, Target::Parameter(name) if !is_mentioned_twice(name, &sweep))
            && globals.parameter(target.name())?.is_none()
        {
            let message = format!("`{}` is stepped, but no `.param` defines it", target.name());
            warnings.push(Diagnostic::new(message).at(&sweep.name.span, "check its spelling"));
        }
        count *= sweep.values.len() as f64;
        check_count(count, Limit::Runs, "steps", &card.span)?;
        sweeps.push((target, sweep.values));
    }
    let temperatures = design.temperatures(&Overrides::default(), warnings)?;
    if temperatures.len() > 1
        && sweeps
            .iter()
            .all(|(target, _)| *target != Target::Temperature)
    {
        Limit::Runs.check_asked(
            count * temperatures.len() as f64,
            "steps, with the list on `.temp`",
        )?;
        let celsius = |kelvin: &f64| ((kelvin - ZERO_CELSIUS) * 1e9).round() / 1e9;
        sweeps.push((
            Target::Temperature,
            temperatures.iter().map(celsius).collect(),
        ));
    }

    let step = |mut index: usize| {
        let mut overrides = Overrides::default();
        let stepped = sweeps.iter().map(|(target, values)| {
            let value = values[index % values.len()];
            index /= values.len();
            target.set(value, &mut overrides);
            Stepped {
                name: target.name().to_owned(),
                value,
                unit: target.unit(),
            }
        });
        (stepped.collect(), overrides)
    };
    let count = sweeps.iter().map(|(_, values)| values.len()).product();
    Ok((0..count).map(step).collect())
}

/// LTspice decks step parameters that they use but never define.
fn is_mentioned_twice(name: &str, sweep: &Sweep) -> bool {
    let text = &sweep.name.span.file.text;
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.eq_ignore_ascii_case(name)).count() > 1
}
