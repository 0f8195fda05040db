//! What `pinhole check` found, for a reader and as JSON.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::grid::{Column, Grid, counted};
use crate::numeric::engineering;
use crate::store::{Comparison, Difference, Dimension, Tolerance, Update};

/// A share of a value next to zero says nothing.
const LARGEST_PERCENTAGE: f64 = 1000.0;
const LONGEST_CELL: usize = 60;

pub fn comparison_text(expected: &Path, comparison: &Comparison, tolerance: Tolerance) -> String {
    let Comparison {
        table,
        rows,
        cases,
        all_cases,
        values,
        unchecked,
        differences,
        ..
    } = comparison;
    let verdict = match differences.len() {
        0 if *values == 1 => "the value agrees".to_owned(),
        0 => format!("all {values} values agree"),
        1 => format!("1 of {} differs", counted(*values, "value")),
        count => format!("{count} of {values} values differ"),
    };
    let floors: Vec<_> = floors(comparison, tolerance)
        .map(|(unit, floor)| match unit {
            // In the unit of the tables' delays.
            "s" => format!("{} ps", (floor * 1e18).round() / 1e6),
            _ => engineering(floor, unit),
        })
        .collect();
    let floors = match floors.is_empty() {
        true => String::new(),
        false => format!(", or {} if that is more", floors.join(", ")),
    };
    let unchecked = match unchecked {
        0 => String::new(),
        &count => format!(
            ", leaving out {} that the table marks `*` or leaves empty",
            counted(count, "cell")
        ),
    };
    format!(
        "{}{}: {verdict}\n  compared   {} with {cases} of the {all_cases} in {table}{unchecked}\n  tolerance  {tolerance}{floors}\n",
        difference_table(differences),
        expected.display(),
        counted(*rows, "row"),
    )
}

pub fn comparison_json(comparison: &Comparison, tolerance: Tolerance) -> Value {
    let difference = |difference: &Difference| {
        let case: Map<_, _> = difference
            .case
            .iter()
            .map(|(key, value)| (key.clone(), json!(value)))
            .collect();
        let text = |text: &str| json!(Some(text).filter(|text| !text.is_empty()));
        let (expected, actual) = match difference.numbers {
            Some((expected, actual, _)) => (json!(expected), json!(actual)),
            None => (text(&difference.expected), text(&difference.actual)),
        };
        json!({
            "line": difference.line,
            "case": case,
            "column": difference.column,
            "expected": expected,
            "actual": actual,
            "deviation": difference.numbers.map(|(expected, actual, _)| relative(expected, actual)),
        })
    };
    let floors: Map<_, _> = floors(comparison, tolerance)
        .map(|(unit, floor)| (unit.to_owned(), json!(floor)))
        .collect();
    json!({
        "agrees": comparison.differences.is_empty(),
        "table": comparison.table,
        "rows": comparison.rows,
        "cases": comparison.cases,
        "values": comparison.values,
    "unchecked": comparison.unchecked,
        "tolerance": tolerance.share(),
        "floors": floors,
        "differences": comparison.differences.iter().map(difference).collect::<Value>(),
    })
}

pub fn update_text(
    expected: &Path,
    Update {
        table,
        rows,
        changed,
        ..
    }: &Update,
) -> String {
    let (path, rows) = (expected.display(), counted(*rows, "row"));
    match changed {
        None => format!("{path}: wrote {rows} from {table}"),
        Some(0) => format!("{path}: up to date with {table}, in {rows}"),
        Some(changed) => format!(
            "{path}: replaced {} in {rows} with pinhole's own, from {table}",
            counted(*changed, "value")
        ),
    }
}

pub fn update_json(update: &Update) -> Value {
    json!({ "table": update.table, "rows": update.rows, "changed": update.changed })
}

/// The floors that were in force, each with the symbol of its unit.
fn floors(
    comparison: &Comparison,
    tolerance: Tolerance,
) -> impl Iterator<Item = (&'static str, f64)> {
    let floors = comparison
        .dimensions
        .iter()
        .map(move |&dimension| (dimension.symbol(), tolerance.floor(dimension)));
    floors.filter(|&(_, floor)| floor > 0.0)
}

fn relative(expected: f64, actual: f64) -> f64 {
    (actual - expected) / expected.abs()
}

fn deviation((expected, actual, dimension): (f64, f64, Dimension)) -> String {
    let sign = if actual > expected { "+" } else { "" };
    let absolute = format!(
        "{sign}{}",
        engineering(actual - expected, dimension.symbol())
    );
    match 100.0 * relative(expected, actual) {
        percentage if percentage.abs() < 1.0 => format!("{percentage:+.3}% ({absolute})"),
        percentage if percentage.abs() < LARGEST_PERCENTAGE => {
            format!("{percentage:+.1}% ({absolute})")
        }
        _ => absolute,
    }
}

/// A row for each difference, and a blank line after the last.
fn difference_table(differences: &[Difference]) -> String {
    let Some(first) = differences.first() else {
        return String::new();
    };
    let column = |heading: &str, cell: &dyn Fn(&Difference) -> &str| {
        let shown = |difference| match cell(difference) {
            "" => "-".to_owned(),
            text => text
                .replace(char::is_control, " ")
                .chars()
                .take(LONGEST_CELL)
                .collect(),
        };
        Column::left(heading, differences.iter().map(shown))
    };
    let mut leading = vec![Column::right(
        "line",
        differences
            .iter()
            .map(|difference| difference.line.to_string()),
    )];
    for (index, (key, _)) in first.case.iter().enumerate() {
        leading.push(column(key, &|difference| &difference.case[index].1));
    }
    let deviations = differences
        .iter()
        .map(|difference| difference.numbers.map(deviation).unwrap_or_default());
    leading.extend([
        column("column", &|difference| &difference.column),
        column("expected", &|difference| &difference.expected),
        column("actual", &|difference| &difference.actual),
        Column::left("deviation", deviations),
    ]);
    Grid::plain(leading).render(usize::MAX) + "\n"
}
