//! The results of a deck without `.bench` for their readers: the terminal, JSON, tables, figures and raw files.

mod defects;
mod figures;
mod json;
mod printed;
mod raw;
mod stage_figures;
mod tables;
mod terminal;
mod written;

pub use figures::figures;
pub use json::json;
pub use raw::raw;
pub use tables::{tables, waveform_tables};
pub use terminal::text;
pub use written::written_files;

use std::collections::HashMap;

use crate::study::plain::{Outcome, Results, Step, Stepped};

/// As `w = 2e-6, temp = 27 °C`.
fn step_label(stepped: &[Stepped]) -> String {
    let label =
        |stepped: &Stepped| format!("{} = {}", stepped.name, stepped.unit.show(stepped.value, 6));
    stepped.iter().map(label).collect::<Vec<_>>().join(", ")
}

/// One analysis of a deck, through all steps at which it was solved.
struct Series<'a> {
    /// Of its files: `tran`, or `tran1` if the deck runs more than one.
    stem: &'a str,
    /// Never empty.
    outcomes: Vec<(&'a Step, &'a Outcome)>,
}

impl<'a> Series<'a> {
    fn all(results: &'a Results) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        let mut positions = HashMap::new();
        for step in &results.steps {
            for outcome in step
                .run
                .analyses
                .iter()
                .filter(|outcome| outcome.dataset.is_ok())
            {
                let stem = outcome.name.as_str();
                let position = *positions.entry(stem).or_insert_with(|| {
                    let outcomes = Vec::new();
                    all.push(Self { stem, outcomes });
                    all.len() - 1
                });
                all[position].outcomes.push((step, outcome));
            }
        }
        for series in &mut all {
            let kind = series.outcomes[0].1.kind;
            let is_alone = |step: &Step| {
                step.run
                    .analyses
                    .iter()
                    .filter(|other| other.kind == kind)
                    .nth(1)
                    .is_none()
            };
            if results.steps.iter().all(is_alone) {
                series.stem = kind.word();
            }
        }
        all
    }
}
