//! `pinhole confirm`: replay patterns on the transistors, with the defects in place.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::gates::GateArguments;
use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::logic::check::{check_vectors, wrong_expectations};
use crate::logic::confirm::{Plan, Request, Tester, Verdict};
use crate::logic::grade::{Trial, pair_consecutive};
use crate::logic::patterns::PatternFile;
use crate::logic::subject::Model;
use crate::report::confirm::Confirmed;
use crate::spice::number;
use crate::store::OutputFolder;

const EXAMPLES: &str = "\
Examples:
  # The breakdowns of one gate, with a table and their waveforms
  pinhole confirm decks/adder_sum.bench adder.pat --library lib \\
      --model obd --fault u1 -o out
  # The share of the claims that holds, from a sample
  pinhole confirm decks/adder_sum.bench adder.pat --library lib --sample 20
  # One kind of defect in your own circuit, against its real clock
  pinhole confirm top.v top.pat --library sky130 --fault '* open r=100k' \\
      --capture 1.2n

Times run from the moment when the sources before the inputs are half way.
`pinhole --help` shows how the folder lib and adder.pat are made.";

const MODELS: [Model; 4] = [
    Model::Obd,
    Model::StuckOpen,
    Model::StuckOn,
    Model::CellAware,
];
/// Each deck holds the whole circuit and its models.
const MOST_DECKS: usize = 200;
const FAILURES_NAMED: usize = 5;
/// In seconds. A tester's slowest clock is far below it, and the solver's shortest step grows with the run.
const LONGEST_CAPTURE: f64 = 1e-3;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args = for_defects)]
pub struct Confirm {
    /// Write a table of the faults and a plot of their waveforms to this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// When the outputs are read [default: 10% after the slowest of them, without a defect]
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    capture: Option<f64>,

    /// Only the faults of this gate, or whose names match, with * and ?; may be repeated
    #[arg(long = "fault", value_name = "GLOB")]
    faults: Vec<String>,

    /// Only this many of the claimed faults, drawn at random
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sample: Option<u32>,

    /// Try each fault under at most this many of the patterns that claim it, the likeliest first
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..))]
    tries: u32,

    /// Simulate every gate in each replay, and not only those that the defect can disturb
    #[arg(long)]
    whole: bool,

    /// Also write each fault's replay as plain SPICE, which ngspice runs as it is
    #[arg(long, requires = "output")]
    export: bool,

    /// Let each one-vector test follow the vector before it, with no scan between
    #[arg(long)]
    consecutive: bool,

    #[command(flatten)]
    gates: GateArguments,

    /// A pattern file in the text format
    patterns: PathBuf,
}

/// Fits the shared options to the models that have transistors.
fn for_defects(argument: clap::Arg) -> clap::Arg {
    match argument.get_id().as_str() {
        "model" => argument
            .default_value("cell-aware")
            .value_parser(any_model_but_offering_these())
            .hide_possible_values(true)
            .help("The defects to replay: obd, stuck-open, stuck-on or cell-aware"),
        "library" => argument
            .required(true)
            .value_name("DIR")
            .help("A folder that `characterize` wrote"),
        "netlist" => argument.help("ISCAS `.bench`, or structural Verilog"),
        "top" => argument.help("The Verilog module to test [default: the one that no other uses]"),
        "seed" => argument.help("The same seed gives the same sample"),
        "models" | "sites" | "collapse" | "bridges" | "bridge_count" | "bridge_kind" => {
            argument.hide(true)
        }
        "patterns" => argument.help_heading(None),
        _ => argument,
    }
}

/// The others are hidden from completions but still parsed, so that their refusal can say what to give.
fn any_model_but_offering_these() -> impl TypedValueParser<Value = Model> {
    let value = |model: &Model| Some(model.to_possible_value()?.hide(!MODELS.contains(model)));
    PossibleValuesParser::new(Model::value_variants().iter().filter_map(value))
        .try_map(|name| Model::from_str(&name, false))
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = number(text).filter(|&seconds| seconds > 0.0 && seconds <= LONGEST_CAPTURE);
    seconds.ok_or("write a positive time of at most 1m, with its prefix, as in 1.2n or 800ps")
}

impl Confirm {
    pub fn call(&self, console: &Console) -> Result<Status> {
        if !MODELS.contains(&self.gates.model) {
            let message = format!("`confirm` cannot replay `--model {}`", self.gates.model);
            return Err(Diagnostic::new(message).hint(
                "give obd, stuck-open, stuck-on or cell-aware, whatever the patterns were made for",
            ));
        }
        let folder = OutputFolder::if_asked(self.output.as_deref())?;
        let (subject, warnings) = (self.gates.load(console)?, &console.warnings);
        let (netlist, faults) = (&subject.netlist, &subject.faults.faults);
        let mut file = PatternFile::read(&self.patterns, netlist, warnings)?;
        if self.consecutive {
            pair_consecutive(&mut file.patterns);
        }
        check_vectors(faults, &file, warnings);
        let mismatches = wrong_expectations(
            netlist,
            &Trial::new(netlist, faults, &file.patterns),
            &file,
            warnings,
        );

        let request = Request {
            capture: self.capture,
            globs: &self.faults,
            sample: self.sample.map(|size| (size as usize, self.gates.seed)),
            tries: self.tries as usize,
            is_whole: self.whole,
        };
        let plan = Plan::new(&subject, &file.patterns, &request)?;
        if self.export && plan.fault_count() > MOST_DECKS {
            let message = format!(
                "`--export` would write {} decks of the whole circuit",
                plan.fault_count()
            );
            return Err(Diagnostic::new(message).hint(format!(
                "choose at most {MOST_DECKS} faults, with `--fault` or `--sample`"
            )));
        }
        let progress = console.progress(plan.recording_count(), "patterns");
        let tester = Tester::new(plan, &|done| progress.inc(done as u64), warnings)?;
        drop(progress);
        let progress = console.progress(tester.plan.fault_count(), "faults");
        let findings = tester.run(&|| progress.inc(1))?;
        drop(progress);

        let failures = findings
            .iter()
            .filter_map(|finding| Some((finding, finding.attempt.measured.as_ref().err()?)));
        for (finding, failure) in failures.take(FAILURES_NAMED) {
            let message = format!(
                "`{}` is unsolved in pattern {}: {failure}",
                finding.fault.name(),
                finding.attempt.pattern + 1
            );
            warnings.push(
                Diagnostic::new(message)
                    .hint("`--fault` with `--export` gives the replay as a deck of its own"),
            );
        }
        let confirmed = Confirmed {
            tester: &tester,
            findings: &findings,
        };
        if let Some(folder) = folder {
            folder.write(&confirmed.files(self.export)?)?;
        }
        let written = self
            .output
            .as_ref()
            .map(|path| format!("\nWritten to {}.", path.display()));
        console.result(
            || confirmed.text(console.width()) + &written.unwrap_or_default(),
            || confirmed.json(),
        )?;
        Ok(
            match confirmed.count(|verdict| verdict == Verdict::Unsolved) {
                _ if mismatches > 0 => Status::Different,
                0 => Status::Done,
                _ => Status::Unsolved,
            },
        )
    }
}
