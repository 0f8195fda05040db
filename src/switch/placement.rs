//! Wire a cell into a circuit by the roles of its pins.

use super::{Logic, Role};
use crate::circuit::{Cell, Circuit, NodeId};
use crate::devices::{Device, Source};

impl Logic {
    /// Copies `cell` in as `instance`, between `supply` and ground. `inputs` and `outputs` are in the
    /// order of the cell's own; an output that is left out gets a node of its own.
    pub fn place(
        &self,
        cell: &Cell,
        circuit: &mut Circuit,
        instance: &str,
        supply: NodeId,
        inputs: &[NodeId],
        outputs: &[NodeId],
    ) {
        let wired = |pin: NodeId| {
            let among = |own: &[NodeId], given: &[NodeId]| {
                given
                    .get(own.iter().position(|&other| other == pin)?)
                    .copied()
            };
            match self.roles.of(pin)? {
                Role::Power => Some(supply),
                Role::Ground | Role::Unused => Some(NodeId::GROUND),
                Role::Input => among(&self.inputs, inputs),
                Role::Output => among(&self.outputs, outputs),
            }
        };
        let mut own_node =
            |pin| circuit.new_node(&format!("{instance}.{}", cell.circuit.node_name(pin)));
        let pins: Vec<_> = cell
            .pins
            .iter()
            .map(|&pin| wired(pin).unwrap_or_else(|| own_node(pin)))
            .collect();
        circuit.place(cell, instance, &pins);

        for &global in &cell.globals {
            let name = cell.circuit.node_name(global);
            let (node, tie) = (circuit.node(name), format!("vglobal_{name}"));
            if let Some(target) = wired(global)
                .filter(|&target| target != node && circuit.find_element(&tie).is_none())
            {
                circuit.add(
                    &tie,
                    &[node, target],
                    Device::VoltageSource(Source::constant(0.0)),
                );
            }
        }
    }
}
