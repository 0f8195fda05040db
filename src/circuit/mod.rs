//! A deck to a flat circuit: parameters, subcircuits, models and numbered nodes.

mod blocks;
mod calls;
mod census;
mod design;
mod elements;
mod flat;
mod flatten;
mod models;
mod netlist;
mod options;
mod parameters;
mod scope;
mod settings;
mod syntax;
mod variant;

pub use design::{Design, Globals, Overrides, Subcircuit};
pub use flat::{Cell, Circuit, Element, ElementId, NodeId, Origin, Probe};
pub use netlist::{Names, letter, netlist, operation_text};
pub use settings::{Bound, Settings};

#[cfg(test)]
mod tests;
