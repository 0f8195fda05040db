//! The rise of the current beyond saturation, as an Early voltage for each cause, and the current of
//! impact ionisation.

use super::basis::{Basis, VACUUM_PERMITTIVITY};
use super::card::{Card, Version};
use super::saturation::Pinch;
use super::smooth::{EXPONENT_LIMIT, Value, bounded_exp, one_plus_above_tenth};
use super::threshold::drain_coupling;
use crate::diagnostic::Result;
use crate::numeric::Real;

/// The channel beyond saturation, at one bias.
pub struct Beyond {
    pub pinch: Pinch,
    pub vdsat: Value,
    pub vds: Value,
    /// Vds − Vdseff.
    pub excess: Value,
    /// Vbseff.
    pub bias: Value,
    /// Rds times the conductance of the whole channel.
    pub resistive_share: Value,
}

#[derive(Debug)]
pub struct OutputResistance {
    version: Version,
    /// The length over which the drain's field dies away: litl.
    pub reach: f64,
    modulation: f64,
    barrier: f64,
    barrier_by_bias: f64,
    by_gate: f64,
    /// FPROUT·√Leff.
    pocket: f64,
    shift: f64,
    shift_by_length: f64,
    shift_by_drain: f64,
    hot_voltage: f64,
    hot_strength: f64,
    ionisation_voltage: f64,
    ionisation_strength: f64,
}

impl OutputResistance {
    pub fn new(card: &mut Card, basis: &Basis) -> Result<Self> {
        let (version, length, oxide) = (basis.version, basis.size.length, &basis.oxide);
        let as_silica = if version >= Version::V4_6 {
            3.9 * VACUUM_PERMITTIVITY / oxide.permittivity
        } else {
            1.0
        };
        let reach = (3.0 * as_silica * oxide.thickness * basis.body.junction_depth).sqrt();
        let (modulation, decay) = (card.binned("pclm", 1.3), card.binned("drout", 0.56));
        let coupling = drain_coupling(basis, card.not_negative("drout", decay)?);
        Ok(Self {
            version,
            reach,
            modulation: card.positive("pclm", modulation)? * reach / length,
            barrier: (card.binned("pdiblc1", 0.39) * coupling + card.binned("pdiblc2", 0.0086))
                .max(0.0),
            barrier_by_bias: card.binned("pdiblcb", 0.0),
            by_gate: card.binned("pvag", 0.0),
            pocket: card.binned_in_bsim4("fprout", 0.0).max(0.0) * length.sqrt(),
            shift: card.binned_in_bsim4("pdits", 0.0),
            shift_by_length: 1.0 + card.or_in_bsim4("pditsl", 0.0) * length,
            shift_by_drain: card.binned_in_bsim4("pditsd", 0.0),
            hot_voltage: card.binned("pscbe1", 4.24e8) * reach,
            hot_strength: card.binned("pscbe2", 1e-5) / length,
            ionisation_voltage: card.binned("beta0", version.pick(30.0, 0.0)),
            ionisation_strength: card.binned("alpha0", 0.0) / length + card.binned("alpha1", 0.0),
        })
    }

    /// What channel-length modulation, barrier lowering and pocket implants multiply the current by.
    pub fn gain(&self, at: &Beyond) -> Value {
        let pinch = &at.pinch;
        let by_gate = one_plus_above_tenth(self.by_gate * pinch.overdrive / pinch.critical);
        let at_saturation = pinch.early_voltage(at.vdsat);
        let lowering = self.barrier_lowering(at);
        if !self.version.is_bsim4() {
            let shortening =
                self.modulation / (1.0 + pinch.overdrive / (pinch.bulk * pinch.critical));
            let early = at_saturation + by_gate * at.excess / (shortening + lowering * at.excess);
            return 1.0 + at.excess / early;
        }
        let pocket = 1.0 / (1.0 + self.pocket / pinch.drive);
        // VACLM = slope·(Vds − Vdseff), which integrates to a logarithm.
        let slope =
            pocket * by_gate * (1.0 + at.resistive_share) * (1.0 + at.vdsat / pinch.critical)
                / self.modulation;
        let shortening = 1.0
            + (1.0 + slope * at.excess / at_saturation)
                .at_least(1e-30)
                .ln()
                / slope;
        shortening * (1.0 + at.excess * lowering / by_gate) * self.threshold_shift(at, pocket)
    }

    /// 1 / VADIBL.
    fn barrier_lowering(&self, at: &Beyond) -> Value {
        let Pinch { drive, bulk, .. } = at.pinch;
        self.barrier
            * one_plus_above_tenth(self.barrier_by_bias * at.bias)
            * (drive + bulk * at.vdsat)
            / drive.squared()
    }

    /// 1 + (Vds − Vdseff) / VADITS.
    fn threshold_shift(&self, at: &Beyond, pocket: Value) -> Value {
        if self.shift <= 0.0 {
            return 1.0.into();
        }
        1.0 + at.excess * self.shift
            / (pocket * (1.0 + self.shift_by_length * bounded_exp(self.shift_by_drain * at.vds)))
    }

    /// 1 + (Vds − Vdseff) / VASCBE: the body effect of the holes that hot electrons make.
    pub fn hot_carrier_gain(&self, excess: Value) -> Value {
        if self.hot_strength <= 0.0 || self.hot_voltage < 0.0 {
            return 1.0.into();
        }
        1.0 + self.hot_strength * avalanche(excess, self.hot_voltage)
    }

    /// Isub, as a share of the channel's current.
    pub fn ionisation(&self, excess: Value) -> Option<Value> {
        self.ionises()
            .then(|| self.ionisation_strength * avalanche(excess, self.ionisation_voltage))
    }

    pub fn ionises(&self) -> bool {
        self.ionisation_strength > 0.0 && self.ionisation_voltage > 0.0
    }
}

/// V·exp(−V0/V).
fn avalanche(excess: Value, voltage: f64) -> Value {
    if excess > voltage / EXPONENT_LIMIT + 1e-30 {
        excess * (-voltage / excess).exp()
    } else {
        excess * Real::exp(-EXPONENT_LIMIT)
    }
}
