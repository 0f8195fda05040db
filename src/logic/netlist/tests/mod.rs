//! Netlists through the whole reader.

mod bench;
mod corpus;
mod library;
mod refusals;
mod verilog;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::*;
use crate::diagnostic::{Diagnostic, Result, Warnings};

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/data/netlists")
        .join(name)
}

fn sample(name: &str) -> String {
    fs::read_to_string(data(name)).unwrap()
}

/// Writes the files, and reads the first with the cells of `cells.lib`. Also gives the warnings.
fn read_files(files: &[(&str, &str)], top: Option<&str>) -> Result<(Netlist, Vec<String>)> {
    let (folder, warnings) = (tempfile::tempdir().unwrap(), Warnings::default());
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let catalogue = Catalogue::read(&[data("cells.lib")], &warnings)?;
    let netlist = Netlist::read(&folder.path().join(files[0].0), &catalogue, top, &warnings)?;
    Ok((
        netlist,
        warnings.take().iter().map(Diagnostic::to_string).collect(),
    ))
}

#[track_caller]
fn read(name: &str, text: &str) -> (Netlist, Vec<String>) {
    read_files(&[(name, text)], None).unwrap()
}

#[track_caller]
fn assert_refused(name: &str, text: &str, line: usize, phrase: &str) {
    let Err(error) = read_files(&[(name, text)], None) else {
        panic!("{phrase:?} was not raised");
    };
    assert!(
        error.to_string().contains(phrase),
        "no {phrase:?} in: {error}"
    );
    assert_eq!(error.span().map(|span| span.line()), Some(line), "{error}");
}

/// A module with `body` on its second line.
fn module(body: &str) -> String {
    format!("module m (input clk, a, b, input [3:0] v, output y);\n{body}\nendmodule\n")
}

fn names<'a>(ports: impl IntoIterator<Item = &'a Port>) -> Vec<&'a str> {
    ports.into_iter().map(|port| port.name.as_str()).collect()
}

/// By net. It fails unless each net has one source, and each gate comes after its drivers.
fn simulate(netlist: &Netlist, mut input: impl FnMut(&Port) -> bool) -> Vec<bool> {
    let mut values = vec![None; netlist.names.len()];
    let sources = netlist.controlled().map(|port| (port.net, input(port)));
    for (net, value) in sources.chain(netlist.constants.iter().copied()) {
        assert!(values[net.index()].replace(value).is_none());
    }
    for gate in &netlist.gates {
        for (output, net) in gate.cell.outputs.iter().zip(&gate.outputs) {
            let value = output
                .function
                .value(&|pin| values[gate.inputs[pin].index()].unwrap());
            assert!(values[net.index()].replace(value).is_none());
        }
    }
    values.into_iter().map(Option::unwrap).collect()
}

/// Tries every vector of `inputs`, of which the first is the highest bit. Other inputs are 0.
fn table(netlist: &Netlist, inputs: &[&str], output: &str) -> String {
    let net = netlist.nets_by_name()[output];
    let row = |vector: usize| {
        let is_high = |port: &Port| {
            inputs
                .iter()
                .rev()
                .position(|&name| name == port.name)
                .is_some_and(|bit| vector >> bit & 1 == 1)
        };
        if simulate(netlist, is_high)[net.index()] {
            '1'
        } else {
            '0'
        }
    };
    (0..1 << inputs.len()).map(row).collect()
}

/// By the name of each output, and of each flip-flop's output for its data.
fn response(netlist: &Netlist, input: impl FnMut(&Port) -> bool) -> BTreeMap<String, bool> {
    let values = simulate(netlist, input);
    let outputs = netlist
        .outputs
        .iter()
        .map(|port| (port.name.clone(), port.net));
    let captured = netlist
        .flip_flops
        .iter()
        .map(|one| (format!("next {}", one.output.name), one.data.net));
    outputs
        .chain(captured)
        .map(|(name, net)| (name, values[net.index()]))
        .collect()
}

/// With a word or two dropped, or replaced by another of the text or by a stray mark.
fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    let mut words: Vec<_> = text
        .split_inclusive(|next: char| !next.is_alphanumeric())
        .collect();
    for _ in 0..random.usize(1..3) {
        let others = [
            words[random.usize(..words.len())],
            "",
            "µ",
            "\\",
            "\"",
            "'",
            "`",
        ];
        let place = random.usize(..words.len());
        words[place] = others[random
            .usize(..2 * others.len())
            .saturating_sub(others.len())];
    }
    words.concat()
}
