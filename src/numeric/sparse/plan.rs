//! Factor A = L·U and solve, with the pivot order and every slot already chosen.

use std::ops::Range;

use super::Slot;
use crate::numeric::Real;

/// An entry beside a pivot, with its row if it is below and its column if it is to the right.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    pub slot: Slot,
    pub line: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Pivot {
    pub slot: Slot,
    pub row: usize,
    pub column: usize,
    pub below: Range<usize>,
    pub right: Range<usize>,
}

/// Gaussian elimination as a fixed list of operations.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub(super) pivots: Vec<Pivot>,
    pub(super) neighbours: Vec<Neighbour>,
    /// For each pivot, each entry below it and each to its right: the slot that they update.
    pub(super) targets: Vec<Slot>,
    pub(super) slots: usize,
}

impl Plan {
    /// How many values the factors need: those of the pattern, then the fill.
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// Factors in place; the fill must be zero. Returns the sum of the multipliers' magnitudes,
    /// which is huge if a pivot was poor for these values, and not a number if one vanished.
    #[inline(always)]
    pub fn factor<T: Real>(&self, values: &mut [T], zero: T) -> T {
        let mut targets = self.targets.iter();
        let mut growth = zero;
        for pivot in &self.pivots {
            let inverse = values[pivot.slot.index()].recip();
            values[pivot.slot.index()] = inverse;
            growth = growth + inverse * 0.0;
            let right = &self.neighbours[pivot.right.clone()];
            for below in &self.neighbours[pivot.below.clone()] {
                let multiplier = values[below.slot.index()] * inverse;
                values[below.slot.index()] = multiplier;
                growth = growth + multiplier.abs();
                for (entry, target) in right.iter().zip(&mut targets) {
                    let product = multiplier * values[entry.slot.index()];
                    target.subtract(values, product);
                }
            }
        }
        growth
    }

    /// Solves A·`solution` = `right` from the factors, using up `right`.
    #[inline(always)]
    pub fn solve<T: Real>(&self, factors: &[T], right: &mut [T], solution: &mut [T]) {
        for pivot in &self.pivots {
            let known = right[pivot.row];
            for below in &self.neighbours[pivot.below.clone()] {
                let row = &mut right[below.line as usize];
                *row = *row - factors[below.slot.index()] * known;
            }
        }
        for pivot in self.pivots.iter().rev() {
            let mut rest = right[pivot.row];
            for entry in &self.neighbours[pivot.right.clone()] {
                rest = rest - factors[entry.slot.index()] * solution[entry.line as usize];
            }
            solution[pivot.column] = rest * factors[pivot.slot.index()];
        }
    }
}
