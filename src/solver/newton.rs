//! One iteration of Newton's method in every lane: solve the linearised equations, and move.
//!
//! An analysis evaluates the equations, adds its own terms to the currents and conductances, and
//! calls [`Newton::solve`] and [`Newton::advance`].

use std::borrow::Cow;

use super::equations::Equations;
use super::failure::{Failure, Place};
use crate::numeric::sparse::{Pivoting, Plan, choose_pivots};
use crate::numeric::{Lanes, Mask, vectorized};

/// Multipliers beyond this leave too few digits in the solution.
const LARGEST_GROWTH: f64 = 1e12;
/// How far a transistor's terminal may move in the first iteration, in volts.
const FIRST_REACH: f64 = 0.6;

pub struct Newton<'a, T> {
    pub equations: Equations<'a, T>,
    /// By unknown: what the last solve would subtract from it.
    pub correction: Vec<T>,
    /// The unknown whose column was empty, if the last matrix was singular.
    singular: Option<usize>,
    plan: Option<Cow<'a, Plan>>,
    pivoting: Pivoting,
    factors: Vec<T>,
    /// By unknown: how far it may move, signed as its last move that was cut short.
    reach: Vec<T>,
    reach_changed: bool,
}

impl<'a, T: Lanes> Newton<'a, T> {
    pub fn new(equations: Equations<'a, T>) -> Self {
        let Equations { system, zero, .. } = equations;
        let slots = system
            .plan
            .as_ref()
            .map_or(system.pattern.len(), Plan::slots);
        Self {
            equations,
            correction: vec![zero; system.unknowns.len()],
            singular: None,
            plan: system.plan.as_ref().map(Cow::Borrowed),
            pivoting: Pivoting::Sparse,
            factors: vec![zero; slots],
            reach: vec![zero.like(FIRST_REACH); system.unknowns.len()],
            reach_changed: false,
        }
    }

    /// Solves (conductance + `weight`·capacitance)·correction = current, using up the currents.
    /// Returns the lanes whose solution can be trusted. A case that runs alone gets new pivots when
    /// the old ones fail, if its solution is `needed`.
    #[inline(always)]
    pub fn solve(&mut self, weight: Option<T>, needed: T::Mask) -> T::Mask {
        vectorized!(self.equations.zero, self.factor_and_solve(weight, needed))
    }

    #[inline(always)]
    fn factor_and_solve(&mut self, weight: Option<T>, needed: T::Mask) -> T::Mask {
        let mut sound = self.factor(weight);
        if T::COUNT == 1 && (needed & !sound).any() {
            self.fill_matrix(weight);
            self.choose_new_pivots();
            sound = self.factor(weight);
        }
        if let Some(plan) = &self.plan {
            plan.solve(
                &self.factors,
                &mut self.equations.sums.current,
                &mut self.correction,
            );
        }
        sound
    }

    /// Has the next solve choose its pivots anew. Only for one lane.
    pub fn pivot_again(&mut self, pivoting: Pivoting) {
        (self.plan, self.pivoting) = (None, pivoting);
    }

    /// Moves the `moving` lanes. Returns those in which a terminal was stopped short.
    #[inline(always)]
    pub fn advance(&mut self, moving: T::Mask) -> T::Mask {
        let zero = self.equations.zero.like(0.0);
        let mut any_cut = zero.no_lanes();
        let unknowns = self
            .equations
            .system
            .unknowns
            .iter()
            .zip(&mut self.equations.values);
        for (((unknown, value), reach), correction) in
            unknowns.zip(&mut self.reach).zip(&mut self.correction)
        {
            let mut change = T::select(moving, *correction, zero);
            *correction = change;
            let cut = change.abs().above(reach.abs());
            if unknown.is_damped && cut.any() {
                // Halving at each reversal breaks the cycles that a fixed limit falls into.
                let factor = T::select(
                    (change * *reach).below(zero),
                    zero.like(-0.5),
                    zero.like(1.25),
                );
                *reach = T::select(cut, *reach * factor, *reach);
                change = T::select(cut & change.abs().above(reach.abs()), *reach, change);
                any_cut = any_cut | cut;
                self.reach_changed = true;
            }
            *value = *value - change;
        }
        any_cut
    }

    /// Forgets the moves made so far, in lanes that start on a new point.
    #[inline(always)]
    pub fn restart(&mut self, lanes: T::Mask) {
        if !self.reach_changed {
            return;
        }
        let first = self.equations.zero.like(FIRST_REACH);
        self.reach_changed = false;
        for reach in &mut self.reach {
            *reach = T::select(lanes, first, *reach);
            self.reach_changed |= (reach.below(first) | reach.above(first)).any();
        }
    }

    /// The nodes that drew less current as they rose, when the last matrix was eliminated.
    pub fn negative_pivots(&self, lane: usize) -> Vec<usize> {
        let unknowns = &self.equations.system.unknowns;
        let is_negative = |&index: &usize| {
            let unknown = &unknowns[index];
            let inverse = self.factors.get(unknown.diagonal.index());
            !unknown.is_current
                && !unknown.is_pinned
                && inverse.is_some_and(|inverse| inverse.get(lane) < 0.0)
        };
        (0..unknowns.len()).filter(is_negative).collect()
    }

    /// The volts by which a current of one ampere into a node raises it, by the last matrix.
    pub fn resistance_at(&mut self, node: usize) -> T {
        let zero = self.equations.zero;
        let currents = &mut self.equations.sums.current;
        currents.fill(zero);
        currents[node] = zero.like(1.0);
        match &self.plan {
            Some(plan) => plan.solve(&self.factors, currents, &mut self.correction),
            None => return zero,
        }
        self.correction[node]
    }

    /// Blames the unknown that was furthest from settling in a lane.
    pub fn failure(&self, lane: usize, place: Place) -> Failure<usize> {
        let unknowns = &self.equations.system.unknowns;
        let unrest = |index: usize| {
            (
                !unknowns[index].is_current,
                self.correction[index].get(lane).abs(),
            )
        };
        let worst = (0..unknowns.len()).max_by(|&a, &b| {
            let (a, b) = (unrest(a), unrest(b));
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        });
        Failure {
            culprit: self.singular.or(worst),
            singular: self.singular.is_some(),
            place,
        }
    }

    #[inline(always)]
    fn factor(&mut self, weight: Option<T>) -> T::Mask {
        self.fill_matrix(weight);
        let zero = self.equations.zero;
        match &self.plan {
            Some(plan) => plan
                .factor(&mut self.factors, zero)
                .below(zero.like(LARGEST_GROWTH)),
            None => zero.no_lanes(),
        }
    }

    #[inline(always)]
    fn fill_matrix(&mut self, weight: Option<T>) {
        let sums = &self.equations.sums;
        let (entries, fill) = self.factors.split_at_mut(sums.conductance.len());
        match weight {
            Some(weight) => {
                for ((entry, &conductance), &capacitance) in entries
                    .iter_mut()
                    .zip(&sums.conductance)
                    .zip(&sums.capacitance)
                {
                    *entry = conductance + capacitance * weight;
                }
            }
            None => entries.copy_from_slice(&sums.conductance),
        }
        fill.fill(self.equations.zero);
    }

    #[cold]
    fn choose_new_pivots(&mut self) {
        let values: Vec<_> = self.factors.iter().map(|value| value.get(0)).collect();
        self.singular = None;
        if !values.iter().all(|value| value.is_finite()) {
            return;
        }
        match choose_pivots(&self.equations.system.pattern, &values, self.pivoting) {
            Ok(plan) => {
                self.factors.resize(plan.slots(), self.equations.zero);
                self.plan = Some(Cow::Owned(plan));
            }
            Err(singular) => self.singular = Some(singular.column),
        }
    }
}
