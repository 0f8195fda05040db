//! Wadsack's coverage curves, and a tester's counts beside them.

use super::{PUBLISHED, ask, assert_near, examples, run};
use crate::support::Folder;

/// One fault is found by each of the first patterns.
fn faults(detected: usize, all: usize) -> String {
    let row = |fault| {
        if fault <= detected {
            format!("f{fault},{fault}\n")
        } else {
            format!("f{fault},\n")
        }
    };
    "fault,pattern\n".to_owned() + &(1..=all).map(row).collect::<String>()
}

#[test]
fn the_multivibrator_has_its_separate_and_combined_coverage() {
    let folder = Folder::new();
    folder.write("at.csv", faults(126, 133));
    folder.write("cmos.csv", faults(112, 134));
    let result = ask(&folder, "quality curves --stuck-at at.csv --cmos cmos.csv");
    for (key, share) in [
        ("stuck_at_coverage", 0.94737),
        ("cmos_coverage", 0.83582),
        ("total_coverage", 0.89139),
    ] {
        assert_near(&result[key], share, 1e-5);
    }
    let result = ask(
        &folder,
        "quality curves --stuck-at at.csv --cmos cmos.csv --cmos-weight 0.25",
    );
    assert_near(&result["total_coverage"], 0.92492, 1e-5);
}

#[test]
fn the_flip_flops_curves_stand_beside_a_testers_counts() {
    let folder = examples();
    for model in ["stuck-at", "stuck-open"] {
        run(
            &folder,
            &format!(
                "grade models/dff.sp decks/dff_vectors.csv --model {model} {PUBLISHED} -o {model}"
            ),
        )
        .exits(0);
    }
    // The last two fail at a vector after full coverage.
    folder.write("lot.csv", "Vector;Chips\n1;20\n4;10\n8;8\n16;2\n");
    let result = ask(
        &folder,
        "quality curves --stuck-at stuck-at --cmos stuck-open --tester lot.csv --chips 100 -o out",
    );
    // After 4 vectors, 19 and 10 of 26 faults are found, and 70 chips have passed, of which 60 are good.
    for (key, value) in [
        ("stuck_at_coverage", 19.0 / 26.0),
        ("total_coverage", 29.0 / 52.0),
        ("stuck_at_remaining", 20.0),
        ("cmos_remaining", 26.0),
        ("chips_remaining", 20.0),
        ("measured_yield", 0.7),
        ("measured_reject_rate", 1.0 / 7.0),
        ("wadsack_reject_rate", 23.0 / 52.0 * 0.4),
    ] {
        assert_near(&result["curve"][4][key], value, 1e-12);
    }
    assert_near(
        &result["curve"][15]["measured_reject_rate"],
        2.0 / 62.0,
        1e-12,
    );
    assert_eq!(folder.csv("out/curves.csv").len(), 17);
    assert!(
        ["coverage", "reverse", "reject"]
            .iter()
            .all(|plot| folder.path(&format!("out/{plot}.png")).exists())
    );

    folder.write("lot.csv", "pattern,chips\n1,\"1,115\"\n");
    let grouped = ask(
        &folder,
        "quality curves --cmos stuck-open --tester lot.csv --chips 11,150",
    );
    assert_near(&grouped["yield"], 0.9, 1e-12);

    let example = ask(
        &folder,
        "quality curves --stuck-at stuck-at --tester decks/dff_first_fails.csv",
    );
    assert_near(&example["yield"], 0.8016, 1e-12);
}

#[test]
fn swapped_folders_are_refused_and_swapped_tables_get_a_warning() {
    let folder = examples();
    ask(
        &folder,
        "atpg decks/adder_sum.bench --model stuck-open -o adder.pat",
    );
    for graded in [
        "models/dff.sp decks/dff_vectors.csv",
        "decks/adder_sum.bench adder.pat",
    ] {
        ask(&folder, &format!("grade {graded} --model stuck-at -o at"));
        ask(
            &folder,
            &format!("grade {graded} --model stuck-open -o open"),
        );
        let curves = |options: &str| run(&folder, &format!("quality curves {options}"));
        assert_eq!(curves("--stuck-at at --cmos open").exits(0).stderr, "");
        curves("--stuck-at open --cmos at").refuses(&["`open` is given as `--stuck-at`"]);
        curves("--cmos open --cmos at").refuses(&["`at` is given as `--cmos`"]);
        let tables = curves("--stuck-at open/faults.csv --cmos at/faults.csv").exits(0);
        assert_eq!(tables.stderr.matches("is given as").count(), 2);
    }
}

#[test]
fn untestable_faults_are_left_out_unless_they_are_asked_for() {
    let folder = Folder::new();
    folder.write(
        "at.csv",
        "fault,status,pattern\na,detected,1\nb,untestable,\nc,undetected,\n",
    );
    assert_near(
        &ask(&folder, "quality curves --stuck-at at.csv")["total_coverage"],
        0.5,
        1e-12,
    );
    assert_near(
        &ask(
            &folder,
            "quality curves --stuck-at at.csv --with-untestable",
        )["total_coverage"],
        1.0 / 3.0,
        1e-12,
    );
}

#[test]
fn bad_counts_are_refused_with_their_place() {
    let folder = Folder::new();
    folder.write("at.csv", faults(2, 3));
    for (text, phrases) in [
        ("pattern\n1\n", &["no column `chips`", "lot.csv:1:"][..]),
        ("pattern,chips\n0,3\n", &["no pattern 0", "lot.csv:2:1"]),
        ("pattern,chips\n1,-3\n", &["`-3`", "lot.csv:2:3"]),
        ("pattern,chips\n1,30\n", &["`--chips` is 10", "counts 30"]),
    ] {
        folder.write("lot.csv", text);
        run(
            &folder,
            "quality curves --stuck-at at.csv --tester lot.csv --chips 10",
        )
        .refuses(phrases);
    }
}
