//! A netlist to its graph.

use super::{Graph, Lists, Literal, Node, Operation};
use crate::logic::netlist::{Expression, Netlist};
use crate::logic::patterns::Launch;

/// A wider gate becomes a tree of nodes with `BRANCHES` inputs, since each change of an input reads all the others.
const WIDEST_NODE: usize = 64;
const BRANCHES: usize = 8;

impl Graph {
    /// `launch` is `None` for tests of one vector. The free nodes are the values that the last vector
    /// may choose, in the order of `Netlist::controlled`, and then all of the first's.
    pub fn new(netlist: &Netlist, launch: Option<Launch>) -> Self {
        let (inputs, controlled) = (netlist.inputs.len(), netlist.controlled().count());
        let chosen = match launch {
            None | Some(Launch::Independent) => controlled,
            Some(Launch::Capture) => inputs,
            Some(Launch::Shift) => controlled.min(inputs + 1),
        };
        let free = chosen + launch.map_or(0, |_| controlled);
        let mut builder = Builder {
            netlist,
            sinks: netlist.sink_counts(),
            operations: vec![Operation::Free; free],
            inputs: Lists {
                starts: vec![0; free + 1],
                items: Vec::new(),
            },
        };
        let free_node = |index| Node::new(index).is(true);
        let before: Vec<_> = (chosen..free).map(free_node).collect();
        let first = launch.map(|_| builder.copy(&before));
        let mut after: Vec<_> = (0..chosen).map(free_node).collect();
        for place in chosen..controlled {
            let source = match (&first, launch) {
                (Some(first), Some(Launch::Capture)) => {
                    first[netlist.flip_flops[place - inputs].data.net.index()]
                }
                _ => before[place - 1],
            };
            after.push(builder.add(Operation::And, &[source]));
        }
        let last = builder.copy(&after);
        let observed = netlist.observed().map(|port| {
            let net = port.net.index();
            builder.branch(last[net], builder.sinks[net] == 1)
        });
        let observed = observed.collect();
        builder.finish(
            free,
            [first.unwrap_or_else(|| last.clone()), last],
            observed,
        )
    }
}

struct Builder<'a> {
    netlist: &'a Netlist,
    sinks: Vec<usize>,
    operations: Vec<Operation>,
    inputs: Lists<Literal>,
}

impl Builder<'_> {
    fn add(&mut self, operation: Operation, inputs: &[Literal]) -> Literal {
        self.operations.push(operation);
        self.inputs.items.extend(inputs);
        self.inputs.starts.push(self.inputs.items.len() as u32);
        Node::new(self.operations.len() - 1).is(true)
    }

    /// A copy of a signal that can be made wrong by itself. The only reader of one needs no node for that.
    fn branch(&mut self, source: Literal, is_alone: bool) -> Literal {
        if is_alone {
            source
        } else {
            self.add(Operation::And, &[source])
        }
    }

    /// The logic once more. Gives each net's literal.
    fn copy(&mut self, controlled: &[Literal]) -> Vec<Literal> {
        let netlist = self.netlist;
        let mut nets = vec![Node::new(0).is(true); netlist.names.len()];
        for (port, &literal) in netlist.controlled().zip(controlled) {
            nets[port.net.index()] = literal;
        }
        for &(net, value) in &netlist.constants {
            nets[net.index()] = self.add(Operation::And, &[]).is(value);
        }
        for gate in &netlist.gates {
            let pins: Vec<_> = gate.inputs.iter().map(|net| nets[net.index()]).collect();
            for (output, net) in gate.cell.outputs.iter().zip(&gate.outputs) {
                let known = self.operations.len();
                let mut literal = self.lower(&output.function, &pins);
                if literal.node().index() < known {
                    let is_alone = gate.outputs.len() == 1
                        && gate.inputs.iter().all(|net| self.sinks[net.index()] == 1);
                    literal = self.branch(literal, is_alone);
                }
                nets[net.index()] = literal;
            }
        }
        nets
    }

    fn lower(&mut self, expression: &Expression, pins: &[Literal]) -> Literal {
        let (operation, terms, is_plain) = match expression {
            Expression::Constant(value) => return self.add(Operation::And, &[]).is(*value),
            Expression::Input(pin) => return pins[*pin],
            Expression::Not(inner) => return !self.lower(inner, pins),
            Expression::And(terms) => (Operation::And, terms, true),
            Expression::Or(terms) => (Operation::And, terms, false),
            Expression::Xor(terms) => (Operation::Xor, terms, true),
        };
        let inputs = terms.iter().map(|term| self.lower(term, pins).is(is_plain));
        let mut inputs: Vec<_> = inputs.collect();
        while inputs.len() > WIDEST_NODE {
            let parts = inputs.chunks(BRANCHES);
            inputs = parts.map(|part| self.join(operation, part)).collect();
        }
        self.join(operation, &inputs).is(is_plain)
    }

    fn join(&mut self, operation: Operation, inputs: &[Literal]) -> Literal {
        match operation {
            // In pairs, since the clauses of a wider one grow with a power of its width.
            Operation::Xor if !inputs.is_empty() => inputs[1..]
                .iter()
                .fold(inputs[0], |sum, &next| self.add(operation, &[sum, next])),
            Operation::Xor => !self.add(Operation::And, &[]),
            _ => self.add(operation, inputs),
        }
    }

    fn finish(self, free: usize, nets: [Vec<Literal>; 2], observed: Vec<Literal>) -> Graph {
        let nodes = || (0..self.operations.len()).map(Node::new);
        let edges = nodes().flat_map(|node| {
            let inputs = self.inputs.of(node).iter();
            inputs.map(move |input| (input.node(), node))
        });
        let mut edges: Vec<_> = edges.collect();
        edges.sort_unstable();
        let start = |node| edges.partition_point(|edge| edge.0.index() < node) as u32;
        let readers = Lists {
            starts: (0..=self.operations.len()).map(start).collect(),
            items: edges.iter().map(|edge| edge.1).collect(),
        };
        let mut stems: Vec<_> = nodes().collect();
        for node in nodes().rev() {
            if let [reader] = readers.of(node) {
                stems[node.index()] = stems[reader.index()];
            }
        }
        let mut observations = vec![None; stems.len()];
        for (literal, place) in observed.iter().zip(0..) {
            observations[literal.node().index()] = Some(place);
        }
        Graph {
            free,
            operations: self.operations,
            inputs: self.inputs,
            readers,
            nets,
            observed,
            observations,
            stems,
        }
    }
}
