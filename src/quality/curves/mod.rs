//! Coverage against the pattern count, for stuck-at and CMOS faults, and beside a tester's counts (Wadsack 1978).

mod first_fails;

pub use first_fails::{FaultClass, FirstFails, Lot, patterns_graded};

use crate::diagnostic::{Diagnostic, Warnings};

pub struct Curves {
    pub stuck_at: Option<FirstFails>,
    pub cmos: Option<FirstFails>,
    /// Of a CMOS fault, against a stuck-at fault.
    pub cmos_weight: f64,
    pub lot: Option<Lot>,
    /// How many were graded, if that is known.
    pub graded: usize,
}

/// The state after some number of patterns.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub patterns: usize,
    pub stuck_at: Option<f64>,
    pub cmos: Option<f64>,
    pub total: f64,
    /// The stuck-at faults, CMOS faults and chips that first fail at this pattern or a later one.
    pub remaining: [Option<f64>; 3],
    /// The share of the chips that pass so far.
    pub measured_yield: Option<f64>,
    /// The share of those that a later pattern fails.
    pub measured_reject_rate: Option<f64>,
}

impl Curves {
    /// Warns of chips that failed at a pattern which was never graded.
    pub fn check_lot(&self, warnings: &Warnings) {
        let (last, graded) = (
            self.lot.as_ref().map_or(0, |lot| lot.fails.counts.len()),
            self.graded,
        );
        if graded > 0 && last > graded {
            let message = format!(
                "the tester's counts go up to pattern {last}, and only {graded} were graded"
            );
            warnings
                .push(Diagnostic::new(message).hint("the coverage of the later ones is not known"));
        }
    }

    /// From no pattern to all. There is always the first.
    pub fn points(&self) -> Vec<Point> {
        let sets = [
            self.stuck_at.as_ref(),
            self.cmos.as_ref(),
            self.lot.as_ref().map(|lot| &lot.fails),
        ];
        let last = sets
            .iter()
            .flatten()
            .map(|fails| fails.counts.len())
            .fold(self.graded, usize::max);
        let sums = sets.map(|fails| fails.map(|fails| fails.cumulative(last)));
        let all = sets.map(|fails| fails.map_or(0.0, |fails| fails.all() as f64));
        let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 1.0 };
        let weight = if self.stuck_at.is_some() {
            self.cmos_weight
        } else {
            1.0
        };
        let final_yield = self.lot.as_ref().and_then(Lot::final_yield);
        let point = |patterns: usize| {
            let failed = [0, 1, 2].map(|set| sums[set].as_ref().map(|sums| sums[patterns]));
            let passing = final_yield
                .and(failed[2])
                .map(|failed| (all[2] - failed) / all[2]);
            Point {
                patterns,
                stuck_at: failed[0].map(|failed| share(failed, all[0])),
                cmos: failed[1].map(|failed| share(failed, all[1])),
                total: share(
                    failed[0].unwrap_or(0.0) + weight * failed[1].unwrap_or(0.0),
                    all[0] + weight * all[1],
                ),
                remaining: [0, 1, 2].map(|set| {
                    sums[set]
                        .as_ref()
                        .map(|sums| sums[last] - sums[patterns.saturating_sub(1)])
                }),
                measured_yield: passing,
                measured_reject_rate: passing
                    .zip(final_yield)
                    .filter(|&(passing, _)| passing > 0.0)
                    .map(|(passing, good)| (passing - good) / passing),
            }
        };
        (0..=last).map(point).collect()
    }
}
