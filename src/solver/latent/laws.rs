//! Smooth laws of up to three voltages: transistors by their equations.

use super::tangents::{SHARPEST_BEND, Tangent, Tangents, Totals};
use crate::devices::{Moment, Response};
use crate::numeric::sparse::Slot;
use crate::solver::system::{Block, FlowStamp, GeneralStamp, Path};

pub const INPUTS: usize = 3;

pub struct Laws<'a> {
    tangents: Tangents<INPUTS>,
    states: Vec<State<'a>>,
    moving: Vec<usize>,
    response: Response,
    found: Vec<Tangent<INPUTS>>,
}

struct State<'a> {
    stamp: &'a GeneralStamp,
    /// For each current and then each charge: its flow, and which of the part's paths it runs along.
    routes: Vec<(usize, usize)>,
    path_count: usize,
    has_limits: bool,
    /// Where it was last evaluated, and its capacitances there.
    inputs: [f64; INPUTS],
    farads: Vec<f64>,
}

impl<'a> Laws<'a> {
    pub fn new(stamps: Vec<&'a GeneralStamp>, share: f64) -> Self {
        let mut tangents = Tangents::new();
        let state = |stamp: &'a GeneralStamp| {
            let mut distinct: Vec<&FlowStamp> = Vec::new();
            let flows = stamp.currents.iter().chain(&stamp.charges);
            let routes = flows.map(|flow| {
                let known = distinct.iter().position(|other| other.path == flow.path);
                let path = known.unwrap_or_else(|| {
                    distinct.push(flow);
                    distinct.len() - 1
                });
                (flow.flow, path)
            });
            let routes = routes.collect();

            // An input that the law lacks is from a position to itself.
            let (plus, minus) = (Slot::new(0), Slot::new(0));
            let inputs = std::array::from_fn(|index| {
                let input = stamp.inputs.get(index);
                input.map_or(Path { plus, minus }, |input| input.0)
            });
            let arms = distinct.iter().map(|flow| {
                let block = |index| flow.blocks.get(index).copied().unwrap_or(Block::NOWHERE);
                (flow.path, std::array::from_fn(block))
            });
            let limits = stamp.inputs.iter().filter_map(|input| input.1);
            let bend = limits.map(|limit| limit.n_vt).fold(SHARPEST_BEND, f64::min);
            tangents.push(inputs, arms, share, bend);
            State {
                stamp,
                routes,
                has_limits: stamp.inputs.iter().any(|input| input.1.is_some()),
                path_count: distinct.len(),
                inputs: [0.0; INPUTS],
                farads: vec![0.0; stamp.capacitors.len()],
            }
        };
        Self {
            states: stamps.into_iter().map(state).collect(),
            tangents,
            moving: Vec::new(),
            response: Response::default(),
            found: Vec::new(),
        }
    }

    pub fn start(&mut self, junction_voltage: f64) {
        for state in &mut self.states {
            state.inputs = [junction_voltage; INPUTS];
        }
    }

    pub fn forget(&mut self) {
        self.tangents.forget();
        for state in &mut self.states {
            state.farads.fill(0.0);
        }
    }

    pub fn add(&mut self, values: &[f64], totals: &mut Totals) {
        self.tangents
            .add_resting(values, &mut totals.rows, &mut self.moving);
        for &index in &self.moving {
            let state = &mut self.states[index];
            let mut inputs = self.tangents.inputs(index, values);
            let limits = state.stamp.inputs.iter().zip(state.inputs);
            let limits = limits.take(if state.has_limits { INPUTS } else { 0 });
            for (input, ((_, limit), last)) in inputs.iter_mut().zip(limits) {
                if let Some((allowed, true)) = limit.map(|limit| limit.apply(*input, last)) {
                    (*input, totals.is_limited) = (allowed, true);
                }
            }
            state.inputs = inputs;
            state.evaluate(&mut self.response, &mut self.found, &mut totals.farads);
            self.tangents
                .replace(index, inputs, &self.found, values, totals);
        }
    }
}

impl State<'_> {
    fn evaluate(
        &mut self,
        response: &mut Response,
        found: &mut Vec<Tangent<INPUTS>>,
        farads: &mut [f64],
    ) {
        let stamp = self.stamp;
        let inputs = &self.inputs[..stamp.inputs.len()];
        response.reset(inputs.len(), stamp.flow_count, stamp.capacitors.len());
        stamp.law.evaluate(inputs, Moment::WITH_CHARGES, response);

        found.clear();
        found.resize(self.path_count, Tangent::ZERO);
        let (of_currents, of_charges) = self.routes.split_at(stamp.currents.len());
        for &(flow, path) in of_currents {
            let row = response.current(flow);
            found[path].add(0, row[0], &row[1..]);
        }
        for &(flow, path) in of_charges {
            let row = response.charge(flow);
            found[path].add(1, row[0], &row[1..]);
        }
        let capacitors = stamp.capacitors.iter().zip(&mut self.farads);
        for ((slot, old), &new) in capacitors.zip(&response.capacitances) {
            slot.add(farads, new - std::mem::replace(old, new));
        }
    }
}
