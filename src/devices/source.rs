//! What an independent source gives, at DC, at small signal and against time.

use std::sync::Arc;

use num_complex::Complex64;

use super::waveforms::Polyline;

#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The value at an operating point. Without one, the waveform's value at time zero serves.
    pub dc: Option<f64>,
    pub ac: Complex64,
    pub waveform: Option<Arc<dyn Waveform>>,
}

/// The print step and stop time of a transient, from which waveforms take their defaults.
#[derive(Clone, Copy, Debug)]
pub struct TimeScale {
    pub step: f64,
    pub stop: f64,
}

/// A waveform from some time up to its next corner.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The value just after that time.
    pub value: f64,
    /// Set if the piece is straight.
    pub slope: Option<f64>,
    /// The next corner, always later than that time; infinite if there is none.
    pub end: f64,
}

pub trait Waveform: std::fmt::Debug + Send + Sync {
    /// The piece that starts at `time` or runs through it. Given a piece's `end`, it gives the next.
    fn piece(&self, time: f64, scale: TimeScale) -> Piece;

    /// Whether any piece is not straight.
    fn is_curved(&self) -> bool {
        false
    }

    /// How often it repeats a corner or turns back before the stop time. Each takes a time point.
    fn turns(&self, _: TimeScale) -> f64 {
        0.0
    }

    /// As SPICE writes it, such as `pwl(0 0 1e-9 3.3)`.
    fn to_spice(&self) -> String;
}

impl Source {
    pub fn constant(value: f64) -> Self {
        Self {
            dc: Some(value),
            ..Self::default()
        }
    }

    /// Straight lines through `(time, value)` points, whose times must not fall.
    pub fn from_points(points: Vec<(f64, f64)>) -> Self {
        Self {
            waveform: Some(Arc::new(Polyline::once(points))),
            ..Self::default()
        }
    }

    pub fn is_curved(&self) -> bool {
        self.waveform
            .as_ref()
            .is_some_and(|shape| shape.is_curved())
    }

    /// The value at an operating point.
    pub fn dc_value(&self) -> f64 {
        self.dc.unwrap_or_else(|| {
            self.piece(
                0.0,
                TimeScale {
                    step: 1.0,
                    stop: 1.0,
                },
            )
            .value
        })
    }

    pub fn piece(&self, time: f64, scale: TimeScale) -> Piece {
        match &self.waveform {
            Some(waveform) => waveform.piece(time, scale),
            None => Piece {
                value: self.dc.unwrap_or(0.0),
                slope: Some(0.0),
                end: f64::INFINITY,
            },
        }
    }
}
