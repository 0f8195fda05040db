//! A deck to a flat circuit: parameters, subcircuits, models and numbered nodes.

mod flat;

pub use flat::{Cell, Circuit, Element, ElementId, NodeId, Origin, Probe};
