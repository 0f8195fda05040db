//! How far a result may lie from its expected value.

use std::fmt;
use std::str::FromStr;

use super::unit::{Dimension, shifted};

/// Below this tolerance the floors shrink in step with it, so that a strict check is strict.
const FULL_FLOORS_FROM: f64 = 0.01;
/// A larger number with no `%` is more likely a percentage than a fraction.
const LARGEST_BARE_FRACTION: f64 = 0.2;

/// A share of the expected value, or a floor for its unit if that is more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance(f64);

impl Tolerance {
    pub(super) const EXACT: Self = Self(0.0);

    pub fn share(self) -> f64 {
        self.0
    }

    /// In SI units.
    pub fn floor(self, dimension: Dimension) -> f64 {
        let full = match dimension {
            Dimension::Time => 0.5e-12,
            Dimension::Voltage => 10e-3,
            Dimension::Current => 2e-9,
            Dimension::Other => 0.0,
        };
        full * (self.0 / FULL_FLOORS_FROM).min(1.0)
    }

    pub(super) fn allows(self, expected: f64, actual: f64, dimension: Dimension) -> bool {
        // A value right on the limit passes, whichever way its decimals were rounded to binary.
        let rounding = 1e-12 * expected.abs();
        (actual - expected).abs() <= (self.0 * expected.abs()).max(self.floor(dimension)) + rounding
    }
}

impl FromStr for Tolerance {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let percentage = text.trim().strip_suffix('%');
        let digits = percentage.unwrap_or(text).trim();
        match digits.replace(',', ".").parse::<f64>() {
            Ok(value) if !value.is_finite() || value < 0.0 => {
                Err("it must be zero or more, such as `2%`".into())
            }
            Ok(value) if percentage.is_some() => Ok(Self(shifted(value, -2))),
            Ok(value) if value <= LARGEST_BARE_FRACTION => Ok(Self(value)),
            Ok(_) => Err(format!("write it as a percentage, such as `{digits}%`")),
            Err(_) => Err("write a percentage, such as `2%`".into()),
        }
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", shifted(self.0, 2))
    }
}
