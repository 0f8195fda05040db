//! Follow the sources' waveforms in every lane. A straight piece is kept as a line, so that the
//! waveform itself is consulted only at its corners.

use crate::devices::{Piece, Source, TimeScale};
use crate::numeric::Lanes;
use crate::solver::equations::Equations;
use crate::solver::system::System;

pub struct Stimulus<T> {
    scale: TimeScale,
    lines: Vec<Line<T>>,
}

#[derive(Clone, Copy)]
struct Line<T> {
    start: T,
    end: T,
    value: T,
    slope: T,
    /// A bit for each lane in which the piece is no line after all.
    curved: u64,
}

impl<T: Lanes> Stimulus<T> {
    pub fn new(system: &System, scale: TimeScale, zero: T) -> Self {
        let line = Line {
            start: zero,
            end: zero,
            value: zero,
            slope: zero,
            curved: 0,
        };
        Self {
            scale,
            lines: vec![line; system.sources.len()],
        }
    }

    pub fn start(&mut self, lane: usize, sources: &[Vec<&Source>]) {
        for (line, sources) in self.lines.iter_mut().zip(sources) {
            line.set(lane, 0.0, sources[lane].piece(0.0, self.scale));
        }
    }

    /// Passes every corner up to `time`, and returns the next.
    pub fn move_to(&mut self, lane: usize, time: f64, sources: &[Vec<&Source>]) -> f64 {
        let mut next = f64::INFINITY;
        for (line, sources) in self.lines.iter_mut().zip(sources) {
            if line.end.get(lane) <= time {
                line.set(lane, time, sources[lane].piece(time, self.scale));
            }
            next = next.min(line.end.get(lane));
        }
        next
    }

    #[inline(always)]
    pub fn apply(&self, time: T, equations: &mut Equations<T>) {
        for ((line, value), sources) in self
            .lines
            .iter()
            .zip(&mut equations.source_values)
            .zip(&equations.sources)
        {
            *value = line.value + line.slope * (time - line.start);
            if line.curved != 0 {
                for lane in (0..T::COUNT).filter(|lane| line.curved >> lane & 1 == 1) {
                    value.set(lane, sources[lane].piece(time.get(lane), self.scale).value);
                }
            }
        }
    }
}

impl<T: Lanes> Line<T> {
    fn set(&mut self, lane: usize, time: f64, piece: Piece) {
        self.start.set(lane, time);
        self.end.set(lane, piece.end);
        self.value.set(lane, piece.value);
        self.slope.set(lane, piece.slope.unwrap_or(0.0));
        self.curved = self.curved & !(1 << lane) | u64::from(piece.slope.is_none()) << lane;
    }
}
