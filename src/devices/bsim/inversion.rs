//! From the gate's voltage to the charge in the channel: gate depletion, the passage from weak to strong
//! inversion, and the thickness of the inversion layer.

use std::f64::consts::PI;

use super::basis::{Basis, ELECTRON_CHARGE, PER_CUBIC_CENTIMETRE, SILICON_PERMITTIVITY};
use super::card::Card;
use super::smooth::{Value, bounded_exp, positive_part, soft_plus};
use super::threshold::Threshold;
use crate::numeric::Real;

/// The voltage lost in the depleted bottom of a polysilicon gate.
#[derive(Debug)]
pub struct GateDepletion {
    /// Vfb + Φs.
    onset: f64,
    /// q·εsi·NGATE / Cox², or none for a gate that does not deplete.
    volts: Option<f64>,
}

impl GateDepletion {
    pub fn new(basis: &Basis, threshold: &Threshold) -> Self {
        let doping = basis.body.gate_doping;
        let charge = ELECTRON_CHARGE * doping * PER_CUBIC_CENTIMETRE;
        Self {
            onset: threshold.flat_band + threshold.phi,
            volts: (doping > 1e18 && doping < 1e25)
                .then(|| charge * SILICON_PERMITTIVITY / basis.oxide.capacitance.powi(2)),
        }
    }

    /// Vgse. The loss cannot exceed the band gap, where the gate itself inverts.
    pub fn effective(&self, gate: Value) -> Value {
        const BAND_GAP: f64 = 1.12;
        const ROUNDING: f64 = 0.05;
        let excess = gate - self.onset;
        match self.volts {
            Some(volts) if excess > 0.0 => {
                let across_oxide = 2.0 * excess / ((1.0 + 2.0 * excess / volts).sqrt() + 1.0);
                let loss = across_oxide.squared() * (0.5 / volts);
                gate - BAND_GAP
                    + positive_part(BAND_GAP - ROUNDING - loss, 4.0 * ROUNDING * BAND_GAP)
            }
            _ => gate,
        }
    }
}

/// Vgsteff: Vgs − Vth in strong inversion, and exponential in it below.
#[derive(Debug)]
pub struct Overdrive {
    vt: f64,
    /// m*, which shapes moderate inversion.
    share: f64,
    /// Voff′.
    offset: f64,
    /// Cox / Cdep0.
    capacitance_ratio: f64,
}

impl Overdrive {
    pub fn for_current(card: &mut Card, basis: &Basis) -> Self {
        let warmed = 1.0 + card.binned_in_bsim4("tvoff", 0.0) * basis.heat.rise;
        let offset = card.binned("voff", -0.08) * warmed
            + card.or_in_bsim4("voffl", 0.0) / basis.size.length;
        Self::new(basis, card.binned_in_bsim4("minv", 0.0), offset)
    }

    pub fn new(basis: &Basis, moderation: f64, offset: f64) -> Self {
        Self {
            vt: basis.heat.vt,
            share: 0.5 + moderation.atan() / PI,
            offset,
            capacitance_ratio: basis.oxide.capacitance * basis.body.depletion_depth
                / SILICON_PERMITTIVITY,
        }
    }

    /// `excess` is Vgse − Vth.
    pub fn effective(&self, excess: Value, swing: Value) -> Value {
        let n_vt = swing * self.vt;
        let weak = bounded_exp((self.offset - (1.0 - self.share) * excess) / n_vt);
        soft_plus(self.share * excess, n_vt) / (self.share + swing * self.capacitance_ratio * weak)
    }
}

/// The oxide in series with the silicon between it and the centroid of the charge.
#[derive(Debug)]
pub struct Centroid {
    /// Of the physical oxide, per area.
    oxide: f64,
    thickness: f64,
    depth: f64,
    exponent: f64,
}

impl Centroid {
    pub fn new(card: &mut Card, basis: &Basis) -> Self {
        let thickness = basis.oxide.physical_thickness;
        Self {
            oxide: basis.oxide.permittivity / thickness,
            thickness,
            depth: 1.9e-9 * card.or_in_bsim4("ados", 1.0),
            exponent: 0.7 * card.or_in_bsim4("bdos", 1.0),
        }
    }

    /// Coxeff, per area, with the charge at `depth`.
    pub fn capacitance_at(&self, depth: Value) -> Value {
        self.oxide / (1.0 + depth * (self.oxide / SILICON_PERMITTIVITY))
    }

    /// Coxeff of an inversion layer. `pull` is Vgsteff + 4·(Vth − Vfb − Φs).
    pub fn inverted(&self, pull: Value) -> Value {
        let megavolts_per_centimetre = pull / (2e8 * self.thickness);
        self.capacitance_at(self.depth / (1.0 + megavolts_per_centimetre.powf(self.exponent)))
    }
}
