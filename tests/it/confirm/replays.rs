//! Replays against ngspice, and against the whole circuit.

use std::collections::BTreeSet;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::Value;

use super::{ADDER, ADDER_PATTERNS, confirm, replays, text, with_cells350};
use crate::support::{Folder, examples, read_csv, repository, run};

/// The three transitions of decks/adder_obd.expected.csv.
const ADDER_PAIRS: [[&str; 2]; 3] = [["001", "000"], ["101", "001"], ["110", "010"]];

fn is_confirmed(replay: &Value) -> bool {
    ["wrong", "late"].contains(&text(replay, "verdict"))
}

#[test]
fn the_middle_gate_of_the_adder_shows_at_the_sum_when_ngspice_says_so() {
    const CAPTURE_PS: f64 = 398.0;
    let folder = with_cells350("--defects obd");
    folder.write("adder.pat", ADDER_PATTERNS);
    // From ngspice, on a deck of the whole adder that was written apart from the gate netlist.
    let table = read_csv(repository("decks/adder_obd.expected.csv"));
    let delay = |site: &str, stage: &str, pair: [&str; 2]| {
        let key = [site, stage, pair[0], pair[1]];
        let row = table
            .iter()
            .find(|row| row.fields(["site", "stage", "from", "to"]) == key);
        row.unwrap().number("delay_ps")
    };
    let mut verdicts = BTreeSet::new();
    for (stage, count) in [("MBD1", 4), ("MBD2", 4), ("HBD", 2)] {
        let options = format!("--model obd --stage {stage} --fault u1 --capture {CAPTURE_PS}p");
        let report = confirm(&folder, &format!("{ADDER} adder.pat {options}"));
        assert_eq!(replays(&report).len(), count);
        for replay in replays(&report) {
            let site = format!("xu1.{}", text(replay, "site"));
            let pair = ADDER_PAIRS[replay["pattern"].as_u64().unwrap() as usize - 1];
            let is_seen = |stage| delay(&site, stage, pair).is_none_or(|delay| delay > CAPTURE_PS);
            let verdict = match delay(&site, stage, pair) {
                None => "wrong",
                Some(late) => {
                    let normal = delay("none", "none", pair).unwrap();
                    let picoseconds = |key: &str| 1e12 * replay[key].as_f64().unwrap();
                    assert_relative_eq!(picoseconds("arrival"), late, max_relative = 0.01);
                    assert_abs_diff_eq!(picoseconds("extra_delay"), late - normal, epsilon = 2.5);
                    assert_abs_diff_eq!(picoseconds("slack"), CAPTURE_PS - normal, epsilon = 1.0);
                    if is_seen(stage) { "late" } else { "slack" }
                }
            };
            assert_eq!(
                [text(replay, "output"), text(replay, "verdict")],
                ["S", verdict],
                "{replay}"
            );
            if verdict == "slack" {
                let first = ["MBD2", "MBD3", "HBD"]
                    .into_iter()
                    .find(|stage| is_seen(stage));
                assert_eq!(replay["seen_from"].as_str(), first, "{replay}");
            }
            verdicts.insert(verdict);
        }
    }
    assert_eq!(verdicts.len(), 3);

    let report = confirm(
        &folder,
        &format!("{ADDER} adder.pat --model obd --fault u1.mna"),
    );
    let slowest = ADDER_PAIRS.map(|pair| delay("none", "none", pair).unwrap());
    let slowest = 1e-12 * slowest.into_iter().fold(0.0, f64::max);
    assert_relative_eq!(
        report["capture"].as_f64().unwrap(),
        1.1 * slowest,
        max_relative = 0.005
    );
}

/// The same faults are confirmed, and arrivals are within 2%.
#[track_caller]
fn assert_part_equals_whole(folder: &Folder, arguments: &str) -> Value {
    let [part, whole] =
        ["", "--whole"].map(|option| confirm(folder, &format!("{arguments} {option}")));
    assert_eq!(replays(&part).len(), replays(&whole).len());
    let (mut compared, mut cells) = (0, [0, 0]);
    for (part, whole) in replays(&part).iter().zip(replays(&whole)) {
        assert_eq!(is_confirmed(part), is_confirmed(whole), "{part}\n{whole}");
        if let (Some(own), Some(full)) = (part["arrival"].as_f64(), whole["arrival"].as_f64())
            && part["output"] == whole["output"]
        {
            assert_relative_eq!(own, full, max_relative = 0.02, epsilon = 0.0);
            compared += 1;
        }
        for (sum, replay) in cells.iter_mut().zip([part, whole]) {
            *sum += replay["cells_simulated"].as_u64().unwrap();
        }
    }
    assert!(compared >= 5 && cells[0] < cells[1], "{compared} {cells:?}");
    part
}

#[test]
fn the_disturbed_part_gives_what_the_whole_circuit_gives() {
    let folder = with_cells350("");
    run(
        &folder,
        &format!("atpg {ADDER} --model cell-aware --library lib -o all.pat"),
    )
    .exits(0);
    let arguments = format!("{ADDER} all.pat --sample 50 --tries 1");
    let report = assert_part_equals_whole(&folder, &arguments);
    let kinds: BTreeSet<_> = replays(&report)
        .iter()
        .map(|replay| text(replay, "defect"))
        .collect();
    assert_eq!((kinds.len(), replays(&report).len()), (5, 50));
    assert_eq!(
        confirm(&folder, &format!("{arguments} --threads 1")),
        report
    );
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn ngspice_captures_the_same_from_an_exported_replay_of_each_kind_of_defect() {
    let folder = with_cells350("");
    run(
        &folder,
        &format!("atpg {ADDER} --model cell-aware --library lib -o all.pat"),
    )
    .exits(0);
    let faults = [
        "u1.mpa obd",
        "u1.a~y bridge r=1",
        "u1.mna:s open r=100k",
        "u1.mpb:d open r=1g",
        "u1.mnb:g open r=1g+ic=1",
        "v1.mna stuck-on",
        "w.mpa stuck-open",
    ];
    let globs = faults.map(|fault| format!("--fault '{fault}'")).join(" ");
    let report = confirm(&folder, &format!("{ADDER} all.pat {globs} --export -o out"));
    let (decks, rows) = (folder.list("out/spice"), folder.csv("out/replays.csv"));
    assert_eq!(
        [decks.len(), rows.len(), replays(&report).len()],
        [faults.len(); 3]
    );
    for ((deck, row), replay) in decks.iter().zip(&rows).zip(replays(&report)) {
        let ngspice = folder.ngspice(&format!("out/spice/{deck}"));
        assert_abs_diff_eq!(
            row.number("captured_v").unwrap(),
            ngspice.printed("captured_v").unwrap(),
            epsilon = 0.1
        );
        if let Some(arrival) = replay["arrival"].as_f64() {
            assert_relative_eq!(
                arrival,
                ngspice.printed("arrival").unwrap(),
                max_relative = 0.015,
                epsilon = 0.0
            );
        }
    }
    assert!(folder.read("out/waveforms.svg").contains("capture"));
}

/// Cells of two stages and of two outputs, a constant, and a gate of which only the function is known.
const MIXED: &str = "module mixed(a, b, c, d, y, z, w);
  input a, b, c, d;
  output y, z, w;
  ha_1 half(.a(a), .b(b), .co(carry), .s(sum));
  nand2_1 tied(.a(c), .b(1'b1), .y(nc));
  mux2_1 choose(.a(sum), .b(nc), .s(d), .y(m));
  inv_1 last(.a(m), .y(y));
  inv_1 other(.a(carry), .y(z));
  gate3 foreign(.a(nc), .b(d), .c(carry), .y(w));
endmodule
";
const GATE3: &str = r#"library(extra) { cell(gate3) {
  pin(a) { direction: input; } pin(b) { direction: input; } pin(c) { direction: input; }
  pin(y) { direction: output; function: "!(a & !(b & c))"; } } }
"#;

#[test]
fn a_verilog_netlist_on_bsim_cells_gives_the_same_in_part_and_whole() {
    let folder = examples();
    let cells = "--cell inv_1 --cell nand2_1 --cell mux2_1 --cell ha_1";
    let kit = "models/cells90.sp --models models/generic90_bsim4.lib --vdd 1.2";
    run(
        &folder,
        &format!("characterize {kit} {cells} --defects obd -o lib"),
    )
    .exits(0);
    folder.write("mixed.v", MIXED);
    folder.write("extra.lib", GATE3);
    let options = "--model obd --library extra.lib";
    run(
        &folder,
        &format!("atpg mixed.v {options} --library lib -o all.pat"),
    )
    .exits(0);
    let arguments = format!("mixed.v all.pat {options}");
    assert_part_equals_whole(&folder, &format!("{arguments} --sample 12 --tries 1"));
    let ran = run(
        &folder,
        &format!("confirm {arguments} --library lib --fault last"),
    )
    .exits(0);
    assert!(ran.stderr.contains("stand in for them"), "{}", ran.stderr);
}
