//! What is refused in a netlist, and where.

use super::*;

#[test]
fn mistakes_in_a_module_are_refused_at_their_line() {
    let mistakes = [
        ("nand (y, a, z); not (z, y);", "combinational loop"),
        ("assign y = z, z = y;", "combinational loop"),
        ("not (y, a); assign y = b;", "`y` has two drivers"),
        ("not (a, b);", "`a` has two drivers"),
        ("AOI22 u (.A(a), .Y(y));", "unknown cell `AOI22`"),
        ("INV u (.I(a), .Y(y));", "`INV` has no pin `I`"),
        ("INV u (.A(a), .A(b), .Y(y));", "connected twice"),
        ("INV u (y, a);", "must be connected by name"),
        ("INV u (.A(v), .Y(y));", "has a width of 1, but is given 4"),
        ("INV u (.A(a), .Y(1'b0));", "only a net can be driven"),
        ("TBUF u (.A(a), .E(b), .Z(y));", "tri-state"),
        ("bufif1 (y, a, b);", "tri-state"),
        ("assign y = a ? b : 1'bz;", "tri-state"),
        ("RAM u (.Q(y));", "`bus` group"),
        ("ICG u (.CK(clk), .E(a), .GCK(y));", "is used as data"),
        ("reg y; always @* if (a) y = b;", "a latch"),
        (
            "reg y, t; always @(posedge clk) begin t = a; y = t; end",
            "after an assignment with `=`",
        ),
        (
            "reg y; always @(posedge clk, posedge a) y <= b;",
            "cannot tell",
        ),
        ("assign y = a + b;", "the operator `+`"),
        ("assign y = v[4];", "has no bit 4"),
        ("assign y = &v[0:3];", "the other way round"),
        ("assign y = a[0];", "not declared as a bus"),
        ("assign y = 2'b12;", "cannot read the number"),
        ("wire signed [1:0] s = v; wire [3:0] w = s;", "signed"),
        ("wire [4:0] v;", "another range"),
        ("input extra;", "not in the module's header"),
        ("assign y = `MISSING;", "is not defined"),
        ("not (y);", "takes its output and then its inputs"),
        ("m again (clk, a, b, v, y);", "`m` contains itself"),
        ("/* open", "never closed"),
        ("`ifdef A", "has no `endif"),
        ("`include \"missing.v\"", "cannot read"),
    ];
    for (body, phrase) in mistakes {
        assert_refused("a.v", &module(body), 2, phrase);
    }
}

#[test]
fn mistakes_among_modules_are_refused() {
    let top = module("part u (a, y);");
    let parts = [
        (
            "module part (input i, output o); endmodule",
            2,
            "is an empty module",
        ),
        (
            "module part (input i, j, output o); and (o, i, j); endmodule",
            2,
            "has 3 ports (i, j, o), but is given 2",
        ),
        (
            "module part (input i, output o); not (o, i);",
            4,
            "has no `endmodule`",
        ),
        (
            "module m (input i, output o); not (o, i); endmodule",
            4,
            "defined twice",
        ),
        (
            "module other (input i, output o); not (o, i); endmodule",
            4,
            "several modules could be the top: m, other",
        ),
        (
            "primitive part (o, i); table 0 : 1; endtable endprimitive",
            4,
            "user-defined primitive",
        ),
    ];
    for (part, line, phrase) in parts {
        assert_refused("a.v", &format!("{top}{part}"), line, phrase);
    }
}

/// Modules on one line, each of which holds the next so many times.
fn tower(levels: usize, copies: usize) -> String {
    let level = |level: usize| {
        let instances: String = (0..copies)
            .map(|copy| format!("m{} u{copy} (a);", level + 1))
            .collect();
        format!("module m{level} (input a); {instances} endmodule ")
    };
    (0..levels).map(level).collect::<String>() + &format!("module m{levels} (input a); endmodule")
}

#[test]
fn what_would_exhaust_the_stack_or_the_memory_is_refused() {
    assert_refused("a.v", &tower(60, 2), 1, "too many gates");
    assert_refused("a.v", &tower(5000, 1), 1, "too many nested");
    assert_refused("a.v", "`include \"a.v\"", 1, "too many nested");
    let doubling: String = (0..40)
        .map(|level| format!("`define M{level} `M{0} `M{0}\n", level + 1))
        .collect();
    assert!(
        read_files(&[("a.v", &format!("{doubling}`define M40\n`M0"))], None)
            .is_err_and(|error| error.to_string().contains("characters from macros"))
    );
    let many = |text: &str| text.repeat(20_000);
    let bodies = [
        ("wire [2000000000:0] w;".to_owned(), "bits wide"),
        (
            "assign y = &{2000000000{{2000000000{v}}}};".to_owned(),
            "bits wide",
        ),
        (
            "assign y = 99999999999'b0;".to_owned(),
            "cannot read the number",
        ),
        (format!("assign y = {}a;", many("(")), "too many nested"),
        (format!("assign y = {}a;", many("{")), "too many nested"),
        (format!("assign y = {}a;", many("~")), "too many nested"),
        (
            format!("assign y = {}a;", many("a ? b : ")),
            "too many nested",
        ),
        (format!("assign y = v[{}0];", many("(")), "too many nested"),
        (
            format!("always @(posedge clk) {}", many("if (a) begin ")),
            "too many nested",
        ),
        (
            format!(
                "always @(posedge clk) begin {} end",
                many("if (a) if (b) y <= v[0];")
            ),
            "too many conditions",
        ),
        (
            format!("assign y = {}a{};", "(".repeat(50), " ? a : b)".repeat(50)),
            "too many terms",
        ),
    ];
    for (body, phrase) in bodies {
        assert_refused("a.v", &module(&body), 2, phrase);
    }
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_sound_netlist() {
    let mut random = fastrand::Rng::with_seed(1);
    let samples = [
        ("a.v", sample("language.v")),
        ("a.v", sample("mapped.v")),
        ("a.bench", bench::COUNTER.to_owned()),
    ];
    let mut readable = 0;
    for (name, text) in samples.iter().cycle().take(600) {
        if let Ok((netlist, _)) = read_files(&[(name, &damaged(text, &mut random))], None) {
            simulate(&netlist, |_| true);
            readable += 1;
        }
    }
    assert!((1..600).contains(&readable));
}
