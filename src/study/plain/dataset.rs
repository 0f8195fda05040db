//! The signals that one analysis gave.

use std::collections::HashMap;
use std::sync::Arc;

use super::analysis::Kind;
use super::quantity::{Named, Quantity};
use super::vector::{Unit, Values, Vector};
use crate::circuit::{Circuit, NodeId};
use crate::diagnostic::{Diagnostic, Result};
use crate::solver::{Rows, Signal};

/// What an analysis runs along.
#[derive(Clone, Debug)]
pub struct Axis {
    /// `time`, `frequency`, `temp`, or the swept element or parameter.
    pub name: String,
    pub values: Vector,
    pub logarithmic: bool,
}

impl Axis {
    pub fn new(name: &str, values: Vec<f64>, unit: Unit) -> Self {
        Self {
            name: name.to_owned(),
            values: Vector::new(values, unit),
            logarithmic: false,
        }
    }

    /// What ngspice calls it.
    pub fn vector_name(&self, kind: Kind) -> &str {
        match (kind, self.values.unit) {
            (Kind::Dc, Unit::Volt) => "v-sweep",
            (Kind::Dc, Unit::Ampere) => "i-sweep",
            (Kind::Dc, Unit::Ohm) => "res-sweep",
            (Kind::Dc, Unit::Celsius) => "temp-sweep",
            _ => &self.name,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Dataset {
    pub kind: Kind,
    /// A nested sweep runs along it once for each value of `outer`. An operating point has one place, 0.
    pub axis: Axis,
    pub outer: Option<Axis>,
    /// The samples at which a source has a corner.
    pub corners: Vec<usize>,
    /// That of a transient.
    pub print_step: Option<f64>,
    pub(super) circuit: Arc<Circuit>,
    /// Every signal of a transient, if they went to disk for a raw file.
    pub(super) spooled: Option<(Vec<Quantity>, Rows)>,
    /// Each as long as the axis.
    signals: Vec<(Quantity, Vector)>,
    positions: HashMap<Quantity, usize>,
}

impl Dataset {
    pub(super) fn new(
        kind: Kind,
        axis: Axis,
        circuit: &Arc<Circuit>,
        signals: impl Iterator<Item = (Quantity, impl Into<Values>)>,
    ) -> Self {
        let signals =
            signals.map(|(quantity, values)| (quantity, Vector::new(values, quantity.unit())));
        let signals: Vec<_> = signals.collect();
        Self {
            kind,
            axis,
            outer: None,
            corners: Vec::new(),
            print_step: None,
            circuit: Arc::clone(circuit),
            spooled: None,
            positions: signals.iter().map(|signal| signal.0).zip(0..).collect(),
            signals,
        }
    }

    pub fn length(&self) -> usize {
        self.axis.values.length()
    }

    /// Of the axis and all signals.
    pub fn value_count(&self) -> usize {
        self.length() * (1 + self.signals.len())
    }

    /// How many times it runs along its axis.
    pub fn passes(&self) -> usize {
        self.outer.as_ref().map_or(1, |outer| outer.values.length())
    }

    /// The value of the outer sweep at each sample.
    pub fn outer_values(&self) -> Option<Vector> {
        let pass = self.length() / self.passes();
        let samples = (0..self.length()).map(|sample| sample / pass);
        Some(self.outer.as_ref()?.values.select(samples))
    }

    /// All that were recorded, named like `v(out)` and `i(vdd)`.
    pub fn signals(&self) -> impl Iterator<Item = (String, Vector)> {
        let signals = self.signals.iter();
        signals.map(|(quantity, values)| (quantity.name(&self.circuit), values.clone()))
    }

    pub fn signal(&self, named: &Named) -> Result<Vector> {
        let quantity = named.require(&self.circuit)?;
        if quantity == Quantity::Voltage(NodeId::GROUND) {
            return Ok(Vector::new(vec![0.0; self.length()], Unit::Volt));
        }
        self.recorded(quantity).ok_or_else(|| {
            Diagnostic::new(format!(
                "`{}` was not recorded",
                quantity.name(&self.circuit)
            ))
            .hint("name it on a `.save` card")
        })
    }

    /// The names and units of the signals that went to disk, and a row of them for each sample.
    pub fn spooled(&self) -> Option<(impl Iterator<Item = (String, Unit)>, &Rows)> {
        let (quantities, rows) = self.spooled.as_ref()?;
        let named = |quantity: &Quantity| (quantity.name(&self.circuit), quantity.unit());
        Some((quantities.iter().map(named), rows))
    }

    pub(super) fn recorded(&self, quantity: Quantity) -> Option<Vector> {
        Some(self.signals[*self.positions.get(&quantity)?].1.clone())
    }

    /// A real signal of a transient at other times.
    pub fn resample(&self, signal: &Vector, times: &[f64]) -> Vector {
        let (axis, values) = (self.axis.values.reals(), signal.reals());
        let curve = Signal::new(&axis, &values, &self.corners, 1);
        let value = |&time| curve.position(time).map_or(f64::NAN, |at| curve.value(at));
        Vector::new(times.iter().map(value).collect::<Vec<_>>(), signal.unit)
    }

    /// The times of a transient from its start to its stop, `step` apart.
    pub fn even_times(&self, step: f64) -> Vec<f64> {
        let [start, stop] = [0, self.length()].map(|sample| self.axis.values.at(sample).re);
        let steps = ((stop - start) / step + 1e-6) as usize;
        (0..=steps)
            .map(|count| stop.min(start + count as f64 * step))
            .collect()
    }

    /// A transient with its samples one print step apart.
    pub(super) fn linearized(&self) -> Option<Self> {
        let times = self.even_times(self.print_step?);
        let resampled =
            |(quantity, signal): &(Quantity, Vector)| (*quantity, self.resample(signal, &times));
        Some(Self {
            signals: self.signals.iter().map(resampled).collect(),
            axis: Axis::new(&self.axis.name, times, Unit::Second),
            corners: Vec::new(),
            spooled: None,
            ..self.clone()
        })
    }
}
