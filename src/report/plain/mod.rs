//! The results of a deck without `.bench` for their readers: the terminal, JSON, tables, figures and raw files.

mod defects;
mod figures;
mod json;
mod raw;
mod tables;
mod terminal;
mod written;

pub use figures::figures;
pub use json::json;
pub use raw::raw;
pub use tables::{tables, waveform_tables};
pub use terminal::text;
pub use written::written_files;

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
        for step in &results.steps {
            for outcome in step
                .run
                .analyses
                .iter()
                .filter(|outcome| outcome.dataset.is_ok())
            {
                match all.iter_mut().find(|series| series.stem == outcome.name) {
                    Some(series) => series.outcomes.push((step, outcome)),
                    None => all.push(Self {
                        stem: &outcome.name,
                        outcomes: vec![(step, outcome)],
                    }),
                }
            }
        }
        for series in &mut all {
            let kind = series.outcomes[0].1.kind;
            let is_alone = |step: &Step| {
                step.run
                    .analyses
                    .iter()
                    .filter(|other| other.kind == kind)
                    .count()
                    <= 1
            };
            if results.steps.iter().all(is_alone) {
                series.stem = kind.word();
            }
        }
        all
    }
}
