//! A fault list to a small set of patterns, with each fault detected or proved untestable.

mod classify;
mod cover;
mod cube;
mod formula;
mod marks;
mod pack;
mod sat;
mod scope;
mod search;
mod testability;
#[cfg(test)]
mod tests;
mod values;

use std::collections::HashMap;
use std::sync::Arc;

pub(super) use classify::{Finding, classify, solve_each};
pub(super) use sat::Answer;

use super::faults::{Fault, Vector, need_two_vectors};
use super::grade::{Status, Trial};
use super::graph::Graph;
use super::netlist::Netlist;
use super::patterns::{Launch, Pattern};
use super::simulate::Bits;

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub seed: u64,
    /// After this many, the SAT solver gives a fault up.
    pub conflicts: u64,
}

pub struct Generated {
    pub patterns: Vec<Pattern>,
    /// By fault. None is merely undetected.
    pub statuses: Vec<Status>,
    /// No smaller set detects the same faults.
    pub is_smallest: bool,
}

/// `advance` hears how many more faults have been dealt with.
pub fn generate(
    netlist: &Netlist,
    faults: &[Fault],
    launch: Launch,
    effort: Effort,
    advance: &dyn Fn(usize),
) -> Generated {
    let launch = need_two_vectors(faults).then_some(launch);
    let graph = &Graph::new(netlist, launch);
    let leaders = leaders(faults);
    let distinct = (0..faults.len()).filter(|&fault| leaders[fault] == fault);
    let classes = classify(graph, faults, distinct.collect(), effort);
    let (mut testable, mut is_untestable) = (Vec::new(), vec![false; faults.len()]);
    for (fault, finding) in &classes.findings {
        match finding {
            Finding::Testable(_) => testable.push(*fault),
            Finding::Untestable => is_untestable[*fault] = true,
            Finding::Aborted => {}
        }
    }
    advance(faults.len() - testable.len());

    let packed = pack::pack(graph, faults, &classes, effort.seed, advance);
    let packed = cover::thin(graph, faults, &testable, &packed);
    let listed = cover::among_all(netlist, graph, faults, &testable);
    let set = listed
        .filter(|listed| listed.rows.len() <= packed.rows.len())
        .unwrap_or(packed);
    let patterns = patterns(netlist, graph, &set.rows, launch.is_some());

    // A fault counts as detected only when the patterns, as they will be written, are seen to detect it.
    let mut statuses = Trial::new(netlist, faults, &patterns).statuses(faults);
    for (status, leader) in statuses.iter_mut().zip(leaders) {
        if *status == Status::Undetected {
            *status = if is_untestable[leader] {
                Status::Untestable
            } else {
                Status::Aborted
            };
        }
    }
    Generated {
        patterns,
        statuses,
        is_smallest: set.is_smallest,
    }
}

/// For each fault, the first that acts the same at the same place. Many defects of a cell do.
fn leaders(faults: &[Fault]) -> Vec<usize> {
    let mut firsts = HashMap::new();
    let leader = |(place, fault): (usize, &Fault)| {
        let behaviour = &fault.behaviour;
        let key = (
            Arc::as_ptr(&fault.place),
            Arc::as_ptr(&behaviour.alternatives),
            behaviour.is_incomplete,
        );
        *firsts.entry(key).or_insert(place)
    };
    faults.iter().enumerate().map(leader).collect()
}

pub(super) fn patterns(
    netlist: &Netlist,
    graph: &Graph,
    rows: &[Vec<bool>],
    has_two_vectors: bool,
) -> Vec<Pattern> {
    let mut patterns = Vec::new();
    for block in cover::blocks(graph, rows) {
        for lane in 0..(rows.len() - patterns.len()).min(Bits::LANES) {
            let value = |literal| block.value(literal).has(lane);
            let vector = |vector| {
                netlist
                    .controlled()
                    .map(|port| value(graph.net(vector, port.net)))
                    .collect()
            };
            patterns.push(Pattern {
                first: has_two_vectors.then(|| vector(Vector::First)),
                last: vector(Vector::Last),
                expected: graph
                    .observed
                    .iter()
                    .map(|&output| Some(value(output)))
                    .collect(),
            });
        }
    }
    patterns
}
