//! A name from a user's file stays text wherever it is written, and is read back as it was.

use super::{COMMANDS, inputs};
use crate::support::{ask, run, tree};

const TEXT: &str = "=1+1 ../x <script> a b;=c \u{1b}[2J \"\n@d";

/// The fields that a spreadsheet would run, if it parts them at `delimiter`.
fn formulas(table: &str, delimiter: u8) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    let rows: Vec<_> = reader
        .from_reader(table.as_bytes())
        .into_records()
        .map(Result::unwrap)
        .collect();
    let is_formula = |field: &&str| {
        field.trim_start().starts_with(['=', '+', '-', '@']) && field.parse::<f64>().is_err()
    };
    rows.iter()
        .flatten()
        .filter(is_formula)
        .map(str::to_owned)
        .collect()
}

#[test]
fn names_stay_text_in_all_that_every_command_writes() {
    let folder = inputs("@../<script>", "=1+1;=../x</script>\"", TEXT);
    let before = folder.list(".");
    for line in COMMANDS {
        let ran = run(&folder, line);
        assert!(ran.status < 2, "{line}: {ran:?}");
        assert!(!(ran.stdout + &ran.stderr).contains('\u{1b}'), "{line}");
    }
    assert_eq!(folder.list("."), before);

    let mut escaped_in_figures = 0;
    for (name, bytes) in tree(&folder.path("out")) {
        let is_harmless = |c: char| c.is_ascii_alphanumeric() || "/._-".contains(c);
        assert!(
            name.chars().all(is_harmless) && !name.contains("/-"),
            "{name}"
        );
        let text = String::from_utf8_lossy(&bytes);
        match name.rsplit('.').next() {
            Some("csv") if !name.starts_with("examples/") => {
                for delimiter in *b",;" {
                    assert_eq!(formulas(&text, delimiter), [""; 0], "{name}");
                }
            }
            Some("svg") => {
                assert!(
                    !text.contains("<script") && !text.contains('\u{1b}'),
                    "{name}"
                );
                escaped_in_figures += text.matches("&lt;script&gt;").count();
            }
            Some("html") => {
                assert!(!text.contains("../<script>"), "{name}");
                assert!(text.contains("@../\\u003cscript>c"), "{name}");
            }
            // A quote in a name would end it early, and leave an odd number on its line.
            Some("stil" | "udfm") => {
                let mut lines = text.lines().filter(|line| !line.starts_with("//"));
                assert!(
                    lines.all(|line| line.matches('"').count() % 2 == 0),
                    "{name}"
                );
            }
            _ => {}
        }
    }
    assert!(escaped_in_figures > 0);
}

#[test]
fn a_name_that_looks_like_a_comment_or_a_formula_is_read_back() {
    for word in ["#", "```", "-", "@", "+1"] {
        let folder = inputs(word, word, "title");
        run(&folder, "check bench.sp expected.csv --update").exits(0);
        // Two defects and none, under two transitions.
        assert_eq!(
            ask(&folder, "check bench.sp expected.csv")["rows"],
            6,
            "{word}"
        );
        ask(&folder, "run bench.sp -o out --no-plots");
        let weights = ask(&folder, "quality weights out --densities densities.csv");
        assert_eq!(weights["cells"][0]["cell"], format!("{word}c"));

        folder.write(
            "wire.v",
            format!("module m (input \\{word} , output y); not (y, \\{word} ); endmodule"),
        );
        ask(
            &folder,
            "atpg wire.v --model stuck-at -o wire.pat --report report",
        );
        assert_eq!(
            ask(&folder, "quality curves --stuck-at report")["stuck_at"]["faults"],
            2,
            "{word}"
        );
    }
}

/// The stand-in for `sbatch` takes the job and runs nothing. The test then runs the scripts.
#[test]
#[cfg(unix)]
fn slurm_scripts_keep_names_as_text_and_pass_the_limits_on() {
    use crate::support::Ran;
    use std::os::unix::fs::PermissionsExt;

    let folder = inputs("n", "n", "title");
    let (cells, out) = ("a b;c $(touch ran) '.sp", "=1+1 <script> `touch ran`\n\"");
    folder.write(cells, folder.read("cells.sp"));
    folder.write("bin/sbatch", "#!/bin/sh\necho 1\n");
    std::fs::set_permissions(folder.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let options = "--models models.lib --vdd 3.3 --defects stuck-on --slurm 1 --max cases=1meg";
    let mut command = folder.command();
    command
        .args(["characterize", cells, "-o", out])
        .args(options.split(' '));
    Ran::of(command.env("PATH", folder.path("bin"))).exits(0);

    let script = |job| format!("{out}/.pinhole-slurm/{job}.sh");
    assert!(
        folder
            .read(&script("shard"))
            .contains("--max=cases=1000000")
    );
    for job in ["shard", "merge"] {
        let mut shell = std::process::Command::new("sh");
        shell
            .arg(folder.path(&script(job)))
            .env("SLURM_ARRAY_TASK_ID", "0");
        Ran::of(&mut shell).exits(0);
    }
    assert_eq!(&folder.csv(&format!("{out}/cells.csv"))[0]["defects"], "2");
    assert!(!folder.path("ran").exists());
}
