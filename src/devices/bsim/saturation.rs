//! Where the current saturates: the bulk-charge effect and the carriers' limiting velocity.

use super::basis::Basis;
use super::card::Card;
use super::smooth::{Value, held_above, one_plus_above_tenth, positive_part};
use super::surroundings::Shifts;
use super::threshold::{Depleted, Threshold};
use crate::diagnostic::Result;
use crate::numeric::Real;

/// Abulk: how much faster than the channel's potential its charge falls, since the depletion deepens.
#[derive(Debug)]
pub struct BulkCharge {
    half_body_factor: f64,
    retrograde: f64,
    /// 2·√Xj / Leff.
    sharing: f64,
    long: f64,
    narrow: f64,
    by_gate: f64,
    by_bias: f64,
}

impl BulkCharge {
    pub fn new(card: &mut Card, basis: &Basis, threshold: &Threshold) -> Self {
        Self {
            half_body_factor: 0.5 * threshold.by_root,
            retrograde: basis.version.pick(0.0, threshold.retrograde),
            sharing: 2.0 * basis.body.junction_depth.sqrt() / basis.size.length,
            long: card.binned("a0", 1.0),
            narrow: card.binned("b0", 0.0) / (basis.size.width + card.binned("b1", 0.0)),
            by_gate: card.binned("ags", 0.0),
            by_bias: card.binned("keta", -0.047),
        }
    }

    /// Abulk, and Abulk0, which leaves out the gate's influence.
    pub fn factors(&self, layer: &Depleted, overdrive: Value) -> (Value, Value) {
        let body_effect = self.half_body_factor / layer.root_potential + self.retrograde;
        let share = 1.0 / (1.0 + self.sharing * layer.depth.sqrt());
        let at_threshold = 1.0 + body_effect * (self.long * share + self.narrow);
        let by_gate = body_effect * (self.by_gate * self.long) * share * share.squared();
        let biased = one_plus_above_tenth(self.by_bias * layer.bias).recip();
        (
            held_above(at_threshold - by_gate * overdrive, 0.1) * biased,
            held_above(at_threshold, 0.1) * biased,
        )
    }
}

#[derive(Debug)]
pub struct Saturation {
    /// `vsat`.
    pub velocity: f64,
    a1: f64,
    a2: f64,
}

/// What the saturation voltage and the current at it are made of.
#[derive(Clone, Copy)]
pub struct Pinch {
    pub overdrive: Value,
    /// Vgsteff + 2·kT/q, which keeps Vdsat above zero below threshold.
    pub drive: Value,
    /// Abulk.
    pub bulk: Value,
    /// Esat·Leff.
    pub critical: Value,
    /// Weff·vsat·Cox·Rds.
    pub degeneration: Value,
    /// 1/λ, where λ ≤ 1 says how fully the velocity saturates.
    pub softness: Value,
}

impl Saturation {
    pub fn new(card: &mut Card, basis: &Basis, shifts: &Shifts) -> Result<Self> {
        let velocity = basis
            .heat
            .adjust(card.binned("vsat", 8e4), -card.binned("at", 3.3e4))
            * shifts.velocity;
        let (mut a1, mut a2) = (card.binned("a1", 0.0), card.binned("a2", 1.0));
        if basis.checked {
            a1 = if a2 > 1.0 { 0.0 } else { a1 };
            a2 = a2.clamp(0.01, 1.0);
        }
        Ok(Self {
            velocity: card.positive("vsat", velocity)?,
            a1,
            a2: card.positive("a2", a2)?,
        })
    }

    /// 1/λ, with λ = A1·Vgsteff + A2 held between 0 and 1.
    pub fn softness(&self, overdrive: Value) -> Value {
        let rise = self.a1 * overdrive;
        if self.a1 == 0.0 {
            self.a2.recip().into()
        } else if self.a1 > 0.0 {
            let room = 1.0 - self.a2;
            (1.0 - positive_part(room - rise - 1e-4, 4e-4 * room)).recip()
        } else {
            positive_part(self.a2 + rise - 1e-4, 4e-4 * self.a2).recip()
        }
    }
}

impl Pinch {
    /// Vdsat, the smaller root of a·V² − b·V + c, in the form that holds at a = 0 too.
    pub fn voltage(&self) -> Value {
        let Self {
            drive,
            bulk,
            critical,
            degeneration,
            softness,
            ..
        } = *self;
        let a = bulk * (bulk * degeneration + softness - 1.0);
        let b = drive * (2.0 * softness - 1.0 + 3.0 * bulk * degeneration) + bulk * critical;
        let c = drive * (critical + 2.0 * drive * degeneration);
        2.0 * c / (b + (b * b - 4.0 * a * c).at_least(0.0).sqrt())
    }

    /// VAsat, the Early voltage at Vds = Vdsat.
    pub fn early_voltage(&self, vdsat: Value) -> Value {
        let mean_charge = self.overdrive * (1.0 - 0.5 * self.bulk * vdsat / self.drive);
        (self.critical + vdsat + 2.0 * self.degeneration * mean_charge)
            / (2.0 * self.softness - 1.0 + self.degeneration * self.bulk)
    }
}

/// BSIM4's corrections for channels not much longer than a mean free path.
#[derive(Debug)]
pub struct Ballistics {
    /// LAMBDA / Leff.
    overshoot: f64,
    /// The fastest that carriers can leave the source, less those scattered back.
    injection_velocity: Option<f64>,
}

impl Ballistics {
    pub fn new(card: &mut Card, basis: &Basis) -> Self {
        let length = basis.size.length;
        let thermal = card.binned_in_bsim4("vtl", 0.0);
        let spread = card.binned_in_bsim4("xn", 3.0);
        let back = length / (spread * length + card.or_in_bsim4("lc", 5e-9).max(0.0));
        Self {
            overshoot: card.binned_in_bsim4("lambda", 0.0) / length,
            injection_velocity: (thermal > 0.0).then(|| thermal * (1.0 - back) / (1.0 + back)),
        }
    }

    /// What velocity overshoot multiplies Esat by, given the field beyond saturation in units of Esat.
    pub fn overshoot(
        &self,
        mobility: Value,
        excess_field: impl FnOnce() -> Value,
    ) -> Option<Value> {
        (self.overshoot > 0.0).then(|| {
            1.0 + self.overshoot / mobility * (1.0 - 2.0 / ((1.0 + excess_field()).squared() + 1.0))
        })
    }

    /// The current that the source can supply, given the channel's charge per length there.
    pub fn limit(&self, current: Value, line_charge: Value) -> Value {
        let Some(velocity) = self.injection_velocity else {
            return current;
        };
        let squared = (current / (line_charge * velocity)).squared();
        current * (1.0 + squared * squared.squared()).powf(-1.0 / 6.0)
    }
}
