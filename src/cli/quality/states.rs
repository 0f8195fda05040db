//! `pinhole quality states`: the input states that patterns apply to each gate.

use std::path::PathBuf;

use super::{Console, Output};
use crate::diagnostic::Result;
use crate::logic::netlist::{Catalogue, Netlist};
use crate::logic::patterns::PatternFile;
use crate::quality::weights::{Weights, good_response, states_applied};
use crate::report::quality::StatesReport;

const EXAMPLES: &str = "\
Examples:
  # By the stuck-at faults that each gate's states expose
  pinhole quality states decks/adder_sum.bench adder.pat
  # By the likelihood of its defects
  pinhole quality states decks/adder_sum.bench adder.pat --library lib \\
      --weights decks/densities.csv

`pinhole --help` shows how the folder lib and adder.pat are made.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct States {
    /// ISCAS `.bench`, or structural Verilog
    netlist: PathBuf,

    /// A pattern file in the text format
    patterns: PathBuf,

    /// A CSV table of faults with their responses, or of densities for the library's defects
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,

    /// The fault-free response of a table that states none, as in `11111110` or `NAND3`
    #[arg(long, value_name = "RESPONSE", requires = "weights", value_parser = good_response)]
    good: Option<String>,

    /// The cells: a folder that `characterize` wrote, or a Liberty file; may be repeated
    #[arg(long, value_name = "DIR|FILE")]
    library: Vec<PathBuf>,

    /// The Verilog module to test [default: the one that no other uses]
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,

    #[command(flatten)]
    output: Output,
}

impl States {
    pub fn call(&self, console: &Console) -> Result<()> {
        self.output.check()?;
        let warnings = &console.warnings;
        let weights = self
            .weights
            .as_ref()
            .map(|path| Weights::read(path, self.good.as_deref(), warnings))
            .transpose()?;
        let catalogue = Catalogue::read(&self.library, warnings)?;
        let netlist = Netlist::read(&self.netlist, &catalogue, self.top.as_deref(), warnings)?;
        let patterns = PatternFile::read(&self.patterns, &netlist, warnings)?.patterns;
        let report = StatesReport {
            gates: states_applied(&netlist, &catalogue, &patterns, weights, warnings)?,
            circuit: netlist.name,
            patterns: patterns.len(),
        };
        self.output.present(console, &[&report], &[])
    }
}
