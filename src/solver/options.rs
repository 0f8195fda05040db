//! What a caller can ask of the solver.

use crate::devices::TimeScale;

/// A junction current that cannot move a delay: it charges a femtofarad by 0.1 mV in a nanosecond.
const NEGLIGIBLE_IN_LOGIC: f64 = 1e-10;
/// The error allowed in a step grows with the size of a circuit, from 5e-6 of the swing to
/// 1.5e-5, beyond which a long chain of gates gathers more than 1% of error.
const SHARE_PER_UNKNOWN: f64 = 2e-7;
const FEWEST_UNKNOWNS: usize = 25;
const MOST_UNKNOWNS: usize = 75;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// With Gear's formula in any row where the rule starts to ring.
    #[default]
    Trapezoidal,
    Gear,
}

/// SPICE's `reltol`, `vntol`, `abstol` and `method`. The tolerances can tighten a transient but not
/// loosen it: decks loosen them to help other simulators converge, not to get a worse answer.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub relative_tolerance: f64,
    pub voltage_tolerance: f64,
    pub current_tolerance: f64,
    pub method: Method,
    /// The swing of every node, if it is known beforehand as in a logic cell. Only nodes that store
    /// charge or are landmarks then limit the step.
    pub known_swing: Option<f64>,
    /// Keeps to the usual tolerance where a small circuit would get a finer one, which can lie below
    /// a model's own roughness.
    pub forgiving: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            relative_tolerance: 1e-3,
            voltage_tolerance: 1e-6,
            current_tolerance: 1e-12,
            method: Method::default(),
            known_swing: None,
            forgiving: false,
        }
    }
}

/// The error allowed in one time step: a share of the signal's swing, and a floor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    pub share_of_swing: f64,
    pub volts: f64,
    pub amperes: f64,
    pub negligible_current: f64,
    pub known_swing: Option<f64>,
}

impl Options {
    /// Positive feedback, as in a Schmitt trigger, multiplies the errors of the steps that lead up to
    /// an edge. A small circuit can afford the steps that hide this: about twice as many.
    pub(super) fn accuracy_for(&self, unknowns: usize) -> Accuracy {
        let mut accuracy = self.accuracy();
        if self.known_swing.is_none() && !self.forgiving {
            let affordable =
                SHARE_PER_UNKNOWN * unknowns.clamp(FEWEST_UNKNOWNS, MOST_UNKNOWNS) as f64;
            accuracy.share_of_swing = accuracy.share_of_swing.min(affordable);
        }
        accuracy
    }

    fn accuracy(&self) -> Accuracy {
        let default = Self::default();
        Accuracy {
            share_of_swing: 0.1
                * self
                    .relative_tolerance
                    .clamp(1e-7, default.relative_tolerance),
            volts: self
                .voltage_tolerance
                .clamp(1e-9, default.voltage_tolerance),
            amperes: 1e3
                * self
                    .current_tolerance
                    .clamp(1e-15, default.current_tolerance),
            negligible_current: if self.known_swing.is_some() {
                NEGLIGIBLE_IN_LOGIC
            } else {
                0.0
            },
            known_swing: self.known_swing,
        }
    }
}

/// The arguments of `.tran`.
#[derive(Clone, Copy, Debug)]
pub struct Transient {
    pub step: f64,
    pub stop: f64,
    /// Points before this time are not kept.
    pub start: f64,
    pub max_step: Option<f64>,
    /// `uic`.
    pub skip_operating_point: bool,
}

impl Transient {
    /// From the operating point to `stop`.
    pub fn to(stop: f64, max_step: f64) -> Self {
        Self {
            step: max_step,
            stop,
            start: 0.0,
            max_step: Some(max_step),
            skip_operating_point: false,
        }
    }

    /// As in SPICE: the given limit, or else the print step or a fiftieth of the run.
    pub(super) fn longest_step(&self) -> f64 {
        let default = self.step.min((self.stop - self.start) / 50.0);
        self.max_step
            .filter(|&limit| limit > 0.0)
            .unwrap_or(default)
            .min(self.stop)
    }

    pub(super) fn time_scale(&self) -> TimeScale {
        TimeScale {
            step: self.step,
            stop: self.stop,
        }
    }
}
