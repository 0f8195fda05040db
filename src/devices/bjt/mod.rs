//! The bipolar transistor of level 1, from its card to its parts.

mod gummel_poon;

use std::sync::Arc;

use self::gummel_poon::{BaseResistance, GummelPoon, Side, TransitTime};
use super::initial::InitialVoltages;
use super::temperature::Temperature;
use super::{
    Depletion, Device, Flow, General, Input, Instance, Junction, Model, ModelCard, Pair, Part,
    Parts, Pins, Polarity, Reader, pn,
};
use crate::diagnostic::Result;
use crate::numeric::Real;

/// Nodes are collector, base, emitter and substrate, which is ground if it is left out.
pub fn bjt(model: &ModelCard, instance: &Instance) -> Result<Device> {
    model.expect_kind(&["npn", "pnp"], "a bipolar transistor")?;
    let polarity = if model.kind == "npn" {
        Polarity::N
    } else {
        Polarity::P
    };
    let mut reader = model.parameters.reader("a bipolar transistor model");
    let mut element = instance.parameters.reader("a bipolar transistor");
    reader.checked(
        &["level"],
        |level| level == 1.0,
        "must be 1, the Gummel-Poon model",
    );
    reader.skip(&["kf", "af"]);
    let ratings = [
        "vbe_max", "vbc_max", "vce_max", "pd_max", "ic_max", "ib_max", "te_max", "rth0", "vceo",
        "icrating",
    ];
    reader.ignore(
        &ratings,
        "pinhole does not check ratings",
        instance.warnings,
    );
    reader.unsupported(&["rco"], "quasi-saturation");
    // These belong to quasi-saturation, or to temperature equations that are refused.
    reader.skip(&[
        "vo", "gamma", "qco", "quasimod", "vg", "cn", "d", "gap1", "gap2",
    ]);
    reader.skip(&[
        "tis1", "tis2", "tise1", "tise2", "tisc1", "tisc2", "tiss1", "tiss2",
    ]);

    let temperature = Temperature::read(&mut element, &mut reader, instance.environment);
    let vertical = (reader.checked(
        &["subs"],
        |side| side.abs() == 1.0,
        "must be 1 (vertical) or −1 (lateral)",
    ))
    .map_or(polarity == Polarity::N, |side| side > 0.0);
    let emitter = element.positive(&["area"]).unwrap_or(1.0);
    let [base, collector] =
        ["areab", "areac"].map(|name| element.positive(&[name]).unwrap_or(emitter));
    let (collector, substrate) = if vertical {
        (base, collector)
    } else {
        (collector, base)
    };
    let [emitter, collector, substrate] =
        [emitter, collector, substrate].map(|area| area * instance.multiplier);

    let mut card = Card::new(reader, temperature);
    let transistor = Bipolar {
        polarity,
        vertical,
        core: card.core(emitter, collector),
        base_ohms: card.resistance("rb", "trb") / emitter,
        collector_ohms: card.resistance("rc", "trc") / emitter,
        emitter_ohms: card.resistance("re", "tre") / emitter,
        depletion: card.depletion([emitter, collector, substrate]),
        substrate: card.substrate(emitter),
        gmin: instance.environment.gmin * instance.multiplier,
        initial: InitialVoltages::read(
            &mut element,
            [&["ic", "icvbe"], &["ic2", "icvce"]],
            instance.warnings,
        ),
    };
    card.reader.finish()?;
    element.finish()?;
    Ok(Device::Other(Arc::new(transistor)))
}

/// A model card, read at a device's temperature.
struct Card<'a> {
    reader: Reader<'a>,
    temperature: Temperature,
    /// ln(Is(T)/Is).
    saturation_growth: f64,
    /// β(T)/β.
    gain_growth: f64,
}

impl<'a> Card<'a> {
    fn new(mut reader: Reader<'a>, temperature: Temperature) -> Self {
        let exponent = reader.or("xtb", 0.0);
        Self {
            saturation_growth: temperature
                .saturation_growth(reader.or("eg", 1.11), reader.or("xti", 3.0)),
            gain_growth: if reader.selector("tlev") {
                1.0 + exponent * temperature.rise()
            } else {
                Real::powf(temperature.ratio(), exponent)
            },
            reader,
            temperature,
        }
    }

    /// 1 + c1·ΔT + c2·ΔT², if either coefficient is given. They are named `stem` with 1 and 2.
    fn drift(&mut self, stem: &str) -> Option<f64> {
        let names = [format!("{stem}1"), format!("{stem}2")];
        let (first, second) = (
            self.reader.any(&[&names[0], stem]),
            self.reader.get(&names[1]),
        );
        first.or(second)?;
        let factor = self
            .temperature
            .quadratic(first.unwrap_or(0.0), second.unwrap_or(0.0));
        if factor <= 0.0 {
            self.reader.refuse(
                &names[0],
                "takes its parameter to zero or below at this temperature",
            );
        }
        Some(factor)
    }

    /// A parameter that zero switches off, moved by the coefficients named `stem`.
    fn optional(&mut self, names: &[&str], stem: &str) -> Option<f64> {
        let drift = self.drift(stem).unwrap_or(1.0);
        self.reader.enabled(names).map(|value| value * drift)
    }

    fn resistance(&mut self, name: &str, stem: &str) -> f64 {
        self.optional(&[name], stem).unwrap_or(0.0)
    }

    fn emission(&mut self, name: &str, default: f64) -> f64 {
        self.reader.positive(&[name]).unwrap_or(default)
            * self.drift(&format!("t{name}")).unwrap_or(1.0)
    }

    fn junction(&self, saturation: f64, emission: f64) -> Junction<f64> {
        Junction::new(saturation, emission * self.temperature.thermal_voltage())
    }

    fn core(&mut self, area: f64, collector_area: f64) -> GummelPoon {
        let saturation = self.reader.non_negative(&["is"]).unwrap_or(1e-16);
        let forward_time = self.optional(&["tf"], "ttf").unwrap_or(0.0);
        GummelPoon {
            forward: self.side(&FORWARD, saturation, area, area),
            reverse: self.side(&REVERSE, saturation, area, collector_area),
            roll_off: self.reader.positive(&["nkf", "nk"]).unwrap_or(0.5).min(1.0),
            forward_time: TransitTime {
                ideal: forward_time,
                growth: self.reader.non_negative(&["xtf"]).unwrap_or(0.0),
                per_volt: self
                    .reader
                    .enabled(&["vtf"])
                    .map_or(0.0, |volts| (1.44 * volts).recip()),
                knee: self.optional(&["itf"], "titf").map(|knee| knee * area),
            },
            reverse_time: self.optional(&["tr"], "ttr").unwrap_or(0.0),
            delay: self
                .reader
                .non_negative(&["ptf"])
                .unwrap_or(0.0)
                .to_radians()
                * forward_time,
            base: self.base_resistance(area),
        }
    }

    fn side(&mut self, names: &SideNames, saturation: f64, area: f64, leakage_area: f64) -> Side {
        // SPICE2 gave the leakage as a multiple of `is`, and no true value is this large.
        let leakage = self.reader.enabled(names.leakage);
        let leakage = leakage.map(|value| {
            if value > 1e-4 {
                value * saturation
            } else {
                value
            }
        });
        let (name, default) = names.leakage_emission;
        let leakage_growth =
            Real::exp(self.saturation_growth / self.reader.or(name, default)) / self.gain_growth;
        let leakage_emission = self.emission(name, default);

        let emission = self.emission(names.emission, 1.0);
        let gain_growth = self
            .drift(&format!("t{}", names.gain.0))
            .unwrap_or(self.gain_growth);
        let [early, knee] =
            [names.early, names.knee].map(|names| self.optional(names, &format!("t{}", names[0])));
        Side {
            ideal: self.junction(
                saturation * area * Real::exp(self.saturation_growth),
                emission,
            ),
            leakage: leakage.map(|leakage| {
                self.junction(leakage * leakage_area * leakage_growth, leakage_emission)
            }),
            gain: self
                .reader
                .positive(&[names.gain.0])
                .unwrap_or(names.gain.1)
                * gain_growth,
            per_early_volt: early.map_or(0.0, f64::recip),
            per_knee_ampere: knee.map_or(0.0, |knee| (knee * area).recip()),
        }
    }

    /// `None` if it does not depend on the current.
    fn base_resistance(&mut self, area: f64) -> Option<BaseResistance> {
        let most = self.resistance("rb", "trb") / area;
        let drift = self.drift("trm").unwrap_or(1.0);
        let halfway = self
            .optional(&["irb"], "tirb")
            .map(|current| current * area);
        let least = self
            .reader
            .non_negative(&["rbm"])
            .or(self.reader.get("rb"))?
            * drift
            / area;
        (most > 0.0 && least != most).then_some(BaseResistance {
            most,
            least,
            halfway,
        })
    }

    /// Of the emitter, the collector under the emitter, the rest of the collector, and the substrate.
    fn depletion(&mut self, [emitter, collector, substrate]: [f64; 3]) -> [Depletion; 4] {
        let (knee, linear) = (
            pn::knee(&mut self.reader, "fc"),
            self.reader.selector("tlevc"),
        );
        let share = |share| (0.0..=1.0).contains(&share);
        let inner = self
            .reader
            .checked(&["xcjc"], share, "must be from 0 to 1")
            .unwrap_or(1.0);
        [
            ('e', emitter, 0.33, knee),
            ('c', collector * inner, 0.33, knee),
            ('c', collector * (1.0 - inner), 0.33, knee),
            ('s', substrate, 0.0, 0.0),
        ]
        .map(|(side, area, grading, knee)| {
            let [cj, vj, p, mj, m, ct, tvj, tmj] = ["cj", "vj", "p", "mj", "m", "ct", "tvj", "tmj"]
                .map(|stem| format!("{stem}{side}"));
            let capacitance: &[&str] = if side == 's' {
                &[&cj, "ccs", "csub"]
            } else {
                &[&cj]
            };
            let nominal = Depletion {
                capacitance: self.reader.non_negative(capacitance).unwrap_or(0.0) * area,
                potential: self.reader.positive(&[&vj, &p]).unwrap_or(0.75),
                grading: pn::grading(&mut self.reader, &[&mj, &m], grading)
                    * self.drift(&tmj).unwrap_or(1.0),
                knee,
            };
            let moved = pn::drifted(
                nominal,
                self.reader.or(&ct, 0.0),
                self.reader.or(&tvj, 0.0),
                self.temperature.rise(),
            );
            pn::check_potential(
                &mut self.reader,
                &vj,
                if linear {
                    moved
                } else {
                    self.temperature.depletion(nominal)
                },
            )
        })
    }

    fn substrate(&mut self, area: f64) -> Option<Junction<f64>> {
        let emission = self.emission("ns", 1.0);
        let saturation = self.reader.enabled(&["iss"])?;
        Some(self.junction(
            saturation * area * Real::exp(self.saturation_growth),
            emission,
        ))
    }
}

/// The names, and defaults, of the parameters of one direction.
struct SideNames {
    gain: (&'static str, f64),
    emission: &'static str,
    leakage: &'static [&'static str],
    leakage_emission: (&'static str, f64),
    early: &'static [&'static str],
    knee: &'static [&'static str],
}

const FORWARD: SideNames = SideNames {
    gain: ("bf", 100.0),
    emission: "nf",
    leakage: &["ise", "c2"],
    leakage_emission: ("ne", 1.5),
    early: &["vaf", "va"],
    knee: &["ikf", "ik"],
};

const REVERSE: SideNames = SideNames {
    gain: ("br", 1.0),
    emission: "nr",
    leakage: &["isc", "c4"],
    leakage_emission: ("nc", 2.0),
    early: &["var", "vb"],
    knee: &["ikr"],
};

#[derive(Debug)]
struct Bipolar {
    polarity: Polarity,
    /// Whether the substrate lies against the collector, and not the base.
    vertical: bool,
    core: GummelPoon,
    base_ohms: f64,
    collector_ohms: f64,
    emitter_ohms: f64,
    /// In the order of [`Card::depletion`].
    depletion: [Depletion; 4],
    substrate: Option<Junction<f64>>,
    gmin: f64,
    initial: InitialVoltages<2>,
}

impl Model for Bipolar {
    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let pair = |plus, minus| self.polarity.orient(Pair::new(plus, minus));
        let collector = parts.behind(pins.node(0), self.collector_ohms, "collector");
        let emitter = parts.behind(pins.node(2), self.emitter_ohms, "emitter");
        let base = match self.core.base {
            Some(_) => parts.inner_node("base"),
            None => parts.behind(pins.node(1), self.base_ohms, "base"),
        };
        let (be, bc, ce) = (
            pair(base, emitter),
            pair(base, collector),
            pair(collector, emitter),
        );
        let substrate = if self.vertical {
            pair(pins.node(3), collector)
        } else {
            pair(base, pins.node(3))
        };

        let mut inputs = vec![
            Input::junction(be, self.core.forward.ideal.limit()),
            Input::junction(bc, self.core.reverse.ideal.limit()),
        ];
        let forward = if self.core.delay > 0.0 {
            add_delay(ce, self.core.delay, parts)
        } else {
            ce
        };
        let mut flows = vec![
            Flow::both(be),
            Flow::both(bc),
            Flow::current(forward),
            Flow::current(ce.reversed()),
        ];
        if self.core.base.is_some() {
            let resistor = pair(pins.node(1), base);
            inputs.push(Input::free(resistor));
            flows.push(Flow::current(resistor));
        }
        let law = Arc::new(self.core);
        parts.add(Part::General(General {
            inputs,
            flows,
            capacitors: Vec::new(),
            law,
        }));

        parts.conductance(be, self.gmin);
        parts.conductance(bc, self.gmin);
        match self.substrate {
            Some(law) => parts.add(Part::Junction {
                across: substrate,
                law,
            }),
            None => parts.conductance(substrate, self.gmin),
        }
        for (across, charge) in [be, bc, pair(pins.node(1), collector), substrate]
            .into_iter()
            .zip(self.depletion)
        {
            pn::add_depletion(parts, across, &[charge]);
        }
        self.initial
            .add_parts([pins.pair(1, 2), pins.pair(0, 2)], parts);
    }
}

/// Gives a path whose current comes out along `output` after `delay`, through the second-order Bessel
/// filter 1 / (1 + s·τ + s²·τ²/3) of Weil and McNamee. Two nodes x and y hold its state:
/// x + d/dt(τ·x − τ·y/3) = R·i and y + d/dt(τ·y/3) = x.
fn add_delay(output: Pair, delay: f64, parts: &mut Parts) -> Pair {
    // 1/R, which turns usual currents into voltages that the solver's tolerances suit.
    const SIEMENS: f64 = 1e-2;
    let [x, y] =
        ["excess phase", "delayed current"].map(|role| Pair::alone(parts.inner_node(role)));
    let terms = [
        (x, x, 1.0, delay),
        (x, y, 0.0, -delay / 3.0),
        (y, y, 1.0, delay / 3.0),
        (y, x, -1.0, 0.0),
    ];
    for (path, control, gain, time) in terms {
        parts.add(Part::Linear {
            path,
            control,
            conductance: gain * SIEMENS,
            capacitance: time * SIEMENS,
        });
    }
    parts.controlled(output, y, SIEMENS);
    x.reversed()
}
