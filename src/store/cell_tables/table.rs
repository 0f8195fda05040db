//! One of pinhole's own tables, read row by row and by the names of its columns.

use std::path::Path;
use std::sync::Arc;

use csv::StringRecord;

use crate::diagnostic::{Diagnostic, Result, SourceFile, Span};
use crate::limits::read_bytes;
use crate::store::rows::unguard;

const WAY_OUT: &str = "the table is damaged, was saved again by a spreadsheet, or is from another release; make the results again";

#[derive(Clone, Copy)]
pub struct Field<'a> {
    file: &'a Arc<SourceFile>,
    row: &'a StringRecord,
    column: &'static str,
    raw: &'a str,
}

/// Calls `take` with these columns of each row of one cell. Other columns and other cells are passed over.
pub fn read_rows<const N: usize>(
    path: &Path,
    cell: &str,
    columns: [&'static str; N],
    mut take: impl FnMut([Field; N]) -> Result<()>,
) -> Result<()> {
    let text = String::from_utf8(read_bytes(path).map_err(|error| error.hint(WAY_OUT))?)
        .map_err(|_| Diagnostic::new(format!("`{}` is not UTF-8", path.display())).hint(WAY_OUT))?;
    let path = path.to_owned();
    let file = Arc::new(SourceFile { path, text });
    let mut reader = csv::Reader::from_reader(file.text.as_bytes());
    let malformed = |cause: csv::Error| {
        let complaint = "a row does not have as many fields as the header";
        fault(&file, cause.position(), complaint.into())
    };

    let header = reader.headers().map_err(malformed)?.clone();
    let find = |column: &str| {
        let place = header.iter().position(|name| name == column);
        place.ok_or_else(|| fault(&file, None, format!("there is no column `{column}`")))
    };
    let cell_place = find("cell")?;
    let places = columns.map(find).into_iter().collect::<Result<Vec<_>>>()?;

    let mut row = StringRecord::new();
    while reader.read_record(&mut row).map_err(malformed)? {
        let raw = |place| row.get(place).unwrap_or_default();
        let name = unguard(raw(cell_place));
        if name.eq_ignore_ascii_case(cell) || name.to_lowercase() == cell.to_lowercase() {
            take(std::array::from_fn(|index| Field {
                file: &file,
                row: &row,
                column: columns[index],
                raw: raw(places[index]),
            }))?;
        }
    }
    Ok(())
}

/// An error in the line that starts at `position`, or in the first.
fn fault(
    file: &Arc<SourceFile>,
    position: Option<&csv::Position>,
    complaint: String,
) -> Diagnostic {
    let rest = position.and_then(|position| file.text.get(position.byte() as usize..));
    let rest = rest.unwrap_or(&file.text).trim_start_matches(['\r', '\n']);
    let start = file.text.len() - rest.len();
    let span = Span::new(file, start..start + rest.lines().next().map_or(0, str::len));
    Diagnostic::new(format!("{span}: {complaint}"))
        .at(&span, "in this row")
        .hint(WAY_OUT)
}

impl<'a> Field<'a> {
    pub fn text(self) -> &'a str {
        unguard(self.raw)
    }

    /// An error in this field's row.
    pub fn fault(self, complaint: impl Into<String>) -> Diagnostic {
        fault(self.file, self.row.position(), complaint.into())
    }

    /// `wanted` completes "should be".
    pub fn parse<T>(self, wanted: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<T> {
        let Self { column, raw, .. } = self;
        parse(raw).ok_or_else(|| self.fault(format!("`{column}` should be {wanted}, not `{raw}`")))
    }

    /// `None` for an empty field.
    pub fn optional<T>(self, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        (!self.raw.is_empty()).then(|| read(self)).transpose()
    }

    pub fn bit(self) -> Result<bool> {
        self.parse("0 or 1", |text| {
            matches!(text, "0" | "1").then(|| text == "1")
        })
    }

    pub fn count(self) -> Result<usize> {
        self.parse("a count", |text| text.parse().ok())
    }

    pub fn number(self) -> Result<f64> {
        self.parse("a number", |text| {
            text.parse().ok().filter(|value: &f64| value.is_finite())
        })
    }

    /// From a column in picoseconds.
    pub fn seconds(self) -> Result<f64> {
        Ok(self.number()? * 1e-12)
    }
}
