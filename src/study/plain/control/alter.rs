//! The control commands that change the circuit: `alter`, `altermod`, `alterparam`, `reset`, `set` and `option`.
//!
//! They fail in two ways. The outer error is a fault of the deck, which ends the run. The inner one is a command
//! that cannot be followed, after which the run goes on without it.

use super::Interpreter;
use crate::circuit::Circuit;
use crate::devices::{Parameters, WAVEFORMS, waveform};
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::Card;
use crate::study::plain::quantity::Named;
use crate::study::plain::setting::{
    SOLVER_OPTIONS, Setting, SourceChange, Target, letter, set_option,
};

/// Options that would change the circuit, and that only a `.options` card can set.
const FIXED_OPTIONS: [&str; 10] = [
    "tnom", "scale", "defl", "defw", "defad", "defas", "rshunt", "cshunt", "gshunt", "rseries",
];

/// What ngspice calls the main value of an element.
const MAIN_VALUES: [&str; 9] = [
    "",
    "dc",
    "resistance",
    "r",
    "capacitance",
    "cap",
    "c",
    "inductance",
    "gain",
];

pub(super) fn is_option(name: &str) -> bool {
    matches!(name, "temp" | "gmin")
        || SOLVER_OPTIONS.contains(&name)
        || FIXED_OPTIONS.contains(&name)
}

/// `NAME [PARAMETER] = VALUE` or `@NAME[PARAMETER] = VALUE`, in its three parts. The `=` may be left out.
fn assignment(text: &str) -> Option<(&str, &str, &str)> {
    let (target, value) = text
        .split_once('=')
        .or_else(|| text.trim_end().rsplit_once(' '))?;
    let target = target.trim();
    let (name, parameter) = match target.strip_prefix('@') {
        Some(target) => target.strip_suffix(']')?.rsplit_once('[')?,
        None => target.split_once(' ').unwrap_or((target, "")),
    };
    Some((name, parameter.trim(), value.trim()))
}

impl Interpreter<'_, '_> {
    pub(super) fn alter(&mut self, line: &Card) -> Result<Result<()>> {
        let placed = |error: Diagnostic| error.or_at(&line.span, "altered here");
        let Some((name, parameter, text)) = assignment(line.cursor().rest()) else {
            return Ok(Err(Diagnostic::new(
                "it is not of the form `NAME [PARAMETER] = VALUE`",
            )));
        };
        let circuit = self.session.circuit();
        let name = match line.keyword.as_str() {
            "alter" => element_name(name, circuit),
            _ => model_name(name, circuit),
        };
        let (name, parameter) = (name.map_err(placed)?, parameter.to_owned());
        let values = match self.values(line, text) {
            Ok(values) => values,
            Err(error) => return Ok(Err(error)),
        };
        let mut setting = self.session.setting().clone();
        let (overrides, sources) = (&mut setting.overrides, &mut setting.sources);
        match (letter(&name), parameter.as_str(), &values[..]) {
            (_, _, &[value]) if line.keyword == "altermod" && !parameter.is_empty() => {
                overrides.models.push((name, parameter, value))
            }
            (_, main, &[value]) if line.keyword == "alter" && MAIN_VALUES.contains(&main) => {
                Target::Element(name).set(value, overrides)
            }
            ('v' | 'i', "ac" | "acmag", &[value]) => {
                sources.push((name, SourceChange::Magnitude(value)))
            }
            ('v' | 'i', "acphase", &[value]) => sources.push((name, SourceChange::Degrees(value))),
            ('v' | 'i', shape, _) if WAVEFORMS.contains(&shape) => {
                let shape = waveform(shape, &values, &Parameters::default()).map_err(placed)?;
                sources.push((name, SourceChange::Waveform(shape)));
            }
            (_, "m", &[value]) if value <= 0.0 => {
                return Err(placed(Diagnostic::new("`m` must be positive")));
            }
            ('l', "l", &[value]) => Target::Element(name).set(value, overrides),
            ('m' | 'd' | 'q' | 'r' | 'c' | 'l', _, &[value]) if line.keyword == "alter" => {
                overrides.instances.push((name, parameter, value))
            }
            _ => {
                return Ok(Err(Diagnostic::new(format!(
                    "pinhole cannot set `{parameter}` of `{name}` this way"
                ))));
            }
        }
        self.session
            .change(|old| *old = setting)
            .map_err(placed)
            .map(Ok)
    }

    /// An expression, or a list as `[ 0 1 2n ]`.
    fn values(&self, line: &Card, text: &str) -> Result<Vec<f64>> {
        let values = match text
            .strip_prefix('[')
            .and_then(|list| list.strip_suffix(']'))
        {
            Some(list) => list
                .split_whitespace()
                .map(|word| Ok(self.value(line, word)?.at(0).re))
                .collect::<Result<_>>()?,
            None => self.value(line, text)?.reals().into_owned(),
        };
        if values.iter().all(|value: &f64| value.is_finite()) {
            Ok(values)
        } else {
            Err(Diagnostic::new(format!("`{text}` is not finite")))
        }
    }

    pub(super) fn alter_parameter(&mut self, line: &Card) -> Result<()> {
        let Some((name, "", text)) = assignment(line.cursor().rest()) else {
            return Err(Diagnostic::new(
                "only a top-level parameter can be set, as `alterparam NAME = VALUE`",
            ));
        };
        if self.session.globals.parameter(name)?.is_none() {
            return Err(Diagnostic::new(format!("no parameter named `{name}`")));
        }
        let &[value] = &self.values(line, text)?[..] else {
            return Err(Diagnostic::new("a parameter takes one value"));
        };
        self.parameters.retain(|(earlier, _)| earlier != name);
        self.parameters.push((name.to_owned(), Some(value)));
        Ok(())
    }

    /// Undoes `alter` and `altermod`, and puts `alterparam` into effect. The temperature and options stay.
    pub(super) fn reset(&mut self) -> Result<()> {
        if self.parameters.iter().any(|(_, value)| value.is_none()) {
            self.session
                .spoiled
                .get_or_insert("an `alterparam` was skipped".to_owned());
        }
        let first = &self.session.plan.setting;
        self.session.change(|setting: &mut Setting| {
            let (temperature, gmin) = (setting.overrides.temperature, setting.overrides.gmin);
            setting.overrides.clone_from(&first.overrides);
            (setting.overrides.temperature, setting.overrides.gmin) = (temperature, gmin);
            setting.sources.clear();
            for (name, value) in &self.parameters {
                value.inspect(|&value| {
                    Target::Parameter(name.clone()).set(value, &mut setting.overrides)
                });
            }
        })
    }

    /// `set` and `option`: `NAME`, `NAME=VALUE` or `NAME=( WORD... )`, any number of times.
    pub(super) fn set(&mut self, line: &Card) -> Result<Result<()>> {
        let mut setting = None;
        if let Err(error) = self.read_variables(line, &mut setting) {
            return Ok(Err(error));
        }
        let changed = setting.map_or(Ok(()), |setting| self.session.change(|old| *old = setting));
        changed
            .map_err(|error| error.or_at(&line.span, "set here"))
            .map(Ok)
    }

    fn read_variables(&mut self, line: &Card, setting: &mut Option<Setting>) -> Result<()> {
        let mut cursor = line.cursor();
        while !cursor.is_done() {
            let Some(name) = cursor.setting_name().map(|name| name.text) else {
                self.variables
                    .insert(cursor.expect_word("a name")?.text, String::new());
                continue;
            };
            let words = match cursor.group()? {
                Some(words) => words,
                None => vec![cursor.operand().ok_or_else(|| cursor.expected("a value"))?],
            };
            let spelled: Vec<_> = words
                .iter()
                .map(|word| word.span.text().trim_matches('"'))
                .collect();
            let text = spelled.join(" ");
            match (name.as_str(), &words[..]) {
                ("units", _) => {
                    self.session.workspace.in_degrees = text.to_lowercase().starts_with('d')
                }
                ("curplot", _) => {
                    self.choose_plot(&text.to_lowercase())?;
                    continue;
                }
                (name, [value]) if is_option(name) && !FIXED_OPTIONS.contains(&name) => {
                    let setting = setting.get_or_insert_with(|| self.session.setting().clone());
                    let number = |token: &_| self.scope().number(token);
                    match name {
                        "temp" => Target::Temperature.set(number(value)?, &mut setting.overrides),
                        "gmin" => setting.overrides.gmin = Some(number(value)?.abs()),
                        _ => set_option(&mut setting.options, name, value, number)?,
                    }
                }
                (name, _) if is_option(name) => {
                    return Err(Diagnostic::new(format!(
                        "`{name}` cannot be set in a control block"
                    ))
                    .hint("put it on an `.options` card"));
                }
                _ => {}
            }
            self.variables.insert(name, text);
        }
        Ok(())
    }
}

fn element_name(name: &str, circuit: &Circuit) -> Result<String> {
    let found = circuit
        .find_element(name)
        .map(|id| circuit[id].name.clone());
    found.ok_or_else(|| Named::unknown_element(name, circuit))
}

/// A model that the circuit uses, by its own name, that of its family of bins, or that of an element.
fn model_name(name: &str, circuit: &Circuit) -> Result<String> {
    let model = |id| Some(circuit[id].origin.as_ref()?.model.as_ref()?.name.as_str());
    let used = || circuit.elements().filter_map(|(id, _)| model(id));
    if used().any(|model| {
        model == name
            || model
                .rsplit_once('.')
                .is_some_and(|(family, _)| family == name)
    }) {
        return Ok(name.to_owned());
    }
    let of_element = circuit
        .find_element(name)
        .and_then(model)
        .map(str::to_owned);
    of_element.ok_or_else(|| {
        Diagnostic::new(format!("the circuit uses no model named `{name}`")).suggest(name, used())
    })
}
