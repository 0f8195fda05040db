//! Expressions to vectors, with the names of the deck, of its signals and of earlier results.

use std::cell::Cell;

use super::analysis::Kind;
use super::dataset::Dataset;
use super::functions;
use super::quantity::Named;
use super::vector::{Unit, Vector};
use super::workspace::Workspace;
use crate::circuit::Globals;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::limits::Limit;
use crate::spice::{Cursor, Expr, Formula, Operation, Term, Token};

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub globals: &'a Globals<'a>,
    pub workspace: &'a Workspace,
    pub warnings: &'a Warnings,
    /// The plot whose signals the names refer to.
    pub plot: Option<usize>,
    /// In a control block a bare name is a node before it is a parameter. On a card it is the reverse.
    pub is_control: bool,
}

/// The arguments of the `define` function being evaluated.
struct Frame<'a> {
    arguments: Vec<(&'a String, Vector)>,
    depth: usize,
    /// The terms of the functions that the whole expression has called so far.
    expanded: &'a Cell<usize>,
}

impl<'a> Scope<'a> {
    /// The scope of a card, at the current plot.
    pub fn new(globals: &'a Globals<'a>, workspace: &'a Workspace, warnings: &'a Warnings) -> Self {
        Self {
            globals,
            workspace,
            warnings,
            plot: workspace.current,
            is_control: false,
        }
    }

    pub fn dataset(&self) -> Result<&'a Dataset> {
        let plot = self.plot.map(|plot| &self.workspace.plots[plot]);
        let plot = plot.ok_or_else(|| Diagnostic::new("no analysis has run yet"))?;
        let absent = || Diagnostic::new(format!("the analysis `{}` has no result", plot.name));
        plot.dataset.as_deref().ok_or_else(absent)
    }

    /// The scope of the plot that an expression names, as `tran1.v(out)` does, or else this one.
    pub fn home(&self, expr: &Expr) -> Self {
        let names = expr.terms().filter_map(|term| match term {
            Term::Name(name) => Some(name),
            Term::Probe { names, .. } => names.first(),
            _ => None,
        });
        let mut homes = names.map(|name| self.locate(name).0);
        homes.find(|home| home.plot != self.plot).unwrap_or(*self)
    }

    pub fn evaluate(&self, expr: &Expr) -> Result<Vector> {
        let frame = Frame {
            arguments: Vec::new(),
            depth: 0,
            expanded: &Cell::new(0),
        };
        self.within(expr, &frame)
    }

    /// An expression that has one real value.
    pub fn scalar(&self, expr: &Expr) -> Result<Vector> {
        let value = self.evaluate(expr)?;
        if value.length() == 1 && value.at(0).im == 0.0 {
            return Ok(value);
        }
        let message = format!("`{}` is not a single real number", expr.span.text());
        Err(Diagnostic::new(message).at(&expr.span, "a number is needed here"))
    }

    pub fn finite(&self, expr: &Expr) -> Result<f64> {
        match self.scalar(expr)?.at(0).re {
            value if value.is_finite() => Ok(value),
            value => Err(
                Diagnostic::new(format!("`{}` is {value}", expr.span.text()))
                    .at(&expr.span, "a finite number is needed here"),
            ),
        }
    }

    pub fn number(&self, token: &Token) -> Result<f64> {
        token
            .number()
            .map_or_else(|| self.finite(&Expr::parse(token)?), Ok)
    }

    /// `what` completes "expected ...". A comma may come first.
    pub fn next_number(&self, cursor: &mut Cursor, what: &str) -> Result<f64> {
        cursor.eat(",");
        self.number(&cursor.expect_value(what)?)
    }

    fn within(&self, expr: &Expr, frame: &Frame) -> Result<Vector> {
        expr.fold(|term, arguments| match term {
            Term::Number(value) => Ok(Vector::scalar(*value, Unit::Unknown)),
            Term::Operator(operation) => Vector::apply(*operation, &arguments),
            Term::Probe { function, names } => self.probe(function, names),
            Term::Call(name) => self.call(term, name, arguments, frame),
            Term::Name(name) => match frame.arguments.iter().find(|(formal, _)| *formal == name) {
                Some((_, value)) => Ok(value.clone()),
                None => {
                    let (home, name) = self.locate(name);
                    home.name(name)
                }
            },
        })
    }

    /// Takes the name of a plot off the front of a name.
    fn locate<'n>(&self, name: &'n str) -> (Self, &'n str) {
        match name.split_once('.').filter(|_| self.is_control) {
            Some(("const", rest)) => (
                Self {
                    plot: None,
                    ..*self
                },
                rest,
            ),
            Some((prefix, rest)) => match self.workspace.find(prefix) {
                None => (*self, name),
                plot => (Self { plot, ..*self }, rest),
            },
            None => (*self, name),
        }
    }

    fn name(&self, name: &str) -> Result<Vector> {
        let valued = |variable: &Option<Vector>| {
            let absent = || Diagnostic::new(format!("`{name}` has no value"));
            variable.clone().ok_or_else(absent)
        };
        if let Some(variable) = self.workspace.variable(self.plot, name) {
            return valued(variable);
        }
        let dataset = self.dataset();
        let swept = dataset
            .as_ref()
            .ok()
            .and_then(|dataset| swept(dataset, name));
        // A parameter often shares its name with the source that it sets, as `vdd` does.
        let is_swept_parameter = dataset.as_ref().is_ok_and(|dataset| {
            dataset.kind == Kind::Dc && dataset.circuit.find_element(name).is_none()
        });
        let is_parameter = || matches!(self.globals.parameter(name), Ok(Some(_)));
        if let Some(swept) =
            swept.filter(|_| is_swept_parameter || self.is_control || !is_parameter())
        {
            return Ok(swept);
        }
        let signal = dataset.and_then(|dataset| dataset.signal(&Named::bare(name)));
        if self.is_control && signal.is_ok() {
            return signal;
        }
        if let Some(variable) = self.workspace.any_variable(name) {
            return valued(variable);
        }
        match self.globals.term(&Term::Name(name.to_owned()), Vec::new()) {
            Ok(formula) => Ok(Vector::scalar(formula.value(&[]), Unit::Unknown)),
            Err(_) if signal.is_ok() || name.ends_with("#branch") => signal,
            Err(_) if name == "e" => Ok(Vector::scalar(std::f64::consts::E, Unit::Unknown)),
            Err(_) if name.starts_with('@') => Err(Diagnostic::new(format!(
                "pinhole does not report `{name}`"
            ))
            .hint("the current into an element is `i(name)`, and into its second pin `i2(name)`")),
            Err(_) if self.is_control => Err(Diagnostic::new(format!("no vector named `{name}`"))),
            Err(error) => Err(error),
        }
    }

    fn probe(&self, function: &str, names: &[String]) -> Result<Vector> {
        let signal = |name: &String| {
            let (home, name) = self.locate(name);
            match home.dataset()? {
                dataset if dataset.kind == Kind::Dc && name.ends_with("-sweep") => {
                    Ok(dataset.axis.values.clone())
                }
                dataset => dataset.signal(&Named::probed(function, name)),
            }
        };
        let value = match names {
            [name] => signal(name)?,
            [plus, minus] if function.starts_with('v') => {
                Vector::apply(Operation::Subtract, &[signal(plus)?, signal(minus)?])?
            }
            _ => {
                return Err(Diagnostic::new(format!(
                    "`{function}` is given too many names"
                )));
            }
        };
        Ok(match &function[1..] {
            "m" => value.magnitude(),
            "db" => value.decibels(),
            "p" => value.phase(self.angle(), false),
            "r" => value.map(value.unit, |value| value.re),
            "i" => value.map(value.unit, |value| value.im),
            _ => value,
        })
    }

    fn call(
        &self,
        term: &Term,
        name: &str,
        arguments: Vec<Vector>,
        frame: &Frame,
    ) -> Result<Vector> {
        let defined = self.workspace.functions.get(name);
        if let Some((formals, body)) =
            defined.filter(|(formals, _)| formals.len() == arguments.len())
        {
            frame
                .expanded
                .update(|before| before + body.terms().count());
            Limit::Nesting.check(frame.depth + 1, &format!("nested calls of `{name}`"))?;
            Limit::Terms.check(
                frame.expanded.get(),
                "terms in an expression, once it is expanded",
            )?;
            let inner = Frame {
                arguments: formals.iter().zip(arguments).collect(),
                depth: frame.depth + 1,
                expanded: frame.expanded,
            };
            return self.within(body, &inner);
        }
        let inputs = (0..arguments.len()).map(Formula::input).collect();
        match self.globals.term(term, inputs) {
            Ok(formula) => formula.fold(
                |value| Ok(Vector::scalar(value, Unit::Unknown)),
                |index| Ok(arguments[index].clone()),
                |operation, operands| {
                    let operands: Result<Vec<_>> = operands.iter().cloned().collect();
                    Vector::apply(operation, &operands?)
                },
            ),
            Err(unknown) => {
                let axis = self.dataset().map(|dataset| dataset.axis.values.reals());
                let called =
                    functions::call(name, &arguments, &axis.unwrap_or_default(), self.angle());
                called.unwrap_or(Err(unknown))
            }
        }
    }

    fn angle(&self) -> Unit {
        if self.workspace.in_degrees {
            Unit::Degree
        } else {
            Unit::Radian
        }
    }
}

/// The values of a quantity that the analysis sweeps.
fn swept(dataset: &Dataset, name: &str) -> Option<Vector> {
    let name = match name {
        "hertz" => "frequency",
        "temper" => "temp",
        name => name,
    };
    if dataset.axis.name == name || name == "sweep" {
        Some(dataset.axis.values.clone())
    } else if dataset.outer.as_ref()?.name == name {
        dataset.outer_values()
    } else {
        None
    }
}
