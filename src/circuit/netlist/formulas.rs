//! A behavioural element's formula, in the syntax of ngspice's B source.

use super::{initial_condition, number};
use crate::devices::{Behavioural, Output, Sense};
use crate::spice::Operation;

/// `nodes` and `sensed` are the names of the element's own.
pub fn behavioural(model: &Behavioural, nodes: &[String], sensed: &[String]) -> String {
    let input = |index: usize| match model.senses[index] {
        Sense::Time => "time".to_owned(),
        Sense::Voltage { first_node } => match [&nodes[first_node], &nodes[first_node + 1]] {
            [plus, minus] if minus == "0" => format!("v({plus})"),
            [plus, minus] => format!("v({plus},{minus})"),
        },
        Sense::Current { sensed: index } => format!("i({})", sensed[index]),
    };
    let constant = |value: f64| {
        if value < 0.0 {
            format!("({})", number(value))
        } else {
            number(value)
        }
    };
    let formula = model.formula.fold(constant, input, operation_text);
    let name = match model.output {
        Output::Voltage => 'v',
        Output::Current => 'i',
        Output::Resistance => 'r',
        Output::Capacitance => 'c',
        Output::Charge => 'q',
    };
    format!("{name}={{{formula}}}{}", initial_condition(model.initial))
}

/// In the functions that ngspice's B source has, with the meanings that they have there.
pub fn operation_text(operation: Operation, arguments: &[String]) -> String {
    let argument = |index: usize| arguments.get(index).map_or("0", String::as_str);
    let (a, b, c) = (argument(0), argument(1), argument(2));
    let infix = |symbol| format!("({a} {symbol} {b})");
    let nested = |name| {
        arguments[1..]
            .iter()
            .fold(a.to_owned(), |all, next| format!("{name}({all},{next})"))
    };
    let whole = |x: &str| format!("(sgn({x})*floor(abs({x})))");
    // ngspice takes no parenthesis before a point of `pwl`.
    let points = || {
        arguments[1..]
            .iter()
            .map(|point| point.trim_matches(['(', ')']))
            .collect::<Vec<_>>()
    };
    match operation {
        Operation::Add => infix("+"),
        Operation::Subtract => infix("-"),
        Operation::Multiply => infix("*"),
        Operation::Divide => infix("/"),
        Operation::Less => infix("<"),
        Operation::LessOrEqual => infix("<="),
        Operation::Greater => infix(">"),
        Operation::GreaterOrEqual => infix(">="),
        Operation::Equal => infix("=="),
        Operation::Unequal => infix("!="),
        Operation::And => infix("&&"),
        Operation::Or => infix("||"),
        Operation::Not => format!("eq0({a})"),
        Operation::Negate => format!("(-{a})"),
        Operation::Quotient => whole(&infix("/")),
        Operation::Remainder => format!("({a} - {b}*{})", whole(&infix("/"))),
        Operation::Power => format!("pow({a},{b})"),
        Operation::SignedPower => format!("pwr({a},{b})"),
        Operation::Pow => format!("(pow({a},{b})*({a} < 0 ? cos(pi*{b}) : 1))"),
        Operation::Choose => format!("({a} ? {b} : {c})"),
        Operation::Min => nested("min"),
        Operation::Max => nested("max"),
        Operation::Limit => format!("max(min({b},{c}),min(max({b},{c}),{a}))"),
        Operation::CopySign => format!("({b} < 0 ? -abs({a}) : abs({a}))"),
        Operation::Atan2 => format!("(2*atan({a}/(sqrt({a}*{a} + {b}*{b}) + {b})))"),
        Operation::Pwl => format!("pwl({a}, {})", points().join(", ")),
        Operation::Table => {
            let last = argument(arguments.len().saturating_sub(2));
            format!("pwl(max({b},min({last},{a})), {})", points().join(", "))
        }
        Operation::Unary("sqr") => format!("pow({a},2)"),
        Operation::Unary("int") => whole(a),
        Operation::Unary(name) => format!("{name}({a})"),
    }
}
