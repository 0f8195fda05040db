//! The files in `tests/formats/` still open whole. Counts come from the circuits, or from the stored rows.

use std::path::Path;

use crate::support::{Folder, ask, repository, run, tree};

const CHARACTERIZE: &str =
    "characterize cells.sp --models models.lib --vdd 3.3 --setup cells.setup";

fn stored() -> Folder {
    let folder = Folder::new();
    for (name, bytes) in tree(Path::new(&repository("tests/formats/1"))) {
        folder.write(&name, bytes);
    }
    folder.write("densities.csv", include_str!("../../decks/densities.csv"));
    folder
}

#[track_caller]
fn edit(folder: &Folder, name: &str, old: &str, new: &str) {
    let text = folder.read(name);
    assert!(text.contains(old), "{name}");
    folder.write(name, text.replace(old, new));
}

/// To this pinhole the library is then what it is to every later one.
fn make_earlier(folder: &Folder, library: &str) {
    edit(
        folder,
        &format!("{library}/library.json"),
        "\"0.1.0\"",
        "\"0.0.1\"",
    );
}

#[test]
fn every_value_of_an_expected_table_is_compared() {
    let checked = ask(&stored(), "check nand2.sp nand2.expected.csv");
    // Four defects and none, under 12 transitions, with five values each.
    assert_eq!(checked["rows"], 5 * 12);
    assert_eq!(checked["values"], 5 * 12 * 5);
    assert_eq!(checked["unchecked"], 0);
}

#[test]
fn patterns_still_detect_every_fault() {
    let folder = stored();
    make_earlier(&folder, "library");
    // An AND has four collapsed stuck-at faults, and its NAND2 and inverter have six transistors.
    for (arguments, faults) in [
        ("stuck-at.pat --model stuck-at", 4),
        ("obd.pat --model obd --library library", 6),
    ] {
        let graded = ask(&folder, &format!("grade and.bench {arguments}"));
        assert_eq!(graded["patterns"], 3);
        assert_eq!([&graded["faults"], &graded["detected"]], [faults; 2]);
    }
    let curves = ask(&folder, "quality curves --stuck-at grade");
    assert_eq!(curves["stuck_at"]["detected"], 4);
}

#[test]
fn a_run_folder_is_read_and_a_later_run_knows_its_files() {
    let folder = stored();
    let weights = ask(&folder, "quality weights run --densities densities.csv");
    assert_eq!(weights["cells"][0]["faults"], 4);
    folder.write("other.sp", "title\nv1 a 0 1\nr1 a 0 1\n.op\n");
    ask(&folder, "run other.sp -o run");
    assert_eq!(folder.list("run"), [".pinhole.json", "op.csv"]);
}

#[test]
fn a_library_of_an_earlier_release_is_read_by_every_command() {
    let folder = stored();
    make_earlier(&folder, "library");
    let defects = ["inv", "nand2"].map(|cell| {
        folder
            .csv(&format!("library/cells/{cell}/defects.csv"))
            .len()
    });

    // This reads the journal, each cell's record and its tables, and writes the UDFM anew from them.
    let merged = ask(&folder, "merge library -o merged");
    assert_eq!(merged["defects"], defects[0] + defects[1]);
    let tests = |library| {
        folder
            .read(&format!("{library}/library.udfm"))
            .matches("Test")
            .count()
    };
    assert!(tests("library") > 0);
    assert_eq!(tests("merged"), tests("library"));
    let weights = ask(&folder, "quality weights library --densities densities.csv");
    assert_eq!(weights["cells"][1]["faults"], defects[1]);

    // The others simulate from each cell's deck, which names its files by their full paths.
    for cell in ["inv", "nand2"] {
        edit(
            &folder,
            &format!("library/cells/{cell}/bench.sp"),
            "/tmp/kit/",
            "../../../",
        );
    }
    let overlap = ask(&folder, "overlap library --resistance 100k");
    assert_eq!(overlap["breakdown"]["defects"], defects[0] + defects[1]);
    let window = ask(&folder, "window library --cell inv --slack 20p");
    assert!(window["test_interval_hours"].as_f64().unwrap() > 0.0);
    assert_eq!(
        ask(&folder, "leakage and.bench --library library")["transistors"],
        6
    );
    let confirm = "confirm and.bench obd.pat --model obd --library library --sample 1 --json";
    assert_eq!(run(&folder, confirm).json()["claimed"], 6);
}

#[test]
fn only_the_release_that_began_a_library_resumes_it() {
    let (folder, resume) = (stored(), format!("{CHARACTERIZE} -o interrupted"));
    run(&folder, "overlap interrupted").refuses(&["unfinished"]);
    if env!("CARGO_PKG_VERSION") == "0.1.0" {
        assert_eq!(ask(&folder, &resume)["resumed"], 1);
    }

    let folder = stored();
    make_earlier(&folder, "interrupted");
    run(&folder, &resume).refuses(&["results of pinhole 0.0.1", "--force"]);
    // The journal tells which files to remove.
    ask(&folder, &format!("{resume} --force --cell inv"));
    assert_eq!(folder.list("interrupted/cells"), ["inv"]);
}

#[test]
fn a_later_format_is_refused_by_name() {
    let folder = stored();
    for manifest in [
        "library/library.json",
        "run/.pinhole.json",
        "grade/.pinhole.json",
    ] {
        edit(&folder, manifest, "\"format\": 1", "\"format\": 99");
    }
    edit(&folder, "stuck-at.pat", "format 1", "format 99");
    for line in [
        "grade and.bench stuck-at.pat --model stuck-at",
        "atpg and.bench --model obd --library library -o new.pat",
        "merge library -o merged",
        "window library --slack 20p",
        &format!("{CHARACTERIZE} -o library"),
        "run nand2.sp -o run",
        "quality weights run --densities densities.csv",
        "quality curves --stuck-at grade",
    ] {
        run(&folder, line).refuses(&["format 99", "format 1"]);
    }
}
