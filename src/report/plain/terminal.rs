//! Results in the terminal: each analysis with what was printed and measured, in the order that it happened.

use super::{defects, step_label};
use crate::report::grid::{Column, Grid, Group, counted, paragraph, spread};
use crate::study::plain::{
    Dataset, Entry, Kind, Outcome, Reading, Results, Role, Run, Unit, Vector, Waveform,
};

const DIGITS: usize = 6;
/// A longer table is cut down to about `SHORT_TABLE` rows.
const LONGEST_TABLE: usize = 60;
const SHORT_TABLE: usize = 25;
const MOST_SIGNALS: usize = 60;
const MOST_STEPS_IN_FULL: usize = 4;

pub fn text(results: &Results, width: usize) -> String {
    let mut text = format!("{}\n", results.title.trim());
    let steps: Vec<_> = results.steps.iter().collect();
    let has_step_table = steps.len() > 1 && !results.measure_names().is_empty();
    let shown = spread(&steps, MOST_STEPS_IN_FULL);
    for step in &shown {
        let is_said_by_table =
            |entry: &Entry| matches!(entry, Entry::Analysis(_) | Entry::Measure(_));
        if has_step_table
            && step.sweep.is_none()
            && step.run.transcript.iter().all(is_said_by_table)
        {
            continue;
        }
        if !step.stepped.is_empty() {
            text += &format!("\nWith {}\n", step_label(&step.stepped));
        }
        text += &transcript(&step.run, width);
        if let Some(sweep) = &step.sweep {
            text += &defects::text(&step.run, sweep, width);
        }
    }
    if has_step_table {
        text += &step_table(results, width);
    } else if shown.len() < steps.len() {
        text += &format!(
            "\n{} of {} steps are shown; `--json` and `-o` give all.\n",
            shown.len(),
            steps.len()
        );
    }
    // A deck's own text must not steer the terminal.
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

fn transcript(run: &Run, width: usize) -> String {
    let says_more = |entry: &Entry| !matches!(entry, Entry::Analysis(_));
    let is_scripted = run
        .transcript
        .iter()
        .any(|entry| matches!(entry, Entry::Echo(_)));
    let measures = run.measures();
    let name_width = measures
        .iter()
        .map(|(name, _)| name.split('#').next().unwrap_or(name).len())
        .max()
        .unwrap_or(0);
    let (mut text, mut follows_measure) = (String::new(), false);
    for entry in &run.transcript {
        match entry {
            Entry::Analysis(index) => {
                let outcome = &run.analyses[*index];
                text += &format!("\n{}", paragraph("", &heading(outcome), width));
                let is_printed = outcome.views.iter().any(|view| view.role == Role::Print);
                match &outcome.dataset {
                    Ok(point) if outcome.kind == Kind::Op && !is_printed && !is_scripted => {
                        text += &operating_point(point, width)
                    }
                    Ok(_) if outcome.kind != Kind::Op && !run.transcript.iter().any(says_more) => {
                        text += &ranges(outcome, width)
                    }
                    _ => {}
                }
            }
            Entry::Measure(index) => {
                let (name, reading) = run.measure(*index);
                text += if follows_measure { "" } else { "\nMeasures\n" };
                text += &format!("  {name:<name_width$} = {}\n", shown(reading, DIGITS));
            }
            Entry::Echo(echoed) => text += echoed,
            Entry::Table {
                analysis,
                waveforms,
            } => {
                text += &printed(
                    waveforms,
                    analysis.and_then(|index| run.analyses[index].dataset.as_deref().ok()),
                    width,
                );
            }
        }
        follows_measure = matches!(entry, Entry::Measure(_));
    }
    text
}

pub(super) fn shown(reading: &Reading, digits: usize) -> String {
    match reading {
        Reading::Value(value, unit) => unit.show(*value, digits),
        Reading::Failed(_) => "failed".to_owned(),
        Reading::Unsolved => "unsolved".to_owned(),
    }
}

fn heading(outcome: &Outcome) -> String {
    let mut heading = match &outcome.dataset {
        Err(reason) => reason.clone(),
        Ok(_) if outcome.kind == Kind::Op => outcome.kind.title().to_owned(),
        Ok(dataset) => {
            let axis = &dataset.axis;
            let [first, last] = [0, dataset.length()]
                .map(|sample| axis.values.unit.show(axis.values.at(sample).re, 4));
            let swept = if outcome.kind == Kind::Dc {
                format!(" of {}", axis.name)
            } else {
                String::new()
            };
            let outer = dataset.outer.as_ref().map(|outer| {
                format!(
                    ", at {} of {}",
                    counted(dataset.passes(), "value"),
                    outer.name
                )
            });
            let points = counted(dataset.length(), "point");
            format!(
                "{}{swept} from {first} to {last}{}: {points}",
                outcome.kind.title(),
                outer.unwrap_or_default()
            )
        }
    };
    heading
        .get_mut(..1)
        .into_iter()
        .for_each(str::make_ascii_uppercase);
    heading
}

/// In as many columns as fit.
fn operating_point(point: &Dataset, width: usize) -> String {
    let mut signals: Vec<_> = point.signals().collect();
    let omitted = signals.len().saturating_sub(MOST_SIGNALS);
    if omitted > 0 {
        signals.sort_by_key(|(name, values)| (name.contains('.'), values.unit != Unit::Ampere));
        signals.truncate(MOST_SIGNALS);
    }
    let name_width = signals
        .iter()
        .map(|(name, _)| name.chars().count())
        .max()
        .unwrap_or(0);
    let cells: Vec<_> = signals
        .iter()
        .map(|(name, value)| format!("  {name:<name_width$} = {:<14}", sample(value, 0)))
        .collect();
    let columns = if cells.len() > 12 {
        (width / (name_width + 19)).max(1)
    } else {
        1
    };
    let rows = cells.len().div_ceil(columns);
    let line = |row| {
        cells
            .iter()
            .skip(row)
            .step_by(rows)
            .map(String::as_str)
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    let mut text: String = (0..rows).map(line).collect();
    if omitted > 0 {
        text += &format!("  and {omitted} more, which `--json` and `-o` give\n");
    }
    text
}

fn sample(values: &Vector, index: usize) -> String {
    let (value, show) = (values.at(index), |value| values.unit.show(value, DIGITS));
    if values.is_complex() {
        format!("{} ∠ {:.2}°", show(value.norm()), value.arg().to_degrees())
    } else {
        show(value.re)
    }
}

/// What is said of an analysis that prints and measures nothing.
fn ranges(outcome: &Outcome, width: usize) -> String {
    let mut waveforms: Vec<&Waveform> = Vec::new();
    for waveform in outcome.views.iter().flat_map(|view| &view.waveforms) {
        if waveforms.len() < SHORT_TABLE
            && waveforms.iter().all(|other| other.label != waveform.label)
        {
            waveforms.push(waveform);
        }
    }
    let column = |heading, pick: fn(f64, f64) -> f64| {
        let cell = |waveform: &&Waveform| {
            let values = &waveform.values;
            let sizes = if values.is_complex() {
                &values.magnitude()
            } else {
                values
            };
            values
                .unit
                .show(sizes.reals().iter().copied().fold(f64::NAN, pick), 4)
        };
        ungrouped(Column::right(heading, waveforms.iter().map(cell)))
    };
    let grid = Grid {
        leading: vec![Column::left(
            "signal",
            waveforms.iter().map(|waveform| waveform.label.clone()),
        )],
        groups: vec![
            column("lowest", f64::min),
            column("highest", f64::max),
            column("last", |_, last| last),
        ],
    };
    grid.render(width)
}

pub(super) fn ungrouped(column: Column) -> Group {
    Group {
        title: String::new(),
        columns: vec![column],
    }
}

/// Single values line by line, and the others in a table for each length.
fn printed(waveforms: &[Waveform], dataset: Option<&Dataset>, width: usize) -> String {
    let (single, mut others): (Vec<_>, Vec<_>) = waveforms
        .iter()
        .partition(|waveform| waveform.values.length() == 1);
    let mut text: String = single
        .iter()
        .map(|waveform| format!("  {} = {}\n", waveform.label, sample(&waveform.values, 0)))
        .collect();
    while let Some(&first) = others.first() {
        let same;
        (same, others) = others
            .into_iter()
            .partition(|other| other.values.length() == first.values.length());
        text += &table(
            &same,
            dataset.filter(|dataset| first.is_along(dataset)),
            width,
        );
    }
    text
}

/// A transient is shown at multiples of its print step, and anything else at its own points.
fn table(waveforms: &[&Waveform], dataset: Option<&Dataset>, width: usize) -> String {
    let (axis, length) = (&waveforms[0].axis, waveforms[0].values.length());
    let rows: Vec<_> = (0..length)
        .step_by(stride(length as f64) as usize)
        .collect();
    let times = dataset.and_then(|dataset| {
        let step = dataset.print_step?;
        let steps = (axis.values.at(length).re - axis.values.at(0).re) / step;
        Some((dataset, dataset.even_times(step * stride(steps + 1.0))))
    });
    let cells = |values: &Vector| {
        let shown = match &times {
            Some((dataset, times)) => dataset.resample(values, times),
            None => values.select(rows.iter().copied()),
        };
        (0..shown.length()).map(move |row| sample(&shown, row))
    };
    let outer = dataset.and_then(|dataset| {
        Some(Column::right(
            &dataset.outer.as_ref()?.name,
            cells(&dataset.outer_values()?),
        ))
    });
    let column =
        |waveform: &&Waveform| ungrouped(Column::right(&waveform.label, cells(&waveform.values)));
    let signals = waveforms
        .iter()
        .filter(|waveform| waveform.label != axis.name);
    let grid = Grid {
        leading: outer
            .into_iter()
            .chain([Column::right(&axis.name, cells(&axis.values))])
            .collect(),
        groups: signals.take(MOST_SIGNALS).map(column).collect(),
    };
    let mut text = format!("\n{}", grid.render(width));
    if length > LONGEST_TABLE && dataset.is_some() {
        text += &format!("  `-o DIR` writes all {length} points as CSV.\n");
    } else if length > LONGEST_TABLE {
        text += &format!("  These are {} of {length} points.\n", rows.len());
    }
    text
}

/// Every how many of so many rows one is shown: 1, 2, 5, 10, 20 and so on.
fn stride(rows: f64) -> f64 {
    if rows <= LONGEST_TABLE as f64 {
        return 1.0;
    }
    let least = (rows - 1.0) / SHORT_TABLE as f64;
    let decade = 10_f64.powf(least.log10().floor());
    let strides = [1.0, 2.0, 5.0].map(|digit| digit * decade);
    strides
        .into_iter()
        .find(|&stride| stride >= least * (1.0 - 1e-9))
        .unwrap_or(10.0 * decade)
}

fn step_table(results: &Results, width: usize) -> String {
    let all: Vec<_> = results.steps.iter().collect();
    let steps = spread(&all, LONGEST_TABLE);
    let readings: Vec<_> = steps.iter().map(|step| step.run.measures()).collect();
    let stepped = steps[0].stepped.iter().enumerate().map(|(index, stepped)| {
        Column::right(
            &stepped.name,
            steps
                .iter()
                .map(|step| stepped.unit.show(step.stepped[index].value, DIGITS)),
        )
    });
    let measure = |name: &String| {
        let cell = |readings: &Vec<(String, Reading)>| {
            let found = readings.iter().find(|(own, _)| own == name);
            found.map_or(String::new(), |(_, reading)| shown(reading, DIGITS))
        };
        ungrouped(Column::right(name, readings.iter().map(cell)))
    };
    let grid = Grid {
        leading: stepped.collect(),
        groups: results.measure_names().iter().map(measure).collect(),
    };
    let share = if steps.len() < all.len() {
        format!("{} of ", steps.len())
    } else {
        String::new()
    };
    format!(
        "\nMeasures at {share}{} steps\n{}",
        all.len(),
        grid.render(width)
    )
}
