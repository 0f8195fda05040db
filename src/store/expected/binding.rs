//! Ties a sheet's columns to those of a result table.

use std::cmp::Reverse;

use super::matching::is_nothing;
use super::number::Notation;
use super::results::{Column, Kind, Table, simplified};
use super::sheet::{Document, Line, Sheet};
use super::unit::{Unit, shifted};
use crate::diagnostic::{Diagnostic, Result};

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
pub fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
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
