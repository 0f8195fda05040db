//! Lists the examples that `pinhole init` writes, and tells the tests what this machine has, so
//! that those it cannot run show as skipped.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    describe_machine();
    list_examples()
}

/// Writes a slice of each example's name and contents, as Rust.
fn list_examples() -> io::Result<()> {
    let mut names = Vec::new();
    for folder in ["decks", "models"] {
        println!("cargo::rerun-if-changed={folder}");
        find_files(folder, &mut names)?;
    }
    names.sort();
    let entry = |name: &String| {
        format!(
            "({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n"
        )
    };
    let entries: String = names.iter().map(entry).collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("examples.rs"), format!("&[\n{entries}]"))
}

/// Leaves out hidden files and editors' backups.
fn find_files(folder: &str, found: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let path = format!("{folder}/{name}");
        if name.starts_with('.') || name.ends_with('~') {
            continue;
        } else if Path::new(&path).is_dir() {
            find_files(&path, found)?;
        } else {
            found.push(path);
        }
    }
    Ok(())
}

fn describe_machine() {
    println!(
        "cargo::rustc-check-cfg=cfg(shared, ngspice, chromium, iverilog, kyupy, slurm, fuzzing)"
    );
    // A user's release build must not start over because their `PATH` changed.
    if env::var_os("PROFILE").is_some_and(|profile| profile != "release") {
        println!("cargo::rerun-if-env-changed=PINHOLE_SHARED");
        println!("cargo::rerun-if-env-changed=PINHOLE_SLURM");
        println!("cargo::rerun-if-env-changed=PINHOLE_KYUPY");
        println!("cargo::rerun-if-env-changed=PATH");
    }

    if env::var_os("PINHOLE_SHARED").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=shared");
    }
    // An `sbatch` on the `PATH` is not enough: it may lead to a cluster that others share.
    if env::var_os("PINHOLE_SLURM").is_some_and(|value| !value.is_empty()) {
        println!("cargo::rustc-cfg=slurm");
    }
    // It names a Python that has KyuPy.
    if env::var_os("PINHOLE_KYUPY").is_some_and(|python| !python.is_empty()) {
        println!("cargo::rustc-cfg=kyupy");
    }
    let path = env::var_os("PATH").unwrap_or_default();
    for program in ["ngspice", "chromium", "iverilog"] {
        if env::split_paths(&path).any(|folder| folder.join(program).is_file()) {
            println!("cargo::rustc-cfg={program}");
        }
    }
}
