//! `.limit` cards to the range that each measure may take, and a case's measures to its verdict.

use super::measure::Reading;
use super::plan::Plan;
use super::vector::Unit;
use crate::circuit::Globals;
use crate::diagnostic::{Diagnostic, Result, Span, Warnings};
use crate::solver::Options;
use crate::spice::{Card, Token, number};

const DEFAULT_TOLERANCE: Tolerance = Tolerance::Share(0.1);

#[derive(Clone, Copy, Debug)]
enum Tolerance {
    /// Of the defect-free value.
    Share(f64),
    Absolute(f64),
}

#[derive(Clone, Copy, Debug)]
enum Rule {
    Between(Option<f64>, Option<f64>),
    Around(Tolerance),
}

#[derive(Debug)]
pub struct LimitCard {
    measure: String,
    rule: Rule,
    span: Span,
}

/// The values of a measure that pass. An absent end is open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub low: Option<f64>,
    pub high: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// By the measures at these indices.
    Detected(Vec<usize>),
    Undetected,
    /// For this reason.
    Unsolved(String),
}

impl Limit {
    fn allows(self, value: f64) -> bool {
        self.low.is_none_or(|low| value >= low) && self.high.is_none_or(|high| value <= high)
    }
}

impl Verdict {
    /// As the `detected` column has it.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Detected(_) => "yes",
            Self::Undetected => "no",
            Self::Unsolved(_) => "unsolved",
        }
    }

    pub fn detecting(&self) -> &[usize] {
        match self {
            Self::Detected(measures) => measures,
            _ => &[],
        }
    }

    /// A measure without a limit detects nothing.
    pub(super) fn of(readings: &[Reading], limits: &[Option<Limit>]) -> Self {
        let detects = |&index: &usize| {
            limits[index].is_some_and(|limit| {
                !readings[index]
                    .value()
                    .is_some_and(|value| limit.allows(value))
            })
        };
        let detecting: Vec<_> = (0..readings.len()).filter(detects).collect();
        if detecting.is_empty() {
            Self::Undetected
        } else {
            Self::Detected(detecting)
        }
    }
}

pub fn read(plan: &Plan, warnings: &Warnings) -> Result<Vec<LimitCard>> {
    let globals = plan.design.globals(&plan.setting.overrides, warnings)?;
    let mut known = plan.script.measure_names();
    known.extend(plan.measures.iter().map(|measure| measure.name.clone()));
    let mut limits: Vec<LimitCard> = Vec::new();
    for card in plan
        .design
        .directives()
        .iter()
        .filter(|card| card.keyword == ".limit")
    {
        let limit = LimitCard::read(card, &known, &globals)?;
        if limits
            .iter()
            .any(|earlier| earlier.measure == limit.measure)
        {
            let message = format!("`{}` has two `.limit` cards", limit.measure);
            return Err(Diagnostic::new(message)
                .at(&card.span, "the second")
                .hint("one card takes both `lo=` and `hi=`"));
        }
        limits.push(limit);
    }
    Ok(limits)
}

impl LimitCard {
    pub fn span(&self) -> &Span {
        &self.span
    }

    fn read(card: &Card, known: &[String], globals: &Globals) -> Result<Self> {
        let mut cursor = card.cursor();
        let name = cursor.expect_word("the name of a measure")?;
        if !known.contains(&name.text) {
            return Err(Diagnostic::new(format!("no measure named `{}`", name.text))
                .at(&name.span, "limited here")
                .hint("define it with `.measure`")
                .suggest(&name.text, known.iter().map(String::as_str)));
        }
        let (mut low, mut high, mut tolerance) = (None, None, None);
        for setting in cursor.settings()? {
            let value = setting.single()?;
            match setting.name.text.as_str() {
                "lo" => low = Some(globals.evaluate(value)?),
                "hi" => high = Some(globals.evaluate(value)?),
                "tol" => tolerance = Some(Tolerance::read(value, globals)?),
                other => {
                    return Err(
                        Diagnostic::new(format!("`.limit` has no setting `{other}`"))
                            .at(&setting.name.span, "not understood")
                            .hint("it takes `lo=` and `hi=`, or `tol=`"),
                    );
                }
            }
        }
        let refuse = |message: &str| {
            Err(Diagnostic::new(message).at(&card.span, "here").hint(
                "write `.limit NAME lo=1 hi=2`, `.limit NAME tol=5%` or `.limit NAME tol=20p`",
            ))
        };
        let rule = match (low, high, tolerance) {
            (None, None, Some(tolerance)) => Rule::Around(tolerance),
            (None, None, None) => return refuse("`.limit` lacks a limit"),
            (_, _, Some(_)) => return refuse("`.limit` takes `tol=` or `lo=` and `hi=`, not both"),
            (Some(low), Some(high), _) if low > high => return refuse("`lo` is above `hi`"),
            _ => Rule::Between(low, high),
        };
        Ok(Self {
            measure: name.text,
            rule,
            span: card.span.clone(),
        })
    }
}

impl Tolerance {
    fn read(token: &Token, globals: &Globals) -> Result<Self> {
        let tolerance = match token.text.strip_suffix('%').and_then(number) {
            Some(percent) => Self::Share(percent / 100.0),
            None => Self::Absolute(globals.evaluate(token)?),
        };
        let (Self::Share(size) | Self::Absolute(size)) = tolerance;
        if size < 0.0 {
            return Err(
                Diagnostic::new("a tolerance cannot be negative").at(&token.span, "given here")
            );
        }
        Ok(tolerance)
    }
}

/// The limit of a measure, unless the defect-free circuit fails it too: it would then detect everything.
pub fn resolve(
    cards: &[LimitCard],
    (name, reading): &(String, Reading),
    options: &Options,
    warnings: &Warnings,
) -> Option<Limit> {
    let card = cards
        .iter()
        .find(|card| Some(card.measure.as_str()) == name.split('#').next());
    let warn = |message: String, hint: &str| {
        let warning = Diagnostic::new(message).hint(hint);
        warnings.push(match card {
            Some(card) => warning.at(&card.span, "its limit"),
            None => warning,
        });
    };
    let unused = |reason: &str| {
        let message = format!("measure `{name}` detects nothing: {reason}");
        warn(message, "a test must pass the defect-free circuit");
        None
    };
    let &Reading::Value(value, unit) = reading else {
        return unused("the defect-free circuit gives it no value");
    };
    let margin = match card.map_or(Rule::Around(DEFAULT_TOLERANCE), |card| card.rule) {
        Rule::Between(low, high) if Limit { low, high }.allows(value) => {
            return Some(Limit { low, high });
        }
        Rule::Between(..) => {
            return unused(&format!(
                "its defect-free value, {}, is outside its limit",
                unit.show(value, 4)
            ));
        }
        Rule::Around(Tolerance::Absolute(margin)) => {
            if unit == Unit::Second && margin > 1e3 * value.abs() {
                let message = format!("the tolerance of `{name}` is {}", unit.show(margin, 4));
                warn(
                    message,
                    "`tol=` is in the unit of the measure; a share is written as `tol=5%`",
                );
            }
            margin
        }
        // A share of a value near zero would be less than the solver can resolve.
        Rule::Around(Tolerance::Share(share)) => (share * value.abs()).max(match unit {
            Unit::Volt => options.voltage_tolerance,
            Unit::Ampere => options.current_tolerance,
            _ => 0.0,
        }),
    };
    Some(Limit {
        low: Some(value - margin),
        high: Some(value + margin),
    })
}
