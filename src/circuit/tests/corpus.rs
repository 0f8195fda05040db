//! Public decks, kits and cell libraries load as they are.

use std::path::{Path, PathBuf};

use crate::circuit::{Design, Overrides};
use crate::devices::Device;
use crate::diagnostic::Warnings;

pub fn corpus() -> PathBuf {
    Path::new(&std::env::var_os("PINHOLE_SHARED").unwrap()).join("corpus")
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

#[test]
#[cfg_attr(not(shared), ignore = "needs PINHOLE_SHARED")]
fn every_deck_that_ngspice_runs_is_flattened() {
    let is_deck = |path: &PathBuf| {
        let endings = [".sp", ".cir", ".net", ".sim", "tran.ckt"];
        endings
            .iter()
            .any(|ending| path.to_string_lossy().ends_with(ending))
    };
    let decks: Vec<PathBuf> = files(&corpus().join("decks"))
        .into_iter()
        .filter(is_deck)
        .collect();
    assert_eq!(decks.len(), 35);
    let failure = |path: &PathBuf| {
        let warnings = Warnings::default();
        let circuit = Design::load(path, &warnings)
            .and_then(|design| design.flatten(&Overrides::default(), &warnings));
        circuit
            .err()
            .map(|error| format!("{error} at {:?}", error.span()))
    };
    let failures: Vec<String> = decks.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

/// The transistors in every cell whose name starts with `prefix`.
fn transistors(models: &str, cells: &[PathBuf], prefix: &str) -> usize {
    let includes = cells
        .iter()
        .map(|path| format!(".include '{}'\n", path.display()));
    let deck = format!("cells\n{models}\n{}", includes.collect::<String>());
    let warnings = Warnings::default();
    let design = Design::parse(&deck, &warnings).unwrap();
    let count = |name| {
        let cell = design.cell(name, &Overrides::default(), &warnings).unwrap();
        let elements = cell.circuit.elements();
        elements
            .filter(|(_, element)| matches!(element.device, Device::Mosfet(_)))
            .count()
    };
    let names = design.subcircuits().map(|subcircuit| subcircuit.name);
    names
        .filter(|name| name.starts_with(prefix))
        .map(count)
        .sum()
}

/// The lines of these files that name one of `devices` on an M or X card.
fn cards(files: &[PathBuf], devices: &[&str]) -> usize {
    let text: String = files
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    let is_card = |line: &&str| {
        line.starts_with(['M', 'X']) && devices.iter().any(|device| line.contains(device))
    };
    text.replace("\n+", " ").lines().filter(is_card).count()
}

fn sky130(maps: &str) -> String {
    let library = corpus().join("models/sky130/sky130.lib.spice");
    format!(".lib '{}' tt\n{maps}", library.display())
}

#[test]
#[cfg_attr(not(shared), ignore = "needs PINHOLE_SHARED")]
fn sky130_cells_load_from_spice_and_cdl() {
    let maps =
        ".map nfet_01v8 sky130_fd_pr__nfet_01v8\n.map pfet_01v8_hvt sky130_fd_pr__pfet_01v8_hvt";
    for view in ["spice", "cdl", "extracted.spice"] {
        let file = [corpus().join(format!("cells/sky130/sky130_fd_sc_hd.{view}"))];
        // One cell calls others, which counts their transistors again.
        assert!(transistors(&sky130(maps), &file, "sky130_fd_sc") >= cards(&file, &["fet_01v8"]));
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs PINHOLE_SHARED")]
fn sky130_cells_load_from_calibre_views() {
    let maps = ".map nshort sky130_fd_pr__nfet_01v8\n.map phighvt sky130_fd_pr__pfet_01v8_hvt\n.map nwdiode sky130_fd_pr__diode_pw2nd";
    let mut views = files(&corpus().join("cells/sky130/extracted_rc"));
    views.retain(|path| path.to_string_lossy().ends_with("_1.spice"));
    assert_eq!(
        transistors(&sky130(maps), &views, "sky130_fd_sc"),
        cards(&views, &["NSHORT", "PHIGHVT"])
    );
}

#[test]
#[cfg_attr(not(shared), ignore = "needs PINHOLE_SHARED")]
fn nangate_cells_load() {
    let folder = corpus().join("models/freepdk45/models_nom");
    let models =
        ["N", "P"].map(|kind| format!(".include '{}/{kind}MOS_VTL.inc'", folder.display()));
    let file = [corpus().join("cells/nangate45/NangateOpenCellLibrary.cdl")];
    assert_eq!(
        transistors(&models.join("\n"), &file, ""),
        cards(&file, &["MOS_VTL"])
    );
}
