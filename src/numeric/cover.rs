//! Minimum set cover: the fewest columns such that every row has one of its own among them.
//!
//! Reduction (essential columns, dominated rows and columns), then branch and bound from a greedy
//! cover. The same input always gives the same cover, and ties go to the earlier column.

use std::cmp::Reverse;
use std::collections::HashSet;

/// The rows that the search may look at, over all its nodes. It also bounds the depth of recursion.
const SEARCH_BUDGET: usize = 2_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cover {
    /// In increasing order.
    pub columns: Vec<usize>,
    /// False if the search ran out of its budget, so that a smaller cover may exist.
    pub is_minimum: bool,
}

/// Each row lists the columns, all below `columns`, that cover it. A row with none is left out.
pub fn minimum_cover<Row: IntoIterator<Item = usize>>(
    columns: usize,
    rows: impl IntoIterator<Item = Row>,
) -> Cover {
    cover_within(SEARCH_BUDGET, columns, distinct_rows(columns, rows))
}

fn distinct_rows<Row: IntoIterator<Item = usize>>(
    columns: usize,
    rows: impl IntoIterator<Item = Row>,
) -> Vec<Bits> {
    let mut distinct = HashSet::new();
    let (mut bits, mut previous) = (Bits::new(columns), Bits::new(columns));
    for row in rows {
        bits.0.fill(0);
        row.into_iter().for_each(|column| bits.insert(column));
        if bits != previous && bits.len() > 0 && !distinct.contains(&bits) {
            distinct.insert(bits.clone());
        }
        std::mem::swap(&mut bits, &mut previous);
    }
    distinct.into_iter().collect()
}

fn cover_within(budget: usize, columns: usize, mut rows: Vec<Bits>) -> Cover {
    let mut chosen = Vec::new();
    loop {
        drop_dominated_rows(&mut rows);
        if !take_essential_columns(&mut rows, &mut chosen)
            && !drop_dominated_columns(&mut rows, columns)
        {
            break;
        }
    }
    let rows: Vec<&Bits> = rows.iter().collect();
    let mut search = Search {
        best: greedy(&rows, columns),
        path: Vec::new(),
        budget,
        columns,
    };
    let is_minimum = search.explore(&rows, Bits::new(columns));
    chosen.extend(search.best);
    chosen.sort_unstable();
    Cover {
        columns: chosen,
        is_minimum,
    }
}

/// A row that holds all the columns of another is covered along with it. Leaves the shortest first.
fn drop_dominated_rows(rows: &mut Vec<Bits>) {
    rows.sort_by_cached_key(|row| (row.len(), row.clone()));
    for row in std::mem::take(rows) {
        if !rows.iter().any(|kept| kept.is_subset(&row)) {
            rows.push(row);
        }
    }
}

fn take_essential_columns(rows: &mut Vec<Bits>, chosen: &mut Vec<usize>) -> bool {
    let before = chosen.len();
    chosen.extend(
        rows.iter()
            .filter(|row| row.len() == 1)
            .flat_map(Bits::iter),
    );
    rows.retain(|row| !chosen[before..].iter().any(|&column| row.contains(column)));
    chosen.len() > before
}

/// A column whose rows are all covered by one other column is never needed.
fn drop_dominated_columns(rows: &mut [Bits], columns: usize) -> bool {
    let mut covered = vec![Bits::new(rows.len()); columns];
    for (index, row) in rows.iter().enumerate() {
        row.iter().for_each(|column| covered[column].insert(index));
    }
    let mut widest_first: Vec<usize> = (0..columns)
        .filter(|&column| covered[column].len() > 0)
        .collect();
    widest_first.sort_by_key(|&column| Reverse(covered[column].len()));
    let mut kept: Vec<usize> = Vec::new();
    for &column in &widest_first {
        if kept
            .iter()
            .any(|&other| covered[column].is_subset(&covered[other]))
        {
            covered[column]
                .iter()
                .for_each(|row| rows[row].remove(column));
        } else {
            kept.push(column);
        }
    }
    kept.len() < widest_first.len()
}

/// How many of the rows each column covers.
fn tally(rows: &[&Bits], columns: usize) -> Vec<usize> {
    let mut counts = vec![0; columns];
    for column in rows.iter().flat_map(|row| row.iter()) {
        counts[column] += 1;
    }
    counts
}

fn uncovered_by<'a>(column: usize, rows: &[&'a Bits]) -> Vec<&'a Bits> {
    rows.iter()
        .copied()
        .filter(|row| !row.contains(column))
        .collect()
}

fn greedy(rows: &[&Bits], columns: usize) -> Vec<usize> {
    let mut chosen = Vec::new();
    let mut open = rows.to_vec();
    while !open.is_empty() {
        let counts = tally(&open, columns);
        let widest = (0..columns)
            .min_by_key(|&column| Reverse(counts[column]))
            .unwrap_or_default();
        chosen.push(widest);
        open = uncovered_by(widest, &open);
    }
    // Later choices can make an early one needless.
    for column in chosen.clone() {
        let has_another = |row: &&Bits| {
            chosen
                .iter()
                .any(|&other| other != column && row.contains(other))
        };
        if rows.iter().all(has_another) {
            chosen.retain(|&other| other != column);
        }
    }
    chosen
}

struct Search {
    best: Vec<usize>,
    path: Vec<usize>,
    budget: usize,
    columns: usize,
}

impl Search {
    /// Tries every way to cover `rows` without the `barred` columns. False if the budget ran out.
    fn explore(&mut self, rows: &[&Bits], mut barred: Bits) -> bool {
        let open: Vec<Bits> = rows.iter().map(|row| row.without(&barred)).collect();
        let Some(hardest) = open.iter().min_by_key(|row| row.len()) else {
            self.best.clone_from(&self.path);
            return true;
        };
        let needed = self.path.len() + disjoint_rows(&open, self.columns);
        let mut choices: Vec<usize> = hardest.iter().collect();
        drop(open);
        if needed >= self.best.len() {
            return true;
        }
        let counts = tally(rows, self.columns);
        choices.sort_by_key(|&column| Reverse(counts[column]));
        for column in choices {
            if needed >= self.best.len() {
                break;
            }
            let Some(left) = self.budget.checked_sub(rows.len()) else {
                return false;
            };
            self.budget = left;
            self.path.push(column);
            if !self.explore(&uncovered_by(column, rows), barred.clone()) {
                return false;
            }
            self.path.pop();
            barred.insert(column);
        }
        true
    }
}

/// A lower bound on the cover: rows that share no column need one each.
fn disjoint_rows(rows: &[Bits], columns: usize) -> usize {
    let mut used = Bits::new(columns);
    let mut count = 0;
    for row in rows {
        if row.is_disjoint(&used) {
            row.iter().for_each(|column| used.insert(column));
            count += 1;
        }
    }
    count
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Bits(Vec<u64>);

impl Bits {
    fn new(capacity: usize) -> Self {
        Self(vec![0; capacity.div_ceil(64)])
    }

    fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    fn is_subset(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .all(|(ours, theirs)| ours & !theirs == 0)
    }

    fn is_disjoint(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .all(|(ours, theirs)| ours & theirs == 0)
    }

    fn without(&self, other: &Self) -> Self {
        Self(
            self.0
                .iter()
                .zip(&other.0)
                .map(|(ours, theirs)| ours & !theirs)
                .collect(),
        )
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
                .take_while(|&rest| rest != 0)
                .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn covers(columns: &[usize], rows: &[Vec<usize>]) -> bool {
        rows.iter()
            .all(|row| row.is_empty() || row.iter().any(|column| columns.contains(column)))
    }

    /// The 12 lines of the affine plane of order 3. Meeting them all takes 2·3 − 1 points (Jamison).
    fn affine_plane() -> Vec<Vec<usize>> {
        let lines = |(a, b)| {
            (0..3).map(move |c| {
                (0..9)
                    .filter(|point| (a * (point / 3) + b * (point % 3)) % 3 == c)
                    .collect()
            })
        };
        [(0, 1), (1, 0), (1, 1), (1, 2)]
            .into_iter()
            .flat_map(lines)
            .collect()
    }

    #[test]
    fn a_problem_that_does_not_reduce_is_searched() {
        let cover = minimum_cover(9, affine_plane());
        assert!(cover.is_minimum && covers(&cover.columns, &affine_plane()));
        assert_eq!(cover.columns.len(), 5);
    }

    #[test]
    fn a_search_cut_short_says_so_and_still_covers() {
        let cover = cover_within(20, 9, distinct_rows(9, affine_plane()));
        assert!(!cover.is_minimum && covers(&cover.columns, &affine_plane()));
    }

    #[test]
    fn ties_go_to_the_earlier_column() {
        let rows = [vec![70, 3, 5], vec![], vec![100, 99]];
        assert_eq!(
            minimum_cover(101, rows.iter().cycle().take(4000).cloned()).columns,
            [3, 99]
        );
        assert_eq!(minimum_cover(0, [[]; 2]).columns, [0usize; 0]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn the_cover_is_as_small_as_any_subset_that_covers(
            rows in prop::collection::vec(prop::collection::vec(0..9usize, 2..4), 0..24),
        ) {
            let subsets = (0..512).map(|bits| (0..9).filter(|bit| bits >> bit & 1 == 1).collect::<Vec<_>>());
            let fewest = subsets.filter(|subset| covers(subset, &rows)).map(|subset| subset.len()).min();
            let cover = minimum_cover(9, rows.clone());
            prop_assert!(cover.is_minimum && covers(&cover.columns, &rows));
            prop_assert_eq!(Some(cover.columns.len()), fewest);
            prop_assert_eq!(minimum_cover(9, rows.into_iter().rev()), cover);
        }
    }
}
