//! `pinhole check`, on real runs.

use serde_json::json;

use crate::support::{Folder, Ran, repository};

/// Two stages of one transistor of the NAND2.
fn bench() -> Folder {
    let (models, cells) = (
        repository("models/generic350.lib"),
        repository("models/cells350.sp"),
    );
    Folder::with_deck(&format!(
        "nand2\n.include \"{models}\"\n.include \"{cells}\"\n\
         .bench nand2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=4.9n slack=12p pairs=single\n\
         .stage MBD2 nmos isat=1e-27 r=100\n.stage HBD nmos isat=2e-24 r=0.05\n.defect obd mna\n"
    ))
}

/// A step into 1 kΩ and 1 nF, which reaches half its height after RC·ln 2 = 693.1 ns.
const RC: &str = "rc\nv1 in 0 pwl(0 0 1p 2)\nr1 in out {r}\nc1 out 0 1n\n.param r=1k\n.tran 10n 3u\n\
    .measure tran half when v(out)=1\n";

fn check(folder: &Folder, table: &str, options: &[&str]) -> Ran {
    folder.write("expected.csv", table);
    folder.pinhole(&[&["check", "deck.sp", "expected.csv"], options].concat())
}

// 139.6 ps and 2.41 V are from ngspice 39.
#[test]
fn a_table_from_a_spreadsheet_agrees() {
    let folder = bench();
    let table = "\u{feff}NAND2 delays;;;\r\n\r\nStage;From;To;Delay_ps;Final (V)\r\nmbd2;1;11;139,6;\r\nHBD;1;11;stuck;2,41\r\n";
    let ran = check(&folder, table, &["--tolerance", "1%"]).exits(0);
    insta::assert_snapshot!(ran.stdout, @r"
    expected.csv: all 3 values agree
      compared   2 rows with 2 of the 24 in cases.csv, leaving out 1 cell that the table marks `*` or leaves empty
      tolerance  1%, or 0.5 ps, 10 mV if that is more
    ");
    assert_eq!(folder.list("."), ["deck.sp", "expected.csv"]);
}

// The paper has 156 ps where ngspice has 139.6 ps.
#[test]
fn each_difference_is_shown_and_exits_with_1() {
    let (folder, table) = (
        bench(),
        "stage,from,to,delay_ps\nMBD2,01,11,156\nHBD,01,11,200\n",
    );
    let text = check(&folder, table, &[]).exits(1).stdout;
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let lines: Vec<_> = text.lines().map(words).collect();
    assert!(
        lines[1].starts_with("2 MBD2 01 11 delay_ps 156 139.") && lines[1].contains("-10."),
        "{text}"
    );
    assert_eq!(lines[2], "3 HBD 01 11 delay_ps 200 stuck");

    let found = &check(&folder, table, &["--json"]).exits(1).json()["differences"][0];
    assert_eq!(
        found["case"],
        json!({"stage": "MBD2", "from": "01", "to": "11"})
    );
    approx::assert_relative_eq!(
        found["actual"].as_f64().unwrap(),
        139.6e-12,
        max_relative = 0.01
    );
}

#[test]
fn a_bad_table_exits_with_2_and_is_not_updated() {
    let (folder, table) = (bench(), "site,stage,delay_ps\nmnz,HBD,1\n");
    check(&folder, table, &["--json", "--update"])
        .refuses(&["expected.csv:2:1", "did you mean `mna`?"]);
    assert_eq!(folder.read("expected.csv"), table);
    check(&folder, table, &["--tolerance", "2"]).refuses(&["`2%`"]);
    check(&folder, "PK\u{3}\u{4}", &[]).refuses(&["save the sheet as CSV"]);
    folder
        .pinhole(&["check", "deck.sp", "none.csv"])
        .refuses(&["none.csv", "--update"]);
    folder
        .pinhole(&["check", "deck.sp", "none/new.csv", "--update"])
        .refuses(&["cannot write"]);
}

#[test]
fn a_new_table_holds_every_case_and_then_agrees_exactly() {
    let folder = bench();
    folder
        .pinhole(&["check", "deck.sp", "new.csv", "--update"])
        .exits(0);
    assert_eq!(folder.csv("new.csv").len(), 3 * 8);
    let found = folder
        .pinhole(&["check", "deck.sp", "new.csv", "--tolerance", "0", "--json"])
        .exits(0)
        .json();
    assert_eq!(
        (&found["agrees"], &found["cases"]),
        (&json!(true), &json!(24))
    );
}

#[test]
fn measures_are_checked_and_updated_in_the_units_of_the_table() {
    let folder = Folder::with_deck(RC);
    check(&folder, "half\n693.1 ns\n", &["--tolerance", "0.2%"]).exits(0);
    check(&folder, "measure,value\nhalf,0.6931us\n", &[]).exits(0);
    check(&folder, "half\n750 ns\n", &[]).exits(1);
    check(&folder, "# mine\nhalf\n750 ns\n", &["--update"]).exits(0);
    let updated = folder.read("expected.csv");
    assert!(
        updated.starts_with("# mine\nhalf\n69") && updated.ends_with(" ns\n"),
        "{updated}"
    );
}

#[test]
fn a_stepped_parameter_is_a_key() {
    let folder = Folder::with_deck(&format!("{RC}.step param r list 1k 2k\n"));
    check(&folder, "half,step\n1386n,r=2k\n693n,r=1000\n", &[]).exits(0);
    check(&folder, "half\n693n\n", &[]).exits(1);
}

#[test]
fn an_operating_point_is_checked() {
    let folder = Folder::with_deck("divider\nv1 in 0 3\nr1 in out 2k\nr2 out 0 1k\n.op\n");
    check(&folder, "name,value\nV(out),1\ni(v1),-1mA\n", &[]).exits(0);
    check(&folder, "name,value\ni(v1),-1.1mA\n", &[]).exits(1);
}
