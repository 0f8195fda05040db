//! The complete search: a fault's tests are the solutions of a formula.
//!
//! A lone wrong node shows exactly if its path to the stem is open and the inverted stem shows. So the faults of a
//! region are questions to one formula, and each gains from what the solver learnt for those before.

use batsat::Lit;

use super::formula::{Formula, Inversion};
use super::testability::Testability;
use crate::logic::faults::{Alternative, Fault};
use crate::logic::graph::{Graph, Literal, Node, Operation};

/// Most untestable faults are blocked within this many nodes, and a formula that ends there is far smaller.
const NEARBY_NODES: usize = 16;

pub enum Answer {
    /// The free nodes that the formula speaks of.
    Test(Vec<Literal>),
    NoTest,
    GaveUp,
}

pub struct Prover<'a> {
    graph: &'a Graph,
    formula: Formula<'a>,
}

impl<'a> Prover<'a> {
    pub fn new(graph: &'a Graph, testability: &'a Testability) -> Self {
        Self {
            graph,
            formula: Formula::new(graph, testability),
        }
    }

    /// After this, answers do not depend on the faults before.
    pub fn forget(&mut self) {
        self.formula.start(Inversion::default());
    }

    /// Whether it holds the formula of this fault's region.
    pub fn is_ready_for(&self, fault: &Fault) -> bool {
        let stem = self.graph.region(fault);
        stem.is_some_and(|stem| self.formula.inversion().nodes == [stem])
    }

    pub fn solve(&mut self, fault: &Fault, conflicts: u64) -> Answer {
        let mut groups: Vec<Vec<&Alternative>> = Vec::new();
        for alternative in fault.alternatives() {
            let is_alike = |group: &&mut Vec<&Alternative>| {
                (&group[0].wrong, group[0].steady) == (&alternative.wrong, alternative.steady)
            };
            match groups.iter_mut().find(is_alike) {
                Some(group) => group.push(alternative),
                None => groups.push(vec![alternative]),
            }
        }
        let mut answer = Answer::NoTest;
        for group in groups {
            match self.solve_alike(fault, &group, conflicts) {
                Answer::NoTest => {}
                Answer::GaveUp => answer = Answer::GaveUp,
                test => return test,
            }
        }
        answer
    }

    /// For alternatives that differ only in their conditions.
    fn solve_alike(
        &mut self,
        fault: &Fault,
        alternatives: &[&Alternative],
        conflicts: u64,
    ) -> Answer {
        let (graph, formula) = (self.graph, &mut self.formula);
        let mut inversion = Inversion {
            nodes: graph.wrong(fault, alternatives[0]).collect(),
            steady: graph.steady(fault, alternatives[0]),
        };
        let mut sides = Vec::new();
        let is_shared = inversion.nodes.len() == 1 && inversion.steady.is_none();
        if is_shared {
            sides = sides_up_to_stem(graph, inversion.nodes[0]);
            inversion.nodes[0] = graph.stem(inversion.nodes[0]);
        }
        if !is_shared || *formula.inversion() != inversion {
            formula.start(inversion);
        }

        // In a shared formula, this fault's clauses hold only while it is asked for.
        let asked = is_shared.then(|| formula.variable());
        let unless = asked.map(|asked| !asked);
        let holds: Vec<_> = alternatives.iter().map(|_| formula.variable()).collect();
        formula.require(holds.iter().copied().chain(unless));
        for (alternative, &holds) in alternatives.iter().zip(&holds) {
            for term in graph.condition(fault, alternative) {
                let term = formula.good(term);
                formula.require([!holds, term]);
            }
        }
        for side in sides {
            let side = formula.good(side);
            formula.require(unless.into_iter().chain([side]));
        }
        let answer = ask(formula, asked.as_slice(), conflicts);
        for spent in asked.into_iter().chain(holds) {
            formula.require([!spent]);
        }
        answer
    }
}

fn ask(formula: &mut Formula, assumed: &[Lit], mut conflicts: u64) -> Answer {
    let mut most = NEARBY_NODES;
    loop {
        let is_whole = formula.spread(most);
        match formula.solve(assumed, &mut conflicts) {
            Some(true) if is_whole => return Answer::Test(formula.solution()),
            Some(true) => most = usize::MAX,
            Some(false) => return Answer::NoTest,
            None => return Answer::GaveUp,
        }
    }
}

/// What must be true for a change of the node to reach its stem.
fn sides_up_to_stem(graph: &Graph, mut node: Node) -> Vec<Literal> {
    let mut sides = Vec::new();
    while let &[reader] = graph.readers(node) {
        if graph.operation(reader) == Operation::And {
            let inputs = graph.inputs(reader).iter();
            sides.extend(inputs.filter(|input| input.node() != node));
        }
        node = reader;
    }
    sides
}
