//! Lead one case to an operating point that Newton's method does not reach directly, through a
//! series of easier circuits.

use super::equations::Start;
use super::steady::Steady;
use crate::numeric::sparse::Pivoting;

const MOST_STAGES: usize = 300;
const LARGEST_SHUNT: f64 = 1e-2;
const SMALLEST_SHUNT: f64 = 1e-13;
/// A stage of relaxation that takes more is cheaper done again with tighter ties.
const MOST_RELAXING_ITERATIONS: usize = 15;

impl Steady<'_, f64> {
    /// Converges from the present values by whatever means it takes.
    pub fn converge_with_aids(&mut self) -> bool {
        let start = self.newton.equations.read(0);
        self.converge(true)
            || self.step_gmin(&start)
            || self.step_sources()
            || self.step_gmin_stably(&start)
            || self.relax(&start)
    }

    /// Converges from a solution of a nearby circuit. Where that branch of solutions ends, as in a
    /// Schmitt trigger, it follows the circuit to where it would really go.
    pub fn converge_nearby(&mut self) -> bool {
        let start = self.newton.equations.read(0);
        self.converge(true) || self.relax(&start) || self.step_gmin(&start) || self.step_sources()
    }

    /// Shunts every node to ground, and shrinks the shunt to nothing.
    fn step_gmin(&mut self, start: &[f64]) -> bool {
        self.shrink_shunt(start, |_| ())
    }

    /// The same with stable pivots, which a long ring oscillator needs at its balance.
    fn step_gmin_stably(&mut self, start: &[f64]) -> bool {
        let solved = self.shrink_shunt(start, |steady| steady.newton.pivot_again(Pivoting::Stable));
        if !solved {
            self.newton.pivot_again(Pivoting::Sparse);
        }
        solved
    }

    fn shrink_shunt(&mut self, start: &[f64], before_stage: impl Fn(&mut Self)) -> bool {
        self.anchors.fill(0.0);
        let solved = self.follow(start, |steady, progress| {
            before_stage(steady);
            let shunt = LARGEST_SHUNT * (SMALLEST_SHUNT / LARGEST_SHUNT).powf(progress);
            steady.shunt = if progress < 1.0 { shunt } else { 0.0 };
        });
        self.shunt = 0.0;
        solved
    }

    /// Raises all sources together from zero.
    fn step_sources(&mut self) -> bool {
        let full = self.newton.equations.source_values.clone();
        let solved = self.follow(&[], |steady, progress| {
            for (value, full) in steady.newton.equations.source_values.iter_mut().zip(&full) {
                *value = full * progress;
            }
        });
        self.newton.equations.source_values = full;
        solved
    }

    /// Solves at `progress` 0, then at rising values up to 1, shortening the stride where it fails.
    fn follow(&mut self, start: &[f64], set: impl Fn(&mut Self, f64)) -> bool {
        set(self, 0.0);
        let Some(mut solution) = self.converge_from(start, Start::Guess) else {
            return false;
        };
        let (mut progress, mut stride) = (0.0_f64, 0.05);
        for _ in 0..MOST_STAGES {
            let next = (progress + stride).min(1.0);
            set(self, next);
            match self.converge_from(&solution, Start::Solution) {
                Some(_) if next == 1.0 => return true,
                Some(found) => (solution, progress, stride) = (found, next, stride * 1.5),
                None if stride < 1e-4 => return false,
                None => stride *= 0.25,
            }
        }
        false
    }

    /// Ties every node to where it last was, as a capacitor would, and loosens the ties step by step.
    fn relax(&mut self, start: &[f64]) -> bool {
        self.relax_by(0.5, start)
    }

    /// Each step multiplies the ties by `loosening`.
    pub fn relax_by(&mut self, loosening: f64, start: &[f64]) -> bool {
        let (mut solution, mut quality) = (start.to_vec(), Start::Guess);
        self.shunt = LARGEST_SHUNT;
        for _ in 0..10 * MOST_STAGES {
            for (anchor, unknown) in self
                .anchors
                .iter_mut()
                .zip(&self.newton.equations.system.unknowns)
            {
                *anchor = solution[unknown.signal.0];
            }
            self.newton.equations.start(0, &solution, quality);
            let converged = if quality == Start::Guess || self.shunt == 0.0 {
                self.converge(true)
            } else {
                self.converge_within(MOST_RELAXING_ITERATIONS, true)
            };
            match converged.then(|| self.newton.equations.read(0)) {
                Some(_) if self.shunt == 0.0 => return true,
                Some(found) => {
                    (solution, quality) = (found, Start::Solution);
                    self.shunt = if self.shunt > SMALLEST_SHUNT {
                        self.shunt * loosening
                    } else {
                        0.0
                    };
                }
                None if self.shunt == 0.0 || self.shunt > 1e6 => break,
                None => self.shunt *= 4.0,
            }
        }
        self.shunt = 0.0;
        false
    }

    fn converge_from(&mut self, values: &[f64], quality: Start) -> Option<Vec<f64>> {
        self.newton.equations.start(0, values, quality);
        self.converge(true).then(|| self.newton.equations.read(0))
    }
}
