//! The linear controlled sources: E and H give a voltage, G and F a current.

use std::sync::Arc;

use super::{Device, Instance, Model, Pair, Parts, Pins, Signal};
use crate::diagnostic::{Diagnostic, Result};

/// What a source or switch responds to.
#[derive(Clone, Copy, Debug)]
pub enum Control {
    /// The voltage from its third node to its fourth.
    Voltage,
    /// The current of the element that it senses. Inside a multiplied subcircuit that branch carries
    /// the current of all `copies`, and each copy responds to its own share.
    Current { copies: f64 },
}

impl Control {
    pub(super) fn input(self, pins: &Pins) -> Pair {
        match self {
            Self::Voltage => pins.pair(2, 3),
            Self::Current { .. } => {
                Pair::alone(pins.sensed.first().copied().unwrap_or(Signal::GROUND))
            }
        }
    }

    /// The part of the input that one copy sees.
    pub(super) fn share(self) -> f64 {
        match self {
            Self::Voltage => 1.0,
            Self::Current { copies } => copies.recip(),
        }
    }
}

/// An E or H element.
pub fn controlled_voltage(control: Control, instance: &Instance) -> Result<Device> {
    let gain = gain(control, instance)?;
    Ok(Device::Other(Arc::new(Controlled {
        control,
        gain,
        gives_voltage: true,
    })))
}

/// A G or F element.
pub fn controlled_current(control: Control, instance: &Instance) -> Result<Device> {
    let gain = gain(control, instance)? * instance.multiplier;
    Ok(Device::Other(Arc::new(Controlled {
        control,
        gain,
        gives_voltage: false,
    })))
}

fn gain(control: Control, instance: &Instance) -> Result<f64> {
    let mut element = instance.parameters.reader("a controlled source");
    let gain = element.get("gain");
    element.finish()?;
    let gain = gain.ok_or_else(|| Diagnostic::new("the controlled source has no gain"))?;
    Ok(gain * control.share())
}

#[derive(Debug)]
struct Controlled {
    control: Control,
    gain: f64,
    gives_voltage: bool,
}

impl Model for Controlled {
    fn has_branch(&self) -> bool {
        self.gives_voltage
    }

    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let (across, input) = (pins.pair(0, 1), self.control.input(pins));
        if self.gives_voltage {
            parts.branch(across, pins.branch);
            parts.controlled(Pair::alone(pins.branch), input, -self.gain);
        } else {
            parts.controlled(across, input, self.gain);
        }
    }
}
