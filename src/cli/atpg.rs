//! `pinhole atpg`: a small set of patterns that detects every testable fault.

use std::path::{Path, PathBuf};

use super::gates::{GateArguments, SearchArguments, ending};
use super::{Console, Status};
use crate::diagnostic::Result;
use crate::logic::generate::generate;
use crate::logic::patterns;
use crate::report::{self, logic::Graded};
use crate::store::{self, OutputFolder};

const EXAMPLES: &str = "\
Examples:
  # The classic fault model
  pinhole atpg decks/adder_sum.bench --model stuck-at -o stuck-at.pat
  # Breakdown, by the logic rule
  pinhole atpg decks/adder_sum.bench --model obd -o obd.pat
  # Every defect, from a library's tables
  pinhole atpg decks/adder_sum.bench --model cell-aware --library lib \\
      -o all.pat
  # Your own Verilog and Liberty files, for a tester
  pinhole atpg top.v --library cells.lib --model transition --launch capture \\
      --format stil -o top.stil

The exit status is 3 if a fault is neither detected nor proved untestable.
`pinhole --help` shows how the folder lib is made.";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// What `grade`, `confirm` and `diagnose` read
    Text,
    /// IEEE 1450, for a tester
    Stil,
    /// A self-checking test bench
    Verilog,
}

impl Format {
    fn of(path: &Path) -> Self {
        match path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("stil") => Self::Stil,
            Some("v" | "sv") => Self::Verilog,
            _ => Self::Text,
        }
    }
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Atpg {
    /// Write the patterns to this file
    #[arg(short, long, value_name = "PATTERNS")]
    output: PathBuf,

    /// The form of that file [default: stil for `.stil`, verilog for `.v` and `.sv`, else text]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write each fault's status and the coverage curve to this folder
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,

    #[command(flatten)]
    search: SearchArguments,

    #[command(flatten)]
    gates: GateArguments,
}

impl Atpg {
    pub fn call(&self, console: &Console) -> Result<Status> {
        for (input, what) in self.gates.files() {
            store::check_apart(&self.output, input, what)?;
        }
        store::check_writable(&self.output)?;
        let folder = OutputFolder::if_asked(self.report.as_deref())?;
        let subject = self.gates.load(console)?;
        let (faults, launch) = (&subject.faults.faults, self.search.launch);
        let progress = console.progress(faults.len(), "faults");
        let advance = |done| progress.inc(done as u64);
        let set = generate(
            &subject.netlist,
            faults,
            launch,
            self.search.effort(&self.gates),
            &advance,
        );
        drop(progress);

        let graded = Graded {
            subject: &subject,
            patterns: &set.patterns,
            statuses: &set.statuses,
            launch,
        };
        let (netlist, remark) = (subject.as_read(), graded.remark());
        let text = match self.format.unwrap_or_else(|| Format::of(&self.output)) {
            Format::Text => patterns::text(netlist, &set.patterns, &remark),
            Format::Stil => report::patterns::stil(netlist, &set.patterns, launch, &remark),
            Format::Verilog => report::patterns::test_bench(netlist, &set.patterns, &remark),
        };
        store::write_file(&self.output, text.as_bytes())?;
        if let Some(folder) = folder {
            folder.write(&graded.files()?)?;
        }
        let text = || {
            let smallest = if set.is_smallest {
                "No smaller set detects them all. "
            } else {
                ""
            };
            format!(
                "{}\n{smallest}Written to {}.",
                graded.text(console.width()),
                self.output.display()
            )
        };
        let json = || {
            let mut object = graded.json();
            object["smallest"] = set.is_smallest.into();
            object
        };
        console.result(text, json)?;
        Ok(ending(graded.coverage()))
    }
}
