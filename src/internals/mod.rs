//! Bytes through each reader, for the fuzzer in `fuzz/`. It is no part of the interface.
//!
//! Each function tells whether its input was accepted. It panics only on a fault of pinhole's.

mod decks;
mod netlists;
mod scratch;
mod tables;
#[cfg(test)]
mod tests;
mod vectors;

pub use decks::{expressions, spice};
pub use netlists::{bench, liberty, verilog};
pub use tables::tables;
pub use vectors::patterns;

use crate::limits::Limit;

/// Lowers the limits on size for the whole process, so that an input which takes long is a fault and not just large.
pub fn lower_limits() {
    for limit in [
        Limit::Includes,
        Limit::Cards,
        Limit::Terms,
        Limit::Devices,
        Limit::Gates,
        Limit::SweepPoints,
        Limit::Runs,
        Limit::Defects,
    ] {
        limit.choose(limit.most() / 200);
    }
}
