//! A circuit to operating points, waveforms and measures.

mod trace;

pub use trace::Trace;
