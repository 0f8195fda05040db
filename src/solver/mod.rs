//! A circuit to operating points, waveforms and measures.

mod measure;
mod trace;

pub use measure::{Count, Crossing, Direction, Edge, Miss, Position, Signal, Statistic, Window};
pub use trace::Trace;
