//! A quick search for more free nodes that make a cube detect one more fault: Goel's PODEM.
//!
//! It gives up early and proves nothing. What it cannot test in an empty cube goes to the SAT solver.

use super::cube::Cube;
use super::values::Side;
use crate::logic::faults::{Alternative, Fault, Term};
use crate::logic::graph::{Literal, Node, Operation};

/// Of a fault's alternatives that are still possible, this many are tried.
const MOST_ALTERNATIVES: usize = 4;
/// A step looks at this many terms of a condition, since a wide gate's would otherwise take the square of its width.
const TERMS_IN_VIEW: usize = 64;

enum Step {
    Done,
    /// This should become true next.
    Aim(Literal),
    Blocked,
}

struct Decision {
    literal: Literal,
    before: usize,
    is_reversed: bool,
}

impl Cube<'_> {
    /// Leaves the cube as it was if it fails.
    pub fn extend(&mut self, fault: &Fault, backtracks: usize) -> bool {
        let (graph, mut tried) = (self.graph, 0);
        for alternative in fault.alternatives() {
            self.values.work += 1;
            let is_false = |term| self.values.good(term) == Some(false);
            if alternative.steady.is_some() || graph.condition(fault, alternative).any(is_false) {
                continue;
            }
            let start = self.values.now();
            self.values.put_fault(graph.wrong(fault, alternative));
            if self.search(fault, alternative, backtracks) {
                let literals = self.relied_on(fault, alternative);
                self.values.remove_fault(start);
                return self.merge(&literals);
            }
            self.values.remove_fault(start);
            tried += 1;
            if tried == MOST_ALTERNATIVES {
                break;
            }
        }
        false
    }

    fn search(&mut self, fault: &Fault, alternative: &Alternative, mut backtracks: usize) -> bool {
        let mut decisions: Vec<Decision> = Vec::new();
        let mut unmet = &alternative.condition[..];
        loop {
            while let [first, rest @ ..] = unmet
                && self.values.good(self.graph.term(fault, first)) == Some(true)
            {
                unmet = rest;
            }
            let (literal, is_reversed) = match self.next_step(fault, alternative, unmet) {
                Step::Done => return true,
                Step::Aim(aim) => match self.trace_back(aim) {
                    Some(literal) => (literal, false),
                    None => return false,
                },
                Step::Blocked => {
                    while decisions.pop_if(|last| last.is_reversed).is_some() {}
                    let Some(last) = decisions.pop().filter(|_| backtracks > 0) else {
                        return false;
                    };
                    backtracks -= 1;
                    self.values.go_back(last.before);
                    unmet = &alternative.condition;
                    (!last.literal, true)
                }
            };
            decisions.push(Decision {
                literal,
                before: self.values.now(),
                is_reversed,
            });
            self.values.assign(&[literal]);
        }
    }

    /// `unmet` is the condition from its first term that is not yet true.
    fn next_step(&mut self, fault: &Fault, alternative: &Alternative, unmet: &[Term]) -> Step {
        let cost = |literal| self.testability.cost(literal);
        let mut hardest = None;
        for term in unmet.iter().take(TERMS_IN_VIEW) {
            let term = self.graph.term(fault, term);
            match self.values.good(term) {
                Some(false) => return Step::Blocked,
                None if hardest.is_none_or(|hardest| cost(term) > cost(hardest)) => {
                    hardest = Some(term)
                }
                _ => {}
            }
        }
        if alternative.wrong.is_empty() || self.values.showing().is_some() {
            return hardest.map_or(Step::Done, Step::Aim);
        }
        match self.frontier() {
            Some(node) => Step::Aim(hardest.unwrap_or(node.is(true))),
            None => Step::Blocked,
        }
    }

    /// Where the difference stops, on the easiest path to an output that is still open.
    fn frontier(&mut self) -> Option<Node> {
        self.met.clear();
        self.path.clear();
        self.path
            .extend(self.values.wrong().iter().map(|&node| (node, None)));
        while let Some((node, frontier)) = self.path.pop() {
            let pair = self.values.at(node);
            if pair.agrees() || !self.met.mark(node.index()) {
                continue;
            }
            self.values.work += 1;
            let frontier = pair.is_open().then(|| frontier.unwrap_or(node));
            if self.graph.observation(node).is_some() {
                return frontier;
            }
            let exits = self.testability.exits(node).iter();
            self.path.extend(exits.map(|&exit| (exit, frontier)));
        }
        None
    }

    /// A value for a free node that helps to make the aim true.
    fn trace_back(&mut self, mut aim: Literal) -> Option<Literal> {
        let cost = |literal| self.testability.cost(literal);
        loop {
            self.values.work += 1;
            let inputs = self.graph.inputs(aim.node());
            let side = match self.values.good(aim) {
                None => Side::Good,
                Some(_) => Side::Faulty,
            };
            let value = |input: Literal| self.values.of(input).on(side);
            let mut open = inputs
                .iter()
                .copied()
                .filter(|&input| value(input).is_none());
            let by_cost = |one: &Literal, other: &Literal| cost(*one).total_cmp(&cost(*other));
            aim = match self.graph.operation(aim.node()) {
                Operation::Free => return Some(aim),
                Operation::And if aim.is_inverted() => open.map(|input| !input).min_by(by_cost)?,
                // All are needed, so a failure is best met early.
                Operation::And => open.max_by(by_cost)?,
                Operation::Xor => match inputs.iter().find_map(|&input| value(input)) {
                    Some(known) => open.next_back()?.is(known == aim.is_inverted()),
                    None => open.flat_map(|input| [input, !input]).min_by(by_cost)?,
                },
            };
        }
    }
}
