//! `pinhole grade`: which faults a set of patterns detects.

use std::path::PathBuf;

use super::gates::{GateArguments, SearchArguments, ending};
use super::quality::{Output, yield_share};
use super::sequence::SwitchArguments;
use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::logic::check::{check_launch, check_vectors, wrong_expectations};
use crate::logic::deck::is_spice;
use crate::logic::faults::Fault;
use crate::logic::grade::{self, Trial, pair_consecutive, prove};
use crate::logic::netlist::Netlist;
use crate::logic::patterns::{Pattern, PatternFile};
use crate::logic::sequence::{Replay, Sequence};
use crate::logic::subject::{Model, Subject};
use crate::quality::reject::caution;
use crate::quality::weights::{Progress, Rules, Weights, good_response};
use crate::report::logic::{Graded, GradedSequence};
use crate::report::quality::{Outlook, Report};

const EXAMPLES: &str = "\
Examples:
  # What patterns for breakdown find of stuck-at faults, with tables and a plot
  pinhole grade decks/adder_sum.bench adder.pat --model stuck-at -o out
  # Coverage by likelihood, and the bad parts that ship
  pinhole grade decks/adder_sum.bench adder.pat --model cell-aware \\
      --library lib --weights decks/densities.csv --yield 80%
  # A sequence of vectors on transistors, with no scan
  pinhole grade models/dff.sp decks/dff_vectors.csv --model stuck-open

The exit status is 1 if the file expects an output that the netlist does not
give.
`pinhole --help` shows how the folder lib and adder.pat are made.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args = for_any_netlist)]
pub struct Grade {
    #[command(flatten)]
    output: Output,

    /// Weigh the faults by a CSV table: of densities, of weights, or of a gate's faulty responses
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,

    /// The fault-free response of a table of responses that states none, as in `NAND3`
    #[arg(long, value_name = "RESPONSE", requires = "weights", value_parser = good_response)]
    good: Option<String>,

    /// The share of the chips that are good, to get the reject rate
    #[arg(long = "yield", value_name = "Y", allow_hyphen_values = true, value_parser = yield_share)]
    true_yield: Option<f64>,

    /// Let each one-vector test follow the vector before it, with no scan between
    #[arg(long)]
    consecutive: bool,

    /// Do not search which of the undetected faults are untestable
    #[arg(long)]
    no_proofs: bool,

    #[command(flatten)]
    search: SearchArguments,

    #[command(flatten)]
    gates: GateArguments,

    /// A pattern file in the text format; for SPICE, also a CSV table with a column for each pin
    patterns: PathBuf,

    #[command(flatten)]
    switches: SwitchArguments,
}

fn for_any_netlist(argument: clap::Arg) -> clap::Arg {
    match argument.get_id().as_str() {
        "netlist" => argument.help(
            "ISCAS `.bench`, structural Verilog or SPICE. With `--model iddq`, also the name of a library cell",
        ),
        _ => argument,
    }
}

impl Grade {
    pub fn call(&self, console: &Console) -> Result<Status> {
        self.output.check()?;
        let read = |path: &PathBuf| Weights::read(path, self.good.as_deref(), &console.warnings);
        let weights = self.weights.as_ref().map(read).transpose()?;
        if let Some(warning) = self.true_yield.and_then(caution) {
            console.warnings.push(warning);
        }
        if is_spice(&self.gates.netlist) && self.gates.model != Model::Iddq {
            return self.on_transistors(weights, console);
        } else if self.switches != SwitchArguments::default() {
            let message = "the options for a SPICE netlist do nothing here";
            console.warnings.push(
                Diagnostic::new(message)
                    .hint("they are for its stuck-at, stuck-open and stuck-on faults"),
            );
        }
        self.on_gates(weights, console)
    }

    fn on_gates(&self, weights: Option<Weights>, console: &Console) -> Result<Status> {
        let subject = self.gates.load(console)?;
        let (netlist, faults, launch) =
            (&subject.netlist, &subject.faults.faults, self.search.launch);
        let mut file = PatternFile::read(&self.patterns, netlist, &console.warnings)?;
        if self.consecutive {
            pair_consecutive(&mut file.patterns);
        }
        check_launch(netlist, &file, launch)?;
        check_vectors(faults, &file, &console.warnings);
        let trial = Trial::new(netlist, faults, &file.patterns);
        let mismatches = wrong_expectations(netlist, &trial, &file, &console.warnings);
        console.show_warnings();
        let graded = Graded {
            subject: &subject,
            patterns: &file.patterns,
            statuses: &self.statuses(&trial, netlist, faults),
            launch,
        };
        let outlook = self.weigh(&subject, &file.patterns, graded.statuses, weights, console)?;
        let status = ending(graded.coverage());
        self.present(console, &graded, &outlook, mismatches, status)
    }

    fn statuses(&self, trial: &Trial, netlist: &Netlist, faults: &[Fault]) -> Vec<grade::Status> {
        let mut statuses = trial.statuses(faults);
        if !self.no_proofs {
            prove(
                netlist,
                faults,
                &mut statuses,
                self.search.launch,
                self.search.effort(&self.gates),
            );
        }
        statuses
    }

    fn weigh(
        &self,
        subject: &Subject,
        patterns: &[Pattern],
        statuses: &[grade::Status],
        weights: Option<Weights>,
        console: &Console,
    ) -> Result<Outlook> {
        let name = |fault: usize| subject.faults.faults[fault].name();
        let (progress, weights) = match weights {
            None => (Progress::of(statuses, None, patterns.len(), name), None),
            Some(Weights::Rules(rules)) => {
                let weights = rules.weigh_gates(subject, &console.warnings)?;
                (
                    Progress::of(statuses, Some(&weights), patterns.len(), name),
                    Some(rules.describe()),
                )
            }
            Some(Weights::Table(tables)) => {
                let netlist = subject.as_read();
                let grade = |faults: &[Fault]| {
                    self.statuses(&Trial::new(netlist, faults, patterns), netlist, faults)
                };
                let progress =
                    Progress::of_table(netlist, &tables, patterns.len(), grade, &console.warnings)?;
                (
                    progress,
                    self.weights
                        .as_ref()
                        .map(|path| format!("the faulty responses of {}", path.display())),
                )
            }
        };
        Ok(Outlook {
            progress,
            weights,
            true_yield: self.true_yield,
        })
    }

    fn on_transistors(&self, weights: Option<Weights>, console: &Console) -> Result<Status> {
        let warnings = &console.warnings;
        let (circuit, model, faults) = self.switches.load(&self.gates, console)?;
        let rules = weights.map(Weights::into_rules).transpose()?;
        let weigh =
            |rules: &Rules| rules.weigh_switches(&circuit.cell.name, model, &faults, warnings);
        let weights = rules.as_ref().map(weigh).transpose()?;
        let sequence = Sequence::read(&self.patterns, &circuit, warnings)?;
        let replay = Replay::new(&circuit, &sequence);
        replay.check_good_circuit(warnings);
        let mismatches = replay.wrong_expectations(warnings);
        let bar = console.progress(faults.len(), "faults");
        let signs = replay.signs(&faults, &|| bar.inc(1));
        drop(bar);

        let graded = GradedSequence {
            circuit: &circuit,
            replay: &replay,
            model,
            conventions: self.switches.conventions(model),
            faults: &faults,
            signs: &signs,
            patterns: sequence.patterns(),
        };
        let outlook = Outlook {
            progress: Progress::of(
                &graded.statuses(),
                weights.as_deref(),
                graded.patterns,
                |fault| faults[fault].name(),
            ),
            weights: rules.map(|rules| rules.describe()),
            true_yield: self.true_yield,
        };
        self.present(console, &graded, &outlook, mismatches, Status::Done)
    }

    fn present(
        &self,
        console: &Console,
        graded: &dyn Report,
        outlook: &Outlook,
        mismatches: usize,
        status: Status,
    ) -> Result<Status> {
        self.output.present(
            console,
            &[graded, outlook],
            &[("mismatches", mismatches.into())],
        )?;
        Ok(if mismatches > 0 {
            Status::Different
        } else {
            status
        })
    }
}
