//! The transistor between its inner nodes, as one law of Vgs, Vds and Vbs.
//!
//! Inputs and flows are wired by [`Polarity::orient`], so the law is always that of an N device.

use std::sync::Arc;

use super::basis::Basis;
use super::card::Card;
use super::channel::{Bias, Channel, State};
use super::charge::{ChargeModel, Charges, Storage};
use super::gidl::Gidl;
use super::layout::{Layout, Side};
use super::network::{GateModel, GateResistance};
use super::overlap::Overlap;
use super::smooth::{Value, ZERO};
use super::surroundings::Shifts;
use super::tunnelling::Tunnelling;
use crate::devices::{
    Flow, Flows, General, Input, Law, Moment, Pair, Polarity, QuasiStatic, Response, Signal,
    Terminals,
};
use crate::diagnostic::Result;
use crate::numeric::Dual;

/// The flows, each to the source. Only the first carries the channel's current.
const CHANNEL: usize = 0;
const GATE: usize = 1;
const BODY: usize = 2;
const DRAIN_LEAK: usize = 3;
/// From the node in front of the gate to the gate.
const GATE_RESISTOR: usize = 4;

#[derive(Debug)]
pub struct Intrinsic {
    pub channel: Channel,
    pub gate_resistance: GateResistance,
    storage: Option<Storage>,
    overlap: Overlap,
    tunnelling: Option<Tunnelling>,
    /// The source's, then the drain's.
    gidl: [Option<Gidl>; 2],
    copies: f64,
    /// Of all copies together.
    fingers: f64,
}

/// Currents into the terminals, other than the channel's. They return through the source.
struct Leakage {
    gate: Value,
    drain: Value,
    body: Value,
}

impl Intrinsic {
    pub fn new(card: &mut Card, layout: &mut Layout, basis: &Basis) -> Result<Self> {
        let shifts = Shifts::new(card, layout, basis)?;
        let model = ChargeModel::read(card)?;
        Ok(Self {
            channel: Channel::new(card, basis, &shifts)?,
            gate_resistance: GateResistance::new(card, layout, basis)?,
            storage: Storage::new(card, basis, model)?,
            overlap: Overlap::new(card, basis, model)?,
            tunnelling: Tunnelling::new(card, basis)?,
            gidl: [
                Gidl::new(card, basis, Side::Source)?,
                Gidl::new(card, basis, Side::Drain)?,
            ],
            copies: layout.copies,
            fingers: layout.copies * layout.fingers,
        })
    }

    /// `front` is the node before the part of the gate's resistance that depends on the bias, or else
    /// the gate itself.
    pub fn part(self: &Arc<Self>, polarity: Polarity, inner: Terminals, front: Signal) -> General {
        let [gate, drain, body] = to_source(polarity, inner);
        let mut inputs = vec![Input::damped(gate), Input::damped(drain), Input::free(body)];
        let storing = |path, conducts| Flow {
            path,
            conducts,
            stores: true,
        };
        let mut flows = vec![
            Flow::both(drain),
            storing(gate, self.tunnelling.is_some()),
            storing(body, self.leaks()),
        ];
        if self.leaks() || front != inner.gate {
            flows.push(Flow::current(drain));
        }
        if front != inner.gate {
            let across = polarity.orient(Pair::new(front, inner.gate));
            inputs.push(Input::free(across));
            flows.push(Flow::current(across));
        }
        General {
            inputs,
            flows,
            capacitors: Vec::new(),
            law: self.clone(),
        }
    }

    /// The overlaps as a part of their own, where they do not touch the intrinsic gate.
    pub fn overlap_part(&self, polarity: Polarity, terminals: Terminals) -> General {
        let [gate, drain, body] = to_source(polarity, terminals);
        General {
            inputs: [gate, drain, body].map(Input::free).to_vec(),
            flows: [drain, gate, body].map(Flow::charge).to_vec(),
            capacitors: Vec::new(),
            law: Arc::new(OuterOverlap {
                overlap: self.overlap,
                fingers: self.fingers,
            }),
        }
    }

    /// Whether a plain bias gives numbers. Too many parameters can spoil that to check each by itself.
    pub fn is_finite(&self) -> bool {
        let mut response = Response::default();
        response.reset(4, GATE_RESISTOR + 1, 0);
        self.evaluate(&[1.0, 0.5, 0.0, 0.0], Moment::WITH_CHARGES, &mut response);
        (0..=GATE_RESISTOR)
            .flat_map(|flow| [response.current(flow), response.charge(flow)])
            .flatten()
            .all(|value| value.is_finite())
    }

    /// The bias as wired, the channel, and whether that has source and drain exchanged.
    fn state(&self, inputs: &[f64]) -> (Bias, State, bool) {
        let bias = bias(inputs);
        let reversed = bias.vds < 0.0;
        let state = self
            .channel
            .state(if reversed { bias.mirrored() } else { bias });
        (bias, state, reversed)
    }

    fn channel_current(&self, state: &State, reversed: bool) -> Value {
        state.current
            * if reversed {
                -self.fingers
            } else {
                self.fingers
            }
    }

    fn leaks(&self) -> bool {
        self.tunnelling.is_some()
            || self.gidl.iter().any(Option::is_some)
            || self.channel.output.ionises()
    }

    /// `bias` is as wired; `state` has source and drain exchanged if `reversed`.
    fn leakage(&self, bias: Bias, state: &State, reversed: bool) -> Leakage {
        let (mut gate, mut high, mut low) = (ZERO, state.ionisation.unwrap_or(ZERO), ZERO);
        if let Some(tunnelling) = &self.tunnelling {
            let leaving = tunnelling.currents(&self.channel, state, reversed);
            gate = leaving.source + leaving.drain + leaving.body;
            high -= leaving.drain;
            low -= leaving.source;
        }
        let (mut drain, mut source) = if reversed { (low, high) } else { (high, low) };
        for (gidl, current, seen) in [
            (&self.gidl[0], &mut source, bias.mirrored()),
            (&self.gidl[1], &mut drain, bias),
        ] {
            if let Some(gidl) = gidl {
                *current += gidl.current(seen, &self.channel.gate_depletion);
            }
        }
        Leakage {
            gate,
            drain,
            body: -(gate + drain + source),
        }
    }

    fn charges(&self, bias: Bias, state: &State, reversed: bool) -> Charges {
        let mut charges = match self.gate_resistance.model {
            GateModel::Split => Charges::NONE,
            _ => self.overlap.charges(bias),
        };
        if let Some(storage) = &self.storage {
            let inner = storage.charges(&self.channel, state);
            charges.gate += inner.gate;
            charges.drain += if reversed { inner.source } else { inner.drain };
            charges.source += if reversed { inner.drain } else { inner.source };
        }
        charges
    }
}

impl QuasiStatic for Intrinsic {
    fn flows(&self, inputs: [f64; 3]) -> Flows<f64, 3> {
        let (bias, state, reversed) = self.state(&inputs);
        let Leakage { gate, drain, body } = self.leakage(bias, &state, reversed);
        let charges = self.charges(bias, &state, reversed);
        let of_body = -(charges.gate + charges.drain + charges.source);
        Flows {
            channel: self.channel_current(&state, reversed),
            charges: [charges.gate, charges.drain, of_body].map(|charge| charge * self.fingers),
            leaks: [gate, drain, body].map(|leak| leak * self.fingers),
        }
    }
}

impl Law for Intrinsic {
    fn transistor(self: Arc<Self>) -> Option<Arc<dyn QuasiStatic>> {
        let model = self.gate_resistance.model;
        matches!(model, GateModel::None | GateModel::Electrode).then_some(self)
    }

    fn is_smooth(&self) -> bool {
        true
    }

    fn evaluate(&self, inputs: &[f64], moment: Moment, response: &mut Response) {
        let (bias, state, reversed) = self.state(inputs);
        response.set_current(CHANNEL, self.channel_current(&state, reversed));
        if self.leaks() {
            let leakage = self.leakage(bias, &state, reversed);
            response.set_current(GATE, leakage.gate * self.fingers);
            response.set_current(BODY, leakage.body * self.fingers);
            response.set_current(DRAIN_LEAK, leakage.drain * self.fingers);
        }
        if let Some(Value {
            value,
            slopes: [a, b, c],
        }) = self.gate_resistance.conductance(&state)
        {
            let conductance = Dual {
                value,
                slopes: [a, b, c, 0.0],
            } * self.copies;
            response.set_current(GATE_RESISTOR, conductance * Dual::variable(inputs[3], 3));
        }
        if moment.needs_charges {
            set_charges(response, self.charges(bias, &state, reversed), self.fingers);
        }
    }
}

#[derive(Debug)]
struct OuterOverlap {
    overlap: Overlap,
    fingers: f64,
}

impl Law for OuterOverlap {
    fn is_smooth(&self) -> bool {
        true
    }

    fn evaluate(&self, inputs: &[f64], _: Moment, response: &mut Response) {
        set_charges(response, self.overlap.charges(bias(inputs)), self.fingers);
    }
}

fn to_source(polarity: Polarity, terminals: Terminals) -> [Pair; 3] {
    [terminals.gate, terminals.drain, terminals.bulk]
        .map(|node| polarity.orient(Pair::new(node, terminals.source)))
}

fn bias(inputs: &[f64]) -> Bias {
    let [vgs, vds, vbs] = [0, 1, 2].map(|index| Value::variable(inputs[index], index));
    Bias { vgs, vds, vbs }
}

fn set_charges(response: &mut Response, charges: Charges, fingers: f64) {
    response.set_charge(CHANNEL, charges.drain * fingers);
    response.set_charge(GATE, charges.gate * fingers);
    response.set_charge(
        BODY,
        (charges.gate + charges.drain + charges.source) * -fingers,
    );
}
