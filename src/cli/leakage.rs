//! `pinhole leakage`: the vectors that detect and measure leaks, and the currents to expect under them.

use std::path::PathBuf;

use super::currents::{CurrentArguments, needs_supply, read_vectors};
use super::gates::{USUAL_CONFLICTS, ending};
use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::logic::generate::Effort;
use crate::logic::leakage::{LeakageModel, Plan, Source, Survey, normal_conductance};
use crate::logic::netlist::Catalogue;
use crate::logic::subject::Pairs;
use crate::report::leakage::{Measured, Planned};
use crate::store::OutputFolder;

const EXAMPLES: &str = "\
Examples:
  # A subcircuit, simulated
  pinhole leakage decks/leakage/complex_cell.sp --vdd 5
  # Gates, and five chips' normal conductance
  pinhole leakage decks/leakage/cd4028.bench --vdd 15 \\
      --currents decks/leakage/cd4028_leakage.csv
  # Gates, with their cells' own transistors
  pinhole leakage decks/adder_sum.bench --library lib -o out
  # One cell, with its bridges
  pinhole leakage aoi21 --library lib --bridge-count 100

`pinhole diagnose --currents` finds the leak in a chip that draws too much.
`pinhole --help` shows how the folder lib is made.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Leakage {
    /// A SPICE deck or subcircuit, ISCAS `.bench`, structural Verilog, or a cell of the library
    netlist: PathBuf,

    /// Write the pattern files, tables and plots to this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// The cells: a folder that `characterize` wrote, or a Liberty file; may be repeated
    #[arg(long, value_name = "DIR|FILE")]
    library: Vec<PathBuf>,

    /// The module or subcircuit to test [default: the one that no other uses]
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,

    /// The models of a SPICE file that lacks them; may be repeated
    #[arg(long, value_name = "FILE[:SECTION]")]
    models: Vec<PathBuf>,

    /// Also tell what these patterns test and draw; a table of currents may use their numbers
    #[arg(long, value_name = "FILE")]
    patterns: Option<PathBuf>,

    /// Also test a bridge between the two nets on each line of this file
    #[arg(long, value_name = "FILE")]
    bridges: Option<PathBuf>,

    /// Or between this many pairs of nets, drawn at random
    #[arg(long, value_name = "N", conflicts_with = "bridges", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    bridge_count: Option<u32>,

    /// Leave out the set for measurement, which takes most of the time
    #[arg(long)]
    no_measurement: bool,

    /// The same seed gives the same sample of bridges, and the same vectors
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    #[command(flatten)]
    currents: CurrentArguments,
}

impl Leakage {
    fn load(&self, console: &Console) -> Result<LeakageModel> {
        let source = Source {
            path: &self.netlist,
            top: self.top.as_deref(),
            models: &self.models,
            vdd: self.currents.vdd,
            bridges: Pairs::asked(self.bridges.as_deref(), self.bridge_count, self.seed),
        };
        let catalogue = Catalogue::read(&self.library, &console.warnings)?;
        LeakageModel::read(&source, &catalogue, &console.warnings)
    }

    pub fn call(&self, console: &Console) -> Result<Status> {
        let folder = OutputFolder::if_asked(self.output.as_deref())?;
        let model = &self.load(console)?;
        let expectation = self.currents.expectation(model)?;
        let patterns = self
            .patterns
            .as_deref()
            .map(|path| read_vectors(path, model, console))
            .transpose()?;
        let (vectors, differs) = patterns.unzip();
        let table = self.currents.currents.as_deref();
        let table = table
            .map(|path| self.currents.read(path, model, vectors.as_deref(), console))
            .transpose()?;
        let measured = table.as_ref().map(|(readings, survey, limit)| {
            let vdd = model
                .vdd
                .ok_or_else(|| needs_supply("a conductance from readings"))?;
            let normals = readings
                .chips
                .iter()
                .map(|chip| normal_conductance(model, survey, chip, vdd, *limit));
            Ok::<_, Diagnostic>(Measured {
                readings,
                limit: *limit,
                normals: normals.collect(),
            })
        });
        let measured = measured.transpose()?;
        console.show_warnings();

        let effort = Effort {
            seed: self.seed,
            conflicts: USUAL_CONFLICTS,
        };
        let mut plan = Plan::new(model, expectation, effort);
        if !self.no_measurement {
            plan.add_measurement(model, self.seed, &console.warnings);
        }
        if let Some(vectors) = vectors.or_else(|| Some(table.as_ref()?.0.vectors.clone())) {
            plan.add_given(model, Survey::new(model, vectors, expectation));
        }
        if let count @ 1.. = plan.unsolved() {
            let message = format!(
                "{count} vectors have no expected current: a cell's operating point was not found"
            );
            console
                .warnings
                .push(Diagnostic::new(message).hint("a larger `.options gmin` may help"));
        }

        let planned = Planned {
            model,
            plan: &plan,
            measured,
        };
        if let Some(folder) = folder {
            folder.write(&planned.files()?)?;
        }
        let text = || match &self.output {
            Some(path) => format!(
                "{}\nWritten to {}.",
                planned.text(console.width()),
                path.display()
            ),
            None => planned.text(console.width()),
        };
        console.result(text, || planned.json())?;
        Ok(match (differs, plan.unsolved()) {
            (Some(true), _) => Status::Different,
            (_, 1..) => Status::Unsolved,
            _ => ending(planned.coverage()),
        })
    }
}
