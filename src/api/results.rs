//! All that a run gave, and its folder.

use std::fmt;
use std::path::Path;

use super::{Bench, Error, Options, Step, Warning, Waveform};
use crate::diagnostic::{Diagnostic, Warnings};
use crate::findings::Findings;
use crate::store::OutputFolder;
use crate::threads::on_own_pool;

/// What a deck gave: its [benches](Results::benches) if it has a `.bench` card, and else its [steps](Results::steps).
pub struct Results {
    pub(super) findings: Findings,
    pub(super) options: Options,
    pub(super) warnings: Vec<Warning>,
}

/// What [`Results::write`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The names of the files, within the folder.
    pub files: Vec<String>,
    /// Those that arose in drawing the plots.
    pub warnings: Vec<Warning>,
}

impl Results {
    /// [`Step::measure`], for a deck that has no `.step`.
    ///
    /// # Errors
    ///
    /// As there, and if the deck has several steps or a bench.
    pub fn measure(&self, name: &str) -> Result<f64, Error> {
        self.only_step()?.measure(name)
    }

    /// [`Step::operating_point`], for a deck that has no `.step`.
    ///
    /// ```
    /// let deck = pinhole::Deck::parse("A divider\nV1 in 0 4\nR1 in out 3k\nR2 out 0 1k\n.op")?;
    /// let results = deck.run()?;
    /// assert!((results.operating_point("v(out)")? - 1.0).abs() < 1e-6);
    /// assert!((results.operating_point("i(V1)")? + 1e-3).abs() < 1e-9);
    /// # Ok::<(), pinhole::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As there, and if the deck has several steps or a bench.
    pub fn operating_point(&self, signal: &str) -> Result<f64, Error> {
        self.only_step()?.operating_point(signal)
    }

    /// [`Step::waveform`], for a deck that has no `.step`.
    ///
    /// # Errors
    ///
    /// As there, and if the deck has several steps or a bench.
    pub fn waveform(&self, analysis: &str, signal: &str) -> Result<Waveform, Error> {
        self.only_step()?.waveform(analysis, signal)
    }

    fn only_step(&self) -> Result<Step<'_>, Error> {
        let mut steps = self.steps();
        let refusal = match (steps.len(), steps.next()) {
            (1, Some(step)) => return Ok(step),
            (0, _) => {
                Diagnostic::new("a deck with `.bench` has no analyses or measures of its own")
                    .hint("its results are in `Results::benches`")
            }
            (count, _) => Diagnostic::new(format!(
                "the deck has {count} steps, each with its own results"
            ))
            .hint("choose one from `Results::steps`"),
        };
        Err(Error(refusal))
    }

    /// One for each combination of the values of `.step` and `.temp`, with the first card varying fastest. A deck
    /// without such cards has one, and a deck with `.bench` has none.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        let steps = match &self.findings {
            Findings::Plain(results) => results.steps.as_slice(),
            Findings::Benches { .. } => &[],
        };
        steps.iter().map(Step)
    }

    /// One for each `.bench` card, in the deck's order.
    pub fn benches(&self) -> impl ExactSizeIterator<Item = Bench<'_>> {
        let studies = match &self.findings {
            Findings::Plain(_) => &[],
            Findings::Benches { studies, .. } => studies.as_slice(),
        };
        studies.iter().map(Bench)
    }

    /// How many cases were not solved. Without `.bench`, a case is one step with one defect or none, and is unsolved
    /// if any of its analyses is. Above 0, `pinhole run` would exit with status 3; all other results are
    /// complete.
    pub fn unsolved(&self) -> usize {
        self.findings.unsolved()
    }

    /// Those of reading the deck and of this run, each once.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes the folder of `pinhole run -o`, in place of an earlier run's files. It is made if need be.
    ///
    /// ```
    /// use pinhole::{Deck, Options};
    ///
    /// # let scratch = tempfile::tempdir().unwrap();
    /// # let folder = scratch.path().join("out");
    /// let deck = Deck::read("decks/inverter_chain.sp")?;
    /// let written = deck.run_with(&Options::default().plots(true))?.write(&folder)?;
    /// assert!(written.files.contains(&"measures.csv".to_owned()));
    /// assert!(folder.join("tran.svg").is_file());
    /// # Ok::<(), pinhole::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a file cannot be written. No file is then left in part.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Written, Error> {
        let folder = OutputFolder::check(folder.as_ref()).map_err(Error)?;
        let warnings = Warnings::default();
        let write = || self.findings.write(&folder, self.options.plots, &warnings);
        Ok(Written {
            files: on_own_pool(self.options.threads, write).map_err(Error)?,
            warnings: Warning::take_all(&warnings),
        })
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Results")
            .field("steps", &self.steps().len())
            .field("benches", &self.benches().len())
            .field("unsolved", &self.unsolved())
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}
