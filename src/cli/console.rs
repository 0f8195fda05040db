//! Standard output for results, standard error for warnings and errors. A closed pipe is no failure.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;
use std::{env, fmt};

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

use super::render::render;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::findings::Watcher;

/// The width to lay tables out for when standard output is a file or a pipe.
const PLAIN_WIDTH: usize = 100;

pub struct Console {
    /// Whether `--json` was given.
    pub json: bool,
    /// Shown before the next result or error, and at the end.
    pub warnings: Warnings,
}

impl Console {
    pub fn new(json: bool) -> Self {
        Self {
            json,
            warnings: Warnings::default(),
        }
    }

    /// The columns that a line of results may fill.
    pub fn width(&self) -> usize {
        terminal_size::terminal_size_of(io::stdout())
            .map_or(PLAIN_WIDTH, |(width, _)| width.0.into())
    }

    /// Prints a command's result, in the form that was asked for.
    pub fn result(
        &self,
        text: impl FnOnce() -> String,
        json: impl FnOnce() -> serde_json::Value,
    ) -> Result<()> {
        self.show_warnings();
        let mut printed = if self.json {
            format!("{:#}", json())
        } else {
            // A name may hold characters that a terminal would obey.
            text().replace(
                |c: char| c.is_control() && !matches!(c, '\n' | '\t'),
                "\u{fffd}",
            )
        };
        if !printed.is_empty() && !printed.ends_with('\n') {
            printed.push('\n');
        }
        let mut stdout = io::stdout().lock();
        match stdout
            .write_all(printed.as_bytes())
            .and_then(|()| stdout.flush())
        {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Diagnostic::io(
                "write to",
                Path::new("standard output"),
                &cause,
            )),
            _ => Ok(()),
        }
    }

    /// A bar on standard error, if that is a terminal. It goes when it is dropped.
    pub fn progress(&self, count: usize, things: &str) -> ProgressBar {
        self.show_warnings();
        let style = ProgressStyle::with_template(&format!(
            "{{wide_bar}} {{pos}} of {{len}} {things}, {{eta}} left"
        ));
        ProgressBar::new(count as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear)
    }

    /// As [`Self::progress`], for work whose length is an estimated cost. Its message says what is done.
    pub fn progress_by_cost(&self, cost: u64) -> ProgressBar {
        // The whole run so far foretells the rest better than its last few seconds do.
        let left = |state: &ProgressState, text: &mut dyn fmt::Write| {
            let done = f64::from(state.fraction());
            let seconds = state.elapsed().as_secs_f64() * (1.0 - done) / done;
            if let Ok(left) = Duration::try_from_secs_f64(seconds) {
                let _ = write!(text, ", {} left", HumanDuration(left));
            }
        };
        let style = ProgressStyle::with_template("{wide_bar} {percent}%, {msg}{left}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = self
            .progress(0, "")
            .with_style(style.with_key("left", left));
        bar.set_length(cost);
        bar
    }

    /// Shows the warnings so far. Call it before a long wait.
    pub fn show_warnings(&self) {
        for warning in self.warnings.take() {
            self.show_diagnostic(&warning);
        }
    }

    pub fn show_diagnostic(&self, diagnostic: &Diagnostic) {
        let colour = io::stderr().is_terminal()
            && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_none_or(|name| name != "dumb");
        // There is nowhere left to report a failure of standard error.
        let _ = io::stderr().write_all(render(diagnostic, colour).as_bytes());
    }
}

impl Watcher for Console {
    fn before_analyses(&self) {
        self.show_warnings();
    }

    fn before_defects(&self, count: usize) -> impl Fn(usize) + Sync {
        let bar = self.progress(count, "defects");
        move |done| bar.inc(done as u64)
    }
}
