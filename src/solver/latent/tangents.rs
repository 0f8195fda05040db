//! Parts of `N` voltages as their tangents, and how far each tangent holds.

use std::ops::Range;

use crate::solver::system::{Block, Path};

/// A current and a charge, or their slopes.
pub type Both = [f64; 2];

/// No smooth law bends more sharply than exp(V / this). Its tangent at a distance δ is then off by as
/// much as δ² / 2·this volts would change it.
pub const SHARPEST_BEND: f64 = 0.025;
/// In volts: a move that only rounding could show.
const LEAST_REACH: f64 = 1e-7;
/// What is kept of a part's travel at each renewal, so that a small signal is followed closely
/// again once a large one is over.
const TRAVEL_KEPT: f64 = 0.5;
const MOST_TRAVEL: f64 = 3.0;

/// What the parts add to.
pub struct Totals {
    pub rows: Vec<Both>,
    /// By matrix slot, and by capacitor. These two are kept from one evaluation to the next.
    pub matrix: Vec<Both>,
    pub farads: Vec<f64>,
    pub is_limited: bool,
}

/// What a part carries along one path.
#[derive(Clone, Copy)]
pub struct Tangent<const N: usize> {
    pub value: Both,
    pub slopes: [Both; N],
}

impl<const N: usize> Tangent<N> {
    pub const ZERO: Self = Self {
        value: [0.0; 2],
        slopes: [[0.0; 2]; N],
    };

    /// Adds a value and its slopes to the current (0) or the charge (1).
    #[inline(always)]
    pub fn add(&mut self, side: usize, value: f64, slopes: &[f64]) {
        self.value[side] += value;
        for (own, slope) in self.slopes.iter_mut().zip(slopes) {
            own[side] += slope;
        }
    }
}

pub struct Tangents<const N: usize> {
    parts: Vec<Part<N>>,
    /// Each part's paths, and apart from them their matrix entries, which a part at rest does not need.
    arms: Vec<(Path, Tangent<N>)>,
    blocks: Vec<[Block; N]>,
}

struct Part<const N: usize> {
    inputs: [Path; N],
    /// Where it was last evaluated, and how far from there its tangents hold.
    at: [f64; N],
    reach: f64,
    /// How far its inputs have lately moved in all, and the reach squared for each volt of that.
    travel: f64,
    leeway: f64,
    arms: Range<usize>,
}

impl<const N: usize> Tangents<N> {
    pub fn new() -> Self {
        Self {
            parts: Vec::new(),
            arms: Vec::new(),
            blocks: Vec::new(),
        }
    }

    /// Adds a part that may be off by `share` of its travel, and bends as exp(V / `bend`) at most.
    pub fn push(
        &mut self,
        inputs: [Path; N],
        arms: impl IntoIterator<Item = (Path, [Block; N])>,
        share: f64,
        bend: f64,
    ) {
        let first = self.arms.len();
        for (path, blocks) in arms {
            self.arms.push((path, Tangent::ZERO));
            self.blocks.push(blocks);
        }
        self.parts.push(Part {
            inputs,
            at: [f64::INFINITY; N],
            reach: 0.0,
            travel: 0.0,
            leeway: 2.0 * bend * share,
            arms: first..self.arms.len(),
        });
    }

    /// For when the matrices no longer hold any of the slopes.
    pub fn forget(&mut self) {
        for part in &mut self.parts {
            part.reach = 0.0;
            part.travel *= TRAVEL_KEPT;
        }
        for (_, tangent) in &mut self.arms {
            *tangent = Tangent::ZERO;
        }
    }

    /// Adds the flows of the parts at rest, and lists the others.
    pub fn add_resting(&self, values: &[f64], rows: &mut [Both], moving: &mut Vec<usize>) {
        moving.clear();
        for (index, part) in self.parts.iter().enumerate() {
            let offsets = part.offsets(values);
            if (offsets.iter()).fold(true, |rests, offset| rests & (offset.abs() < part.reach)) {
                for arm in &self.arms[part.arms.clone()] {
                    carry(arm, offsets, rows);
                }
            } else {
                moving.push(index);
            }
        }
    }

    #[inline(always)]
    pub fn inputs(&self, part: usize, values: &[f64]) -> [f64; N] {
        self.parts[part].inputs.map(|path| path.across(values))
    }

    /// Gives a moving part the tangents found `at` these inputs, one for each path, and adds its flows.
    #[inline(always)]
    pub fn replace(
        &mut self,
        part: usize,
        at: [f64; N],
        tangents: &[Tangent<N>],
        values: &[f64],
        totals: &mut Totals,
    ) {
        let part = &mut self.parts[part];
        let moves = at.iter().zip(part.at).map(|(new, old)| (new - old).abs());
        let moved = moves.fold(0.0, |most, moved| if moved > most { moved } else { most });
        if moved.is_finite() {
            part.travel = (part.travel + moved).min(MOST_TRAVEL);
        }
        part.reach = (part.travel * part.leeway).sqrt() + LEAST_REACH;
        part.at = at;

        let offsets = part.offsets(values);
        let arms = self.arms[part.arms.clone()].iter_mut();
        for ((arm, blocks), tangent) in arms.zip(&self.blocks[part.arms.clone()]).zip(tangents) {
            for ((block, new), old) in blocks.iter().zip(tangent.slopes).zip(arm.1.slopes) {
                stamp(block, &mut totals.matrix, plus(new, old, -1.0));
            }
            arm.1 = *tangent;
            carry(arm, offsets, &mut totals.rows);
        }
    }
}

impl<const N: usize> Part<N> {
    #[inline(always)]
    fn offsets(&self, values: &[f64]) -> [f64; N] {
        let mut offsets = self.at;
        for (offset, path) in offsets.iter_mut().zip(&self.inputs) {
            *offset = path.across(values) - *offset;
        }
        offsets
    }
}

#[inline(always)]
fn plus(one: Both, other: Both, times: f64) -> Both {
    [one[0] + other[0] * times, one[1] + other[1] * times]
}

#[inline(always)]
fn carry<const N: usize>(
    (path, tangent): &(Path, Tangent<N>),
    offsets: [f64; N],
    rows: &mut [Both],
) {
    let mut flow = tangent.value;
    for (slope, offset) in tangent.slopes.into_iter().zip(offsets) {
        flow = plus(flow, slope, offset);
    }
    for (end, sign) in [(path.plus, 1.0), (path.minus, -1.0)] {
        if let Some(row) = rows.get_mut(end.index()) {
            *row = plus(*row, flow, sign);
        }
    }
}

#[inline(always)]
pub fn stamp(block: &Block, matrix: &mut [Both], slope: Both) {
    for (slots, sign) in [(block.added, 1.0), (block.subtracted, -1.0)] {
        for slot in slots {
            if let Some(entry) = matrix.get_mut(slot.index()) {
                *entry = plus(*entry, slope, sign);
            }
        }
    }
}
