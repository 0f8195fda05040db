//! What `.measure` asks of a signal: the n-th edge, the value or slope at a place, a statistic over a window.
//!
//! A nested sweep passes over its axis many times. Its passes are searched one after the other, and the jump from
//! one to the next is no edge.

use std::num::NonZeroUsize;

use super::{Curve, Direction};

/// A place given as the end of the axis is still on it after rounding by this share of the axis.
const ROUNDING: f64 = 1e-9;

/// One or more curves, none of them empty.
#[derive(Clone, Debug)]
pub struct Signal<'a> {
    passes: Vec<Curve<'a>>,
}

/// A place on the axis, in one of the passes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pass: usize,
    pub at: f64,
}

/// The part of the axis that is looked at. An absent end is that of the axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Window {
    pub from: Option<f64>,
    pub to: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Nth(NonZeroUsize),
    Last,
}

/// One of the crossings of a level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub level: f64,
    /// Either, if absent.
    pub direction: Option<Direction>,
    pub count: Count,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    Average,
    Rms,
    Integral,
    Min,
    Max,
    PeakToPeak,
    MinAt,
    MaxAt,
}

/// Why a measurement cannot be taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Miss {
    /// The place or the window is not on the axis, which runs from `low` to `high`.
    Outside { low: f64, high: f64 },
    /// Only `found` edges are of the wanted kind. The signal stays between `min` and `max`.
    TooFewEdges { found: usize, min: f64, max: f64 },
}

impl<'a> Signal<'a> {
    /// A signal of `passes` equally long passes. `corners` are those of each pass.
    pub fn new(axis: &'a [f64], values: &'a [f64], corners: &'a [usize], passes: usize) -> Self {
        let length = (axis.len() / passes.max(1)).max(1);
        let passes = axis.chunks_exact(length).zip(values.chunks_exact(length));
        let curve = |(axis, values)| Curve {
            axis,
            values,
            corners,
        };
        Self {
            passes: passes.map(curve).collect(),
        }
    }

    /// A place in the first pass.
    pub fn position(&self, at: f64) -> Result<Position, Miss> {
        let (from, to) = (Some(at), Some(at));
        self.clip(Window { from, to })?;
        Ok(Position { pass: 0, at })
    }

    pub fn find(&self, edge: Edge, window: Window) -> Result<Position, Miss> {
        let (low, high) = self.clip(window)?;
        let edges = || {
            self.passes.iter().enumerate().flat_map(|(pass, curve)| {
                curve
                    .crossings(edge.level)
                    .filter(|crossing| edge.direction.is_none_or(|way| way == crossing.direction))
                    .filter(|crossing| (low..=high).contains(&crossing.at))
                    .map(move |crossing| Position {
                        pass,
                        at: crossing.at,
                    })
            })
        };
        let found = match edge.count {
            Count::Nth(count) => edges().nth(count.get() - 1),
            Count::Last => edges().last(),
        };
        found.ok_or_else(|| {
            let [(_, min), (_, max)] = self.extremes(low, high);
            let found = edges().count();
            Miss::TooFewEdges { found, min, max }
        })
    }

    /// `position` must come from a signal on the same axis.
    pub fn value(&self, position: Position) -> f64 {
        self.passes[position.pass].value(position.at)
    }

    /// `position` must come from a signal on the same axis.
    pub fn slope(&self, position: Position) -> f64 {
        self.passes[position.pass].slope(position.at)
    }

    /// Averages are weighted by the axis, and the window is cut to the axis.
    pub fn statistic(&self, statistic: Statistic, window: Window) -> Result<f64, Miss> {
        let (low, high) = self.clip(window)?;
        let integral = |f: fn(f64) -> f64| -> f64 {
            let areas = self.passes.iter().map(|pass| pass.integral(low, high, f));
            areas.sum()
        };
        let mean = |f: fn(f64) -> f64| {
            let total = if low < high {
                integral(f) / (high - low)
            } else {
                self.passes.iter().map(|pass| f(pass.value(low))).sum()
            };
            total / self.passes.len() as f64
        };
        let extremes = || self.extremes(low, high);
        Ok(match statistic {
            Statistic::Average => mean(|y| y),
            Statistic::Rms => mean(|y| y * y).sqrt(),
            Statistic::Integral => integral(|y| y),
            Statistic::Min => extremes()[0].1,
            Statistic::Max => extremes()[1].1,
            Statistic::MinAt => extremes()[0].0,
            Statistic::MaxAt => extremes()[1].0,
            Statistic::PeakToPeak => {
                let [(_, min), (_, max)] = extremes();
                max - min
            }
        })
    }

    /// The first lowest and the first highest point, each as (place, value).
    fn extremes(&self, low: f64, high: f64) -> [(f64, f64); 2] {
        let points = self.passes.iter().flat_map(|pass| pass.points(low, high));
        let start = [(low, f64::INFINITY), (low, f64::NEG_INFINITY)];
        points.fold(start, |[min, max], point| {
            [
                if point.1 < min.1 { point } else { min },
                if point.1 > max.1 { point } else { max },
            ]
        })
    }

    /// The lower and the upper end of what a window shares with the axis.
    fn clip(&self, window: Window) -> Result<(f64, f64), Miss> {
        let first = self.passes.first();
        let Some((low, high)) = first.and_then(Curve::extent) else {
            let (low, high) = (0.0, 0.0);
            return Err(Miss::Outside { low, high });
        };
        let (from, to) = match (window.from, window.to) {
            (Some(from), Some(to)) => (from.min(to), from.max(to)),
            (from, to) if first.is_some_and(Curve::descends) => {
                (to.unwrap_or(low), from.unwrap_or(high))
            }
            (from, to) => (from.unwrap_or(low), to.unwrap_or(high)),
        };
        let slack = ROUNDING * low.abs().max(high.abs());
        if from <= high + slack && to >= low - slack {
            Ok((from.clamp(low, high), to.clamp(low, high)))
        } else {
            Err(Miss::Outside { low, high })
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, SQRT_2, TAU};

    use approx::assert_relative_eq;

    use super::*;

    fn edge(level: f64, direction: Option<Direction>, count: usize) -> Edge {
        let count = NonZeroUsize::new(count).map_or(Count::Last, Count::Nth);
        Edge {
            level,
            direction,
            count,
        }
    }

    #[test]
    fn a_sine_has_its_textbook_figures() {
        let axis: Vec<f64> = (0..=80).map(|n| f64::from(n) * TAU / 40.0).collect();
        let values: Vec<f64> = axis.iter().map(|x| x.sin()).collect();
        let sine = Signal::new(&axis, &values, &[], 1);
        let (from, to) = (Some(0.0), Some(PI));
        let half = |statistic| sine.statistic(statistic, Window { from, to }).unwrap();
        assert_relative_eq!(half(Statistic::Integral), 2.0, max_relative = 1e-4);
        assert_relative_eq!(half(Statistic::Average), 2.0 / PI, max_relative = 1e-4);
        assert_relative_eq!(half(Statistic::Rms), SQRT_2 / 2.0, max_relative = 1e-4);
        assert_relative_eq!(half(Statistic::MaxAt), PI / 2.0);
        assert_relative_eq!(half(Statistic::PeakToPeak), 1.0);

        let find = |edge| sine.find(edge, Window::default());
        let fall = find(edge(0.5, Some(Direction::Falling), 2)).unwrap();
        assert_relative_eq!(fall.at, TAU + 5.0 * PI / 6.0, epsilon = 1e-4);
        assert_relative_eq!(sine.slope(fall), fall.at.cos(), epsilon = 1e-3);
        assert_eq!(find(edge(0.5, None, 0)), Ok(fall));
        let (found, min, max) = (4, -1.0, 1.0);
        let miss = Miss::TooFewEdges { found, min, max };
        assert_eq!(find(edge(0.5, None, 5)), Err(miss));
    }

    #[test]
    fn the_jump_between_passes_is_no_edge() {
        let (axis, values) = ([0.0, 1.0, 0.0, 1.0], [0.0, 2.0, 0.0, 4.0]);
        let signal = Signal::new(&axis, &values, &[], 2);
        let second = signal.find(edge(1.0, None, 2), Window::default()).unwrap();
        assert_relative_eq!(second.at, 0.25);
        assert_relative_eq!(signal.slope(second), 4.0);
    }

    #[test]
    fn a_window_follows_a_falling_sweep() {
        let axis = [3.0, 2.0, 1.0, 0.0];
        let signal = Signal::new(&axis, &axis, &[], 1);
        let (from, to) = (Some(2.5), None);
        let max = signal.statistic(Statistic::Max, Window { from, to });
        assert_eq!(max, Ok(2.5));
        let (low, high) = (0.0, 3.0);
        assert_eq!(signal.position(3.1), Err(Miss::Outside { low, high }));
    }
}
