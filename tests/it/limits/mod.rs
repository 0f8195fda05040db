//! Input past a limit is refused within 2 GiB, and `--max` moves the limit.

mod inputs;

use inputs::{Excess, capped, levels};

use crate::support::{Folder, Ran, examples, repository};

fn run_capped(folder: &Folder, arguments: &str) -> Ran {
    let mut command = capped();
    command
        .current_dir(folder.path("."))
        .arg(env!("CARGO_BIN_EXE_pinhole"));
    Ran::of(command.args(arguments.split(' ')))
}

fn assert_refused(excesses: Vec<Excess>) {
    for excess in excesses {
        let (folder, limit) = (Folder::new(), excess.limit);
        excess.write_to(&folder.path("."));
        let lowered = excess.lowered.map(|most| format!(" --max {limit}={most}"));
        let arguments = excess.arguments.to_owned() + &lowered.unwrap_or_default();
        let ran = run_capped(&folder, &arguments);
        let flag = format!("`--max {limit}=N` raises it");
        let cause = if limit.is_empty() { "itself" } else { &flag };
        let place = if excess.arguments.contains("/dev/zero") {
            "`/dev/zero`"
        } else {
            "╭─["
        };
        let is_refused =
            ran.status == 2 && ran.stderr.contains(cause) && ran.stderr.contains(place);
        assert!(is_refused, "{}: {ran:?}", excess.what);
    }
}

#[test]
fn files_that_never_end_are_refused() {
    assert_refused(inputs::files());
}

#[test]
fn nesting_that_would_overflow_the_stack_is_refused() {
    assert_refused(inputs::nesting());
}

#[test]
fn what_doubles_at_each_level_is_refused() {
    assert_refused(inputs::expansions());
}

#[test]
fn sweeps_and_loops_that_would_never_end_are_refused() {
    assert_refused(inputs::sweeps());
}

#[test]
fn benches_of_too_many_cases_are_refused() {
    assert_refused(inputs::benches());
}

#[test]
fn the_manual_has_each_limit_with_its_default_and_each_has_an_input() {
    let said = Folder::new()
        .pinhole(&["init", "--max", "none=1"])
        .exits(2)
        .stderr;
    let (_, listed) = said
        .lines()
        .next()
        .unwrap()
        .split_once("defaults are ")
        .unwrap();
    let manual = std::fs::read_to_string(repository("docs/limits.md"))
        .unwrap()
        .replace(',', "");
    let inputs = inputs::all();
    for (name, default) in listed
        .split(", ")
        .map(|limit| limit.split_once('=').unwrap())
    {
        assert!(
            manual.contains(&format!("| `{name}` | {default} |")),
            "{name}"
        );
        assert!(inputs.iter().any(|excess| excess.limit == name), "{name}");
    }
}

#[test]
fn a_refusal_gives_the_whole_count_and_that_count_is_enough() {
    // Level n holds two calls and all that they hold: c(n) = 2·c(n − 1) + 2 = 3·2ⁿ − 2, from c(0) = 1.
    // With the source and the outermost call, there are 3·2ⁿ cards, of which 2ⁿ are resistors.
    let tower = |height| {
        let calls = levels(height, |n, m| {
            format!(".subckt s{n} p\nx1 p s{m}\nx2 p s{m}\n.ends\n")
        });
        Folder::with_deck(&format!(
            "title\nv1 a 0 1\n.subckt s0 p\nr1 p 0 1k\n.ends\n{calls}x1 a s{height}\n.op\n"
        ))
    };
    run_capped(&tower(30), "run deck.sp")
        .refuses(&["3221225472, and the limit is 2000000", "x1 a s30"]);

    // So many cards are counted before they are made.
    let folder = tower(13);
    run_capped(&folder, "run deck.sp --max devices=24575")
        .refuses(&["24576, and the limit is 24575"]);
    let ran = run_capped(&folder, "run deck.sp --max devices=24576 --json").exits(0);
    approx::assert_relative_eq!(
        ran.json()["op"]["i(v1)"].as_f64().unwrap(),
        -8.192,
        max_relative = 1e-9
    );
}

#[test]
fn nesting_and_includes_work_at_the_deepest_that_can_be_asked_for() {
    const DEPTH: usize = 990;
    let within =
        |open: &str, middle: &str, close: &str| open.repeat(DEPTH) + middle + &close.repeat(DEPTH);
    let calls = levels(DEPTH, |n, m| {
        format!(".subckt s{n} p\nx p s{m}\n.ends\n.func f{n}(x) {{f{m}(x)}}\n")
    });
    let value = within("abs(", &format!("f{DEPTH}(500)"), ")");
    let folder = Folder::with_deck(&format!("title\nv1 a 0 1\n.include {DEPTH}.inc\n"));
    for level in 1..=DEPTH {
        folder.write(
            &format!("{level}.inc"),
            format!(".include {}.inc\n", level - 1),
        );
    }
    let control = within("if 1\n", "op\n", "end\n");
    folder.write(
        "0.inc",
        format!(".func f0(x) {{x}}\n.subckt s0 p\nr1 p 0 {{{value}}}\n.ends\n{calls}x a s{DEPTH}\n.control\n{control}.endc\n"),
    );
    let ran = run_capped(
        &folder,
        "run deck.sp --json --max nesting=1000 --max include-depth=1000",
    );
    approx::assert_relative_eq!(
        ran.exits(0).json()["op"]["i(v1)"].as_f64().unwrap(),
        -2e-3,
        max_relative = 1e-9
    );

    let module = |n, body: String| format!("module m{n} (input a, output y); {body} endmodule\n");
    let modules = levels(DEPTH, |n, m| module(n, format!("m{m} u (a, y);")));
    folder.write(
        "top.v",
        module(0, format!("assign y = {};", within("(", "~a", ")"))) + &modules,
    );
    let ran = run_capped(
        &folder,
        "atpg top.v --model stuck-at -o top.pat --json --max nesting=1k",
    );
    assert_eq!(ran.exits(0).json()["patterns"], 2);
    run_capped(&folder, "run deck.sp --max nesting=1001").refuses(&["from 1 to 1000"]);
}

#[test]
fn a_chain_of_200_000_operators_is_no_nesting() {
    let sum = vec!["1"; 200_000].join("+");
    let folder = Folder::with_deck(&format!("title\ni1 0 a 1\nr1 a 0 {{{sum}}}\n.op\n"));
    let ran = run_capped(&folder, "run deck.sp --json").exits(0);
    approx::assert_relative_eq!(
        ran.json()["op"]["v(a)"].as_f64().unwrap(),
        2e5,
        max_relative = 1e-6
    );
}

#[test]
fn an_ordinary_run_fits_the_cap_on_a_machine_of_many_cores() {
    let folder = examples();
    let check = "check decks/nand2_obd.sp decks/nand2_obd.expected.csv --threads 256";
    let ran = run_capped(&folder, check).exits(0);
    assert!(
        ran.stderr.contains("of 256 threads are used"),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_limit_skips_a_cell_of_a_library_and_is_not_among_its_inputs() {
    let folder = examples();
    let characterize = |more: &str| {
        let library = "models/cells350.sp --models models/generic350.lib --vdd 3.3";
        let cells = "--cell inv --cell nand2 --defects stuck-on";
        run_capped(
            &folder,
            &format!("characterize {library} {cells} --json {more}"),
        )
        .exits(0)
        .json()
    };
    let skipped = &characterize("-o narrow --max cell-inputs=1")["skipped"];
    assert!(
        skipped["nand2"]
            .as_str()
            .unwrap()
            .contains("--max cell-inputs=N")
    );
    characterize("-o whole");
    assert_eq!(characterize("-o whole --max cases=1e9")["simulated"], 0);
}
