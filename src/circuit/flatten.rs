//! Walks the hierarchy and collects its elements, then ties up the references between them.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::calls::{self, Signatures};
use super::census::{Census, Pass};
use super::design::{self, Design, Overrides};
use super::elements::{DeviceKey, Reading};
use super::flat::Form;
use super::models::Models;
use super::scope::Scope;
use super::{Cell, Circuit, Element, ElementId, NodeId, Origin, syntax};
use crate::devices::{self, Device, Environment, Instance, Model, ModelCard};
use crate::diagnostic::{Diagnostic, Result, Span, Warnings};
use crate::spice::Card;

/// An element as its card describes it, with nodes and other elements by their full names.
pub struct Described {
    pub nodes: Vec<String>,
    /// Further nodes, which it only reads and which something else must be connected to.
    pub watched: Vec<String>,
    pub sensed: Vec<String>,
    pub device: Device,
    pub model: Option<Arc<ModelCard>>,
    pub form: Form,
}

/// What an element names, to be found once all elements are known.
struct Link {
    element: ElementId,
    watched: Vec<String>,
    sensed: Vec<String>,
    span: Span,
}

/// One value of an `.ic` or `.nodeset` card.
struct Start {
    is_guess: bool,
    node: String,
    volts: f64,
    span: Span,
}

pub struct Flattener<'a> {
    pub design: &'a Design,
    pub overrides: &'a Overrides,
    pub circuit: Circuit,
    pub models: Models,
    pub devices: HashMap<DeviceKey, Device>,
    pub signatures: Signatures,
    by_name: HashMap<String, ElementId>,
    links: Vec<Link>,
    starts: Vec<Start>,
    pub census: Census,
}

impl<'a> Flattener<'a> {
    pub fn new(design: &'a Design, overrides: &'a Overrides, environment: Environment) -> Self {
        Self {
            design,
            overrides,
            circuit: Circuit::new(environment),
            models: Models::new(&overrides.models),
            devices: HashMap::new(),
            signatures: Signatures::default(),
            by_name: HashMap::new(),
            links: Vec::new(),
            starts: Vec::new(),
            census: Census::default(),
        }
    }

    pub fn circuit(mut self, top: &Scope) -> Result<Circuit> {
        self.block(top)?;
        for (name, _) in &self.overrides.values {
            self.element_named(name)?;
        }
        self.finish(top.context.warnings)
    }

    pub fn cell(mut self, name: &str, top: &Scope) -> Result<Cell> {
        let (definition, _) = calls::find(top, name)?.ok_or_else(|| {
            Diagnostic::new(format!("no subcircuit named `{name}`"))
                .hint("define it with `.subckt`, or include the file that does")
                .suggest(name, top.block.subcircuits.names())
        })?;
        let pins = definition.pins.iter();
        let pins: Vec<NodeId> = pins.map(|pin| self.circuit.node(&pin.text)).collect();
        self.alone(definition, top)?;
        let global_nodes = &self.design.global_nodes;
        let circuit = self.finish(top.context.warnings)?;
        let is_global = |&node: &NodeId| {
            !pins.contains(&node) && global_nodes.contains_key(circuit.node_name(node))
        };
        Ok(Cell {
            name: name.to_owned(),
            span: definition.name.span.clone(),
            globals: circuit.nodes().skip(1).filter(is_global).collect(),
            pins,
            circuit,
        })
    }

    pub fn block(&mut self, scope: &Scope) -> Result<()> {
        let mut names: HashMap<&str, &Card> = HashMap::new();
        for (guard, card) in &scope.block.cards {
            if guard.is_some() && self.census.pass == Pass::Unconditional {
                self.census.is_partial = true;
                continue;
            }
            if !scope.holds(*guard)? {
                continue;
            }
            let result = match card.keyword.as_str() {
                name if self.is_counting() && !name.starts_with(['d', 'm', 'q', 'x']) => Ok(()),
                ".ic" | ".nodeset" => self.starts(card, scope),
                keyword if keyword.starts_with('.') => design::check_stray(card),
                name => match names.insert(name, card) {
                    Some(first) => Err(twice(name, &first.span)),
                    None => Reading::new(self, scope, card).read(),
                },
            };
            result
                .and_then(|()| self.count(card, scope))
                .map_err(|error| error.or_at(&card.first_line().span, scope.label()))?;
        }
        Ok(())
    }

    pub fn add(&mut self, name: String, card: &Card, described: Described) -> Result<()> {
        if let Some(origin) =
            (self.by_name.get(&name)).and_then(|&id| self.circuit[id].origin.as_ref())
        {
            return Err(twice(&name, &origin.span));
        }
        let nodes = described.nodes.iter();
        let nodes = nodes.map(|node| self.circuit.node(node)).collect();
        let element = self.circuit.push(Element {
            name: name.clone(),
            nodes,
            sensed: Vec::new(),
            device: described.device,
            origin: Some(Arc::new(Origin {
                span: card.span.clone(),
                model: described.model,
                form: described.form,
            })),
        });
        self.by_name.insert(name, element);
        if !(described.watched.is_empty() && described.sensed.is_empty()) {
            self.links.push(Link {
                element,
                watched: described.watched,
                sensed: described.sensed,
                span: card.span.clone(),
            });
        }
        Ok(())
    }

    /// `v(a)=1 v(b)=2`, or as HSPICE also allows, `a=1` or `a 1`.
    fn starts(&mut self, card: &Card, scope: &Scope) -> Result<()> {
        let mut cursor = card.cursor();
        while let Some(mut node) = cursor.setting_name().or_else(|| cursor.word()) {
            if node.text == "v" && cursor.eat("(") {
                node = cursor.expect_word("a node")?;
                cursor.expect(")")?;
            } else if cursor.at("(") {
                return Err(
                    Diagnostic::new(format!("`{}` sets only voltages", card.keyword))
                        .at(&node.span, "expected `v(node)`")
                        .hint("give an inductor its current with `ic=` on its own card"),
                );
            }
            cursor.eat("=");
            self.starts.push(Start {
                is_guess: card.keyword == ".nodeset",
                node: scope.node(&node.text),
                volts: scope.evaluate(&cursor.expect_value("a voltage")?)?,
                span: node.span,
            });
            syntax::skip_separators(&mut cursor);
        }
        cursor.finish()
    }

    fn finish(mut self, warnings: &Warnings) -> Result<Circuit> {
        for link in std::mem::take(&mut self.links) {
            let linked = self.link(&link, warnings);
            linked.map_err(|error| error.or_at(&link.span, "used here"))?;
        }
        // The last value for a node holds.
        let mut set = HashSet::new();
        for start in self.starts.iter().rev() {
            let node = self.node_named(&start.node);
            let node = node.map_err(|error| error.at(&start.span, "used here"))?;
            if node == NodeId::GROUND && start.volts != 0.0 {
                return Err(Diagnostic::new("ground is always at 0 V").at(&start.span, "set here"));
            }
            if node != NodeId::GROUND && set.insert((start.is_guess, node)) {
                let list = match start.is_guess {
                    true => &mut self.circuit.guesses,
                    false => &mut self.circuit.initial_conditions,
                };
                list.push((node, start.volts));
            }
        }
        self.circuit.guesses.reverse();
        self.circuit.initial_conditions.reverse();
        Ok(self.circuit)
    }

    fn link(&mut self, link: &Link, warnings: &Warnings) -> Result<()> {
        let watched = link.watched.iter().map(|name| self.node_named(name));
        let watched = watched.collect::<Result<Vec<_>>>()?;
        let sensed = link.sensed.iter().map(|name| self.branch_named(name));
        let sensed = sensed.collect::<Result<Vec<_>>>()?;
        let origin = self.circuit[link.element].origin.as_deref();
        if let (Some(Form::Card(card)), &[first, second]) = (origin.map(|o| &o.form), &sensed[..]) {
            let instance = Instance {
                parameters: &card.parameters,
                multiplier: card.multiplier,
                environment: &self.circuit.environment,
                warnings,
            };
            let [first, second] = [first, second].map(|inductor| &self.circuit[inductor].device);
            self.circuit.element_mut(link.element).device =
                devices::coupling(first, second, &instance)?;
        }
        let element = self.circuit.element_mut(link.element);
        element.nodes.extend(watched);
        element.sensed = sensed;
        Ok(())
    }

    fn node_named(&self, name: &str) -> Result<NodeId> {
        self.circuit.find_node(name).ok_or_else(|| {
            let known = self
                .circuit
                .nodes()
                .map(|node| self.circuit.node_name(node));
            Diagnostic::new(format!("no node named `{name}`"))
                .hint("no element is connected to it")
                .suggest(name, known)
        })
    }

    fn element_named(&self, name: &str) -> Result<ElementId> {
        let found = self.by_name.get(name).copied();
        found
            .or_else(|| self.circuit.find_element(name))
            .ok_or_else(|| {
                Diagnostic::new(format!("no element named `{name}`"))
                    .suggest(name, self.by_name.keys().map(String::as_str))
            })
    }

    fn branch_named(&self, name: &str) -> Result<ElementId> {
        let element = self.element_named(name)?;
        if self.circuit[element].device.has_branch() {
            Ok(element)
        } else {
            Err(
                Diagnostic::new(format!("the current of `{name}` cannot be sensed")).hint(
                    "name a voltage source or an inductor; a source of 0 V in series is an ammeter",
                ),
            )
        }
    }
}

fn twice(name: &str, first: &Span) -> Diagnostic {
    Diagnostic::new(format!("two elements are named `{name}`"))
        .hint(format!("the first is at {first}; names ignore letter case"))
}
