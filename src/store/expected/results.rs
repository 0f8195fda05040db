//! A run's result tables, read back, with what each column holds.

use csv::StringRecord;

use super::sheet::unguarded;
use super::unit::{Dimension, Unit};
use crate::store::ResultFile;

const MEASURES: &str = "measures.csv";
const OPERATING_POINT: &str = "op.csv";
/// The tables that can be checked, in the order in which they are tried.
const TABLES: [&str; 8] = [
    "cases.csv",
    "levels.csv",
    MEASURES,
    "defects.csv",
    "detections.csv",
    "tests.csv",
    OPERATING_POINT,
    "vtc.csv",
];
/// The tables whose columns the deck names. Their values are in SI units, whatever those names say.
const DECK_TABLES: [&str; 2] = [MEASURES, OPERATING_POINT];
const KEYS: [&str; 11] = [
    "cell", "defect", "site", "stage", "state", "from", "to", "output", "method", "input",
    SWEPT_KEY,
];
/// The one key that is a number.
const SWEPT_KEY: &str = "vin_v";
const MEASURE_KEYS: [&str; 4] = ["defect", "site", "stage", "step"];
const POINT_KEYS: [&str; 2] = ["step", "name"];
const VECTORS: [&str; 5] = ["state", "from", "to", "best_from", "best_to"];
const COUNTS: [&str; 2] = ["count", "detects"];
const WORDS: [&str; 6] = [
    "outcome",
    "detected_by",
    "class",
    "iddq_detected",
    "detected",
    "value",
];
/// The columns in which having no value is a result.
const OPTIONAL: [&str; 5] = [
    "delay_ps",
    "extra_delay_ps",
    "detected_by",
    "best_from",
    "best_to",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Words,
    /// A string of this many bits.
    Vector(usize),
    Count,
    Number(Unit),
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub kind: Kind,
    /// It helps to say which case a row is about.
    pub is_key: bool,
    /// An empty cell expects no value here. Elsewhere it expects nothing at all.
    pub is_optional: bool,
}

pub struct Table {
    pub name: &'static str,
    pub columns: Vec<Column>,
    rows: Vec<StringRecord>,
}

impl Table {
    pub fn all(files: &[ResultFile]) -> Vec<Self> {
        let read = |name| Self::read(name, &files.iter().find(|file| file.name == name)?.bytes);
        let mut tables: Vec<Self> = TABLES.into_iter().filter_map(read).collect();
        let by_row = tables
            .iter()
            .find(|table| table.name == MEASURES)
            .map(Self::measures_by_row);
        tables.extend(by_row);
        tables
    }

    fn read(name: &'static str, bytes: &[u8]) -> Option<Self> {
        let mut reader = csv::Reader::from_reader(bytes);
        let header = reader.headers().ok()?.clone();
        let rows = reader.records().collect::<Result<_, _>>().ok()?;
        let mut table = Self {
            name,
            columns: Vec::new(),
            rows,
        };
        table.columns = header
            .iter()
            .enumerate()
            .map(|(index, name)| table.describe(index, unguarded(name)))
            .collect();

        Some(table)
    }

    fn describe(&self, index: usize, name: &str) -> Column {
        let values = || self.rows().map(|row| self.text(row, index));
        let from_deck = DECK_TABLES.contains(&self.name);
        let is_key = match self.name {
            MEASURES => MEASURE_KEYS.contains(&name),
            OPERATING_POINT => POINT_KEYS.contains(&name),
            _ => KEYS.contains(&name),
        };
        let is_numeric = || values().all(|text| text.is_empty() || text.parse::<f64>().is_ok());
        let kind = match name {
            _ if from_deck
                && !is_key
                && !matches!(name, "detected" | "detected_by")
                && is_numeric() =>
            {
                Kind::Number(Unit {
                    power: 0,
                    dimension: Dimension::of_signal(name),
                })
            }
            _ if VECTORS.contains(&name) => {
                Kind::Vector(values().map(str::len).max().unwrap_or_default())
            }
            _ if COUNTS.contains(&name) => Kind::Count,
            _ if (is_key && name != SWEPT_KEY) || WORDS.contains(&name) || !is_numeric() => {
                Kind::Words
            }
            _ => Kind::Number(
                Unit::split_off(name)
                    .map(|(_, unit)| unit)
                    .unwrap_or_default(),
            ),
        };
        // A measure that fails has no value.
        let is_optional = OPTIONAL.contains(&name) || self.name == MEASURES && name != "detected";
        Column {
            name: name.to_owned(),
            kind,
            is_key,
            is_optional,
        }
    }

    /// The same table as people often list it: a row for each `measure`, with its `value`.
    fn measures_by_row(&self) -> Self {
        let is_measure = |(_, column): &(usize, &Column)| matches!(column.kind, Kind::Number(_));
        let mut rows = Vec::new();
        for row in self.rows() {
            for (index, measure) in self.columns.iter().enumerate().filter(is_measure) {
                let keys = self.keys().map(|key| self.text(row, key));
                rows.push(
                    keys.chain([measure.name.as_str(), self.text(row, index)])
                        .collect(),
                );
            }
        }
        let column = |name: &str, kind, is_key| Column {
            name: name.to_owned(),
            kind,
            is_key,
            is_optional: true,
        };
        let added = [
            column("measure", Kind::Words, true),
            column("value", Kind::Number(Unit::default()), false),
        ];
        let columns = self
            .keys()
            .map(|key| self.columns[key].clone())
            .chain(added)
            .collect();
        Self {
            name: self.name,
            columns,
            rows,
        }
    }

    pub fn rows(&self) -> std::ops::Range<usize> {
        0..self.rows.len()
    }

    pub fn keys(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&index| self.columns[index].is_key)
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        unguarded(self.rows[row].get(column).unwrap_or_default())
    }

    /// A row's text in the column of this name, if the table has one.
    pub fn named(&self, row: usize, name: &str) -> Option<&str> {
        Some(self.text(
            row,
            self.columns.iter().position(|column| column.name == name)?,
        ))
    }

    /// The column that a heading means, and the unit in which the heading says its numbers are.
    pub fn column(&self, heading: &str) -> Option<(usize, Option<Unit>)> {
        let is_in_si = DECK_TABLES.contains(&self.name);
        let own_unit = |index: usize| match self.columns[index].kind {
            Kind::Number(unit) => Some(unit),
            _ => None,
        };
        let position = |is_it: &dyn Fn(&str) -> bool| {
            self.columns.iter().position(|column| is_it(&column.name))
        };
        let exact = position(&|name| name.eq_ignore_ascii_case(heading));
        if let Some(index) =
            exact.or_else(|| position(&|name| simplified(name) == simplified(heading)))
        {
            return Some((index, own_unit(index)));
        }

        let stem = |name: &str| {
            simplified(
                Unit::split_off(name)
                    .filter(|_| !is_in_si)
                    .map_or(name, |(stem, _)| stem),
            )
        };
        if let Some(index) = position(&|name| stem(name) == simplified(heading)) {
            return Some((index, None));
        }
        let (name, unit) = Unit::split_off(heading)?;
        let index = position(&|known| stem(known) == simplified(name))?;
        unit.suits(own_unit(index)?.dimension)
            .then_some((index, Some(unit)))
    }
}

/// A name's letters and digits in lower case, so that `Detected By` is `detected_by`.
pub fn simplified(name: &str) -> String {
    name.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
