//! Holds a transistor's pins at given voltages and reads its parts directly, since the solver does not
//! report charges.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::subject::ByPin;
use crate::devices::{Model, Moment, Pair, Part, Parts, Pins, Response, Signal};
use crate::numeric::Dual;

/// The pins are nodes 0 to 3; inner nodes follow.
pub struct Rig {
    pub parts: Vec<Part>,
    /// The pin that each node is reached from.
    pins: Vec<usize>,
}

/// What leaves each node, and its slopes by each node's voltage.
pub struct Sums {
    pub currents: Vec<f64>,
    pub charges: Vec<f64>,
    pub conductances: Vec<Vec<f64>>,
    pub capacitances: Vec<Vec<f64>>,
}

impl Rig {
    pub fn new(model: &dyn Model) -> Self {
        let mut parts = Parts::new(4);
        let nodes = [0, 1, 2, 3].map(Signal);
        model.add_parts(
            &Pins {
                nodes: &nodes,
                sensed: &[],
                branch: Signal::GROUND,
            },
            &mut parts,
        );
        let pin = |role: &&str| {
            ["drain", "gate", "source", "body"]
                .iter()
                .rposition(|pin| role.contains(pin))
                .unwrap()
        };
        Self {
            pins: (0..4).chain(parts.inner_nodes.iter().map(pin)).collect(),
            parts: parts.list,
        }
    }

    /// Among its fixed resistors.
    pub fn largest_conductance(&self) -> f64 {
        let of_part = |part: &Part| match part {
            Part::Linear { conductance, .. } => *conductance,
            _ => 0.0,
        };
        self.parts.iter().map(of_part).fold(0.0, f64::max)
    }

    pub fn by_pin(&self, by_node: &[f64]) -> ByPin {
        let mut sums = [0.0; 4];
        for (&pin, value) in self.pins.iter().zip(by_node) {
            sums[pin] += value;
        }
        sums
    }

    /// Every node's voltage, by Newton's method.
    pub fn settle(&self, bias: ByPin) -> Vec<f64> {
        let mut voltages: Vec<f64> = self.pins.iter().map(|&pin| bias[pin]).collect();
        for _ in 0..200 {
            let sums = self.sums(&voltages);
            let mut rows: Vec<Vec<Complex64>> = (0..voltages.len())
                .map(|node| {
                    [&[sums.currents[node]], &sums.conductances[node][1..]]
                        .concat()
                        .into_iter()
                        .map(Into::into)
                        .collect()
                })
                .collect();
            eliminate_inner_nodes(&mut rows);
            let mut largest = 0.0_f64;
            for node in 4..voltages.len() {
                voltages[node] -= rows[node][0].re.clamp(-0.1, 0.1);
                largest = largest.max(rows[node][0].norm());
            }
            if largest < 1e-10 {
                return voltages;
            }
        }
        panic!("the inner nodes do not settle at {bias:?}");
    }

    pub fn sums(&self, voltages: &[f64]) -> Sums {
        let zeros = vec![0.0; voltages.len()];
        let matrix = vec![zeros.clone(); voltages.len()];
        let mut sums = Sums {
            currents: zeros.clone(),
            charges: zeros,
            conductances: matrix.clone(),
            capacitances: matrix,
        };
        let across = |pair: Pair| voltages[pair.plus.0] - voltages[pair.minus.0];
        let mut response = Response::default();
        for part in &self.parts {
            match part {
                &Part::Linear {
                    path,
                    control,
                    conductance,
                    capacitance,
                } => {
                    let row = [capacitance * across(control), capacitance];
                    stamp(
                        &mut sums.charges,
                        &mut sums.capacitances,
                        path,
                        &[control],
                        &row,
                    );
                    let row = [conductance * across(control), conductance];
                    stamp(
                        &mut sums.currents,
                        &mut sums.conductances,
                        path,
                        &[control],
                        &row,
                    );
                }
                Part::General(general) => {
                    let pairs: Vec<Pair> =
                        general.inputs.iter().map(|input| input.across).collect();
                    let inputs: Vec<f64> = pairs.iter().map(|&pair| across(pair)).collect();
                    response.reset(inputs.len(), general.flows.len(), 0);
                    general
                        .law
                        .evaluate(&inputs, Moment::WITH_CHARGES, &mut response);
                    for (index, flow) in general.flows.iter().enumerate() {
                        if flow.conducts {
                            stamp(
                                &mut sums.currents,
                                &mut sums.conductances,
                                flow.path,
                                &pairs,
                                response.current(index),
                            );
                        }
                        if flow.stores {
                            stamp(
                                &mut sums.charges,
                                &mut sums.capacitances,
                                flow.path,
                                &pairs,
                                response.charge(index),
                            );
                        }
                    }
                }
                &Part::Depletion { across: path, law } => {
                    let charge = (law.curve()).charge(Dual::<f64, 1>::variable(across(path), 0));
                    let row = [charge.value, charge.slopes[0]];
                    stamp(
                        &mut sums.charges,
                        &mut sums.capacitances,
                        path,
                        &[path],
                        &row,
                    );
                }
                other => panic!("BSIM has no {other:?}"),
            }
        }
        sums
    }
}

impl Sums {
    /// Im(Y)/ω at the pins.
    pub fn capacitances_at(&self, hertz: f64) -> ByPin<ByPin> {
        let omega = TAU * hertz;
        let admittances = |(real, imaginary): (&Vec<f64>, &Vec<f64>)| {
            real.iter()
                .zip(imaginary)
                .map(|(&g, c)| Complex64::new(g, omega * c))
                .collect()
        };
        let mut rows: Vec<Vec<Complex64>> = self
            .conductances
            .iter()
            .zip(&self.capacitances)
            .map(admittances)
            .collect();
        eliminate_inner_nodes(&mut rows);
        std::array::from_fn(|row| std::array::from_fn(|column| rows[row][column].im / omega))
    }
}

fn stamp(values: &mut [f64], slopes: &mut [Vec<f64>], path: Pair, inputs: &[Pair], row: &[f64]) {
    for (node, sign) in [(path.plus.0, 1.0), (path.minus.0, -1.0)] {
        values[node] += sign * row[0];
        for (input, slope) in inputs.iter().zip(&row[1..]) {
            slopes[node][input.plus.0] += sign * slope;
            slopes[node][input.minus.0] -= sign * slope;
        }
    }
}

/// Gauss–Jordan elimination, pivoting on each inner node's diagonal.
fn eliminate_inner_nodes(rows: &mut [Vec<Complex64>]) {
    for node in 4..rows.len() {
        let pivot: Vec<Complex64> = rows[node]
            .iter()
            .map(|entry| entry / rows[node][node])
            .collect();
        for row in rows.iter_mut() {
            let factor = row[node];
            for (entry, above) in row.iter_mut().zip(&pivot) {
                *entry -= factor * above;
            }
        }
        rows[node] = pivot;
    }
}
