//! The time for a case of sky130's library, beside ngspice in the same run, on one thread each.
//!
//! `PDK_ROOT=... cargo bench --bench library` needs the kit (docs/sky130.md) and ngspice. pinhole characterises
//! some cells drawn at random, as one whole process. ngspice runs some of their cases, drawn at random from
//! all of them, and only its analysis is timed: not its start, nor its reading of the deck.

mod sky130;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fastrand::Rng;

use sky130::Sky130;

const CELLS: usize = 24;
const NGSPICE_CASES: usize = 60;
/// The longest that holds the delays of the NAND2 to 1%, as in the other benchmark.
const STEP: &str = "15p";

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let Some(kit) = Sky130::find() else {
        return Ok(());
    };
    let netlists = fs::read_to_string(&kit.cells)?;
    let names = netlists
        .lines()
        .filter_map(|line| line.strip_prefix(".subckt ")?.split(' ').next());
    let mut random = Rng::with_seed(1);
    let cells = random.choose_multiple(names, CELLS);

    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let mut command = pinhole(folder, "characterize");
    command
        .arg(&kit.cells)
        .arg("--models")
        .arg(format!("{}:tt", kit.models.display()));
    command.args([
        "--vdd",
        "1.8",
        "--threads",
        "1",
        "--cases",
        "--json",
        "-o",
        "out",
    ]);
    let start = Instant::now();
    let summary = command
        .args(cells.iter().map(|cell| format!("--cell={cell}")))
        .output()?
        .stdout;
    let seconds = start.elapsed().as_secs_f64();
    let cases = serde_json::from_slice::<serde_json::Value>(&summary)?["cases"]
        .as_f64()
        .ok_or("no count of cases")?;

    let mut rows = Vec::new();
    for cell in &cells {
        if let Ok(table) = fs::read_to_string(folder.join(format!("out/cells/{cell}/cases.csv"))) {
            // The first seven columns name a case, which has a row for each output.
            rows.extend(
                table
                    .lines()
                    .skip(1)
                    .map(|row| row.split(',').take(7).collect::<Vec<_>>().join(",")),
            );
        }
    }
    rows.dedup();
    let mut theirs = [Vec::new(), Vec::new()];
    for row in random.choose_multiple(&rows, NGSPICE_CASES) {
        let fields: Vec<_> = row.split(',').collect();
        theirs[usize::from(!fields[4].is_empty())].push(analysis_seconds(folder, &fields)?);
    }

    let mean = |times: &[f64]| times.iter().sum::<f64>() / times.len() as f64;
    let (ours, all) = (seconds / cases, mean(&theirs.concat()));
    println!(
        "pinhole: {cases} cases of {CELLS} cells in {seconds:.1} s, {:.0} µs each",
        ours * 1e6
    );
    for (kind, times) in ["without state", "with state"].iter().zip(&theirs) {
        println!(
            "ngspice: {} cases {kind}, {:.1} ms each",
            times.len(),
            mean(times) * 1e3
        );
    }
    println!(
        "ngspice: {:.1} ms a case in all, {:.0} times as long",
        all * 1e3,
        all / ours
    );
    Ok(())
}

fn pinhole(folder: &Path, subcommand: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pinhole"));
    command.arg(subcommand).current_dir(folder);
    command
}

/// `case` holds the cell, defect, site, stage, state, from and to.
fn analysis_seconds(folder: &Path, case: &[&str]) -> Outcome<f64> {
    let flags = ["defect", "site", "stage", "state", "from", "to"]
        .iter()
        .zip(&case[1..]);
    let exported = pinhole(folder, "export")
        .arg(format!("out/cells/{}/bench.sp", case[0]))
        .args(flags.map(|(flag, value)| format!("--{flag}={value}")))
        .output()?;
    let mut deck = String::new();
    for line in str::from_utf8(&exported.stdout)?.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            [".tran", _, stop, ..] => {
                deck += &format!(
                    ".control\nset num_threads=1\ntran {STEP} {stop}\nrusage trantime\n.endc\n"
                )
            }
            [".measure", ..] => {}
            [".options", first, ..] if first.starts_with("reltol") => {}
            _ => deck += &format!("{line}\n"),
        }
    }
    fs::write(folder.join("case.cir"), deck)?;
    let log = Command::new("ngspice")
        .args(["-b", "case.cir"])
        .current_dir(folder)
        .output()?
        .stdout;
    let log = String::from_utf8_lossy(&log);
    let time = log.lines().find_map(|line| {
        line.strip_prefix("Transient analysis time = ")?
            .trim()
            .parse()
            .ok()
    });
    Ok(time.ok_or(format!("ngspice gave no time for {case:?}:\n{log}"))?)
}
