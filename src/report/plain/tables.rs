//! Results as CSV: `measures.csv`, `op.csv`, and the waveforms of each analysis.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::Series;
use crate::defects::NO_DEFECT;
use crate::spice::spell;
use crate::store::{ResultFile, Rows};
use crate::study::plain::{Dataset, Kind, Outcome, Reading, Results, Step, Vector, Verdict};

const DIGITS: usize = 7;
/// Samples beside an edge can be very close.
const AXIS_DIGITS: usize = 11;
/// The rows of a waveform table that one thread writes at a time.
const ROWS_AT_ONCE: usize = 1 << 14;

/// The tables that `check` compares.
pub fn tables(results: &Results) -> Vec<ResultFile> {
    measures(results)
        .into_iter()
        .chain(operating_points(results))
        .collect()
}

/// The heading and the value of the `step` column, as in `w=2u+temp=27`, if the deck has steps.
fn step_column(step: &Step) -> Option<(&'static str, String)> {
    let values: Vec<_> = step
        .stepped
        .iter()
        .map(|stepped| format!("{}={}", stepped.name, spell(stepped.value)))
        .collect();
    (!values.is_empty()).then(|| ("step", values.join("+")))
}

fn measures(results: &Results) -> Option<ResultFile> {
    let names = results.measure_names();
    if names.is_empty() {
        return None;
    }
    let keys = ["defect", "site", "stage"]
        .into_iter()
        .chain(step_column(&results.steps[0]).map(|column| column.0));
    let (keys, verdicts): (Vec<_>, _) = (keys.collect(), ["detected", "detected_by"]);
    // A measure may have the name of another column.
    let headings =
        names.iter().map(
            |name| match keys.iter().chain(&verdicts).any(|taken| taken == name) {
                true => format!("measure_{name}"),
                false => name.clone(),
            },
        );
    let fixed = |name: &&str| (*name).to_owned();
    let mut rows = Rows::with_header(
        keys.iter()
            .map(fixed)
            .chain(headings)
            .chain(verdicts.iter().map(fixed)),
    );
    for step in &results.steps {
        let (own, nominal): (Vec<String>, Vec<Reading>) = step.run.measures().into_iter().unzip();
        let places: HashMap<_, _> = own.iter().zip(0..).collect();
        let columns: Vec<Option<usize>> =
            names.iter().map(|name| places.get(name).copied()).collect();
        let label = step_column(step).map(|column| column.1);
        let mut row = |keys: [&str; 3], readings: &[Reading], verdict: &Verdict| {
            for key in keys.into_iter().chain(label.as_deref()) {
                rows.text(key);
            }
            for column in &columns {
                rows.significant(column.and_then(|column| readings[column].value()), DIGITS);
            }
            let detecting: Vec<_> = verdict
                .detecting()
                .iter()
                .map(|&index| own[index].as_str())
                .collect();
            rows.plain(verdict.word()).text(&detecting.join("+")).end();
        };
        let verdict = if step.run.is_solved() {
            Verdict::Undetected
        } else {
            Verdict::Unsolved(String::new())
        };
        row([NO_DEFECT; 3], &nominal, &verdict);
        for (site, case) in step.sweep.iter().flat_map(|sweep| sweep.cases()) {
            row(
                [site.defect.name(), &site.site, &case.stage],
                &case.readings,
                &case.verdict,
            );
        }
    }
    Some(rows.into_file("measures.csv"))
}

fn operating_points(results: &Results) -> Option<ResultFile> {
    results
        .steps
        .iter()
        .find_map(|step| step.run.operating_point())?;
    let heading = step_column(&results.steps[0]).map(|column| column.0);
    let mut rows = Rows::with_header(heading.into_iter().chain(["name", "value"]));
    for step in &results.steps {
        let label = step_column(step);
        for (name, value) in step
            .run
            .operating_point()
            .into_iter()
            .flat_map(Dataset::signals)
        {
            if let Some((_, label)) = &label {
                rows.text(label);
            }
            rows.text(&name).significant(value.at(0).re, DIGITS).end();
        }
    }
    Some(rows.into_file("op.csv"))
}

/// For each sweep and transient: any stepped values, the axis, and every signal that is shown.
pub fn waveform_tables(results: &Results) -> Vec<ResultFile> {
    let sweeps = Series::all(results)
        .into_iter()
        .filter(|series| series.outcomes[0].1.kind != Kind::Op);
    let table = |series: Series| {
        let (step, outcome) = series.outcomes[0];
        let headings: Vec<_> = columns(step, outcome)
            .into_iter()
            .map(|column| column.heading)
            .collect();
        let mut rows = Rows::with_header(&headings);
        for (step, outcome) in series.outcomes {
            let own = columns(step, outcome);
            let own: HashMap<_, _> = own.iter().map(|column| (&column.heading, column)).collect();
            let columns: Vec<_> = headings.iter().map(|heading| own.get(heading)).collect();
            let length = outcome
                .dataset
                .as_ref()
                .map_or(0, |dataset| dataset.length());
            let parts = (0..length.div_ceil(ROWS_AT_ONCE))
                .into_par_iter()
                .map(|part| {
                    let mut rows = Rows::default();
                    for row in part * ROWS_AT_ONCE..length.min((part + 1) * ROWS_AT_ONCE) {
                        for column in &columns {
                            match column {
                                Some(column) => {
                                    rows.significant(column.values.at(row).re, column.digits)
                                }
                                None => rows.empty(),
                            };
                        }
                        rows.end();
                    }
                    rows
                });
            parts
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|part| rows.append(&part));
        }
        rows.into_file(format!("{}.csv", series.stem))
    };
    sweeps.map(table).collect()
}

struct Column {
    heading: String,
    values: Vector,
    digits: usize,
}

fn columns(step: &Step, outcome: &Outcome) -> Vec<Column> {
    let Ok(dataset) = &outcome.dataset else {
        return Vec::new();
    };
    let (mut columns, mut headings) = (Vec::new(), HashSet::new());
    let mut add = |heading: &str, values: Vector, digits| {
        if headings.insert(heading.to_owned()) {
            let heading = heading.to_owned();
            columns.push(Column {
                heading,
                values,
                digits,
            });
        }
    };
    for stepped in &step.stepped {
        add(
            &stepped.name,
            Vector::scalar(stepped.value, stepped.unit),
            AXIS_DIGITS,
        );
    }
    if let (Some(outer), Some(values)) = (&dataset.outer, dataset.outer_values()) {
        add(&outer.name, values, AXIS_DIGITS);
    }
    add(&dataset.axis.name, dataset.axis.values.clone(), AXIS_DIGITS);
    let waveforms = outcome.views.iter().flat_map(|view| &view.waveforms);
    for waveform in waveforms.filter(|waveform| waveform.is_along(dataset)) {
        let (label, values) = (&waveform.label, &waveform.values);
        if values.is_complex() {
            add(&format!("real({label})"), values.clone(), DIGITS);
            add(
                &format!("imag({label})"),
                values.map(values.unit, |value| value.im),
                DIGITS,
            );
        } else {
            add(label, values.clone(), DIGITS);
        }
    }
    columns
}
