//! The interface of a [`General`](super::General) part: inputs to currents and charges, with their slopes.

use std::fmt::Debug;
use std::sync::Arc;

use super::{JunctionLimit, Pair, QuasiStatic};
use crate::numeric::Dual;

pub trait Law: Debug + Send + Sync {
    /// Fills `response`, which starts at zero. It must stay finite at any bias, since Newton's
    /// method passes through absurd ones.
    fn evaluate(&self, inputs: &[f64], moment: Moment, response: &mut Response);

    /// Whether it depends on voltages alone, and bends no more sharply than a junction's current does.
    /// While it is at rest in a large circuit, its tangent then stands in for it.
    fn is_smooth(&self) -> bool {
        false
    }

    /// For a transistor between its inner nodes that is worth tabulating. Its inputs are Vgs, Vds and
    /// Vbs, and each of its flows runs along one of them.
    fn transistor(self: Arc<Self>) -> Option<Arc<dyn QuasiStatic>> {
        None
    }

    /// Whether it is continued beyond where it holds, and so wants to [`inspect`](Self::inspect).
    fn is_partial(&self) -> bool {
        false
    }

    /// Sees the inputs at a solution, as opposed to a trial on the way to one.
    fn inspect(&self, _inputs: &[f64], _time: f64) {}
}

/// A voltage or branch current that a law depends on.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub across: Pair,
    /// Set where a current grows exponentially with this input.
    pub limit: Option<JunctionLimit<f64>>,
    /// Set where Newton's method should move it by volts at most, as a transistor's gate voltage.
    pub damped: bool,
}

impl Input {
    pub fn free(across: Pair) -> Self {
        Self {
            across,
            limit: None,
            damped: false,
        }
    }

    pub fn damped(across: Pair) -> Self {
        Self {
            damped: true,
            ..Self::free(across)
        }
    }

    pub fn junction(across: Pair, limit: JunctionLimit<f64>) -> Self {
        Self {
            limit: Some(limit),
            ..Self::free(across)
        }
    }
}

/// A path of a law, and what it carries.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub path: Pair,
    pub conducts: bool,
    pub stores: bool,
}

impl Flow {
    pub fn current(path: Pair) -> Self {
        Self {
            path,
            conducts: true,
            stores: false,
        }
    }

    pub fn charge(path: Pair) -> Self {
        Self {
            path,
            conducts: false,
            stores: true,
        }
    }

    pub fn both(path: Pair) -> Self {
        Self {
            path,
            conducts: true,
            stores: true,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Moment {
    pub time: f64,
    /// False at an operating point, where charges and capacitances may be left at zero.
    pub needs_charges: bool,
    /// What the law left in [`Response::memory`] at the last accepted point; zero at first.
    pub memory: f64,
}

impl Moment {
    /// For a law that knows no time and has no memory.
    pub const WITH_CHARGES: Self = Self {
        time: 0.0,
        needs_charges: true,
        memory: 0.0,
    };
}

/// What a law gives. A row holds one flow's value, then its slope by each input.
#[derive(Clone, Debug, Default)]
pub struct Response {
    row_length: usize,
    currents: Vec<f64>,
    charges: Vec<f64>,
    pub capacitances: Vec<f64>,
    /// One number carried to the next point, such as the state of a switch.
    pub memory: f64,
}

impl Response {
    /// Sets everything to zero, for a law of this shape.
    pub fn reset(&mut self, inputs: usize, flows: usize, capacitors: usize) {
        self.row_length = inputs + 1;
        self.memory = 0.0;
        let rows = flows * self.row_length;
        for (list, length) in [
            (&mut self.currents, rows),
            (&mut self.charges, rows),
            (&mut self.capacitances, capacitors),
        ] {
            list.clear();
            list.resize(length, 0.0);
        }
    }

    pub fn current(&self, flow: usize) -> &[f64] {
        &self.currents[flow * self.row_length..][..self.row_length]
    }

    pub fn charge(&self, flow: usize) -> &[f64] {
        &self.charges[flow * self.row_length..][..self.row_length]
    }

    pub fn current_mut(&mut self, flow: usize) -> &mut [f64] {
        &mut self.currents[flow * self.row_length..][..self.row_length]
    }

    pub fn charge_mut(&mut self, flow: usize) -> &mut [f64] {
        &mut self.charges[flow * self.row_length..][..self.row_length]
    }

    /// Sets a current whose variables are the law's first `N` inputs.
    pub fn set_current<const N: usize>(&mut self, flow: usize, current: Dual<f64, N>) {
        fill(self.current_mut(flow), current);
    }

    /// Sets a charge whose variables are the law's first `N` inputs.
    pub fn set_charge<const N: usize>(&mut self, flow: usize, charge: Dual<f64, N>) {
        fill(self.charge_mut(flow), charge);
    }
}

fn fill<const N: usize>(row: &mut [f64], dual: Dual<f64, N>) {
    row[0] = dual.value;
    row[1..=N].copy_from_slice(&dual.slopes);
}
