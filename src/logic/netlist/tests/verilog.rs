//! Structural Verilog, by the function that it gives.

use super::*;

#[test]
fn an_array_of_modules_adds() {
    let (netlist, warnings) = read("a.v", &sample("language.v"));
    assert_eq!(warnings, [""; 0]);
    for (a, b, carry) in (0..512).map(|vector| (vector >> 5, vector >> 1 & 15, vector & 1)) {
        let outputs = response(&netlist, |port| {
            let bit = |bus: &str| {
                port.name
                    .strip_prefix(bus)?
                    .strip_suffix(']')?
                    .parse::<u32>()
                    .ok()
            };
            match (bit("a["), bit("b[")) {
                (Some(bit), _) => a >> bit & 1 == 1,
                (_, Some(bit)) => b >> (3 - bit) & 1 == 1,
                _ => port.name == "c#in" && carry == 1,
            }
        });
        let sum: u32 = (0..5)
            .map(|bit| u32::from(outputs[&format!("sum[{bit}]")]) << bit)
            .sum();
        assert_eq!(sum, a + b + carry);
    }
    assert!(
        netlist
            .gates
            .iter()
            .any(|gate| gate.name == "add[2].first.carry")
    );
}

#[test]
fn clocks_resets_supplies_and_physical_cells_are_set_aside() {
    let (netlist, warnings) = read("a.v", &sample("mapped.v"));
    assert_eq!(
        warnings,
        ["no library has these cells, which are taken to have no logic: TAP"]
    );
    assert_eq!(names(&netlist.inputs), ["se", "si", "a[2]", "a[1]", "a[0]"]);
    assert!(netlist.gates.iter().all(|gate| gate.cell.name != "INV"));
    let ports = &netlist.module.as_ref().unwrap().ports;
    let bits = |name| &ports.iter().find(|port| port.name == name).unwrap().bits[..];
    for (name, level) in [
        ("clk", false),
        ("rst_n", true),
        ("power", true),
        ("ground", false),
    ] {
        assert_eq!(bits(name), [Bit::Held(level)], "{name}");
    }
    assert_eq!(bits("a"), [2, 3, 4].map(Bit::Input));
    assert_eq!(bits("so/0"), [Bit::Output(4)]);
}

#[test]
fn scan_enable_and_inverted_outputs_become_gates_round_a_plain_flip_flop() {
    let (netlist, _) = read("a.v", &sample("mapped.v"));
    let stored = netlist
        .flip_flops
        .iter()
        .map(|one| [&one.name, &one.output.name, &one.data.name]);
    let expected = [
        ["plain", "q0", "u.sum[0]"],
        ["inverted", "inverted.Q", "n1"],
        ["scan$0", "so/0", "scan$0.next"],
        ["enabled", "enabled.IQ", "enabled.next"],
    ];
    assert_eq!(Vec::from_iter(stored), expected);
    assert_eq!(table(&netlist, &["q0"], "y[0]"), "10");
    assert_eq!(
        table(&netlist, &["se", "si", "so/0"], "scan$0.next"),
        "01010011"
    );
    assert_eq!(
        table(&netlist, &["a[1]", "so/0", "enabled.IQ"], "enabled.next"),
        "01010011"
    );
    let access = &netlist.module.unwrap().flip_flops[2];
    let forced: Vec<_> = access
        .forced
        .iter()
        .map(|one| (one.path.as_str(), one.is_inverted))
        .collect();
    assert_eq!(forced, [("\\scan$0 .Q", false), ("\\scan$0 .QN", true)]);
}

#[test]
fn an_always_block_keeps_what_it_does_not_assign_and_the_last_assignment_wins() {
    let (netlist, _) = read(
        "a.v",
        &module("reg y; always @(posedge clk) begin if (a) y <= v[0]; if (b) y <= 0; end"),
    );
    assert_eq!(
        table(&netlist, &["b", "a", "v[0]", "y"], "y.next"),
        "0101001100000000"
    );
}

#[test]
fn the_iscas_flip_flop_is_read_in_each_of_its_forms() {
    for body in [
        "reg Q; always @ (posedge CK) Q <= D;",
        "trireg M; nmos N7 (M, D, CK);",
        "",
    ] {
        let text = module("dff DFF_0 (clk, y, a);")
            + &format!("module dff (CK,Q,D); input CK,D; output Q; {body} endmodule");
        let (netlist, warnings) = read("a.v", &text);
        let one = &netlist.flip_flops[0];
        assert_eq!(
            [&one.name, &one.output.name, &one.data.name],
            ["DFF_0", "y", "a"]
        );
        assert!(warnings.is_empty() && !names(&netlist.inputs).contains(&"clk"));
    }
}

/// The tables are those of Yosys's manual.
#[test]
fn yosys_cells_need_no_library() {
    let cells = [
        (
            "$_MUX_ u (.S(a), .A(b), .B(v[0]), .Y(y))",
            "y",
            "0000111100110011",
        ),
        ("$_ORNOT_ u (.A(a), .B(b), .Y(y))", "y", "1111000011111111"),
        (
            "$_SDFFE_PN1P_ u (.C(clk), .R(a), .E(b), .D(v[0]), .Q(y))",
            "u.next",
            "1111111101010011",
        ),
        (
            "$_SDFFCE_PP0N_ u (.C(clk), .R(a), .E(b), .D(v[0]), .Q(y))",
            "u.next",
            "0011010100000101",
        ),
        (
            "$_DFFE_PN0P_ u (.C(clk), .R(a), .E(b), .D(v[0]), .Q(y))",
            "u.next",
            "0101001101010011",
        ),
    ];
    for (instance, output, expected) in cells {
        let (netlist, _) = read("a.v", &module(&format!("\\{instance};")));
        assert_eq!(
            table(&netlist, &["a", "b", "v[0]", "y"], output),
            expected,
            "{instance}"
        );
    }
}

#[test]
fn each_assumption_has_a_warning() {
    let assumptions = [
        ("and (y, a, loose);", "`loose` is undriven"),
        ("assign y = 1'hx;", "`y` is undriven"),
        ("AOI21 u (.A1(a), .B(b), .Y(y));", "`u.A2` is undriven"),
        (
            "LATCH u (.G(clk), .D(a), .Q(y));",
            "latches are taken as scanned flip-flops: `u`",
        ),
        (
            "ICG g (.CK(clk), .E(b), .GCK(c)); DFFB u (.CK(c), .D(a), .Q(y));",
            "the clock of `u` is gated",
        ),
        (
            "reg y; always @(posedge clk, posedge a) if (a) y <= 0; else y <= a ^ b;",
            "the set or clear of `y`",
        ),
    ];
    for (body, phrase) in assumptions {
        let (_, warnings) = read("a.v", &module(body));
        assert!(
            warnings.len() == 1 && warnings[0].contains(phrase),
            "{warnings:?}"
        );
    }
}

#[test]
fn the_top_is_the_module_that_nothing_uses_or_the_one_named() {
    let bench = "module bench; initial begin $finish; end m dut (); endmodule\n";
    let text = format!(
        "`include \"models.v\"\n{bench}{}",
        module("HA u (a, b, y, );")
    );
    let (netlist, warnings) = read_files(
        &[
            ("a.v", &text),
            ("models.v", &sample("cells.v").replace("module TAP", "// ")),
        ],
        None,
    )
    .unwrap();
    assert_eq!(table(&netlist, &["a", "b"], "y"), "0110");
    assert_eq!(
        warnings,
        ["the library's cells stand in for these modules: HA"]
    );
    let (netlist, _) = read_files(&[("a.v", &sample("language.v"))], Some("full_adder")).unwrap();
    assert_eq!(table(&netlist, &["a", "b", "ci"], "co"), "00010111");
}

#[test]
fn a_module_with_other_pins_is_not_the_library_cell_of_its_name() {
    let text = module("inv u (a, y);") + "module inv (input i, output o); buf (o, i); endmodule";
    assert_eq!(table(&read("a.v", &text).0, &["a"], "y"), "01");
}

#[test]
fn an_escaped_name_is_not_the_bit_that_it_spells() {
    let (netlist, _) = read(
        "a.v",
        &module("not (\\v[0] , v[0]); and (\\y , \\v[0] , \\a );"),
    );
    assert_eq!(table(&netlist, &["a", "v[0]"], "y"), "0010");
}

#[test]
fn long_chains_of_assignments_and_operators_need_no_stack() {
    let chain: String = (0..20_000)
        .map(|net| format!("assign n{net} = n{};\n", net + 1))
        .collect();
    crate::limits::Limit::GateInputs.choose(20_001);
    let parity = vec!["a"; 20_001].join(" ^ ");
    let (netlist, _) = read(
        "a.v",
        &module(&format!("assign y = n0; {chain} assign n20000 = {parity};")),
    );
    assert_eq!(table(&netlist, &["a"], "y"), "01");
}

#[test]
fn an_attribute_ends_outside_its_quotes() {
    let (netlist, _) = read("a.v", &module(r#"(* src = "a \" *) b" *) not (y, a);"#));
    assert_eq!(table(&netlist, &["a"], "y"), "10");
}
