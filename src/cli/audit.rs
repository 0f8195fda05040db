//! `pinhole audit`: hold a characterised library to ngspice, on cases drawn at random.

use std::path::PathBuf;

use super::{Console, Status};
use crate::diagnostic::Result;
use crate::library::audit::{Audit, Peer};
use crate::report;
use crate::store::{self, library::Library};

const EXAMPLES: &str = "\
Examples:
  # A few cases, with a row for each
  pinhole audit lib --cases 5 -o audit.csv
  # 1,000 cases of a foundry's library, which takes minutes
  pinhole audit sky130

It passes if the delays are off by 1% or less on average, 99 in 100 of them by
3% or less, and 99.5 in 100 outcomes are the same. Otherwise the exit status
is 1.
`pinhole --help` shows how the folder lib is made.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A folder that `characterize` or `merge` wrote
    #[arg(value_name = "DIR")]
    library: PathBuf,

    /// How many cases to draw
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    cases: u32,

    /// The same seed draws the same cases
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// The ngspice program
    #[arg(long, value_name = "FILE", default_value = "ngspice")]
    ngspice: PathBuf,

    /// Write every case to this CSV file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn call(&self, console: &Console) -> Result<Status> {
        let library = Library::read(&self.library)?;
        self.output
            .as_deref()
            .map(store::check_writable)
            .transpose()?;
        let (cases, peer) = (self.cases as usize, Peer::new(&self.ngspice));
        let progress = console.progress(cases, "cases");
        let audit = Audit::run(&library, cases, self.seed, &peer, &|| progress.inc(1));
        drop(progress);
        let audit = audit?;
        if let Some(path) = &self.output {
            store::write_file(path, &report::audit::table(&audit).bytes)?;
        }
        console.result(
            || report::audit::text(&audit, console.width()),
            || report::audit::json(&audit),
        )?;
        Ok(if audit.passes() {
            Status::Done
        } else {
            Status::Different
        })
    }
}
