//! Numbers that hold one value per case: `f64` for one, [`Vector`] for eight.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8, u64x8};

use super::{Mask, Real, elementary};

const MANTISSA: u64 = (1 << 52) - 1;

/// A [`Real`] whose lanes can be read and written one by one.
pub trait Lanes: Real {
    const COUNT: usize;

    fn get(&self, lane: usize) -> f64;
    fn set(&mut self, lane: usize, value: f64);

    #[inline(always)]
    fn no_lanes(self) -> Self::Mask {
        self.like(0.0).below(self.like(0.0))
    }

    /// Runs `work` compiled for this type's instruction set. The closure and all that it calls on
    /// vectors must be `#[inline(always)]`, or each operation becomes a call.
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R;

    fn shift_bits_left(self, count: u32) -> Self;
    fn shift_bits_right(self, count: u32) -> Self;

    /// This number's mantissa under the sign and exponent of `power_of_two`.
    fn replace_exponent(self, power_of_two: f64) -> Self;
}

impl Lanes for f64 {
    const COUNT: usize = 1;

    #[inline(always)]
    fn get(&self, _: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn set(&mut self, _: usize, value: f64) {
        *self = value;
    }

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn shift_bits_left(self, count: u32) -> Self {
        Self::from_bits(self.to_bits() << count)
    }

    #[inline(always)]
    fn shift_bits_right(self, count: u32) -> Self {
        Self::from_bits(self.to_bits() >> count)
    }

    #[inline(always)]
    fn replace_exponent(self, power_of_two: f64) -> Self {
        Self::from_bits(self.to_bits() & MANTISSA | power_of_two.to_bits())
    }
}

/// Eight lanes: one AVX-512 register, two of AVX2 or four of NEON.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd>(f64x8<S>);

#[derive(Clone, Copy)]
pub struct VectorMask<S: Simd>(mask64x8<S>);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(f64x8::splat(simd, 0.0))
    }

    #[inline(always)]
    fn bits(self) -> u64x8<S> {
        self.0.bitcast()
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $operator<f64> for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> BitAnd for VectorMask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl<S: Simd> BitOr for VectorMask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl<S: Simd> Not for VectorMask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl<S: Simd> Mask for VectorMask<S> {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.to_bitmask()
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.0.any_true()
    }
}

impl<S: Simd> Real for Vector<S> {
    type Mask = VectorMask<S>;

    #[inline(always)]
    fn like(self, constant: f64) -> Self {
        Self(f64x8::splat(self.0.simd, constant))
    }

    #[inline(always)]
    fn below(self, other: Self) -> Self::Mask {
        VectorMask(self.0.simd_lt(other.0))
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(mask.0.select(yes.0, no.0))
    }

    // On x86 the instructions treat NaN as the trait asks; elsewhere its own versions stand.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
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

impl<S: Simd> Lanes for Vector<S> {
    const COUNT: usize = 8;

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        self.0.as_slice()[lane]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.0.as_mut_slice()[lane] = value;
    }

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.simd.vectorize(work)
    }

    #[inline(always)]
    fn shift_bits_left(self, count: u32) -> Self {
        Self((self.bits() << count).bitcast())
    }

    #[inline(always)]
    fn shift_bits_right(self, count: u32) -> Self {
        Self((self.bits() >> count).bitcast())
    }

    #[inline(always)]
    fn replace_exponent(self, power_of_two: f64) -> Self {
        Self((self.bits() & MANTISSA | power_of_two.to_bits()).bitcast())
    }
}
