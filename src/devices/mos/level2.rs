//! The channel of a level-2 MOSFET: the bulk-charge model with short-channel corrections.
//!
//! The equations are those of Vladimirescu and Liu for SPICE2.

use super::Size;
use super::channel::{Bias, Body, Channel, Conduction, Number};
use super::process::{Process, SILICON_PERMITTIVITY};
use crate::devices::Reader;
use crate::numeric::{Dual, Real};

#[derive(Debug)]
pub struct BulkCharge {
    body: Body,
    /// KP·W/L.
    beta: f64,
    length: f64,
    /// The overdrive above which mobility falls: ucrit·ε/Cox.
    critical_overdrive: f64,
    mobility_exponent: f64,
    /// vmax/µ0.
    saturation_field: Option<f64>,
    /// `neff`.
    channel_charge: f64,
    lambda: f64,
    /// The length at which punch-through sets in.
    shortest: f64,
}

/// The threshold at one bias, in the terms that the current is written in.
#[derive(Clone, Copy)]
struct Threshold {
    built_in: Number,
    gamma: Number,
    /// √(φ − Vbs).
    source_root: Number,
}

impl BulkCharge {
    pub fn read(
        body: Body,
        process: &Process,
        size: Size,
        junction_potential: f64,
        card: &mut Reader,
    ) -> Self {
        let critical_field = card.non_negative(&["ucrit"]).unwrap_or(1e4) * 100.0;
        Self {
            body,
            beta: process.transconductance * size.squares(),
            length: size.length,
            critical_overdrive: critical_field * SILICON_PERMITTIVITY / process.oxide,
            mobility_exponent: card.or("uexp", 0.0),
            saturation_field: card
                .enabled(&["vmax"])
                .map(|velocity| velocity / process.nominal_mobility),
            channel_charge: card.positive(&["neff"]).unwrap_or(1.0),
            lambda: card.or("lambda", 0.0),
            shortest: match process.doping {
                Some(_) => body.depth * junction_potential.max(0.0).sqrt(),
                None => 0.25e-6,
            },
        }
    }

    /// η: how much faster than the gate's charge the channel's falls along a narrow device.
    fn eta(&self) -> f64 {
        1.0 + self.body.narrowness / 4.0
    }

    /// γ, less the share of the depletion charge that ends on the source and drain (Yau).
    fn gamma<T: Real>(&self, vbs: T, vds: T) -> T {
        let Some(xj) = self.body.junction_depth else {
            return vbs.like(self.body.gamma);
        };
        let shared = |vb: T| {
            ((self.body.root(vb) * (2.0 * self.body.depth / xj) + 1.0).sqrt() - 1.0)
                * (0.5 * xj / self.length)
        };
        (-shared(vbs) - shared(vbs - vds) + 1.0) * self.body.gamma
    }

    fn threshold(&self, bias: Bias) -> Threshold {
        Threshold {
            built_in: (self.body.phi - bias.vbs) * (self.eta() - 1.0) + self.body.built_in,
            gamma: self.gamma(bias.vbs, bias.vds),
            source_root: self.body.root(bias.vbs),
        }
    }

    /// n·Vt, with n = 1 + q·Nfs/Cox − ∂Vth/∂Vbs.
    fn swing(&self, bias: Bias, surface_states: f64) -> Number {
        let vbs = Dual::<Number, 1>::variable(bias.vbs, 0);
        let body_term = self.gamma(vbs, Dual::constant(bias.vds)) * self.body.root(vbs);
        (self.eta() + surface_states - body_term.slopes[0]) * self.body.thermal_voltage
    }

    /// µ/µ0 = (Vcrit / (Vgs − Von))^uexp above the critical overdrive.
    fn mobility(&self, overdrive: Number) -> Number {
        if overdrive > self.critical_overdrive && self.critical_overdrive > 0.0 {
            (self.critical_overdrive / overdrive).powf(self.mobility_exponent)
        } else {
            Number::from(1.0)
        }
    }

    /// The drain voltage at which the channel pinches off, or its carriers reach `vmax` (Baum and Beneking).
    fn saturation(
        &self,
        vgs: Number,
        vbs: Number,
        threshold: Threshold,
        mobility: Number,
    ) -> Number {
        let gamma = threshold.gamma / self.eta();
        let source = self.body.phi - vbs;
        let drive = (vgs - threshold.built_in) / self.eta() + source;
        // In terms of x = √(φ − Vbs + V), the channel's charge is drive − x² − γ·x.
        let pinched = if gamma <= 0.0 {
            drive
        } else if drive > 0.0 {
            ((gamma.squared() * 0.25 + drive).sqrt() - gamma * 0.5).squared()
        } else {
            return Number::from(0.0);
        };
        let limited = self
            .saturation_field
            .filter(|_| pinched > 0.0)
            .and_then(|field| {
                // The current equals that charge times vmax: a quartic in x.
                let reach = field * self.length / mobility;
                let cube = threshold.source_root.squared() * threshold.source_root;
                let constant =
                    2.0 * drive * (source + reach) - source.squared() - gamma * cube * (4.0 / 3.0);
                let quartic = [
                    gamma * (4.0 / 3.0),
                    -2.0 * (drive + reach),
                    -2.0 * gamma * reach,
                    constant,
                ];
                let half = gamma.value * 0.5;
                falling_root(quartic, (half * half + drive.value).sqrt() - half)
            });
        (limited.map_or(pinched, Real::squared) - source).at_least(0.0)
    }

    /// Leff/L, as the drain's depletion layer shortens the channel.
    fn shortening(&self, vds: Number, saturation: Number, mobility: Number) -> Number {
        let excess = vds - saturation;
        let lost = match self.saturation_field {
            _ if self.lambda > 0.0 || self.body.depth == 0.0 => vds * (self.lambda * self.length),
            None => {
                let quarter = excess * 0.25;
                (quarter + (quarter.squared() + 1.0).sqrt())
                    .at_least(0.0)
                    .sqrt()
                    * self.body.depth
            }
            Some(field) => {
                let depth = self.body.depth / self.channel_charge.sqrt();
                let offset = 0.5 * field * depth / mobility;
                ((offset.squared() + excess.at_least(0.0)).sqrt() - offset) * depth
            }
        };
        let left = self.length - lost;
        if left < self.shortest {
            self.shortest / (2.0 - left / self.shortest) / self.length
        } else {
            left / self.length
        }
    }

    /// I/β = (Vgs − Vbi − η·V/2)·V − ⅔·γ·((φ − Vbs + V)^1.5 − (φ − Vbs)^1.5).
    fn strong_inversion(
        &self,
        vgs: Number,
        v: Number,
        vbs: Number,
        threshold: Threshold,
    ) -> Number {
        let cube = |root: Number| root.squared() * root;
        let bulk = cube(self.body.root(vbs - v)) - cube(threshold.source_root);
        (vgs - threshold.built_in - v * (0.5 * self.eta())) * v
            - threshold.gamma * bulk * (2.0 / 3.0)
    }
}

impl Channel for BulkCharge {
    fn conduct(&self, bias: Bias) -> Conduction {
        let threshold = self.threshold(bias);
        let strong = threshold.built_in + threshold.gamma * threshold.source_root;
        let swing = self
            .body
            .surface_states
            .map(|states| self.swing(bias, states));
        let turn_on = swing.map_or(strong, |swing| strong + swing);
        if swing.is_none() && bias.vgs <= turn_on.value {
            return Conduction {
                current: Number::from(0.0),
                turn_on,
                swing,
                saturation: Number::from(0.0),
            };
        }
        let vgs = bias.vgs.max(turn_on);
        let mobility = self.mobility(vgs - turn_on);
        let saturation = self.saturation(vgs, bias.vbs, threshold, mobility);
        let current = self.strong_inversion(vgs, bias.vds.min(saturation), bias.vbs, threshold)
            * mobility
            * self.beta
            / self.shortening(bias.vds, saturation, mobility);
        Conduction {
            current,
            turn_on,
            swing,
            saturation,
        }
    }
}

/// The root of x⁴ + a·x³ + b·x² + c·x + d, if that falls through zero between 0 and `upper`.
fn falling_root(coefficients: [Number; 4], upper: f64) -> Option<Number> {
    fn quartic<T: Real>([a, b, c, d]: [T; 4], x: T) -> T {
        (((x + a) * x + b) * x + c) * x + d
    }
    let values = coefficients.map(|coefficient| Dual::<f64, 1>::constant(coefficient.value));
    let at = |x| quartic(values, Dual::variable(x, 0));
    let (mut low, mut high, mut x) = (0.0, upper, upper);
    if !(at(low) > 0.0 && at(high) < 0.0) {
        return None;
    }
    for _ in 0..60 {
        let here = at(x);
        let step = here.value / here.slopes[0];
        if step.abs() < 1e-9 * upper {
            // A last Newton step, on dual numbers, gives the root its slopes.
            return Some(x - quartic(coefficients, Number::from(x)) / here.slopes[0]);
        }
        *(if here > 0.0 { &mut low } else { &mut high }) = x;
        x = if (low..high).contains(&(x - step)) {
            x - step
        } else {
            0.5 * (low + high)
        };
    }
    None
}
