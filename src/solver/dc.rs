//! Operating points and DC sweeps of a batch: in lanes first, then alone for those that failed.

use super::Case;
use super::balance::Fall;
use super::failure::{Failure, Place};
use super::steady::{Bias, Steady};
use super::system::System;
use crate::circuit::{Circuit, ElementId};
use crate::numeric::sparse::Slot;
use crate::numeric::{InstructionSet, LaneJob, Lanes, Mask};

/// A series of operating points, each starting from the last.
#[derive(Clone, Copy)]
pub struct Series<'a> {
    pub system: &'a System,
    pub circuit: &'a Circuit,
    pub bias: Bias,
    /// A source and its values. Without it the series has one point.
    pub sweep: Option<(ElementId, &'a [f64])>,
    /// The positions whose values are kept at each point.
    pub kept: &'a [Slot],
}

impl<'a> Series<'a> {
    /// For each case, the kept values of one point after another.
    pub fn solve(self, cases: &'a [Case<'a>]) -> Vec<Result<Vec<f64>, Failure<usize>>> {
        let mut solved = vec![None; cases.len()];
        if let Some(set) = InstructionSet::chosen().filter(|_| cases.len() > 1) {
            set.run(InLanes {
                series: self,
                cases,
                solved: &mut solved,
            });
        }
        let finish =
            |(solved, case): (Option<_>, _)| solved.map_or_else(|| self.solve_alone(case), Ok);
        solved.into_iter().zip(cases).map(finish).collect()
    }

    fn solve_alone(self, case: &'a Case<'a>) -> Result<Vec<f64>, Failure<usize>> {
        let mut steady = Steady::new(self.system, 0.0);
        steady.load(0, case, case.start, self.bias);
        let mut collected = Vec::new();
        for point in 0..self.points() {
            let place = self.set_point(&mut steady, point);
            if point == 0 && self.hold_guesses(&mut steady) {
                steady.converge_with_aids();
            }
            self.hold_conditions(&mut steady);
            if !if point == 0 {
                steady.converge_with_aids()
            } else {
                steady.converge_nearby()
            } {
                return Err(steady.newton.failure(0, place));
            }
            self.keep(&steady, 0, &mut collected);
        }
        Ok(collected)
    }

    /// Where a case goes from its operating point, given by signal, if that is unstable.
    pub fn fall_from(self, case: &'a Case<'a>, point: &[f64]) -> Option<Fall> {
        let mut steady = Steady::new(self.system, 0.0);
        steady.load(0, case, point, self.bias);
        self.hold_conditions(&mut steady);
        steady.fall_from(point)
    }

    fn keep<T: Lanes>(self, steady: &Steady<T>, lane: usize, collected: &mut Vec<f64>) {
        let values = &steady.newton.equations.values;
        steady.newton.equations.inspect(lane, 0.0);
        collected.extend(
            self.kept
                .iter()
                .map(|position| values[position.index()].get(lane)),
        );
    }

    fn points(self) -> usize {
        self.sweep.map_or(1, |(_, values)| values.len())
    }

    fn set_point<T: Lanes>(self, steady: &mut Steady<T>, point: usize) -> Place {
        let Some((source, values)) = self.sweep else {
            return Place::OperatingPoint;
        };
        let equations = &mut steady.newton.equations;
        for (stamp, value) in self.system.sources.iter().zip(&mut equations.source_values) {
            if stamp.element == source {
                *value = value.like(values[point]);
            }
        }
        Place::Sweep(values[point])
    }

    /// Holds the `.nodeset` nodes for a first solve, if there are any. `.ic` serves as a guess
    /// wherever it is not a condition.
    fn hold_guesses<T: Lanes>(self, steady: &mut Steady<T>) -> bool {
        let Circuit {
            guesses,
            initial_conditions,
            ..
        } = self.circuit;
        let is_needed = !guesses.is_empty()
            || (matches!(self.bias, Bias::Dc) && !initial_conditions.is_empty());
        if is_needed {
            steady.hold(guesses.iter().chain(initial_conditions));
        }
        is_needed
    }

    fn hold_conditions<T: Lanes>(self, steady: &mut Steady<T>) {
        match self.bias {
            Bias::Dc => steady.hold([]),
            Bias::TimeZero(_) => steady.hold(&self.circuit.initial_conditions),
        }
    }
}

struct InLanes<'a, 's> {
    series: Series<'a>,
    cases: &'a [Case<'a>],
    solved: &'s mut [Option<Vec<f64>>],
}

impl LaneJob for InLanes<'_, '_> {
    fn run<T: Lanes>(self, zero: T) {
        let series = self.series;
        let mut steady = Steady::new(series.system, zero);
        for (cases, solved) in self
            .cases
            .chunks(T::COUNT)
            .zip(self.solved.chunks_mut(T::COUNT))
        {
            let mut in_use = zero;
            for (lane, case) in cases.iter().enumerate() {
                steady.load(lane, case, case.start, series.bias);
                in_use.set(lane, 1.0);
            }
            let mut collected = vec![Vec::new(); cases.len()];
            let mut lanes = in_use.above(zero);
            for point in 0..series.points() {
                series.set_point(&mut steady, point);
                if point == 0 && series.hold_guesses(&mut steady) {
                    lanes = steady.converge(lanes);
                }
                series.hold_conditions(&mut steady);
                lanes = steady.converge(lanes);
                for lane in lanes.lanes() {
                    series.keep(&steady, lane, &mut collected[lane]);
                }
            }
            for lane in lanes.lanes() {
                solved[lane] = Some(std::mem::take(&mut collected[lane]));
            }
        }
    }
}
