//! How long breakdown can be detected before it does harm, and so how often to test for it.
//!
//! Carter, Ozev and Sorin (2005) give the stages, and a time from soft to hard breakdown in which leakage
//! grows exponentially. The rest is assumption, so every result is an estimate.

mod clock;
mod history;
mod search;
mod table;
#[cfg(test)]
mod tests;
pub mod units;

use std::path::Path;

use rayon::prelude::*;

pub use clock::{Clock, Growth, Origin};
pub use history::{Criterion, History, Moment, Sample, Status, Window};
pub use table::is_table;
#[cfg(any(test, feature = "internals"))]
pub use table::read as read_table;

use crate::defects::Focus;
use crate::diagnostic::{Diagnostic, Result, Warnings, first_few};
use crate::library::{Selection, benches_of_deck};
use crate::numeric::engineering;
use search::Subject;

/// In seconds.
pub const HOUR: f64 = 3600.0;
/// How many cells of a library are in memory for each thread.
const CELLS_AT_ONCE: usize = 4;

/// What the user assumes. Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// The extra delay that a test does not notice.
    pub slack: f64,
    /// The extra delay that the working circuit bears. Without it, the deadline is hard breakdown.
    pub operating_slack: Option<f64>,
    /// In place of each bench's own.
    pub current_limit: Option<f64>,
    /// From the start of breakdown to hard breakdown.
    pub lifetime: f64,
    pub growth: Growth,
    /// To test, diagnose and repair.
    pub reaction: f64,
    /// How many must fall within a window.
    pub tests: u32,
    pub method: Method,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Simulate between the stages too.
    Search,
    /// Rely on the stages alone.
    Stages,
    /// Take leakage as linear in delay between two stages that have one.
    Interpolated,
}

pub struct Estimate {
    pub terms: Terms,
    /// Never empty.
    pub sites: Vec<SiteEstimate>,
    /// The cells of a library that have no bench, each with the reason.
    pub skipped: Vec<(String, String)>,
}

pub struct SiteEstimate {
    pub history: History,
    pub deadline: Moment,
    pub by_delay: Window,
    /// `None` if currents are not known.
    pub by_current: Option<Window>,
}

/// Hears that one more is done, and out of how many.
type Listener<'a> = &'a (dyn Fn(usize) + Sync);

impl Method {
    pub const ALL: [Self; 3] = [Self::Search, Self::Stages, Self::Interpolated];

    pub fn name(self) -> &'static str {
        match self {
            Self::Search => "search",
            Self::Stages => "stages",
            Self::Interpolated => "interpolated",
        }
    }
}

impl Estimate {
    /// From delays by stage, whose leakage is taken at `vdd`.
    pub fn of_table(path: &Path, vdd: Option<f64>, terms: Terms) -> Result<Self> {
        Self::new(table::read(path, vdd)?, Vec::new(), terms)
    }

    /// `advance` counts sites.
    pub fn of_deck(
        path: &Path,
        globs: &[String],
        terms: Terms,
        advance: Listener,
        warnings: &Warnings,
    ) -> Result<Self> {
        let (design, benches) = benches_of_deck(path, globs, Focus::Progression, warnings)?;
        let subject = |bench| Subject::new(&design, bench, &terms);
        let subjects: Vec<_> = benches.into_iter().map(subject).collect::<Result<_>>()?;
        let count = subjects.iter().map(Subject::site_count).sum();
        let histories = |subject: &Subject| subject.histories(&terms, &|| advance(count));
        let histories = subjects.iter().flat_map(histories).collect();
        Self::new(histories, Vec::new(), terms)
    }

    /// `advance` counts cells.
    pub fn of_library(
        path: &Path,
        globs: &[String],
        terms: Terms,
        advance: Listener,
    ) -> Result<Self> {
        let Selection { cells, skipped } = Selection::of(path, globs)?;
        let mut histories = Vec::new();
        for some in cells.chunks(CELLS_AT_ONCE * rayon::current_num_threads()) {
            let subjects = some.par_iter().map(|cell| {
                let (design, bench) = Selection::reopen(cell, Focus::Progression)?;
                Subject::new(&design, bench, &terms)
            });
            // Collected first, so that the error is that of the first cell for any thread count.
            let subjects: Vec<_> = subjects.collect();
            let subjects: Vec<_> = subjects.into_iter().collect::<Result<_>>()?;
            histories.par_extend(subjects.par_iter().flat_map_iter(|subject| {
                let histories = subject.histories(&terms, &|| ());
                advance(cells.len());
                histories
            }));
        }
        Self::new(histories, skipped, terms)
    }

    fn new(histories: Vec<History>, skipped: Vec<(String, String)>, terms: Terms) -> Result<Self> {
        if histories.is_empty() {
            return Err(Diagnostic::new("there is no transistor to break down")
                .hint("check the sites of `.defect obd`, and the types of the `.stage` cards"));
        }
        let site = |history: History| SiteEstimate {
            deadline: history.deadline(&terms),
            by_delay: history.window(Criterion::Delay(terms.slack), &terms),
            by_current: (history.current_limit).map(|_| history.window(Criterion::Current, &terms)),
            history,
        };
        Ok(Self {
            sites: histories.into_iter().map(site).collect(),
            terms,
            skipped,
        })
    }

    /// Each different one, in the order of the sites.
    pub fn clocks(&self) -> Vec<&Clock> {
        let mut clocks = Vec::new();
        for site in &self.sites {
            if !clocks.contains(&&*site.history.clock) {
                clocks.push(&*site.history.clock);
            }
        }
        clocks
    }

    pub fn cells(&self) -> impl Iterator<Item = &[SiteEstimate]> {
        (self.sites).chunk_by(|one, next| one.history.cell == next.history.cell)
    }

    /// Names the first few sites that have unsolved cases.
    pub fn warn_of_unsolved(&self, warnings: &Warnings) {
        let first_unsolved = |SiteEstimate { history, .. }: &SiteEstimate| {
            let sample = history.samples.iter().find(|sample| sample.unsolved > 0)?;
            let leakage = engineering(sample.leakage, "A");
            Some(format!("{} {} at {leakage}", history.cell, history.site))
        };
        let places: Vec<_> = self.sites.iter().filter_map(first_unsolved).collect();
        if !places.is_empty() {
            let message = format!("cases are unsolved for {}", first_few(&places, 5, ", "));
            warnings.push(Diagnostic::new(message).hint(
                "no window relies on them; progression.csv, written with `-o`, has the values of each",
            ));
        }
    }

    /// How many cases were simulated, and how many of them were not solved.
    pub fn case_counts(&self) -> [usize; 2] {
        let samples = self.sites.iter().flat_map(|site| &site.history.samples);
        samples.fold([0, 0], |[cases, unsolved], sample| {
            [cases + sample.cases, unsolved + sample.unsolved]
        })
    }
}

/// The longest interval that protects every site that can be protected, and the site that sets it.
pub fn safe_interval(
    sites: &[SiteEstimate],
    window: fn(&SiteEstimate) -> Option<&Window>,
) -> Option<(f64, &SiteEstimate)> {
    let intervals = sites
        .iter()
        .filter_map(|site| Some((window(site)?.interval()?, site)));
    intervals.min_by(|one, other| one.0.total_cmp(&other.0))
}
