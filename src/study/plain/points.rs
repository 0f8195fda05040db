//! The values that a sweep runs through, read from `.dc`, `.ac` and `.step` cards.

use super::scope::Scope;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::Limit;
use crate::spice::{Cursor, Token};

/// The end of a range still counts as reached when rounding leaves it this share of a step away.
const ROUNDING: f64 = 1e-6;

/// A quantity and its values.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// `temp`, an element or a parameter.
    pub name: Token,
    /// Whether the card says `param`.
    pub is_parameter: bool,
    pub values: Vec<f64>,
    /// Absent for a list.
    pub spacing: Option<Spacing>,
}

impl Sweep {
    /// Reads `[lin|dec|oct] [param] NAME START STOP STEP` or `NAME list VALUE...`, or one of HSPICE's
    /// `NAME lin|dec|oct COUNT START STOP` and `NAME poi COUNT VALUE...`.
    pub fn read(cursor: &mut Cursor, scope: &Scope, span: &Span) -> Result<Self> {
        let leading = Spacing::read(cursor);
        let is_parameter = cursor.eat("param");
        let name = cursor.expect_word("a source, resistor, parameter or `temp` to sweep")?;
        let three = |cursor: &mut Cursor, what: [&str; 3]| -> Result<[f64; 3]> {
            let mut values = [0.0; 3];
            for (value, what) in values.iter_mut().zip(what) {
                if cursor.eat(what) {
                    cursor.expect("=")?;
                }
                *value = scope.next_number(cursor, &format!("the {what} of the sweep"))?;
            }
            Ok(values)
        };
        let (values, spacing) = if cursor.eat("list") {
            (listed(cursor, scope)?, None)
        } else if cursor.eat("poi") {
            scope.next_number(cursor, "the number of values")?;
            (listed(cursor, scope)?, None)
        } else if let Some(spacing) = Spacing::read(cursor) {
            let [count, start, stop] = three(cursor, ["size", "start", "stop"])?;
            (spacing.points(count, start, stop, span)?, Some(spacing))
        } else {
            let [start, stop, step] = three(cursor, ["start", "stop", "step"])?;
            match leading {
                None | Some(Spacing::Linear) => {
                    (stepped(start, stop, step, span)?, Some(Spacing::Linear))
                }
                Some(spacing) => (spacing.points(step, start, stop, span)?, leading),
            }
        };
        Ok(Self {
            name,
            is_parameter,
            values,
            spacing,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    Linear,
    Decade,
    Octave,
}

impl Spacing {
    pub fn read(cursor: &mut Cursor) -> Option<Self> {
        let all = [Self::Linear, Self::Decade, Self::Octave];
        all.into_iter().find(|spacing| cursor.eat(spacing.word()))
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Linear => "lin",
            Self::Decade => "dec",
            Self::Octave => "oct",
        }
    }

    /// `count` points in all if linear, else in each decade or octave.
    pub fn points(self, count: f64, start: f64, stop: f64, span: &Span) -> Result<Vec<f64>> {
        if count < 1.0 || count.fract() != 0.0 {
            return Err(
                Diagnostic::new(format!("a sweep cannot have {count} points"))
                    .at(span, "in this sweep")
                    .hint("the number of points is whole, and at least 1"),
            );
        }
        let ratio: f64 = match self {
            Self::Linear => {
                let step = (stop - start) / (count - 1.0).max(1.0);
                let count = if step == 0.0 { 1.0 } else { count };
                return generate(count, span, |n| start + n * step);
            }
            Self::Decade => 10.0,
            Self::Octave => 2.0,
        };
        let intervals = count * (stop / start).log(ratio);
        if !intervals.is_finite() {
            return Err(Diagnostic::new(
                "a logarithmic sweep cannot start at, end at or pass through 0",
            )
            .at(span, "in this sweep")
            .hint("start at a small value, or use `lin`"));
        }
        let whole = (intervals.abs() + ROUNDING).floor();
        generate(whole + 1.0, span, |n| {
            start * ratio.powf(n.copysign(intervals) / count)
        })
    }
}

/// From `start` towards `stop`, whatever the sign of `step`.
pub fn stepped(start: f64, stop: f64, step: f64, span: &Span) -> Result<Vec<f64>> {
    if start == stop {
        return Ok(vec![start]);
    }
    if step == 0.0 {
        return Err(Diagnostic::new("a sweep has a step of 0")
            .at(span, "this would never end")
            .hint("the order is start, stop, step"));
    }
    let step = step.copysign(stop - start);
    let whole = ((stop - start) / step + ROUNDING).floor();
    generate(whole + 1.0, span, |n| {
        // Keeps 0 and the end exact, which a sum of decimal steps misses.
        let value = start + n * step;
        let near = |exact: &f64| (value - exact).abs() < ROUNDING * step.abs();
        [0.0, stop].into_iter().find(near).unwrap_or(value)
    })
}

/// The values up to the end of the card, or up to a name that has no value.
fn listed(cursor: &mut Cursor, scope: &Scope) -> Result<Vec<f64>> {
    let mut values = vec![scope.next_number(cursor, "a value")?];
    let is_name = |token: &Token| token.text.starts_with(char::is_alphabetic);
    while (cursor.peek()).is_some_and(|next| !is_name(&next) || scope.number(&next).is_ok()) {
        values.push(scope.next_number(cursor, "a value")?);
    }
    Ok(values)
}

pub fn check_count(count: f64, limit: Limit, things: &str, span: &Span) -> Result<()> {
    limit.check_asked(count, things).map_err(|error| {
        error
            .at(span, "asked for here")
            .hint("check the step, and the suffixes: `m` is milli and `meg` is mega")
    })
}

fn generate(count: f64, span: &Span, value: impl Fn(f64) -> f64) -> Result<Vec<f64>> {
    check_count(count, Limit::SweepPoints, "points in a sweep", span)?;
    Ok((0..count as usize).map(|n| value(n as f64)).collect())
}
