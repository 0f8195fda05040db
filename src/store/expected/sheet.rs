//! A text file to a header and rows, whatever the delimiter, encoding and titles above it.
//!
//! Every field keeps its place in the text, so that it can be pointed at and rewritten.

use std::cmp::Reverse;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::{Result, SourceFile, Span};
use crate::limits::read_bytes;
use crate::spice::{decode, require_text};

/// A table of one column fits any of them, and takes the first, which leaves it decimal commas.
const DELIMITERS: [char; 4] = [';', '\t', ',', '|'];
const MOST_TITLE_ROWS: usize = 200;
/// What a spreadsheet writes for a failed formula. These open no comment.
const FORMULA_ERRORS: [&str; 6] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"];

/// The text of a file, and how to save it again as it was saved.
pub struct Document {
    pub(super) file: Arc<SourceFile>,
    encoding: &'static Encoding,
    has_mark: bool,
    newline: &'static str,
}

impl Document {
    /// Whether this lower-case text stands anywhere in it, in any letter case.
    pub fn mentions(&self, text: &str) -> bool {
        self.file.text.to_lowercase().contains(text)
    }

    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_bytes(path)?;
        let document = Self::new(path, &bytes);
        require_text(&document.file, &bytes).map(|()| document)
    }

    pub fn new(path: &Path, bytes: &[u8]) -> Self {
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let encoding = marked.unwrap_or(match bytes {
            [0, _, ..] => UTF_16BE,
            [_, 0, ..] => UTF_16LE,
            _ if str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        });
        let newline = match (bytes.contains(&b'\r'), bytes.contains(&b'\n')) {
            (true, true) => "\r\n",
            (true, false) => "\r",
            (false, _) => "\n",
        };
        let file = Arc::new(SourceFile {
            path: path.to_owned(),
            text: decode(bytes),
        });
        Self {
            file,
            encoding,
            has_mark: marked.is_some(),
            newline,
        }
    }

    pub fn text(&self) -> &str {
        &self.file.text
    }

    pub fn span(&self, range: &Range<usize>) -> Span {
        Span::new(&self.file, range.clone())
    }

    /// The same file with other text.
    pub(super) fn with_text(&self, text: String) -> Self {
        let file = Arc::new(SourceFile {
            path: self.file.path.clone(),
            text,
        });
        Self { file, ..*self }
    }

    pub(super) fn bytes(&self) -> Vec<u8> {
        let mark = if self.has_mark { "\u{feff}" } else { "" };
        let text = format!("{mark}{}", self.file.text.replace('\n', self.newline));
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(&text).0.into_owned()
        }
    }

    /// The header is the first row with the most fields that name a column. `None` if there are no rows at all.
    pub fn sheet(&self, is_column: impl Fn(&str) -> bool) -> Option<Sheet> {
        let stated = self.stated_delimiter();
        let start = stated.map_or(0, |_| {
            self.file.text.find('\n').unwrap_or(self.file.text.len())
        });
        let lines =
            |delimiter| Lines::new(&self.file.text, start, delimiter).filter(Line::has_data);
        let delimiters = stated.map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
        let candidates = delimiters.into_iter().flat_map(|delimiter| {
            lines(delimiter)
                .take(MOST_TITLE_ROWS)
                .enumerate()
                .map(move |(index, line)| (delimiter, index, line))
        });
        let (delimiter, index, header) = candidates.min_by_key(|(_, _, line)| {
            let known = line
                .fields
                .iter()
                .filter(|field| is_column(&field.text))
                .count();
            Reverse((known, line.fields.len()))
        })?;
        let is_header_again = |line: &Line| line.texts().eq(header.texts());
        let rows = lines(delimiter)
            .skip(index + 1)
            .filter(|line| !is_header_again(line))
            .collect();
        Some(Sheet {
            delimiter,
            header,
            rows,
        })
    }

    /// From a first line such as `sep=;`. Nothing can be one that has a meaning within a cell.
    fn stated_delimiter(&self) -> Option<char> {
        let line = self.file.text.lines().next()?.trim_start_matches('"');
        let (keyword, rest) = line.split_at_checked(4)?;
        rest.chars()
            .next()
            .filter(|_| keyword.eq_ignore_ascii_case("sep="))
            .filter(|&mark| !mark.is_alphanumeric() && !"\"'`#*+-.=".contains(mark))
    }
}

pub struct Sheet {
    pub delimiter: char,
    pub header: Line,
    /// Without blank lines and comments.
    pub rows: Vec<Line>,
}

pub struct Line {
    /// Counted from 1.
    pub number: usize,
    pub range: Range<usize>,
    pub fields: Vec<Field>,
}

pub struct Field {
    /// Without padding, quotes, or the marks that keep it text in a spreadsheet.
    pub text: String,
    /// With its quotes, but not its padding.
    pub range: Range<usize>,
    /// Whether an apostrophe marks it as text, which then starts no comment.
    is_guarded: bool,
}

impl Line {
    /// A row may stop short of the last columns.
    pub fn text(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| &field.text)
    }

    pub fn range_of(&self, column: usize) -> &Range<usize> {
        self.fields
            .get(column)
            .map_or(&self.range, |field| &field.range)
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.text.as_str())
    }

    fn has_data(&self) -> bool {
        let starts_comment = |first: &Field| !first.is_guarded && is_comment(&first.text);
        !self.fields.first().is_some_and(starts_comment)
            && self.texts().any(|text| !text.is_empty())
    }
}

/// Also the fence around a table that was copied from Markdown.
fn is_comment(text: &str) -> bool {
    text.starts_with("```")
        || text.starts_with('#') && !FORMULA_ERRORS.iter().any(|error| text.starts_with(error))
}

/// Spaces of any width, the end-of-file mark of DOS, and the zeros that fill a last block.
pub fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}' | '\u{1a}' | '\0')
}

/// A field's text without the `'` or the `="…"` that stops a spreadsheet from taking it as a number.
pub fn unguarded(text: &str) -> &str {
    let text = text.trim_matches(is_padding);
    let within = |opening, closing| text.strip_prefix(opening)?.strip_suffix(closing);
    within("=\"", '"')
        .or(within("'", '\''))
        .or(text.strip_prefix('\''))
        .unwrap_or(text)
        .trim()
}

struct Lines<'a> {
    text: &'a str,
    position: usize,
    number: usize,
    delimiter: char,
}

impl<'a> Lines<'a> {
    /// `position` lies on the first line.
    fn new(text: &'a str, position: usize, delimiter: char) -> Self {
        Self {
            text,
            position,
            number: 1,
            delimiter,
        }
    }

    /// Reads up to the next delimiter or end of line.
    fn field(&mut self) -> Field {
        let ends_field = |character| character == self.delimiter || character == '\n';
        let rest = self.text[self.position..]
            .trim_start_matches(|character| is_padding(character) && !ends_field(character));
        let start = self.text.len() - rest.len();
        let end_from = |offset: usize| {
            rest[offset..]
                .find(ends_field)
                .map_or(rest.len(), |length| offset + length)
        };
        // A quote that does not wrap the whole field is an ordinary character.
        let quoted = quoted_length(rest)
            .filter(|&length| rest[length..end_from(length)].chars().all(is_padding));
        let end = end_from(quoted.unwrap_or(0));
        let written = rest[..end].trim_end_matches(is_padding);
        let text = match quoted {
            Some(length) => unguarded(&rest[1..length - 1].replace("\"\"", "\"")).to_owned(),
            None => unguarded(written).to_owned(),
        };
        self.position = start + end;
        Field {
            text,
            range: start..start + written.len(),
            is_guarded: written.trim_start_matches('"').starts_with('\''),
        }
    }
}

/// The length of the quoted string that `text` starts with, in which `""` is a quote.
fn quoted_length(text: &str) -> Option<usize> {
    let mut rest = text;
    while let Some(inner) = rest.strip_prefix('"') {
        rest = inner.split_once('"')?.1;
    }
    (rest.len() < text.len()).then_some(text.len() - rest.len())
}

impl Iterator for Lines<'_> {
    type Item = Line;

    fn next(&mut self) -> Option<Line> {
        let start = self.position;
        let line = self.text.get(start..)?.split('\n').next()?;
        let mut fields = Vec::new();
        if is_comment(line.trim_start()) {
            // A quote in a comment must not run on into the rows below it.
            self.position += line.len();
        } else {
            fields.push(self.field());
            while self.text[self.position..].starts_with(self.delimiter) {
                self.position += self.delimiter.len_utf8();
                fields.push(self.field());
            }
        }
        let line = Line {
            number: self.number,
            range: start..self.position,
            fields,
        };
        self.number += 1 + self.text[start..self.position].matches('\n').count();
        self.position += 1;
        Some(line)
    }
}
