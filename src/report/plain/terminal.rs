//! Results in the terminal: each analysis with what was printed and measured, in the order that it happened.

use super::printed::{printed, without_rounding};
use super::{defects, step_label};
use crate::report::grid::{Column, Grid, Group, counted, paragraph, spread};
use crate::study::plain::{
    Dataset, Entry, Kind, Outcome, Reading, Results, Role, Run, Unit, Vector, Waveform,
};

const DIGITS: usize = 6;
/// A longer table is cut down to about `SHORT_TABLE` rows.
pub(super) const LONGEST_TABLE: usize = 60;
pub(super) const SHORT_TABLE: usize = 25;
pub(super) const MOST_SIGNALS: usize = 60;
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
    let says_more = !run
        .transcript
        .iter()
        .all(|entry| matches!(entry, Entry::Analysis(_)));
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
                    Ok(_) if outcome.kind != Kind::Op && !says_more => {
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

pub(super) fn sample(values: &Vector, index: usize) -> String {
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
                values.magnitude()
            } else {
                without_rounding(values)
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
