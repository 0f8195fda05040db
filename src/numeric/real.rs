//! The arithmetic that device equations and the solver are written in.
//!
//! Every operation is one IEEE operation or a fixed sequence of them, with no fused multiply-add, so
//! a case gives the same bits in any lane and on any instruction set.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::elementary;

/// A truth value for each lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Bit `i` is lane `i`.
    fn bits(self) -> u64;

    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }

    /// The lanes that are true, in order.
    #[inline(always)]
    fn lanes(self) -> impl Iterator<Item = usize> + Clone {
        let mut rest = self.bits();
        std::iter::from_fn(move || {
            let lane = (rest != 0).then_some(rest.trailing_zeros() as usize);
            rest &= rest.wrapping_sub(1);
            lane
        })
    }
}

impl Mask for bool {
    #[inline(always)]
    fn bits(self) -> u64 {
        u64::from(self)
    }
}

/// A number, a vector of lanes or a dual number.
pub trait Real:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    type Mask: Mask;

    /// A constant of this type. It takes `self` because a vector carries the proof that its
    /// instruction set exists.
    fn like(self, constant: f64) -> Self;
    fn below(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;

    #[inline(always)]
    fn above(self, other: Self) -> Self::Mask {
        other.below(self)
    }

    /// The larger of the two; `other` if either is not a number.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(self.above(other), self, other)
    }

    /// The smaller of the two; `other` if either is not a number.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(self.below(other), self, other)
    }

    #[inline(always)]
    fn at_least(self, floor: f64) -> Self {
        self.like(floor).max(self)
    }

    #[inline(always)]
    fn at_most(self, ceiling: f64) -> Self {
        self.like(ceiling).min(self)
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.like(1.0) / self
    }

    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }

    /// A positive number to any power.
    #[inline(always)]
    fn powf(self, exponent: f64) -> Self {
        (self.ln() * exponent).exp()
    }

    /// `exp`, continued as its tangent far above any junction's bias so that it cannot overflow.
    #[inline(always)]
    fn limited_exp(self) -> Self {
        const KNEE: f64 = 400.0;
        if !self.above(self.like(KNEE)).any() {
            return self.exp();
        }
        let below = self.at_most(KNEE);
        below.exp() * (self - below + 1.0)
    }
}

impl Real for f64 {
    type Mask = bool;

    #[inline(always)]
    fn like(self, constant: f64) -> Self {
        constant
    }

    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self < other
    }

    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn exp(self) -> Self {
        elementary::exp(self)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        elementary::ln(self)
    }
}
