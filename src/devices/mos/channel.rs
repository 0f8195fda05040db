//! What the channels of levels 2 and 3 share: either polarity, either direction, and Meyer's capacitances.

use std::f64::consts::PI;
use std::fmt::Debug;
use std::sync::Arc;

use super::Size;
use super::process::{ELECTRON_CHARGE, Process, SILICON_PERMITTIVITY};
use crate::devices::{
    Flow, General, Input, Law, Meyer, Moment, Pair, Part, Polarity, Reader, Response, Terminals,
};
use crate::numeric::{Dual, Mask, Real};

/// With slopes by Vgs, Vds and Vbs.
pub type Number = Dual<f64, 3>;

/// Of an N device whose drain is above its source.
#[derive(Clone, Copy)]
pub struct Bias {
    pub vgs: Number,
    pub vds: Number,
    pub vbs: Number,
}

pub struct Conduction {
    /// In strong inversion, or at its edge for a gate below that.
    pub current: Number,
    /// The gate voltage at which strong inversion begins.
    pub turn_on: Number,
    /// n·Vt, if there is weak inversion.
    pub swing: Option<Number>,
    pub saturation: Number,
}

impl Conduction {
    /// Below turn-on the current falls as exp((Vgs − Von) / n·Vt).
    fn current_at(&self, vgs: Number) -> Number {
        self.swing.map_or(self.current, |swing| {
            self.current * ((vgs - self.turn_on) / swing).at_most(0.0).exp()
        })
    }
}

pub trait Channel: Debug + Send + Sync + 'static {
    fn conduct(&self, bias: Bias) -> Conduction;
}

/// The parameters that mean the same at both levels.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    /// The threshold less its body term: Vt0 − γ·√φ.
    pub built_in: f64,
    pub gamma: f64,
    pub phi: f64,
    /// Xd = √(2·ε / q·N), the depletion depth per root volt; zero without `nsub`.
    pub depth: f64,
    pub junction_depth: Option<f64>,
    /// δ·π·ε / (Cox·W), the measure of the narrow-width effect.
    pub narrowness: f64,
    /// q·Nfs/Cox. Without it no current flows below the threshold.
    pub surface_states: Option<f64>,
    pub thermal_voltage: f64,
}

impl Body {
    pub fn read(process: &Process, size: Size, thermal_voltage: f64, card: &mut Reader) -> Self {
        let depth = |doping: f64| (2.0 * SILICON_PERMITTIVITY / (ELECTRON_CHARGE * doping)).sqrt();
        Self {
            built_in: process.threshold - process.gamma * process.phi.sqrt(),
            gamma: process.gamma,
            phi: process.phi,
            depth: process.doping.map_or(0.0, depth),
            junction_depth: card.enabled(&["xj"]),
            narrowness: card.or("delta", 0.0) * PI * SILICON_PERMITTIVITY
                / (process.oxide * size.width),
            surface_states: card
                .enabled(&["nfs"])
                .map(|per_cm2| ELECTRON_CHARGE * per_cm2 * 1e4 / process.oxide),
            thermal_voltage,
        }
    }

    /// √(φ − Vb), continued under forward bias as √φ / (1 + Vb/2φ).
    #[inline(always)]
    pub fn root<T: Real>(&self, vb: T) -> T {
        if !vb.above(vb.like(0.0)).any() {
            return (-vb + self.phi).sqrt();
        }
        let reverse = vb.at_most(0.0);
        (-reverse + self.phi).sqrt() / ((vb - reverse) * (0.5 / self.phi) + 1.0)
    }
}

/// A channel under its gate.
#[derive(Debug)]
pub struct Gated<C> {
    pub channel: C,
    pub gate: Meyer,
}

/// The part that connects the law of a [`Gated`] channel.
pub fn part(law: &Arc<dyn Law>, polarity: Polarity, terminals: Terminals) -> Part {
    let Terminals {
        drain,
        gate,
        source,
        bulk,
    } = terminals;
    let above_source = |node| polarity.orient(Pair::new(node, source));
    Part::General(General {
        inputs: [gate, drain, bulk]
            .map(|node| Input::damped(above_source(node)))
            .into(),
        flows: vec![Flow::current(above_source(drain))],
        capacitors: [source, drain, bulk]
            .map(|node| Pair::new(gate, node))
            .into(),
        law: Arc::clone(law),
    })
}

impl<C: Channel> Law for Gated<C> {
    fn is_smooth(&self) -> bool {
        true
    }

    fn evaluate(&self, inputs: &[f64], moment: Moment, response: &mut Response) {
        let [vgs, vds, vbs] = [0, 1, 2].map(|index| Number::variable(inputs[index], index));
        let reversed = vds < 0.0;
        let bias = if reversed {
            Bias {
                vgs: vgs - vds,
                vds: -vds,
                vbs: vbs - vds,
            }
        } else {
            Bias { vgs, vds, vbs }
        };
        let conduction = self.channel.conduct(bias);
        let current = conduction.current_at(bias.vgs);
        response.set_current(0, if reversed { -current } else { current });
        if moment.needs_charges {
            let gate = self.gate.capacitances(
                (bias.vgs - conduction.turn_on).value,
                bias.vds.value,
                conduction.saturation.value,
            );
            response
                .capacitances
                .copy_from_slice(&[gate.source, gate.drain, gate.bulk]);
            if reversed {
                response.capacitances.swap(0, 1);
            }
        }
    }
}
