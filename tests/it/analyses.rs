//! `pinhole run` on decks without defects: steps, outputs, files, and what goes wrong.

use approx::assert_relative_eq;

use crate::support::{Folder, run_deck};

const DIVIDER: &str = "Divider\nV1 in 0 2\nR1 in out 1k\nR2 out 0 1k\n";
const RAMP: &str = "Ramp\nV1 in 0 pwl(0 0 1u 1)\nR1 in 0 1k\n.tran 10n 1u\n";

#[test]
fn steps_and_temperatures_combine() {
    // v(a) = 1 mA · r · (1 + 0.01·(T − 27)).
    let folder = Folder::with_deck(
        "Steps\n.param r=1\nI1 0 a 1m\nR1 a 0 {r} tc1=0.01\n.step param r list 1k 3k\n.temp 27 77\n.op\n\
         .measure op va find v(a)\n",
    );
    let json = folder
        .pinhole(&["run", "deck.sp", "--json", "-o", "out"])
        .exits(0)
        .json();
    assert_eq!(json["measures"], json["steps"][0]["measures"]);
    assert_eq!(
        json["steps"][3]["step"],
        serde_json::json!({ "r": 3e3, "temp": 77.0 })
    );
    let rows = folder.csv("out/measures.csv");
    let found: Vec<_> = rows.iter().map(|row| (&row["step"], &row["va"])).collect();
    let expected = [
        ("r=1k+temp=27", "1"),
        ("r=3k+temp=27", "3"),
        ("r=1k+temp=77", "1.5"),
        ("r=3k+temp=77", "4.5"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn the_output_folder_holds_tables_and_plots_of_what_the_deck_names() {
    let folder = Folder::with_deck(&format!(
        "{DIVIDER}.op\n.dc v1 0 2 1\n.print dc v(out) power=par('-v(in)*i(v1)')\n.measure dc top max v(out)\n"
    ));
    let ran = folder.pinhole(&["run", "deck.sp", "-o", "out"]).exits(0);
    assert_eq!(ran.stderr, "");
    for phrase in [
        "v(out) = 1 V",
        "i(v1)  = -1 mA",
        "500 mV    500 µW",
        "top = 1 V",
        "dc.csv",
    ] {
        assert!(
            ran.stdout.contains(phrase),
            "no {phrase:?} in:\n{}",
            ran.stdout
        );
    }
    assert_eq!(
        folder.read("out/dc.csv"),
        "v1,v(out),power\n0,0,0\n1,0.5,0.0005\n2,1,0.002\n"
    );
    assert_eq!(
        folder.read("out/op.csv"),
        "name,value\nv(in),2\nv(out),1\ni(v1),-0.001\n"
    );
    assert_eq!(
        folder.read("out/measures.csv"),
        "defect,site,stage,top,detected,detected_by\nnone,none,none,1,no,\n"
    );
    assert!(folder.read("out/dc.svg").contains("v(out)") && folder.path("out/dc.png").exists());

    folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    assert_eq!(
        folder.list("out"),
        [".pinhole.json", "dc.csv", "measures.csv", "op.csv"]
    );
}

#[test]
fn a_long_transient_gives_a_short_table_and_a_small_plot() {
    let folder =
        Folder::with_deck("Long\nV1 a 0 sin(0 1 1k)\nR1 a 0 1k\n.tran 2u 0.1\n.print tran v(a)\n");
    let ran = folder.pinhole(&["run", "deck.sp", "-o", "out"]).exits(0);
    assert!(ran.stdout.lines().count() < 40, "{}", ran.stdout);
    assert!(folder.read("out/tran.csv").lines().count() > 50_000);
    assert!(folder.read("out/tran.svg").len() < 100_000);
}

#[test]
fn a_measure_that_cannot_be_taken_is_null_and_says_why() {
    for (card, reason) in [
        (
            "tran m when v(in)=2",
            "never crosses 2 V; it stays between 0 V and 1 V",
        ),
        (
            "tran m when v(in)=0.5 rise=2",
            "rises through 500 mV only once",
        ),
        (
            "tran m find v(in) at=2u",
            "2 µs is outside the transient, which covers 0 s to 1 µs",
        ),
        ("tran m avg v(in) from=0.6u to=0.2u", "after its end"),
        ("tran m param='1/0'", "its value is inf"),
        (
            "tran m param='2*k'\n.measure tran k when v(in)=2",
            "`k` has no value",
        ),
        ("dc m max v(in)", "the deck runs no DC sweep"),
    ] {
        let ran = run_deck(&format!(
            "{RAMP}.measure tran good max v(in)\n.measure {card}\n"
        ))
        .exits(0);
        assert_eq!(
            ran.json()["measures"].get("m"),
            Some(&serde_json::Value::Null)
        );
        assert_relative_eq!(ran.json()["measures"]["good"].as_f64().unwrap(), 1.0);
        assert!(
            ran.stderr.contains("measure `m` has no value") && ran.stderr.contains(reason),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn what_may_mislead_gets_a_warning() {
    for (cards, warning) in [
        (".print tran v(in) v(nowhere)", "no node named `nowhere`"),
        (".save v(in) @r1[p]", "`@r1[p]` is left out"),
        (".print ac v(in)", "the deck runs no AC sweep"),
        (".ac dec 1 1 10", "no source has an `ac` value"),
        (
            ".measure tran m avg v(in) to=2u",
            "part of a measure's window is outside",
        ),
        (".step param typo 1 2 1", "no `.param` defines it"),
    ] {
        let ran = run_deck(&format!("{RAMP}{cards}\n")).exits(0);
        assert!(ran.stderr.contains(warning), "{cards}: {}", ran.stderr);
    }
}

#[test]
fn bad_cards_are_refused_at_their_place_and_nothing_is_written() {
    for (card, phrase) in [
        (".measure tran m max v(otu)", "did you mean `out`"),
        (".measure tran m max i(v9)", "no element named `v9`"),
        (".measure tran m when v(out)=half", "`half`"),
        (".measure tran m when v(out)=1 rise=0", "no edge number 0"),
        (".measure tran m when v(out)=1 rise=1 fall=1", "only one of"),
        (".measure tran m max v(out) form=1n", "did you mean `from`"),
        (".measure tran m find v(out)", "`at=` or `when`"),
        (".measure tran m biggest v(out)", "a kind of measure"),
        (".measure tran m param='m+1'", "depends on itself"),
        (".print tran v(otu)", "no node named `otu`"),
        (".dc v2 0 1 0.1", "no `v2` to sweep"),
        (".dc v1 0 1 0", "step of 0"),
        (".dc v1 0 1 1f", "limit"),
        (".dc v1 0 1", "lacks the step"),
        (".ac dec 10 0 1k", "logarithmic"),
        (".ac dec 10 1k 1m", "mega is `meg`"),
        (".tran 1f 1", "limit"),
        (".tran 1n 10n 20n", "stop later"),
        (".step param p 0 1 1n", "limit"),
        (".options method=euler", "no method `euler`"),
        (".options reltol=-1", "must be positive"),
    ] {
        let folder = Folder::with_deck(&format!("{DIVIDER}{card}\n.tran 1n 10n\n"));
        folder
            .pinhole(&["run", "deck.sp", "-o", "out", "--raw", "out.raw"])
            .refuses(&[phrase, "deck.sp:5"]);
        assert_eq!(folder.list("."), ["deck.sp"]);
    }
}

#[test]
fn a_deck_with_nothing_to_run_says_so() {
    run_deck(DIVIDER).refuses(&["nothing to run", "`.tran`"]);
}

#[test]
fn an_unsolved_analysis_leaves_the_other_results_complete() {
    // From 1 V on, v(b) must equal v(b)² + v(in), which no real number does.
    let folder = Folder::with_deck(
        "No solution\nV1 in 0 0\nB1 b 0 v=v(b)*v(b)+v(in)\nR1 b 0 1k\n.dc v1 0 2 1\n.op\n\
         .measure dc lost max v(b)\n.measure op kept find par('v(in)+1')\n",
    );
    let ran = folder
        .pinhole(&["run", "deck.sp", "--json", "-o", "out"])
        .exits(3);
    assert_eq!(
        ran.json()["measures"],
        serde_json::json!({ "lost": null, "kept": 1.0 })
    );
    assert!(
        ran.stderr.contains("the DC sweep was not solved"),
        "{}",
        ran.stderr
    );
    assert_eq!(&folder.csv("out/measures.csv")[0]["detected"], "unsolved");
    assert!(folder.path("out/op.csv").exists());
}
