//! `.defect` without `.bench`: the deck's own measures for each defect, against their limits.

use approx::assert_relative_eq;
use serde_json::json;

use crate::support::{Folder, run_deck};

/// The transistor is off, and its drain and source are grounded. A leak of r makes v(g) = r / (r + 1k).
const GATE: &str = "Gate\n.model nch nmos level=1 vto=5\nV1 in 0 1\nR1 in g 1k\nM1 0 g 0 0 nch\n";
const LEAKS: &str = ".defect obd model=resistor r=99k,4k,250\n";
const SWEEP: &str = ".dc v1 0 1 0.25\n.measure dc top max v(g)\n.measure dc half when v(g)=0.5\n";

fn detected_by(deck: &str) -> Vec<String> {
    let folder = Folder::with_deck(deck);
    folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    let rows = folder.csv("out/measures.csv");
    assert!(
        rows.iter()
            .all(|row| (&row["detected"] == "yes") != row["detected_by"].is_empty())
    );
    rows[1..]
        .iter()
        .map(|row| row["detected_by"].to_owned())
        .collect()
}

#[test]
fn each_defect_gets_the_measures_of_its_circuit() {
    let folder = Folder::with_deck(&format!("{GATE}{LEAKS}{SWEEP}"));
    let json = folder
        .pinhole(&["run", "deck.sp", "--json", "-o", "out"])
        .exits(0)
        .json();
    assert_eq!(
        [&json["cases"], &json["unsolved"], &json["detected"]],
        [4, 0, 2]
    );
    let rows = folder.csv("out/measures.csv");
    for (row, (stage, top)) in rows.iter().zip([
        ("none", 1.0),
        ("r=99k", 0.99),
        ("r=4k", 0.8),
        ("r=250", 0.2),
    ]) {
        assert_eq!(&row["stage"], stage);
        assert_relative_eq!(row.number("top").unwrap(), top, max_relative = 1e-6);
    }
    assert_eq!(rows[3].number("half"), None);
    for figure in ["measure_top", "measure_half", "stages_v_g"] {
        assert!(folder.read(&format!("out/{figure}.svg")).contains("r=4k"));
    }
    let text = folder.pinhole(&["run", "deck.sp"]).exits(0).stdout;
    for phrase in [
        "900 mV to 1.1 V",
        "800 mV*",
        "failed*",
        "top, half",
        "2 of 3 defects detected",
    ] {
        assert!(text.contains(phrase), "no {phrase:?} in:\n{text}");
    }
}

#[test]
fn limits_decide_what_is_detected() {
    for (limits, expected) in [
        ("", ["", "top+half", "top+half"]),
        (
            ".limit top lo=0.5\n.limit half hi=0.7",
            ["", "", "top+half"],
        ),
        (
            ".limit top tol=0.5%\n.limit half tol=200m",
            ["top", "top", "top+half"],
        ),
        // A limit that the defect-free circuit fails would detect everything.
        (".limit top lo=2", ["", "half", "half"]),
    ] {
        assert_eq!(
            detected_by(&format!("{GATE}{LEAKS}{SWEEP}{limits}\n")),
            expected,
            "{limits}"
        );
    }
}

#[test]
fn a_control_block_is_run_for_each_defect() {
    let block =
        ".control\nalter r1 = 99k\ndc v1 0 1 0.5\nmeas dc top max v(g)\n.endc\n.limit top lo=0.4\n";
    let json = run_deck(&format!("{GATE}{LEAKS}{block}")).exits(0).json();
    assert_relative_eq!(
        json["defects"][0]["measures"]["top"].as_f64().unwrap(),
        0.5,
        max_relative = 1e-6
    );
    assert_eq!(json["detected"], 2);
}

#[test]
fn a_breakdown_follows_a_swept_temperature() {
    let leak = |cards: &str| {
        let json = run_deck(&format!("{GATE}.defect obd isat=1e-14 r=100\n{cards}\n"))
            .exits(0)
            .json();
        json["defects"][0]["measures"]["m"].as_f64().unwrap()
    };
    let swept = leak(".dc temp 27 127 50\n.measure dc m find v(g) at=127");
    assert_relative_eq!(
        swept,
        leak(".temp 127\n.op\n.measure op m find v(g)"),
        max_relative = 1e-6
    );
    assert!(swept < leak(".op\n.measure op m find v(g)") - 0.05);
}

#[test]
fn an_unsolved_case_is_neither_detected_nor_undetected() {
    // v(b) = v(b)² + 1 − v(g) has a root only while v(g) is at least 0.75.
    let deck = format!(
        "{GATE}{LEAKS}B1 b 0 v=v(b)*v(b)+1-v(g)\nR2 b 0 1k\n.op\n.measure op top find v(g)\n"
    );
    let json = run_deck(&deck).exits(3).json();
    let verdicts: Vec<_> = json["defects"]
        .as_array()
        .unwrap()
        .iter()
        .map(|case| case["detected"].clone())
        .collect();
    assert_eq!(json!(verdicts), json!([false, true, null]));
    assert_eq!([&json["unsolved"], &json["detected"]], [1, 1]);
}

#[test]
fn results_are_the_same_bytes_for_any_thread_count() {
    let strengths: Vec<_> = (1..=40).map(|count| format!("{count}k")).collect();
    let folder = Folder::with_deck(&format!(
        "Inverter\n.model nch nmos vto=0.6\n.model pch pmos vto=-0.6\nVdd vdd 0 3\nV1 in 0 pwl(0 0 1n 3)\nR1 in a 5k\n\
         Mp y a vdd vdd pch w=4u l=1u\nMn y a 0 0 nch w=4u l=1u\nC1 y 0 10f\n.tran 0.1n 3n\n\
         .measure tran fall when v(y)=1.5\n.defect obd model=resistor r={}\n",
        strengths.join(",")
    ));
    let [one, three] = ["1", "3"].map(|threads| {
        let ran = folder
            .pinhole(&["run", "deck.sp", "-o", "out", "--threads", threads])
            .exits(0);
        [
            ran.stdout,
            folder.read("out/measures.csv"),
            folder.read("out/stages_v_y.svg"),
        ]
    });
    assert_eq!(one, three);
    assert_eq!(one[1].lines().count(), 82);
}

#[test]
fn bad_limits_are_refused() {
    for (card, phrase) in [
        (".limit tpo tol=1%", "did you mean `top`"),
        (".limit top", "lacks a limit"),
        (".limit top lo=2 hi=1", "`lo` is above `hi`"),
        (".limit top lo=1 tol=1%", "not both"),
        (".limit top min=1", "no setting `min`"),
        (".limit top tol=-1%", "negative"),
    ] {
        run_deck(&format!("{GATE}{LEAKS}{SWEEP}{card}\n")).refuses(&[phrase, "deck.sp:10"]);
    }
    run_deck(&format!("{GATE}{LEAKS}.op\n")).refuses(&["nothing could detect"]);
}
