//! Sparse LU in two steps: choose the pivots once, then replay the elimination on new values.

mod pattern;
mod pivoting;
mod plan;

pub use pattern::{Pattern, Slot};
pub use pivoting::{Pivoting, choose_pivots};
pub use plan::Plan;

use pivoting::Singular;

/// Both steps, for a matrix that is used once. Entries in the same row and column add up.
pub fn solve(
    size: usize,
    entries: &[(usize, usize, f64)],
    right: &[f64],
) -> Result<Vec<f64>, Singular> {
    let mut pattern = Pattern::new(size);
    let mut values = Vec::new();
    for &(row, column, value) in entries {
        let slot = pattern.slot(row, column);
        values.resize(pattern.len(), 0.0);
        slot.add(&mut values, value);
    }
    let plan = choose_pivots(&pattern, &values, Pivoting::Sparse)?;
    values.resize(plan.slots(), 0.0);
    plan.factor(&mut values, 0.0);
    let mut solution = vec![0.0; size];
    plan.solve(&values, &mut right.to_vec(), &mut solution);
    Ok(solution)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_singular_matrix_names_its_column() {
        let entries = [(0, 0, 1.0), (1, 0, 2.0), (1, 1, 0.0), (2, 2, 3.0)];
        assert_eq!(solve(3, &entries, &[0.0; 3]), Err(Singular { column: 1 }));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

        // A diagonally dominant matrix is regular. Shifting its rows empties the diagonal.
        #[test]
        fn solving_undoes_multiplying(
            mut entries in prop::collection::vec((0..12_usize, 0..12_usize, -1.0..1.0), 0..40),
            shift in 0..12_usize,
            wanted in prop::collection::vec(-1.0..1.0, 12),
        ) {
            entries.extend((0..12).map(|index| (index, index, 41.0)));
            let mut right = [0.0; 12];
            for (row, column, value) in &mut entries {
                *row = (*row + shift) % 12;
                right[*row] += *value * wanted[*column];
            }
            for (found, wanted) in solve(12, &entries, &right).unwrap().iter().zip(&wanted) {
                assert_relative_eq!(found, wanted, epsilon = 1e-9);
            }
        }
    }
}
