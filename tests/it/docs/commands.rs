//! The commands that are shown. A `sh` block is a script, a `console` block also has the output, and a
//! command in a `text` block or in the prose is a synopsis.

use std::collections::BTreeMap;

use super::page::Page;
use super::session::Session;
use crate::support::Folder;

/// Each command's full name, as in `pinhole quality reject`, with its `--help`. A parent comes before its children.
fn all_help() -> BTreeMap<String, String> {
    let (folder, mut found) = (Folder::new(), BTreeMap::new());
    let mut pending = vec!["pinhole".to_owned()];
    while let Some(name) = pending.pop() {
        let words: Vec<_> = name.split(' ').skip(1).chain(["--help"]).collect();
        let help = folder.pinhole(&words).exits(0).stdout;
        let children = section(&help, "Commands:").filter_map(|line| line.split(' ').next());
        let children = children.filter(|child| !["", "help"].contains(child));
        pending.extend(children.map(|child| format!("{name} {child}")));
        found.insert(name, help);
    }
    found
}

/// The lines under a heading, less their indent.
fn section<'a>(help: &'a str, heading: &'a str) -> impl Iterator<Item = &'a str> {
    let lines = help.lines().skip_while(move |line| *line != heading);
    lines.skip(1).map_while(|line| line.strip_prefix("  "))
}

#[test]
fn every_page_can_be_followed_from_a_fresh_folder() {
    let (mut failures, mut count) = (Vec::new(), 0);
    for page in Page::all() {
        let mut session = Session::new(page.name());
        for block in &page.blocks {
            match (&block.file, block.language.as_str()) {
                (Some(name), _) => session.save(name, &block.text),
                (None, "sh") => session.script(&block.text),
                (None, "console") => session.transcript(&block.text),
                _ => {}
            }
        }
        count += session.count;
        failures.extend(session.failures);
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(count > 50, "{count}");
}

/// They share one folder, as the later ones use the library and the patterns of `pinhole --help`.
#[test]
fn the_examples_of_every_help_run() {
    let mut session = Session::new("--help");
    for help in all_help().values() {
        session.script(&section(help, "Examples:").collect::<Vec<_>>().join("\n"));
    }
    assert!(
        session.failures.is_empty(),
        "{}",
        session.failures.join("\n\n")
    );
    assert!(session.count > 50, "{}", session.count);
}

#[test]
fn a_synopsis_names_only_commands_and_options_that_exist() {
    let (all_help, mut count) = (all_help(), 0);
    for page in Page::all() {
        let blocks = page.blocks.iter().filter(|block| block.language == "text");
        let lines = blocks.flat_map(|block| block.text.lines());
        for line in lines
            .chain(page.code_spans())
            .filter(|line| line.starts_with("pinhole "))
        {
            let words: Vec<_> = line.split([' ', '\n', '[', ']', '(', ')', '|']).collect();
            let is_common = words[1].starts_with('-') || words[1] == words[1].to_uppercase();
            let shortest = if is_common { 1 } else { 2 };
            let mut names = (shortest..=words.len())
                .rev()
                .map(|length| words[..length].join(" "));
            let help = names.find_map(|name| all_help.get(&name));
            let help = help.unwrap_or_else(|| panic!("{}: `{line}` is no command", page.name()));
            for option in words
                .iter()
                .filter(|word| word.starts_with("--") && word.len() > 2)
            {
                let is_known = help.split_whitespace().any(|word| word == *option);
                assert!(is_known, "{}: `{line}` has no {option}", page.name());
            }
            count += 1;
        }
    }
    assert!(count > 20, "{count}");
}

#[test]
fn the_man_page_and_the_completions_cover_every_command() {
    let folder = Folder::new();
    let page = folder.pinhole(&["manual"]).exits(0).stdout;
    assert_eq!(folder.pinhole(&["manual", "--json"]).json()["page"], page);
    let page = page.replace(r"\-", "-");
    let scripts = ["bash", "elvish", "fish", "powershell", "zsh"].map(|shell| {
        let object = folder
            .pinhole(&["completions", shell, "--json"])
            .exits(0)
            .json();
        assert_eq!(object["shell"], shell);
        object["script"].as_str().unwrap().to_owned()
    });
    assert_eq!(folder.pinhole(&["completions", "bash"]).stdout, scripts[0]);

    for (name, help) in all_help().iter().skip(1) {
        let heading = format!("\n.SH \"{}\"\n", name.to_uppercase());
        let (_, rest) = page.split_once(&heading).expect(name);
        let own = rest.split("\n.SH ").next().unwrap();
        let options = help
            .lines()
            .filter_map(|line| line.strip_prefix("      --"));
        let (common, _) = page.split_once("\n.SH \"PINHOLE ").unwrap();
        for option in options.map(|line| line.split(' ').next().unwrap()) {
            let flag = format!("--{option}");
            assert!(
                own.contains(&flag) || common.contains(&flag),
                "{name} {flag}"
            );
            assert!(
                scripts.iter().all(|script| script.contains(option)),
                "{name} {flag}"
            );
        }
        assert!(own.contains(&format!("\n{name}")), "{name} has no example");
    }
}
