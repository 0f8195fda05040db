//! What every subcommand shares: usage, exit statuses and the standard streams.

use crate::support::{Folder, Ran};

#[test]
fn help_gives_examples_and_bad_usage_exits_with_2() {
    let folder = Folder::new();
    assert!(
        folder
            .pinhole(&["--help"])
            .exits(0)
            .stdout
            .contains("Examples:")
    );
    folder.pinhole(&[]).exits(2);
    folder.pinhole(&["inti"]).refuses(&["init"]);
    folder
        .pinhole(&["init", "--threads", "0"])
        .refuses(&["--threads"]);
    assert!(folder.list(".").is_empty());
}

#[test]
fn global_options_go_before_or_after_the_subcommand() {
    let ran = Folder::new()
        .pinhole(&["--json", "init", "--threads", "3"])
        .exits(0);
    assert!(ran.json().is_object());
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::new();
    let ran = Ran::of(folder.command().arg("init").stdout(writer)).exits(0);
    assert_eq!(ran.stderr, "");
}
