//! A function as Liberty writes it, to an expression. `!` and `'` bind closest, then `^`, then AND (`&`, `*`
//! or a space), then OR (`|` or `+`).

use super::{Expression, Operator};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limit;

const SIGNS: [char; 9] = ['!', '\'', '^', '&', '*', '|', '+', '(', ')'];

impl Expression {
    /// Input k is `inputs[k]`. Letter case matters only between names that differ in nothing else.
    pub fn parse(text: &str, inputs: &[impl AsRef<str>]) -> Result<Self> {
        let names: Vec<_> = inputs.iter().map(AsRef::as_ref).collect();
        let mut parser = Parser {
            rest: text,
            names: &names,
        };
        let parsed = parser.sum(0).and_then(|function| match parser.rest.trim() {
            "" => Ok(function),
            rest => Err(format!("`{rest}` is left over")),
        });
        parsed.map_err(|why| Diagnostic::new(format!("cannot read the function `{text}`: {why}")))
    }
}

struct Parser<'a> {
    rest: &'a str,
    names: &'a [&'a str],
}

impl Parser<'_> {
    fn accept(&mut self, signs: &[char]) -> bool {
        self.rest = self.rest.trim_start();
        let after = self.rest.strip_prefix(signs);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn sum(&mut self, depth: usize) -> Result<Expression, String> {
        Limit::Nesting
            .check(depth, "nested brackets")
            .map_err(|error| error.to_string())?;
        let mut terms = vec![self.product(depth)?];
        while self.accept(&['|', '+']) {
            terms.push(self.product(depth)?);
        }
        Ok(Expression::join(Operator::Or, terms))
    }

    fn product(&mut self, depth: usize) -> Result<Expression, String> {
        let starts_factor = |next| matches!(next, '!' | '(') || !SIGNS.contains(&next);
        let mut terms = vec![self.parity(depth)?];
        while self.accept(&['&', '*']) || self.rest.starts_with(starts_factor) {
            terms.push(self.parity(depth)?);
        }
        Ok(Expression::join(Operator::And, terms))
    }

    fn parity(&mut self, depth: usize) -> Result<Expression, String> {
        let mut terms = vec![self.factor(depth)?];
        while self.accept(&['^']) {
            terms.push(self.factor(depth)?);
        }
        Ok(Expression::join(Operator::Xor, terms))
    }

    fn factor(&mut self, depth: usize) -> Result<Expression, String> {
        let mut inverts = false;
        while self.accept(&['!']) {
            inverts = !inverts;
        }
        let factor = if self.accept(&['(']) {
            let inner = self.sum(depth + 1)?;
            self.accept(&[')'])
                .then_some(inner)
                .ok_or("a `)` is missing")?
        } else {
            self.operand()?
        };
        while self.accept(&['\'']) {
            inverts = !inverts;
        }
        Ok(if inverts { factor.inverted() } else { factor })
    }

    /// The longest name that fits, since a pin from SPICE may have a sign in its name, as `in+` does.
    fn operand(&mut self) -> Result<Expression, String> {
        let ends_name = |next: char| next.is_whitespace() || SIGNS.contains(&next);
        let fit = |(place, name): (usize, &&str)| {
            let (start, after) = self.rest.split_at_checked(name.len())?;
            let is_whole = !name.is_empty() && after.chars().next().is_none_or(ends_name);
            (is_whole && start.eq_ignore_ascii_case(name)).then_some((
                name.len(),
                start == *name,
                place,
            ))
        };
        let (length, operand) = match self.names.iter().enumerate().filter_map(fit).max() {
            Some((length, _, place)) => (length, Expression::Input(place)),
            None => match self.rest.split(ends_name).next().unwrap_or_default() {
                "" => return Err("an operand is missing".to_owned()),
                level @ ("0" | "1") => (1, Expression::Constant(level == "1")),
                name => return Err(format!("`{name}` is not an input")),
            },
        };
        self.rest = &self.rest[length..];
        Ok(operand)
    }
}
