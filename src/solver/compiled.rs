//! A batch's circuit, ready to solve: the points that its analyses start from, and its failures in
//! the user's terms.

use super::dc::Series;
use super::failure::{Failure, Place};
use super::lowering::Lowered;
use super::steady::Bias;
use super::system::{Layout, System};
use super::topology::{describe_fed, loop_through};
use super::{Batch, Case, Solution, Spool};
use crate::circuit::{ElementId, Probe};
use crate::devices::{Pair, Signal};
use crate::diagnostic::{Diagnostic, Warnings};
use crate::numeric::sparse::Slot;

/// A floating node beyond this shows only a source's current in the solver's own leak to ground.
const MOST_FLOATING_VOLTS: f64 = 1e3;

/// It serves any number of analyses, whatever cases the batch had.
pub struct Compiled<'a> {
    pub(super) lowered: Lowered<'a>,
    pub(super) system: System,
    pub(super) probes: Vec<Slot>,
    /// Where each point of a transient goes, and the positions that it holds there.
    pub(super) spooled: Option<(&'a Spool, Vec<Slot>)>,
    warnings: Option<&'a Warnings>,
}

impl<'a> Compiled<'a> {
    pub fn new(batch: &Batch<'a>, probes: &[Probe], keep_all_sources: bool) -> Self {
        let lowered = Lowered::new(batch.circuit);
        let mut is_probed = vec![keep_all_sources; batch.circuit.elements().len()];
        for probe in probes {
            if let Probe::Current(element) = probe {
                is_probed[element.index()] = true;
            }
        }
        let layout = Layout::new(&lowered, |source| is_probed[source.index()]);
        let probes = probes
            .iter()
            .map(|&probe| layout.position(lowered.signal(probe)))
            .collect();
        let system = System::compile(&lowered, batch.varied, layout);
        Self {
            lowered,
            system,
            probes,
            spooled: None,
            warnings: batch.warnings,
        }
    }

    pub fn solutions(&self, cases: &[Case]) -> Vec<Result<Solution, Failure>> {
        let signals = &self.system.layout.signals;
        let solution = |all: Vec<f64>| Solution {
            probed: self
                .probes
                .iter()
                .map(|probe| all[signals[probe.index()].0])
                .collect(),
            signals: all,
        };
        let points = self.whole_points(cases, Bias::Dc).into_iter();
        points.map(|point| point.map(solution)).collect()
    }

    /// Each case's operating point, by signal.
    pub(super) fn whole_points(
        &self,
        cases: &[Case],
        bias: Bias,
    ) -> Vec<Result<Vec<f64>, Failure>> {
        let signals = (0..self.lowered.signal_count()).map(Signal);
        let kept: Vec<_> = signals
            .map(|signal| self.system.layout.position(signal))
            .collect();
        let points = self.series(cases, bias, None, &kept).into_iter();
        let vetted = |(point, case): (Result<Vec<f64>, Failure>, &Case)| {
            let point = point?;
            self.refuse_overcharge(&point)?;
            Ok(self.report_balance(point, case, bias))
        };
        points.zip(cases).map(vetted).collect()
    }

    fn refuse_overcharge(&self, point: &[f64]) -> Result<(), Failure> {
        let signals = &self.system.layout.signals;
        let floating = self.system.floating.iter().map(|at| signals[at.index()]);
        let mut overcharged = floating.filter(|node| point[node.0].abs() > MOST_FLOATING_VOLTS);
        match overcharged.find_map(|node| describe_fed(&self.lowered, node)) {
            None => Ok(()),
            Some(fed) => Err(Failure {
                culprit: Some(format!("{fed} and has no DC path to ground,")),
                singular: true,
                place: Place::OperatingPoint,
            }),
        }
    }

    /// Warns of an unstable point, and gives a transient the point that it falls to instead.
    fn report_balance(&self, point: Vec<f64>, case: &Case, bias: Bias) -> Vec<f64> {
        let Some(warnings) = self.warnings else {
            return point;
        };
        let Some(fall) = self.plan(bias, None, &[]).fall_from(case, &point) else {
            return point;
        };
        let signal = self.system.unknowns[fall.node].signal;
        let (node, volts) = (self.lowered.describe(signal), point[signal.0]);
        let (outcome, hint, point) = match bias {
            Bias::Dc => (
                "a real circuit would not stay there".to_owned(),
                "`.nodeset` chooses a state",
                point,
            ),
            Bias::TimeZero(_) => (
                format!(
                    "the transient starts with it at {:.3} V",
                    fall.rest[signal.0]
                ),
                "`.nodeset` chooses a state, and `.ic` can also start on the balance",
                fall.rest,
            ),
        };
        let message = format!(
            "the operating point is unstable: {node} is balanced between two states at \
             {volts:.3} V; {outcome}"
        );
        warnings.push_once(hint.to_owned(), Diagnostic::new(message).hint(hint));
        point
    }

    fn plan<'s>(
        &'s self,
        bias: Bias,
        sweep: Option<(ElementId, &'s [f64])>,
        kept: &'s [Slot],
    ) -> Series<'s> {
        Series {
            system: &self.system,
            circuit: self.lowered.circuit,
            bias,
            sweep,
            kept,
        }
    }

    pub(super) fn series(
        &self,
        cases: &[Case],
        bias: Bias,
        sweep: Option<(ElementId, &[f64])>,
        kept: &[Slot],
    ) -> Vec<Result<Vec<f64>, Failure>> {
        self.plan(bias, sweep, kept)
            .solve(cases)
            .into_iter()
            .map(|points| points.map_err(|failure| self.name(failure)))
            .collect()
    }

    /// The start of a transient with `uic`, by signal: what `.ic` and the devices say, and else zero.
    pub(super) fn initial_conditions(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.lowered.signal_count()];
        for &(node, volts) in &self.lowered.circuit.initial_conditions {
            values[node.index()] = volts;
        }
        for &(Pair { plus, minus }, value) in &self.system.initial_values {
            match plus {
                Signal::GROUND => values[minus.0] = -value,
                _ => values[plus.0] = values[minus.0] + value,
            }
        }
        values[Signal::GROUND.0] = 0.0;
        values
    }

    pub(super) fn name(
        &self,
        Failure {
            culprit,
            singular,
            place,
        }: Failure<usize>,
    ) -> Failure {
        let culprit = culprit.map(|unknown| {
            let signal = self.system.unknowns[unknown].signal;
            let name = self.lowered.describe(signal);
            match singular.then(|| loop_through(&self.lowered, signal)) {
                Some(Some(others)) => format!("{name}, in a loop of no resistance with {others},"),
                _ => name,
            }
        });
        Failure {
            culprit,
            singular,
            place,
        }
    }
}
