//! Leakage tests and their diagnoses, as terminal text, JSON, tables and plots.

mod diagnosis;
mod diagnosis_files;
mod figures;
mod measured;
mod plan;
mod plan_files;

use serde_json::{Value, json};

pub use diagnosis::Diagnosis;
pub use measured::Measured;
pub use plan::Planned;

use super::grid::{Column, Grid, counted, paragraph};
use crate::devices::Polarity;
use crate::logic::leakage::LeakageModel;
use crate::numeric::engineering;

/// Of a value in a table that is written.
const DIGITS: usize = 6;

fn heading(model: &LeakageModel, width: usize) -> String {
    let netlist = model.as_read();
    let gates = model
        .original
        .as_ref()
        .map_or(0, |netlist| netlist.gates.len());
    let sizes = [
        (netlist.inputs.len(), "input"),
        (netlist.flip_flops.len(), "flip-flop"),
        (gates, "gate"),
        (model.transistors().round() as usize, "transistor"),
        (model.elements(), "element"),
    ];
    let sizes: Vec<_> = sizes
        .iter()
        .filter(|size| size.0 > 0)
        .map(|&(count, noun)| counted(count, noun))
        .collect();
    let faults = format!(
        "{}: {}",
        counted(model.faults.faults.len(), "fault"),
        model.faults.description
    );
    format!(
        "{}: {}\n{}",
        netlist.name,
        sizes.join(", "),
        paragraph("", &faults, width)
    )
}

fn bits(vector: &[bool]) -> String {
    vector
        .iter()
        .map(|&high| if high { '1' } else { '0' })
        .collect()
}

fn amount(value: Option<f64>, unit: &str) -> String {
    value.map_or("-".to_owned(), |value| engineering(value, unit))
}

fn name(model: &LeakageModel, fault: usize) -> String {
    model.faults.faults[fault].name()
}

fn names(model: &LeakageModel, faults: impl IntoIterator<Item = usize>) -> Vec<String> {
    faults.into_iter().map(|fault| name(model, fault)).collect()
}

/// `nmos`, `pmos`, `transmission-gate` or `bridge`, and the nets on its transistors' gates.
fn nature(model: &LeakageModel, fault: usize) -> (&'static str, Vec<&str>) {
    let Some((site, gates)) = model.element(fault) else {
        return ("bridge", Vec::new());
    };
    let all = |polarity: &Polarity| {
        site.channels
            .iter()
            .all(|channel| channel.polarity == *polarity)
    };
    let polarity = [Polarity::N, Polarity::P].into_iter().find(all);
    (
        polarity.map_or("transmission-gate", Polarity::model_kind),
        gates,
    )
}

/// The cell that it is in, for a fault in a gate netlist.
fn cell(model: &LeakageModel, fault: usize) -> Option<&str> {
    let gate = model.faults.faults[fault]
        .place
        .gate
        .filter(|_| model.original.is_some())?;
    Some(&model.netlist.gates[gate].cell.name)
}

/// "pmos on A, in NOR3".
fn description(model: &LeakageModel, fault: usize) -> String {
    let (kind, gates) = nature(model, fault);
    let on = if gates.is_empty() {
        String::new()
    } else {
        format!(" on {}", gates.join(", "))
    };
    format!(
        "{kind}{on}{}",
        cell(model, fault).map_or(String::new(), |cell| format!(", in {cell}"))
    )
}

fn fault_json(model: &LeakageModel, fault: usize) -> Value {
    let (kind, gates) = nature(model, fault);
    json!({ "name": name(model, fault), "kind": kind, "gates": gates, "cell": cell(model, fault) })
}

/// A table whose columns stay together.
fn table(columns: Vec<Column>, width: usize) -> String {
    Grid::plain(columns).render(width)
}
