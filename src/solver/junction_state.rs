//! An ideal junction in each lane, with the voltage at which it was last evaluated.

use super::equations::Sums;
use super::system::JunctionStamp;
use crate::devices::{Junction, JunctionLimit};
use crate::numeric::{Dual, Lanes, Mask, Real};

/// In n·kT/q: a junction this far below its critical voltage carries nanoamperes, and a move this
/// large leaves its tangent 6% off.
const CONDUCTING_BELOW_CRITICAL: f64 = 14.0;
const LARGEST_JUNCTION_MOVE: f64 = 0.35;

pub struct JunctionState<T> {
    law: Junction<T>,
    limit: JunctionLimit<T>,
    /// Where it was last evaluated.
    pub voltage: T,
    /// Below this voltage its current is taken as none, and above it as less by `floor_current`.
    floor: T,
    floor_current: T,
}

impl<T: Lanes> JunctionState<T> {
    pub fn new(law: Junction<f64>, negligible: f64, zero: T) -> Self {
        let mut state = Self {
            law: Junction {
                saturation: zero,
                per_volt: zero,
            },
            limit: JunctionLimit {
                n_vt: zero,
                critical: zero,
            },
            voltage: zero,
            floor: zero,
            floor_current: zero,
        };
        (0..T::COUNT).for_each(|lane| state.set(lane, law, negligible));
        state
    }

    /// What it is in the first lane.
    #[inline(always)]
    pub fn first(&self) -> (Junction<f64>, JunctionLimit<f64>) {
        let law = Junction {
            saturation: self.law.saturation.get(0),
            per_volt: self.law.per_volt.get(0),
        };
        let limit = JunctionLimit {
            n_vt: self.limit.n_vt.get(0),
            critical: self.limit.critical.get(0),
        };
        (law, limit)
    }

    pub fn set(&mut self, lane: usize, law: Junction<f64>, negligible: f64) {
        let limit = law.limit();
        self.law.saturation.set(lane, law.saturation);
        self.law.per_volt.set(lane, law.per_volt);
        self.limit.n_vt.set(lane, limit.n_vt);
        self.limit.critical.set(lane, limit.critical);

        let has_floor = law.saturation < 0.1 * negligible;
        let floor = limit.n_vt * Real::ln(negligible / law.saturation.max(1e-150) + 1.0);
        self.floor
            .set(lane, if has_floor { floor } else { f64::NEG_INFINITY });
        self.floor_current
            .set(lane, if has_floor { negligible } else { 0.0 });
    }

    /// Adds its current and slope. Returns the lanes in which it was held back from its voltage.
    #[inline(always)]
    pub fn add(&mut self, stamp: &JunctionStamp, values: &[T], sums: &mut Sums<T>) -> T::Mask {
        let wanted = stamp.branch.path.across(values);
        let mut current = wanted * stamp.gmin;
        let mut limited = wanted.no_lanes();
        let conducts = wanted.above(self.floor);
        let last = std::mem::replace(&mut self.voltage, wanted);
        if conducts.any() {
            (self.voltage, limited) = self.limit.apply(wanted, last);
            let Dual {
                value,
                slopes: [slope],
            } = self.law.current(Dual::variable(self.voltage, 0));
            let tangent = value - self.floor_current + slope * (wanted - self.voltage);
            current = current + T::select(conducts, tangent, wanted.like(0.0));
            stamp.branch.block.stamp(
                &mut sums.conductance,
                T::select(conducts, slope, wanted.like(0.0)),
            );
        }
        stamp.branch.path.carry(&mut sums.current, current);
        limited
    }

    /// The lanes in which it conducts, and `voltage` is far from its last on the exponential's scale.
    #[inline(always)]
    pub fn is_far_from(&self, voltage: T) -> T::Mask {
        let JunctionLimit { n_vt, critical } = self.limit;
        let threshold = n_vt * -CONDUCTING_BELOW_CRITICAL + critical;
        let distance = (voltage - self.voltage).abs();
        voltage.max(self.voltage).above(threshold) & distance.above(n_vt * LARGEST_JUNCTION_MOVE)
    }
}
