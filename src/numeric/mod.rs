//! Numbers and algorithms that know nothing of circuits.

mod dual;
mod elementary;
mod lanes;
mod real;

pub use dual::Dual;
pub use lanes::{Lanes, Vector};
pub use real::{Mask, Real};
