//! Spend time steps where a result depends on them.
//!
//! Once an output is well on the side where it will rest, only its final value is still wanted, and
//! a quick pass takes long steps. A case is run again, finely, if its waveform shows that this was
//! rash or that a small error in voltage would be a large one in time.

use super::Response;
use crate::solver::{ARRIVED, Options, Trace};

/// The error in voltage that a quick pass may have gathered at a crossing, as a share of the supply.
const QUICK_ERROR: f64 = 7e-4;
/// The error in a delay that is let pass, as a share of it and in seconds.
const DELAY_ERROR: f64 = 0.006;
const SMALLEST_DELAY_ERROR: f64 = 0.3e-12;
/// The tolerance of a fine pass over that of a quick one.
const FINE_TOLERANCE: f64 = 0.15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    Quick,
    Fine,
}

impl Pass {
    pub fn options(self, options: Options) -> Options {
        let finer = FINE_TOLERANCE * Options::default().relative_tolerance;
        match self {
            Self::Quick => options,
            Self::Fine => Options {
                relative_tolerance: options.relative_tolerance.min(finer),
                ..options
            },
        }
    }
}

/// Whether a response read from a quick pass stands. The output's operating point is `destination`.
pub(super) fn is_beyond(
    response: &Response,
    trace: &Trace,
    output: usize,
    destination: f64,
    vdd: f64,
) -> bool {
    let has_arrived = response
        .final_volts
        .is_some_and(|end| (end - destination).abs() < ARRIVED * vdd);
    let is_steep = |delay: f64| {
        let mut steps = trace.columns[output].windows(2).zip(trace.axis.windows(2));
        let crossing = steps.rfind(|(volts, _)| (volts[0] < 0.5 * vdd) != (volts[1] < 0.5 * vdd));
        crossing.is_some_and(|(volts, times)| {
            let slope = (volts[1] - volts[0]).abs() / (times[1] - times[0]);
            QUICK_ERROR * vdd < slope * f64::max(DELAY_ERROR * delay.abs(), SMALLEST_DELAY_ERROR)
        })
    };
    has_arrived && response.outcome.delay().is_none_or(is_steep)
}
