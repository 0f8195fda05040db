//! `pinhole window`: how long breakdown can be detected before it does harm, and how often to test.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::quality::Output;
use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::quality::measures::DURATION;
use crate::quality::window::units::{CURRENT, DELAY, REACTION, VOLTAGE, plausible_delay};
use crate::quality::window::{Estimate, Growth, HOUR, Method, Terms, is_table};

const EXAMPLES: &str = "\
Examples:
  # Until hard breakdown, with plots
  pinhole window decks/nand2_obd.sp --slack 20p -o out
  # Until results go wrong
  pinhole window decks/nand2_obd.sp --slack 20p --operating-slack 80p
  # One interval for cells of a library
  pinhole window lib --cell 'nand*' --slack 20p
  # From delays by stage, not simulated
  pinhole window decks/obd_stages.csv --slack 20p

A table has the columns device, stage, isat_a, r_ohm and extra_delay_ps.
Every result is an estimate.
`pinhole --help` shows how the folder lib is made.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Window {
    /// A deck with `.bench`, a folder that `characterize` wrote, or a CSV table of delays by stage
    #[arg(value_name = "DECK|DIR|TABLE")]
    source: PathBuf,

    /// The extra delay that a test does not notice, such as 20p
    #[arg(long, value_name = "TIME", value_parser = delay, allow_hyphen_values = true)]
    slack: f64,

    /// The extra delay that the working circuit bears [default: the deadline is hard breakdown]
    #[arg(long, value_name = "TIME", value_parser = delay, allow_hyphen_values = true)]
    operating_slack: Option<f64>,

    /// From the start of breakdown to hard breakdown, in s, min, h, d or y
    #[arg(long, value_name = "TIME", default_value = "27h", value_parser = lifetime, allow_hyphen_values = true)]
    lifetime: f64,

    /// How the leak grows with time: exponential, linear, or power:P
    #[arg(long, value_name = "LAW", default_value = "exponential", value_parser = growth)]
    growth: Growth,

    /// The time that it takes to test, diagnose and repair
    #[arg(long, value_name = "TIME", default_value = "0h", value_parser = reaction, allow_hyphen_values = true)]
    reaction: f64,

    /// How many tests must fall within a window
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..),
          allow_negative_numbers = true)]
    tests: u32,

    /// What is done between the stages [default: search; for a table, stages]
    #[arg(long, value_parser = PossibleValuesParser::new(Method::ALL.map(Method::name)).try_map(method))]
    method: Option<Method>,

    /// The limit on the quiescent current [default: each bench's own]
    #[arg(long, value_name = "CURRENT", value_parser = |text: &str| CURRENT.parse(text), allow_hyphen_values = true)]
    iddq: Option<f64>,

    /// The supply at which a table's stages leak [default: 3.3]
    #[arg(long, value_name = "V", value_parser = |text: &str| VOLTAGE.parse(text), allow_hyphen_values = true)]
    vdd: Option<f64>,

    /// Only the cells that match; may be repeated
    #[arg(long = "cell", value_name = "GLOB")]
    cells: Vec<String>,

    #[command(flatten)]
    output: Output,
}

fn delay(text: &str) -> Result<f64, String> {
    plausible_delay(text, DELAY.parse(text)?).map_err(|fault| format!("{fault}; {}", DELAY.hint))
}

fn lifetime(text: &str) -> Result<f64, String> {
    Ok(DURATION.parse(text)? * HOUR)
}

fn reaction(text: &str) -> Result<f64, String> {
    Ok(REACTION.parse(text)? * HOUR)
}

fn growth(text: &str) -> Result<Growth, String> {
    let law = match text.to_lowercase().as_str() {
        "exponential" => Some(Growth::Exponential),
        "linear" => Some(Growth::Power(1.0)),
        law => (law
            .strip_prefix("power:")
            .and_then(|power| power.parse().ok()))
        .filter(|power: &f64| power.is_normal() && *power > 0.0)
        .map(Growth::Power),
    };
    law.ok_or_else(|| {
        "write `exponential`, `linear`, or a power of time above zero, as in `power:4`".to_owned()
    })
}

fn method(name: String) -> Result<Method, &'static str> {
    let mut methods = Method::ALL.into_iter();
    methods
        .find(|method| method.name() == name)
        .ok_or("no such method")
}

impl Window {
    pub fn call(&self, console: &Console) -> Result<Status> {
        self.output.check()?;
        let estimate = self.estimate(console)?;
        estimate.warn_of_unsolved(&console.warnings);
        self.output.present(console, &[&estimate], &[])?;
        Ok(match estimate.case_counts() {
            [_, 0] => Status::Done,
            _ => Status::Unsolved,
        })
    }

    fn estimate(&self, console: &Console) -> Result<Estimate> {
        let (source, is_library) = (&self.source, self.source.is_dir());
        if !is_library && is_table(source) {
            self.refuse_for_a_table()?;
            return Estimate::of_table(source, self.vdd, self.terms(Method::Stages));
        }
        if self.vdd.is_some() {
            return Err(Diagnostic::new("`--vdd` is for a table of delays")
                .hint("a bench states its own supply"));
        }
        let terms = self.terms(Method::Search);
        let progress = console.progress(0, if is_library { "cells" } else { "sites" });
        let advance = |all: usize| {
            progress.set_length(all as u64);
            progress.inc(1);
        };
        match is_library {
            true => Estimate::of_library(source, &self.cells, terms, &advance),
            false => Estimate::of_deck(source, &self.cells, terms, &advance, &console.warnings),
        }
    }

    fn terms(&self, usual: Method) -> Terms {
        Terms {
            slack: self.slack,
            operating_slack: self.operating_slack,
            current_limit: self.iddq,
            lifetime: self.lifetime,
            growth: self.growth,
            reaction: self.reaction,
            tests: self.tests,
            method: self.method.unwrap_or(usual),
        }
    }

    fn refuse_for_a_table(&self) -> Result<()> {
        let (option, hint) = match self.method {
            Some(Method::Search) => ("--method search", "use `stages` or `interpolated`"),
            _ if self.iddq.is_some() => ("--iddq", "leave it out"),
            _ if !self.cells.is_empty() => ("--cell", "leave it out"),
            _ => return Ok(()),
        };
        let table = self.source.display();
        let message = format!("`{option}` needs a circuit to simulate, and `{table}` is a table");
        Err(Diagnostic::new(message).hint(hint))
    }
}
