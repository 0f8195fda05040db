//! The tree of sources: imports point one way, and every file is compiled.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::repository;

/// A module may use those before it. So may its unit tests, and no others.
const LAYERS: &[&str] = &[
    "diagnostic",
    "limits",
    "threads",
    "numeric",
    "spice",
    "devices",
    "circuit",
    "switch",
    "solver",
    "defects",
    "study",
    "store",
    "library",
    "logic",
    "quality",
    "report",
    "findings",
    "api",
    "internals",
    "cli",
];

const ROOTS: [&str; 2] = ["lib", "main"];

/// Every Rust file under a folder.
fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| match path.is_dir() {
        true => sources(&path),
        false => vec![path],
    });
    found
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .collect()
}

/// The names from the crate's root down to a file's module.
fn module_path<'a>(file: &'a Path, root: &Path) -> Vec<&'a str> {
    let parts = file.strip_prefix(root).unwrap().iter();
    parts
        .map(|part| part.to_str().unwrap().trim_end_matches(".rs"))
        .filter(|&name| name != "mod")
        .collect()
}

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|&name| name == module)
}

/// Whether a line of the module at `path` names a later layer, or something whose layer cannot be told.
fn points_the_wrong_way(line: &str, path: &[&str]) -> bool {
    let own = layer(path[0]).unwrap_or_else(|| panic!("`{}` has no place in LAYERS", path[0]));
    let code = line.split("//").next().unwrap();
    let layers_after = |prefix: &str| {
        let words = code.split(prefix).skip(1).map(|rest| {
            let mut words = rest.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            layer(words.next().unwrap())
        });
        Vec::from_iter(words)
    };
    let climbs_to_the_root = "super::".repeat(path.len());
    (layers_after("crate::").iter()).any(|used| used.is_none_or(|used| used > own))
        || (layers_after(&climbs_to_the_root).iter()).any(|&used| used > Some(own))
}

#[test]
fn a_wrong_import_is_noticed_however_it_is_written() {
    for (line, is_wrong) in [
        ("use crate::numeric::Real;", false),
        ("use crate::devices::Model; // not crate::circuit", false),
        ("use super::Model;", false),
        ("use crate::circuit::Design;", true),
        ("f(crate::spice::number, crate::cli::main)", true),
        ("use crate::{cli, spice};", true),
        ("use super::super::solver::Batch;", true),
    ] {
        assert_eq!(
            points_the_wrong_way(line, &["devices", "diode"]),
            is_wrong,
            "{line}"
        );
    }
}

#[test]
fn a_module_uses_only_those_before_it() {
    let (root, mut wrong) = (PathBuf::from(repository("src")), Vec::new());
    for file in sources(&root) {
        let (path, text) = (
            module_path(&file, &root),
            fs::read_to_string(&file).unwrap(),
        );
        if !ROOTS.contains(&path[0]) {
            let lines = text
                .lines()
                .filter(|line| points_the_wrong_way(line, &path));
            wrong.extend(lines.map(|line| format!("{}: {line}", file.display())));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

// The compiler warns of dead code, but never sees a file that no `mod` names.
#[test]
fn every_file_is_declared_by_its_parent() {
    for (folder, top) in [("src", "lib.rs"), ("tests/it", "main.rs")] {
        let root = PathBuf::from(repository(folder));
        for file in sources(&root) {
            let mut path = module_path(&file, &root);
            let name = path.pop().unwrap();
            let parent = match path[..] {
                [] if ROOTS.contains(&name) => continue,
                [] => root.join(top),
                _ => root.join(path.join("/")).join("mod.rs"),
            };
            let declarations = fs::read_to_string(parent).unwrap();
            let is_declared = declarations.contains(&format!("mod {name};"));
            assert!(is_declared, "{} is never compiled", file.display());
        }
    }
}
