//! Our own cards, changed for each effect and selector in turn.

use std::collections::HashMap;

use rayon::prelude::*;

use super::ngspice;
use super::subject::{ByPin, Errors, Reading, Subject};
use crate::devices::{ModelCard, Parameters};
use crate::spice::number;

const BSIM3: &str = include_str!("../../../../models/generic180_bsim3.lib");
const BSIM4: &str = include_str!("../../../../models/generic90_bsim4.lib");
const VARIANTS: &str = include_str!("../../../../tests/data/bsim/variants.txt");
const RECORDED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/bsim/recorded.txt");

fn assign(parameters: &mut Parameters, text: &str) {
    for (name, value) in text
        .split_whitespace()
        .filter_map(|word| word.split_once('='))
    {
        // Version 3.2.4 is also written 3.24.
        let value = number(value).or_else(|| {
            number(
                &value
                    .replacen('.', "e", 1)
                    .replace('.', "")
                    .replace('e', "."),
            )
        });
        parameters.set(name, value.unwrap(), None);
    }
}

/// One polarity of a line of `variants.txt`.
pub fn variant(text: &str, kind: &str) -> Subject {
    let fields: Vec<&str> = text.split('|').map(str::trim).collect();
    let [name, family, card_changes, line_changes, celsius] = fields[..] else {
        panic!("not five fields: {text}");
    };
    let (library, level, size, supply) = match family {
        "3" => (BSIM3, "level=49", "l=180n w=1u m=1", 1.8),
        _ => (BSIM4, "level=54", "l=90n w=1u m=1", 1.2),
    };
    let own = library
        .split(".model")
        .skip(1)
        .find(|card| card.contains(kind))
        .unwrap();
    let (mut parameters, mut line) = Default::default();
    assign(
        &mut parameters,
        if card_changes.starts_with("bare") {
            level
        } else {
            own
        },
    );
    assign(&mut parameters, card_changes);
    assign(&mut line, &format!("{size} {line_changes}"));
    Subject {
        name: format!("BSIM{family} {kind} {name}"),
        card: ModelCard {
            name: "dut".to_owned(),
            kind: kind.to_owned(),
            parameters,
        },
        copies: line.get("m").unwrap(),
        line: line.iter().filter(|(name, _)| *name != "m").collect(),
        celsius: celsius.parse().unwrap(),
        supply,
        hertz: if name.starts_with("rgatemod") || name.starts_with("rbodymod") {
            1e11
        } else {
            1e6
        },
    }
}

pub fn all() -> Vec<Subject> {
    let lines = VARIANTS
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines
        .flat_map(|line| ["nmos", "pmos"].map(|kind| variant(line, kind)))
        .collect()
}

/// The few biases at which a variant's readings are kept.
fn recorded_biases(subject: &Subject) -> Vec<ByPin> {
    let shares: &[ByPin] = match subject.card.kind.as_str() {
        "nmos" => &[
            [1.0, 1.0, 0.0, -0.3],
            [0.0, 0.3, 0.05, 0.25],
            [1.0, -0.7, 0.0, -0.5],
        ],
        _ => &[[0.0, -0.6, -0.4, 0.0]],
    };
    shares
        .iter()
        .map(|bias| bias.map(|share| share * subject.supply))
        .collect()
}

#[test]
fn every_variant_agrees_with_values_recorded_from_ngspice() {
    let recorded = std::fs::read_to_string(RECORDED).unwrap();
    let mut readings: HashMap<&str, Vec<Reading>> = HashMap::new();
    for (name, numbers) in recorded.lines().filter_map(|line| line.split_once(" | ")) {
        let numbers: Vec<f64> = numbers
            .split(' ')
            .map(|word| word.parse().unwrap())
            .collect();
        let &[currents, charges, of_drain, of_gate, of_body] = numbers.as_chunks().0 else {
            panic!("not 15 numbers for {name}");
        };
        readings.entry(name).or_default().push(Reading {
            currents,
            charges,
            capacitances: [of_drain, of_gate, of_body],
        });
    }
    let faults: String = all()
        .iter()
        .map(|subject| {
            Errors::of(
                subject,
                &recorded_biases(subject),
                &readings[subject.name.as_str()],
            )
            .faults
        })
        .collect();
    assert!(faults.is_empty(), "\n{faults}");
}

/// With `PINHOLE_RECORD` set, also writes the values that the test above reads.
#[test]
#[ignore = "needs ngspice, and takes a minute"]
fn every_variant_agrees_with_ngspice_on_the_full_grid() {
    let subjects = all();
    if std::env::var_os("PINHOLE_RECORD").is_some() {
        let header = "# From ngspice 39, for each line of variants.txt at the biases of `recorded_biases`:\n\
            # currents, charges and capacitance matrix of the drain, gate and body, in SI units.\n";
        let lines: String = subjects.par_iter().map(record).collect();
        std::fs::write(RECORDED, header.to_owned() + &lines).unwrap();
    }
    let each = subjects
        .par_iter()
        .map(|subject| ngspice::errors(subject, &subject.biases()));
    let errors = each.reduce(Errors::default, Errors::merge);
    println!("variants: {errors}");
    assert!(errors.faults.is_empty(), "\n{}", errors.faults);
}

fn record(subject: &Subject) -> String {
    let line = |reading: Reading| {
        let numbers = [
            &reading.currents,
            &reading.charges,
            reading.capacitances.as_flattened(),
        ]
        .concat();
        let numbers: Vec<String> = numbers
            .iter()
            .map(|number| format!("{number:.4e}"))
            .collect();
        format!("{} | {}\n", subject.name, numbers.join(" "))
    };
    ngspice::readings(subject, &recorded_biases(subject))
        .into_iter()
        .map(line)
        .collect()
}
