//! Gate-induced leakage: band-to-band tunnelling from the drain or the source to the body.

use super::basis::Basis;
use super::card::{Card, Version};
use super::channel::Bias;
use super::inversion::GateDepletion;
use super::layout::Side;
use super::smooth::{Value, bounded_exp};
use crate::diagnostic::Result;
use crate::numeric::Real;

/// How the junction's bias enters.
#[derive(Clone, Copy, Debug)]
enum BodyTerm {
    /// V³ / (C + V³).
    Cubic(f64),
    /// exp(K / (Vbd − F)), with the divisor held below `ceiling` (`gidlmod=1`).
    Exponential { k: f64, f: f64, ceiling: f64 },
}

/// For one side of one finger.
#[derive(Clone, Copy, Debug)]
pub struct Gidl {
    strength: f64,
    /// In volts across the oxide, as are the next.
    barrier: f64,
    band_bending: f64,
    gate_weight: f64,
    body: BodyTerm,
}

impl Gidl {
    /// None if no current flows.
    pub fn new(card: &mut Card, basis: &Basis, side: Side) -> Result<Option<Self>> {
        if !basis.version.is_bsim4() {
            return Ok(None);
        }
        let f_default = if basis.version == Version::V4_7 {
            0.0
        } else {
            1.0
        };
        let [a, b, c, e, r, k, f] = [
            ("agisl", "agidl", 0.0),
            ("bgisl", "bgidl", 2.3e9),
            ("cgisl", "cgidl", 0.5),
            ("egisl", "egidl", 0.8),
            ("rgisl", "rgidl", 1.0),
            ("kgisl", "kgidl", 0.0),
            ("fgisl", "fgidl", f_default),
        ]
        .map(|(source, drain, default)| card.binned_like(side.pick(source, drain), drain, default));
        let ceiling = card.or("gidlclamp", -1e-5).min(-1e-30);
        let exponential = card.switch_in_bsim4("gidlmod")?;
        let span = 3.0 * basis.oxide.thickness;
        let gidl = Self {
            strength: a * basis.size.junction_width / span,
            barrier: b * span,
            band_bending: e,
            gate_weight: if exponential { r } else { 1.0 },
            body: if exponential {
                BodyTerm::Exponential { k, f, ceiling }
            } else {
                BodyTerm::Cubic(c)
            },
        };
        Ok((a > 0.0 && b > 0.0 && (c > 0.0 || (exponential && c == 0.0))).then_some(gidl))
    }

    /// The current into the body. `bias` has this side as its drain.
    pub fn current(&self, bias: Bias, gate_depletion: &GateDepletion) -> Value {
        let across_oxide =
            bias.vds - self.gate_weight * gate_depletion.effective(bias.vgs) - self.band_bending;
        let reverse = bias.vds - bias.vbs;
        if across_oxide <= self.barrier / 100.0 {
            return 0.0.into();
        }
        let by_body = match self.body {
            BodyTerm::Cubic(_) if reverse < 0.0 => return 0.0.into(),
            BodyTerm::Cubic(knee) => {
                let cube = reverse * reverse.squared();
                cube / (knee + cube)
            }
            BodyTerm::Exponential { k, f, ceiling } => {
                bounded_exp(k / (-reverse - f).at_most(ceiling))
            }
        };
        self.strength * across_oxide * (-self.barrier / across_oxide).exp() * by_body
    }
}
