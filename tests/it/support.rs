//! Runs `pinhole` and ngspice on files in a temporary folder, and reads what they write.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Index;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// A file of this repository, such as `decks/nand2_obd.sp`.
pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A file under `PINHOLE_SHARED`.
pub fn shared(path: &str) -> String {
    let folder = std::env::var("PINHOLE_SHARED").expect("PINHOLE_SHARED is set");
    format!("{folder}/{path}")
}

/// An empty working folder, removed when it is dropped.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `deck.sp`.
    pub fn with_deck(deck: &str) -> Self {
        let folder = Self::new();
        folder.write("deck.sp", deck);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    #[track_caller]
    pub fn csv(&self, name: &str) -> Vec<Row> {
        read_csv(self.path(name))
    }

    /// The names in a subfolder (`.` for the folder itself), sorted.
    #[track_caller]
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).expect(name);
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The `pinhole` command, to be run in this folder.
    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pinhole"));
        command.current_dir(self.0.path());
        command
    }

    pub fn pinhole(&self, arguments: &[&str]) -> Ran {
        Ran::of(self.command().args(arguments))
    }

    /// Runs ngspice in batch mode on a deck in this folder.
    pub fn ngspice(&self, deck: &str) -> Ran {
        let mut command = Command::new("ngspice");
        command
            .current_dir(self.0.path())
            .env("OMP_THREAD_LIMIT", "1");
        Ran::of(command.args(["-b", deck]))
    }
}

/// `pinhole run --json` on the text of a deck.
pub fn run_deck(deck: &str) -> Ran {
    Folder::with_deck(deck).pinhole(&["run", "deck.sp", "--json"])
}

/// Runs a command line, which is split and unquoted as a shell would.
pub fn run(folder: &Folder, line: &str) -> Ran {
    Ran::of(folder.command().args(shlex::split(line).expect(line)))
}

/// The JSON of a command line that succeeds.
#[track_caller]
pub fn ask(folder: &Folder, line: &str) -> serde_json::Value {
    run(folder, &format!("{line} --json")).exits(0).json()
}

/// A folder with what `pinhole init` writes.
pub fn examples() -> Folder {
    let folder = Folder::new();
    folder.pinhole(&["init"]).exits(0);
    folder
}

/// What a finished program left.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().expect("the program starts");
        Self {
            status: output.status.code().expect("no signal ended it"),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts exit status 2, nothing on standard output, and an error that holds every phrase.
    #[track_caller]
    pub fn refuses(self, phrases: &[&str]) {
        let ran = self.exits(2);
        assert_eq!(ran.stdout, "");
        for phrase in ["error:"].iter().chain(phrases) {
            assert!(
                ran.stderr.contains(phrase),
                "no {phrase:?} in:\n{}",
                ran.stderr
            );
        }
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        match serde_json::from_str(&self.stdout) {
            Ok(value) => value,
            Err(cause) => panic!("{cause} in:\n{}\n{}", self.stdout, self.stderr),
        }
    }

    /// A value that ngspice printed as `name = value`, from `.measure` or `print`.
    pub fn printed(&self, name: &str) -> Option<f64> {
        self.stdout.lines().find_map(|line| {
            let (left, right) = line.split_once('=')?;
            let value = right.split_whitespace().next()?.parse().ok()?;
            left.trim().eq_ignore_ascii_case(name).then_some(value)
        })
    }
}

/// One row of a CSV table, indexed by column name.
#[derive(Clone, Debug, PartialEq)]
pub struct Row(BTreeMap<String, String>);

impl Row {
    #[track_caller]
    pub fn fields<const N: usize>(&self, columns: [&str; N]) -> [String; N] {
        columns.map(|column| self[column].to_owned())
    }

    /// `None` for an empty field.
    #[track_caller]
    pub fn number(&self, column: &str) -> Option<f64> {
        let text = &self[column];
        (!text.is_empty()).then(|| text.parse().expect(text))
    }
}

impl Index<&str> for Row {
    type Output = str;

    #[track_caller]
    fn index(&self, column: &str) -> &str {
        self.0.get(column).expect(column)
    }
}

#[track_caller]
pub fn read_csv(path: impl AsRef<Path>) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_path(path)
        .unwrap();
    reader.deserialize().map(|row| Row(row.unwrap())).collect()
}

/// Every file under a folder, by its path within it.
pub fn tree(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inner = tree(&entry.path()).into_iter();
            files.extend(inner.map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// Every file directly in a folder that has this extension, sorted.
#[track_caller]
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .expect(folder)
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect();
    paths.sort();
    paths
}

/// Runs a deck from another folder, and describes each of its check lines that does not hold.
///
/// `* expect NAME VALUE RELTOL` names a measure, a value of the operating point or one that a control block printed.
/// `* expect-error WORD` wants a refusal that holds the word.
#[track_caller]
pub fn unmet_expectations(deck: &Path) -> Vec<String> {
    let text = String::from_utf8_lossy(&fs::read(deck).unwrap()).to_lowercase();
    let lines: Vec<_> = text
        .lines()
        .filter(|line| line.starts_with("* expect"))
        .collect();
    assert!(!lines.is_empty(), "{} expects nothing", deck.display());
    let ran = Folder::new().pinhole(&["run", deck.to_str().unwrap(), "--json"]);
    let results: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap_or_default();
    let unmet = |line: &&str| {
        let mut found = None;
        let holds = match line.split_whitespace().collect::<Vec<_>>()[1..] {
            // The message itself must hold the word, not the source lines that are quoted under it.
            ["expect-error", word] => {
                let message = ran.stderr.lines().find(|line| line.starts_with("error:"));
                ran.status == 2
                    && message.is_some_and(|message| message.to_lowercase().contains(word))
            }
            ["expect", name, value, tolerance] => {
                let [value, tolerance] =
                    [value, tolerance].map(|text| text.parse::<f64>().expect(line));
                found = ["measures", "op", "printed"]
                    .iter()
                    .find_map(|group| results[group][name].as_f64());
                ran.status == 0
                    && found.is_some_and(|found| (found - value).abs() <= tolerance * value.abs())
            }
            _ => panic!("{}: malformed line `{line}`", deck.display()),
        };
        let (deck, Ran { status, stderr, .. }) = (deck.display(), &ran);
        (!holds).then(|| {
            format!("{deck}: `{line}`, but found {found:?} with exit status {status}\n{stderr}")
        })
    };
    lines.iter().filter_map(unmet).collect()
}

/// Asserts the check lines of every `.sp` deck in a folder, and that it holds `count` of them.
#[track_caller]
pub fn assert_expectations(folder: &str, count: usize) {
    let decks = files_in(folder, "sp");
    assert_eq!(decks.len(), count, "decks in {folder}");
    let unmet: Vec<_> = decks
        .iter()
        .flat_map(|deck| unmet_expectations(deck))
        .collect();
    assert!(unmet.is_empty(), "{}", unmet.join("\n"));
}
