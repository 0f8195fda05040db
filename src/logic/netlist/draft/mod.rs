//! A netlist as a reader meets it: wires in any order, of which several may be one net. `finish` checks it,
//! orders its gates, and sets the clocks aside.

mod controls;
mod finish;
mod order;

use std::sync::Arc;

pub use controls::supply_level;
pub use finish::Finished;

use super::cell::CellTypes;
use super::{CellType, Expression};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::Limit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct WireId(pub usize);

struct Wire {
    name: String,
    /// Where it is driven, or else where it first appears.
    place: Span,
    source: Source,
    /// The wire of the highest module that it reaches through ports, which holds the source. Often itself.
    outer: WireId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Undriven,
    Input,
    Constant(bool),
    /// It is another name of this one.
    Wire(WireId),
    /// By its place in `Draft::gates`.
    Gate(usize),
    FlipFlop,
}

pub struct DraftGate {
    /// Without one, it takes its output's.
    pub name: Option<String>,
    pub cell: Arc<CellType>,
    pub inputs: Vec<WireId>,
    pub outputs: Vec<WireId>,
    pub place: Span,
    /// Its function is only a stand-in, so it may serve nothing but clock pins.
    pub is_clock_gate: bool,
}

pub struct DraftFlipFlop {
    /// Without one, it takes its output's.
    pub name: Option<String>,
    pub output: WireId,
    pub data: WireId,
    pub clocks: Vec<WireId>,
    /// When it is set or cleared without a clock. Their inputs are wires.
    pub overrides: Vec<Expression>,
    pub place: Span,
}

#[derive(Default)]
pub struct Draft {
    wires: Vec<Wire>,
    gates: Vec<DraftGate>,
    flip_flops: Vec<DraftFlipFlop>,
    inputs: Vec<WireId>,
    pub outputs: Vec<WireId>,
    /// Supplies: each has its level, unless something other than an input drives it.
    pub levels: Vec<(WireId, bool)>,
    pub types: CellTypes,
    /// Wires, gates and terms. A few lines of hierarchy or replication can ask for any number.
    items: usize,
}

impl Draft {
    pub fn wire(&mut self, name: String, place: &Span) -> Result<WireId> {
        self.reserve(1 + name.len() / 32, place)?;
        let wire = WireId(self.wires.len());
        self.wires.push(Wire {
            name,
            place: place.clone(),
            source: Source::Undriven,
            outer: wire,
        });
        Ok(wire)
    }

    /// Counts wires, gates or terms that are about to be made.
    pub fn reserve(&mut self, items: usize, place: &Span) -> Result<()> {
        self.items = self.items.saturating_add(items);
        Limit::Gates
            .check(self.items, "gates and nets")
            .map_err(|error| error.at(place, "reached here"))
    }

    /// The wire that the next call of `wire` makes.
    pub fn next_wire(&self) -> WireId {
        WireId(self.wires.len())
    }

    fn outer(&self, wire: WireId) -> WireId {
        self.wires[wire.0].outer
    }

    pub fn name_of(&self, wire: WireId) -> &str {
        &self.wires[self.outer(wire).0].name
    }

    pub fn source_of(&self, wire: WireId) -> Source {
        self.wires[self.outer(wire).0].source
    }

    /// Makes a port, which nothing has used yet, the wire that it is connected to.
    pub fn connect(&mut self, port: WireId, outside: WireId) {
        self.wires[port.0].outer = self.outer(outside);
    }

    pub fn drive(&mut self, wire: WireId, source: Source, place: &Span) -> Result<()> {
        let outer = self.outer(wire);
        let wire = &mut self.wires[outer.0];
        if wire.source == source && matches!(source, Source::Wire(_) | Source::Constant(_)) {
            return Ok(());
        }
        if wire.source != Source::Undriven {
            let first = match wire.source {
                Source::Input => format!("it is an input, from {}", wire.place),
                _ => format!("the first is at {}", wire.place),
            };
            return Err(Diagnostic::new(format!("`{}` has two drivers", wire.name))
                .at(place, "the second")
                .hint(first));
        }
        wire.source = source;
        wire.place = place.clone();
        Ok(())
    }

    /// Its place among the inputs is settled by `list_input`.
    pub fn input(&mut self, wire: WireId, place: &Span) -> Result<()> {
        self.drive(wire, Source::Input, place)
    }

    pub fn list_input(&mut self, wire: WireId) {
        self.inputs.push(wire);
    }

    pub fn gate(&mut self, gate: DraftGate) -> Result<()> {
        // Each fault of a gate has a condition on each of its inputs, so they grow as the square.
        Limit::GateInputs
            .check(gate.inputs.len(), "inputs of one gate")
            .map_err(|error| {
                error
                    .at(&gate.place, "this gate")
                    .hint("split it into a tree of gates")
            })?;
        self.reserve(1 + gate.inputs.len() / 8, &gate.place)?;
        for &output in &gate.outputs {
            self.drive(output, Source::Gate(self.gates.len()), &gate.place)?;
        }
        self.gates.push(gate);
        Ok(())
    }

    pub fn flip_flop(&mut self, flip_flop: DraftFlipFlop) -> Result<()> {
        self.drive(flip_flop.output, Source::FlipFlop, &flip_flop.place)?;
        self.flip_flops.push(flip_flop);
        Ok(())
    }
}

impl DraftGate {
    /// With one output, and no name.
    pub fn new(cell: Arc<CellType>, inputs: Vec<WireId>, output: WireId, place: &Span) -> Self {
        Self {
            name: None,
            cell,
            inputs,
            outputs: vec![output],
            place: place.clone(),
            is_clock_gate: false,
        }
    }

    pub fn named(self, name: Option<String>) -> Self {
        Self { name, ..self }
    }
}
