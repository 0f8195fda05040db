//! The charge between the gate and what it overlaps or fringes onto: source, drain and body.

use std::f64::consts::FRAC_2_PI;

use super::basis::Basis;
use super::card::Card;
use super::channel::Bias;
use super::charge::{ChargeModel, Charges};
use super::layout::Side;
use super::smooth::{Value, positive_part};
use crate::diagnostic::Result;
use crate::numeric::Real;

/// For one finger.
#[derive(Clone, Copy, Debug)]
pub struct Overlap {
    model: ChargeModel,
    source: Edge,
    drain: Edge,
    body: f64,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    fixed: f64,
    /// Over the lightly doped part, which a negative gate depletes.
    light: f64,
    /// `ckappa`, the scale of that voltage.
    kappa: f64,
}

impl Overlap {
    pub fn new(card: &mut Card, basis: &Basis, model: ChargeModel) -> Result<Self> {
        let Basis {
            version,
            size,
            oxide,
            ..
        } = basis;
        let fringe = FRAC_2_PI * oxide.permittivity * (1.0 + 0.4e-6 / oxide.thickness).ln();
        let fringe = card.binned("cf", fringe);
        let source_kappa = card.or(version.pick("ckappa", "ckappas"), 0.6);
        let [source, drain] = Side::BOTH.map(|side| -> Result<Edge> {
            let light = side.pick("cgsl", "cgdl");
            let default = match card.get("dlc") {
                Some(length) if length > 0.0 => length * oxide.capacitance - card.or(light, 0.0),
                _ => 0.6 * card.or("xj", 1.5e-7) * oxide.capacitance,
            };
            let heavy = basis.floored(card.or(side.pick("cgso", "cgdo"), default));
            let name = version.pick("ckappa", side.pick("ckappas", "ckappad"));
            let kappa = card.binned(name, source_kappa);
            Ok(Edge {
                fixed: (heavy + fringe) * size.active_width,
                light: card.binned(light, 0.0) * size.active_width,
                kappa: card.not_negative(name, kappa)?.max(1e-12),
            })
        });
        let wint = card.or("wint", 0.0);
        let past_channel = 2.0 * card.or("dwc", wint) * oxide.capacitance;
        Ok(Self {
            model,
            source: source?,
            drain: drain?,
            body: card.or("cgbo", past_channel) * size.active_length,
        })
    }

    /// `bias` is as wired, whichever way the current flows.
    pub fn charges(&self, bias: Bias) -> Charges {
        let source = self.source.charge(self.model, bias.vgs);
        let drain = self.drain.charge(self.model, bias.vgs - bias.vds);
        Charges {
            gate: source + drain + self.body * (bias.vgs - bias.vbs),
            drain: -drain,
            source: -source,
        }
    }
}

impl Edge {
    fn charge(&self, model: ChargeModel, gate: Value) -> Value {
        if self.light == 0.0 || model == ChargeModel::Piecewise {
            return self.fixed * gate;
        }
        let depleting = match model {
            ChargeModel::Cornered => (-gate).at_least(0.0),
            _ => positive_part(-gate - 0.02, 0.08),
        };
        let depleted = 0.5 * self.kappa * ((1.0 + depleting * (4.0 / self.kappa)).sqrt() - 1.0);
        self.fixed * gate + self.light * (gate + depleting - depleted)
    }
}
