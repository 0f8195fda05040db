//! Clauses for part of a graph, after Larrabee (1992), to which more can be added between questions.
//!
//! They hold a faulty copy of the nodes that some inverted ones can reach, for each a variable that says that it
//! lies on a path of differences to an output, and the good circuit behind every node that is named.

use std::collections::{BTreeMap, HashMap};

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

use super::testability::Testability;
use crate::logic::graph::{Graph, Literal, Node, Operation};

/// Nodes that are inverted together, and one that must not change with them.
#[derive(Default, PartialEq)]
pub struct Inversion {
    pub nodes: Vec<Node>,
    pub steady: Option<Node>,
}

/// Counts conflicts, not time, so that every machine gives the same answer.
#[derive(Default)]
struct Patience {
    conflicts_left: u64,
}

impl Callbacks for Patience {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts_left = self.conflicts_left.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0
    }
}

pub struct Formula<'a> {
    graph: &'a Graph,
    testability: &'a Testability,
    inversion: Inversion,
    solver: Solver<Patience>,
    clause: Vec<Lit>,
    /// By node: its variable in the good circuit, if it is named.
    good: Vec<Option<Lit>>,
    named: Vec<Node>,
    /// So many of those have their clauses.
    defined: usize,
    faulty: HashMap<Node, Lit>,
    /// The nodes that are reached but not yet copied, with their variables for the path. A path may end at any.
    front: BTreeMap<Node, Lit>,
}

impl<'a> Formula<'a> {
    pub fn new(graph: &'a Graph, testability: &'a Testability) -> Self {
        Self {
            graph,
            testability,
            inversion: Inversion::default(),
            solver: Solver::new(SolverOpts::default(), Patience::default()),
            clause: Vec::new(),
            good: vec![None; graph.size()],
            named: Vec::new(),
            defined: 0,
            faulty: HashMap::new(),
            front: BTreeMap::new(),
        }
    }

    /// Drops every clause, and requires a path from one of these nodes, if there are any.
    pub fn start(&mut self, inversion: Inversion) {
        for node in self.named.drain(..) {
            self.good[node.index()] = None;
        }
        self.solver = Solver::new(SolverOpts::default(), Patience::default());
        (self.defined, self.faulty) = (0, HashMap::new());
        self.front.clear();
        let starts: Vec<_> = inversion
            .nodes
            .iter()
            .map(|&node| self.reach(node))
            .collect();
        if !starts.is_empty() {
            self.require(starts);
        }
        if let Some(node) = inversion.steady {
            self.good(node.is(true));
        }
        self.inversion = inversion;
    }

    pub fn inversion(&self) -> &Inversion {
        &self.inversion
    }

    pub fn variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn require(&mut self, any: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(any);
        // If this makes the formula false, solving it says so.
        self.solver.add_clause_reuse(&mut self.clause);
    }

    pub fn good(&mut self, literal: Literal) -> Lit {
        let node = literal.node();
        let variable = self.good[node.index()].unwrap_or_else(|| {
            self.named.push(node);
            self.variable()
        });
        self.good[node.index()] = Some(variable);
        signed(variable, literal)
    }

    /// Copies nodes in their order until the faulty circuit has `most`. Tells whether that is all of it.
    pub fn spread(&mut self, most: usize) -> bool {
        while self.faulty.len() < most
            && let Some((node, carries)) = self.front.pop_first()
        {
            self.copy(node, carries);
        }
        self.front.is_empty()
    }

    /// Whether it has a solution; `None` if the conflicts ran out.
    pub fn solve(&mut self, assumed: &[Lit], conflicts_left: &mut u64) -> Option<bool> {
        self.define_good();
        self.solver.cb_mut().conflicts_left = *conflicts_left;
        let result = self.solver.solve_limited(assumed);
        *conflicts_left = self.solver.cb().conflicts_left;
        (result == lbool::TRUE || result == lbool::FALSE).then_some(result == lbool::TRUE)
    }

    /// The free nodes that are named, as the last solution has them.
    pub fn solution(&self) -> Vec<Literal> {
        let is_free = |node: &&Node| node.index() < self.graph.free;
        let value = |node: &Node| {
            let variable = self.good[node.index()]?;
            Some(node.is(self.solver.value_lit(variable) == lbool::TRUE))
        };
        self.named
            .iter()
            .filter(is_free)
            .filter_map(value)
            .collect()
    }

    /// Gives the variable that puts it on the path.
    fn reach(&mut self, node: Node) -> Lit {
        let known = self.front.get(&node).copied();
        let carries = known.unwrap_or_else(|| self.variable());
        self.front.insert(node, carries);
        carries
    }

    fn copy(&mut self, node: Node, carries: Lit) {
        let (graph, testability) = (self.graph, self.testability);
        let (faulty, good) = (self.variable(), self.good(node.is(true)));
        if self.inversion.nodes.contains(&node) {
            self.define(faulty, Operation::And, &[!good]);
        } else {
            let input = |&input: &Literal| match self.faulty.get(&input.node()) {
                Some(&faulty) => signed(faulty, input),
                None => self.good(input),
            };
            let inputs: Vec<_> = graph.inputs(node).iter().map(input).collect();
            self.define(faulty, graph.operation(node), &inputs);
        }
        self.faulty.insert(node, faulty);
        if self.inversion.steady == Some(node) {
            self.define(faulty, Operation::And, &[good]);
        }
        self.require([!carries, good, faulty]);
        self.require([!carries, !good, !faulty]);
        if graph.observation(node).is_none() {
            let exits = testability.exits(node).iter();
            let exits: Vec<_> = exits.map(|&exit| self.reach(exit)).collect();
            self.require(exits.into_iter().chain([!carries]));
        }
        // The steady node need not lead to an output.
        if self.inversion.steady.is_some() {
            for &reader in graph.readers(node) {
                self.reach(reader);
            }
        }
    }

    /// The clauses of every node that has been named, and of all behind them.
    fn define_good(&mut self) {
        let (graph, mut inputs) = (self.graph, Vec::new());
        while let Some(&node) = self.named.get(self.defined) {
            inputs.clear();
            inputs.extend(graph.inputs(node).iter().map(|&input| self.good(input)));
            let output = self.good(node.is(true));
            self.define(output, graph.operation(node), &inputs);
            self.defined += 1;
        }
    }

    fn define(&mut self, output: Lit, operation: Operation, inputs: &[Lit]) {
        match (operation, inputs) {
            (Operation::Free, _) => {}
            (Operation::Xor, &[a, b]) => {
                for any in [
                    [!output, a, b],
                    [!output, !a, !b],
                    [output, !a, b],
                    [output, a, !b],
                ] {
                    self.require(any);
                }
            }
            _ => {
                inputs
                    .iter()
                    .for_each(|&input| self.require([!output, input]));
                self.require(inputs.iter().map(|&input| !input).chain([output]));
            }
        }
    }
}

fn signed(variable: Lit, literal: Literal) -> Lit {
    if literal.is_inverted() {
        !variable
    } else {
        variable
    }
}
