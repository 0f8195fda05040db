//! An element's card to a device. Passives, semiconductors, switches and calls are read here.

use std::sync::Arc;

use super::calls::{self, LAYOUT_NOTES};
use super::flat::{CardForm, Form};
use super::flatten::{Described, Flattener};
use super::models::{self, Family, Size};
use super::scope::Scope;
use super::syntax;
use crate::devices::{self, Device, Instance, ModelCard, Output, Parameters};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::spice::{Card, Cursor, Expr, Formula, Token};

/// The letter, model, multiplier and parameters that a device is made from.
pub type DeviceKey = (char, *const ModelCard, u64, Vec<(String, u64)>);

/// One card being read in one scope.
pub struct Reading<'r, 'a> {
    pub flattener: &'r mut Flattener<'a>,
    pub scope: &'r Scope<'r>,
    pub card: &'r Card,
    pub cursor: Cursor<'r>,
    pub letter: char,
    /// As written, without `m`.
    pub parameters: Parameters,
    /// Its own `m` times that of its scope.
    pub multiplier: f64,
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
            'k' => self.coupling()?,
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

    pub fn nodes(&mut self, count: usize) -> Result<Vec<String>> {
        let nodes = syntax::nodes(&mut self.cursor, count)?;
        Ok(nodes
            .iter()
            .map(|node| self.scope.node(&node.text))
            .collect())
    }

    pub fn sensed_element(&mut self, what: &str) -> Result<String> {
        syntax::skip_separators(&mut self.cursor);
        Ok(self.scope.full_name(&self.cursor.expect_word(what)?.text))
    }

    pub fn swept_value(&self) -> Option<f64> {
        let mut values = self.flattener.overrides.values.iter();
        let swept = values.rfind(|(name, _)| *name == self.scope.full_name(&self.card.keyword));
        swept.map(|&(_, value)| value)
    }

    /// Sets the element's main value, if it was written without a name, and then the rest of the card.
    pub fn value_and_settings(&mut self, name: &str) -> Result<()> {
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
    pub fn settings(&mut self) -> Result<()> {
        while self.setting()? {}
        self.cursor.finish().map_err(|error| {
            error.hint("a number and its suffix have no space between them, and the decimal mark is a point")
        })
    }

    /// Whether there was one to read.
    pub fn setting(&mut self) -> Result<bool> {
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
        let is_transistor = matches!(self.letter, 'm' | 'x');
        if is_transistor && LAYOUT_NOTES.contains(&name.text.as_str()) {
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
        let in_group = self
            .cursor
            .clone()
            .group()
            .is_ok_and(|group| group.is_some_and(|g| g.len() > 1));
        let mut values = if in_group {
            self.cursor.group()?.unwrap_or_default()
        } else {
            vec![self.cursor.expect_value("a value")?]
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

    pub fn build(&self, build: impl FnOnce(&Instance) -> Result<Device>) -> Result<Device> {
        build(&Instance {
            parameters: &self.parameters,
            multiplier: self.multiplier,
            environment: &self.flattener.circuit.environment,
            warnings: self.scope.context.warnings,
        })
    }

    pub fn described(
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

    /// `R a b [value] [model] [value]`, where the value may also be `r=`; likewise C and L.
    fn passive(&mut self) -> Result<Described> {
        let nodes = self.nodes(2)?;
        let key = self.letter.to_string();
        let (mut value, mut model, mut output) = (None, None, None);
        while let Some(token) = self.cursor.value() {
            let is_name = token.text.starts_with(char::is_alphabetic)
                && !token.text.contains(['(', '*', '/', '+', '{']);
            let is_parameter =
                is_name && value.is_none() && self.scope.parameter(&token.text)?.is_some();
            match self
                .family(&token)?
                .filter(|_| model.is_none() && !is_parameter && token.number().is_none())
            {
                Some(family) => model = Some(self.flattener.models.choose(&family, None)?),
                // CDL's link between two nets.
                None if (self.letter, token.text.as_str()) == ('r', "short") && !is_parameter => {
                    value = value.or(Some((Formula::constant(0.0), token.span)));
                }
                None if value.is_none()
                    && (is_parameter || !is_name || token.text.contains('-')) =>
                {
                    value = Some(self.passive_value(&Expr::parse(&token)?)?);
                }
                None => return Err(self.stray_value(&token, is_name, value.is_some())),
            }
        }
        loop {
            let mut ahead = self.cursor.clone();
            match ahead.setting_name() {
                Some(name)
                    if name.text == key || (self.letter, name.text.as_str()) == ('c', "q") =>
                {
                    output = (name.text == "q").then_some(Output::Charge);
                    value = Some(self.passive_value(&ahead.expression()?)?);
                    self.cursor = ahead;
                }
                _ if self.setting()? => {}
                _ => break self.settings()?,
            }
        }
        if let Some(swept) = self.swept_value() {
            value = Some((Formula::constant(swept), self.card.span.clone()));
        }
        let construct = match self.letter {
            'r' => devices::resistor,
            'c' => devices::capacitor,
            _ => devices::inductor,
        };
        match value {
            Some((formula, _))
                if self.letter != 'l' && (output.is_some() || formula.as_constant().is_none()) =>
            {
                // A device of one ohm or farad shows what temperature and multipliers do to the value.
                self.parameters.set(&key, 1.0, None);
                let unit = self.build(|instance| construct(model.as_deref(), instance))?;
                return self.varying_passive(nodes, formula, output, &unit);
            }
            Some((formula, span)) => {
                let value = self.scope.constant(&formula, &span)?;
                self.parameters.set(&key, value, Some(span));
            }
            None => {}
        }
        let device = self.build(|instance| construct(model.as_deref(), instance))?;
        Ok(self.described(nodes, device, model))
    }

    fn passive_value(&self, expr: &Expr) -> Result<(Formula, Span)> {
        let mut formula = self.scope.formula(expr)?;
        let text = expr.span.text();
        if formula.as_constant().is_none() {
            formula = self.scope.behavioural_formula(expr)?;
        } else if self.letter == 'c'
            && text.ends_with(['a', 'A'])
            && let Some(attofarads) = crate::spice::number(&format!("{text}f"))
        {
            formula = Formula::constant(attofarads);
        }
        Ok((formula, expr.span.clone()))
    }

    fn stray_value(&self, token: &Token, is_name: bool, has_value: bool) -> Diagnostic {
        let is_suffix =
            crate::spice::number(&format!("1{}", token.text)).is_some() && token.text.len() <= 4;
        match (is_name, has_value) {
            (true, false) => {
                let error = self.unknown("model or parameter", token);
                let parameters = self.scope.callers().flat_map(|scope| scope.declarations.parameters.names());
                error.suggest(&token.text, parameters)
            }
            (true, true) if is_suffix => {
                let hint = "a suffix follows its number with no space between them, as in `3.3k`";
                self.unknown("model", token).hint(hint)
            }
            (true, true) => self.unknown("model", token),
            (false, _) => Diagnostic::new(format!("`{}` has two values", self.card.keyword))
                .at(&token.span, "the second")
                .hint("put an expression in braces, and write temperature coefficients as `tc1=` and `tc2=`"),
        }
    }

    /// The device is made once both inductors are known.
    fn coupling(&mut self) -> Result<Described> {
        let sensed = vec![
            self.sensed_element("an inductor")?,
            self.sensed_element("a second inductor")?,
        ];
        if sensed[0] == sensed[1] {
            return Err(Diagnostic::new("an inductor cannot be coupled to itself"));
        }
        self.value_and_settings("k")?;
        let uncoupled = Device::Capacitor {
            farads: 0.0,
            initial: None,
        };
        Ok(Described {
            sensed,
            ..self.described(Vec::new(), uncoupled, None)
        })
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

    /// Any of D, M, Q and X may name a model or a subcircuit, as they do in CDL. A call gives nothing.
    fn device_or_call(&mut self) -> Result<Option<Described>> {
        let start = self.cursor.clone();
        let mut words = syntax::words(&mut self.cursor);
        let position = self
            .name_position(&words)?
            .ok_or_else(|| self.cursor.expected("the name of a model or subcircuit"))?;
        let (mut name, nodes) = (words[position].clone(), &words[..position]);
        let mut callee = calls::find(self.scope, &self.renamed(&name).text)?;
        if let (None, Some(bare)) = (callee, name.text.strip_prefix('/')) {
            name.text = bare.to_owned();
            callee = calls::find(self.scope, &self.renamed(&name).text)?;
        }
        let family = match callee {
            Some(_) if self.letter == 'x' => None,
            _ => self.family(&name)?,
        };
        if let Some(family) = family {
            words.truncate(position);
            self.cursor = start;
            self.cursor
                .find(|token| token.span.range == name.span.range);
            return self.semiconductor(&words, &family).map(Some);
        }
        let what = if self.letter == 'x' {
            "subcircuit"
        } else {
            "model"
        };
        let callee = callee.ok_or_else(|| self.unknown(what, &name))?;
        if let Some(extra) = words.get(position + 1) {
            let message = format!("expected `name=value` after subcircuit `{}`", name.text);
            return Err(Diagnostic::new(message).at(&extra.span, "here"));
        }
        let arguments = syntax::assignments(&mut self.cursor)?;
        self.flattener
            .call(&self.card.keyword, callee, nodes, arguments, self.scope)?;
        Ok(None)
    }

    /// Which word names the model. A node may have a model's name, so the usual place is tried first.
    fn name_position(&self, words: &[Token]) -> Result<Option<usize>> {
        let usual: &[usize] = match self.letter {
            'd' => &[2],
            'm' => &[4],
            'q' => &[4, 3],
            _ => return Ok(words.len().checked_sub(1)),
        };
        for position in usual.iter().copied().chain((0..words.len()).rev()) {
            if let Some(word) = words.get(position)
                && (self.family(word)?.is_some()
                    || calls::find(self.scope, &self.renamed(word).text)?.is_some())
                && (usual.contains(&position) || position + 1 == words.len())
            {
                return Ok(Some(position));
            }
        }
        Ok(words
            .iter()
            .rposition(|word| word.text != "off" && word.number().is_none()))
    }

    fn semiconductor(&mut self, nodes: &[Token], family: &Family) -> Result<Described> {
        if self.letter == 'x' {
            self.letter = match family.kind()?.as_str() {
                "nmos" | "pmos" => 'm',
                "npn" | "pnp" => 'q',
                "d" => 'd',
                kind => {
                    return Err(Diagnostic::new(format!(
                        "an X element cannot use a model of type `{kind}`"
                    )));
                }
            };
        }
        let (counts, pins, construct): (_, _, fn(&ModelCard, &Instance) -> Result<Device>) =
            match self.letter {
                'd' => (2..=2, "anode and cathode", devices::diode),
                'm' => (4..=4, "drain, gate, source and bulk", devices::mosfet),
                _ => (
                    3..=4,
                    "collector, base, emitter and perhaps substrate",
                    devices::bjt,
                ),
            };
        if !counts.contains(&nodes.len()) {
            let (name, count) = (&self.card.keyword, nodes.len());
            return Err(Diagnostic::new(format!(
                "wrong pin count: `{name}` connects {count} before its model"
            ))
            .hint(format!("it needs {pins}")));
        }
        if self.letter == 'm' || self.cursor.at("off") {
            self.settings()?;
        } else {
            self.value_and_settings("area")?;
        }
        let size = (self.letter == 'm').then(|| self.size()).transpose()?;
        let model = self.flattener.models.choose(family, size)?;
        let values = self
            .parameters
            .iter()
            .map(|(name, value)| (name.to_owned(), value.to_bits()));
        let key = (
            self.letter,
            Arc::as_ptr(&model),
            self.multiplier.to_bits(),
            values.collect(),
        );
        let device = match self.flattener.devices.get(&key) {
            Some(device) => device.clone(),
            None => self.build(|instance| construct(&model, instance))?,
        };
        self.flattener.devices.insert(key, device.clone());
        let nodes = nodes
            .iter()
            .map(|node| self.scope.node(&node.text))
            .collect();
        Ok(self.described(nodes, device, Some(model)))
    }

    fn size(&mut self) -> Result<Size> {
        let environment = &self.flattener.circuit.environment;
        let drawn = |name| {
            self.parameters
                .get(name)
                .map(|size| size * environment.scale)
        };
        let option = self.flattener.design.option("wnflag");
        let option = option.map(|flag| self.scope.evaluate(flag)).transpose()?;
        Ok(Size {
            length: drawn("l").unwrap_or(environment.default_length),
            width: drawn("w").unwrap_or(environment.default_width),
            fingers: self.parameters.get("nf").unwrap_or(1.0),
            per_finger: option.is_some_and(|flag| flag != 0.0),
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
