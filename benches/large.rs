//! One long transient of each of four public decks, beside ngspice in the same run.
//!
//! `PINHOLE_SHARED=FOLDER cargo bench --bench large` needs ngspice and GNU time. Both programs run each
//! deck unchanged, on one thread, in turns. The best turn counts.

mod cost;

use std::error::Error;
use std::ffi::OsStr;
use std::path::{self, Path};

use cost::Cost;

const TURNS: usize = 3;
const DECKS: [(&str, &str); 4] = [
    ("c432.net", "ngspice/examples/klu/Circuits/85/c432/c432.net"),
    ("adder_mos.cir", "ngspice/examples/mos/adder_mos.cir"),
    ("add20.cir", "gpl/xyce/CircuitSim90/MOS2_LARGE/add20.cir"),
    ("mul", "gpl/vacask/mul/ngspice/runme.sim"),
];

fn main() -> Result<(), Box<dyn Error>> {
    let Some(shared) = std::env::var_os("PINHOLE_SHARED") else {
        eprintln!("skipped: PINHOLE_SHARED must name the folder that holds corpus/decks");
        return Ok(());
    };
    let decks = path::absolute(Path::new(&shared).join("corpus/decks"))?;
    let folder = tempfile::tempdir()?;

    println!("| deck | ngspice, s | pinhole, s | ratio | ngspice, MB | pinhole, MB |");
    println!("|---|--:|--:|--:|--:|--:|");
    let mut product = 1.0;
    for (name, path) in DECKS {
        let deck = decks.join(path);
        let mut best: Option<[Cost; 2]> = None;
        for _ in 0..TURNS {
            let costs = [
                ngspice(&deck, folder.path())?,
                Cost::of(
                    env!("CARGO_BIN_EXE_pinhole"),
                    [OsStr::new("run"), deck.as_os_str()],
                    folder.path(),
                )?,
            ];
            for (best, cost) in best.get_or_insert(costs).iter_mut().zip(costs) {
                best.seconds = best.seconds.min(cost.seconds);
            }
        }
        let [peer, own] = best.ok_or("no turn was taken")?;
        let ratio = peer.seconds / own.seconds;
        product *= ratio;
        println!(
            "| `{name}` | {:.2} | {:.2} | {ratio:.1} | {:.0} | {:.0} |",
            peer.seconds, own.seconds, peer.megabytes, own.megabytes
        );
    }
    let mean = product.powf(1.0 / DECKS.len() as f64);
    println!("| geometric mean | | | {mean:.1} | | |");
    Ok(())
}

/// Its exit status is 1 for any deck with no output card, so what it prints must show that it ran, and only once.
fn ngspice(deck: &Path, folder: &Path) -> Result<Cost, Box<dyn Error>> {
    let ran = Cost::command("ngspice", [OsStr::new("-b"), deck.as_os_str()], folder).output()?;
    let printed = String::from_utf8_lossy(&ran.stdout);
    match printed.matches("No. of Data Rows").count() {
        1 => Cost::read(folder),
        runs => Err(format!("ngspice finished {runs} analyses of {}", deck.display()).into()),
    }
}
