//! How silicon's properties move from the temperature of a model card to that of a device.
//!
//! The equations are SPICE's (Massobrio and Antognetti, *Semiconductor Device Modeling with SPICE*).

use super::{Depletion, Environment, Reader, ZERO_CELSIUS, thermal_voltage};
use crate::numeric::Real;

/// The temperature, in kelvin, about which the junction capacitance is expanded.
pub const REFERENCE: f64 = ZERO_CELSIUS + 27.0;

/// Silicon's band gap in volts, by Varshni's formula.
pub fn band_gap(kelvin: f64) -> f64 {
    1.16 - 7.02e-4 * kelvin * kelvin / (kelvin + 1108.0)
}

/// In kelvin.
#[derive(Clone, Copy, Debug)]
pub struct Temperature {
    pub device: f64,
    /// At which the model's parameters were measured.
    pub nominal: f64,
}

impl Temperature {
    /// From an element's `temp` or `dtemp` and its model's `tnom`.
    pub fn read(element: &mut Reader, model: &mut Reader, environment: &Environment) -> Self {
        const TOO_COLD: &str = "must leave it above absolute zero";
        let kelvin = |reader: &mut Reader, names| {
            let celsius = reader.checked(names, |celsius| celsius > -ZERO_CELSIUS, TOO_COLD);
            celsius.map(|celsius| celsius + ZERO_CELSIUS)
        };
        let ambient = environment.temperature;
        let rise = element.checked(&["dtemp"], |rise| rise > -ambient, TOO_COLD);
        Self {
            device: kelvin(element, &["temp"]).unwrap_or(ambient + rise.unwrap_or(0.0)),
            nominal: kelvin(model, &["tnom", "tref"]).unwrap_or(environment.nominal_temperature),
        }
    }

    pub fn rise(self) -> f64 {
        self.device - self.nominal
    }

    pub fn ratio(self) -> f64 {
        self.device / self.nominal
    }

    pub fn thermal_voltage(self) -> f64 {
        thermal_voltage(self.device)
    }

    /// 1 + c1·ΔT + c2·ΔT².
    pub fn quadratic(self, first: f64, second: f64) -> f64 {
        1.0 + self.rise() * (first + self.rise() * second)
    }

    /// ln(Is(T)/Is) = (T/T0 − 1)·Eg/Vt + XTI·ln(T/T0), for an emission coefficient of 1.
    pub fn saturation_growth(self, band_gap: f64, exponent: f64) -> f64 {
        (self.ratio() - 1.0) * band_gap / self.thermal_voltage() + exponent * Real::ln(self.ratio())
    }

    /// φ(T) = (φ − Eg(T0))·T/T0 + Eg(T) − 3·Vt·ln(T/T0), for a built-in or surface potential.
    pub fn potential(self, nominal: f64) -> f64 {
        if self.device == self.nominal {
            return nominal;
        }
        (nominal - band_gap(self.nominal)) * self.ratio() + band_gap(self.device)
            - 3.0 * self.thermal_voltage() * Real::ln(self.ratio())
    }

    /// C(T) ∝ 1 + m·(0.0004·(T − Tref) − (φ(T) − φ(Tref))/φ(Tref)).
    pub fn depletion(self, nominal: Depletion) -> Depletion {
        let potential_at = |device| Self { device, ..self }.potential(nominal.potential);
        let factor = |kelvin: f64| {
            let shift = potential_at(kelvin) / potential_at(REFERENCE) - 1.0;
            1.0 + nominal.grading * (4e-4 * (kelvin - REFERENCE) - shift)
        };
        Depletion {
            capacitance: nominal.capacitance * (factor(self.device) / factor(self.nominal)),
            potential: potential_at(self.device),
            ..nominal
        }
    }
}
