//! The tables that sum up a bench, against its cases and its truth table.

use std::collections::BTreeSet;

use crate::support::{Folder, Row, repository};

fn nand2(cards: &str) -> Folder {
    let [models, cells] =
        ["generic350.lib", "cells350.sp"].map(|name| repository(&format!("models/{name}")));
    let deck =
        format!("nand\n.include {models}\n.include {cells}\n.bench nand2 vdd=3.3\n{cards}\n");
    let folder = Folder::with_deck(&deck);
    folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    folder
}

#[test]
fn transitions_stages_and_delays_sum_up_the_cases() {
    let folder = nand2(".defect obd");
    let cases = folder.csv("out/cases.csv");

    let transitions = folder.csv("out/transitions.csv");
    assert_eq!(transitions.len(), 12);
    for (row, case) in transitions.iter().zip(&cases) {
        let shared = ["from", "to", "output", "delay_ps"];
        assert_eq!(row.fields(shared), case.fields(shared));
        let nand = |vector| if &row[vector] == "11" { "0" } else { "1" };
        assert_eq!(row.fields(["before", "after"]), [nand("from"), nand("to")]);
        if let Some(delay) = row.number("delay_ps") {
            assert!((row.number("slack_ps").unwrap() - delay / 2.0).abs() < 0.01);
        }
    }

    let stages = folder.csv("out/stages.csv");
    assert_eq!(stages.len(), 4);
    for row in &stages {
        let first = |signs: &[&str]| {
            let shows = |case: &&Row| signs.iter().any(|sign| case["detected_by"].contains(sign));
            let case = cases
                .iter()
                .filter(|case| case["site"] == row["site"])
                .find(shows);
            case.map_or("", |case| &case["stage"])
        };
        assert_eq!(
            row.fields(["stage", "iddq_stage"]),
            [first(&["logic", "delay"]), first(&["iddq"])]
        );
    }

    let delays = folder.csv("out/delays.csv");
    assert_eq!(delays.len(), folder.csv("out/defects.csv").len());
    for (row, own) in delays.iter().zip(cases.chunks(12).skip(1)) {
        if own.iter().any(|case| case["outcome"].starts_with("stuck")) {
            assert!(row["outcome"].starts_with("stuck"), "{row:?}");
            continue;
        }
        let extra =
            |(case, good): (&Row, &Row)| Some(case.number("delay_ps")? - good.number("delay_ps")?);
        let most = own
            .iter()
            .zip(&cases)
            .filter_map(extra)
            .fold(f64::MIN, f64::max);
        assert!(
            (row.number("extra_delay_ps").unwrap() - most).abs() < 0.02,
            "{row:?}"
        );
    }
}

#[test]
fn pin_fault_tests_may_miss_an_open_pull_up_but_not_a_short() {
    let folder = nand2(".defect stuck-open mpa mna\n.defect bridge vss~y r=1");
    let columns = ["site", "stuck_at", "transition", "transition_fault"];
    let rows: BTreeSet<_> = (folder.csv("out/escapes.csv").iter())
        .map(|row| row.fields(columns).join(","))
        .collect();
    // From the truth table. The open pull-up needs 11→01, and a falling `a` may be tested by 10→01.
    // The open pull-down spoils every fall, but a slow test may find the output low already.
    let expected = [
        "mna,may-miss,caught,a slow-to-rise",
        "mpa,may-miss,may-miss,",
        "vss~y,caught,caught,a slow-to-fall",
    ];
    assert_eq!(Vec::from_iter(rows), expected);
}
