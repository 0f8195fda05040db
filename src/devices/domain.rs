//! Warns when a solution lies where a behavioural formula has no value.

use crate::diagnostic::{Diagnostic, Span, Warnings};
use crate::numeric::Dual;
use crate::spice::{Formula, Operation};

/// A solution may stray this far over an edge by rounding alone.
const ROUNDING: f64 = 1e-6;

/// Whom to tell about one element.
#[derive(Debug)]
pub struct DomainWatch {
    pub element: String,
    pub span: Span,
    pub warnings: Warnings,
}

impl DomainWatch {
    pub fn is_needed(formula: &Formula) -> bool {
        let any = |operation, parts: &[bool]| {
            let is_partial = matches!(
                operation,
                Operation::Divide
                    | Operation::Unary(
                        "sqrt" | "ln" | "log" | "log10" | "acosh" | "asin" | "acos" | "atanh"
                    )
            );
            is_partial || parts.contains(&true)
        };
        formula.fold(|_| false, |_| false, any)
    }

    pub fn inspect(&self, formula: &Formula, input: impl Fn(usize) -> f64) {
        let (_, fault) = formula.fold(|value| (value, None), |index| (input(index), None), apply);
        if let Some(fault) = fault {
            let warning = Diagnostic::new(format!("the formula of `{}` has no value at a solution: it {fault}", self.element))
                .at(&self.span, "continued beyond its domain")
                .hint("results that depend on it there mean nothing; bound the argument with `max`, `abs` or `limit`");
            // Once for each card, however many calls of its subcircuit there are.
            self.warnings
                .push_once(format!("domain at {}", self.span), warning);
        }
    }
}

/// A value, and the first fault on the way to it.
type Traced = (f64, Option<&'static str>);

fn apply(operation: Operation, arguments: &[Traced]) -> Traced {
    // The branch that is not taken may be outside its domain: that is what conditions are for.
    if let (Operation::Choose, &[(condition, fault), then, otherwise]) = (operation, arguments) {
        let (value, later) = if condition == 0.0 { otherwise } else { then };
        return (value, fault.or(later));
    }
    let values: Vec<_> = arguments
        .iter()
        .map(|&(value, _)| Dual::<f64, 0>::constant(value))
        .collect();
    let earlier = arguments.iter().find_map(|&(_, fault)| fault);
    let value = super::behavioural::apply_anywhere(operation, &values).value;
    (value, earlier.or_else(|| fault(operation, arguments)))
}

fn fault(operation: Operation, arguments: &[Traced]) -> Option<&'static str> {
    let &(x, _) = arguments.first()?;
    match operation {
        Operation::Divide if arguments.get(1)?.0 == 0.0 => Some("divides by zero"),
        Operation::Unary("sqrt") if x < -ROUNDING => Some("takes the root of a negative number"),
        Operation::Unary("ln" | "log" | "log10") if x <= 0.0 => {
            Some("takes the logarithm of a number that is not positive")
        }
        Operation::Unary("acosh") if x < 1.0 - ROUNDING => Some("takes `acosh` of less than 1"),
        Operation::Unary("asin" | "acos" | "atanh") if x.abs() > 1.0 + ROUNDING => {
            Some("takes `asin`, `acos` or `atanh` of a number beyond ±1")
        }
        _ => None,
    }
}
