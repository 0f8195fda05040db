//! An expected table with its values replaced by a run's results, and all else as its author left it.

use std::collections::HashSet;
use std::ops::Range;

use super::binding::{Binding, Link, no_tables};
use super::compare::Expectation;
use super::matching::ANYTHING;
use super::number::Notation;
use super::results::Table;
use super::sheet::{Document, Line};
use super::tolerance::Tolerance;
use crate::diagnostic::{Diagnostic, Result};
use crate::store::ResultFile;
use crate::store::rows::needs_guard;

const MADE_BY_PINHOLE: &str = "# Written by `pinhole check --update`. These are pinhole's own results and not an independent reference.\n";

#[derive(Debug)]
pub struct Update {
    /// The whole new file.
    pub bytes: Vec<u8>,
    /// The result file that the values came from.
    pub table: &'static str,
    pub rows: usize,
    /// The cells that were rewritten. `None` if the table had no rows, and all were written.
    pub changed: Option<usize>,
}

/// The tolerance only decides whether one value can stand for the several cases of one row.
pub fn update(document: &Document, files: &[ResultFile], tolerance: Tolerance) -> Result<Update> {
    let tables = Table::all(files);
    let mut text = document.file.text.clone();
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    match Binding::new(document, &tables)? {
        None => {
            let table = tables.first().ok_or_else(no_tables)?;
            let results = files
                .iter()
                .find(|file| file.name == table.name)
                .ok_or_else(no_tables)?;
            text += MADE_BY_PINHOLE;
            text += &String::from_utf8_lossy(&results.bytes);
            Ok(Update {
                bytes: document.with_text(text).bytes(),
                table: table.name,
                rows: table.rows().len(),
                changed: None,
            })
        }
        Some(binding) if binding.sheet.rows.is_empty() => {
            text += &binding.rows_of_keys();
            let outline = document.with_text(text);
            let filled = Binding::new(&outline, &tables)?.ok_or_else(no_tables)?;
            let comment = binding.sheet.header.range.start;
            let update = filled.rewrite(
                tolerance,
                vec![(comment..comment, MADE_BY_PINHOLE.to_owned())],
            )?;
            Ok(Update {
                changed: None,
                ..update
            })
        }
        Some(binding) => binding.rewrite(tolerance, Vec::new()),
    }
}

/// A part of the text, and what takes its place.
type Edit = (Range<usize>, String);

impl Binding<'_> {
    /// A row for each different combination of the sheet's keys, with its values still to come.
    fn rows_of_keys(&self) -> String {
        let row = |case| {
            let mut cells = vec![String::new(); self.sheet.header.fields.len()];
            for link in &self.keys {
                cells[link.field] = self.cell(&self.as_written(&self.sheet.header, link, case));
            }
            for link in &self.values {
                cells[link.field] = "-".to_owned();
            }
            cells.join(&self.sheet.delimiter.to_string()) + "\n"
        };
        let mut seen = HashSet::new();
        self.table
            .rows()
            .map(row)
            .filter(|row| seen.insert(row.clone()))
            .collect()
    }

    /// `edits` come before the first row.
    fn rewrite(&self, tolerance: Tolerance, mut edits: Vec<Edit>) -> Result<Update> {
        let is_new = !edits.is_empty();
        let cases = self.cases()?;
        let mut changed = 0;
        for (row, cases) in self.sheet.rows.iter().zip(&cases) {
            let mut width = row.fields.len();
            for link in &self.values {
                let Some(value) = self.replacement(row, link, cases, tolerance, is_new)? else {
                    continue;
                };
                changed += 1;
                edits.push(match row.fields.get(link.field) {
                    Some(field) => (field.range.clone(), self.cell_like(&field.range, &value)),
                    None => {
                        let gap = self
                            .sheet
                            .delimiter
                            .to_string()
                            .repeat(link.field + 1 - width);
                        width = link.field + 1;
                        (row.range.end..row.range.end, gap + &self.cell(&value))
                    }
                });
            }
        }

        let (old, mut new, mut copied) = (&self.document.file.text, String::new(), 0);
        for (range, replacement) in edits {
            new += &old[copied..range.start];
            new += &replacement;
            copied = range.end;
        }
        new += &old[copied..];
        Ok(Update {
            bytes: self.document.with_text(new).bytes(),
            table: self.table.name,
            rows: self.sheet.rows.len(),
            changed: Some(changed),
        })
    }

    /// The text for a cell, unless the one that it has is right already.
    fn replacement(
        &self,
        row: &Line,
        link: &Link,
        cases: &[usize],
        tolerance: Tolerance,
        is_new: bool,
    ) -> Result<Option<String>> {
        let (text, expectation) = (row.text(link.field), self.expectation(row, link)?);
        let fails = |expectation: &Expectation, tolerance| {
            cases
                .iter()
                .copied()
                .find(|&case| !self.meets(expectation, case, link, tolerance))
        };
        let is_filled = !is_new && !matches!(expectation, Expectation::Anything);
        let needed = if cases.len() > 1 {
            tolerance
        } else {
            Tolerance::EXACT
        };
        if text == ANYTHING || is_filled && fails(&expectation, needed).is_none() {
            return Ok(None);
        }
        let value = self.as_written(row, link, cases[0]);
        if let Some(other) = fails(&self.read(&value, link)?, tolerance) {
            let differing = self
                .table
                .keys()
                .filter(|&key| self.table.text(cases[0], key) != self.table.text(other, key));
            let names: Vec<_> = differing
                .map(|key| format!("`{}`", self.table.columns[key].name))
                .collect();
            let message = format!(
                "one value cannot stand for the {} cases that this row names",
                cases.len()
            );
            let hint = format!(
                "name the {} of each case, or write `*` to leave the value unchecked",
                names.join(" and ")
            );
            return Err(self.error_at(row, link, Diagnostic::new(message).hint(hint)));
        }
        // A row with nothing left in it would be read as a blank line.
        let value = if value.is_empty() && self.keys.is_empty() {
            "-".to_owned()
        } else {
            value
        };
        Ok((value != text).then_some(value))
    }

    /// A new text for a cell, with the quotes or the apostrophe that the old one had.
    fn cell_like(&self, old: &Range<usize>, text: &str) -> String {
        match self.document.file.text[old.clone()].chars().next() {
            Some('"') => quoted(text),
            Some('\'') if !text.is_empty() => self.cell(&format!("'{text}")),
            _ => self.cell(text),
        }
    }

    fn cell(&self, text: &str) -> String {
        let is_number = Notation::of([text].into_iter(), ';').read(text).is_ok();
        let is_formula = !text.starts_with('\'') && needs_guard(text) && text != "-" && !is_number;
        let text = if is_formula {
            format!("'{text}")
        } else {
            text.to_owned()
        };
        if text.contains([self.sheet.delimiter, '"', '\n']) {
            quoted(&text)
        } else {
            text
        }
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
