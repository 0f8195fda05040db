//! The cards of resistors, capacitors, inductors and couplings.

use super::Reading;
use crate::circuit::flatten::Described;
use crate::circuit::syntax;
use crate::devices::{self, Device, ModelCard, Output};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::spice::{Expr, Formula, Token, number};

use std::sync::Arc;

/// A resistance, capacitance or inductance, which may vary, and where it is written.
type Value = (Formula, Span);

/// The pairs of one `K` card grow as the square of this.
const MOST_WINDINGS: usize = 100;

impl Reading<'_, '_> {
    /// `R a b [value] [model] [value]`, where the value may also be `r=`; likewise C and L.
    pub(super) fn passive(&mut self) -> Result<Described> {
        let nodes = self.nodes(2)?;
        let key = self.letter.to_string();
        let (mut value, model) = self.value_and_model()?;
        let mut output = None;
        loop {
            let mut ahead = self.cursor.clone();
            match ahead.setting_name() {
                Some(name) if name.text == key || (self.letter == 'c' && name.text == "q") => {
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
        if let Some((formula, span)) = value {
            if self.letter != 'l' && (output.is_some() || formula.as_constant().is_none()) {
                // One ohm or farad shows what temperature and multipliers do to the value.
                self.parameters.set(&key, 1.0, None);
                let unit = self.build(|instance| construct(model.as_deref(), instance))?;
                return self.varying_passive(nodes, formula, output, &unit);
            }
            let value = self.scope.constant(&formula, &span)?;
            self.parameters.set(&key, value, Some(span));
        }
        let device = self.build(|instance| construct(model.as_deref(), instance))?;
        Ok(self.described(nodes, device, model))
    }

    /// The fields that have no `name=`. A name is a parameter before it is a model.
    fn value_and_model(&mut self) -> Result<(Option<Value>, Option<Arc<ModelCard>>)> {
        let (mut value, mut model) = (None, None);
        while let Some(token) = self.cursor.value() {
            let is_name = token.text.starts_with(char::is_alphabetic)
                && !token.text.contains(['(', '{', '*', '/', '+', '-']);
            let is_value = value.is_none()
                && (token.number().is_some() || self.scope.parameter(&token.text)?.is_some());
            match self
                .family(&token)?
                .filter(|_| model.is_none() && !is_value)
            {
                Some(family) => model = Some(self.flattener.models.choose(&family, None)?),
                None if is_value || (value.is_none() && !is_name) => {
                    value = Some(self.passive_value(&Expr::parse(&token)?)?);
                }
                // CDL's link between two nets.
                None if self.letter == 'r' && token.text == "short" => {
                    value = value.or(Some((Formula::constant(0.0), token.span)));
                }
                None => return Err(self.stray_field(&token, is_name, value.is_some())),
            }
        }
        Ok((value, model))
    }

    fn passive_value(&self, expr: &Expr) -> Result<Value> {
        let mut formula = self.scope.formula(expr)?;
        let text = expr.span.text();
        if formula.as_constant().is_none() {
            formula = self.scope.behavioural_formula(expr)?;
        } else if self.letter == 'c'
            // Elsewhere `a` is the ampere, but extractors write attofarads so.
            && text.ends_with(['a', 'A'])
            && let Some(attofarads) = number(&format!("{text}f"))
        {
            formula = Formula::constant(attofarads);
        }
        Ok((formula, expr.span.clone()))
    }

    fn stray_field(&self, token: &Token, is_name: bool, has_value: bool) -> Diagnostic {
        let text = token.text.as_str();
        let is_unit = ["ohm", "ohms", "v", "h", "ω", "Ω"].contains(&text);
        let is_suffix = is_unit || (text.len() <= 4 && number(&format!("1{text}")) != Some(1.0));
        match (is_name, has_value) {
            (true, false) => {
                let scopes = self.scope.callers();
                let parameters = scopes.flat_map(|scope| scope.declarations.parameters.names());
                self.unknown("model or parameter", token)
                    .suggest(text, parameters)
            }
            (true, true) if is_suffix && !text.contains(|c: char| c.is_ascii_digit()) => {
                let hint = "a suffix follows its number with no space between them, as in `3.3k`";
                self.unknown("model", token).hint(hint)
            }
            (true, true) => self.unknown("model", token),
            (false, _) => Diagnostic::new(format!("`{}` has two values", self.card.keyword))
                .at(&token.span, "the second")
                .hint(
                    "put an expression in braces; temperature coefficients are `tc1=` and `tc2=`",
                ),
        }
    }

    /// One element for each pair of inductors. Its device does nothing until both are known.
    pub(super) fn couplings(mut self) -> Result<()> {
        let mut inductors = vec![
            self.sensed_element("an inductor")?,
            self.sensed_element("a second inductor")?,
        ];
        while self.names_another_inductor() {
            inductors.push(self.sensed_element("an inductor")?);
        }
        if inductors.len() > MOST_WINDINGS {
            return Err(Diagnostic::new(format!(
                "one card can couple at most {MOST_WINDINGS} inductors"
            )));
        }
        self.value_and_settings("k")?;
        let name = self.scope.full_name(&self.card.keyword);
        let parameters = self.parameters.clone();
        for second in 1..inductors.len() {
            for first in 0..second {
                if inductors[first] == inductors[second] {
                    return Err(Diagnostic::new("an inductor cannot be coupled to itself"));
                }
                self.parameters = parameters.clone();
                let uncoupled = Device::Capacitor {
                    farads: 0.0,
                    initial: None,
                };
                let described = Described {
                    sensed: vec![inductors[first].clone(), inductors[second].clone()],
                    ..self.described(Vec::new(), uncoupled, None)
                };
                let name = match second {
                    1 => name.clone(),
                    _ => format!("{name}_{}_{}", first + 1, second + 1),
                };
                self.flattener.add(name, self.card, described)?;
            }
        }
        Ok(())
    }

    /// The last word is the coefficient, even if it is a parameter whose name starts with `l`.
    fn names_another_inductor(&self) -> bool {
        let mut ahead = self.cursor.clone();
        syntax::skip_separators(&mut ahead);
        let is_inductor = |word: Token| {
            word.text
                .rsplit('.')
                .next()
                .is_some_and(|name| name.starts_with('l'))
        };
        !ahead.at_setting()
            && ahead.word().is_some_and(is_inductor)
            && !ahead.is_done()
            && !ahead.at("(")
    }
}
