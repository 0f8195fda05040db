//! The channel of a level-3 MOSFET: the semi-empirical model.
//!
//! The equations are those of Vladimirescu and Liu for SPICE2, with SPICE3's smooth channel shortening.

use super::Size;
use super::channel::{Bias, Body, Channel, Conduction, Number};
use super::process::Process;
use crate::devices::{Polarity, Reader};
use crate::numeric::Real;

#[derive(Debug)]
pub struct SemiEmpirical {
    body: Body,
    /// KP·W/L.
    beta: f64,
    length: f64,
    lateral_diffusion: f64,
    /// σ: how far a volt on the drain lowers the threshold.
    feedback: f64,
    theta: f64,
    /// vmax·L/µ0.
    critical_voltage: Option<f64>,
    kappa: f64,
}

impl SemiEmpirical {
    pub fn read(
        mut body: Body,
        process: &Process,
        size: Size,
        polarity: Polarity,
        card: &mut Reader,
    ) -> Self {
        body.built_in += card.any(&["delvto", "delvt0"]).unwrap_or(0.0) * polarity.sign();
        Self {
            body,
            beta: process.transconductance * size.squares(),
            length: size.length,
            lateral_diffusion: card.or("ld", 0.0),
            feedback: card.or("eta", 0.0) * 8.15e-22
                / (process.oxide * size.length.squared() * size.length),
            theta: card.non_negative(&["theta"]).unwrap_or(0.0),
            critical_voltage: card
                .enabled(&["vmax"])
                .map(|velocity| velocity * size.length / process.mobility),
            kappa: card.non_negative(&["kappa"]).unwrap_or(0.2),
        }
    }

    /// γ, less the share of the depletion charge that ends on a cylindrical source and drain (Dang).
    fn gamma(&self, root: Number) -> Number {
        let Some(xj) = self.body.junction_depth.filter(|_| self.body.depth > 0.0) else {
            return Number::from(self.body.gamma);
        };
        let planar = root * (self.body.depth / xj);
        let cylindrical = 0.063_135_3 + planar * (0.801_329_2 - 0.011_107_77 * planar);
        let overlap = self.lateral_diffusion / xj;
        let shared =
            (cylindrical + overlap) * (1.0 - (planar / (planar + 1.0)).squared()).sqrt() - overlap;
        (1.0 - shared * (xj / self.length)) * self.body.gamma
    }

    /// The length that the drain's depletion layer takes from the channel. `critical` is vmax·L/µ.
    fn lost_length(&self, vds: Number, saturation: Number, critical: Option<Number>) -> Number {
        let spread = self.kappa * self.body.depth.squared();
        let excess = vds - saturation;
        let lost = match critical {
            _ if spread == 0.0 => Number::from(0.0),
            None if excess > 0.0 => ((excess + saturation / 8.0) * spread).sqrt(),
            None => (saturation * (spread / 8.0)).sqrt() * (vds / saturation).squared().squared(),
            Some(critical) if excess > 0.0 => {
                // The field at pinch-off is Idsat / (L·Gdsat).
                let field = critical * (critical + saturation) / (saturation * self.length);
                let offset = field * (0.5 * spread);
                excess * spread / ((offset.squared() + excess * spread).sqrt() + offset)
            }
            Some(_) => Number::from(0.0),
        };
        if lost > 0.5 * self.length {
            self.length - 0.25 * self.length.squared() / lost
        } else {
            lost
        }
    }

    /// I = β·(µ/µ0)·(Vov − (1 + Fb)·V/2)·V / (1 + V/Vc) · L/Leff, and the saturation voltage.
    fn strong_inversion(
        &self,
        overdrive: Number,
        vds: Number,
        body_factor: Number,
    ) -> (Number, Number) {
        let slowing = overdrive * self.theta + 1.0;
        let critical = self.critical_voltage.map(|critical| slowing * critical);
        let pinched = overdrive / body_factor;
        // Vp + Vc − √(Vp² + Vc²), in a form that does not cancel.
        let saturation = critical.map_or(pinched, |critical| {
            2.0 * pinched * critical
                / (pinched + critical + (pinched.squared() + critical.squared()).sqrt())
        });
        let v = vds.min(saturation);
        let mut current = (overdrive - body_factor * v * 0.5) * v * self.beta / slowing;
        if let Some(critical) = critical {
            current /= v / critical + 1.0;
        }
        let lost = self.lost_length(vds, saturation, critical);
        (current / (1.0 - lost / self.length), saturation)
    }
}

impl Channel for SemiEmpirical {
    fn conduct(&self, bias: Bias) -> Conduction {
        let root = self.body.root(bias.vbs);
        let (gamma, narrow) = (self.gamma(root), self.body.narrowness / 2.0);
        let bulk_charge = (gamma + root * narrow) * root;
        let threshold = bulk_charge - bias.vds * self.feedback + self.body.built_in;
        let swing = self.body.surface_states.map(|states| {
            (bulk_charge / (2.0 * root.squared()) + (1.0 + states)) * self.body.thermal_voltage
        });
        let turn_on = swing.map_or(threshold, |swing| threshold + swing);
        let overdrive = bias.vgs.max(turn_on) - threshold;
        let body_factor = gamma / (4.0 * root) + (1.0 + narrow);
        // Below a picovolt the slopes of Vds/Vdsat would overflow, and the current is nothing.
        let (current, saturation) = if overdrive > 1e-12 && body_factor > 0.0 {
            self.strong_inversion(overdrive, bias.vds, body_factor)
        } else {
            (Number::from(0.0), Number::from(0.0))
        };
        Conduction {
            current,
            turn_on,
            swing,
            saturation,
        }
    }
}
