//! Reads a card token by token. Whatever is missing or left over becomes an error at its place.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_till1};
use nom::character::complete::char;
use nom::combinator::value;
use nom::{IResult, Parser};

use super::{Expr, number};
use crate::diagnostic::{Diagnostic, Result, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name, a number or anything else up to a blank or a delimiter.
    Word,
    /// In braces or quotes.
    Quoted,
    Open,
    Close,
    Equals,
    Comma,
    /// A brace or quote without its partner.
    Stray,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// In lower case, with any braces or quotes. The span has the spelling of the file.
    pub text: String,
    pub span: Span,
}

impl Token {
    /// Its value, if it is a plain number.
    pub fn number(&self) -> Option<f64> {
        number(&self.text)
    }

    /// The text inside its braces or quotes, if it has them.
    pub fn unquoted(&self) -> &str {
        match self.kind {
            TokenKind::Quoted => self.text[1..self.text.len() - 1].trim(),
            _ => &self.text,
        }
    }
}

/// `name=value[,value]...`
#[derive(Clone, Debug)]
pub struct Setting {
    pub name: Token,
    /// Never empty.
    pub values: Vec<Token>,
}

impl Setting {
    /// The value of a setting that takes no list.
    pub fn single(&self) -> Result<&Token> {
        match self.values.as_slice() {
            [value] => Ok(value),
            values => Err(
                Diagnostic::new(format!("`{}` takes one value", self.name.text))
                    .at(&values.last().unwrap_or(&self.name).span, "one too many")
                    .hint("a comma separates values; the decimal mark is a point"),
            ),
        }
    }
}

/// A place in a card. Copy it to look ahead. As an iterator it gives every token.
#[derive(Clone)]
pub struct Cursor<'a> {
    /// Byte for byte over `span`.
    text: &'a str,
    span: &'a Span,
    position: usize,
}

impl Iterator for Cursor<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let (kind, range) = self.upcoming()?;
        Some(self.take_token(kind, range))
    }
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, span: &'a Span, position: usize) -> Self {
        Self {
            text,
            span,
            position,
        }
    }

    pub fn is_done(&self) -> bool {
        self.rest().is_empty()
    }

    /// The text that has not been read.
    pub fn rest(&self) -> &'a str {
        let rest = self.text.get(self.position..).unwrap_or_default();
        rest.trim_ascii_start()
    }

    pub fn peek(&self) -> Option<Token> {
        self.clone().next()
    }

    /// Whether the next token is this lower-case word, or `(`, `)`, `=` or `,`.
    pub fn at(&self, text: &str) -> bool {
        self.rest().starts_with(text)
            && self
                .upcoming()
                .is_some_and(|(_, at)| at.len() == text.len())
    }

    /// Passes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.position = self.start() + text.len();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    /// The next word, unless it is the name of a setting.
    pub fn word(&mut self) -> Option<Token> {
        let (kind, range) = self.upcoming()?;
        (kind == TokenKind::Word && !self.at_setting()).then(|| self.take_token(kind, range))
    }

    /// `what` completes "expected ...", as in "a node".
    pub fn expect_word(&mut self, what: &str) -> Result<Token> {
        self.word().ok_or_else(|| self.expected(what))
    }

    /// Everything up to a blank, comma or `=` outside brackets, as one token: `1n`, `{a + b}`,
    /// `2*(a+b)`, `v(a, b)`, `par('x')`, `m*`. It may be followed by `=`, as in `v(a)=0.5`.
    pub fn operand(&mut self) -> Option<Token> {
        let (first_kind, first) = self.upcoming()?;
        let (mut ahead, mut depth) = (self.clone(), 0_usize);
        let mut end = first.start;
        while let Some((kind, range)) = ahead.upcoming() {
            let ends = matches!(
                kind,
                TokenKind::Close | TokenKind::Comma | TokenKind::Equals | TokenKind::Stray
            );
            if depth == 0 && (ends || range.start > end) {
                break;
            }
            depth += usize::from(kind == TokenKind::Open);
            depth -= usize::from(kind == TokenKind::Close);
            (end, ahead.position) = (range.end, range.end);
        }
        let kind = if end == first.end && first_kind == TokenKind::Quoted {
            TokenKind::Quoted
        } else {
            TokenKind::Word
        };
        (end > first.start).then(|| self.take_token(kind, first.start..end))
    }

    /// The next operand, unless it is the name of a setting.
    pub fn value(&mut self) -> Option<Token> {
        if self.at_setting() {
            None
        } else {
            self.operand()
        }
    }

    /// `what` completes "expected ...", as in "the stop time".
    pub fn expect_value(&mut self, what: &str) -> Result<Token> {
        self.value().ok_or_else(|| self.expected(what))
    }

    /// Whether `name=` comes next.
    pub fn at_setting(&self) -> bool {
        self.upcoming().is_some_and(|(kind, range)| {
            kind == TokenKind::Word && self.text[range.end..].trim_ascii_start().starts_with('=')
        })
    }

    /// The name of `name=`, if that comes next, leaving the cursor at the value.
    pub fn setting_name(&mut self) -> Option<Token> {
        let name = self.at_setting().then(|| self.next()).flatten()?;
        self.eat("=");
        Some(name)
    }

    /// `name=value[,value]...`, if that comes next. A comma may also stand between settings.
    pub fn setting(&mut self) -> Result<Option<Setting>> {
        let Some(name) = self.setting_name() else {
            return Ok(None);
        };
        let first = self
            .value()
            .ok_or_else(|| self.expected(&format!("a value for `{}`", name.text)))?;
        let mut values = vec![first];
        while self.eat(",") {
            values.extend(self.value());
        }
        Ok(Some(Setting { name, values }))
    }

    /// The settings that make up the rest of the card.
    pub fn settings(&mut self) -> Result<Vec<Setting>> {
        let settings = std::iter::from_fn(|| self.setting().transpose()).collect::<Result<_>>()?;
        if self.is_done() {
            Ok(settings)
        } else {
            Err(self.expected("`name=value`"))
        }
    }

    /// The values of `(a b, c)`, if a parenthesis comes next.
    pub fn group(&mut self) -> Result<Option<Vec<Token>>> {
        if !self.eat("(") {
            return Ok(None);
        }
        let mut values = Vec::new();
        while !self.eat(")") {
            if !self.eat(",") {
                values.push(self.expect_value("a value or `)`")?);
            }
        }
        Ok(Some(values))
    }

    /// The longest expression that starts here. It may be bare and hold blanks: `a * (b + 1)`.
    pub fn expression(&mut self) -> Result<Expr> {
        let (expr, end) = Expr::parse_prefix(self.text, self.span, self.start())?;
        self.position = end;
        Ok(expr)
    }

    /// Refuses whatever is left.
    pub fn finish(&self) -> Result<()> {
        if self.is_done() {
            Ok(())
        } else {
            Err(self.expected("the end of the card"))
        }
    }

    /// The error for finding the next token, or none, in place of `what`.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let keyword = self.text.split([' ', '(']).next().unwrap_or_default();
        match self.peek() {
            Some(token) if token.kind == TokenKind::Stray => {
                Diagnostic::new(format!("`{keyword}` has an unmatched `{}`", token.text))
                    .at(&token.span, "this has no partner")
            }
            Some(token) => Diagnostic::new(format!(
                "expected {what} in `{keyword}`, found `{}`",
                token.text
            ))
            .at(&token.span, format!("expected {what}")),
            None => {
                let card = self.span_of(0..self.text.trim_ascii_end().len());
                Diagnostic::new(format!("`{keyword}` lacks {what}"))
                    .at(&card, "the card ends too soon")
            }
        }
    }

    fn start(&self) -> usize {
        self.text.len() - self.rest().len()
    }

    fn upcoming(&self) -> Option<(TokenKind, Range<usize>)> {
        let (rest, kind) = token(self.rest()).ok()?;
        Some((kind, self.start()..self.text.len() - rest.len()))
    }

    fn take_token(&mut self, kind: TokenKind, range: Range<usize>) -> Token {
        self.position = range.end;
        Token {
            kind,
            text: self.text[range.clone()].to_owned(),
            span: self.span_of(range),
        }
    }

    fn span_of(&self, range: Range<usize>) -> Span {
        let base = self.span.range.start;
        Span::new(&self.span.file, base + range.start..base + range.end)
    }
}

fn token(input: &str) -> IResult<&str, TokenKind> {
    let is_delimiter = |c| matches!(c, ' ' | '(' | ')' | '=' | ',' | '{' | '}' | '\'' | '"');
    let quoted = |quote| (char(quote), take_till(move |c| c == quote), char(quote));
    alt((
        value(TokenKind::Word, take_till1(is_delimiter)),
        value(TokenKind::Equals, char('=')),
        value(TokenKind::Open, char('(')),
        value(TokenKind::Close, char(')')),
        value(TokenKind::Comma, char(',')),
        value(TokenKind::Quoted, quoted('\'')),
        value(TokenKind::Quoted, quoted('"')),
        value(TokenKind::Quoted, braced),
        value(TokenKind::Stray, nom::character::complete::anychar),
    ))
    .parse(input)
}

fn braced(input: &str) -> IResult<&str, char> {
    let (inside, _) = char('{').parse(input)?;
    let mut depth = 1_usize;
    let closes = |c| {
        depth = depth + usize::from(c == '{') - usize::from(c == '}');
        depth == 0
    };
    char('}').parse(&inside[inside.find(closes).unwrap_or(inside.len())..])
}

#[cfg(test)]
mod tests {
    use crate::spice::Card;

    #[test]
    fn an_operand_runs_to_a_blank_outside_brackets() {
        let cards = Card::all_of(".x V(a, b)=2*(1 + c) {a {b}},'d e' m*");
        let mut cursor = cards[0].cursor();
        let mut operands = Vec::new();
        while let Some(operand) = cursor.operand() {
            operands.push(operand.text);
            let _ = cursor.eat("=") || cursor.eat(",");
        }
        assert_eq!(operands, ["v(a, b)", "2*(1 + c)", "{a {b}}", "'d e'", "m*"]);
    }

    #[test]
    fn settings_take_lists_and_keep_their_places() {
        let cards = Card::all_of(".defect obd R = 1,\n+ 10K, slack=50%");
        let mut cursor = cards[0].cursor();
        assert_eq!(cursor.word().unwrap().text, "obd");
        assert!(cursor.word().is_none());
        let settings = cursor.settings().unwrap();
        let second = &settings[0].values[1];
        assert_eq!((second.number(), second.span.text()), (Some(1e4), "10K"));
        assert_eq!(second.span.line(), 2);
        assert_eq!(settings[1].single().unwrap().text, "50%");
    }
}
