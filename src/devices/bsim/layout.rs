//! What a transistor's own line says: its size, fingers, diffusions and surroundings.

use super::card::{Version, choose};
use crate::devices::initial::InitialVoltages;
use crate::devices::{Instance, Reader, ZERO_CELSIUS};
use crate::diagnostic::{Result, Warnings};

/// The two diffusions. A card names their parameters alike, but for this letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Source,
    Drain,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Source, Self::Drain];

    pub fn of<T>(self, [source, drain]: [T; 2]) -> T {
        self.pick(source, drain)
    }

    pub fn pick<T>(self, source: T, drain: T) -> T {
        match self {
            Self::Source => source,
            Self::Drain => drain,
        }
    }
}

/// The instance's parameters, with lengths in metres.
pub struct Layout<'a> {
    reader: Reader<'a>,
    scale: f64,
    pub length: f64,
    /// Of all fingers together.
    pub width: f64,
    pub fingers: f64,
    /// `m`.
    pub copies: f64,
    /// In kelvin.
    pub temperature: f64,
    /// Of the source and the drain.
    pub default_areas: [f64; 2],
}

impl<'a> Layout<'a> {
    pub fn new(instance: &Instance<'a>, version: Version) -> Result<Self> {
        let environment = instance.environment;
        let owner = version.pick("a BSIM3 transistor", "a BSIM4 transistor");
        let mut reader = instance.parameters.reader(owner);
        let scale = environment.scale;
        let shifted = environment.temperature + reader.or("dtemp", 0.0);
        let layout = Self {
            length: reader
                .get("l")
                .map_or(environment.default_length, |l| l * scale),
            width: reader
                .get("w")
                .map_or(environment.default_width, |w| w * scale),
            fingers: reader.or("nf", 1.0),
            copies: instance.multiplier,
            temperature: reader
                .get("temp")
                .map_or(shifted, |celsius| celsius + ZERO_CELSIUS),
            default_areas: [
                environment.default_source_area,
                environment.default_drain_area,
            ],
            reader,
            scale,
        };
        if !(1.0..=1e6).contains(&layout.fingers) {
            return Err(layout.reader.error("nf", "must be between 1 and a million"));
        }
        if layout.fingers != 1.0 && !version.is_bsim4() {
            return Err(layout
                .reader
                .error("nf", "must be 1")
                .hint("use `m` for fingers"));
        }
        if layout.temperature <= 0.0 {
            return Err(layout.reader.error("temp", "is not above absolute zero"));
        }
        Ok(layout)
    }

    pub fn get(&mut self, name: &str) -> Option<f64> {
        self.reader.get(name)
    }

    pub fn distance(&mut self, name: &str) -> Option<f64> {
        Some(self.get(name)? * self.scale)
    }

    /// A size that cannot be negative, and that is a length to the power `dimensions`.
    pub fn extent(&mut self, name: &str, dimensions: i32) -> Option<f64> {
        Some(self.reader.non_negative(&[name])? * self.scale.powi(dimensions))
    }

    /// A selector that the line may set in place of the card.
    pub fn select<T: Copy>(&mut self, name: &str, of_card: T, choices: &[(u8, T)]) -> Result<T> {
        match self.get(name) {
            None => Ok(of_card),
            given => choose(&self.reader, name, given, choices),
        }
    }

    /// Refuses what nothing has read, and gives the line's `ic`.
    pub fn finish(mut self, warnings: &Warnings) -> Result<InitialVoltages<3>> {
        let voltages: [&[&str]; 3] = [&["ic", "icvds"], &["ic2", "icvgs"], &["ic3", "icvbs"]];
        let initial = InitialVoltages::read(&mut self.reader, voltages, warnings);
        self.reader.finish().map(|()| initial)
    }
}
