//! The breakdown study against ngspice's recorded results for the published bench, and against the paper.

use std::collections::BTreeSet;

use crate::support::{Folder, Row, files_in, read_csv, repository};

const HALF_SUPPLY: f64 = 1.65;

/// What another simulator saw in one case.
pub struct Seen {
    /// From the source's crossing to the output's last, if it crosses.
    pub delay_ps: Option<f64>,
    pub final_volts: f64,
    pub supply_amperes: f64,
}

/// Asserts the outcome that `seen` implies, the delay to 1% or 0.5 ps (3% beyond five times the
/// defect-free one), the final voltage to 10 mV and the current to 1% or 2 nA.
#[track_caller]
pub fn assert_agrees(case: &Row, defect_free: &Row, seen: &Seen, half_supply: f64) {
    let is_high = |volts: f64| volts > half_supply;
    let should_be_high = is_high(defect_free.number("final_v").unwrap());
    let outcome = match (seen.delay_ps, defect_free.number("delay_ps")) {
        _ if is_high(seen.final_volts) != should_be_high => {
            ["stuck-1", "stuck-0"][usize::from(should_be_high)]
        }
        (None, _) => "held",
        (Some(_), None) => "glitch",
        (Some(delay), Some(normal)) => {
            let share = if delay > 5.0 * normal { 0.03 } else { 0.01 };
            let error = case.number("delay_ps").unwrap_or(f64::NAN) - delay;
            assert!(
                error.abs() <= f64::max(share * delay.abs(), 0.5),
                "expected {delay} ps in {case:?}"
            );
            "switched"
        }
    };
    assert_eq!(&case["outcome"], outcome, "{case:?}");
    assert_eq!(
        case.number("delay_ps").is_some(),
        outcome == "switched",
        "{case:?}"
    );
    let Seen {
        final_volts,
        supply_amperes,
        ..
    } = *seen;
    assert!(
        (case.number("final_v").unwrap() - final_volts).abs() <= 0.01,
        "expected {final_volts} V in {case:?}"
    );
    let error = case.number("iddq_a").unwrap() - supply_amperes;
    assert!(
        error.abs() <= f64::max(0.01 * supply_amperes, 2e-9),
        "expected {supply_amperes} A in {case:?}"
    );
}

#[track_caller]
pub fn find_case<'a>(cases: &'a [Row], site: &str, stage: &str, like: &Row) -> &'a Row {
    let site = if stage == "none" { "none" } else { site };
    let key = [site, stage, &like["from"], &like["to"]];
    cases
        .iter()
        .find(|case| ["site", "stage", "from", "to"].map(|column| &case[column]) == key)
        .expect("no such case")
}

/// The NAND2 example with another cell and more settings.
fn run_published_stages(cell: &str, settings: &str) -> Folder {
    let deck = std::fs::read_to_string(repository("decks/nand2_obd.sp")).unwrap();
    let deck = deck
        .replace("../models", &repository("models"))
        .replace(".bench nand2", &format!(".bench {cell} {settings}"));
    let folder = Folder::with_deck(&deck);
    folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    folder
}

fn reference(name: &str) -> Vec<Row> {
    read_csv(repository(&format!("tests/data/obd/{name}")))
}

/// The tables call the transistor MNA `NA`.
fn site(row: &Row) -> String {
    format!("m{}", row["site"].to_lowercase())
}

#[test]
fn every_case_of_nand2_and_nor2_agrees_with_ngspice() {
    for (cell, table) in [
        ("nand2", "table1_ngspice.csv"),
        ("nor2", "nor2_ngspice.csv"),
    ] {
        let cases = run_published_stages(cell, "").csv("out/cases.csv");
        let rows = reference(table);
        assert_eq!(rows.len(), 264);
        for row in &rows {
            let seen = Seen {
                delay_ps: row.number("delay_ps"),
                final_volts: row.number("y_final_v").unwrap(),
                supply_amperes: row.number("iddq_final_ua").unwrap() * 1e-6,
            };
            let [case, defect_free] =
                [&row["stage"], "none"].map(|stage| find_case(&cases, &site(row), stage, row));
            assert_agrees(case, defect_free, &seen, HALF_SUPPLY);
        }
    }
}

#[test]
fn the_inverters_transfer_curves_and_levels_agree_with_ngspice() {
    let folder = run_published_stages("inv", "vtc=a");
    let (curves, levels) = (folder.csv("out/vtc.csv"), folder.csv("out/levels.csv"));
    let rows = reference("vtc_ngspice.csv");
    assert_eq!(rows.len(), 374);
    for row in &rows {
        let is_its = |ours: &&Row| {
            ours["stage"] == row["stage"] && (&row["stage"] == "none" || ours["site"] == site(row))
        };
        let point = curves
            .iter()
            .filter(is_its)
            .find(|point| point.number("vin_v") == row.number("vin_v"))
            .unwrap();
        let level = levels.iter().find(is_its).unwrap();
        for (ours, column, theirs) in [
            (point, "gate_v", "gate_v"),
            (point, "output_v", "y_v"),
            (level, "vol_v", "vol_v"),
            (level, "voh_v", "voh_v"),
        ] {
            assert!(
                (ours.number(column).unwrap() - row.number(theirs).unwrap()).abs() <= 0.01,
                "{ours:?} against {row:?}"
            );
        }
    }
}

#[test]
fn the_paper_is_matched_as_well_as_by_ngspice() {
    let cases = run_published_stages("nand2", "").csv("out/cases.csv");
    let mut errors = Vec::new();
    for row in &reference("table1_paper.csv") {
        let case = find_case(&cases, &site(row), &row["stage"], row);
        match &row["delay_ps"] {
            "stuck" => assert!(case["outcome"].starts_with("stuck"), "{case:?}"),
            _ => errors.push(
                (case.number("delay_ps").unwrap() / row.number("delay_ps").unwrap() - 1.0).abs(),
            ),
        }
    }
    // The process is fitted, and ngspice is off by 5.3% on average.
    approx::assert_abs_diff_eq!(
        errors.iter().sum::<f64>() / errors.len() as f64,
        0.053,
        epsilon = 0.002
    );
}

// The sets are those of Carter, Ozev and Sorin (2005).
#[test]
fn at_mbd2_exactly_the_published_transitions_detect_by_delay() {
    let published = [
        (
            "nand2",
            ["00>11 01>11 10>11", "00>11 01>11 10>11", "11>01", "11>10"],
        ),
        (
            "nor2",
            ["00>10", "00>01", "01>00 10>00 11>00", "01>00 10>00 11>00"],
        ),
    ];
    for (cell, sets) in published {
        let folder = run_published_stages(cell, "");
        let cases = folder.csv("out/cases.csv");
        for (site, set) in ["mna", "mnb", "mpa", "mpb"].into_iter().zip(sets) {
            let detecting = cases.iter().filter(|case| {
                &case["site"] == site
                    && &case["stage"] == "MBD2"
                    && case["detected_by"].contains("delay")
            });
            let found: BTreeSet<_> = detecting
                .map(|case| format!("{}>{}", &case["from"], &case["to"]))
                .collect();
            assert_eq!(
                found,
                set.split(' ').map(str::to_owned).collect(),
                "{cell} {site}"
            );
        }
        assert_eq!(
            folder
                .csv("out/tests.csv")
                .iter()
                .filter(|test| &test["method"] == "voltage")
                .count(),
            3
        );
    }
}

#[test]
fn every_example_deck_meets_its_expected_table() {
    let tables = files_in(&repository("decks"), "csv");
    // The example for sky130 needs that kit, and has a test of its own.
    let decks = files_in(&repository("decks"), "sp")
        .into_iter()
        .filter(|deck| !deck.to_string_lossy().contains("sky130"));
    for deck in decks {
        let table = deck.with_extension("expected.csv");
        assert!(tables.contains(&table), "{} has no table", deck.display());
        Folder::new()
            .pinhole(&[
                "check",
                deck.to_str().unwrap(),
                table.to_str().unwrap(),
                "--tolerance",
                "1%",
            ])
            .exits(0);
    }
}
