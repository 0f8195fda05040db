//! Reads the pattern at which each fault, or each chip, first fails.

use std::path::{Path, PathBuf};

use crate::defects::Kind;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::quality::measures::COUNT;
use crate::store::listing::{Listing, Names, NumberColumn, Row};
use crate::store::require_known_format;

const PATTERN: Names = &[
    "pattern",
    "vector",
    "first_pattern",
    "first_vector",
    "first_fail",
    "first_failing_pattern",
    "first_failing_vector",
];
const STATUS: Names = &["status"];
const CHIPS: Names = &[
    "chips", "count", "failures", "fails", "failed", "dies", "parts", "units",
];
/// In place of a pattern, for the chips that fail none.
const PASSED: [&str; 4] = ["pass", "passed", "good", "none"];
/// A curve has a point for each.
const MOST_PATTERNS: f64 = 5e6;

/// Which curve a list of faults is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FaultClass {
    StuckAt,
    Cmos,
}

impl FaultClass {
    /// By a name as `grade` writes it, such as `n1 sa0` or `u1.mpa stuck-open`.
    fn of_name(name: &str) -> Option<Self> {
        let is_defect = |word| Kind::ALL.iter().any(|kind| kind.name() == word);
        match name.ends_with(" sa0") || name.ends_with(" sa1") {
            true => Some(Self::StuckAt),
            false => name.split(' ').skip(1).any(is_defect).then_some(Self::Cmos),
        }
    }

    /// Refuses a folder whose faults are of the other class. A table's names are its author's, so it gets a warning.
    fn check(self, path: &Path, table: &Listing, warnings: &Warnings) -> Result<()> {
        let (column, is_graded) = (table.text(&["fault"])?, path.is_dir());
        let is_misplaced = |row: Row| match Self::of_name(row.text(column)) {
            Some(class) => class != self,
            None => is_graded && column.is_some() && self == Self::StuckAt,
        };
        if !table.rows()?.all(is_misplaced) {
            return Ok(());
        }
        let (option, holds) = match self {
            Self::StuckAt => ("--stuck-at", "no stuck-at faults"),
            Self::Cmos => ("--cmos", "only stuck-at faults"),
        };
        let message = format!(
            "`{}` is given as `{option}`, but names {holds}",
            path.display()
        );
        let objection = Diagnostic::new(message).hint(
            "`--stuck-at` takes the grade of `--model stuck-at`, and `--cmos` that of faults in transistors",
        );
        if is_graded {
            return Err(objection);
        }
        warnings.push(objection);
        Ok(())
    }
}

/// How many faults, or chips, first fail at each pattern.
#[derive(Clone, Debug, Default)]
pub struct FirstFails {
    /// By pattern, from 0.
    pub(super) counts: Vec<u64>,
    /// Those that fail at none.
    pub others: u64,
    /// Faults that are left out.
    pub untestable: u64,
    /// Whether any fault stands for others. A table need not say.
    pub is_collapsed: bool,
}

impl FirstFails {
    /// From folders that `grade -o` wrote, or from tables like their `faults.csv`.
    pub fn of_faults(
        paths: &[PathBuf],
        class: FaultClass,
        with_untestable: bool,
        warnings: &Warnings,
    ) -> Result<Self> {
        let mut fails = Self::default();
        for path in paths {
            let table = Listing::read(
                &if path.is_dir() {
                    require_known_format(path)?;
                    path.join("faults.csv")
                } else {
                    path.clone()
                },
                &[PATTERN, STATUS],
            )?;
            let (pattern, status) = (table.needed_numbers(PATTERN, &COUNT)?, table.text(STATUS)?);
            class.check(path, &table, warnings)?;
            let equivalents = table.text(&["equivalents"])?;
            for row in table.rows()? {
                fails.is_collapsed |= !row.text(equivalents).is_empty();
                let status = row.text(status).to_lowercase();
                match row.optional(Some(pattern))? {
                    None if status == "untestable" && !with_untestable => fails.untestable += 1,
                    None if status != "detected" => fails.others += 1,
                    _ => fails.add(row, pattern, 1)?,
                }
            }
        }
        Ok(fails)
    }

    fn add(&mut self, row: Row, pattern: NumberColumn, count: u64) -> Result<()> {
        let number = row.number(pattern)?;
        if !(1.0..=MOST_PATTERNS).contains(&number) {
            let message =
                format!("there is no pattern {number}: they count from 1, up to {MOST_PATTERNS}");
            return Err(Diagnostic::new(message).at(&row.span_of(pattern), "here"));
        }
        self.counts
            .resize(self.counts.len().max(number as usize), 0);
        self.counts[number as usize - 1] = self.counts[number as usize - 1].saturating_add(count);
        Ok(())
    }

    pub fn failing(&self) -> u64 {
        self.counts
            .iter()
            .fold(0, |sum, &count| sum.saturating_add(count))
    }

    pub fn all(&self) -> u64 {
        self.failing().saturating_add(self.others)
    }

    /// How many have failed after no pattern, after one, and so on.
    pub(super) fn cumulative(&self, patterns: usize) -> Vec<f64> {
        let counts = (0..patterns)
            .map(|pattern| self.counts.get(pattern).map_or(0.0, |&count| count as f64));
        let add = |sum: &mut f64, count| {
            *sum += count;
            Some(*sum)
        };
        [0.0].into_iter().chain(counts).scan(0.0, add).collect()
    }
}

/// What a tester found.
pub struct Lot {
    pub fails: FirstFails,
    /// Whether the chips that passed are counted.
    pub is_whole: bool,
}

impl Lot {
    /// `tested` is the number of all chips, if the table has no row for those that passed.
    pub fn read(path: &Path, tested: Option<u64>) -> Result<Self> {
        let table = Listing::read(path, &[PATTERN, CHIPS])?;
        let (pattern, chips) = (
            table.needed_numbers(PATTERN, &COUNT)?,
            table.needed_numbers(CHIPS, &COUNT)?,
        );
        let (mut fails, mut has_passes) = (FirstFails::default(), false);
        for row in table.rows()? {
            let count = row.number(chips)? as u64;
            match PASSED.contains(&row.text(Some(pattern.into())).to_lowercase().as_str()) {
                true => (fails.others, has_passes) = (fails.others.saturating_add(count), true),
                false => fails.add(row, pattern, count)?,
            }
        }
        if let Some(tested) = tested {
            let listed = fails.all();
            if tested < listed || has_passes && tested > listed {
                return Err(Diagnostic::new(format!(
                    "`--chips` is {tested}, but `{}` counts {listed}",
                    path.display()
                )));
            }
            fails.others = tested - fails.failing();
        }
        let is_whole = (has_passes || tested.is_some()) && fails.all() > 0;
        Ok(Self { fails, is_whole })
    }

    /// The share that passes every pattern, which is taken for the true yield.
    pub fn final_yield(&self) -> Option<f64> {
        self.is_whole
            .then(|| self.fails.others as f64 / self.fails.all() as f64)
    }
}

/// How many patterns the folders among these were graded with. Warns if they differ.
pub fn patterns_graded<'a>(
    paths: impl Iterator<Item = &'a PathBuf>,
    warnings: &Warnings,
) -> Result<usize> {
    let mut counts = Vec::new();
    for path in paths
        .map(|folder| folder.join("coverage.csv"))
        .filter(|path| path.is_file())
    {
        counts.push(Listing::read(&path, &[&["patterns"]])?.rows()?.count() - 1);
    }
    let (fewest, most) = (
        counts.iter().min().unwrap_or(&0),
        counts.iter().max().unwrap_or(&0),
    );
    if fewest != most {
        let message =
            format!("one folder was graded with {fewest} patterns and another with {most}");
        warnings.push(
            Diagnostic::new(message).hint("the curves only add up for one and the same sequence"),
        );
    }
    Ok(*most)
}
