//! ngspice's answer to a deck at tight tolerance, kept in a folder because it is slow to get.
//!
//! ngspice runs a copy that has the deck's circuit and analyses, tighter options, a shorter
//! longest step, and no outputs but a raw file of every node.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Result;

/// Each is tried in turn, until ngspice finishes every analysis.
const SETTINGS: [(&str, &str); 4] = [
    ("1e-6", "reltol=1e-6 vntol=1e-8 chgtol=1e-16"),
    ("1e-5", "reltol=1e-5 vntol=1e-7 chgtol=1e-15"),
    ("1e-4", "reltol=1e-4"),
    ("1e-3", "reltol=1e-3"),
];
const ANALYSES: [&str; 4] = ["op", "dc", "ac", "tran"];
const OUTPUT_CARDS: [&str; 7] = ["print", "plot", "save", "probe", "meas", "measure", "end"];

pub struct Reference {
    pub raw: PathBuf,
    pub reltol: &'static str,
}

/// Runs ngspice, unless `cache` holds its answer to the same copy. `cards` are added to it.
pub fn reference(deck: &Path, refinement: f64, cards: &str, cache: &Path) -> Result<Reference> {
    fs::create_dir_all(cache)?;
    let text = read_text(deck)?.replacen('\n', &format!("\n{cards}"), 1);
    for (reltol, options) in SETTINGS {
        let file = |extension: &str| cache.join(format!("{reltol}.{extension}"));
        let copy = tightened(&text, options, refinement, &file("raw"))?;
        let is_cached = fs::read_to_string(file("cir")).is_ok_and(|old| old == copy);
        if !is_cached || !file("log").exists() {
            for stale in [file("log"), file("raw")].iter().filter(|old| old.exists()) {
                fs::remove_file(stale)?;
            }
            fs::write(file("cir"), copy)?;
            let output = Command::new("ngspice")
                .args(["-b", "-n"])
                .arg(file("cir"))
                .current_dir(deck.parent().ok_or("the deck has no folder")?)
                .output()
                .map_err(|cause| format!("cannot run ngspice: {cause}"))?;
            if output.status.code().is_none() {
                return Err("ngspice was stopped by a signal".into());
            }
            fs::write(file("log"), [output.stdout, output.stderr].concat())?;
        }
        if file("raw").exists() && !read_text(&file("log"))?.contains("aborted") {
            let raw = file("raw");
            return Ok(Reference { raw, reltol });
        }
    }
    Err(format!("ngspice gave up; its logs are in {}", cache.display()).into())
}

/// UTF-8, or else Latin-1.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|cause| format!("{}: {cause}", path.display()))?;
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|error| error.as_bytes().iter().map(|&b| char::from(b)).collect()))
}

fn tightened(deck: &str, options: &str, refinement: f64, raw: &Path) -> Result<String> {
    let analyse = |command: &str| -> Result<String> {
        let command = with_shorter_step(command, refinement)?;
        Ok(format!("{command}\nwrite {} all\n", raw.display()))
    };
    let (mut circuit, mut cards, mut commands) = (String::new(), String::new(), Vec::new());
    let (mut in_control, mut is_kept) = (false, true);
    for line in deck.replace('\r', "").lines().skip(1) {
        let lower = line.trim().to_lowercase();
        let word = lower.split_whitespace().next().unwrap_or_default();
        let card = word.strip_prefix('.').unwrap_or_default();
        if matches!(card, "control" | "endc") {
            in_control = card == "control";
        } else if in_control {
            commands.push(lower);
        } else {
            if ANALYSES.contains(&card) {
                cards += &analyse(&lower[1..])?;
            }
            if !word.starts_with('+') {
                is_kept = !ANALYSES.contains(&card) && !OUTPUT_CARDS.contains(&card);
            }
            if is_kept {
                circuit += &format!("{line}\n");
            }
        }
    }

    let mut script = String::new();
    for command in &commands {
        match command.split_whitespace().next().unwrap_or_default() {
            "run" => script += &cards,
            "set" if command.starts_with("set temp") => script += &format!("{command}\n"),
            word if ANALYSES.contains(&word) => script += &analyse(command)?,
            _ => {}
        }
    }
    if script.is_empty() {
        script = cards;
    }
    Ok(format!(
        "tightened\n{circuit}.control\nset num_threads=1\nset appendwrite\noption {options}\n\
         {script}quit\n.endc\n.end\n"
    ))
}

/// The print step stays, because the default edges of sources depend on it.
fn with_shorter_step(command: &str, refinement: f64) -> Result<String> {
    let Some(arguments) = command.strip_prefix("tran") else {
        return Ok(command.to_owned());
    };
    let uic = if arguments.contains("uic") { "uic" } else { "" };
    let times: Vec<_> = arguments.split_whitespace().map_while(number).collect();
    let [step, stop, ref rest @ ..] = times[..] else {
        return Err(format!("cannot read `{command}`").into());
    };
    let start = rest.first().copied().unwrap_or(0.0);
    let longest = rest.get(1).copied();
    let longest = longest.unwrap_or(step.min((stop - start) / 50.0)) / refinement;
    Ok(format!(
        "tran {step:e} {stop:e} {start:e} {longest:e} {uic}"
    ))
}

fn number(word: &str) -> Option<f64> {
    let digits = word.trim_end_matches(char::is_alphabetic);
    let scale = match word[digits.len()..].chars().next() {
        Some('m') => 1e-3,
        Some('u') => 1e-6,
        Some('n') => 1e-9,
        Some('p') => 1e-12,
        _ => 1.0,
    };
    Some(digits.parse::<f64>().ok()? * scale)
}
