//! The files that speak of a netlist's nets: patterns, failure logs and lists of bridges.

use std::sync::LazyLock;

use super::netlists::netlist;
use super::scratch::Scratch;
use crate::diagnostic::Warnings;
use crate::logic::faults::read_pairs;
use crate::logic::netlist::{Catalogue, Netlist};
use crate::logic::patterns::{PatternFile, read_failures, text};

/// It has a bus, an escaped name, a second name for a net, and a flip-flop that captures an output.
const CIRCUIT: &[u8] = br"
module top(input clk, input [1:0] a, input \b#1 , output y, output [1:0] z);
  reg q;
  wire sum = z[0];
  nand (y, a[0], q);
  assign z = a ^ {q, \b#1 };
  always @(posedge clk) q <= y;
endmodule";
const PATTERNS_APPLIED: usize = 9;

static NETLIST: LazyLock<Netlist> = LazyLock::new(|| {
    netlist(&Scratch::of("top.v", CIRCUIT), &Catalogue::default()).expect("our own netlist")
});

/// A pattern file, a failure log or a list of bridges. Patterns must read the same once they are written again.
pub fn patterns(input: &[u8]) -> bool {
    let scratch = Scratch::of("top.pat", input);
    let read = |scratch: &Scratch| {
        PatternFile::read(&scratch.first, &NETLIST, &Warnings::default()).map(|file| file.patterns)
    };
    let patterns = read(&scratch).inspect(|patterns| {
        let written = text(&NETLIST, patterns, "");
        let again = read(&Scratch::of("top.pat", written.as_bytes()));
        assert_eq!(again.ok().as_ref(), Some(patterns));
    });
    let failures = read_failures(&scratch.first, &NETLIST, PATTERNS_APPLIED).inspect(|failures| {
        for failure in failures {
            assert!(failure.pattern < PATTERNS_APPLIED);
            assert!(failure.output < NETLIST.observed().count());
        }
    });
    patterns.is_ok() | failures.is_ok() | read_pairs(&scratch.first, &NETLIST).is_ok()
}
