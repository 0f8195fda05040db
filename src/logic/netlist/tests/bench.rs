//! ISCAS `.bench` files.

use super::*;

pub const COUNTER: &str =
    "# a comment\nINPUT(en)\nOUTPUT(q)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(q, 2)\n2 = BUFF(en)\n";

#[test]
fn a_flip_flop_is_named_by_its_output_and_its_data() {
    let (netlist, warnings) = read("count.1.bench", COUNTER);
    assert_eq!((netlist.name.as_str(), warnings.len()), ("count.1", 0));
    assert_eq!(names(netlist.controlled()), ["en", "q"]);
    assert_eq!(names(netlist.observed()), ["q", "d"]);
    assert_eq!(table(&netlist, &["en", "q"], "d"), "0110");
}

#[test]
fn each_gate_has_its_truth_table() {
    let gates = [
        ("AND(a, b, c)", "00000001"),
        ("nand(a,b,c)", "11111110"),
        ("OR(a, b, c)", "01111111"),
        ("NOR(a,\n b, c)", "10000000"),
        ("XOR(a, b, c)", "01101001"),
        ("XNOR(a, b, c)", "10010110"),
        ("NOT(a)", "11110000"),
        ("NAND(c, c)", "10101010"),
        ("LUT 0x2 (a, b)", "00001100"),
        ("AND(b, vdd)", "00110011"),
        ("gnd", "00000000"),
    ];
    for (gate, expected) in gates {
        let (netlist, _) = read(
            "no_extension",
            &format!("INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\ny = {gate}"),
        );
        assert_eq!(table(&netlist, &["a", "b", "c"], "y"), expected, "{gate}");
    }
}

#[test]
fn an_undriven_net_is_0_with_a_warning() {
    let (netlist, warnings) = read("a.bench", "INPUT(a)\nOUTPUT(y)\ny = NOR(a, loose)");
    assert_eq!(warnings, ["`loose` is undriven, and is taken as 0"]);
    assert_eq!(table(&netlist, &["a"], "y"), "10");
}

#[test]
fn mistakes_are_refused_at_their_line() {
    let mistakes = [
        (
            "y = AND(a, z)\nz = NOT(y)",
            3,
            "combinational loop: `y` → `z` → `y`",
        ),
        ("y = NOT(a)\ny = BUFF(a)", 4, "`y` has two drivers"),
        ("a = NOT(y)", 3, "`a` has two drivers"),
        ("y = NAN(a, a)", 3, "unknown gate `NAN`"),
        ("y = NOT(a, a)", 3, "takes one input"),
        ("y = AND(a, a\nz = NOT(a)", 3, "expected `,` or `)`"),
        ("y = LUT 0x1ff (a, a)", 3, "too long"),
    ];
    for (text, line, phrase) in mistakes {
        assert_refused(
            "a.bench",
            &format!("INPUT(a)\nOUTPUT(y)\n{text}"),
            line,
            phrase,
        );
    }
}

#[test]
fn a_long_chain_in_reverse_order_needs_no_stack() {
    let chain: String = (0..50_001)
        .map(|net| format!("{net} = NOT({})\n", net + 1))
        .collect();
    let (netlist, _) = read("a.bench", &format!("INPUT(50001)\nOUTPUT(0)\n{chain}"));
    assert_eq!(table(&netlist, &["50001"], "0"), "10");
}
