//! The waveforms made of straight lines: PWL and PULSE.

use super::{Arguments, Parameters, Piece, TimeScale, Waveform, call, level, unless_zero};
use crate::diagnostic::{Diagnostic, Result};

/// A time and a value.
type Point = (f64, f64);

/// Lines through points, with the first value held before them and the last after them.
/// Two points at one time make a step.
#[derive(Clone, Debug)]
pub struct Polyline {
    points: Vec<Point>,
    delay: f64,
    /// The time from which the rest repeats for ever.
    repeat_from: Option<f64>,
}

impl Polyline {
    pub fn once(points: Vec<Point>) -> Self {
        Self {
            points,
            delay: 0.0,
            repeat_from: None,
        }
    }

    pub(super) fn read(arguments: &[f64], named: &Parameters) -> Result<Self> {
        let (pairs @ [.., [last, _]], []) = arguments.as_chunks::<2>() else {
            let count = arguments.len();
            return Err(
                Diagnostic::new(format!("`pwl` takes pairs of values, and has {count}"))
                    .hint("write `pwl(t1 v1 t2 v2 ...)`"),
            );
        };
        let points: Vec<Point> = pairs.iter().map(|&[time, value]| (time, value)).collect();
        if let Some(pair) = points.windows(2).find(|pair| pair[1].0 < pair[0].0) {
            let (earlier, later) = (pair[0].0, pair[1].0);
            return Err(Diagnostic::new(format!(
                "the times of `pwl` go back, from {earlier:e} to {later:e}"
            ))
            .hint("list the points in order of time"));
        }
        let mut reader = named.reader("a `pwl` source");
        let delay = reader.or("td", 0.0);
        let repeat_from = reader
            .checked(
                &["r"],
                |time| time < *last,
                "must be earlier than the last point",
            )
            .filter(|&time| time >= 0.0);
        reader.finish()?;
        Ok(Self {
            points,
            delay,
            repeat_from,
        })
    }
}

impl Waveform for Polyline {
    fn piece(&self, time: f64, _: TimeScale) -> Piece {
        let repeat = self.repeat_from.zip(self.points.last());
        let repeat = repeat.map(|(from, &(to, _))| Repeat {
            from,
            to,
            passes: f64::INFINITY,
        });
        piece(&self.points, self.delay, repeat, time)
    }

    fn turns(&self, scale: TimeScale) -> f64 {
        let (Some(from), Some(&(to, _))) = (self.repeat_from, self.points.last()) else {
            return 0.0;
        };
        let corners = self.points.iter().filter(|&&(time, _)| time > from).count();
        corners as f64 * (scale.stop - self.delay - from).max(0.0) / (to - from)
    }

    fn to_spice(&self) -> String {
        let mut text = call(
            "pwl",
            self.points.iter().flat_map(|&(time, value)| [time, value]),
        );
        if let Some(from) = self.repeat_from {
            text += &format!(" r={from:e}");
        }
        if self.delay != 0.0 {
            text += &format!(" td={:e}", self.delay);
        }
        text
    }
}

/// A trapezoid after a delay, `np` times or for ever. A period too short for it cuts it off.
pub fn pulse(arguments: &Arguments, time: f64, scale: TimeScale) -> Piece {
    let [rest, pulsed, delay, rise, fall, width, period, count] = *arguments;
    let risen = unless_zero(rise, scale.step);
    let falling = risen + unless_zero(width, scale.stop);
    let fallen = falling + unless_zero(fall, scale.step);
    let points = [
        (0.0, rest),
        (risen, pulsed),
        (falling, pulsed),
        (fallen, rest),
    ];
    let passes = unless_zero(count, f64::INFINITY).ceil();
    let repeat = (period > 0.0).then_some(Repeat {
        from: 0.0,
        to: period,
        passes,
    });
    piece(&points, delay, repeat, time)
}

pub fn pulse_corners(arguments: &Arguments, scale: TimeScale) -> f64 {
    let [_, _, delay, .., period, count] = *arguments;
    if period == 0.0 {
        return 0.0;
    }
    let periods = (scale.stop - delay.max(0.0)).max(0.0) / period;
    4.0 * periods.min(unless_zero(count, f64::INFINITY))
}

/// The stretch of a polyline that is run through `passes` times in all.
#[derive(Clone, Copy)]
struct Repeat {
    from: f64,
    to: f64,
    passes: f64,
}

fn piece(points: &[Point], delay: f64, repeat: Option<Repeat>, time: f64) -> Piece {
    // A corner is a sum of rounded terms. One this close counts as passed, so that neither the
    // corner just reached nor a sliver between two periods is given as a piece.
    let slack = 16.0 * f64::EPSILON * time.abs().max(delay.abs());
    let (mut origin, mut wrap, mut earliest) = (delay, f64::INFINITY, f64::NEG_INFINITY);
    if let Some(Repeat { from, to, passes }) = repeat {
        let done = ((time + slack - delay - from) / (to - from))
            .floor()
            .clamp(0.0, passes - 1.0);
        origin += done * (to - from);
        if done < passes - 1.0 {
            wrap = to;
        }
        if done > 0.0 {
            earliest = from;
        }
    }
    let local = time - origin;
    let reached = (local + slack).max(earliest);
    let next = points.partition_point(|&(corner, _)| corner <= reached);
    let before = next.checked_sub(1).and_then(|index| points.get(index));
    let end = |corner: f64| (origin + corner.min(wrap)).max(time.next_up());
    match (before, points.get(next)) {
        (Some(&(start, from)), Some(&(stop, to))) => {
            let slope = (to - from) / (stop - start);
            let value = from + slope * (local - start).max(0.0);
            Piece {
                value,
                slope: Some(slope),
                end: end(stop),
            }
        }
        (None, Some(&(start, value))) => level(value, end(start)),
        (last, None) => level(last.map_or(0.0, |&(_, value)| value), end(f64::INFINITY)),
    }
}
