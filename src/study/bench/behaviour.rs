//! What a cell does on its bench, with or without a defect.

use super::{Signs, Transfer};
use crate::solver::{Failure, Trace};
use crate::switch::{InputVector, Transition};

#[derive(Clone, Debug, Default)]
pub struct Behaviour {
    pub(super) outputs: usize,
    /// By vector. `None` where the operating point was not found.
    pub(super) rests: Vec<Option<Rest>>,
    /// By transition, then by output.
    pub(super) responses: Vec<Response>,
    pub transfer: Option<Transfer>,
    pub(super) transfer_failure: Option<Failure>,
    /// The transitions that were not solved.
    pub(super) failures: Vec<(Transition, Failure)>,
}

/// The operating point under one vector.
#[derive(Clone, Debug)]
pub(super) struct Rest {
    pub supply_current: f64,
    /// The largest that any driver gives or takes.
    pub driver_current: Option<f64>,
    pub outputs: Vec<f64>,
}

/// What one output does in one transition.
#[derive(Clone, Copy, Debug)]
pub struct Response {
    pub outcome: Outcome,
    /// At the end of the window.
    pub final_volts: Option<f64>,
    pub signs: Signs,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// It should switch, crosses half the supply, and ends on the right side.
    Switched {
        delay: f64,
    },
    /// It ends on the right side and never crosses.
    Held,
    /// It should stay, crosses, and ends on the right side.
    Glitch,
    /// It ends on the wrong side.
    Stuck {
        high: bool,
    },
    Unsolved,
}

/// The worst over all vectors. Each is `None` if a vector that it needs was not solved, or there is none.
#[derive(Clone, Copy, Debug)]
pub struct Levels {
    pub low: Option<f64>,
    pub high: Option<f64>,
    pub supply_current: Option<f64>,
    pub driver_current: Option<f64>,
}

impl Behaviour {
    /// By output.
    pub fn responses(&self, transition: usize) -> &[Response] {
        &self.responses[transition * self.outputs..][..self.outputs]
    }

    pub fn supply_current(&self, vector: InputVector) -> Option<f64> {
        Some(self.rests[vector.index()].as_ref()?.supply_current)
    }

    pub(super) fn resting_volts(&self, vector: InputVector, output: usize) -> Option<f64> {
        Some(self.rests[vector.index()].as_ref()?.outputs[output])
    }

    pub fn is_solved(&self) -> bool {
        self.failures.is_empty()
    }
}

impl super::Bench {
    pub fn levels(&self, behaviour: &Behaviour, output: usize) -> Levels {
        let highest = |among: Option<bool>, value: &dyn Fn(&Rest) -> Option<f64>| {
            let vectors = self.cell.logic.vectors().zip(&behaviour.rests);
            let chosen = vectors.filter(|&(vector, _)| {
                among.is_none_or(|high| self.should_be_high(vector, output) == high)
            });
            chosen
                .map(|(_, rest)| rest.as_ref().and_then(value))
                .reduce(|a, b| Some(a?.max(b?)))
                .flatten()
        };
        Levels {
            low: highest(Some(false), &|rest| Some(rest.outputs[output])),
            high: highest(Some(true), &|rest| Some(-rest.outputs[output])).map(|volts| -volts),
            supply_current: highest(None, &|rest| Some(rest.supply_current)),
            driver_current: highest(None, &|rest| rest.driver_current),
        }
    }
}

impl Response {
    pub(super) const UNSOLVED: Self = Self {
        outcome: Outcome::Unsolved,
        final_volts: None,
        signs: Signs::NONE,
    };

    /// `expected` is whether the output should be high before and after; delay counts from `origin`.
    pub(super) fn read(
        trace: &Trace,
        output: usize,
        expected: [bool; 2],
        vdd: f64,
        origin: f64,
    ) -> Self {
        let Some(&final_volts) = trace.columns[output].last() else {
            return Self::UNSOLVED;
        };
        let high = final_volts > vdd / 2.0;
        let outcome = match trace.curve(output).crossings(vdd / 2.0).last() {
            _ if high != expected[1] => Outcome::Stuck { high },
            None => Outcome::Held,
            Some(_) if expected[0] == expected[1] => Outcome::Glitch,
            Some(crossing) => Outcome::Switched {
                delay: crossing.at - origin,
            },
        };
        Self {
            outcome,
            final_volts: Some(final_volts),
            signs: Signs::NONE,
        }
    }
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Switched { .. } => "switched",
            Self::Held => "held",
            Self::Glitch => "glitch",
            Self::Stuck { high: false } => "stuck-0",
            Self::Stuck { high: true } => "stuck-1",
            Self::Unsolved => "unsolved",
        }
    }

    pub fn delay(self) -> Option<f64> {
        match self {
            Self::Switched { delay } => Some(delay),
            _ => None,
        }
    }

    pub fn is_stuck(self) -> bool {
        matches!(self, Self::Stuck { .. })
    }
}
