//! An expression with its names bound: constants and numbered inputs, ready to be evaluated often.

use std::collections::VecDeque;

use super::{Operation, Term};
use crate::diagnostic::{Diagnostic, Result};
use crate::numeric::Dual;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Constant(f64),
    Input(usize),
    Apply(Operation, usize),
}

/// In postfix order, with constant parts worked out.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(VecDeque<Step>);

impl Formula {
    pub fn constant(value: f64) -> Self {
        Self([Step::Constant(value)].into())
    }

    /// The `index`th of the values given to [`Formula::value`].
    pub fn input(index: usize) -> Self {
        Self([Step::Input(index)].into())
    }

    pub fn apply(operation: Operation, mut arguments: Vec<Self>) -> Self {
        let constant = |argument: &Self| argument.as_constant().map(Dual::<f64, 0>::constant);
        if let Some(values) = arguments.iter().map(constant).collect::<Option<Vec<_>>>() {
            return Self::constant(operation.apply(&values).value);
        }
        if let (Operation::Choose, [condition, _, _]) = (operation, &arguments[..])
            && let Some(condition) = condition.as_constant().filter(|value| !value.is_nan())
        {
            return arguments.swap_remove(if condition == 0.0 { 2 } else { 1 });
        }
        let last = Step::Apply(operation, arguments.len());
        let mut steps = VecDeque::new();
        // The shorter side moves, or a long chain that leans either way would take quadratic time.
        for Self(mut next) in arguments {
            if next.len() > steps.len() {
                steps
                    .into_iter()
                    .rev()
                    .for_each(|step| next.push_front(step));
                steps = next;
            } else {
                steps.append(&mut next);
            }
        }
        steps.push_back(last);
        Self(steps)
    }

    /// Binds a term that needs no deck: a number, an operator, a built-in function or `pi`.
    pub fn of_term(term: &Term, arguments: Vec<Self>) -> Result<Self> {
        match term {
            Term::Number(value) => Ok(Self::constant(*value)),
            Term::Operator(operation) => Ok(Self::apply(*operation, arguments)),
            Term::Name(name) if name == "pi" => Ok(Self::constant(std::f64::consts::PI)),
            Term::Name(name) => Err(Diagnostic::new(format!("no parameter named `{name}`"))),
            Term::Probe { function, names } => Err(Diagnostic::new(format!(
                "`{function}({})` has no value here",
                names.join(",")
            ))
            .hint("only B, E, G, R and C elements may depend on voltages and currents")),
            Term::Call(name) => match Operation::named(name, arguments.len()) {
                Some(operation) => Ok(Self::apply(operation, arguments)),
                None if Operation::names().any(|known| known == name) => Err(Diagnostic::new(
                    format!("`{name}` does not take {} arguments", arguments.len()),
                )),
                None => Err(Diagnostic::new(format!("no function named `{name}`"))
                    .hint("define it with `.func`")
                    .suggest(name, Operation::names().map(|known| -> &str { known }))),
            },
        }
    }

    pub fn replace_inputs(&self, mut replace: impl FnMut(usize) -> Self) -> Self {
        let steps = self.0.iter().flat_map(|&step| match step {
            Step::Input(index) => replace(index).0,
            _ => [step].into(),
        });
        Self(steps.collect())
    }

    pub fn as_constant(&self) -> Option<f64> {
        match self.0.front() {
            Some(&Step::Constant(value)) if self.0.len() == 1 => Some(value),
            _ => None,
        }
    }

    /// Whether every constant in it is.
    pub fn is_finite(&self) -> bool {
        let is_finite = |step: &Step| !matches!(step, Step::Constant(value) if !value.is_finite());
        self.0.iter().all(is_finite)
    }

    /// How many steps an evaluation takes.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Not finite if it leaves the domain of a function, or lacks an input.
    pub fn value(&self, inputs: &[f64]) -> f64 {
        let input = |index| Dual::<f64, 0>::constant(*inputs.get(index).unwrap_or(&f64::NAN));
        self.fold(Dual::constant, input, Operation::apply).value
    }

    /// Evaluates it in any type.
    pub fn fold<T>(
        &self,
        constant: impl Fn(f64) -> T,
        input: impl Fn(usize) -> T,
        mut apply: impl FnMut(Operation, &[T]) -> T,
    ) -> T {
        let mut stack = Vec::with_capacity(8);
        for &step in &self.0 {
            let result = match step {
                Step::Constant(value) => constant(value),
                Step::Input(index) => input(index),
                Step::Apply(operation, arity) => {
                    let first = stack.len() - arity;
                    let result = apply(operation, &stack[first..]);
                    stack.truncate(first);
                    result
                }
            };
            stack.push(result);
        }
        stack.pop().unwrap_or_else(|| constant(f64::NAN))
    }
}
