//! The carriers' mobility under the gate's field, for each `mobmod`.

use super::basis::{Basis, HeatModel};
use super::card::{Card, Version};
use super::smooth::{Value, held_above};
use super::surroundings::Shifts;
use super::threshold::Threshold;
use crate::diagnostic::Result;
use crate::numeric::Real;

/// The voltage that stands for the depletion charge's share of the field.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Field {
    /// 2·Vth.
    Threshold,
    /// C0·(Vth0 − Vfb − Φs), which does not depend on the bias.
    Fixed,
    None,
}

/// How scattering grows with the field E and the body bias V.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Scattering {
    /// (UA + UC·V)·E + UB·E².
    Added,
    /// (UA·E + UB·E²)·(1 + UC·V).
    Multiplied,
    /// (UA + UC·V)·E^EU.
    Power,
    /// As `Power`, in other units, with the Coulomb term of a high-k gate.
    HighK,
}

/// The field in the surface terms, those terms, and the field in the Coulomb term.
type Form = (Field, Scattering, Field);

const BSIM3_FORMS: [(u8, Form); 3] = [
    (1, (Field::Threshold, Scattering::Added, Field::None)),
    (2, (Field::None, Scattering::Added, Field::None)),
    (3, (Field::Threshold, Scattering::Multiplied, Field::None)),
];

const BSIM4_FORMS: [(u8, Form); 7] = [
    (0, (Field::Threshold, Scattering::Added, Field::Threshold)),
    (
        1,
        (Field::Threshold, Scattering::Multiplied, Field::Threshold),
    ),
    (2, (Field::Fixed, Scattering::Power, Field::Threshold)),
    (3, (Field::Fixed, Scattering::HighK, Field::None)),
    (4, (Field::Fixed, Scattering::Added, Field::Fixed)),
    (5, (Field::Fixed, Scattering::Multiplied, Field::Fixed)),
    (6, (Field::Fixed, Scattering::Power, Field::Fixed)),
];

#[derive(Debug)]
pub struct Mobility {
    version: Version,
    form: Form,
    /// At zero field.
    unscattered: f64,
    thickness: f64,
    fixed_field: f64,
    ua: f64,
    ub: f64,
    uc: f64,
    ud: f64,
    eu: f64,
    ucs: f64,
    overdrive_at_threshold: f64,
}

impl Mobility {
    pub fn new(
        card: &mut Card,
        basis: &Basis,
        shifts: &Shifts,
        threshold: &Threshold,
        overdrive_at_threshold: f64,
    ) -> Result<Self> {
        let (version, heat) = (basis.version, &basis.heat);
        let forms = match version {
            Version::V3_1 | Version::V3_2 | Version::V3_3 => &BSIM3_FORMS[..],
            Version::V4_5 => &BSIM4_FORMS[..3],
            Version::V4_6 | Version::V4_7 => &BSIM4_FORMS[..4],
            Version::V4_8 => &BSIM4_FORMS[..],
        };
        let form = card.select("mobmod", forms)?;
        let warm = |value: f64, coefficient: f64| match heat.model {
            HeatModel::PowerMobility => value * heat.ratio.powf(coefficient),
            _ => heat.adjust(value, coefficient),
        };
        let ua = if form.1 == Scattering::Power {
            1e-15
        } else {
            version.pick(2.25e-9, 1e-9)
        };
        let uc_unit = if form.1 == Scattering::Multiplied {
            1.0
        } else {
            1e-9
        };
        let ud = if version == Version::V4_5 { 1e14 } else { 0.0 };
        let exponent = basis.by_polarity(1.67, 1.0);
        let above_flat_band = threshold.long_channel - threshold.flat_band - threshold.phi;
        Ok(Self {
            version,
            form,
            unscattered: unscattered(card, basis)? * shifts.mobility,
            thickness: basis.oxide.thickness,
            fixed_field: (basis.by_polarity(2.0, 2.5) * above_flat_band).max(0.0),
            ua: warm(
                card.binned("ua", ua),
                card.binned("ua1", version.pick(4.31e-9, 1e-9)),
            ),
            ub: warm(
                card.binned("ub", version.pick(5.87e-19, 1e-19)),
                card.binned("ub1", version.pick(-7.61e-18, -1e-18)),
            ),
            uc: warm(
                card.binned("uc", -0.0465 * uc_unit),
                card.binned("uc1", -0.056 * uc_unit),
            ),
            ud: warm(
                card.binned_in_bsim4("ud", ud),
                card.binned_in_bsim4("ud1", 0.0),
            ),
            eu: card.binned_in_bsim4("eu", exponent).max(0.0),
            ucs: (card.binned_in_bsim4("ucs", exponent)
                * heat.ratio.powf(card.binned_in_bsim4("ucste", -4.775e-3)))
            .max(0.0),
            overdrive_at_threshold,
        })
    }

    /// μeff.
    pub fn effective(&self, overdrive: Value, threshold: Value, bias: Value) -> Value {
        let mut scattering = self.surface(overdrive, threshold, bias);
        if self.ud != 0.0 {
            scattering += self.ud * self.coulomb(overdrive, threshold);
        }
        self.unscattered / held_above(1.0 + scattering, 0.2)
    }

    /// By phonons and the roughness of the surface.
    fn surface(&self, overdrive: Value, threshold: Value, bias: Value) -> Value {
        let field = match self.form.0 {
            Field::Threshold => overdrive + 2.0 * threshold,
            Field::Fixed => overdrive + self.fixed_field,
            Field::None => overdrive,
        } / self.thickness;
        match self.form.1 {
            Scattering::Added => field * (self.ua + self.uc * bias + self.ub * field),
            Scattering::Multiplied => field * (self.ua + self.ub * field) * (1.0 + self.uc * bias),
            Scattering::Power => field.powf(self.eu) * (self.ua + self.uc * bias),
            Scattering::HighK => (field * (1e-8 / 6.0)).powf(self.eu) * (self.ua + self.uc * bias),
        }
    }

    /// By fixed charges, which the channel screens as it fills.
    fn coulomb(&self, overdrive: Value, threshold: Value) -> Value {
        let charge = match self.form.2 {
            Field::Threshold => threshold,
            Field::Fixed => self.fixed_field.into(),
            Field::None => {
                return (0.5 + 0.5 * overdrive / self.overdrive_at_threshold).powf(-self.ucs);
            }
        };
        let magnitude = if self.version == Version::V4_5 {
            charge
        } else {
            (charge.squared() + 1e-4).sqrt()
        };
        (charge * self.thickness / (overdrive + 2.0 * magnitude)).squared()
    }
}

/// U0 at this length and temperature. A value above 1 is in cm²/(V·s).
fn unscattered(card: &mut Card, basis: &Basis) -> Result<f64> {
    let given = card.binned("u0", basis.by_polarity(0.067, 0.025));
    let nominal = if given > 1.0 { given / 1e4 } else { given };
    let pockets = card.binned_in_bsim4("up", 0.0)
        * (-basis.size.length / card.binned_in_bsim4("lp", 1e-8)).exp();
    let mobility = nominal * (1.0 - pockets) * basis.heat.ratio.powf(card.binned("ute", -1.5));
    card.positive("u0", mobility)
}
