//! What some of the free nodes imply for all others, with and without a fault, and the way back.

use super::scope::Scope;
use crate::logic::agenda::Agenda;
use crate::logic::graph::{Graph, Literal, Node, Operation};

/// A node in the good circuit and in the faulty one: 0, 1 or unknown in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Good = 0,
    Faulty = 2,
}

impl Pair {
    // Two bits for each side: the lower is set for 1, and the higher for 0.
    const UNKNOWN: Self = Self(0);
    const ONES: u8 = 0b0101;
    const ZEROS: u8 = 0b1010;

    #[inline]
    fn inverted(self) -> Self {
        Self((self.0 & Self::ONES) << 1 | (self.0 & Self::ZEROS) >> 1)
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        Self(self.0 & other.0 & Self::ONES | (self.0 | other.0) & Self::ZEROS)
    }

    #[inline]
    fn xor(self, other: Self) -> Self {
        let [same, different] = [other, other.inverted()].map(|other| self.0 & other.0);
        Self((different | different >> 1) & Self::ONES | (same | same << 1) & Self::ZEROS)
    }

    /// With the opposite of its good value in the faulty circuit.
    #[inline]
    fn made_wrong(self) -> Self {
        Self(self.0 & 0b11 | (self.inverted().0 & 0b11) << 2)
    }

    #[inline]
    pub fn on(self, side: Side) -> Option<bool> {
        let bits = self.0 >> side as u8 & 0b11;
        (bits != 0).then_some(bits == 1)
    }

    #[inline]
    pub fn differs(self) -> bool {
        matches!(self.0, 0b1001 | 0b0110)
    }

    #[inline]
    pub fn agrees(self) -> bool {
        matches!(self.0, Self::ONES | Self::ZEROS)
    }

    #[inline]
    pub fn is_open(self) -> bool {
        self.0.count_ones() < 2
    }
}

pub struct Values<'a> {
    graph: &'a Graph,
    /// Values are implied only here.
    pub scope: Scope<'a>,
    pairs: Vec<Pair>,
    /// Every change, with the value before it.
    trail: Vec<(Node, Pair)>,
    agenda: Agenda,
    /// The nodes that the fault inverts.
    wrong: Vec<Node>,
    /// Outputs that have differed since the fault was put in.
    shown: Vec<Node>,
    /// Evaluations so far, which measure effort the same way on every machine.
    pub work: usize,
}

impl<'a> Values<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let mut values = Self {
            graph,
            scope: Scope::whole(graph),
            pairs: vec![Pair::UNKNOWN; graph.size()],
            trail: Vec::new(),
            agenda: Agenda::new(graph.size()),
            wrong: Vec::new(),
            shown: Vec::new(),
            work: 0,
        };
        // Constants.
        for node in graph.nodes().skip(graph.free) {
            values.pairs[node.index()] = values.evaluate(node);
        }
        values
    }

    #[inline]
    pub fn of(&self, literal: Literal) -> Pair {
        let pair = self.pairs[literal.node().index()];
        if literal.is_inverted() {
            pair.inverted()
        } else {
            pair
        }
    }

    #[inline]
    pub fn at(&self, node: Node) -> Pair {
        self.pairs[node.index()]
    }

    #[inline]
    pub fn good(&self, literal: Literal) -> Option<bool> {
        self.of(literal).on(Side::Good)
    }

    pub fn wrong(&self) -> &[Node] {
        &self.wrong
    }

    /// An output that differs.
    pub fn showing(&self) -> Option<Node> {
        self.shown
            .iter()
            .copied()
            .find(|&node| self.at(node).differs())
    }

    /// A point to come back to.
    pub fn now(&self) -> usize {
        self.trail.len()
    }

    pub fn changed_since(&self, point: usize) -> impl Iterator<Item = Node> {
        self.trail[point..].iter().map(|change| change.0)
    }

    pub fn go_back(&mut self, point: usize) {
        for (node, pair) in self.trail.drain(point..).rev() {
            self.pairs[node.index()] = pair;
        }
    }

    pub fn put_fault(&mut self, wrong: impl Iterator<Item = Node>) {
        self.wrong.extend(wrong);
        for place in 0..self.wrong.len() {
            let node = self.wrong[place];
            self.change(node, self.at(node));
        }
        self.settle();
    }

    /// `point` is from before the fault was put in.
    pub fn remove_fault(&mut self, point: usize) {
        self.go_back(point);
        self.wrong.clear();
        self.shown.clear();
    }

    /// Makes literals of free nodes true.
    pub fn assign(&mut self, literals: &[Literal]) {
        for literal in literals {
            let bits = if literal.is_inverted() {
                Pair::ZEROS
            } else {
                Pair::ONES
            };
            self.change(literal.node(), Pair(bits));
        }
        self.settle();
    }

    fn settle(&mut self) {
        while let Some(node) = self.agenda.take() {
            self.work += 1;
            self.change(node, self.evaluate(node));
        }
    }

    #[inline]
    fn evaluate(&self, node: Node) -> Pair {
        let inputs = self.graph.inputs(node).iter().map(|&input| self.of(input));
        match self.graph.operation(node) {
            Operation::Xor => inputs.fold(Pair(Pair::ZEROS), Pair::xor),
            _ => inputs.fold(Pair(Pair::ONES), Pair::and),
        }
    }

    #[inline]
    fn change(&mut self, node: Node, mut pair: Pair) {
        if self.wrong.contains(&node) {
            pair = pair.made_wrong();
        }
        let old = std::mem::replace(&mut self.pairs[node.index()], pair);
        if pair != old {
            self.trail.push((node, old));
            self.agenda.add(self.scope.readers(node));
            if pair.differs() && self.graph.observation(node).is_some() {
                self.shown.push(node);
            }
        }
    }
}
