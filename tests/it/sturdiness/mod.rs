//! Every command, with names that look like code, and with nowhere to write.

mod names;
#[cfg(target_os = "linux")]
mod streams;

use crate::support::Folder;

/// Each reads what those before it wrote.
const COMMANDS: [&str; 22] = [
    "run bench.sp -o out/bench --no-plots",
    "run plain.sp -o out/plain --raw out/plain.raw",
    "check bench.sp out/expected.csv --update",
    "check bench.sp out/expected.csv",
    "export bench.sp --site none --stage none",
    "characterize cells.sp --models models.lib --vdd 3.3 --setup cells.setup -o out/library",
    "merge out/library -o out/merged",
    "overlap out/library --resistance 100k -o out/overlap",
    "window stages.csv --slack 20p -o out/window",
    "atpg top.v --library out/library --model cell-aware -o out/top.pat",
    "atpg top.v --library out/library --model stuck-at -o out/top.stil",
    "atpg top.v --library out/library --model stuck-at -o out/test.v",
    "grade top.v out/top.pat --library out/library --model stuck-at -o out/grade",
    "confirm top.v out/top.pat --library out/library --sample 1 --export -o out/confirm",
    "diagnose top.v --library out/library --currents chips.csv -o out/chips",
    "leakage top.v --library out/library -o out/leakage",
    "quality states top.v out/top.pat --library out/library -o out/states",
    "quality weights out/library --densities densities.csv -o out/weights",
    "quality curves --stuck-at out/grade",
    "quality reject --yield 80% --coverage 99%",
    "quality failure-rate parts.csv",
    "init out/examples",
];

/// The inputs of [`COMMANDS`]. Every name in SPICE starts with `word`, every other one in Verilog with
/// `escaped`, and every one in a table or a title with `text`.
fn inputs(word: &str, escaped: &str, text: &str) -> Folder {
    let models = include_str!("../../../models/generic350.lib").replace("nch", &format!("{word}n"));
    let cell = format!(
        ".subckt {word}c {word}a {word}y vdd vss\n\
         m{word} {word}y {word}a vss vss {word}n w=2u l=0.35u\n\
         mp {word}y {word}a vdd vdd pch w=4u l=0.35u\n.ends\n"
    );
    let defects = format!(
        ".stage {word}s nmos isat=5e-27 r=20\n.stage {word}s pmos isat=1e-29 r=100\n.defect obd\n"
    );
    let title = text.replace('\n', " ");
    let field = format!("\"{}\"", text.replace('"', "\"\""));
    let folder = Folder::new();
    for (name, contents) in [
        (
            "bench.sp",
            format!("{title}\n{models}{cell}.bench {word}c vdd=3.3\n{defects}"),
        ),
        (
            "plain.sp",
            format!(
                "{title}\n{models}{cell}v{word} vdd 0 3.3\nx{word} vdd {word} vdd 0 {word}c\n\
                 .op\n.measure op {word} find v({word})\n{defects}"
            ),
        ),
        ("cells.setup", defects),
        ("cells.sp", cell),
        ("models.lib", models),
        (
            "top.v",
            format!(
                "module \\{escaped} (input \\{escaped}i , output \\{escaped}o );\n\
                 \\{word}c \\{escaped}g (.\\{word}a (\\{escaped}i ), .\\{word}y (\\{escaped}o ));\nendmodule\n"
            ),
        ),
        (
            "stages.csv",
            include_str!("../../../decks/obd_stages.csv").replace("MBD1", &field),
        ),
        (
            "densities.csv",
            format!("defect,mechanism,density_per_cm2\nobd,{field},1\n"),
        ),
        ("parts.csv", format!("count,part,fit\n1,{field},5\n")),
        ("chips.csv", format!("vector,{field}\n0,1nA\n1,1mA\n")),
    ] {
        folder.write(name, contents);
    }
    std::fs::create_dir(folder.path("out")).unwrap();
    folder
}
