//! The charges of the gate, the body and the channel of one finger, for each `capmod` and `xpart`.

use super::basis::{Basis, ELECTRON_CHARGE, PER_CUBIC_CENTIMETRE, SILICON_PERMITTIVITY};
use super::card::{Card, Version};
use super::channel::{Channel, State};
use super::inversion::Overdrive;
use super::smooth::{Value, ZERO, bounded_exp, positive_part, saturate, soft_plus};
use crate::diagnostic::Result;
use crate::numeric::Real;

/// The width in volts of the smoothed corners between regions.
const ROUNDING: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChargeModel {
    /// A long channel, region by region, with a flat band of its own.
    Piecewise,
    /// One expression through threshold, with corners at flat band and at saturation.
    Cornered,
    Smooth,
    /// As `Smooth`, with the charge at its true depth under the oxide.
    Thick,
}

impl ChargeModel {
    pub fn read(card: &mut Card) -> Result<Self> {
        use ChargeModel::{Cornered, Piecewise, Smooth, Thick};
        let choices: &[_] = match card.version {
            Version::V3_1 => &[(2, Smooth), (0, Piecewise), (1, Cornered)],
            Version::V3_2 | Version::V3_3 => {
                &[(3, Thick), (0, Piecewise), (1, Cornered), (2, Smooth)]
            }
            _ => &[(2, Thick), (0, Piecewise), (1, Smooth)],
        };
        card.select("capmod", choices)
    }
}

/// The drain's and the source's share of the channel's charge in saturation.
#[derive(Clone, Copy, Debug)]
enum Partition {
    FortySixty,
    Even,
    AllToSource,
}

/// The body holds the rest, so that all four sum to zero.
#[derive(Clone, Copy)]
pub struct Charges {
    pub gate: Value,
    pub drain: Value,
    pub source: Value,
}

impl Charges {
    pub const NONE: Self = Self {
        gate: ZERO,
        drain: ZERO,
        source: ZERO,
    };
}

/// How the channel's charge sets in at threshold.
#[derive(Debug)]
enum TurnOn {
    /// With `noff` times the subthreshold swing, at `voffcv`.
    Plain { vt: f64, offset: f64 },
    /// As the current does (`cvchargemod=1`).
    Moderate(Overdrive),
}

#[derive(Debug)]
pub struct Storage {
    version: Version,
    model: ChargeModel,
    partition: Partition,
    turn_on: TurnOn,
    area: f64,
    oxide: f64,
    /// `vfbcv`.
    own_flat_band: f64,
    /// AbulkCV / Abulk0.
    bulk_scale: f64,
    vt: f64,
    moin: f64,
    /// A third of the Debye length, the deepest that accumulated charge lies.
    debye: f64,
    /// How fast that depth changes with the gate's voltage.
    depth_per_volt: f64,
    physical_thickness: f64,
}

impl Storage {
    /// None where a negative `xpart` turns these charges off.
    pub fn new(card: &mut Card, basis: &Basis, model: ChargeModel) -> Result<Option<Self>> {
        let Basis {
            size,
            heat,
            oxide,
            body,
            ..
        } = basis;
        let share = card.or("xpart", 0.0);
        let shortness = card.binned("clc", 1e-7);
        let length = if basis.version == Version::V3_1 {
            size.length
        } else {
            size.active_length
        };
        let density = ELECTRON_CHARGE * body.doping * PER_CUBIC_CENTIMETRE;
        let acde = card.binned("acde", 1.0) * (body.doping / 2e16).powf(-0.25);
        let storage = Self {
            version: basis.version,
            model,
            partition: match share {
                0.5 => Partition::Even,
                ..0.5 => Partition::FortySixty,
                _ => Partition::AllToSource,
            },
            turn_on: TurnOn::new(card, basis)?,
            area: size.active_length * size.active_width,
            oxide: oxide.capacitance,
            own_flat_band: card.binned("vfbcv", -1.0),
            bulk_scale: 1.0
                + (card.not_negative("clc", shortness)? / length).powf(card.binned("cle", 0.6)),
            vt: heat.vt,
            moin: card.binned("moin", 15.0),
            debye: (SILICON_PERMITTIVITY * heat.nominal_vt / density).sqrt() / 3.0,
            depth_per_volt: acde / (1e8 * oxide.physical_thickness),
            physical_thickness: oxide.physical_thickness,
        };
        if model == ChargeModel::Thick {
            card.positive("moin", storage.moin)?;
        }
        Ok((share >= 0.0).then_some(storage))
    }

    pub fn charges(&self, channel: &Channel, state: &State) -> Charges {
        let threshold = &channel.threshold;
        let mut body_bias = threshold.phi - state.layer.potential;
        let (flat_band, overdrive) = if self.model == ChargeModel::Piecewise {
            let onset = self.own_flat_band
                + threshold.phi
                + threshold.body_factor * state.layer.root_potential;
            if state.layer.bias < 0.0 {
                body_bias = state.bias.vbs;
            }
            (
                self.own_flat_band.into(),
                (state.gate - onset).at_least(0.0),
            )
        } else {
            (
                self.flat_band(channel, state),
                self.turn_on.overdrive(state),
            )
        };
        let above_flat_band = state.gate - body_bias - flat_band;
        let below = match self.model {
            ChargeModel::Piecewise if overdrive > 0.0 => {
                threshold.body_factor * state.layer.root_potential
            }
            ChargeModel::Piecewise | ChargeModel::Cornered => {
                depletion(above_flat_band - overdrive, threshold.body_factor)
            }
            ChargeModel::Smooth | ChargeModel::Thick => {
                let accumulation = accumulation(above_flat_band, flat_band);
                depletion(
                    above_flat_band + accumulation - overdrive,
                    threshold.body_factor,
                ) - accumulation
            }
        };
        let (for_body, for_channel, overdrive) = if self.model == ChargeModel::Thick {
            (
                channel
                    .centroid
                    .capacitance_at(self.body_charge_depth(above_flat_band)),
                channel
                    .centroid
                    .inverted(overdrive + self.depletion_pull(channel, state)),
                self.less_surface_rise(channel, overdrive),
            )
        } else {
            (self.oxide.into(), self.oxide.into(), overdrive)
        };
        let inverted = self.inversion(overdrive, state);
        let for_channel = for_channel * self.area;
        Charges {
            gate: inverted.gate * for_channel + below * for_body * self.area,
            drain: inverted.drain * for_channel,
            source: inverted.source * for_channel,
        }
    }

    /// Version 3.1 works the flat band out from the threshold at this bias; later ones at zero bias.
    fn flat_band(&self, channel: &Channel, state: &State) -> Value {
        let threshold = &channel.threshold;
        if self.version == Version::V3_1 {
            state.onset.voltage - threshold.phi - threshold.k1 * state.layer.root_potential
        } else {
            threshold.apparent_flat_band.into()
        }
    }

    fn depletion_pull(&self, channel: &Channel, state: &State) -> Value {
        let threshold = &channel.threshold;
        match channel.depletion_pull {
            Some(pull) => pull.into(),
            None => (4.0 * (state.onset.voltage - threshold.apparent_flat_band - threshold.phi))
                .at_least(1e-20),
        }
    }

    fn body_charge_depth(&self, above_flat_band: Value) -> Value {
        let unlimited = self.debye * bounded_exp(above_flat_band * self.depth_per_volt);
        let rounding = 1e-3 * self.physical_thickness;
        self.debye
            - positive_part(
                self.debye - unlimited - rounding,
                4.0 * rounding * self.debye,
            )
    }

    /// The surface potential goes on rising above threshold, by Φδ, which the channel's charge loses.
    fn less_surface_rise(&self, channel: &Channel, overdrive: Value) -> Value {
        let factor = match channel.threshold.body_factor {
            ..=0.0 => 0.5,
            factor => factor,
        };
        let charge = overdrive * (overdrive + 2.0 * factor * channel.threshold.phi.sqrt());
        let rise = self.vt * (1.0 + charge / (self.moin * self.vt * factor * factor)).ln();
        if self.version < Version::V3_3 {
            return overdrive - rise;
        }
        let rest = overdrive - rise - 0.001;
        0.5 * (rest + (rest.squared() + 0.004 * overdrive).sqrt())
    }

    /// The charges that the channel adds, per capacitance: integrals along it of Vgsteff − Abulk·V.
    fn inversion(&self, overdrive: Value, state: &State) -> Charges {
        let bulk = state.bulk_factor * self.bulk_scale;
        let drain = match self.model {
            ChargeModel::Piecewise | ChargeModel::Cornered => state.bias.vds.min(overdrive / bulk),
            ChargeModel::Smooth | ChargeModel::Thick => {
                saturate(state.bias.vds, overdrive / bulk, ROUNDING)
            }
        };
        let fall = bulk * drain;
        let mean = overdrive - 0.5 * fall;
        let skew = fall / (mean + 1e-20);
        let channel = -(mean + fall * skew / 12.0);
        let to_drain = match self.partition {
            Partition::FortySixty => fall * (1.0 - skew * (0.5 + 0.05 * skew)) / 12.0 - 0.5 * mean,
            Partition::Even => 0.5 * channel,
            Partition::AllToSource => fall * (0.5 - 0.125 * skew) - 0.5 * mean,
        };
        Charges {
            gate: overdrive - drain * (0.5 - skew / 12.0),
            drain: to_drain,
            source: channel - to_drain,
        }
    }
}

impl TurnOn {
    fn new(card: &mut Card, basis: &Basis) -> Result<Self> {
        let warmed = 1.0 + card.binned_in_bsim4("tvoffcv", 0.0) * basis.heat.rise;
        let offset = card.binned("voffcv", 0.0) * warmed;
        let moderate_offset = offset + card.or_in_bsim4("voffcvl", 0.0) / basis.size.length;
        let moderate = Overdrive::new(basis, card.binned_in_bsim4("minvcv", 0.0), moderate_offset);
        let noff = card.binned("noff", 1.0);
        Ok(if card.switch_in_bsim4("cvchargemod")? {
            Self::Moderate(moderate)
        } else {
            Self::Plain {
                vt: basis.heat.vt * card.positive("noff", noff)?,
                offset,
            }
        })
    }

    /// Vgsteff,CV.
    fn overdrive(&self, state: &State) -> Value {
        let excess = state.gate - state.onset.voltage;
        match self {
            Self::Plain { vt, offset } => soft_plus(excess - *offset, state.onset.swing * *vt),
            Self::Moderate(overdrive) => overdrive.effective(excess, state.onset.swing),
        }
    }
}

/// Vfb − Vfbeff: the voltage across the oxide that holds accumulated holes.
pub fn accumulation(above_flat_band: Value, flat_band: Value) -> Value {
    let below = -above_flat_band - ROUNDING;
    0.5 * (below + (below.squared() + 4.0 * ROUNDING * flat_band.abs()).sqrt())
}

/// The voltage across the oxide that holds the depletion charge, when the oxide and the depleted layer
/// share `total`: the root of V + (V/K1)² = total.
pub fn depletion(total: Value, body_factor: f64) -> Value {
    if total < 0.0 && body_factor != 0.0 {
        return total;
    }
    body_factor
        * ((0.25 * body_factor * body_factor + total.at_least(0.0)).sqrt() - 0.5 * body_factor)
}
