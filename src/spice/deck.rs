//! A deck's file to one list of cards, with `.include` and `.lib` replaced by what they name.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::card::{self, is_blank};
use super::{Card, decode, number, path, require_text};
use crate::diagnostic::{Diagnostic, Result, SourceFile, Span, Warnings};
use crate::limits::{Limit, read_bytes};

const ALL_BYTES: &str = "bytes in the deck with all that it includes";

pub struct Deck {
    pub title: String,
    pub cards: Vec<Card>,
    /// The deck's own, then each that it includes, once, in the order first read.
    pub files: Vec<Arc<SourceFile>>,
}

impl Deck {
    pub fn read(path: &Path, warnings: &Warnings) -> Result<Self> {
        Self::of_file(read_file(path)?, warnings)
    }

    /// Cards that pinhole wrote itself, under a name for messages.
    pub fn of_text(name: &str, text: String, warnings: &Warnings) -> Result<Self> {
        let path = name.into();
        Self::of_file(SourceFile { path, text }, warnings)
    }

    /// Its path only places the files that it includes.
    pub fn of_file(file: SourceFile, warnings: &Warnings) -> Result<Self> {
        let file = Arc::new(file);
        let (mut title, body) = title(&file, warnings);
        let mut cards = card::split(&file, body)?;
        if let Some(end) = cards.iter().position(|card| card.keyword == ".end") {
            if let Some(late) = cards[end..].iter().find(|card| card.keyword != ".end") {
                let warning = Diagnostic::new("the cards after `.end` are ignored")
                    .at(&late.keyword_span(), "the first of them")
                    .hint("move `.end` to the last line");
                warnings.push(warning);
            }
            cards.truncate(end);
        }
        let main = Rc::new(File::new(cards)?);
        let identity = file.path.canonicalize().unwrap_or(file.path.clone());
        let mut reader = Reader {
            deck: &file.path,
            files: HashMap::from([(identity.clone(), Rc::clone(&main))]),
            open: vec![(identity, None)],
            includes: 0,
            bytes_read: file.text.len(),
            bytes_of_cards: 0,
            cards: Vec::new(),
            sources: vec![Arc::clone(&file)],
        };
        reader.expand(&main, 0..main.cards.len())?;
        if let Some(card) = main.cards.iter().find(|card| card.keyword == ".title") {
            title = plain_title(&card.first_line().span.text()[card.keyword.len()..]);
        }
        let (cards, files) = (reader.cards, reader.sources);
        Ok(Self {
            title,
            cards,
            files,
        })
    }
}

/// A text file in any encoding, with LF line ends.
pub fn read_file(path: &Path) -> Result<SourceFile> {
    let bytes = read_bytes(path)?;
    let (path, text) = (path.to_owned(), decode(&bytes));
    let file = SourceFile { path, text };
    require_text(&file, &bytes).map(|()| file)
}

/// The title, and where the cards start.
fn title(file: &Arc<SourceFile>, warnings: &Warnings) -> (String, usize) {
    let line = file.text.split('\n').next().unwrap_or_default();
    let words: Vec<&str> = line.split_whitespace().collect();
    let span = Span::new(file, 0..line.len());
    match words[..] {
        // No title starts so, and dropping an `.include` or `.param` could change the answer.
        [first, ..] if is_dot_keyword(first) => return (String::new(), 0),
        [first, _, _, .., last] if is_element_name(first) && has_value(&words[3..], last) => {
            let warning = Diagnostic::new(format!("`{first}` is the title, not an element"))
                .at(&span, "the first line of a deck is its title")
                .hint("put a title or an empty line above it");
            warnings.push(warning);
        }
        _ => {}
    }
    (plain_title(line), line.len())
}

fn is_dot_keyword(word: &str) -> bool {
    let letters = word.strip_prefix('.').unwrap_or_default();
    !letters.is_empty() && letters.bytes().all(|byte| byte.is_ascii_alphabetic())
}

fn is_element_name(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let is_numbered = word.starts_with(|c| "rclvidmxefghbq".contains(c))
        && word[1..].bytes().all(|byte| byte.is_ascii_digit());
    is_numbered || ["vdd", "vcc", "vin", "vs"].contains(&word.as_str())
}

fn has_value(words: &[&str], last: &str) -> bool {
    number(last).is_some() || words.iter().any(|word| word.contains(['=', '(', '{']))
}

fn plain_title(line: &str) -> String {
    let title = line.trim_matches(|c| is_blank(c) || matches!(c, '*' | '"' | '\''));
    title.replace(char::is_control, " ")
}

struct File {
    cards: Vec<Card>,
    sections: Vec<Section>,
}

struct Section {
    name: String,
    /// The cards between its `.lib` and its `.endl`.
    body: Range<usize>,
}

impl File {
    fn new(cards: Vec<Card>) -> Result<Self> {
        let (mut sections, mut open) = (Vec::new(), Vec::new());
        for (index, card) in cards.iter().enumerate() {
            if card.keyword == ".lib"
                && let [name] = &path::arguments(card)?[..]
            {
                open.push((name.text().to_lowercase(), index + 1));
            } else if card.keyword == ".endl" {
                // An inner `.lib FILE` is an include, and the name of a section has no dot or slash.
                let is_file = |(name, _): &(String, usize)| name.contains(['.', '/']);
                while open.len() > 1 && open.last().is_some_and(is_file) {
                    open.pop();
                }
                let (name, start) = open.pop().ok_or_else(|| {
                    Diagnostic::new("`.endl` closes no `.lib` section")
                        .at(&card.keyword_span(), "here")
                })?;
                let body = start..index;
                sections.push(Section { name, body });
            }
        }
        sections.sort_by_key(|section| section.body.start);
        Ok(Self { cards, sections })
    }

    fn section(&self, wanted: &Span, path: &Path) -> Result<Range<usize>> {
        let name = wanted.text().to_lowercase();
        let found = self.sections.iter().find(|section| section.name == name);
        found.map(|section| section.body.clone()).ok_or_else(|| {
            let names: Vec<&str> = self.sections.iter().map(|s| s.name.as_str()).collect();
            let hint = match names.len() {
                0 => "it has no sections; read all of it with `.include`".to_owned(),
                _ => format!("its sections are {}", names.join(", ")),
            };
            Diagnostic::new(format!("`{}` has no section `{name}`", path.display()))
                .at(wanted, "asked for here")
                .hint(hint)
        })
    }
}

struct Reader<'a> {
    deck: &'a Path,
    files: HashMap<PathBuf, Rc<File>>,
    /// The files and sections that are being read, outermost first.
    open: Vec<(PathBuf, Option<String>)>,
    includes: usize,
    /// Of each file once, and of each card as often as it is included.
    bytes_read: usize,
    bytes_of_cards: usize,
    cards: Vec<Card>,
    sources: Vec<Arc<SourceFile>>,
}

impl Reader<'_> {
    fn expand(&mut self, file: &File, mut range: Range<usize>) -> Result<()> {
        while let Some(index) = range.next() {
            let card = &file.cards[index];
            match card.keyword.as_str() {
                ".lib" | ".include" | ".inc" | ".incl" => {
                    let sections = &file.sections;
                    match sections.binary_search_by_key(&(index + 1), |s| s.body.start) {
                        Ok(defined_here) => range.start = sections[defined_here].body.end + 1,
                        Err(_) => self.include(card)?,
                    }
                }
                // Many included files end with `.end`, which does not end the deck.
                ".end" | ".title" => {}
                _ => self
                    .add(card)
                    .map_err(|error| error.at(&card.keyword_span(), "reached here"))?,
            }
        }
        Ok(())
    }

    fn add(&mut self, card: &Card) -> Result<()> {
        self.bytes_of_cards += card.span.range.len();
        Limit::FileBytes.check(self.bytes_of_cards, ALL_BYTES)?;
        Limit::Cards.check(self.cards.len() + 1, "cards")?;
        self.cards.push(card.clone());
        Ok(())
    }

    fn include(&mut self, card: &Card) -> Result<()> {
        let arguments = path::arguments(card)?;
        let is_library = card.keyword == ".lib";
        let (written, section) = match &arguments[..] {
            [written] => (written, None),
            [written, section] if is_library => (written, Some(section)),
            _ => {
                let wanted = if is_library {
                    "a path and a section"
                } else {
                    "one path"
                };
                return Err(
                    Diagnostic::new(format!("`{}` takes {wanted}", card.keyword))
                        .at(&card.span, "here")
                        .hint("put a path that has spaces in quotes"),
                );
            }
        };
        let path = path::locate(written, self.deck).map_err(|error| {
            if is_library && section.is_none() {
                error.hint("if this starts a section, its `.endl` is missing")
            } else {
                error
            }
        })?;
        let identity = path.canonicalize().unwrap_or(path.clone());
        let file = match self.files.get(&identity) {
            Some(file) => Rc::clone(file),
            None => {
                let named = |error: Diagnostic| error.at(written, "named here");
                let source = read_file(&path).map_err(named)?;
                self.bytes_read += source.text.len();
                Limit::FileBytes
                    .check(self.bytes_read, ALL_BYTES)
                    .map_err(named)?;
                let source = Arc::new(source);
                let file = Rc::new(File::new(card::split(&source, 0)?)?);
                self.sources.push(source);
                self.files.insert(identity.clone(), Rc::clone(&file));
                file
            }
        };
        let range = match section {
            Some(section) => file.section(section, &path)?,
            None => 0..file.cards.len(),
        };
        self.enter(identity, section, written)
            .map_err(|error| error.at(written, "read here"))?;
        let before = self.cards.len();
        self.expand(&file, range)?;
        self.open.pop();
        match file.sections.first() {
            Some(first) if section.is_none() && self.cards.len() == before => {
                let (path, name) = (written.text(), &first.name);
                Err(Diagnostic::new(format!("`{path}` holds only sections"))
                    .at(written, "no section is chosen")
                    .hint(format!("choose one, as in `.lib \"{path}\" {name}`")))
            }
            _ => Ok(()),
        }
    }

    fn enter(&mut self, file: PathBuf, section: Option<&Span>, written: &Span) -> Result<()> {
        let entry = (file, section.map(|name| name.text().to_lowercase()));
        self.includes += 1;
        if self.open.contains(&entry) {
            return Err(Diagnostic::new(format!(
                "`{}` includes itself",
                written.text()
            )));
        }
        Limit::IncludeDepth.check(self.open.len(), "files included one within another")?;
        Limit::Includes.check(self.includes, "inclusions of files")?;
        self.open.push(entry);
        Ok(())
    }
}
