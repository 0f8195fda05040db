//! Takes a measure on the signals of an analysis, or says why it cannot be taken.

use std::num::NonZeroUsize;

use super::{Event, Form, Measure, Range, Reading};
use crate::diagnostic::{Diagnostic, Result};
use crate::solver::{Count, Direction, Edge, Miss, Position, Signal, Statistic, Window};
use crate::spice::{Expr, Operation};
use crate::study::plain::analysis::Kind;
use crate::study::plain::dataset::Dataset;
use crate::study::plain::scope::Scope;
use crate::study::plain::vector::{Unit, Vector};

impl Measure {
    pub fn take(&self, scope: &Scope) -> Reading {
        let Ok(dataset) = scope.dataset() else {
            return Reading::Unsolved;
        };
        let taking = Taking {
            scope: *scope,
            dataset,
            axis: &dataset.axis.values.reals(),
        };
        match taking.form(&self.form) {
            Ok((value, unit)) if value.is_finite() => Reading::Value(value, unit),
            Ok((value, _)) => Reading::Failed(format!("its value is {value}")),
            Err(reason) => Reading::Failed(reason.to_string()),
        }
    }
}

struct Taking<'a> {
    scope: Scope<'a>,
    dataset: &'a Dataset,
    axis: &'a [f64],
}

impl Taking<'_> {
    fn form(&self, form: &Form) -> Result<(f64, Unit)> {
        let axis_unit = self.dataset.axis.values.unit;
        match form {
            Form::Formula(expr) => {
                let value = self.scope.scalar(expr)?;
                Ok((value.at(0).re, value.unit))
            }
            Form::When(event) => Ok((self.event(event)?.at, axis_unit)),
            Form::Delay(events) => {
                let [trigger, target] = events.as_ref();
                Ok((self.place(target)? - self.place(trigger)?, axis_unit))
            }
            Form::Value(signal, event) => {
                let (vector, position) = (self.vector(signal)?, self.event(event)?);
                let value = self.signal(&vector.reals()).value(position);
                Ok((value, vector.unit))
            }
            Form::Slope(signal, event) => {
                let (vector, position) = (self.vector(signal)?, self.event(event)?);
                Ok((self.signal(&vector.reals()).slope(position), Unit::Unknown))
            }
            Form::Statistic(statistic, signal, range) => {
                let (vector, window) = (self.vector(signal)?, self.window(range)?);
                let value = self.signal(&vector.reals()).statistic(*statistic, window);
                if value.is_ok()
                    && matches!(
                        statistic,
                        Statistic::Average | Statistic::Rms | Statistic::Integral
                    )
                {
                    self.warn_if_cut(window, signal);
                }
                let unit = match statistic {
                    Statistic::MinAt | Statistic::MaxAt => axis_unit,
                    Statistic::Integral => match (vector.unit, axis_unit) {
                        (Unit::Ampere, Unit::Second) => Unit::Coulomb,
                        (Unit::Watt, Unit::Second) => Unit::Joule,
                        _ => Unit::Unknown,
                    },
                    _ => vector.unit,
                };
                Ok((
                    value.map_err(|miss| self.outside(miss, "its window"))?,
                    unit,
                ))
            }
        }
    }

    fn warn_if_cut(&self, window: Window, signal: &Expr) {
        let axis = self.signal(self.axis);
        let cut = [window.from, window.to]
            .into_iter()
            .flatten()
            .find_map(|end| axis.position(end).err());
        if let Some(miss) = cut {
            let warning = self.outside(miss, "part of a measure's window");
            self.scope
                .warnings
                .push(warning.at(&signal.span, "only the part inside is measured"));
        }
    }

    /// An end of a delay, which may be given as a place before the first sample.
    fn place(&self, event: &Event) -> Result<f64> {
        match event {
            Event::At(at) => self.number(at),
            Event::Crossing { .. } => Ok(self.event(event)?.at),
        }
    }

    fn event(&self, event: &Event) -> Result<Position> {
        let (signal, level, direction, range) = match event {
            Event::At(at) => {
                let at = self.number(at)?;
                let position = self.signal(self.axis).position(at);
                return position.map_err(|miss| self.outside(miss, &self.on_axis(at)));
            }
            Event::Crossing {
                signal,
                level,
                direction,
                range,
                ..
            } => (signal, level, *direction, range),
        };
        let (mut vector, other) = (self.vector(signal)?, self.scope.evaluate(level)?);
        let (mut name, mut level_value) = (signal.span.text().to_owned(), other.at(0).re);
        if other.length() > 1 {
            vector = Vector::apply(Operation::Subtract, &[vector, other])?;
            (name, level_value) = (format!("{name} - {}", level.span.text()), 0.0);
        }
        let edge = Edge {
            level: level_value,
            direction,
            count: self.count(event)?,
        };
        let found = self.signal(&vector.reals()).find(edge, self.window(range)?);
        found.map_err(|miss| {
            let Miss::TooFewEdges { found, min, max } = miss else {
                return self.outside(miss, "its window");
            };
            let [level, min, max] = [edge.level, min, max].map(|value| shown(value, vector.unit));
            let verb = match direction {
                Some(Direction::Rising) => "rises through",
                Some(Direction::Falling) => "falls through",
                None => "crosses",
            };
            let bounded = [&range.delay, &range.from, &range.to]
                .iter()
                .any(|end| end.is_some());
            let within = if bounded { " in its window" } else { "" };
            Diagnostic::new(match found {
                0 => format!(
                    "`{name}` never {verb} {level}{within}; it stays between {min} and {max}"
                ),
                1 => format!("`{name}` {verb} {level} only once{within}"),
                _ => format!("`{name}` {verb} {level} only {found} times{within}"),
            })
        })
    }

    fn count(&self, event: &Event) -> Result<Count> {
        match event {
            Event::Crossing { last: true, .. } => Ok(Count::Last),
            Event::Crossing {
                count: Some(count), ..
            } => edge_count(self.number(count)?),
            _ => Ok(Count::Nth(NonZeroUsize::MIN)),
        }
    }

    fn window(&self, range: &Range) -> Result<Window> {
        let end = |end: &Option<Expr>| end.as_ref().map(|end| self.number(end)).transpose();
        let (delay, from, to) = (end(&range.delay)?, end(&range.from)?, end(&range.to)?);
        let from = delay.into_iter().chain(from).reduce(f64::max);
        // Only a DC sweep can run backwards.
        if let (Some(from), Some(to)) = (from, to)
            && from > to
            && self.dataset.kind != Kind::Dc
        {
            let (from, to) = (self.on_axis(from), self.on_axis(to));
            let message = format!("its window starts at {from}, after its end at {to}");
            return Err(Diagnostic::new(message));
        }
        Ok(Window { from, to })
    }

    fn number(&self, expr: &Expr) -> Result<f64> {
        self.scope.finite(expr)
    }

    /// As long as the axis.
    fn vector(&self, expr: &Expr) -> Result<Vector> {
        let (vector, name) = (self.scope.evaluate(expr)?, expr.span.text());
        if vector.reals().iter().any(|value| value.is_nan()) {
            return Err(Diagnostic::new(format!("`{name}` is undefined in places")));
        }
        if vector.is_complex() {
            self.scope.warnings.push(
                Diagnostic::new(format!(
                    "`{name}` is complex, and its real part is measured, as in ngspice"
                ))
                .at(&expr.span, "a small-signal value")
                .hint("`vm(...)` is the magnitude, and `vdb(...)` the gain in decibels"),
            );
        }
        match vector.length() {
            length if length == self.axis.len() => Ok(vector),
            1 => Ok(vector.select(0..self.axis.len())),
            _ => Err(Diagnostic::new(format!(
                "`{name}` is not a signal of this analysis"
            ))),
        }
    }

    fn signal<'s>(&'s self, values: &'s [f64]) -> Signal<'s> {
        Signal::new(
            self.axis,
            values,
            &self.dataset.corners,
            self.dataset.passes(),
        )
    }

    fn on_axis(&self, at: f64) -> String {
        shown(at, self.dataset.axis.values.unit)
    }

    fn outside(&self, miss: Miss, what: &str) -> Diagnostic {
        let mut message = format!("{what} is outside the {}", self.dataset.kind.title());
        if let Miss::Outside { low, high } = miss {
            message += &format!(
                ", which covers {} to {}",
                self.on_axis(low),
                self.on_axis(high)
            );
        }
        Diagnostic::new(message)
    }
}

/// ngspice writes the last edge as −1.
pub(super) fn edge_count(count: f64) -> Result<Count> {
    match NonZeroUsize::new(count as usize).filter(|_| count.fract() == 0.0) {
        Some(count) => Ok(Count::Nth(count)),
        None if count == -1.0 => Ok(Count::Last),
        None => Err(Diagnostic::new(format!("there is no edge number {count}"))
            .hint("edges are counted from 1; the final one is `last`")),
    }
}

fn shown(value: f64, unit: Unit) -> String {
    unit.show(value, 4)
}
