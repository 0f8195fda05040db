//! The drain current of one finger of an N device, with Vds ≥ 0, put together from its effects.

use super::basis::Basis;
use super::card::Card;
use super::inversion::{Centroid, GateDepletion, Overdrive};
use super::mobility::Mobility;
use super::output::{Beyond, OutputResistance};
use super::resistance::Extensions;
use super::saturation::{Ballistics, BulkCharge, Pinch, Saturation};
use super::smooth::{Value, ZERO, held_above, saturate};
use super::surroundings::Shifts;
use super::threshold::{Depleted, Onset, Threshold};
use crate::diagnostic::Result;
use crate::numeric::Real;

/// The voltages of the gate, drain and body against the source.
#[derive(Clone, Copy)]
pub struct Bias {
    pub vgs: Value,
    pub vds: Value,
    pub vbs: Value,
}

impl Bias {
    /// The same bias with source and drain exchanged.
    pub fn mirrored(self) -> Self {
        Self {
            vgs: self.vgs - self.vds,
            vds: -self.vds,
            vbs: self.vbs - self.vds,
        }
    }
}

/// The channel at one bias: its currents, and what charges and leakage are worked out from.
pub struct State {
    pub bias: Bias,
    pub layer: Depleted,
    pub onset: Onset,
    /// Vgse.
    pub gate: Value,
    /// Vgsteff.
    pub overdrive: Value,
    /// Abulk0.
    pub bulk_factor: Value,
    /// Vdseff.
    pub drain: Value,
    /// μeff·Coxeff·Weff/Leff.
    pub beta: Value,
    /// Ids / Vdseff.
    pub conductance: Value,
    /// From drain to source.
    pub current: Value,
    /// From drain to body.
    pub ionisation: Option<Value>,
}

#[derive(Debug)]
pub struct Channel {
    pub threshold: Threshold,
    pub gate_depletion: GateDepletion,
    pub centroid: Centroid,
    pub extensions: Extensions,
    pub output: OutputResistance,
    overdrive: Overdrive,
    mobility: Mobility,
    bulk: BulkCharge,
    saturation: Saturation,
    ballistics: Ballistics,
    /// 4·(Vth0 − Vfb − Φs): the depletion charge's pull on the inversion layer. BSIM3 has none.
    pub depletion_pull: Option<f64>,
    oxide: f64,
    vt: f64,
    length: f64,
    width: f64,
    width_by_gate: f64,
    width_by_body: f64,
    delta: f64,
}

impl Channel {
    pub fn new(card: &mut Card, basis: &Basis, shifts: &Shifts) -> Result<Self> {
        let threshold = Threshold::new(card, basis, shifts)?;
        let overdrive = Overdrive::for_current(card, basis);
        let swing = threshold.onset(&threshold.depleted(ZERO), ZERO).swing;
        let pull = 4.0 * (threshold.long_channel - threshold.flat_band - threshold.phi).max(0.0);
        let delta = card.binned("delta", 0.01);
        Ok(Self {
            gate_depletion: GateDepletion::new(basis, &threshold),
            centroid: Centroid::new(card, basis),
            extensions: Extensions::new(card, basis)?,
            output: OutputResistance::new(card, basis)?,
            mobility: Mobility::new(
                card,
                basis,
                shifts,
                &threshold,
                overdrive.effective(ZERO, swing).value,
            )?,
            bulk: BulkCharge::new(card, basis, &threshold),
            saturation: Saturation::new(card, basis, shifts)?,
            ballistics: Ballistics::new(card, basis),
            depletion_pull: basis.version.pick(None, Some(pull)),
            oxide: basis.oxide.capacitance,
            vt: basis.heat.vt,
            length: basis.size.length,
            width: basis.size.width,
            width_by_gate: 2.0 * card.binned("dwg", 0.0),
            width_by_body: 2.0 * card.binned("dwb", 0.0),
            delta: card.not_negative("delta", delta)?,
            threshold,
            overdrive,
        })
    }

    pub fn state(&self, bias: Bias) -> State {
        let layer = self.threshold.depleted(bias.vbs);
        let onset = self.threshold.onset(&layer, bias.vds);
        let gate = self.gate_depletion.effective(bias.vgs);
        let overdrive = self.overdrive.effective(gate - onset.voltage, onset.swing);
        let width = held_above(
            self.width - self.width_by_gate * overdrive - self.width_by_body * layer.root_rise,
            2e-8,
        );
        let resistance = self.extensions.inside(overdrive, layer.root_rise);
        let mobility = self
            .mobility
            .effective(overdrive, onset.voltage, layer.bias);
        let (bulk, bulk_factor) = self.bulk.factors(&layer, overdrive);

        let velocity = self.saturation.velocity;
        let mut pinch = Pinch {
            overdrive,
            drive: overdrive + 2.0 * self.vt,
            bulk,
            critical: 2.0 * velocity * self.length / mobility,
            degeneration: width * resistance * (velocity * self.oxide),
            softness: self.saturation.softness(overdrive),
        };
        let vdsat = pinch.voltage();
        let drain = saturate(bias.vds, vdsat, self.delta);
        let excess = (bias.vds - drain).at_least(0.0);
        let excess_field = || excess * (self.length / self.output.reach) / pinch.critical;
        if let Some(overshoot) = self.ballistics.overshoot(mobility, excess_field) {
            pinch.critical *= overshoot;
        }

        let per_length = width * self.capacitance(overdrive);
        let beta = mobility * per_length / self.length;
        let mean_charge = overdrive * (1.0 - 0.5 * bulk * drain / pinch.drive);
        let bare = beta * mean_charge / (1.0 + drain / pinch.critical);
        let linear = bare / (1.0 + bare * resistance);
        let beyond = Beyond {
            pinch,
            vdsat,
            vds: bias.vds,
            excess,
            bias: layer.bias,
            resistive_share: linear * resistance,
        };
        let cool = linear * self.output.gain(&beyond);
        let conductance = cool * self.output.hot_carrier_gain(excess);
        State {
            bias,
            layer,
            onset,
            gate,
            overdrive,
            bulk_factor,
            drain,
            beta,
            conductance,
            current: self
                .ballistics
                .limit(conductance * drain, per_length * overdrive),
            ionisation: self
                .output
                .ionisation(excess)
                .map(|share| share * cool * drain),
        }
    }

    /// Between the gate and the channel, per area.
    fn capacitance(&self, overdrive: Value) -> Value {
        self.depletion_pull.map_or(self.oxide.into(), |pull| {
            self.centroid.inverted(overdrive + pull)
        })
    }
}
