//! The control commands that work with values: `let`, `define`, `compose`, `$` references and conditions.

use std::collections::HashMap;
use std::sync::Arc;

use super::Interpreter;
use super::rewrite::{Reference, standard_expressions, substitute};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limit;
use crate::spice::{Card, Expr};
use crate::study::plain::functions::position;
use crate::study::plain::points::{Spacing, stepped};
use crate::study::plain::vector::{Unit, Vector};

/// The digits of a value in `echo`, as in ngspice, and elsewhere, where none may be lost.
const ECHOED_DIGITS: usize = 6;
const ALL_DIGITS: usize = 15;

/// What is left of a `foreach` or `repeat`.
pub(super) enum Turns {
    Words(String, std::vec::IntoIter<String>),
    Count(usize),
}

impl Turns {
    /// Whether there is another turn.
    pub fn next(&mut self, variables: &mut HashMap<String, String>) -> bool {
        match self {
            Self::Words(name, words) => words
                .next()
                .map(|word| variables.insert(name.clone(), word))
                .is_some(),
            Self::Count(left) => left.checked_sub(1).map(|fewer| *left = fewer).is_some(),
        }
    }
}

impl Interpreter<'_, '_> {
    /// The line with its `$` references replaced.
    pub(super) fn expand(&self, line: &Card) -> Result<Card> {
        if !line.text().contains('$') {
            return Ok(line.clone());
        }
        let digits = if line.keyword == "echo" {
            ECHOED_DIGITS
        } else {
            ALL_DIGITS
        };
        let text = substitute(&line.spelled(), |reference| match reference {
            Reference::IsSet(name) => Ok(u8::from(self.variable(name).is_some()).to_string()),
            Reference::Variable(name) => self
                .variable(name)
                .ok_or_else(|| Diagnostic::new(format!("no variable named `{name}`"))),
            Reference::Vector(name) => {
                let vector = self.value(line, &name.to_lowercase())?;
                let words = (0..vector.length()).map(|index| vector.written(index, digits));
                Ok(words.collect::<Vec<_>>().join(" "))
            }
        })?;
        Ok(line.rewritten(&text))
    }

    fn variable(&self, name: &str) -> Option<String> {
        let (name, workspace) = (name.to_lowercase(), &self.session.workspace);
        let current = || {
            workspace
                .current
                .map_or("const", |plot| &workspace.plots[plot].name)
                .to_owned()
        };
        self.variables
            .get(&name)
            .cloned()
            .or((name == "curplot").then(current))
    }

    /// `line` with `text` after its keyword, in the spelling that the expression reader takes.
    pub(super) fn standard(line: &Card, text: &str) -> Card {
        let standard = standard_expressions(text);
        if line.cursor().rest() == standard {
            return line.clone();
        }
        line.rewritten(&format!("{} {standard}", line.keyword))
    }

    fn expression(line: &Card, text: &str) -> Result<Expr> {
        let standard = Self::standard(line, text);
        let mut cursor = standard.cursor();
        let expr = cursor.expression()?;
        cursor.finish().map(|()| expr)
    }

    /// The value of an expression that is part of `line`.
    pub(super) fn value(&self, line: &Card, text: &str) -> Result<Vector> {
        self.scope().evaluate(&Self::expression(line, text)?)
    }

    /// As in ngspice, a vector is true if any of its values is.
    pub(super) fn holds(&self, condition: &Card) -> Result<bool> {
        let line = self.expand(condition)?;
        let value = self.value(&line, line.cursor().rest())?;
        let values = value.reals();
        if values.iter().any(|value| value.is_nan()) {
            return Err(Diagnostic::new("its condition is undefined"));
        }
        Ok(values.iter().any(|&value| value != 0.0))
    }

    pub(super) fn turns(&self, header: &Card) -> Result<Turns> {
        let line = match header.keyword.as_str() {
            "foreach" | "repeat" => self.expand(header)?,
            _ => return Ok(Turns::Count(0)),
        };
        let mut cursor = line.cursor();
        if line.keyword == "foreach" {
            let name = cursor.expect_word("the name of a variable")?.text;
            let words = std::iter::from_fn(|| cursor.operand())
                .map(|word| word.span.text().trim_matches('"').to_owned());
            let words: Vec<_> = words.collect();
            cursor
                .finish()
                .map(|()| Turns::Words(name, words.into_iter()))
        } else if cursor.is_done() {
            Ok(Turns::Count(usize::MAX))
        } else {
            Ok(Turns::Count(
                self.value(&line, cursor.rest())?.at(0).re as usize,
            ))
        }
    }

    /// `let NAME = VALUE` or `let NAME[INDEX] = VALUE`.
    pub(super) fn assign(&mut self, line: &Card) -> Result<()> {
        let malformed = || Diagnostic::new("it is not of the form `let NAME = VALUE`");
        let (target, text) = line.cursor().rest().split_once('=').ok_or_else(malformed)?;
        let (mut name, mut value) = (target.trim(), self.value(line, text)?);
        if let Some((whole, index)) = name.strip_suffix(']').and_then(|name| name.split_once('[')) {
            let old = self.value(line, whole)?;
            let place = position(&old, &self.value(line, index)?)?;
            if value.length() != 1 {
                return Err(Diagnostic::new(
                    "one element of a vector is given many values",
                ));
            }
            let values = (0..old.length()).map(|index| {
                if index == place {
                    value.at(0)
                } else {
                    old.at(index)
                }
            });
            (name, value) = (
                whole,
                Vector::of_type(old.is_complex() || value.is_complex(), values, value.unit),
            );
        }
        // `let tran1.x = ...` sets a vector of another plot.
        let workspace = &mut self.session.workspace;
        let current = workspace.current;
        if let Some((plot, own)) = name
            .split_once('.')
            .filter(|(plot, _)| workspace.find(plot).is_some())
        {
            (workspace.current, name) = (workspace.find(plot), own);
        }
        workspace.assign(name.trim_start_matches("const."), Some(value));
        workspace.current = current;
        Ok(())
    }

    pub(super) fn unset(&mut self, line: &Card) -> Result<()> {
        for name in line.cursor() {
            if line.keyword == "unlet" {
                self.session.workspace.assign(&name.text, None);
            } else {
                self.variables.remove(&name.text);
                self.session.workspace.in_degrees &= name.text != "units";
            }
        }
        Ok(())
    }

    /// `define NAME(ARGUMENT, ...) BODY`
    pub(super) fn define(&mut self, line: &Card) -> Result<()> {
        let mut cursor = line.cursor();
        let name = cursor.expect_word("the name of a function")?.text;
        let formals = cursor.group()?.ok_or_else(|| cursor.expected("`(`"))?;
        cursor.eat("=");
        let body = Self::expression(line, cursor.rest())?;
        let formals = formals.into_iter().map(|formal| formal.text).collect();
        self.session
            .workspace
            .functions
            .insert(name, (formals, body));
        Ok(())
    }

    /// `compose NAME values VALUE...`, or `compose NAME start= stop=` with `step=`, `lin=` or `dec=`.
    pub(super) fn compose(&mut self, line: &Card) -> Result<()> {
        let (mut cursor, scope) = (line.cursor(), self.scope());
        let name = cursor.expect_word("the name of a vector")?.text;
        let mut values = Vec::new();
        if cursor.eat("values") {
            while values.is_empty() || !cursor.is_done() {
                values.push(scope.next_number(&mut cursor, "a value")?);
            }
        } else {
            let settings = cursor.settings()?;
            let get = |name: &str| {
                let setting = settings.iter().find(|setting| setting.name.text == name);
                setting
                    .map(|setting| scope.number(setting.single()?))
                    .transpose()
            };
            values = match (
                get("start")?,
                get("stop")?,
                get("step")?,
                get("lin")?,
                get("dec")?,
                settings.len(),
            ) {
                (Some(start), Some(stop), Some(step), .., 3) => {
                    stepped(start, stop, step, &line.span)?
                }
                (Some(start), Some(stop), _, Some(count), _, 3) => {
                    Spacing::Linear.points(count, start, stop, &line.span)?
                }
                (Some(start), Some(stop), .., Some(count), 3) => {
                    Spacing::Decade.points(count, start, stop, &line.span)?
                }
                _ => {
                    return Err(Diagnostic::new(
                        "it needs `values`, or `start=` and `stop=` with `step=`, `lin=` or `dec=`",
                    ));
                }
            };
        }
        self.session
            .workspace
            .assign(&name, Some(Vector::new(values, Unit::Unknown)));
        Ok(())
    }

    pub(super) fn set_plot(&mut self, line: &Card) -> Result<()> {
        let name = line.cursor().expect_word("the name of a plot")?.text;
        self.choose_plot(&name)
    }

    /// The named plots, `all` of them, or else the current one.
    pub(super) fn destroy(&mut self, line: &Card) -> Result<()> {
        let (mut cursor, session) = (line.cursor(), &mut *self.session);
        if let Some(current) = session.workspace.current.filter(|_| cursor.is_done()) {
            session.destroy(current);
        }
        while !cursor.is_done() {
            let name = cursor.expect_word("the name of a plot")?.text;
            let plots = match &*name {
                "all" => 0..session.workspace.plots.len(),
                // As in ngspice, what is gone already does no harm.
                name => session
                    .workspace
                    .find(name)
                    .map_or(0..0, |plot| plot..plot + 1),
            };
            plots.rev().for_each(|plot| session.destroy(plot));
        }
        Ok(())
    }

    pub(super) fn choose_plot(&mut self, name: &str) -> Result<()> {
        let workspace = &mut self.session.workspace;
        workspace.current = match name {
            "const" => None,
            "new" => Some(workspace.push("unknown", None)),
            _ => Some(
                workspace
                    .find(name)
                    .ok_or_else(|| Diagnostic::new(format!("no plot named `{name}`")))?,
            ),
        };
        Ok(())
    }

    /// Makes a new plot of the current transient, with samples one print step apart.
    pub(super) fn linearize(&mut self) -> Result<()> {
        let scope = self.scope();
        let dataset = scope.dataset()?;
        if let Some(step) = dataset.print_step {
            let [start, stop] =
                [0, dataset.length()].map(|sample| dataset.axis.values.at(sample).re);
            let signals = dataset.value_count() / dataset.length().max(1);
            Limit::StoredValues
                .check_asked((stop - start) / step * signals as f64, "stored values")?;
        }
        let even = dataset.linearized();
        let even = even.ok_or_else(|| Diagnostic::new("the current plot is not a transient"))?;
        self.session.workspace.push("tran", Some(Arc::new(even)));
        Ok(())
    }
}
