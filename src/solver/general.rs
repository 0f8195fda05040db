//! Evaluate the parts that have no vector form, one lane at a time.

use super::equations::{Start, Sums};
use super::system::{FlowStamp, GeneralStamp};
use crate::devices::{Moment, Response};
use crate::numeric::sparse::Slot;
use crate::numeric::{Lanes, Latch, Mask};

pub struct GeneralParts<'a, T> {
    states: Vec<(&'a GeneralStamp, State<T>)>,
    /// The inputs of the part in hand, and how far short of the true ones they fall.
    inputs: Vec<f64>,
    shortfalls: Vec<f64>,
    response: Response,
}

struct State<T> {
    /// Where it was last evaluated.
    inputs: Vec<T>,
    memory: T,
    accepted_memory: T,
}

impl<'a, T: Lanes> GeneralParts<'a, T> {
    pub fn new(stamps: impl Iterator<Item = &'a GeneralStamp>, zero: T) -> Self {
        let state = |stamp: &GeneralStamp| State {
            inputs: vec![zero; stamp.inputs.len()],
            memory: zero,
            accepted_memory: zero,
        };
        Self {
            states: stamps.map(|stamp| (stamp, state(stamp))).collect(),
            inputs: Vec::new(),
            shortfalls: Vec::new(),
            response: Response::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    pub fn start(&mut self, lane: usize, start: Start) {
        for (_, state) in &mut self.states {
            state.accepted_memory.set(lane, 0.0);
            for input in &mut state.inputs {
                input.set(lane, start.junction_voltage());
            }
        }
    }

    #[inline(always)]
    pub fn accept(&mut self, lanes: Latch<T>) {
        for (_, state) in &mut self.states {
            lanes.store(&mut state.accepted_memory, state.memory);
        }
    }

    /// Returns 1 in the lanes where a junction was held back from its voltage, and 0 elsewhere.
    pub fn add(
        &mut self,
        values: &[T],
        sums: &mut Sums<T>,
        time: T,
        busy: T::Mask,
        needs_charges: bool,
    ) -> T {
        let mut held_back = time.like(0.0);
        let busy = busy.lanes();
        for (stamp, state) in &mut self.states {
            for lane in busy.clone() {
                self.inputs.clear();
                self.shortfalls.clear();
                for (&(path, limit), last) in stamp.inputs.iter().zip(&mut state.inputs) {
                    let wanted =
                        values[path.plus.index()].get(lane) - values[path.minus.index()].get(lane);
                    let (input, limited) =
                        limit.map_or((wanted, false), |limit| limit.apply(wanted, last.get(lane)));
                    if limited {
                        held_back.set(lane, 1.0);
                    }
                    last.set(lane, input);
                    self.inputs.push(input);
                    self.shortfalls.push(wanted - input);
                }

                let response = &mut self.response;
                response.reset(stamp.inputs.len(), stamp.flow_count, stamp.capacitors.len());
                let moment = Moment {
                    time: time.get(lane),
                    needs_charges,
                    memory: state.accepted_memory.get(lane),
                };
                stamp.law.evaluate(&self.inputs, moment, response);
                state.memory.set(lane, response.memory);

                for flow in &stamp.currents {
                    let row = response.current(flow.flow);
                    add_flow(
                        flow,
                        row,
                        &self.shortfalls,
                        lane,
                        &mut sums.current,
                        &mut sums.conductance,
                    );
                }
                if needs_charges {
                    for flow in &stamp.charges {
                        let row = response.charge(flow.flow);
                        add_flow(
                            flow,
                            row,
                            &self.shortfalls,
                            lane,
                            &mut sums.charge,
                            &mut sums.capacitance,
                        );
                    }
                    for (&slot, &farads) in stamp.capacitors.iter().zip(&response.capacitances) {
                        add_to_lane(&mut sums.farads, slot, lane, farads);
                    }
                }
            }
        }
        held_back
    }

    /// Shows one lane's solution to the laws that do not hold everywhere.
    pub fn inspect(&self, values: &[T], lane: usize, time: f64) {
        let stamps = self.states.iter().map(|(stamp, _)| stamp);
        for stamp in stamps.filter(|stamp| stamp.law.is_partial()) {
            let inputs: Vec<_> = (stamp.inputs.iter())
                .map(|(path, _)| {
                    values[path.plus.index()].get(lane) - values[path.minus.index()].get(lane)
                })
                .collect();
            stamp.law.inspect(&inputs, time);
        }
    }
}

/// Adds a flow, continued along its tangent to the true inputs, and its slopes.
#[inline(always)]
fn add_flow<T: Lanes>(
    stamp: &FlowStamp,
    value_and_slopes: &[f64],
    shortfalls: &[f64],
    lane: usize,
    rows: &mut [T],
    matrix: &mut [T],
) {
    let Some((&(mut flow), slopes)) = value_and_slopes.split_first() else {
        return;
    };
    for ((block, &slope), shortfall) in stamp.blocks.iter().zip(slopes).zip(shortfalls) {
        if slope != 0.0 {
            flow += slope * shortfall;
            for side in 0..2 {
                add_to_lane(matrix, block.added[side], lane, slope);
                add_to_lane(matrix, block.subtracted[side], lane, -slope);
            }
        }
    }
    add_to_lane(rows, stamp.path.plus, lane, flow);
    add_to_lane(rows, stamp.path.minus, lane, -flow);
}

#[inline(always)]
fn add_to_lane<T: Lanes>(sums: &mut [T], slot: Slot, lane: usize, amount: f64) {
    if let Some(sum) = sums.get_mut(slot.index()) {
        sum.set(lane, sum.get(lane) + amount);
    }
}
