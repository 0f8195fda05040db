//! The rows of the table: what grows, the files at a size, and the command.

use crate::decks;
use crate::netlists::Logic;

pub struct Job {
    pub grows: &'static str,
    pub name: &'static str,
    pub usual: usize,
    /// The name and text of each.
    pub files: fn(usize) -> Vec<(&'static str, String)>,
    pub command: &'static str,
}

pub const JOBS: &[Job] = &[
    Job {
        grows: "transistors",
        name: "`.tran`",
        usual: 1000,
        files: |size| vec![("deck.sp", decks::mesh(size, &decks::periods(1)))],
        command: "run deck.sp",
    },
    Job {
        grows: "transistors",
        name: "reading and `.op`",
        usual: 10_000,
        files: |size| vec![("deck.sp", decks::mesh(size, ".op\n"))],
        command: "run deck.sp",
    },
    Job {
        grows: "cases",
        name: "stages on a bench, with tables and plots",
        usual: 24_000,
        files: |size| vec![("deck.sp", decks::bench(size))],
        command: "run deck.sp -o out",
    },
    Job {
        grows: "cases",
        name: "defects in a plain deck",
        usual: 200,
        files: |size| vec![("deck.sp", decks::plain_defects(size))],
        command: "run deck.sp -o out",
    },
    Job {
        grows: "time points",
        name: "`.measure`",
        usual: 10_000,
        files: |size| vec![("deck.sp", decks::long_transient(size))],
        command: "run deck.sp",
    },
    Job {
        grows: "time points",
        name: "`--raw`",
        usual: 10_000,
        files: |size| vec![("deck.sp", decks::long_transient(size))],
        command: "run deck.sp --raw deck.raw",
    },
    Job {
        grows: "gates",
        name: "`atpg`",
        usual: 3000,
        files: |size| vec![("logic.bench", Logic::new(size).bench())],
        command: "atpg logic.bench -o logic.pat",
    },
    Job {
        grows: "gates",
        name: "`grade`, 1,024 patterns",
        usual: 10_000,
        files: |size| graded(size, 1024),
        command: "grade logic.bench logic.pat",
    },
    Job {
        grows: "gates",
        name: "reading Verilog, and one pattern",
        usual: 30_000,
        files: |size| {
            let logic = Logic::new(size);
            vec![
                ("logic.v", logic.verilog()),
                ("logic.pat", logic.patterns(1)),
            ]
        },
        command: "grade logic.v logic.pat --no-proofs",
    },
    Job {
        grows: "patterns",
        name: "`grade`, 3,000 gates",
        usual: 10_000,
        files: |size| graded(3000, size),
        command: "grade logic.bench logic.pat --no-proofs",
    },
];

fn graded(gates: usize, patterns: usize) -> Vec<(&'static str, String)> {
    let logic = Logic::new(gates);
    vec![
        ("logic.bench", logic.bench()),
        ("logic.pat", logic.patterns(patterns)),
    ]
}
