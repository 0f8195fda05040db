//! How far one analysis is from the reference, node by node. docs/agreement.md gives the rules.

use std::collections::HashSet;

use super::Result;
use super::raw::{Analysis, Plot};

/// The most that a node may be off, as a share of its swing, and a crossing, as a share of its delay.
pub const LIMIT: f64 = 0.01;
/// A quiet node is judged as if it swung this share of the widest swing, and at least these volts,
/// of which the limit is SPICE's `vntol`.
const QUIET_SHARE: f64 = 0.01;
const SMALLEST_SWING: f64 = 1e-4;

#[derive(Clone, Debug, Default)]
pub struct NodeError {
    pub node: String,
    /// The largest difference at one and the same point, as a share of the swing.
    pub pointwise: f64,
    /// The same, but a digital waveform may be early or late by [`LIMIT`] of its delay.
    pub level: f64,
    /// The largest difference in the time of a digital edge, as a share of its delay.
    pub crossing: f64,
}

/// `inputs` are the nodes that sources drive, if the circuit is digital.
pub fn compare(
    found: &Plot,
    wanted: &Plot,
    inputs: Option<&HashSet<String>>,
) -> Result<Vec<NodeError>> {
    let swings: Vec<_> = (wanted.nodes.values())
        .map(|&column| swing(wanted, column))
        .collect();
    let widest = largest(swings.iter().copied());
    let floor = match wanted.analysis {
        Analysis::Op => SMALLEST_SWING,
        _ => SMALLEST_SWING.max(QUIET_SHARE * widest),
    };
    let axes = [found.axis(), wanted.axis()];
    check_axes(wanted.analysis, &axes)?;
    let stimuli = inputs.map(|inputs| Stimuli::find(wanted, inputs));

    let mut errors = Vec::new();
    for ((node, &column), swing) in wanted.nodes.iter().zip(swings) {
        let Some(&own) = found.nodes.get(node) else {
            // ngspice's own nodes: those inside devices, and those that `.probe` and POLY add.
            if node.contains('#') || node.contains("probe_int") {
                continue;
            }
            return Err(format!("no node `{node}`").into());
        };
        let scale = swing.max(floor);
        let mut error = NodeError {
            node: node.clone(),
            ..NodeError::default()
        };
        if wanted.analysis == Analysis::Tran {
            let values = [found.real(own), wanted.real(column)];
            let [found, wanted] = [0, 1].map(|side| Wave {
                times: &axes[side],
                volts: &values[side],
            });
            error.pointwise = found.distance(wanted, |_| 0.0) / scale;
            error.level = error.pointwise;
            if let Some(stimuli) = &stimuli {
                error.level = found.distance(wanted, |time| LIMIT * stimuli.delay(time)) / scale;
                if swing > 0.5 * widest {
                    error.crossing = found.lateness(wanted, stimuli);
                }
            }
        } else {
            let pairs = std::iter::zip(found.complex(own), wanted.complex(column));
            error.pointwise = largest(pairs.map(|(a, b)| (a - b).norm())) / scale;
            error.level = error.pointwise;
        }
        errors.push(error);
    }
    if errors.is_empty() {
        return Err("no node to compare".into());
    }
    Ok(errors)
}

/// The largest of some magnitudes. One that is not a number counts as infinite.
pub fn largest(values: impl Iterator<Item = f64>) -> f64 {
    let or_infinite = |value: f64| if value.is_nan() { f64::INFINITY } else { value };
    values.map(or_infinite).fold(0.0, f64::max)
}

fn range(values: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
    (values.iter()).fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

fn swing(plot: &Plot, column: usize) -> f64 {
    if matches!(plot.analysis, Analysis::Op | Analysis::Ac) {
        return largest(plot.complex(column).iter().map(|value| value.norm()));
    }
    let (low, high) = range(&plot.real(column));
    high - low
}

fn check_axes(analysis: Analysis, [found, wanted]: &[Vec<f64>; 2]) -> Result<()> {
    let near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6 * b.abs() + 1e-12;
    let agree = match analysis {
        Analysis::Op => true,
        Analysis::Tran => found.last().zip(wanted.last()).is_some_and(near),
        _ => found.len() == wanted.len() && found.iter().zip(wanted).all(near),
    };
    match agree {
        true => Ok(()),
        false => Err(format!("the axes of {analysis:?} differ").into()),
    }
}

/// The times at which an input starts to move.
struct Stimuli(Vec<f64>);

impl Stimuli {
    fn find(plot: &Plot, inputs: &HashSet<String>) -> Self {
        let (times, mut starts) = (plot.axis(), Vec::new());
        for &column in inputs.iter().filter_map(|node| plot.nodes.get(node)) {
            let moves = |pair: &[f64]| (pair[1] - pair[0]).abs() > 1e-9;
            for (volts, &time) in plot.real(column).windows(3).zip(&times[1..]) {
                starts.extend((!moves(&volts[..2]) && moves(&volts[1..])).then_some(time));
            }
        }
        starts.sort_by(f64::total_cmp);
        Self(starts)
    }

    /// The time since the last of them, or since zero.
    fn delay(&self, time: f64) -> f64 {
        let earlier = &self.0[..self.0.partition_point(|&start| start < time)];
        time - earlier.last().unwrap_or(&0.0)
    }
}

/// Samples joined by straight lines.
#[derive(Clone, Copy)]
struct Wave<'a> {
    times: &'a [f64],
    volts: &'a [f64],
}

impl Wave<'_> {
    fn at(self, time: f64) -> f64 {
        let after = self.times.partition_point(|&sample| sample < time);
        let [before, after] = [after.saturating_sub(1), after.min(self.times.len() - 1)];
        if before == after {
            return self.volts[after];
        }
        let share = (time - self.times[before]) / (self.times[after] - self.times[before]);
        self.volts[before] + share * (self.volts[after] - self.volts[before])
    }

    /// The most by which a sample of either wave misses the other, which may shift by `leeway`.
    /// Only times that both cover count: with `uic`, ngspice has no sample at zero.
    fn distance(self, other: Self, leeway: impl Fn(f64) -> f64) -> f64 {
        let mut worst = 0.0;
        for (samples, line) in [(self, other), (other, self)] {
            for (&time, &volts) in samples.times.iter().zip(samples.volts) {
                if time < line.times[0] || (volts - line.at(time)).abs() <= worst {
                    continue;
                }
                let ends = [time - leeway(time), time + leeway(time)];
                // The end of the run may cut off the sample's counterpart on a late edge.
                if line.times.last().is_some_and(|&stop| ends[1] > stop) {
                    continue;
                }
                let [first, last] = ends.map(|end| line.times.partition_point(|&t| t < end));
                let (low, high) = range(&line.volts[first..last]);
                let [early, late] = ends.map(|end| line.at(end));
                let (low, high) = (low.min(early).min(late), high.max(early).max(late));
                worst = largest([worst, low - volts, volts - high].into_iter());
            }
        }
        worst
    }

    /// The largest error in the time at which an edge of `wanted` passes half its swing. An edge
    /// runs from one outer quarter of the swing to the other; lesser glitches are judged by level.
    fn lateness(self, wanted: Self, stimuli: &Stimuli) -> f64 {
        let (low, high) = range(wanted.volts);
        let (middle, quarter) = (0.5 * (low + high), 0.25 * (high - low));
        let own = self.crossings(middle);
        let mut crossings = wanted.crossings(middle).into_iter().peekable();
        let (mut worst, mut settled) = (0.0, None);
        for (&time, &volts) in wanted.times.iter().zip(wanted.volts) {
            if (volts - middle).abs() < quarter {
                continue;
            }
            let is_high = volts > middle;
            let passed = std::iter::from_fn(|| crossings.next_if(|&(at, _)| at <= time)).last();
            if let (Some((left, was_high)), Some((at, _))) = (settled, passed)
                && was_high != is_high
            {
                let alike = own.iter().filter(|&&(_, rises)| rises == is_high);
                let misses = alike.map(|(own, _)| (own - at).abs());
                let delay = stimuli.delay(left) + (at - left);
                worst = f64::max(worst, misses.fold(f64::INFINITY, f64::min) / delay);
            }
            settled = Some((time, is_high));
        }
        worst
    }

    /// Each time at which it passes a level, and whether it rises there.
    fn crossings(self, level: f64) -> Vec<(f64, bool)> {
        let segments = self.times.windows(2).zip(self.volts.windows(2));
        segments
            .filter(|(_, v)| (v[0] > level) != (v[1] > level))
            .map(|(t, v)| {
                (
                    t[0] + (t[1] - t[0]) * (level - v[0]) / (v[1] - v[0]),
                    v[1] > level,
                )
            })
            .collect()
    }
}
