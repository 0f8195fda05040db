//! Real or complex values with a unit, and arithmetic on them. A vector of one value combines with any length.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;

use crate::diagnostic::{Diagnostic, Result};
use crate::numeric::{Dual, engineering_digits};
use crate::spice::Operation;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    #[default]
    Unknown,
    Volt,
    Ampere,
    Watt,
    Coulomb,
    Joule,
    Ohm,
    Second,
    Hertz,
    Celsius,
    Decibel,
    Radian,
    Degree,
}

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Unknown => "",
            Self::Volt => "V",
            Self::Ampere => "A",
            Self::Watt => "W",
            Self::Coulomb => "C",
            Self::Joule => "J",
            Self::Ohm => "Ω",
            Self::Second => "s",
            Self::Hertz => "Hz",
            Self::Celsius => "°C",
            Self::Decibel => "dB",
            Self::Radian => "rad",
            Self::Degree => "°",
        }
    }

    /// A value for people to read, with a prefix if the unit takes one.
    pub fn show(self, value: f64, digits: usize) -> String {
        match self {
            Self::Unknown => significant(value, digits),
            Self::Celsius | Self::Decibel | Self::Radian | Self::Degree => {
                format!("{} {}", significant(value, digits), self.symbol())
            }
            _ => engineering_digits(value, self.symbol(), digits),
        }
    }

    fn of(operation: Operation, arguments: &[Vector]) -> Self {
        use Operation::{Add, Max, Min, Multiply, Negate, Subtract, Unary};
        let units = arguments.iter().map(|argument| argument.unit);
        let known: Vec<_> = units.filter(|&unit| unit != Self::Unknown).collect();
        match (operation, &known[..]) {
            (Add | Subtract | Negate | Min | Max | Unary("abs"), [first, rest @ ..])
                if rest.iter().all(|unit| unit == first) =>
            {
                *first
            }
            (Multiply, [Self::Volt, Self::Ampere] | [Self::Ampere, Self::Volt]) => Self::Watt,
            _ => Self::Unknown,
        }
    }
}

/// To at most `digits` digits, as `0.00125` or `1.25e-9`.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{:.*e}", digits - 1, value + 0.0)
        .parse()
        .unwrap_or(value);
    if rounded == 0.0 || (1e-4..10_f64.powi(digits.max(6) as i32)).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

#[derive(Clone, Debug)]
pub enum Values {
    Real(Arc<Vec<f64>>),
    Complex(Arc<Vec<Complex64>>),
}

/// Cheap to clone.
#[derive(Clone, Debug)]
pub struct Vector {
    pub values: Values,
    pub unit: Unit,
}

impl From<Vec<f64>> for Values {
    fn from(values: Vec<f64>) -> Self {
        Self::Real(Arc::new(values))
    }
}

impl From<Vec<Complex64>> for Values {
    fn from(values: Vec<Complex64>) -> Self {
        Self::Complex(Arc::new(values))
    }
}

impl Vector {
    pub fn new(values: impl Into<Values>, unit: Unit) -> Self {
        let values = values.into();
        Self { values, unit }
    }

    pub fn scalar(value: f64, unit: Unit) -> Self {
        Self::new(vec![value], unit)
    }

    pub fn length(&self) -> usize {
        match &self.values {
            Values::Real(values) => values.len(),
            Values::Complex(values) => values.len(),
        }
    }

    pub fn is_complex(&self) -> bool {
        matches!(self.values, Values::Complex(_))
    }

    /// The real parts.
    pub fn reals(&self) -> Cow<'_, [f64]> {
        match &self.values {
            Values::Real(values) => Cow::Borrowed(values),
            Values::Complex(values) => values.iter().map(|value| value.re).collect(),
        }
    }

    /// The value at an index, or the last one beyond the end.
    pub fn at(&self, index: usize) -> Complex64 {
        let found = match &self.values {
            Values::Real(values) => values.get(index).or(values.last()).map(Complex64::from),
            Values::Complex(values) => values.get(index).or(values.last()).copied(),
        };
        found.unwrap_or(f64::NAN.into())
    }

    /// One value as a control block writes it: a complex one as `real,imaginary`.
    pub fn written(&self, index: usize, digits: usize) -> String {
        let value = self.at(index);
        let parts = [value.re, value.im].map(|part| significant(part, digits));
        parts[..=usize::from(self.is_complex())].join(",")
    }

    /// The values at some indices, of the same type and unit.
    pub fn select(&self, indices: impl Iterator<Item = usize>) -> Self {
        let picked = indices.map(|index| self.at(index));
        Self::of_type(self.is_complex(), picked, self.unit)
    }

    /// Real if not `complex`.
    pub fn of_type(complex: bool, values: impl Iterator<Item = Complex64>, unit: Unit) -> Self {
        if complex {
            Self::new(values.collect::<Vec<_>>(), unit)
        } else {
            Self::new(values.map(|value| value.re).collect::<Vec<_>>(), unit)
        }
    }

    /// A real function of each value.
    pub fn map(&self, unit: Unit, mut f: impl FnMut(Complex64) -> f64) -> Self {
        let values = (0..self.length()).map(|index| f(self.at(index)));
        Self::new(values.collect::<Vec<_>>(), unit)
    }

    pub fn magnitude(&self) -> Self {
        self.map(self.unit, Complex64::norm)
    }

    pub fn decibels(&self) -> Self {
        self.map(Unit::Decibel, |value| 20.0 * value.norm().log10())
    }

    /// In `unit`, which is degrees or radians. A `continuous` phase does not jump at half a turn.
    pub fn phase(&self, unit: Unit, continuous: bool) -> Self {
        let scale = if unit == Unit::Degree {
            180.0 / PI
        } else {
            1.0
        };
        let mut previous = 0.0;
        self.map(unit, |value| {
            let mut phase = value.arg();
            if continuous {
                phase += TAU * ((previous - phase) / TAU).round();
                previous = phase;
            }
            phase * scale
        })
    }

    pub fn apply(operation: Operation, arguments: &[Self]) -> Result<Self> {
        let lengths = || arguments.iter().map(Self::length);
        let length = lengths().max().unwrap_or(1);
        if let Some(other) = lengths().find(|&other| other != 1 && other != length) {
            return Err(Diagnostic::new(format!(
                "a vector of {length} values cannot be combined with one of {other}"
            ))
            .hint("they may come from different analyses"));
        }
        let unit = Unit::of(operation, arguments);
        if arguments.iter().any(Self::is_complex) {
            return Self::apply_complex(operation, arguments, length, unit);
        }
        let mut point = Vec::with_capacity(arguments.len());
        let values = (0..length).map(|index| {
            let value = |argument: &Self| Dual::<f64, 0>::constant(argument.at(index).re);
            point.clear();
            point.extend(arguments.iter().map(value));
            operation.apply(&point).value
        });
        Ok(Self::new(values.collect::<Vec<_>>(), unit))
    }

    fn apply_complex(
        operation: Operation,
        arguments: &[Self],
        length: usize,
        unit: Unit,
    ) -> Result<Self> {
        let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        let f: fn(Complex64, Complex64) -> Complex64 = match operation {
            Operation::Unary("abs") => return Ok(first.magnitude()),
            Operation::Add => |a, b| a + b,
            Operation::Subtract => |a, b| a - b,
            Operation::Multiply => |a, b| a * b,
            Operation::Divide => |a, b| a.fdiv(b),
            Operation::Negate => |a, _| -a,
            Operation::Power | Operation::Pow => |a, b| a.powc(b),
            Operation::Unary("sqrt") => |a, _| a.sqrt(),
            Operation::Unary("exp") => |a, _| a.exp(),
            Operation::Unary("ln" | "log") => |a, _| a.ln(),
            Operation::Unary("log10") => |a, _| a.log10(),
            _ => {
                return Err(Diagnostic::new("this operation needs real values")
                    .hint("take `mag`, `db`, `ph`, `real` or `imag` of a small-signal value"));
            }
        };
        let values = (0..length).map(|index| f(first.at(index), last.at(index)));
        Ok(Self::of_type(true, values, unit))
    }
}
