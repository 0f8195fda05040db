//! A circuit simulator for broken transistors.
//!
//! The interface is the `pinhole` command: its decks, flags, tables and JSON. There is no Rust API yet.

#![forbid(unsafe_code)]

mod circuit;
mod cli;
mod defects;
mod devices;
mod diagnostic;
mod library;
mod limits;
mod logic;
mod numeric;
mod quality;
mod report;
mod solver;
mod spice;
mod store;
mod study;
mod switch;

#[doc(hidden)]
pub use cli::main;
