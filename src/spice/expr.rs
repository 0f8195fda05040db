//! Expressions as written, parsed to postfix order so that nothing after the parser recurses.

use std::ops::Range;

use nom::bytes::complete::take_while;
use nom::character::complete::satisfy;
use nom::combinator::recognize;
use nom::{IResult, Parser};

use super::{Operation, Token, number};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::Limit;

/// The functions whose arguments are names of nodes or elements.
pub const PROBES: [&str; 16] = [
    "v", "vr", "vi", "vm", "vp", "vdb", "i", "ir", "ii", "im", "ip", "idb", "i1", "i2", "i3", "i4",
];

/// Each with how tightly it binds. Longer spellings come first. All group from the left.
const BINARY: [(&str, u8, Operation); 17] = [
    ("**", POWER, Operation::Power),
    ("^", POWER, Operation::Power),
    ("*", 6, Operation::Multiply),
    ("/", 6, Operation::Divide),
    ("%", 6, Operation::Remainder),
    ("\\", 6, Operation::Quotient),
    ("+", 5, Operation::Add),
    ("-", 5, Operation::Subtract),
    ("<>", 3, Operation::Unequal),
    ("<=", 4, Operation::LessOrEqual),
    (">=", 4, Operation::GreaterOrEqual),
    ("<", 4, Operation::Less),
    (">", 4, Operation::Greater),
    ("==", 3, Operation::Equal),
    ("!=", 3, Operation::Unequal),
    ("&&", 2, Operation::And),
    ("||", 1, Operation::Or),
];
const POWER: u8 = 7;

/// One step of an expression. Names are in lower case.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Number(f64),
    Name(String),
    /// `v(a)`, `v(a,b)`, `i(vdd)`, or a small-signal form such as `vdb(a)`.
    Probe {
        function: String,
        names: Vec<String>,
    },
    /// A function, which [`Operation::named`] knows if it is built in.
    Call(String),
    Operator(Operation),
}

#[derive(Clone, Debug)]
struct Step {
    term: Term,
    arity: usize,
    /// In the file.
    range: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    steps: Vec<Step>,
    pub span: Span,
}

impl Expr {
    /// Reads a whole token, whether bare, braced or quoted.
    pub fn parse(token: &Token) -> Result<Self> {
        let (expr, end) = Self::parse_prefix(&token.text, &token.span, 0)?;
        if end < token.text.len() {
            return Err(Reading::new(&token.text, &token.span, end).expected("an operator"));
        }
        Ok(expr)
    }

    /// The longest expression at `start` of a text that lies over `span`, and where it ends.
    pub(super) fn parse_prefix(text: &str, span: &Span, start: usize) -> Result<(Self, usize)> {
        let mut reading = Reading::new(text, span, start);
        reading.condition()?;
        let span = Span::new(&span.file, reading.since(start));
        let steps = reading.steps;
        Ok((Self { steps, span }, reading.position))
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.steps.iter().map(|step| &step.term)
    }

    /// Evaluates it in any type. `visit` gets each term with the results of its arguments; its
    /// errors are placed at that term unless they have a place.
    pub fn fold<T>(&self, mut visit: impl FnMut(&Term, Vec<T>) -> Result<T>) -> Result<T> {
        let mut stack = Vec::new();
        for step in &self.steps {
            let arguments = stack.split_off(stack.len().saturating_sub(step.arity));
            stack.push(visit(&step.term, arguments).map_err(|error| {
                error.or_at(&Span::new(&self.span.file, step.range.clone()), "used here")
            })?);
        }
        let empty = || Diagnostic::new("an expression is empty").at(&self.span, "here");
        stack.pop().ok_or_else(empty)
    }
}

/// A recursive descent. Each method adds the steps of what it is named for.
struct Reading<'a> {
    text: &'a str,
    span: &'a Span,
    position: usize,
    depth: usize,
    steps: Vec<Step>,
}

impl<'a> Reading<'a> {
    fn new(text: &'a str, span: &'a Span, position: usize) -> Self {
        Self {
            text,
            span,
            position,
            depth: 0,
            steps: Vec::new(),
        }
    }

    fn condition(&mut self) -> Result<()> {
        // A table written as `a ? 1 : b ? 2 : …` is long, but not deep.
        let mut starts = Vec::new();
        loop {
            let start = self.next_start();
            self.binary(0)?;
            if !self.eat("?") {
                break;
            }
            self.nested(Self::condition)?;
            self.expect(":")?;
            starts.push(start);
        }
        for start in starts.into_iter().rev() {
            self.push(Term::Operator(Operation::Choose), 3, start);
        }
        Ok(())
    }

    /// Operands joined by operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Result<()> {
        let start = self.next_start();
        self.signed(floor)?;
        while let Some(&(symbol, binding, operation)) = BINARY
            .iter()
            .find(|(symbol, ..)| self.rest().starts_with(symbol))
            .filter(|&&(_, binding, _)| binding > floor)
        {
            self.eat(symbol);
            self.binary(binding)?;
            self.push(Term::Operator(operation), 2, start);
        }
        Ok(())
    }

    /// A sign binds less tightly than a power: `-2**2` is −4.
    fn signed(&mut self, floor: u8) -> Result<()> {
        let start = self.next_start();
        let Some(sign) = ["-", "+", "!"].into_iter().find(|sign| self.eat(sign)) else {
            return self.primary();
        };
        self.nested(|reading| reading.binary(floor.max(POWER - 1)))?;
        match sign {
            "-" => self.push(Term::Operator(Operation::Negate), 1, start),
            "!" => self.push(Term::Operator(Operation::Not), 1, start),
            _ => {}
        }
        Ok(())
    }

    fn primary(&mut self) -> Result<()> {
        let start = self.next_start();
        Limit::Terms
            .check(self.steps.len() + 1, "terms in an expression")
            .map_err(|error| error.at(&self.next_span(), "reached here"))?;
        for (open, close) in [("(", ")"), ("{", "}"), ("'", "'"), ("\"", "\"")] {
            if self.eat(open) {
                self.nested(Self::condition)?;
                return self.expect(close);
            }
        }
        if let Ok((rest, value)) = number::unsigned(self.rest()) {
            self.position = self.text.len() - rest.len();
            self.push(Term::Number(value), 0, start);
            return match rest.bytes().next() {
                Some(b'0'..=b'9' | b'.' | b'_') => Err(self.expected("the end of the number")),
                _ => Ok(()),
            };
        }
        let (rest, name) = name(self.rest()).map_err(|_| self.expected("a value"))?;
        self.position = self.text.len() - rest.len();
        if !self.eat("(") {
            self.push(Term::Name(name.to_owned()), 0, start);
        } else if PROBES.contains(&name) {
            self.probe(name, start)?;
        } else {
            self.call(name, start)?;
        }
        Ok(())
    }

    fn probe(&mut self, function: &str, start: usize) -> Result<()> {
        let mut names = Vec::new();
        while names.is_empty() || self.eat(",") {
            let name = self.rest().split([' ', ',', ')']).next().unwrap_or("");
            if name.is_empty() {
                return Err(self.expected("a name"));
            }
            self.eat(name);
            names.push(name.to_owned());
        }
        self.expect(")")?;
        let function = function.to_owned();
        self.push(Term::Probe { function, names }, 0, start);
        Ok(())
    }

    fn call(&mut self, name: &str, start: usize) -> Result<()> {
        let mut arity = 0;
        while !self.eat(")") {
            if arity > 0 && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            self.nested(Self::condition)?;
            arity += 1;
        }
        // HSPICE's `par('...')` only marks an expression.
        if (name, arity) != ("par", 1) {
            self.push(Term::Call(name.to_owned()), arity, start);
        }
        Ok(())
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let too_deep = |error: Diagnostic| {
            error
                .at(&self.next_span(), "too deep")
                .hint("give parts of it names with `.param`")
        };
        Limit::Nesting
            .check(self.depth + 1, "nested brackets, signs and conditions")
            .map_err(too_deep)?;
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn push(&mut self, term: Term, arity: usize, start: usize) {
        let range = self.since(start);
        self.steps.push(Step { term, arity, range });
    }

    fn rest(&self) -> &'a str {
        self.text[self.position..].trim_ascii_start()
    }

    fn next_start(&self) -> usize {
        self.text.len() - self.rest().len()
    }

    fn since(&self, start: usize) -> Range<usize> {
        self.span.range.start + start..self.span.range.start + self.position
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.position = self.next_start() + symbol.len();
        }
        found
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    /// The next character, or the last one if there is no more.
    fn next_span(&self) -> Span {
        let ahead = self.rest().chars().next().map(|c| (self.next_start(), c));
        let last = || self.text.trim_ascii_end().char_indices().next_back();
        let (index, c) = ahead.or_else(last).unwrap_or((0, ' '));
        let start = self.span.range.start + index;
        Span::new(&self.span.file, start..start + c.len_utf8())
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let (message, label) = match self.rest().chars().next() {
            Some(c) => (
                format!("expected {what} in an expression, found `{c}`"),
                "here",
            ),
            None => (format!("an expression lacks {what}"), "it ends here"),
        };
        Diagnostic::new(message).at(&self.next_span(), label)
    }
}

/// Also the vector names of a control block: `x1.a`, `vdd#branch`, `@r1[i]`.
fn name(input: &str) -> IResult<&str, &str> {
    recognize((
        satisfy(|c| c.is_alphabetic() || matches!(c, '_' | '@')),
        take_while(|c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '#' | '$' | '[' | ']')),
    ))
    .parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spice::{Card, Formula};

    fn value(text: &str) -> Result<f64> {
        let cards = Card::all_of(&format!(".x {text}"));
        let mut cursor = cards[0].cursor();
        let expr = cursor.expression()?;
        cursor.finish()?;
        Ok(expr.fold(Formula::of_term)?.value(&[]))
    }

    // The values are those of ngspice 39.
    #[test]
    fn operators_bind_as_in_ngspice() {
        for (text, expected) in [
            ("1 + 2*3", 7.0),
            ("12/3/2", 2.0),
            ("1--1", 2.0),
            ("5+2/-4", 4.5),
            ("-2**2", -4.0),
            ("2**3**2", 64.0),
            ("2^-1*4", 2.0),
            ("(-2)**3", 8.0),
            ("pow(-2,3)", -8.0),
            ("7%4 + 7\\4", 4.0),
            ("1<2==1", 1.0),
            ("!0 && 1<>2", 1.0),
            ("0 ? 42 : 1 ? 41 : 40", 41.0),
            ("'(3>2)||(1<4) ? 2k : 3'", 2e3),
            ("{max(1, {2})*nint(2.5)}", 4.0),
            ("pwl(100, -10,-8, 2,4, 12,9, 22,19)", 97.0),
        ] {
            assert_eq!(value(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_long_sum_is_read_and_a_deep_nest_is_refused() {
        assert_eq!(value(&vec!["1"; 20_000].join("+")).unwrap(), 20_000.0);
        assert_eq!(value(&("0?1:".repeat(20_000) + "7")).unwrap(), 7.0);
        for opener in ["(", "-", "abs(", "1?"] {
            let error = value(&format!("{}1", opener.repeat(20_000))).unwrap_err();
            assert!(error.to_string().contains("nested"), "{error}");
        }
    }

    #[test]
    fn broken_expressions_are_refused() {
        for text in ["{1+}", "(1", "1.2.3", "{2 3}", "max(1)", "v()", "1?2", "{}"] {
            assert!(value(text).is_err(), "{text}");
        }
    }
}
