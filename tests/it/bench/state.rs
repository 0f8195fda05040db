//! Benches of cells with state or a floating output, and defects that leave a node undriven, on the
//! BSIM4 cells of `models/`.

use approx::assert_relative_eq;

use crate::support::{Folder, Row, repository};

const TIMING: &str = "vdd=1.2 cload=3f ramp=40p window=1n";

fn includes() -> String {
    let [models, cells] = ["models/generic90_bsim4.lib", "models/cells90.sp"].map(repository);
    format!(".include {models}\n.include {cells}\n")
}

fn bench(cell: &str, cards: &str) -> Folder {
    Folder::with_deck(&format!(
        "bench\n{}.bench {cell} {TIMING} {cards}\n",
        includes()
    ))
}

fn run(cell: &str, cards: &str) -> Folder {
    let folder = bench(cell, cards);
    folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    folder
}

/// `key` is the site, stage, state, from and to, between commas.
#[track_caller]
fn case(folder: &Folder, key: &str) -> Row {
    let mut cases = folder.csv("out/cases.csv").into_iter();
    cases
        .find(|case| {
            case.fields(["site", "stage", "state", "from", "to"])
                .join(",")
                == key
        })
        .expect(key)
}

/// The tests of one method for a site, as `stage state from to`.
fn detections(folder: &Folder, site: &str, method: &str) -> Vec<String> {
    let rows = folder.csv("out/detections.csv").into_iter();
    let rows = rows.filter(|row| &row["site"] == site && &row["method"] == method);
    rows.map(|row| row.fields(["stage", "state", "from", "to"]).join(" "))
        .collect()
}

/// The delay in ps of a deck written by hand. Its sources `sa` and `sb` drive `a` and `b`, and its output is `y`.
fn delay_in_ngspice(cards: &str, origin: &str, stop: &str) -> f64 {
    let folder = Folder::with_deck(&format!(
        "by hand\n{}vdd vdd 0 1.2\nxa sa a vdd 0 inv_1\nxb sb b vdd 0 inv_1\ncl y 0 3f\n{cards}\n\
         .options reltol=1e-4\n.tran 1p {stop} 0 1p\n\
         .measure tran delay trig at={origin} targ v(y) val=0.6 cross=last\n.end\n",
        includes()
    ));
    let ran = folder.ngspice("deck.sp");
    ran.printed("delay").expect(&ran.stdout) * 1e12
}

// From the definition: each input of each condition that the cell can be in changes once.
#[test]
fn every_state_meets_every_change_of_one_input() {
    for (cell, conditions, inputs) in [
        ("latch_1", 6, 2),
        ("dff_1", 8, 2),
        ("dffr_1", 12, 3),
        ("clkgate_1", 6, 2),
    ] {
        let cases = run(cell, "").csv("out/cases.csv");
        assert_eq!(cases.len(), conditions * inputs, "{cell}");
        assert!(
            cases
                .iter()
                .all(|case| ["held", "switched"].contains(&&case["outcome"])),
            "{cell}"
        );
    }
    let cases = run("dff_1", "").csv("out/cases.csv");
    let switched = cases.iter().filter(|case| &case["outcome"] == "switched");
    let switched: Vec<_> = switched
        .map(|case| case.fields(["state", "from", "to"]).join(" "))
        .collect();
    assert_eq!(switched, ["0 01 11", "1 00 10"]);
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_flip_flop_with_a_bridge_agrees_with_a_sequence_written_by_hand() {
    let folder = run("dff_1", "setup=150p\n.defect bridge s~sn r=40k");
    // A 0 is clocked in, the clock falls, and the data rises 150 ps before the next edge.
    let cells = std::fs::read_to_string(repository("models/cells90.sp")).unwrap();
    let flip_flop = cells
        .split(".subckt dff_1")
        .nth(1)
        .unwrap()
        .split(".ends")
        .next()
        .unwrap();
    let cards = format!(
        ".subckt bridged{flip_flop}rb s sn 40k\n.ends\nx1 a b y vdd 0 bridged\n\
         va sa 0 pwl(0 1.2 40p 0 1n 0 1.04n 1.2 2.15n 1.2 2.19n 0)\nvb sb 0 pwl(2n 1.2 2.04n 0)"
    );
    let delay = case(&folder, "s~sn,r=40k,0,01,11")
        .number("delay_ps")
        .unwrap();
    assert_relative_eq!(
        delay,
        delay_in_ngspice(&cards, "2.17n", "3n"),
        max_relative = 0.01
    );
    let normal = case(&folder, "none,none,0,01,11")
        .number("delay_ps")
        .unwrap();
    assert!((delay - normal).abs() > 0.03 * normal, "the bridge matters");
}

// Without the transistor that pulls the master down, no clock edge writes a 1. The slave alone would keep one.
#[test]
fn a_state_is_reached_with_the_defect_present() {
    let folder = run("dff_1", "\n.defect stuck-open mnd");
    assert_eq!(&case(&folder, "mnd,open,1,11,01")["outcome"], "stuck-0");
    assert_eq!(&case(&folder, "mnd,open,0,10,00")["outcome"], "held");
    // Every vector has a state in which the output is right, so none is a test by itself.
    assert_eq!(&folder.csv("out/defects.csv")[0]["class"], "two-vector");
}

#[test]
fn a_slow_data_path_shows_only_when_the_data_comes_late() {
    let outcome = |setup: &str| {
        let folder = run("dff_1", &format!("{setup}\n.defect open mnd:s r=50k"));
        case(&folder, "mnd:s,r=50k,0,01,11")["outcome"].to_owned()
    };
    assert_eq!(outcome(""), "stuck-0");
    assert_eq!(outcome("setup=1n"), "switched");
}

#[test]
fn a_vector_is_a_static_test_if_the_output_is_wrong_in_every_state() {
    let folder = run("dffr_1", "\n.defect bridge q~vdd r=1");
    // The output is high for good, which is wrong whenever `rn` is low.
    let statics: Vec<_> = detections(&folder, "q~vdd", "voltage")
        .into_iter()
        .filter(|test| test.starts_with("r=1   "))
        .collect();
    assert_eq!(
        statics,
        ["r=1   000", "r=1   010", "r=1   100", "r=1   110"]
    );
}

#[test]
fn what_a_cell_with_state_cannot_do_is_refused() {
    bench("dff_1", "pairs=all")
        .pinhole(&["run", "deck.sp"])
        .refuses(&["holds state", "pairs=single"]);
    bench("dff_1", "setup=1p")
        .pinhole(&["run", "deck.sp"])
        .refuses(&["fails without any defect", "`setup`"]);
    bench("nand2_1", "load=dff_1")
        .pinhole(&["run", "deck.sp"])
        .refuses(&["the load `dff_1` holds state"]);
    bench("tie_1", "")
        .pinhole(&["run", "deck.sp"])
        .refuses(&["`tie_1` has no input"]);
    let export = |cell, more: &str| {
        let words = "export deck.sp --site none --stage none"
            .split(' ')
            .chain(more.split(' '));
        bench(cell, "").pinhole(&words.collect::<Vec<_>>())
    };
    export("dff_1", "--from 01 --to 11").refuses(&["--state 0"]);
    export("dff_1", "--state 0 --from 00 --to 11").refuses(&["one input changes at a time"]);
    export("dff_1", "--state x").refuses(&["`x` is not a state"]);
    export("nand2_1", "--state 1").refuses(&["holds none"]);
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_floating_output_starts_at_the_opposite_of_where_it_should_end() {
    let folder = run("tbuf_1", "");
    assert_eq!(&case(&folder, "none,none,,11,10")["outcome"], "floating");
    for (key, data, start) in [
        ("none,none,,10,11", 0.0, 0.0),
        ("none,none,,00,01", 1.2, 1.2),
    ] {
        let cards = format!(
            "x1 a b y vdd 0 tbuf_1\nva sa 0 {data}\nvb sb 0 pwl(0 1.2 40p 0)\n.ic v(y)={start}"
        );
        let delay = case(&folder, key).number("delay_ps").unwrap();
        assert_relative_eq!(
            delay,
            delay_in_ngspice(&cards, "20p", "1n"),
            max_relative = 0.01
        );
    }
}

// The latch holds a 0 or a 1 while its output floats, and then drives it.
#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_latch_with_a_floating_output_agrees_with_its_exported_sequence() {
    let cell =
        ".subckt tlat d g en z vdd vss\nx1 d g q vdd vss latch_1\nx2 q en z vdd vss tbuf_1\n.ends";
    let folder = run("tlat", &format!("\n{cell}"));
    for (state, start) in [("0", 1.2), ("1", 0.0)] {
        let words =
            format!("export deck.sp --site none --stage none --state {state} --from 000 --to 001");
        folder.write(
            "case.sp",
            folder
                .pinhole(&words.split(' ').collect::<Vec<_>>())
                .exits(0)
                .stdout,
        );
        let ran = folder.ngspice("case.sp");
        let range = ["lowest_v", "highest_v"].map(|name| ran.printed(name).expect(&ran.stdout));
        assert!(
            range.iter().any(|volts| (volts - start).abs() < 0.1),
            "{range:?}"
        );
        let delay = case(&folder, &format!("none,none,{state},000,001"))
            .number("delay_ps")
            .unwrap();
        assert_relative_eq!(
            delay,
            ran.printed("delay").unwrap() * 1e12,
            max_relative = 0.01
        );
    }
}

// Wadsack (1978): the output must first be brought low, and then left to the open transistor alone.
#[test]
fn a_stuck_open_transistor_needs_two_vectors() {
    let folder = run("nand2_1", "\n.defect stuck-open mpa mna");
    assert_eq!(detections(&folder, "mpa", "voltage"), ["open  11 01"]);
    assert_eq!(
        detections(&folder, "mna", "voltage"),
        ["open  00 11", "open  01 11", "open  10 11"]
    );
    // The output starts at its defect-free value, low, so that it has an edge to make from 11.
    assert_eq!(&case(&folder, "mna,open,,11,01")["outcome"], "switched");
}

// The output is left high and coupled to 3.7 V, where ngspice has the supply give about 0.1 µA.
#[test]
fn a_node_that_floats_beyond_a_rail_draws_no_quiescent_current() {
    let [models, cells] = ["models/generic350.lib", "models/cells350.sp"].map(repository);
    let folder = Folder::with_deck(&format!(
        "beyond\n.include {models}\n.include {cells}\n.bench nand2 vdd=3.3\n.defect stuck-open mnb\n"
    ));
    folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
        .exits(0);
    let case = case(&folder, "mnb,open,,00,11");
    assert!(case.number("final_v").unwrap() > 3.5, "{case:?}");
    assert!(
        (0.0..1e-7).contains(&case.number("iddq_a").unwrap()),
        "{case:?}"
    );
}

// The output either equals the input or floats, so the bridge never carries a current at rest.
#[test]
fn a_defect_that_drives_a_floating_output_is_not_fought() {
    let levels = run("tbuf_1", "\n.defect bridge a~z r=1").csv("out/levels.csv");
    assert!(
        levels[1].number("driver_current_a").unwrap() < 1e-6,
        "{levels:?}"
    );
}

#[test]
fn a_hard_gate_open_starts_at_each_rail() {
    let folder = run("inv_1", "\n.defect open mna:g r=1g");
    // Off for good, it leaves the output high; on for good, it fights the pull-up and draws current.
    assert_eq!(&case(&folder, "mna:g,r=1g+ic=0,,0,1")["outcome"], "stuck-1");
    assert!(
        case(&folder, "mna:g,r=1g+ic=1,,1,0")
            .number("iddq_a")
            .unwrap()
            > 1e-5
    );
    assert!(detections(&folder, "mna:g", "iddq").contains(&"r=1g+ic=1   0".to_owned()));
    let words = "export deck.sp --site mna:g --stage r=1g+ic=1 --from 0 --to 1".split(' ');
    let deck = folder.pinhole(&words.collect::<Vec<_>>()).exits(0).stdout;
    assert!(deck.contains(".ic v(open)=1.2\n"), "{deck}");
}

#[test]
fn tables_agree_with_the_equations_and_give_the_same_bytes_in_any_lane() {
    let folder = bench(
        "nand2_1",
        "\n.defect obd mna mpb\n.defect bridge a~y m~vss\n.defect open mnb:g\n.defect stuck-open mpa",
    );
    let cases = |more: &[&str]| {
        let words = ["run", "deck.sp", "-o", "out", "--no-plots"];
        folder.pinhole(&[&words, more].concat()).exits(0);
        folder.csv("out/cases.csv")
    };
    let tabulated = cases(&[]);
    assert_eq!(tabulated, cases(&["--simd", "scalar", "--threads", "1"]));
    let exact = cases(&["--exact"]);
    assert_ne!(tabulated, exact);
    for (case, exact) in tabulated.iter().zip(&exact) {
        assert_eq!(&case["outcome"], &exact["outcome"], "{case:?}");
        // A current that a floating gate sets is exponential in that gate's voltage.
        let current_share = if case["stage"].contains("ic=") || &case["stage"] == "open" {
            0.1
        } else {
            0.01
        };
        for (column, share, floor) in [
            ("delay_ps", 0.01, 0.5),
            ("final_v", 0.0, 0.01),
            ("iddq_a", current_share, 0.0),
        ] {
            let [found, wanted] = [case, exact].map(|case| case.number(column).unwrap_or_default());
            assert!(
                (found - wanted).abs() <= f64::max(share * wanted.abs(), floor),
                "{case:?}\n{exact:?}"
            );
        }
    }
}
