//! What `.print` and `print` show in the terminal, cut down to a length that can be read.

use super::terminal::{LONGEST_TABLE, MOST_SIGNALS, SHORT_TABLE, sample, ungrouped};
use crate::report::grid::{Column, Grid, spread};
use crate::study::plain::{Dataset, Vector, Waveform};

/// Single values line by line, and the others in a table for each length.
pub fn printed(waveforms: &[Waveform], dataset: Option<&Dataset>, width: usize) -> String {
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
    let rows = rows(length, dataset.map_or(1, Dataset::passes));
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
        let shown = without_rounding(&shown);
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

/// The samples to show. Those of a long nested sweep are a few from each of a few passes.
fn rows(length: usize, passes: usize) -> Vec<usize> {
    if passes == 1 || length <= LONGEST_TABLE {
        return (0..length)
            .step_by(stride(length as f64) as usize)
            .collect();
    }
    let few = |count: usize| spread(&(0..count).collect::<Vec<_>>(), SHORT_TABLE.isqrt());
    let pass = length / passes;
    let samples = |number: usize| {
        few(pass)
            .into_iter()
            .map(move |sample| number * pass + sample)
    };
    few(passes).into_iter().flat_map(samples).collect()
}

/// Shows as 0 what is only the rounding error of the largest value, such as 6 fV beside 3.3 V.
pub fn without_rounding(values: &Vector) -> Vector {
    if values.is_complex() {
        return values.clone();
    }
    let sizes = values.magnitude();
    let largest = sizes
        .reals()
        .iter()
        .copied()
        .filter(|size| size.is_finite())
        .fold(0.0, f64::max);
    values.map(values.unit, |value| {
        if value.re.abs() < 1e-14 * largest {
            0.0
        } else {
            value.re
        }
    })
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
