//! A deck without `.bench` to its results: analyses, measures, control blocks, and the same for each defect.

mod analysis;
mod control;
mod dataset;
mod export;
mod functions;
mod limits;
mod measure;
mod outputs;
mod plan;
mod points;
mod quantity;
mod results;
mod scope;
mod session;
mod setting;
mod simulate;
mod steps;
mod sweep;
mod trial;
mod vector;
mod workspace;

pub use analysis::Kind;
pub use dataset::{Axis, Dataset};
pub use export::{analysis_cards, with_defect};
pub use limits::{Limit, Verdict};
pub use measure::Reading;
pub use outputs::{Role, View, Waveform};
pub use quantity::Named;
pub use results::{Contents, Entry, Outcome, Results, Run, Step};
pub use setting::solver_options;
pub use steps::Stepped;
pub use sweep::{DefectCase, DefectSweep, SiteCases, families};
pub use vector::{Unit, Vector};

use crate::circuit::Design;
use crate::defects::Recipe;
use crate::diagnostic::{Result, Warnings};
use crate::solver::Spool;
use plan::Plan;
use session::Session;

/// What to keep beyond what the deck itself names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Keep<'a> {
    /// Every node voltage and branch current of the defect-free circuit.
    pub all_signals: bool,
    /// Where those of a transient go instead of memory, if only a raw file will need them.
    pub spool: Option<&'a Spool>,
    /// The usual signals of a deck that names none to show, even if it has measures to print in their place.
    pub waveform_tables: bool,
    /// The measured waveforms of some of the defects, for figures.
    pub defect_waveforms: bool,
}

/// Does all that the deck says. `before_waiting` is called once the deck has been checked.
pub fn run(
    design: &Design,
    keep: Keep,
    warnings: &Warnings,
    before_waiting: impl Fn(),
) -> Result<Results> {
    let recipe = Recipe::read(design, warnings)?;
    let steps = steps::read(design, warnings)?;
    let step_count = steps.len();
    let step = |(stepped, overrides)| {
        let mut plan = Plan::read(design, overrides, warnings)?;
        plan.records_all |= keep.all_signals && keep.spool.is_none();
        plan.spool = keep.spool.cloned();
        plan.shows_usual |= keep.waveform_tables;
        plan.check_repeats(step_count)?;
        let study = sweep::Study::read(&plan, &recipe, step_count, warnings)?;
        before_waiting();
        let run = Session::run(&plan, None, warnings)?;
        let sweep = study.map(|study| study.run(&plan, &run, keep.defect_waveforms, warnings));
        Ok(Step {
            stepped,
            run,
            sweep: sweep.transpose()?,
        })
    };
    let steps = steps.into_iter().map(step);
    Ok(Results {
        title: design.title().to_owned(),
        steps: steps.collect::<Result<_>>()?,
    })
}

/// Reads and checks what [`run`] does at its first step, and simulates nothing.
#[cfg(any(test, feature = "internals"))]
pub fn rehearse(design: &Design, warnings: &Warnings) -> Result<()> {
    let recipe = Recipe::read(design, warnings)?;
    let mut steps = steps::read(design, warnings)?;
    let step_count = steps.len();
    let plan = Plan::read(design, steps.swap_remove(0).1, warnings)?;
    plan.check_repeats(step_count)?;
    sweep::Study::read(&plan, &recipe, step_count, warnings).map(drop)
}
