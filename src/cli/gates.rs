//! What the commands on a gate netlist share: the netlist, its cells and its faults.

use std::path::{Path, PathBuf};

use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::logic::coverage::Coverage;
use crate::logic::deck::{DeckFile, is_spice};
use crate::logic::faults::{BridgeKind, Collapse, Sites, pair_count};
use crate::logic::generate::Effort;
use crate::logic::leakage::{LeakageModel, Source};
use crate::logic::netlist::Catalogue;
use crate::logic::patterns::Launch;
use crate::logic::subject::{Model, Pairs, Recipe, Subject};

pub const USUAL_CONFLICTS: u64 = 1_000_000;
const BRIDGES_DRAWN: u32 = 1000;
const BRIDGES_SUSPECTED: u32 = 100_000;
const BRIDGE_KINDS: [BridgeKind; 3] = [BridgeKind::And, BridgeKind::Or, BridgeKind::Dominant];
const FAULT_LIST: &str = "Fault list";

#[derive(clap::Args)]
pub struct GateArguments {
    /// ISCAS `.bench`, or structural Verilog. With `--model iddq`, also a SPICE file or the name of a library cell
    pub netlist: PathBuf,

    /// The faults to consider
    #[arg(long, value_enum, default_value_t = Model::StuckAt)]
    pub model: Model,

    /// The cells: a folder that `characterize` wrote, or a Liberty file; may be repeated
    #[arg(long, value_name = "DIR|FILE")]
    pub library: Vec<PathBuf>,

    /// The Verilog module or the subcircuit to test [default: the one that no other uses]
    #[arg(long, value_name = "MODULE")]
    pub top: Option<String>,

    /// The same seed makes the same random choices, such as the sample of bridges
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,

    /// The stage of breakdown [default: each site's earliest detectable]
    #[arg(long, value_name = "NAME", help_heading = FAULT_LIST)]
    stage: Option<String>,

    /// For obd and stuck-open: apply the logic rule to the library's transistors, in place of its tables
    #[arg(long, conflicts_with = "stage", help_heading = FAULT_LIST)]
    rule: bool,

    /// Where stuck-at and transition faults lie [default: lines]
    #[arg(long, value_enum, help_heading = FAULT_LIST)]
    sites: Option<Sites>,

    /// How far stuck-at faults are merged [default: equivalence]
    #[arg(long, value_enum, value_name = "STEP", help_heading = FAULT_LIST)]
    collapse: Option<Collapse>,

    /// The models of a SPICE file that lacks them; may be repeated
    #[arg(long, value_name = "FILE[:SECTION]", help_heading = FAULT_LIST)]
    models: Vec<PathBuf>,

    /// Bridge the two nets on each line of this file
    #[arg(long, value_name = "FILE", help_heading = FAULT_LIST)]
    bridges: Option<PathBuf>,

    /// Or bridge this many pairs of nets, drawn at random [default: 1000; to diagnose, 100000; for iddq, none]
    #[arg(long, value_name = "N", conflicts_with = "bridges", help_heading = FAULT_LIST,
          value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    bridge_count: Option<u32>,

    /// What a bridge does [default: and,or,dominant]
    #[arg(long, value_enum, value_name = "KINDS", value_delimiter = ',', help_heading = FAULT_LIST)]
    bridge_kind: Vec<BridgeKind>,
}

/// For the commands that search for tests.
#[derive(clap::Args)]
pub struct SearchArguments {
    /// How the flip-flops get the second vector of a pair
    #[arg(long, value_enum, default_value_t)]
    pub launch: Launch,

    /// Give a fault up, as aborted, after this many conflicts of the SAT solver
    #[arg(long, value_name = "N", default_value_t = USUAL_CONFLICTS, value_parser = clap::value_parser!(u64).range(1..))]
    conflicts: u64,
}

impl GateArguments {
    /// The files that are read, each with what it is.
    pub fn files(&self) -> impl Iterator<Item = (&Path, &str)> {
        let others = self.library.iter().chain(&self.bridges).chain(&self.models);
        let others = others.map(|path| (path.as_path(), "one of the input files"));
        [(self.netlist.as_path(), "the netlist")]
            .into_iter()
            .chain(others)
    }

    pub fn load(&self, console: &Console) -> Result<Subject> {
        self.load_drawing(BRIDGES_DRAWN, console)
    }

    /// A sample of bridges serves a coverage, but would seldom hold the one that a chip has.
    pub fn load_suspects(&self, console: &Console) -> Result<Subject> {
        let subject = self.load_drawing(BRIDGES_SUSPECTED, console)?;
        let (tried, all) = (
            self.bridge_count.unwrap_or(BRIDGES_SUSPECTED),
            pair_count(&subject.netlist),
        );
        if self.model == Model::Bridge && self.bridges.is_none() && all > tried as usize {
            let message = format!(
                "only {tried} of the {all} pairs of nets are tried, so the true bridge may not be among them"
            );
            console.warnings.push(
                Diagnostic::new(message)
                    .hint("list the neighbours in the layout with `--bridges FILE`"),
            );
        }
        Ok(subject)
    }

    fn load_drawing(&self, bridges: u32, console: &Console) -> Result<Subject> {
        let warnings = &console.warnings;
        self.warn_of_needless(self.model, console);
        let catalogue = Catalogue::read(&self.library, warnings)?;
        let drawn = Pairs::Drawn {
            count: self.bridge_count.unwrap_or(bridges) as usize,
            seed: self.seed,
        };
        let mut kinds = self.bridge_kind.clone();
        kinds.sort();
        kinds.dedup();
        let recipe = Recipe {
            model: self.model,
            sites: self.sites.unwrap_or_default(),
            collapse: self.collapse.unwrap_or_default(),
            stage: self.stage.as_deref(),
            by_rule: self.rule,
            pairs: self.bridges.as_deref().map_or(drawn, Pairs::Listed),
            bridge_kinds: if kinds.is_empty() {
                &BRIDGE_KINDS
            } else {
                &kinds
            },
        };
        if (recipe.model, recipe.collapse) == (Model::StuckAt, Collapse::Dominance) {
            let message = "dominance drops faults that may be testable where the ones kept are not";
            warnings.push(
                Diagnostic::new(message).hint("take coverage and diagnoses from the default list"),
            );
        }
        Subject::read(&self.source(None), catalogue, &recipe, warnings)
    }

    pub fn load_leakage(
        &self,
        vdd: Option<f64>,
        console: &Console,
    ) -> Result<(Catalogue, LeakageModel)> {
        self.warn_of_needless(Model::Iddq, console);
        let catalogue = Catalogue::read(&self.library, &console.warnings)?;
        let leaks = LeakageModel::read(&self.source(vdd), &catalogue, &console.warnings)?;
        Ok((catalogue, leaks))
    }

    fn source(&self, vdd: Option<f64>) -> Source<'_> {
        Source {
            path: &self.netlist,
            top: self.top.as_deref(),
            models: &self.models,
            vdd,
            bridges: Pairs::asked(self.bridges.as_deref(), self.bridge_count, self.seed),
        }
    }

    /// The netlist as a SPICE file, for grading at switch level.
    pub fn deck(&self, console: &Console) -> DeckFile<'_> {
        self.warn_of_needless(self.model, console);
        if !self.library.is_empty() || self.rule || self.sites.is_some() || self.collapse.is_some()
        {
            let message =
                "`--library`, `--rule`, `--sites` and `--collapse` do nothing at switch level";
            console.warnings.push(Diagnostic::new(message));
        }
        DeckFile {
            path: &self.netlist,
            top: self.top.as_deref(),
            models: &self.models,
            vdd: None,
        }
    }

    /// Of the options that were given, and that the model does not read.
    fn warn_of_needless(&self, model: Model, console: &Console) {
        let options: [(_, _, &[Model]); _] = [
            (
                "--stage",
                self.stage.is_some(),
                &[Model::Obd, Model::CellAware],
            ),
            ("--rule", self.rule, &[Model::Obd, Model::StuckOpen]),
            (
                "--sites",
                self.sites.is_some(),
                &[Model::StuckAt, Model::Transition],
            ),
            ("--collapse", self.collapse.is_some(), &[Model::StuckAt]),
            (
                "--models",
                !self.models.is_empty() && !is_spice(&self.netlist),
                &[Model::Iddq],
            ),
            (
                "--bridges",
                self.bridges.is_some(),
                &[Model::Bridge, Model::Iddq],
            ),
            (
                "--bridge-count",
                self.bridge_count.is_some(),
                &[Model::Bridge, Model::Iddq],
            ),
            (
                "--bridge-kind",
                !self.bridge_kind.is_empty(),
                &[Model::Bridge],
            ),
        ];
        for (option, is_given, models) in options {
            if is_given && !models.contains(&model) {
                let message = format!("`{option}` does nothing with `--model {model}`");
                console.warnings.push(Diagnostic::new(message));
            }
        }
    }
}

impl SearchArguments {
    pub fn effort(&self, gates: &GateArguments) -> Effort {
        Effort {
            seed: gates.seed,
            conflicts: self.conflicts,
        }
    }
}

/// An aborted fault is a case that was not solved.
pub fn ending(coverage: Coverage) -> Status {
    if coverage.aborted > 0 {
        Status::Unsolved
    } else {
        Status::Done
    }
}
