//! Bridges between two nets, from a list or drawn at random.

use std::collections::HashSet;
use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;

use super::{Alternative, Behaviour, FaultList, Line, Place, Term};
use crate::logic::netlist::{NetId, Netlist};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum BridgeKind {
    /// The low net wins.
    And,
    /// The high net wins.
    Or,
    /// Either net always wins, which makes two faults.
    Dominant,
    /// The drivers fight, and only the supply current is watched.
    Iddq,
}

/// A bridge is a *feedback* bridge if one net lies behind the other. A vector that would change the earlier net, and
/// through it the later one, may latch or oscillate, so it is no test.
pub fn bridges(netlist: &Netlist, pairs: &[[NetId; 2]], kinds: &[BridgeKind]) -> FaultList {
    let mut drivers = vec![None; netlist.names.len()];
    for (index, gate) in netlist.gates.iter().enumerate() {
        gate.outputs
            .iter()
            .for_each(|net| drivers[net.index()] = Some(index));
    }
    let earlier = |&[a, b]: &[NetId; 2]| {
        let feeds = |from, to| feeds(netlist, &drivers, from, to);
        [feeds(a, b), feeds(b, a)].iter().position(|&feeds| feeds)
    };
    let earlier: Vec<_> = pairs.par_iter().map(earlier).collect();
    let mut faults = Vec::new();
    for (&[a, b], &earlier) in pairs.iter().zip(&earlier) {
        let mut add = |[a, b]: [NetId; 2], kinds: &[BridgeKind], earlier: Option<usize>| {
            let place = Arc::new(Place {
                name: format!("{}~{}", netlist.name_of(a), netlist.name_of(b)),
                gate: None,
                nets: vec![a, b],
                outputs: vec![Line::Net(a), Line::Net(b)],
            });
            let behaviours: Vec<_> = kinds.iter().map(|&kind| behaviour(kind, earlier)).collect();
            faults.extend(place.faults(&behaviours));
        };
        add([a, b], kinds, earlier);
        if kinds.contains(&BridgeKind::Dominant) {
            add([b, a], &[BridgeKind::Dominant], earlier.map(|net| 1 - net));
        }
    }
    let feedback = earlier.iter().flatten().count();
    FaultList {
        faults,
        equivalents: Vec::new(),
        description: format!(
            "between {} of the {} pairs of nets, {feedback} of them with feedback",
            pairs.len(),
            pair_count(netlist).max(pairs.len())
        ),
    }
}

/// Of dominant ones, that in which the first net wins.
fn behaviour(kind: BridgeKind, earlier: Option<usize>) -> Arc<Behaviour> {
    let alternative = |first: bool| {
        let loser = match kind {
            BridgeKind::And => Some(usize::from(!first)),
            BridgeKind::Or => Some(usize::from(first)),
            BridgeKind::Dominant => Some(1),
            BridgeKind::Iddq => None,
        };
        Alternative {
            condition: vec![Term::last(0, first), Term::last(1, !first)],
            wrong: loser.into_iter().collect(),
            steady: loser
                .filter(|&loser| earlier == Some(loser))
                .map(|loser| 1 - loser),
        }
    };
    let name = match kind {
        BridgeKind::And => "and",
        BridgeKind::Or => "or",
        BridgeKind::Dominant => "dominant",
        BridgeKind::Iddq => "iddq",
    };
    let feedback = earlier.map_or("", |_| " feedback");
    Behaviour::new(format!(" {name}{feedback}"), [false, true].map(alternative))
}

fn feeds(netlist: &Netlist, drivers: &[Option<usize>], from: NetId, to: NetId) -> bool {
    let (mut stack, mut met) = (vec![to], vec![false; netlist.gates.len()]);
    while let Some(net) = stack.pop() {
        if net == from {
            return true;
        }
        let later = drivers[net.index()].filter(|&gate| Some(gate) > drivers[from.index()]);
        if let Some(gate) = later.filter(|&gate| !std::mem::replace(&mut met[gate], true)) {
            stack.extend(&netlist.gates[gate].inputs);
        }
    }
    false
}

/// Those that are not constant.
fn changing_nets(netlist: &Netlist) -> impl Iterator<Item = NetId> {
    let driven = netlist.gates.iter().flat_map(|gate| &gate.outputs).copied();
    netlist.controlled().map(|port| port.net).chain(driven)
}

/// How many there are to draw from.
pub fn pair_count(netlist: &Netlist) -> usize {
    let nets = changing_nets(netlist).count();
    nets * nets.saturating_sub(1) / 2
}

/// Distinct pairs, all equally likely; or all pairs, if there are no more than `count`.
pub fn sample_pairs(netlist: &Netlist, count: usize, seed: u64) -> Vec<[NetId; 2]> {
    let (nets, all) = (Vec::from_iter(changing_nets(netlist)), pair_count(netlist));
    let random = &mut Rng::with_seed(seed);
    // Floyd's method draws without repeats.
    let mut drawn = HashSet::new();
    for bound in all - count.min(all)..all {
        if !drawn.insert(random.u64(..=bound as u64) as usize) {
            drawn.insert(bound);
        }
    }
    let mut drawn: Vec<usize> = drawn.into_iter().collect();
    drawn.sort_unstable();
    let pair = |number: usize| {
        let later = (1 + 8 * number).isqrt().div_ceil(2);
        [nets[number - later * (later - 1) / 2], nets[later]]
    };
    drawn.into_iter().map(pair).collect()
}
