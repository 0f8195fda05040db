//! `pinhole quality curves`: coverage against the pattern count, beside a tester's counts.

use std::path::PathBuf;

use super::{Console, Output, amount};
use crate::diagnostic::Result;
use crate::quality::curves::{self, FaultClass, FirstFails, Lot, patterns_graded};
use crate::quality::measures::{COUNT, WEIGHT};
use crate::report::quality::CurveReport;

const EXAMPLES: &str = "\
Examples:
  # Grade one sequence for two kinds of fault, and draw both
  pinhole grade models/dff.sp decks/dff_vectors.csv --model stuck-at -o at
  pinhole grade models/dff.sp decks/dff_vectors.csv --model stuck-open -o open
  pinhole quality curves --stuck-at at --cmos open -o curves
  # Beside the counts of chips that first failed at each pattern
  pinhole quality curves --stuck-at at --cmos open -o curves \\
      --tester decks/dff_first_fails.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("grades").required(true).multiple(true))]
pub struct Curves {
    /// A folder that `grade -o` wrote for stuck-at faults, or a CSV table with each fault's first `pattern`
    #[arg(long, value_name = "DIR|FILE", group = "grades")]
    stuck_at: Option<PathBuf>,

    /// The same for stuck-open, stuck-on or other faults in transistors; may be repeated
    #[arg(long, value_name = "DIR|FILE", group = "grades")]
    cmos: Vec<PathBuf>,

    /// What a CMOS fault weighs in the combined curve, against a stuck-at fault
    #[arg(long, value_name = "W", default_value = "1", allow_hyphen_values = true, value_parser = amount(&WEIGHT))]
    cmos_weight: f64,

    /// Count the untestable faults too
    #[arg(long)]
    with_untestable: bool,

    /// A CSV table of how many `chips` first failed at each `pattern`
    #[arg(long, value_name = "FILE")]
    tester: Option<PathBuf>,

    /// How many chips were tested, unless the table has a row `pass`
    #[arg(long, value_name = "N", requires = "tester", allow_hyphen_values = true, value_parser = amount(&COUNT))]
    chips: Option<f64>,

    #[command(flatten)]
    output: Output,
}

impl Curves {
    pub fn call(&self, console: &Console) -> Result<()> {
        self.output.check()?;
        let faults = |paths: &[PathBuf], class| {
            (!paths.is_empty())
                .then(|| {
                    FirstFails::of_faults(paths, class, self.with_untestable, &console.warnings)
                })
                .transpose()
        };
        let tested = self.chips.map(|chips| chips as u64);
        let curves = curves::Curves {
            stuck_at: faults(self.stuck_at.as_slice(), FaultClass::StuckAt)?,
            cmos: faults(&self.cmos, FaultClass::Cmos)?,
            cmos_weight: self.cmos_weight,
            lot: self
                .tester
                .as_ref()
                .map(|path| Lot::read(path, tested))
                .transpose()?,
            graded: patterns_graded(self.stuck_at.iter().chain(&self.cmos), &console.warnings)?,
        };
        curves.check_lot(&console.warnings);
        self.output
            .present(console, &[&CurveReport::new(curves)], &[])
    }
}
