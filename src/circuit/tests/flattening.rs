//! Cells, overrides, sharing, and decks that are long, deep or garbled.

use std::sync::Arc;

use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::flatten;
use crate::circuit::{Circuit, Design, NodeId, Overrides, netlist};
use crate::devices::{Device, Environment};
use crate::diagnostic::Warnings;

fn device<'c>(circuit: &'c Circuit, name: &str) -> &'c Device {
    &circuit[circuit.find_element(name).unwrap()].device
}

fn ohms(circuit: &Circuit, name: &str) -> f64 {
    match device(circuit, name) {
        Device::Resistor { ohms } => *ohms,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_placed_cell_keeps_its_globals_and_prefixes_the_rest() {
    let deck = "cell\n.global vdd\n.subckt c a gnd\nv1 a in 0\nf1 vdd gnd v1 2\nr1 in 0 1\n.ic v(in)=1\n.ends";
    let warnings = Warnings::default();
    let design = Design::parse(deck, &warnings).unwrap();
    let cell = design.cell("c", &Overrides::default(), &warnings).unwrap();
    let mut circuit = Circuit::new(Environment::default());
    let pins = ["top", "low"].map(|name| circuit.node(name));
    circuit.add("first", &pins, Device::Resistor { ohms: 1.0 });
    let placed = circuit.place(&cell, "x1", &pins);
    let nodes = |index: usize| {
        let nodes = circuit[placed[index]].nodes.iter();
        nodes
            .map(|&node| circuit.node_name(node))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        [0, 1, 2].map(nodes),
        [["top", "x1.in"], ["vdd", "low"], ["x1.in", "0"]]
    );
    assert_eq!(
        circuit[placed[1]].sensed,
        [circuit.find_element("v.x1.v1").unwrap()]
    );
    assert_eq!(
        circuit.initial_conditions,
        [(circuit.find_node("x1.in").unwrap(), 1.0)]
    );
}

#[test]
fn a_node_is_found_by_a_pin_that_it_is_on() {
    let circuit = flatten("pins\n.subckt c a b\nr1 a b 1\n.ends\nx1 top gnd c").unwrap();
    assert_eq!(circuit.find_node("x1.a"), circuit.find_node("top"));
    assert_eq!(circuit.find_node("x1.b"), Some(NodeId::GROUND));
}

#[test]
fn overrides_replace_parameters_values_and_the_temperature() {
    let deck = "sweep\n.param a=1 b={2*a}\nr1 n 0 {b}\nr2 n 0 1 m=2\nr3 n 0 1 tc1=0.01";
    let overrides = Overrides {
        temperature: Some(400.15),
        parameters: vec![("a".into(), 5.0)],
        values: vec![("r2".into(), 8.0)],
        ..Overrides::default()
    };
    let warnings = Warnings::default();
    let design = Design::parse(deck, &warnings).unwrap();
    let circuit = design.flatten(&overrides, &warnings).unwrap();
    for (name, expected) in [("r1", 10.0), ("r2", 4.0), ("r3", 2.0)] {
        assert_relative_eq!(ohms(&circuit, name), expected, max_relative = 1e-12);
    }
}

#[test]
fn equal_transistors_share_one_device_and_unused_definitions_are_not_read() {
    let circuit = flatten(
        "sharing\n.param broken={1/missing}\n.subckt unused a\nz1 ???\n.ends
        .subckt fet d w=1u\nm1 d d 0 0 n w={w} l=1u
        .model n.1 nmos wmax=5u kp={w*10}\n.model n.2 nmos wmin=5u kp={missing}\n.ends
        x1 a fet w=2u\nx2 b fet w={4u/2}\nx3 c fet w=3u",
    )
    .unwrap();
    let [first, second, third] =
        ["x1.m1", "x2.m1", "x3.m1"].map(|name| match device(&circuit, name) {
            Device::Mosfet(mosfet) => &mosfet.model,
            other => panic!("{other:?}"),
        });
    assert!(Arc::ptr_eq(first, second) && !Arc::ptr_eq(first, third));
}

#[test]
fn a_chain_of_parameters_may_be_long() {
    let chain: String = (1..=5000)
        .map(|n| format!(".param p{n}={{p{}+1}}\n", n - 1))
        .collect();
    let circuit = flatten(&format!("chain\nr1 a 0 p5000\n{chain}.param p0=0")).unwrap();
    assert_eq!(ohms(&circuit, "r1"), 5000.0);
}

#[test]
fn what_would_never_end_is_refused() {
    let levels = |card: &dyn Fn(usize, usize) -> String| {
        (1..=50).map(|n| card(n, n - 1)).collect::<String>()
    };
    let functions = levels(&|n, m| format!(".func f{n}(x) {{f{m}(x) + f{m}(x)}}\n"));
    let parameters = levels(&|n, m| format!(".param p{n}={{p{m} + p{m}}}\n"));
    for (cards, complaint) in [
        (
            ".param a={b} b={a}\nr1 n 0 {a}".to_owned(),
            "depends on itself",
        ),
        (
            ".func f(x) {f(x)}\nr1 n 0 {f(1)}".to_owned(),
            "too many nested",
        ),
        (
            ".subckt s a\nx1 a s\n.ends\nx1 n s".to_owned(),
            "calls itself",
        ),
        (".subckt s a\n".repeat(5000), "too many nested"),
        (".if (1)\n".repeat(5000), "too many nested"),
        (
            functions + ".func f0(x) {x}\nr1 n 0 {f50(1)}",
            "too many terms",
        ),
        (
            parameters + ".param p0={v(n)}\nb1 n 0 i={p50}",
            "too many terms",
        ),
    ] {
        let error = flatten(&format!("endless\n{cards}"))
            .unwrap_err()
            .to_string();
        assert!(error.contains(complaint), "{error}");
    }
}

const SAMPLES: [&str; 5] = [
    include_str!("../../../tests/data/dialect/cdl_and_bins.sp"),
    include_str!("../../../tests/data/dialect/controlled_sources.sp"),
    include_str!("../../../tests/data/dialect/multiplied_subcircuit.sp"),
    include_str!("../../../tests/data/dialect/parameters_and_conditions.sp"),
    include_str!("../../../tests/data/dialect/varying_passives.sp"),
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_garbled_deck_is_read_or_refused_at_a_place(
        sample in prop::sample::select(&SAMPLES[..]),
        place in any::<prop::sample::Index>(),
        removed in 0..12_usize,
        inserted in prop::collection::vec(prop::sample::select(" \n+(){}'\"=,;$*.\\/-0µ\u{a0}e".chars().collect::<Vec<_>>()), 0..4),
    ) {
        let mut text: Vec<char> = sample.chars().collect();
        let start = place.index(text.len());
        text.splice(start..text.len().min(start + removed), inserted);
        match flatten(&String::from_iter(text)) {
            Ok(circuit) => drop(flatten(&format!("again\n{}", netlist(&circuit))).unwrap()),
            Err(error) => prop_assert!(error.span().is_some_and(|span| !span.text().is_empty()), "{error}"),
        }
    }
}
