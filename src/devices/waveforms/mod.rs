//! The arguments of PULSE, PWL, SIN, EXP and SFFM to waveforms.
//!
//! As in ngspice, a duration or frequency that is zero or left out takes a default from the
//! transient's print step or stop time.

mod curved;
mod straight;

use std::fmt::Debug;
use std::sync::Arc;

pub(super) use straight::Polyline;

use super::{Parameters, Piece, TimeScale, Waveform};
use crate::diagnostic::{Diagnostic, Result};

/// The keywords that [`waveform`] knows.
pub const WAVEFORMS: [&str; 6] = ["pulse", "pwl", "sin", "sine", "exp", "sffm"];

/// `kind` is in lower case. `named` holds the `r=` and `td=` of a PWL.
pub fn waveform(kind: &str, arguments: &[f64], named: &Parameters) -> Result<Arc<dyn Waveform>> {
    if !arguments.iter().all(|value| value.is_finite()) {
        return Err(Diagnostic::new(format!(
            "a value of `{kind}` is not a finite number"
        )));
    }
    let shape = match kind {
        "pwl" => return Ok(Arc::new(Polyline::read(arguments, named)?)),
        "pulse" => &PULSE,
        "sin" | "sine" => &SINE,
        "exp" => &EXPONENTIAL,
        "sffm" => &FREQUENCY_MODULATED,
        _ => {
            return Err(
                Diagnostic::new(format!("`{kind}` is not a waveform that pinhole knows"))
                    .hint("use `pulse`, `pwl`, `sin`, `exp` or `sffm`")
                    .suggest(kind, WAVEFORMS),
            );
        }
    };
    named.reader("a source").finish()?;
    Ok(Arc::new(Formula::read(shape, arguments)?))
}

/// The arguments of a waveform, with zero for those left out.
type Arguments = [f64; 8];

/// A kind of waveform that a few numbers describe. The first two are its levels.
#[derive(Debug)]
struct Shape {
    keyword: &'static str,
    arguments: &'static [&'static str],
    non_negative: &'static [&'static str],
    curved: bool,
    piece: fn(&Arguments, f64, TimeScale) -> Piece,
    turns: fn(&Arguments, TimeScale) -> f64,
}

const PULSE: Shape = Shape {
    keyword: "pulse",
    arguments: &["v1", "v2", "td", "tr", "tf", "pw", "per", "np"],
    non_negative: &["tr", "tf", "pw", "per", "np"],
    curved: false,
    piece: straight::pulse,
    turns: straight::pulse_corners,
};

const SINE: Shape = Shape {
    keyword: "sin",
    arguments: &["vo", "va", "freq", "td", "theta", "phase"],
    non_negative: &[],
    curved: true,
    piece: curved::sine,
    turns: curved::sine_peaks,
};

const EXPONENTIAL: Shape = Shape {
    keyword: "exp",
    arguments: &["v1", "v2", "td1", "tau1", "td2", "tau2"],
    non_negative: &["tau1", "tau2"],
    curved: true,
    piece: curved::exponential,
    turns: |_, _| 0.0,
};

const FREQUENCY_MODULATED: Shape = Shape {
    keyword: "sffm",
    arguments: &["vo", "va", "fc", "mdi", "fs", "phasec", "phases"],
    non_negative: &[],
    curved: true,
    piece: curved::frequency_modulated,
    turns: curved::modulated_peaks,
};

#[derive(Clone, Copy, Debug)]
struct Formula {
    shape: &'static Shape,
    arguments: Arguments,
    given: usize,
}

impl Formula {
    fn read(shape: &'static Shape, given: &[f64]) -> Result<Self> {
        let (keyword, most) = (shape.keyword, shape.arguments.len());
        let refusal = |message: String| {
            Diagnostic::new(message)
                .hint(format!("write `{keyword}({})`", shape.arguments.join(" ")))
        };
        if !(2..=most).contains(&given.len()) {
            let count = given.len();
            return Err(refusal(format!(
                "`{keyword}` takes 2 to {most} values, not {count}"
            )));
        }
        let mut arguments = Arguments::default();
        for ((name, &value), slot) in shape.arguments.iter().zip(given).zip(&mut arguments) {
            if value < 0.0 && shape.non_negative.contains(name) {
                return Err(refusal(format!(
                    "`{name}` of `{keyword}` must not be negative"
                )));
            }
            *slot = value;
        }
        Ok(Self {
            shape,
            arguments,
            given: given.len(),
        })
    }
}

impl Waveform for Formula {
    fn piece(&self, time: f64, scale: TimeScale) -> Piece {
        (self.shape.piece)(&self.arguments, time, scale)
    }

    fn is_curved(&self) -> bool {
        self.shape.curved
    }

    fn turns(&self, scale: TimeScale) -> f64 {
        (self.shape.turns)(&self.arguments, scale)
    }

    fn to_spice(&self) -> String {
        call(
            self.shape.keyword,
            self.arguments.into_iter().take(self.given),
        )
    }
}

fn call(keyword: &str, values: impl Iterator<Item = f64>) -> String {
    let values: Vec<_> = values.map(|value| format!("{value:e}")).collect();
    format!("{keyword}({})", values.join(" "))
}

fn unless_zero(value: f64, default: f64) -> f64 {
    if value == 0.0 { default } else { value }
}

fn level(value: f64, end: f64) -> Piece {
    Piece {
        value,
        slope: Some(0.0),
        end,
    }
}

#[cfg(test)]
mod tests;
