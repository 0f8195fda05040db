//! Types a reader's commands into a shell, one after another, in a folder that `pinhole init` has filled.
//!
//! A command must succeed, unless it holds a word of [`NOT_RUN`] or its program is not among the
//! [`PROGRAMS`]. If such a command is pinhole's, its arguments must still parse.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::support::{Folder, Ran};

/// Words that show what a command needs, beyond the files of `pinhole init`.
const NOT_RUN: [(&str, &str); 4] = [
    ("sky130", "a foundry's kit, and mostly minutes"),
    ("--slurm", "a cluster"),
    ("top.v", "the reader's own netlist"),
    ("corpus/", "public circuits, which are not ours to ship"),
];

/// How a command starts, and whether this machine can run it. Others, such as `cargo`, `pip` and `man`, never are.
const PROGRAMS: [(&str, bool); 5] = [
    ("pinhole audit ", cfg!(ngspice)),
    ("pinhole ", true),
    ("printf ", true),
    ("ngspice ", cfg!(ngspice)),
    ("iverilog ", cfg!(iverilog)),
];

/// This library takes several times as long as all the other commands together, so only one of its cells is run.
const SHORTENED: (&str, &str) = ("models/cells90.sp", "models/cells90.sp --cell nand2_1");

pub struct Session {
    folder: Folder,
    place: String,
    /// How many commands were run.
    pub count: usize,
    pub failures: Vec<String>,
}

impl Session {
    pub fn new(place: &str) -> Self {
        let folder = Folder::new();
        folder.pinhole(&["init"]).exits(0);
        Self {
            folder,
            place: place.to_owned(),
            count: 0,
            failures: Vec::new(),
        }
    }

    pub fn save(&self, name: &str, text: &str) {
        self.folder.write(name, text);
    }

    pub fn script(&mut self, text: &str) {
        for line in text.replace("\\\n", "").lines() {
            self.enter(line.trim(), &[]);
        }
    }

    /// Each command follows `$ `, and must print the lines under it, in their order. `...` stands for others.
    pub fn transcript(&mut self, text: &str) {
        for example in format!("\n{text}")
            .replace("\\\n", "")
            .split("\n$ ")
            .skip(1)
        {
            let mut lines = example.lines().filter(|line| !["", "..."].contains(line));
            self.enter(lines.next().unwrap(), &lines.collect::<Vec<_>>());
        }
    }

    fn enter(&mut self, line: &str, shown: &[&str]) {
        let program = PROGRAMS.iter().find(|(start, _)| line.starts_with(start));
        let needs_more = NOT_RUN.iter().any(|(word, _)| line.contains(word));
        let failure = if program.is_some_and(|&(_, is_here)| is_here) && !needs_more {
            self.count += 1;
            self.run(line, shown)
        } else {
            line.strip_prefix("pinhole ").and_then(usage_error)
        };
        let described = failure.map(|failure| format!("{}: `{line}`\n{failure}", self.place));
        self.failures.extend(described);
    }

    /// Returns what went wrong. An example may end with a status of its own only if it shows what is printed then.
    fn run(&self, line: &str, shown: &[&str]) -> Option<String> {
        let binaries = Path::new(env!("CARGO_BIN_EXE_pinhole")).parent().unwrap();
        let usual = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths(
            [binaries.to_owned()]
                .into_iter()
                .chain(env::split_paths(&usual)),
        );
        let ran = Ran::of(
            Command::new("sh")
                .args(["-c", &line.replace(SHORTENED.0, SHORTENED.1)])
                .current_dir(self.folder.path("."))
                .env("PATH", path.unwrap())
                .env("OMP_THREAD_LIMIT", "1"),
        );
        let all = ran.stdout + &ran.stderr;
        let mut printed = all.lines();
        match shown.iter().find(|&line| !printed.any(|own| own == *line)) {
            Some(line) => Some(format!("does not print\n{line}\nbut\n{all}")),
            None if ran.status == 0 || !shown.is_empty() => None,
            None => Some(format!("exits with {}\n{all}", ran.status)),
        }
    }
}

/// With no file to read and no program to call, a command that parses gets no further than its first input.
fn usage_error(arguments: &str) -> Option<String> {
    let words = shlex::split(arguments).expect(arguments);
    let words = words
        .iter()
        .take_while(|word| ![">", "|", "&&"].contains(&word.as_str()));
    let folder = Folder::new();
    let ran = Ran::of(folder.command().args(words).env("PATH", ""));
    ran.stderr.contains("try '--help'").then_some(ran.stderr)
}

#[test]
fn a_wrong_example_is_found_whether_or_not_it_is_run() {
    let mut session = Session::new("here");
    session
        .script("pinhole atpg top.v -o top.pat\npinhole quality reject --yield 80% --coverage 99%");
    assert_eq!((session.count, session.failures.len()), (1, 0));
    session.script(
        "pinhole atpg top.v\npinhole atpg top.v -o top.pat --modle obd\npinhole run absent.sp",
    );
    session.transcript("$ pinhole init\nsomething else\n");
    assert_eq!(session.failures.len(), 4, "{:#?}", session.failures);
}
