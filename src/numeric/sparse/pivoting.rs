//! Choose pivots by Markowitz's rule: least fill among the entries that are large enough for their column.

use std::collections::BTreeSet;

use super::plan::{Neighbour, Pivot};
use super::{Pattern, Plan, Slot};

/// How many of the shortest columns are searched for each pivot.
const COLUMNS_SEARCHED: usize = 4;

/// How large a pivot must be, beside the largest entry in its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pivoting {
    /// A thousandth, which leaves room to keep the factors sparse.
    Sparse,
    /// Nearly as large. Around a long loop of amplifiers, smaller pivots multiply rounding by the loop's gain.
    Stable,
}

impl Pivoting {
    fn threshold(self) -> f64 {
        match self {
            Self::Sparse => 1e-3,
            Self::Stable => 0.9,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Singular {
    pub column: usize,
}

/// Plans the elimination of any matrix of this pattern whose values are like these.
pub fn choose_pivots(
    pattern: &Pattern,
    values: &[f64],
    pivoting: Pivoting,
) -> Result<Plan, Singular> {
    let mut matrix = Remaining::new(pattern, values);
    let mut plan = Plan::default();
    while let Some((row, column)) = matrix.best_pivot(pivoting.threshold())? {
        matrix.eliminate(row, column, &mut plan);
    }
    plan.slots = matrix.pattern.len();
    Ok(plan)
}

/// The part of the matrix that is not yet eliminated.
struct Remaining {
    pattern: Pattern,
    values: Vec<f64>,
    rows: Vec<BTreeSet<(usize, Slot)>>,
    columns: Vec<BTreeSet<(usize, Slot)>>,
    /// Each remaining column, behind its length.
    shortest_first: BTreeSet<(usize, usize)>,
}

impl Remaining {
    fn new(pattern: &Pattern, values: &[f64]) -> Self {
        let mut rows = vec![BTreeSet::new(); pattern.size()];
        let mut columns = rows.clone();
        for (index, &(row, column)) in pattern.entries().iter().enumerate() {
            rows[row].insert((column, Slot::new(index)));
            columns[column].insert((row, Slot::new(index)));
        }
        let shortest_first = columns.iter().map(BTreeSet::len).zip(0..).collect();
        let values = values[..pattern.len()].to_vec();
        Self {
            pattern: pattern.clone(),
            values,
            rows,
            columns,
            shortest_first,
        }
    }

    /// A diagonal entry is preferred, since in a circuit it stays large as the values change.
    fn best_pivot(&self, threshold: f64) -> Result<Option<(usize, usize)>, Singular> {
        let mut best = None;
        for &(length, column) in self.shortest_first.iter().take(COLUMNS_SEARCHED) {
            let size = |slot: Slot| self.values[slot.index()].abs();
            let entries = &self.columns[column];
            let largest = entries
                .iter()
                .map(|&(_, slot)| size(slot))
                .fold(0.0, f64::max);
            if !largest.is_normal() {
                return Err(Singular { column });
            }
            let candidates = entries
                .iter()
                .filter(|&&(_, slot)| size(slot) >= threshold * largest);
            let ranked = candidates.map(|&(row, _)| {
                let fill = (self.rows[row].len() - 1) * (length - 1);
                (row != column && fill > 0, fill, row != column, row, column)
            });
            best = ranked.chain(best).min();
        }
        Ok(best.map(|(.., row, column)| (row, column)))
    }

    fn eliminate(&mut self, row: usize, column: usize, plan: &mut Plan) {
        let slot = self.pattern.slot(row, column);
        self.shortest_first
            .remove(&(self.columns[column].len(), column));
        let mut below = std::mem::take(&mut self.columns[column]);
        let mut right = std::mem::take(&mut self.rows[row]);
        below.remove(&(row, slot));
        right.remove(&(column, slot));

        for &(other, entry) in &right {
            self.shortest_first
                .remove(&(self.columns[other].len(), other));
            self.columns[other].remove(&(row, entry));
        }
        for &(lower, entry) in &below {
            self.rows[lower].remove(&(column, entry));
            let multiplier = self.values[entry.index()] / self.values[slot.index()];
            for &(other, entry) in &right {
                let target = self.entry_or_fill(lower, other);
                self.values[target.index()] -= multiplier * self.values[entry.index()];
                plan.targets.push(target);
            }
        }
        for &(other, _) in &right {
            self.shortest_first
                .insert((self.columns[other].len(), other));
        }

        let [below, right] = [below, right].map(|entries| {
            let start = plan.neighbours.len();
            let entries = entries.iter().map(|&(line, slot)| Neighbour {
                slot,
                line: line as u32,
            });
            plan.neighbours.extend(entries);
            start..plan.neighbours.len()
        });
        plan.pivots.push(Pivot {
            slot,
            row,
            column,
            below,
            right,
        });
    }

    fn entry_or_fill(&mut self, row: usize, column: usize) -> Slot {
        let slot = self.pattern.slot(row, column);
        if slot.index() == self.values.len() {
            self.values.push(0.0);
            self.rows[row].insert((column, slot));
            self.columns[column].insert((row, slot));
        }
        slot
    }
}
