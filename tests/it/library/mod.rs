//! `pinhole characterize` and `pinhole merge`, on the level-1 cells of `models/`.

mod audit;
mod cells;
mod cluster;
mod folder;
mod page;
mod setup;
mod udfm;

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{Folder, Ran, repository, tree};

const LIBRARY: [&str; 6] = [
    "characterize",
    "cells.sp",
    "--models",
    "models.lib",
    "--vdd",
    "3.3",
];
const CELLS: [&str; 5] = ["aoi21", "drv", "inv", "nand2", "nor2"];

/// A folder that holds `models.lib`, and `cells.sp` with more text at its end.
fn kit(more: &str) -> Folder {
    let read = |name| fs::read_to_string(repository(name)).unwrap();
    let folder = Folder::new();
    folder.write("models.lib", read("models/generic350.lib"));
    folder.write("cells.sp", read("models/cells350.sp") + more);
    folder
}

/// An inverter of this name.
fn inverter(name: &str) -> String {
    format!(
        ".subckt {name} A Y VDD VSS\nMN Y A VSS VSS nch w=2u l=0.35u\nMP Y A VDD VDD pch w=4u l=0.35u\n.ends\n"
    )
}

/// `options` are split at blanks.
fn command(folder: &Folder, options: &str) -> Command {
    let mut command = folder.command();
    command.args(LIBRARY).args(options.split_whitespace());
    command
}

fn characterize(folder: &Folder, options: &str) -> Ran {
    Ran::of(&mut command(folder, options))
}

/// All files but the journal, which has timings, and Slurm's logs.
#[track_caller]
fn assert_same_results(folder: &Folder, one: &str, other: &str) {
    let [one, other] = [one, other].map(|name| {
        let mut files = tree(&folder.path(name));
        files.retain(|name, _| name != ".pinhole-journal" && !name.starts_with(".pinhole-slurm/"));
        files
    });
    assert!(one.contains_key("cells.csv"));
    assert_eq!(
        one.keys().collect::<Vec<_>>(),
        other.keys().collect::<Vec<_>>()
    );
    for (name, bytes) in &one {
        assert!(*bytes == other[name], "{name} differs");
    }
}

/// Runs a cell's `bench.sp` from another working folder, and compares every table.
#[track_caller]
fn assert_deck_reproduces(cell: &Path) {
    let (elsewhere, deck) = (Folder::new(), cell.join("bench.sp"));
    let arguments = ["run", deck.to_str().unwrap(), "--no-plots", "-o", "again"];
    elsewhere.pinhole(&arguments).exits(0);
    let (again, mut stored) = (tree(&elsewhere.path("again")), tree(cell));
    stored.retain(|name, _| name.ends_with(".csv"));
    assert!(stored.contains_key("detections.csv"));
    for (name, bytes) in stored {
        assert!(again[&name] == bytes, "{name} differs");
    }
}

fn record(folder: &Folder, cell: &str) -> serde_json::Value {
    serde_json::from_str(&folder.read(&format!("out/cells/{cell}/cell.json"))).unwrap()
}
