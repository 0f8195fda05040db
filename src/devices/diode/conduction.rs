//! A diode's current, and the diffusion charge that goes with it.

use std::sync::Arc;

use crate::devices::{
    Flow, General, Input, Junction, JunctionLimit, Law, Moment, Pair, Part, Parts, Response, pn,
};
use crate::numeric::{Dual, Real};

/// With slopes by the forward voltage and by the reverse voltage. They are separate inputs so that
/// Newton's method can be limited on each exponential.
type Number = Dual<f64, 2>;

#[derive(Clone, Copy, Debug)]
pub struct Conduction {
    pub main: Junction<f64>,
    pub sidewall: Option<Junction<f64>>,
    pub recombination: Option<Recombination>,
    pub breakdown: Option<Breakdown>,
    pub forward_knee: Option<f64>,
    pub reverse_knee: Option<f64>,
    pub transit_time: f64,
    pub gmin: f64,
}

impl Conduction {
    pub fn add_parts(&self, across: Pair, parts: &mut Parts) {
        if self.is_ideal() {
            return parts.add(Part::Junction {
                across,
                law: self.main,
            });
        }
        let mut inputs = vec![Input::junction(across, self.main.limit())];
        if let Some(breakdown) = self.breakdown {
            let mut limit = JunctionLimit::new(self.main.saturation, breakdown.n_vt);
            limit.critical += breakdown.onset;
            inputs.push(Input::junction(across.reversed(), limit));
        }
        let flow = if self.transit_time == 0.0 {
            Flow::current(across)
        } else {
            Flow::both(across)
        };
        let law = Arc::new(*self);
        parts.add(Part::General(General {
            inputs,
            flows: vec![flow],
            capacitors: Vec::new(),
            law,
        }));
        parts.conductance(across, self.gmin);
    }

    fn is_ideal(&self) -> bool {
        self.sidewall.is_none()
            && self.recombination.is_none()
            && self.breakdown.is_none()
            && self.forward_knee.or(self.reverse_knee).is_none()
            && self.transit_time == 0.0
    }

    fn current(&self, forward: Number, reverse: Number) -> Number {
        let junction = |junction: Junction<f64>| match self.breakdown {
            Some(breakdown) if reverse > breakdown.onset => {
                breakdown.growth(reverse) * -junction.saturation
            }
            _ => pn::current(junction, forward),
        };
        let mut current = junction(self.main);
        if let Some(sidewall) = self.sidewall {
            current += junction(sidewall);
        }
        let conducting = forward * self.main.per_volt >= -3.0;
        if let Some(recombination) = self.recombination.filter(|_| conducting) {
            current += recombination.current(forward);
        }
        match (self.forward_knee, self.reverse_knee) {
            (Some(knee), _) if current > 0.0 => high_injection(current, knee),
            (_, Some(knee)) if !conducting => high_injection(current, knee),
            _ => current,
        }
    }
}

impl Law for Conduction {
    fn is_smooth(&self) -> bool {
        true
    }

    fn evaluate(&self, inputs: &[f64], _: Moment, response: &mut Response) {
        let reverse = inputs.get(1).copied().unwrap_or(0.0);
        let current = self.current(Number::variable(inputs[0], 0), Number::variable(reverse, 1));
        let row = [current.value, current.slopes[0], current.slopes[1]];
        for (index, &entry) in row.iter().enumerate().take(inputs.len() + 1) {
            response.current_mut(0)[index] = entry;
            response.charge_mut(0)[index] = entry * self.transit_time;
        }
    }
}

/// I / (1 + √(|I|/Ik)): beyond the knee the current grows half as fast.
fn high_injection(current: Number, knee: f64) -> Number {
    current / ((current.abs() / knee).sqrt() + 1.0)
}

/// Recombination in the depletion layer, in proportion to its width.
#[derive(Clone, Copy, Debug)]
pub struct Recombination {
    pub junction: Junction<f64>,
    pub potential: f64,
    pub grading: f64,
}

impl Recombination {
    /// Isr·(exp(V / nr·Vt) − 1)·((1 − V/φ)² + 0.005)^(m/2).
    fn current(&self, v: Number) -> Number {
        let width = ((1.0 - v / self.potential).squared() + 0.005).powf(0.5 * self.grading);
        ((v * self.junction.per_volt).limited_exp() - 1.0) * width * self.junction.saturation
    }
}

/// Beyond `onset` the reverse current is Is·exp((Vr − onset) / nbv·Vt).
#[derive(Clone, Copy, Debug)]
pub struct Breakdown {
    onset: f64,
    n_vt: f64,
}

impl Breakdown {
    /// SPICE places the onset x so that ibv = Is·(exp((bv − x) / nbv·Vt) − 1 + x/Vt), or at `bv` if
    /// `ibv` is too small for that.
    pub fn through(volts: f64, amperes: f64, saturation: f64, n_vt: f64, vt: f64) -> Self {
        let ratio = amperes / saturation;
        let mut onset = volts;
        if ratio.is_finite() && ratio >= volts / vt {
            onset -= n_vt * Real::ln(1.0 + ratio);
            for _ in 0..25 {
                onset = volts - n_vt * Real::ln(ratio + 1.0 - onset / vt);
            }
        }
        Self { onset, n_vt }
    }

    fn growth(&self, reverse: Number) -> Number {
        ((reverse - self.onset) / self.n_vt).limited_exp()
    }
}
