//! The channel of a level-1 MOSFET (Shichman and Hodges), as an N device whose drain is above its source.

use super::Polarity;
use crate::numeric::{Mask, Real};

#[derive(Clone, Copy, Debug)]
pub struct SquareLaw {
    pub polarity: Polarity,
    pub threshold: Threshold,
    /// KP·W/L.
    pub beta: f64,
    pub lambda: f64,
}

/// The threshold voltage and its body effect.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Threshold {
    unbiased: f64,
    gamma: f64,
    phi: f64,
    root_phi: f64,
    /// The slope of √(φ − Vbs) at zero.
    root_slope: f64,
}

impl Threshold {
    /// `unbiased` is positive for an enhancement transistor of either polarity.
    pub fn new(unbiased: f64, gamma: f64, phi: f64) -> Self {
        let root_phi = phi.sqrt();
        Self {
            unbiased,
            gamma,
            phi,
            root_phi,
            root_slope: -0.5 / root_phi,
        }
    }

    /// Vth = Vt0 + γ·(√(φ − Vbs) − √φ). Under forward bias the root follows its tangent down to zero.
    #[inline(always)]
    pub fn at<T: Real>(&self, vbs: T) -> T {
        let mut root = (vbs * self.root_slope + self.root_phi).at_least(0.0);
        // Most transistors have their source on the bulk, and never need the root.
        let reversed = vbs.below(vbs.like(0.0));
        if reversed.any() {
            root = T::select(reversed, (-vbs + self.phi).sqrt(), root);
        }
        (root - self.root_phi) * self.gamma + self.unbiased
    }
}

impl SquareLaw {
    /// I = β·(Vov − V/2)·V·(1 + λ·Vds), with V = Vds up to saturation and the overdrive Vov beyond.
    #[inline(always)]
    pub fn current<T: Real>(&self, overdrive: T, vds: T) -> T {
        let overdrive = overdrive.at_least(0.0);
        let pinched = vds.min(overdrive);
        (overdrive - pinched * 0.5) * pinched * (vds * (self.lambda * self.beta) + self.beta)
    }
}
