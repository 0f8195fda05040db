//! The places where a defect can be, and their names.

use std::collections::HashMap;

use wildmatch::WildMatch;

use crate::circuit::{Circuit, Element, ElementId};
use crate::devices::Polarity;
use crate::switch::{Network, TransistorId};

/// One finger of a transistor, which stands for all its identical fingers.
#[derive(Clone, Debug)]
pub struct Site {
    /// The element's, or that of the subcircuit call that only wraps it.
    pub name: String,
    pub element: ElementId,
    element_name: String,
    pub transistor: TransistorId,
    pub polarity: Polarity,
    pub count: f64,
}

impl Site {
    pub fn all(circuit: &Circuit, network: &Network) -> Vec<Self> {
        let mut elements_within: HashMap<&str, usize> = HashMap::new();
        for (_, element) in circuit.elements() {
            for call in enclosing_calls(element) {
                *elements_within.entry(call).or_default() += 1;
            }
        }
        let sites = network.transistors().map(|(transistor, details)| {
            let element = &circuit[details.element];
            let element_name = &element.name;
            let wrapper = enclosing_calls(element).find(|call| elements_within[call] == 1);
            Self {
                name: wrapper.unwrap_or(element_name).to_owned(),
                element: details.element,
                element_name: element_name.clone(),
                transistor,
                polarity: details.polarity,
                count: details.fingers,
            }
        });
        sites.collect()
    }

    pub(super) fn matches(&self, pattern: &WildMatch) -> bool {
        pattern.matches(&self.name) || pattern.matches(&self.element_name)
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
