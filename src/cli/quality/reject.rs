//! `pinhole quality reject`: yield, coverage and reject rate.

use super::{Console, Output, amount, yield_share};
use crate::diagnostic::{Diagnostic, Result};
use crate::quality::measures::{MEAN, SHARE};
use crate::quality::reject::{Given, Law, Yield, caution};
use crate::report::quality::RejectReport;

const EXAMPLES: &str = "\
Examples:
  # How many bad parts ship
  pinhole quality reject --yield 0.2 --coverage 0.9
  # The coverage that is needed
  pinhole quality reject --yield 85% --reject-rate 200ppm
  # The yield that is needed
  pinhole quality reject --coverage 99% --reject-rate 1000ppm
  # From the share that passes the test, with a plot
  pinhole quality reject --measured-yield 77% --coverage 95% -o out

Give two of a yield, the coverage and the reject rate. A share is written as
0.9, 90% or 200ppm.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Reject {
    /// The share of the chips that are good
    #[arg(long = "yield", value_name = "Y", group = "any_yield", allow_hyphen_values = true, value_parser = yield_share)]
    true_yield: Option<f64>,

    /// Or the share that pass the test
    #[arg(long, value_name = "Y", group = "any_yield", allow_hyphen_values = true, value_parser = yield_share)]
    measured_yield: Option<f64>,

    /// Or the mean number of faults on a chip
    #[arg(long, value_name = "X", group = "any_yield", allow_hyphen_values = true, value_parser = amount(&MEAN))]
    faults_per_chip: Option<f64>,

    /// The share of the detectable faults that the test detects
    #[arg(long, value_name = "F", allow_hyphen_values = true, value_parser = amount(&SHARE))]
    coverage: Option<f64>,

    /// The bad share of the chips that pass
    #[arg(long, value_name = "R", allow_hyphen_values = true, value_parser = amount(&SHARE))]
    reject_rate: Option<f64>,

    #[command(flatten)]
    output: Output,
}

impl Reject {
    pub fn call(&self, console: &Console) -> Result<()> {
        let known = self
            .true_yield
            .map(Yield::True)
            .or(self.measured_yield.map(Yield::Measured));
        let given = match (
            known.or(self.faults_per_chip.map(Yield::FaultsPerChip)),
            self.coverage,
            self.reject_rate,
        ) {
            (Some(known), Some(coverage), None) => Given::YieldAndCoverage(known, coverage),
            (Some(known), None, Some(rate)) => Given::YieldAndRejectRate(known, rate),
            (None, Some(coverage), Some(rate)) => Given::CoverageAndRejectRate(coverage, rate),
            _ => {
                return Err(Diagnostic::new(
                    "give exactly two of `--yield`, `--coverage` and `--reject-rate`",
                )
                .hint("`--measured-yield` or `--faults-per-chip` may stand for `--yield`"));
            }
        };
        let shipments = [Law::Wadsack.solve(given)?, Law::WilliamsBrown.solve(given)?];
        if let Some(warning) = caution(shipments[0].true_yield) {
            console.warnings.push(warning);
        }
        self.output
            .present(console, &[&RejectReport { given, shipments }], &[])
    }
}
