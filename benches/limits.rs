//! How soon, and in how much memory, input past each limit is refused under a cap of 2 GiB.
//!
//! `cargo bench --bench limits [-- --all]` prints the slowest input of each limit, or all. It needs GNU time.

mod cost;
#[path = "../tests/it/limits/inputs.rs"]
#[allow(dead_code, reason = "only the tests lower the limits")]
mod inputs;

use std::process::{ExitCode, Stdio};

use cost::Cost;
use inputs::Excess;

const BAD_INPUT: i32 = 2;

struct Measured {
    excess: Excess,
    /// As the refusal states it.
    default: String,
    status: i32,
    cost: Cost,
}

fn measure(excess: Excess) -> Measured {
    let folder = tempfile::tempdir().unwrap();
    excess.write_to(folder.path());
    let ran = inputs::capped()
        .args(Cost::TIMER)
        .arg(env!("CARGO_BIN_EXE_pinhole"))
        .args(excess.arguments.split(' '))
        .current_dir(folder.path())
        .stdout(Stdio::null())
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&ran.stderr);
    let stated = said.split("the limit is ").nth(1).unwrap_or_default();
    Measured {
        excess,
        default: stated.chars().take_while(char::is_ascii_digit).collect(),
        status: ran.status.code().unwrap_or(-1),
        cost: Cost::read(folder.path()).expect("GNU time is installed"),
    }
}

fn main() -> ExitCode {
    let mut rows: Vec<_> = inputs::all().into_iter().map(measure).collect();
    let all_refused = rows.iter().all(|row| row.status == BAD_INPUT);
    let count = rows.len();
    rows.sort_by(|one, other| {
        let by_limit = one.excess.limit.cmp(other.excess.limit);
        by_limit.then(other.cost.seconds.total_cmp(&one.cost.seconds))
    });
    if all_refused && std::env::args().all(|argument| argument != "--all") {
        rows.dedup_by_key(|row| row.excess.limit);
    }
    println!(
        "| limit | default | input | exit status | CPU s | peak MB |\n|---|--:|---|--:|--:|--:|"
    );
    for row in &rows {
        let limit = match row.excess.limit {
            "" => "a cycle".to_owned(),
            name => format!("`{name}`"),
        };
        println!(
            "| {limit} | {} | {} | {} | {:.2} | {:.0} |",
            row.default, row.excess.what, row.status, row.cost.seconds, row.cost.megabytes
        );
    }
    println!("\n{count} inputs were tried.");
    ExitCode::from(u8::from(!all_refused))
}
