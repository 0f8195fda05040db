//! The speed and memory of a breakdown sweep, beside ngspice on the same bench in the same run.
//!
//! `cargo bench --bench sweep` needs ngspice, and GNU time for the memory. It runs a level-1 NAND2, and with
//! `PDK_ROOT` (docs/sky130.md) sky130's too; `-- level-1` or `-- sky130` runs one. Each figure is the best of
//! several whole processes, taken in turns so that a busy machine slows all alike.

mod sky130;

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use sky130::Sky130;

const STAGES: u32 = 1000;
/// Four transistors, twelve transitions.
const CASES: u32 = 4 * 12 * STAGES;
const NGSPICE_STAGES: u32 = 50;
const VECTORS: [[bool; 2]; 4] = [[false, false], [false, true], [true, false], [true, true]];

/// Isat and R at the paper's "fault free" row and at its last stage.
const NMOS: [(f64, f64); 2] = [(1e-30, 10e3), (2e-24, 0.05)];
const PMOS: [(f64, f64); 2] = [(1e-30, 10e3), (1.2e-29, 830.0)];

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Contender {
    name: String,
    command: Command,
    cases: u32,
    seconds: Option<f64>,
}

/// A process, with its NAND2 on a bench.
struct Kit {
    /// The cards that load it, and its `.bench`.
    cards: String,
    vdd: f64,
    ramp_ps: u32,
    /// The longest step at which ngspice holds the delays to 1%.
    step: &'static str,
    /// The currents of its inverter over those of the paper's: for an NMOS site, then for a PMOS site.
    current_scales: [f64; 2],
    /// The PMOS on A.
    site: &'static str,
    rounds: usize,
}

fn main() -> Outcome<()> {
    let chosen = env::args().skip(1).find(|word| !word.starts_with('-'));
    let is_chosen = |name| chosen.as_ref().is_none_or(|chosen| chosen == name);
    if is_chosen("level-1") {
        let models = concat!(env!("CARGO_MANIFEST_DIR"), "/models");
        println!("level 1");
        compare(&Kit {
            cards: format!(
                ".include \"{models}/generic350.lib\"\n.include \"{models}/cells350.sp\"\n\
                 .bench nand2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=4.9n slack=12p\n"
            ),
            vdd: 3.3,
            ramp_ps: 100,
            step: "10p",
            current_scales: [1.0; 2],
            site: "mpa",
            rounds: 11,
        })?;
    }
    if is_chosen("sky130")
        && let Some(kit) = Sky130::find()
    {
        let (models, cells) = (kit.models.display(), kit.cells.display());
        println!("\nsky130");
        compare(&Kit {
            cards: format!(
                ".lib \"{models}\" tt\n\
                 .include \"{cells}\"\n\
                 .bench sky130_fd_sc_hd__nand2_1 vdd=1.8 driver=sky130_fd_sc_hd__inv_1 cload=5f ramp=50p window=2n\n"
            ),
            vdd: 1.8,
            ramp_ps: 50,
            step: "15p",
            current_scales: [149.0 / 696.0, 335.0 / 762.0],
            site: "x0",
            rounds: 5,
        })?;
    }
    Ok(())
}

fn compare(kit: &Kit) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    fs::write(folder.join("sweep.sp"), pinhole_deck(kit)?)?;
    fs::write(folder.join("loop.cir"), ngspice_deck(kit, folder)?)?;
    let mut ngspice = Command::new("ngspice");
    ngspice.args(["-b", "loop.cir"]).current_dir(folder);
    let log = ngspice
        .output()
        .map_err(|cause| format!("cannot run ngspice: {cause}"))?
        .stdout;
    let cases = String::from_utf8_lossy(&log)
        .matches("No. of Data Rows")
        .count() as u32;
    if cases != 12 * NGSPICE_STAGES {
        return Err(format!("ngspice ran {cases} cases of {}", 12 * NGSPICE_STAGES).into());
    }

    let mut contenders = vec![Contender {
        name: "ngspice, 1 thread".into(),
        command: ngspice,
        cases,
        seconds: None,
    }];
    for (set, threads) in [
        ("scalar", 1),
        ("avx2", 1),
        ("avx2", 2),
        ("avx512", 1),
        ("avx512", 2),
        ("neon", 1),
        ("neon", 2),
    ] {
        let mut command = pinhole(folder, &["--simd", set, "--threads", &threads.to_string()]);
        let name = format!(
            "pinhole, {set}, {threads} thread{}",
            if threads > 1 { "s" } else { "" }
        );
        match command.output()? {
            output if output.status.success() => contenders.push(Contender {
                name,
                command,
                cases: CASES,
                seconds: None,
            }),
            output if String::from_utf8_lossy(&output.stderr).contains("processor has no") => {
                println!("{name}: not on this processor");
            }
            output => return Err(String::from_utf8_lossy(&output.stderr).into()),
        }
    }
    for _ in 0..kit.rounds {
        for contender in &mut contenders {
            let start = Instant::now();
            contender
                .command
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .status()?;
            let seconds = start.elapsed().as_secs_f64();
            contender.seconds = Some(contender.seconds.map_or(seconds, |best| best.min(seconds)));
        }
    }

    let per_case =
        |contender: &Contender| contender.seconds.unwrap_or(f64::NAN) / f64::from(contender.cases);
    println!(
        "\n{:28}{:>8}{:>10}{:>12}{:>12}",
        "", "cases", "seconds", "µs a case", "× ngspice"
    );
    for contender in &contenders {
        let (seconds, each) = (contender.seconds.unwrap_or(f64::NAN), per_case(contender));
        let ratio = per_case(&contenders[0]) / each;
        println!(
            "{:28}{:>8}{seconds:>10.3}{:>12.1}{ratio:>12.1}",
            contender.name,
            contender.cases,
            each * 1e6
        );
    }
    match peak_megabytes(&pinhole(folder, &[]), folder) {
        Some(megabytes) => println!("\npeak memory of pinhole on all cores: {megabytes:.0} MB"),
        None => println!("\npeak memory: not measured, as GNU time is missing"),
    }
    Ok(())
}

fn pinhole(folder: &Path, options: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pinhole"));
    command
        .args(["run", "sweep.sp", "-o", "out", "--no-plots"])
        .args(options)
        .current_dir(folder);
    command
}

fn peak_megabytes(command: &Command, folder: &Path) -> Option<f64> {
    let mut timed = Command::new("time");
    timed
        .args(["-f", "%M"])
        .arg(command.get_program())
        .args(command.get_args())
        .current_dir(folder);
    let report = String::from_utf8(timed.output().ok()?.stderr).ok()?;
    Some(report.lines().last()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// Isat and R, evenly spaced in their logarithms and scaled to the kit as the published stages are.
fn stages(kit: &Kit, is_pmos: bool, count: u32) -> impl Iterator<Item = (f64, f64)> {
    let [first, last] = if is_pmos { PMOS } else { NMOS };
    let (kv, ki) = (kit.vdd / 3.3, kit.current_scales[usize::from(is_pmos)]);
    (0..count).map(move |index| {
        let between =
            |from: f64, to: f64| from * (to / from).powf(f64::from(index) / f64::from(count - 1));
        (
            between(first.0, last.0) * ki,
            between(first.1, last.1) * kv / ki,
        )
    })
}

fn pinhole_deck(kit: &Kit) -> Outcome<String> {
    let mut deck = format!(
        "NAND2 through 1,000 stages of breakdown\n{}.defect obd\n",
        kit.cards
    );
    for (polarity, is_pmos) in [("nmos", false), ("pmos", true)] {
        for (index, (saturation, ohms)) in stages(kit, is_pmos, STAGES).enumerate() {
            writeln!(
                deck,
                ".stage s{index} {polarity} isat={saturation:.5e} r={ohms:.5e} n={:.4}",
                kit.vdd / 3.3
            )?;
        }
    }
    Ok(deck + ".end\n")
}

/// The same circuit, as pinhole exports it. To its advantage, ngspice loads only the model cards that it
/// uses, measures nothing and writes no table.
fn ngspice_deck(kit: &Kit, folder: &Path) -> Outcome<String> {
    let exported = Command::new(env!("CARGO_BIN_EXE_pinhole"))
        .args([
            "export", "sweep.sp", "--site", kit.site, "--stage", "s0", "--from", "11", "--to", "00",
        ])
        .current_dir(folder)
        .output()?;
    if !exported.status.success() {
        return Err(String::from_utf8_lossy(&exported.stderr).into());
    }
    let left_out = [".nodeset", ".options reltol", ".tran", ".measure", ".end"];
    let mut deck = String::new();
    for line in str::from_utf8(&exported.stdout)?.lines() {
        if !left_out.iter().any(|card| line.starts_with(card)) {
            writeln!(deck, "{line}")?;
        }
    }
    deck += ".save v(y)\n.control\nset num_threads=1\n";
    for (from, to) in VECTORS
        .iter()
        .flat_map(|from| VECTORS.iter().map(move |to| (from, to)))
        .filter(|(from, to)| from != to)
    {
        for (pin, source) in ["v_a", "v_b"].iter().enumerate() {
            let [before, after] =
                [from[pin], to[pin]].map(|is_high| if is_high { 0.0 } else { kit.vdd });
            writeln!(
                deck,
                "alter @{source}[pwl] = [ 0 {before} 100p {before} {}p {after} ]",
                100 + kit.ramp_ps
            )?;
        }
        for (saturation, ohms) in stages(kit, true, NGSPICE_STAGES) {
            writeln!(
                deck,
                "alter robd = {ohms:.5e}\naltermod breakdown is = {saturation:.5e}\ntran {} 1n\ndestroy all",
                kit.step
            )?;
        }
    }
    Ok(deck + ".endc\n.end\n")
}
