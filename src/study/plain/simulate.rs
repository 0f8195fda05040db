//! One analysis of a circuit, or of each strength of one defect in it, to datasets.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::analysis::{Analysis, Kind, Task};
use super::dataset::{Axis, Dataset};
use super::points::{Spacing, Sweep};
use super::quantity::{Named, Quantity};
use super::setting::{Setting, Target};
use super::trial::{Defect, Trial};
use super::vector::Unit;
use crate::circuit::{Circuit, Design, Globals};
use crate::devices::Device;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::solver::{Failure, Spool, Trace, Transient};

/// A dataset, or why the solver found none.
pub type Solved = Result<Dataset, String>;

pub struct Simulation<'a> {
    pub design: &'a Design,
    pub globals: &'a Globals<'a>,
    pub setting: &'a Setting,
    /// As the setting makes it, without the defect.
    pub circuit: &'a Arc<Circuit>,
    pub defect: Option<Defect<'a>>,
    pub recorded: &'a [Quantity],
    pub warnings: &'a Warnings,
}

/// The quantities that the circuit has among `named`, after `first`, each once.
pub fn recorded<'n>(
    circuit: &Circuit,
    first: impl Iterator<Item = Quantity>,
    named: impl IntoIterator<Item = &'n Named>,
) -> Vec<Quantity> {
    let mut seen = HashSet::from([Quantity::Voltage(crate::circuit::NodeId::GROUND)]);
    let all = first.chain(named.into_iter().filter_map(|named| named.find(circuit)));
    all.filter(|&quantity| seen.insert(quantity)).collect()
}

impl Simulation<'_> {
    /// One result for each strength, or one in all without a defect.
    pub fn run(&self, analysis: &Analysis) -> Result<Vec<Solved>> {
        let kind = analysis.kind();
        match &analysis.task {
            Task::Op => {
                let points = self.trial(self.circuit, false)?.operating_points();
                Ok(each(points, |point| {
                    let columns = point.into_iter().map(|value| vec![value]);
                    self.dataset(kind, Axis::new("", vec![0.0], Unit::Unknown), columns)
                }))
            }
            Task::Dc { inner, outer } => self
                .dc(inner, outer.as_ref())
                .map_err(|error| error.or_at(&analysis.span, "in this sweep")),
            Task::Ac {
                spacing,
                frequencies,
                ..
            } => {
                let traces = self.trial(self.circuit, false)?.ac_sweeps(frequencies);
                Ok(each(traces, |trace| {
                    let mut axis = Axis::new("frequency", trace.axis, Unit::Hertz);
                    axis.logarithmic = *spacing != Spacing::Linear;
                    self.dataset(kind, axis, trace.columns)
                }))
            }
            Task::Tran(transient) => {
                let trial = self.trial(self.circuit, transient.skip_operating_point)?;
                let traces = trial.transients(transient);
                Ok(each(traces, |trace| self.over_time(transient, trace)))
            }
        }
    }

    /// A transient without the defect. `all` goes to the spool, and must hold what is recorded.
    pub fn spooled(
        &self,
        transient: &Transient,
        all: &[Quantity],
        spool: &Spool,
    ) -> Result<Vec<Solved>> {
        let places: HashMap<_, _> = all.iter().zip(0..).collect();
        let held = self.recorded.iter().filter_map(|held| places.get(held));
        let held: Vec<_> = held.copied().collect();
        let whole = Simulation {
            recorded: all,
            ..*self
        };
        let trial = whole.trial(self.circuit, transient.skip_operating_point)?;
        let traces = trial.spooled_transient(transient, &held, spool);
        Ok(each(traces, |(trace, rows)| {
            let mut dataset = self.over_time(transient, trace);
            dataset.spooled = Some((all.to_vec(), rows));
            dataset
        }))
    }

    fn over_time(&self, transient: &Transient, trace: Trace) -> Dataset {
        let axis = Axis::new("time", trace.axis, Unit::Second);
        let mut dataset = self.dataset(Kind::Tran, axis, trace.columns);
        (dataset.corners, dataset.print_step) = (trace.corners, Some(transient.step));
        dataset
    }

    /// A dataset of the right shape with no solving, on which names and expressions can be tried.
    pub fn blank(&self, analysis: &Analysis) -> Result<Dataset> {
        let axis = |name: &str| Axis::new(name, vec![1.0, 2.0], Unit::Unknown);
        let swept = |sweep| Ok(axis(self.target(sweep)?.name()));
        let (axis, outer): (_, Option<Result<Axis>>) = match &analysis.task {
            Task::Op => (Axis::new("", vec![0.0], Unit::Unknown), None),
            Task::Dc { inner, outer } => (swept(inner)?, outer.as_ref().map(swept)),
            Task::Ac { .. } => (axis("frequency"), None),
            Task::Tran(_) => (axis("time"), None),
        };
        let column = vec![f64::NAN; axis.values.length()];
        let mut dataset = self.dataset(analysis.kind(), axis, std::iter::repeat(column));
        dataset.outer = outer.transpose()?;
        Ok(dataset)
    }

    fn target(&self, sweep: &Sweep) -> Result<Target> {
        Target::of(sweep, Some(self.circuit), self.globals)
    }

    /// The solver sweeps a source by itself. Anything else makes a new circuit for each value.
    fn dc(&self, inner: &Sweep, outer: Option<&Sweep>) -> Result<Vec<Solved>> {
        let (target, outer_target) = (
            self.target(inner)?,
            outer.map(|sweep| self.target(sweep)).transpose()?,
        );
        let cases = self.defect.map_or(1, |defect| defect.strengths.len());
        let mut sweeps = Sweeps(vec![Ok(vec![Vec::new(); self.recorded.len()]); cases]);
        let mut setting = self.setting.clone();
        let outer_values = outer.map_or(&[0.0][..], |outer| &outer.values);
        for &outer_value in outer_values {
            let (mut place, mut changed) = (String::new(), None);
            if let Some(outer_target) = &outer_target {
                outer_target.set(outer_value, &mut setting.overrides);
                place = format!(", with {} = {outer_value}", outer_target.name());
                changed = Some(self.changed_circuit(&setting)?);
            }
            let circuit = changed.as_ref().unwrap_or(self.circuit);
            let source = circuit.find_element(target.name()).filter(|&id| {
                let is_source = matches!(
                    circuit[id].device,
                    Device::VoltageSource(_) | Device::CurrentSource(_)
                );
                is_source && matches!(target, Target::Element(_))
            });
            if let Some(source) = source {
                let traces = self.trial(circuit, false)?.dc_sweeps(source, &inner.values);
                sweeps.extend(traces, &place, |trace| trace.columns);
                continue;
            }
            for &value in &inner.values {
                target.set(value, &mut setting.overrides);
                let circuit = self.changed_circuit(&setting)?;
                let points = self.trial(&circuit, false)?.operating_points();
                let place = format!(", with {} = {value}{place}", target.name());
                sweeps.extend(points, &place, |point| {
                    point.into_iter().map(|value| vec![value]).collect()
                });
            }
        }
        let mut axis = Axis::new(
            target.name(),
            inner.values.repeat(outer_values.len()),
            target.unit(),
        );
        axis.logarithmic = matches!(inner.spacing, Some(Spacing::Decade | Spacing::Octave));
        let outer = outer_target
            .map(|target| Axis::new(target.name(), outer_values.to_vec(), target.unit()));
        let dataset = |columns| {
            let mut dataset = self.dataset(Kind::Dc, axis.clone(), columns);
            dataset.outer.clone_from(&outer);
            dataset
        };
        Ok(sweeps
            .0
            .into_iter()
            .map(|columns| columns.map(dataset))
            .collect())
    }

    fn changed_circuit(&self, setting: &Setting) -> Result<Circuit> {
        let circuit = setting.circuit(self.design, self.warnings)?;
        fn names(circuit: &Circuit) -> impl Iterator<Item = &str> {
            let nodes = circuit.nodes().map(|node| circuit.node_name(node));
            nodes.chain(circuit.elements().map(|(_, element)| element.name.as_str()))
        }
        if names(&circuit).eq(names(self.circuit)) {
            Ok(circuit)
        } else {
            Err(
                Diagnostic::new("a DC sweep changes which elements the circuit has")
                    .hint("use `.step` for a parameter that `.if` tests"),
            )
        }
    }

    fn trial(&self, circuit: &Circuit, starts_from_conditions: bool) -> Result<Trial<'_>> {
        let probe = |circuit: &mut Circuit| {
            let probe = |quantity: &Quantity| quantity.probe(circuit, starts_from_conditions);
            self.recorded.iter().map(probe).collect()
        };
        Trial::new(
            circuit,
            self.defect,
            probe,
            self.setting.options,
            self.warnings,
        )
    }

    fn dataset(
        &self,
        kind: Kind,
        axis: Axis,
        columns: impl IntoIterator<Item = impl Into<super::vector::Values>>,
    ) -> Dataset {
        Dataset::new(
            kind,
            axis,
            self.circuit,
            self.recorded.iter().copied().zip(columns),
        )
    }
}

fn each<T>(results: Vec<Result<T, Failure>>, dataset: impl Fn(T) -> Dataset) -> Vec<Solved> {
    let solved =
        |result: Result<T, Failure>| result.map(&dataset).map_err(|failure| failure.to_string());
    results.into_iter().map(solved).collect()
}

/// The columns of each case so far, or its first failure.
struct Sweeps(Vec<Result<Vec<Vec<f64>>, String>>);

impl Sweeps {
    fn extend<T>(
        &mut self,
        results: Vec<Result<T, Failure>>,
        place: &str,
        columns: impl Fn(T) -> Vec<Vec<f64>>,
    ) {
        for (sweep, result) in self.0.iter_mut().zip(results) {
            match (sweep.as_mut(), result) {
                (Ok(sweep), Ok(part)) => {
                    for (column, more) in sweep.iter_mut().zip(columns(part)) {
                        column.extend(more);
                    }
                }
                (Ok(_), Err(failure)) => *sweep = Err(format!("{failure}{place}")),
                (Err(_), _) => {}
            }
        }
    }
}
