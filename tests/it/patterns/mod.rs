//! Patterns in other tools: Icarus Verilog runs the test bench, and KyuPy reads the STIL.

mod netlists;
mod stil;
mod test_bench;

use std::fs;

use crate::support::{Folder, ask, repository};

const BENCH: &str = "counter.bench";
const MAPPED: &str = "mapped.v --library cells.lib";

/// A folder with the files of tests/data/patterns.
fn folder() -> Folder {
    let folder = Folder::new();
    for entry in fs::read_dir(repository("tests/data/patterns")).unwrap() {
        let entry = entry.unwrap();
        folder.write(
            entry.file_name().to_str().unwrap(),
            fs::read(entry.path()).unwrap(),
        );
    }
    folder
}

/// Writes the same patterns to `test.text` and `test.FORMAT`, and gives their number.
#[track_caller]
fn generate(folder: &Folder, options: &str, format: &str) -> u64 {
    ask(folder, &format!("atpg {options} -o test.text"));
    let summary = ask(
        folder,
        &format!("atpg {options} --format {format} -o test.{format}"),
    );
    summary["patterns"].as_u64().unwrap()
}

/// Writes `changed`, which is `original` with one change.
#[track_caller]
fn alter(folder: &Folder, original: &str, changed: &str, [from, to]: [&str; 2]) {
    let text = folder.read(original);
    assert_eq!(text.matches(from).count(), 1, "{from} in {text}");
    folder.write(changed, text.replace(from, to));
}
