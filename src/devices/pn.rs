//! What the junctions of diodes and transistors share.

use std::f64::consts::E;

use super::{Depletion, Junction, Pair, Part, Parts, Reader};
use crate::numeric::{Dual, Real};

/// Is·(exp(V / n·Vt) − 1). Below −3·n·Vt SPICE continues it as −Is·(1 + (3·n·Vt / e·V)³).
pub fn current<const N: usize>(junction: Junction<f64>, v: Dual<f64, N>) -> Dual<f64, N> {
    let exponent = v * junction.per_volt;
    let growth = if exponent >= -3.0 {
        exponent.limited_exp()
    } else {
        let root = (-3.0 / E) / exponent;
        root * root * root
    };
    (growth - 1.0) * junction.saturation
}

/// A grading coefficient. The charge has a removable singularity at 1, which is stepped around.
pub fn grading(card: &mut Reader, names: &[&str], default: f64) -> f64 {
    const GAP: f64 = 1e-6;
    let grading = card.non_negative(names).unwrap_or(default);
    if (grading - 1.0).abs() < GAP {
        1.0 - GAP
    } else {
        grading
    }
}

/// The share of the built-in potential above which a depletion capacitance is a straight line.
pub fn knee(card: &mut Reader, name: &str) -> f64 {
    let valid = |share| (0.0..1.0).contains(&share);
    card.checked(&[name], valid, "must be at least 0 and below 1")
        .unwrap_or(0.5)
}

/// The straight-line temperature law of `tlevc=1`: C·(1 + growth·ΔT) and φ − fall·ΔT.
pub fn drifted(nominal: Depletion, growth: f64, fall: f64, rise: f64) -> Depletion {
    Depletion {
        capacitance: nominal.capacitance * (1.0 + growth * rise),
        potential: nominal.potential - fall * rise,
        ..nominal
    }
}

/// Refuses the built-in potential `name` if heat has taken it to zero.
pub fn check_potential(card: &mut Reader, name: &str, depletion: Depletion) -> Depletion {
    if depletion.capacitance != 0.0 && depletion.potential <= 0.0 {
        card.refuse(name, "falls to zero at this temperature");
    }
    depletion
}

/// Adds those of a junction's depletion charges that are not zero, anode first.
pub fn add_depletion(parts: &mut Parts, across: Pair, charges: &[Depletion]) {
    for &law in charges.iter().filter(|law| law.capacitance != 0.0) {
        if law.grading == 0.0 {
            parts.capacitance(across, law.capacitance);
        } else {
            parts.add(Part::Depletion { across, law });
        }
    }
}
