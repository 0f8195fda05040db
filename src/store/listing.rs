//! A user's table, as a spreadsheet saved it, read by the names of its columns.

use std::collections::HashSet;
use std::path::Path;

use super::expected::{Document, Line, Notation, Sheet};
use super::measure::{Measure, Range};
use crate::diagnostic::{Diagnostic, Result, Span, first_few};

/// The headings that a column may have, in lower case with `_` between words. Messages use the first.
pub type Names<'a> = &'a [&'a str];

/// A row that starts so sums the others up.
const TOTALS: [&str; 5] = ["total", "totals", "sum", "subtotal", "grand_total"];

const UNITS: Names = &["unit", "units"];

pub struct Listing {
    document: Document,
    sheet: Sheet,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    document: &'a Document,
    line: &'a Line,
}

#[derive(Clone, Copy)]
pub struct TextColumn(usize);

#[derive(Clone, Copy)]
pub struct NumberColumn {
    place: usize,
    name: &'static str,
    measure: &'static Measure,
    notation: Notation,
    has_semicolons: bool,
    /// What a bare number is worth, by the heading's unit.
    bare: f64,
    /// The column that gives each row's unit instead.
    units: Option<TextColumn>,
}

/// `Location share` and `location-share` are `location_share`.
fn simplified(heading: &str) -> String {
    let heading = heading.to_lowercase();
    let words =
        heading.split(|character: char| character.is_whitespace() || "_-:".contains(character));
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// Each way to cut a heading in lower case between words: the name that it then has, and the rest.
fn readings(heading: &str) -> impl Iterator<Item = (String, &str)> {
    let cuts = heading.match_indices(|character: char| !character.is_alphanumeric());
    let cuts = cuts.map(|(cut, _)| cut).chain([heading.len()]).take(32);
    cuts.map(|cut| (simplified(&heading[..cut]), &heading[cut..]))
}

/// What follows the name in `rate (FIT)` or `density_per_cm2`, if the heading has this name.
fn unit_after(heading: &str, name: &str) -> Option<String> {
    let heading = heading.to_lowercase();
    let (_, rest) = readings(&heading).find(|(own, _)| own == name)?;
    let rest = rest.trim_matches(|character: char| {
        character.is_whitespace() || "_-:,()[]".contains(character)
    });
    Some(rest.strip_prefix("in ").unwrap_or(rest).to_owned())
}

impl Listing {
    /// The header is the row with the most of the `known` headings.
    pub fn read(path: &Path, known: &[Names]) -> Result<Self> {
        Self::of(Document::read(path)?, path, known)
    }

    pub fn of(document: Document, path: &Path, known: &[Names]) -> Result<Self> {
        let known: HashSet<&str> = known.iter().copied().flatten().copied().collect();
        let is_known = |heading: &str| {
            readings(&heading.to_lowercase()).any(|(name, _)| known.contains(&*name))
        };
        let empty = || Diagnostic::new(format!("`{}` holds no rows", path.display()));
        let mut sheet = document.sheet(is_known).ok_or_else(empty)?;
        let is_total = |line: &Line| {
            let first = line.fields.iter().find(|field| !field.text.is_empty());
            first.is_some_and(|field| TOTALS.contains(&simplified(&field.text).as_str()))
        };
        sheet.rows.retain(|line| !is_total(line));
        // A row for units that has none.
        let is_dashes = |line: &Line| {
            line.fields
                .iter()
                .all(|field| field.text.trim_matches('-').is_empty())
        };
        if sheet.rows.first().is_some_and(is_dashes) {
            sheet.rows.remove(0);
        }
        let mut surplus = sheet
            .rows
            .iter()
            .flat_map(|line| line.fields.iter().skip(sheet.header.fields.len()));
        if let Some(field) = surplus.find(|field| !field.text.is_empty()) {
            return Err(Diagnostic::new("a row has more fields than the header")
                .at(&document.span(&field.range), "this one has no heading")
                .hint("put quotes around a value that holds the delimiter"));
        }
        Ok(Self { document, sheet })
    }

    /// Fails if there are none.
    pub fn rows(&self) -> Result<impl Iterator<Item = Row<'_>>> {
        if self.sheet.rows.is_empty() {
            return Err(
                Diagnostic::new("the table has no rows").at(&self.header(), "below this header")
            );
        }
        let document = &self.document;
        Ok(self
            .sheet
            .rows
            .iter()
            .map(move |line| Row { document, line }))
    }

    pub fn header(&self) -> Span {
        self.document.span(&self.sheet.header.range)
    }

    pub fn headings(&self) -> impl Iterator<Item = (TextColumn, &str)> {
        let fields = self.sheet.header.fields.iter().enumerate();
        fields.map(|(place, field)| (TextColumn(place), field.text.as_str()))
    }

    pub fn heading_span(&self, column: TextColumn) -> Span {
        self.document.span(self.sheet.header.range_of(column.0))
    }

    /// The error for a column that is needed and absent.
    pub fn lacks(&self, names: Names) -> Diagnostic {
        let header = self.header();
        let found: Vec<_> = self
            .headings()
            .map(|(_, heading)| format!("`{heading}`"))
            .collect();
        Diagnostic::new(format!(
            "`{}` has no column `{}`",
            header.file.path.display(),
            names[0]
        ))
        .at(&header, "read as the header")
        .hint(format!("its columns are {}", first_few(&found, 12, ", ")))
    }

    pub fn text(&self, names: Names) -> Result<Option<TextColumn>> {
        self.only(names, |heading, name| simplified(heading) == name)
    }

    pub fn needed_text(&self, names: Names) -> Result<TextColumn> {
        self.text(names)?.ok_or_else(|| self.lacks(names))
    }

    /// Its heading may add a unit.
    pub fn numbers(
        &self,
        names: Names<'static>,
        measure: &'static Measure,
    ) -> Result<Option<NumberColumn>> {
        let worth = |unit: &str| {
            if unit.is_empty() {
                Ok(1.0)
            } else {
                measure.worth(unit)
            }
        };
        let has_unit = |heading: &str, name: &str| {
            unit_after(heading, name).is_some_and(|unit| worth(&unit).is_ok())
        };
        // `weight_note` is another column, but `rate (furlongs)` is this one, and must not be passed over.
        let has_odd_unit = |heading: &str, name: &str| {
            unit_after(heading, name)
                .is_some_and(|unit| heading.contains(['(', '[', '/']) || unit.starts_with("per"))
        };
        let column = match self.only(names, has_unit)? {
            None => self.only(names, has_odd_unit)?,
            found => found,
        };
        let Some(column @ TextColumn(place)) = column else {
            return Ok(None);
        };
        let units = names
            .iter()
            .filter_map(|name| unit_after(self.sheet.header.text(place), name));
        let bare = worth(&units.min_by_key(String::len).unwrap_or_default());
        let notations = 0..self.sheet.header.fields.len();
        let notations: Vec<_> = notations
            .map(|place| {
                Notation::of(
                    self.sheet.rows.iter().map(|line| line.text(place)),
                    self.sheet.delimiter,
                )
            })
            .collect();
        let mut notation = notations[place];
        notation.follow(&notations);
        if measure.range == Range::Whole && self.sheet.delimiter != ';' {
            notation = measure.notation("");
        }
        Ok(Some(NumberColumn {
            place,
            name: names[0],
            measure,
            notation,
            has_semicolons: self.sheet.delimiter == ';',
            units: self.text(UNITS)?.filter(|_| measure.has_dimension()),
            bare: bare.map_err(|error| error.at(&self.heading_span(column), "in this heading"))?,
        }))
    }

    pub fn needed_numbers(
        &self,
        names: Names<'static>,
        measure: &'static Measure,
    ) -> Result<NumberColumn> {
        self.numbers(names, measure)?
            .ok_or_else(|| self.lacks(names))
    }

    /// The column that fits the earliest name.
    fn only(&self, names: Names, fits: impl Fn(&str, &str) -> bool) -> Result<Option<TextColumn>> {
        for name in names {
            let mut found = self.headings().filter(|(_, heading)| fits(heading, name));
            match (found.next(), found.next()) {
                (_, Some((again, _))) => {
                    let error = Diagnostic::new(format!("two columns are `{name}`"));
                    return Err(error.at(&self.heading_span(again), "the second"));
                }
                (Some((column, _)), None) => return Ok(Some(column)),
                (None, None) => {}
            }
        }
        Ok(None)
    }
}

impl From<NumberColumn> for TextColumn {
    fn from(column: NumberColumn) -> Self {
        Self(column.place)
    }
}

impl<'a> Row<'a> {
    /// Empty if there is no such column.
    pub fn text(self, column: impl Into<Option<TextColumn>>) -> &'a str {
        column.into().map_or("", |column| self.line.text(column.0))
    }

    /// As [`Self::text`], on one line and with nothing that a terminal would obey.
    pub fn label(self, column: Option<TextColumn>) -> String {
        self.text(column).replace(char::is_control, " ")
    }

    pub fn span(self) -> Span {
        self.document.span(&self.line.range)
    }

    pub fn span_of(self, column: impl Into<TextColumn>) -> Span {
        self.document.span(self.line.range_of(column.into().0))
    }

    /// `None` if there is no such column, or the field is empty.
    pub fn optional(self, column: Option<NumberColumn>) -> Result<Option<f64>> {
        let filled = column.filter(|column| !self.line.text(column.place).is_empty());
        filled.map(|column| self.number(column)).transpose()
    }

    /// `count` numbers with blanks between them, or one that stands for all.
    pub fn several(self, column: NumberColumn, count: usize) -> Result<Vec<f64>> {
        let words: Vec<_> = self.line.text(column.place).split_whitespace().collect();
        let read = |word: &&str| column.measure.read(word, column.notation, column.bare).ok();
        match words.iter().map(read).collect::<Option<Vec<_>>>() {
            Some(numbers) if numbers.len() == count => Ok(numbers),
            _ => self.number(column).map(|number| vec![number; count]),
        }
    }

    fn bare(self, column: NumberColumn) -> Result<f64> {
        match column.units.map(|units| (units, self.text(units))) {
            // A number there is a count of units.
            Some((units, unit)) if !unit.is_empty() && unit.parse::<f64>().is_err() => {
                let label = format!("taken as the unit of `{}`", column.name);
                let worth = column.measure.worth(unit);
                worth.map_err(|error| error.at(&self.span_of(units), label))
            }
            _ => Ok(column.bare),
        }
    }

    pub fn number(self, column: NumberColumn) -> Result<f64> {
        let NumberColumn { name, measure, .. } = column;
        let read = match self.line.text(column.place) {
            "" => {
                return Err(
                    Diagnostic::new(format!("a row has no `{name}`")).at(&self.span(), "this one")
                );
            }
            text if measure.range == Range::Whole
                && column.has_semicolons
                && text.ends_with(".000") =>
            {
                Err(Diagnostic::new(format!(
                    "the `.` in `{text}` could mark decimals or thousands"
                ))
                .hint("leave it out"))
            }
            text => measure.read(text, column.notation, self.bare(column)?),
        };
        read.map_err(|error| error.at(&self.span_of(column), format!("in the column `{name}`")))
    }
}
