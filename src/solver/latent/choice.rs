//! Choose the transistors of a long transient that are looked up in tables.
//!
//! A table holds currents and charges well, but not every slope that an analog measure may rest on. So
//! only complementary gates have one, and only if it will repay its making.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::circuit::{Circuit, ElementId, NodeId};
use crate::devices::{AnyTable, Device, Mosfet, tables_of, uses_tables};
use crate::numeric::Partition;
use crate::solver::Transient;
use crate::solver::system::System;

/// The transistors that share a table, times the fewest steps of the run. A table is made from up to
/// 100,000 evaluations, and a transistor at rest needs none.
const FEWEST_EVALUATIONS: f64 = 200_000.0;
/// The same for all transistors. A shorter run takes seconds at most, so it keeps the last digits
/// that tables would cost.
const FEWEST_EVALUATIONS_IN_ALL: f64 = 1_500_000.0;
/// Fewer would leave the lanes empty.
const FEWEST_TRANSISTORS: usize = 8;

/// For each of the system's general parts, the table that takes its place.
pub fn choose_tables(
    circuit: &Circuit,
    system: &System,
    analysis: &Transient,
) -> Vec<Option<AnyTable>> {
    let mut chosen = vec![None; system.generals.len()];
    let steps = analysis.stop / analysis.longest_step();
    let pays =
        |count: usize| count >= FEWEST_TRANSISTORS && count as f64 * steps >= FEWEST_EVALUATIONS;
    let is_long = transistors(circuit).count() as f64 * steps >= FEWEST_EVALUATIONS_IN_ALL;
    let Some(supply) = circuit.supply().filter(|_| is_long && uses_tables()) else {
        return chosen;
    };

    let logic = in_complementary_gates(circuit);
    let mut kinds = HashMap::new();
    for (index, stamp) in system.generals.iter().enumerate() {
        if logic.contains(&stamp.element)
            && let Some(transistor) = Arc::clone(&stamp.law).transistor()
        {
            let (body, _) = stamp.inputs[2];
            // The text spells out every number that the model computes with.
            let kind = (
                Sha256::digest(format!("{transistor:?}")),
                body.plus == body.minus,
            );
            let (_, members) = kinds.entry(kind).or_insert((transistor, Vec::new()));
            members.push(index);
        }
    }
    for ((_, is_tied), (transistor, members)) in kinds {
        if pays(members.len())
            && let Some(tables) = tables_of(transistor, supply)
        {
            let table = match is_tied {
                true => tables.tied(false).map(AnyTable::Tied),
                false => tables.free().map(AnyTable::Free),
            };
            for index in members {
                chosen[index].clone_from(&table);
            }
        }
    }
    chosen
}

fn transistors(circuit: &Circuit) -> impl Iterator<Item = (ElementId, &Mosfet, [NodeId; 3])> {
    let elements = circuit.elements();
    elements.filter_map(
        |(id, element)| match (&element.device, &element.nodes[..]) {
            (Device::Mosfet(mosfet), &[drain, gate, source, ..]) => {
                Some((id, mosfet, [drain, gate, source]))
            }
            _ => None,
        },
    )
}

/// A gate is all that current can join without passing a voltage source. It is complementary if it
/// has only transistors, resistors and capacitors, and each input comes from outside it and drives both polarities.
fn in_complementary_gates(circuit: &Circuit) -> HashSet<ElementId> {
    let mut is_rail = vec![false; circuit.nodes().len()];
    is_rail[NodeId::GROUND.index()] = true;
    for (_, element) in circuit.elements() {
        if let (Device::VoltageSource(_), &[node, NodeId::GROUND] | &[NodeId::GROUND, node]) =
            (&element.device, &element.nodes[..])
        {
            is_rail[node.index()] = true;
        }
    }
    let off_rails = |nodes: &[NodeId]| -> Vec<usize> {
        let indices = nodes.iter().map(|node| node.index());
        indices.filter(|&node| !is_rail[node]).collect()
    };

    let mut gates = Partition::new(is_rail.len());
    let mut analog_nodes = Vec::new();
    for (_, element) in circuit.elements() {
        let joined = match (&element.device, &element.nodes[..]) {
            (Device::Mosfet(_), &[drain, _, source, ..]) => off_rails(&[drain, source]),
            (Device::Resistor { .. } | Device::VoltageSource(_), nodes) => off_rails(nodes),
            (Device::Capacitor { .. }, _) => continue,
            (_, nodes) => {
                analog_nodes.extend(off_rails(nodes));
                continue;
            }
        };
        if let [one, other] = joined[..] {
            gates.join(one, other);
        }
    }

    let mut analog: HashSet<_> = (analog_nodes.into_iter())
        .map(|node| gates.leader(node))
        .collect();
    let (mut members, mut polarities) = (Vec::new(), HashMap::<_, HashSet<_>>::new());
    for (element, mosfet, [drain, input, source]) in transistors(circuit) {
        if let Some(&node) = off_rails(&[drain, source]).first() {
            let (gate, input) = (gates.leader(node), gates.leader(input.index()));
            members.push((gate, element));
            let seen = polarities.entry((gate, input)).or_default();
            seen.insert(mosfet.polarity);
        }
    }
    for ((gate, input), seen) in polarities {
        if gate == input || seen.len() < 2 {
            analog.insert(gate);
        }
    }
    members.retain(|(gate, ..)| !analog.contains(gate));
    members.into_iter().map(|(_, element)| element).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Design, Overrides};
    use crate::diagnostic::Warnings;

    const INVERTER: &str = "mp y a vdd vdd p\nmn y a 0 0 n\n";

    fn chosen(cards: &str) -> usize {
        let deck = format!("gates\n.model n nmos\n.model p pmos\nvdd vdd 0 1\nva a 0 1\n{cards}");
        let warnings = Warnings::default();
        let design = Design::parse(&deck, &warnings).unwrap();
        in_complementary_gates(&design.flatten(&Overrides::default(), &warnings).unwrap()).len()
    }

    #[test]
    fn static_gates_are_logic_with_their_wires_and_loads() {
        let nand = "r1 y b 10\nc1 b 0 1f\nm1 z a vdd vdd p\nm2 z b vdd vdd p\nm3 z a s 0 n\nm4 s b 0 0 n\n";
        assert_eq!(chosen(&format!("{INVERTER}{nand}")), 6);
    }

    #[test]
    fn amplifiers_are_not() {
        for more in [
            "r1 y a2 1meg\nc1 a a2 1p\nmp2 y a2 vdd vdd p\nmn2 y a2 0 0 n",
            "i1 y 0 1u",
            "vb b 0 0.5\nm3 y b 0 0 n",
            "m3 y y 0 0 n\nm4 y y vdd vdd p",
        ] {
            assert_eq!(chosen(&format!("{INVERTER}{more}")), 0, "{more}");
        }
    }
}
