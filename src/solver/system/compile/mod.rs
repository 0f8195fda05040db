//! Sort a circuit's parts by kind, merge those in parallel, and resolve every stamp to its slots.

mod multiports;

use std::collections::HashMap;

use super::{
    Block, Branch, Drive, InitialCharge, JunctionStamp, Layout, Linear, SourceStamp, System,
    Unknown, Varied,
};
use crate::circuit::ElementId;
use crate::devices::{AnyTable, Depletion, Device, Junction, Pair, Part, Signal, Source};
use crate::numeric::sparse::{Pattern, Pivoting, Slot, choose_pivots};
use crate::solver::lowering::Lowered;
use crate::solver::topology::Floating;

/// What holds a part of the circuit that is not connected to the rest. No current flows in it.
const ANCHOR_CONDUCTANCE: f64 = 1e-9;
/// What a node's transistors and capacitors are taken to put on its diagonal when pivots are chosen.
const TYPICAL_CONDUCTANCE: f64 = 1e-4;

impl System {
    pub fn compile(lowered: &Lowered, varied: &[ElementId], layout: Layout) -> Self {
        let mut compiler = Compiler::new(lowered, layout);
        let mut sources = HashMap::new();
        for (element, part) in lowered.parts() {
            let slot = varied.iter().position(|&other| other == element);
            match part {
                Part::VoltageSource { source, .. } | Part::CurrentSource { source, .. } => {
                    sources.insert(element, source);
                    compiler.source(element, part, source);
                }
                Part::General(general) => compiler.general(element, general),
                _ => {
                    let place =
                        compiler.part(part, &lowered.circuit[element].device, slot.is_some());
                    compiler.varied.extend(slot.map(|slot| (slot, place)));
                }
            }
        }
        for (element, drive) in compiler.system.layout.fixing.clone() {
            let stamp = sources.get(&element).map(|&source| SourceStamp {
                element,
                source: source.clone(),
                drive,
            });
            compiler.system.sources.extend(stamp);
        }
        compiler.hold(&Floating::find(lowered));
        compiler.finish(varied)
    }
}

struct Compiler {
    system: System,
    gmin: f64,
    varied: HashMap<usize, Varied>,
    capacitors: HashMap<Pair, usize>,
    junctions: HashMap<(Pair, u64), usize>,
    depletions: HashMap<(Pair, [u64; 3]), usize>,
    merged_depletions: Vec<(Branch, Depletion)>,
    channels: HashMap<[Slot; 4], usize>,
}

impl Compiler {
    fn new(lowered: &Lowered, layout: Layout) -> Self {
        let mut pattern = Pattern::new(layout.unknown_count);
        let unknowns = layout.signals[..layout.unknown_count].iter().enumerate();
        let unknowns = unknowns.map(|(position, &signal)| {
            let is_current = lowered.is_branch(signal);
            Unknown {
                signal,
                diagonal: if is_current {
                    Slot::NOWHERE
                } else {
                    pattern.slot(position, position)
                },
                is_current,
                is_pinned: layout.is_pinned(signal),
                is_inner: lowered.is_inner(signal),
                is_dynamic: false,
                is_nonlinear: false,
                is_damped: false,
            }
        });
        let system = System {
            unknowns: unknowns.collect(),
            layout,
            pattern,
            plan: None,
            fixed_conductance: Vec::new(),
            fixed_capacitance: Vec::new(),
            linear_currents: Vec::new(),
            linear_charges: Vec::new(),
            resistors: Vec::new(),
            capacitors: Vec::new(),
            junctions: Vec::new(),
            depletions: Vec::new(),
            power_laws: Vec::new(),
            channels: Vec::new(),
            tied_tables: Vec::new(),
            free_tables: Vec::new(),
            generals: Vec::new(),
            sources: Vec::new(),
            varied: Vec::new(),
            floating: Vec::new(),
            initial_values: Vec::new(),
            initial_charges: Vec::new(),
        };
        Self {
            system,
            gmin: lowered.circuit.environment.gmin,
            varied: HashMap::new(),
            capacitors: HashMap::new(),
            junctions: HashMap::new(),
            depletions: HashMap::new(),
            merged_depletions: Vec::new(),
            channels: HashMap::new(),
        }
    }

    /// Returns where the part went, if it is one that can vary by case.
    fn part(&mut self, part: &Part, device: &Device, varies: bool) -> Varied {
        match *part {
            Part::Linear { path, .. } if varies && matches!(device, Device::Resistor { .. }) => {
                let branch = self.branch(path);
                self.system.resistors.push(branch);
                return Varied::Resistor(self.system.resistors.len() - 1);
            }
            Part::Junction { across, law } if varies => {
                return Varied::Junction(self.new_junction(across, law));
            }
            Part::PowerLaw { across, law } => {
                self.mark(across, |unknown| unknown.is_nonlinear = true);
                let branch = self.branch(across);
                self.system.power_laws.push((branch, law));
                return Varied::PowerLaw(self.system.power_laws.len() - 1);
            }
            Part::Linear {
                path,
                control,
                conductance,
                capacitance,
            } => {
                self.linear_current(path, control, conductance);
                self.linear_charge(path, control, capacitance);
            }
            Part::Junction { across, law } => self.junction(across, law),
            Part::Depletion { across, law } => self.depletion(across, law),
            Part::SquareLaw {
                terminals,
                law,
                gate,
            } => self.channel(terminals, law, gate),
            Part::Table(ref part) => match &part.table {
                AnyTable::Tied(table) => self.table(part, table).join(&mut self.system.tied_tables),
                AnyTable::Free(table) => self.table(part, table).join(&mut self.system.free_tables),
            },
            Part::Initial { across, value } => {
                let path = self.system.layout.path(across);
                match *device {
                    Device::Capacitor { farads, .. } => {
                        self.system.initial_charges.push(InitialCharge {
                            path,
                            farads,
                            volts: value,
                        });
                    }
                    _ => self.system.initial_values.push((across, value)),
                }
            }
            Part::VoltageSource { .. } | Part::CurrentSource { .. } | Part::General(_) => {}
        }
        Varied::Fixed
    }

    /// A source that stays in the equations. One that fixes a node is added later, in order.
    fn source(&mut self, element: ElementId, part: &Part, source: &Source) {
        let path = match *part {
            Part::VoltageSource { across, branch, .. }
                if self.system.layout.matters(Pair::alone(branch)) =>
            {
                self.linear_current(across, Pair::alone(branch), 1.0);
                self.linear_current(Pair::alone(branch), across, 1.0);
                Pair::alone(branch).reversed()
            }
            Part::CurrentSource { across, .. } => across,
            _ => return,
        };
        let drive = Drive::Flow(self.system.layout.path(path));
        self.system.sources.push(SourceStamp {
            element,
            source: source.clone(),
            drive,
        });
    }

    fn linear_current(&mut self, path: Pair, control: Pair, gain: f64) {
        if let Some((linear, block)) = self.linear(path, control, gain) {
            block.stamp(&mut self.system.fixed_conductance, gain);
            self.system.linear_currents.push(linear);
        }
    }

    fn linear_charge(&mut self, path: Pair, control: Pair, gain: f64) {
        if path == control && gain != 0.0 {
            let capacitor = self.capacitor(path);
            if let Some((_, farads)) = self.system.capacitors.get_mut(capacitor.index()) {
                *farads += gain;
            }
        } else if let Some((linear, block)) = self.linear(path, control, gain) {
            self.mark(control, |unknown| unknown.is_dynamic = true);
            block.stamp(&mut self.system.fixed_capacitance, gain);
            self.system.linear_charges.push(linear);
        }
    }

    fn linear(&mut self, path: Pair, control: Pair, gain: f64) -> Option<(Linear, Block)> {
        if gain == 0.0 || !self.system.layout.matters(path) {
            return None;
        }
        let block = self.block(path, control);
        self.fit_fixed_matrices();
        let layout = &self.system.layout;
        Some((
            Linear {
                path: layout.path(path),
                control: layout.path(control),
                gain,
            },
            block,
        ))
    }

    /// The one capacitor between two nodes, or nowhere if it would change no equation.
    fn capacitor(&mut self, across: Pair) -> Slot {
        if !self.system.layout.matters(across) {
            return Slot::NOWHERE;
        }
        let across = across.min(across.reversed());
        let next = self.system.capacitors.len();
        let index = *self.capacitors.entry(across).or_insert(next);
        if index == next {
            self.mark(across, |unknown| unknown.is_dynamic = true);
            let branch = self.branch(across);
            self.system.capacitors.push((branch, 0.0));
        }
        Slot::new(index)
    }

    fn junction(&mut self, across: Pair, law: Junction<f64>) {
        if !self.system.layout.matters(across) {
            return;
        }
        let key = (across, law.per_volt.to_bits());
        if let Some(&index) = self.junctions.get(&key) {
            let merged = &mut self.system.junctions[index];
            merged.law.saturation += law.saturation;
            merged.gmin += self.gmin;
        } else {
            let index = self.new_junction(across, law);
            self.junctions.insert(key, index);
        }
    }

    fn new_junction(&mut self, across: Pair, law: Junction<f64>) -> usize {
        self.mark(across, |unknown| unknown.is_nonlinear = true);
        let branch = self.branch(across);
        self.system.junctions.push(JunctionStamp {
            branch,
            law,
            gmin: self.gmin,
        });
        self.system.junctions.len() - 1
    }

    fn depletion(&mut self, across: Pair, law: Depletion) {
        if law.capacitance == 0.0 || !self.system.layout.matters(across) {
            return;
        }
        let key = (
            across,
            [law.potential, law.grading, law.knee].map(f64::to_bits),
        );
        if let Some(&index) = self.depletions.get(&key) {
            self.merged_depletions[index].1.capacitance += law.capacitance;
            return;
        }
        self.depletions.insert(key, self.merged_depletions.len());
        self.mark(across, |unknown| {
            (unknown.is_dynamic, unknown.is_nonlinear) = (true, true)
        });
        let branch = self.branch(across);
        self.merged_depletions.push((branch, law));
    }

    fn hold(&mut self, floating: &Floating) {
        for &node in &floating.always {
            self.linear_current(Pair::alone(node), Pair::alone(node), ANCHOR_CONDUCTANCE);
        }
        self.system.floating = floating
            .at_dc
            .iter()
            .map(|&node| self.system.layout.position(node))
            .collect();
    }

    fn finish(mut self, varied: &[ElementId]) -> System {
        self.fit_fixed_matrices();
        let mut system = self.system;
        system.depletions = self
            .merged_depletions
            .iter()
            .map(|(branch, law)| (*branch, law.curve()))
            .collect();
        for junction in &system.junctions {
            junction
                .branch
                .block
                .stamp(&mut system.fixed_conductance, junction.gmin);
        }
        for (index, element) in varied.iter().enumerate() {
            let source = system
                .sources
                .iter()
                .position(|stamp| stamp.element == *element);
            let place = source
                .map(Varied::Source)
                .or_else(|| self.varied.get(&index).copied());
            system.varied.push(place.unwrap_or(Varied::Fixed));
        }
        let mut typical = system.fixed_conductance.clone();
        for unknown in &mut system.unknowns {
            unknown.is_damped &= !unknown.is_pinned;
            unknown.diagonal.add(&mut typical, TYPICAL_CONDUCTANCE);
        }
        system.plan = choose_pivots(&system.pattern, &typical, Pivoting::Sparse).ok();
        system
    }

    fn fit_fixed_matrices(&mut self) {
        let system = &mut self.system;
        system.fixed_conductance.resize(system.pattern.len(), 0.0);
        system.fixed_capacitance.resize(system.pattern.len(), 0.0);
    }

    fn branch(&mut self, across: Pair) -> Branch {
        Branch {
            path: self.system.layout.path(across),
            block: self.block(across, across),
        }
    }

    fn block(&mut self, path: Pair, control: Pair) -> Block {
        Block {
            added: [
                self.slot(path.plus, control.plus),
                self.slot(path.minus, control.minus),
            ],
            subtracted: [
                self.slot(path.plus, control.minus),
                self.slot(path.minus, control.plus),
            ],
        }
    }

    fn slot(&mut self, row: Signal, column: Signal) -> Slot {
        let System {
            layout, pattern, ..
        } = &mut self.system;
        pattern.slot(
            layout.position(row).index(),
            layout.position(column).index(),
        )
    }

    fn mark(&mut self, pair: Pair, change: impl Fn(&mut Unknown)) {
        for signal in [pair.plus, pair.minus] {
            if let Some(unknown) = self
                .system
                .unknowns
                .get_mut(self.system.layout.position(signal).index())
            {
                change(unknown);
            }
        }
    }
}
