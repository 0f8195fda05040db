//! The cards of independent sources: a DC value, an AC phasor and a waveform, in any order.

use std::sync::Arc;

use num_complex::Complex64;

use super::Reading;
use crate::circuit::flatten::Described;
use crate::circuit::syntax;
use crate::devices::{self, Device, Parameters, Source, WAVEFORMS, Waveform};
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::{Expr, Token};

/// Inputs of a distortion analysis, which no other analysis sees.
const DISTORTION: [&str; 2] = ["distof1", "distof2"];

impl Reading<'_, '_> {
    pub(super) fn independent_source(&mut self) -> Result<Described> {
        let nodes = self.nodes(2)?;
        let mut source = Source::default();
        let mut shape: Option<(Token, Vec<f64>)> = None;
        let mut named = Parameters::default();
        if let Some(token) = self.argument() {
            source.dc = Some(self.source_value(&token)?);
        }
        while !self.cursor.is_done() {
            let before = self.cursor.clone();
            if self.cursor.eat(",") {
                continue;
            }
            let Some(word) = self.keyword() else {
                if !self.setting()? {
                    self.settings()?;
                }
                continue;
            };
            self.cursor.eat("=");
            let values = self.arguments(&word.text, &mut named)?;
            match (word.text.as_str(), &values[..]) {
                ("dc", [] | [_]) if source.dc.is_none() => source.dc = values.first().copied(),
                ("ac", []) => source.ac = Complex64::ONE,
                ("ac", &[magnitude]) => source.ac = magnitude.into(),
                ("ac", &[magnitude, degrees]) => {
                    source.ac = Complex64::from_polar(magnitude, degrees.to_radians());
                }
                ("dc" | "ac", _) => {
                    let message = format!(
                        "`{}` has too many `{}` values",
                        self.card.keyword, word.text
                    );
                    return Err(Diagnostic::new(message)
                        .at(&word.span, "here")
                        .hint("the decimal mark is a point"));
                }
                (word, _) if DISTORTION.contains(&word) => {}
                _ if shape.is_none() => shape = Some((word, values)),
                _ => return Err(before.expected("only one waveform")),
            }
        }
        for (name, value) in self.parameters.iter() {
            named.set(name, value, None);
        }
        source.dc = self.swept_value().or(source.dc);
        // Voltage sources in parallel give the same voltage.
        let copies = if self.letter == 'i' {
            self.multiplier
        } else {
            1.0
        };
        source.dc = source.dc.map(|value| value * copies);
        source.ac *= copies;
        match shape {
            Some((kind, values)) => {
                source.waveform = Some(waveform(&kind, values, &named, copies)?)
            }
            None => named.reader("a source without a waveform").finish()?,
        }
        let device = match self.letter {
            'v' => Device::VoltageSource(source),
            _ => Device::CurrentSource(source),
        };
        Ok(self.described(nodes, device, None))
    }

    fn at_keyword(&self) -> bool {
        let mut keywords = WAVEFORMS.iter().chain(&DISTORTION).chain(&["dc", "ac"]);
        keywords.any(|keyword| self.cursor.at(keyword))
    }

    fn keyword(&mut self) -> Option<Token> {
        self.at_keyword().then(|| self.cursor.next()).flatten()
    }

    fn argument(&mut self) -> Option<Token> {
        (!self.at_keyword()).then(|| self.cursor.value()).flatten()
    }

    /// A value that stands where a misspelt waveform would.
    fn source_value(&self, token: &Token) -> Result<f64> {
        let function = token.text.split_once('(').map_or("", |(name, _)| name);
        let is_name = !function.is_empty() && function.chars().all(char::is_alphabetic);
        if is_name && Expr::parse(token).is_err() {
            return Err(
                Diagnostic::new(format!("pinhole has no waveform `{function}`"))
                    .at(&token.span, "used here")
                    .hint("the waveforms are PULSE, PWL, SIN, EXP and SFFM")
                    .suggest(function, WAVEFORMS),
            );
        }
        self.scope.evaluate(token)
    }

    /// The values after a keyword, with or without parentheses. PWL points may each have their own.
    fn arguments(&mut self, keyword: &str, named: &mut Parameters) -> Result<Vec<f64>> {
        let (mut values, mut depth) = (Vec::new(), 0_usize);
        loop {
            let opens_list = match (keyword, depth) {
                ("dc", _) => false,
                (_, 0) => values.is_empty() || keyword == "pwl",
                _ => keyword == "pwl" && syntax::group_length(&self.cursor) == Some(2),
            };
            if opens_list && self.cursor.eat("(") {
                depth += 1;
            } else if depth > 0 && self.cursor.eat(")") {
                depth -= 1;
            } else if self.cursor.eat(",") {
            } else if self.at_repeat_or_delay(keyword)? {
                self.repeat_or_delay(named)?;
            } else if let Some(token) = if depth > 0 {
                self.cursor.value()
            } else {
                self.argument()
            } {
                values.push(self.source_value(&token)?);
            } else if depth > 0 {
                return Err(self.cursor.expected("`)`"));
            } else {
                return Ok(values);
            }
        }
    }

    /// A lone `r` may also be a parameter.
    fn at_repeat_or_delay(&self, keyword: &str) -> Result<bool> {
        let is_setting = self.cursor.at_setting();
        let repeats = self.cursor.at("r") && (is_setting || self.scope.parameter("r")?.is_none());
        Ok(keyword == "pwl" && (repeats || (is_setting && self.cursor.at("td"))))
    }

    /// `r=TIME`, `td=TIME`, or HSPICE's `r` and `r TIME`.
    fn repeat_or_delay(&mut self, named: &mut Parameters) -> Result<()> {
        if let Some(name) = self.cursor.next() {
            self.cursor.eat("=");
            let time = self.argument().map(|token| self.scope.evaluate(&token));
            named.set(&name.text, time.unwrap_or(Ok(0.0))?, Some(name.span));
        }
        Ok(())
    }
}

/// `copies` multiplies its levels: every other value of a PWL, and the first two of any other.
fn waveform(
    kind: &Token,
    mut values: Vec<f64>,
    named: &Parameters,
    copies: f64,
) -> Result<Arc<dyn Waveform>> {
    for (index, value) in values.iter_mut().enumerate() {
        let is_level = if kind.text == "pwl" {
            index % 2 == 1
        } else {
            index < 2
        };
        if is_level {
            *value *= copies;
        }
    }
    devices::waveform(&kind.text, &values, named).map_err(|error| error.or_at(&kind.span, "here"))
}
