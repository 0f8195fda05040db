//! What holds for the help of every command.

use clap::{Command, CommandFactory, Parser};

use super::Arguments;

/// Each with its full name, as in `pinhole quality reject`.
fn all_commands() -> Vec<(String, Command)> {
    let mut found = vec![("pinhole".to_owned(), Arguments::command())];
    let mut next = 0;
    while let Some((name, command)) = found.get(next).cloned() {
        let below = command.get_subcommands();
        found.extend(below.map(|sub| (format!("{name} {}", sub.get_name()), sub.clone())));
        next += 1;
    }
    found
}

fn after_help(command: &Command) -> String {
    command.get_after_help().unwrap_or_default().to_string()
}

#[test]
fn every_command_has_an_example_of_itself_and_every_example_parses() {
    for (name, command) in all_commands() {
        let text = after_help(&command).replace("\\\n", "");
        assert!(text.starts_with("Examples:\n"), "{name}");
        let lines = text.lines().filter_map(|line| line.strip_prefix("  "));
        let examples: Vec<_> = lines.filter(|line| line.starts_with("pinhole ")).collect();
        assert!(
            examples.iter().any(|line| line.starts_with(&name)),
            "{name}"
        );
        for example in examples {
            let words = shlex::split(example).expect(example);
            if let Err(error) =
                Arguments::try_parse_from(words.iter().take_while(|word| *word != ">"))
            {
                panic!("{example}\n{error}");
            }
        }
    }
}

/// A command that clap wraps can no longer be pasted.
#[test]
fn examples_fit_a_terminal_of_80_columns() {
    for (name, command) in all_commands() {
        for line in after_help(&command).lines() {
            assert!(line.chars().count() <= 80, "{name}: {line}");
        }
    }
}

#[test]
fn every_command_and_option_is_explained() {
    Arguments::command().debug_assert();
    for (name, command) in all_commands() {
        assert!(command.get_about().is_some(), "{name}");
        for option in command
            .get_arguments()
            .filter(|option| !option.is_hide_set())
        {
            assert!(option.get_help().is_some(), "{name}: {}", option.get_id());
        }
    }
}
