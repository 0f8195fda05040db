//! A bipolar transistor's model card to its values at size and temperature.

use super::gummel_poon::{BaseResistance, GummelPoon, Side, TransitTime};
use crate::devices::temperature::Temperature;
use crate::devices::{Depletion, Junction, Reader, pn};
use crate::numeric::Real;

pub struct Card<'a> {
    pub reader: Reader<'a>,
    temperature: Temperature,
    /// ln(Is(T)/Is).
    saturation_growth: f64,
    /// β(T)/β.
    gain_growth: f64,
}

impl<'a> Card<'a> {
    pub fn new(mut reader: Reader<'a>, temperature: Temperature) -> Self {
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

    pub fn resistance(&mut self, name: &str, stem: &str) -> f64 {
        self.optional(&[name], stem).unwrap_or(0.0)
    }

    fn emission(&mut self, name: &str, default: f64) -> f64 {
        self.reader.positive(&[name]).unwrap_or(default)
            * self.drift(&format!("t{name}")).unwrap_or(1.0)
    }

    fn junction(&self, saturation: f64, emission: f64) -> Junction<f64> {
        Junction::new(saturation, emission * self.temperature.thermal_voltage())
    }

    pub fn core(&mut self, area: f64, collector_area: f64) -> GummelPoon {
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
    pub fn depletion(&mut self, [emitter, collector, substrate]: [f64; 3]) -> [Depletion; 4] {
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

    pub fn substrate(&mut self, area: f64) -> Option<Junction<f64>> {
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
