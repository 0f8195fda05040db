//! `pinhole quality`, and `grade` with weights, a yield or a transistor netlist.

mod curves;
mod reject;
mod reliability;
mod sequence;
mod sequence_analog;
mod sequence_random;
mod simulated;
mod weights;

use serde_json::Value;

use crate::support::{ask, examples, run};

/// Puts the flip-flop under the conventions of its reference counts.
const PUBLISHED: &str = "--exclude mck*,ckn,ckp --one-way --whole-gates";

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    let is_near = found
        .as_f64()
        .is_some_and(|found| (found - expected).abs() <= tolerance);
    assert!(is_near, "{found} is not {expected} ± {tolerance}");
}
