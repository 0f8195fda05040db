//! `pinhole run`: do all that a deck says, show the results, and write them where asked.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Console, Status};
use crate::circuit::Design;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::findings::{Findings, Wanted};
use crate::report;
use crate::solver::Spool;
use crate::store::{self, OutputFolder};

const EXAMPLES: &str = "\
Examples:
  # Break each transistor down, and write tables and plots
  pinhole run decks/nand2_obd.sp -o out
  # Run plain SPICE and show its results
  pinhole run decks/inverter_chain.sp
  # The same, for a script
  pinhole run decks/inverter_chain.sp --json
  # Keep every waveform, for ngspice or another viewer
  pinhole run decks/inverter_chain.sp --raw chain.raw";

/// More names than this are counted, not listed.
const MOST_FILES_LISTED: usize = 24;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// The SPICE deck to run
    deck: PathBuf,

    /// Write tables and plots to this folder, in place of those of an earlier run
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// Write every node voltage and branch current of every analysis, in ngspice's raw format
    #[arg(long, value_name = "FILE")]
    raw: Option<PathBuf>,

    /// Write the raw file as text
    #[arg(long, requires = "raw")]
    ascii: bool,

    /// Write no plots
    #[arg(long)]
    no_plots: bool,
}

impl Run {
    pub fn call(&self, console: &Console) -> Result<Status> {
        let folder = OutputFolder::if_asked(self.output.as_deref())?;
        self.check_raw_file()?;
        let draws = folder.is_some() && !self.no_plots;
        let spool = self.raw.as_deref().and_then(spool_beside);
        let wanted = Wanted {
            raw: self.raw.is_some(),
            spool: spool.as_ref(),
            folder: folder.is_some(),
            plots: draws,
            margins: false,
        };
        let findings = findings(&self.deck, wanted, console)?;

        let width = console.width();
        let (names, text) = rayon::join(
            || write_folder(&findings, folder.as_ref(), draws, &console.warnings),
            || {
                if console.json {
                    String::new()
                } else {
                    findings.text(width)
                }
            },
        );
        let names = names?;
        let raw_path = self.write_raw_file(&findings, &console.warnings)?;

        console.result(
            || text + &self.written(&names, raw_path, width),
            || {
                let mut object = findings.json();
                object["files"] = json!(names);
                object
            },
        )?;
        let status = if findings.unsolved() == 0 {
            Status::Done
        } else {
            Status::Unsolved
        };
        // The process is about to end, and freeing a large study piece by piece takes 2% of its run.
        std::mem::forget(findings);
        Ok(status)
    }

    /// Returns its path, if it was written.
    fn write_raw_file(&self, findings: &Findings, warnings: &Warnings) -> Result<Option<&Path>> {
        let Some(path) = &self.raw else {
            return Ok(None);
        };
        if !findings.write_raw(path, self.ascii)? {
            warnings.push(Diagnostic::new(format!(
                "`{}` is not written: no analysis gave a waveform",
                path.display()
            )));
            return Ok(None);
        }
        Ok(Some(path))
    }

    /// Finds out before the run whether the raw file can be written.
    fn check_raw_file(&self) -> Result<()> {
        let Some(path) = &self.raw else { return Ok(()) };
        store::check_apart(path, &self.deck, "the deck")?;
        // Its folder may be the output folder, which is made later.
        let is_in_output = self
            .output
            .as_deref()
            .is_some_and(|folder| path.parent() == Some(folder) && !folder.exists());
        if is_in_output {
            Ok(())
        } else {
            store::check_writable(path)
        }
    }

    fn written(&self, names: &[String], raw: Option<&Path>, width: usize) -> String {
        let mut text = String::new();
        if let Some(folder) = &self.output {
            let list = match names.len() {
                0 => "nothing, as there is no result".to_owned(),
                count if count > MOST_FILES_LISTED => format!("{count} files"),
                _ => names.join(", "),
            };
            text += &report::paragraph(
                "",
                &format!("Written to {}: {list}", folder.display()),
                width,
            );
        }
        text.extend(raw.map(|path| format!("Raw file: {}\n", path.display())));
        if text.is_empty() {
            text
        } else {
            format!("\n{text}")
        }
    }
}

/// Reads a deck and runs it, with its warnings and progress on the console.
pub fn findings(deck: &Path, wanted: Wanted, console: &Console) -> Result<Findings> {
    let design = Design::load(deck, &console.warnings)?;
    Findings::of(&design, wanted, &console.warnings, console)
}

/// On the disk that is to hold the raw file, whose folder may be yet to be made. A pipe has no such disk.
fn spool_beside(raw: &Path) -> Option<Spool> {
    let raw = std::path::absolute(raw).ok()?;
    let folder = raw.ancestors().skip(1).find(|folder| folder.is_dir())?;
    let is_file = raw.is_file() || !raw.exists();
    is_file.then(|| Spool::new_in(folder).ok())?
}

/// Returns the names of the files.
fn write_folder(
    findings: &Findings,
    folder: Option<&OutputFolder>,
    draws: bool,
    warnings: &Warnings,
) -> Result<Vec<String>> {
    let Some(folder) = folder else {
        if let Some(name) = findings.requested_file() {
            let warning = Diagnostic::new(format!(
                "`{name}` is not written: a deck writes only into the output folder"
            ));
            warnings.push(warning.hint("give one with `-o DIR`"));
        }
        return Ok(Vec::new());
    };
    findings.write(folder, draws, warnings)
}
