//! `.control` blocks: what is skipped, what is written, and decks from elsewhere that check themselves.

use serde_json::json;

use crate::support::{Folder, run_deck, shared};

fn divider(commands: &str) -> String {
    format!("Divider\nV1 in 0 2\nR1 in out 1k\nR2 out 0 1k\n.control\n{commands}\n.endc\n")
}

#[test]
fn skipped_commands_are_named_in_one_warning_and_no_shell_runs() {
    let folder = Folder::with_deck(&divider(
        "display\nshell touch made\nop\nrusage\ndisplay\necho \"Out: $&v(out)\"",
    ));
    let ran = folder.pinhole(&["run", "deck.sp", "--json"]).exits(0);
    assert_eq!(ran.stderr.matches("warning:").count(), 1);
    assert!(
        ran.stderr.contains("skipped: display, shell, rusage\n"),
        "{}",
        ran.stderr
    );
    assert_eq!(ran.json()["echo"], json!(["Out: 1"]));
    assert_eq!(folder.list("."), ["deck.sp"]);
}

#[test]
fn no_analysis_runs_after_a_change_that_was_skipped() {
    let measured = |name| format!("dc v1 0 2 1\nmeas dc {name} max v(out)");
    for change in [
        "source other.sp",
        "alter r2 = sgauss(0)",
        "option scale=2",
        "if unknown > 1\nalter r2 = 3k\nend",
        "foreach r $unknown\nalter r2 = $r\nend",
        "alterparam cell r=1\nreset",
    ] {
        let ran = run_deck(&divider(&format!(
            "{}\n{change}\n{}",
            measured("before"),
            measured("after")
        )))
        .exits(3);
        assert_eq!(
            ran.json()["measures"],
            json!({ "before": 1.0, "after": null }),
            "{change}"
        );
        assert!(
            ran.stderr.contains("was not run, because"),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_failed_command_leaves_no_stale_value() {
    for commands in [
        "op\nlet x = 1\nlet x = unknown(2)",
        "dc v1 0 2 1\nmeas dc x when v(out)=0.5\ndc v1 0 0.5 0.1\nmeas dc x when v(out)=0.5",
        "op\nlet x = 1\nwhile unknown\nlet x = 2\nend",
        "op\nnoise v(out) v1 dec 1 1 10\nlet x = v(out)",
    ] {
        let ran = run_deck(&divider(&format!("{commands}\nprint x"))).exits(0);
        assert_eq!(ran.json()["printed"], json!({}), "{commands}");
        assert!(ran.stderr.contains("`print` is skipped"), "{}", ran.stderr);
    }
}

#[test]
fn files_are_written_only_into_the_output_folder() {
    let folder = Folder::new();
    let commands =
        "dc v1 0 2 2\nwrdata ../up.dat v(out)\nwrite sub/dc.raw\necho A > dc.csv\necho B >> dc.csv";
    folder.write("in/deck.sp", divider(commands));
    let ran = folder.pinhole(&["run", "in/deck.sp"]).exits(0);
    assert!(ran.stderr.contains("is not written"), "{}", ran.stderr);
    assert_eq!(folder.list("."), ["in"]);

    folder
        .pinhole(&["run", "in/deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    assert_eq!(
        (folder.list("."), folder.list("in")),
        (vec!["in".into(), "out".into()], vec!["deck.sp".into()])
    );
    assert_eq!(
        folder.list("out"),
        [
            ".pinhole.json",
            "control_dc.csv",
            "dc.csv",
            "dc.raw",
            "up.dat"
        ]
    );
    assert_eq!(folder.read("out/control_dc.csv"), "A\nB\n");
    let numbers: Vec<f64> = folder
        .read("out/up.dat")
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();
    assert_eq!(numbers, [0.0, 0.0, 2.0, 1.0]);
}

#[test]
fn the_cards_of_a_deck_run_once_whether_or_not_the_block_says_run() {
    for commands in ["run", "echo nothing"] {
        let json = run_deck(&format!(
            "{}.dc v1 0 2 1\n.measure dc top max v(out)\n",
            divider(commands)
        ))
        .exits(0)
        .json();
        assert_eq!(json["measures"], json!({ "top": 1.0 }));
    }
}

#[test]
fn a_block_that_prints_only_single_values_still_gets_its_waveforms() {
    let folder = Folder::with_deck(&divider("dc v1 0 2 2\nprint length(v(out))"));
    folder.pinhole(&["run", "deck.sp", "-o", "out"]).exits(0);
    assert_eq!(
        folder.read("out/dc.csv"),
        "v1,v(in),v(out),i(v1)\n0,0,0,0\n2,2,1,-0.001\n"
    );
    assert!(folder.read("out/dc.svg").contains("v(out)"));
}

#[test]
fn a_malformed_block_is_refused() {
    for (commands, phrase) in [
        ("op\nif 1\necho", "`if` has no `end`"),
        ("op\nend", "belongs to nothing"),
        ("op\nmeas tran m trig v(in) val=1", "`targ`"),
        ("tran 1n 0", "stop later"),
        ("alter r3 = 1k\nop", "no element named `r3`"),
        ("op\nrepeat\nend", "--max commands="),
    ] {
        run_deck(&divider(commands)).refuses(&[phrase, "deck.sp:"]);
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs PINHOLE_SHARED")]
fn public_regression_decks_pass_their_own_checks() {
    for deck in [
        "func/func-1",
        "lib-processing/ex2a",
        "misc/convergence",
        "model/binning-1",
        "parser/bxpressn-1",
        "parser/xpressn-1",
        "subckt-processing/model-scope-5",
    ] {
        let path = shared(&format!("corpus/decks/ngspice/tests/regression/{deck}.cir"));
        let ran = Folder::new().pinhole(&["run", &path]).exits(0);
        assert!(
            ran.stdout.contains("INFO:") && !ran.stdout.contains("ERROR"),
            "{deck}: {}",
            ran.stdout
        );
    }
}

#[test]
fn a_destroyed_plot_is_gone_and_its_name_is_used_again() {
    let sweep = |to| format!("dc v1 0 {to} 1\necho $curplot\n");
    let ran = run_deck(&divider(&format!(
        "{}{}destroy\n{}destroy all\n{}let top = vecmax(dc1.v(out))\necho $&top",
        sweep(2),
        sweep(4),
        sweep(6),
        sweep(8)
    )));
    let results = ran.exits(0).json();
    assert_eq!(results["echo"], json!(["dc1", "dc2", "dc2", "dc1", "4"]));
    assert_eq!(results["analyses"][3]["name"], "dc4");
}

#[test]
fn a_loop_that_destroys_its_plots_stays_within_the_limit() {
    let run = |last: &str| {
        let turn = format!("dc v1 0 2 1m\nmeas dc top max v(out)\n{last}");
        let folder = Folder::with_deck(&divider(&format!("repeat 40\n{turn}\nend")));
        folder.pinhole(&[
            "run",
            "deck.sp",
            "--json",
            "-o",
            "out",
            "--max",
            "stored-values=1e5",
        ])
    };
    run("").refuses(&["stored-values"]);
    let results = run("destroy all").exits(0).json();
    assert_eq!(results["measures"]["top#40"], 1.0);
    assert_eq!(results["analyses"][39]["destroyed"], true);
}

#[test]
fn a_long_chain_of_choices_is_no_nesting() {
    let table: String = (0..50_000)
        .map(|entry| format!("v(in) < {entry}.5 ? {} : ", 2 * entry))
        .collect();
    let ran = run_deck(&format!("Table\nV1 in 0 300\nB1 out 0 v={table}-1\n.op\n"));
    assert_eq!(ran.exits(0).json()["op"]["v(out)"], 600.0);
}
