//! The threshold voltage and the subthreshold swing, with their short- and narrow-channel effects.

use super::basis::{Basis, HeatModel, SILICON_PERMITTIVITY};
use super::card::{Card, Version};
use super::smooth::{
    EXPONENT_LIMIT, Value, ZERO, bounded_exp, held_above, one_plus_above_half, positive_part,
};
use super::surroundings::Shifts;
use crate::diagnostic::Result;
use crate::numeric::Real;

/// The depleted layer under the gate, at one body bias.
#[derive(Clone, Copy)]
pub struct Depleted {
    /// Vbseff.
    pub bias: Value,
    /// Φs − Vbseff, the voltage across the layer.
    pub potential: Value,
    pub root_potential: Value,
    /// √(Φs − Vbseff) − √Φs.
    pub root_rise: Value,
    /// Xdep.
    pub depth: Value,
}

/// Where the channel turns on, at one bias.
#[derive(Clone, Copy)]
pub struct Onset {
    /// Vth.
    pub voltage: Value,
    /// n: the subthreshold swing, in units of the ideal one.
    pub swing: Value,
}

/// All voltages are those of an N device.
#[derive(Debug)]
pub struct Threshold {
    version: Version,
    pub phi: f64,
    root_phi: f64,
    depth_per_root_volt: f64,
    /// The most negative Vbseff, where the body effect would turn round.
    deepest_bias: f64,
    /// `vth0`, shifted by the layout.
    pub long_channel: f64,
    /// `vfb`.
    pub flat_band: f64,
    /// The flat band that would give the threshold at zero bias: Vfbzb.
    pub apparent_flat_band: f64,
    /// K1ox.
    pub body_factor: f64,
    pub k1: f64,
    /// The threshold at zero bias but for the roll-offs, and its slopes by `root_rise` and Vbseff.
    at_rest: f64,
    pub by_root: f64,
    by_bias: f64,
    /// K2ox − K3B·Tox·Φs/(Weff + W0): what of `by_bias` comes from charge in the body.
    pub retrograde: f64,
    short: RollOff,
    narrow: RollOff,
    barrier: BarrierLowering,
    pocket: Pocket,
    swing: Swing,
}

impl Threshold {
    pub fn new(card: &mut Card, basis: &Basis, shifts: &Shifts) -> Result<Self> {
        let Basis {
            version,
            size,
            heat,
            oxide,
            body,
            ..
        } = basis;
        let (sign, phi, root_phi) = (basis.polarity.sign(), body.phi, body.phi.sqrt());
        let (k1, k2) = body_coefficients(card, basis);
        let k2 = k2 + shifts.k2;
        let (long_channel, flat_band) = long_channel(card, basis, phi + k1 * root_phi);
        let long_channel = long_channel + sign * shifts.threshold;
        let (k1ox, k2ox) = (k1 * oxide.thickness_ratio, k2 * oxide.thickness_ratio);

        // Pocket implants raise the mean doping of a short channel.
        let name = version.pick("nlx", "lpe0");
        let pocket_at_rest = 1.0 + card.binned(name, 1.74e-7) / size.length;
        let pocket_biased = 1.0 + card.binned_in_bsim4("lpeb", 0.0) / size.length;
        if pocket_at_rest < 0.0 || pocket_biased < 0.0 {
            let name = if pocket_biased < 0.0 { "lpeb" } else { name };
            return Err(card.error(name, "is below minus the channel length"));
        }
        let narrowness = oxide.thickness * phi / (size.width + card.binned("w0", 2.5e-6));
        let raised =
            k1ox * (pocket_at_rest.sqrt() - 1.0) * root_phi + card.binned("k3", 80.0) * narrowness;
        let warmth = heat.ratio - 1.0;
        let kt1 = card.binned("kt1", -0.11);
        let warmed = (kt1 + card.binned("kt1l", 0.0) / size.length) * warmth;
        let retrograde = k2ox - card.binned("k3b", 0.0) * narrowness;

        let short = RollOff::new(
            card,
            basis,
            [("dvt0", 2.2), ("dvt1", 0.53), ("dvt2", -0.032)],
            size.length,
        )?;
        let area = size.length * size.width;
        let narrow = RollOff::new(
            card,
            basis,
            [("dvt0w", 0.0), ("dvt1w", 5.3e6), ("dvt2w", -0.032)],
            area,
        )?;
        let rolled_off = short.at_rest(*version, basis) + narrow.at_rest(*version, basis);
        let flat_band_warmed = if heat.model >= HeatModel::NominalTunnelling {
            -kt1 * warmth
        } else {
            warmed
        };
        let by_root = k1ox * pocket_biased.sqrt();
        Ok(Self {
            version: *version,
            phi,
            root_phi,
            depth_per_root_volt: body.depletion_depth / root_phi,
            deepest_bias: deepest_bias(k1, k2, phi).min(card.binned("vbm", -3.0)),
            long_channel,
            flat_band: flat_band + sign * shifts.flat_band,
            apparent_flat_band: long_channel + raised + flat_band_warmed
                - rolled_off
                - phi
                - k1 * root_phi,
            body_factor: k1ox,
            k1,
            at_rest: long_channel + raised + warmed + (k1ox - k1) * root_phi * pocket_biased.sqrt(),
            by_root,
            by_bias: card.binned("kt2", 0.022) * warmth - retrograde,
            retrograde,
            short,
            narrow,
            barrier: BarrierLowering::new(card, basis, shifts)?,
            pocket: Pocket::new(card, basis),
            swing: Swing::new(card, basis),
        })
    }

    /// Holds the body bias between its deepest and Φs, which BSIM4 does to the bias itself and BSIM3
    /// to the potential.
    pub fn depleted(&self, vbs: Value) -> Depleted {
        let (phi, deepest) = (self.phi, self.deepest_bias);
        let mut bias = deepest + positive_part(vbs - deepest - 0.001, -0.004 * deepest);
        if self.version.is_bsim4() {
            let highest = 0.95 * phi;
            bias = highest - positive_part(highest - bias - 0.001, 0.004 * highest);
        } else {
            bias = vbs.max(bias);
        }
        let (potential, root_potential) = if bias > 0.0 && !self.version.is_bsim4() {
            (
                phi * phi / (phi + bias),
                phi * self.root_phi / (phi + 0.5 * bias),
            )
        } else {
            (phi - bias, (phi - bias).sqrt())
        };
        Depleted {
            bias,
            potential,
            root_potential,
            root_rise: root_potential - self.root_phi,
            depth: root_potential * self.depth_per_root_volt,
        }
    }

    pub fn onset(&self, layer: &Depleted, vds: Value) -> Onset {
        let root_depth = layer.depth.sqrt();
        let sharing = self.short.sharing(self.version, root_depth, layer.bias);
        let swing = self.swing.factor(layer, sharing, vds);
        let mut voltage = self.at_rest + self.by_root * layer.root_rise + self.by_bias * layer.bias
            - self.short.volts * sharing
            - self.barrier.drop(layer.bias, vds)
            - self.pocket.drop(swing, vds);
        if self.narrow.volts != 0.0 {
            voltage -=
                self.narrow.volts * self.narrow.sharing(self.version, root_depth, layer.bias);
        }
        Onset { voltage, swing }
    }
}

/// K1 and K2: as given, or else from the doping at the surface and in the bulk.
fn body_coefficients(card: &mut Card, basis: &Basis) -> (f64, f64) {
    let (phi, doping) = (basis.body.phi, basis.body.doping);
    let factor = |doping: f64| 5.753e-12 * doping.sqrt() / basis.oxide.capacitance;
    let surface = card.binned_if_given("gamma1").unwrap_or(factor(doping));
    let bulk = card
        .binned_if_given("gamma2")
        .unwrap_or(factor(card.binned("nsub", 6e16)));
    let depleting = phi - 7.7348e-4 * doping * card.binned("xt", 1.55e-7).powi(2);
    let step = card.binned_if_given("vbx").unwrap_or(depleting).abs();
    let widest = card.binned("vbm", -3.0).abs();
    match (card.binned_if_given("k1"), card.binned_if_given("k2")) {
        (None, None) => {
            let k2 = (surface - bulk) * ((phi + step).sqrt() - phi.sqrt())
                / (2.0 * ((phi * (phi + widest)).sqrt() - phi) - widest);
            (bulk - 2.0 * k2 * (phi + widest).sqrt(), k2)
        }
        (k1, k2) => (k1.unwrap_or(0.53), k2.unwrap_or(-0.0186)),
    }
}

/// `vth0` and `vfb` of an N device. They differ by `gap`, where the card gives only one.
fn long_channel(card: &mut Card, basis: &Basis, gap: f64) -> (f64, f64) {
    let binning = card.binning("vth0", |term| term) + card.binning("vtho", |term| term);
    let threshold = card.get("vtho").or(card.get("vth0"));
    let threshold = threshold.map(|volts| (volts + binning) * basis.polarity.sign());
    let flat_band = card
        .binned_if_given("vfb")
        .unwrap_or(threshold.map_or(-1.0, |volts| volts - gap));
    (threshold.unwrap_or(flat_band + gap), flat_band)
}

fn deepest_bias(k1: f64, k2: f64, phi: f64) -> f64 {
    if k2 < 0.0 {
        (0.9 * (phi - (0.5 * k1 / k2).powi(2))).clamp(-30.0, -3.0)
    } else {
        -30.0
    }
}

/// How much of the drain's potential reaches the barrier, `lengths` characteristic lengths away:
/// 1/(2·cosh x − 2) in BSIM4, and its approximation e^(−x/2) + 2·e^(−x) in BSIM3.
fn coupling<T: Real>(version: Version, lengths: T) -> T {
    if version.is_bsim4() {
        let power = bounded_exp(lengths);
        power / ((power - 1.0).squared() + power * (2.0 * Real::exp(-EXPONENT_LIMIT)))
    } else {
        let power = bounded_exp(lengths * -0.5);
        power * (power * 2.0 + 1.0)
    }
}

/// The channel's length in characteristic lengths, √(εsi·Xdep/Cox), times √Xdep.
fn scaled_span(basis: &Basis, span: f64) -> f64 {
    span / (SILICON_PERMITTIVITY / basis.oxide.capacitance).sqrt()
}

/// The drain's coupling at zero bias, for one of the card's length coefficients.
pub fn drain_coupling(basis: &Basis, coefficient: f64) -> f64 {
    let lengths =
        scaled_span(basis, coefficient * basis.size.length) / basis.body.depletion_depth.sqrt();
    coupling(basis.version, lengths)
}

/// The fall of the threshold as the junctions take over the gate's depletion charge.
#[derive(Debug)]
struct RollOff {
    /// DVT0·(Vbi − Φs).
    volts: f64,
    span: f64,
    by_bias: f64,
}

impl RollOff {
    fn new(
        card: &mut Card,
        basis: &Basis,
        parameters: [(&str, f64); 3],
        span: f64,
    ) -> Result<Self> {
        let [strength, decay, by_bias] =
            parameters.map(|(name, default)| card.binned(name, default));
        Ok(Self {
            volts: strength * (basis.body.built_in - basis.body.phi),
            span: scaled_span(basis, card.not_negative(parameters[1].0, decay)? * span),
            by_bias,
        })
    }

    fn at_rest(&self, version: Version, basis: &Basis) -> f64 {
        self.volts * coupling(version, self.span / basis.body.depletion_depth.sqrt())
    }

    fn sharing(&self, version: Version, root_depth: Value, bias: Value) -> Value {
        coupling(
            version,
            self.span / (root_depth * one_plus_above_half(self.by_bias * bias)),
        )
    }
}

/// Drain-induced barrier lowering.
#[derive(Debug)]
struct BarrierLowering {
    eta0: f64,
    etab: f64,
    coupling: f64,
}

impl BarrierLowering {
    fn new(card: &mut Card, basis: &Basis, shifts: &Shifts) -> Result<Self> {
        let drout = card.or("drout", 0.56);
        let dsub = card.binned("dsub", drout);
        let warmed = card.binned_in_bsim4("teta0", 0.0) * (basis.heat.ratio - 1.0);
        Ok(Self {
            eta0: card.binned("eta0", 0.08) + warmed + shifts.eta0,
            etab: card.binned("etab", -0.07),
            coupling: drain_coupling(basis, card.not_negative("dsub", dsub)?),
        })
    }

    fn drop(&self, bias: Value, vds: Value) -> Value {
        held_above(self.eta0 + self.etab * bias, 1e-4) * self.coupling * vds
    }
}

/// The drain-induced threshold shift of a long channel with pocket implants.
#[derive(Debug)]
struct Pocket {
    /// DVTP0 / Leff.
    share: f64,
    decay: f64,
    vt: f64,
    /// DVTP5 + DVTP2 / Leff^DVTP3, and DVTP4.
    step: f64,
    steepness: f64,
}

impl Pocket {
    fn new(card: &mut Card, basis: &Basis) -> Self {
        let [p0, p1, p2, p3, p4, p5] = ["dvtp0", "dvtp1", "dvtp2", "dvtp3", "dvtp4", "dvtp5"]
            .map(|name| card.binned_in_bsim4(name, 0.0));
        Self {
            share: p0 / basis.size.length,
            decay: p1,
            vt: basis.heat.tunnelling_vt(),
            step: p5 + p2 * basis.size.length.powf(-p3),
            steepness: p4,
        }
    }

    fn drop(&self, swing: Value, vds: Value) -> Value {
        let mut drop = ZERO;
        if self.share > 0.0 {
            drop -=
                swing * self.vt * (1.0 + self.share * (1.0 + bounded_exp(-self.decay * vds))).ln();
        }
        if self.step != 0.0 {
            let tanh = 1.0 - 2.0 / (bounded_exp(2.0 * self.steepness * vds) + 1.0);
            drop += self.step * tanh;
        }
        drop
    }
}

/// The capacitances that divide the gate's control, each over Cox.
#[derive(Debug)]
struct Swing {
    /// NFACTOR·εsi, to be divided by Xdep.
    depletion: f64,
    traps: f64,
    junctions: f64,
    junctions_by_bias: f64,
    junctions_by_drain: f64,
}

impl Swing {
    fn new(card: &mut Card, basis: &Basis) -> Self {
        let cox = basis.oxide.capacitance;
        let warmed = card.binned_in_bsim4("tnfactor", 0.0) * (basis.heat.ratio - 1.0);
        Self {
            depletion: (card.binned("nfactor", 1.0) + warmed) * SILICON_PERMITTIVITY / cox,
            traps: card.binned("cit", 0.0) / cox,
            junctions: card.binned("cdsc", 2.4e-4) / cox,
            junctions_by_bias: card.binned("cdscb", 0.0) / cox,
            junctions_by_drain: card.binned("cdscd", 0.0) / cox,
        }
    }

    fn factor(&self, layer: &Depleted, sharing: Value, vds: Value) -> Value {
        let junctions =
            self.junctions + self.junctions_by_bias * layer.bias + self.junctions_by_drain * vds;
        one_plus_above_half(self.depletion / layer.depth + junctions * sharing + self.traps)
    }
}
