//! A netlist is the same circuit, to pinhole and to ngspice.

use std::process::Command;

use approx::assert_relative_eq;

use super::flatten;
use crate::circuit::{Circuit, Design, Names, NodeId, Overrides, netlist};
use crate::devices::{Device, Environment, IdealDiode, PowerLaw, Source, thermal_voltage};
use crate::diagnostic::Warnings;

fn decks() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/dialect"));
    let read = |entry: std::fs::DirEntry| std::fs::read_to_string(entry.path()).unwrap();
    folder.unwrap().map(|entry| read(entry.unwrap())).collect()
}

/// Runs the cards and then `commands`, and gives a reader of the `name = value` lines.
fn ngspice(cards: &str, commands: &str) -> impl Fn(&str) -> f64 + use<> {
    let deck = tempfile::NamedTempFile::new().unwrap();
    let text = format!("exported\n{cards}.control\n{commands}\n.endc\n.end\n");
    std::fs::write(&deck, &text).unwrap();
    let mut command = Command::new("ngspice");
    let output = command
        .env("OMP_THREAD_LIMIT", "1")
        // It may leave a log where it runs.
        .current_dir(deck.path().parent().unwrap())
        .arg("-b")
        .arg(deck.path())
        .output();
    let output = output.unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    move |name| {
        let value = printed.lines().find_map(|line| {
            let (left, right) = line.split_once('=')?;
            (left.trim() == name).then(|| right.trim().parse().ok())?
        });
        value.unwrap_or_else(|| panic!("no {name} in\n{printed}\n{text}"))
    }
}

#[test]
fn a_netlist_reads_back_with_the_same_nodes_and_elements() {
    for deck in decks() {
        let circuit = flatten(&deck).unwrap();
        let again = flatten(&format!("again\n{}", netlist(&circuit))).unwrap();
        let names = Names::new(&circuit);
        assert_eq!(again.nodes().len(), circuit.nodes().len());
        assert_eq!(again.elements().len(), circuit.elements().len());
        for ((id, first), (_, second)) in circuit.elements().zip(again.elements()) {
            assert_eq!(second.name, names.element(id));
            let nodes = first
                .nodes
                .iter()
                .map(|&node| again.find_node(names.node(node)));
            assert_eq!(nodes.collect::<Option<Vec<_>>>().unwrap(), second.nodes);
            assert_eq!(first.sensed, second.sensed);
        }
    }
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn ngspice_finds_the_expected_values_in_a_netlist() {
    for deck in decks() {
        assert_ngspice_agrees(&deck, &flatten(&deck).unwrap());
    }
}

#[test]
#[cfg_attr(not(all(ngspice, shared)), ignore = "needs ngspice and PINHOLE_SHARED")]
fn ngspice_finds_the_expected_delays_in_netlists_of_real_kits() {
    for name in ["sky130_tt_125c", "freepdk45", "scn4m", "bsim3_berkeley"] {
        let path = super::corpus::corpus().join(format!("smoke/{name}.sp"));
        let warnings = Warnings::default();
        let design = Design::load(&path, &warnings).unwrap();
        let circuit = design.flatten(&Overrides::default(), &warnings).unwrap();
        assert_ngspice_agrees(&std::fs::read_to_string(path).unwrap(), &circuit);
    }
}

/// Runs the analyses of `deck` on the netlist of `circuit`, and checks its `* expect` lines.
fn assert_ngspice_agrees(deck: &str, circuit: &Circuit) {
    let expected = deck
        .lines()
        .filter_map(|line| line.strip_prefix("* expect "));
    let expected: Vec<Vec<&str>> = expected.map(|line| line.split(' ').collect()).collect();
    let is_analysis = |line: &&str| {
        [".op", ".ac", ".tran", ".measure"].contains(&line.split(' ').next().unwrap())
    };
    let mut commands: Vec<String> = deck
        .lines()
        .filter(is_analysis)
        .map(|line| line[1..].replace("measure", "meas"))
        .collect();
    commands.extend(expected.iter().map(|fields| format!("print {}", fields[0])));
    let printed = ngspice(&netlist(circuit), &commands.join("\n"));
    for fields in expected {
        let [value, tolerance] = [fields[1], fields[2]].map(|text| text.parse::<f64>().unwrap());
        // ngspice prints six digits.
        assert_relative_eq!(
            printed(fields[0]),
            value,
            max_relative = tolerance.max(1e-5)
        );
    }
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn ngspice_runs_the_devices_of_a_breakdown_network() {
    let environment = Environment::default();
    let mut circuit = Circuit::new(environment);
    let diode = IdealDiode::new(1e-40, 1.2, 1.11, 3.0, &environment);
    let law = PowerLaw {
        coefficient: 2e-3,
        exponent: 3.0,
    };
    for (name, device, amperes) in [
        ("x1.m:d", Device::IdealDiode(diode), 1e-3),
        ("gnd", Device::PowerLaw(law), -16e-3),
    ] {
        let node = circuit.node(name);
        circuit.add(name, &[node, NodeId::GROUND], device);
        circuit.add(
            "feed",
            &[NodeId::GROUND, node],
            Device::CurrentSource(Source::constant(amperes)),
        );
    }
    let printed = ngspice(&netlist(&circuit), "op\nprint v(x1.m_d) v(gnd_2)");
    // V = n·Vt·ln(I/Is), and V = −(|I|/k)^(1/p).
    let forward = 1.2 * thermal_voltage(environment.temperature) * 1e37_f64.ln();
    assert_relative_eq!(printed("v(x1.m_d)"), forward, max_relative = 1e-4);
    assert_relative_eq!(printed("v(gnd_2)"), -2.0, max_relative = 1e-3);
}

#[test]
fn names_stay_apart_and_safe_ones_stay_as_they_are() {
    let circuit = flatten("names\nr1 a/b a_b 1\nr2 a#b time 1").unwrap();
    let names = Names::new(&circuit);
    let nodes: Vec<&str> = circuit.nodes().map(|node| names.node(node)).collect();
    assert_eq!(nodes, ["0", "a_b_2", "a_b", "a_b_3", "time_2"]);
}
