//! Subcircuit calls: pins to nodes, arguments to parameters, and `m=` to a multiplier.

use std::collections::HashMap;

use super::blocks::Definition;
use super::flatten::Flattener;
use super::scope::{Call, GROUND, Scope};
use super::syntax::Assignment;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limit;
use crate::spice::{Formula, Term, Token};

/// What layout tools note on a device for their own checks.
pub const LAYOUT_NOTES: [&str; 6] = ["topography", "area", "perim", "a", "p", "r"];

/// The one warning for all of [`LAYOUT_NOTES`].
pub fn ignore_layout_note(name: &Token, scope: &Scope) {
    let message = "layout properties such as `topography`, `area` and `perim` are ignored";
    scope.warn(Diagnostic::new(message).at(&name.span, "ignored"));
}

/// The signature of its caller, its definition and its arguments.
type Circumstances = (usize, *const Definition, Vec<(String, Option<u64>)>);

/// Numbers the distinct sets of parameter values, so that work on one is not repeated.
#[derive(Default)]
pub struct Signatures(HashMap<Circumstances, usize>);

impl Signatures {
    fn of(&mut self, scope: &Scope, definition: &Definition) -> usize {
        let given = scope.values.given.iter();
        let bits = |value: &Formula| value.as_constant().map(f64::to_bits);
        let mut given: Vec<_> = given
            .map(|(name, value)| (name.clone(), bits(value)))
            .collect();
        given.sort_unstable();
        let caller = scope.caller().map_or(0, |caller| caller.signature);
        let next = self.0.len() + 1;
        *self.0.entry((caller, definition, given)).or_insert(next)
    }
}

/// A subcircuit, and the scope that it was found in.
pub type Callee<'s> = (&'s Definition, &'s Scope<'s>);

pub fn find<'s>(scope: &'s Scope, name: &str) -> Result<Option<Callee<'s>>> {
    let Some((found, definer)) = scope.find(|block| &block.subcircuits, name)? else {
        return Ok(None);
    };
    let place = |definition: &Definition| {
        let span = &definition.name.span;
        (std::sync::Arc::as_ptr(&span.file), span.range.start)
    };
    if let Some(other) = found.iter().find(|other| place(other) != place(found[0])) {
        let warning = Diagnostic::new(format!("a second subcircuit named `{name}` is ignored"))
            .at(&other.name.span, "ignored")
            .hint(format!("the first, at {}, is used", found[0].name.span));
        scope.warn(warning);
    }
    Ok(Some((found[0], definer)))
}

impl Flattener<'_> {
    /// Flattens a subcircuit with no prefix, and with its pins as nodes of their own names.
    pub fn alone(&mut self, definition: &Definition, top: &Scope) -> Result<()> {
        let pins = definition.pins.iter();
        let mut scope = Scope::called(Call {
            definition,
            caller: top,
            definer: top,
            prefix: String::new(),
            pins: pins
                .map(|pin| (pin.text.as_str(), pin.text.clone()))
                .collect(),
            multiplier: 1.0,
        })?;
        scope.signature = self.signatures.of(&scope, definition);
        self.census.root_depth = 1;
        self.block(&scope)
    }

    pub fn call(
        &mut self,
        instance: &str,
        (definition, definer): Callee,
        nodes: &[Token],
        mut arguments: Vec<Assignment>,
        caller: &Scope,
    ) -> Result<()> {
        check_depth(definition, caller)?;
        let declared = &definition.body.declarations()?.parameters;
        let mut multiplier = caller.multiplier();
        // As in ngspice, a subcircuit that declares `m` applies it itself.
        let is_multiplier =
            |argument: &mut Assignment| argument.name.text == "m" && !declared.has("m");
        if let Some(argument) = arguments.extract_if(.., is_multiplier).last() {
            multiplier *= positive_multiplier(caller.number(&argument.value)?, &argument.name)?;
        }
        arguments.retain(|Assignment { name, .. }| {
            let is_note = !declared.has(&name.text) && LAYOUT_NOTES.contains(&name.text.as_str());
            let is_device = !instance.starts_with('x') || name.text == "topography";
            if is_note && is_device {
                ignore_layout_note(name, caller);
            } else if !declared.has(&name.text) {
                let (subcircuit, word) = (&definition.name.text, &name.text);
                let warning = Diagnostic::new(format!(
                    "subcircuit `{subcircuit}` declares no parameter `{word}`"
                ))
                .at(&name.span, "has no effect unless the subcircuit uses it")
                .suggest(word, declared.names());
                caller.warn(warning);
            }
            !(is_note && is_device)
        });
        let prefix = caller.full_name(instance) + ".";
        let pins = wire(instance, definition, nodes, caller)?;
        let is_made = !self.is_counting();
        for (pin, node) in pins.iter().filter(|_| is_made) {
            self.circuit
                .add_alias([&prefix, *pin].concat(), node.clone());
        }
        let mut scope = Scope::called(Call {
            definition,
            caller,
            definer,
            prefix,
            pins,
            multiplier,
        })?;
        pass(arguments, &mut scope, caller)?;
        scope.signature = self.signatures.of(&scope, definition);
        self.instance(&scope)
    }
}

pub fn positive_multiplier(value: f64, name: &Token) -> Result<f64> {
    if value > 0.0 {
        Ok(value)
    } else {
        Err(Diagnostic::new("the multiplier `m` must be positive").at(&name.span, "given here"))
    }
}

fn check_depth(definition: &Definition, caller: &Scope) -> Result<()> {
    let depth = Limit::Nesting.check(caller.callers().count(), "nested subcircuit calls");
    // A subcircuit may call itself under an `.if`, so only the depth shows that it never stops.
    let is_open = |scope: &Scope| std::ptr::eq(scope.block, &definition.body);
    depth.map_err(|error| match caller.callers().any(is_open) {
        true => error.within(&format!(
            "subcircuit `{}` calls itself",
            definition.name.text
        )),
        false => error,
    })
}

fn wire<'d>(
    instance: &str,
    definition: &'d Definition,
    nodes: &[Token],
    caller: &Scope,
) -> Result<HashMap<&'d str, String>> {
    let name = &definition.name;
    if nodes.len() != definition.pins.len() {
        let pins: Vec<&str> = definition
            .pins
            .iter()
            .map(|pin| pin.text.as_str())
            .collect();
        return Err(Diagnostic::new(format!(
            "wrong pin count: `{instance}` connects {}, but subcircuit `{}` has {}",
            nodes.len(),
            name.text,
            pins.len()
        ))
        .hint(format!(
            "its pins are `{}`, from {}",
            pins.join(" "),
            name.span
        )));
    }
    let mut pins = HashMap::new();
    for (pin, given) in definition.pins.iter().zip(nodes) {
        let (pin, node) = (pin.text.as_str(), caller.node(&given.text));
        let global = caller.context.global_nodes.get(pin);
        let is_tied_otherwise = pins.get(pin).is_some_and(|earlier| *earlier != node);
        if is_tied_otherwise || (pin == GROUND && node != GROUND) {
            let message = format!("pin `{pin}` of `{}` would join two nodes", name.text);
            return Err(Diagnostic::new(message)
                .at(&given.span, "connected here")
                .hint(format!(
                    "give each pin at {} a name of its own, other than 0",
                    name.span
                )));
        }
        if global.is_some_and(|global| global != GROUND && *global != node) {
            let message = format!(
                "pin `{pin}` of `{}` hides the global node of that name",
                name.text
            );
            caller.warn(Diagnostic::new(message).at(&given.span, "the pin is this node"));
        }
        pins.insert(pin, node);
    }
    Ok(pins)
}

/// An argument may use the callee's other parameters, as in `w=2 ad={w*0.3}`. Where the caller has
/// the same name, ngspice takes the callee's and HSPICE the caller's; the former is used.
fn pass(arguments: Vec<Assignment>, scope: &mut Scope, caller: &Scope) -> Result<()> {
    let is_inner = |name: &String| {
        scope.declarations.parameters.has(name)
            || arguments.iter().any(|other| other.name.text == *name)
    };
    let looks_inward = |argument: &Assignment| {
        let mut terms = argument.value.terms();
        terms.any(|term| matches!(term, Term::Name(name) if *name != argument.name.text && is_inner(name)))
    };
    let inward: Vec<bool> = arguments.iter().map(looks_inward).collect();
    for (argument, inward) in arguments.into_iter().zip(inward) {
        if inward {
            scope.values.pending.push(argument);
        } else {
            let value = caller.formula(&argument.value)?;
            scope.values.given.insert(argument.name.text, value);
        }
    }
    let mut settled = Vec::new();
    for Assignment { name, value, .. } in &scope.values.pending {
        let formula = match (scope.parameter(&name.text), caller.formula(value)) {
            (Ok(Some(inner)), Ok(outer)) if inner.as_constant() != outer.as_constant() => {
                let message = format!("`{}={}` is ambiguous", name.text, value.span.text());
                let warning = Diagnostic::new(message)
                    .at(
                        &value.span,
                        "uses the called subcircuit's own parameters, as ngspice does",
                    )
                    .hint("HSPICE would use the caller's; give the two different names");
                caller.warn(warning);
                inner
            }
            (Ok(Some(inner)), _) => inner,
            (Err(error), Err(_)) => return Err(error),
            (_, outer) => outer?,
        };
        settled.push((name.text.clone(), formula));
    }
    scope.values.given.extend(settled);
    Ok(())
}
