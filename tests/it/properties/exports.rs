//! An exported case, run as a plain deck, gives the answer in its row of `cases.csv`.

use super::cells::{BSIM4, LEVEL_1, Process, bench};
use super::{Solved, Tolerance, assert_for_seeds};
use crate::support::Row;

const CASES_OF_EACH_BENCH: usize = 5;

// A bench takes longer steps than a plain deck, and reads BSIM from tables. These are the bounds
// within which it is held to ngspice.
const DELAY_PS: Tolerance = Tolerance::new(0.01, 0.5);
const VOLTS: Tolerance = Tolerance::new(0.0, 0.01);

fn difference(bench: &Solved, case: &Row, supply: f64) -> Option<String> {
    let flags =
        ["defect", "site", "stage", "from", "to"].map(|name| format!("--{name}={}", &case[name]));
    let mut export = vec!["export", "deck.sp"];
    export.extend(flags.iter().map(String::as_str));
    let deck = bench.folder.pinhole(&export).exits(0).stdout;
    let measures = &Solved::new(&deck, &[]).ran.json()["measures"];
    let [delay, last, lowest, highest] =
        ["delay", "final_v", "lowest_v", "highest_v"].map(|name| measures[name].as_f64());

    let half = Some(supply / 2.0);
    let has_crossed = lowest < half && highest > half;
    let has_its_outcome = match &case["outcome"] {
        "switched" => DELAY_PS.admits(case.number("delay_ps"), delay.map(|delay| delay * 1e12)),
        "held" => !has_crossed,
        "glitch" => has_crossed,
        "stuck-0" => last < half,
        "stuck-1" => last > half,
        other => panic!("a static cell is never {other}"),
    };
    let agrees = has_its_outcome && VOLTS.admits(case.number("final_v"), last);
    (!agrees).then(|| format!("{case:?}\nbecomes {measures} in\n{deck}"))
}

fn any_difference(process: &Process, random: &mut fastrand::Rng) -> Option<String> {
    let bench = Solved::new(&bench(process, random).as_written().text, &[]);
    let mut cases = bench.cases();
    random.shuffle(&mut cases);
    cases[..CASES_OF_EACH_BENCH]
        .iter()
        .find_map(|case| difference(&bench, case, process.supply))
}

#[test]
fn of_level_1_cells() {
    assert_for_seeds(6, |random| any_difference(&LEVEL_1, random));
}

#[test]
fn of_bsim4_cells() {
    assert_for_seeds(1, |random| any_difference(&BSIM4, random));
}
