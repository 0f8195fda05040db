//! The drain or source of levels 1 to 3: a series resistance and a junction to the bulk.

use super::Level;
use crate::devices::temperature::{Temperature, band_gap};
use crate::devices::{
    Depletion, Instance, Junction, Pair, Part, Parts, Reader, pn, thermal_voltage,
};
use crate::numeric::Real;

#[derive(Clone, Copy, Debug)]
pub struct Diffusion {
    pub ohms: f64,
    junction: Junction<f64>,
    /// Of the bottom and the sidewall.
    depletion: [Depletion; 2],
}

impl Diffusion {
    /// The drain, then the source.
    pub fn read(
        level: Level,
        temperature: Temperature,
        card: &mut Reader,
        element: &mut Reader,
        instance: &Instance,
    ) -> [Self; 2] {
        let (environment, copies) = (instance.environment, instance.multiplier);
        let scale = environment.scale;
        let areas = [
            ("ad", environment.default_drain_area),
            ("as", environment.default_source_area),
        ]
        .map(|(name, default)| {
            element
                .non_negative(&[name])
                .map_or(default, |area| area * scale * scale)
        });
        let has_areas = areas.iter().all(|&area| area > 0.0);
        let density = card.enabled(&["js"]).filter(|_| has_areas);
        let saturation = card.non_negative(&["is"]).unwrap_or(1e-14);
        let bottom = Depletion {
            capacitance: card.non_negative(&["cj"]).unwrap_or(0.0),
            potential: card.positive(&["pb"]).unwrap_or(0.8),
            grading: pn::grading(card, &["mj"], 0.5),
            knee: pn::knee(card, "fc"),
        };
        let sidewall = Depletion {
            capacitance: card.non_negative(&["cjsw"]).unwrap_or(0.0),
            grading: pn::grading(
                card,
                &["mjsw"],
                if level == Level::One { 0.5 } else { 0.33 },
            ),
            ..bottom
        };
        let sheet = card.non_negative(&["rsh"]).unwrap_or(0.0);

        let sides = [
            (areas[0], ["pd", "nrd", "rd", "cbd"]),
            (areas[1], ["ps", "nrs", "rs", "cbs"]),
        ];
        sides.map(|(area, [perimeter, squares, resistance, capacitance])| {
            let perimeter = element.non_negative(&[perimeter]).unwrap_or(0.0) * scale;
            let squares = element.non_negative(&[squares]).unwrap_or(1.0);
            let saturation = density.map_or(saturation, |density| density * area) * copies;
            let bottom_farads = card
                .non_negative(&[capacitance])
                .unwrap_or(bottom.capacitance * area);
            let charges = [
                (bottom, bottom_farads),
                (sidewall, sidewall.capacitance * perimeter),
            ];
            Self {
                ohms: card.non_negative(&[resistance]).unwrap_or(sheet * squares) / copies,
                junction: Junction::new(
                    saturation * leakage_growth(temperature),
                    temperature.thermal_voltage(),
                ),
                depletion: charges.map(|(shape, farads)| {
                    let nominal = Depletion {
                        capacitance: farads * copies,
                        ..shape
                    };
                    pn::check_potential(card, "pb", temperature.depletion(nominal))
                }),
            }
        })
    }

    pub fn potential(&self) -> f64 {
        self.depletion[0].potential
    }

    /// `across` has the anode first.
    pub fn add_parts(&self, across: Pair, parts: &mut Parts) {
        // A source tied to the bulk is the usual case, and its junction does nothing.
        if across.plus != across.minus {
            parts.add(Part::Junction {
                across,
                law: self.junction,
            });
            pn::add_depletion(parts, across, &self.depletion);
        }
    }
}

/// Is ∝ exp(−Eg(T)/Vt).
fn leakage_growth(temperature: Temperature) -> f64 {
    let barrier = |kelvin| band_gap(kelvin) / thermal_voltage(kelvin);
    Real::exp(barrier(temperature.nominal) - barrier(temperature.device))
}
