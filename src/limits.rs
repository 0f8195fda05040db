//! How large, deep or long an input may be. A few lines can ask for any amount of time or memory,
//! so each reader counts what is asked for, if it can before making any of it.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::diagnostic::{Diagnostic, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    FileBytes,
    Includes,
    IncludeDepth,
    Cards,
    Nesting,
    Terms,
    Devices,
    Gates,
    GateInputs,
    SweepPoints,
    TimePoints,
    Runs,
    StoredValues,
    Commands,
    CellInputs,
    Transitions,
    Defects,
    Cases,
}

/// Readers recurse once for each level, and a thread's stack holds this many even unoptimised.
const DEEPEST: u64 = 1000;
/// Counts are compared as `f64`, which holds every whole number up to here.
const LARGEST: u64 = 1_000_000_000_000_000;

/// Each limit with its name, its default, and the most that it can be raised to.
const TABLE: [(Limit, &str, u64, u64); 18] = [
    (Limit::FileBytes, "file-bytes", 500_000_000, LARGEST),
    (Limit::Includes, "includes", 20_000, LARGEST),
    (Limit::IncludeDepth, "include-depth", 64, DEEPEST),
    (Limit::Cards, "cards", 4_000_000, LARGEST),
    (Limit::Nesting, "nesting", 100, DEEPEST),
    (Limit::Terms, "terms", 1_000_000, LARGEST),
    (Limit::Devices, "devices", 2_000_000, LARGEST),
    (Limit::Gates, "gates", 5_000_000, LARGEST),
    (Limit::GateInputs, "gate-inputs", 2000, LARGEST),
    (Limit::SweepPoints, "sweep-points", 10_000_000, LARGEST),
    (Limit::TimePoints, "time-points", 100_000_000, LARGEST),
    (Limit::Runs, "runs", 100_000, LARGEST),
    (Limit::StoredValues, "stored-values", 100_000_000, LARGEST),
    (Limit::Commands, "commands", 1_000_000, LARGEST),
    // An input vector is sixteen bits.
    (Limit::CellInputs, "cell-inputs", 12, 16),
    (Limit::Transitions, "transitions", 1_000_000, LARGEST),
    (Limit::Defects, "defects", 2_000_000, LARGEST),
    (Limit::Cases, "cases", 50_000_000, LARGEST),
];

/// For the whole process. Zero stands for the default.
static CHOSEN: [AtomicU64; TABLE.len()] = [const { AtomicU64::new(0) }; TABLE.len()];

impl Limit {
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.into_iter().map(|(limit, ..)| limit)
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// The most that it can be raised to.
    pub fn ceiling(self) -> u64 {
        TABLE[self as usize].3
    }

    /// The value in force.
    pub fn most(self) -> u64 {
        match CHOSEN[self as usize].load(Ordering::Relaxed) {
            0 => TABLE[self as usize].2,
            chosen => chosen,
        }
    }

    pub fn choose(self, most: u64) {
        CHOSEN[self as usize].store(most.clamp(1, self.ceiling()), Ordering::Relaxed);
    }

    /// Refuses a `count` of `things` that is over the limit. The caller adds the place.
    pub fn check(self, count: usize, things: &str) -> Result<()> {
        self.check_asked(count as f64, things)
    }

    /// As [`Self::check`], for a count that is worked out, and that no integer may hold.
    pub fn check_asked(self, count: f64, things: &str) -> Result<()> {
        if count <= self.most() as f64 {
            Ok(())
        } else {
            Err(self.refusal(&spelled(count), things))
        }
    }

    /// The flag is in the message and not in a hint, since a skipped cell keeps only the message.
    #[cold]
    fn refusal(self, count: &str, things: &str) -> Diagnostic {
        let (name, most) = (self.name(), self.most());
        let way_out = match self.ceiling() {
            LARGEST => format!("`--max {name}=N` raises it"),
            ceiling if ceiling == most => format!("`--max {name}` goes no higher"),
            ceiling => format!("`--max {name}=N` raises it, up to {ceiling}"),
        };
        let message = format!("too many {things}: {count}, and the limit is {most} ({way_out})");
        Diagnostic::new(message).over_limit()
    }
}

/// In full while the digits can be counted at a glance.
fn spelled(count: f64) -> String {
    if !count.is_finite() {
        return "endless".to_owned();
    }
    if count < 1e10 {
        return count.ceil().to_string();
    }
    let rounded: f64 = format!("{count:.2e}").parse().unwrap_or(count);
    format!("{rounded:e}")
}

/// A whole file, which may be a pipe or a device that never ends.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Diagnostic::io("read", path, &cause);
    let (limit, things) = (Limit::FileBytes, format!("bytes in `{}`", path.display()));
    let file = File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    limit.check_asked(length as f64, &things)?;
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(length as usize)
        .map_err(|cause| unreadable(cause.into()))?;
    let read = file.take(limit.most() + 1).read_to_end(&mut bytes);
    match read.map_err(unreadable)? as u64 {
        length if length > limit.most() => {
            Err(limit.refusal(&format!("{length} or more"), &things))
        }
        _ => Ok(bytes),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_has_its_own_row_and_room_to_be_raised() {
        for (row, (limit, name, default, ceiling)) in TABLE.into_iter().enumerate() {
            assert_eq!(limit as usize, row, "{name}");
            assert!(default < ceiling, "{name}");
        }
    }

    #[test]
    fn a_count_at_the_limit_passes_and_one_that_is_no_number_does_not() {
        let limit = Limit::SweepPoints;
        assert!(limit.check(10_000_000, "points").is_ok());
        for count in [10_000_001.0, f64::INFINITY, f64::NAN] {
            assert!(limit.check_asked(count, "points").is_err());
        }
    }
}
