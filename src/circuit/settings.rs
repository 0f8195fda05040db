//! Read the `name=value` settings of a card, with their ranges, and let none go unnoticed.

use super::Globals;
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::{Cursor, Directive, Setting, Token};

pub struct Settings<'a> {
    card: &'a Directive,
    globals: &'a Globals<'a>,
    unread: Vec<Setting>,
    asked_for: Vec<&'static str>,
}

#[derive(Clone, Copy, Debug)]
pub enum Bound {
    Positive,
    NotNegative,
    AtLeast(f64),
}

impl<'a> Settings<'a> {
    /// Takes the rest of the card.
    pub fn read(
        card: &'a Directive,
        cursor: &mut Cursor,
        globals: &'a Globals<'a>,
    ) -> Result<Self> {
        let unread = cursor.settings()?;
        for (index, setting) in unread.iter().enumerate() {
            if unread[..index]
                .iter()
                .any(|earlier| earlier.name.text == setting.name.text)
            {
                let message = format!(
                    "`{}` is given twice in `{}`",
                    setting.name.text, card.keyword
                );
                return Err(Diagnostic::new(message)
                    .at(&setting.name.span, "again here")
                    .hint("keep one"));
            }
        }
        Ok(Self {
            card,
            globals,
            unread,
            asked_for: Vec::new(),
        })
    }

    /// The values of a list; none if it is not given.
    pub fn list(&mut self, name: &'static str) -> Vec<Token> {
        self.take(name)
            .map(|setting| setting.values)
            .unwrap_or_default()
    }

    pub fn single(&mut self, name: &'static str) -> Result<Option<Token>> {
        self.take(name)
            .map(|setting| setting.single().cloned())
            .transpose()
    }

    pub fn number(&mut self, name: &'static str, bound: Bound) -> Result<Option<f64>> {
        self.single(name)?
            .map(|token| self.evaluate(name, &token, bound))
            .transpose()
    }

    /// Each value of a list, with its spelling if it is a plain number and else with a short one.
    pub fn numbers(&mut self, name: &'static str, bound: Bound) -> Result<Vec<(f64, String)>> {
        let spelled = |token: Token, value| match token.number() {
            Some(_) => (value, token.text),
            None => (value, crate::spice::spell(value)),
        };
        let values = self.list(name).into_iter();
        values
            .map(|token| {
                self.evaluate(name, &token, bound)
                    .map(|value| spelled(token, value))
            })
            .collect()
    }

    pub fn choice<T: Copy>(
        &mut self,
        name: &'static str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>> {
        let Some(token) = self.single(name)? else {
            return Ok(None);
        };
        let chosen = choices
            .iter()
            .find(|(word, _)| *word == token.text)
            .map(|&(_, choice)| choice);
        chosen.map(Some).ok_or_else(|| {
            let words: Vec<_> = choices
                .iter()
                .map(|(word, _)| format!("`{word}`"))
                .collect();
            Diagnostic::new(format!("`{name}` cannot be `{}`", token.text))
                .at(&token.span, "unknown choice")
                .hint(format!("the choices are {}", words.join(", ")))
        })
    }

    pub fn evaluate(&self, name: &str, token: &Token, bound: Bound) -> Result<f64> {
        let value = self.globals.evaluate(token)?;
        let complaint = match bound {
            _ if !value.is_finite() => "must be a finite number".to_owned(),
            Bound::Positive if value <= 0.0 => "must be positive".to_owned(),
            Bound::NotNegative if value < 0.0 => "must not be negative".to_owned(),
            Bound::AtLeast(least) if value < least => format!("must be at least {least}"),
            _ => return Ok(value),
        };
        let message = format!("`{name}` of `{}` {complaint}", self.card.keyword);
        Err(Diagnostic::new(message).at(
            &token.span,
            format!("this is {}", crate::spice::spell(value)),
        ))
    }

    /// The error for a setting that must be given.
    pub fn lacks(&self, name: &str) -> Diagnostic {
        Diagnostic::new(format!("`{}` lacks `{name}=`", self.card.keyword))
            .at(&self.card.span, "in this card")
    }

    /// Refuses any setting that was not asked for.
    pub fn finish(&self) -> Result<()> {
        let Some(Setting { name, .. }) = self.unread.first() else {
            return Ok(());
        };
        Err(Diagnostic::new(format!(
            "`{}` has no setting `{}` here",
            self.card.keyword, name.text
        ))
        .at(&name.span, "unknown setting")
        .hint(format!("it takes {}", self.asked_for.join(", ")))
        .suggest(&name.text, self.asked_for.iter().copied()))
    }

    fn take(&mut self, name: &'static str) -> Option<Setting> {
        self.asked_for.push(name);
        let index = self
            .unread
            .iter()
            .position(|setting| setting.name.text == name)?;
        Some(self.unread.remove(index))
    }
}
