//! `index.html` in headless Chromium, against the tables beside it.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use super::udfm::{HOSTILE, characterized};
use crate::support::{Folder, Ran, repository};

/// Opens the page from its file with a visitor's script in it, and returns what the visitor saw.
fn visit(folder: &Folder) -> Value {
    let visitor = fs::read_to_string(repository("tests/data/library_page/visitor.js")).unwrap();
    let page = folder.read("out/index.html");
    let page = page.replacen("<body>", &format!("<body><script>{visitor}</script>"), 1);
    folder.write("out/visited.html", page);

    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1400,1000",
        "--virtual-time-budget=600000",
        "--dump-dom",
    ]);
    // Chromium's sandbox does not start for root.
    if Ran::of(Command::new("id").arg("-u")).stdout.trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!(
        "--user-data-dir={}",
        folder.path("profile").display()
    ));
    let ran = Ran::of(chromium.arg(folder.path("out/visited.html"))).exits(0);
    let report = ran.stdout.split_once("<body>SEEN ").expect(&ran.stdout).1;
    serde_json::from_str(report.rsplit_once(" END").unwrap().0).unwrap()
}

#[test]
#[cfg_attr(not(chromium), ignore = "needs chromium")]
fn the_page_sorts_searches_and_shows_each_cell_as_its_tables_have_it() {
    let folder = characterized();
    fs::remove_file(folder.path("out/cells/drv/page.js")).unwrap();
    let seen = visit(&folder);
    assert_eq!(
        (&seen["faults"], &seen["fetched"]),
        (&json!([]), &json!([]))
    );

    assert_eq!(seen["cells"], json!([HOSTILE, "drv", "filler", "Nand2"]));
    assert_eq!(seen["totals"][0], "3");
    assert_eq!(seen["reasons"].as_array().unwrap().len(), 1);
    // The NAND has as many transistors as the two inverters, and more nets that touch.
    assert_eq!(
        seen["ascending"],
        json!(["drv", HOSTILE, "Nand2", "filler"])
    );
    assert_eq!(
        seen["descending"],
        json!(["Nand2", HOSTILE, "drv", "filler"])
    );
    assert_eq!(seen["found"], json!(["Nand2"]));

    let table = |name| folder.csv(&format!("out/cells/nand2/{name}.csv"));
    assert_eq!(seen["painted"], json!([true, true, true]));
    let tests = table("tests").into_iter().map(|test| match &test["from"] {
        "" => test["to"].to_owned(),
        from => format!("{from}→{}", &test["to"]),
    });
    assert_eq!(seen["tests"], Value::from_iter(tests));
    let stages = table("stages")
        .into_iter()
        .map(|site| match &site["stage"] {
            "" => "never".to_owned(),
            stage => stage.to_owned(),
        });
    assert_eq!(seen["stages"], Value::from_iter(stages));
    let mut escapes = table("escapes");
    escapes.retain(|row| &row["stuck_at"] != "caught" && &row["transition"] != "caught");
    assert_eq!(seen["escapes"], escapes.len());
    // A NAND's output switches in 6 of its 12 transitions.
    let delays = table("delays");
    let breakdowns = delays.iter().filter(|row| &row["defect"] == "obd").count();
    assert_eq!(seen["dots"], json!([delays.len(), breakdowns, 6]));

    // Without the pull-up of `a`, the output stays low when `a` alone falls.
    let mut row: Vec<String> = serde_json::from_value(seen["row"].clone()).unwrap();
    assert_eq!(row.len(), 12);
    row.retain(|square| !square.ends_with("no detection"));
    assert!(
        matches!(&row[..], [only] if only.contains("under 11→01: stuck")),
        "{row:?}"
    );
    assert_eq!(seen["focus"], "Nand2");

    assert_eq!(seen["heading"], json!([HOSTILE]));
    assert_eq!(
        (&seen["pins"], &seen["injected"]),
        (&json!("<marquee> b"), &json!(0))
    );
    assert!(
        seen["missing"][0]
            .as_str()
            .unwrap()
            .starts_with("Cannot load cells/drv/page.js")
    );
}
