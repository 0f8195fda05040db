//! The deck's own analyses and measures for each defect, and which defects they detect.
//!
//! The strengths of a site run on lanes, and sites on threads. A control block may do anything with what it
//! measures, so with one the cases run one by one.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::analysis::Kind;
use super::limits::{self, Limit, LimitCard, Verdict};
use super::measure::{self, Measure, Reading};
use super::outputs::{Waveform, label};
use super::plan::Plan;
use super::quantity::Named;
use super::results::{Run, uniquely_named};
use super::scope::Scope;
use super::session::Session;
use super::simulate::{Simulation, recorded};
use super::trial::Defect;
use super::workspace::Workspace;
use crate::circuit::{Circuit, Design};
use crate::defects::{self, Family, Process, Recipe, Stages, Strength, Terrain};
use crate::diagnostic::{Diagnostic, Result, Warnings};

/// The strengths in one batch: enough to fill the lanes, and few enough to hold their waveforms.
const BATCH: usize = 32;

/// How many sites of a kind, strengths of each and signals keep their waveforms.
const DRAWN_SITES: usize = 24;
const DRAWN_STRENGTHS: usize = 7;
const DRAWN_SIGNALS: usize = 4;

#[derive(Debug)]
pub struct DefectSweep {
    /// One for each of the defect-free run's measures. A measure without one detects nothing.
    pub limits: Vec<Option<Limit>>,
    pub stages: Stages,
    /// The voltage at which to state the leakage of the stages.
    pub gate_voltage: f64,
    pub sites: Vec<SiteCases>,
    /// Those of the defect-free circuit, in the order of [`DefectCase::waveforms`].
    pub waveforms: Vec<Waveform>,
}

#[derive(Debug)]
pub struct SiteCases {
    pub defect: defects::Kind,
    pub site: String,
    pub cases: Vec<DefectCase>,
}

#[derive(Debug)]
pub struct DefectCase {
    pub stage: String,
    /// One for each of the defect-free run's measures.
    pub readings: Vec<Reading>,
    pub verdict: Verdict,
    /// What the measures are about. Only some cases keep them.
    pub waveforms: Vec<Waveform>,
}

impl DefectSweep {
    pub fn cases(&self) -> impl Iterator<Item = (&SiteCases, &DefectCase)> {
        self.sites
            .iter()
            .flat_map(|site| site.cases.iter().map(move |case| (site, case)))
    }

    /// The sites of each kind that has any.
    pub fn by_kind(&self) -> impl Iterator<Item = &[SiteCases]> {
        self.sites.chunk_by(|one, other| one.defect == other.defect)
    }

    pub fn detected(&self) -> usize {
        self.cases()
            .filter(|(_, case)| matches!(case.verdict, Verdict::Detected(_)))
            .count()
    }

    pub fn unsolved(&self) -> usize {
        self.cases()
            .filter(|(_, case)| matches!(case.verdict, Verdict::Unsolved(_)))
            .count()
    }
}

/// The defects of a circuit that has no bench. The published stages are scaled to its highest DC source.
pub fn families(
    design: &Design,
    recipe: &Recipe,
    circuit: &Circuit,
    steps: usize,
    warnings: &Warnings,
) -> Result<(Vec<Family>, Stages)> {
    let terrain = Terrain::of_circuit(circuit);
    recipe.require_sites(&terrain)?;
    let stages = recipe.stages(design, circuit.supply(), warnings)?;
    recipe.check_cases(recipe.count(&terrain, &stages)?, steps, "steps")?;
    Ok((recipe.families(&terrain, &stages, warnings)?, stages))
}

pub struct Study {
    families: Vec<Family>,
    stages: Stages,
    limits: Vec<LimitCard>,
}

/// What one case gave.
#[derive(Default)]
struct Simulated {
    measures: Vec<(String, Reading)>,
    failure: Option<String>,
    waveforms: Vec<Waveform>,
}

impl Study {
    /// Nothing, if the deck has no `.defect`.
    pub fn read(
        plan: &Plan,
        recipe: &Recipe,
        steps: usize,
        warnings: &Warnings,
    ) -> Result<Option<Self>> {
        let limits = limits::read(plan, warnings)?;
        let Some(card) = plan
            .design
            .directives()
            .iter()
            .find(|card| card.keyword == ".defect")
        else {
            if let Some(limit) = limits.first() {
                let unused = Diagnostic::new("`.limit` is ignored: the deck has no `.defect` card");
                warnings.push(unused.at(limit.span(), "ignored"));
            }
            return Ok(None);
        };
        if plan.measures.is_empty() && plan.script.measure_names().is_empty() {
            return Err(Diagnostic::new("nothing could detect these defects")
                .at(&card.span, "the deck has no `.measure` and no `.bench`")
                .hint("add a `.measure` card, such as `.measure op vout find v(out)`"));
        }
        let (families, stages) = families(plan.design, recipe, &plan.circuit, steps, warnings)?;
        Ok(Some(Self {
            families,
            stages,
            limits,
        }))
    }

    pub fn run(
        self,
        plan: &Plan,
        nominal: &Run,
        draws: bool,
        warnings: &Warnings,
    ) -> Result<DefectSweep> {
        let measures = nominal.measures();
        let limit =
            |measure| limits::resolve(&self.limits, measure, &plan.setting.options, warnings);
        let limits: Vec<_> = measures.iter().map(limit).collect();
        let judge = |(strength, simulated): (&Arc<Strength>, Simulated)| {
            let mut by_name: HashMap<_, _> =
                uniquely_named(&simulated.measures).into_iter().collect();
            let absent = || Reading::Failed("it was not taken".to_owned());
            let reading =
                |(name, _): &(String, Reading)| by_name.remove(name).unwrap_or_else(absent);
            let readings: Vec<_> = measures.iter().map(reading).collect();
            let verdict = match simulated.failure {
                Some(failure) => Verdict::Unsolved(failure),
                None if !nominal.is_solved() => {
                    Verdict::Unsolved("the defect-free circuit was not solved".to_owned())
                }
                None => Verdict::of(&readings, &limits),
            };
            DefectCase {
                stage: strength.name.clone(),
                readings,
                verdict,
                waveforms: simulated.waveforms,
            }
        };
        let site = |(index, family): (usize, &Family)| {
            let first_of_kind = self
                .families
                .partition_point(|other| other.site.kind < family.site.kind);
            let size = if plan.script.is_empty() { BATCH } else { 1 };
            let batches =
                family
                    .strengths
                    .par_chunks(size)
                    .enumerate()
                    .map(|(batch, strengths)| {
                        let is_drawn = |case| {
                            draws
                                && index - first_of_kind < DRAWN_SITES
                                && is_spread(batch * size + case, family.strengths.len())
                        };
                        let simulated = simulate(
                            plan,
                            Some(Defect {
                                site: &family.site,
                                found_in: &plan.circuit,
                                strengths,
                            }),
                            is_drawn,
                        )?;
                        Ok(strengths.iter().zip(simulated).map(judge).collect())
                    });
            let batches: Vec<Result<Vec<_>>> = batches.collect();
            Ok(SiteCases {
                defect: family.site.kind,
                site: family.site.name.clone(),
                cases: batches
                    .into_iter()
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect(),
            })
        };
        let sites: Vec<Result<_>> = self.families.par_iter().enumerate().map(site).collect();
        let sweep = DefectSweep {
            sites: sites.into_iter().collect::<Result<_>>()?,
            waveforms: if draws {
                measured_waveforms(plan, nominal)?
            } else {
                Vec::new()
            },
            gate_voltage: plan.circuit.supply().unwrap_or(Process::PUBLISHED.vdd),
            stages: self.stages,
            limits,
        };
        warn_of_unsolved(&sweep, warnings);
        Ok(sweep)
    }
}

/// Whether a case is one of the few, from the first to the last, that stand for all in a figure.
fn is_spread(case: usize, cases: usize) -> bool {
    (0..DRAWN_STRENGTHS).any(|drawn| drawn * (cases - 1) / (DRAWN_STRENGTHS - 1) == case)
}

fn warn_of_unsolved(sweep: &DefectSweep, warnings: &Warnings) {
    let first = sweep.cases().find_map(|(site, case)| match &case.verdict {
        Verdict::Unsolved(reason) => Some(format!(
            "{} at {}: {reason}",
            site.defect.label(&site.site),
            case.stage
        )),
        _ => None,
    });
    if let Some(first) = first {
        let message = format!(
            "{} of the defects were not solved; the first is {first}",
            sweep.unsolved()
        );
        warnings
            .push(Diagnostic::new(message).hint("they count as neither detected nor undetected"));
    }
}

fn simulate(
    plan: &Plan,
    defect: Option<Defect>,
    is_drawn: impl Fn(usize) -> bool,
) -> Result<Vec<Simulated>> {
    // The defect-free run has said whatever is worth a warning.
    let quiet = &Warnings::default();
    if plan.script.is_empty() {
        return on_lanes(plan, defect, is_drawn, quiet);
    }
    let simulated = match Session::run(plan, defect, quiet) {
        Ok(run) => Simulated {
            failure: run
                .analyses
                .iter()
                .find_map(|outcome| outcome.failure().cloned()),
            waveforms: if is_drawn(0) {
                measured_waveforms(plan, &run)?
            } else {
                Vec::new()
            },
            measures: run.measures,
        },
        Err(error) => Simulated {
            failure: Some(error.to_string()),
            ..Simulated::default()
        },
    };
    Ok(vec![simulated])
}

/// Runs the analyses that have a measure.
fn on_lanes(
    plan: &Plan,
    defect: Option<Defect>,
    is_drawn: impl Fn(usize) -> bool,
    quiet: &Warnings,
) -> Result<Vec<Simulated>> {
    let globals = plan.design.globals(&plan.setting.overrides, quiet)?;
    let named: Vec<_> = plan
        .measures
        .iter()
        .flat_map(Measure::terms)
        .flat_map(Named::of_term)
        .collect();
    let simulation = Simulation {
        design: plan.design,
        globals: &globals,
        setting: &plan.setting,
        circuit: &plan.circuit,
        defect,
        recorded: &recorded(&plan.circuit, std::iter::empty(), &named),
        warnings: quiet,
    };
    let count = defect.map_or(1, |defect| defect.strengths.len());
    let mut cases: Vec<(Workspace, Simulated)> = (0..count).map(|_| Default::default()).collect();
    let mut plots: Vec<(Kind, usize)> = Vec::new();
    for analysis in &plan.analyses {
        let kind = analysis.kind();
        if plan.measures.iter().any(|measure| measure.kind == kind) {
            plots.push((kind, plots.len()));
            for ((workspace, case), solved) in cases.iter_mut().zip(simulation.run(analysis)?) {
                case.failure = case.failure.take().or(solved.as_ref().err().cloned());
                workspace.push(kind.word(), solved.ok().map(Arc::new));
            }
        }
    }
    let measured = cases
        .into_iter()
        .enumerate()
        .map(|(index, (mut workspace, mut case))| {
            let readings =
                measure::take_all(&plan.measures, &plots, &mut workspace, &globals, quiet);
            case.measures = readings
                .into_iter()
                .map(|(measure, reading)| (measure.name.clone(), reading))
                .collect();
            if is_drawn(index) {
                case.waveforms = waveforms_in(plan, &Scope::new(&globals, &workspace, quiet));
            }
            case
        });
    Ok(measured.collect())
}

fn measured_waveforms(plan: &Plan, run: &Run) -> Result<Vec<Waveform>> {
    let quiet = &Warnings::default();
    let globals = plan.design.globals(&plan.setting.overrides, quiet)?;
    let mut workspace = Workspace::default();
    for outcome in &run.analyses {
        workspace.push(outcome.kind.word(), outcome.dataset.clone().ok());
    }
    Ok(waveforms_in(plan, &Scope::new(&globals, &workspace, quiet)))
}

/// The signal that each `.measure` card is about, each once, from the last analysis of its kind.
fn waveforms_in(plan: &Plan, scope: &Scope) -> Vec<Waveform> {
    let mut drawn: Vec<(Kind, Waveform)> = Vec::new();
    for measure in plan
        .measures
        .iter()
        .filter(|measure| measure.kind != Kind::Op)
    {
        let Some(signal) = measure.signals().pop() else {
            continue;
        };
        let is_new = drawn
            .iter()
            .all(|(kind, waveform)| *kind != measure.kind || waveform.label != label(signal));
        if is_new && drawn.len() < DRAWN_SIGNALS {
            let plot = scope.workspace.find(measure.kind.word());
            drawn.extend(
                Waveform::of(signal, &Scope { plot, ..*scope })
                    .map(|waveform| (measure.kind, waveform)),
            );
        }
    }
    drawn.into_iter().map(|(_, waveform)| waveform).collect()
}
