//! The operating point: Newton's method with no charge moving, in all lanes at once.

use super::Case;
use super::equations::{Equations, Start};
use super::newton::Newton;
use super::system::System;
use crate::circuit::NodeId;
use crate::devices::{Signal, TimeScale};
use crate::numeric::{Lanes, Latch, Mask, vectorized};

const MOST_ITERATIONS: usize = 100;
/// The last correction is applied too, so the error that is left is about the square of these.
const RELATIVE_TOLERANCE: f64 = 1e-6;
const VOLTAGE_TOLERANCE: f64 = 1e-6;
/// A table's single precision, times the gain of a few stages, keeps corrections above the usual one.
const TABLE_VOLTAGE_TOLERANCE: f64 = 1e-4;
const CURRENT_TOLERANCE: f64 = 1e-12;
/// What ties a node to its `.ic` or `.nodeset` value.
const HOLD_CONDUCTANCE: f64 = 1e6;
/// What ties a node with no DC path to ground.
const LEAK_CONDUCTANCE: f64 = 1e-12;

/// Which value a source takes.
#[derive(Clone, Copy)]
pub enum Bias {
    Dc,
    /// Its waveform's, before a transient.
    TimeZero(TimeScale),
}

pub struct Steady<'a, T> {
    pub newton: Newton<'a, T>,
    /// A conductance from every node to its value in `anchors`, as an aid to convergence.
    pub shunt: f64,
    pub anchors: Vec<T>,
    /// Unknowns that are held, with their values.
    holds: Vec<(usize, f64)>,
    /// Unknowns that some case holds.
    own_holds: Vec<OwnHold<T>>,
}

struct OwnHold<T> {
    position: usize,
    /// Zero in the lanes that leave it free.
    conductance: T,
    volts: T,
}

impl<'a, T: Lanes> Steady<'a, T> {
    pub fn new(system: &'a System, zero: T) -> Self {
        let anchors = vec![zero; system.unknowns.len()];
        Self {
            newton: Newton::new(Equations::new(system, 0.0, zero)),
            shunt: 0.0,
            anchors,
            holds: Vec::new(),
            own_holds: Vec::new(),
        }
    }

    pub fn load(&mut self, lane: usize, case: &Case<'a>, guess: &[f64], bias: Bias) {
        let equations = &mut self.newton.equations;
        equations.load(lane, &case.devices);
        equations.start(lane, guess, Start::Guess);
        for (value, sources) in equations.source_values.iter_mut().zip(&equations.sources) {
            let level = match bias {
                Bias::Dc => sources[lane].dc_value(),
                Bias::TimeZero(scale) => sources[lane].piece(0.0, scale).value,
            };
            value.set(lane, level);
        }
        self.load_holds(lane, case.held);
    }

    fn load_holds(&mut self, lane: usize, held: &[(NodeId, f64)]) {
        for hold in &mut self.own_holds {
            hold.conductance.set(lane, 0.0);
        }
        let zero = self.newton.equations.zero;
        for &(node, volts) in held {
            let Some(position) = self.free_position(node) else {
                continue;
            };
            let known = self
                .own_holds
                .iter()
                .position(|hold| hold.position == position);
            let index = known.unwrap_or_else(|| {
                self.own_holds.push(OwnHold {
                    position,
                    conductance: zero,
                    volts: zero,
                });
                self.own_holds.len() - 1
            });
            self.own_holds[index]
                .conductance
                .set(lane, HOLD_CONDUCTANCE);
            self.own_holds[index].volts.set(lane, volts);
            self.newton.equations.values[position].set(lane, volts);
        }
    }

    /// `None` for a node that sources fix.
    fn free_position(&self, node: NodeId) -> Option<usize> {
        let system = self.newton.equations.system;
        let position = system.layout.position(Signal(node.index())).index();
        let unknown = system.unknowns.get(position)?;
        (!unknown.is_pinned).then_some(position)
    }

    /// Holds these nodes from now on, and no others. A node that sources fix cannot be held.
    pub fn hold<'n>(&mut self, nodes: impl IntoIterator<Item = &'n (NodeId, f64)>) {
        self.holds.clear();
        for &(node, volts) in nodes {
            if let Some(position) = self.free_position(node) {
                self.holds.push((position, volts));
                let equations = &mut self.newton.equations;
                equations.values[position] = equations.zero.like(volts);
            }
        }
        // The last value given to a node stands.
        self.holds.reverse();
        self.holds.sort_by_key(|&(position, _)| position);
        self.holds.dedup_by_key(|&mut (position, _)| position);
    }

    /// Iterates on these lanes, and returns those that converged. Each stops as soon as it has, so
    /// that its result does not depend on its neighbours.
    pub fn converge(&mut self, lanes: T::Mask) -> T::Mask {
        self.converge_within(MOST_ITERATIONS, lanes)
    }

    pub fn converge_within(&mut self, iterations: usize, lanes: T::Mask) -> T::Mask {
        vectorized!(self.newton.equations.zero, {
            let mut converged = self.newton.equations.zero.no_lanes();
            let mut moving = lanes;
            self.newton.restart(lanes);
            for _ in 0..iterations {
                if !moving.any() {
                    break;
                }
                let (sound, settled) = self.iterate(moving);
                self.newton
                    .equations
                    .accept(Latch::new(moving & settled, self.newton.equations.zero));
                converged = converged | (moving & settled);
                moving = moving & sound & !settled;
            }
            converged
        })
    }

    /// Returns the lanes that can go on, and those of them that need not.
    #[inline(always)]
    fn iterate(&mut self, moving: T::Mask) -> (T::Mask, T::Mask) {
        let zero = self.newton.equations.zero;
        let limited = self.newton.equations.evaluate::<false>(zero, moving);
        self.add_ties();
        let mut sound = self.newton.solve(None, moving);
        let cut = self.newton.advance(moving & sound);

        let mut settled = !limited & !cut;
        let Newton {
            equations,
            correction,
            ..
        } = &self.newton;
        for ((unknown, value), correction) in equations
            .system
            .unknowns
            .iter()
            .zip(&equations.values)
            .zip(correction)
        {
            sound = sound & value.abs().below(zero.like(f64::MAX));
            if !unknown.is_current || unknown.is_nonlinear {
                let floor = if unknown.is_current {
                    CURRENT_TOLERANCE
                } else if equations.system.has_tables() {
                    TABLE_VOLTAGE_TOLERANCE
                } else {
                    VOLTAGE_TOLERANCE
                };
                settled = settled
                    & correction
                        .abs()
                        .below(value.abs() * RELATIVE_TOLERANCE + floor);
            }
        }
        (sound, sound & settled)
    }

    #[inline(always)]
    fn add_ties(&mut self) {
        let zero = self.newton.equations.zero;
        let system = self.newton.equations.system;
        for node in &system.floating {
            self.tie(node.index(), zero.like(LEAK_CONDUCTANCE), zero);
        }
        for index in 0..self.holds.len() {
            let (position, volts) = self.holds[index];
            self.tie(position, zero.like(HOLD_CONDUCTANCE), zero.like(volts));
        }
        for index in 0..self.own_holds.len() {
            let OwnHold {
                position,
                conductance,
                volts,
            } = self.own_holds[index];
            self.tie(position, conductance, volts);
        }
        if self.shunt > 0.0 {
            for (position, unknown) in system.unknowns.iter().enumerate() {
                if !unknown.is_current {
                    self.tie(position, zero.like(self.shunt), self.anchors[position]);
                }
            }
        }
    }

    #[inline(always)]
    fn tie(&mut self, position: usize, conductance: T, anchor: T) {
        let equations = &mut self.newton.equations;
        let Some(unknown) = equations.system.unknowns.get(position) else {
            return;
        };
        let current = &mut equations.sums.current[position];
        *current = *current + (equations.values[position] - anchor) * conductance;
        unknown
            .diagonal
            .add(&mut equations.sums.conductance, conductance);
    }
}
