//! One transistor to test, the biases to test it at, and how far two readings of it differ.

use std::fmt;
use std::sync::Arc;

use super::rig::Rig;
use crate::devices::{Environment, Instance, Model, ModelCard, Parameters, ZERO_CELSIUS, bsim};
use crate::diagnostic::{Result, Warnings};

/// Something for each of drain, gate, source and body.
pub type ByPin<T = f64> = [T; 4];

#[derive(Clone)]
pub struct Subject {
    pub name: String,
    pub card: ModelCard,
    /// In metres.
    pub line: Parameters,
    pub copies: f64,
    pub celsius: f64,
    pub supply: f64,
    /// At which capacitances are read.
    pub hertz: f64,
}

/// The pins that are read. The source's values follow from theirs, and the grid has both directions.
pub const READ: [usize; 3] = [0, 1, 3];

/// For each pin of [`READ`].
#[derive(Clone, Debug)]
pub struct Reading {
    /// Into the pin.
    pub currents: [f64; 3],
    /// As ngspice reports them: for BSIM4 without overlaps and junctions, and for version 3.1 not at all.
    pub charges: [f64; 3],
    /// Im(Y)/ω.
    pub capacitances: [[f64; 3]; 3],
}

impl Subject {
    pub fn build(&self, warnings: &Warnings) -> Result<Arc<dyn Model>> {
        let environment = Environment {
            temperature: self.celsius + ZERO_CELSIUS,
            gmin: self.gmin(),
            ..Environment::default()
        };
        let instance = Instance {
            parameters: &self.line,
            multiplier: self.copies,
            environment: &environment,
            warnings,
        };
        bsim::mosfet(&self.card, &instance)
    }

    pub fn rig(&self) -> Rig {
        match self.build(&Warnings::default()) {
            Ok(model) => Rig::new(model.as_ref()),
            Err(error) => panic!("{}: {error}", self.name),
        }
    }

    pub fn is_bsim4(&self) -> bool {
        matches!(self.card.parameters.get("level"), Some(14.0 | 54.0))
    }

    pub fn is_version_3_1(&self) -> bool {
        self.card
            .parameters
            .get("version")
            .is_some_and(|version| version < 3.2)
    }

    /// None for version 3.1, where ngspice adds it twice, and lets some leave by no pin at all.
    pub fn gmin(&self) -> f64 {
        if self.is_version_3_1() { 1e-30 } else { 1e-12 }
    }

    /// From accumulation to strong inversion, linear to saturated, with forward, no and reverse body
    /// bias, in both directions: 108 in all.
    pub fn biases(&self) -> Vec<ByPin> {
        let sign = if self.card.kind == "pmos" { -1.0 } else { 1.0 };
        let mut biases = Vec::new();
        for gate in [-0.7, 0.0, 0.2, 0.35, 0.6, 1.0].map(|share| share * self.supply) {
            for drain in [0.03, 0.4, 1.0].map(|share| share * self.supply) {
                for body in [0.4, 0.0, -0.5 * self.supply] {
                    biases.push([drain, gate, 0.0, body].map(|volts| volts * sign));
                    biases.push([0.0, gate, drain, body].map(|volts| volts * sign));
                }
            }
        }
        biases
    }

    pub fn readings(&self, biases: &[ByPin]) -> Vec<Reading> {
        let rig = self.rig();
        let mut without_intrinsic = self.clone();
        without_intrinsic.card.parameters.set("xpart", -1.0, None);
        let extrinsic = self.is_bsim4().then(|| without_intrinsic.rig());
        let read = |&bias: &ByPin| {
            let voltages = rig.settle(bias);
            let sums = rig.sums(&voltages);
            let mut charges = rig.by_pin(&sums.charges);
            if let Some(extrinsic) = &extrinsic {
                let others = rig.by_pin(&extrinsic.sums(&voltages).charges);
                charges = std::array::from_fn(|pin| charges[pin] - others[pin]);
            }
            let capacitances = sums.capacitances_at(self.hertz);
            Reading {
                currents: READ.map(|pin| sums.currents[pin]),
                charges: READ.map(|pin| charges[pin]),
                capacitances: READ.map(|pin| READ.map(|driven| capacitances[pin][driven])),
            }
        };
        biases.iter().map(read).collect()
    }
}

/// The largest relative errors among some readings.
#[derive(Clone, Default)]
pub struct Errors {
    worst: [f64; 5],
    points: usize,
    /// A line for each subject and kind of reading that is out of tolerance.
    pub faults: String,
}

impl Errors {
    const KINDS: [&str; 5] = [
        "drain current",
        "other currents",
        "charges",
        "capacitances by the gate",
        "other capacitances",
    ];

    /// A current is measured against itself; a charge or capacitance against the largest at its bias.
    pub fn of(subject: &Subject, biases: &[ByPin], expected: &[Reading]) -> Self {
        assert_eq!(biases.len(), expected.len(), "{}", subject.name);
        // Rounding leaves a few 1e-16 V across each resistor.
        let least_current = 1e-12 * subject.rig().largest_conductance().max(0.1) * subject.supply;
        let largest = |values: &[f64]| {
            values
                .iter()
                .fold(1e-21, |largest, value| value.abs().max(largest))
        };
        let mut worst = [(0.0, [0.0; 4], 0.0, 0.0); 5];
        for ((&bias, ours), theirs) in biases.iter().zip(subject.readings(biases)).zip(expected) {
            let mut note = |kind: usize, ours: f64, theirs: f64, scale: f64| {
                let error = ((ours - theirs).abs() / scale).min(f64::MAX);
                if error > worst[kind].0 {
                    worst[kind] = (error, bias, ours, theirs);
                }
            };
            let scales = (
                largest(&theirs.charges),
                largest(theirs.capacitances.as_flattened()),
            );
            for pin in 0..3 {
                let current = theirs.currents[pin];
                note(
                    pin.min(1),
                    ours.currents[pin],
                    current,
                    current.abs().max(least_current),
                );
                if !subject.is_version_3_1() {
                    note(2, ours.charges[pin], theirs.charges[pin], scales.0);
                }
                for (driven, kind) in [4, 3, 4].into_iter().enumerate() {
                    note(
                        kind,
                        ours.capacitances[pin][driven],
                        theirs.capacitances[pin][driven],
                        scales.1,
                    );
                }
            }
        }
        let mut faults = String::new();
        for ((kind, (error, bias, ours, theirs)), tolerance) in
            Self::KINDS.iter().zip(worst).zip(Self::tolerances(subject))
        {
            if error > tolerance {
                faults += &format!(
                    "{}: {kind} off by {error:.1e} at {bias:.3?}: {ours:.5e}, not {theirs:.5e}\n",
                    subject.name
                );
            }
        }
        Self {
            worst: worst.map(|(error, ..)| error),
            points: biases.len(),
            faults,
        }
    }

    /// Before version 4.6, ngspice's capacitances by the body's voltage are not quite the slopes of its
    /// own charges.
    fn tolerances(subject: &Subject) -> [f64; 5] {
        let exact = subject.is_bsim4()
            && subject
                .card
                .parameters
                .get("version")
                .is_none_or(|version| version >= 4.6);
        [1e-3, 1e-3, 1e-3, 1e-3, if exact { 1e-3 } else { 3e-2 }]
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            worst: std::array::from_fn(|kind| self.worst[kind].max(other.worst[kind])),
            points: self.points + other.points,
            faults: self.faults + &other.faults,
        }
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} points", self.points)?;
        for (kind, error) in Self::KINDS.iter().zip(self.worst) {
            write!(f, ", {kind} {error:.0e}")?;
        }
        Ok(())
    }
}
