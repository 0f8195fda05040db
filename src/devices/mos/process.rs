//! The threshold and gain of levels 1 to 3: given on the card, or worked out from oxide and doping.

use super::Level;
use crate::devices::passive::{OXIDE_PERMITTIVITY, VACUUM_PERMITTIVITY};
use crate::devices::temperature::{Temperature, band_gap};
use crate::devices::{Polarity, Reader, thermal_voltage};
use crate::numeric::Real;

pub const ELECTRON_CHARGE: f64 = 1.602_176_620_8e-19;
pub const SILICON_PERMITTIVITY: f64 = 11.7 * VACUUM_PERMITTIVITY;
/// Per cubic metre, at 300 K.
const INTRINSIC_DENSITY: f64 = 1.45e16;

/// At the device's temperature, and as for an N device.
#[derive(Clone, Copy, Debug)]
pub struct Process {
    /// Without body bias.
    pub threshold: f64,
    /// KP.
    pub transconductance: f64,
    pub gamma: f64,
    pub phi: f64,
    /// Capacitance per area; zero for a level-1 card with no `tox`.
    pub oxide: f64,
    pub mobility: f64,
    /// At the temperature of the card.
    pub nominal_mobility: f64,
    /// Per cubic metre.
    pub doping: Option<f64>,
}

impl Process {
    pub fn read(
        level: Level,
        polarity: Polarity,
        temperature: Temperature,
        card: &mut Reader,
    ) -> Self {
        let thickness = match level {
            Level::One => card.enabled(&["tox"]),
            Level::Two | Level::Three => card.positive(&["tox"]).or(Some(1e-7)),
        };
        let oxide = thickness.map_or(0.0, |thickness| OXIDE_PERMITTIVITY / thickness);
        let mobility = card.positive(&["uo", "u0"]).unwrap_or(600.0) * 1e-4;
        let doped = |per_cm3| per_cm3 * 1e6 > INTRINSIC_DENSITY;
        let doping = card
            .checked(
                &["nsub"],
                doped,
                "must be above silicon's intrinsic 1.45e10 per cm³",
            )
            .filter(|_| thickness.is_some())
            .map(|per_cm3| per_cm3 * 1e6);

        let phi = card.positive(&["phi"]).unwrap_or_else(|| {
            doping.map_or(0.6, |doping| {
                surface_potential(level, doping, temperature.nominal)
            })
        });
        let gamma = card.non_negative(&["gamma"]).unwrap_or_else(|| {
            doping.map_or(0.0, |doping| {
                (2.0 * SILICON_PERMITTIVITY * ELECTRON_CHARGE * doping).sqrt() / oxide
            })
        });
        let flat_band = flat_band(polarity, phi, oxide, temperature.nominal, card);
        let threshold = match card.any(&["vto", "vt0"]) {
            Some(threshold) => threshold * polarity.sign(),
            None if doping.is_some() => flat_band * polarity.sign() + gamma * phi.sqrt() + phi,
            None => 0.0,
        };
        let default_gain = if thickness.is_some() {
            mobility * oxide
        } else {
            2e-5
        };
        let transconductance = card.non_negative(&["kp"]).unwrap_or(default_gain);

        let nominal = Self {
            threshold,
            transconductance,
            gamma,
            phi,
            oxide,
            mobility,
            nominal_mobility: mobility,
            doping,
        };
        let process = nominal.at(temperature, polarity);
        if process.phi <= 0.0 {
            card.refuse("phi", "falls to zero at this temperature");
        }
        process
    }

    /// Mobility goes as T^−1.5, and the threshold follows the band gap and the surface potential.
    fn at(self, temperature: Temperature, polarity: Polarity) -> Self {
        let slowing = temperature.ratio() * temperature.ratio().sqrt();
        let phi = temperature.potential(self.phi);
        let narrowing = band_gap(temperature.nominal) - band_gap(temperature.device);
        let shift = 0.5 * (narrowing * polarity.sign() + phi - self.phi)
            + self.gamma * (phi.sqrt() - self.phi.sqrt());
        Self {
            threshold: self.threshold + shift,
            transconductance: self.transconductance / slowing,
            mobility: self.mobility / slowing,
            phi,
            ..self
        }
    }
}

/// φ = 2·Vt·ln(N/ni). Level 3 alone moves ni from 300 K to the card's temperature, as T^1.5·exp(−Eg/2Vt).
fn surface_potential(level: Level, doping: f64, kelvin: f64) -> f64 {
    let mut logarithm = Real::ln(doping / INTRINSIC_DENSITY);
    if level == Level::Three {
        let warming = Temperature {
            device: kelvin,
            nominal: 300.0,
        };
        logarithm -= 0.5 * warming.saturation_growth(band_gap(kelvin), 3.0);
    }
    (2.0 * thermal_voltage(kelvin) * logarithm).max(0.1)
}

/// Vfb = φms − q·Nss/Cox. The gate is aluminium for `tpg=0`, else polysilicon doped against the
/// substrate (1) or like it (−1).
fn flat_band(polarity: Polarity, phi: f64, oxide: f64, kelvin: f64, card: &mut Reader) -> f64 {
    const ALUMINIUM: f64 = 3.2;
    let half_gap = 0.5 * band_gap(kelvin);
    let mid_gap = 3.25 + half_gap;
    let known = |kind| [-1.0, 0.0, 1.0].contains(&kind);
    let gate = match card
        .checked(&["tpg"], known, "must be −1, 0 or 1")
        .unwrap_or(1.0)
    {
        0.0 => ALUMINIUM,
        kind => mid_gap - polarity.sign() * kind * half_gap,
    };
    let substrate = mid_gap + polarity.sign() * 0.5 * phi;
    gate - substrate - card.or("nss", 0.0) * 1e4 * ELECTRON_CHARGE / oxide
}
