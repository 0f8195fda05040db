//! Ties a sheet's columns to those of a result table, and each of its rows to the cases that it names.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::number::Notation;
use super::results::{Column, Kind, Table, simplified};
use super::sheet::{Document, Line, Sheet};
use super::unit::{Unit, shifted};
use crate::diagnostic::{Diagnostic, Result};
use crate::spice;

/// Columns for people, which are not checked.
const NOTES: [&str; 8] = [
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "source",
    "description",
];
/// As a value, it is not checked. As a key, it names every case.
pub const ANYTHING: &str = "*";
/// The defect, site and stage of the circuit without a defect.
const DEFECT_FREE: &str = "none";
const MOST_LISTED: usize = 12;

/// One column of the sheet.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    /// Its place in the sheet.
    pub field: usize,
    /// Its place in the result table.
    pub index: usize,
    pub column: &'a Column,
    /// The unit of a bare number, if the heading gives one.
    pub unit: Option<Unit>,
    pub notation: Notation,
}

pub struct Binding<'a> {
    pub document: &'a Document,
    pub sheet: Sheet,
    pub table: &'a Table,
    pub keys: Vec<Link<'a>>,
    pub values: Vec<Link<'a>>,
}

impl<'a> Binding<'a> {
    /// `None` if the document holds not even a header.
    pub fn new(document: &'a Document, tables: &'a [Table]) -> Result<Option<Self>> {
        let Some(sheet) =
            document.sheet(|heading| tables.iter().any(|table| table.column(heading).is_some()))
        else {
            return Ok(None);
        };
        let header = &sheet.header;
        let headed: Vec<usize> = (0..header.fields.len())
            .filter(|&field| !is_unchecked(header.text(field)))
            .collect();
        let known = |table: &Table| {
            headed
                .iter()
                .filter(|&&field| table.column(header.text(field)).is_some())
                .count()
        };
        let table = tables
            .iter()
            .min_by_key(|table| Reverse(known(table)))
            .ok_or_else(no_tables)?;

        if known(table) == 0 && headed.len() > 1 {
            let columns = table.columns.iter().map(|column| column.name.as_str());
            return Err(Diagnostic::new(format!(
                "`{}` has no header that pinhole knows",
                document.file.path.display()
            ))
            .at(
                &document.span(&header.range),
                "none of these is a column of the results",
            )
            .hint(format!("{} has {}", table.name, listed(columns))));
        }

        let mut links: Vec<Link> = Vec::new();
        for field in headed {
            let (heading, span) = (header.text(field), document.span(header.range_of(field)));
            let (index, unit) = table.column(heading).ok_or_else(|| {
                unknown_column(heading, table, tables).at(&span, "not a result of this deck")
            })?;
            let column = &table.columns[index];
            if links.iter().any(|link| link.index == index) {
                return Err(
                    Diagnostic::new(format!("column `{}` appears twice", column.name))
                        .at(&span, "for the second time"),
                );
            }
            let numbers = sheet
                .rows
                .iter()
                .map(|row| row.text(field))
                .filter(|_| matches!(column.kind, Kind::Number(_)));
            let notation = Notation::of(numbers, sheet.delimiter);
            links.push(Link {
                field,
                index,
                column,
                unit,
                notation,
            });
        }
        let notations: Vec<_> = links.iter().map(|link| link.notation).collect();
        for link in &mut links {
            link.notation.follow(&notations);
        }
        let (keys, values) = links.into_iter().partition(|link| link.column.is_key);
        let mut binding = Self {
            document,
            sheet,
            table,
            keys,
            values,
        };
        binding.take_row_of_units()?;
        binding.check_shape()?;
        Ok(Some(binding))
    }

    /// A row under the header that holds nothing but units gives them to its columns.
    fn take_row_of_units(&mut self) -> Result<()> {
        let Some(row) = self.sheet.rows.first() else {
            return Ok(());
        };
        let text = |link: &Link| row.text(link.field).trim_matches(['(', ')', '[', ']', '-']);
        let unit = |link: &Link| match link.column.kind {
            Kind::Number(own) => Unit::parse(text(link))
                .filter(|unit| unit.dimension.is_some() && unit.suits(own.dimension)),
            _ => None,
        };
        let filled = || {
            self.keys
                .iter()
                .chain(&self.values)
                .filter(|link| !text(link).is_empty())
        };
        if filled().next().is_none()
            || filled().any(|link| unit(link).is_none() || is_nothing(text(link)))
        {
            return Ok(());
        }
        let heading_unit = |link: &Link| link.unit.filter(|unit| unit.dimension.is_some());
        if let Some(link) = filled()
            .find(|link| heading_unit(link).is_some_and(|stated| Some(stated) != unit(link)))
        {
            return Err(self.error_at(
                row,
                link,
                Diagnostic::new("the row of units and the heading disagree"),
            ));
        }
        for link in self.keys.iter_mut().chain(&mut self.values) {
            link.unit = unit(link).or(link.unit);
        }
        self.sheet.rows.remove(0);
        Ok(())
    }

    fn check_shape(&self) -> Result<()> {
        let header = &self.sheet.header;
        if self.values.is_empty() {
            let values = self.table.columns.iter().filter(|column| !column.is_key);
            return Err(
                Diagnostic::new("the table has no column of values to check")
                    .at(
                        &self.document.span(&header.range),
                        "these only say which case a row is about",
                    )
                    .hint(format!(
                        "add one of {}",
                        listed(values.map(|column| column.name.as_str()))
                    )),
            );
        }
        for row in &self.sheet.rows {
            // Data frames number their rows in a first column with no heading.
            let mut fields = row.fields.iter().enumerate().skip(1);
            let stray = fields
                .find(|(index, field)| header.text(*index).is_empty() && !field.text.is_empty());
            if let Some((_, field)) = stray.filter(|(_, field)| !field.text.starts_with('#')) {
                return Err(Diagnostic::new(format!("`{}` is under no heading", field.text))
                    .at(&self.document.span(&field.range), format!("the header is on line {}", header.number))
                    .hint("a decimal comma needs quotes around it, or semicolons between the columns"));
            }
        }
        Ok(())
    }

    pub fn error_at(&self, row: &Line, link: &Link, error: Diagnostic) -> Diagnostic {
        let label = format!("in column `{}`", self.sheet.header.text(link.field));
        error.at(&self.document.span(row.range_of(link.field)), label)
    }

    /// The number in a cell, in SI units, and the unit that it was written in.
    pub fn number(&self, text: &str, link: &Link) -> Result<(f64, Unit)> {
        let own = match link.column.kind {
            Kind::Number(unit) => unit,
            _ => Unit::default(),
        };
        let written = link.notation.read(text)?;
        let name = &link.column.name;
        let unit = written
            .unit
            .or(link.unit)
            .or((own.power == 0 || written.value == 0.0).then_some(own));
        let unit = unit.ok_or_else(|| {
            Diagnostic::new(format!("`{text}` has no unit"))
                .hint(format!("give it one, or call the column `{name}`"))
        })?;
        if !unit.suits(own.dimension) {
            return Err(Diagnostic::new(format!(
                "`{}` is no unit for `{name}`",
                written.suffix.trim()
            )));
        }
        let dimension = own
            .dimension
            .or(unit.dimension)
            .or(link.unit.and_then(|unit| unit.dimension));
        let value = Some(shifted(written.value, unit.power)).filter(|value| value.is_finite());
        Ok((
            value.ok_or_else(|| Diagnostic::new(format!("`{text}` is too large")))?,
            Unit { dimension, ..unit },
        ))
    }

    /// For each row of the sheet, the rows of the result table that it is about. There is at least one.
    pub fn cases(&self) -> Result<Vec<Vec<usize>>> {
        let result_key =
            |case, link: &Link| canonical(self.table.text(case, link.index), link.column.kind);
        let of_case = |case| {
            self.keys
                .iter()
                .map(|link| result_key(case, link))
                .collect()
        };
        let results: Vec<Vec<String>> = self.table.rows().map(of_case).collect();

        // One index for each choice of keys that some row names.
        let mut indices: HashMap<Vec<usize>, HashMap<Vec<&str>, Vec<usize>>> = HashMap::new();
        let mut all = Vec::new();
        for row in &self.sheet.rows {
            let keys = self.row_keys(row, &results)?;
            let named: Vec<usize> = (0..keys.len()).filter(|&key| keys[key].is_some()).collect();
            let index = indices.entry(named).or_insert_with_key(|named| {
                let mut index: HashMap<_, Vec<usize>> = HashMap::new();
                for (case, keys) in results.iter().enumerate() {
                    index
                        .entry(named.iter().map(|&key| keys[key].as_str()).collect())
                        .or_default()
                        .push(case);
                }
                index
            });
            let wanted: Vec<&str> = keys.iter().flatten().map(String::as_str).collect();
            let mut cases = index
                .get(&wanted)
                .cloned()
                .ok_or_else(|| self.no_match(row, &keys, &results))?;
            // Where results leave a key empty, as `from` of a one-vector test, an empty cell means just those.
            for key in (0..keys.len()).filter(|&key| row.text(self.keys[key].field).is_empty()) {
                if cases.iter().any(|&case| results[case][key].is_empty()) {
                    cases.retain(|&case| results[case][key].is_empty());
                }
            }
            all.push(cases);
        }
        Ok(all)
    }

    /// The keys that a row names, in the form of [`canonical`].
    fn row_keys(&self, row: &Line, results: &[Vec<String>]) -> Result<Vec<Option<String>>> {
        let key = |link: &Link| match (row.text(link.field), link.column.kind) {
            ("" | ANYTHING, _) => Ok(None),
            (text, Kind::Number(_)) => {
                let (value, _) = self
                    .number(text, link)
                    .map_err(|error| self.error_at(row, link, error))?;
                Ok(Some(canonical(&value.to_string(), link.column.kind)))
            }
            (text, kind) => Ok(Some(canonical(text, kind)).filter(|key| !key.is_empty())),
        };
        let mut keys = self.keys.iter().map(key).collect::<Result<Vec<_>>>()?;

        // A table laid out by site repeats the defect-free values under each.
        let place = |name| self.keys.iter().position(|link| link.column.name == name);
        if place("stage").is_some_and(|stage| keys[stage].as_deref() == Some(DEFECT_FREE)) {
            for key in ["site", "defect"].into_iter().filter_map(place) {
                keys[key].take_if(|name| results.iter().any(|case| case[key] == *name));
            }
        }
        Ok(keys)
    }

    fn no_match(&self, row: &Line, keys: &[Option<String>], results: &[Vec<String>]) -> Diagnostic {
        let error = Diagnostic::new(format!(
            "the row on line {} matches no case in {}",
            row.number, self.table.name
        ));
        for (key, link) in self.keys.iter().enumerate() {
            let Some(wanted) = keys[key]
                .as_ref()
                .filter(|&wanted| results.iter().all(|case| case[key] != *wanted))
            else {
                continue;
            };
            let name = &link.column.name;
            let known = self
                .table
                .rows()
                .map(|case| self.table.text(case, link.index));
            let error = error
                .at(
                    &self.document.span(row.range_of(link.field)),
                    format!("no case has `{}` as its `{name}`", row.text(link.field)),
                )
                .hint(format!("`{name}` is one of {}", listed(known.clone())));
            let is_name = link.column.kind == Kind::Words && name != "stage" && name != "step";
            return if is_name {
                error.suggest(wanted, known)
            } else {
                error
            };
        }
        error
            .at(
                &self.document.span(&row.range),
                "each of these occurs, but not together",
            )
            .hint("`pinhole run DECK -o DIR` writes every case")
    }

    /// The keys that tell a case from the others, as `site=mna stage=MBD1`.
    pub fn describe(&self, case: usize, shown: &[usize]) -> Vec<(String, String)> {
        let pair = |&key: &usize| {
            (
                self.table.columns[key].name.clone(),
                self.table.text(case, key).to_owned(),
            )
        };
        shown.iter().map(pair).collect()
    }
}

/// One spelling for all the ways to write the same thing.
pub fn canonical(text: &str, kind: Kind) -> String {
    match kind {
        Kind::Vector(_) if text.is_empty() || is_nothing(text) => String::new(),
        // A spreadsheet takes `011` for the number 11, and may show that as `11.00`.
        Kind::Vector(width) => {
            let is_whole = |(_, fraction): &(&str, &str)| {
                fraction.len() < 3 && fraction.bytes().all(|digit| digit == b'0')
            };
            let bits = text
                .split_once(['.', ','])
                .filter(is_whole)
                .map_or(text, |(bits, _)| bits);
            format!("{bits:0>width$}")
        }
        Kind::Number(_) => text
            .parse()
            .map_or(String::new(), |value: f64| format!("{:.8e}", value + 0.0)),
        Kind::Words | Kind::Count => {
            let text: String = text
                .to_lowercase()
                .replace(['–', '−', '‑'], "-")
                .split_whitespace()
                .collect();
            if text.contains('=') {
                canonical_settings(&text)
            } else {
                text
            }
        }
    }
}

/// Makes `r=1k+n=1` and `n=1+r=1000` the same.
fn canonical_settings(text: &str) -> String {
    let setting = |setting: &str| match setting
        .split_once('=')
        .and_then(|(name, value)| Some((name, spice::number(value)?)))
    {
        Some((name, value)) => format!("{name}={value:.8e}"),
        None => setting.to_owned(),
    };
    let mut settings: Vec<_> = text.split('+').map(setting).collect();
    settings.sort();
    settings.join("+")
}

/// Whether this is one of the ways to write that there is no value.
pub fn is_nothing(text: &str) -> bool {
    [
        "-", "–", "—", "none", "n/a", "#n/a", "na", "nan", "null", "failed",
    ]
    .iter()
    .any(|word| text.eq_ignore_ascii_case(word))
}

fn is_unchecked(heading: &str) -> bool {
    heading.is_empty()
        || heading.starts_with('#')
        || heading == "Unnamed: 0"
        || NOTES.contains(&simplified(heading).as_str())
}

pub fn no_tables() -> Diagnostic {
    Diagnostic::new("the deck gives no table to check")
        .hint("add a `.measure`, `.op` or `.bench` card")
}

fn unknown_column(heading: &str, closest: &Table, tables: &[Table]) -> Diagnostic {
    if let Some(other) = tables.iter().find(|table| table.column(heading).is_some()) {
        return Diagnostic::new(format!(
            "column `{heading}` is in {}, but the others are in {}",
            other.name, closest.name
        ))
        .hint("check each in a table of its own");
    }
    let columns = tables.iter().flat_map(|table| &table.columns);
    let own = closest.columns.iter().map(|column| column.name.as_str());
    Diagnostic::new(format!("unknown column `{heading}`"))
        .hint(format!(
            "{} has {}; a heading that starts with `#` is not checked",
            closest.name,
            listed(own)
        ))
        .suggest(
            &heading.to_lowercase(),
            columns.map(|column| column.name.as_str()),
        )
}

/// The first few different names.
fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut different = Vec::new();
    for name in names.filter(|name| !name.is_empty()) {
        if different.contains(&name) {
            continue;
        }
        if different.len() > MOST_LISTED {
            different.push("…");
            break;
        }
        different.push(name);
    }
    different.join(", ")
}
