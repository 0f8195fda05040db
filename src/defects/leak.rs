//! The networks that stand for a leak through a gate oxide.

use std::mem::discriminant;

use crate::circuit::{Circuit, ElementId, NodeId};
use crate::devices::{Device, IdealDiode, Polarity, PowerLaw};
use crate::spice::canonical_settings;

/// From the breakdown spot to the bulk.
const SUBSTRATE_OHMS: f64 = 1e6;
/// Less than this is a short to any transistor, and would only cost the solver its digits.
const SMALLEST_OHMS: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub enum Leak {
    /// Carter, Ozev and Sorin (2005): a resistor from the gate to a spot, and from there a diode to the
    /// source, a diode to the drain and a large resistor to the bulk.
    Diodes {
        ohms: f64,
        diode: IdealDiode,
    },
    /// From the gate to source and drain, half each.
    Resistor {
        ohms: f64,
    },
    PowerLaw(PowerLaw),
}

/// One severity of a defect.
#[derive(Clone, Debug)]
pub struct Strength {
    /// A stage's name, or its values as in `isat=1e-28+r=1k`.
    pub name: String,
    /// The same for any spelling of the name.
    pub(super) key: String,
    pub leak: Leak,
    /// What the elements that [`Self::inject`] returns are at this strength.
    pub devices: Vec<Device>,
    polarity: Polarity,
}

impl Leak {
    /// With an ideal source from the gate to both source and drain.
    pub fn current(&self, volts: f64) -> f64 {
        match *self {
            Self::Resistor { ohms } => volts / ohms.max(SMALLEST_OHMS),
            Self::PowerLaw(law) => law.coefficient * volts.powf(law.exponent),
            // V = I·R + n·Vt·ln(1 + I / 2·Isat), by bisection on the diodes' voltage.
            Self::Diodes {
                ohms,
                diode: IdealDiode { junction, .. },
            } => {
                let current =
                    |across: f64| 2.0 * junction.saturation * (across * junction.per_volt).exp_m1();
                let (mut low, mut high) = (0.0, volts);
                for _ in 0..40 {
                    let middle = 0.5 * (low + high);
                    if middle + current(middle) * ohms.max(SMALLEST_OHMS) < volts {
                        low = middle;
                    } else {
                        high = middle;
                    }
                }
                current(low)
            }
        }
    }
}

impl Strength {
    /// Whether it is named by its values, and so has no place in an order of stages.
    pub fn is_listed(&self) -> bool {
        self.name.contains('=')
    }

    pub(super) fn new(name: String, leak: Leak, polarity: Polarity) -> Self {
        let resistor = |ohms: f64| Device::Resistor {
            ohms: ohms.max(SMALLEST_OHMS),
        };
        let devices = match leak {
            Leak::Diodes { ohms, diode } => vec![
                resistor(ohms),
                Device::IdealDiode(diode),
                Device::IdealDiode(diode),
            ],
            Leak::Resistor { ohms } => vec![resistor(2.0 * ohms); 2],
            Leak::PowerLaw(law) => vec![
                Device::PowerLaw(PowerLaw {
                    coefficient: law.coefficient / 2.0,
                    ..law
                });
                2
            ],
        };
        Self {
            key: canonical_settings(&name),
            name,
            leak,
            devices,
            polarity,
        }
    }

    pub(super) fn has_network_of(&self, other: &Self) -> bool {
        discriminant(&self.leak) == discriminant(&other.leak)
    }

    /// Adds the network to a MOSFET, and returns the elements that differ between strengths.
    pub fn inject(&self, circuit: &mut Circuit, transistor: ElementId) -> Vec<ElementId> {
        let [drain, gate, source, bulk] = [0, 1, 2, 3].map(|pin| circuit[transistor].nodes[pin]);
        let wiring: Vec<(&str, [NodeId; 2])> = match self.leak {
            Leak::Diodes { .. } => {
                let spot = circuit.new_node("obd");
                circuit.add(
                    "robd_bulk",
                    &[spot, bulk],
                    Device::Resistor {
                        ohms: SUBSTRATE_OHMS,
                    },
                );
                let anode_first = |end| {
                    if self.polarity == Polarity::N {
                        [spot, end]
                    } else {
                        [end, spot]
                    }
                };
                vec![
                    ("robd", [gate, spot]),
                    ("dobd_source", anode_first(source)),
                    ("dobd_drain", anode_first(drain)),
                ]
            }
            Leak::Resistor { .. } => vec![
                ("robd_source", [gate, source]),
                ("robd_drain", [gate, drain]),
            ],
            Leak::PowerLaw(_) => vec![
                ("bobd_source", [gate, source]),
                ("bobd_drain", [gate, drain]),
            ],
        };
        let elements = wiring.iter().zip(&self.devices);
        elements
            .map(|((name, nodes), device)| circuit.add(name, nodes, device.clone()))
            .collect()
    }
}
