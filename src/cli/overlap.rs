//! `pinhole overlap`: which defects of electromigration the tests for breakdown miss, and the other way round.

use std::path::PathBuf;

use super::quality::Output;
use super::{Console, Status};
use crate::defects::is_hard;
use crate::diagnostic::Result;
use crate::quality::overlap::Overlap;
use crate::quality::window::units::RESISTANCE;

const EXAMPLES: &str = "\
Examples:
  # One cell
  pinhole overlap decks/aoi21_obd.sp
  # A library, from its stored tables
  pinhole overlap lib -o out
  # Some of its cells simulated again, with these resistances
  pinhole overlap lib --cell 'nand*' --resistance 5k,20k

`pinhole --help` shows how the folder lib is made.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A deck with `.bench`, or a folder that `characterize` wrote
    #[arg(value_name = "DECK|DIR")]
    source: PathBuf,

    /// Electromigration, in series with each drain and each source [default: the opens that are there, or
    /// else 3k,10k,30k,100k]
    #[arg(long = "resistance", value_name = "OHMS,...", value_delimiter = ',', value_parser = resistance,
          allow_hyphen_values = true)]
    resistances: Vec<f64>,

    /// Only the cells that match; may be repeated
    #[arg(long = "cell", value_name = "GLOB")]
    cells: Vec<String>,

    #[command(flatten)]
    output: Output,
}

fn resistance(text: &str) -> Result<f64, String> {
    match RESISTANCE.parse(text)? {
        ohms if is_hard(ohms) => Err(format!(
            "`{text}` is a hard open; electromigration is less than 10meg"
        )),
        ohms => Ok(ohms),
    }
}

impl Arguments {
    pub fn call(&self, console: &Console) -> Result<Status> {
        self.output.check()?;
        let mut resistances = self.resistances.clone();
        resistances.sort_by(f64::total_cmp);
        let progress = console.progress(0, "cells");
        let advance = |all: usize| {
            progress.set_length(all as u64);
            progress.inc(1);
        };
        let compare = match self.source.is_dir() {
            true => Overlap::of_library,
            false => Overlap::of_deck,
        };
        let overlap = compare(
            &self.source,
            &self.cells,
            &resistances,
            &advance,
            &console.warnings,
        )?;
        drop(progress);
        self.output.present(console, &[&overlap], &[])?;
        Ok(match overlap.unsolved() {
            0 => Status::Done,
            _ => Status::Unsolved,
        })
    }
}
