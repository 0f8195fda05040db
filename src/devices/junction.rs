//! The p-n junction: Shockley's current and the depletion charge.

use std::f64::consts::SQRT_2;

use super::{Environment, thermal_voltage};
use crate::numeric::{Dual, Lanes, Mask, Real};

/// `P` is `f64`, or a vector where the parameters differ by lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Junction<P> {
    pub saturation: P,
    /// 1 / (n·kT/q).
    pub per_volt: P,
}

impl Junction<f64> {
    pub fn new(saturation: f64, n_vt: f64) -> Self {
        Self {
            saturation,
            per_volt: n_vt.recip(),
        }
    }

    pub fn limit(&self) -> JunctionLimit<f64> {
        JunctionLimit::new(self.saturation, self.per_volt.recip())
    }
}

impl<P: Real> Junction<P> {
    /// I = Is·(exp(V / n·Vt) − 1).
    #[inline(always)]
    pub fn current(&self, v: Dual<P, 1>) -> Dual<P, 1> {
        let exponent = v.chain(v.value * self.per_volt, self.per_volt);
        let excess = exponent.limited_exp() - 1.0;
        excess.chain(excess.value * self.saturation, self.saturation)
    }
}

/// Keeps Newton's method from leaping up an exponential.
#[derive(Clone, Copy, Debug)]
pub struct JunctionLimit<P> {
    pub n_vt: P,
    /// Where the curve bends most sharply. Below it a step needs no limit.
    pub critical: P,
}

impl JunctionLimit<f64> {
    pub fn new(saturation: f64, n_vt: f64) -> Self {
        Self {
            n_vt,
            critical: n_vt * Real::ln(n_vt / (SQRT_2 * saturation.max(1e-150))),
        }
    }
}

impl<P: Lanes> JunctionLimit<P> {
    /// The voltage to evaluate at, and whether it falls short of `wanted`. A rise above the critical
    /// voltage goes only as far as the current that the last tangent predicted.
    #[inline(always)]
    pub fn apply(&self, wanted: P, last: P) -> (P, P::Mask) {
        let rise = wanted - last;
        let limited = wanted.above(self.critical) & rise.above(self.n_vt * 2.0);
        if !limited.any() {
            return (wanted, limited);
        }
        let start = last.max(self.critical - self.n_vt * 8.0);
        let allowed = start + self.n_vt * ((wanted - start) / self.n_vt + 1.0).at_least(1.0).ln();
        (P::select(limited, allowed, wanted), limited)
    }
}

/// C = C0 / (1 − V/φ)^m, continued as its tangent above V = fc·φ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Depletion {
    /// At zero bias.
    pub capacitance: f64,
    pub potential: f64,
    /// Below 1.
    pub grading: f64,
    /// `fc`, below 1.
    pub knee: f64,
}

impl Depletion {
    pub fn curve(&self) -> DepletionCurve {
        let m = self.grading;
        DepletionCurve {
            knee: self.knee * self.potential,
            fraction_at_knee: 1.0 - self.knee,
            per_volt: self.potential.recip(),
            grading: m,
            at_knee: self.capacitance * Real::powf(1.0 - self.knee, -m),
            full_charge: self.capacitance * self.potential / (1.0 - m),
        }
    }
}

/// A [`Depletion`] with its divisions done.
#[derive(Clone, Copy, Debug)]
pub struct DepletionCurve {
    /// In volts.
    knee: f64,
    fraction_at_knee: f64,
    per_volt: f64,
    grading: f64,
    /// The capacitance there.
    at_knee: f64,
    /// What the curved part would reach at V = φ.
    full_charge: f64,
}

impl DepletionCurve {
    #[inline(always)]
    pub fn charge<T: Real>(&self, v: T) -> T {
        if !v.above(v.like(self.knee)).any() {
            return self.curved(v);
        }
        let below = v.at_most(self.knee);
        let beyond = v - below;
        let steepening = 0.5 * self.grading * self.per_volt / self.fraction_at_knee;
        self.curved(below) + beyond * (beyond * steepening + 1.0) * self.at_knee
    }

    #[inline(always)]
    fn curved<T: Real>(&self, v: T) -> T {
        let fraction = v * -self.per_volt + 1.0;
        let power = if self.grading == 0.5 {
            fraction.sqrt()
        } else {
            fraction.powf(1.0 - self.grading)
        };
        (power - 1.0) * -self.full_charge
    }
}

/// A diode with no resistance or charge, given by the parameters of its `.model` card at `tnom`.
#[derive(Clone, Copy, Debug)]
pub struct IdealDiode {
    pub saturation: f64,
    pub emission: f64,
    /// `eg`, in volts.
    pub band_gap: f64,
    /// `xti`.
    pub temperature_exponent: f64,
    /// The same diode at the circuit's temperature.
    pub junction: Junction<f64>,
}

impl IdealDiode {
    /// Is(T) = Is·exp((T/T0 − 1)·Eg / n·Vt)·(T/T0)^(XTI/n).
    pub fn new(
        saturation: f64,
        emission: f64,
        band_gap: f64,
        temperature_exponent: f64,
        environment: &Environment,
    ) -> Self {
        let ratio = environment.temperature / environment.nominal_temperature;
        let n_vt = emission * thermal_voltage(environment.temperature);
        let growth =
            (ratio - 1.0) * band_gap / n_vt + temperature_exponent / emission * Real::ln(ratio);
        let junction = Junction::new(saturation * Real::exp(growth), n_vt);
        Self {
            saturation,
            emission,
            band_gap,
            temperature_exponent,
            junction,
        }
    }
}
