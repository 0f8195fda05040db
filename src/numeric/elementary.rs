//! `exp` and `ln` from arithmetic and bit operations alone, to a few units in the last place.
//! The system's versions take one number at a time and differ between machines.

use std::f64::consts::{LOG2_E, SQRT_2};

use super::Lanes;

/// ln 2 in two parts. The first has 32 significant bits, so its whole multiples are exact.
const LN_2_HIGH: f64 = 2_977_044_471.0 / 4_294_967_296.0;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

/// 2^52: adding it leaves a small positive number's nearest integer in the low mantissa bits.
const INTEGER_SHIFT: f64 = 4_503_599_627_370_496.0;
const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: f64 = 1023.0;

/// e^x = 2^k · e^r with |r| ≤ ln 2 / 2. Arguments are held to ±708, where the result is normal.
#[inline(always)]
pub fn exp<T: Lanes>(x: T) -> T {
    let x = x.at_least(-708.0).at_most(708.0);
    let biased = x * LOG2_E + (INTEGER_SHIFT + EXPONENT_BIAS);
    let k = biased - (INTEGER_SHIFT + EXPONENT_BIAS);
    let r = x - k * LN_2_HIGH - k * LN_2_LOW;

    // Taylor's series to r^12, paired so that the products do not wait for each other.
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (r * (1.0 / 6.0) + 0.5) + r2 * (r * (1.0 / 120.0) + 1.0 / 24.0);
    let middle = (r * (1.0 / 5040.0) + 1.0 / 720.0) + r2 * (r * (1.0 / 362_880.0) + 1.0 / 40_320.0);
    let high = (r * (1.0 / 39_916_800.0) + 1.0 / 3_628_800.0) + r2 * (1.0 / 479_001_600.0);
    let series = r2 * (low + r4 * (middle + r4 * high)) + r + 1.0;
    series * biased.shift_bits_left(MANTISSA_BITS)
}

/// ln x = k·ln 2 + 2·atanh((m − 1)/(m + 1)) with x = 2^k · m and m near 1. Zero counts as the
/// smallest normal number; a negative argument gives NaN.
#[inline(always)]
pub fn ln<T: Lanes>(x: T) -> T {
    let normal = x.at_least(f64::MIN_POSITIVE);
    let exponent = normal
        .shift_bits_right(MANTISSA_BITS)
        .replace_exponent(INTEGER_SHIFT)
        - (INTEGER_SHIFT + EXPONENT_BIAS);
    let mantissa = normal.replace_exponent(1.0);
    let large = mantissa.above(x.like(SQRT_2));
    let k = T::select(large, exponent + 1.0, exponent);
    let m = T::select(large, mantissa * 0.5, mantissa);

    let s = (m - 1.0) / (m + 1.0);
    let z = s * s;
    let z2 = z * z;
    let z4 = z2 * z2;
    let low = (z * (2.0 / 5.0) + 2.0 / 3.0) + z2 * (z * (2.0 / 9.0) + 2.0 / 7.0);
    let high = (z * (2.0 / 13.0) + 2.0 / 11.0) + z2 * (z * (2.0 / 17.0) + 2.0 / 15.0);
    let series = s * 2.0 + s * z * (low + z4 * (high + z4 * (2.0 / 19.0)));
    let logarithm = k * LN_2_HIGH + (series + k * LN_2_LOW);
    T::select(
        x.above(x.like(-f64::MIN_POSITIVE)),
        logarithm,
        x.like(f64::NAN),
    )
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    // The expected values are the standard library's.
    #[test]
    fn exp_agrees_with_the_standard_library() {
        for step in -7000..=7000 {
            let x = f64::from(step) * 0.100_3;
            assert_relative_eq!(super::exp(x), x.exp(), epsilon = 0.0, max_relative = 1e-15);
        }
    }

    #[test]
    fn ln_agrees_with_the_standard_library() {
        let wide = (-3000..=3000).map(|step| 10_f64.powf(f64::from(step) * 0.100_3));
        let near_one = (1..3000).map(|step| f64::from(step) * 1e-3);
        for x in wide.chain(near_one) {
            assert_relative_eq!(super::ln(x), x.ln(), epsilon = 0.0, max_relative = 1e-15);
        }
    }

    #[test]
    fn a_nan_is_passed_on() {
        assert!(super::exp(f64::NAN).is_nan());
        assert!(super::ln(f64::NAN).is_nan());
        assert!(super::ln(-1.0).is_nan());
    }
}
