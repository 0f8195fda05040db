//! The channel of a level-1 MOSFET (Shichman and Hodges), as an N device whose drain is above its source.

use super::Polarity;
use crate::numeric::Real;

#[derive(Clone, Copy, Debug)]
pub struct SquareLaw {
    pub polarity: Polarity,
    /// The threshold without body bias, as an N device: positive for an enhancement transistor.
    pub threshold: f64,
    /// KP·W/L.
    pub beta: f64,
    pub gamma: f64,
    pub phi: f64,
    pub lambda: f64,
}

impl SquareLaw {
    /// Vth = Vt0 + γ·(√(φ − Vbs) − √φ). Under forward bias the root follows its tangent down to zero.
    #[inline(always)]
    pub fn threshold<T: Real>(&self, vbs: T) -> T {
        let root_phi = self.phi.sqrt();
        let reverse = vbs.at_most(0.0);
        let root = (-reverse + self.phi).sqrt() - (vbs - reverse) * (0.5 / root_phi);
        (root.at_least(0.0) - root_phi) * self.gamma + self.threshold
    }

    /// I = β·(Vov − V/2)·V·(1 + λ·Vds), with V = Vds up to saturation and the overdrive Vov beyond.
    #[inline(always)]
    pub fn current<T: Real>(&self, overdrive: T, vds: T) -> T {
        let overdrive = overdrive.at_least(0.0);
        let pinched = vds.min(overdrive);
        (overdrive - pinched * 0.5) * pinched * (vds * (self.lambda * self.beta) + self.beta)
    }
}
