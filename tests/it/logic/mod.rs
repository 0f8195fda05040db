//! `pinhole atpg`, `grade` and `diagnose`.

mod corpus;
mod diagnose;
mod grade;
mod library;
mod methods;
mod plain;

use std::fs;

use serde_json::Value;

use crate::support::{Folder, ask, repository};

/// A folder that holds `top.bench`.
fn with_netlist(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("top.bench", text);
    folder
}

fn adder() -> String {
    fs::read_to_string(repository("decks/adder_sum.bench")).unwrap()
}

#[track_caller]
fn counts<const N: usize>(result: &Value, names: [&str; N]) -> [u64; N] {
    names.map(|name| result[name].as_u64().expect(name))
}

#[track_caller]
fn names(list: &Value) -> Vec<&str> {
    let names = list.as_array().unwrap().iter();
    let mut names: Vec<_> = names.map(|name| name.as_str().unwrap()).collect();
    names.sort_unstable();
    names
}

/// A pattern file whose outputs are masked nowhere, from tests such as `011` and `011 001`.
fn pattern_file<'a>(netlist: &str, tests: impl IntoIterator<Item = &'a str>) -> String {
    let circuit = plain::Circuit::parse(netlist);
    let mut text = format!(
        "inputs {}\noutputs {}\n",
        circuit.inputs.join(" "),
        circuit.outputs.join(" ")
    );
    for test in tests {
        text += &format!(
            "{test} {}\n",
            circuit.respond(test.rsplit(' ').next().unwrap(), None)
        );
    }
    text
}

fn vectors(inputs: usize) -> Vec<String> {
    (0..1 << inputs)
        .map(|number| format!("{number:0inputs$b}"))
        .collect()
}
