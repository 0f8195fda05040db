//! Tabulated transistors. Those that move and share a table are looked up together, one to a lane.

use std::collections::HashMap;
use std::sync::Arc;

use super::tangents::{SHARPEST_BEND, Tangent, Tangents, Totals};
use crate::devices::{Flows, Table};
use crate::numeric::{Dual, InstructionSet, LaneJob, Lanes, vectorized};
use crate::solver::system::{Block, GeneralStamp};

/// Fewer transistors than this are done sooner one by one than in a vector that is nearly empty.
const FEWEST_IN_LANES: usize = 3;

pub struct Tables<const D: usize> {
    pub tangents: Tangents<D>,
    /// By part. Those of one table are together.
    tables: Vec<Arc<Table<D>>>,
    moving: Vec<usize>,
}

impl<const D: usize> Tables<D> {
    pub fn new(mut parts: Vec<(&GeneralStamp, Arc<Table<D>>)>, share: f64) -> Self {
        // By first use and not by address, so that every run adds them up in the same order.
        let mut ranks = HashMap::new();
        for (index, (_, table)) in parts.iter().enumerate() {
            ranks.entry(Arc::as_ptr(table)).or_insert(index);
        }
        parts.sort_by_key(|(_, table)| ranks.get(&Arc::as_ptr(table)));

        let mut tangents = Tangents::new();
        for (stamp, _) in &parts {
            let inputs = std::array::from_fn(|input| stamp.inputs[input].0);
            let arms = inputs.map(|path| {
                let flow = stamp.charges.iter().find(|flow| flow.path == path);
                let block = |input: usize| flow.map_or(Block::NOWHERE, |flow| flow.blocks[input]);
                (path, std::array::from_fn(block))
            });
            tangents.push(inputs, arms, share, SHARPEST_BEND);
        }
        Self {
            tangents,
            tables: parts.into_iter().map(|(_, table)| table).collect(),
            moving: Vec::new(),
        }
    }

    pub fn add(&mut self, values: &[f64], totals: &mut Totals) {
        self.tangents
            .add_resting(values, &mut totals.rows, &mut self.moving);
        let tables = &self.tables;
        let alike = |&a: &usize, &b: &usize| Arc::ptr_eq(&tables[a], &tables[b]);
        for parts in self.moving.chunk_by(alike) {
            let job = LookUp {
                tangents: &mut self.tangents,
                table: &tables[parts[0]],
                parts,
                values,
                totals,
            };
            match InstructionSet::chosen().filter(|_| parts.len() >= FEWEST_IN_LANES) {
                Some(set) => set.run(job),
                None => job.run(0.0),
            }
        }
    }
}

struct LookUp<'j, const D: usize> {
    tangents: &'j mut Tangents<D>,
    table: &'j Table<D>,
    parts: &'j [usize],
    values: &'j [f64],
    totals: &'j mut Totals,
}

impl<const D: usize> LaneJob for LookUp<'_, D> {
    fn run<T: Lanes>(self, zero: T) {
        for parts in self.parts.chunks(T::COUNT) {
            let table = self.table;
            let (mut bias, mut busy) = ([zero; D], zero);
            for (lane, &part) in parts.iter().enumerate() {
                for (bias, input) in bias.iter_mut().zip(self.tangents.inputs(part, self.values)) {
                    bias.set(lane, input);
                }
                busy.set(lane, 1.0);
            }
            let with_leaks = table.leaks_over(0.0);
            let flows = vectorized!(zero, table.flows(bias, with_leaks, busy.above(zero)));
            for (lane, &part) in parts.iter().enumerate() {
                let at = bias.each_ref().map(|bias| bias.get(lane));
                let found = in_lane(&flows, lane);
                self.tangents
                    .replace(part, at, &found, self.values, self.totals);
            }
        }
    }
}

/// From each other terminal to the source.
#[inline(always)]
fn in_lane<T: Lanes, const D: usize>(flows: &Flows<T, D>, lane: usize) -> [Tangent<D>; D] {
    let mut found = [Tangent::ZERO; D];
    let mut add = |terminal: usize, side: usize, flow: &Dual<T, D>| {
        found[terminal].value[side] += flow.value.get(lane);
        for (own, slope) in found[terminal].slopes.iter_mut().zip(&flow.slopes) {
            own[side] += slope.get(lane);
        }
    };
    add(1, 0, &flows.channel);
    for terminal in 0..D {
        add(terminal, 0, &flows.leaks[terminal]);
        add(terminal, 1, &flows.charges[terminal]);
    }
    found
}
