//! The simulator and both searches, held to a plain evaluation of every test of small random circuits.

use fastrand::Rng;

use super::cube::Cube;
use super::sat::{Answer, Prover};
use super::testability::Testability;
use super::*;
use crate::defects::Kind;
use crate::diagnostic::Warnings;
use crate::logic::faults::{self, BridgeKind, Collapse, Line, Sites};
use crate::logic::graph::Literal;
use crate::logic::netlist::{Catalogue, NetId};

const EFFORT: Effort = Effort {
    seed: 1,
    conflicts: 1_000_000,
};

/// Two inputs and two flip-flops. A net may be unread, read twice by one gate, or observed several times.
fn random_netlist(random: &mut Rng) -> Netlist {
    const GATES: [&str; 8] = ["NOT", "BUFF", "AND", "NAND", "OR", "NOR", "XOR", "XNOR"];
    const NETS: usize = 14;
    let mut text = format!("INPUT(n0)\nINPUT(n1)\nOUTPUT(n{})\n", NETS - 1);
    text += &format!("OUTPUT(n{})\n", random.usize(..NETS - 1));
    for net in 2..4 {
        text += &format!("n{net} = DFF(n{})\n", random.usize(..NETS));
    }
    for net in 4..NETS {
        let kind = random.usize(..GATES.len());
        let width = if kind < 2 { 1 } else { random.usize(2..4) };
        let inputs: Vec<_> = (0..width)
            .map(|_| format!("n{}", random.usize(..net)))
            .collect();
        text += &format!("n{net} = {}({})\n", GATES[kind], inputs.join(", "));
    }
    read(&text)
}

fn read(text: &str) -> Netlist {
    let file = tempfile::Builder::new()
        .suffix(".bench")
        .tempfile()
        .unwrap();
    std::fs::write(&file, text).unwrap();
    let warnings = &Warnings::default();
    Netlist::read(
        file.path(),
        &Catalogue::read(&[], warnings).unwrap(),
        None,
        warnings,
    )
    .unwrap()
}

/// By net, with some held at a value.
fn evaluate(netlist: &Netlist, vector: &[bool], held: &[(NetId, bool)]) -> Vec<bool> {
    let mut values = vec![false; netlist.names.len()];
    let or_held = |net, value| {
        held.iter()
            .find(|held| held.0 == net)
            .map_or(value, |held| held.1)
    };
    for (port, &value) in netlist.controlled().zip(vector) {
        values[port.net.index()] = or_held(port.net, value);
    }
    for gate in &netlist.gates {
        let value = gate.cell.outputs[0]
            .function
            .value(&|pin| values[gate.inputs[pin].index()]);
        values[gate.outputs[0].index()] = or_held(gate.outputs[0], value);
    }
    values
}

fn detects(netlist: &Netlist, fault: &Fault, pattern: &Pattern) -> bool {
    let vectors = [
        pattern.first.as_ref().unwrap_or(&pattern.last),
        &pattern.last,
    ];
    let good = vectors.map(|vector| evaluate(netlist, vector, &[]));
    let net = |place: usize| fault.place.nets[place].index();
    fault.alternatives().iter().any(|alternative| {
        if alternative
            .condition
            .iter()
            .any(|term| good[term.vector as usize][net(term.net)] != term.value)
        {
            return false;
        }
        let held =
            alternative
                .wrong
                .iter()
                .filter_map(|&output| match fault.place.outputs[output] {
                    Line::Net(net) => Some((net, !good[1][net.index()])),
                    Line::Observed(_) => None,
                });
        let held: Vec<_> = held.collect();
        let bad = evaluate(netlist, &pattern.last, &held);
        let differs = |net: usize| bad[net] != good[1][net];
        let shows = held.is_empty() || netlist.observed().any(|port| differs(port.net.index()));
        shows && !alternative.steady.is_some_and(|place| differs(net(place)))
    })
}

fn all_patterns(netlist: &Netlist, launch: Option<Launch>) -> Vec<Pattern> {
    let vectors =
        || (0..16).map(|number| (0..4).map(|bit| number >> bit & 1 == 1).collect::<Vec<_>>());
    let follows = |first: &[bool], last: &[bool]| match launch {
        None => first == last,
        Some(Launch::Independent) => true,
        Some(Launch::Shift) => last[3] == first[2],
        Some(Launch::Capture) => {
            let values = evaluate(netlist, first, &[]);
            netlist
                .flip_flops
                .iter()
                .zip(&last[2..])
                .all(|(flip_flop, &value)| values[flip_flop.data.net.index()] == value)
        }
    };
    let pairs = vectors().flat_map(|first| vectors().map(move |last| (first.clone(), last)));
    let pattern = |(first, last): (_, Vec<_>)| {
        let values = evaluate(netlist, &last, &[]);
        Pattern {
            first: launch.map(|_| first),
            expected: netlist
                .observed()
                .map(|port| Some(values[port.net.index()]))
                .collect(),
            last,
        }
    };
    pairs
        .filter(|(first, last)| follows(first, last))
        .map(pattern)
        .collect()
}

/// Each model on each circuit, under each launch that it can use.
fn for_each_list(check: impl Fn(&Netlist, &[Fault], Option<Launch>)) {
    for seed in 0..24 {
        let netlist = &random_netlist(&mut Rng::with_seed(seed));
        let kinds = [
            BridgeKind::And,
            BridgeKind::Or,
            BridgeKind::Dominant,
            BridgeKind::Iddq,
        ];
        let launch = Some([Launch::Independent, Launch::Capture, Launch::Shift][seed as usize % 3]);
        let stages = &netlist.in_stages().unwrap();
        check(
            netlist,
            &faults::stuck_at(netlist, Sites::Lines, Collapse::None).faults,
            None,
        );
        check(
            netlist,
            &faults::bridges(netlist, &faults::sample_pairs(netlist, 30, seed), &kinds).faults,
            None,
        );
        check(
            netlist,
            &faults::transition(netlist, Sites::Pins).faults,
            launch,
        );
        check(
            stages,
            &faults::by_rule(stages, Kind::Breakdown).faults,
            launch,
        );
    }
}

#[test]
fn the_simulator_finds_every_pattern_that_detects_a_fault() {
    for_each_list(|netlist, faults, launch| {
        let patterns = all_patterns(netlist, launch);
        let trial = Trial::new(netlist, faults, &patterns);
        assert_eq!(trial.mismatches(), []);
        let found = trial
            .claims(faults, usize::MAX)
            .into_iter()
            .zip(trial.statuses(faults));
        for (fault, (claims, status)) in faults.iter().zip(found) {
            let right: Vec<_> = (0..patterns.len())
                .filter(|&pattern| detects(netlist, fault, &patterns[pattern]))
                .collect();
            assert!(
                claims.iter().map(|claim| &claim.pattern).eq(&right),
                "{}",
                fault.name()
            );
            assert_eq!(
                status,
                right
                    .first()
                    .copied()
                    .map_or(Status::Undetected, Status::Detected)
            );
        }
    });
}

#[test]
fn the_searches_find_true_tests_and_the_complete_one_misses_none() {
    for_each_list(|netlist, faults, launch| {
        let (all, graph) = (all_patterns(netlist, launch), &Graph::new(netlist, launch));
        let testability = &Testability::of(graph);
        let (mut cube, mut prover) = (
            Cube::new(graph, testability),
            Prover::new(graph, testability),
        );
        let is_test = |fault, literals: &[Literal]| {
            let mut rows = [false, true].map(|fill| vec![fill; graph.free]);
            for literal in literals {
                rows.iter_mut()
                    .for_each(|row| row[literal.node().index()] = !literal.is_inverted());
            }
            let filled = patterns(netlist, graph, &rows, launch.is_some());
            filled
                .iter()
                .all(|pattern| all.contains(pattern) && detects(netlist, fault, pattern))
        };
        for fault in faults {
            cube.values.scope.narrow([fault].into_iter());
            cube.clear();
            assert!(
                !cube.extend(fault, 8) || is_test(fault, cube.literals()),
                "{}",
                fault.name()
            );
            cube.clear();
            // A shared formula speaks of the conditions of earlier faults too.
            cube.values.scope.narrow(faults.iter());
            let holds = match prover.solve(fault, EFFORT.conflicts) {
                Answer::Test(test) => cube.adopt([fault], &test) && is_test(fault, cube.literals()),
                Answer::NoTest => !all.iter().any(|pattern| detects(netlist, fault, pattern)),
                Answer::GaveUp => false,
            };
            assert!(holds, "{}", fault.name());
        }
    });
}

#[test]
fn a_generated_set_detects_just_the_testable_faults() {
    for_each_list(|netlist, faults, launch| {
        let all = all_patterns(netlist, launch);
        let set = generate(netlist, faults, launch.unwrap_or_default(), EFFORT, &|_| {});
        assert!(set.patterns.iter().all(|pattern| all.contains(pattern)));
        for (fault, status) in faults.iter().zip(set.statuses) {
            let holds = match status {
                Status::Detected(pattern) => detects(netlist, fault, &set.patterns[pattern]),
                Status::Untestable => !all.iter().any(|pattern| detects(netlist, fault, pattern)),
                _ => false,
            };
            assert!(holds, "{} is {status:?}", fault.name());
        }
    });
}

/// An AND or OR of n inputs has n + 2 classes of faults, and needs n + 1 tests: each input alone decisive, and none.
#[test]
fn a_gate_that_is_split_into_a_tree_needs_a_test_for_each_input_and_one_more() {
    const WIDTH: usize = 150;
    let names: Vec<_> = (0..WIDTH).map(|input| format!("a{input}")).collect();
    let inputs: String = names
        .iter()
        .map(|name| format!("INPUT({name})\n"))
        .collect();
    for kind in ["AND", "NOR", "XOR"] {
        let netlist = &read(&format!(
            "{inputs}OUTPUT(y)\ny = {kind}({})\n",
            names.join(",")
        ));
        let faults = &faults::stuck_at(netlist, Sites::Lines, Collapse::Equivalence).faults;
        let set = generate(netlist, faults, Launch::Independent, EFFORT, &|_| {});
        if kind != "XOR" {
            assert_eq!([faults.len(), set.patterns.len()], [WIDTH + 2, WIDTH + 1]);
        }
        for (fault, status) in faults.iter().zip(set.statuses) {
            let is_shown = |pattern: usize| detects(netlist, fault, &set.patterns[pattern]);
            assert!(matches!(status, Status::Detected(pattern) if is_shown(pattern)));
        }
        for pattern in set.patterns {
            let right = evaluate(netlist, &pattern.last, &[])[netlist.outputs[0].net.index()];
            assert_eq!(pattern.expected, [Some(right)]);
        }
    }
}

#[test]
fn stages_keep_the_function_of_a_netlist() {
    for seed in 0..24 {
        let netlist = random_netlist(&mut Rng::with_seed(seed));
        assert_eq!(
            all_patterns(&netlist, None),
            all_patterns(&netlist.in_stages().unwrap(), None)
        );
    }
}
