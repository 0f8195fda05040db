//! The cards of diodes, transistors and subcircuit calls, which differ in what their name names.

use std::sync::Arc;

use super::Reading;
use crate::circuit::flatten::Described;
use crate::circuit::models::{Family, Size};
use crate::circuit::{calls, syntax};
use crate::devices::{self, Device, Instance, ModelCard};
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::Token;

impl Reading<'_, '_> {
    /// Any of D, M, Q and X may name a model or a subcircuit, as they do in CDL. A call gives nothing.
    pub(super) fn device_or_call(&mut self) -> Result<Option<Described>> {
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
            if self.flattener.is_counting() {
                return Ok(None);
            }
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
