//! Numbers and algorithms that know nothing of circuits.

mod cover;
mod dual;
mod elementary;
mod lanes;
mod real;

pub use cover::{Cover, minimum_cover};
pub use dual::Dual;
pub use lanes::{Lanes, Vector};
pub use real::{Mask, Real};
