//! Analyses as a raw file of SPICE 3, binary or ASCII, as ngspice writes and loads them.

use std::io::{self, Write};
use std::iter::once;

use num_complex::Complex64;

use super::step_label;
use crate::diagnostic::Result;
use crate::solver::Rows;
use crate::study::plain::{Dataset, Kind, Results, Unit, Vector};

/// Readers expect a date, and the same deck must give the same bytes.
const DATE: &str = "Thu Jan  1 00:00:00  1970";

/// spicelib tells the dialect from this line, and ngspice runs it, so it is a harmless command that names ngspice.
const COMMAND: &str = "set raw_dialect=ngspice";

/// How much of the file is gathered before it is handed on.
const PART_BYTES: usize = 1 << 16;

type Put<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

/// Hands every analysis that was solved to `put`, one plot after another, in parts. The outer error is
/// that of the waveforms' way through the disk.
pub fn raw(results: &Results, ascii: bool, put: &mut Put) -> io::Result<Result<()>> {
    for step in &results.steps {
        let title = match step_label(&step.stepped) {
            label if label.is_empty() => results.title.clone(),
            label => format!(
                "{} ({})",
                results.title,
                label.replace('°', "").replace('Ω', "ohm").replace('µ', "u")
            ),
        };
        let analyses = step.run.analyses.iter();
        for dataset in analyses.flat_map(|outcome| &outcome.dataset) {
            let written = match dataset.spooled() {
                Some((signals, rows)) => spooled_plot(&title, dataset, signals, rows, ascii, put)?,
                None => plot(&title, dataset, dataset.signals().collect(), ascii, put),
            };
            if written.is_err() {
                return Ok(written);
            }
        }
    }
    Ok(Ok(()))
}

/// A signal shorter than the axis repeats its last value.
pub(super) fn plot(
    title: &str,
    dataset: &Dataset,
    mut signals: Vec<(String, Vector)>,
    ascii: bool,
    put: &mut Put,
) -> Result<()> {
    if dataset.kind != Kind::Op {
        signals.insert(0, (axis_name(dataset), dataset.axis.values.clone()));
    }
    let lengths = signals.iter().map(|(_, values)| values.length());
    let shape = Shape {
        signals: (signals.iter())
            .map(|(name, values)| (name.clone(), values.unit))
            .collect(),
        is_complex: signals.iter().any(|(_, values)| values.is_complex()),
        points: lengths.max().unwrap_or(0),
        ascii,
    };
    let mut bytes = header(title, dataset, &shape).into_bytes();
    for point in 0..shape.points {
        let values = signals.iter().map(|(_, values)| values.at(point));
        shape.add_point(&mut bytes, point, values, put)?;
    }
    put(&bytes)
}

fn spooled_plot(
    title: &str,
    dataset: &Dataset,
    signals: impl Iterator<Item = (String, Unit)>,
    rows: &Rows,
    ascii: bool,
    put: &mut Put,
) -> io::Result<Result<()>> {
    let times = &dataset.axis.values;
    let shape = Shape {
        signals: once((axis_name(dataset), times.unit))
            .chain(signals)
            .collect(),
        is_complex: false,
        points: dataset.length(),
        ascii,
    };
    let mut bytes = header(title, dataset, &shape).into_bytes();
    let mut point = 0;
    let written = rows.read(|row| {
        let values = once(times.at(point)).chain(row.iter().map(Complex64::from));
        point += 1;
        shape.add_point(&mut bytes, point - 1, values, put)
    })?;
    Ok(written.and_then(|()| put(&bytes)))
}

fn axis_name(dataset: &Dataset) -> String {
    let name = dataset.axis.vector_name(dataset.kind);
    match dataset.axis.values.unit {
        Unit::Volt => format!("v({name})"),
        Unit::Ampere => format!("i({name})"),
        _ => name.to_owned(),
    }
}

/// Of one plot.
struct Shape {
    signals: Vec<(String, Unit)>,
    is_complex: bool,
    points: usize,
    ascii: bool,
}

impl Shape {
    /// Hands `bytes` on if there are enough.
    fn add_point(
        &self,
        bytes: &mut Vec<u8>,
        point: usize,
        values: impl Iterator<Item = Complex64>,
        put: &mut Put,
    ) -> Result<()> {
        if self.ascii {
            bytes.extend(format!("{point}\t").bytes());
        }
        for value in values {
            let parts = [(value.re, "\t"), (value.im, ",")];
            for (number, lead) in &parts[..=usize::from(self.is_complex)] {
                if self.ascii {
                    // Writing to memory cannot fail.
                    let _ = write!(bytes, "{lead}{number:.15e}");
                } else {
                    bytes.extend(number.to_le_bytes());
                }
            }
            bytes.extend(self.ascii.then_some(b'\n'));
        }
        // spicelib needs the blank line that ngspice's `write` leaves after each point.
        bytes.extend(self.ascii.then_some(b'\n'));
        if bytes.len() >= PART_BYTES {
            put(bytes)?;
            bytes.clear();
        }
        Ok(())
    }
}

fn header(title: &str, dataset: &Dataset, shape: &Shape) -> String {
    let Shape {
        signals, points, ..
    } = shape;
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
    let flags = if shape.is_complex { "complex" } else { "real" };
    let mut header = format!(
        "Title: {title}\nDate: {DATE}\nPlotname: {name}\nFlags: {flags}\nCommand: {COMMAND}\nNo. Variables: {}\nNo. Points: {points}\nVariables:\n",
        signals.len()
    );
    for (index, (name, unit)) in signals.iter().enumerate() {
        let quantity = match unit {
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
        + if shape.ascii {
            "Values:\n"
        } else {
            "Binary:\n"
        }
}
