//! `pinhole quality weights`: a cell's faulty responses, ranked.

use std::path::PathBuf;

use super::{Console, Output};
use crate::diagnostic::{Diagnostic, Result};
use crate::quality::weights::{self, CellFaults, GateStates, choose, from_folder, good_response};
use crate::report::quality::WeightReport;

const EXAMPLES: &str = "\
Examples:
  # From a table of faults, with the score of five input states
  pinhole quality weights decks/nand3_faults.csv --applied 0,2,3,5,6
  # From the defects that `characterize` simulated
  pinhole quality weights lib --densities decks/densities.csv --cell nand2

`pinhole --help` shows how the folder lib is made.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Weights {
    /// A CSV table of faults, or a folder that `characterize` or `run` wrote
    #[arg(value_name = "TABLE|DIR")]
    source: PathBuf,

    /// For a folder: a CSV table with the density of each kind of defect
    #[arg(long, value_name = "FILE", alias = "weights")]
    densities: Option<PathBuf>,

    /// Only the cells that fit this pattern; may be repeated
    #[arg(long, value_name = "GLOB")]
    cell: Vec<String>,

    /// For a table: the fault-free response, as in `11111110` or `NAND3`
    #[arg(long, value_name = "RESPONSE", conflicts_with = "densities", value_parser = good_response)]
    good: Option<String>,

    /// Score these states of one cell. State A + 2B + 4C has the values A, B and C at its inputs
    #[arg(long, value_name = "STATES", value_delimiter = ',', value_parser = state)]
    applied: Vec<usize>,

    #[command(flatten)]
    output: Output,
}

/// `001` is more likely the bits of a vector, which are in the other order.
fn state(text: &str) -> Result<usize, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|_| text == "0" || !text.starts_with('0'));
    number.ok_or("write each state as a number, A + 2B + 4C, with no leading zero")
}

impl Weights {
    pub fn call(&self, console: &Console) -> Result<()> {
        self.output.check()?;
        let (source, warnings) = (self.source.display(), &console.warnings);
        let cells = match &self.densities {
            Some(path) if !self.source.is_file() => {
                let rules = weights::Weights::read(path, None, warnings)?.into_rules()?;
                from_folder(&self.source, &self.cell, &rules, warnings)?
            }
            Some(_) => {
                return Err(Diagnostic::new(format!(
                    "`--densities` is for a folder of simulated defects, and `{source}` is a file"
                )));
            }
            None if self.source.is_dir() => {
                return Err(Diagnostic::new(format!("the defects in `{source}` need the densities of their mechanisms"))
                    .hint("give `--densities FILE`; `pinhole init` writes an example, decks/densities.csv"));
            }
            None => {
                let cells =
                    weights::Weights::read_table(&self.source, self.good.as_deref(), warnings)?;
                choose(cells, |cell| &cell.name, &self.cell, &self.source)?
            }
        };
        let applied = self.applied(&cells)?;
        self.output
            .present(console, &[&WeightReport::new(cells, applied)], &[])
    }

    fn applied(&self, cells: &[CellFaults]) -> Result<Option<GateStates>> {
        let (Some(highest), [cell]) = (self.applied.iter().max(), cells) else {
            let error =
                Diagnostic::new("`--applied` is for one cell").hint("choose it with `--cell`");
            return if self.applied.is_empty() {
                Ok(None)
            } else {
                Err(error)
            };
        };
        if *highest >= cell.states() {
            let message = format!(
                "`--applied` names state {highest}, but the cell's states are 0 to {}",
                cell.states() - 1
            );
            return Err(Diagnostic::new(message));
        }
        Ok(Some(
            cell.under(
                (0..cell.states())
                    .map(|state| self.applied.contains(&state))
                    .collect(),
            ),
        ))
    }
}
