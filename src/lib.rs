//! A circuit simulator for broken transistors.

#![forbid(unsafe_code)]
#![allow(dead_code, unused_imports)]

mod circuit;
mod cli;
mod defects;
mod devices;
mod diagnostic;
mod numeric;
mod report;
mod solver;
mod spice;
mod store;
mod study;
mod switch;

#[doc(hidden)]
pub use cli::main;
