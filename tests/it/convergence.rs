//! Circuits that are hard to solve run with no tuning, and those with no solution are named.

use crate::support::{Ran, assert_expectations, repository, run_deck};

const LATCH: &str = "\
.model nch nmos level=1 vto=0.7 kp=100u lambda=0.02
.model pch pmos level=1 vto=-0.7 kp=50u lambda=0.02
.subckt latch q qb vdd
M1 q qb 0 0 nch w=2u l=1u
M2 q qb vdd vdd pch w=4u l=1u
M3 qb q 0 0 nch w=2u l=1u
M4 qb q vdd vdd pch w=4u l=1u
C1 q 0 10f
C2 qb 0 10f
.ends
Vdd vdd 0 3
X1 a ab vdd latch
X2 b bb vdd latch
.measure tran a find v(a) at=1n
.measure tran b find v(b) at=1n";

fn run(cards: &str) -> Ran {
    run_deck(&format!("title\n{cards}\n.end\n"))
}

#[track_caller]
fn assert_says(ran: &Ran, phrases: &[&str]) {
    let words: Vec<_> = ran.stderr.split_whitespace().collect();
    for phrase in phrases {
        let is_said = words.join(" ").contains(phrase);
        assert!(is_said, "no {phrase:?} in:\n{}", ran.stderr);
    }
}

/// How far each latch is from mid-supply, where its two halves balance by symmetry.
fn offsets(ran: &Ran) -> [f64; 2] {
    ["a", "b"].map(|name| (ran.json()["measures"][name].as_f64().unwrap() - 1.5).abs())
}

#[test]
fn hard_circuits_meet_their_check_lines() {
    assert_expectations(&repository("tests/data/convergence"), 20);
}

#[test]
fn a_transient_starts_symmetric_latches_on_a_rail_and_says_so() {
    let ran = run(&format!("{LATCH}\n.tran 1n 100n")).exits(0);
    assert_says(&ran, &["unstable", "1.500 V", "the transient starts"]);
    assert!(offsets(&ran).iter().all(|&offset| offset > 1.499));
}

#[test]
fn a_bipolar_latch_leaves_its_balance_too() {
    let ran = run(
        ".model q npn bf=100\nV1 v 0 5\nR1 v a 1k\nR2 v b 1k\nR3 a c 10k\nR4 b d 10k\n\
         Q1 a d 0 q\nQ2 b c 0 q\n.tran 1u 10u\n.measure tran gap find v(a,b) at=5u",
    );
    assert_says(&ran, &["unstable"]);
    // One collector is saturated, and the other at 5 V less (5 V − 0.8 V)/11.
    let gap = ran.json()["measures"]["gap"].as_f64().unwrap().abs();
    assert!((4.4..4.62).contains(&gap), "{gap}");
}

#[test]
fn a_latch_can_be_started_on_its_balance() {
    let held = ".ic v(a)=1.5 v(ab)=1.5 v(b)=1.5 v(bb)=1.5";
    let ran = run(&format!("{LATCH}\n{held}\n.tran 1n 100n")).exits(0);
    assert_eq!(ran.stderr, "");
    assert!(offsets(&ran).iter().all(|&offset| offset < 1e-3));
}

#[test]
fn an_unstable_operating_point_is_kept_with_a_warning() {
    let ran = run(&format!("{LATCH}\n.op")).exits(0);
    assert_says(&ran, &["unstable", "would not stay there"]);
    assert!((ran.json()["op"]["v(a)"].as_f64().unwrap() - 1.5).abs() < 1e-6);
}

#[test]
fn loops_of_no_resistance_are_named() {
    let ran = run("V1 a 0 1\nL1 a b 1m\nL2 b 0 1m\nR1 a 0 1\n.op").exits(3);
    assert_says(&ran, &["loop", "`v1`", "`l1`", "`l2`", "operating point"]);
    let ran = run("V1 a 0 1\nV2 c 0 1\nE1 a 0 c 0 2\n.op").exits(3);
    assert_says(&ran, &["loop", "`v1`", "`e1`"]);
}

#[test]
fn a_current_source_with_no_way_back_is_named() {
    for rest in [
        "R1 a b 1k\n.op",
        "C1 a 0 1u\n.tran 10u 1m",
        "I2 a 0 2m\n.op",
    ] {
        let ran = run(&format!("I1 0 a 1m\n{rest}")).exits(3);
        assert_says(&ran, &["node `a`", "current source `i1`", "no DC path"]);
    }
}

#[test]
fn a_transient_with_no_solution_names_the_node_and_the_time() {
    // Past 1 V, at 0.2 ms, the source contradicts itself.
    let flips = "V1 v 0 pwl(0 0 1m 5)\nB1 a 0 v=v(a)<1 ? v(v) : 0\nR1 a 0 1k\n.tran 1u 1m";
    assert_says(&run(flips).exits(3), &["node `a`", "at time 2.0000"]);
    // dv/dt = v² from 1 V is infinite at 1 s.
    let explodes = "B1 0 a i=v(a)*v(a)\nC1 a 0 1 ic=1\n.tran 10m 2 uic";
    assert_says(&run(explodes).exits(3), &["node `a`", "at time 9.99"]);
}

#[test]
fn a_long_ring_oscillator_balances_at_half_its_supply() {
    // Its two halves are mirror images. The gain around the loop is far beyond a float's 16 digits.
    for stages in [31, 51, 101] {
        let stage = |from: usize| format!("X{from} n{from} n{} vdd inv\n", (from + 1) % stages);
        let ran = run(&format!(
            ".model nch nmos level=1 vto=0.7 kp=100u lambda=0.1\n\
             .model pch pmos level=1 vto=-0.7 kp=50u lambda=0.1\n\
             .subckt inv a y vdd\nM1 y a 0 0 nch w=2u l=1u\nM2 y a vdd vdd pch w=4u l=1u\n.ends\n\
             Vdd vdd 0 3\n{}.op",
            String::from_iter((0..stages).map(stage))
        ));
        let point = &ran.exits(0).json()["op"];
        for node in 0..stages {
            let volts = point[format!("v(n{node})")].as_f64().unwrap();
            assert!((volts - 1.5).abs() < 1e-4, "{stages} stages: {volts}");
        }
    }
}
