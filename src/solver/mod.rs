//! A circuit to operating points, waveforms and measures.

mod balance;
mod batch;
mod channels;
mod compiled;
mod courses;
mod dc;
mod equations;
mod failure;
mod general;
mod homotopy;
mod junction_state;
mod latent;
mod lowering;
mod measure;
mod newton;
mod options;
mod small_signal;
mod spool;
mod steady;
mod system;
mod tables;
mod topology;
mod trace;
mod transient;

pub use batch::{Batch, Case, Solution};
pub use compiled::Compiled;
pub use failure::Failure;
pub use measure::{Count, Direction, Edge, Miss, Position, Signal, Statistic, Window};
pub use options::{Method, Options, Transient};
pub use spool::{Rows, Spool};
pub use topology::check;
pub use trace::Trace;
pub use transient::{ARRIVED, Course, Goal, Landmarks};

#[cfg(test)]
mod tests;
