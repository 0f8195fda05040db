//! What every effect is worked out from: effective sizes, temperature, oxide and doping.

use super::card::{Card, Version};
use super::layout::Layout;
use crate::devices::temperature::band_gap;
use crate::devices::{Environment, Polarity, ZERO_CELSIUS};
use crate::diagnostic::{Diagnostic, Result};

// Cards are fitted with these roundings of the physical constants, so newer values would be less exact.
pub const VACUUM_PERMITTIVITY: f64 = 8.854_18e-12;
pub const SILICON_PERMITTIVITY: f64 = 1.035_94e-10;
pub const ELECTRON_CHARGE: f64 = 1.602_19e-19;
const VOLTS_PER_KELVIN: f64 = 8.617_087e-5;

/// Cards give doping per cubic centimetre.
pub const PER_CUBIC_CENTIMETRE: f64 = 1e6;

pub struct Basis {
    pub version: Version,
    pub polarity: Polarity,
    /// Whether values out of their range are put right (`paramchk`).
    pub checked: bool,
    pub size: Size,
    pub heat: Heat,
    pub oxide: Oxide,
    pub body: Body,
}

impl Basis {
    /// Also tells `card` the size to bin for.
    pub fn new(
        card: &mut Card,
        layout: &Layout,
        polarity: Polarity,
        environment: &Environment,
    ) -> Result<Self> {
        let size = Size::new(card, layout)?;
        card.set_size(size.length, size.width);
        let heat = Heat::new(card, layout.temperature, environment)?;
        let oxide = Oxide::new(card)?;
        Ok(Self {
            version: card.version,
            polarity,
            checked: card.or("paramchk", card.version.pick(0.0, 1.0)) == 1.0,
            body: Body::new(card, &heat, &oxide)?,
            size,
            heat,
            oxide,
        })
    }

    /// A value that `paramchk` keeps from being negative.
    pub fn floored(&self, value: f64) -> f64 {
        if self.checked { value.max(0.0) } else { value }
    }

    pub fn by_polarity(&self, n: f64, p: f64) -> f64 {
        match self.polarity {
            Polarity::N => n,
            Polarity::P => p,
        }
    }
}

/// The sizes of one finger.
pub struct Size {
    /// As printed on the wafer: drawn, plus `xl` and `xw`.
    pub printed_length: f64,
    pub printed_width: f64,
    /// Leff and Weff.
    pub length: f64,
    pub width: f64,
    /// Those that hold charge.
    pub active_length: f64,
    pub active_width: f64,
    /// The width of the source and drain.
    pub junction_width: f64,
    pub fingers: f64,
}

impl Size {
    fn new(card: &mut Card, layout: &Layout) -> Result<Self> {
        let drawn = (layout.length, layout.width / layout.fingers);
        let printed = (drawn.0 + card.or("xl", 0.0), drawn.1 + card.or("xw", 0.0));
        let size = card.version.pick(drawn, printed);
        let along = Offsets::new(card, ["lint", "dlc", "lln", "lwn"], LENGTH_TERMS, size);
        let across = Offsets::new(card, ["wint", "dwc", "wln", "wwn"], WIDTH_TERMS, size);
        let junction_offset =
            card.or_in_bsim4("dwj", across.charge_base) - across.charge_base + across.charge;
        let width = printed.1 - 2.0 * across.current;
        let size = Self {
            printed_length: printed.0,
            printed_width: printed.1,
            length: printed.0 - 2.0 * along.current,
            width,
            active_length: printed.0 - 2.0 * along.charge,
            active_width: printed.1 - 2.0 * across.charge,
            junction_width: card.version.pick(width, printed.1 - 2.0 * junction_offset),
            fingers: layout.fingers,
        };
        let lengths = [size.length, size.active_length].map(|metres| ("length", drawn.0, metres));
        let widths = [size.width, size.active_width, size.junction_width]
            .map(|metres| ("width", drawn.1, metres));
        match lengths
            .iter()
            .chain(&widths)
            .find(|(.., metres)| metres.is_nan() || *metres <= 0.0)
        {
            Some((what, drawn, metres)) => Err(Diagnostic::new(format!(
                "a channel {what} of {drawn:.3e} m leaves {metres:.3e} m after the model's offsets"
            ))
            .hint(
                "the transistor is too small for this model; check its units and `.option scale`",
            )),
            None => Ok(size),
        }
    }
}

/// For each of 1/L, 1/W and 1/(L·W), its coefficient for currents and that for charges.
type OffsetTerms = [(&'static str, &'static str); 3];
const LENGTH_TERMS: OffsetTerms = [("ll", "llc"), ("lw", "lwc"), ("lwl", "lwlc")];
const WIDTH_TERMS: OffsetTerms = [("wl", "wlc"), ("ww", "wwc"), ("wwl", "wwlc")];

/// How much is lost at each edge of the gate: base + a/L^m + b/W^n + c/(L^m·W^n).
struct Offsets {
    current: f64,
    charge: f64,
    charge_base: f64,
}

impl Offsets {
    fn new(
        card: &mut Card,
        [base, charge_base, m, n]: [&str; 4],
        terms: OffsetTerms,
        (length, width): (f64, f64),
    ) -> Self {
        let (by_length, by_width) = (length.powf(-card.or(m, 1.0)), width.powf(-card.or(n, 1.0)));
        let current = card.or(base, 0.0);
        let charge_base = card.or(charge_base, current);
        let mut offsets = Self {
            current,
            charge: charge_base,
            charge_base,
        };
        for ((for_current, for_charge), weight) in
            terms
                .into_iter()
                .zip([by_length, by_width, by_length * by_width])
        {
            let coefficient = card.or(for_current, 0.0);
            offsets.current += coefficient * weight;
            offsets.charge += card.or(for_charge, coefficient) * weight;
        }
        offsets
    }
}

/// `tempmod`: how parameters follow the temperature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HeatModel {
    /// P + P1·(T/Tnom − 1).
    Additive,
    /// P·(1 + P1·(T − Tnom)).
    Relative,
    /// As `Relative`, with kT/q taken at Tnom in the pocket-implant and tunnelling terms.
    NominalTunnelling,
    /// As `NominalTunnelling`, with P·(T/Tnom)^P1 for mobility.
    PowerMobility,
}

pub struct Heat {
    pub model: HeatModel,
    /// Tnom, in kelvin.
    pub nominal: f64,
    /// T / Tnom.
    pub ratio: f64,
    /// T − Tnom.
    pub rise: f64,
    /// kT/q.
    pub vt: f64,
    pub nominal_vt: f64,
}

impl Heat {
    fn new(card: &mut Card, kelvin: f64, environment: &Environment) -> Result<Self> {
        use HeatModel::{Additive, NominalTunnelling, PowerMobility, Relative};
        let nominal = card
            .get("tnom")
            .map_or(environment.nominal_temperature, |celsius| {
                celsius + ZERO_CELSIUS
            });
        if nominal <= 0.0 {
            return Err(card.error("tnom", "is not above absolute zero"));
        }
        let models = [
            (0, Additive),
            (1, Relative),
            (2, NominalTunnelling),
            (3, PowerMobility),
        ];
        let model = match card.version {
            Version::V3_1 | Version::V3_2 | Version::V3_3 => Additive,
            Version::V4_5 => card.select("tempmod", &models[..3])?,
            _ => card.select("tempmod", &models)?,
        };
        Ok(Self {
            model,
            nominal,
            ratio: kelvin / nominal,
            rise: kelvin - nominal,
            vt: VOLTS_PER_KELVIN * kelvin,
            nominal_vt: VOLTS_PER_KELVIN * nominal,
        })
    }

    /// A parameter at temperature, from its value at Tnom and its coefficient.
    pub fn adjust(&self, value: f64, coefficient: f64) -> f64 {
        match self.model {
            HeatModel::Additive => value + coefficient * (self.ratio - 1.0),
            _ => value * (1.0 + coefficient * self.rise),
        }
    }

    pub fn tunnelling_vt(&self) -> f64 {
        if self.model >= HeatModel::NominalTunnelling {
            self.nominal_vt
        } else {
            self.vt
        }
    }

    /// Of silicon, in volts, at `ratio` times Tnom.
    pub fn band_gap(&self, ratio: f64) -> f64 {
        band_gap(self.nominal * ratio)
    }

    /// Per cubic centimetre, at Tnom.
    fn intrinsic_density(&self) -> f64 {
        let activation = 21.556_598_1 - self.band_gap(1.0) / (2.0 * self.nominal_vt);
        1.45e10 * (self.nominal / 300.15).powf(1.5) * activation.exp()
    }
}

pub struct Oxide {
    /// The electrical thickness: `toxe`, or BSIM3's `tox`.
    pub thickness: f64,
    pub physical_thickness: f64,
    /// The thickness over that at which the card was fitted.
    pub thickness_ratio: f64,
    pub permittivity: f64,
    /// Per area, of the electrical thickness.
    pub capacitance: f64,
}

impl Oxide {
    fn new(card: &mut Card) -> Result<Self> {
        let name = card.version.pick("tox", "toxe");
        let (thickness, physical) = if card.version.is_bsim4() {
            let difference = card.or("dtox", 0.0);
            match (card.get("toxe"), card.get("toxp")) {
                (Some(electrical), physical) => {
                    (electrical, physical.unwrap_or(electrical - difference))
                }
                (None, Some(physical)) => (physical + difference, physical),
                (None, None) => (3e-9, 3e-9),
            }
        } else {
            let thickness = card.or("tox", 15e-9);
            (thickness, thickness)
        };
        let thickness = card.positive(name, thickness)?;
        let fitted = card.or("toxm", thickness);
        let relative = card.or_in_bsim4("epsrox", 3.9);
        let permittivity = card.positive("epsrox", relative)? * VACUUM_PERMITTIVITY;
        Ok(Self {
            thickness,
            physical_thickness: card.positive("toxp", physical)?,
            thickness_ratio: thickness / card.positive("toxm", fitted)?,
            permittivity,
            capacitance: permittivity / thickness,
        })
    }
}

/// The silicon under the gate, at Tnom and without bias.
pub struct Body {
    /// Per cubic centimetre.
    pub doping: f64,
    pub gate_doping: f64,
    /// Φs, the surface potential at threshold.
    pub phi: f64,
    /// Vbi, of the source junction.
    pub built_in: f64,
    /// Xdep0.
    pub depletion_depth: f64,
    /// `xj`.
    pub junction_depth: f64,
    /// Vfbsd, between the gate and a diffusion.
    pub diffusion_flat_band: f64,
}

impl Body {
    fn new(card: &mut Card, heat: &Heat, oxide: &Oxide) -> Result<Self> {
        let version = card.version;
        let name = version.pick("nch", "ndep");
        let mut doping = read_doping(card, name, 1.7e17, 1e20);
        if card.get(name).is_none() && card.get("gamma1").is_some() {
            doping = version.pick(3.021e22, 3.012_48e22)
                * (card.binned("gamma1", 0.0) * oxide.capacitance).powi(2);
        }
        let doping = card.positive(name, doping)?;
        let gate_doping = read_doping(card, "ngate", 0.0, 1.000_001e24);
        let diffusion = if version.is_bsim4() {
            read_doping(card, "nsd", 1e20, 1.000_001e24)
        } else {
            1e20
        };
        let diffusion = card.positive("nsd", diffusion)?;
        let (vt, intrinsic) = (heat.nominal_vt, heat.intrinsic_density());
        let fermi = vt * (doping / intrinsic).ln();
        let phi = version.pick(2.0 * fermi, fermi + 0.4 + card.binned_in_bsim4("phin", 0.0));
        if phi.is_nan() || phi <= 0.0 {
            return Err(card.error(name, "leaves no positive surface potential"));
        }
        let junction_depth = card.binned("xj", 1.5e-7);
        Ok(Self {
            doping,
            gate_doping: card.not_negative("ngate", gate_doping)?,
            phi,
            built_in: fermi + vt * (diffusion / intrinsic).ln(),
            depletion_depth: (2.0 * SILICON_PERMITTIVITY * phi
                / (ELECTRON_CHARGE * doping * PER_CUBIC_CENTIMETRE))
                .sqrt(),
            junction_depth: card.positive("xj", junction_depth)?,
            diffusion_flat_band: if gate_doping > 0.0 {
                vt * (gate_doping / diffusion).ln()
            } else {
                0.0
            },
        })
    }
}

/// A density above `plausible` is taken to be per cubic metre.
fn read_doping(card: &mut Card, name: &str, default: f64, plausible: f64) -> f64 {
    let convert = |density: f64| {
        if density > plausible {
            density / PER_CUBIC_CENTIMETRE
        } else {
            density
        }
    };
    convert(card.or(name, default)) + card.binning(name, convert)
}
