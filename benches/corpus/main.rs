//! Compares pinhole with ngspice on public decks, and prints the table of docs/agreement.md.
//!
//! `PINHOLE_SHARED=FOLDER cargo bench --bench corpus [-- NAME...]`. With names, it runs only the
//! decks whose paths hold one, and lists each node that is beyond the limit.

mod agreement;

use std::path::Path;
use std::process::ExitCode;

use agreement::{Agreement, DECKS, Deck, HEADINGS, Verdict};

fn main() -> ExitCode {
    let Some(shared) = std::env::var_os("PINHOLE_SHARED") else {
        eprintln!("skipped: PINHOLE_SHARED must name the folder that holds corpus/decks");
        return ExitCode::SUCCESS;
    };
    let arguments = std::env::args().skip(1);
    let names: Vec<_> = arguments.filter(|word| !word.starts_with('-')).collect();
    let is_named = |deck: &&Deck| names.iter().any(|name| deck.path.contains(name));
    let mut decks: Vec<_> = (DECKS.iter())
        .filter(|deck| names.is_empty() || is_named(deck))
        .collect();
    if decks.is_empty() {
        eprintln!("no deck's path holds any of {names:?}");
        return ExitCode::FAILURE;
    }
    decks.sort_by_key(|deck| deck.is_large);

    println!("{HEADINGS}");
    let (mut notes, mut failures) = (Vec::new(), 0);
    for deck in &decks {
        let name = deck.name();
        let agreement = match Agreement::of(deck, Path::new(&shared)) {
            Ok(agreement) => agreement,
            Err(cause) => {
                println!("| {name} | | | | | | | | not compared |");
                notes.push(format!("{name}: {cause}"));
                failures += 1;
                continue;
            }
        };
        println!("{agreement}");
        match (agreement.verdict(), deck.exception) {
            (Verdict::Differs, _) => failures += 1,
            (Verdict::Exception, Some(known)) => notes.push(format!("{name}: {}", known.cause)),
            _ => {}
        }
        for error in agreement.outliers().filter(|_| !names.is_empty()) {
            let [level, crossing] = [error.level, error.crossing].map(|share| 100.0 * share);
            let node = &error.node;
            notes.push(format!(
                "{name}: v({node}): level {level:.2}%, crossing {crossing:.2}%"
            ));
        }
    }
    println!("\n{} decks, {failures} failed", decks.len());
    for note in notes {
        println!("- {note}");
    }
    ExitCode::from(u8::from(failures > 0))
}
