//! A pattern file to patterns in the netlist's order, whatever the order of its columns.

use std::collections::HashMap;
use std::path::Path;

use super::columns::{Columns, Side};
use super::words::{span_of, words};
use super::write::NO_BITS;
use super::{Pattern, SIGNATURE, VERSION};
use crate::diagnostic::{Diagnostic, Result, Span, Warnings, first_few};
use crate::logic::netlist::Netlist;
use crate::store::Document;

const TEST_FORM: &str =
    "a test is one or two vectors, then the expected outputs, as in `011 001 10`";

#[derive(Debug)]
pub struct PatternFile {
    pub patterns: Vec<Pattern>,
    /// Each pattern's line.
    pub places: Vec<Span>,
}

impl PatternFile {
    pub fn read(path: &Path, netlist: &Netlist, warnings: &Warnings) -> Result<Self> {
        let file = Self::parse(&Document::read(path)?, path, netlist)?;
        if file.patterns.is_empty() {
            let message = format!("`{}` holds no patterns", path.display());
            warnings.push(Diagnostic::new(message));
        }
        Ok(file)
    }

    pub(super) fn parse(document: &Document, path: &Path, netlist: &Netlist) -> Result<Self> {
        check_version(document)?;
        let columns = [Side::Inputs, Side::Outputs].map(|side| Columns::new(netlist, side));
        let mut headings = [None, None];
        let (mut patterns, mut places) = (Vec::new(), Vec::new());
        for line in document.text().lines() {
            let plain = words(line, &|_| false);
            let Some(first) = plain.first() else { continue };
            let keyword = first.strip_suffix(':').unwrap_or(first);
            let side = ["inputs", "outputs"]
                .iter()
                .position(|known| keyword.eq_ignore_ascii_case(known));
            match (side, &headings) {
                // Files that were joined end to end state their headings again.
                (Some(side), _) => {
                    headings[side] = Some(Heading::read(document, line, &columns[side])?)
                }
                (None, [Some(inputs), Some(outputs)]) => {
                    let place = span_of(document, line.trim());
                    patterns.push(test(&plain, &place, inputs, outputs)?);
                    places.push(place);
                }
                (None, [inputs, _]) => {
                    let missing = if inputs.is_none() {
                        "inputs"
                    } else {
                        "outputs"
                    };
                    return Err(other_format(document, path).unwrap_or_else(|| {
                        Diagnostic::new(format!("expected the `{missing}` line"))
                            .at(&span_of(document, first), "found this")
                            .hint("a pattern file opens with `inputs NAME...` and `outputs NAME...`, each on one line; a comment starts with `#`")
                    }));
                }
            }
        }
        if headings.iter().any(Option::is_none) {
            let message = format!("`{}` lacks its `inputs` or `outputs` line", path.display());
            return Err(Diagnostic::new(message));
        }
        Ok(Self { patterns, places })
    }
}

fn check_version(document: &Document) -> Result<()> {
    let mut lines = document.text().lines();
    let line = lines
        .find(|line| line.contains(SIGNATURE))
        .unwrap_or_default();
    // A spreadsheet may have put quotes around the line, and delimiters after it.
    let digits = line
        .split_once(SIGNATURE)
        .and_then(|(_, rest)| rest.split(|next: char| !next.is_ascii_digit()).next());
    match digits.map(str::parse::<u32>) {
        Some(Ok(version)) if version > VERSION => Err(Diagnostic::new(format!(
            "these patterns are in format {version}, and this pinhole reads format {VERSION}"
        ))
        .at(&span_of(document, line), "written by a later version")),
        _ => Ok(()),
    }
}

/// The error for a file that is known to be something else.
fn other_format(document: &Document, path: &Path) -> Option<Diagnostic> {
    const REWRITE: &str =
        "only the text format is read: write it with `pinhole atpg --format text`";
    const FORMATS: [(&str, &str, &str); 4] = [
        ("STIL ", "a STIL file", REWRITE),
        ("module ", "a Verilog file", REWRITE),
        (
            "INPUT(",
            "a .bench netlist",
            "the netlist comes first, then the patterns",
        ),
        (
            "FAIL ",
            "a log of failures",
            "the patterns come first, then the log",
        ),
    ];
    document.text().lines().map(str::trim).find_map(|line| {
        let (_, format, hint) = FORMATS.iter().find(|(start, ..)| line.starts_with(start))?;
        let message = format!("`{}` is {format}, not a pattern file", path.display());
        Some(
            Diagnostic::new(message)
                .at(&span_of(document, line), "")
                .hint(*hint),
        )
    })
}

/// An `inputs` or `outputs` line.
struct Heading<'a> {
    document: &'a Document,
    columns: &'a Columns<'a>,
    /// The place that each column of the file fills.
    places: Vec<usize>,
    /// Each place that no column fills, and the one whose value it shares.
    copies: Vec<(usize, usize)>,
}

impl<'a> Heading<'a> {
    fn read(document: &'a Document, line: &str, columns: &'a Columns<'a>) -> Result<Self> {
        let mut is_filled = vec![false; columns.ports.len()];
        let mut filled_on_net = HashMap::new();
        let mut places = Vec::new();
        for word in words(line, &|word| columns.find(word).is_some())
            .into_iter()
            .skip(1)
        {
            let span = span_of(document, word);
            let place = columns
                .find(word)
                .ok_or_else(|| columns.unknown(word, &span))?;
            let port = columns.ports[place];
            if std::mem::replace(&mut is_filled[place], true) && columns.side == Side::Inputs {
                let message = format!("input `{}` is listed twice", port.name);
                return Err(Diagnostic::new(message).at(&span, "again here"));
            }
            filled_on_net.entry(port.net).or_insert(place);
            places.push(place);
        }

        let (mut copies, mut missing) = (Vec::new(), Vec::new());
        for (place, port) in columns.ports.iter().enumerate() {
            let namesake = columns.namesake(place);
            match filled_on_net.get(&port.net) {
                _ if is_filled[place] => {}
                _ if is_filled[namesake] => copies.push((place, namesake)),
                Some(&source) => copies.push((place, source)),
                None if namesake == place => missing.push(format!("`{}`", port.name)),
                None => {}
            }
        }
        if !missing.is_empty() {
            let (noun, names) = (columns.noun(), first_few(&missing, 5, ", "));
            return Err(Diagnostic::new(format!("the `{noun}s` line lacks {names}"))
                .at(&span_of(document, line.trim()), format!("every {noun} must be on this line"))
                .hint("a flip-flop is named by its output net among the inputs, and by its data net among the outputs"));
        }
        Ok(Self {
            document,
            columns,
            places,
            copies,
        })
    }

    /// A word's values, by place.
    fn values(&self, word: &str) -> Result<Vec<Option<bool>>> {
        let word = if word == NO_BITS && self.places.is_empty() {
            &word[..0]
        } else {
            word
        };
        self.check(word)?;
        let mut values = vec![None; self.columns.ports.len()];
        for (column, (byte, &place)) in word.bytes().zip(&self.places).enumerate() {
            let value = byte.is_ascii_digit().then_some(byte == b'1');
            match values[place] {
                None => values[place] = value,
                earlier if value.is_none_or(|value| earlier == Some(value)) => {}
                _ => {
                    let name = &self.columns.ports[place].name;
                    return Err(Diagnostic::new(format!(
                        "output `{name}` is expected to be both 0 and 1"
                    ))
                    .at(
                        &span_of(self.document, &word[column..=column]),
                        "an earlier column is the same output",
                    ));
                }
            }
        }
        for &(place, source) in &self.copies {
            values[place] = values[source];
        }
        Ok(values)
    }

    fn check(&self, word: &str) -> Result<()> {
        let (noun, may_mask) = (self.columns.noun(), self.columns.side == Side::Outputs);
        let is_bit = |byte| matches!(byte, b'0' | b'1') || may_mask && matches!(byte, b'X' | b'x');
        if let Some(column) = word.bytes().position(|byte| !is_bit(byte)) {
            let rest = &word[column..];
            let found = &rest[..rest.chars().next().map_or(0, char::len_utf8)];
            let error = if found.eq_ignore_ascii_case("x") {
                Diagnostic::new("an input cannot be X").hint(
                    "fill it with 0 or 1, as the tester will; X only masks an expected output",
                )
            } else {
                let allowed = if may_mask { "0, 1 or X" } else { "0 or 1" };
                Diagnostic::new(format!("an {noun} is {allowed}, not `{found}`")).hint(TEST_FORM)
            };
            let label = self.places.get(column).map_or(String::new(), |&place| {
                format!("the value of `{}`", self.columns.ports[place].name)
            });
            return Err(error.at(&span_of(self.document, found), label));
        }
        if word.len() != self.places.len() {
            let (found, wanted) = (word.len(), self.places.len());
            return Err(Diagnostic::new(format!(
                "this word has a width of {found}, but the `{noun}s` line names {wanted}"
            ))
            .at(
                &span_of(self.document, word),
                format!("read as the {noun}s"),
            )
            .hint(TEST_FORM));
        }
        Ok(())
    }
}

fn test(words: &[&str], place: &Span, inputs: &Heading, outputs: &Heading) -> Result<Pattern> {
    // A side with no columns may be left out.
    let mut words = words.to_vec();
    if outputs.places.is_empty() && words.last() != Some(&NO_BITS) {
        words.push(NO_BITS);
    }
    if inputs.places.is_empty() && words.len() == 1 {
        words.insert(0, NO_BITS);
    }
    let (first, last, expected) = match words[..] {
        [last, expected] => (None, last, expected),
        [first, last, expected] => (Some(first), last, expected),
        _ => {
            let message = format!(
                "a test has two or three words, but this line has {}",
                words.len()
            );
            return Err(Diagnostic::new(message).at(place, "").hint(TEST_FORM));
        }
    };
    let vector = |word| -> Result<Vec<bool>> {
        Ok(inputs
            .values(word)?
            .into_iter()
            .map(|value| value == Some(true))
            .collect())
    };
    Ok(Pattern {
        first: first.map(vector).transpose()?,
        last: vector(last)?,
        expected: outputs.values(expected)?,
    })
}
