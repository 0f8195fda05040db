//! A measure back to a card that ngspice reads.

use super::card::{EDGES, STATISTICS};
use super::{Event, Form, Measure, Range};
use crate::circuit::operation_text;
use crate::diagnostic::Result;
use crate::spice::{Expr, Formula, Term, spell};
use crate::study::plain::export::Export;
use crate::study::plain::quantity::{Named, Quantity};

impl Measure {
    pub fn to_spice(&self, export: &Export) -> Result<String> {
        let writer = Writer(export);
        let form = match &self.form {
            Form::Delay(events) => {
                let [trigger, target] = events.as_ref();
                format!(
                    "trig {} targ {}",
                    writer.event(trigger, " val=")?,
                    writer.event(target, " val=")?
                )
            }
            Form::When(event) => format!("when {}", writer.event(event, "=")?),
            Form::Value(signal, event) => {
                format!("find {} {}", writer.signal(signal)?, writer.place(event)?)
            }
            Form::Slope(signal, event) => {
                format!("deriv {} {}", writer.signal(signal)?, writer.place(event)?)
            }
            Form::Statistic(statistic, signal, range) => {
                let word = STATISTICS
                    .iter()
                    .find(|(_, known)| known == statistic)
                    .map_or("", |(word, _)| word);
                format!("{word} {}{}", writer.signal(signal)?, writer.range(range)?)
            }
            Form::Formula(formula) => format!("param='{}'", writer.text(formula)?.0),
        };
        Ok(format!(
            ".measure {} {} {form}",
            self.kind.word(),
            self.name
        ))
    }
}

struct Writer<'a>(&'a Export<'a>);

impl Writer<'_> {
    fn place(&self, event: &Event) -> Result<String> {
        let when = if matches!(event, Event::At(_)) {
            ""
        } else {
            "when "
        };
        Ok(when.to_owned() + &self.event(event, "=")?)
    }

    /// `joint` stands between the signal and its level.
    fn event(&self, event: &Event, joint: &str) -> Result<String> {
        match event {
            Event::At(at) => Ok(format!("at={}", self.number(at)?)),
            Event::Crossing {
                signal,
                level,
                direction,
                count,
                last,
                range,
            } => {
                let word = EDGES
                    .iter()
                    .find(|(_, known)| known == direction)
                    .map_or("", |(word, _)| word);
                let count = match count {
                    Some(count) => self.number(count)?,
                    None => (if *last { "last" } else { "1" }).to_owned(),
                };
                let is_signal = level.terms().any(|term| matches!(term, Term::Probe { .. }));
                let level = if is_signal {
                    self.signal(level)?
                } else {
                    self.number(level)?
                };
                Ok(format!(
                    "{}{joint}{level} {word}={count}{}",
                    self.signal(signal)?,
                    self.range(range)?
                ))
            }
        }
    }

    fn range(&self, range: &Range) -> Result<String> {
        let ends = [
            ("td", &range.delay),
            ("from", &range.from),
            ("to", &range.to),
        ];
        let given = ends
            .into_iter()
            .filter_map(|(name, end)| Some((name, end.as_ref()?)));
        given
            .map(|(name, end)| Ok(format!(" {name}={}", self.number(end)?)))
            .collect()
    }

    /// ngspice takes only one node or branch without `par`.
    fn signal(&self, expr: &Expr) -> Result<String> {
        let (text, is_simple) = self.text(expr)?;
        Ok(if is_simple && !text.contains(',') {
            text
        } else {
            format!("par('{text}')")
        })
    }

    fn number(&self, expr: &Expr) -> Result<String> {
        let (text, is_simple) = self.text(expr)?;
        Ok(if is_simple { text } else { format!("'{text}'") })
    }

    /// An expression with its parameters evaluated, and whether that is a single number or name.
    fn text(&self, expr: &Expr) -> Result<(String, bool)> {
        let Export { globals, plan, .. } = self.0;
        let mut inputs = Vec::new();
        let formula = expr.fold(|term, arguments| {
            let input = match term {
                Term::Probe { function, names } => {
                    let names = names
                        .iter()
                        .map(|name| self.name(&Named::probed(function, name)));
                    format!(
                        "{function}({})",
                        names.collect::<Result<Vec<_>>>()?.join(",")
                    )
                }
                Term::Name(name) => match globals.term(term, arguments) {
                    Ok(value) if plan.measures.iter().all(|measure| measure.name != *name) => {
                        return Ok(value);
                    }
                    _ => name.clone(),
                },
                _ => return globals.term(term, arguments),
            };
            inputs.push(input);
            Ok(Formula::input(inputs.len() - 1))
        })?;
        let constant = |value: f64| {
            if value < 0.0 && formula.size() > 1 {
                format!("({})", spell(value))
            } else {
                spell(value)
            }
        };
        let text = formula.fold(constant, |index| inputs[index].clone(), operation_text);
        Ok((text, formula.size() == 1))
    }

    fn name(&self, named: &Named) -> Result<&str> {
        Ok(match named.require(self.0.circuit)? {
            Quantity::Voltage(node) => self.0.names.node(node),
            Quantity::Current(element, _) => self.0.names.element(element),
        })
    }
}
