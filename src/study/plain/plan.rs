//! A deck's cards, at one step, read and checked before anything is simulated.

use std::sync::Arc;

use super::analysis::{Analysis, Kind, SKIPPED};
use super::control::Script;
use super::measure::{self, Measure};
use super::outputs::{self, Output};
use super::points::check_count;
use super::quantity::{Named, Quantity};
use super::scope::Scope;
use super::setting::{Setting, solver_options};
use super::simulate::{Simulation, recorded};
use super::vector::{Unit, Vector};
use super::workspace::Workspace;
use crate::circuit::{Circuit, Design, Globals, Overrides};
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::limits::Limit;
use crate::solver::{self, Spool};
use crate::spice::Card;

/// The most values that an analysis keeps of signals that the deck does not name.
const MOST_UNNAMED_VALUES: f64 = 2e7;

pub struct Plan<'a> {
    pub design: &'a Design,
    pub setting: Setting,
    pub circuit: Arc<Circuit>,
    pub analyses: Vec<Analysis>,
    /// Each after those that it uses.
    pub measures: Vec<Measure>,
    pub outputs: Vec<Output>,
    pub script: Script<'a>,
    /// Whether every voltage and branch current is recorded, and not only those that the deck names.
    pub records_all: bool,
    /// If present, every one is kept all the same: on disk for a transient, and else in memory.
    pub spool: Option<Spool>,
    /// Whether anything will show the usual signals, if the deck names none.
    pub shows_usual: bool,
    named: Vec<Named>,
}

impl<'a> Plan<'a> {
    pub fn read(design: &'a Design, overrides: Overrides, warnings: &Warnings) -> Result<Self> {
        let globals = design.globals(&overrides, warnings)?;
        let setting = Setting {
            options: solver_options(design, &globals)?,
            overrides,
            sources: Vec::new(),
        };
        let circuit = Arc::new(setting.circuit(design, warnings)?);
        let analyses = read_analyses(design, &globals, warnings)?;
        let script = Script::read(design.controls())?;
        if analyses.is_empty() && script.is_empty() {
            return Err(Diagnostic::new("the deck has nothing to run")
                .hint("add `.op`, `.dc`, `.ac` or `.tran`; or `.bench CELL vdd=...` to study a subcircuit"));
        }
        if circuit.elements().len() == 0 && !analyses.is_empty() {
            return Err(Diagnostic::new("the deck has no element to simulate")
                .at(&analyses[0].span, "this needs a circuit")
                .hint(
                    "the first line is the title, and a subcircuit must be called by an `X` card",
                ));
        }
        solver::check(&circuit, warnings)?;

        let mut kinds = analyses.iter().map(Analysis::kind);
        let implied = kinds
            .clone()
            .rfind(|&kind| kind != Kind::Op)
            .or(kinds.next());
        let cards = design.directives().iter();
        let measures = cards.clone().filter(|card| is_measure(card, warnings));
        let measures = measures.map(|card| Measure::read(card, implied.unwrap_or(Kind::Tran)));
        let measures = measure::in_order(measures.collect::<Result<_>>()?, &globals)?;
        let outputs = cards.filter_map(|card| Output::read(card, &circuit, warnings).transpose());
        let outputs: Vec<_> = outputs.collect::<Result<_>>()?;

        let mut named: Vec<_> = measures
            .iter()
            .flat_map(Measure::terms)
            .flat_map(Named::of_term)
            .collect();
        named.extend(outputs.iter().flat_map(Output::named).chain(script.named()));
        let plan = Self {
            design,
            setting,
            circuit,
            analyses,
            shows_usual: measures.is_empty(),
            measures,
            records_all: outputs.iter().any(Output::has_pattern) || script.may_use_any_signal(),
            spool: None,
            outputs,
            script,
            named,
        };
        plan.rehearse(&globals, warnings)?;
        Ok(plan)
    }

    pub fn all_signals(&self, circuit: &Circuit) -> Vec<Quantity> {
        recorded(circuit, Quantity::all(circuit), &self.named)
    }

    /// What an analysis keeps. Refuses one whose signals would not fit in memory.
    pub fn recorded(&self, analysis: &Analysis, circuit: &Circuit) -> Result<Vec<Quantity>> {
        let points = analysis
            .least_points()
            .max(analysis.forced_points(circuit)?);
        let holds_all = match analysis.kind() {
            Kind::Op => true,
            Kind::Tran => self.records_all,
            Kind::Dc | Kind::Ac => self.records_all || self.spool.is_some(),
        };
        let recorded = if holds_all {
            self.all_signals(circuit)
        } else if self.shows_signals(analysis.kind(), circuit) {
            recorded(circuit, std::iter::empty(), &self.named)
        } else {
            let room = (MOST_UNNAMED_VALUES / points) as usize;
            // A recorded current adds an equation, so leaving it out would move the last digits.
            let is_kept =
                |usual: &Quantity| self.shows_usual || matches!(usual, Quantity::Current(..));
            let usual = outputs::usual(circuit).take(room).filter(is_kept);
            recorded(circuit, usual, &self.named)
        };
        let values = points * (1 + recorded.len()) as f64;
        check_count(values, Limit::StoredValues, "stored values", &analysis.span).map_err(
            |error| {
                error.hint(
                "take a longer step, keep only the end with a start time, or name fewer signals",
            )
            },
        )?;
        Ok(recorded)
    }

    /// Refuses analyses that are too long for so many steps, whose results are all kept.
    pub fn check_repeats(&self, steps: usize) -> Result<()> {
        let mut values = 0.0;
        for analysis in self.analyses.iter().filter(|_| steps > 1) {
            analysis.check_repeats(steps, &self.circuit)?;
            let signals = 1 + self.recorded(analysis, &self.circuit)?.len();
            values += analysis.least_points() * (signals * steps) as f64;
            check_count(
                values,
                Limit::StoredValues,
                "stored values in all steps",
                &analysis.span,
            )?;
        }
        Ok(())
    }

    /// Whether an output card names signals of this analysis, which then take the place of the usual ones.
    fn shows_signals(&self, kind: Kind, circuit: &Circuit) -> bool {
        let outputs = self.outputs.iter();
        let outputs = outputs.filter(|output| output.kind.is_none_or(|own| own == kind));
        (outputs.flat_map(Output::named)).any(|named| named.find(circuit).is_some())
    }

    /// Evaluates every expression on blank results, so that a wrong name costs no simulation.
    fn rehearse(&self, globals: &Globals, warnings: &Warnings) -> Result<()> {
        let mut workspace = Workspace::default();
        for measure in &self.measures {
            workspace.assign(&measure.name, Some(Vector::scalar(f64::NAN, Unit::Unknown)));
        }
        for analysis in &self.analyses {
            let kind = analysis.kind();
            let simulation = Simulation {
                design: self.design,
                globals,
                setting: &self.setting,
                circuit: &self.circuit,
                defect: None,
                recorded: &self.recorded(analysis, &self.circuit)?,
                warnings,
            };
            workspace.push(kind.word(), Some(Arc::new(simulation.blank(analysis)?)));
            let scope = Scope::new(globals, &workspace, warnings);
            for measure in self.measures.iter().filter(|measure| measure.kind == kind) {
                measure.check(&scope)?;
            }
            for output in self
                .outputs
                .iter()
                .filter(|output| output.kind.is_none_or(|own| own == kind))
            {
                output
                    .view(&scope)
                    .map_err(|error| error.or_at(&output.card.span, "on this card"))?;
            }
        }
        Ok(())
    }
}

/// The deck's own analyses, in its order.
pub fn read_analyses(
    design: &Design,
    globals: &Globals,
    warnings: &Warnings,
) -> Result<Vec<Analysis>> {
    let workspace = Workspace::default();
    let scope = Scope::new(globals, &workspace, warnings);
    let read = |card: &Card| Some(Analysis::read(Kind::named(&card.keyword)?, card, &scope));
    design.directives().iter().filter_map(read).collect()
}

fn is_measure(card: &Card, warnings: &Warnings) -> bool {
    if !matches!(card.keyword.as_str(), ".measure" | ".meas") {
        return false;
    }
    // On a card that names no analysis, `tf` may well be a fall time.
    let skipped = SKIPPED.iter().find(|analysis| card.cursor().at(analysis));
    let skipped = skipped.filter(|_| Measure::read(card, Kind::Tran).is_err());
    if let Some(analysis) = skipped {
        let message =
            format!("measures of `{analysis}` are skipped: pinhole does not have that analysis");
        warnings.push(Diagnostic::new(message).at(&card.span, "skipped"));
    }
    skipped.is_none()
}
