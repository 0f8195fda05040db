//! The names of voltages and currents to their places in a circuit.

use crate::circuit::{Circuit, ElementId, NodeId, Probe};
use crate::devices::{Device, Model, Source};
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::Term;

use super::vector::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    Voltage(NodeId),
    /// Into a pin, counted from 0.
    Current(ElementId, usize),
}

/// A quantity by name, which outlives any one flattening of the circuit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Named {
    Voltage(String),
    Current(String, usize),
}

impl Named {
    /// An argument of `v(...)`, `i(...)`, a small-signal form, or HSPICE's `i1(...)` to `i4(...)`.
    pub fn probed(function: &str, name: &str) -> Self {
        let name = name.trim_matches('"').to_owned();
        match function.strip_prefix('i') {
            Some(pin) => Self::Current(name, pin.parse().map_or(0, |pin: usize| pin - 1)),
            None => Self::Voltage(name),
        }
    }

    /// A name as ngspice gives it to a vector: `out`, `vdd#branch` or `@r1[i]`.
    pub fn bare(name: &str) -> Self {
        let parameter = |end| name.strip_prefix('@')?.strip_suffix(end);
        let element = (name.strip_suffix("#branch"))
            .or_else(|| parameter("[i]"))
            .or_else(|| parameter("[current]"))
            .or_else(|| parameter("[id]").filter(|diode| diode.starts_with('d')));
        match element {
            Some(element) => Self::Current(element.to_owned(), 0),
            None => Self::Voltage(name.to_owned()),
        }
    }

    /// All that a term may refer to.
    pub fn of_term(term: &Term) -> Vec<Self> {
        match term {
            Term::Name(name) => vec![Self::bare(name)],
            Term::Probe { function, names } => {
                let probed = names.iter().map(|name| Self::probed(function, name));
                probed.collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn find(&self, circuit: &Circuit) -> Option<Quantity> {
        match self {
            Self::Voltage(node) => circuit.find_node(node).map(Quantity::Voltage),
            Self::Current(element, pin) => {
                let element = circuit.find_element(element)?;
                (*pin < circuit[element].nodes.len()).then_some(Quantity::Current(element, *pin))
            }
        }
    }

    pub fn require(&self, circuit: &Circuit) -> Result<Quantity> {
        self.find(circuit).ok_or_else(|| match self {
            Self::Voltage(node) => Diagnostic::new(format!("no node named `{node}`"))
                .hint("a node inside a subcircuit is named by its path, as in `x1.out`")
                .suggest(node, circuit.nodes().map(|node| circuit.node_name(node))),
            Self::Current(element, pin) if circuit.find_element(element).is_some() => {
                Diagnostic::new(format!("`{element}` has no pin {}", pin + 1))
            }
            Self::Current(element, _) => Self::unknown_element(element, circuit),
        })
    }

    pub fn unknown_element(name: &str, circuit: &Circuit) -> Diagnostic {
        let known = circuit.elements().map(|(_, element)| element.name.as_str());
        Diagnostic::new(format!("no element named `{name}`"))
            .hint("an element inside a subcircuit is named by its path, as in `x1.r1`")
            .suggest(name, known)
    }
}

impl Quantity {
    /// Every node voltage, then every branch current.
    pub fn all(circuit: &Circuit) -> impl Iterator<Item = Self> {
        let branches = circuit
            .elements()
            .filter(|(_, element)| element.device.has_branch());
        let voltages = circuit.nodes().skip(1).map(Self::Voltage);
        voltages.chain(branches.map(|(id, _)| Self::Current(id, 0)))
    }

    /// As `v(out)`, `i(vdd)` or `i2(m1)`.
    pub fn name(self, circuit: &Circuit) -> String {
        match self {
            Self::Voltage(node) => format!("v({})", circuit.node_name(node)),
            Self::Current(element, 0) => format!("i({})", circuit[element].name),
            Self::Current(element, pin) => format!("i{}({})", pin + 1, circuit[element].name),
        }
    }

    pub fn unit(self) -> Unit {
        match self {
            Self::Voltage(_) => Unit::Volt,
            Self::Current(..) => Unit::Ampere,
        }
    }

    /// What the solver reports it as. A pin with no branch of its own gets a source of 0 V in series.
    ///
    /// A transient that `starts_from_conditions` needs the pin's `.ic` on both sides of that source.
    pub fn probe(self, circuit: &mut Circuit, starts_from_conditions: bool) -> Probe {
        let (element, pin) = match self {
            Self::Voltage(node) => return Probe::Voltage(node),
            Self::Current(element, 0) if circuit[element].device.has_branch() => {
                return Probe::Current(element);
            }
            Self::Current(element, pin) => (element, pin),
        };
        let name = format!("{}#pin{}", circuit[element].name, pin + 1);
        let inner = circuit.node(&name);
        let outer = std::mem::replace(&mut circuit.element_mut(element).nodes[pin], inner);
        let condition = circuit
            .initial_conditions
            .iter()
            .rfind(|(node, _)| *node == outer);
        if let Some(&(_, volts)) = condition.filter(|_| starts_from_conditions) {
            circuit.initial_conditions.push((inner, volts));
        }
        let ammeter = Device::VoltageSource(Source::constant(0.0));
        Probe::Current(circuit.add(&format!("v{name}"), &[outer, inner], ammeter))
    }
}
