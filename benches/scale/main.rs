//! Time and memory at a usual size and at ten times that, on generated inputs and one thread.
//!
//! `cargo bench --bench scale [-- WORD...]` needs GNU time. With words, it runs only the rows that hold one.
//! `PINHOLE_BINARY` names another build to measure. `PINHOLE_KEEP` names a folder in which the inputs stay.

#[path = "../cost/mod.rs"]
mod cost;
mod decks;
mod jobs;
mod netlists;

use std::error::Error;
use std::path::{self, Path};
use std::{env, fs};

use cost::Cost;
use jobs::{JOBS, Job};

const FACTOR: usize = 10;
/// A run is repeated, and the best kept, until it has had this many turns or this much time.
const MOST_TURNS: usize = 3;
const ENOUGH_SECONDS: f64 = 1.0;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let words: Vec<_> = env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let binary = env::var_os("PINHOLE_BINARY").unwrap_or(env!("CARGO_BIN_EXE_pinhole").into());
    let binary = path::absolute(binary)?;
    let temporary = tempfile::tempdir()?;
    let root = env::var_os("PINHOLE_KEEP").map_or(Ok(temporary.path().into()), path::absolute)?;

    println!(
        "| what grows | job | usual size | CPU s | at ten times | ratio | peak MB | at ten times | ratio |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|");
    for (number, job) in JOBS.iter().enumerate() {
        let title = format!("{} | {}", job.grows, job.name);
        if !words.is_empty() && !words.iter().any(|word| title.contains(word)) {
            continue;
        }
        let cost = |size| measure(&binary, job, size, &root.join(format!("{number}-{size}")));
        let (usual, large) = (cost(job.usual)?, cost(FACTOR * job.usual)?);
        println!(
            "| {title} | {} | {:.2} | {:.2} | {:.1} | {:.0} | {:.0} | {:.1} |",
            with_commas(job.usual),
            usual.seconds,
            large.seconds,
            large.seconds / usual.seconds,
            usual.megabytes,
            large.megabytes,
            large.megabytes / usual.megabytes,
        );
    }
    Ok(())
}

fn measure(binary: &Path, job: &Job, size: usize, folder: &Path) -> Outcome<Cost> {
    fs::create_dir_all(folder)?;
    for (name, text) in (job.files)(size) {
        fs::write(folder.join(name), text)?;
    }
    let run = || {
        Cost::of(
            binary,
            job.command.split(' ').chain(["--threads=1"]),
            folder,
        )
    };
    let mut best = run()?;
    for turns in 1..MOST_TURNS {
        if turns as f64 * best.seconds < ENOUGH_SECONDS {
            best.seconds = best.seconds.min(run()?.seconds);
        }
    }
    Ok(best)
}

fn with_commas(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}
