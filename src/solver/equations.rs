//! Evaluate every part at the present values: each row's current and charge, and their two Jacobians.

use super::general::GeneralParts;
use super::latent::Latent;
use super::system::{Branch, Channel, Drive, Path, System, Varied};
use super::tables::add_table;
use crate::devices::{AnyTable, Device, Junction, JunctionLimit, PowerLaw, Source};
use crate::numeric::{Dual, Lanes, Latch, Mask, Real, vectorized};

/// In n·kT/q: a junction this far below its critical voltage carries nanoamperes, and a move this
/// large leaves its tangent 6% off.
const CONDUCTING_BELOW_CRITICAL: f64 = 14.0;
const LARGEST_JUNCTION_MOVE: f64 = 0.35;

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

pub struct JunctionState<T> {
    law: Junction<T>,
    limit: JunctionLimit<T>,
    /// Where it was last evaluated.
    voltage: T,
    /// Below this voltage its current is taken as none, and above it as less by `floor_current`.
    floor: T,
    floor_current: T,
}

impl<T: Lanes> JunctionState<T> {
    /// What it is in the first lane.
    #[inline(always)]
    pub fn first(&self) -> (Junction<f64>, JunctionLimit<f64>) {
        let law = Junction {
            saturation: self.law.saturation.get(0),
            per_volt: self.law.per_volt.get(0),
        };
        let limit = JunctionLimit {
            n_vt: self.limit.n_vt.get(0),
            critical: self.limit.critical.get(0),
        };
        (law, limit)
    }

    fn set(&mut self, lane: usize, law: Junction<f64>, negligible: f64) {
        let limit = law.limit();
        self.law.saturation.set(lane, law.saturation);
        self.law.per_volt.set(lane, law.per_volt);
        self.limit.n_vt.set(lane, limit.n_vt);
        self.limit.critical.set(lane, limit.critical);

        let has_floor = law.saturation < 0.1 * negligible;
        let floor = limit.n_vt * Real::ln(negligible / law.saturation.max(1e-150) + 1.0);
        self.floor
            .set(lane, if has_floor { floor } else { f64::NEG_INFINITY });
        self.floor_current
            .set(lane, if has_floor { negligible } else { 0.0 });
    }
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
        let junctions = system.junctions.iter().map(|stamp| {
            let mut state = JunctionState {
                law: Junction {
                    saturation: zero,
                    per_volt: zero,
                },
                limit: JunctionLimit {
                    n_vt: zero,
                    critical: zero,
                },
                voltage: zero,
                floor: zero,
                floor_current: zero,
            };
            (0..T::COUNT).for_each(|lane| state.set(lane, stamp.law, negligible));
            state
        });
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
            let voltage = stamp.branch.path.across(&self.values);
            let conducts = voltage
                .max(state.voltage)
                .above(state.limit.n_vt * -CONDUCTING_BELOW_CRITICAL + state.limit.critical);
            moved = moved
                | (conducts
                    & (voltage - state.voltage)
                        .abs()
                        .above(state.limit.n_vt * LARGEST_JUNCTION_MOVE));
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
            let wanted = stamp.branch.path.across(&self.values);
            let mut current = wanted * stamp.gmin;
            let conducts = wanted.above(state.floor);
            let last = std::mem::replace(&mut state.voltage, wanted);
            if conducts.any() {
                let (voltage, limited) = state.limit.apply(wanted, last);
                state.voltage = voltage;
                any_limited = any_limited | limited;
                let Dual {
                    value,
                    slopes: [slope],
                } = state.law.current(Dual::variable(voltage, 0));
                let tangent = value - state.floor_current + slope * (wanted - voltage);
                current = current + T::select(conducts, tangent, wanted.like(0.0));
                stamp.branch.block.stamp(
                    &mut self.sums.conductance,
                    T::select(conducts, slope, wanted.like(0.0)),
                );
            }
            stamp.branch.path.carry(&mut self.sums.current, current);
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

/// Turns the transistor into an N device whose source is its lower end, and the results back.
#[inline(always)]
fn add_channel<T: Lanes, const CHARGES: bool>(channel: &Channel, values: &[T], sums: &mut Sums<T>) {
    let Channel {
        terminals: [drain, gate, source, bulk],
        law,
        ..
    } = channel;
    let sign = law.polarity.sign();
    let (vd, vs) = (values[drain.index()] * sign, values[source.index()] * sign);
    let reversed = vd.below(vs);
    let lower = vd.min(vs);
    let vds = (vd - vs).abs();

    let threshold = law.threshold.at(Dual::<T, 1>::variable(
        values[bulk.index()] * sign - lower,
        0,
    ));
    let overdrive = values[gate.index()] * sign - lower - threshold.value;
    if overdrive.above(vd.like(0.0)).any() {
        let current = law.current(Dual::<T, 2>::variable(overdrive, 0), Dual::variable(vds, 1));
        let [by_gate, by_upper] = current.slopes;
        let by_bulk = -by_gate * threshold.slopes[0];
        let against_lower = by_gate + by_upper + by_bulk;

        let direction = T::select(reversed, vd.like(-1.0), vd.like(1.0));
        Path {
            plus: *drain,
            minus: *source,
        }
        .carry(&mut sums.current, current.value * direction * sign);
        channel.columns[0].carry(
            &mut sums.conductance,
            T::select(reversed, against_lower, by_upper),
        );
        channel.columns[1].carry(&mut sums.conductance, by_gate * direction);
        channel.columns[2].carry(
            &mut sums.conductance,
            -T::select(reversed, by_upper, against_lower),
        );
        channel.columns[3].carry(&mut sums.conductance, by_bulk * direction);
    }

    if CHARGES && let Some((meyer, [to_source, to_drain, to_bulk])) = &channel.gate {
        if !meyer.has_channel(overdrive).any() {
            return to_bulk.add(&mut sums.farads, meyer.bulk(overdrive));
        }
        let farads = meyer.capacitances(overdrive, vds, overdrive);
        to_source.add(
            &mut sums.farads,
            T::select(reversed, farads.drain, farads.source),
        );
        to_drain.add(
            &mut sums.farads,
            T::select(reversed, farads.source, farads.drain),
        );
        to_bulk.add(&mut sums.farads, farads.bulk);
    }
}
