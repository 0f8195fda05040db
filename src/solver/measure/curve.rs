//! A sampled signal as a continuous curve: its values, slopes, areas and crossings.
//!
//! Two neighbouring samples are joined by a parabola, bent as the samples around them suggest. The parabola is
//! monotonic, so it adds no crossing and no overshoot to what the samples show, and it never looks past a corner.

use std::cmp::Ordering;

use crate::solver::Trace;

/// How a signal moves as the analysis proceeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Rising,
    Falling,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    /// The place on the axis.
    pub at: f64,
    pub direction: Direction,
}

/// Samples along an axis that only rises or only falls.
#[derive(Clone, Copy, Debug)]
pub struct Curve<'a> {
    pub(super) axis: &'a [f64],
    pub(super) values: &'a [f64],
    pub(super) corners: &'a [usize],
}

impl Trace {
    pub fn curve(&self, column: usize) -> Curve<'_> {
        Curve {
            axis: &self.axis,
            values: &self.columns[column],
            corners: &self.corners,
        }
    }
}

impl<'a> Curve<'a> {
    /// The places at which the curve reaches `level`, in order; rises and falls alternate.
    ///
    /// To arrive at the level is to cross it, and to turn back from there is to cross it again. A curve that starts at
    /// the level has not crossed it by leaving.
    pub fn crossings(self, level: f64) -> impl Iterator<Item = Crossing> + 'a {
        let mut above: Option<bool> = None;
        let mut resting = false;
        let samples = self.values.iter().enumerate();
        samples.filter_map(move |(sample, value)| {
            let side = value.partial_cmp(&level)?;
            let was_resting = std::mem::replace(&mut resting, side == Ordering::Equal);
            let now_above = match side {
                Ordering::Equal if was_resting => return None,
                Ordering::Equal => !above?,
                side => side == Ordering::Greater,
            };
            (above.replace(now_above)? != now_above).then(|| Crossing {
                at: if resting {
                    self.axis[sample]
                } else {
                    self.arc(sample - 1).reaches(level)
                },
                direction: if now_above {
                    Direction::Rising
                } else {
                    Direction::Falling
                },
            })
        })
    }

    /// The lowest and the highest place on the axis.
    pub(super) fn extent(&self) -> Option<(f64, f64)> {
        let (&first, &last) = (self.axis.first()?, self.axis.last()?);
        Some((first.min(last), first.max(last)))
    }

    pub(super) fn descends(&self) -> bool {
        self.axis.last() < self.axis.first()
    }

    /// The value at a place, or at the nearer end if the place is beyond the axis.
    pub(super) fn value(&self, at: f64) -> f64 {
        let arc = self.arc(self.interval(at));
        arc.value(arc.fraction(at))
    }

    pub(super) fn slope(&self, at: f64) -> f64 {
        let interval = self.interval(at);
        // A slope cannot overshoot, so it keeps the whole bend, which matters near a crest.
        let arc = self.free_arc(interval);
        (arc.end - arc.start + arc.bend * (2.0 * arc.fraction(at) - 1.0)) / arc.width
    }

    /// The integral of `f(value)` from `low` up to `high`. It is exact for the value and for its square, since
    /// three-point Gauss-Legendre quadrature is exact to the fifth degree.
    pub(super) fn integral(&self, low: f64, high: f64, f: impl Fn(f64) -> f64) -> f64 {
        let node = 0.6_f64.sqrt();
        let rule = [(-node, 5.0 / 9.0), (0.0, 8.0 / 9.0), (node, 5.0 / 9.0)];
        let (first, last) = (self.interval(low), self.interval(high));
        let areas = (first.min(last)..=first.max(last)).map(|interval| {
            let arc = self.arc(interval);
            let (from, to) = (arc.fraction(low), arc.fraction(high));
            let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
            let terms = rule.map(|(node, weight)| weight * f(arc.value(middle + half * node)));
            terms.iter().sum::<f64>() * (half * arc.width).abs()
        });
        areas.sum()
    }

    /// The samples between two places and the curve at those places, as (place, value) in the order of the analysis.
    pub(super) fn points(self, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> + 'a {
        let (first, last) = if self.descends() {
            (high, low)
        } else {
            (low, high)
        };
        let inner = (self.interval(first) + 1..=self.interval(last))
            .map(move |sample| (self.axis[sample], self.values[sample]));
        std::iter::once((first, self.value(first)))
            .chain(inner)
            .chain([(last, self.value(last))])
    }

    /// The sample that starts the interval in which `at` lies.
    fn interval(&self, at: f64) -> usize {
        let descends = self.descends();
        let passed = |&place: &f64| if descends { place > at } else { place < at };
        let after = self.axis.partition_point(passed);
        after.min(self.axis.len() - 1).saturating_sub(1)
    }

    fn arc(&self, interval: usize) -> Arc {
        let mut arc = self.free_arc(interval);
        let rise = (arc.end - arc.start).abs();
        arc.bend = arc.bend.max(-rise).min(rise);
        arc
    }

    /// The parabola of an interval, before it is made monotonic.
    fn free_arc(&self, interval: usize) -> Arc {
        let next = (interval + 1).min(self.axis.len() - 1);
        let width = self.axis[next] - self.axis[interval];
        // Two estimates must agree in sign, or there is a kink or a jump nearby and a straight line is safer.
        let curvature = match (self.curvature(interval), self.curvature(next)) {
            (Some(left), Some(right)) => agreed(left, right),
            (Some(left), None) => agreed(left, self.curvature(interval - 1).unwrap_or(left)),
            (None, Some(right)) => agreed(right, self.curvature(next + 1).unwrap_or(right)),
            (None, None) => 0.0,
        };
        Arc {
            origin: self.axis[interval],
            width,
            start: self.values[interval],
            end: self.values[next],
            bend: curvature * width * width,
        }
    }

    /// The second divided difference around a sample, if the curve is smooth there.
    fn curvature(&self, sample: usize) -> Option<f64> {
        let around = sample.checked_sub(1)?..sample + 2;
        let (x, y) = (self.axis.get(around.clone())?, self.values.get(around)?);
        let slope = |from: usize| (y[from + 1] - y[from]) / (x[from + 1] - x[from]);
        let curvature = (slope(1) - slope(0)) / (x[2] - x[0]);
        (curvature.is_finite() && self.corners.binary_search(&sample).is_err()).then_some(curvature)
    }
}

/// The harmonic mean of two numbers of one sign, else 0 (van Leer's limiter).
fn agreed(a: f64, b: f64) -> f64 {
    if (a > 0.0 && b > 0.0) || (a < 0.0 && b < 0.0) {
        2.0 / (a.recip() + b.recip())
    } else {
        0.0
    }
}

/// y(s) = start + (end − start)·s + bend·s·(s − 1), at x = origin + width·s for s from 0 to 1.
struct Arc {
    origin: f64,
    width: f64,
    start: f64,
    end: f64,
    bend: f64,
}

impl Arc {
    fn fraction(&self, at: f64) -> f64 {
        if self.width == 0.0 {
            1.0
        } else {
            ((at - self.origin) / self.width).clamp(0.0, 1.0)
        }
    }

    fn value(&self, s: f64) -> f64 {
        match s {
            0.0 => self.start,
            1.0 => self.end,
            _ => self.start + s * (self.end - self.start + self.bend * (s - 1.0)),
        }
    }

    /// The place at which a monotonic arc has a value that lies between those at its ends.
    fn reaches(&self, level: f64) -> f64 {
        let rise = self.end - self.start;
        let (share, bend) = ((level - self.start) / rise, self.bend / rise);
        // The root of bend·s² + (1 − bend)·s = share, in the form that does not cancel as the bend vanishes.
        let linear = 1.0 - bend;
        let s = 2.0 * share / (linear + (linear * linear + 4.0 * bend * share).max(0.0).sqrt());
        self.origin + self.width * if s > 0.0 { s.min(1.0) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use proptest::prelude::*;

    use super::*;

    fn sampled(axis: &[f64], f: impl Fn(f64) -> f64, corners: &[usize]) -> Trace {
        Trace {
            axis: axis.to_vec(),
            columns: vec![axis.iter().map(|&x| f(x)).collect()],
            corners: corners.to_vec(),
        }
    }

    fn crossings(trace: &Trace, level: f64) -> Vec<(f64, Direction)> {
        let found = trace.curve(0).crossings(level);
        found.map(|c| (c.at, c.direction)).collect()
    }

    #[test]
    fn a_parabola_is_recovered_exactly_in_either_direction() {
        // y = x²: it is 5 at √5, with slope 2x, area x³/3 and squared area x⁵/5.
        for axis in [[1.0, 1.5, 2.75, 3.0, 4.0], [4.0, 3.0, 2.75, 1.5, 1.0]] {
            let trace = sampled(&axis, |x| x * x, &[]);
            let curve = trace.curve(0);
            assert_relative_eq!(crossings(&trace, 5.0)[0].0, 5_f64.sqrt(), epsilon = 1e-12);
            assert_relative_eq!(curve.value(1.2), 1.44, epsilon = 1e-12);
            assert_relative_eq!(curve.slope(3.5), 7.0, epsilon = 1e-12);
            assert_relative_eq!(curve.integral(2.0, 3.5, |y| y), 11.625, epsilon = 1e-12);
            let squared = curve.integral(2.0, 3.0, |y| y * y);
            assert_relative_eq!(squared, 42.2, epsilon = 1e-12);
        }
    }

    #[test]
    fn a_ramp_stays_straight_up_to_its_corners() {
        let ramp = |x: f64| (x - 2.0).clamp(0.0, 2.0);
        let trace = sampled(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0], ramp, &[2, 4]);
        for at in [1.5, 2.25, 3.75, 4.5] {
            assert_relative_eq!(trace.curve(0).value(at), ramp(at));
        }
    }

    #[test]
    fn reaching_a_level_crosses_it_but_starting_there_does_not() {
        let values = [0.0, 1.0, 1.0, 0.0, -1.0];
        let trace = sampled(&[0.0, 1.0, 2.0, 3.0, 4.0], |x| values[x as usize], &[]);
        assert_eq!(
            crossings(&trace, 1.0),
            [(1.0, Direction::Rising), (2.0, Direction::Falling)]
        );
        assert_eq!(crossings(&trace, 0.0), [(3.0, Direction::Falling)]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_curve_adds_no_crossing_and_no_overshoot(
            samples in prop::collection::vec((0.01..1.0, -1.0..1.0), 2..12),
            share in 0.0..1.0,
        ) {
            let (steps, values): (Vec<f64>, Vec<f64>) = samples.into_iter().unzip();
            let axis = steps.iter().scan(0.0, |x, step| { *x += step; Some(*x) }).collect();
            let trace = Trace { axis, columns: vec![values.clone()], corners: Vec::new() };
            let curve = trace.curve(0);
            for (x, y) in trace.axis.windows(2).zip(values.windows(2)) {
                let value = curve.value(x[0] + share * (x[1] - x[0]));
                prop_assert!(y[0].min(y[1]) - 1e-12 <= value && value <= y[0].max(y[1]) + 1e-12);
            }
            let changes = values.windows(2).filter(|y| y[0] * y[1] < 0.0).count();
            prop_assert_eq!(curve.crossings(0.0).count(), changes);
            prop_assert!(curve.crossings(0.0).all(|c| curve.value(c.at).abs() < 1e-9));
        }
    }
}
