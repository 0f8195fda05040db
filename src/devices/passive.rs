//! Resistors, capacitors, inductors and their coupling, from a value or from a model and a size.

use std::sync::Arc;

use super::temperature::Temperature;
use super::{Device, Instance, Model, ModelCard, Pair, Parameters, Part, Parts, Pins, Reader};
use crate::diagnostic::{Diagnostic, Result};
use crate::numeric::Real;

pub const VACUUM_PERMITTIVITY: f64 = 8.854_214_871e-12;
pub const OXIDE_PERMITTIVITY: f64 = 3.9 * VACUUM_PERMITTIVITY;

/// What a resistance of zero becomes, as in ngspice.
const SHORT_OHMS: f64 = 1e-3;
const DEFAULT_SIZE: f64 = 10e-6;

/// The element's `r`, else rsh·(l − 2·short)/(w − 2·narrow), else the model's `r`.
pub fn resistor(model: Option<&ModelCard>, instance: &Instance) -> Result<Device> {
    let none = Parameters::default();
    let mut card = card_of(model, &["r", "res"], "a resistor", &none)?.reader("a resistor model");
    let mut element = instance.parameters.reader("a resistor");
    element.skip(&["noisy", "noise"]);
    card.skip(&["kf", "af", "lf", "wf", "ef", "isnoisy"]);
    card.unsupported(&["sw_et"], "self-heating");
    card.foreign(
        &["p2", "q2", "p3", "q3"],
        "the change of resistance with the field",
        instance.warnings,
    );

    let [length, width] = size(&mut element, &mut card, instance, DEFAULT_SIZE);
    let length = length - 2.0 * card.any(&["short", "dlr"]).unwrap_or(0.0);
    let width = width - 2.0 * card.any(&["narrow", "dw"]).unwrap_or(0.0);
    let given = element.non_negative(&["r", "resistance"]);
    let sheet = card.enabled(&["rsh"]);
    if given.is_none() && sheet.is_some() {
        check_size(&mut element, length, width);
    }
    let nominal = given
        .or(sheet.map(|sheet| sheet * length / width))
        .or(card.non_negative(&["r", "res"]));
    let factor = drift(&mut element, &mut card, instance);
    if nominal == Some(0.0) {
        let warning = element.error("r", "is zero, and is taken as 1 mΩ");
        instance.warnings.push(warning);
    }
    card.finish()?;
    element.finish()?;
    let nominal = nominal.ok_or_else(|| missing("resistor", "`r` or `rsh`"))?;
    let nominal = if nominal == 0.0 { SHORT_OHMS } else { nominal };
    Ok(Device::Resistor {
        ohms: nominal * factor / instance.multiplier,
    })
}

/// The element's `c`, else the model's `cap`, else cj·area + cjsw·perimeter.
pub fn capacitor(model: Option<&ModelCard>, instance: &Instance) -> Result<Device> {
    let none = Parameters::default();
    let mut card = card_of(model, &["c", "cap"], "a capacitor", &none)?.reader("a capacitor model");
    let mut element = instance.parameters.reader("a capacitor");

    let [length, width] = size(&mut element, &mut card, instance, 0.0);
    let etched = 2.0 * card.or("del", 0.0);
    let length = length - card.or("short", etched);
    let width = width - card.or("narrow", etched);
    let permittivity = card
        .positive(&["di"])
        .map_or(OXIDE_PERMITTIVITY, |di| di * VACUUM_PERMITTIVITY);
    let plate = card
        .enabled(&["thick"])
        .map(|thickness| permittivity / thickness);
    let per_area = card.non_negative(&["cj", "cox"]).or(plate);
    let per_length = card.non_negative(&["cjsw", "capsw"]);
    let given = element
        .any(&["c", "cap", "capacitance"])
        .or(card.any(&["cap", "c"]));
    let nominal = given.or_else(|| {
        per_area.or(per_length)?;
        check_size(&mut element, length, width);
        let edge = per_length.unwrap_or(0.0) * 2.0 * (length + width);
        Some(per_area.unwrap_or(0.0) * length * width + edge)
    });
    // Layout extractors write small negative capacitances, so they cannot be refused.
    if nominal.is_some_and(|farads| farads < 0.0) {
        let warning = element.error("c", "is negative, which can make a transient unstable");
        instance.warnings.push(warning);
    }
    let factor = drift(&mut element, &mut card, instance);
    let initial = element.get("ic");
    card.finish()?;
    element.finish()?;
    let nominal = nominal.ok_or_else(|| missing("capacitor", "`cap` or `cj`"))?;
    Ok(Device::Capacitor {
        farads: nominal * factor * instance.multiplier,
        initial,
    })
}

pub fn inductor(model: Option<&ModelCard>, instance: &Instance) -> Result<Device> {
    let none = Parameters::default();
    let mut card = card_of(model, &["l", "ind"], "an inductor", &none)?.reader("an inductor model");
    let mut element = instance.parameters.reader("an inductor");
    let nominal = element
        .non_negative(&["l", "inductance"])
        .or(card.non_negative(&["ind"]));
    let factor = drift(&mut element, &mut card, instance);
    let initial = element
        .get("ic")
        .map(|amperes| amperes * instance.multiplier);
    card.finish()?;
    element.finish()?;
    let henries =
        nominal.ok_or_else(|| missing("inductor", "`ind`"))? * factor / instance.multiplier;
    Ok(Device::Other(Arc::new(Inductor { henries, initial })))
}

/// M = k·√(L1·L2). The element has no nodes, and senses the two inductors.
pub fn coupling(first: &Device, second: &Device, instance: &Instance) -> Result<Device> {
    let mut element = instance.parameters.reader("a coupling");
    let coefficient = element.checked(
        &["k", "coefficient"],
        |k| k.abs() <= 1.0,
        "must be from −1 to 1",
    );
    element.finish()?;
    let coefficient =
        coefficient.ok_or_else(|| Diagnostic::new("the coupling has no coefficient"))?;
    let (first, second) = (first.inductance().zip(second.inductance()))
        .ok_or_else(|| Diagnostic::new("only inductors can be coupled"))?;
    let henries = coefficient * (first * second).sqrt();
    Ok(Device::Other(Arc::new(Coupling { henries })))
}

fn card_of<'a>(
    model: Option<&'a ModelCard>,
    kinds: &[&str],
    element: &str,
    none: &'a Parameters,
) -> Result<&'a Parameters> {
    let Some(model) = model else { return Ok(none) };
    model.expect_kind(kinds, element)?;
    Ok(&model.parameters)
}

fn missing(element: &str, model_parameters: &str) -> Diagnostic {
    Diagnostic::new(format!("the {element} has no value")).hint(format!(
        "write one after its nodes, or name a model that has {model_parameters}"
    ))
}

/// The drawn length and width.
fn size(
    element: &mut Reader,
    card: &mut Reader,
    instance: &Instance,
    default_length: f64,
) -> [f64; 2] {
    [("l", "defl", default_length), ("w", "defw", DEFAULT_SIZE)].map(|(name, alias, default)| {
        let default = card.non_negative(&[name, alias]).unwrap_or(default);
        let drawn = element.non_negative(&[name]);
        drawn.map_or(default, |drawn| drawn * instance.environment.scale)
    })
}

fn check_size(element: &mut Reader, length: f64, width: f64) {
    for (name, size) in [("l", length), ("w", width)] {
        if size <= 0.0 {
            element.refuse(name, "must be positive, after what its model takes off");
        }
    }
}

/// What `scale` and temperature multiply a value by: 1 + tc1·ΔT + tc2·ΔT², or 1.01^(tce·ΔT).
fn drift<'a>(element: &mut Reader<'a>, card: &mut Reader<'a>, instance: &Instance) -> f64 {
    for reader in [&mut *element, &mut *card] {
        reader.ignore(
            &["bv_max"],
            "pinhole does not check ratings",
            instance.warnings,
        );
    }
    let temperature = Temperature::read(element, card, instance.environment);
    let mut coefficient = |names: &[&str]| element.any(names).or(card.any(names));
    let first = coefficient(&["tc1", "tc", "tc1r"]).unwrap_or(0.0);
    let second = coefficient(&["tc2", "tc2r"]).unwrap_or(0.0);
    let factor = match coefficient(&["tce"]) {
        Some(percent) => Real::powf(1.01, percent * temperature.rise()),
        None => temperature.quadratic(first, second),
    };
    if factor <= 0.0 {
        element.refuse(
            "tc1",
            "takes its value to zero or below at this temperature",
        );
    }
    factor * element.positive(&["scale"]).unwrap_or(1.0)
}

/// Adds −d/dt(henries·current) to the equation of a branch.
fn add_flux(parts: &mut Parts, branch: Pair, current: Pair, henries: f64) {
    parts.add(Part::Linear {
        path: branch,
        control: current,
        conductance: 0.0,
        capacitance: -henries,
    });
}

#[derive(Debug)]
struct Inductor {
    henries: f64,
    initial: Option<f64>,
}

impl Model for Inductor {
    fn has_branch(&self) -> bool {
        true
    }

    fn inductance(&self) -> Option<f64> {
        Some(self.henries)
    }

    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let current = Pair::alone(pins.branch);
        parts.branch(pins.pair(0, 1), pins.branch);
        add_flux(parts, current, current, self.henries);
        if let Some(value) = self.initial {
            parts.add(Part::Initial {
                across: current,
                value,
            });
        }
    }
}

#[derive(Debug)]
struct Coupling {
    henries: f64,
}

impl Model for Coupling {
    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        if let [first, second] = *pins.sensed {
            let (first, second) = (Pair::alone(first), Pair::alone(second));
            add_flux(parts, first, second, self.henries);
            add_flux(parts, second, first, self.henries);
        }
    }
}
