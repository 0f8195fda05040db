//! `pinhole manual`: one man page for all commands, made from the same text as their `--help`.

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use serde_json::json;

use super::{Arguments, Console, Status};
use crate::diagnostic::Result;

const EXAMPLES: &str = "\
Examples:
  # Write the page, and read it
  pinhole manual > pinhole.1
  man ./pinhole.1

In ~/.local/share/man/man1 or /usr/local/share/man/man1, `man pinhole` finds it.";

const DESCRIPTION: &str = "\
pinhole reads a SPICE deck, puts one defect at a time into its transistors, and finds what each does and which \
inputs show it. It goes on to whole cell libraries, test patterns, coverage and reject rate. This page lists the \
commands and their options. The cards of a deck and the files of results are described in the folder docs of \
pinhole's source.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Manual {}

pub fn call(console: &Console) -> Result<Status> {
    let page = page();
    console.result(|| page.clone(), || json!({ "page": page }))?;
    Ok(Status::Done)
}

fn page() -> String {
    let mut root = Arguments::command().disable_help_subcommand(true);
    root.build();
    let source = format!("pinhole {}", root.get_version().unwrap_or_default());
    let mut head = Roff::new();
    // An empty argument would be dropped, so the date is a blank.
    head.control("TH", ["PINHOLE", "1", " ", &source, "User Commands"])
        .control("nh", [])
        .control("ad", ["l"])
        .control("SH", ["NAME"])
        .text([roman(format!("pinhole - {}", about(&root)))])
        .control("SH", ["SYNOPSIS"])
        .text([bold(usage(&root))])
        .control("SH", ["DESCRIPTION"])
        .text([roman(DESCRIPTION)])
        .control("SH", ["COMMANDS"]);
    for command in root.get_subcommands() {
        head.control("TP", ["14"])
            .text([bold(command.get_name())])
            .text([roman(about(command))]);
    }
    head.control("SH", ["OPTIONS"])
        .text([roman("Every command takes these, but for --version.")]);
    head.render() + &options(&root) + &after_help(&root, "SH") + &sections(&root)
}

/// One for each command below this one, at any depth.
fn sections(parent: &Command) -> String {
    let section = |command: &Command| {
        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        let mut head = Roff::new();
        head.control("SH", [name.as_str()])
            .text([roman(about(command) + ".")])
            .control("PP", [])
            .text([bold(usage(command))]);
        let own = command.clone().mut_args(|option| {
            let is_common = option.is_global_set() || option.get_id() == "help";
            let is_hidden = option.is_hide_set() || is_common;
            option.hide(is_hidden)
        });
        head.to_roff() + &options(&own) + &after_help(command, "SS") + &sections(command)
    };
    parent.get_subcommands().map(section).collect()
}

fn about(command: &Command) -> String {
    command.get_about().unwrap_or_default().to_string()
}

fn usage(command: &Command) -> String {
    let usage = command.clone().render_usage().to_string();
    usage.trim_start_matches("Usage: ").to_owned()
}

/// As `clap_mangen` sets them for a page of their own, less its preamble, and with its headings a level lower.
fn options(command: &Command) -> String {
    let mut text = Vec::new();
    // Writing to memory cannot fail.
    let _ = Man::new(command.clone()).render_options_section(&mut text);
    String::from_utf8_lossy(&text)
        .trim_start_matches(&Roff::new().render())
        .replace(".SH OPTIONS\n", "")
        .replace("\n.SH ", "\n.SS ")
}

/// A paragraph may open with a heading such as `Examples:`. Indented lines are set as they stand.
fn after_help(command: &Command, heading_level: &str) -> String {
    let text = command.get_after_help().unwrap_or_default().to_string();
    let mut roff = Roff::new();
    for paragraph in text.split("\n\n") {
        let mut lines = paragraph.lines().peekable();
        let is_heading = |line: &&str| line.ends_with(':') && line.split(' ').count() <= 2;
        match lines.next_if(is_heading) {
            Some(heading) => roff.control(
                heading_level,
                [heading.trim_end_matches(':').to_uppercase().as_str()],
            ),
            None => roff.control("PP", []),
        };
        while let Some(prose) = lines.next_if(|line| !line.starts_with(' ')) {
            roff.text([roman(prose)]);
        }
        roff.control("nf", []);
        for line in lines {
            roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]);
        }
        roff.control("fi", []);
    }
    roff.to_roff()
}
