//! What a step or a control block has changed in the deck: temperature, parameters, values and options.

use std::sync::Arc;

use num_complex::Complex64;

use super::points::Sweep;
use super::vector::Unit;
use crate::circuit::{Circuit, Design, Globals, Overrides};
use crate::devices::{Device, Waveform, ZERO_CELSIUS};
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::solver::{Method, Options};
use crate::spice::Token;

pub const SOLVER_OPTIONS: [&str; 4] = ["reltol", "vntol", "abstol", "method"];

#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub overrides: Overrides,
    pub options: Options,
    /// By the name of the source.
    pub sources: Vec<(String, SourceChange)>,
}

#[derive(Clone, Debug)]
pub enum SourceChange {
    Magnitude(f64),
    Degrees(f64),
    Waveform(Arc<dyn Waveform>),
}

impl Setting {
    pub fn circuit(&self, design: &Design, warnings: &Warnings) -> Result<Circuit> {
        let mut circuit = design.flatten(&self.overrides, warnings)?;
        for (name, change) in &self.sources {
            let device = circuit
                .find_element(name)
                .map(|id| &mut circuit.element_mut(id).device);
            if let Some(Device::VoltageSource(source) | Device::CurrentSource(source)) = device {
                let (magnitude, phase) = source.ac.to_polar();
                match change {
                    SourceChange::Magnitude(new) => source.ac = Complex64::from_polar(*new, phase),
                    SourceChange::Degrees(new) => {
                        source.ac = Complex64::from_polar(magnitude, new.to_radians())
                    }
                    SourceChange::Waveform(new) => source.waveform = Some(Arc::clone(new)),
                }
            }
        }
        Ok(circuit)
    }
}

/// The solver's share of a deck's `.options`.
pub fn solver_options(design: &Design, globals: &Globals) -> Result<Options> {
    let mut options = Options::default();
    for name in SOLVER_OPTIONS {
        if let Some(value) = design.option(name) {
            set_option(&mut options, name, value, |token| globals.evaluate(token))?;
        }
    }
    Ok(options)
}

/// `name` is one of [`SOLVER_OPTIONS`].
pub fn set_option(
    options: &mut Options,
    name: &str,
    value: &Token,
    number: impl Fn(&Token) -> Result<f64>,
) -> Result<()> {
    let tolerance = match name {
        "reltol" => &mut options.relative_tolerance,
        "vntol" => &mut options.voltage_tolerance,
        "abstol" => &mut options.current_tolerance,
        _ => {
            options.method = match value.unquoted() {
                "trap" | "trapezoidal" | "modtrap" | "7" => Method::Trapezoidal,
                "gear" | "bdf" | "8" => Method::Gear,
                other => {
                    return Err(Diagnostic::new(format!("there is no method `{other}`"))
                        .at(&value.span, "given here")
                        .hint("the methods are `trap` and `gear`"));
                }
            };
            return Ok(());
        }
    };
    *tolerance = number(value)?;
    if *tolerance > 0.0 {
        Ok(())
    } else {
        Err(Diagnostic::new(format!("option `{name}` must be positive"))
            .at(&value.span, "given here"))
    }
}

/// Something that a sweep can set.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Temperature,
    Parameter(String),
    /// The main value of an element.
    Element(String),
}

impl Target {
    /// With no `circuit` to look in, any name that is no parameter is taken for an element.
    pub fn of(sweep: &Sweep, circuit: Option<&Circuit>, globals: &Globals) -> Result<Self> {
        let Token {
            text: name, span, ..
        } = &sweep.name;
        let element = circuit.and_then(|circuit| Some(&circuit[circuit.find_element(name)?]));
        let is_parameter = globals.parameter(name)?.is_some();
        Ok(match (element, circuit) {
            _ if matches!(name.as_str(), "temp" | "temper") && !is_parameter => Self::Temperature,
            (Some(element), _) if !sweep.is_parameter => Self::Element(element.name.clone()),
            _ if is_parameter => Self::Parameter(name.clone()),
            (_, None) if sweep.is_parameter => Self::Parameter(name.clone()),
            (_, None) => Self::Element(name.clone()),
            (_, Some(circuit)) => {
                let known = circuit.elements().map(|(_, element)| element.name.as_str());
                return Err(Diagnostic::new(format!("there is no `{name}` to sweep"))
                    .at(span, "not an element or a parameter")
                    .hint("sweep a source, a resistor, a `.param` or `temp`")
                    .suggest(name, known));
            }
        })
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Temperature => "temp",
            Self::Parameter(name) | Self::Element(name) => name,
        }
    }

    pub fn unit(&self) -> Unit {
        match self {
            Self::Temperature => Unit::Celsius,
            Self::Parameter(_) => Unit::Unknown,
            Self::Element(name) => match letter(name) {
                'v' => Unit::Volt,
                'i' => Unit::Ampere,
                'r' => Unit::Ohm,
                _ => Unit::Unknown,
            },
        }
    }

    pub fn set(&self, value: f64, overrides: &mut Overrides) {
        let (values, name) = match self {
            Self::Temperature => return overrides.temperature = Some(value + ZERO_CELSIUS),
            Self::Parameter(name) => (&mut overrides.parameters, name),
            Self::Element(name) => (&mut overrides.values, name),
        };
        values.retain(|(earlier, _)| earlier != name);
        values.push((name.clone(), value));
    }
}

/// The letter that gives the type of an element, such as `r` for `x1.r2`.
pub fn letter(element: &str) -> char {
    let mut parts = element.split('.');
    let own = parts.find(|part| !part.starts_with('x')).unwrap_or(element);
    own.chars().next().unwrap_or(' ')
}
