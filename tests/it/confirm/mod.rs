//! `pinhole confirm`.

mod causes;
mod replays;

use serde_json::Value;

use crate::support::{Folder, ask, examples, run};

const ADDER: &str = "decks/adder_sum.bench";
const CELLS350: &str =
    "models/cells350.sp --models models/generic350.lib --vdd 3.3 --cell inv --cell nand2";
const ADDER_PATTERNS: &str = "inputs A B C\noutputs S\n001 000 0\n101 001 1\n110 010 1\n";

/// The examples, with the inverter and the NAND of the 350 nm cells characterised as `lib`.
fn with_cells350(options: &str) -> Folder {
    let folder = examples();
    let setup = "--setup models/cells350.setup";
    run(
        &folder,
        &format!("characterize {CELLS350} {setup} -o lib {options}"),
    )
    .exits(0);
    folder
}

fn confirm(folder: &Folder, arguments: &str) -> Value {
    ask(folder, &format!("confirm --library lib {arguments}"))
}

fn replays(report: &Value) -> &[Value] {
    report["replays"].as_array().unwrap()
}

fn text<'a>(replay: &'a Value, key: &str) -> &'a str {
    replay[key].as_str().unwrap()
}

#[test]
fn what_cannot_be_replayed_is_refused() {
    let folder = with_cells350("--defects obd");
    folder.write("adder.pat", ADDER_PATTERNS);
    let attempt = |options: &str| run(&folder, &format!("confirm {ADDER} adder.pat {options}"));
    attempt("--model obd").refuses(&["--library"]);
    attempt("--library lib --model transition").refuses(&["cannot replay `--model transition`"]);
    attempt("--library lib --fault u9").refuses(&["`u9` matches no fault"]);
    attempt("--library lib --capture 500").refuses(&["with its prefix"]);
    attempt("--library lib --export").refuses(&["--output"]);

    let cells = folder.read("models/cells350.sp");
    folder.write("models/cells350.sp", cells.replace("MNB m b", "MNX m b"));
    attempt("--library lib --fault u1.mnb").refuses(&["`nand2` no longer has the defects"]);
}
