//! The Rust API: [`crate::findings`] in types that show nothing of the layers below, so that those may change.

mod bench;
mod deck;
mod defect;
mod error;
mod results;
mod step;

pub use bench::{Bench, Case, Class, Detectability, Outcome, Stimulus, Test};
pub use deck::{Deck, Options};
pub use defect::Defect;
pub use error::{Error, Warning};
pub use results::{Results, Written};
pub use step::{Step, Trial, Waveform};
