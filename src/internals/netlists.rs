//! Gate netlists and Liberty files. What is accepted must be a sound netlist.

use std::sync::LazyLock;

use super::scratch::Scratch;
use crate::diagnostic::{Result, Warnings};
use crate::logic::netlist::{Catalogue, NetId, Netlist};

const CELLS: &[u8] = include_bytes!("../../tests/data/netlists/cells.lib");

/// A `.bench` file.
pub fn bench(input: &[u8]) -> bool {
    netlist(&Scratch::of("top.bench", input), &Catalogue::default()).is_ok()
}

/// A Verilog netlist, which may use the cells of a small library.
pub fn verilog(input: &[u8]) -> bool {
    static CATALOGUE: LazyLock<Catalogue> =
        LazyLock::new(|| catalogue(&Scratch::of("cells.lib", CELLS)).expect("our own cells"));
    Scratch::confined("top.v", input).is_some_and(|scratch| netlist(&scratch, &CATALOGUE).is_ok())
}

/// A Liberty file.
pub fn liberty(input: &[u8]) -> bool {
    Scratch::confined("cells", input).is_some_and(|scratch| catalogue(&scratch).is_ok())
}

fn catalogue(scratch: &Scratch) -> Result<Catalogue> {
    // Cells that are given twice are compared with each other.
    let twice = [scratch.first.clone(), scratch.first.clone()];
    Catalogue::read(&twice, &Warnings::default())
}

pub(super) fn netlist(scratch: &Scratch, catalogue: &Catalogue) -> Result<Netlist> {
    Netlist::read(&scratch.first, catalogue, None, &Warnings::default()).inspect(assert_sound)
}

/// Every net has one source, which comes before the gates that read it.
fn assert_sound(netlist: &Netlist) {
    let mut is_driven = vec![false; netlist.names.len()];
    let drive = |is_driven: &mut [bool], net: NetId| {
        assert!(!is_driven[net.index()], "a net has two sources");
        is_driven[net.index()] = true;
    };
    let constants = netlist.constants.iter().map(|&(net, _)| net);
    for net in netlist.controlled().map(|port| port.net).chain(constants) {
        drive(&mut is_driven, net);
    }
    for gate in &netlist.gates {
        assert_eq!(gate.inputs.len(), gate.cell.inputs.len());
        assert_eq!(gate.outputs.len(), gate.cell.outputs.len());
        let is_in_order = gate.inputs.iter().all(|net| is_driven[net.index()]);
        assert!(is_in_order, "a gate comes before its input's source");
        for &net in &gate.outputs {
            drive(&mut is_driven, net);
        }
    }
    assert!(!is_driven.contains(&false), "a net has no source");
}
