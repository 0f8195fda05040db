//! The number that bias-dependent quantities are computed in, and BSIM's smooth limits on it.

use crate::numeric::{Dual, Real};

/// A value with its slopes by Vgs, Vds and Vbs.
pub type Value = Dual<f64, 3>;

pub const ZERO: Value = Value {
    value: 0.0,
    slopes: [0.0; 3],
};

/// BSIM holds the arguments of its exponentials to this magnitude.
pub const EXPONENT_LIMIT: f64 = 34.0;

pub fn bounded_exp<T: Real>(x: T) -> T {
    x.at_least(-EXPONENT_LIMIT).at_most(EXPONENT_LIMIT).exp()
}

/// scale·ln(1 + exp(x / scale)): x far above zero, and exponentially small far below.
pub fn soft_plus(x: Value, scale: Value) -> Value {
    let ratio = x / scale;
    if ratio > EXPONENT_LIMIT {
        return x;
    }
    let power = bounded_exp(ratio);
    // Adding 1 to a tiny power would round most of it away.
    if power < 1e-6 {
        return scale * power * (1.0 - 0.5 * power);
    }
    scale * (power + 1.0).ln()
}

/// ½·(x + √(x² + rounding)): the larger of x and zero, without the corner.
pub fn positive_part(x: Value, rounding: f64) -> Value {
    let root = (x * x + rounding).sqrt();
    if x > 0.0 {
        0.5 * (x + root)
    } else {
        0.5 * rounding / (root - x)
    }
}

/// The smaller of `x` and a positive `ceiling`, rounded over `delta`, and zero where `x` is:
/// c − ½·(c − x − δ + √((c − x − δ)² + 4δc)), rearranged so that nothing cancels.
pub fn saturate(x: Value, ceiling: Value, delta: f64) -> Value {
    let root = ((ceiling - x - delta).squared() + 4.0 * delta * ceiling).sqrt();
    2.0 * ceiling * x / (ceiling + x + delta + root)
}

/// 1 + x, bent below x = −0.5 so that it stays above 3/8.
pub fn one_plus_above_half(x: Value) -> Value {
    if x >= -0.5 {
        1.0 + x
    } else {
        (1.0 + 3.0 * x) / (3.0 + 8.0 * x)
    }
}

/// 1 + x, bent below x = −0.9 so that it stays above 1/20.
pub fn one_plus_above_tenth(x: Value) -> Value {
    if x >= -0.9 {
        1.0 + x
    } else {
        (0.8 + x) / (17.0 + 20.0 * x)
    }
}

/// x, bent below `knee` so that it stays above half of that.
pub fn held_above(x: Value, knee: f64) -> Value {
    if x >= knee {
        x
    } else {
        knee * (2.0 * knee - x) / (3.0 * knee - 2.0 * x)
    }
}
