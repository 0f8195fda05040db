//! A circuit with no hierarchy: numbered nodes, and elements between them.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::Arc;

use crate::devices::{Behavioural, Device, Environment, ModelCard, Parameters, tabulated};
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

    /// Its number once its cell is placed behind this many elements.
    pub fn behind(self, earlier: usize) -> Self {
        Self(self.0 + earlier)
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
    pub(super) form: Form,
}

/// What it takes to write a device as a card again.
#[derive(Debug)]
pub(super) enum Form {
    Card(CardForm),
    Behavioural(Arc<Behavioural>),
}

#[derive(Debug)]
pub(super) struct CardForm {
    pub letter: char,
    pub parameters: Parameters,
    /// Its own `m` times `copies`.
    pub multiplier: f64,
    /// The product of `m` over the subcircuit calls above it.
    pub copies: f64,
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
    /// The pins of subcircuit calls, such as `x1.a`, and the names of the nodes on them.
    aliases: HashMap<String, String>,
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
            aliases: HashMap::new(),
            elements: Vec::new(),
        };
        circuit.node("0");
        circuit
    }

    /// The node of this lower-case name, which is added if it is new.
    pub fn node(&mut self, name: &str) -> NodeId {
        self.nodes_by_name.get(name).copied().unwrap_or_else(|| {
            let node = NodeId(self.node_names.len());
            self.node_names.push(name.to_owned());
            self.nodes_by_name.insert(name.to_owned(), node);
            node
        })
    }

    /// A node that nothing is on yet, with this name or one like it.
    pub fn new_node(&mut self, name: &str) -> NodeId {
        let (mut unused, mut number) = (name.to_owned(), 1);
        while self.find_node(&unused).is_some() {
            number += 1;
            unused = format!("{name}_{number}");
        }
        self.node(&unused)
    }

    /// Also finds ground as `gnd`, and a node by a pin that it is on, as `x1.a`.
    pub fn find_node(&self, name: &str) -> Option<NodeId> {
        let named = |name: &str| self.nodes_by_name.get(name).copied();
        named(name)
            .or_else(|| named(self.aliases.get(name)?))
            .or(matches!(name, "gnd" | "gnd!").then_some(NodeId::GROUND))
    }

    pub(super) fn add_alias(&mut self, pin: String, node: String) {
        self.aliases.insert(pin, node);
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

    /// The highest constant source.
    pub fn supply(&self) -> Option<f64> {
        let supplies = (self.elements.iter()).filter_map(|element| match &element.device {
            Device::VoltageSource(source) if source.waveform.is_none() => {
                Some(source.dc_value().abs())
            }
            _ => None,
        });
        supplies.filter(|&volts| volts > 0.0).reduce(f64::max)
    }

    /// Puts tables in place of the transistors' equations, where there can be any for this supply.
    pub fn tabulate(&mut self, supply: f64) {
        for element in &mut self.elements {
            if let Device::Mosfet(mosfet) = &mut element.device
                && let Some(model) = tabulated(mosfet, supply)
            {
                mosfet.model = model;
            }
        }
    }

    /// Also finds `x1.v1` as ngspice spells it, `v.x1.v1`.
    pub fn find_element(&self, name: &str) -> Option<ElementId> {
        let named = |name| {
            self.elements
                .iter()
                .position(|element| element.name == name)
        };
        let unlettered = || {
            name.split_once('.')
                .filter(|(letter, path)| letter.len() == 1 && path.contains('.'))
        };
        named(name)
            .or_else(|| named(unlettered()?.1))
            .map(ElementId)
    }

    /// Copies a cell in, with `instance.` before its names. `pins` has a node for each of the cell's.
    /// Gives the new elements, in the cell's order.
    pub fn place(&mut self, cell: &Cell, instance: &str, pins: &[NodeId]) -> Vec<ElementId> {
        let inner = &cell.circuit;
        let prefixed = |name: &str| format!("{instance}.{name}");
        let place_node = |node: NodeId| {
            let pin = cell.pins.iter().zip(pins).find(|(pin, _)| **pin == node);
            match pin {
                _ if node == NodeId::GROUND => node,
                Some((_, &outer)) => outer,
                None if cell.globals.contains(&node) => self.node(inner.node_name(node)),
                None => self.node(&prefixed(inner.node_name(node))),
            }
        };
        let nodes: Vec<NodeId> = inner.nodes().map(place_node).collect();
        let moved = |&(node, volts): &(NodeId, f64)| (nodes[node.0], volts);
        self.initial_conditions
            .extend(inner.initial_conditions.iter().map(moved));
        self.guesses.extend(inner.guesses.iter().map(moved));
        let first = self.elements.len();
        let place_element = |element: &Element| {
            self.push(Element {
                name: prefixed(&element.name),
                nodes: element.nodes.iter().map(|node| nodes[node.0]).collect(),
                sensed: element
                    .sensed
                    .iter()
                    .map(|other| ElementId(first + other.0))
                    .collect(),
                ..element.clone()
            })
        };
        inner.elements.iter().map(place_element).collect()
    }
}

impl Index<ElementId> for Circuit {
    type Output = Element;

    fn index(&self, element: ElementId) -> &Element {
        &self.elements[element.0]
    }
}
