//! `.measure`: what each card asks for, and the order in which they can be taken.

mod card;
mod export;
mod take;

use std::collections::HashMap;

use super::analysis::Kind;
use super::scope::Scope;
use super::vector::{Unit, Vector};
use super::workspace::Workspace;
use crate::circuit::Globals;
use crate::diagnostic::{Diagnostic, Result, Span, Warnings};
use crate::solver::{Direction, Statistic};
use crate::spice::{Expr, Term};

#[derive(Clone, Debug)]
pub struct Measure {
    pub name: String,
    pub kind: Kind,
    pub span: Span,
    form: Form,
}

#[derive(Clone, Debug)]
enum Form {
    /// From the trigger to the target.
    Delay(Box<[Event; 2]>),
    When(Event),
    Value(Expr, Event),
    Slope(Expr, Event),
    Statistic(Statistic, Expr, Range),
    Formula(Expr),
}

/// A place on the axis.
#[derive(Clone, Debug)]
enum Event {
    At(Expr),
    Crossing {
        signal: Expr,
        /// A number or another signal.
        level: Expr,
        direction: Option<Direction>,
        /// The first edge if absent, unless it is the `last`.
        count: Option<Expr>,
        last: bool,
        range: Box<Range>,
    },
}

#[derive(Clone, Debug)]
struct Range {
    delay: Option<Expr>,
    from: Option<Expr>,
    to: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    Value(f64, Unit),
    /// The signals do not have what it looks for, for this reason.
    Failed(String),
    /// Its analysis has no result.
    Unsolved,
}

impl Reading {
    pub fn value(&self) -> Option<f64> {
        match *self {
            Self::Value(value, _) => Some(value),
            _ => None,
        }
    }

    pub(super) fn vector(&self) -> Option<Vector> {
        match *self {
            Self::Value(value, unit) => Some(Vector::scalar(value, unit)),
            _ => None,
        }
    }
}

/// The expressions of a measure, by what they must evaluate to.
#[derive(Default)]
struct Parts<'a> {
    signals: Vec<&'a Expr>,
    levels: Vec<&'a Expr>,
    numbers: Vec<&'a Expr>,
    counts: Vec<&'a Expr>,
}

impl<'a> Parts<'a> {
    fn add_range(&mut self, range: &'a Range) {
        self.numbers
            .extend([&range.delay, &range.from, &range.to].into_iter().flatten());
    }

    fn add_event(&mut self, event: &'a Event) {
        match event {
            Event::At(at) => self.numbers.push(at),
            Event::Crossing {
                signal,
                level,
                count,
                range,
                ..
            } => {
                self.signals.push(signal);
                self.levels.push(level);
                self.counts.extend(count);
                self.add_range(range);
            }
        }
    }
}

impl Measure {
    fn parts(&self) -> Parts<'_> {
        let mut parts = Parts::default();
        match &self.form {
            Form::Delay(events) => events.iter().for_each(|event| parts.add_event(event)),
            Form::When(event) => parts.add_event(event),
            Form::Value(signal, event) | Form::Slope(signal, event) => {
                parts.add_event(event);
                parts.signals.push(signal);
            }
            Form::Statistic(_, signal, range) => {
                parts.signals.push(signal);
                parts.add_range(range);
            }
            Form::Formula(formula) => parts.numbers.push(formula),
        }
        parts
    }

    /// The waveforms that it looks at. The last is the one that it is about.
    pub fn signals(&self) -> Vec<&Expr> {
        self.parts().signals
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let parts = self.parts();
        let all = [parts.signals, parts.levels, parts.numbers, parts.counts];
        all.into_iter().flatten().flat_map(Expr::terms)
    }

    /// Refuses a measure that no waveform could satisfy, as one of an unknown node.
    pub fn check(&self, scope: &Scope) -> Result<()> {
        let parts = self.parts();
        let attempt = || {
            for signal in parts.signals.iter().chain(&parts.levels) {
                scope.evaluate(signal)?;
            }
            for number in &parts.numbers {
                scope.scalar(number)?;
            }
            for count in &parts.counts {
                let value = scope.scalar(count)?.at(0).re;
                if !value.is_nan() {
                    take::edge_count(value).map_err(|error| error.at(&count.span, "here"))?;
                }
            }
            Ok(())
        };
        attempt().map_err(|error: Diagnostic| error.within(&format!("measure `{}`", self.name)))
    }
}

/// The measures in the deck's order, but each after those that it uses. A name may be used once for each analysis.
pub fn in_order(measures: Vec<Measure>, globals: &Globals) -> Result<Vec<Measure>> {
    let mut by_name = HashMap::new();
    for (index, measure) in measures.iter().enumerate() {
        if let Some(earlier) = by_name.insert(measure.name.as_str(), index) {
            return Err(
                Diagnostic::new(format!("two measures are named `{}`", measure.name))
                    .at(&measure.span, "the second")
                    .hint(format!(
                        "the first is at {}; rename one",
                        measures[earlier].span
                    )),
            );
        }
    }
    let used = |user: usize| {
        let by_name = &by_name;
        measures[user].terms().filter_map(move |term| {
            let Term::Name(name) = term else { return None };
            let &index = by_name.get(name.as_str())?;
            (index < user || !matches!(globals.parameter(name), Ok(Some(_)))).then_some(index)
        })
    };
    let (mut order, mut is_placed) = (Vec::new(), vec![false; measures.len()]);
    for first in 0..measures.len() {
        let mut waiting = vec![first];
        while let Some(&user) = waiting.last() {
            match used(user).find(|&index| !is_placed[index]) {
                Some(index) if waiting.contains(&index) => {
                    let Measure { name, span, .. } = &measures[index];
                    let message = format!("measure `{name}` depends on itself");
                    return Err(Diagnostic::new(message).at(span, "defined here"));
                }
                Some(index) => waiting.push(index),
                None if std::mem::replace(&mut is_placed[user], true) => drop(waiting.pop()),
                None => order.push(measures[user].clone()),
            }
        }
    }
    Ok(order)
}

/// Takes each measure on each of the `plots` that is of its kind, and leaves its value in that plot.
pub fn take_all<'m>(
    measures: &'m [Measure],
    plots: &[(Kind, usize)],
    workspace: &mut Workspace,
    globals: &Globals,
    warnings: &Warnings,
) -> Vec<(&'m Measure, Reading)> {
    let (current, mut readings) = (workspace.current, Vec::new());
    for measure in measures {
        for &(_, plot) in plots.iter().filter(|(kind, _)| *kind == measure.kind) {
            workspace.current = Some(plot);
            let reading = measure.take(&Scope::new(globals, workspace, warnings));
            workspace.assign(&measure.name, reading.vector());
            readings.push((measure, reading));
        }
    }
    workspace.current = current;
    readings
}
