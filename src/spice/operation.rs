//! The operators and built-in functions of expressions, on dual numbers.

use std::f64::consts::LN_10;

use crate::numeric::{Dual, Real};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Quotient,
    Negate,
    /// |x|^y, which is what ngspice makes of `**` and `^`.
    Power,
    /// x^y, for a negative x only if y is whole.
    Pow,
    /// sgn(x)·|x|^y.
    SignedPower,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    And,
    Or,
    Not,
    Choose,
    Min,
    Max,
    Limit,
    /// |x| with the sign of y.
    CopySign,
    Atan2,
    /// x, then points. The end segments go on for ever.
    Pwl,
    /// x, then points. The end values hold.
    Table,
    /// One of [`UNARY`], by its name.
    Unary(&'static str),
}

/// A function's name, and its value and slope at x.
type Unary = (&'static str, fn(f64) -> (f64, f64));

const UNARY: [Unary; 33] = [
    ("abs", |x| (x.abs(), if x < 0.0 { -1.0 } else { 1.0 })),
    ("sqrt", |x| (x.sqrt(), 0.5 / x.sqrt())),
    ("sqr", |x| (x * x, 2.0 * x)),
    ("exp", |x| (x.exp(), x.exp())),
    ("ln", |x| (x.ln(), x.recip())),
    ("log", |x| (x.ln(), x.recip())),
    ("log10", |x| (x.log10(), (x * LN_10).recip())),
    ("sin", |x| (x.sin(), x.cos())),
    ("cos", |x| (x.cos(), -x.sin())),
    ("tan", |x| (x.tan(), x.cos().powi(-2))),
    ("asin", |x| (x.asin(), (1.0 - x * x).sqrt().recip())),
    ("acos", |x| (x.acos(), -(1.0 - x * x).sqrt().recip())),
    ("atan", |x| (x.atan(), (1.0 + x * x).recip())),
    ("sinh", |x| (x.sinh(), x.cosh())),
    ("cosh", |x| (x.cosh(), x.sinh())),
    ("tanh", |x| (x.tanh(), x.cosh().powi(-2))),
    ("asinh", |x| (x.asinh(), (x * x + 1.0).sqrt().recip())),
    ("acosh", |x| (x.acosh(), (x * x - 1.0).sqrt().recip())),
    ("atanh", |x| (x.atanh(), (1.0 - x * x).recip())),
    ("sgn", |x| (sign(x), 0.0)),
    ("int", |x| (x.trunc(), 0.0)),
    ("nint", |x| (x.round_ties_even(), 0.0)),
    ("floor", |x| (x.floor(), 0.0)),
    ("ceil", |x| (x.ceil(), 0.0)),
    ("u", |x| (0.5 + 0.5 * sign(x), 0.0)),
    ("u2", |x| (x.clamp(0.0, 1.0), truth(x > 0.0 && x < 1.0))),
    ("uramp", |x| (x.max(0.0), truth(x > 0.0))),
    ("eq0", |x| (truth(x == 0.0), 0.0)),
    ("ne0", |x| (truth(x != 0.0), 0.0)),
    ("gt0", |x| (truth(x > 0.0), 0.0)),
    ("lt0", |x| (truth(x < 0.0), 0.0)),
    ("ge0", |x| (truth(x >= 0.0), 0.0)),
    ("le0", |x| (truth(x <= 0.0), 0.0)),
];

/// The other functions, with the number of arguments that each takes.
const NAMED: [(&str, usize, Operation); 12] = [
    ("arctan", 1, Operation::Unary("atan")),
    ("sign", 1, Operation::Unary("sgn")),
    ("stp", 1, Operation::Unary("u")),
    ("sign", 2, Operation::CopySign),
    ("pow", 2, Operation::Pow),
    ("pwr", 2, Operation::Power),
    ("pwrs", 2, Operation::SignedPower),
    ("atan2", 2, Operation::Atan2),
    ("mod", 2, Operation::Remainder),
    ("if", 3, Operation::Choose),
    ("ternary_fcn", 3, Operation::Choose),
    ("limit", 3, Operation::Limit),
];

fn truth(holds: bool) -> f64 {
    f64::from(u8::from(holds))
}

fn sign(x: f64) -> f64 {
    truth(x > 0.0) - truth(x < 0.0)
}

impl Operation {
    /// The built-in function of this name that takes `arity` arguments.
    pub fn named(name: &str, arity: usize) -> Option<Self> {
        let has_points = arity >= 5 && arity % 2 == 1;
        match name {
            "min" if arity >= 2 => Some(Self::Min),
            "max" if arity >= 2 => Some(Self::Max),
            "pwl" if has_points => Some(Self::Pwl),
            "table" if has_points => Some(Self::Table),
            _ => {
                let unary = UNARY.iter().map(|&(name, _)| (name, 1, Self::Unary(name)));
                let mut all = unary.chain(NAMED);
                all.find_map(|entry| ((entry.0, entry.1) == (name, arity)).then_some(entry.2))
            }
        }
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        let listed = UNARY.iter().map(|entry| entry.0);
        let listed = listed.chain(NAMED.iter().map(|entry| entry.0));
        listed.chain(["min", "max", "pwl", "table"])
    }

    /// Not finite outside its domain.
    pub fn apply<const N: usize>(self, arguments: &[Dual<f64, N>]) -> Dual<f64, N> {
        let argument = |index| *arguments.get(index).unwrap_or(&Dual::constant(f64::NAN));
        let (a, b) = (argument(0), argument(1));
        let (x, y) = (a.value, b.value);
        let flag = |holds| Dual::constant(truth(holds));
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            // A true division, so that `int(49/49)` is 1.
            Self::Divide => Dual {
                value: x / y,
                ..a / b
            },
            Self::Remainder => Dual {
                value: x % y,
                ..a - b * (x / y).trunc()
            },
            Self::Quotient => Dual::constant((x / y).trunc()),
            Self::Negate => -a,
            Self::Power => power(a.abs(), b),
            Self::Pow => power(a, b),
            Self::SignedPower => power(a.abs(), b) * if x < 0.0 { -1.0 } else { 1.0 },
            Self::Less => flag(x < y),
            Self::LessOrEqual => flag(x <= y),
            Self::Greater => flag(x > y),
            Self::GreaterOrEqual => flag(x >= y),
            Self::Equal => flag(x == y),
            Self::Unequal => flag(x != y),
            Self::And => flag(x != 0.0 && y != 0.0),
            Self::Or => flag(x != 0.0 || y != 0.0),
            Self::Not => flag(x == 0.0),
            Self::Choose if x.is_nan() => a,
            Self::Choose => argument(if x == 0.0 { 2 } else { 1 }),
            Self::Min => arguments.iter().copied().fold(a, Real::min),
            Self::Max => arguments.iter().copied().fold(a, Real::max),
            Self::Limit => b.min(argument(2)).max(b.max(argument(2)).min(a)),
            Self::CopySign => a.abs() * if y < 0.0 { -1.0 } else { 1.0 },
            Self::Atan2 => Dual {
                value: x.atan2(y),
                ..(a * y - b * x) / (x * x + y * y)
            },
            Self::Pwl | Self::Table => {
                interpolate(a, arguments.get(1..).unwrap_or(&[]), self == Self::Table)
            }
            Self::Unary(name) => {
                let function = UNARY.iter().find(|entry| entry.0 == name);
                let (value, slope) = function.map_or((f64::NAN, 0.0), |entry| entry.1(x));
                a.chain(value, finite_or_zero(slope))
            }
        }
    }
}

/// An infinite slope, as of a root at zero, would spoil every other derivative.
fn finite_or_zero(slope: f64) -> f64 {
    if slope.is_finite() { slope } else { 0.0 }
}

fn power<const N: usize>(base: Dual<f64, N>, exponent: Dual<f64, N>) -> Dual<f64, N> {
    let (x, y) = (base.value, exponent.value);
    let value = x.powf(y);
    let by_base = finite_or_zero(y * x.powf(y - 1.0));
    base.chain(value, by_base) + exponent.chain(0.0, finite_or_zero(value * x.ln()))
}

fn interpolate<const N: usize>(
    x: Dual<f64, N>,
    points: &[Dual<f64, N>],
    holds_ends: bool,
) -> Dual<f64, N> {
    let mut segments = points.windows(4).step_by(2);
    let last = segments.clone().next_back();
    match segments.find(|ends| x.value < ends[2].value).or(last) {
        Some(&[x0, y0, _, _]) if holds_ends && x.value < x0.value => y0,
        Some(&[_, _, x1, y1]) if holds_ends && x.value >= x1.value => y1,
        Some(&[x0, y0, x1, y1]) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        _ => Dual::constant(f64::NAN),
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn every_slope_equals_a_central_difference() {
        let points = [
            [0.3, 0.7, 1.1, 1.9, 0.2],
            [1.4, -2.3, 0.6, 0.8, 3.0],
            [-0.7, 1.3, 0.4, 2.8, 1.0],
        ];
        for (name, arity) in Operation::names().flat_map(|name| [1, 2, 3, 5].map(|n| (name, n))) {
            let Some(operation) = Operation::named(name, arity) else {
                continue;
            };
            for (point, varied) in points.iter().flat_map(|p| (0..arity).map(move |i| (p, i))) {
                let at = |shift| {
                    let mut arguments = point.map(Dual::<f64, 1>::constant);
                    arguments[varied] = Dual::variable(point[varied] + shift, 0);
                    operation.apply(&arguments[..arity])
                };
                let difference = (at(1e-6).value - at(-1e-6).value) / 2e-6;
                if difference.is_finite() {
                    assert_relative_eq!(at(0.0).slopes[0], difference, epsilon = 1e-7);
                }
            }
        }
    }
}
