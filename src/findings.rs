//! Run a deck of either kind, with or without `.bench`, and hand out what it gave. The command and the
//! Rust API both come this way.

use std::path::Path;

use serde_json::{Value, json};

use crate::circuit::Design;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::report::{self, plot};
use crate::solver::Spool;
use crate::store::{self, OutputFolder, ResultFile};
use crate::study::bench::{Bench, Study};
use crate::study::plain::{self, Keep};

/// What will be asked for beyond the tables.
#[derive(Clone, Copy, Default)]
pub struct Wanted<'a> {
    pub raw: bool,
    /// Where the signals go that only the raw file needs. Without it they stay in memory.
    pub spool: Option<&'a Spool>,
    /// The output folder, which has a table of each analysis.
    pub folder: bool,
    pub plots: bool,
    /// Noise margins, which otherwise come only with plots or `vtc=`.
    pub margins: bool,
}

/// Whoever waits for a run.
pub trait Watcher {
    /// The deck has been checked, and its analyses start.
    fn before_analyses(&self);

    /// So many defects are about to go on their benches. What it returns hears how many more are done.
    fn before_defects(&self, count: usize) -> impl Fn(usize) + Sync;
}

/// All that a deck gave.
pub enum Findings {
    Plain(plain::Results),
    Benches { title: String, studies: Vec<Study> },
}

impl Findings {
    /// Runs on the current pool of threads, which must be one of [`crate::threads`].
    pub fn of(
        design: &Design,
        wanted: Wanted,
        warnings: &Warnings,
        watcher: &impl Watcher,
    ) -> Result<Self> {
        if !Bench::is_in(design) {
            let keep = Keep {
                all_signals: wanted.raw,
                spool: wanted.spool,
                waveform_tables: wanted.folder,
                defect_waveforms: wanted.plots,
            };
            return plain::run(design, keep, warnings, || watcher.before_analyses())
                .map(Self::Plain);
        }
        let benches = Bench::read_all(design, wanted.plots || wanted.margins, warnings)?;
        let advance = watcher.before_defects(benches.iter().map(Bench::defect_count).sum());
        let run = |bench: Bench| bench.run(&advance, warnings);
        Ok(Self::Benches {
            title: design.title().to_owned(),
            studies: benches.into_iter().map(run).collect(),
        })
    }

    /// The tables of results, which `check` can compare.
    pub fn tables(&self) -> Vec<ResultFile> {
        match self {
            Self::Plain(results) => report::plain::tables(results),
            Self::Benches { studies, .. } => store::bench_tables(studies),
        }
    }

    /// How many cases were not solved.
    pub fn unsolved(&self) -> usize {
        match self {
            Self::Plain(results) => results.unsolved(),
            Self::Benches { studies, .. } => studies.iter().map(Study::unsolved_count).sum(),
        }
    }

    /// Fills the output folder, and returns the names of the files.
    pub fn write(
        &self,
        folder: &OutputFolder,
        draws: bool,
        warnings: &Warnings,
    ) -> Result<Vec<String>> {
        let files = self.files(draws, warnings)?;
        folder.write(&files)?;
        Ok(files.into_iter().map(|file| file.name).collect())
    }

    fn files(&self, draws: bool, warnings: &Warnings) -> Result<Vec<ResultFile>> {
        let mut files = self.tables();
        match self {
            Self::Plain(results) => {
                files.extend(report::plain::waveform_tables(results));
                if draws {
                    files.extend(plot::draw(&report::plain::figures(results, warnings))?);
                }
                files.extend(report::plain::written_files(results, &files));
            }
            Self::Benches { studies, .. } => {
                for study in studies.iter().filter(|_| draws) {
                    files.extend(plot::draw(&report::bench::figures(
                        study,
                        studies.len() > 1,
                    ))?);
                }
            }
        }
        Ok(files)
    }

    /// Returns false, and writes nothing, if no analysis of the deck's own gave a waveform.
    pub fn write_raw(&self, path: &Path, ascii: bool) -> Result<bool> {
        match self {
            Self::Plain(results) if results.has_waveforms() => {
                store::write_file_in_parts(path, |put| {
                    report::plain::raw(results, ascii, put)
                        .map_err(|cause| Diagnostic::io("write", path, &cause))?
                })?;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    pub fn text(&self, width: usize) -> String {
        match self {
            Self::Plain(results) => report::plain::text(results, width),
            Self::Benches { title, studies } => {
                let reports = studies
                    .iter()
                    .map(|study| format!("\n{}", report::bench::text(study, width)));
                report::paragraph("", title, width) + &reports.collect::<String>()
            }
        }
    }

    pub fn json(&self) -> Value {
        match self {
            Self::Plain(results) => report::plain::json(results),
            Self::Benches { title, studies } => json!({
                "title": title,
                "measures": {},
                "op": {},
                "cases": studies.iter().map(Study::case_count).sum::<usize>(),
                "unsolved": self.unsolved(),
                "benches": studies.iter().map(report::bench::json).collect::<Vec<_>>(),
            }),
        }
    }

    /// The first file that a control block asks for.
    pub fn requested_file(&self) -> Option<&str> {
        match self {
            Self::Plain(results) => Some(&results.steps[0].run.files.first()?.0),
            Self::Benches { .. } => None,
        }
    }
}
