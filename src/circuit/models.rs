//! `.model` cards to numbers. Of a binned model only the limits are read, until a bin is chosen.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use super::scope::{Found, Scope};
use super::syntax::skip_separators;
use crate::devices::{ModelCard, Parameters};
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::{Card, Cursor, Expr, Token, number};

const LIMITS: [&str; 4] = ["lmin", "lmax", "wmin", "wmax"];
/// As in ngspice, a size less than this far outside a bin is in it, and the first such bin is taken.
const EDGE_TOLERANCE: f64 = 1e-9;
/// Parameters whose values are words that describe a part.
const REMARKS: [&str; 2] = ["mfg", "type"];

#[derive(Clone, Debug)]
pub struct ModelDefinition {
    pub name: String,
    card: Card,
    entries: OnceLock<Result<Vec<Entry>>>,
    limits: OnceLock<Result<Vec<Entry>>>,
}

#[derive(Clone, Debug)]
struct Entry {
    name: Token,
    value: Value,
}

#[derive(Clone, Debug)]
enum Value {
    Number(f64),
    Expression(Expr),
}

impl Entry {
    fn is_limit(&self) -> bool {
        LIMITS.contains(&self.name.text.as_str())
    }

    fn evaluate(&self, scope: &Scope) -> Result<f64> {
        match &self.value {
            Value::Number(value) => Ok(*value),
            Value::Expression(expr) => scope.number(expr),
        }
    }
}

impl ModelDefinition {
    pub fn new(card: Card) -> Result<Self> {
        let name = match card.first_line().cursor().word() {
            Some(name) => name,
            None => card.cursor().expect_word("a name")?,
        };
        Ok(Self {
            name: name.text,
            card,
            entries: OnceLock::new(),
            limits: OnceLock::new(),
        })
    }

    /// The `NAME` of a bin `NAME.3`.
    pub fn family(&self) -> Option<&str> {
        let (family, number) = self.name.rsplit_once('.')?;
        number.parse::<u32>().is_ok().then_some(family)
    }

    /// Its type, and a cursor at its parameters.
    pub fn kind(&self) -> Result<(Token, Cursor<'_>)> {
        let mut cursor = self.card.cursor();
        cursor.word();
        let kind = cursor.expect_word("the model's type")?;
        if kind.text.starts_with("ako:") {
            return Err(Diagnostic::new("pinhole does not read `ako:` models")
                .at(&kind.span, "here")
                .hint("copy the parameters of the other model into this one"));
        }
        Ok((kind, cursor))
    }

    fn parameters(&self) -> Result<impl Iterator<Item = Result<Entry>>> {
        let (_, mut cursor) = self.kind()?;
        Ok(std::iter::from_fn(move || entry(&mut cursor).transpose()))
    }

    /// All but the limits, which no device reads.
    fn entries(&self) -> Result<&[Entry]> {
        let entries = self.entries.get_or_init(|| {
            let entries = self.parameters()?;
            entries
                .filter(|entry| !entry.as_ref().is_ok_and(Entry::is_limit))
                .collect()
        });
        entries.as_deref().map_err(Diagnostic::clone)
    }

    /// The values of [`LIMITS`].
    fn limits(&self, scope: &Scope) -> Result<[f64; 4]> {
        let entries = self.limits.get_or_init(|| {
            let entries = self.parameters()?;
            let limits = entries.filter(|entry| entry.as_ref().map_or(true, Entry::is_limit));
            limits.take(LIMITS.len()).collect()
        });
        let mut limits = [0.0, f64::INFINITY, 0.0, f64::INFINITY];
        for entry in entries.as_deref().map_err(Diagnostic::clone)? {
            if let Some(index) = LIMITS.iter().position(|&name| name == entry.name.text) {
                limits[index] = entry.evaluate(scope)?;
            }
        }
        Ok(limits)
    }
}

/// The next `name=value`, or `name number` as SPICE2 allowed.
fn entry(cursor: &mut Cursor) -> Result<Option<Entry>> {
    loop {
        skip_separators(cursor);
        if cursor.is_done() {
            return Ok(None);
        }
        let malformed = cursor.clone();
        let Some(name) = cursor.setting_name() else {
            let name = cursor.word().filter(|name| name.number().is_none());
            let value = cursor.word().and_then(|value| value.number());
            let entry = name.zip(value.map(Value::Number));
            let (name, value) = entry.ok_or_else(|| malformed.expected("`name=value`"))?;
            return Ok(Some(Entry { name, value }));
        };
        if REMARKS.contains(&name.text.as_str()) {
            cursor.operand();
            continue;
        }
        let value = match (name.text == "version").then(|| version(cursor)).flatten() {
            Some(version) => Value::Number(version),
            None => {
                let expr = cursor.expression()?;
                number(expr.span.text()).map_or(Value::Expression(expr), Value::Number)
            }
        };
        return Ok(Some(Entry { name, value }));
    }
}

/// Reads `3.2.4` as 3.24, which is how HSPICE spells it.
fn version(cursor: &mut Cursor) -> Option<f64> {
    let token = cursor.peek()?;
    let (release, patch) = token.unquoted().rsplit_once('.')?;
    let version = release.contains('.').then(|| [release, patch].concat())?;
    let version = version.parse().ok()?;
    cursor.next();
    Some(version)
}

/// The models that a name stands for.
pub enum Family<'s> {
    Single(&'s ModelDefinition, &'s Scope<'s>),
    Binned(Found<'s, ModelDefinition>),
}

impl<'s> Family<'s> {
    pub fn find(scope: &'s Scope<'s>, name: &str) -> Result<Option<Self>> {
        for scope in scope.definers() {
            if let [first, others @ ..] = &scope.holding(&scope.block.models, name)?[..] {
                let differs =
                    |other: &&&ModelDefinition| other.card.span.text() != first.card.span.text();
                if let Some(other) = others.iter().find(differs) {
                    let message = format!("a second model named `{name}` is ignored");
                    let warning = Diagnostic::new(message)
                        .at(&other.card.first_line().span, "ignored")
                        .hint(format!("the first, at {}, is used", first.card.span));
                    scope.warn(warning);
                }
                return Ok(Some(Self::Single(first, scope)));
            }
            let bins = scope.holding(&scope.block.bins, name)?;
            if !bins.is_empty() {
                return Ok(Some(Self::Binned((bins, scope))));
            }
        }
        Ok(None)
    }

    pub fn kind(&self) -> Result<String> {
        let first = match self {
            Self::Single(model, _) => model,
            Self::Binned((bins, _)) => bins[0],
        };
        Ok(first.kind()?.0.text)
    }
}

/// The error for a model or subcircuit that `scope` does not see.
pub fn unknown(what: &str, name: &Token, element: &str, scope: &Scope) -> Diagnostic {
    let mut known = Vec::new();
    for block in scope.definers().map(|scope| scope.block) {
        let models = block.models.all().map(|(_, model)| {
            let name = model.family().unwrap_or(&model.name);
            (name, &model.card.span)
        });
        let subcircuits = block
            .subcircuits
            .all()
            .map(|(_, definition)| (definition.name.text.as_str(), &definition.name.span));
        known.extend(models.chain(subcircuits));
    }
    let written = name.text.as_str();
    let near = crate::diagnostic::nearest(written, known.iter().map(|&(name, _)| name));
    let prefixed = known
        .iter()
        .find(|(name, _)| name.ends_with(&format!("_{written}")));
    let hint = match (
        prefixed,
        known.iter().find(|&&(name, _)| Some(name) == near),
    ) {
        (Some((full, _)), _) => format!("if it is `{full}`, add `.map {written} {full}`"),
        (None, Some((near, span))) => format!("did you mean `{near}`, from {span}?"),
        _ => "define it, include the file that does, or rename it with `.map`".to_owned(),
    };
    Diagnostic::new(format!("no {what} named `{written}` for `{element}`"))
        .at(&name.span, scope.label())
        .hint(hint)
}

/// The drawn size that picks a bin, in metres.
#[derive(Clone, Copy)]
pub struct Size {
    pub length: f64,
    pub width: f64,
    pub fingers: f64,
    /// `wnflag`: whether the width is that of one finger.
    pub per_finger: bool,
}

type Key = *const ModelDefinition;

/// Evaluated models. Those with equal values are one `Arc`.
#[derive(Default)]
pub struct Models {
    /// From `Overrides::models`.
    altered: Vec<(String, String, f64)>,
    by_signature: HashMap<(Key, usize), Arc<ModelCard>>,
    by_values: HashMap<(Key, Vec<u64>), Arc<ModelCard>>,
    /// By the first bin and the signature of its scope.
    limits: HashMap<(Key, usize), Rc<[[f64; 4]]>>,
}

impl Models {
    pub fn new(altered: &[(String, String, f64)]) -> Self {
        Self {
            altered: altered.to_vec(),
            ..Self::default()
        }
    }

    /// Only a MOSFET has a `size`.
    pub fn choose(&mut self, family: &Family, size: Option<Size>) -> Result<Arc<ModelCard>> {
        match (family, size) {
            (Family::Single(model, scope), _) => self.evaluate(model, scope),
            (Family::Binned((bins, scope)), Some(size)) => {
                let index = self.bin(bins, scope, size)?;
                self.evaluate(bins[index], scope)
            }
            (Family::Binned(_), None) => {
                Err(Diagnostic::new("only a MOSFET may use a binned model"))
            }
        }
    }

    fn bin(&mut self, bins: &[&ModelDefinition], scope: &Scope, size: Size) -> Result<usize> {
        let key = (std::ptr::from_ref(bins[0]), scope.signature);
        let limits = match self.limits.get(&key) {
            Some(limits) => Rc::clone(limits),
            None => bins
                .iter()
                .map(|bin| bin.limits(scope))
                .collect::<Result<_>>()?,
        };
        self.limits.insert(key, Rc::clone(&limits));
        let within = |value, min, max| value > min - EDGE_TOLERANCE && value < max + EDGE_TOLERANCE;
        let [whole, finger] = [size.width, size.width / size.fingers].map(|width| {
            limits.iter().position(|&[lmin, lmax, wmin, wmax]| {
                within(size.length, lmin, lmax) && within(width, wmin, wmax)
            })
        });
        let family = bins[0].family().unwrap_or_default();
        if !size.per_finger && whole.is_some() && whole != finger {
            let message = format!("the bin of `{family}` is chosen by `w`, not by `w/nf`");
            let hint = "this is ngspice's default; most kits expect `.option wnflag=1`";
            scope.warn(Diagnostic::new(message).hint(hint));
        }
        let chosen = if size.per_finger {
            finger
        } else {
            whole.or(finger)
        };
        chosen.ok_or_else(|| no_bin(family, &limits, size))
    }

    fn evaluate(&mut self, model: &ModelDefinition, scope: &Scope) -> Result<Arc<ModelCard>> {
        let key = std::ptr::from_ref(model);
        if let Some(card) = self.by_signature.get(&(key, scope.signature)) {
            return Ok(Arc::clone(card));
        }
        let entries = model.entries()?;
        let values = entries.iter().map(|entry| entry.evaluate(scope));
        let values = values.collect::<Result<Vec<f64>>>()?;
        let bits = values.iter().map(|value| value.to_bits()).collect();
        let (kind, _) = model.kind()?;
        let card = self.by_values.entry((key, bits)).or_insert_with(|| {
            let mut parameters = Parameters::default();
            for (Entry { name, .. }, value) in entries.iter().zip(values) {
                parameters.set(&name.text, value, Some(name.span.clone()));
            }
            for (owner, name, value) in &self.altered {
                if *owner == model.name || Some(owner.as_str()) == model.family() {
                    parameters.set(name, *value, None);
                }
            }
            Arc::new(ModelCard {
                name: model.name.clone(),
                kind: kind.text,
                parameters,
            })
        });
        self.by_signature
            .insert((key, scope.signature), Arc::clone(card));
        Ok(Arc::clone(card))
    }
}

fn no_bin(family: &str, limits: &[[f64; 4]], size: Size) -> Diagnostic {
    let span = |min: usize| {
        let lowest = limits
            .iter()
            .map(|bin| bin[min])
            .fold(f64::INFINITY, f64::min);
        let highest = limits.iter().map(|bin| bin[min + 1]).fold(0.0, f64::max);
        format!("{lowest:.3e} to {highest:.3e} m")
    };
    let (length, width) = (size.length, size.width);
    let message = format!("no bin of `{family}` holds l = {length:.3e} m and w = {width:.3e} m");
    Diagnostic::new(message).hint(format!(
        "its bins have l from {} and w from {}; sizes are multiplied by `.option scale`",
        span(0),
        span(2)
    ))
}
