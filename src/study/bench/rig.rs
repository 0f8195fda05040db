//! The circuit around a cell: a supply, a source and an inverter before each input, and a load on each output.

use super::meter::Meter;
use super::programme::Root;
use super::stimuli::Timing;
use super::trial::{Query, Trial};
use crate::circuit::{Cell, Circuit, Design, ElementId, NodeId, Overrides, Probe};
use crate::defects::{Injection, Placement, Site, Strength};
use crate::devices::{Device, Source};
use crate::diagnostic::{Diagnostic, Result, Span, Warnings};
use crate::solver::Options;
use crate::switch::{Condition, InputVector, Kind, Level, Logic, Role, Transition};

/// Four copies of the driver: the usual fan-out.
pub const FAN_OUT: usize = 4;
/// The name of the cell's instance.
const CELL_INSTANCE: &str = "xcell";

/// A cell with its logic.
#[derive(Clone)]
pub struct Unit {
    pub cell: Cell,
    pub logic: Logic,
}

impl Unit {
    pub fn load(
        design: &Design,
        name: &str,
        at: &Span,
        roles: &[(Role, String, Span)],
        warnings: &Warnings,
    ) -> Result<Self> {
        let cell = design
            .cell(name, &Overrides::default(), warnings)
            .map_err(|error| error.or_at(at, "named here"))?;
        let logic = Logic::of(&cell, roles)?;
        logic.require_sound(&cell)?;
        if matches!(logic.kind(), Kind::Constant | Kind::NoOutput) {
            let missing = if logic.outputs.is_empty() {
                "output"
            } else {
                "input"
            };
            let roles = logic.describe_roles(&cell);
            return Err(Diagnostic::new(format!("`{}` has no {missing}", cell.name))
                .at(at, "named here")
                .hint(format!("its pins were taken as {roles}; if that is wrong, state them on the `.bench` card")));
        }
        Ok(Self { cell, logic })
    }

    pub fn name(&self) -> &str {
        &self.cell.name
    }

    pub fn input_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.logic
            .inputs
            .iter()
            .map(|&pin| self.cell.circuit.node_name(pin))
    }

    pub fn output_name(&self, output: usize) -> &str {
        self.cell.circuit.node_name(self.logic.outputs[output])
    }

    /// Whether the output should be high. `None` if it should float.
    pub fn level(&self, condition: impl Into<Condition>, output: usize) -> Option<bool> {
        self.logic
            .level(condition, self.logic.outputs[output])
            .is_high()
    }

    /// The same before and after. One that floats before starts at the opposite of where it should end.
    pub fn expected(&self, start: Condition, end: Condition, output: usize) -> Option<[bool; 2]> {
        let after = self.level(end, output)?;
        Some([self.level(start, output).unwrap_or(!after), after])
    }

    /// Where a transition that the cell allows leaves it.
    pub fn after(&self, transition: Transition) -> Condition {
        self.logic.after(transition).unwrap_or(transition.start())
    }

    /// The place of a condition that the cell can be in.
    pub fn index_of(&self, condition: Condition) -> usize {
        self.logic.index_of(condition).unwrap_or_default()
    }

    /// The first vector with `input` low under which raising it changes an output, and that output.
    /// A cell with state has none.
    pub fn sensitize(&self, input: usize) -> Option<(InputVector, usize)> {
        let outputs = 0..if self.logic.kind().has_state() {
            0
        } else {
            self.logic.outputs.len()
        };
        let lows = self.logic.vectors().filter(|vector| !vector.is_high(input));
        let mut candidates =
            lows.flat_map(|vector| outputs.clone().map(move |output| (vector, output)));
        candidates.find(|&(low, output)| {
            let levels = self
                .level(low, output)
                .zip(self.level(low.flipped(input), output));
            levels.is_some_and(|(before, after)| before != after)
        })
    }
}

/// What a rig is built from.
pub struct Fittings<'a> {
    pub vdd: f64,
    pub driver: &'a Unit,
    pub load: Option<(&'a Unit, usize)>,
    pub load_capacitance: Option<f64>,
    pub options: Options,
}

#[derive(Clone)]
pub struct Rig {
    pub circuit: Circuit,
    pub vdd: f64,
    pub options: Options,
    pub supply: ElementId,
    /// By input: the ideal source, and the cell's pin behind its inverter.
    pub sources: Vec<ElementId>,
    pub pins: Vec<NodeId>,
    pub outputs: Vec<NodeId>,
    /// The outputs, then the nodes inside the cell that drive its later stages.
    pub watched: Vec<NodeId>,
    /// Each node of the cell, and the same in the circuit.
    cell_nodes: Vec<(NodeId, NodeId)>,
    placement: Placement,
    pub(super) meter: Meter,
    /// By condition, then by node: the defect-free voltages, from which operating points start.
    guesses: Vec<Vec<f64>>,
}

impl Rig {
    pub fn build(unit: &Unit, fittings: &Fittings) -> Self {
        let Fittings {
            vdd,
            driver,
            options,
            ..
        } = *fittings;
        let mut circuit = Circuit::new(unit.cell.circuit.environment);
        let ground = NodeId::GROUND;
        let rail = circuit.node("vdd");
        let supply = circuit.add(
            "vdd",
            &[rail, ground],
            Device::VoltageSource(Source::constant(vdd)),
        );
        let pins: Vec<_> = unit
            .input_names()
            .map(|name| circuit.new_node(name))
            .collect();
        let outputs: Vec<_> = (0..unit.logic.outputs.len())
            .map(|output| circuit.new_node(unit.output_name(output)))
            .collect();
        let placement = Placement::next_in(&circuit);
        unit.logic.place(
            &unit.cell,
            &mut circuit,
            CELL_INSTANCE,
            rail,
            &pins,
            &outputs,
        );

        let mut sources = Vec::new();
        for (name, &pin) in unit.input_names().zip(&pins) {
            let source = circuit.new_node(&format!("source_{name}"));
            sources.push(circuit.add(
                &format!("v_{name}"),
                &[source, ground],
                Device::VoltageSource(Source::constant(0.0)),
            ));
            driver.logic.place(
                &driver.cell,
                &mut circuit,
                &driver_instance(name),
                rail,
                &[source],
                &[pin],
            );
        }
        for (index, &output) in outputs.iter().enumerate() {
            add_load(
                &mut circuit,
                fittings,
                unit.output_name(index),
                output,
                rail,
            );
        }

        circuit.tabulate(vdd);

        let cell_nodes = placed_nodes(unit, &circuit, &pins, &outputs);
        let network = &unit.logic.network;
        let drives_a_gate = |node| {
            network
                .transistors()
                .any(|(_, transistor)| network.head(transistor.gate) == node)
        };
        let stages = cell_nodes.iter().filter(|&&(node, placed)| {
            drives_a_gate(node)
                && ![ground, rail].contains(&placed)
                && !pins.contains(&placed)
                && !outputs.contains(&placed)
        });
        let watched = outputs
            .iter()
            .copied()
            .chain(stages.map(|&(_, placed)| placed))
            .collect();
        let guess = |&condition: &Condition| {
            let mut volts = vec![0.0; circuit.nodes().len()];
            volts[rail.index()] = vdd;
            for &(node, placed) in &cell_nodes {
                volts[placed.index()] = if unit.logic.level(condition, node) == Level::High {
                    vdd
                } else {
                    0.0
                };
            }
            volts
        };
        let guesses = unit.logic.conditions().iter().map(guess).collect();
        Self {
            placement,
            meter: Meter::new(driver, vdd),
            circuit,
            vdd,
            options: Options {
                known_swing: Some(vdd),
                ..options
            },
            supply,
            sources,
            pins,
            outputs,
            watched,
            cell_nodes,
            guesses,
        }
    }

    pub fn probes(&self) -> Vec<Probe> {
        self.watched.iter().copied().map(Probe::Voltage).collect()
    }

    /// The cell's inputs, outputs and inner nodes.
    pub fn inner_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.cell_nodes.iter().map(|&(_, placed)| placed)
    }

    /// By node.
    pub fn guess(&self, unit: &Unit, condition: Condition) -> &[f64] {
        &self.guesses[unit.index_of(condition)]
    }

    /// Puts the defect-free operating points in place of the logic values, where there are any.
    pub fn refine_guesses(&mut self, unit: &Unit) {
        let timing = Timing {
            ramp: 1.0,
            window: 1.0,
            setup: None,
        };
        let trial = Trial::new(unit, self, timing, None);
        let conditions = unit.logic.conditions();
        let start = |&condition: &Condition| trial.start(0, &Root::new(unit, condition, condition));
        let starts: Vec<_> = conditions.iter().map(start).collect();
        let queries = conditions
            .iter()
            .zip(&starts)
            .map(|(condition, start)| Query {
                strength: 0,
                vector: condition.vector,
                guess: &start.guess,
                held: &start.held,
            });
        let points = trial.solve(&trial.compile_metered(), queries);
        for (guess, point) in self.guesses.iter_mut().zip(points) {
            if let Ok(mut point) = point {
                point.signals.truncate(guess.len());
                *guess = point.signals;
            }
        }
    }

    /// The circuit with a defect in it; the elements that vary: the sources, then the defect's; and
    /// what the defect changed.
    pub fn with_defect(
        &self,
        defect: Option<(&Site, &Strength)>,
    ) -> (Circuit, Vec<ElementId>, Injection) {
        let mut circuit = self.circuit.clone();
        let injection = defect.map_or_else(Injection::default, |(site, strength)| {
            site.inject(strength, &mut circuit, self.placement)
        });
        circuit.tabulate(self.vdd);
        let varied = [&self.sources[..], &injection.varied].concat();
        (circuit, varied, injection)
    }
}

fn driver_instance(pin: &str) -> String {
    format!("xdriver_{}", pin.replace('.', "_"))
}

/// A load cell hangs on by its first input, with the others set so that it switches.
pub fn add_load(
    circuit: &mut Circuit,
    fittings: &Fittings,
    name: &str,
    output: NodeId,
    rail: NodeId,
) {
    if let Some(farads) = fittings.load_capacitance.filter(|&farads| farads > 0.0) {
        circuit.add(
            &format!("cload_{name}"),
            &[output, NodeId::GROUND],
            Device::Capacitor {
                farads,
                initial: None,
            },
        );
    }
    let Some((load, count)) = fittings.load else {
        return;
    };
    let others = load.sensitize(0).map(|(vector, _)| vector);
    let tie = |input| match input {
        0 => output,
        _ if others.is_some_and(|vector| vector.is_high(input)) => rail,
        _ => NodeId::GROUND,
    };
    let inputs: Vec<_> = (0..load.logic.inputs.len()).map(tie).collect();
    // Copies behave alike, so joining their outputs changes nothing and saves unknowns.
    let shared = [circuit.new_node(&format!("load_{name}"))];
    for copy in 1..=count {
        load.logic.place(
            &load.cell,
            circuit,
            &format!("xload{copy}_{name}"),
            rail,
            &inputs,
            &shared,
        );
    }
}

/// The nodes of the cell that the rig has, each with its node there.
fn placed_nodes(
    unit: &Unit,
    rig: &Circuit,
    inputs: &[NodeId],
    outputs: &[NodeId],
) -> Vec<(NodeId, NodeId)> {
    let (cell, logic) = (&unit.cell.circuit, &unit.logic);
    let placed = |node| {
        let mut pins = (logic.inputs.iter().zip(inputs)).chain(logic.outputs.iter().zip(outputs));
        let pin = pins
            .find(|(pin, _)| **pin == node)
            .map(|(_, &placed)| placed);
        let inner = || rig.find_node(&format!("{CELL_INSTANCE}.{}", cell.node_name(node)));
        Some((node, pin.or_else(inner)?))
    };
    cell.nodes().filter_map(placed).collect()
}
