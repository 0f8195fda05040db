//! Model parameters and terminal voltages to currents and charges.
//!
//! A device states its physics as a list of [`Part`]s. It holds no integration code and no
//! hand-written derivative.

mod behavioural;
mod bjt;
mod bsim;
mod controlled;
mod diode;
mod domain;
mod initial;
mod junction;
mod law;
mod meyer;
mod mos;
mod parameters;
mod part;
mod passive;
mod pn;
mod power_law;
mod source;
mod square_law;
mod switch;
mod table;
mod temperature;
mod waveforms;

use std::fmt::Debug;
use std::sync::Arc;

pub use behavioural::{Behavioural, Output, Sense};
pub use bjt::bjt;
#[cfg(test)]
pub use bsim::tests as bsim_tests;
pub use controlled::{Control, controlled_current, controlled_voltage};
pub use diode::diode;
pub use domain::DomainWatch;
pub use junction::{Depletion, DepletionCurve, IdealDiode, Junction, JunctionLimit};
pub use law::{Flow, Input, Law, Moment, Response};
pub use meyer::Meyer;
pub use mos::mosfet;
pub use parameters::{
    Environment, Instance, ModelCard, Parameters, Reader, ZERO_CELSIUS, thermal_voltage,
};
pub use part::{General, Pair, Part, Parts, Pins, Signal, Terminals};
pub use passive::{capacitor, coupling, inductor, resistor};
pub use power_law::PowerLaw;
pub use source::{Piece, Source, TimeScale, Waveform};
pub use square_law::{SquareLaw, Threshold};
pub use switch::{current_switch, voltage_switch};
pub use table::{
    AnyTable, Flows, QuasiStatic, Table, TablePart, tables_of, tabulated, use_no_tables,
    uses_tables,
};
pub use waveforms::{WAVEFORMS, waveform};

/// What stands between an element's nodes. Values are final: multiplied, scaled and at temperature.
#[derive(Clone, Debug)]
pub enum Device {
    Resistor {
        ohms: f64,
    },
    Capacitor {
        farads: f64,
        initial: Option<f64>,
    },
    VoltageSource(Source),
    CurrentSource(Source),
    /// The diode of a breakdown network, anode first.
    IdealDiode(IdealDiode),
    PowerLaw(PowerLaw),
    /// Nodes are drain, gate, source and bulk.
    Mosfet(Mosfet),
    /// Any device that the layers above need not tell apart.
    Other(Arc<dyn Model>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Polarity {
    N,
    P,
}

impl Polarity {
    /// As a `.model` card names it.
    pub fn model_kind(self) -> &'static str {
        match self {
            Self::N => "nmos",
            Self::P => "pmos",
        }
    }

    /// What turns this polarity's voltages and currents into those of an N device.
    pub fn sign(self) -> f64 {
        match self {
            Self::N => 1.0,
            Self::P => -1.0,
        }
    }

    /// The pair that plays, in this polarity, the role that `pair` has in an N device.
    pub fn orient(self, pair: Pair) -> Pair {
        match self {
            Self::N => pair,
            Self::P => pair.reversed(),
        }
    }
}

/// A transistor of any model level.
#[derive(Clone, Debug)]
pub struct Mosfet {
    pub polarity: Polarity,
    /// The name of its `.model` card.
    pub model_name: Arc<str>,
    /// The drawn width of one finger, in metres.
    pub width: f64,
    pub length: f64,
    /// Fingers in parallel: `m` times `nf`.
    pub fingers: f64,
    pub model: Arc<dyn Model>,
}

/// A device with its parameters worked out, ready to be wired into a circuit.
pub trait Model: Debug + Send + Sync {
    /// Whether its current is an unknown of its own, as an inductor's is.
    fn has_branch(&self) -> bool {
        false
    }

    /// In henries, if it is an inductor.
    fn inductance(&self) -> Option<f64> {
        None
    }

    /// For a transistor that is worth tabulating, if its inner nodes can be left out at this supply.
    fn quasi_static(self: Arc<Self>, _supply: f64) -> Option<Arc<dyn QuasiStatic>> {
        None
    }

    fn add_parts(&self, pins: &Pins, parts: &mut Parts);
}

impl Model for Device {
    fn has_branch(&self) -> bool {
        match self {
            Self::VoltageSource(_) => true,
            Self::Other(model) => model.has_branch(),
            _ => false,
        }
    }

    fn inductance(&self) -> Option<f64> {
        match self {
            Self::Other(model) => model.inductance(),
            _ => None,
        }
    }

    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let across = pins.pair(0, 1);
        match self {
            Self::Resistor { ohms } => parts.conductance(across, ohms.recip()),
            Self::Capacitor { farads, initial } => {
                parts.capacitance(across, *farads);
                if let Some(value) = *initial {
                    parts.add(Part::Initial { across, value });
                }
            }
            Self::VoltageSource(source) => {
                parts.add(Part::VoltageSource {
                    across,
                    branch: pins.branch,
                    source: source.clone(),
                });
            }
            Self::CurrentSource(source) => {
                parts.add(Part::CurrentSource {
                    across,
                    source: source.clone(),
                });
            }
            Self::IdealDiode(diode) => parts.add(Part::Junction {
                across,
                law: diode.junction,
            }),
            Self::PowerLaw(law) => parts.add(Part::PowerLaw { across, law: *law }),
            Self::Mosfet(Mosfet { model, .. }) | Self::Other(model) => model.add_parts(pins, parts),
        }
    }
}

#[cfg(test)]
mod tests;
