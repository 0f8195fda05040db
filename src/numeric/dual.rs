//! Dual numbers: a value with its derivatives by `N` variables, carried through the chain rule.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::Real;

#[derive(Clone, Copy, Debug)]
pub struct Dual<T, const N: usize> {
    pub value: T,
    pub slopes: [T; N],
}

impl<T: Real, const N: usize> Dual<T, N> {
    #[inline(always)]
    pub fn constant(value: T) -> Self {
        Self {
            value,
            slopes: [value.like(0.0); N],
        }
    }

    /// The `index`th independent variable.
    #[inline(always)]
    pub fn variable(value: T, index: usize) -> Self {
        let mut variable = Self::constant(value);
        variable.slopes[index] = value.like(1.0);
        variable
    }

    /// f(self), given f and f′ at this value.
    #[inline(always)]
    pub fn chain(mut self, value: T, slope: T) -> Self {
        self.value = value;
        for own in &mut self.slopes {
            *own = *own * slope;
        }
        self
    }
}

/// Applies `$rule` to each pair of slopes. A macro, since a closure would not be inlined for certain.
macro_rules! combine {
    ($left:ident, $right:ident, $value:expr, |$a:ident, $b:ident| $rule:expr) => {{
        let mut slopes = $left.slopes;
        for index in 0..N {
            let ($a, $b) = ($left.slopes[index], $right.slopes[index]);
            slopes[index] = $rule;
        }
        Dual {
            value: $value,
            slopes,
        }
    }};
}

impl<T: Real, const N: usize> Add for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        combine!(self, other, self.value + other.value, |a, b| a + b)
    }
}

impl<T: Real, const N: usize> Sub for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        combine!(self, other, self.value - other.value, |a, b| a - b)
    }
}

impl<T: Real, const N: usize> Mul for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (x, y) = (self.value, other.value);
        combine!(self, other, x * y, |a, b| a * y + b * x)
    }
}

impl<T: Real, const N: usize> Div for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let inverse = other.value.recip();
        let quotient = self.value * inverse;
        combine!(self, other, quotient, |a, b| (a - b * quotient) * inverse)
    }
}

impl<T: Real, const N: usize> Neg for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<T: Real, const N: usize> Add<f64> for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, constant: f64) -> Self {
        Self {
            value: self.value + constant,
            ..self
        }
    }
}

impl<T: Real, const N: usize> Sub<f64> for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, constant: f64) -> Self {
        Self {
            value: self.value - constant,
            ..self
        }
    }
}

impl<T: Real, const N: usize> Mul<f64> for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, constant: f64) -> Self {
        self.chain(self.value * constant, self.value.like(constant))
    }
}

impl<T: Real, const N: usize> Div<f64> for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn div(self, constant: f64) -> Self {
        self.mul(constant.recip())
    }
}

impl<T: Real, const N: usize> Real for Dual<T, N> {
    type Mask = T::Mask;

    #[inline(always)]
    fn like(self, constant: f64) -> Self {
        Self::constant(self.value.like(constant))
    }

    #[inline(always)]
    fn below(self, other: Self) -> T::Mask {
        self.value.below(other.value)
    }

    #[inline(always)]
    fn select(mask: T::Mask, yes: Self, no: Self) -> Self {
        combine!(yes, no, T::select(mask, yes.value, no.value), |a, b| {
            T::select(mask, a, b)
        })
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self::select(self.below(self.like(0.0)), -self, self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        // The floor keeps the slope finite at zero, where 0·∞ would spoil every derivative.
        self.chain(root, root.like(0.5) / root.at_least(1e-150))
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let power = self.value.exp();
        self.chain(power, power)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        self.chain(self.value.ln(), self.value.recip())
    }
}

// Models that are evaluated one case at a time may branch, and write constants on either side.

impl<const N: usize> From<f64> for Dual<f64, N> {
    #[inline(always)]
    fn from(constant: f64) -> Self {
        Self::constant(constant)
    }
}

macro_rules! scalar_operators {
    ($($operator:ident $method:ident $assigning:ident $assign:ident, |$c:ident, $x:ident| $rule:expr;)*) => {$(
        impl<const N: usize> $operator<Dual<f64, N>> for f64 {
            type Output = Dual<f64, N>;

            #[inline(always)]
            fn $method(self, $x: Dual<f64, N>) -> Dual<f64, N> {
                let $c = self;
                $rule
            }
        }

        impl<R, const N: usize> $assigning<R> for Dual<f64, N>
        where
            Self: $operator<R, Output = Self>,
        {
            #[inline(always)]
            fn $assign(&mut self, other: R) {
                *self = (*self).$method(other);
            }
        }
    )*};
}
scalar_operators! {
    Add add AddAssign add_assign, |c, x| x + c;
    Sub sub SubAssign sub_assign, |c, x| (-x).add(c);
    Mul mul MulAssign mul_assign, |c, x| x * c;
    Div div DivAssign div_assign, |c, x| Dual::constant(c) / x;
}

/// Compares the value alone.
impl<const N: usize> PartialEq<f64> for Dual<f64, N> {
    #[inline(always)]
    fn eq(&self, other: &f64) -> bool {
        self.value == *other
    }
}

impl<const N: usize> PartialOrd<f64> for Dual<f64, N> {
    #[inline(always)]
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        self.value.partial_cmp(other)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn every_operation<T: Real>(x: T, y: T) -> T {
        ((x * y + 2.0).sqrt() / (y - x).abs()).ln() + (-x * 0.3).exp().powf(1.7) - x.max(y) / 4.0
    }

    #[test]
    fn slopes_equal_central_differences() {
        let (x, y, h) = (1.3, 0.4, 1e-6);
        let dual = every_operation(Dual::<f64, 2>::variable(x, 0), Dual::variable(y, 1));
        let by_x = (every_operation(x + h, y) - every_operation(x - h, y)) / (2.0 * h);
        let by_y = (every_operation(x, y + h) - every_operation(x, y - h)) / (2.0 * h);
        assert_relative_eq!(dual.slopes[0], by_x, max_relative = 1e-8);
        assert_relative_eq!(dual.slopes[1], by_y, max_relative = 1e-8);
    }
}
