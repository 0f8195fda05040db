//! A circuit with no hierarchy: numbered nodes, and elements between them.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::Arc;

use crate::devices::{Device, Environment, ModelCard};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(usize);

impl NodeId {
    pub const GROUND: Self = Self(0);

    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ElementId(usize);

impl ElementId {
    pub fn index(self) -> usize {
        self.0
    }
}

/// A quantity that the solver can report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Probe {
    Voltage(NodeId),
    /// Into the first node of an element that has a branch, such as a voltage source.
    Current(ElementId),
}

#[derive(Clone, Debug)]
pub struct Element {
    /// In lower case, with the path of its subcircuit calls: `x1.mpa`.
    pub name: String,
    pub nodes: Vec<NodeId>,
    /// The elements whose branch currents it depends on.
    pub sensed: Vec<ElementId>,
    pub device: Device,
    /// Absent for an element that pinhole added, as part of a bench or a defect.
    pub origin: Option<Arc<Origin>>,
}

/// The card that an element came from.
#[derive(Debug)]
pub struct Origin {
    pub span: Span,
    pub model: Option<Arc<ModelCard>>,
}

#[derive(Clone, Debug)]
pub struct Circuit {
    pub environment: Environment,
    /// From `.ic`.
    pub initial_conditions: Vec<(NodeId, f64)>,
    /// From `.nodeset`.
    pub guesses: Vec<(NodeId, f64)>,
    node_names: Vec<String>,
    nodes_by_name: HashMap<String, NodeId>,
    elements: Vec<Element>,
}

/// A subcircuit flattened by itself, with names relative to it.
#[derive(Clone, Debug)]
pub struct Cell {
    pub name: String,
    pub span: Span,
    pub circuit: Circuit,
    /// In `.subckt` order.
    pub pins: Vec<NodeId>,
    /// The `.global` nodes that it uses without having them as pins.
    pub globals: Vec<NodeId>,
}

impl Circuit {
    pub fn new(environment: Environment) -> Self {
        let mut circuit = Self {
            environment,
            initial_conditions: Vec::new(),
            guesses: Vec::new(),
            node_names: Vec::new(),
            nodes_by_name: HashMap::new(),
            elements: Vec::new(),
        };
        circuit.node("0");
        circuit
    }

    /// The node of this lower-case name, which is added if it is new.
    pub fn node(&mut self, name: &str) -> NodeId {
        self.find_node(name).unwrap_or_else(|| {
            let node = NodeId(self.node_names.len());
            self.node_names.push(name.to_owned());
            self.nodes_by_name.insert(name.to_owned(), node);
            node
        })
    }

    pub fn find_node(&self, name: &str) -> Option<NodeId> {
        self.nodes_by_name.get(name).copied()
    }

    pub fn node_name(&self, node: NodeId) -> &str {
        &self.node_names[node.0]
    }

    /// Every node, ground first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.node_names.len()).map(NodeId)
    }

    pub fn push(&mut self, element: Element) -> ElementId {
        self.elements.push(element);
        ElementId(self.elements.len() - 1)
    }

    /// Adds an element of pinhole's own making.
    pub fn add(&mut self, name: &str, nodes: &[NodeId], device: Device) -> ElementId {
        let (name, nodes) = (name.to_owned(), nodes.to_vec());
        self.push(Element {
            name,
            nodes,
            sensed: Vec::new(),
            device,
            origin: None,
        })
    }

    pub fn elements(&self) -> impl ExactSizeIterator<Item = (ElementId, &Element)> {
        self.elements
            .iter()
            .enumerate()
            .map(|(index, element)| (ElementId(index), element))
    }

    pub fn element_mut(&mut self, element: ElementId) -> &mut Element {
        &mut self.elements[element.0]
    }

    pub fn find_element(&self, name: &str) -> Option<ElementId> {
        self.elements
            .iter()
            .position(|element| element.name == name)
            .map(ElementId)
    }
}

impl Index<ElementId> for Circuit {
    type Output = Element;

    fn index(&self, element: ElementId) -> &Element {
        &self.elements[element.0]
    }
}
