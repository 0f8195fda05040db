//! Verilog text to tokens, without comments and attributes, and with the compiler directives carried out.

use std::collections::HashMap;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Result, SourceFile, Span};
use crate::limits::Limit;
use crate::logic::netlist::read::{Includes, is_blank};

/// Macros may give this many times the text that the files hold, before any of it counts.
const MACRO_GROWTH: usize = 4;
const LONG_SIGNS: [&str; 15] = [
    "===", "!==", "==", "!=", "<=", ">=", "&&", "||", "~^", "^~", "~&", "~|", "<<", ">>", "**",
];
/// Directives that change no logic, with and without arguments.
const IDLE_LINES: [&str; 8] = [
    "timescale",
    "default_nettype",
    "line",
    "pragma",
    "begin_keywords",
    "unconnected_drive",
    "default_decay_time",
    "default_trireg_strength",
];
const IDLE_WORDS: [&str; 13] = [
    "celldefine",
    "endcelldefine",
    "resetall",
    "end_keywords",
    "nounconnected_drive",
    "suppress_faults",
    "nosuppress_faults",
    "enable_portfaults",
    "disable_portfaults",
    "delay_mode_path",
    "delay_mode_zero",
    "delay_mode_unit",
    "delay_mode_distributed",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword too. An escaped name starts with its backslash.
    Name,
    Number,
    Quoted,
    /// With its backtick. One that is passed on is a macro that cannot be expanded.
    Directive,
    Sign,
    End,
}

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

struct Condition {
    start: Span,
    is_active: bool,
    /// No later branch is taken.
    is_settled: bool,
}

pub struct Tokens {
    /// What is left of the file or macro that is being read.
    rest: Span,
    /// And of those that it stands in.
    outer: Vec<Span>,
    /// None for one with arguments.
    macros: HashMap<String, Option<Span>>,
    macro_bytes: usize,
    file_bytes: usize,
    conditions: Vec<Condition>,
    includes: Includes,
    /// What ended the tokens early.
    pub error: Option<Diagnostic>,
}

impl Tokens {
    pub fn new(file: &Arc<SourceFile>) -> Self {
        Self {
            rest: Span::new(file, 0..file.text.len()),
            outer: Vec::new(),
            macros: HashMap::new(),
            macro_bytes: 0,
            file_bytes: file.text.len(),
            conditions: Vec::new(),
            includes: Includes::default(),
            error: None,
        }
    }

    pub fn next(&mut self) -> Token {
        if self.error.is_none() {
            match self.active() {
                Ok(token) => return token,
                Err(error) => self.error = Some(error),
            }
        }
        Token {
            kind: Kind::End,
            span: self.take(0),
        }
    }

    fn is_active(&self) -> bool {
        self.conditions
            .last()
            .is_none_or(|condition| condition.is_active)
    }

    fn active(&mut self) -> Result<Token> {
        loop {
            let token = self.raw()?;
            match token.kind {
                Kind::End => match (self.outer.pop(), self.conditions.last()) {
                    (Some(rest), _) => self.rest = rest,
                    (None, Some(open)) => {
                        return Err(Diagnostic::new("this has no `endif").at(&open.start, "here"));
                    }
                    (None, None) => return Ok(token),
                },
                Kind::Directive if self.obey(&token.span)? => {}
                _ if self.is_active() => return Ok(token),
                _ => {}
            }
        }
    }

    fn take(&mut self, length: usize) -> Span {
        let start = self.rest.range.start;
        self.rest.range.start += length;
        Span::new(&self.rest.file, start..start + length)
    }

    fn raw(&mut self) -> Result<Token> {
        loop {
            let text = self.rest.text().trim_start_matches(is_blank);
            let (start, measured) = (self.rest.range.end - text.len(), measure(text));
            self.rest.range.start = start;
            match measured {
                Ok((Some(kind), length)) => {
                    return Ok(Token {
                        kind,
                        span: self.take(length),
                    });
                }
                Ok((None, length)) => self.rest.range.start += length,
                Err(what) => {
                    return Err(Diagnostic::new(format!("this {what} is never closed"))
                        .at(&self.take(1), "here"));
                }
            }
        }
    }

    /// Up to the end of the line, which a backslash continues.
    fn take_line(&mut self) -> Span {
        let text = self.rest.text();
        let end = text
            .match_indices('\n')
            .find(|&(at, _)| !text[..at].ends_with('\\'));
        self.take(end.map_or(text.len(), |(at, _)| at))
    }

    fn argument(&mut self, directive: &Span, kind: Kind) -> Result<Span> {
        let token = self.raw()?;
        if token.kind != kind {
            let wanted = if kind == Kind::Name {
                "a name"
            } else {
                "a file's name in quotes"
            };
            return Err(
                Diagnostic::new(format!("{} needs {wanted}", directive.text()))
                    .at(directive, "here"),
            );
        }
        Ok(token.span)
    }

    /// False for a macro that cannot be expanded, which is an error only in a module that is used.
    fn obey(&mut self, directive: &Span) -> Result<bool> {
        match &directive.text()[1..] {
            word @ ("ifdef" | "ifndef" | "elsif" | "else" | "endif") => {
                self.branch(word, directive)?
            }
            "define" => {
                let name = self.argument(directive, Kind::Name)?;
                let body = Some(self.take_line()).filter(|body| !body.text().starts_with('('));
                if self.is_active() {
                    self.macros.insert(name.text().to_owned(), body);
                }
            }
            _ if !self.is_active() => {}
            "undef" => {
                let name = self.argument(directive, Kind::Name)?;
                self.macros.remove(name.text());
            }
            "include" => {
                let name = self.argument(directive, Kind::Quoted)?;
                let file = self.includes.read(name.text().trim_matches('"'), &name)?;
                self.file_bytes += file.text.len();
                self.enter(Span::new(&file, 0..file.text.len()), directive)?;
            }
            word if IDLE_LINES.contains(&word) => {
                let line = self.rest.text().split('\n').next().unwrap_or_default();
                self.rest.range.start += line.find("/*").unwrap_or(line.len());
            }
            word if IDLE_WORDS.contains(&word) => {}
            word => {
                let Some(Some(body)) = self.macros.get(word).cloned() else {
                    return Ok(false);
                };
                self.macro_bytes += body.range.len();
                let beyond = self
                    .macro_bytes
                    .saturating_sub(MACRO_GROWTH * self.file_bytes);
                Limit::Terms
                    .check(beyond, "characters from macros")
                    .map_err(|error| error.at(directive, "reached here"))?;
                self.enter(body, directive)?;
            }
        }
        Ok(true)
    }

    fn enter(&mut self, text: Span, directive: &Span) -> Result<()> {
        Limit::IncludeDepth
            .check(self.outer.len() + 1, "nested macros and included files")
            .map_err(|error| error.at(directive, "does it lead back to itself?"))?;
        self.outer.push(std::mem::replace(&mut self.rest, text));
        Ok(())
    }

    fn branch(&mut self, word: &str, directive: &Span) -> Result<()> {
        let holds = matches!(word, "else" | "endif") || {
            let name = self.argument(directive, Kind::Name)?;
            self.macros.contains_key(name.text()) != (word == "ifndef")
        };
        let is_settled = if word.starts_with("if") {
            !self.is_active()
        } else {
            let stray = || Diagnostic::new("this has no `ifdef").at(directive, "here");
            self.conditions.pop().ok_or_else(stray)?.is_settled
        };
        if word != "endif" {
            self.conditions.push(Condition {
                start: directive.clone(),
                is_active: holds && !is_settled,
                is_settled: holds || is_settled,
            });
        }
        Ok(())
    }
}

/// What the text starts with, and its length. A comment or an attribute has no kind. The error names what is unclosed.
fn measure(text: &str) -> Result<(Option<Kind>, usize), &'static str> {
    let is_in_name = |next: char| {
        next.is_ascii_alphanumeric() || matches!(next, '_' | '$') || next.is_alphabetic()
    };
    let Some(first) = text.chars().next() else {
        return Ok((Some(Kind::End), 0));
    };
    let second = &text[first.len_utf8()..];
    Ok(match first {
        '/' if second.starts_with('/') => (None, run(text, 0, |next| next != '\n')),
        '/' if second.starts_with('*') => (None, 4 + text[2..].find("*/").ok_or("comment")?),
        '(' if second.starts_with('*') && !text[2..].trim_start().starts_with(')') => {
            (None, attribute(text).ok_or("attribute")?)
        }
        '\\' if second.starts_with('\n') => (None, 1),
        '\\' if second.starts_with(|next| !is_blank(next)) => {
            (Some(Kind::Name), run(text, 1, |next| !is_blank(next)))
        }
        '"' => (Some(Kind::Quoted), quoted(text).ok_or("quote")?),
        '`' => (Some(Kind::Directive), run(text, 1, is_in_name)),
        '0'..='9' | '\'' => (Some(Kind::Number), number(text)),
        _ if is_in_name(first) => (Some(Kind::Name), run(text, 0, is_in_name)),
        '(' | ')' | ',' | '.' | ';' => (Some(Kind::Sign), 1),
        _ => {
            let long = LONG_SIGNS.iter().find(|&sign| text.starts_with(sign));
            (
                Some(Kind::Sign),
                long.map_or(first.len_utf8(), |sign| sign.len()),
            )
        }
    })
}

/// Where the run of such characters from `start` ends.
fn run(text: &str, start: usize, belongs: impl Fn(char) -> bool) -> usize {
    text.len() - text[start..].trim_start_matches(belongs).len()
}

fn quoted(text: &str) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (at, '"') => return Some(at + 1),
            (_, '\n') => return None,
            (_, '\\') => _ = characters.next(),
            _ => {}
        }
    }
}

fn attribute(text: &str) -> Option<usize> {
    let mut at = 2;
    loop {
        at += text[at..].find(['"', '*'])?;
        if text[at..].starts_with("*)") {
            return Some(at + 2);
        }
        at += if text[at..].starts_with('"') {
            quoted(&text[at..])?
        } else {
            1
        };
    }
}

/// Such as `12`, `4'b10_x1` or `8 'h ff`, or a delay such as `0.5ns`.
fn number(text: &str) -> usize {
    let is_digit = |next: char| next.is_ascii_alphanumeric() || next == '_';
    let size = run(text, 0, |next| is_digit(next) || next == '.');
    let tick = run(text, size, is_blank);
    if !text[tick..].starts_with('\'') {
        return size;
    }
    let base = tick + 1 + usize::from(text[tick + 1..].starts_with(['s', 'S']));
    if !text[base..].starts_with(|next: char| next.is_ascii_alphabetic()) {
        return run(text, base, is_digit);
    }
    run(text, run(text, base + 1, is_blank), |next| {
        is_digit(next) || next == '?'
    })
}
