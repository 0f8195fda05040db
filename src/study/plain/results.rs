//! What running a deck without `.bench` gives.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::analysis::Kind;
use super::dataset::Dataset;
use super::measure::Reading;
use super::outputs::{View, Waveform};
use super::steps::Stepped;
use super::sweep::DefectSweep;
use super::vector::Vector;

#[derive(Debug)]
pub struct Results {
    pub title: String,
    /// Never empty. A deck without `.step` has one.
    pub steps: Vec<Step>,
}

#[derive(Debug)]
pub struct Step {
    pub stepped: Vec<Stepped>,
    /// Of the defect-free circuit.
    pub run: Run,
    pub sweep: Option<DefectSweep>,
}

#[derive(Debug, Default)]
pub struct Run {
    pub analyses: Vec<Outcome>,
    /// In the order taken. A control block may take one name many times.
    pub(super) measures: Vec<(String, Reading)>,
    pub transcript: Vec<Entry>,
    /// What a control block asked to write, by the name that it gave.
    pub files: Vec<(String, Contents)>,
}

#[derive(Debug)]
pub struct Outcome {
    /// As ngspice names plots: `tran1`.
    pub name: String,
    pub kind: Kind,
    /// Or a sentence that says why there is none.
    pub dataset: Result<Arc<Dataset>, String>,
    pub views: Vec<View>,
    /// It was solved, but a control block has destroyed its dataset.
    pub is_freed: bool,
}

impl Outcome {
    /// Why it was not solved.
    pub fn failure(&self) -> Option<&String> {
        self.dataset.as_ref().err().filter(|_| !self.is_freed)
    }
}

/// What a run has to say, in order. Indices are into its analyses and measures.
#[derive(Debug)]
pub enum Entry {
    Analysis(usize),
    Measure(usize),
    Echo(String),
    Table {
        analysis: Option<usize>,
        waveforms: Vec<Waveform>,
    },
}

/// A part of a file from `write`, `wrdata`, or `echo` or `print` with `>`.
#[derive(Debug)]
pub enum Contents {
    Text(String),
    Raw {
        dataset: Arc<Dataset>,
        signals: Vec<(String, Vector)>,
        ascii: bool,
    },
    Columns {
        columns: Vec<(String, Vector)>,
        has_header: bool,
    },
}

impl Results {
    /// The cases in which an analysis was not solved.
    pub fn unsolved(&self) -> usize {
        self.steps.iter().map(Step::unsolved).sum()
    }

    pub fn has_waveforms(&self) -> bool {
        let mut analyses = self.steps.iter().flat_map(|step| &step.run.analyses);
        analyses.any(|outcome| outcome.dataset.is_ok())
    }

    /// Those of every step, each once.
    pub fn measure_names(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let measures = self.steps.iter().flat_map(|step| step.run.measures());
        measures
            .map(|(name, _)| name)
            .filter(|name| seen.insert(name.clone()))
            .collect()
    }
}

impl Step {
    /// The defect-free case, and one for each defect.
    pub fn cases(&self) -> usize {
        1 + self.sweep.as_ref().map_or(0, |sweep| sweep.cases().count())
    }

    fn unsolved(&self) -> usize {
        usize::from(!self.run.is_solved()) + self.sweep.as_ref().map_or(0, DefectSweep::unsolved)
    }
}

impl Run {
    pub(super) fn add_measure(&mut self, name: String, reading: Reading) {
        self.transcript.push(Entry::Measure(self.measures.len()));
        self.measures.push((name, reading));
    }

    pub fn is_solved(&self) -> bool {
        self.analyses
            .iter()
            .all(|outcome| outcome.failure().is_none())
    }

    pub fn measure(&self, index: usize) -> &(String, Reading) {
        &self.measures[index]
    }

    pub fn measures(&self) -> Vec<(String, Reading)> {
        uniquely_named(&self.measures)
    }

    /// The last one that was asked for, if it was solved.
    pub fn operating_point(&self) -> Option<&Dataset> {
        let last = self
            .analyses
            .iter()
            .rfind(|outcome| outcome.kind == Kind::Op);
        last?.dataset.as_deref().ok()
    }
}

/// A name stands for its last reading. The readings of one taken many times are also `name#1`, `name#2` and so on.
pub(super) fn uniquely_named(measures: &[(String, Reading)]) -> Vec<(String, Reading)> {
    let mut by_name: HashMap<&str, Vec<&Reading>> = HashMap::new();
    for (name, reading) in measures {
        by_name.entry(name).or_default().push(reading);
    }
    let mut named = Vec::new();
    for (name, _) in measures {
        let readings = by_name.remove(name.as_str()).unwrap_or_default();
        named.extend(readings.last().map(|&last| (name.clone(), last.clone())));
        if readings.len() > 1 {
            let numbered = (1..).zip(readings);
            named.extend(
                numbered.map(|(count, reading)| (format!("{name}#{count}"), reading.clone())),
            );
        }
    }
    named
}
