//! An element's card to a device. What all kinds share is here; each kind has its own file.

mod dependent;
mod passives;
mod semiconductors;
mod sources;

use std::sync::Arc;

use super::calls::{self, LAYOUT_NOTES};
use super::flat::{CardForm, Form};
use super::flatten::{Described, Flattener};
use super::models::{self, Family};
use super::scope::Scope;
use super::syntax;
use crate::devices::{self, Device, Instance, ModelCard, Parameters};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::spice::{Card, Cursor, Token};

/// The letter, model, multiplier and parameters that a device is made from.
pub type DeviceKey = (char, *const ModelCard, u64, Vec<(String, u64)>);

/// One card being read in one scope.
pub struct Reading<'r, 'a> {
    flattener: &'r mut Flattener<'a>,
    scope: &'r Scope<'r>,
    card: &'r Card,
    cursor: Cursor<'r>,
    letter: char,
    /// As written, without `m`.
    parameters: Parameters,
    /// Its own `m` times that of its scope.
    multiplier: f64,
}

impl<'r, 'a> Reading<'r, 'a> {
    pub fn new(flattener: &'r mut Flattener<'a>, scope: &'r Scope<'r>, card: &'r Card) -> Self {
        Self {
            flattener,
            scope,
            card,
            cursor: card.cursor(),
            letter: card.keyword.chars().next().unwrap_or(' '),
            parameters: Parameters::default(),
            multiplier: scope.multiplier(),
        }
    }

    pub fn read(mut self) -> Result<()> {
        let described = match self.letter {
            'r' | 'c' | 'l' => self.passive()?,
            'k' => return self.couplings(),
            'v' | 'i' => self.independent_source()?,
            'e' | 'f' | 'g' | 'h' => self.dependent_source()?,
            'b' => self.behavioural_source()?,
            's' | 'w' => self.switch()?,
            'd' | 'm' | 'q' | 'x' => match self.device_or_call()? {
                Some(described) => described,
                None => return Ok(()),
            },
            letter => return Err(unknown_element(letter, self.card)),
        };
        let name = self.scope.full_name(&self.card.keyword);
        if !"rclkviefgh".contains(self.letter) && self.swept_value().is_some() {
            return Err(Diagnostic::new(format!(
                "`{name}` has no single value to sweep"
            )));
        }
        self.flattener.add(name, self.card, described)
    }

    fn nodes(&mut self, count: usize) -> Result<Vec<String>> {
        let nodes = syntax::nodes(&mut self.cursor, count)?;
        Ok(nodes
            .iter()
            .map(|node| self.scope.node(&node.text))
            .collect())
    }

    fn sensed_element(&mut self, what: &str) -> Result<String> {
        syntax::skip_separators(&mut self.cursor);
        Ok(self.scope.full_name(&self.cursor.expect_word(what)?.text))
    }

    fn swept_value(&self) -> Option<f64> {
        let mut values = self.flattener.overrides.values.iter();
        let swept = values.rfind(|(name, _)| *name == self.scope.full_name(&self.card.keyword));
        swept.map(|&(_, value)| value)
    }

    /// Sets the element's main value, if it was written without a name, and then the rest of the card.
    fn value_and_settings(&mut self, name: &str) -> Result<()> {
        if let Some(token) = self.cursor.value() {
            let value = self.scope.evaluate(&token)?;
            self.parameters.set(name, value, Some(token.span));
        }
        self.settings()?;
        if let Some(value) = self.swept_value() {
            self.parameters.set(name, value, None);
        }
        Ok(())
    }

    /// Reads `name=value` and flags to the end of the card.
    fn settings(&mut self) -> Result<()> {
        while self.setting()? {}
        let altered = self.flattener.overrides.instances.iter();
        for (_, name, value) in
            altered.filter(|(element, ..)| *element == self.scope.full_name(&self.card.keyword))
        {
            if name == "m" {
                self.multiplier = self.scope.multiplier() * value;
            } else {
                self.parameters.set(name, *value, None);
            }
        }
        self.cursor
            .finish()
            .map_err(|error| error.hint(syntax::NUMBER_HINT))
    }

    /// Whether there was one to read.
    fn setting(&mut self) -> Result<bool> {
        let mut ahead = self.cursor.clone();
        ahead.eat(",");
        if ahead.is_done() || ahead.at_setting() {
            self.cursor = ahead;
        }
        let Some(name) = self.cursor.setting_name() else {
            let flag = self
                .cursor
                .peek()
                .filter(|word| matches!(word.text.as_str(), "on" | "off"));
            let Some(flag) = flag else { return Ok(false) };
            self.cursor.next();
            self.parameters.set(&flag.text, 1.0, Some(flag.span));
            return Ok(true);
        };
        if self.letter == 'm' && LAYOUT_NOTES.contains(&name.text.as_str()) {
            calls::ignore_layout_note(&name, self.scope);
            self.cursor.operand();
        } else if matches!(name.text.as_str(), "ic" | "tc") {
            self.list(&name)?;
        } else {
            let expr = self.cursor.expression()?;
            let value = self.scope.number(&expr)?;
            let span = Span::new(&name.span.file, name.span.range.start..expr.span.range.end);
            match (self.letter, name.text.as_str()) {
                (_, "m") => {
                    self.multiplier =
                        self.scope.multiplier() * calls::positive_multiplier(value, &name)?
                }
                ('m', "mult") if value == 1.0 => {}
                ('d', "a") => self.parameters.set("area", value, Some(span)),
                ('d', "p" | "perim") => self.parameters.set("pj", value, Some(span)),
                (_, name) => self.parameters.set(name, value, Some(span)),
            }
        }
        Ok(true)
    }

    /// `ic=a,b,c` sets `ic`, `ic2` and `ic3`.
    fn list(&mut self, name: &Token) -> Result<()> {
        let mut values = match syntax::group_length(&self.cursor) {
            Some(2..) => self.cursor.group()?.unwrap_or_default(),
            _ => vec![self.cursor.expect_value("a value")?],
        };
        while self.cursor.eat(",") {
            values.extend(self.cursor.value());
        }
        for (index, token) in values.into_iter().enumerate() {
            let name = match index {
                0 => name.text.clone(),
                _ => format!("{}{}", name.text, index + 1),
            };
            self.parameters
                .set(&name, self.scope.evaluate(&token)?, Some(token.span));
        }
        Ok(())
    }

    fn build(&self, build: impl FnOnce(&Instance) -> Result<Device>) -> Result<Device> {
        build(&Instance {
            parameters: &self.parameters,
            multiplier: self.multiplier,
            environment: &self.flattener.circuit.environment,
            warnings: self.scope.context.warnings,
        })
    }

    fn described(
        &mut self,
        nodes: Vec<String>,
        device: Device,
        model: Option<Arc<ModelCard>>,
    ) -> Described {
        let form = Form::Card(CardForm {
            letter: self.letter,
            parameters: std::mem::take(&mut self.parameters),
            multiplier: self.multiplier,
            copies: self.scope.multiplier(),
        });
        Described {
            nodes,
            watched: Vec::new(),
            sensed: Vec::new(),
            device,
            model,
            form,
        }
    }

    /// What `.map` makes of the name of a model or subcircuit.
    fn renamed<'t>(&self, name: &'t Token) -> &'t Token
    where
        'a: 't,
    {
        self.flattener
            .design
            .renames
            .get(&name.text)
            .unwrap_or(name)
    }

    fn family(&self, name: &Token) -> Result<Option<Family<'r>>> {
        Family::find(self.scope, &self.renamed(name).text)
    }

    fn unknown(&self, what: &str, name: &Token) -> Diagnostic {
        models::unknown(what, self.renamed(name), &self.card.keyword, self.scope)
    }

    fn switch(&mut self) -> Result<Described> {
        let by_voltage = self.letter == 's';
        let nodes = self.nodes(if by_voltage { 4 } else { 2 })?;
        let sensed = (!by_voltage)
            .then(|| self.sensed_element("a voltage source"))
            .transpose()?;
        let name = self.cursor.expect_word("a model")?;
        let family = self
            .family(&name)?
            .ok_or_else(|| self.unknown("model", &name))?;
        let model = self.flattener.models.choose(&family, None)?;
        self.settings()?;
        let device = self.build(|instance| match by_voltage {
            true => devices::voltage_switch(&model, instance),
            false => devices::current_switch(self.scope.multiplier(), &model, instance),
        })?;
        let sensed = sensed.into_iter().collect();
        Ok(Described {
            sensed,
            ..self.described(nodes, device, Some(model))
        })
    }
}

fn unknown_element(letter: char, card: &Card) -> Diagnostic {
    let kind = match letter {
        'j' => "a JFET",
        'z' => "a MESFET",
        't' | 'o' | 'y' | 'p' | 'u' => "a transmission line",
        'a' | 'n' => "a compiled model",
        _ => {
            return Diagnostic::new(format!(
                "`{}` starts no card that pinhole knows",
                card.keyword
            ))
            .at(&card.keyword_span(), "here")
            .hint("a comment starts with `*`, and a continuation line with `+`");
        }
    };
    Diagnostic::new(format!(
        "`{}` would be {kind}, which pinhole does not have",
        card.keyword
    ))
    .at(&card.keyword_span(), "its first letter gives its kind")
    .hint("the elements are R C L K V I E F G H B S W D Q M X; a comment starts with `*`")
}
