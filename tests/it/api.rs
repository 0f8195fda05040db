//! The Rust API. Its main uses are the examples of its documentation.

use std::f64::consts::TAU;
use std::{fs, thread};

use approx::assert_abs_diff_eq;
use pinhole::{Class, Deck, Error, Options, Outcome, Results, Warning};

use crate::support::{Folder, Row, repository};

fn run(cards: &str) -> Results {
    Deck::parse(&format!("title\n{cards}"))
        .unwrap()
        .run()
        .unwrap()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, phrase: &str) {
    let shown = format!("{:?}", result.unwrap_err());
    assert!(shown.contains(phrase), "{shown}");
}

#[test]
fn its_types_can_cross_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    shared::<(Deck, Options, Results, Warning)>();
    let error: Box<dyn std::error::Error + Send + Sync> =
        Deck::read("absent.sp").unwrap_err().into();
    assert!(error.to_string().contains("absent.sp"));
}

#[test]
fn it_writes_the_folder_of_the_command_even_from_a_small_stack() {
    for deck in ["inverter_vtc", "inverter_chain", "amplifier_obd"] {
        let (folder, deck) = (Folder::new(), repository(&format!("decks/{deck}.sp")));
        folder.pinhole(&["run", &deck, "-o", "command"]).exits(0);
        let path = folder.path("api");
        let write = move || {
            let options = Options::default()
                .all_waveforms(false)
                .plots(true)
                .threads(3);
            Deck::read(deck)?.run_with(&options)?.write(path)
        };
        let caller = thread::Builder::new().stack_size(128 << 10).spawn(write);
        let written = caller.unwrap().join().unwrap().unwrap();
        assert_eq!(folder.list("api"), folder.list("command"));
        assert_eq!(written.files.len() + 1, folder.list("api").len());
        for name in written.files {
            let [own, other] =
                ["api", "command"].map(|side| fs::read(folder.path(side).join(&name)).unwrap());
            assert!(own == other, "{name}");
        }
    }
}

#[test]
fn a_bench_gives_the_rows_of_its_tables_in_si_units() {
    let results = Deck::read(repository("decks/nand2_obd.sp"))
        .unwrap()
        .run()
        .unwrap();
    let folder = Folder::new();
    results.write(folder.path(".")).unwrap();
    let bench = results.benches().next().unwrap();
    assert_eq!(bench.cell(), "nand2");
    assert!(bench.inputs().eq(["a", "b"]) && bench.outputs().eq(["y"]));
    assert_refused(results.measure("delay"), "Results::benches");
    let bits = |vector: Vec<bool>| -> String {
        vector
            .iter()
            .map(|&high| if high { '1' } else { '0' })
            .collect()
    };
    let same_time = |seconds: Option<f64>, row: &Row, column| {
        assert_eq!(seconds.is_some(), row.number(column).is_some());
        assert_abs_diff_eq!(
            seconds.unwrap_or(0.0) * 1e12,
            row.number(column).unwrap_or(0.0),
            epsilon = 0.006
        );
    };

    // No defect and 18, under the 12 ordered pairs of 4 vectors.
    assert_eq!(bench.cases().count(), 19 * 12);
    for (case, row) in bench.cases().zip(folder.csv("cases.csv")) {
        let names = case
            .defect
            .map(|defect| [defect.kind, defect.site, defect.stage]);
        assert_eq!(
            names.unwrap_or(["none"; 3].map(String::from)),
            row.fields(["defect", "site", "stage"])
        );
        let vectors = [case.stimulus.before().unwrap(), case.stimulus.after()];
        assert_eq!(vectors.map(bits), row.fields(["from", "to"]));
        assert_eq!(
            case.outcome == Outcome::StuckLow,
            &row["outcome"] == "stuck-0"
        );
        assert_eq!(case.outcome == Outcome::Switched, case.delay.is_some());
        same_time(case.delay, &row, "delay_ps");
        assert_abs_diff_eq!(
            case.final_voltage.unwrap(),
            row.number("final_v").unwrap(),
            epsilon = 1e-4
        );
        approx::assert_relative_eq!(
            case.iddq.unwrap(),
            row.number("iddq_a").unwrap(),
            max_relative = 1e-4
        );
        assert_eq!(
            [
                case.detected_by_logic,
                case.detected_by_delay,
                case.detected_by_iddq
            ],
            ["logic", "delay", "iddq"].map(|sign| row["detected_by"].contains(sign))
        );
    }
    assert_eq!(bench.defects().count(), 18);
    for (found, row) in bench.defects().zip(folder.csv("defects.csv")) {
        assert_eq!(
            found.class == Class::Undetected,
            &row["class"] == "undetected"
        );
        assert_eq!(
            found
                .best_test
                .map_or(String::new(), |test| bits(test.after())),
            &row["best_to"]
        );
        same_time(found.extra_delay, &row, "extra_delay_ps");
    }
    // Carter, Ozev and Sorin: one test for both NMOS, and one for each PMOS.
    let tests: Vec<_> = bench
        .voltage_tests()
        .iter()
        .map(|test| test.stimulus.to_string())
        .collect();
    assert_eq!(tests[1..], ["11→01", "11→10"]);
    assert!(
        bench
            .iddq_tests()
            .iter()
            .all(|test| test.stimulus.before().is_none())
    );
}

#[test]
fn a_low_pass_has_both_parts_of_its_transfer_function() {
    let results = run("V1 in 0 ac 1\r\nR1 in out 1k\r\nC1 out 0 1u\r\n.ac dec 3 10 10k");
    let out = results.waveform("AC", "V(Out)").unwrap();
    assert_eq!(out.axis.len(), 10);
    for (sample, hertz) in out.axis.iter().enumerate() {
        // 1 / (1 + jωRC)
        let x = TAU * hertz * 1e-3;
        assert_abs_diff_eq!(out.values[sample], 1.0 / (1.0 + x * x), epsilon = 1e-6);
        assert_abs_diff_eq!(
            out.imaginary.as_ref().unwrap()[sample],
            -x / (1.0 + x * x),
            epsilon = 1e-6
        );
    }
}

#[test]
fn a_nested_sweep_has_both_axes_and_every_signal_though_the_deck_names_one() {
    let results =
        run("V1 a 0 0\nV2 b 0 0\nR1 a m 1k\nR2 b m 1k\n.dc v1 0 2 1 v2 0 4 4\n.print dc v(a)");
    let middle = results.waveform("dc", "v(m)").unwrap();
    assert_eq!(middle.axis, [0.0, 1.0, 2.0, 0.0, 1.0, 2.0]);
    assert_eq!(middle.outer_axis.unwrap(), [0.0, 0.0, 0.0, 4.0, 4.0, 4.0]);
    assert_abs_diff_eq!(
        middle.values[..],
        [0.0, 0.5, 1.0, 2.0, 2.5, 3.0][..],
        epsilon = 1e-6
    );
    let mut signals = results.steps().next().unwrap().signals("dc").unwrap();
    signals.sort();
    assert_eq!(signals, ["i(v1)", "i(v2)", "v(a)", "v(b)", "v(m)"]);
}

#[test]
fn each_defect_has_its_own_measures() {
    let divider = "V1 in 0 2\nR1 in out 1k\nR2 out 0 1k\n.op\n.measure op level find v(out)";
    let results = run(&format!("{divider}\n.defect bridge in~out r=1k,1meg"));
    let trials: Vec<_> = results.steps().next().unwrap().trials().collect();
    assert_eq!(trials.len(), 2);
    // 1 kΩ beside R1 leaves 500 Ω above 1 kΩ.
    assert_eq!(trials[0].defect.stage, "r=1k");
    assert_abs_diff_eq!(trials[0].measures[0].1.unwrap(), 2.0 / 1.5, epsilon = 1e-6);
    assert_eq!(trials[0].detected_by, ["level"]);
    assert_eq!(
        [trials[0].detected, trials[1].detected],
        [Some(true), Some(false)]
    );
}

#[test]
fn a_result_that_does_not_exist_is_an_error_that_says_why() {
    let results =
        run("V1 out 0 1\nR1 out 0 1\n.tran 1 5\n.tran 1 9\n.measure tran never when v(out)=2");
    assert_refused(results.measure("never"), "has no value");
    assert_refused(results.measure("nevre"), "did you mean `never`");
    assert_refused(results.operating_point("v(out)"), "no analysis `op`");
    assert_refused(results.waveform("tran", "v(out)"), "tran1, tran2");
    for signal in ["v(otu)", "v(out,0)", "i0(r1)", "vdb(out)", "", "v("] {
        assert_refused(results.waveform("tran2", signal), "no node named");
    }
    assert_eq!(
        results.waveform("tran2", "v(out)").unwrap().axis.last(),
        Some(&9.0)
    );

    let stepped = run("V1 a 0 1\nR1 a 0 1\n.temp 0 50\n.op");
    assert_refused(stepped.operating_point("v(a)"), "2 steps");
    let temperatures = stepped.steps().flat_map(|step| step.stepped());
    assert!(temperatures.eq([("temp", 0.0), ("temp", 50.0)]));

    let shorted = run("V1 a 0 1\nL1 a 0 1m\n.op");
    assert_eq!(shorted.unsolved(), 1);
    assert_refused(shorted.operating_point("v(a)"), "has no result");
}

#[test]
fn every_run_of_a_deck_has_its_warnings() {
    let deck = Deck::parse("title\nV1 a 0 1\nR1 a 0 1\n.op\n.end\nR2 a 0 1").unwrap();
    for _ in 0..2 {
        let results = deck.run().unwrap();
        let warnings: Vec<_> = results.warnings().iter().map(Warning::to_string).collect();
        assert_eq!(warnings, ["<text>:6: the cards after `.end` are ignored"]);
    }
}

#[test]
fn a_deck_too_large_to_keep_whole_is_told_of_the_option() {
    let ladder: String = (0..200)
        .map(|node| format!("r{node} n{node} n{} 1\n", node + 1))
        .collect();
    let deck = Deck::parse(&format!("Ladder\nv1 n0 0 1\n{ladder}.tran 1n 1m")).unwrap();
    assert_refused(deck.run(), "all_waveforms(false)");
}
