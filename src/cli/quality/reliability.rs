//! `pinhole quality failure-rate`, `burn-in` and `cells-per-defect`.

use std::path::PathBuf;

use super::{Console, Output, amount};
use crate::diagnostic::Result;
use crate::quality::measures::{AREA, BOLTZMANN, DENSITY, DURATION, ENERGY};
use crate::quality::reliability::{Arrhenius, System, kelvin};
use crate::report::quality as report;
use crate::store::measure::{Measure, Range};

const FAILURE_RATE_EXAMPLES: &str = "\
Examples:
  # FIT and mean time to failure
  pinhole quality failure-rate decks/parts.csv
  # With the share that fails in ten years
  pinhole quality failure-rate decks/parts.csv --life 10y";

const BURN_IN_EXAMPLES: &str = "\
Examples:
  # The use that 48 hours stand for
  pinhole quality burn-in --energy 0.7 --use 55 --stress 125 --time 48h
  # The burn-in that uses up a year
  pinhole quality burn-in --energy 0.7 --use 55 --stress 125 --life 1y";

const CELLS_EXAMPLES: &str = "\
Examples:
  # Cells of 250 square microns, at one defect in a square centimetre
  pinhole quality cells-per-defect --density 1/cm2 --area 250um2";

const SOME_DENSITY: Measure = Measure {
    range: Range::AboveZero,
    ..DENSITY
};

#[derive(clap::Args)]
#[command(after_help = FAILURE_RATE_EXAMPLES)]
pub struct FailureRate {
    /// A CSV table with the columns `part`, `count` and `fit`
    parts: PathBuf,

    /// Also give the share that fails within this time
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = amount(&DURATION))]
    life: Option<f64>,
}

#[derive(clap::Args)]
#[command(after_help = BURN_IN_EXAMPLES)]
pub struct BurnIn {
    /// The activation energy of the mechanism, in eV
    #[arg(long, value_name = "EV", allow_hyphen_values = true, value_parser = amount(&ENERGY))]
    energy: f64,

    /// The temperature in use, in °C
    #[arg(long = "use", value_name = "C", allow_hyphen_values = true, value_parser = kelvin)]
    in_use: f64,

    /// The temperature of the burn-in
    #[arg(long = "stress", value_name = "C", allow_hyphen_values = true, value_parser = kelvin)]
    in_stress: f64,

    /// How long the burn-in lasts, as in `48h`
    #[arg(long, allow_hyphen_values = true, value_parser = amount(&DURATION))]
    time: Option<f64>,

    /// Or how much use it is to stand for, as in `1y`
    #[arg(long, value_name = "TIME", conflicts_with = "time", allow_hyphen_values = true, value_parser = amount(&DURATION))]
    life: Option<f64>,

    /// Boltzmann's constant in eV/K, by default as the textbooks round it
    #[arg(long, value_name = "K", default_value = "8.62e-5", allow_hyphen_values = true, value_parser = amount(&BOLTZMANN))]
    boltzmann: f64,

    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
#[command(after_help = CELLS_EXAMPLES)]
pub struct CellsPerDefect {
    /// Defects per cm²
    #[arg(long, allow_hyphen_values = true, value_parser = amount(&SOME_DENSITY))]
    density: f64,

    /// The area of one cell, in µm²
    #[arg(long, allow_hyphen_values = true, value_parser = amount(&AREA))]
    area: f64,
}

impl FailureRate {
    pub fn call(&self, console: &Console) -> Result<()> {
        let report = report::FailureRate {
            system: System::read(&self.parts)?,
            life: self.life,
        };
        Output::default().present(console, &[&report], &[])
    }
}

impl BurnIn {
    pub fn call(&self, console: &Console) -> Result<()> {
        let Self {
            energy,
            boltzmann,
            in_use,
            in_stress,
            ..
        } = *self;
        let law = Arrhenius {
            energy,
            boltzmann,
            in_use,
            in_stress,
        }
        .checked()?;
        let from_time = self.time.map(|time| [time, time * law.acceleration()]);
        let hours = from_time.or(self.life.map(|life| [life / law.acceleration(), life]));
        self.output
            .present(console, &[&report::BurnIn { law, hours }], &[])
    }
}

impl CellsPerDefect {
    pub fn call(&self, console: &Console) -> Result<()> {
        let Self { density, area } = *self;
        Output::default().present(console, &[&report::CellsPerDefect { density, area }], &[])
    }
}
