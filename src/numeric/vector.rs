//! Sixteen lanes in the registers of any instruction set.
//!
//! That is two registers of AVX-512, four of AVX2 or eight of NEON. So many keep the processor busy
//! through long chains of operations, and share the cost of walking the circuit.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8, u64x8};

use super::lanes::MANTISSA;
use super::{Lanes, Mask, Real, elementary};

const HALF: usize = 8;

#[derive(Clone, Copy)]
pub struct Vector<S: Simd>([f64x8<S>; 2]);

#[derive(Clone, Copy)]
pub struct VectorMask<S: Simd>([mask64x8<S>; 2]);

/// `$rule` on each half of the named values. A macro, since a closure would not be inlined for certain.
macro_rules! halves {
    ($($name:ident = $whole:expr),+ => $rule:expr) => {
        [{ $(let $name = $whole.0[0];)+ $rule }, { $(let $name = $whole.0[1];)+ $rule }]
    };
}

#[inline(always)]
fn bits<S: Simd>(half: f64x8<S>) -> u64x8<S> {
    half.bitcast()
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([f64x8::splat(simd, 0.0); 2])
    }
}

macro_rules! binary {
    ($type:ident: $($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for $type<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(halves!(a = self, b = other => a.$method(b)))
            }
        }
    )*};
}
binary!(Vector: Add add, Sub sub, Mul mul, Div div);
binary!(VectorMask: BitAnd bitand, BitOr bitor);

macro_rules! with_constant {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator<f64> for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, constant: f64) -> Self {
                self.$method(self.like(constant))
            }
        }
    )*};
}
with_constant!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(halves!(a = self => -a))
    }
}

impl<S: Simd> Not for VectorMask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(halves!(a = self => !a))
    }
}

impl<S: Simd> Mask for VectorMask<S> {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.0[0].to_bitmask() | self.0[1].to_bitmask() << HALF
    }

    #[inline(always)]
    fn any(self) -> bool {
        (self.0[0] | self.0[1]).any_true()
    }
}

impl<S: Simd> Real for Vector<S> {
    type Mask = VectorMask<S>;

    #[inline(always)]
    fn like(self, constant: f64) -> Self {
        Self([f64x8::splat(self.0[0].simd, constant); 2])
    }

    #[inline(always)]
    fn below(self, other: Self) -> Self::Mask {
        VectorMask(halves!(a = self, b = other => a.simd_lt(b)))
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(halves!(mask = mask, yes = yes, no = no => mask.select(yes, no)))
    }

    // On x86 the instructions treat NaN as the trait asks; elsewhere its own versions stand.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(halves!(a = self, b = other => a.max(b)))
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(halves!(a = self, b = other => a.min(b)))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(halves!(a = self => a.abs()))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(halves!(a = self => a.sqrt()))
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
    const COUNT: usize = 2 * HALF;

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        self.0[lane / HALF % 2].as_slice()[lane % HALF]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.0[lane / HALF % 2].as_mut_slice()[lane % HALF] = value;
    }

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        #[inline(never)]
        fn apart<S: Simd, R>(simd: S, work: impl FnOnce() -> R) -> R {
            simd.vectorize(work)
        }
        apart(self.0[0].simd, work)
    }

    #[inline(always)]
    fn shift_bits_left(self, count: u32) -> Self {
        Self(halves!(a = self => (bits(a) << count).bitcast()))
    }

    #[inline(always)]
    fn shift_bits_right(self, count: u32) -> Self {
        Self(halves!(a = self => (bits(a) >> count).bitcast()))
    }

    #[inline(always)]
    fn replace_exponent(self, power_of_two: f64) -> Self {
        Self(halves!(a = self => (bits(a) & MANTISSA | power_of_two.to_bits()).bitcast()))
    }

    #[inline(always)]
    fn blend_bits(self, set: Self, clear: Self) -> Self {
        Self(
            halves!(a = self, set = set, clear = clear => (bits(a) & bits(set) | !bits(a) & bits(clear)).bitcast()),
        )
    }
}
