//! The junction between the body and the source or the drain: diffusion current, breakdown, trap-assisted
//! tunnelling and depletion charge.

use super::basis::Basis;
use super::card::{Card, Version};
use super::diffusion::Diffusion;
use super::layout::Side;
use super::smooth::bounded_exp;
use crate::devices::{Depletion, DepletionCurve, Junction, JunctionLimit, Law, Moment, Response};
use crate::diagnostic::Result;
use crate::numeric::{Dual, Real};

type Volts = Dual<f64, 1>;

/// For the bottom, the field edge and the gate edge: BSIM3's name, then BSIM4's for source and drain.
type Names = [[&'static str; 3]; 3];
const SATURATION: Names = [
    ["js", "jss", "jsd"],
    ["jsw", "jsws", "jswd"],
    ["jsw", "jswgs", "jswgd"],
];
const CAPACITANCE: Names = [
    ["cj", "cjs", "cjd"],
    ["cjsw", "cjsws", "cjswd"],
    ["cjswg", "cjswgs", "cjswgd"],
];
const POTENTIAL: Names = [
    ["pb", "pbs", "pbd"],
    ["pbsw", "pbsws", "pbswd"],
    ["pbswg", "pbswgs", "pbswgd"],
];
const GRADING: Names = [
    ["mj", "mjs", "mjd"],
    ["mjsw", "mjsws", "mjswd"],
    ["mjswg", "mjswgs", "mjswgd"],
];

/// A parameter of one side. The drain's defaults to the source's.
fn read(card: &mut Card, side: Side, [bsim3, source, drain]: [&str; 3], default: f64) -> f64 {
    if !card.version.is_bsim4() {
        return card.or(bsim3, default);
    }
    let of_source = card.or(source, default);
    side.pick(of_source, card.or(drain, of_source))
}

/// A parameter of each part of the junction. The gate edge's defaults to the field edge's.
fn read_parts(card: &mut Card, side: Side, names: Names, defaults: [f64; 2]) -> [f64; 3] {
    let of_field_edge = read(card, Side::Source, names[1], defaults[1]);
    [
        read(card, side, names[0], defaults[0]),
        read(card, side, names[1], defaults[1]),
        read(card, side, names[2], of_field_edge),
    ]
}

/// Its one input is the voltage of the anode.
#[derive(Debug)]
pub struct Diode {
    conduction: Option<Conduction>,
    traps: Vec<Traps>,
    /// Of all copies. They are parts of their own, so that those in parallel are merged.
    pub depletion: Vec<Depletion>,
    /// The same, ready to evaluate.
    curves: Vec<DepletionCurve>,
    /// In versions 4.0 to 4.5 a perimeter shorter than the gate leaves a negative field edge, which
    /// counts under forward bias only.
    deficits: Vec<DepletionCurve>,
    gmin: f64,
    copies: f64,
}

impl Diode {
    pub fn new(
        card: &mut Card,
        basis: &Basis,
        side: Side,
        diffusion: &Diffusion,
        gmin: f64,
        copies: f64,
    ) -> Result<Self> {
        let extents = [diffusion.area, diffusion.field_edge, diffusion.gate_edge];
        let conduction = Conduction::new(card, basis, side, diffusion)?;
        let parts = depletion(card, basis, side, extents.map(|extent| extent * copies));
        let (depletion, deficits): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|part| part.capacitance > 0.0);
        Ok(Self {
            conduction,
            traps: if basis.version.is_bsim4() {
                Traps::all(card, basis, side, extents)?
            } else {
                Vec::new()
            },
            curves: depletion.iter().map(Depletion::curve).collect(),
            deficits: deficits.iter().map(Depletion::curve).collect(),
            depletion,
            gmin,
            copies,
        })
    }

    pub fn limit(&self) -> Option<JunctionLimit<f64>> {
        let conduction = self.conduction.as_ref()?;
        Some(JunctionLimit::new(
            conduction.saturation * self.copies,
            conduction.n_vt,
        ))
    }

    /// Shockley's part of the current, with no breakdown and no limit.
    pub fn ideal(&self) -> Junction<f64> {
        let (saturation, n_vt) = self.conduction.as_ref().map_or((0.0, 1.0), |conduction| {
            (conduction.saturation, conduction.n_vt)
        });
        Junction::new(saturation * self.copies, n_vt)
    }

    /// What flows beside [`Self::ideal`] and its one `gmin`, short of the milliamperes at which it is limited.
    pub fn current_beyond_ideal(&self, v: Volts) -> Volts {
        let avalanche = self.conduction.as_ref().map_or(0.0.into(), |conduction| {
            conduction.avalanche(v) * conduction.saturation
        });
        (self.shunt_current(v) - avalanche) * self.copies - v * self.gmin
    }

    /// Of one copy, through `gmin` and the traps.
    fn shunt_current(&self, v: Volts) -> Volts {
        self.traps
            .iter()
            .fold(v * self.gmin, |sum, traps| sum - traps.current(v))
    }

    /// With that of [`Self::depletion`], which the law leaves out.
    pub fn whole_charge(&self, v: Volts) -> Volts {
        (self.curves.iter()).fold(self.deficit(v), |sum, part| sum + part.charge(v))
    }

    pub fn has_deficit(&self) -> bool {
        !self.deficits.is_empty()
    }

    fn deficit(&self, v: Volts) -> Volts {
        let parts = self.deficits.iter().filter(|_| v >= 0.0);
        parts.fold(Volts::from(0.0), |sum, part| sum + part.charge(v))
    }
}

impl Law for Diode {
    fn is_smooth(&self) -> bool {
        true
    }

    fn evaluate(&self, inputs: &[f64], moment: Moment, response: &mut Response) {
        let v = Volts::variable(inputs[0], 0);
        let mut current = self.shunt_current(v);
        if let Some(conduction) = &self.conduction {
            current += conduction.current(v);
        }
        response.set_current(0, current * self.copies);
        if moment.needs_charges {
            response.set_charge(0, self.deficit(v));
        }
    }
}

/// Is·(exp(V/n·Vt) − 1) with an exponential breakdown, each continued as its tangent beyond a set
/// current, which stands in for series resistance.
#[derive(Debug)]
struct Conduction {
    saturation: f64,
    n_vt: f64,
    /// `xjbv` and `bv`.
    breakdown: Option<(f64, f64)>,
    /// The voltages between which the curve is exponential.
    lowest: f64,
    highest: f64,
}

impl Conduction {
    fn new(
        card: &mut Card,
        basis: &Basis,
        side: Side,
        diffusion: &Diffusion,
    ) -> Result<Option<Self>> {
        let (version, heat) = (basis.version, &basis.heat);
        let extents = [
            diffusion.area,
            diffusion.field_edge,
            diffusion.leaking_gate_edge,
        ];
        let emission = read(card, side, ["nj", "njs", "njd"], 1.0);
        let emission = card.positive(version.pick("nj", side.pick("njs", "njd")), emission)?;
        let activation = heat.band_gap(1.0) / heat.nominal_vt - heat.band_gap(heat.ratio) / heat.vt;
        let growth = (activation
            + read(card, side, ["xti", "xtis", "xtid"], 3.0) * heat.ratio.ln())
            / emission;
        let mut saturation = 0.0;
        for (index, extent) in extents.into_iter().enumerate() {
            let density = read(card, side, SATURATION[index], [1e-4, 0.0, 0.0][index]);
            saturation += density.max(0.0) * extent * growth.exp();
        }
        if extents[0] <= 0.0 && extents[1] + version.pick(extents[2], 0.0) <= 0.0 {
            saturation = if version >= Version::V4_6 { 0.0 } else { 1e-14 };
        }

        let n_vt = emission * heat.vt;
        let forward = read(card, side, ["ijth", "ijthsfwd", "ijthdfwd"], 0.1);
        let mut conduction = Self {
            saturation,
            n_vt,
            breakdown: None,
            lowest: f64::NEG_INFINITY,
            highest: match version {
                Version::V3_1 => 0.5,
                _ if forward > 0.0 => n_vt * (forward / saturation + 1.0).ln(),
                _ => version.pick(f64::INFINITY, n_vt * (0.1 / saturation + 1.0).ln()),
            },
        };
        if version.is_bsim4() {
            conduction.add_breakdown(card, side)?;
        }
        Ok((saturation > 0.0).then_some(conduction))
    }

    fn add_breakdown(&mut self, card: &mut Card, side: Side) -> Result<()> {
        let strength = read(card, side, ["", "xjbvs", "xjbvd"], 1.0);
        let voltage = read(card, side, ["", "bvs", "bvd"], 10.0);
        let reverse = read(card, side, ["", "ijthsrev", "ijthdrev"], 0.1);
        let (breaks_down, resistive) = card.select(
            "diomod",
            &[(1, (false, true)), (0, (true, false)), (2, (true, true))],
        )?;
        if !resistive {
            self.highest = f64::INFINITY;
        }
        if breaks_down && strength > 0.0 {
            self.breakdown = Some((strength, card.positive(side.pick("bvs", "bvd"), voltage)?));
            if resistive {
                let excess = (reverse / self.saturation - 1.0).max(9.0);
                self.lowest = -voltage - self.n_vt * (excess / strength).ln();
            }
        }
        Ok(())
    }

    fn current(&self, v: Volts) -> Volts {
        let at = v.value.max(self.lowest).min(self.highest);
        let curve = self.exponential(Volts::variable(at, 0));
        curve.value + (v - at) * curve.slopes[0]
    }

    fn exponential(&self, v: Volts) -> Volts {
        ((v / self.n_vt).limited_exp() - 1.0 - self.avalanche(v)) * self.saturation
    }

    /// The reverse current of breakdown, in saturation currents.
    fn avalanche(&self, v: Volts) -> Volts {
        self.breakdown.map_or(0.0.into(), |(strength, voltage)| {
            strength
                * ((-(v + voltage) / self.n_vt).limited_exp() - Real::exp(-voltage / self.n_vt))
        })
    }
}

/// Reverse current through traps: J·(exp(−V/n·Vt · VTS/(VTS − V)) − 1).
#[derive(Debug)]
struct Traps {
    saturation: f64,
    n_vt: f64,
    voltage: f64,
}

impl Traps {
    fn all(card: &mut Card, basis: &Basis, side: Side, mut extents: [f64; 3]) -> Result<Vec<Self>> {
        const PARTS: [[[&str; 2]; 5]; 3] = [
            [
                ["jtss", "jtsd"],
                ["xtss", "xtsd"],
                ["njts", "njtsd"],
                ["tnjts", "tnjtsd"],
                ["vtss", "vtsd"],
            ],
            [
                ["jtssws", "jtsswd"],
                ["xtssws", "xtsswd"],
                ["njtssw", "njtsswd"],
                ["tnjtssw", "tnjtsswd"],
                ["vtssws", "vtsswd"],
            ],
            [
                ["jtsswgs", "jtsswgd"],
                ["xtsswgs", "xtsswgd"],
                ["njtsswg", "njtsswgd"],
                ["tnjtsswg", "tnjtsswgd"],
                ["vtsswgs", "vtsswgd"],
            ],
        ];
        const DEFAULTS: [f64; 5] = [0.0, 0.02, 20.0, 0.0, 10.0];
        let heat = &basis.heat;
        let warmth = heat.ratio - 1.0;
        extents[2] *= 1.0 + (card.or("jtweff", 0.0).max(0.0) / basis.size.junction_width).sqrt();
        let mut all = Vec::new();
        for (names, extent) in PARTS.into_iter().zip(extents) {
            let [density, activation, emission, by_warmth, voltage] =
                std::array::from_fn(|index| {
                    read(
                        card,
                        side,
                        ["", names[index][0], names[index][1]],
                        DEFAULTS[index],
                    )
                });
            if density * extent != 0.0 {
                all.push(Self {
                    saturation: density
                        * extent
                        * (activation * heat.band_gap(1.0) / heat.vt * warmth).exp(),
                    n_vt: card.positive(names[2][0], emission * (1.0 + by_warmth * warmth))?
                        * heat.nominal_vt,
                    voltage: card.positive(names[4][0], voltage)?,
                });
            }
        }
        Ok(all)
    }

    fn current(&self, v: Volts) -> Volts {
        let weight = self.voltage / (self.voltage - v).at_least(1e-3 * self.voltage);
        self.saturation * (bounded_exp(-v / self.n_vt * weight) - 1.0)
    }
}

/// The parts of the junction that hold charge.
fn depletion(card: &mut Card, basis: &Basis, side: Side, extents: [f64; 3]) -> Vec<Depletion> {
    let capacitances = read_parts(card, side, CAPACITANCE, [5e-4, 5e-10]);
    let potentials = read_parts(card, side, POTENTIAL, [1.0, 1.0]);
    let gradings = read_parts(card, side, GRADING, [0.5, 0.33]);
    let coefficients = [("tcj", "tpb"), ("tcjsw", "tpbsw"), ("tcjswg", "tpbswg")];
    let rise = basis.heat.rise;
    let parts =
        coefficients
            .into_iter()
            .enumerate()
            .map(|(index, (of_capacitance, of_potential))| Depletion {
                capacitance: capacitances[index]
                    * extents[index]
                    * (1.0 + card.or(of_capacitance, 0.0) * rise).max(0.0),
                potential: (potentials[index].max(0.1) - card.or(of_potential, 0.0) * rise)
                    .max(0.01),
                // The charge divides by 1 − m.
                grading: match gradings[index] {
                    grading if basis.version.is_bsim4() || grading == 1.0 => grading.min(0.99),
                    grading => grading,
                },
                knee: 0.0,
            });
    parts.filter(|part| part.capacitance != 0.0).collect()
}
