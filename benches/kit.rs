//! The time to load the whole sky130 model tree and run a NAND2 transient, beside ngspice in the same run.
//!
//! `PDK_ROOT=... cargo bench --bench kit` needs the kit (docs/sky130.md) and ngspice. Each figure is one
//! whole process. pinhole goes first, so ngspice finds the files in the cache.

mod sky130;

use std::error::Error;
use std::fs;
use std::process::Command;
use std::time::Instant;

use sky130::Sky130;

const MEASURES: [&str; 2] = ["fall", "rise"];
const TOLERANCE: f64 = 0.01;

/// The kit's own advice for ngspice, which spares it some checks of the models.
const NGSPICE_SETTINGS: &str = "set ngbehavior=hsa\nset ng_nomodcheck\nset num_threads=1\n";

const CIRCUIT: &str = "\
vdd vdd 0 1.8
vin a 0 pulse(0 1.8 0.2n 50p 50p 0.95n 2n)
x1 a vdd 0 0 vdd vdd y sky130_fd_sc_hd__nand2_1
cl y 0 5f
.tran 1p 2n
.measure tran fall trig v(a) val=0.9 rise=1 targ v(y) val=0.9 fall=1
.measure tran rise trig v(a) val=0.9 fall=1 targ v(y) val=0.9 rise=1
.end
";

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let Some(kit) = Sky130::find() else {
        return Ok(());
    };
    let (models, cells) = (kit.models.display(), kit.cells.display());
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join(".spiceinit"), NGSPICE_SETTINGS)?;
    fs::write(
        folder.path().join("nand2.sp"),
        format!(
            "sky130 NAND2\n.lib \"{models}\" tt\n\
             .include \"{cells}\"\n{CIRCUIT}"
        ),
    )?;
    let mut pinhole = Command::new(env!("CARGO_BIN_EXE_pinhole"));
    pinhole.args(["run", "nand2.sp", "--json", "--threads", "1"]);
    let mut ngspice = Command::new("ngspice");
    ngspice.args(["-b", "nand2.sp"]);

    let ours = Timed::run(pinhole.current_dir(folder.path()))?;
    let theirs = Timed::run(ngspice.current_dir(folder.path()))?;
    println!("{:12}{:>12}{:>12}", "", "pinhole", "ngspice");
    println!(
        "{:12}{:>12.3}{:>12.3}",
        "seconds", ours.seconds, theirs.seconds
    );
    let results: serde_json::Value = serde_json::from_str(&ours.output)?;
    for name in MEASURES {
        let delay = results["measures"][name]
            .as_f64()
            .ok_or("pinhole measured no delay")?;
        let reference = printed(&theirs.output, name).ok_or("ngspice measured no delay")?;
        println!(
            "{:12}{:>12.2}{:>12.2}",
            format!("{name}, ps"),
            delay * 1e12,
            reference * 1e12
        );
        if (delay / reference - 1.0).abs() > TOLERANCE {
            return Err(format!(
                "the {name} delays differ by more than {}%",
                TOLERANCE * 100.0
            )
            .into());
        }
    }
    println!(
        "pinhole finishes {:.0} times sooner",
        theirs.seconds / ours.seconds
    );
    Ok(())
}

struct Timed {
    seconds: f64,
    output: String,
}

impl Timed {
    fn run(command: &mut Command) -> Outcome<Self> {
        let program = command.get_program().display().to_string();
        let start = Instant::now();
        let ran = command
            .output()
            .map_err(|cause| format!("cannot run {program}: {cause}"))?;
        let seconds = start.elapsed().as_secs_f64();
        if !ran.status.success() {
            eprintln!("{}", String::from_utf8_lossy(&ran.stderr));
            return Err(format!("{program} failed").into());
        }
        let output = String::from_utf8_lossy(&ran.stdout).into_owned();
        Ok(Self { seconds, output })
    }
}

/// A value that ngspice printed as `name = value`.
fn printed(log: &str, name: &str) -> Option<f64> {
    let mut values = log.lines().filter_map(|line| line.split_once('='));
    let (_, value) = values.find(|(left, _)| left.trim() == name)?;
    value.split_whitespace().next()?.parse().ok()
}
