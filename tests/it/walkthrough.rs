//! The worked example of docs/walkthrough.md.

use crate::support::{Folder, repository, run};

/// Each `$ pinhole` line of the page is run, and must print the lines under it, in their order.
#[test]
fn the_walkthrough_prints_what_it_shows() {
    let (folder, page) = (
        Folder::new(),
        std::fs::read_to_string(repository("docs/walkthrough.md")).unwrap(),
    );
    let blocks = page.split("```console\n").skip(1);
    let shown = blocks.flat_map(|block| {
        block
            .split("```")
            .next()
            .unwrap()
            .split("$ pinhole ")
            .skip(1)
    });
    let mut count = 0;
    for example in shown {
        let (command, lines) = example.split_once('\n').unwrap();
        let ran = run(&folder, command).exits(0);
        let mut printed = ran.stdout.lines();
        for line in lines.lines().filter(|line| !["", "..."].contains(line)) {
            assert!(
                printed.any(|own| own == line),
                "`{command}` does not print\n{line}\nbut\n{}",
                ran.stdout
            );
        }
        count += 1;
    }
    assert!(count >= 8, "{count}");
}
