//! Finds a test for each fault, or proves that there is none: random patterns first, then a search for each fault left.

use fastrand::Rng;
use rayon::prelude::*;

use super::Effort;
use super::cube::Cube;
use super::sat::{Answer, Prover};
use super::testability::Testability;
use crate::logic::faults::Fault;
use crate::logic::graph::{Graph, Literal, Node};
use crate::logic::simulate::{Bits, Block};

const MOST_RANDOM_BLOCKS: usize = 32;
/// Random patterns end with a block that detects less than this share of the faults left.
const WORTHWHILE_SHARE: f64 = 0.02;
const BACKTRACKS: usize = 16;
/// Once the solver holds the formula of a region, it is quicker than a long search.
const BACKTRACKS_WITH_FORMULA: usize = 1;
/// The faults that share a scope and formulas. A batch ends with a region, unless that makes it too long for one thread.
const SHORTEST_BATCH: usize = 16;
const LONGEST_BATCH: usize = 256;

pub enum Finding {
    Testable(Witness),
    Untestable,
    Aborted,
}

pub enum Witness {
    /// One of the random patterns, and about what share of them detect the fault.
    Random { pattern: usize, chance: f32 },
    /// Only the free nodes that matter.
    Found(Box<[Literal]>),
}

pub struct Classes {
    /// By the fault's place, in order.
    pub findings: Vec<(usize, Finding)>,
    pub(super) testability: Testability,
    /// The free nodes of each block of random patterns.
    random: Vec<Vec<Bits>>,
}

impl Classes {
    pub(super) fn random_pattern(&self, pattern: usize) -> Vec<Literal> {
        let free = self.random[pattern / Bits::LANES].iter().enumerate();
        free.map(|(node, bits)| Node::new(node).is(bits.has(pattern % Bits::LANES)))
            .collect()
    }
}

pub fn classify(graph: &Graph, faults: &[Fault], chosen: Vec<usize>, effort: Effort) -> Classes {
    let mut classes = Classes {
        findings: Vec::new(),
        testability: Testability::of(graph),
        random: Vec::new(),
    };
    let mut open = graph.by_region(faults, chosen);
    let random = &mut Rng::with_seed(effort.seed);
    for number in 0..MOST_RANDOM_BLOCKS {
        let free: Vec<_> = (0..graph.free).map(|_| Bits::random(random)).collect();
        let mut detections = Block::new(graph, free.clone(), Bits::LANES)
            .detections(faults, &open)
            .into_iter();
        classes.random.push(free);
        let before = open.len();
        open.retain(|&fault| {
            let lanes = detections.next().unwrap_or_default();
            let witness = lanes.lanes().next().map(|lane| Witness::Random {
                pattern: number * Bits::LANES + lane,
                chance: lanes.count() as f32 / ((number + 1) * Bits::LANES) as f32,
            });
            classes
                .findings
                .extend(witness.map(|witness| (fault, Finding::Testable(witness))));
            !lanes.any()
        });
        if (before - open.len()) as f64 <= WORTHWHILE_SHARE * before as f64 {
            break;
        }
    }

    let testability = &classes.testability;
    let tools = || {
        (
            Cube::new(graph, testability),
            Prover::new(graph, testability),
        )
    };
    let search_batch = |(cube, prover): &mut (Cube, Prover), batch: &[usize]| {
        cube.values
            .scope
            .narrow(batch.iter().map(|&fault| &faults[fault]));
        prover.forget();
        let finding = |&fault: &usize| (fault, search(&faults[fault], cube, prover, effort));
        batch.iter().map(finding).collect::<Vec<_>>()
    };
    let batches = batches(graph, faults, &open).into_par_iter();
    let searched = batches.map_init(tools, search_batch).flatten_iter();
    classes.findings.par_extend(searched);
    classes.findings.sort_by_key(|&(fault, _)| fault);
    classes
}

/// By the SAT solver alone. It looks only at what lies behind a condition, which is quicker where much lies ahead.
pub fn solve_each(graph: &Graph, faults: &[Fault], conflicts: u64) -> Vec<Answer> {
    let testability = &Testability::of(graph);
    let solve = |prover: &mut Prover, fault| {
        prover.forget();
        prover.solve(fault, conflicts)
    };
    let prover = || Prover::new(graph, testability);
    faults.par_iter().map_init(prover, solve).collect()
}

/// They depend on the faults alone, so that the findings are the same for any thread count.
fn batches<'o>(graph: &Graph, faults: &[Fault], open: &'o [usize]) -> Vec<&'o [usize]> {
    let region = |place: usize| graph.region(&faults[open[place]]);
    let (mut batches, mut start) = (Vec::new(), 0);
    for end in 1..=open.len() {
        let ends_region = || region(end).is_none() || region(end) != region(end - 1);
        let length = end - start;
        if end == open.len() || length == LONGEST_BATCH || length >= SHORTEST_BATCH && ends_region()
        {
            batches.push(&open[start..end]);
            start = end;
        }
    }
    batches
}

fn search(fault: &Fault, cube: &mut Cube, prover: &mut Prover, effort: Effort) -> Finding {
    let backtracks = match prover.is_ready_for(fault) {
        true => BACKTRACKS_WITH_FORMULA,
        false => BACKTRACKS,
    };
    cube.clear();
    let is_found = cube.extend(fault, backtracks)
        || match prover.solve(fault, effort.conflicts) {
            Answer::Test(test) => cube.adopt([fault], &test),
            Answer::NoTest if !fault.behaviour.is_incomplete => return Finding::Untestable,
            Answer::NoTest | Answer::GaveUp => false,
        };
    if is_found {
        Finding::Testable(Witness::Found(cube.literals().into()))
    } else {
        Finding::Aborted
    }
}
