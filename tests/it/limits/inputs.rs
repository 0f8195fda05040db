//! Small inputs that ask for too much, for the tests and for `benches/limits.rs`.

use std::fs;
use std::path::Path;
use std::process::Command;

const CELLS: &str = concat!(
    include_str!("../../../models/generic350.lib"),
    include_str!("../../../models/cells350.sp")
);
const DEEP: usize = 200_000;

pub struct Excess {
    /// As `--max` names it. Empty for input that no limit would be enough for.
    pub limit: &'static str,
    pub what: &'static str,
    pub arguments: &'static str,
    pub files: Vec<(String, String)>,
    /// A lower limit, where an unoptimised build would take long to count up to the default.
    pub lowered: Option<u32>,
}

impl Excess {
    fn of(limit: &'static str, what: &'static str, arguments: &'static str) -> Self {
        Self {
            limit,
            what,
            arguments,
            files: Vec::new(),
            lowered: None,
        }
    }

    /// The cards follow a source and a resistor at the node `a`.
    fn deck(limit: &'static str, what: &'static str, cards: impl AsRef<str>) -> Self {
        let deck = format!("title\nv1 a 0 1\nr1 a 0 1k\n{}\n", cards.as_ref());
        Self::of(limit, what, "run deck.sp").with("deck.sp", deck)
    }

    fn control(limit: &'static str, what: &'static str, lines: impl AsRef<str>) -> Self {
        Self::deck(limit, what, format!(".control\n{}\n.endc", lines.as_ref()))
    }

    fn bench(limit: &'static str, what: &'static str, cards: String) -> Self {
        Self::of(limit, what, "run deck.sp").with("deck.sp", format!("title\n{CELLS}{cards}\n"))
    }

    /// The `body` of a module with the input `a` and the output `y`.
    fn verilog(limit: &'static str, what: &'static str, before: &str, body: &str) -> Self {
        let text = format!("{before}module top (input a, output y);\n{body}\nendmodule\n");
        Self::of(limit, what, "atpg top.v --model stuck-at -o top.pat").with("top.v", text)
    }

    fn with(mut self, name: &str, text: String) -> Self {
        self.files.push((name.to_owned(), text));
        self
    }

    /// Files `0.inc` and on, of which each holds the next so many times, and the last holds `end`.
    fn with_tower(mut self, levels: usize, times: usize, word: &str, end: &str) -> Self {
        for level in 0..levels {
            let line = format!("{word} \"{}.inc\"\n", level + 1);
            self = self.with(&format!("{level}.inc"), line.repeat(times));
        }
        self.with(&format!("{levels}.inc"), end.to_owned())
    }

    fn lowered(self, most: u32) -> Self {
        Self {
            lowered: Some(most),
            ..self
        }
    }

    pub fn write_to(&self, folder: &Path) {
        for (name, text) in &self.files {
            fs::write(folder.join(name), text).unwrap();
        }
    }
}

/// A shell that runs the program and arguments that are added to it, with 2 GiB of address space.
pub fn capped() -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 2097152; exec \"$@\"", "sh"]);
    shell
}

/// The lines for each level from 1 up, given its number and that of the one below.
pub fn levels(count: usize, lines: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|level| lines(level, level - 1)).collect()
}

fn list(count: usize) -> String {
    let values: Vec<_> = (1..=count).map(|value| value.to_string()).collect();
    values.join(",")
}

/// The subcircuit `wide`.
pub fn nor(inputs: usize) -> String {
    let pins = levels(inputs, |pin, _| format!("a{pin} "));
    let node = |place| match place {
        0 => "vdd".to_owned(),
        _ if place == inputs => "y".to_owned(),
        _ => format!("m{place}"),
    };
    let transistors = levels(inputs, |pin, before| {
        let (drain, source) = (node(pin), node(before));
        format!(
            "mn{pin} y a{pin} vss vss nch w=1u l=1u\nmp{pin} {drain} a{pin} {source} vdd pch w=9u l=1u\n"
        )
    });
    format!(".subckt wide {pins}y vdd vss\n{transistors}.ends\n")
}

pub fn all() -> Vec<Excess> {
    [files, nesting, expansions, sweeps, benches]
        .into_iter()
        .flat_map(|kind| kind())
        .collect()
}

pub fn files() -> Vec<Excess> {
    let endless = |what, arguments| Excess::of("file-bytes", what, arguments).lowered(100_000);
    let includer = |limit, what| Excess::deck(limit, what, ".include 0.inc\n.op");
    let long_card = format!(".param p={}\n", "1".repeat(1 << 20));
    vec![
        endless("a deck that never ends", "run /dev/zero"),
        endless(
            "a netlist that never ends",
            "atpg /dev/zero --model stuck-at -o top.pat",
        ),
        endless("a table that never ends", "quality failure-rate /dev/zero"),
        endless(
            "patterns that never end",
            "grade top.bench /dev/zero --model stuck-at",
        )
        .with("top.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n".to_owned()),
        includer("file-bytes", "a card of 1 MB, included 1,024 times")
            .with_tower(10, 2, ".include", &long_card),
        includer("", "a file that includes itself").with("0.inc", ".include 0.inc".to_owned()),
        includer("include-depth", "70 files, each within the last")
            .with_tower(70, 1, ".include", ""),
        includer("includes", "40 files that each include the next twice")
            .with_tower(40, 2, ".include", "")
            .lowered(500),
        includer("cards", "1,000 cards, included 8,192 times")
            .with_tower(13, 2, ".include", &".param p=1\n".repeat(1000))
            .lowered(20_000),
        Excess::verilog(
            "include-depth",
            "Verilog that includes itself",
            "`include \"top.v\"\n",
            "",
        ),
        Excess::verilog(
            "includes",
            "40 Verilog files that each include the next twice",
            "`include \"0.inc\"\n",
            "",
        )
        .with_tower(40, 2, "`include", "")
        .lowered(500),
    ]
}

pub fn nesting() -> Vec<Excess> {
    let value = |what, open: &str, close: &str| {
        let (open, close) = (open.repeat(DEEP), close.repeat(DEEP));
        Excess::deck("nesting", what, format!("r2 a 0 {{{open}1{close}}}\n.op"))
    };
    let assigned = |what, open: &str, close: &str| {
        let (open, close) = (open.repeat(DEEP), close.repeat(DEEP));
        Excess::verilog("nesting", what, "", &format!("assign y = {open}a{close};"))
    };
    let liberty = Excess {
        arguments: "atpg top.v --library cells.lib --model stuck-at -o top.pat",
        ..Excess::verilog(
            "nesting",
            "Liberty groups 200,000 deep",
            "",
            "assign y = a;",
        )
    };
    vec![
        value("an expression 200,000 brackets deep", "(", ")"),
        value("200,000 minus signs", "-", ""),
        value("200,000 conditions within conditions", "1?", ":0"),
        Excess::deck(
            "nesting",
            "a subcircuit that calls itself",
            ".subckt s p\nx1 p s\nx2 p s\n.ends\nx1 a s\n.op",
        ),
        Excess::deck(
            "nesting",
            "a function that calls itself",
            ".func f(x) {f(x)}\nr2 a 0 {f(1)}\n.op",
        ),
        Excess::deck(
            "",
            "circular parameters",
            ".param p={q} q={p}\nr2 a 0 {p}\n.op",
        ),
        Excess::deck(
            "nesting",
            "`.subckt` 20,000 deep",
            ".subckt s p\n".repeat(20_000),
        ),
        Excess::deck("nesting", "`.if` 20,000 deep", ".if (1)\n".repeat(20_000)),
        Excess::control(
            "nesting",
            "control loops 20,000 deep",
            "while 1\n".repeat(20_000),
        ),
        Excess::control(
            "nesting",
            "a `define` that calls itself",
            "define f(x) f(x)\nlet y = f(1)",
        ),
        assigned("Verilog 200,000 brackets deep", "(", ")"),
        assigned("200,000 inversions in Verilog", "~", ""),
        Excess::verilog("", "a module that holds itself", "", "top inner (a, y);"),
        liberty.with("cells.lib", "library (l) {\n".repeat(DEEP)),
    ]
}

pub fn expansions() -> Vec<Excess> {
    let doubling = |leaf: &str| {
        let calls = levels(40, |n, m| {
            format!(".subckt s{n} p k=1\nx1 p s{m} k={{2*k}}\nx2 p s{m} k={{2*k+1}}\n.ends\n")
        });
        format!(".subckt s0 p k=1\n{leaf}\n.ends\n{calls}x1 a s40\n.op")
    };
    let recursive = |second: &str| {
        format!(
            ".subckt s p n=60\nr1 p 0 1\n.if (n>0)\nx1 p s n={{n-1}}\nx2 p s n={{{second}}}\n.endif\n.ends\nx1 a s\n.op"
        )
    };
    let functions = levels(60, |n, m| format!(".func f{n}(x) {{f{m}(x) + f{m}(x)}}\n"));
    let parameters = levels(60, |n, m| format!(".param p{n}={{p{m} + p{m}}}\n"));
    let modules = levels(60, |n, m| {
        format!("module m{n} (input a); m{m} u (a); m{m} v (a); endmodule\n")
    });
    let macros = levels(60, |n, m| format!("`define M{n} `M{m} `M{m}\n"));
    let buses = levels(100, |n, _| format!("wire [65535:0] w{n};\n"));
    vec![
        Excess::deck(
            "devices",
            "40 subcircuits that each call the next twice",
            doubling("r1 p 0 {k}"),
        ),
        Excess::deck(
            "devices",
            "the same, with an `.if` in the last",
            doubling(".if (k>5)\nr1 p 0 1\n.endif"),
        ),
        Excess::deck(
            "devices",
            "a subcircuit that calls itself twice under `.if`",
            recursive("n-1"),
        ),
        Excess::deck(
            "runs",
            "a subcircuit that calls itself twice, with new values",
            recursive("n-2"),
        )
        .lowered(1000),
        Excess::deck(
            "terms",
            "60 functions that each call the next twice",
            format!(".func f0(x) {{x}}\n{functions}r2 a 0 {{f60(1)}}\n.op"),
        )
        .lowered(10_000),
        Excess::deck(
            "terms",
            "60 parameters that each double a formula",
            format!(".param p0={{v(a)}}\n{parameters}b1 a 0 i={{p60}}\n.op"),
        )
        .lowered(10_000),
        Excess::control(
            "terms",
            "a variable that doubles",
            "set s = \"ab\"\nrepeat 60\nset s = \"$s$s\"\nend",
        )
        .lowered(10_000),
        Excess::verilog(
            "terms",
            "60 macros that each use the next twice",
            &format!("`define M0\n{macros}`M60\n"),
            "",
        )
        .lowered(10_000),
        Excess::verilog(
            "gates",
            "60 modules that each hold the next twice",
            &format!("module m0 (input a); endmodule\n{modules}"),
            "m60 u (a);",
        ),
        Excess::verilog(
            "gate-inputs",
            "200,000 chained operators in Verilog",
            "",
            &format!("assign y = {}a;", "a ^ ".repeat(DEEP)),
        ),
        Excess::verilog(
            "gates",
            "5,000 operators on a wide bus",
            "",
            &format!("wire [65535:0] w; assign y = &({}w);", "w & ".repeat(5000)),
        )
        .lowered(100_000),
        Excess::verilog("gates", "100 buses of 65,536 bits", "", &buses),
    ]
}

pub fn sweeps() -> Vec<Excess> {
    let source = |what, waveform: &str| {
        Excess::deck(
            "time-points",
            what,
            format!("i1 a 0 {waveform}\n.tran 1m 1"),
        )
    };
    vec![
        Excess::deck("sweep-points", "`.dc` of 1e15 points", ".dc v1 0 1 1e-15"),
        Excess::deck("sweep-points", "`.ac` of 1e15 points", ".ac lin 1e15 1 2"),
        Excess::deck(
            "sweep-points",
            "`.step` of 1e15 points",
            ".step v1 0 1 1e-15\n.op",
        ),
        Excess::deck(
            "sweep-points",
            "a nested `.dc` of 1e10 points",
            ".dc v1 0 1 1e-5 r1 1 2 1e-5",
        ),
        Excess::deck(
            "sweep-points",
            "10,000 steps of 10,000 points",
            ".step r1 1 1e4 1\n.dc v1 1 1e4 1",
        ),
        Excess::control(
            "sweep-points",
            "a vector of 1e15 values",
            "let v = vector(1e15)",
        ),
        Excess::deck("time-points", "`.tran 1f 1`", ".tran 1f 1"),
        Excess::deck("time-points", "`.tran 1m 1 0 1f`", ".tran 1m 1 0 1f"),
        source("a pulse of 1 ps, for 1 s", "pulse(0 1 0 1f 1f 0.4p 1p)"),
        source(
            "a repeating `pwl` of 1 ps, for 1 s",
            "pwl(0 0 0.5p 1 1p 0) r=0",
        ),
        source("a sine of 1 THz, for 1 s", "sin(0 1 1t)"),
        Excess::deck(
            "runs",
            "two `.step` cards of 1,000 values",
            ".step r1 1 1k 1\n.step v1 1 1k 1\n.op",
        ),
        Excess::control(
            "runs",
            "`op` in an endless loop",
            "let n = 1\nwhile n\nop\nend",
        )
        .lowered(100),
        Excess::deck(
            "stored-values",
            "five signals at 9e7 time points",
            "r2 a b 1\nr3 b c 1\nr4 c d 1\nr5 d 0 1\n.save v(a) v(b) v(c) v(d) i(v1)\n.tran 1n 90m",
        ),
        Excess::control(
            "stored-values",
            "a loop that keeps long vectors",
            "repeat 1e5\nsetplot new\nlet v = vector(1e5)\nend",
        )
        .lowered(500_000),
        Excess::control(
            "stored-values",
            "`linearize` to 1e15 points",
            "tran 1f 1 0 0.1\nlinearize",
        ),
        Excess::control("commands", "`repeat 1e15`", "repeat 1e15\nlet n = 1\nend"),
        Excess::control(
            "commands",
            "a `while` whose condition never changes",
            "let n = 1\nwhile n\nlet m = 1\nend",
        )
        .lowered(1000),
        Excess::control("commands", "`while 1`", "while 1\nop\nend"),
    ]
}

pub fn benches() -> Vec<Excess> {
    let (hundred, thousand) = (list(100), list(1000));
    vec![
        Excess::bench(
            "cell-inputs",
            "a gate of 13 inputs",
            nor(13) + ".bench wide vdd=3.3",
        ),
        Excess::bench(
            "transitions",
            "all pairs of 10 inputs",
            nor(10) + ".bench wide vdd=3.3 pairs=all",
        ),
        Excess::bench(
            "defects",
            "three lists of 1,000 values",
            format!(".bench nand2 vdd=3.3\n.defect obd isat={thousand} r={thousand} n={thousand}"),
        ),
        Excess::bench(
            "cases",
            "a million defects under 56 transitions",
            format!(".bench aoi21 vdd=3.3\n.defect obd mna isat={hundred} r={hundred} n={hundred}"),
        ),
        Excess::bench(
            "cases",
            "10,000 defects under 10,000 steps",
            format!(
                "v1 a 0 1\nm1 a a 0 0 nch\n.op\n.measure op i find i(v1)\n.step v1 1 1e4 1\n.defect obd isat={hundred} r={hundred}"
            ),
        ),
    ]
}
