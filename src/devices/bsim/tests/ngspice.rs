//! Reads a transistor in ngspice: one copy for each bias, with a source on each pin.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::process::Command;

use super::subject::{ByPin, Errors, READ, Reading, Subject};
use crate::devices::Parameters;

const PINS: ByPin<char> = ['d', 'g', 's', 'b'];

pub fn errors(subject: &Subject, biases: &[ByPin]) -> Errors {
    Errors::of(subject, biases, &readings(subject, biases))
}

pub fn readings(subject: &Subject, biases: &[ByPin]) -> Vec<Reading> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("deck.sp"), deck(subject, biases)).unwrap();
    let mut command = Command::new("ngspice");
    let output = command
        .args(["-b", "deck.sp"])
        .current_dir(&folder)
        .env("OMP_THREAD_LIMIT", "1")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);

    // A name's values in the order printed; of a complex one, the imaginary part.
    let mut values: HashMap<&str, Vec<f64>> = HashMap::new();
    for (name, value) in printed.lines().filter_map(|line| line.split_once(" = ")) {
        values
            .entry(name)
            .or_default()
            .extend(value.rsplit(',').next().unwrap().trim().parse::<f64>());
    }
    let value = |name: String, index: usize| match values
        .get(name.as_str())
        .and_then(|list| list.get(index))
    {
        Some(&value) => value,
        None => panic!(
            "no {name} for {}:\n{}",
            subject.name,
            String::from_utf8_lossy(&output.stderr)
        ),
    };
    let pins = READ.map(|pin| PINS[pin]);
    let read = |(copy, bias): (usize, &ByPin)| {
        let into = |pin: char, analysis: usize| -value(format!("v{pin}{copy}#branch"), analysis);
        let sign = if subject.card.kind == "pmos" {
            -1.0
        } else {
            1.0
        };
        // BSIM4 reports the charge of whichever side  acts as the drain.
        let reversed = subject.is_bsim4() && (bias[0] - bias[2]) * sign < 0.0;

        let charges = || {
            [if reversed { 's' } else { 'd' }, 'g', 'b']
                .map(|pin| value(format!("@m{copy}[q{pin}]"), 0) * sign)
        };
        Reading {
            currents: pins.map(|pin| into(pin, 0)),
            charges: if subject.is_version_3_1() {
                [0.0; 3]
            } else {
                charges()
            },
            capacitances: pins.map(|pin| {
                std::array::from_fn(|driven| into(pin, driven + 1) / (TAU * subject.hertz))
            }),
        }
    };
    biases.iter().enumerate().map(read).collect()
}

fn deck(subject: &Subject, biases: &[ByPin]) -> String {
    let Subject {
        card,
        copies,
        celsius,
        hertz,
        ..
    } = subject;
    let mut deck = format!(
        "bias grid\n.model dut {}{}\n.options reltol=1e-7 vntol=1e-10 abstol=1e-14 temp={celsius} gmin={:e}\n",
        card.kind,
        settings(&card.parameters),
        subject.gmin(),
    );
    let (line, mut charges) = (settings(&subject.line), String::new());
    for (copy, bias) in biases.iter().enumerate() {
        deck += &format!("m{copy} d{copy} g{copy} s{copy} b{copy} dut m={copies}{line}\n");
        for (pin, volts) in PINS.iter().zip(bias) {
            deck += &format!("v{pin}{copy} {pin}{copy} {pin} {volts}\n");
        }
        if !subject.is_version_3_1() {
            let of_source = if subject.is_bsim4() {
                format!("@m{copy}[qs]")
            } else {
                String::new()
            };
            charges += &format!("print @m{copy}[qd] @m{copy}[qg] @m{copy}[qb] {of_source}\n");
        }
    }
    let mut sweeps = String::new();
    for pin in PINS {
        deck += &format!("v{pin} {pin} 0 dc 0 ac 0\n");
    }
    for pin in READ.map(|pin| PINS[pin]) {
        sweeps += &format!(
            "alter v{pin} acmag=1\nac lin 1 {hertz} {hertz}\nprint all\nalter v{pin} acmag=0\n"
        );
    }
    format!(
        "{deck}.control\nset numdgt=12 num_threads=1\nop\nprint all\n{charges}{sweeps}.endc\n.end\n"
    )
}

fn settings(parameters: &Parameters) -> String {
    let setting = |(name, value): (&str, f64)| match name {
        // ngspice reads these as text, and knows 3.3 only as 3.3.0.
        "version" if value == 3.3 => " version=3.3.0".to_owned(),
        "version" => format!(" version={value:?}"),
        "level" => format!(" level={value}"),
        _ => format!(" {name}={value:e}"),
    };
    parameters.iter().map(setting).collect()
}
