//! The one way to state a logic fault, and the fault list of each model.
//!
//! A fault is a list of alternatives: each is a condition over one or two vectors, and the outputs that it
//! then makes wrong. Alternatives speak of a place's nets by number, so that all gates of a type share them.

mod bridges;
mod characterised;
mod conditions;
mod lines;
mod pairs;
mod rule;
mod stuck_at;

use std::sync::Arc;

pub use bridges::{BridgeKind, bridges, pair_count, sample_pairs};
pub use characterised::{Selection, characterised};
pub use lines::{Sites, transition};
pub use pairs::read_pairs;
pub use rule::by_rule;
pub use stuck_at::{Collapse, stuck_at};

use super::netlist::{NetId, Netlist};

#[derive(Default)]
pub struct FaultList {
    pub faults: Vec<Fault>,
    /// By fault, if the list is collapsed: the names of the others that it stands for.
    pub equivalents: Vec<Vec<String>>,
    /// What the list holds and by which convention, for the report.
    pub description: String,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub place: Arc<Place>,
    pub behaviour: Arc<Behaviour>,
}

/// A gate, a net or a pair of nets.
#[derive(Debug)]
pub struct Place {
    pub name: String,
    /// Its place in `Netlist::gates`, for a fault inside a gate.
    pub gate: Option<usize>,
    /// What the conditions read. For a gate, its inputs and then its outputs.
    pub nets: Vec<NetId>,
    /// What can go wrong. For a gate, its outputs.
    pub outputs: Vec<Line>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Line {
    /// As all its readers see it.
    Net(NetId),
    /// Only one of `Netlist::observed`.
    Observed(usize),
}

#[derive(Debug, Default)]
pub struct Behaviour {
    /// What follows the place's name in the fault's, as in ` sa1`.
    pub label: String,
    /// The defect of a characterised cell that it stands for.
    pub defect: Option<Defect>,
    /// Those that make different outputs wrong never hold together.
    pub alternatives: Arc<[Alternative]>,
    /// Some of its cases were not solved, so it may have more alternatives, and is never proved untestable.
    pub is_incomplete: bool,
}

/// As the tables of a cell name it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Defect {
    pub kind: String,
    pub site: String,
    pub stage: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Alternative {
    /// All hold in the fault-free circuit.
    pub condition: Vec<Term>,
    /// Among the place's outputs. None for a leakage test.
    pub wrong: Vec<usize>,
    /// One of the place's nets, which the wrong outputs must not change. That keeps a feedback bridge from oscillating.
    pub steady: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub vector: Vector,
    /// Among the place's nets.
    pub net: usize,
    pub value: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vector {
    First,
    Last,
}

impl Place {
    pub(super) fn of_gate(netlist: &Netlist, gate: usize, name: String) -> Arc<Self> {
        let (inputs, outputs) = (&netlist.gates[gate].inputs, &netlist.gates[gate].outputs);
        Arc::new(Self {
            name,
            gate: Some(gate),
            nets: [&inputs[..], outputs].concat(),
            outputs: outputs.iter().copied().map(Line::Net).collect(),
        })
    }

    pub(super) fn faults(
        self: Arc<Self>,
        behaviours: &[Arc<Behaviour>],
    ) -> impl Iterator<Item = Fault> {
        behaviours.iter().map(move |behaviour| Fault {
            place: Arc::clone(&self),
            behaviour: Arc::clone(behaviour),
        })
    }
}

impl Behaviour {
    pub(super) fn new(
        label: impl Into<String>,
        alternatives: impl Into<Arc<[Alternative]>>,
    ) -> Arc<Self> {
        Arc::new(Self {
            label: label.into(),
            alternatives: alternatives.into(),
            ..Self::default()
        })
    }
}

impl Term {
    fn first(net: usize, value: bool) -> Self {
        Self {
            vector: Vector::First,
            ..Self::last(net, value)
        }
    }

    pub(super) fn last(net: usize, value: bool) -> Self {
        Self {
            vector: Vector::Last,
            net,
            value,
        }
    }
}

/// Whether any of them depends on the vector before.
pub fn need_two_vectors(faults: &[Fault]) -> bool {
    let alternatives = faults.iter().flat_map(Fault::alternatives);
    let mut terms = alternatives.flat_map(|alternative| &alternative.condition);
    terms.any(|term| term.vector == Vector::First)
}

impl Fault {
    pub fn name(&self) -> String {
        format!("{}{}", self.place.name, self.behaviour.label)
    }

    pub fn alternatives(&self) -> &[Alternative] {
        &self.behaviour.alternatives
    }
}
