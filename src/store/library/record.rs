//! `cell.json`: what a cell is, the bench that it was on, and how much came of it. Values are SI.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Diagnostic, Result};
use crate::limits::read_bytes;
use crate::store::ResultFile;

pub(super) const RECORD: &str = "cell.json";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CellRecord {
    /// In lower case, as in the tables.
    pub name: String,
    /// As the netlist has it.
    pub spelling: String,
    /// As in `cells.csv`. Absent if the cell is not understood.
    pub kind: Option<String>,
    /// In `.subckt` order.
    pub pins: Vec<Pin>,
    /// In the order of a vector's bits.
    pub inputs: Vec<String>,
    pub outputs: Vec<Output>,
    /// For a cell with state, as Liberty means them.
    pub clock: Option<String>,
    pub next_state: Option<String>,
    pub clear: Option<String>,
    pub preset: Option<String>,
    pub transistors: usize,
    /// Absent if the cell was skipped.
    pub bench: Option<BenchRecord>,
    pub cases: usize,
    pub unsolved: usize,
    pub defects: usize,
    /// By a test that looks at the outputs.
    pub detected: usize,
    pub iddq_detected: usize,
    /// Why the cell has no results.
    pub skipped: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pin {
    pub name: String,
    pub spelling: String,
    /// Absent if the cell is not understood.
    pub role: Option<PinRole>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PinRole {
    Power,
    Ground,
    Input,
    Output,
    Unused,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Output {
    pub name: String,
    pub function: Option<String>,
    /// When it floats.
    pub three_state: Option<String>,
}

/// Every value in force, by the names of `.bench`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BenchRecord {
    pub vdd: f64,
    pub celsius: f64,
    pub driver: String,
    pub load: Option<String>,
    /// How many of `load` are on each output.
    pub load_count: usize,
    pub cload: Option<f64>,
    pub ramp: f64,
    pub window: f64,
    /// For a cell with a clock.
    pub setup: Option<f64>,
    /// Whether no transistor was tabulated, as with `--exact`.
    pub exact: bool,
    /// One of these two is given.
    pub slack: Option<f64>,
    pub slack_share: Option<f64>,
    pub iddq: f64,
    /// `all` or `single`.
    pub pairs: String,
    pub transitions: usize,
    /// What the published stages are scaled to, if they are.
    pub process: Option<ProcessRecord>,
    /// From the earliest to the latest, for each polarity.
    pub stages: Vec<StageRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ProcessRecord {
    pub vdd: f64,
    pub ion_up: f64,
    pub ion_down: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StageRecord {
    pub name: String,
    /// `nmos` or `pmos`.
    pub polarity: String,
    pub isat: f64,
    pub r: f64,
    pub n: f64,
    /// With the supply across it.
    pub leakage: f64,
}

impl CellRecord {
    /// From the cell's folder.
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(RECORD);
        let damaged = |cause: serde_json::Error| Diagnostic::io("read", &path, &cause.into());
        read_bytes(&path)
            .and_then(|bytes| serde_json::from_slice(&bytes).map_err(damaged))
            .map_err(|error| {
                error.hint("the `pinhole characterize` command that made the folder mends it")
            })
    }

    pub(super) fn file(&self) -> ResultFile {
        json_file(RECORD, self)
    }

    /// A pin's name as the netlist has it.
    pub fn pin_spelling<'a>(&'a self, name: &'a str) -> &'a str {
        let pin = self.pins.iter().find(|pin| pin.name == name);
        pin.map_or(name, |pin| &pin.spelling)
    }
}

pub(super) fn json_file(name: &str, value: &impl Serialize) -> ResultFile {
    // Only a map whose keys are not text can fail, and there is none.
    let text = serde_json::to_string_pretty(value).unwrap_or_default();
    ResultFile::new(name, text + "\n")
}
