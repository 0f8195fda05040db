//! `pinhole quality`: from coverage to shipped and failing parts.

mod curves;
mod reject;
mod reliability;
mod states;
mod weights;

use std::path::PathBuf;

use serde_json::{Map, Value};

use super::{Console, Status};
use crate::diagnostic::Result;
use crate::quality::measures::SHARE;
use crate::report::quality::Report;
use crate::store::OutputFolder;
use crate::store::measure::Measure;

const EXAMPLES: &str = "\
Examples:
  # How many bad parts ship
  pinhole quality reject --yield 80% --coverage 99%
  # The likeliest faulty responses of a NAND3
  pinhole quality weights decks/nand3_faults.csv
  # The failure rate of a board
  pinhole quality failure-rate decks/parts.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Quality {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Yield, coverage and reject rate: the third from the other two
    Reject(reject::Reject),
    /// Rank a cell's faulty responses by their likelihood
    Weights(weights::Weights),
    /// Score the input states that patterns apply to each gate
    States(states::States),
    /// Draw coverage curves of stuck-at and CMOS faults, beside a tester's counts
    Curves(curves::Curves),
    /// Add up a parts list to FIT and mean time to failure
    #[command(alias = "fit")]
    FailureRate(reliability::FailureRate),
    /// Turn hours at a high temperature into hours of use, and back
    BurnIn(reliability::BurnIn),
    /// Find how many cells there are to one defect
    CellsPerDefect(reliability::CellsPerDefect),
}

impl Quality {
    pub fn call(&self, console: &Console) -> Result<Status> {
        match &self.command {
            Command::Reject(command) => command.call(console),
            Command::Weights(command) => command.call(console),
            Command::States(command) => command.call(console),
            Command::Curves(command) => command.call(console),
            Command::FailureRate(command) => command.call(console),
            Command::BurnIn(command) => command.call(console),
            Command::CellsPerDefect(command) => command.call(console),
        }?;
        Ok(Status::Done)
    }
}

#[derive(clap::Args, Default)]
pub struct Output {
    /// Write the tables and plots to this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Output {
    /// Before a long run.
    pub fn check(&self) -> Result<Option<OutputFolder>> {
        OutputFolder::if_asked(self.output.as_deref())
    }

    /// Writes and prints the parts as one result, with `more` in its JSON.
    pub fn present(
        &self,
        console: &Console,
        parts: &[&dyn Report],
        more: &[(&str, Value)],
    ) -> Result<()> {
        if let Some(folder) = self.check()? {
            let files: Vec<_> = parts
                .iter()
                .map(|part| part.files())
                .collect::<Result<_>>()?;
            folder.write(&files.concat())?;
        }
        let text = || {
            let written = self
                .output
                .iter()
                .map(|path| format!("\nWritten to {}.", path.display()));
            parts
                .iter()
                .map(|part| part.text(console.width()))
                .chain(written)
                .collect()
        };
        let json = || {
            let mut object = Map::new();
            for part in parts {
                if let Value::Object(keys) = part.json() {
                    object.extend(keys);
                }
            }
            object.extend(
                more.iter()
                    .map(|(key, value)| (key.to_string(), value.clone())),
            );
            object.into()
        };
        console.result(text, json)
    }
}

fn amount(measure: &'static Measure) -> impl Fn(&str) -> Result<f64, String> + Clone {
    |text| measure.parse(text)
}

pub fn yield_share(text: &str) -> Result<f64, String> {
    match SHARE.parse(text)? {
        0.0 => Err("with a yield of 0 no chip is good".to_owned()),
        share => Ok(share),
    }
}
