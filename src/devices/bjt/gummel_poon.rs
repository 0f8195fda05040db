//! The Gummel-Poon currents and diffusion charges of an NPN transistor.

use std::f64::consts::PI;

use crate::devices::{Junction, Law, Moment, Response, pn};
use crate::numeric::{Dual, Real};

/// With slopes by Vbe and Vbc.
type Number = Dual<f64, 2>;

/// Its inputs are Vbe, Vbc and, if `base` is set, the voltage across that resistance. Its flows are
/// base to emitter, base to collector, the forward and reverse transport currents, and that resistance's.
#[derive(Clone, Copy, Debug)]
pub struct GummelPoon {
    pub forward: Side,
    pub reverse: Side,
    /// `nkf`.
    pub roll_off: f64,
    pub forward_time: TransitTime,
    pub reverse_time: f64,
    /// Of the forward current, from the excess phase.
    pub delay: f64,
    pub base: Option<BaseResistance>,
}

/// The transistor as driven from one of its junctions.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    pub ideal: Junction<f64>,
    pub leakage: Option<Junction<f64>>,
    pub gain: f64,
    pub per_early_volt: f64,
    pub per_knee_ampere: f64,
}

impl Side {
    fn base_current(&self, v: Number, ideal: Number) -> Number {
        let current = ideal / self.gain;
        self.leakage
            .map_or(current, |leakage| current + pn::current(leakage, v))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TransitTime {
    pub ideal: f64,
    /// `xtf`.
    pub growth: f64,
    /// 1 / (1.44·vtf).
    pub per_volt: f64,
    /// `itf`.
    pub knee: Option<f64>,
}

impl TransitTime {
    /// tf·(1 + xtf·(If / (If + itf))²·exp(Vbc / 1.44·vtf))·If/qb, or tf·If under reverse bias.
    fn charge(&self, forward: Number, vbc: Number, base_charge: Number) -> Number {
        if forward <= 0.0 {
            return forward * self.ideal;
        }
        let mut growth = (vbc * self.per_volt).at_most(100.0).exp() * self.growth;
        if let Some(knee) = self.knee {
            growth *= (forward / (forward + knee)).squared();
        }
        (growth + 1.0) * (forward / base_charge) * self.ideal
    }
}

/// A base resistance that falls from `most` to `least` as the current rises.
#[derive(Clone, Copy, Debug)]
pub struct BaseResistance {
    pub most: f64,
    pub least: f64,
    /// `irb`.
    pub halfway: Option<f64>,
}

impl BaseResistance {
    fn ohms(&self, base_current: f64, base_charge: f64) -> f64 {
        let share = match self.halfway {
            Some(halfway) => crowding(base_current / halfway),
            None => base_charge.recip(),
        };
        share * (self.most - self.least) + self.least
    }
}

/// 3·(tan z − z) / (z·tan² z), with z = (√(1 + 144·x/π²) − 1) / (24·√x/π²) and x = Ib/irb (Hauser).
fn crowding(ratio: f64) -> f64 {
    let ratio = ratio.at_least(1e-9);
    let z = 6.0 * ratio.sqrt() / ((ratio * (144.0 / (PI * PI)) + 1.0).sqrt() + 1.0);

    let tangent = z.tan();
    3.0 * (tangent - z) / (z * tangent.squared())
}

impl GummelPoon {
    /// qb = q1·(1 + (1 + 4·q2)^nkf)/2: the Early effect is in q1, and high injection in q2.
    fn base_charge(&self, [vbe, vbc]: [Number; 2], [forward, reverse]: [Number; 2]) -> Number {
        let width = 1.0 - vbc * self.forward.per_early_volt - vbe * self.reverse.per_early_volt;
        let injection =
            forward * self.forward.per_knee_ampere + reverse * self.reverse.per_knee_ampere;
        let swelling = (injection * 4.0 + 1.0).at_least(1e-12);
        let swelling = if self.roll_off == 0.5 {
            swelling.sqrt()
        } else {
            swelling.powf(self.roll_off)
        };
        (swelling + 1.0) * 0.5 / width.at_least(1e-4)
    }
}

impl Law for GummelPoon {
    fn is_smooth(&self) -> bool {
        true
    }

    fn evaluate(&self, inputs: &[f64], moment: Moment, response: &mut Response) {
        let [vbe, vbc] = [0, 1].map(|index| Number::variable(inputs[index], index));
        let (forward, reverse) = (
            pn::current(self.forward.ideal, vbe),
            pn::current(self.reverse.ideal, vbc),
        );
        let base_charge = self.base_charge([vbe, vbc], [forward, reverse]);
        let to_emitter = self.forward.base_current(vbe, forward);
        let to_collector = self.reverse.base_current(vbc, reverse);
        let currents = [
            to_emitter,
            to_collector,
            forward / base_charge,
            reverse / base_charge,
        ];
        for (flow, current) in currents.into_iter().enumerate() {
            response.set_current(flow, current);
        }
        if let Some(base) = self.base {
            // The resistance has no slopes, as in SPICE's small-signal model, to which cards are fitted.
            let ohms = base
                .ohms((to_emitter + to_collector).value, base_charge.value)
                .max(1e-6 * base.most);

            response.set_current(
                currents.len(),
                Dual::<f64, 3>::variable(inputs[2], 2) / ohms,
            );
        }
        if moment.needs_charges {
            response.set_charge(0, self.forward_time.charge(forward, vbc, base_charge));
            response.set_charge(1, reverse * self.reverse_time);
        }
    }
}
