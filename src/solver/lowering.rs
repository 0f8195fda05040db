//! A circuit's devices as one list of parts, with every signal numbered.
//!
//! Signals are the circuit's nodes, then the branch currents, then the devices' inner nodes.

use std::ops::Range;

use crate::circuit::{Circuit, ElementId, Probe};
use crate::devices::{Model, Part, Parts, Pins, Signal};

pub struct Lowered<'a> {
    pub circuit: &'a Circuit,
    parts: Parts,
    elements: Vec<Share>,
    branches: Range<usize>,
}

/// What belongs to one element.
struct Share {
    branch: Signal,
    parts: Range<usize>,
    inner_nodes: Range<usize>,
}

impl<'a> Lowered<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let mut branches = circuit.nodes().len()..circuit.nodes().len();
        let mut branch_of = Vec::new();
        for (_, element) in circuit.elements() {
            let has_branch = element.device.has_branch();
            branch_of.push(if has_branch {
                Signal(branches.end)
            } else {
                Signal::GROUND
            });
            branches.end += usize::from(has_branch);
        }

        let mut parts = Parts::new(branches.end);
        let mut elements = Vec::new();
        for ((_, element), &branch) in circuit.elements().zip(&branch_of) {
            let nodes: Vec<_> = element
                .nodes
                .iter()
                .map(|node| Signal(node.index()))
                .collect();
            let sensed: Vec<_> = element
                .sensed
                .iter()
                .map(|other| branch_of[other.index()])
                .collect();
            let (first_part, first_inner) = (parts.list.len(), parts.inner_nodes.len());
            element.device.add_parts(
                &Pins {
                    nodes: &nodes,
                    sensed: &sensed,
                    branch,
                },
                &mut parts,
            );
            elements.push(Share {
                branch,
                parts: first_part..parts.list.len(),
                inner_nodes: first_inner..parts.inner_nodes.len(),
            });
        }
        Self {
            circuit,
            parts,
            elements,
            branches,
        }
    }

    pub fn signal_count(&self) -> usize {
        self.branches.end + self.parts.inner_nodes.len()
    }

    pub fn is_branch(&self, signal: Signal) -> bool {
        self.branches.contains(&signal.0)
    }

    pub fn is_inner(&self, signal: Signal) -> bool {
        signal.0 >= self.branches.end
    }

    pub fn signal(&self, probe: Probe) -> Signal {
        match probe {
            Probe::Voltage(node) => Signal(node.index()),
            Probe::Current(element) => self.elements[element.index()].branch,
        }
    }

    /// Every part, with the element that it belongs to.
    pub fn parts(&self) -> impl Iterator<Item = (ElementId, &Part)> {
        self.circuit
            .elements()
            .zip(&self.elements)
            .flat_map(|((id, _), share)| {
                self.parts.list[share.parts.clone()]
                    .iter()
                    .map(move |part| (id, part))
            })
    }

    /// A signal in the user's terms, such as "node `out`".
    pub fn describe(&self, signal: Signal) -> String {
        if let Some(node) = self.circuit.nodes().nth(signal.0) {
            return format!("node `{}`", self.circuit.node_name(node));
        }
        let inner = signal.0.checked_sub(self.branches.end);
        let mut owners = self.circuit.elements().zip(&self.elements);
        let described = owners.find_map(|((_, element), share)| match inner {
            None => (share.branch == signal).then(|| format!("the current of `{}`", element.name)),
            Some(inner) => share.inner_nodes.contains(&inner).then(|| {
                format!(
                    "the inner {} node of `{}`",
                    self.parts.inner_nodes[inner], element.name
                )
            }),
        });
        described.unwrap_or_default()
    }
}
