//! Analyses as a raw file of SPICE 3, binary or ASCII, as ngspice writes and loads them.

use std::io::Write;

use super::step_label;
use crate::study::plain::{Dataset, Kind, Results, Unit, Vector};

/// Readers expect a date, and the same deck must give the same bytes.
const DATE: &str = "Thu Jan  1 00:00:00  1970";

/// spicelib tells the dialect from this line, and ngspice runs it, so it is a harmless command that names ngspice.
const COMMAND: &str = "set raw_dialect=ngspice";

/// Every analysis that was solved, one plot after another.
pub fn raw(results: &Results, ascii: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    for step in &results.steps {
        let title = match step_label(&step.stepped) {
            label if label.is_empty() => results.title.clone(),
            label => format!(
                "{} ({})",
                results.title,
                label.replace('°', "").replace('Ω', "ohm").replace('µ', "u")
            ),
        };
        for dataset in step
            .run
            .analyses
            .iter()
            .flat_map(|outcome| &outcome.dataset)
        {
            add_plot(
                &mut bytes,
                &title,
                dataset,
                dataset.signals().collect(),
                ascii,
            );
        }
    }
    bytes
}

/// A signal shorter than the axis repeats its last value.
pub(super) fn add_plot(
    bytes: &mut Vec<u8>,
    title: &str,
    dataset: &Dataset,
    mut signals: Vec<(String, Vector)>,
    ascii: bool,
) {
    if dataset.kind != Kind::Op {
        let (name, values) = (
            dataset.axis.vector_name(dataset.kind),
            dataset.axis.values.clone(),
        );
        let name = match values.unit {
            Unit::Volt => format!("v({name})"),
            Unit::Ampere => format!("i({name})"),
            _ => name.to_owned(),
        };
        signals.insert(0, (name, values));
    }
    let is_complex = signals.iter().any(|(_, values)| values.is_complex());
    let points = signals
        .iter()
        .map(|(_, values)| values.length())
        .max()
        .unwrap_or(0);
    bytes.extend(header(title, dataset, &signals, is_complex, points).bytes());
    bytes.extend(if ascii { "Values:\n" } else { "Binary:\n" }.bytes());
    bytes.reserve(points * signals.len() * size_of::<f64>());
    for point in 0..points {
        if ascii {
            bytes.extend(format!("{point}\t").bytes());
        }
        for (_, values) in &signals {
            let value = values.at(point);
            for (part, number) in [value.re, value.im][..=usize::from(is_complex)]
                .iter()
                .enumerate()
            {
                if ascii {
                    // Writing to memory cannot fail.
                    let _ = write!(bytes, "{}{number:.15e}", ["\t", ","][part]);
                } else {
                    bytes.extend(number.to_le_bytes());
                }
            }
            bytes.extend(ascii.then_some(b'\n'));
        }
        // spicelib needs the blank line that ngspice's `write` leaves after each point.
        bytes.extend(ascii.then_some(b'\n'));
    }
}

fn header(
    title: &str,
    dataset: &Dataset,
    signals: &[(String, Vector)],
    is_complex: bool,
    points: usize,
) -> String {
    let name = match dataset.kind {
        Kind::Op => "Operating Point",
        Kind::Dc => "DC transfer characteristic",
        Kind::Ac => "AC Analysis",
        Kind::Tran => "Transient Analysis",
    };
    // ngspice reads a header line into a buffer of 512 bytes.
    let title: String = title
        .chars()
        .filter(|c| !c.is_control())
        .take(120)
        .collect();
    let flags = if is_complex { "complex" } else { "real" };
    let mut header = format!(
        "Title: {title}\nDate: {DATE}\nPlotname: {name}\nFlags: {flags}\nCommand: {COMMAND}\nNo. Variables: {}\nNo. Points: {points}\nVariables:\n",
        signals.len()
    );
    for (index, (name, values)) in signals.iter().enumerate() {
        let quantity = match values.unit {
            Unit::Volt => "voltage",
            Unit::Ampere => "current",
            Unit::Second => "time",
            Unit::Hertz => "frequency",
            Unit::Watt => "power",
            Unit::Decibel => "decibel",
            Unit::Radian | Unit::Degree => "phase",
            Unit::Celsius => "temp-sweep",
            Unit::Ohm => "res-sweep",
            Unit::Coulomb => "charge",
            Unit::Joule | Unit::Unknown => "notype",
        };
        let grid = if index == 0 && dataset.axis.logarithmic {
            "\tgrid=3"
        } else {
            ""
        };
        header += &format!("\t{index}\t{name}\t{quantity}{grid}\n");
    }
    header
}
