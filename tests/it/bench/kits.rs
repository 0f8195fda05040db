//! Benches on every MOS model and on real process kits, against ngspice.

use std::fmt::Write;

use super::reference::{Seen, assert_agrees, find_case};
use crate::support::{Folder, Ran, Row, repository, shared};

const EXAMPLE: &str = "decks/sky130_nand2_obd.sp";
/// One medium and one hard leak, which keep the runs short.
const STAGES: &str = ".stage soft nmos isat=1e-26 r=4k n=0.4\n.stage hard nmos isat=1e-24 r=50 n=0.4\n\
                      .stage soft pmos isat=1e-26 r=4k n=0.4\n";

/// An inverter and a NAND2 as a foundry would write them: in microns, of wrapped transistors.
/// `double` makes two fingers of a transistor.
fn foundry_cells(microns: f64, double: &str) -> String {
    let mut cells = format!(".option scale=1u\n.param unit={microns}\n");
    for model in ["nch", "pch"] {
        let _ = writeln!(
            cells,
            ".subckt {model}_fet d g s b w=1\nm0 d g s b {model} l=unit w=w ad={{2*w*unit}} as={{2*w*unit}}\n\
             + pd={{2*w+4*unit}} ps={{2*w+4*unit}}\n.ends"
        );
    }
    cells
        + &format!(
            ".subckt inv a vgnd vpwr y\nx0 y a vgnd vgnd nch_fet w={{3*unit}}\nx1 y a vpwr vpwr pch_fet w={{6*unit}}\n.ends\n\
             .subckt nand a b vgnd vpwr y\nx0 y a vpwr vpwr pch_fet w={{6*unit}}\nx1 y b vpwr vpwr pch_fet w={{3*unit}} m=2\n\
             x2 y a mid vgnd nch_fet w={{6*unit}}\nm3 mid b vgnd vgnd nch l=unit w={{6*unit}} {double}\n.ends\n"
        )
}

/// Runs a bench, and holds a few of its cases to what ngspice makes of their exported decks.
fn compare_exports(cards: &str, bench: &str, vdd: f64, sites: &str) {
    let folder = Folder::with_deck(&format!(
        "kit\n{cards}\n{STAGES}.bench {bench} vdd={vdd} pairs=single\n.defect obd {sites}\n"
    ));
    folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    let cases = folder.csv("out/cases.csv");
    let detected = |stage: &str| {
        let mut shown = cases
            .iter()
            .filter(|case| case["detected_by"].contains("delay"));
        shown.find(|case| &case["stage"] == stage)
    };
    let by_delay = |a: &&Row, b: &&Row| {
        a.number("delay_ps")
            .partial_cmp(&b.number("delay_ps"))
            .unwrap()
    };
    let defect_free = cases
        .iter()
        .filter(|case| &case["site"] == "none")
        .max_by(by_delay);
    for case in [defect_free, cases.iter().max_by(by_delay), detected("hard")] {
        let case = case.expect("the hard leak is detected");
        assert_agrees(
            case,
            find_case(&cases, "none", "none", case),
            &in_ngspice(&folder, case),
            vdd / 2.0,
        );
    }
}

fn in_ngspice(folder: &Folder, case: &Row) -> Seen {
    let keys = ["site", "stage", "from", "to"].map(|key| format!("--{key}={}", &case[key]));
    let exported = Ran::of(folder.command().args(["export", "deck.sp"]).args(keys)).exits(0);
    // Each source gets its last value as its DC value, so that `op` gives the quiescent current.
    let mut deck = String::new();
    for line in exported.stdout.lines().filter(|line| *line != ".end") {
        let _ = match line.split_once("pwl(") {
            Some((head, points)) => {
                let last = points.trim_end_matches(')').rsplit(' ').next().unwrap();
                writeln!(deck, "{head}dc {last} pwl({points}")
            }
            None => writeln!(deck, "{line}"),
        };
    }
    folder.write(
        "case.cir",
        deck + ".control\nset num_threads=1\nrun\nop\nprint vdd#branch\nquit\n.endc\n.end\n",
    );
    let ran = folder.ngspice("case.cir");
    Seen {
        delay_ps: ran.printed("delay").map(|seconds| seconds * 1e12),
        final_volts: ran.printed("final_v").expect(&ran.stdout),
        supply_amperes: -ran.printed("vdd#branch").expect(&ran.stdout),
    }
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_bench_on_bsim4_agrees_with_ngspice() {
    let models = format!(".include {}\n", repository("models/generic90_bsim4.lib"));
    compare_exports(
        &(models + &foundry_cells(0.09, "nf=2")),
        "nand",
        1.2,
        "x1 x2 m3",
    );
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_hot_bench_on_bsim3_agrees_with_ngspice() {
    let models = format!(
        ".temp 125\n.include {}\n",
        repository("models/generic180_bsim3.lib")
    );
    compare_exports(
        &(models + &foundry_cells(0.18, "m=2")),
        "nand",
        1.8,
        "x0 x2",
    );
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn benches_on_levels_2_and_3_agree_with_ngspice() {
    let both = "tox=25n nsub=2e16 xj=0.3u ld=0.1u nfs=2e11 cgso=0.3n cgdo=0.3n cj=0.3m cjsw=0.4n";
    for level in [
        "level=2 uexp=0.15 ucrit=3e4 lambda=0.02",
        "level=3 theta=0.1 eta=0.2 kappa=0.5 vmax=1e5",
    ] {
        let models = format!(
            ".model nch nmos {level} {both} vto=0.8 uo=600\n.model pch pmos {level} {both} vto=-0.8 uo=220\n"
        );
        compare_exports(&(models + &foundry_cells(1.2, "m=2")), "nand", 5.0, "x1 x2");
    }
}

#[test]
#[cfg_attr(not(all(shared, ngspice)), ignore = "needs PINHOLE_SHARED and ngspice")]
fn a_bench_on_an_extracted_sky130_cell_agrees_with_ngspice() {
    let cards = format!(
        ".lib {} ss\n.include {}",
        shared("corpus/models/sky130/sky130.lib.spice"),
        shared("corpus/cells/sky130/sky130_fd_sc_hd.extracted.spice")
    );
    compare_exports(&cards, "sky130_fd_sc_hd__nand2_1", 1.8, "x0 x1");
}

#[test]
#[cfg_attr(not(all(shared, ngspice)), ignore = "needs PINHOLE_SHARED and ngspice")]
fn a_bench_on_a_nangate_cell_agrees_with_ngspice() {
    let files = [
        "models/freepdk45/models_nom/NMOS_VTL.inc",
        "models/freepdk45/models_nom/PMOS_VTL.inc",
        "cells/nangate45/NangateOpenCellLibrary.cdl",
    ];
    let cards = files.map(|file| format!(".include {}\n", shared(&format!("corpus/{file}"))));
    compare_exports(&cards.concat(), "nand2_x1 driver=inv_x1", 1.1, "m_i_0");
}

#[test]
fn a_wrapped_transistor_is_named_by_its_call_even_on_an_m_card() {
    let folder = Folder::with_deck(&format!(
        "cdl\n.include {}\n{}.map n nch_fet\n.map p pch_fet\n.subckt cell a y vdd vss\n\
         mn y a vss vss n w=2 m=2\nxp y a vdd vdd p w=4\nm.flat y a vdd vdd pch w=1 l=1\n.ends\n\
         .bench cell vdd=3.3 driver=inv\n.defect obd model=resistor r=10k\n",
        repository("models/generic350.lib"),
        foundry_cells(0.35, "")
    ));
    folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    let defects = folder.csv("out/defects.csv");
    let mut sites: Vec<_> = defects
        .iter()
        .map(|row| (&row["site"], &row["count"]))
        .collect();
    sites.sort();
    assert_eq!(sites, [("m.flat", "1"), ("mn", "2"), ("xp", "1")]);
}

// The table is ngspice's.
#[test]
#[cfg_attr(not(shared), ignore = "needs PINHOLE_SHARED")]
fn the_sky130_example_agrees_with_its_table() {
    let folder = Folder::new();
    folder.write(
        "pdk/sky130A/libs.tech/ngspice/sky130.lib.spice",
        format!(
            ".lib tt\n.lib \"{}\" tt\n.endl\n",
            shared("corpus/models/sky130/sky130.lib.spice")
        ),
    );
    folder.write(
        "pdk/sky130A/libs.ref/sky130_fd_sc_hd/spice/sky130_fd_sc_hd.spice",
        format!(
            ".include \"{}\"\n",
            shared("corpus/cells/sky130/sky130_fd_sc_hd.spice")
        ),
    );
    let [deck, table] = [EXAMPLE, "decks/sky130_nand2_obd.expected.csv"].map(repository);
    let mut command = folder.command();
    command.env("PDK_ROOT", folder.path("pdk"));
    let ran = Ran::of(command.args(["check", &deck, &table, "--tolerance", "1%", "--json"]));
    assert_eq!(ran.exits(0).json()["rows"], 32);
}

#[test]
fn without_the_kit_the_example_says_what_to_set() {
    let folder = Folder::new();
    let mut command = folder.command();
    Ran::of(
        command
            .env_remove("PDK_ROOT")
            .args(["run", &repository(EXAMPLE)]),
    )
    .refuses(&[
        "`PDK_ROOT` is not set",
        "export PDK_ROOT=",
        "docs/sky130.md",
    ]);
}
