//! The places where a defect can be, and their names.

use std::collections::HashMap;
use std::sync::Arc;

use super::defect_card::Pattern;
use super::fingers::Fingers;
use super::undriven::lasting_path;
use super::{Kind, Terrain};
use crate::circuit::{Circuit, Element, ElementId, NodeId};
use crate::devices::{Device, Polarity};
use crate::diagnostic::{Diagnostic, Result};
use crate::numeric::Partition;
use crate::switch::TransistorId;

const GATE: usize = 1;
/// The terminals of a transistor that can open, in the order of its nodes.
const TERMINALS: [char; 3] = ['d', 'g', 's'];

/// The place of one kind of defect. One finger of a transistor stands for all its identical fingers.
#[derive(Clone, Debug)]
pub struct Site {
    pub kind: Kind,
    /// A transistor `mpa`, a terminal `mpa:d`, a resistor `r3` or two nets `a~y`. A subcircuit call that
    /// only wraps an element gives it its name.
    pub name: String,
    /// How many identical places it stands for.
    pub count: f64,
    /// How likely it is among the sites of its kind: the count, or a bridge's coupling in femtofarads.
    pub weight: f64,
    /// Of the transistor that it is in.
    pub polarity: Option<Polarity>,
    /// The transistor that it makes weak, for which the logic rule names tests.
    pub weakened: Option<TransistorId>,
    pub(super) place: Place,
    /// Once it is prepared, what takes the place of its transistor.
    pub(super) fingers: Option<Arc<Fingers>>,
    /// Other names that a pattern may match.
    pub(super) aliases: Vec<String>,
    /// The patterns that spell it in some other way.
    pub(super) spellings: Vec<String>,
    /// Set if a card without patterns leaves it out.
    pub(super) needs_naming: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Transistor(ElementId),
    /// Between a terminal and its node.
    Series {
        terminal: Terminal,
        /// Whether there are only gates on the terminal's side.
        cuts_off_gates: bool,
    },
    Between([Terminal; 2]),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Terminal {
    pub element: ElementId,
    pub pin: usize,
}

impl Site {
    pub(super) fn new(kind: Kind, name: String, place: Place) -> Self {
        Self {
            kind,
            name,
            count: 1.0,
            weight: 1.0,
            polarity: None,
            weakened: None,
            place,
            fingers: None,
            aliases: Vec::new(),
            spellings: Vec::new(),
            needs_naming: false,
        }
    }

    pub(super) fn matches(&self, pattern: &Pattern) -> bool {
        if self.spellings.contains(&pattern.text) {
            return true;
        }
        // A glob does not reach the bridge that another pattern spells.
        let is_open_to_globs = self.kind != Kind::Bridge || !self.needs_naming;
        let mut names = std::iter::once(&self.name).chain(&self.aliases);
        is_open_to_globs && names.any(|name| pattern.matches(name))
    }

    /// Whether `text` is this bridge's name with its nets swapped.
    pub(super) fn is_reversal(&self, text: &str) -> bool {
        let is_swapped = |(one, other)| self.name.eq_ignore_ascii_case(&format!("{other}~{one}"));
        self.kind == Kind::Bridge && text.split_once('~').is_some_and(is_swapped)
    }

    pub(super) fn cuts_off_gates(&self) -> bool {
        matches!(self.place, Place::Series { cuts_off_gates, .. } if cuts_off_gates)
    }

    /// Does the work that only a site in use is worth.
    pub(super) fn prepare(&mut self, terrain: &Terrain) -> Result<()> {
        if let Place::Series { terminal, .. } = self.place
            && self.polarity.is_none()
            && let Some(pin) = terrain.driven_end_before_gates(terminal.element)
        {
            self.place = Place::Series {
                terminal: Terminal { pin, ..terminal },
                cuts_off_gates: true,
            };
        }
        self.part_fingers(terrain.circuit)
    }

    fn part_fingers(&mut self, circuit: &Circuit) -> Result<()> {
        let fingers = match self.place {
            Place::Series { terminal, .. } => Fingers::of(circuit, terminal.element, true)?,
            Place::Transistor(element) if self.kind == Kind::StuckOpen => {
                Fingers::of(circuit, element, false)?
            }
            Place::Transistor(_) | Place::Between(_) => None,
        };
        self.fingers = fingers.map(Arc::new);
        Ok(())
    }

    /// This site of `original` in a circuit made from the same deck with other values.
    pub fn moved(&self, original: &Circuit, changed: &Circuit) -> Result<Self> {
        let mut site = self.clone();
        let elements = match &mut site.place {
            Place::Transistor(element) => vec![element],
            Place::Series { terminal, .. } => vec![&mut terminal.element],
            Place::Between([one, other]) => vec![&mut one.element, &mut other.element],
        };
        for element in elements {
            let Element { name, nodes, .. } = &original[*element];
            *element = changed
                .find_element(name)
                .filter(|&found| changed[found].nodes.len() == nodes.len())
                .ok_or_else(|| Diagnostic::new(format!("`{name}` is no longer in the circuit")))?;
        }
        site.part_fingers(changed)?;
        Ok(site)
    }
}

impl Terrain<'_> {
    /// Every site that a card of this kind could choose, not yet prepared. Of the `patterns`, those
    /// that spell two nets add a bridge.
    pub(super) fn sites<'p>(
        &self,
        kind: Kind,
        patterns: impl Iterator<Item = &'p Pattern>,
    ) -> Vec<Site> {
        if kind == Kind::Bridge {
            return self.bridges(patterns.map(|pattern| pattern.text.as_str()));
        }
        let names = ElementNames::new(self.circuit);
        let mut sites = Vec::new();
        for (transistor, details) in self.network.transistors() {
            let element = details.element;
            let site = |suffix: &str, place| Site {
                count: details.fingers,
                weight: details.fingers,
                polarity: Some(details.polarity),
                weakened: (kind != Kind::StuckOn).then_some(transistor),
                ..names.site(kind, element, suffix, place)
            };
            if kind != Kind::Open {
                sites.push(site("", Place::Transistor(element)));
                continue;
            }
            for (pin, letter) in TERMINALS.into_iter().enumerate() {
                let place = Place::Series {
                    terminal: Terminal { element, pin },
                    cuts_off_gates: pin == GATE,
                };
                sites.push(site(&format!(":{letter}"), place));
            }
        }
        if kind == Kind::Open {
            sites.extend(self.resistors(&names));
        }
        sites
    }

    fn resistors(&self, names: &ElementNames) -> impl Iterator<Item = Site> {
        self.circuit.elements().filter_map(|(element, details)| {
            let (Device::Resistor { .. }, &[one, other]) = (&details.device, &details.nodes[..])
            else {
                return None;
            };
            let place = Place::Series {
                terminal: Terminal { element, pin: 0 },
                cuts_off_gates: false,
            };
            (one != other).then(|| Site {
                needs_naming: self.network.net(one) != self.network.net(other),
                ..names.site(Kind::Open, element, "", place)
            })
        })
    }

    /// If a resistor alone joins some gates to all that could drive them, its pin on the drivers' side.
    fn driven_end_before_gates(&self, resistor: ElementId) -> Option<usize> {
        let mut sides = Partition::new(self.circuit.nodes().len());
        let (mut gates, mut drivers) = (Vec::new(), self.pins.clone());
        for (id, element) in self.circuit.elements() {
            if let (Device::Mosfet(_), &[drain, gate, source, bulk]) =
                (&element.device, &element.nodes[..])
            {
                gates.push(gate);
                drivers.extend([drain, source, bulk]);
            } else if id != resistor {
                for pair in lasting_path(element).windows(2) {
                    sides.join(pair[0].index(), pair[1].index());
                }
            }
        }
        for driver in drivers {
            sides.join(driver.index(), NodeId::GROUND.index());
        }
        let [first, second] =
            [0, 1].map(|pin| sides.leader(self.circuit[resistor].nodes[pin].index()));
        let (pin, beyond) = match [first, second].map(|side| side == NodeId::GROUND.index()) {
            [true, false] => (0, second),
            [false, true] => (1, first),
            _ => return None,
        };
        let has_gate = gates
            .iter()
            .any(|gate| sides.leader(gate.index()) == beyond);
        has_gate.then_some(pin)
    }
}

/// What results call each element.
pub struct ElementNames<'a> {
    circuit: &'a Circuit,
    /// By subcircuit call.
    elements_within: HashMap<&'a str, usize>,
}

impl<'a> ElementNames<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let mut elements_within = HashMap::new();
        for (_, element) in circuit.elements() {
            for call in enclosing_calls(element) {
                *elements_within.entry(call).or_default() += 1;
            }
        }
        Self {
            circuit,
            elements_within,
        }
    }

    /// Its own name, or that of the subcircuit call that only wraps it.
    pub fn name(&self, element: ElementId) -> &'a str {
        let element = &self.circuit[element];
        let wrapper = enclosing_calls(element).find(|call| self.elements_within[call] == 1);
        wrapper.unwrap_or(&element.name)
    }

    /// A site that is named for an element. The name without the suffix matches it too.
    fn site(&self, kind: Kind, element: ElementId, suffix: &str, place: Place) -> Site {
        let (name, element) = (self.name(element), &self.circuit[element]);
        Site {
            aliases: vec![
                format!("{}{suffix}", element.name),
                element.name.clone(),
                name.to_owned(),
            ],
            ..Site::new(kind, format!("{name}{suffix}"), place)
        }
    }
}

/// `x1` and `x1.x2` for `x1.x2.m1`. An `M` card can be a call too, as in CDL. A dot in the name on the
/// element's own card is part of that name.
fn enclosing_calls(element: &Element) -> impl Iterator<Item = &str> {
    let card = element.origin.as_ref().map(|origin| origin.span.text());
    let own_name = card.and_then(|card| card.split_whitespace().next());
    let own_dots = own_name.map_or(0, |name| name.matches('.').count());
    let dots = element.name.match_indices('.');
    let call_count = dots.clone().count().saturating_sub(own_dots);
    dots.take(call_count).map(|(dot, _)| &element.name[..dot])
}
