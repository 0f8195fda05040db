//! Each expected value against the result of every case that its row names.

use std::collections::BTreeSet;

use super::binding::{Binding, Link};
use super::matching::{ANYTHING, canonical, is_nothing};
use super::results::{Kind, Table};
use super::sheet::{Document, Line};
use super::tolerance::Tolerance;
use super::unit::{Dimension, shifted};
use crate::diagnostic::{Diagnostic, Result};
use crate::store::ResultFile;

const STUCK: &str = "stuck";
const UNSOLVED: &str = "unsolved";
const DELAY: &str = "delay_ps";
/// As spreadsheets write them in English, German, French and Spanish.
const TRUE: [&str; 6] = ["yes", "y", "true", "wahr", "vrai", "verdadero"];
const FALSE: [&str; 6] = ["no", "n", "false", "falsch", "faux", "falso"];

#[derive(Debug)]
pub struct Comparison {
    /// The result file that was compared.
    pub table: &'static str,
    pub rows: usize,
    /// The cases that some row names, and all that there are.
    pub cases: usize,
    pub all_cases: usize,
    /// Pairs of an expected value and a result.
    pub values: usize,
    /// The cells that expect nothing.
    pub unchecked: usize,
    /// Those of the numbers that were compared.
    pub dimensions: BTreeSet<Dimension>,
    pub differences: Vec<Difference>,
}

#[derive(Debug)]
pub struct Difference {
    pub line: usize,
    /// Each key column, with its value.
    pub case: Vec<(String, String)>,
    pub column: String,
    /// Both as the table would hold them.
    pub expected: String,
    pub actual: String,
    /// The expected and the actual value in SI units, if both are numbers.
    pub numbers: Option<(f64, f64, Dimension)>,
}

#[derive(Clone, Debug)]
pub(super) enum Expectation {
    Anything,
    Nothing,
    /// `stuck`, `stuck-0` or `stuck-1`, in place of a delay.
    Stuck(String),
    Number(f64, Option<Dimension>),
    Words(BTreeSet<String>),
}

pub fn compare(
    document: &Document,
    files: &[ResultFile],
    tolerance: Tolerance,
) -> Result<Comparison> {
    let tables = Table::all(files);
    let hint = "add rows to it, or let `--update` write them";
    let binding = Binding::new(document, &tables)?;
    let binding = binding.ok_or_else(|| {
        Diagnostic::new(format!("`{}` has no rows", document.file.path.display())).hint(hint)
    })?;
    let header = document.span(&binding.sheet.header.range);
    if binding.sheet.rows.is_empty() {
        return Err(Diagnostic::new("the table has no rows")
            .at(&header, "only this header")
            .hint(hint));
    }
    let comparison = binding.compare(tolerance)?;
    if comparison.values == 0 {
        return Err(Diagnostic::new("the table has no values to check")
            .at(&header, "every row leaves them out")
            .hint("fill them in, or let `--update` do so"));
    }
    Ok(comparison)
}

impl Binding<'_> {
    fn compare(&self, tolerance: Tolerance) -> Result<Comparison> {
        let cases = self.cases()?;
        let mut comparison = Comparison {
            table: self.table.name,
            rows: self.sheet.rows.len(),
            cases: cases.iter().flatten().collect::<BTreeSet<_>>().len(),
            all_cases: self.table.rows().len(),
            values: 0,
            unchecked: 0,
            dimensions: BTreeSet::new(),
            differences: Vec::new(),
        };
        let shown = self.telling_keys(&cases);
        for (row, cases) in self.sheet.rows.iter().zip(&cases) {
            for link in &self.values {
                let expectation = self.expectation(row, link)?;
                if matches!(expectation, Expectation::Anything) {
                    comparison.unchecked += 1;
                    continue;
                }
                for &case in cases {
                    comparison.values += 1;
                    let numbers = self.numbers(&expectation, case, link);
                    comparison
                        .dimensions
                        .extend(numbers.map(|(.., dimension)| dimension));
                    if !self.meets(&expectation, case, link, tolerance) {
                        comparison
                            .differences
                            .push(self.difference(row, link, case, &shown, numbers));
                    }
                }
            }
        }
        Ok(comparison)
    }

    fn difference(
        &self,
        row: &Line,
        link: &Link,
        case: usize,
        shown: &[usize],
        numbers: Option<(f64, f64, Dimension)>,
    ) -> Difference {
        let mut actual = self.as_written(row, link, case);
        if actual.is_empty() && link.column.name == DELAY {
            actual = self.outcome(case).to_owned();
        }
        Difference {
            line: row.number,
            case: self.describe(case, shown),
            column: self.sheet.header.text(link.field).to_owned(),
            expected: row.text(link.field).to_owned(),
            actual,
            numbers,
        }
    }

    /// The key columns that the sheet has, and any other that differs among the cases of one row.
    pub(super) fn telling_keys(&self, cases: &[Vec<usize>]) -> Vec<usize> {
        let varies = |key, cases: &Vec<usize>| {
            cases
                .windows(2)
                .any(|pair| self.table.text(pair[0], key) != self.table.text(pair[1], key))
        };
        let tells = |&key: &usize| {
            self.keys.iter().any(|link| link.index == key)
                || cases.iter().any(|cases| varies(key, cases))
        };
        self.table.keys().filter(tells).collect()
    }

    pub(super) fn expectation(&self, row: &Line, link: &Link) -> Result<Expectation> {
        self.read(row.text(link.field), link)
            .map_err(|error| self.error_at(row, link, error))
    }

    pub(super) fn read(&self, text: &str, link: &Link) -> Result<Expectation> {
        let word = canonical(text, Kind::Words);
        Ok(match link.column.kind {
            _ if text == ANYTHING || text.is_empty() && !link.column.is_optional => {
                Expectation::Anything
            }
            _ if text.is_empty() || is_nothing(text) => Expectation::Nothing,
            _ if link.column.name == DELAY
                && [STUCK, "stuck-0", "stuck-1"].contains(&word.as_str()) =>
            {
                Expectation::Stuck(word)
            }
            Kind::Number(_) | Kind::Count => {
                let (value, unit) = self.number(text, link)?;
                Expectation::Number(value, unit.dimension)
            }
            kind => Expectation::Words(words(text, kind)),
        })
    }

    pub(super) fn meets(
        &self,
        expectation: &Expectation,
        case: usize,
        link: &Link,
        tolerance: Tolerance,
    ) -> bool {
        let actual = self.table.text(case, link.index);
        let is_outcome = |word: &str| {
            word == self.outcome(case) || word == STUCK && self.outcome(case).starts_with(STUCK)
        };
        match expectation {
            Expectation::Anything => true,
            Expectation::Nothing => {
                (actual.is_empty() || is_nothing(actual)) && !is_outcome(UNSOLVED)
            }
            Expectation::Stuck(word) => is_outcome(word),
            Expectation::Words(expected) if link.column.name == "outcome" => {
                expected.iter().all(|word| is_outcome(word))
            }
            Expectation::Words(expected) => *expected == words(actual, link.column.kind),
            Expectation::Number(..) => {
                let tolerance = if link.column.kind == Kind::Count {
                    Tolerance::EXACT
                } else {
                    tolerance
                };
                let numbers = self.numbers(expectation, case, link);
                numbers.is_some_and(|(expected, actual, dimension)| {
                    tolerance.allows(expected, actual, dimension)
                })
            }
        }
    }

    fn numbers(
        &self,
        expectation: &Expectation,
        case: usize,
        link: &Link,
    ) -> Option<(f64, f64, Dimension)> {
        let &Expectation::Number(expected, dimension) = expectation else {
            return None;
        };
        let of_signal = self
            .table
            .named(case, "name")
            .and_then(Dimension::of_signal);
        Some((
            expected,
            self.result(case, link)?,
            of_signal.or(dimension).unwrap_or(Dimension::Other),
        ))
    }

    /// In SI units, if it is a number.
    fn result(&self, case: usize, link: &Link) -> Option<f64> {
        let value = self.table.text(case, link.index).parse().ok()?;
        match link.column.kind {
            Kind::Number(unit) => Some(shifted(value, unit.power)),
            Kind::Count => Some(value),
            Kind::Words | Kind::Vector(_) => None,
        }
    }

    fn outcome(&self, case: usize) -> &str {
        let verdict = || {
            self.table
                .named(case, "detected")
                .filter(|&verdict| verdict == UNSOLVED)
        };
        self.table
            .named(case, "outcome")
            .or_else(verdict)
            .unwrap_or_default()
    }

    /// A case's result as this cell of the sheet would hold it: in its unit, with its decimal mark.
    pub(super) fn as_written(&self, row: &Line, link: &Link, case: usize) -> String {
        let Some(value) = self.result(case, link) else {
            let has_outcome = self.values.iter().any(|link| link.column.name == "outcome");
            let shows_stuck =
                link.column.name == DELAY && !has_outcome && self.outcome(case).starts_with(STUCK);
            return if shows_stuck {
                STUCK
            } else {
                self.table.text(case, link.index)
            }
            .to_owned();
        };
        let earlier = link.notation.read(row.text(link.field)).ok();
        let (power, suffix) = match (
            earlier.and_then(|earlier| Some((earlier.unit?, earlier.suffix))),
            link.unit,
            link.column.kind,
        ) {
            (Some((unit, suffix)), ..) => (unit.power, suffix),
            (None, Some(unit), _) => (unit.power, ""),
            // The heading gives no unit, so the cell must.
            (None, None, Kind::Number(own)) if own.power != 0 => (
                own.power,
                link.column.name.rsplit('_').next().unwrap_or_default(),
            ),
            (None, None, _) => (0, ""),
        };
        link.notation.write(shifted(value, -power)) + suffix
    }
}

/// The words of `logic+delay`, in any order, with one spelling for yes and one for no.
fn words(text: &str, kind: Kind) -> BTreeSet<String> {
    let word = |word| match canonical(word, kind) {
        word if TRUE.contains(&word.as_str()) => "1".to_owned(),
        word if FALSE.contains(&word.as_str()) => "0".to_owned(),
        word => word,
    };
    text.split('+').map(word).collect()
}
