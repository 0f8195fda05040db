//! The functions that look at whole vectors or at complex values, such as `db`, `vecmax` and `deriv`.

use num_complex::Complex64;

use super::vector::{Unit, Vector};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limit;

/// What `a[i]` and `a[i,j]` of a control block are rewritten to.
pub const INDEX: &str = "index";

/// Calls the function of this name, if there is one. `axis` is that of the current analysis.
pub fn call(name: &str, arguments: &[Vector], axis: &[f64], angle: Unit) -> Option<Result<Vector>> {
    let of = match (name, arguments) {
        (INDEX, [of, index]) => return Some(slice(of, index, index)),
        (INDEX, [of, first, last]) => return Some(slice(of, first, last)),
        (_, [of]) => of,
        _ => return None,
    };
    let all = || (0..of.length()).map(|index| of.at(index));
    let extreme = |pick| Vector::scalar(of.reals().iter().copied().fold(f64::NAN, pick), of.unit);
    Some(Ok(match name {
        "mag" | "magnitude" => of.magnitude(),
        "db" => of.decibels(),
        "ph" | "phase" => of.phase(angle, false),
        "cph" | "cphase" => of.phase(angle, true),
        "real" => of.map(of.unit, |value| value.re),
        "imag" => of.map(of.unit, |value| value.im),
        "j" => Vector::of_type(true, all().map(|value| value * Complex64::I), of.unit),
        "length" => Vector::scalar(of.length() as f64, Unit::Unknown),
        "vecmax" | "maximum" => extreme(f64::max as fn(f64, f64) -> f64),
        "vecmin" | "minimum" => extreme(f64::min),
        "mean" => {
            let mean = all().sum::<Complex64>() / of.length() as f64;
            Vector::of_type(of.is_complex(), std::iter::once(mean), of.unit)
        }
        "vector" => return Some(generate(of, |index| index as f64)),
        "unitvec" => return Some(generate(of, |_| 1.0)),
        "deriv" | "integ" if axis.len() != of.length() || axis.len() < 2 => {
            return Some(Err(Diagnostic::new(format!(
                "`{name}` needs a signal of the current sweep"
            ))));
        }
        "deriv" => derivative(of, axis),
        "integ" => integral(of, axis),
        _ => return None,
    }))
}

fn generate(length: &Vector, value: fn(usize) -> f64) -> Result<Vector> {
    let length = length.at(0).re.round();
    if !(1.0..).contains(&length) {
        return Err(Diagnostic::new(format!(
            "a vector must hold at least 1 value, not {length}"
        )));
    }
    Limit::SweepPoints.check_asked(length, "values in a vector")?;
    let values: Vec<_> = (0..length as usize).map(value).collect();
    Ok(Vector::new(values, Unit::Unknown))
}

/// The place in `of` that a value names.
pub fn position(of: &Vector, index: &Vector) -> Result<usize> {
    let (index, length) = (index.at(0).re.round(), of.length());
    if (0.0..length as f64).contains(&index) {
        Ok(index as usize)
    } else {
        let message = format!("the index {index} is outside a vector of {length} values");
        Err(Diagnostic::new(message).hint("the first index is 0"))
    }
}

fn slice(of: &Vector, first: &Vector, last: &Vector) -> Result<Vector> {
    let (first, last) = (position(of, first)?, position(of, last)?);
    Ok(if first <= last {
        of.select(first..=last)
    } else {
        of.select((last..=first).rev())
    })
}

/// The slope of the parabola through each sample and its two nearest neighbours in the same pass of a sweep.
fn derivative(of: &Vector, axis: &[f64]) -> Vector {
    let length = pass_length(axis);
    let chord = |from: usize| (of.at(from + 1) - of.at(from)) / (axis[from + 1] - axis[from]);
    let slopes = (0..axis.len()).map(|sample| {
        let start = sample - sample % length;
        if length < 3 {
            return chord(start);
        }
        let first = sample.clamp(start + 1, start + length - 2) - 1;
        let curvature = (chord(first + 1) - chord(first)) / (axis[first + 2] - axis[first]);
        chord(first) + curvature * (2.0 * axis[sample] - axis[first] - axis[first + 1])
    });
    Vector::of_type(of.is_complex(), slopes, Unit::Unknown)
}

/// The running area by the trapezoidal rule, from the start of each pass.
fn integral(of: &Vector, axis: &[f64]) -> Vector {
    let length = pass_length(axis);
    let areas = (0..axis.len()).scan(Complex64::ZERO, |area, sample| {
        *area = match sample % length {
            0 => Complex64::ZERO,
            _ => {
                *area
                    + (of.at(sample) + of.at(sample - 1)) * (axis[sample] - axis[sample - 1]) / 2.0
            }
        };
        Some(*area)
    });
    Vector::of_type(of.is_complex(), areas, Unit::Unknown)
}

/// How many samples pass before the axis, of two samples or more, starts again.
fn pass_length(axis: &[f64]) -> usize {
    let again = axis.iter().skip(2).position(|&place| place == axis[0]);
    let length = again.map(|position| position + 2);
    let length = length.filter(|&length| axis.len().is_multiple_of(length));
    length.unwrap_or(axis.len())
}
