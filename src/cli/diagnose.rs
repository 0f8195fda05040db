//! `pinhole diagnose`: from the outputs that failed, or from supply currents, to the faults that would explain them.

use std::path::{Path, PathBuf};

use super::currents::LeakArguments;
use super::gates::GateArguments;
use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::logic::check::{check_vectors, wrong_expectations};
use crate::logic::diagnose::diagnose;
use crate::logic::grade::{Trial, pair_consecutive};
use crate::logic::patterns::{PatternFile, read_failures};
use crate::logic::subject::Model;
use crate::report::logic::Diagnosis;

const EXAMPLES: &str = "\
Examples:
  # A chip whose output S was wrong under the first and the third pattern
  pinhole atpg decks/adder_sum.bench -o stuck-at.pat
  printf '1 S\\n3 S\\n' > chip.log
  pinhole diagnose decks/adder_sum.bench stuck-at.pat chip.log
  # Down to the defect in a cell of your own circuit
  pinhole diagnose top.v top.pat chip7.csv --library sky130 --model cell-aware
  # From the supply currents of five chips
  pinhole diagnose decks/leakage/cd4028.bench --vdd 15 \\
      --currents decks/leakage/cd4028_leakage.csv
  # From currents that are listed by the numbers of patterns
  pinhole diagnose top.v iddq.pat --currents lot3.csv --library sky130

Each line of the log is a pattern's number, from 1, and the outputs that were
wrong: `3 sum carry`.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Diagnose {
    /// List this many suspects, and any that tie with the last
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    suspects: u32,

    /// The tester stopped after this many patterns [default: all]
    #[arg(long, value_name = "N", conflicts_with = "currents")]
    tested: Option<usize>,

    /// Let each one-vector test follow the vector before it, with no scan between
    #[arg(long, conflicts_with = "currents")]
    consecutive: bool,

    #[command(flatten)]
    gates: GateArguments,

    /// The pattern file that was applied, in the text format
    #[arg(help_heading = None, required_unless_present = "currents")]
    patterns: Option<PathBuf>,

    /// The failing patterns and outputs of one chip
    #[arg(help_heading = None, required_unless_present = "currents", conflicts_with_all = ["currents", "vdd", "conductance"])]
    log: Option<PathBuf>,

    #[command(flatten)]
    leak: LeakArguments,
}

impl Diagnose {
    pub fn call(&self, console: &Console) -> Result<Status> {
        let patterns = self.patterns.as_deref();
        match (&self.leak.shared.currents, patterns, &self.log) {
            (Some(table), ..) => {
                if !matches!(self.gates.model, Model::Iddq | Model::StuckAt) {
                    let message = format!(
                        "`--model {}` does nothing with `--currents`",
                        self.gates.model
                    );
                    console.warnings.push(Diagnostic::new(message));
                }
                self.leak.diagnose(
                    table,
                    &self.gates,
                    patterns,
                    self.suspects as usize,
                    console,
                )
            }
            (None, Some(patterns), Some(log)) if self.gates.model != Model::Iddq => {
                self.of_log(patterns, log, console)
            }
            _ => Err(
                Diagnostic::new("a leak makes no output wrong, so a log cannot show it")
                    .hint("give the measured currents with `--currents FILE`, in place of the log"),
            ),
        }
    }

    fn of_log(&self, patterns: &Path, log: &Path, console: &Console) -> Result<Status> {
        let subject = self.gates.load_suspects(console)?;
        let (netlist, faults) = (&subject.netlist, &subject.faults.faults);
        let mut file = PatternFile::read(patterns, netlist, &console.warnings)?;
        let (all, tested) = (
            file.patterns.len(),
            self.tested.unwrap_or(file.patterns.len()),
        );
        if tested > all {
            let path = patterns.display();
            return Err(Diagnostic::new(format!(
                "`--tested {tested}` is more than the {all} patterns of `{path}`"
            )));
        }
        file.patterns.truncate(tested);
        if self.consecutive {
            pair_consecutive(&mut file.patterns);
        }
        let failures = read_failures(log, netlist, tested)?;
        check_vectors(faults, &file, &console.warnings);
        let trial = Trial::new(netlist, faults, &file.patterns);
        let mismatches = wrong_expectations(netlist, &trial, &file, &console.warnings);
        let mut suspects = diagnose(netlist, faults, &trial, &failures);
        suspects.retain(|suspect| suspect.rank <= self.suspects as usize);
        let diagnosis = Diagnosis {
            subject: &subject,
            patterns: tested,
            failures: &failures,
            suspects: &suspects,
        };
        console.result(|| diagnosis.text(console.width()), || diagnosis.json())?;
        Ok(if mismatches > 0 {
            Status::Different
        } else {
            Status::Done
        })
    }
}
