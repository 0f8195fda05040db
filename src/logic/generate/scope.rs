//! The part of a graph that can matter to some faults: all that they can reach, and all behind that.
//!
//! A search that implies values only there finds the same tests. It is spared the rest of the fan-out of a reset or
//! an enable, which grows with the circuit.

use std::ops::Range;

use super::marks::Marks;
use crate::logic::faults::Fault;
use crate::logic::graph::{Graph, Node};

pub struct Scope<'a> {
    graph: &'a Graph,
    /// By node inside: where its readers inside are listed.
    spans: Vec<Range<u32>>,
    readers: Vec<Node>,
    inside: Marks,
}

impl<'a> Scope<'a> {
    pub fn whole(graph: &'a Graph) -> Self {
        let mut scope = Self {
            graph,
            spans: vec![0..0; graph.size()],
            readers: Vec::new(),
            inside: Marks::new(graph.size()),
        };
        scope.list_readers(&Vec::from_iter(graph.nodes()));
        scope
    }

    /// Takes time for the nodes inside alone.
    pub fn narrow<'f>(&mut self, faults: impl Iterator<Item = &'f Fault>) {
        let graph = self.graph;
        let (mut wrong, mut read) = (Vec::new(), Vec::new());
        for fault in faults {
            for alternative in fault.alternatives() {
                wrong.extend(graph.wrong(fault, alternative));
                read.extend(graph.condition(fault, alternative).map(|term| term.node()));
                read.extend(graph.steady(fault, alternative));
            }
        }
        self.inside.clear();
        let mut is_new = |node: &Node| self.inside.mark(node.index());
        let (mut nodes, mut done) = (wrong, 0);
        nodes.retain(&mut is_new);
        while let Some(&node) = nodes.get(done) {
            nodes.extend(graph.readers(node).iter().copied().filter(&mut is_new));
            done += 1;
        }
        nodes.extend(read.into_iter().filter(&mut is_new));
        done = 0;
        while let Some(&node) = nodes.get(done) {
            let inputs = graph.inputs(node).iter().map(|input| input.node());
            nodes.extend(inputs.filter(&mut is_new));
            done += 1;
        }
        self.list_readers(&nodes);
    }

    /// Of a node inside.
    #[inline]
    pub fn readers(&self, node: Node) -> &[Node] {
        let span = &self.spans[node.index()];
        &self.readers[span.start as usize..span.end as usize]
    }

    /// `nodes` holds the inputs of each.
    fn list_readers(&mut self, nodes: &[Node]) {
        let mut end = 0;
        for &node in nodes {
            self.spans[node.index()] = end..end;
            end += self.graph.readers(node).len() as u32;
        }
        // Each has room for all its readers, but only the room that is used is touched.
        let room = self.readers.len().max(end as usize);
        self.readers.resize(room, Node::new(0));
        for &reader in nodes {
            for input in self.graph.inputs(reader) {
                let span = &mut self.spans[input.node().index()];
                self.readers[span.end as usize] = reader;
                span.end += 1;
            }
        }
    }
}
