//! Elements whose value is a formula of voltages, currents and time.

use std::sync::Arc;

use super::{
    Device, DomainWatch, Flow, General, Input, Law, Model, Moment, Pair, Part, Parts, Pins,
    Response, Signal,
};
use crate::numeric::{Dual, Real};
use crate::spice::{Formula, Operation};

/// How many slopes one pass over a formula gives.
const SLOPES: usize = 4;
/// What takes the place of zero in a divisor or a logarithm.
const TINY: f64 = 1e-32;
const HUGE: f64 = 1e99;
/// The least size of a varying resistance.
const MIN_OHMS: f64 = 1e-9;
/// Above this exponent `exp` goes on as its tangent.
const EXP_KNEE: f64 = 200.0;

/// What the formula gives, between the element's first two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    Voltage,
    Current,
    Resistance,
    /// i = C·dv/dt.
    Capacitance,
    /// i = dQ/dt.
    Charge,
}

/// What an input of the formula is, by position among the element's nodes or sensed elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Time,
    /// From this node to the next.
    Voltage {
        first_node: usize,
    },
    Current {
        sensed: usize,
    },
}

#[derive(Debug)]
pub struct Behavioural {
    pub output: Output,
    pub formula: Formula,
    pub senses: Vec<Sense>,
    /// A capacitor's `ic=`.
    pub initial: Option<f64>,
    /// `None` if the formula has a value everywhere.
    pub watch: Option<DomainWatch>,
}

impl Behavioural {
    pub fn device(shared: &Arc<Self>) -> Device {
        Device::Other(Arc::new(Arc::clone(shared)))
    }

    /// The formula, with its slopes by the inputs from `first` on.
    fn value(&self, inputs: &[f64], time: f64, first: usize) -> Dual<f64, SLOPES> {
        let input = |index: usize| match (self.senses[index], index.checked_sub(first)) {
            (Sense::Time, _) => Dual::constant(time),
            (_, Some(slot)) if slot < SLOPES => Dual::variable(inputs[index], slot),
            _ => Dual::constant(inputs[index]),
        };
        self.formula.fold(Dual::constant, input, apply_anywhere)
    }

    fn is_steep(&self) -> bool {
        let is_exponential =
            |operation| matches!(operation, Operation::Unary("exp" | "sinh" | "cosh"));
        let any = |operation, parts: &[bool]| is_exponential(operation) || parts.contains(&true);
        self.formula.fold(|_| false, |_| false, any)
    }
}

/// An operation continued beyond its domain, through which Newton's method may pass.
pub(super) fn apply_anywhere<const N: usize>(
    operation: Operation,
    arguments: &[Dual<f64, N>],
) -> Dual<f64, N> {
    let mut result = match (operation, arguments) {
        (Operation::Divide, &[above, below]) if below == 0.0 => above / TINY,
        (Operation::Unary("exp"), &[x]) if x > EXP_KNEE => (x - EXP_KNEE + 1.0) * EXP_KNEE.exp(),
        (Operation::Unary("ln" | "log" | "log10"), &[x]) if x <= 0.0 => {
            operation.apply(&[x.like(TINY)])
        }
        (Operation::Unary("sqrt"), &[x]) => operation.apply(&[x.at_least(0.0)]),
        (Operation::Unary("acosh"), &[x]) => operation.apply(&[x.at_least(1.0)]),
        (Operation::Unary("asin" | "acos" | "atanh"), &[x]) => {
            operation.apply(&[x.at_least(-1.0).at_most(1.0)])
        }
        _ => operation.apply(arguments),
    };
    for number in std::iter::once(&mut result.value).chain(&mut result.slopes) {
        *number = if number.is_nan() {
            0.0
        } else {
            number.clamp(-HUGE, HUGE)
        };
    }
    result
}

impl Model for Arc<Behavioural> {
    fn has_branch(&self) -> bool {
        self.output == Output::Voltage
    }

    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let across = pins.pair(0, 1);
        let branch = |index: usize| *pins.sensed.get(index).unwrap_or(&Signal::GROUND);
        let voltage = if self.is_steep() {
            Input::damped
        } else {
            Input::free
        };
        let inputs = self.senses.iter().map(|&sense| match sense {
            Sense::Time => Input::free(Pair::alone(Signal::GROUND)),
            Sense::Voltage { first_node } => voltage(pins.pair(first_node, first_node + 1)),
            Sense::Current { sensed } => Input::free(Pair::alone(branch(sensed))),
        });
        let mut general = General {
            inputs: inputs.collect(),
            flows: Vec::new(),
            capacitors: Vec::new(),
            law: Arc::<Behavioural>::clone(self),
        };
        match self.output {
            Output::Voltage => {
                parts.branch(across, pins.branch);
                general
                    .flows
                    .push(Flow::current(Pair::alone(pins.branch).reversed()));
            }
            Output::Current => general.flows.push(Flow::current(across)),
            Output::Resistance => {
                general.inputs.push(Input::free(across));
                general.flows.push(Flow::current(across));
            }
            Output::Capacitance => general.capacitors.push(across),
            Output::Charge => general.flows.push(Flow::charge(across)),
        }
        parts.add(Part::General(general));
        if let Some(value) = self.initial {
            parts.add(Part::Initial { across, value });
        }
    }
}

impl Law for Behavioural {
    fn is_partial(&self) -> bool {
        self.watch.is_some()
    }

    fn inspect(&self, inputs: &[f64], time: f64) {
        if let Some(watch) = &self.watch {
            watch.inspect(&self.formula, |index| match self.senses[index] {
                Sense::Time => time,
                _ => inputs[index],
            });
        }
    }

    fn evaluate(&self, inputs: &[f64], moment: Moment, response: &mut Response) {
        let row = match self.output {
            Output::Capacitance => {
                response.capacitances[0] = self.value(inputs, moment.time, 0).value;
                return;
            }
            Output::Charge => response.charge_mut(0),
            _ => response.current_mut(0),
        };
        let count = self.senses.len();
        for first in (0..count.max(1)).step_by(SLOPES) {
            let mut value = self.value(inputs, moment.time, first);
            if self.output == Output::Resistance {
                let ohms = if value.value.abs() < MIN_OHMS {
                    value.like(MIN_OHMS)
                } else {
                    value
                };
                row[count + 1] = ohms.value.recip();
                value = inputs[count] / ohms;
            }
            row[0] = value.value;
            for (slot, slope) in row[1..=count][first..].iter_mut().zip(value.slopes) {
                *slot = slope;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn row(output: Output, formula: Formula, count: usize, inputs: &[f64]) -> Vec<f64> {
        let senses = vec![Sense::Voltage { first_node: 2 }; count];
        let law = Behavioural {
            output,
            formula,
            senses,
            initial: None,
            watch: None,
        };
        let mut response = Response::default();
        response.reset(inputs.len(), 1, 0);
        law.evaluate(inputs, Moment::default(), &mut response);
        response.current(0).to_vec()
    }

    // I = V / (x1·x2·…·x6), so ∂I/∂xk = −I/xk and ∂I/∂V = I/V.
    #[test]
    fn a_resistance_of_many_inputs_has_every_slope() {
        let multiply = |a, b| Formula::apply(Operation::Multiply, vec![a, b]);
        let product = (0..6).map(Formula::input).reduce(multiply).unwrap();
        let inputs = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 1440.0];
        let row = row(Output::Resistance, product, 6, &inputs);
        assert_relative_eq!(row[0], 2.0);
        for (slope, input) in row[1..].iter().zip(&inputs[..6]) {
            assert_relative_eq!(*slope, -2.0 / input);
        }
        assert_relative_eq!(row[7], 1.0 / 720.0);
    }

    #[test]
    fn every_function_is_finite_at_any_bias() {
        for (name, arity) in Operation::names().flat_map(|name| [(name, 1), (name, 2)]) {
            let Some(operation) = Operation::named(name, arity) else {
                continue;
            };
            for x in [-1e6, -1.0, 0.0, 1.0, 1e6] {
                let formula = Formula::apply(operation, vec![Formula::input(0); arity]);
                let row = row(Output::Current, formula, 1, &[x]);
                assert!(row.iter().all(|value| value.is_finite()), "{name}({x})");
            }
        }
    }
}
