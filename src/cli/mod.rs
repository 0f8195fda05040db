//! Arguments to calls, one file per subcommand.
//!
//! A subcommand is a struct of arguments with `fn call(&self, &Console) -> Result<Status>`. It
//! prints only through the [`Console`].

mod atpg;
mod audit;
mod characterize;
mod check;
mod completions;
mod confirm;
mod console;
mod currents;
mod diagnose;
mod export;
mod gates;
mod grade;
mod init;
mod leakage;
mod library;
mod limits;
mod manual;
mod merge;
mod overlap;
mod process;
mod quality;
mod render;
mod run;
mod sequence;
#[cfg(test)]
mod tests;
mod window;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::diagnostic::{Diagnostic, Result};
use crate::numeric::InstructionSet;
use crate::threads;
use console::Console;

const AFTER_HELP: &str = "\
Examples:
  # Write the example decks and models here. Every command's examples use them
  pinhole init
  # Break each transistor of a NAND2 down
  pinhole run decks/nand2_obd.sp -o out
  # Try every defect in every cell of a library
  pinhole characterize models/cells350.sp --models models/generic350.lib \\
      --vdd 3.3 --setup models/cells350.setup -o lib
  # Find patterns for breakdown in a whole circuit
  pinhole atpg decks/adder_sum.bench --model obd --library lib -o adder.pat

Exit status:
  0  done
  1  `check`, `audit`, `grade` or `confirm` found a difference
  2  bad input or usage
  3  an analysis or a case was not solved; all other results are complete";

const BAD_INPUT: u8 = 2;

/// A SPICE simulator for broken transistors: what a defect does, and which inputs show it.
#[derive(Parser)]
#[command(name = "pinhole", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true, display_order = 100)]
    json: bool,

    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 101,
          value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Use this instruction set; results are the same with each [default: the best there is]
    #[arg(long, global = true, value_name = "SET", display_order = 102,
          value_parser = ["scalar", "avx2", "avx512", "neon"])]
    simd: Option<String>,

    /// Evaluate BSIM transistors by their equations, never by tables; many times slower on a bench
    #[arg(long, global = true, display_order = 103)]
    exact: bool,

    /// Raise or lower a limit on input, as in `devices=5e6`; may be repeated. A refusal names its limit
    #[arg(long, global = true, value_name = "NAME=VALUE", display_order = 104)]
    max: Vec<limits::Choice>,
}

#[derive(Subcommand)]
enum Command {
    /// Write the example decks and models
    Init(init::Init),
    /// Do all that a deck says
    Run(run::Run),
    /// Run a deck and compare its results with a table of expected values
    Check(check::Check),
    /// Print one case as plain SPICE, which ngspice runs as it is
    Export(export::Export),
    /// Find which test detects which defect, in every cell of a library
    #[command(alias = "characterise")]
    Characterize(characterize::Characterize),
    /// Join the shards of a library into one folder
    Merge(merge::Merge),
    /// Hold a characterised library to ngspice, on cases drawn at random
    Audit(audit::Arguments),
    /// Estimate how long breakdown is detectable before it does harm, and how often to test
    Window(window::Window),
    /// Find which defects of electromigration the tests for breakdown miss, and the other way round
    Overlap(overlap::Arguments),
    /// Generate test patterns for a gate netlist
    Atpg(atpg::Atpg),
    /// Find which faults a set of patterns detects
    Grade(grade::Grade),
    /// Replay patterns on the transistors, with the defects in place
    Confirm(confirm::Confirm),
    /// Rank the faults that would explain a failing chip
    Diagnose(diagnose::Diagnose),
    /// Work out fault weights, reject rate, failure rate and burn-in
    Quality(quality::Quality),
    /// Find the vectors that show leaks in the supply current, and the current to expect
    Leakage(leakage::Leakage),
    /// Print the script that lets a shell complete pinhole's commands and options
    Completions(completions::Completions),
    /// Print the man page, which covers every command
    Manual(manual::Manual),
}

/// How a command ended, when its input was good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Done = 0,
    /// `check`, `audit` or `grade` found a difference.
    Different = 1,
    /// An analysis or a case was not solved, and all other results are complete.
    Unsolved = 3,
}

impl Arguments {
    fn call(&self, console: &Console) -> Result<Status> {
        let count = process::thread_count(self.threads, threads::STACK_BYTES, &console.warnings);
        threads::builder(count).build_global().map_err(|cause| {
            Diagnostic::new(format!("cannot start the threads: {cause}"))
                .hint("ask for fewer with `--threads`")
        })?;
        if let Some(name) = &self.simd {
            let set = InstructionSet::available().find(|set| set.name() == name);
            if set.is_none() && name != "scalar" {
                return Err(Diagnostic::new(format!("this processor has no {name}"))
                    .hint("leave `--simd` out"));
            }
            InstructionSet::choose(set);
        }
        for choice in &self.max {
            choice.limit.choose(choice.most);
        }
        if self.exact {
            crate::devices::use_no_tables();
        }
        match &self.command {
            Command::Init(init) => init.call(console),
            Command::Run(run) => run.call(console),
            Command::Check(check) => check.call(console),
            Command::Export(export) => export.call(console),
            Command::Characterize(characterize) => characterize.call(self, console),
            Command::Audit(audit) => audit.call(console),
            Command::Window(window) => window.call(console),
            Command::Overlap(overlap) => overlap.call(console),
            Command::Merge(merge) => merge.call(console),
            Command::Atpg(atpg) => atpg.call(console),
            Command::Grade(grade) => grade.call(console),
            Command::Confirm(confirm) => confirm.call(console),
            Command::Diagnose(diagnose) => diagnose.call(console),
            Command::Quality(quality) => quality.call(console),
            Command::Leakage(leakage) => leakage.call(console),
            Command::Completions(completions) => completions.call(console),
            Command::Manual(_) => manual::call(console),
        }
    }
}

/// Runs the `pinhole` command on this process's arguments.
pub fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(message) => {
            // Nothing more can be said if the stream is closed.
            let _ = message.print();
            return ExitCode::from(if message.use_stderr() { BAD_INPUT } else { 0 });
        }
    };
    process::survive_file_size_cap();
    let console = Console::new(arguments.json);
    let call = || arguments.call(&console);
    let ending = match arguments.max.iter().any(limits::Choice::is_of_depth) {
        true => process::with_stack(threads::STACK_BYTES, call),
        false => call(),
    };
    console.show_warnings();
    match ending {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) => {
            console.show_diagnostic(&error);
            ExitCode::from(BAD_INPUT)
        }
    }
}
