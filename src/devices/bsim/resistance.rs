//! The resistance of the lightly doped ends of the channel, which the gate and the body modulate.
//! It is folded into the channel's current, or with `rdsmod=1` stands outside it, one half at each end.

use super::basis::Basis;
use super::card::Card;
use super::layout::Side;
use super::smooth::{Value, one_plus_above_tenth, positive_part};
use crate::devices::{Law, Moment, Response};
use crate::diagnostic::Result;

/// For one finger.
#[derive(Clone, Copy, Debug)]
pub struct Extension {
    bsim4: bool,
    fixed: f64,
    modulated: f64,
    by_gate: f64,
    by_body: f64,
}

/// Where the resistance is.
#[derive(Clone, Copy, Debug)]
pub enum Extensions {
    Inside(Extension),
    /// The source's, then the drain's.
    Outside([Extension; 2]),
}

impl Extensions {
    pub fn new(card: &mut Card, basis: &Basis) -> Result<Self> {
        let bsim4 = basis.version.is_bsim4();
        let per_width = (basis.size.junction_width * 1e6).powf(-card.binned("wr", 1.0));
        let coefficient = card.binned("prt", 0.0);
        let warm = |ohms: f64| basis.floored(basis.heat.adjust(ohms, coefficient)) * per_width;
        let by_gate = if bsim4 {
            basis.floored(card.binned("prwg", 1.0))
        } else {
            card.binned("prwg", 0.0)
        };
        let by_body = card.binned("prwb", 0.0);
        let extension = |modulated: f64, fixed: f64| Extension {
            bsim4,
            fixed: if bsim4 { warm(fixed) } else { 0.0 },
            modulated: warm(modulated),
            by_gate,
            by_body,
        };
        let inside = extension(
            card.binned("rdsw", basis.version.pick(0.0, 200.0)),
            card.or_in_bsim4("rdswmin", 0.0),
        );
        let outside = [("rsw", "rswmin"), ("rdw", "rdwmin")].map(|(modulated, fixed)| {
            extension(
                card.binned_in_bsim4(modulated, 100.0),
                card.or_in_bsim4(fixed, 0.0),
            )
        });
        Ok(if card.switch_in_bsim4("rdsmod")? {
            Self::Outside(outside)
        } else {
            Self::Inside(inside)
        })
    }

    /// Rds, as the channel's current sees it.
    pub fn inside(&self, overdrive: Value, root_rise: Value) -> Value {
        match self {
            Self::Inside(extension) => extension.ohms(overdrive, root_rise),
            Self::Outside(_) => 0.0.into(),
        }
    }

    /// The resistor of one side, in series with the `diffusion` ohms of all fingers.
    pub fn outside(
        &self,
        side: Side,
        basis: &Basis,
        diffusion: f64,
        copies: f64,
    ) -> Option<Access> {
        let Self::Outside(both) = *self else {
            return None;
        };
        Some(Access {
            extension: side.of(both),
            sign: basis.polarity.sign(),
            flat_band: basis.body.diffusion_flat_band,
            // BSIM4 puts a milliohm where there is no diffusion, so that the sum is never zero.
            diffusion: if diffusion > 0.0 { diffusion } else { 1e-3 },
            fingers: basis.size.fingers,
            copies,
        })
    }
}

impl Extension {
    fn ohms(&self, gate: Value, body: Value) -> Value {
        let factor = if self.bsim4 {
            positive_part(
                1.0 / (1.0 + self.by_gate * gate) + self.by_body * body,
                0.01,
            )
        } else {
            one_plus_above_tenth(self.by_gate * gate + self.by_body * body)
        };
        self.fixed + self.modulated * factor
    }
}

/// A source or drain resistor of `rdsmod=1`. Its inputs are the voltages of the gate, the terminal and
/// the body, each against the inner node.
#[derive(Debug)]
pub struct Access {
    extension: Extension,
    sign: f64,
    flat_band: f64,
    diffusion: f64,
    fingers: f64,
    copies: f64,
}

impl Law for Access {
    fn is_smooth(&self) -> bool {
        true
    }

    fn evaluate(&self, inputs: &[f64], _: Moment, response: &mut Response) {
        let [gate, across, body] = [0, 1, 2].map(|index| Value::variable(inputs[index], index));
        let accumulation = positive_part(self.sign * gate - self.flat_band, 1e-4);
        let ohms =
            self.diffusion + self.extension.ohms(accumulation, -self.sign * body) / self.fingers;
        response.set_current(0, across * self.copies / ohms);
    }
}
