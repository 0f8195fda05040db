//! Results to what others read: terminal tables, JSON, plots and raw files.

mod units;

pub use units::{engineering, engineering_digits};
