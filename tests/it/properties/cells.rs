//! Random static CMOS cells on a bench, with random defects.

use fastrand::Rng;

use super::netlist::{Netlist, between};
use crate::support::repository;

/// A file of models named `nch` and `pch`, and the sizes that suit it.
pub struct Process {
    models: &'static str,
    pub supply: f64,
    length: f64,
}

pub const LEVEL_1: Process = Process {
    models: "models/generic350.lib",
    supply: 3.3,
    length: 350e-9,
};

pub const BSIM4: Process = Process {
    models: "models/generic90_bsim4.lib",
    supply: 1.2,
    length: 90e-9,
};

/// The pull-down of a stage. Its pull-up is the dual.
enum Network {
    Gate(&'static str),
    Series(Box<[Network; 2]>),
    Parallel(Box<[Network; 2]>),
}

impl Network {
    /// Has a transistor for each of `gates`.
    fn random(gates: &[&'static str], random: &mut Rng) -> Self {
        if let [gate] = gates {
            return Self::Gate(gate);
        }
        let (left, right) = gates.split_at(random.usize(1..gates.len()));
        let halves = Box::new([left, right].map(|gates| Self::random(gates, random)));
        if random.bool() {
            Self::Series(halves)
        } else {
            Self::Parallel(halves)
        }
    }
}

struct Cell<'a> {
    process: &'a Process,
    random: &'a mut Rng,
    transistors: Vec<String>,
    inner_nodes: usize,
}

impl Cell<'_> {
    fn add_stage(&mut self, gates: &[&'static str], output: &str) {
        let network = Network::random(gates, self.random);
        self.add(&network, false, [output, "vss"]);
        self.add(&network, true, [output, "vdd"]);
    }

    fn add(&mut self, network: &Network, is_pull_up: bool, [drain, source]: [&str; 2]) {
        match (network, is_pull_up) {
            (Network::Gate(gate), _) => {
                let (bulk, model, squares) = if is_pull_up {
                    ("vdd", "pch", 6.0)
                } else {
                    ("vss", "nch", 3.0)
                };
                let (number, length) = (self.transistors.len(), self.process.length);
                let width = length * squares * (1.0 + self.random.f64());
                let area = 2.5 * length * width;
                self.transistors.push(format!(
                    "m{number} <{drain}> <{gate}> <{source}> <{bulk}> {model} \
                     w={width:.4e} l={length:e} ad={area:.3e} as={area:.3e}"
                ));
            }
            (Network::Series(halves), false) | (Network::Parallel(halves), true) => {
                self.inner_nodes += 1;
                let middle = format!("n{}", self.inner_nodes);
                self.add(&halves[0], is_pull_up, [drain, &middle]);
                self.add(&halves[1], is_pull_up, [&middle, source]);
            }
            (Network::Series(halves) | Network::Parallel(halves), _) => {
                for half in halves.iter() {
                    self.add(half, is_pull_up, [drain, source]);
                }
            }
        }
    }
}

/// A cell of one to three inputs and one or two stages, with two kinds of defect.
pub fn bench(process: &Process, random: &mut Rng) -> Netlist {
    let mut netlist = Netlist::default();
    netlist.card(format!(".include \"{}\"", repository(process.models)));
    let mut add_cell = |heading: &str, stages: &[(&[&'static str], &str)], random: &mut Rng| {
        let mut cell = Cell {
            process,
            random,
            transistors: Vec::new(),
            inner_nodes: 0,
        };
        for (gates, output) in stages {
            cell.add_stage(gates, output);
        }
        netlist.subcircuit(&format!("{heading} <y> <vdd> <vss>"), cell.transistors);
    };
    add_cell("driver <a>", &[(&["a"], "y")], random);
    let inputs = &["a", "b", "c"][..random.usize(1..=3)];
    let heading = format!("cell <{}>", inputs.join("> <"));
    let (first, others) = inputs.split_at(random.usize(1..=inputs.len()));
    if random.bool() {
        add_cell(&heading, &[(inputs, "y")], random);
    } else {
        let second = [&["inner"], others].concat();
        add_cell(&heading, &[(first, "inner"), (&second, "y")], random);
    }

    let (supply, load) = (process.supply, between(random, 2e-15, 20e-15));
    netlist.card(format!(
        ".bench cell vdd={supply} driver=driver cload={load} pairs=single"
    ));
    let mut ohms = |low, high| between(random, low, high);
    let mut defects = [
        "obd".to_owned(),
        format!("bridge r={},{}", ohms(1.0, 1e3), ohms(1e3, 1e5)),
        format!("open r={},1g", ohms(1e3, 1e6)),
        format!("stuck-on r={}", ohms(1e2, 1e4)),
        "stuck-open".to_owned(),
    ];
    match random.usize(..3) {
        0 => defects[0] += &format!(" model=resistor r={}", between(random, 1e2, 1e5)),
        1 => defects[0] += &format!(" model=power k={} p=3", between(random, 1e-6, 1e-4)),
        _ => (),
    }
    random.shuffle(&mut defects);
    for defect in &defects[..2] {
        netlist.card(format!(".defect {defect}"));
    }
    netlist
}
