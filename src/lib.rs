//! A circuit simulator for broken transistors.
//!
//! Most people want the `pinhole` command, which the README describes. This library does what `pinhole run`
//! does, and gives the results as values: read a [`Deck`], run it, and look into its [`Results`]. Values are in SI
//! units, and names may be in any letter case. Nothing is printed.
//!
//! # Ordinary SPICE
//!
//! A capacitor that charges through a resistor rises from 10% to 90% in RC·ln 9:
//!
//! ```
//! let deck = pinhole::Deck::parse(
//!     "A charging capacitor
//!      V1 in 0 pulse(0 1 0 1p)
//!      R1 in out 1k
//!      C1 out 0 1n
//!      .tran 10n 5u
//!      .measure tran rise trig v(out) val=0.1 rise=1 targ v(out) val=0.9 rise=1",
//! )?;
//! let results = deck.run()?;
//! let rc = 1e3 * 1e-9;
//! assert!((results.measure("rise")? / (rc * 9_f64.ln()) - 1.0).abs() < 1e-3);
//!
//! let out = results.waveform("tran", "v(out)")?;
//! for (time, volts) in out.axis.iter().zip(&out.values) {
//!     assert!((volts - (1.0 - (-time / rc).exp())).abs() < 1e-3);
//! }
//! # Ok::<(), pinhole::Error>(())
//! ```
//!
//! # Defects in a cell
//!
//! If a PMOS of a NAND2 never conducts, only one transition shows it: the one in which it alone should pull the
//! output up. `pinhole init` writes the two files that this deck includes.
//!
//! ```
//! use pinhole::{Class, Deck, Outcome};
//!
//! let deck = Deck::parse(
//!     "A NAND2 with an open transistor
//!      .include models/generic350.lib
//!      .include models/cells350.sp
//!      .bench nand2 vdd=3.3
//!      .defect stuck-open mpa",
//! )?;
//! let results = deck.run()?;
//! assert_eq!(results.unsolved(), 0);
//!
//! let bench = results.benches().next().unwrap();
//! assert!(bench.defects().all(|found| found.class == Class::TwoVector));
//! let stuck: Vec<_> = bench
//!     .cases()
//!     .filter(|case| case.outcome == Outcome::StuckLow)
//!     .map(|case| case.stimulus.to_string())
//!     .collect();
//! assert_eq!(stuck, ["11→01"]);
//! # Ok::<(), pinhole::Error>(())
//! ```
//!
//! Libraries, patterns and the other commands have no Rust API: call `pinhole` with `--json`.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// A build for fuzzing exports the readers alone, so that nothing else has to be compiled.
#![cfg_attr(fuzzing, allow(dead_code, unused_imports))]

mod api;
mod circuit;
#[cfg(not(fuzzing))]
mod cli;
mod defects;
mod devices;
mod diagnostic;
mod findings;
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod internals;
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
mod threads;

#[cfg(not(fuzzing))]
pub use api::{
    Bench, Case, Class, Deck, Defect, Detectability, Error, Options, Outcome, Results, Step,
    Stimulus, Test, Trial, Warning, Waveform, Written,
};

#[cfg(not(fuzzing))]
#[doc(hidden)]
pub use cli::main;

/// So that the example on this page of the manual runs with the others.
#[cfg(doctest)]
#[doc = include_str!("../docs/install.md")]
struct InstallPage;
