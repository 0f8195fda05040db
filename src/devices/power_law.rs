//! The power-law leak of a soft breakdown spot.

use crate::numeric::{Dual, Real};

/// I = k·|V|^p in the direction of V, for p ≥ 1.
#[derive(Clone, Copy, Debug)]
pub struct PowerLaw<P = f64> {
    pub coefficient: P,
    pub exponent: P,
}

impl<P: Real> PowerLaw<P> {
    #[inline(always)]
    pub fn current(&self, v: Dual<P, 1>) -> Dual<P, 1> {
        // Written as V·|V|^(p−1), which is odd in V and has a slope at zero.
        let steepness = Dual::constant(self.exponent - 1.0);
        v * (v.abs().at_least(1e-12).ln() * steepness).exp() * Dual::constant(self.coefficient)
    }
}
