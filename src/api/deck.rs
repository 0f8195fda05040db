//! A deck from a file or from text, and how to run it.

use std::fmt;
use std::path::Path;

use super::{Error, Results, Warning};
use crate::circuit::Design;
use crate::diagnostic::{self, Diagnostic, Warnings};
use crate::findings::{Findings, Wanted, Watcher};
use crate::limits::Limit;
use crate::spice;
use crate::threads::on_own_pool;

/// What messages call a deck that came from no file.
const TEXT_NAME: &str = "<text>";

/// A SPICE deck with all the files that it includes. It can be run any number of times, from any thread.
///
/// The limits on the size of an input are those of the command without `--max`. As without `--exact`, BSIM
/// transistors on a bench or in a long transient of logic are looked up in tables.
#[derive(Clone)]
pub struct Deck {
    design: Design,
    warnings: Vec<Warning>,
}

impl Deck {
    /// Reads a deck's file.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, or its cards are malformed. Most faults of the circuit show only when it is run.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::load(|warnings| Design::load(path, warnings))
    }

    /// Reads the text of a deck, whose first line is its title. Included files are sought from the current folder.
    ///
    /// # Errors
    ///
    /// As for [`Deck::read`].
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::load(|warnings| {
            let cards = spice::Deck::of_text(TEXT_NAME, spice::decode(text.as_bytes()), warnings)?;
            Design::of_deck(cards, warnings)
        })
    }

    fn load(
        read: impl FnOnce(&Warnings) -> diagnostic::Result<Design> + Send,
    ) -> Result<Self, Error> {
        let warnings = Warnings::default();
        let design = on_own_pool(1, || read(&warnings)).map_err(Error)?;
        let warnings = Warning::take_all(&warnings);
        Ok(Self { design, warnings })
    }

    /// Does all that the deck says, with the default [`Options`]. It writes no file.
    ///
    /// # Errors
    ///
    /// If the deck is refused. An analysis or a case that is not solved is no error: see [`Results::unsolved`].
    pub fn run(&self) -> Result<Results, Error> {
        self.run_with(&Options::default())
    }

    /// As [`Deck::run`], with other options.
    ///
    /// # Errors
    ///
    /// As for [`Deck::run`].
    pub fn run_with(&self, options: &Options) -> Result<Results, Error> {
        let warnings = Warnings::default();
        for warning in &self.warnings {
            warning.repeat(&warnings);
        }
        let wanted = Wanted {
            raw: options.all_waveforms,
            folder: true,
            plots: options.plots,
            ..Wanted::default()
        };
        let stores_too_much = |error: &Diagnostic| {
            error.is_over_limit() && error.to_string().contains(Limit::StoredValues.name())
        };
        let advise = |error| match options.all_waveforms && stores_too_much(&error) {
            true => error.hint("keep fewer signals with `Options::all_waveforms(false)`"),
            false => error,
        };
        let run = || Findings::of(&self.design, wanted, &warnings, &Nobody).map_err(advise);
        Ok(Results {
            findings: on_own_pool(options.threads, run).map_err(Error)?,
            options: options.clone(),
            warnings: Warning::take_all(&warnings),
        })
    }
}

impl fmt::Debug for Deck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Deck")
            .field("title", &self.design.title())
            .finish_non_exhaustive()
    }
}

/// How to run a deck. [`Results::write`] has an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) threads: usize,
    all_waveforms: bool,
    pub(super) plots: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threads: 0,
            all_waveforms: true,
            plots: false,
        }
    }
}

impl Options {
    /// How many threads the run starts. The default, 0, is one for each core. Results are the same for any count.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Whether every node voltage and branch current is kept, as it is by default. Without, a large circuit needs
    /// far less memory, and only the signals that the deck names are sure to have a [`Waveform`](crate::Waveform).
    /// With it the numbers are those of `pinhole run --raw`, whose last digits can differ from those without.
    pub fn all_waveforms(self, all_waveforms: bool) -> Self {
        Self {
            all_waveforms,
            ..self
        }
    }

    /// Whether [`Results::write`] draws plots, which by default it does not. The run must know, because plots need
    /// more to be simulated.
    pub fn plots(self, plots: bool) -> Self {
        Self { plots, ..self }
    }
}

struct Nobody;

impl Watcher for Nobody {
    fn before_analyses(&self) {}

    fn before_defects(&self, _: usize) -> impl Fn(usize) + Sync {
        |_| ()
    }
}
