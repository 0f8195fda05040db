//! Results to what others read: terminal tables, JSON, plots and raw files.

pub mod bench;
mod grid;
pub mod plot;
mod units;

pub use units::{engineering, engineering_digits};
