//! One pass through a deck: its control block and its own analyses, with their measures and outputs.

use std::sync::Arc;

use super::analysis::{Analysis, Kind, Task};
use super::measure::{self, Measure, Reading};
use super::outputs::{self, Output, Role, View, Waveform};
use super::plan::{Plan, read_analyses};
use super::points::check_count;
use super::results::{Entry, Outcome, Run};
use super::scope::Scope;
use super::setting::Setting;
use super::simulate::Simulation;
use super::trial::Defect;
use super::workspace::Workspace;
use crate::circuit::{Circuit, Globals};
use crate::devices::Device;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::limits::Limit;

pub struct Session<'a> {
    pub plan: &'a Plan<'a>,
    pub warnings: &'a Warnings,
    pub workspace: Workspace,
    pub run: Run,
    /// Why the circuit is no longer the one that the deck means, so that no analysis may run.
    pub spoiled: Option<String>,
    /// From `save` commands.
    pub saved: Vec<Output>,
    pub globals: Globals<'a>,
    setting: Setting,
    circuit: Arc<Circuit>,
    /// With one strength.
    defect: Option<Defect<'a>>,
    has_run_cards: bool,
    /// The values of the analyses that were destroyed, but are kept for the results.
    spared: usize,
}

impl<'a> Session<'a> {
    pub fn run(plan: &'a Plan, defect: Option<Defect<'a>>, warnings: &'a Warnings) -> Result<Run> {
        let mut session = Self {
            plan,
            warnings,
            workspace: Workspace::default(),
            run: Run::default(),
            spoiled: None,
            saved: Vec::new(),
            globals: plan.design.globals(&plan.setting.overrides, warnings)?,
            setting: plan.setting.clone(),
            circuit: Arc::clone(&plan.circuit),
            defect,
            has_run_cards: false,
            spared: 0,
        };
        plan.script.execute(&mut session)?;
        if !session.has_run_cards {
            session.run_cards()?;
        }
        Ok(session.finish())
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.globals, &self.workspace, self.warnings)
    }

    pub fn circuit(&self) -> &Arc<Circuit> {
        &self.circuit
    }

    pub fn setting(&self) -> &Setting {
        &self.setting
    }

    /// Makes the circuit anew.
    pub fn change(&mut self, change: impl FnOnce(&mut Setting)) -> Result<()> {
        change(&mut self.setting);
        self.globals = self
            .plan
            .design
            .globals(&self.setting.overrides, self.warnings)?;
        self.circuit = Arc::new(self.setting.circuit(self.plan.design, self.warnings)?);
        Ok(())
    }

    /// Runs the deck's own analyses.
    pub fn run_cards(&mut self) -> Result<()> {
        self.has_run_cards = true;
        let analyses = read_analyses(self.plan.design, &self.globals, self.warnings)?;
        self.analyse(&analyses)
    }

    /// Runs analyses, and then the `.measure` and output cards of their kinds.
    pub fn analyse(&mut self, analyses: &[Analysis]) -> Result<()> {
        let (plan, first) = (self.plan, self.run.analyses.len());
        let mut plots = Vec::new();
        for analysis in analyses {
            let kind = analysis.kind();
            check_count(
                self.run.analyses.len() as f64 + 1.0,
                Limit::Runs,
                "analyses",
                &analysis.span,
            )?;
            if kind == Kind::Ac && !has_ac_source(&self.circuit) {
                let warning = Diagnostic::new(
                    "no source has an `ac` value, so every signal of the AC sweep is 0",
                );
                self.warnings.push(
                    warning
                        .at(&analysis.span, "nothing drives this")
                        .hint("add `ac 1` to the input source"),
                );
            }
            let dataset = self.simulate(analysis)?;
            let plot = self.workspace.push(kind.word(), dataset.clone().ok());
            self.workspace.check_size(&analysis.span)?;
            self.run
                .transcript
                .push(Entry::Analysis(self.run.analyses.len()));
            self.run.analyses.push(Outcome {
                name: self.workspace.plots[plot].lasting_name.clone(),
                kind,
                dataset,
                views: Vec::new(),
                is_freed: false,
            });
            plots.push((kind, plot));
            self.show_outputs(kind);
        }
        let readings = measure::take_all(
            &plan.measures,
            &plots,
            &mut self.workspace,
            &self.globals,
            self.warnings,
        );
        for (measure, reading) in readings {
            self.record(measure, reading);
            let same_kind = plots
                .iter()
                .zip(first..)
                .filter(|((kind, _), _)| *kind == measure.kind);
            for (&(_, plot), outcome) in same_kind {
                self.show_measured(measure, plot, outcome);
            }
        }
        Ok(())
    }

    fn simulate(&self, analysis: &Analysis) -> Result<Result<Arc<super::Dataset>, String>> {
        let (kind, span) = (analysis.kind(), &analysis.span);
        let solved = match &self.spoiled {
            Some(reason) => Err(format!("was not run, because {reason}")),
            None => {
                let simulation = Simulation {
                    design: self.plan.design,
                    globals: &self.globals,
                    setting: &self.setting,
                    circuit: &self.circuit,
                    defect: self.defect,
                    recorded: &self.plan.recorded(analysis, &self.circuit)?,
                    warnings: self.warnings,
                };
                let solved = match (&analysis.task, &self.plan.spool, self.defect) {
                    (Task::Tran(transient), Some(spool), None) if !self.plan.records_all => {
                        simulation.spooled(transient, &self.plan.all_signals(&self.circuit), spool)
                    }
                    _ => simulation.run(analysis),
                };
                let solved = solved?.swap_remove(0);
                solved.map_err(|failure| format!("was not solved: {failure}"))
            }
        };
        let solved = solved.map_err(|reason| format!("the {} {reason}", kind.title()));
        if let Err(message) = &solved {
            self.warnings
                .push(Diagnostic::new(message).at(span, "this has no result"));
        }
        Ok(solved.map(Arc::new))
    }

    fn show_outputs(&mut self, kind: Kind) {
        let outputs = self.plan.outputs.iter().chain(&self.saved);
        let scope = self.scope();
        let outputs = outputs
            .filter(|output| output.kind.is_none_or(|own| own == kind) && scope.dataset().is_ok());
        let views: Vec<_> = outputs.map(|output| output.view(&scope)).collect();
        for view in views {
            match view {
                Ok(view) => self.show(view),
                Err(error) => self.warnings.push(error),
            }
        }
    }

    /// Adds a view to the latest analysis that is the current plot, or else to the latest of all.
    pub fn show(&mut self, view: View) {
        if view.waveforms.is_empty() {
            return;
        }
        let outcome = self.current_outcome();
        if view.role == Role::Print {
            let (analysis, waveforms) = (outcome, view.waveforms.clone());
            self.run.transcript.push(Entry::Table {
                analysis,
                waveforms,
            });
        }
        if let Some(outcome) = outcome.or(self.run.analyses.len().checked_sub(1)) {
            self.run.analyses[outcome].views.push(view);
        }
    }

    /// Takes a plot away. Its analysis stays among the results if it was plotted or printed, or while such analyses are small.
    pub fn destroy(&mut self, plot: usize) {
        let plot = self.workspace.remove(plot);
        let mut outcomes = self.run.analyses.iter_mut();
        let outcome = outcomes.rfind(|outcome| outcome.name == plot.lasting_name);
        let (Some(outcome), Some(dataset)) = (outcome, plot.dataset) else {
            return;
        };
        let is_shown = outcome.views.iter().any(|view| view.role < Role::Save);
        let spared = self.spared + dataset.value_count();
        if is_shown || spared as u64 <= Limit::StoredValues.most() / 10 {
            self.spared = spared;
            self.workspace.hold(dataset.value_count());
        } else {
            outcome.dataset = Err(format!("the {} was destroyed", outcome.kind.title()));
            (outcome.views, outcome.is_freed) = (Vec::new(), true);
        }
    }

    pub fn current_outcome(&self) -> Option<usize> {
        let name = &self.workspace.plots[self.workspace.current?].lasting_name;
        self.run
            .analyses
            .iter()
            .rposition(|outcome| outcome.name == *name)
    }

    pub fn show_measured(&mut self, measure: &Measure, plot: usize, outcome: usize) {
        let scope = Scope {
            plot: Some(plot),
            ..self.scope()
        };
        let waveforms = measure
            .signals()
            .into_iter()
            .flat_map(|signal| Waveform::of(signal, &scope));
        let view = View::new(Role::Measured, waveforms.collect());
        self.run.analyses[outcome].views.push(view);
    }

    pub fn record(&mut self, measure: &Measure, reading: Reading) {
        let reason = match &reading {
            Reading::Value(..) => None,
            Reading::Failed(reason) => Some(reason.as_str()),
            Reading::Unsolved => Some("its analysis has no result"),
        };
        if let Some(reason) = reason {
            let message = format!("measure `{}` has no value: {reason}", measure.name);
            // In steps and loops, the same measure fails with other numbers each time.
            let warning = Diagnostic::new(message).at(&measure.span, "this measure");
            self.warnings
                .push_once(format!("no value: {}", measure.name), warning);
        }
        self.run.add_measure(measure.name.clone(), reading);
    }

    fn finish(mut self) -> Run {
        let ran: Vec<_> = self
            .run
            .analyses
            .iter()
            .map(|outcome| outcome.kind)
            .collect();
        let lacks = |kind: Kind| format!("the deck runs no {}", kind.title());
        for measure in self
            .plan
            .measures
            .iter()
            .filter(|measure| !ran.contains(&measure.kind))
        {
            self.record(measure, Reading::Failed(lacks(measure.kind)));
        }
        for output in &self.plan.outputs {
            if let Some(kind) = output.kind.filter(|kind| !ran.contains(kind)) {
                let message = format!(
                    "output cards for `{}` are ignored: {}",
                    kind.word(),
                    lacks(kind)
                );
                self.warnings
                    .push(Diagnostic::new(message).at(&output.card.span, "ignored"));
            }
        }
        for outcome in &mut self.run.analyses {
            let Ok(dataset) = &outcome.dataset else {
                continue;
            };
            outcome.views.retain(|view| !view.waveforms.is_empty());
            let names_a_signal = |view: &View| {
                let is_signal =
                    |waveform: &Waveform| dataset.kind == Kind::Op || waveform.is_along(dataset);
                view.role < Role::Measured && view.waveforms.iter().any(is_signal)
            };
            if outcome.views.iter().any(names_a_signal) {
                outcome.views.retain(|view| view.role < Role::Measured);
                continue;
            }
            let usual = outputs::usual(&dataset.circuit).filter_map(|quantity| {
                let name = quantity.name(&dataset.circuit);
                Some(Waveform::new(name, dataset.recorded(quantity)?, dataset))
            });
            outcome.views.push(View::new(Role::Usual, usual.collect()));
        }
        self.run
    }
}

fn has_ac_source(circuit: &Circuit) -> bool {
    circuit
        .elements()
        .any(|(_, element)| match &element.device {
            Device::VoltageSource(source) | Device::CurrentSource(source) => source.ac.norm() > 0.0,
            _ => false,
        })
}
