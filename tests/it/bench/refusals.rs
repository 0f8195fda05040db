//! What a bench refuses, warns of, or leaves unsolved.

use super::{NAND2, deck, distinct, run};
use crate::support::Folder;

#[test]
fn what_a_bench_leaves_out_gets_a_warning() {
    let ran = run(&format!(
        "{NAND2}\nr1 a 0 1k\n.tran 1n 5n\n.stage s nmos isat=1e-28 r=1k\n.defect obd"
    ))
    .1
    .exits(0);
    for phrase in [
        "are ignored in a deck with `.bench`",
        "not part of the bench",
        "no `.stage` is for pmos",
    ] {
        assert_eq!(ran.stderr.matches(phrase).count(), 1, "{}", ran.stderr);
    }
}

#[test]
fn a_slack_beyond_the_window_gets_a_warning() {
    assert!(
        run(".bench inv vdd=3.3 slack=0.3")
            .1
            .exits(0)
            .stderr
            .contains("ends before the slack does")
    );
}

#[test]
fn bad_input_is_refused_with_its_place_and_leaves_nothing_behind() {
    let own = |cards: &str| format!(".subckt own a y vdd vss\n{cards}\n.ends\n.bench own vdd=3.3");
    for (cards, phrase) in [
        (".include nowhere.lib".to_owned(), "nowhere.lib"),
        (own("m1 y a vss vss nhc w=1u l=1u"), "did you mean `nch`"),
        (own("x1 a y vdd inv"), "wrong pin count"),
        (own("x1 a y vdd vss inv\nr1 y vss -1k"), "negative"),
        (
            format!("{NAND2}\n.defect obd mna mx*"),
            "`mx*` matches no transistor",
        ),
        (
            format!("{NAND2}\n.defect obd model=resistor r=-5"),
            "must not be negative",
        ),
        (format!("{NAND2}\n.defect obd r=5"), "lacks `isat=`"),
        (
            format!("{NAND2}\n.defect obd model=power k=1u"),
            "lacks `p=`",
        ),
        (
            format!("{NAND2}\n.defect crack"),
            "`crack` is not a kind of defect",
        ),
        (
            format!("{NAND2}\n.stage a nmos isat=0 r=1"),
            "must be positive",
        ),
        (
            format!("{NAND2}\n.stage a cmos isat=1f r=1"),
            "`nmos` or `pmos`",
        ),
        (
            format!("{NAND2}\n.stage a nmos isat=1f r=1\n.stage A nmos isat=1f r=2"),
            "given twice",
        ),
        (format!("{NAND2} vtc=y"), "not an input"),
        (format!("{NAND2} slak=3p"), "did you mean `slack`"),
        (format!("{NAND2}\n.step temp 0 50 25"), "cannot be stepped"),
        (".bench nand3 vdd=3.3".to_owned(), "nand3"),
        (".bench nand2".to_owned(), "lacks `vdd=`"),
        (
            ".bench nand2 vdd=3.3 driver=nor2".to_owned(),
            "not an inverter",
        ),
        (
            ".bench nand2 vdd=3.3 ramp=10p window=20p".to_owned(),
            "fails without any defect",
        ),
    ] {
        let (folder, ran) = run(&cards);
        ran.refuses(&[phrase, "deck.sp:"]);
        assert_eq!(folder.list("."), ["deck.sp"], "{cards}");
    }
}

#[test]
fn export_names_the_choices_when_a_case_does_not_exist() {
    let folder = Folder::with_deck(&deck(&format!("{NAND2}\n.defect obd")));
    let export = |more: &str| {
        folder.pinhole(
            &[
                &["export", "deck.sp"],
                &more.split(' ').collect::<Vec<_>>()[..],
            ]
            .concat(),
        )
    };
    export("--site mx --stage MBD1").refuses(&["mna, mnb, mpa, mpb"]);
    export("--site mpa --stage HBD").refuses(&["MBD1, MBD2, MBD3"]);
    export("--site mpa --stage MBD1 --from 1 --to 01").refuses(&["one 0 or 1 for each of a, b"]);
    assert!(
        export("--site mpb --stage MBD1")
            .exits(0)
            .stdout
            .contains("go from 11 to 10")
    );
}

#[test]
fn an_unsolved_case_is_neither_detected_nor_undetected_and_spoils_no_other() {
    // No number can hold this leak's current. It shares its batch with one that is harmless.
    let (folder, ran) = run(&format!(
        "{NAND2}\n.defect obd mna model=power k=1e-200,1e300 p=200"
    ));
    let ran = ran.exits(3);
    assert!(
        ran.stderr.contains("is unsolved for mna at k=1e300+p=200"),
        "{}",
        ran.stderr
    );
    let cases = folder.csv("out/cases.csv");
    let unsolved: Vec<_> = cases
        .iter()
        .filter(|case| &case["outcome"] == "unsolved")
        .collect();
    assert_eq!(ran.json()["unsolved"], unsolved.len());
    assert!(
        unsolved
            .iter()
            .all(|case| &case["stage"] == "k=1e300+p=200" && case["detected_by"].is_empty())
    );
    assert_eq!(
        distinct(&folder.csv("out/defects.csv"), "class"),
        ["undetected", "unsolved"]
    );
}
