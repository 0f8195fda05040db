//! `pinhole window` and `pinhole overlap`.

mod overlap;
mod refusals;
mod simulated;
mod tables;

use serde_json::Value;

use crate::support::{Folder, Ran, ask, repository, run};

/// The hours of MBD1 to MBD3 by the published clock, worked out from its equation by another program.
const NMOS_HOURS: [f64; 3] = [6.681, 10.232, 13.782];
const PMOS_HOURS: [f64; 3] = [5.080, 5.312, 5.491];

/// These cards, after the level-1 process and its cells.
fn deck(cards: &str) -> String {
    let [models, cells] = ["models/generic350.lib", "models/cells350.sp"].map(repository);
    format!("wear\n.include \"{models}\"\n.include \"{cells}\"\n{cards}\n")
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

/// The first item of a list with this value.
#[track_caller]
fn find<'a>(list: &'a Value, key: &str, wanted: &str) -> &'a Value {
    let mut items = list.as_array().unwrap().iter();
    items.find(|item| item[key] == wanted).expect(wanted)
}

/// One value of each item of a list.
fn each<'a>(list: &'a Value, key: &str) -> Vec<&'a Value> {
    let items = list.as_array().unwrap().iter();
    items.map(|item| &item[key]).collect()
}

#[track_caller]
fn assert_published_clocks(result: &Value) {
    for (polarity, between) in [("nmos", NMOS_HOURS), ("pmos", PMOS_HOURS)] {
        let stages = &find(&result["clocks"], "polarity", polarity)["stages"];
        let hours: Vec<_> = each(stages, "hours").into_iter().map(number).collect();
        let expected = [&[0.0][..], &between, &[27.0]].concat();
        approx::assert_abs_diff_eq!(hours[..], expected[..], epsilon = 0.01);
    }
}

/// A library of these level-1 cells in `lib`.
fn characterize(folder: &Folder, options: &str) {
    let [models, cells] = ["models/generic350.lib", "models/cells350.sp"].map(repository);
    let mut command = folder.command();
    command.args([
        "characterize",
        &cells,
        "--models",
        &models,
        "--vdd",
        "3.3",
        "-o",
        "lib",
    ]);
    Ran::of(command.args(options.split_whitespace())).exits(0);
}
