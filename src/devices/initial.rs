//! The `ic=` and `off` of a semiconductor device.

use super::{Pair, Part, Parts, Reader};
use crate::diagnostic::Warnings;

/// The voltages across a device when a transient starts without an operating point.
#[derive(Clone, Copy, Debug)]
pub struct InitialVoltages<const N: usize>([Option<f64>; N]);

impl<const N: usize> InitialVoltages<N> {
    /// `spellings` has the names of each voltage.
    pub fn read(element: &mut Reader, spellings: [&[&str]; N], warnings: &Warnings) -> Self {
        if element.enabled(&["off"]).is_some() {
            let reason = "is ignored: it only guides the search for an operating point";
            let hint = "if the circuit has several, choose one with `.nodeset`";
            warnings.push(element.error("off", reason).hint(hint));
        }
        Self(spellings.map(|names| element.any(names)))
    }

    pub fn add_parts(&self, pairs: [Pair; N], parts: &mut Parts) {
        for (across, value) in pairs.into_iter().zip(self.0) {
            if let Some(value) = value {
                parts.add(Part::Initial { across, value });
            }
        }
    }
}
