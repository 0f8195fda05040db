//! The targets reach their readers, and no input that once broke one does so again.

use std::fs;
use std::path::{Path, PathBuf};

use super::scratch::Scratch;
use super::*;

type Target = fn(&[u8]) -> bool;

/// Each file in a folder's subfolders, with the target that the subfolder is named for.
fn inputs(folder: &str) -> Vec<(Target, PathBuf)> {
    let list = |folder: &Path| {
        let entries = fs::read_dir(folder).unwrap();
        entries.map(|entry| entry.unwrap().path())
    };
    let mut inputs = Vec::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    for folder in list(&folder).filter(|path| path.is_dir()) {
        let target: Target = match folder.file_name().unwrap().to_str().unwrap() {
            "spice" => spice,
            "expressions" => expressions,
            "bench" => bench,
            "verilog" => verilog,
            "liberty" => liberty,
            "patterns" => patterns,
            "tables" => tables,
            other => panic!("there is no target `{other}`"),
        };
        inputs.extend(list(&folder).map(|path| (target, path)));
    }
    assert!(!inputs.is_empty());
    inputs
}

#[test]
fn every_seed_is_accepted() {
    let is_refused = |(target, path): &(Target, PathBuf)| !target(&fs::read(path).unwrap());
    let seeds = inputs("tests/data/seeds").into_iter();
    let refused: Vec<_> = seeds.filter(is_refused).map(|(_, path)| path).collect();
    assert!(refused.is_empty(), "{refused:?}");
}

#[test]
fn no_input_that_was_found_panics() {
    let panics = |(target, path): &(Target, PathBuf)| {
        std::panic::catch_unwind(|| target(&fs::read(path).unwrap())).is_err()
    };
    let found = inputs("tests/fuzz").into_iter();
    let panicking: Vec<_> = found.filter(panics).map(|(_, path)| path).collect();
    assert!(panicking.is_empty(), "{panicking:?}");
}

#[test]
fn an_input_that_could_include_from_another_folder_is_not_read() {
    for input in [
        "t\n.include ../a",
        "t\n.INC /a",
        "t\n.lib\n+ $KIT tt",
        "t\n.include b\x0cb\n.include ..\\a",
        "`define A \"/a\"\x0cb\n`include `A",
    ] {
        let wide: Vec<_> = input.encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert!(
            Scratch::confined("a", input.as_bytes()).is_none(),
            "{input}"
        );
        assert!(input.contains('\x0c') || Scratch::confined("a", &wide).is_none());
    }
    assert!(Scratch::confined("a", b"t\nr1 a 0 {1/2}").is_some());
}
