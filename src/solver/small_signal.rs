//! The response to the sources' `ac` values about an operating point: (G + jωC)·x = b.
//!
//! It is solved as the real system [G −ωC; ωC G], with the same factorisation as every other analysis.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::Trace;
use super::equations::Equations;
use super::failure::{Failure, Place};
use super::system::Drive;
use crate::numeric::Latch;
use crate::numeric::sparse::{Pattern, Pivoting, Plan, Slot, choose_pivots};

/// No iteration corrects this solution, so pivots are chosen again well before they fail.
const LARGEST_GROWTH: f64 = 1e5;

/// `equations` stand at the operating point, in a system that keeps every source as an unknown.
pub fn sweep(
    equations: &mut Equations<f64>,
    frequencies: &[f64],
    probes: &[Slot],
) -> Result<Trace<Complex64>, Failure<usize>> {
    // Twice, so that the capacitances at the last accepted point are those of this one.
    for _ in 0..2 {
        equations.evaluate::<true>(0.0, true);
        equations.accept(Latch::new(true, 0.0));
    }
    let system = equations.system;
    let size = system.unknowns.len();
    let mut pattern = Pattern::new(2 * size);
    for &(row, column) in system.pattern.entries() {
        for (down, along) in [(0, 0), (size, size), (0, size), (size, 0)] {
            pattern.slot(row + down, column + along);
        }
    }

    let mut drive = vec![0.0; 2 * size];
    let (real, imaginary) = drive.split_at_mut(size);
    for (stamp, sources) in system.sources.iter().zip(&equations.sources) {
        if let Drive::Flow(path) = stamp.drive {
            path.carry(real, -sources[0].ac.re);
            path.carry(imaginary, -sources[0].ac.im);
        }
    }

    let mut trace = Trace {
        axis: frequencies.to_vec(),
        columns: vec![Vec::new(); probes.len()],
        corners: Vec::new(),
    };
    let mut plan = None;
    let mut solution = vec![0.0; 2 * size];
    for &hertz in frequencies {
        let entries = equations
            .sums
            .conductance
            .iter()
            .zip(&equations.sums.capacitance);
        let matrix: Vec<_> = entries
            .flat_map(|(&g, &c)| [g, g, -TAU * hertz * c, TAU * hertz * c])
            .collect();
        let (usable, factors) = match plan
            .take()
            .and_then(|plan| factor(plan, &matrix, LARGEST_GROWTH))
        {
            Some(factored) => factored,
            None => {
                let failure = |culprit| Failure {
                    culprit,
                    singular: true,
                    place: Place::Frequency(hertz),
                };
                let fresh = choose_pivots(&pattern, &matrix, Pivoting::Sparse)
                    .map_err(|singular| failure(Some(singular.column % size)))?;
                factor(fresh, &matrix, f64::INFINITY).ok_or(failure(None))?
            }
        };
        usable.solve(&factors, &mut drive.clone(), &mut solution);
        plan = Some(usable);
        let (real, imaginary) = solution.split_at(size);
        for (column, probe) in trace.columns.iter_mut().zip(probes) {
            let [re, im] =
                [real, imaginary].map(|part| part.get(probe.index()).copied().unwrap_or(0.0));
            column.push(Complex64::new(re, im));
        }
    }
    Ok(trace)
}

fn factor(plan: Plan, matrix: &[f64], largest_growth: f64) -> Option<(Plan, Vec<f64>)> {
    let mut factors = matrix.to_vec();
    factors.resize(plan.slots(), 0.0);
    (plan.factor(&mut factors, 0.0) < largest_growth).then_some((plan, factors))
}
