//! Find an operating point that is balanced between two states, as a latch at mid-supply is, and
//! the state that it falls into.
//!
//! Such a point solves the equations, but no real circuit stays on it. Its sign is a node of
//! negative resistance. Some stable circuits have one too, so a push decides.

use super::equations::Start;
use super::steady::Steady;

/// In volts: enough to tip a balance, and too little to upset a stable state.
const PUSH: f64 = 0.01;
/// A circuit has fallen if a node ends this far away.
const FALL: f64 = 10.0 * PUSH;
/// Ties that loosen faster let Newton's method find its way back to the balance.
const LOOSENING: f64 = 0.8;
/// One latch that falls can leave the next balanced.
const MOST_PUSHES: usize = 8;

pub struct Fall {
    /// An unknown that was in the balance.
    pub node: usize,
    /// Where the circuit comes to rest, by signal.
    pub rest: Vec<f64>,
}

impl Steady<'_, f64> {
    /// `point` is a solution, by signal.
    pub fn fall_from(&mut self, point: &[f64]) -> Option<Fall> {
        let mut fall = self.push(point)?;
        for _ in 1..MOST_PUSHES {
            match self.push(&fall.rest) {
                Some(further) => fall.rest = further.rest,
                None => break,
            }
        }
        Some(fall)
    }

    fn push(&mut self, point: &[f64]) -> Option<Fall> {
        // One iteration at a solution leaves its matrix factored.
        self.newton.equations.start(0, point, Start::Solution);
        self.converge_within(1, true);
        let mut nodes = self.newton.negative_pivots(0);
        nodes.retain(|&node| self.newton.resistance_at(node) < 0.0);
        if nodes.is_empty() {
            return None;
        }

        let unknowns = &self.newton.equations.system.unknowns;
        let signal = |node: usize| unknowns[node].signal.0;
        let mut pushed = point.to_vec();
        for &node in &nodes {
            pushed[signal(node)] += PUSH;
        }
        if !self.relax_by(LOOSENING, &pushed) {
            return None;
        }
        let rest = self.newton.equations.read(0);
        let has_fallen = |&node: &usize| (rest[signal(node)] - point[signal(node)]).abs() > FALL;
        // A base that is pushed hardly moves when its latch falls, but the collectors do.
        let others = (0..unknowns.len()).filter(|&node| !unknowns[node].is_current);
        let node = nodes.into_iter().chain(others).find(has_fallen)?;
        Some(Fall { node, rest })
    }
}
