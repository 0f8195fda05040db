//! Evaluate every part at the present values: each row's current and charge, and their two Jacobians.

use super::channels::add_channel;
use super::general::GeneralParts;
use super::junction_state::JunctionState;
use super::latent::Latent;
use super::system::{Branch, Drive, System, Varied};
use super::tables::add_table;
use crate::devices::{AnyTable, Device, PowerLaw, Source};
use crate::numeric::{Dual, Lanes, Latch, vectorized};

/// What the parts add to.
pub struct Sums<T> {
    /// By row.
    pub current: Vec<T>,
    pub charge: Vec<T>,
    /// By matrix slot.
    pub conductance: Vec<T>,
    pub capacitance: Vec<T>,
    /// By capacitor.
    pub farads: Vec<T>,
}

pub struct Equations<'a, T> {
    pub system: &'a System,
    pub zero: T,
    negligible: f64,
    /// By position.
    pub values: Vec<T>,
    /// By source.
    pub source_values: Vec<T>,
    /// For each source, what it is in each lane.
    pub sources: Vec<Vec<&'a Source>>,
    pub sums: Sums<T>,
    /// By row: the charge that capacitors have taken since the last accepted point.
    pub moved: Vec<T>,
    resistors: Vec<T>,
    junctions: Vec<JunctionState<T>>,
    power_laws: Vec<PowerLaw<T>>,
    capacitors: Vec<CapacitorState<T>>,
    generals: GeneralParts<'a, T>,
    /// If present, it has the junctions, depletion charges and smooth laws.
    latent: Option<Latent<'a>>,
}

#[derive(Clone, Copy)]
struct CapacitorState<T> {
    voltage: T,
    accepted_voltage: T,
    accepted_farads: T,
}

/// How good the values are that a solve starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// Junctions are led up their exponentials from zero.
    Guess,
    /// Junctions are taken where they stand.
    Solution,
}

impl Start {
    pub fn junction_voltage(self) -> f64 {
        match self {
            Self::Guess => 0.0,
            Self::Solution => f64::INFINITY,
        }
    }
}

impl<'a, T: Lanes> Equations<'a, T> {
    /// A junction current of less than `negligible` amperes is left out, which spares most `exp` calls.
    pub fn new(system: &'a System, negligible: f64, zero: T) -> Self {
        let (rows, slots) = (system.unknowns.len(), system.pattern.len());
        let junctions = system.junctions.iter();
        let junctions = junctions.map(|stamp| JunctionState::new(stamp.law, negligible, zero));
        let power_laws = system.power_laws.iter().map(|(_, law)| PowerLaw {
            coefficient: zero.like(law.coefficient),
            exponent: zero.like(law.exponent),
        });
        let capacitor = CapacitorState {
            voltage: zero,
            accepted_voltage: zero,
            accepted_farads: zero,
        };
        Self {
            system,
            zero,
            negligible,
            values: vec![zero; system.layout.signals.len()],
            source_values: vec![zero; system.sources.len()],
            sources: system
                .sources
                .iter()
                .map(|stamp| vec![&stamp.source; T::COUNT])
                .collect(),
            sums: Sums {
                current: vec![zero; rows],
                charge: vec![zero; rows],
                conductance: vec![zero; slots],
                capacitance: vec![zero; slots],
                farads: vec![zero; system.capacitors.len()],
            },
            moved: vec![zero; rows],
            resistors: vec![zero; system.resistors.len()],
            junctions: junctions.collect(),
            power_laws: power_laws.collect(),
            capacitors: vec![capacitor; system.capacitors.len()],
            generals: GeneralParts::new(system.generals.iter(), zero),
            latent: None,
        }
    }

    /// From now on, a part at rest is not evaluated. Only for a transient in one lane.
    pub fn let_parts_rest(&mut self, tables: &[Option<AnyTable>], share: f64) {
        let stamps = self.system.generals.iter();
        self.generals = GeneralParts::new(stamps.filter(|stamp| !Latent::takes(stamp)), self.zero);
        self.latent = Some(Latent::new(self.system, tables, share));
    }

    /// After a trial that led nowhere, and may have left slopes that are huge or no numbers.
    pub fn distrust_tangents(&mut self) {
        self.latent.iter_mut().for_each(Latent::distrust);
    }

    #[inline(always)]
    fn lets_parts_rest(&self) -> bool {
        T::COUNT == 1 && self.latent.is_some()
    }

    /// Shows one lane's solution to the laws that do not hold everywhere.
    #[inline(always)]
    pub fn inspect(&self, lane: usize, time: f64) {
        if !self.generals.is_empty() {
            self.generals.inspect(&self.values, lane, time);
        }
    }

    /// Gives a lane the devices of its case, one for each varied element.
    pub fn load(&mut self, lane: usize, devices: &[&'a Device]) {
        for (&place, &device) in self.system.varied.iter().zip(devices) {
            match (place, device) {
                (Varied::Resistor(index), Device::Resistor { ohms }) => {
                    self.resistors[index].set(lane, ohms.recip())
                }
                (Varied::Junction(index), Device::IdealDiode(diode)) => {
                    self.junctions[index].set(lane, diode.junction, self.negligible);
                }
                (Varied::PowerLaw(index), Device::PowerLaw(law)) => {
                    self.power_laws[index]
                        .coefficient
                        .set(lane, law.coefficient);
                    self.power_laws[index].exponent.set(lane, law.exponent);
                }
                (
                    Varied::Source(index),
                    Device::VoltageSource(source) | Device::CurrentSource(source),
                ) => {
                    self.sources[index][lane] = source;
                }
                _ => debug_assert!(false, "{device:?} cannot take the place of {place:?}"),
            }
        }
    }

    /// Starts a lane at these values, given by signal, with no memory of what it held before.
    pub fn start(&mut self, lane: usize, by_signal: &[f64], start: Start) {
        for (value, signal) in self.values.iter_mut().zip(&self.system.layout.signals) {
            value.set(lane, by_signal.get(signal.0).copied().unwrap_or(0.0));
        }
        for junction in &mut self.junctions {
            junction.voltage.set(lane, start.junction_voltage());
        }
        self.generals.start(lane, start);
        if let Some(latent) = &mut self.latent {
            latent.start(&self.junctions, start.junction_voltage());
        }
    }

    /// A lane's values by signal.
    pub fn read(&self, lane: usize) -> Vec<f64> {
        let mut by_signal = vec![0.0; self.values.len()];
        for (value, signal) in self.values.iter().zip(&self.system.layout.signals) {
            by_signal[signal.0] = value.get(lane);
        }
        by_signal
    }

    /// Evaluates the `busy` lanes, and returns those in which a junction was held back from its voltage.
    #[inline(always)]
    pub fn evaluate<const CHARGES: bool>(&mut self, time: T, busy: T::Mask) -> T::Mask {
        let mut limited = if const { T::COUNT == 1 } && self.lets_parts_rest() {
            self.start_with_moving_parts()
        } else {
            self.start_sums::<CHARGES>();
            self.add_two_terminal_currents()
        };
        vectorized!(
            self.zero,
            for channel in &self.system.channels {
                add_channel::<T, CHARGES>(channel, &self.values, &mut self.sums);
            }
        );
        if self.system.has_tables() {
            self.add_tables::<CHARGES>(busy);
        }
        if !self.generals.is_empty() {
            let held_back = self
                .generals
                .add(&self.values, &mut self.sums, time, busy, CHARGES);
            limited = limited | held_back.above(self.zero);
        }
        if CHARGES {
            vectorized!(self.zero, self.add_charges());
        }
        limited
    }

    /// The lanes in which no conducting junction has moved far, on its exponential's scale, since it was evaluated.
    #[inline(always)]
    pub fn junctions_stand(&self) -> T::Mask {
        let mut moved = self.zero.no_lanes();
        if self.lets_parts_rest() {
            return !moved;
        }
        for (stamp, state) in self.system.junctions.iter().zip(&self.junctions) {
            moved = moved | state.is_far_from(stamp.branch.path.across(&self.values));
        }
        !moved
    }

    /// Makes the last evaluation the point that the next step starts from.
    #[inline(always)]
    pub fn accept(&mut self, lanes: Latch<T>) {
        for (state, &farads) in self.capacitors.iter_mut().zip(&self.sums.farads) {
            lanes.store(&mut state.accepted_voltage, state.voltage);
            lanes.store(&mut state.accepted_farads, farads);
        }
        self.generals.accept(lanes);
    }

    #[inline(always)]
    fn add_tables<const CHARGES: bool>(&mut self, busy: T::Mask) {
        let Self {
            system,
            values,
            sums,
            negligible,
            zero,
            ..
        } = self;
        vectorized!(
            *zero,
            for stamp in &system.tied_tables {
                add_table::<T, 2, CHARGES>(stamp, values, sums, *negligible, busy);
            }
        );
        vectorized!(
            *zero,
            for stamp in &system.free_tables {
                add_table::<T, 3, CHARGES>(stamp, values, sums, *negligible, busy);
            }
        );
    }

    #[inline(always)]
    fn start_sums<const CHARGES: bool>(&mut self) {
        let (system, sums, zero) = (self.system, &mut self.sums, self.zero);
        for (sum, &fixed) in sums.conductance.iter_mut().zip(&system.fixed_conductance) {
            *sum = zero.like(fixed);
        }
        sums.current.fill(zero.like(0.0));
        if CHARGES {
            for (sum, &fixed) in sums.capacitance.iter_mut().zip(&system.fixed_capacitance) {
                *sum = zero.like(fixed);
            }
            for (sum, &(_, fixed)) in sums.farads.iter_mut().zip(&system.capacitors) {
                *sum = zero.like(fixed);
            }
            sums.charge.fill(zero.like(0.0));
            self.moved.fill(zero.like(0.0));
        }
    }

    #[inline(always)]
    fn add_two_terminal_currents(&mut self) -> T::Mask {
        vectorized!(self.zero, {
            self.fix_nodes();
            self.add_resistive_parts();
            self.add_junctions()
        })
    }

    fn start_with_moving_parts(&mut self) -> T::Mask {
        self.fix_nodes();
        self.moved.fill(self.zero);
        let is_limited = self
            .latent
            .as_mut()
            .is_some_and(|latent| latent.start_sums(self.system, &self.values, &mut self.sums));
        self.add_resistive_parts();
        self.zero.below(self.zero.like(f64::from(is_limited)))
    }

    #[inline(always)]
    fn fix_nodes(&mut self) {
        for (stamp, &value) in self.system.sources.iter().zip(&self.source_values) {
            if let Drive::Fix { node, base, sign } = stamp.drive {
                self.values[node.index()] = self.values[base.index()] + value * sign;
            }
        }
    }

    #[inline(always)]
    fn add_resistive_parts(&mut self) {
        let (system, values, sums) = (self.system, &self.values, &mut self.sums);
        for (stamp, &value) in system.sources.iter().zip(&self.source_values) {
            if let Drive::Flow(path) = stamp.drive {
                path.carry(&mut sums.current, value);
            }
        }
        for linear in &system.linear_currents {
            linear.path.carry(
                &mut sums.current,
                linear.control.across(values) * linear.gain,
            );
        }
        for (branch, &conductance) in system.resistors.iter().zip(&self.resistors) {
            sums.conduct(
                branch,
                branch.path.across(values) * conductance,
                conductance,
            );
        }
        for ((branch, _), law) in system.power_laws.iter().zip(&self.power_laws) {
            let current = law.current(Dual::variable(branch.path.across(values), 0));
            sums.conduct(branch, current.value, current.slopes[0]);
        }
    }

    #[inline(always)]
    fn add_junctions(&mut self) -> T::Mask {
        let mut any_limited = self.zero.no_lanes();
        for (stamp, state) in self.system.junctions.iter().zip(&mut self.junctions) {
            any_limited = any_limited | state.add(stamp, &self.values, &mut self.sums);
        }
        any_limited
    }

    #[inline(always)]
    fn add_charges(&mut self) {
        let depletions = match self.lets_parts_rest() {
            true => &[],
            false => &self.system.depletions[..],
        };
        let (system, values, sums) = (self.system, &self.values, &mut self.sums);
        for linear in &system.linear_charges {
            linear.path.carry(
                &mut sums.charge,
                linear.control.across(values) * linear.gain,
            );
        }
        for (branch, law) in depletions {
            let charge = law.charge(Dual::<T, 1>::variable(branch.path.across(values), 0));
            branch.path.carry(&mut sums.charge, charge.value);
            branch.block.stamp(&mut sums.capacitance, charge.slopes[0]);
        }
        // Meyer's capacitances have no charge function, so Δq = ∫C·dv, by the trapezoidal rule.
        for (((branch, _), state), &farads) in system
            .capacitors
            .iter()
            .zip(&mut self.capacitors)
            .zip(&sums.farads)
        {
            let mean = (farads + state.accepted_farads) * 0.5;
            state.voltage = branch.path.across(values);
            branch.path.carry(
                &mut self.moved,
                mean * (state.voltage - state.accepted_voltage),
            );
            branch.block.stamp(&mut sums.capacitance, mean);
        }
    }
}

impl<T: Lanes> Sums<T> {
    #[inline(always)]
    fn conduct(&mut self, branch: &Branch, current: T, conductance: T) {
        branch.path.carry(&mut self.current, current);
        branch.block.stamp(&mut self.conductance, conductance);
    }
}
