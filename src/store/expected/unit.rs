//! Units as they appear after a number or in a column's name: `ps`, `mV`, `p`.

use crate::spice::PREFIXES;

/// Units after which a capital M is mega, as nobody measures millihertz.
const LARGE_UNITS: [&str; 4] = ["hz", "ohm", "ohms", "ω"];
const OTHER_UNITS: [&str; 9] = ["f", "h", "w", "j", "c", "db", "deg", "°", "°c"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dimension {
    Time,
    Voltage,
    Current,
    Other,
}

impl Dimension {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Time => "s",
            Self::Voltage => "V",
            Self::Current => "A",
            Self::Other => "",
        }
    }

    /// That of a signal such as `v(out)` or `i(vdd)`.
    pub(super) fn of_signal(name: &str) -> Option<Self> {
        match name.split_once('(')?.0 {
            "v" => Some(Self::Voltage),
            "i" => Some(Self::Current),
            _ => None,
        }
    }

    fn named(symbol: &str) -> Option<Self> {
        match symbol {
            "s" | "sec" => Some(Self::Time),
            "v" => Some(Self::Voltage),
            "a" => Some(Self::Current),
            _ => (LARGE_UNITS.contains(&symbol) || OTHER_UNITS.contains(&symbol))
                .then_some(Self::Other),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unit {
    /// The power of ten that takes a number in this unit to SI.
    pub power: i32,
    /// `None` for a prefix alone.
    pub dimension: Option<Dimension>,
}

impl Unit {
    /// In any letter case. A lone `M` is refused: it is milli to SPICE and mega to everyone else.
    pub fn parse(text: &str) -> Option<Self> {
        // The capital of µ, which upper-casing a table makes of it, lowers to the Greek letter.
        let lower = text.to_lowercase();
        let prefixed =
            PREFIXES
                .iter()
                .find_map(|&(prefix, power)| match lower.strip_prefix(prefix)? {
                    "" => (text != "M").then_some(Self {
                        power,
                        dimension: None,
                    }),
                    symbol => {
                        let is_mega =
                            prefix == "m" && text.starts_with('M') && LARGE_UNITS.contains(&symbol);
                        Some(Self {
                            power: if is_mega { 6 } else { power },
                            dimension: Some(Dimension::named(symbol)?),
                        })
                    }
                });
        prefixed.or_else(|| {
            Some(Self {
                power: 0,
                dimension: Some(Dimension::named(&lower)?),
            })
        })
    }

    /// Splits `delay_ps`, `Delay (ps)` or `delay [ps]` into its name and its unit.
    pub fn split_off(heading: &str) -> Option<(&str, Self)> {
        let (name, unit) = heading
            .trim_end_matches([')', ']'])
            .rsplit_once(['_', ' ', '(', '[', '/', '-', '.', '\n'])?;
        Some((
            name,
            Self::parse(unit).filter(|unit| unit.dimension.is_some())?,
        ))
    }

    /// Whether the two can measure the same thing.
    pub fn suits(self, dimension: Option<Dimension>) -> bool {
        self.dimension
            .zip(dimension)
            .is_none_or(|(ours, theirs)| ours == theirs)
    }
}

/// `value`·10^`power`, with no more digits than `value` had.
pub fn shifted(value: f64, power: i32) -> f64 {
    let text = format!("{value:e}");
    let shift = |(mantissa, exponent): (&str, &str)| {
        format!("{mantissa}e{}", exponent.parse::<i32>().ok()? + power)
            .parse()
            .ok()
    };
    text.split_once('e').and_then(shift).unwrap_or(value)
}
