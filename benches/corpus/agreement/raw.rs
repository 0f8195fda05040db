//! Reads the node voltages in a binary raw file.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use num_complex::Complex64;

use super::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Analysis {
    Op,
    Dc,
    Ac,
    Tran,
}

pub struct Plot {
    pub analysis: Analysis,
    /// Each node's column.
    pub nodes: BTreeMap<String, usize>,
    /// Numbers in one value, and in one point.
    parts: usize,
    row: usize,
    numbers: Vec<f64>,
}

impl Plot {
    pub fn axis(&self) -> Vec<f64> {
        self.real(0)
    }

    pub fn drop_before(&mut self, time: f64) {
        let early = self.axis().partition_point(|&sample| sample < time);
        self.numbers.drain(..early * self.row);
    }

    pub fn real(&self, column: usize) -> Vec<f64> {
        let points = self.numbers.chunks(self.row);
        points.map(|point| point[column * self.parts]).collect()
    }

    pub fn complex(&self, column: usize) -> Vec<Complex64> {
        let value = |point: &[f64]| match self.parts {
            1 => point[column].into(),
            _ => Complex64::new(point[2 * column], point[2 * column + 1]),
        };
        self.numbers.chunks(self.row).map(value).collect()
    }
}

/// The plots by kind, and in the order of the file within each kind.
pub fn read(path: &Path) -> Result<Vec<Plot>> {
    let bytes = fs::read(path)?;
    let (mut rest, mut plots) = (bytes.as_slice(), Vec::new());
    while !rest.is_empty() {
        plots.push(next_plot(&mut rest)?);
    }
    plots.sort_by_key(|plot| plot.analysis);
    Ok(plots)
}

fn next_plot(rest: &mut &[u8]) -> Result<Plot> {
    const END_OF_HEADER: &[u8] = b"\nBinary:\n";
    let end = rest
        .windows(END_OF_HEADER.len())
        .position(|window| window == END_OF_HEADER)
        .ok_or("not a binary raw file")?;
    let header = String::from_utf8_lossy(&rest[..end]).to_lowercase();
    let field = |name: &str| {
        let value = header.lines().find_map(|line| line.strip_prefix(name));
        value.map(str::trim).ok_or(format!("no `{name}` line"))
    };
    let analysis = match field("plotname:")? {
        "operating point" => Analysis::Op,
        "dc transfer characteristic" => Analysis::Dc,
        "ac analysis" => Analysis::Ac,
        "transient analysis" => Analysis::Tran,
        other => return Err(format!("unknown plot `{other}`").into()),
    };
    let parts = 1 + usize::from(field("flags:")?.contains("complex"));
    let row = parts * field("no. variables:")?.parse::<usize>()?;
    let size = row * field("no. points:")?.parse::<usize>()? * size_of::<f64>();
    let (data, after) = rest[end + END_OF_HEADER.len()..]
        .split_at_checked(size)
        .ok_or("the raw file is cut short")?;
    *rest = after;

    let variables = header.lines().filter(|line| line.starts_with('\t'));
    let nodes = variables.enumerate().filter_map(|(column, line)| {
        let name = line.split_whitespace().nth(1)?;
        let node = name.strip_prefix("v(")?.strip_suffix(')')?;
        let is_axis = column == 0 && analysis != Analysis::Op;
        (!is_axis).then(|| (node.to_owned(), column))
    });
    let numbers = data.as_chunks().0.iter().copied().map(f64::from_le_bytes);
    Ok(Plot {
        analysis,
        nodes: nodes.collect(),
        parts,
        row,
        numbers: numbers.collect(),
    })
}
