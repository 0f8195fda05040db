//! The name of a defect, with or without a bench.

use crate::defects::Kind;

/// One defect, by the three names that the tables give it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Defect {
    /// As on its `.defect` card, such as `obd`, `bridge` or `stuck-open`.
    pub kind: String,
    /// A transistor `mpa`, a terminal `mpa:d`, a resistor `r3` or two nets `a~y`.
    pub site: String,
    /// A stage such as `MBD1`, or a strength such as `r=10k`.
    pub stage: String,
}

impl Defect {
    pub(super) fn new(kind: Kind, site: &str, stage: &str) -> Self {
        Self {
            kind: kind.name().to_owned(),
            site: site.to_owned(),
            stage: stage.to_owned(),
        }
    }
}
