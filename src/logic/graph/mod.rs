//! A netlist as a graph of AND and XOR nodes, with a copy of its logic for each vector of a test.
//!
//! So a two-vector test is one assignment of the free nodes, whatever its launch, and neither the simulator
//! nor the generator knows of time. Only nodes of the last vector are ever made wrong.

mod lower;

use std::ops::Not;

use super::faults::{Alternative, Fault, Line, Term, Vector};
use super::netlist::NetId;

/// Each comes after those that drive it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(u32);

/// A node or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// A pattern sets it.
    Free,
    /// True if it has no inputs.
    And,
    Xor,
}

pub struct Graph {
    /// The free nodes come first.
    pub free: usize,
    operations: Vec<Operation>,
    inputs: Lists<Literal>,
    /// A node that reads another twice is listed twice.
    readers: Lists<Node>,
    /// By net, under the first vector and the last. With one vector they are the same.
    nets: [Vec<Literal>; 2],
    /// By `Netlist::observed`. Each is a node of its own, which nothing reads.
    pub observed: Vec<Literal>,
    /// By node: its place among the observed.
    observations: Vec<Option<u32>>,
    /// By node: where its only path forward forks or ends.
    stems: Vec<Node>,
}

/// A list for each node, in one allocation.
struct Lists<T> {
    /// One more than there are nodes.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Lists<T> {
    #[inline]
    fn of(&self, node: Node) -> &[T] {
        &self.items[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}

impl Node {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// True when the node has the value.
    pub fn is(self, value: bool) -> Literal {
        Literal(self.0 << 1 | u32::from(!value))
    }
}

impl Literal {
    pub fn node(self) -> Node {
        Node(self.0 >> 1)
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    /// True when this one has the value.
    pub fn is(self, value: bool) -> Self {
        Self(self.0 ^ u32::from(!value))
    }

    /// Its place in a table with two entries for each node.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.is(false)
    }
}

impl Graph {
    pub fn size(&self) -> usize {
        self.operations.len()
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator + use<> {
        (0..self.size()).map(Node::new)
    }

    #[inline]
    pub fn operation(&self, node: Node) -> Operation {
        self.operations[node.index()]
    }

    #[inline]
    pub fn inputs(&self, node: Node) -> &[Literal] {
        self.inputs.of(node)
    }

    #[inline]
    pub fn readers(&self, node: Node) -> &[Node] {
        self.readers.of(node)
    }

    /// Its place in `Netlist::observed`.
    #[inline]
    pub fn observation(&self, node: Node) -> Option<usize> {
        self.observations[node.index()].map(|place| place as usize)
    }

    pub fn stem(&self, node: Node) -> Node {
        self.stems[node.index()]
    }

    pub fn net(&self, vector: Vector, net: NetId) -> Literal {
        self.nets[vector as usize][net.index()]
    }

    /// What must be true for an alternative to hold.
    pub fn condition(
        &self,
        fault: &Fault,
        alternative: &Alternative,
    ) -> impl Iterator<Item = Literal> {
        let terms = alternative.condition.iter();
        terms.map(|term| self.term(fault, term))
    }

    #[inline]
    pub fn term(&self, fault: &Fault, term: &Term) -> Literal {
        self.net(term.vector, fault.place.nets[term.net])
            .is(term.value)
    }

    /// The nodes that it then inverts. None of them drives another.
    pub fn wrong(&self, fault: &Fault, alternative: &Alternative) -> impl Iterator<Item = Node> {
        let lines = alternative.wrong.iter();
        lines.map(|&output| match fault.place.outputs[output] {
            Line::Net(net) => self.net(Vector::Last, net).node(),
            Line::Observed(place) => self.observed[place].node(),
        })
    }

    pub fn steady(&self, fault: &Fault, alternative: &Alternative) -> Option<Node> {
        let net = fault.place.nets[alternative.steady?];
        Some(self.net(Vector::Last, net).node())
    }

    /// Faults of one region are quickest to simulate together.
    pub fn region(&self, fault: &Fault) -> Option<Node> {
        let first = self.wrong(fault, fault.alternatives().first()?).next()?;
        Some(self.stem(first))
    }

    /// The places of the faults, region by region.
    pub fn by_region(
        &self,
        faults: &[Fault],
        chosen: impl IntoIterator<Item = usize>,
    ) -> Vec<usize> {
        let mut order: Vec<_> = chosen.into_iter().collect();
        order.sort_by_cached_key(|&fault| self.region(&faults[fault]));
        order
    }
}
