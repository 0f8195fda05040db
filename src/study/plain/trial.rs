//! A circuit with a defect in it, and its analyses for each strength.
//!
//! Where a defect leaves a node undriven, every operating point holds that node at its defect-free
//! voltage. A transient then lets it go.

use std::mem::take;
use std::sync::Arc;

use num_complex::Complex64;

use crate::circuit::{Circuit, ElementId, NodeId, Probe};
use crate::defects::{Injection, Kind, Placement, Site, Start, Strength, Undriven};
use crate::devices::{Device, Environment, IdealDiode, Source};
use crate::diagnostic::{Result, Warnings};
use crate::solver::{Batch, Case, Failure, Options, Rows, Spool, Trace, Transient};

/// Strengths that share a network, at one site.
#[derive(Clone, Copy)]
pub struct Defect<'a> {
    pub site: &'a Site,
    /// The circuit that the site is of, which a sweep or a control block may since have changed.
    pub found_in: &'a Circuit,
    /// Never empty.
    pub strengths: &'a [Arc<Strength>],
}

/// By strength.
type Outcomes<T> = Vec<Result<T, Failure>>;

pub struct Trial<'a> {
    circuit: Circuit,
    /// The circuit without the defect, if that is of a kind that can take a path away.
    intact: Option<Circuit>,
    injection: Injection,
    probes: Vec<Probe>,
    /// Each with its devices. With no defect there is one, of none.
    strengths: Vec<(Option<&'a Strength>, Vec<Device>)>,
    options: Options,
    warnings: &'a Warnings,
}

impl<'a> Trial<'a> {
    /// `probe` may add ammeters to the circuit.
    pub fn new(
        circuit: &Circuit,
        defect: Option<Defect<'a>>,
        probe: impl FnOnce(&mut Circuit) -> Vec<Probe>,
        options: Options,
        warnings: &'a Warnings,
    ) -> Result<Self> {
        let mut trial = Self {
            circuit: circuit.clone(),
            intact: None,
            injection: Injection::default(),
            probes: Vec::new(),
            strengths: vec![(None, Vec::new())],
            options,
            warnings,
        };
        let Some(defect) = defect else {
            trial.probes = probe(&mut trial.circuit);
            return Ok(trial);
        };
        let site = defect.site.moved(defect.found_in, circuit)?;
        let inject =
            |circuit: &mut _| site.inject(&defect.strengths[0], circuit, Placement::default());
        // A transistor's ammeter must see all its fingers, but not a short beside it.
        if matches!(site.kind, Kind::Open | Kind::StuckOpen) {
            trial.probes = probe(&mut trial.circuit);
            trial.intact = Some(trial.circuit.clone());
            trial.injection = inject(&mut trial.circuit);
        } else {
            trial.injection = inject(&mut trial.circuit);
            trial.probes = probe(&mut trial.circuit);
        }
        let warmed = |strength: &'a Arc<Strength>| {
            let devices = strength.devices.iter();
            let devices = devices.map(|device| at_temperature(device, &circuit.environment));
            (Some(strength.as_ref()), devices.collect())
        };
        trial.strengths = defect.strengths.iter().map(warmed).collect();
        Ok(trial)
    }

    pub fn operating_points(&self) -> Outcomes<Vec<f64>> {
        self.run(self.starts(None), |batch| {
            batch.operating_points(&self.probes)
        })
    }

    pub fn ac_sweeps(&self, frequencies: &[f64]) -> Outcomes<Trace<Complex64>> {
        self.run(self.starts(None), |batch| {
            batch.ac_sweeps(frequencies, &self.probes)
        })
    }

    pub fn transients(&self, analysis: &Transient) -> Outcomes<Trace> {
        let analyse = |batch: Batch| {
            batch.transients(analysis, &self.probes, |_, trace| Trace {
                axis: take(&mut trace.axis),
                columns: trace.columns.iter_mut().map(take).collect(),
                corners: take(&mut trace.corners),
            })
        };
        match self.starts(Some(analysis)) {
            // With no operating point, a start can only be given as the circuit's own conditions.
            Ok(starts) if analysis.skip_operating_point && self.intact.is_some() => {
                let alone = |(index, start)| {
                    let circuit = self.with_conditions(index, start, true);
                    analyse(self.single(&circuit))
                };
                starts.iter().enumerate().flat_map(alone).collect()
            }
            starts => self.run(starts, analyse),
        }
    }

    /// As [`Batch::spooled_transient`], for a circuit with no defect.
    pub fn spooled_transient(
        &self,
        analysis: &Transient,
        held: &[usize],
        spool: &Spool,
    ) -> Outcomes<(Trace, Rows)> {
        self.single(&self.circuit)
            .spooled_transient(analysis, &self.probes, held, spool)
    }

    pub fn dc_sweeps(&self, source: ElementId, values: &[f64]) -> Outcomes<Trace> {
        let sweep = |batch: Batch| batch.dc_sweeps(source, values, &self.probes);
        let Some(intact) = &self.intact else {
            return self.run(self.starts(None), sweep);
        };
        let nodes: Vec<_> = intact.nodes().map(Probe::Voltage).collect();
        let columns = match self
            .single(intact)
            .dc_sweeps(source, values, &nodes)
            .remove(0)
        {
            Ok(trace) => trace.columns,
            Err(failure) => return self.run(Err(failure), sweep),
        };
        let undriven = self.undriven(columns.iter().flatten());
        let of_strength = |(index, (strength, _)): (usize, &(_, _))| {
            let start = |point: usize| {
                let volts: Vec<_> = columns.iter().map(|column| column[point]).collect();
                undriven.start(*strength, &volts)
            };
            let first = start(0);
            if (1..values.len()).all(|point| start(point).held == first.held) {
                return sweep(self.batch(&[self.case(index, &first)])).remove(0);
            }
            self.sweep_point_by_point(index, source, values, start)
        };
        self.strengths.iter().enumerate().map(of_strength).collect()
    }

    /// For a sweep along which the held nodes change. Each point starts from the one before.
    fn sweep_point_by_point(
        &self,
        strength: usize,
        source: ElementId,
        values: &[f64],
        start: impl Fn(usize) -> Start,
    ) -> Result<Trace, Failure> {
        let mut circuit = self.with_conditions(strength, &Start::default(), false);
        let mut columns = vec![Vec::new(); self.probes.len()];
        let mut previous = None;
        for (point, &value) in values.iter().enumerate() {
            if let Device::VoltageSource(swept) | Device::CurrentSource(swept) =
                &mut circuit.element_mut(source).device
            {
                *swept = Source::constant(value);
            }
            let Start { guess, held } = start(point);
            let case = [Case {
                start: &previous.take().unwrap_or(guess),
                held: &held,
                ..Case::default()
            }];
            let batch = Batch {
                cases: &case,
                ..Batch::single(&circuit, self.options)
            };
            let solution = batch.solutions(&self.probes).remove(0)?;
            for (column, value) in columns.iter_mut().zip(solution.probed) {
                column.push(value);
            }
            previous = Some(solution.signals);
            // As in any sweep, these guide only the first point.
            circuit.guesses.clear();
            circuit.initial_conditions.clear();
        }
        Ok(Trace {
            axis: values.to_vec(),
            columns,
            corners: Vec::new(),
        })
    }

    /// The circuit at its first strength, with the start of `transient`, or else of an operating point, as
    /// `.ic`; and whether it has any undriven node.
    pub fn exported(&self, transient: Option<&Transient>) -> Result<(Circuit, bool), Failure> {
        let start = self.starts(transient)?.remove(0);
        let is_whole = transient.is_some_and(|transient| transient.skip_operating_point);
        Ok((
            self.with_conditions(0, &start, is_whole),
            !start.held.is_empty(),
        ))
    }

    /// The circuit at one strength, with the held nodes among its initial conditions. If those are the
    /// `whole` start, the defect's new nodes are too.
    fn with_conditions(&self, strength: usize, start: &Start, is_whole: bool) -> Circuit {
        let mut circuit = self.circuit.clone();
        for (&element, device) in self
            .injection
            .varied
            .iter()
            .zip(&self.strengths[strength].1)
        {
            circuit.element_mut(element).device = device.clone();
        }
        let is_free = |&(node, _): &(NodeId, f64)| start.held.iter().all(|&(held, _)| held != node);
        if let Some(intact) = self.intact.as_ref().filter(|_| is_whole) {
            let all = circuit.nodes().zip(start.guess.iter().copied());
            circuit
                .initial_conditions
                .extend(all.skip(intact.nodes().len()));
        }
        circuit.initial_conditions.retain(is_free);
        circuit.initial_conditions.extend(&start.held);
        circuit
    }

    /// By strength: for this transient, or else for an operating point.
    fn starts(&self, transient: Option<&Transient>) -> Result<Vec<Start>, Failure> {
        let Some(intact) = &self.intact else {
            return Ok(vec![Start::default(); self.strengths.len()]);
        };
        let signals = match transient {
            Some(analysis) => self.single(intact).starts(analysis).remove(0)?,
            None => self.single(intact).solutions(&[]).remove(0)?.signals,
        };
        let volts = &signals[..intact.nodes().len()];
        let undriven = self.undriven(volts.iter());
        let start = |(strength, _): &(_, _)| undriven.start(*strength, volts);
        Ok(self.strengths.iter().map(start).collect())
    }

    /// With no constant source, the highest of the defect-free voltages stands for the supply.
    fn undriven<'v>(&self, defect_free: impl Iterator<Item = &'v f64>) -> Undriven {
        let highest = || defect_free.copied().fold(0.0, f64::max);
        let supply = self.circuit.supply().unwrap_or_else(highest);
        Undriven::new(&self.circuit, &self.injection, supply)
    }

    fn run<T>(
        &self,
        starts: Result<Vec<Start>, Failure>,
        analyse: impl FnOnce(Batch) -> Outcomes<T>,
    ) -> Outcomes<T> {
        match starts {
            Ok(starts) => {
                let cases = starts.iter().enumerate();
                let cases: Vec<_> = cases
                    .map(|(index, start)| self.case(index, start))
                    .collect();
                analyse(self.batch(&cases))
            }
            Err(failure) => self
                .strengths
                .iter()
                .map(|_| Err(failure.clone()))
                .collect(),
        }
    }

    fn case<'c>(&'c self, strength: usize, start: &'c Start) -> Case<'c> {
        Case {
            devices: self.strengths[strength].1.iter().collect(),
            start: &start.guess,
            held: &start.held,
        }
    }

    fn batch<'b>(&'b self, cases: &'b [Case<'b>]) -> Batch<'b> {
        Batch {
            varied: &self.injection.varied,
            cases,
            ..self.single(&self.circuit)
        }
    }

    fn single<'b>(&'b self, circuit: &'b Circuit) -> Batch<'b> {
        Batch {
            warnings: Some(self.warnings),
            ..Batch::single(circuit, self.options)
        }
    }
}

/// A sweep or a control block may have changed the temperature since the strengths were made.
fn at_temperature(device: &Device, environment: &Environment) -> Device {
    match device {
        Device::IdealDiode(diode) => Device::IdealDiode(IdealDiode::new(
            diode.saturation,
            diode.emission,
            diode.band_gap,
            diode.temperature_exponent,
            environment,
        )),
        other => other.clone(),
    }
}
