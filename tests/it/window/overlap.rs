//! Electromigration against breakdown.

use serde_json::Value;

use super::{ask, characterize, deck, find, number, run};
use crate::support::{Folder, Row, shared};

fn tests(set: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let tests = set.as_array().unwrap().iter();
    tests
        .map(|test| text(&test["from"]) + ">" + &text(&test["to"]))
        .collect()
}

// The directions of an ngspice run on another inverter-driven NAND2, with the defect in the PMOS on A.
#[test]
fn breakdown_moves_levels_and_speeds_the_other_edge_and_electromigration_does_neither() {
    let folder = Folder::with_deck(&deck(
        ".subckt mid a y vdd vss\nmn y a vss vss nch w=0.7u l=0.35u\nmp y a vdd vdd pch w=2u l=0.35u\n.ends\n\
         .bench nand2 vdd=3.3 driver=mid cload=15f ramp=100p window=3n\n\
         .defect obd mpa isat=1.2e-29 r=830,100\n.defect open mpa:s r=10k",
    ));
    run(&folder, "run deck.sp -o out --no-plots").exits(0);
    let cases = folder.csv("out/cases.csv");
    let [medium, hard, migration] = ["isat=1.2e-29+r=830", "isat=1.2e-29+r=100", "r=10k"];
    let case = |stage: &str, from: &str, to: &str| -> &Row {
        let is_it = |case: &&Row| case.fields(["stage", "from", "to"]) == [stage, from, to];
        cases.iter().find(is_it).unwrap()
    };
    let slowing = |stage, from, to| {
        let [late, normal] = [stage, "none"].map(|stage| case(stage, from, to).number("delay_ps"));
        late.unwrap() / normal.unwrap()
    };
    let high = |stage| case(stage, "11", "01").number("final_v").unwrap();
    let dip = |site: &str, stage: &str| {
        let export = format!("export deck.sp --site {site} --stage {stage} --from 01 --to 10");
        folder.write("case.sp", run(&folder, &export).exits(0).stdout);
        3.3 - number(&ask(&folder, "run case.sp")["measures"]["lowest_v"])
    };

    for stage in [medium, migration] {
        assert!(slowing(stage, "11", "01") > 1.3, "{stage}");
    }
    for stage in [medium, hard, migration] {
        assert!((1.0..1.3).contains(&slowing(stage, "11", "00")), "{stage}");
    }
    assert!(slowing(medium, "01", "11") < 0.9);
    assert!(high(medium) < 3.2);
    let normal_dip = dip("none", "none");
    assert!(normal_dip > 0.0 && dip("mpa", medium) > normal_dip + 0.5);

    assert_eq!(&case(hard, "11", "01")["outcome"], "stuck-0");
    assert_eq!(&case(hard, "01", "11")["outcome"], "held");
    assert!(high(hard) < 1.0);

    assert!((1.0..1.1).contains(&slowing(migration, "01", "11")));
    assert_eq!(high(migration), high("none"));
}

// Carter, Ozev and Sorin list the same pairs for both: 11>01, 11>10, and any one into 11.
#[test]
fn a_nand2_has_the_same_tests_for_both() {
    let folder = Folder::with_deck(&deck(
        ".bench nand2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=2n slack=12p\n\
         .stage MBD2 nmos isat=1e-27 r=100\n.stage MBD2 pmos isat=1.1e-29 r=900",
    ));
    let result = ask(&folder, "overlap deck.sp --resistance 10k");
    for (wear, count) in [("breakdown", 4), ("electromigration", 8)] {
        let part = &result["cells"][0][wear];
        let set = tests(&part["tests"]);
        assert!(
            set[0].ends_with(">11") && set[1..] == ["11>01", "11>10"],
            "{set:?}"
        );
        assert_eq!(
            [&part["detectable"], &part["missed_by_some_set"]],
            [count, 0]
        );
    }
}

// By the logic rule, only 11>01 shows the PMOS on A, and only 11>10 that on B.
#[test]
fn a_defect_that_no_test_of_the_other_kind_reaches_is_reported_everywhere() {
    let folder = Folder::with_deck(&deck(
        ".bench nand2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=2n pairs=single\n\
         .defect obd mpa isat=1e-29 r=1k\n.defect open mpb:d mpb:g r=30k,1g\n.defect bridge",
    ));
    let result = ask(&folder, "overlap deck.sp");
    let cell = &result["cells"][0];
    assert_eq!(result["electromigration"]["defects"], 1);
    assert_eq!(tests(&cell["joint_tests"]), ["11>01", "11>10"]);
    for (wear, site, to) in [
        ("breakdown", "mpa", "01"),
        ("electromigration", "mpb:d", "10"),
    ] {
        let miss = find(&cell[wear]["misses"], "site", site);
        assert_eq!(
            [&miss["fate"], &miss["best_test"]["to"]],
            ["all-tests-miss", to]
        );
    }

    let page = run(&folder, "overlap deck.sp -o out").exits(0).stdout;
    let is_listed = |line: &str| line.contains("open mpb:d r=30k") && line.contains("every test");
    assert!(page.lines().any(is_listed), "{page}");
    let columns = ["site", "missed_by_chosen_set", "best_to"];
    assert_eq!(
        folder.csv("out/overlap.csv")[1].fields(columns),
        ["mpb:d", "yes", "10"]
    );
    assert!(
        folder
            .read("out/missed.svg")
            .contains("missed by every test")
    );
}

#[test]
fn a_defect_that_is_not_solved_is_not_missed() {
    let folder = Folder::with_deck(&deck(
        ".bench inv vdd=3.3 cload=20f ramp=100p window=1n\n.defect obd mna model=power k=1e300 p=200",
    ));
    let result = run(&folder, "overlap deck.sp --resistance 10k --json")
        .exits(3)
        .json();
    assert_eq!(
        [
            &result["unsolved"],
            &result["breakdown"]["missed_by_some_set"]
        ],
        [1, 0]
    );
}

#[test]
fn a_librarys_stored_tables_give_what_simulating_it_again_gives() {
    let folder = Folder::new();
    folder.write(
        "setup.sp",
        ".bench * pairs=single\n.defect obd\n.defect open r=3k,30k,1g",
    );
    characterize(&folder, "--cell inv --cell nor2 --setup setup.sp");
    let [stored, simulated] = ["", "--resistance 30k,3k"].map(|option| {
        run(&folder, &format!("overlap lib -o out {option}")).exits(0);
        let columns = [
            "cell",
            "site",
            "stage",
            "fate",
            "missed_by_chosen_set",
            "best_to",
        ];
        let rows = folder.csv("out/overlap.csv");
        let rows: Vec<_> = rows.iter().map(|row| row.fields(columns)).collect();
        (rows, folder.read("out/overlap_tests.csv"))
    });
    // Three NMOS at four stages, three PMOS at three, and two ends of each at two resistances.
    assert_eq!(stored.0.len(), 12 + 9 + 24);
    assert_eq!(stored, simulated);
}

// The examples of docs/electromigration.md. The extra delays are ngspice's.
#[test]
#[cfg_attr(not(shared), ignore = "needs PINHOLE_SHARED")]
fn on_sky130_fingers_hide_electromigration_and_a_complex_gate_lets_breakdown_tests_miss_it() {
    let models = shared("corpus/models/sky130/sky130.lib.spice");
    let cells = shared("corpus/cells/sky130/sky130_fd_sc_hd.spice");
    let benches = ["nand2_2", "a22oi_1"]
        .map(|cell| format!(".bench sky130_fd_sc_hd__{cell} vdd=1.8 pairs=single\n"));
    let folder = Folder::with_deck(&format!(
        "sky130\n.lib \"{models}\" tt\n.include \"{cells}\"\n{}",
        benches.concat()
    ));
    let result = ask(&folder, "overlap deck.sp --resistance 100k");
    for (cell, wear, site, fate, extra_delay) in [
        (0, "breakdown", "x3", "all-tests-miss", 173.4e-12),
        (1, "electromigration", "x7:d", "some-sets-miss", 1700.1e-12),
    ] {
        let miss = find(&result["cells"][cell][wear]["misses"], "site", site);
        assert_eq!(miss["fate"], fate);
        approx::assert_relative_eq!(
            number(&miss["extra_delay"]),
            extra_delay,
            max_relative = 0.02
        );
    }
}
