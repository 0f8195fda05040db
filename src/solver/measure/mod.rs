//! Numbers read off sampled signals: crossings, values, slopes and statistics over a window.

mod curve;
mod signal;

pub use curve::{Curve, Direction};
pub use signal::{Count, Edge, Miss, Position, Signal, Statistic, Window};
