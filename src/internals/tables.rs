//! Users' spreadsheets, and the folders that pinhole wrote.

use std::path::Path;

use super::scratch::{Scratch, first_line};
use crate::diagnostic::{Result, Warnings};
use crate::logic::deck::DeckFile;
use crate::logic::netlist::Catalogue;
use crate::logic::sequence::{Choices, Sequence, Transistors};
use crate::quality::curves::{FaultClass, FirstFails, Lot};
use crate::quality::reliability::System;
use crate::quality::weights::Weights;
use crate::quality::window;
use crate::store::cell_tables::{CellTables, SiteWeights, cells_in};
use crate::store::currents::{Readings, Setting};
use crate::store::library::FinishedFolder;
use crate::store::{self, Document, ResultFile};

const FLIP_FLOP: &[u8] = include_bytes!("../../models/dff.sp");
const RESULTS: [(&str, &str); 3] = [
    ("op.csv", "name,value\nv(out),0.004\ni(vdd),-0.001\n"),
    (
        "measures.csv",
        "step,tpd,gain\nr=1k,9.6e-11,0.001\nr=2k,,0.002\n",
    ),
    (
        "cases.csv",
        "cell,defect,site,stage,state,from,to,output,outcome,delay_ps,final_v,iddq_a,detected_by\n\
         nand2,none,none,none,,01,11,y,switched,84.50,0.0000,1e-11,\n\
         nand2,obd,mna,MBD1,,01,11,y,switched,104.70,0.0420,0.00025,delay+iddq\n\
         nand2,obd,mna,MBD1,,10,11,y,switched,1234.00,0.0420,0.00025,delay+iddq\n\
         nand2,obd,mna,HBD,,01,11,y,stuck-1,,2.4170,0.0007,delay+iddq\n\
         nand2,obd,mpa,r=1k,,00,01,y,held,,3.3000,1e-11,\n",
    ),
];

/// A table or a folder of them, after a line that names its kind.
pub fn tables(input: &[u8]) -> bool {
    let (kind, input) = first_line(input);
    let scratch = Scratch::of("table.csv", input);
    let (path, warnings) = (&scratch.first, &Warnings::default());
    match kind {
        "expected" => expected(path).is_ok(),
        "currents" => currents(path, warnings).is_ok(),
        "weights" => Weights::read(path, None, warnings).is_ok(),
        "stages" => window::read_table(path, None).is_ok(),
        "parts" => System::read(path).is_ok(),
        "chips" => Lot::read(path, None).is_ok(),
        "faults" => FirstFails::of_faults(
            std::slice::from_ref(path),
            FaultClass::StuckAt,
            false,
            warnings,
        )
        .is_ok(),
        "vectors" => vectors(path, warnings).is_ok(),
        "results" => results(scratch.folder()).is_ok(),
        "library" => library(scratch.folder(), warnings).is_ok(),
        _ => false,
    }
}

/// A table that was brought up to date must agree with the results.
fn expected(path: &Path) -> Result<()> {
    let results = RESULTS.map(|(name, text)| ResultFile::new(name, text));
    let tolerance = "2%".parse().expect("a tolerance");
    let document = Document::read(path)?;
    if let Ok(update) = store::update(&document, &results, tolerance) {
        let again = store::compare(&Document::new(path, &update.bytes), &results, tolerance);
        let differences = again.map(|comparison| comparison.differences.len());
        assert!(matches!(differences, Ok(0)), "{differences:?}");
    }
    store::compare(&document, &results, tolerance).map(drop)
}

fn currents(path: &Path, warnings: &Warnings) -> Result<Readings> {
    let setting = Setting {
        inputs: &["A", "B", "C", "D"],
        outputs: &["y"],
        patterns: Some(&[vec![false; 4], vec![true; 4]]),
        unit: None,
    };
    Readings::read(path, setting, warnings)
}

fn vectors(path: &Path, warnings: &Warnings) -> Result<Sequence> {
    thread_local! {
        static CIRCUIT: Transistors = flip_flop().expect("our own cell");
    }
    CIRCUIT.with(|circuit| Sequence::read(path, circuit, warnings))
}

fn flip_flop() -> Result<Transistors> {
    let scratch = Scratch::of("dff.sp", FLIP_FLOP);
    let file = DeckFile {
        path: &scratch.first,
        top: None,
        models: &[],
        vdd: None,
    };
    let choices = Choices {
        roles: Vec::new(),
        weak: &[],
        one_way: false,
    };
    Transistors::read(file, &choices, &Warnings::default())
}

fn results(folder: &Path) -> Result<()> {
    for cell in cells_in(folder)? {
        SiteWeights::read(folder, &cell)?;
        CellTables::read(folder, &cell)?;
    }
    Ok(())
}

fn library(folder: &Path, warnings: &Warnings) -> Result<Catalogue> {
    // The cells are read even if the journal's checksums are wrong, as they nearly always are here.
    let _ = FinishedFolder::open(folder)?.require_intact();
    Catalogue::read(&[folder.to_owned()], warnings)
}
