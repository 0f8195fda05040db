//! Parameters and functions to values. A parameter is evaluated when first used, so the order of
//! cards does not matter and a kit's thousands of unused ones cost nothing.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};

use super::blocks::{Declarations, Table};
use super::scope::Scope;
use super::syntax::Assignment;
use crate::diagnostic::{Diagnostic, Result, Span, Warnings};
use crate::limits::Limit;
use crate::spice::{Expr, Formula, Operation, Term, Token};

/// What a formula's input stands for, by its name in the flat circuit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    Time,
    Voltage([String; 2]),
    Current(String),
}

/// What all scopes of one flattening share.
pub struct Context<'a> {
    pub warnings: &'a Warnings,
    /// The names that mean one node everywhere, and that node.
    pub global_nodes: &'a HashMap<String, String>,
    /// `temper`.
    pub celsius: f64,
    /// The inputs of formulas, by number. Absent where nothing may vary.
    pub quantities: Option<RefCell<Vec<Quantity>>>,
    depth: Cell<usize>,
    /// The terms of the functions that one definition has called so far.
    expanded: Cell<usize>,
}

impl<'a> Context<'a> {
    pub fn new(
        warnings: &'a Warnings,
        global_nodes: &'a HashMap<String, String>,
        celsius: f64,
    ) -> Self {
        Self {
            warnings,
            global_nodes,
            celsius,
            quantities: None,
            depth: Cell::new(0),
            expanded: Cell::new(0),
        }
    }

    /// Runs one level of a recursion that the deck drives.
    pub fn nested<T>(&self, run: impl FnOnce() -> Result<T>) -> Result<T> {
        let depth = self.depth.get();
        Limit::Nesting
            .check(depth + 1, "nested definitions")
            .map_err(|error| error.hint("a function may not call itself"))?;
        self.depth.set(depth + 1);
        let result = run();
        self.depth.set(depth);
        if depth == 0 {
            self.expanded.set(0);
        }
        result
    }

    pub fn input(&self, quantity: Quantity) -> Option<Formula> {
        let mut quantities = self.quantities.as_ref()?.borrow_mut();
        quantities.push(quantity);
        Some(Formula::input(quantities.len() - 1))
    }
}

/// The parameters of one scope.
#[derive(Default)]
pub struct Values {
    /// Set from outside the block, by a call or a sweep.
    pub given: HashMap<String, Formula>,
    /// Arguments of the call that have yet to become `given`.
    pub pending: Vec<Assignment>,
    /// By the address of the definition. A parameter is `None` while it is being evaluated.
    known: RefCell<HashMap<*const Assignment, Option<Formula>>>,
}

/// What the names of an expression mean, beyond its scope.
#[derive(Clone, Copy, Default)]
struct Frame<'f> {
    /// The parameter that it defines, whose name therefore means the caller's.
    defining: Option<&'f str>,
    /// The arguments of the function that it is the body of.
    formals: &'f [(&'f String, Formula)],
    /// In a behavioural source ngspice swaps the signs of `pow` and `pwr`.
    is_behavioural: bool,
}

impl Scope<'_> {
    /// A finite constant.
    pub fn number(&self, expr: &Expr) -> Result<f64> {
        self.constant(&self.formula(expr)?, &expr.span)
    }

    pub fn evaluate(&self, token: &Token) -> Result<f64> {
        match token.number() {
            Some(value) => Ok(value),
            None => self.number(&Expr::parse(token)?),
        }
    }

    pub fn constant(&self, formula: &Formula, span: &Span) -> Result<f64> {
        let error = match formula.as_constant() {
            Some(value) if value.is_finite() => return Ok(value),
            Some(_) => not_finite(),
            None => Diagnostic::new("this value must be constant")
                .hint("only B, E, G, R and C elements may depend on voltages, currents and time"),
        };
        Err(error.at(span, self.label()))
    }

    pub fn formula(&self, expr: &Expr) -> Result<Formula> {
        self.bind(expr, Frame::default())
    }

    pub fn behavioural_formula(&self, expr: &Expr) -> Result<Formula> {
        let frame = Frame {
            is_behavioural: true,
            ..Frame::default()
        };
        let formula = self.bind(expr, frame)?;
        if formula.is_finite() {
            Ok(formula)
        } else {
            Err(not_finite().at(&expr.span, self.label()))
        }
    }

    /// [`Formula::of_term`], with this scope's parameters and functions.
    pub fn term(&self, term: &Term, arguments: Vec<Formula>) -> Result<Formula> {
        self.bind_term(term, arguments, Frame::default())
    }

    pub fn parameter(&self, name: &str) -> Result<Option<Formula>> {
        for scope in self.callers() {
            if let Some(value) = scope.values.given.get(name) {
                return Ok(Some(value.clone()));
            }
            if let Some(definition) = scope.definition(name)? {
                return scope.value_of(definition).map(Some);
            }
        }
        Ok(None)
    }

    fn definition(&self, name: &str) -> Result<Option<&Assignment>> {
        let mut pending = self.values.pending.iter();
        match pending.rfind(|argument| argument.name.text == name) {
            Some(argument) => Ok(Some(argument)),
            None => self.last_holding(&self.declarations.parameters, name),
        }
    }

    fn last_holding<'t>(
        &self,
        table: &'t Table<Assignment>,
        name: &str,
    ) -> Result<Option<&'t Assignment>> {
        for (guard, definition) in table.named(name).rev() {
            if self.holds(*guard)? {
                return Ok(Some(definition));
            }
        }
        Ok(None)
    }

    /// Evaluates what it depends on first, from a list: a chain of parameters may be very long.
    fn value_of(&self, wanted: &Assignment) -> Result<Formula> {
        if self.is_met(wanted) {
            return self.evaluate_once(wanted);
        }
        let mut listed = HashSet::from([std::ptr::from_ref(wanted)]);
        let mut waiting = vec![(wanted, wanted.value.terms())];
        while let Some((definition, terms)) = waiting.last_mut() {
            match terms.next() {
                Some(Term::Name(name)) if !self.values.given.contains_key(name) => {
                    if let Some(needed) = self.definition(name)?
                        && !self.is_met(needed)
                        && listed.insert(needed)
                    {
                        waiting.push((needed, needed.value.terms()));
                    }
                }
                Some(_) => {}
                None => {
                    self.evaluate_once(definition)?;
                    waiting.pop();
                }
            }
        }
        self.evaluate_once(wanted)
    }

    fn is_met(&self, definition: &Assignment) -> bool {
        let known = self.values.known.borrow();
        known.contains_key(&std::ptr::from_ref(definition))
    }

    fn evaluate_once(&self, definition: &Assignment) -> Result<Formula> {
        let (key, name) = (std::ptr::from_ref(definition), &definition.name.text);
        if let Some(known) = self.values.known.borrow().get(&key) {
            return known.clone().ok_or_else(|| {
                Diagnostic::new(format!("parameter `{name}` depends on itself"))
                    .at(&definition.name.span, "defined here")
            });
        }
        self.values.known.borrow_mut().insert(key, None);
        let frame = Frame {
            defining: Some(name),
            ..Frame::default()
        };
        let value = self.context.nested(|| self.bind(&definition.value, frame));
        let mut known = self.values.known.borrow_mut();
        match &value {
            Ok(value) => known.insert(key, Some(value.clone())),
            Err(_) => known.remove(&key),
        };
        value
    }

    fn bind(&self, expr: &Expr, frame: Frame) -> Result<Formula> {
        expr.fold(|term, arguments| {
            let formula = self.bind_term(term, arguments, frame)?;
            let terms = formula.size().max(self.context.expanded.get());
            Limit::Terms.check(terms, "terms in an expression, once it is expanded")?;
            Ok(formula)
        })
    }

    fn bind_term(&self, term: &Term, arguments: Vec<Formula>, frame: Frame) -> Result<Formula> {
        let bound = match term {
            Term::Name(name) => self.name(name, frame)?,
            Term::Probe { function, names } => self.probe(function, names),
            Term::Call(name) => self.call_function(name, &arguments, frame)?,
            _ => None,
        };
        bound
            .map_or_else(|| Formula::of_term(term, arguments), Ok)
            .map_err(|error| match term {
                Term::Name(name) => {
                    let error = error.hint("define it with `.param`");
                    error.suggest(name, self.visible(|all| &all.parameters))
                }
                Term::Call(name) => error.suggest(name, self.visible(|all| &all.functions)),
                _ => error,
            })
    }

    fn visible(&self, table: fn(&Declarations) -> &Table<Assignment>) -> Vec<&str> {
        let scopes = self.callers();
        let names = scopes.flat_map(|scope| table(scope.declarations).names());
        names.collect()
    }

    fn name(&self, name: &str, frame: Frame) -> Result<Option<Formula>> {
        if let Some((_, value)) = frame.formals.iter().find(|(formal, _)| *formal == name) {
            return Ok(Some(value.clone()));
        }
        let scope = match self.caller() {
            Some(caller) if frame.defining == Some(name) => caller,
            _ => self,
        };
        Ok(scope.parameter(name)?.or_else(|| match name {
            "temper" => Some(Formula::constant(self.context.celsius)),
            "time" => self.context.input(Quantity::Time),
            "e" if frame.is_behavioural => Some(Formula::constant(std::f64::consts::E)),
            _ => None,
        }))
    }

    fn probe(&self, function: &str, names: &[String]) -> Option<Formula> {
        self.context.input(match (function, names) {
            ("v", [node]) => Quantity::Voltage([self.node(node), self.node("0")]),
            ("v", [plus, minus]) => Quantity::Voltage([self.node(plus), self.node(minus)]),
            ("i", [element]) => Quantity::Current(self.full_name(element)),
            _ => return None,
        })
    }

    /// A function of the deck's, or one that only has a meaning in a deck.
    fn call_function(
        &self,
        name: &str,
        arguments: &[Formula],
        frame: Frame,
    ) -> Result<Option<Formula>> {
        for scope in self.callers() {
            if let Some(function) = scope.last_holding(&scope.declarations.functions, name)? {
                return self.expand(function, arguments, frame).map(Some);
            }
        }
        let apply = |operation| Some(Formula::apply(operation, arguments.to_vec()));
        Ok(match (name, arguments) {
            ("agauss" | "gauss", [nominal, _, _] | [nominal, _, _, _] | [nominal, _])
            | ("aunif" | "unif", [nominal, _] | [nominal, _, _])
            | ("limit", [nominal, _]) => {
                self.warn(Diagnostic::new(
                    "statistical functions such as `agauss` give their nominal value",
                ));
                Some(nominal.clone())
            }
            ("pow", [_, _]) if frame.is_behavioural => apply(Operation::Power),
            ("pwr", [_, _]) if frame.is_behavioural => apply(Operation::SignedPower),
            _ => None,
        })
    }

    fn expand(
        &self,
        function: &Assignment,
        arguments: &[Formula],
        outer: Frame,
    ) -> Result<Formula> {
        let formals = function.formals.as_deref().unwrap_or_default();
        if formals.len() != arguments.len() {
            let (name, count) = (&function.name, formals.len());
            let message = format!(
                "`{}` is called with the wrong number of arguments",
                name.text
            );
            return Err(Diagnostic::new(message)
                .hint(format!("its definition at {} has {count}", name.span)));
        }
        let formals: Vec<_> = formals.iter().zip(arguments.iter().cloned()).collect();
        let frame = Frame {
            formals: &formals,
            ..outer
        };
        let terms = function.value.terms().count();
        self.context.expanded.update(|before| before + terms);
        self.context.nested(|| self.bind(&function.value, frame))
    }
}

fn not_finite() -> Diagnostic {
    Diagnostic::new("a value is not a finite number")
        .hint("look for a division by zero, or the root or logarithm of a negative number")
}
