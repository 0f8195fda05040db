//! Resolve the stamps of parts with more than two terminals: level-1 channels, tables and general laws.

use std::sync::Arc;

use super::Compiler;
use crate::circuit::ElementId;
use crate::devices::{Flow, General, Meyer, Pair, Signal, SquareLaw, Table, TablePart, Terminals};
use crate::numeric::sparse::Slot;
use crate::solver::system::{Channel, FlowStamp, GeneralStamp, Path, TableRow, TableStamp};

impl Compiler {
    pub(super) fn channel(&mut self, terminals: Terminals, law: SquareLaw, meyer: Option<Meyer>) {
        let Terminals {
            drain,
            gate,
            source,
            bulk,
        } = terminals;
        for pair in [Pair::new(drain, source), Pair::new(gate, bulk)] {
            self.mark(pair, |unknown| {
                (unknown.is_nonlinear, unknown.is_damped) = (true, true)
            });
        }
        let gate_capacitors = meyer.map(|meyer| {
            (
                meyer,
                [source, drain, bulk].map(|other| self.capacitor(Pair::new(gate, other))),
            )
        });
        let terminals = [drain, gate, source, bulk];
        let columns = terminals.map(|column| Path {
            plus: self.slot(drain, column),
            minus: self.slot(source, column),
        });
        let terminals = terminals.map(|signal| self.system.layout.position(signal));
        let channel = Channel {
            terminals,
            columns,
            law,
            gate: gate_capacitors,
        };
        let parallel = self
            .channels
            .get(&terminals)
            .map(|&index| &mut self.system.channels[index]);
        if !parallel.is_some_and(|parallel| parallel.absorb(&channel)) {
            self.channels.insert(terminals, self.system.channels.len());
            self.system.channels.push(channel);
        }
    }

    pub(super) fn table<const D: usize>(
        &mut self,
        part: &TablePart,
        table: &Arc<Table<D>>,
    ) -> TableStamp<D> {
        let Terminals {
            drain,
            gate,
            source,
            bulk,
        } = part.terminals;
        for pair in [Pair::new(drain, source), Pair::new(gate, bulk)] {
            self.mark(pair, |unknown| {
                (unknown.is_nonlinear, unknown.is_dynamic, unknown.is_damped) = (true, true, true)
            });
        }
        let others: [Signal; D] = std::array::from_fn(|index| [gate, drain, bulk][index]);
        let mut row = |terminal| TableRow {
            position: self.system.layout.position(terminal),
            by_others: others.map(|column| self.slot(terminal, column)),
            by_source: self.slot(terminal, source),
        };
        TableStamp {
            table: Arc::clone(table),
            sign: part.polarity.sign(),
            copies: 1.0,
            others: others.map(&mut row),
            source: row(source),
        }
    }

    pub(super) fn general(&mut self, element: ElementId, general: &General) {
        let currents = self.flows(general, |flow| flow.conducts);
        let charges = self.flows(general, |flow| flow.stores);
        let capacitors: Vec<_> = general
            .capacitors
            .iter()
            .map(|&across| self.capacitor(across))
            .collect();
        if currents.is_empty()
            && charges.is_empty()
            && capacitors.iter().all(|&slot| slot == Slot::NOWHERE)
        {
            return;
        }
        for input in &general.inputs {
            self.mark(input.across, |unknown| {
                unknown.is_nonlinear = true;
                unknown.is_dynamic |= !charges.is_empty();
                unknown.is_damped |= input.damped;
            });
        }
        let inputs = general
            .inputs
            .iter()
            .map(|input| (self.system.layout.path(input.across), input.limit));
        self.system.generals.push(GeneralStamp {
            element,
            law: Arc::clone(&general.law),
            inputs: inputs.collect(),
            currents,
            charges,
            capacitors,
            flow_count: general.flows.len(),
        });
    }

    fn flows(&mut self, general: &General, is_wanted: impl Fn(&Flow) -> bool) -> Vec<FlowStamp> {
        let mut stamps = Vec::new();
        for (index, flow) in general.flows.iter().enumerate() {
            if is_wanted(flow) && self.system.layout.matters(flow.path) {
                let blocks = general
                    .inputs
                    .iter()
                    .map(|input| self.block(flow.path, input.across))
                    .collect();
                stamps.push(FlowStamp {
                    flow: index,
                    path: self.system.layout.path(flow.path),
                    blocks,
                });
            }
        }
        stamps
    }
}
