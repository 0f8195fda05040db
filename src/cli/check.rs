//! `pinhole check`: run a deck, and compare its results with a table or write them into it.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::findings::Wanted;
use crate::report::check as report;
use crate::store::{self, Document, Tolerance};

const EXAMPLES: &str = "\
Examples:
  # Compare, within 2%
  pinhole check decks/nand2_obd.sp decks/nand2_obd.expected.csv
  # Make a table, or bring its values up to date
  pinhole check decks/inverter_chain.sp chain.csv --update
  # Hold the deck to it more closely
  pinhole check decks/inverter_chain.sp chain.csv --tolerance 0.5%

The table holds any of the rows and columns of one file of `pinhole run -o`:
  site,stage,from,to,delay_ps
  mna,MBD2,01,11,140
  mna,HBD,01,11,stuck";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The SPICE deck to run
    deck: PathBuf,

    /// The expected values, as CSV from an editor or a spreadsheet
    #[arg(value_name = "EXPECTED.csv")]
    expected: PathBuf,

    /// How far a number may be off. Near zero, 0.5 ps, 10 mV or 2 nA is allowed too (less below 1%)
    #[arg(
        long,
        default_value = "2%",
        value_name = "PERCENT",
        allow_hyphen_values = true
    )]
    tolerance: Tolerance,

    /// Write the results into the table, keeping its rows, columns and comments
    #[arg(long)]
    update: bool,
}

impl Check {
    pub fn call(&self, console: &Console) -> Result<Status> {
        let document = self.document()?;
        let margins = document.mentions("nml") || document.mentions("nmh");
        let findings = super::run::findings(
            &self.deck,
            Wanted {
                margins,
                ..Wanted::default()
            },
            console,
        )?;
        let (tables, unsolved) = (findings.tables(), findings.unsolved());
        let with_unsolved = |mut object: Value| {
            object["unsolved"] = json!(unsolved);
            object
        };
        let solved = if unsolved == 0 {
            Status::Done
        } else {
            Status::Unsolved
        };

        if !self.update {
            let comparison = store::compare(&document, &tables, self.tolerance)?;
            console.result(
                || report::comparison_text(&self.expected, &comparison, self.tolerance),
                || with_unsolved(report::comparison_json(&comparison, self.tolerance)),
            )?;
            return Ok(if comparison.differences.is_empty() {
                solved
            } else {
                Status::Different
            });
        }
        if solved == Status::Unsolved {
            let warning = format!(
                "`{}` was not updated, since not every result is known",
                self.expected.display()
            );
            console.warnings.push(Diagnostic::new(warning));
            console.result(String::new, || with_unsolved(json!({ "changed": 0 })))?;
            return Ok(solved);
        }
        let update = store::update(&document, &tables, self.tolerance)?;
        if update.changed != Some(0) {
            store::write_file(&self.expected, &update.bytes)?;
        }
        console.result(
            || report::update_text(&self.expected, &update),
            || with_unsolved(report::update_json(&update)),
        )?;
        Ok(solved)
    }

    /// The expected table. Whatever can be found wrong with the file is found before the run.
    fn document(&self) -> Result<Document> {
        let is_missing = matches!(self.expected.try_exists(), Ok(false));
        if self.update {
            store::check_writable(&self.expected)?;
        }
        match Document::read(&self.expected) {
            Err(_) if is_missing && self.update => Ok(Document::new(&self.expected, b"")),
            Err(error) if is_missing => {
                Err(error.hint("with `--update`, pinhole writes it from the deck's results"))
            }
            read => read,
        }
    }
}
