//! `pinhole init`: the example decks and models, which are built into the binary.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::store::{OutputFolder, write_file};

/// Each file under `decks/` and `models/`, with its contents.
const EXAMPLES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));
const FIRST_DECK: &str = "decks/nand2_obd.sp";

const EXAMPLES_HELP: &str = "\
Examples:
  # Write decks/ and models/ here
  pinhole init
  # Write study/decks/ and study/models/
  pinhole init study

A file that is there already is never changed.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES_HELP)]
pub struct Init {
    /// The folder to write to, which is made if need be [default: the current one]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

impl Init {
    pub fn call(&self, console: &Console) -> Result<Status> {
        let root = self.folder.as_deref().unwrap_or(Path::new(""));
        let (mut missing, mut same, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        for &(name, bytes) in EXAMPLES {
            let path = root.join(name);
            if path.symlink_metadata().is_err() {
                OutputFolder::check(path.parent().unwrap_or(root))?;
                missing.push((name, bytes));
            } else if path.is_file() && fs::read(&path).is_ok_and(|found| found == bytes) {
                same.push(name);
            } else {
                let warning = format!(
                    "`{}` differs from the example, and was left as it is",
                    path.display()
                );
                console
                    .warnings
                    .push(Diagnostic::new(warning).hint("move it away to get the example back"));
                kept.push(name);
            }
        }
        for &(name, bytes) in &missing {
            let path = root.join(name);
            let folder = path.parent().unwrap_or(root);
            fs::create_dir_all(folder)
                .map_err(|cause| Diagnostic::io("make the folder", folder, &cause))?;
            write_file(&path, bytes)?;
        }

        let written: Vec<_> = missing.iter().map(|&(name, _)| name).collect();
        let text = || {
            let [decks, models] =
                ["decks", "models"].map(|name| root.join(name).display().to_string());
            let done = match written.len() {
                0 => format!("The examples are in {decks} and {models} already."),
                count if count == EXAMPLES.len() => {
                    format!("Wrote {count} files to {decks} and {models}.")
                }
                count => format!(
                    "Wrote the {count} of {} files that were missing from {decks} and {models}.",
                    EXAMPLES.len()
                ),
            };
            let deck = shell_word(&root.join(FIRST_DECK).display().to_string());
            format!(
                "{done}\nNext, break each transistor of a NAND2 down and see which inputs show it:\n\n  pinhole run {deck} -o out"
            )
        };
        console.result(
            text,
            || json!({ "written": written, "unchanged": same, "kept": kept }),
        )?;
        Ok(Status::Done)
    }
}

/// A path that can be pasted into a shell.
fn shell_word(path: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "/._-".contains(character);
    if path.chars().all(is_plain) {
        path.to_owned()
    } else {
        format!("'{}'", path.replace('\'', r"'\''"))
    }
}
