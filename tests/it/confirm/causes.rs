//! Each verdict, on a circuit that is built to earn it.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::Value;

use super::{ADDER, ADDER_PATTERNS, CELLS350, confirm, replays, text, with_cells350};
use crate::support::{Folder, examples, run};

/// Writes `top.bench`, and `top.pat` with one pattern. Inputs and gates are apart by blanks; the output is `z`.
fn write_circuit(folder: &Folder, inputs: &str, gates: &str, pattern: &str) {
    let declared = inputs.split(' ').map(|name| format!("INPUT({name})\n"));
    let gates = gates.replace(' ', "\n");
    folder.write(
        "top.bench",
        format!("{}OUTPUT(z)\n{gates}\n", String::from_iter(declared)),
    );
    folder.write(
        "top.pat",
        format!("inputs {inputs}\noutputs z\n{pattern}\n"),
    );
}

fn first_replay(folder: &Folder, options: &str) -> Value {
    replays(&confirm(folder, &format!("top.bench top.pat {options}")))[0].clone()
}

/// The 350 nm cells as `lib`, with only the defects of these cards.
fn with_defects(cards: &str) -> Folder {
    let folder = examples();
    folder.write("setup", folder.read("models/cells350.setup") + cards);
    run(
        &folder,
        &format!("characterize {CELLS350} --cell nor2 --setup setup -o lib"),
    )
    .exits(0);
    folder
}

/// A square-law inverter as `lib`, with a bridge from its output to ground. Its PMOS has kp·W/L = 0.8 mA/V² and
/// 2.5 V of drive, and its NMOS is four times as strong, so it switches at 1.37 V.
fn with_bridged_inverter(ohms: f64) -> Folder {
    let folder = Folder::new();
    folder.write(
        "cells.sp",
        ".model n nmos level=1 vto=0.8 kp=200u tox=8n\n.model p pmos level=1 vto=-0.8 kp=80u tox=8n\n\
         .subckt inv a y vdd vss\nmn y a vss vss n w=16u l=1u\nmp y a vdd vdd p w=10u l=1u\n.ends\n",
    );
    folder.write(
        "setup",
        format!(".bench * slack=1p\n.defect bridge vss~y r={ohms}\n"),
    );
    run(
        &folder,
        "characterize cells.sp --vdd 3.3 --setup setup -o lib",
    )
    .exits(0);
    folder
}

#[track_caller]
fn assert_volts(replay: &Value, key: &str, expected: f64) {
    assert_abs_diff_eq!(replay[key].as_f64().unwrap(), expected, epsilon = 0.01);
}

#[test]
fn an_output_that_stays_between_the_rails_is_marginal() {
    // In the triode region, the PMOS's current equals that of 1.4 kΩ at 2.278 V.
    let folder = with_bridged_inverter(1400.0);
    write_circuit(&folder, "a", "z=NOT(a)", "1 0 1");
    let replay = first_replay(&folder, "--capture 5n");
    assert_eq!(replay["verdict"], "marginal");
    assert_volts(&replay, "captured_v", 2.278);
}

#[test]
fn a_level_that_the_next_gate_still_reads_as_high_is_restored() {
    // The currents are equal at 1.55 V: under half the supply, and over the next gate's threshold. That
    // gate's PMOS then passes 0.361 mA, which its NMOS sinks at 0.170 V.
    let folder = with_bridged_inverter(681.0);
    write_circuit(&folder, "a", "y=NOT(a) z=NOT(y)", "1 0 0");
    let replay = first_replay(&folder, "--fault y --capture 5n");
    assert_eq!(replay["verdict"], "restored");
    assert_volts(&replay, "gate_final_v", 1.55);
    assert_volts(&replay, "captured_v", 0.170);
}

#[test]
fn a_bridge_that_also_shuts_its_own_path_is_masked() {
    // The grounded pin makes `y` high, as the tables say. But the NAND reads the same grounded net.
    let folder = with_defects(".defect bridge a~vss r=1\n");
    write_circuit(&folder, "a b", "y=NOR(a,b) z=NAND(y,a)", "10 1");
    let replay = first_replay(&folder, "--fault y");
    assert_eq!(replay["verdict"], "masked");
    assert_volts(&replay, "gate_final_v", 3.3);
    assert_volts(&replay, "captured_v", 3.3);
}

#[test]
fn an_output_that_goes_wrong_after_the_capture_is_drifting() {
    // `z` should stay high. With `y` tied high it falls, but only once `b` has passed its driver and the NAND.
    let folder = with_defects(".defect bridge vdd~y r=1\n");
    write_circuit(&folder, "a b", "y=NOT(a) z=NAND(y,b)", "10 11 1");
    for (capture, verdict) in [("10p", "drifting"), ("1n", "wrong")] {
        let replay = first_replay(&folder, &format!("--fault y --capture {capture}"));
        assert_eq!(replay["verdict"], verdict);
    }
}

#[test]
fn a_slow_pin_is_hidden_by_the_skew_of_a_later_one() {
    // 10 kΩ before a gate of some 10 fF is 100 ps, and eight inverters take longer. So the other pin decides.
    let folder = with_defects(".defect open mna:g r=10k\n");
    let chain = (1..=8).map(|link| format!("b{link}=NOT(b{}) ", link - 1));
    let chain = String::from_iter(chain);
    for (other_pin, verdict) in [("b8", "skew"), ("b0", "slack")] {
        let gates = format!("{chain}z=NAND(a,{other_pin})");
        write_circuit(&folder, "a b0", &gates, "00 11 0");
        let replay = first_replay(&folder, "--fault z --capture 2n");
        assert_eq!(replay["verdict"], verdict);
    }
}

#[test]
fn a_replay_that_is_not_solved_is_neither_confirmed_nor_refuted() {
    // A defect that fails on its bench is never claimed. So the diodes become unsolvable only afterwards.
    let folder = with_defects(".stage hard nmos isat=2e-24 r=0.05\n.defect obd mna\n");
    let deck = folder.read("lib/cells/inv/bench.sp");
    folder.write(
        "lib/cells/inv/bench.sp",
        deck.replace("r=0.05", "r=0.05 n=1e-300"),
    );
    write_circuit(&folder, "a", "z=NOT(a)", "0 1 0");
    let ran = run(&folder, "confirm top.bench top.pat --library lib --json").exits(3);
    assert!(
        ran.stderr
            .contains("`z.mna obd hard` is unsolved in pattern 1"),
        "{}",
        ran.stderr
    );
    let report = ran.json();
    assert_eq!([&report["confirmed"], &report["unsolved"]], [0, 1]);
    assert_eq!(replays(&report)[0]["verdict"], "unsolved");
    assert!(replays(&report)[0]["captured_v"].is_null());
}

/// A NAND whose input `h` dips for three gate delays when `b` rises.
const GLITCHY: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(y)
n1 = NOT(b)\nn2 = NOT(n1)\nn3 = NOT(n2)\nh = NAND(b, n3)\ny = NAND(a, h)\n";

#[test]
fn a_glitch_spoils_a_stuck_open_test() {
    // Reddy, Reddy and Agrawal's test invalidation: the other pull-up charges the output that should float.
    let folder = with_cells350("--defects stuck-open");
    folder.write("glitchy.bench", GLITCHY);
    for (pair, verdict) in [("10 00", "wrong"), ("10 01", "hazard")] {
        folder.write("one.pat", format!("inputs a b\noutputs y\n{pair} 1\n"));
        let report = confirm(
            &folder,
            "glitchy.bench one.pat --model stuck-open --fault y.mpa --capture 1n",
        );
        assert_eq!(replays(&report)[0]["verdict"], verdict);
    }
}

#[test]
fn a_delay_is_seen_only_if_it_decides_an_output_that_is_ready_and_watched() {
    let folder = with_cells350("--defects obd");
    // `y` waits for both `fast` and `slow`, and `z` for `fast` alone.
    let gates = "fast = NOT(a)\ns1 = NOT(b)\ns2 = NOT(s1)\ns3 = NOT(s2)\ns4 = NOT(s3)\ns5 = NOT(s4)\ns6 = NOT(s5)
slow = NOT(s6)\ny = NAND(fast, slow)\nz = NOT(fast)\n";
    folder.write(
        "race.bench",
        format!("INPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(z)\n{gates}"),
    );
    let verdict = |expected: &str, capture: &str| {
        folder.write(
            "one.pat",
            format!("inputs a b\noutputs y z\n11 00 {expected}\n"),
        );
        let arguments =
            format!("race.bench one.pat --model obd --fault fast.mpa --capture {capture}");
        let report = confirm(&folder, &arguments);
        ["verdict", "output"].map(|key| text(&replays(&report)[0], key).to_owned())
    };
    assert_eq!(verdict("00", "1n"), ["slack", "z"]);
    assert_eq!(verdict("0X", "1n"), ["absorbed", "y"]);
    assert_eq!(verdict("00", "1p")[0], "early");
}

#[test]
fn a_static_test_is_read_at_rest_at_the_data_of_a_flip_flop() {
    let folder = with_cells350("--defects bridge");
    // The flip-flop's output is an input of the pattern, and its data an output.
    folder.write(
        "scan.bench",
        "INPUT(a)\nOUTPUT(y)\nq = DFF(d)\ny = NOT(a)\nn = NOT(q)\nd = NOT(n)\n",
    );
    folder.write("one.pat", "inputs a q\noutputs y d\n00 10\n");
    let report = confirm(&folder, "scan.bench one.pat --fault 'n.vss~y bridge r=1'");
    let replay = &replays(&report)[0];
    assert_eq!(
        [text(replay, "verdict"), text(replay, "output")],
        ["wrong", "d"]
    );
    assert_abs_diff_eq!(replay["captured_v"].as_f64().unwrap(), 3.3, epsilon = 0.01);
}

#[test]
fn a_weak_driver_on_the_bench_promises_more_than_the_circuit_gives() {
    // In ngspice this breakdown adds about 250 ps behind `drv` (decks/nand2_obd.expected.csv), and 22 ps in the adder.
    let folder = with_cells350("--defects obd");
    folder.write(
        "weak.setup",
        folder
            .read("models/cells350.setup")
            .replace("driver=inv", "driver=drv"),
    );
    run(
        &folder,
        &format!("characterize {CELLS350} --setup weak.setup --defects obd -o lib --force"),
    )
    .exits(0);
    folder.write("adder.pat", ADDER_PATTERNS);
    let report = confirm(
        &folder,
        &format!("{ADDER} adder.pat --fault u1.mpa --capture 1n"),
    );
    let replay = &replays(&report)[0];
    assert_eq!(replay["verdict"], "drive");
    assert_relative_eq!(
        replay["bench_extra_delay"].as_f64().unwrap(),
        250e-12,
        max_relative = 0.05
    );
}
