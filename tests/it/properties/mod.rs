//! What must hold for every circuit, tried on random ones. A failure prints its seed and its deck.
//!
//! `PINHOLE_SEEDS=0..500 cargo test --test it properties` tries more of them.

mod cells;
mod exports;
mod lanes;
mod netlist;
mod networks;
mod spelling;

use std::ops::Range;

use crate::support::{Folder, Ran, Row};

/// The first `count` seeds, unless `PINHOLE_SEEDS` names others.
fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("PINHOLE_SEEDS") else {
        return 0..count;
    };
    let (first, end) = range.split_once("..").expect("a range such as 0..500");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Asserts that no seed gives a complaint, after all have been tried.
#[track_caller]
fn assert_for_seeds(count: u64, complaint: impl Fn(&mut fastrand::Rng) -> Option<String>) {
    let complaints: Vec<_> = seeds(count)
        .filter_map(|seed| {
            let complaint = complaint(&mut fastrand::Rng::with_seed(seed))?;
            Some(format!("seed {seed}: {complaint}"))
        })
        .collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

/// A deck that ran to its end with everything solved, and the folder that holds it and its `out/`.
struct Solved {
    folder: Folder,
    ran: Ran,
}

impl Solved {
    #[track_caller]
    fn new(deck: &str, options: &[&str]) -> Self {
        let folder = Folder::with_deck(deck);
        let run = ["run", "deck.sp", "-o", "out", "--no-plots", "--json"];
        let ran = folder.pinhole(&[&run, options].concat());
        assert_eq!(ran.status, 0, "{}\n{deck}", ran.stderr);
        Self { folder, ran }
    }

    fn cases(&self) -> Vec<Row> {
        self.folder.csv("out/cases.csv")
    }
}

/// Two numbers agree if they are within either bound.
#[derive(Clone, Copy)]
struct Tolerance {
    relative: f64,
    absolute: f64,
}

impl Tolerance {
    const fn new(relative: f64, absolute: f64) -> Self {
        Self { relative, absolute }
    }

    /// A missing number agrees only with another.
    fn admits(self, one: Option<f64>, other: Option<f64>) -> bool {
        let (Some(one), Some(other)) = (one, other) else {
            return one == other;
        };
        approx::relative_eq!(
            one,
            other,
            max_relative = self.relative,
            epsilon = self.absolute
        )
    }
}
