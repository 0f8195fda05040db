//! A BSIM transistor seen from its four pins, for its tables.
//!
//! The resistors of source and drain are solved for at each bias. Those of the gate and the body only
//! carry the current of a small capacitance, and are left out if that takes no time to speak of.

use super::Transistor;
use super::network::GateModel;
use super::smooth::Value;
use crate::devices::{Flows, Junction, QuasiStatic};
use crate::numeric::Dual;

/// A resistance times the on-current over the supply is the time that it adds to charging the
/// transistor, as a share of the transistor's own. A stage of logic takes some ten times that.
const LARGEST_SERIES_SHARE: f64 = 0.1;
/// The body's resistors are behind only a part of the capacitance.
const LARGEST_BODY_SHARE: f64 = 0.3;
const MOST_ITERATIONS: usize = 20;
/// In volts across the resistors. What is left is carried along the slopes.
const TOLERANCE: f64 = 1e-3;

impl Transistor {
    pub(super) fn is_quasi_static(&self, supply: f64) -> bool {
        let conductance = self.intrinsic.flows([supply, supply, 0.0]).channel.value / supply;
        let gate_ohms = match self.intrinsic.gate_resistance.model {
            GateModel::None => 0.0,
            GateModel::Electrode => self.gate_ohms,
            GateModel::Merged | GateModel::Split => return false,
        };
        let series = gate_ohms + self.ends[0].ohms + self.ends[1].ohms;
        self.ends.iter().all(|end| end.access.is_none())
            && series * conductance < LARGEST_SERIES_SHARE
            && self
                .body
                .is_none_or(|body| body.ohms() * conductance < LARGEST_BODY_SHARE)
    }

    /// With the junctions, between the inner nodes.
    fn inner_flows(&self, bias @ [_, vds, vbs]: [f64; 3]) -> Flows<f64, 3> {
        let mut flows = self.intrinsic.flows(bias);
        let (vds, vbs) = (Value::variable(vds, 1), Value::variable(vbs, 2));
        let [source, drain] = [(0, vbs), (1, vbs - vds)].map(|(end, anode)| {
            let at = Dual::variable(anode.value, 0);
            let diode = &self.ends[end].diode;
            [diode.whole_charge(at), diode.current_beyond_ideal(at)]
                .map(|flow| anode.chain(flow.value, flow.slopes[0]))
        });
        for (index, flows) in [&mut flows.charges, &mut flows.leaks]
            .into_iter()
            .enumerate()
        {
            flows[1] -= drain[index];
            flows[2] += source[index] + drain[index];
        }
        flows
    }
}

impl QuasiStatic for Transistor {
    fn flows(&self, bias: [f64; 3]) -> Flows<f64, 3> {
        let [source, drain] = [0, 1].map(|end| self.ends[end].ohms.max(0.0));
        let mut flows = self.inner_flows(bias);
        if source + drain == 0.0 {
            return flows;
        }
        // What an ampere in the channel takes off each bias, and so off a flow.
        let drops = [source, source + drain, source];
        let loss = |flow: Value| {
            (0..3)
                .map(|axis| flow.slopes[axis] * drops[axis])
                .sum::<f64>()
        };
        let newton =
            |channel: Value, current: f64| (channel - current) / (1.0 + loss(channel).max(0.0));
        let (mut current, mut change) = (0.0, newton(flows.channel, 0.0));
        for _ in 0..MOST_ITERATIONS {
            if (change.value * drops[1]).abs() < TOLERANCE {
                break;
            }
            current += change.value;
            flows = self.inner_flows([0, 1, 2].map(|axis| bias[axis] - current * drops[axis]));
            change = newton(flows.channel, current);
        }
        flows.channel = change + current;
        for flow in flows.charges.iter_mut().chain(&mut flows.leaks) {
            *flow -= change * loss(*flow);
        }
        flows
    }

    fn junctions(&self) -> Option<[Junction<f64>; 2]> {
        Some([0, 1].map(|end| self.ends[end].diode.ideal()))
    }
}
