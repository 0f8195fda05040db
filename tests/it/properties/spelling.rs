//! The order of the cards and the names of the nodes change no result.
//!
//! Both change the order of sums and pivots. So a number may move by the tolerance of the iteration that
//! found it, and no further; and nothing that is a word may change.

use std::collections::BTreeMap;

use super::cells::{BSIM4, LEVEL_1, Process, bench};
use super::netlist::Deck;
use super::networks::network;
use super::{Solved, Tolerance, assert_for_seeds};
use crate::support::Row;

/// Newton's method ends far inside SPICE's `reltol` of 1e-3 and `vntol` of 1 µV.
const AT_REST: Tolerance = Tolerance::new(1e-6, 1e-9);
/// The error allowed in one step is 5e-6 of the swing, and a run has hundreds of steps.
const IN_TIME: Tolerance = Tolerance::new(1e-4, 1e-5);

/// One unit of the last digit in `cases.csv`, or a tenth of `reltol`.
const COLUMNS: [(&str, Tolerance); 3] = [
    ("delay_ps", Tolerance::new(1e-4, 0.011)),
    ("final_v", Tolerance::new(1e-4, 1.1e-4)),
    ("iddq_a", Tolerance::new(1e-3, 1e-13)),
];

fn values(deck: &Deck) -> BTreeMap<String, f64> {
    let results = Solved::new(&deck.text, &[]).ran.json();
    let groups = ["op", "measures"].map(|group| results[group].as_object().unwrap());
    let named = groups.into_iter().flatten();
    named
        .map(|(name, value)| (deck.original(name), value.as_f64().unwrap()))
        .collect()
}

#[test]
fn in_an_analog_circuit() {
    assert_for_seeds(20, |random| {
        let netlist = network(random);
        let decks = [netlist.as_written(), netlist.respelled(random)];
        let [written, respelled] = decks.each_ref().map(values);
        assert!(written.keys().eq(respelled.keys()) && written.len() >= 19);
        written.iter().find_map(|(name, &one)| {
            let is_at_rest = name.contains('(') || name.starts_with("swept");
            let tolerance = if is_at_rest { AT_REST } else { IN_TIME };
            let other = respelled[name];
            (!tolerance.admits(Some(one), Some(other))).then(|| {
                let [first, second] = decks.each_ref().map(|deck| &deck.text);
                format!("{name} is {one} and then {other} in\n{first}{second}")
            })
        })
    });
}

fn cases(deck: &Deck) -> BTreeMap<[String; 5], Row> {
    let keyed = |case: Row| {
        let mut key = case.fields(["site", "defect", "stage", "from", "to"]);
        key[0] = deck.original(&key[0]);
        (key, case)
    };
    let cases = Solved::new(&deck.text, &[]).cases();
    cases.into_iter().map(keyed).collect()
}

fn difference_on_a_bench(process: &Process, random: &mut fastrand::Rng) -> Option<String> {
    let netlist = bench(process, random);
    let decks = [netlist.as_written(), netlist.respelled(random)];
    let [written, respelled] = decks.each_ref().map(cases);
    let [first, second] = decks.each_ref().map(|deck| &deck.text);
    assert!(written.keys().eq(respelled.keys()), "{first}{second}");
    let agree = |(one, other): &(&Row, &Row)| {
        let words = ["outcome", "detected_by"];
        let is_close = |(column, tolerance): &(&str, Tolerance)| {
            tolerance.admits(one.number(column), other.number(column))
        };
        one.fields(words) == other.fields(words) && COLUMNS.iter().all(is_close)
    };
    let mut pairs = written.values().zip(respelled.values());
    let (one, other) = pairs.find(|pair| !agree(pair))?;
    Some(format!("{one:?}\nbecomes {other:?} in\n{first}{second}"))
}

#[test]
fn on_a_bench_of_level_1() {
    assert_for_seeds(8, |random| difference_on_a_bench(&LEVEL_1, random));
}

#[test]
fn on_a_bench_of_bsim4() {
    assert_for_seeds(1, |random| difference_on_a_bench(&BSIM4, random));
}
