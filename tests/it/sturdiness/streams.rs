//! A closed pipe is no failure. A full disk is one, which leaves no part of a file.

use std::fs::File;
use std::process::Command;

use super::{COMMANDS, inputs};
use crate::support::{Folder, Ran, tree};

/// No file can grow past one block.
fn on_a_full_disk(folder: &Folder, line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        "ulimit -f 1; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_pinhole"),
    ]);
    shell.args(line.split(' ')).current_dir(folder.path("."));
    shell
}

#[test]
fn every_command_bears_a_full_disk_and_closed_pipes() {
    let folder = inputs("n", "n", "title");
    let files = || {
        let mut files = tree(&folder.path("out"));
        // Both tell how far a library has come.
        files.retain(|name, _| {
            !name.ends_with(".pinhole-journal") && !name.ends_with("library.json")
        });
        files
    };
    for line in COMMANDS.into_iter().chain(["manual", "completions bash"]) {
        let full = File::options().write(true).open("/dev/full").unwrap();
        Ran::of(on_a_full_disk(&folder, line).stdout(full)).refuses(&["cannot write"]);
        let left = files();

        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command();
        command
            .args(line.split(' '))
            .stderr(closed.try_clone().unwrap());
        let status = Ran::of(command.stdout(closed)).status;
        assert!(
            status == 0 || status == 1 && line.starts_with("confirm"),
            "{line}: {status}"
        );

        let whole = files();
        for (name, bytes) in left {
            assert!(
                whole.get(&name) == Some(&bytes) && !name.contains("partial"),
                "{line} left {name}"
            );
        }
    }
}

#[test]
fn a_full_disk_leaves_the_earlier_results_as_they_were() {
    let folder = inputs("n", "n", "title");
    folder
        .pinhole(&["run", "plain.sp", "-o", "out", "--raw", "out/raw"])
        .exits(0);
    let earlier = tree(&folder.path("out"));
    for line in [
        "run bench.sp -o out",
        "atpg gate.bench --model stuck-at --format verilog -o out/raw",
    ] {
        folder.write("gate.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n");
        Ran::of(&mut on_a_full_disk(&folder, line)).refuses(&["file too large"]);
        assert!(tree(&folder.path("out")) == earlier, "{line}");
    }
}

#[test]
fn an_error_that_cannot_be_shown_still_has_its_status() {
    let folder = Folder::new();
    for line in ["run missing.sp", "--no-such-option"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        Ran::of(folder.command().args(line.split(' ')).stderr(full)).exits(2);
    }
}
