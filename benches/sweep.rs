//! The speed and memory of a breakdown sweep, beside ngspice on the same bench in the same run.
//!
//! `cargo bench --bench sweep` needs ngspice, and GNU time for the memory. Each figure is the best of
//! several whole processes, taken in turns so that a busy machine slows all alike.

use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const STAGES: u32 = 1000;
/// Four transistors, twelve transitions.
const CASES: u32 = 4 * 12 * STAGES;
const NGSPICE_STAGES: u32 = 50;
const ROUNDS: usize = 11;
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

fn main() -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    fs::write(folder.join("sweep.sp"), pinhole_deck()?)?;
    fs::write(folder.join("loop.cir"), ngspice_deck()?)?;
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
    for _ in 0..ROUNDS {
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

/// Stages evenly spaced in ln Isat and ln R.
fn stages([first, last]: [(f64, f64); 2], count: u32) -> impl Iterator<Item = (f64, f64)> {
    (0..count).map(move |index| {
        let between =
            |from: f64, to: f64| from * (to / from).powf(f64::from(index) / f64::from(count - 1));
        (between(first.0, last.0), between(first.1, last.1))
    })
}

fn head(title: &str) -> String {
    let models = concat!(env!("CARGO_MANIFEST_DIR"), "/models");
    format!("{title}\n.include \"{models}/generic350.lib\"\n.include \"{models}/cells350.sp\"\n")
}

fn pinhole_deck() -> Outcome<String> {
    let mut deck = head("NAND2 through 1,000 stages of breakdown");
    deck += ".bench nand2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=4.9n slack=12p\n.defect obd m*\n";
    for (polarity, ends) in [("nmos", NMOS), ("pmos", PMOS)] {
        for (index, (saturation, ohms)) in stages(ends, STAGES).enumerate() {
            writeln!(
                deck,
                ".stage s{index} {polarity} isat={saturation:.5e} r={ohms:.5e}"
            )?;
        }
    }
    Ok(deck + ".end\n")
}

/// The defect in the PMOS on A. To its advantage, ngspice measures nothing and writes no table.
fn ngspice_deck() -> Outcome<String> {
    let mut deck = head("NAND2 in an alter loop");
    deck += "\
.options epsmin=1e-40
Vdd vdd 0 3.3
Va ina 0 pwl(0 0 100p 0 200p 3.3)
Vb inb 0 pwl(0 0 100p 0 200p 0)
Xda ina a vdd 0 drv
Xdb inb b vdd 0 drv
Xcell a b y vdd 0 nand2
Cload y 0 8.5f
Robd a x 1k
Ds vdd x dobd
Dd y x dobd
Rsub x vdd 1meg
.model dobd d is=1e-29 n=1
.save v(y)
.control
set num_threads=1
";
    for (from, to) in VECTORS
        .iter()
        .flat_map(|from| VECTORS.iter().map(move |to| (from, to)))
        .filter(|(from, to)| from != to)
    {
        for (pin, source) in ["va", "vb"].iter().enumerate() {
            let [before, after] =
                [from[pin], to[pin]].map(|is_high| if is_high { 0.0 } else { 3.3 });
            writeln!(
                deck,
                "alter @{source}[pwl] = [ 0 {before} 100p {before} 200p {after} ]"
            )?;
        }
        for (saturation, ohms) in stages(PMOS, NGSPICE_STAGES) {
            writeln!(
                deck,
                "alter robd = {ohms:.5e}\naltermod dobd is = {saturation:.5e}\ntran 10p 1n\ndestroy all"
            )?;
        }
    }
    Ok(deck + ".endc\n.end\n")
}
