//! Why a case was not solved.

use std::fmt;

/// `C` names what would not settle: first as the index of an unknown, then in words.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure<C = String> {
    pub culprit: Option<C>,
    /// The equations do not determine the culprit at all.
    pub singular: bool,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    OperatingPoint,
    /// The value of the swept source.
    Sweep(f64),
    Time(f64),
    Frequency(f64),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let culprit = self.culprit.as_deref().unwrap_or("the circuit");
        if self.singular {
            write!(f, "nothing in the circuit determines {culprit} ")?;
        } else {
            write!(f, "{culprit} would not settle ")?;
        }
        match self.place {
            Place::OperatingPoint => write!(f, "at the operating point"),
            Place::Sweep(value) => write!(f, "with the swept source at {value:.6}"),
            Place::Time(time) => write!(f, "at time {time:.6e} s"),
            Place::Frequency(hertz) => write!(f, "at {hertz:.6e} Hz"),
        }
    }
}
