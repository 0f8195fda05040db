//! Expected tables against small made-up results.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::diagnostic::Result;
use crate::store::ResultFile;

const CASES: &str = "\
cell,defect,site,stage,state,from,to,output,outcome,delay_ps,final_v,iddq_a,detected_by
nand2,none,none,none,,01,11,y,switched,84.50,0.0000,1e-11,
nand2,none,none,none,,00,01,y,held,,3.3000,1e-11,
nand2,obd,mna,MBD1,,01,11,y,switched,104.70,0.0420,0.00025,delay+iddq
nand2,obd,mna,MBD1,,10,11,y,switched,1234.00,0.0420,0.00025,delay+iddq
nand2,obd,mna,HBD,,01,11,y,stuck-1,,2.4170,0.0007,delay+iddq
nand2,obd,mpa,r=1k,,01,11,y,unsolved,,,,
";

fn results() -> [ResultFile; 5] {
    [
        ResultFile::new("op.csv", "name,value\nv(out),0.004\ni(vdd),-0.001\n"),
        ResultFile::new(
            "levels.csv",
            "cell,defect,site,stage,output,vol_v\nnand2,obd,mna,MBD1,y,0.158\n",
        ),
        ResultFile::new("cases.csv", CASES),
        ResultFile::new(
            "measures.csv",
            "step,tpd,gain\nr=1k,9.6e-11,0.001\nr=2k,,0.002\n",
        ),
        ResultFile::new(
            "detections.csv",
            "site,method,from,to,value\nmna,voltage,,11,1\nmna,voltage,01,11,0\n",
        ),
    ]
}

fn document(text: impl AsRef<[u8]>) -> Document {
    Document::new(Path::new("expected.csv"), text.as_ref())
}

fn check(text: impl AsRef<[u8]>) -> Result<Comparison> {
    compare(&document(text), &results(), "2%".parse().unwrap())
}

fn updated(text: impl AsRef<[u8]>) -> Result<Vec<u8>> {
    Ok(update(&document(text), &results(), "2%".parse().unwrap())?.bytes)
}

#[track_caller]
fn differences(text: &str) -> Vec<String> {
    let comparison = check(text).unwrap_or_else(|error| panic!("{error} in {text:?}"));
    let show =
        |found: &Difference| format!("{}: {} for {}", found.line, found.actual, found.expected);
    comparison.differences.iter().map(show).collect()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_way_of_saving_a_table_reads_the_same() {
    for text in [
        "stage,from,delay_ps\nMBD1,01,104.7".into(),
        "\u{feff}Delay_PS;STAGE;From\r\n104,7;mbd1;1\r\n;;\r\n".into(),
        "sep=;\nNAND2, by stage;;\n\n# \"a comment\nstage ; from ; Delay (ns)\n MBD1 ; '01 ; 0,1047\n".into(),
        "\"stage\",\"from\",\"delay\",Notes\r\"MBD1\",=\"01\",\"104,7 ps\",\"two\nlines, \"\"quoted\"\"\"\r".into(),
        ",stage,from,delay [s],#mine,\n0,MBD1,1.0,1.047E-10,x,\n\"# a comment, saved again\",,\n".into(),
        "stage,from,delay_ps\nstage,from,delay_ps\nMBD1,01,0.1047NS, # why\n\u{1a}".into(),
        "```csv\nstage,from,delay\n-,,[ns]\nMBD1,01,0.1047\n```".into(),
b"stage|from|delay_ps\nMBD1|01|0.0001047\xb5s".to_vec(),
        utf16("\u{feff}stage\tfrom\tdelay_ps\r\nMBD1\t1\t104,7p\r\n"),
    ] {
        let shown = String::from_utf8_lossy(&text);
        let exact = compare(&document(&text), &results(), "0".parse().unwrap());
        let comparison = exact.unwrap_or_else(|error| panic!("{error} in {shown:?}"));
        assert_eq!((comparison.values, comparison.differences.len()), (1, 0), "{shown:?}");
    }
}

#[test]
fn a_result_table_is_its_own_expected_table() {
    assert_eq!(
        differences(CASES.split("nand2,obd,mpa").next().unwrap()),
        [""; 0]
    );
}

#[test]
fn the_tolerance_is_a_share_or_a_floor() {
    let table = |delay, volts, current| {
        format!("stage,to,delay_ps,final_v,iddq_na\nnone,11,{delay},{volts},{current}")
    };
    assert_eq!(differences(&table("86.2", "0.01", "2")), [""; 0]);
    assert_eq!(
        differences(&table("86.3", "11mV", "2.1")),
        ["2: 84.5 for 86.3", "2: 0mV for 11mV", "2: 0.01 for 2.1"]
    );
    let strict: Tolerance = "0,1 %".parse().unwrap();
    approx::assert_relative_eq!(strict.floor(Dimension::Voltage), 1e-3);
    for doubtful in ["2", "0.5", "-1%", "nan", "5ps"] {
        assert!(doubtful.parse::<Tolerance>().is_err(), "{doubtful}");
    }
}

#[test]
fn a_delay_may_be_stuck_or_absent() {
    let agreeing =
        "stage,to,delay_ps\nHBD,11,Stuck\nHBD,11,stuck-1\nnone,01,\nnone,01,n/a\nnone,11,*";
    assert_eq!(differences(agreeing), [""; 0]);
    let differing =
        "stage,to,delay_ps\nHBD,11,96\nHBD,11,stuck-0\nnone,01,stuck\nnone,11,\nr=1k,11,";
    assert_eq!(
        differences(differing),
        [
            "2: stuck for 96",
            "3: stuck for stuck-0",
            "4: held for stuck",
            "5: 84.5 for ",
            "6: unsolved for "
        ]
    );
}

#[test]
fn a_row_with_few_keys_must_agree_with_every_case_it_names() {
    let table = "site,stage,from,outcome,delay_ps,Detected By\nmna,MBD1,,switched,104.7,IDDQ + delay\nmna,none,1,,84.5,none";
    let comparison = check(table).unwrap();
    assert_eq!((comparison.cases, comparison.values), (3, 8));
    assert_eq!(differences(table), ["2: 1234 for 104.7"]);
    assert_eq!(
        comparison.differences[0].case[2],
        ("from".into(), "10".into())
    );
}

#[test]
fn the_columns_choose_the_result_table() {
    for (text, table) in [
        ("stage,VOL (mV)\nMBD1,158", "levels.csv"),
        ("name,value\nV(out),0\ni(vdd),-1mA", "op.csv"),
        (
            "step,tpd_ps,gain\nR = 1000,96,1m\nr=2k,failed,0.002",
            "measures.csv",
        ),
        (
            "step,measure,value\nr=1k,TPD,96ps\nr=2k,gain,2m",
            "measures.csv",
        ),
        ("from,to,value\n,11,1\n1,11,0", "detections.csv"),
    ] {
        assert_eq!(
            (check(text).unwrap().table, differences(text)),
            (table, Vec::new())
        );
    }
    // A number with no unit has no floor.
    assert_eq!(
        differences("step,gain\nr=1k,0.0011"),
        ["2: 0.001 for 0.0011"]
    );
}

#[test]
fn a_mark_before_three_digits_is_read_as_the_rest_of_the_table_shows() {
    for text in [
        "from,stage,delay_ps,final_v\n10,MBD1,\"1,234\",0.042",
        "from;stage;delay_ps\n10;MBD1;1.234,0",
        "from;stage;delay_ps\n10;MBD1;1\u{a0}234",
        "stage;final_v\nHBD;2,417",
        "stage;to;iddq_a;final_v\nHBD;11;0.0007;2,417\nnone;1;0;3,3",
        "stage;final_v\nHBD;2.417",
    ] {
        assert_eq!(differences(text), [""; 0], "{text}");
    }
}

#[test]
fn a_table_that_cannot_be_checked_is_refused_at_its_line() {
    for (text, line, message, hint) in [
        (
            "title\nstage,dealy_ps\nHBD,1",
            2,
            "unknown column `dealy_ps`",
            "did you mean `delay_ps`?",
        ),
        ("HBD,01,96", 1, "no header", "delay_ps"),
        (
            "stage,delay_ps,vol_v\nHBD,1,1",
            1,
            "`vol_v` is in levels.csv",
            "of its own",
        ),
        ("stage,delay_ps,Delay (ns)\nHBD,1,1", 1, "appears twice", ""),
        ("stage,site\nHBD,mna", 1, "no column of values", "delay_ps"),
        ("stage,delay_ps\n\n# none", 1, "no rows", "--update"),
        ("stage,final_v\nHBD,", 1, "no values", "--update"),
        (
            "site,final_v\nmna,1\nNA,1",
            3,
            "matches no case",
            "did you mean `mna`?",
        ),
        (
            "stage,final_v\nMBD9,1",
            2,
            "matches no case",
            "none, MBD1, HBD",
        ),
        ("from,final_v\n001,1", 2, "matches no case", "01, 00, 10"),
        (
            "stage,from,final_v\nHBD,10,1",
            2,
            "matches no case",
            "pinhole run",
        ),
        ("stage,final_v\n#REF!,1", 2, "matches no case", ""),
        (
            "stage,final_v\nHBD,2,4",
            2,
            "`4` is under no heading",
            "decimal comma",
        ),
        (
            "stage,delay_ps\nHBD,96mV",
            2,
            "`mV` is no unit for `delay_ps`",
            "",
        ),
        ("stage,delay_ps\n,ns\nHBD,96", 2, "disagree", ""),
        ("stage,delay_ps\nHBD,stuck?", 2, "not a number", ""),
        ("stage,delay\nHBD,96", 2, "has no unit", "delay_ps"),
        ("stage,delay_ps\nHBD,9 6", 2, "not a number", ""),
        ("stage,delay_ps\nHBD,1e999", 2, "not a number", ""),
        ("gain\n1M", 2, "milli or mega", "meg"),
        (
            "stage,delay_ps\nHBD,\"1,234\"",
            2,
            "decimals or thousands",
            "`1,2340` or `1234`",
        ),
        (
            "stage;delay_ps\nHBD;0,5\nHBD;1.234",
            3,
            "decimals or thousands",
            "",
        ),
    ] {
        let error = check(text).expect_err(text);
        let help = miette::Diagnostic::help(&error)
            .map(|help| help.to_string())
            .unwrap_or_default();
        assert!(
            error.to_string().contains(message) && help.contains(hint),
            "{text:?}: {error}; {help}"
        );
        assert_eq!(error.span().unwrap().line(), line, "{text:?}");
    }
}

#[test]
fn updating_keeps_rows_columns_comments_and_dialect() {
    let table = |rows| {
        utf16(&format!(
            "\u{feff}Delays;;\r\n# mine\r\nStage;From;Delay_ps;note;final_v\r\n{rows}"
        ))
    };
    let before = "mbd1;1; 0,09 ns ;µ;*\r\n\r\nHBD;'01;\"96\"\r\nnone;1;84,500;;1";
    let after = "mbd1;1; 0,1047 ns ;µ;*\r\n\r\nHBD;'01;\"stuck\";;2,4170\r\nnone;1;84,500;;0";
    assert_eq!(updated(table(before)).unwrap(), table(after));
    assert_eq!(updated(table(after)).unwrap(), table(after));
}

#[test]
fn updating_a_table_with_no_rows_writes_them_all_and_says_who_did() {
    let text = |table| String::from_utf8(updated(table).unwrap()).unwrap();
    let (comment, rows) = text("")
        .split_once('\n')
        .map(|(comment, rows)| (comment.to_owned(), rows.to_owned()))
        .unwrap();
    assert!(comment.starts_with("# Written by `pinhole check --update`"));
    assert_eq!(rows, CASES);
    assert_eq!(
        text("sep=;\ntpd (ps);step;gain"),
        format!("sep=;\n{comment}\ntpd (ps);step;gain\n96;r=1k;0,001\n;r=2k;0,002\n")
    );
}

#[test]
fn updating_never_picks_one_of_several_different_results() {
    assert_eq!(
        updated("stage,final_v\nMBD1,9").unwrap(),
        b"stage,final_v\nMBD1,0.042"
    );
    let error = updated("stage,delay_ps\nMBD1,9").unwrap_err();
    assert!(
        error.to_string().contains("cannot stand for the 2 cases"),
        "{error}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, failure_persistence: None, ..Default::default() })]

    #[test]
    fn whatever_can_be_updated_then_passes(
        header in "(stage,from,delay_ps,final_v|stage;from;final_v;delay|step\ttpd|tpd|sep=§)",
        rows in prop::collection::vec("(HBD|r=1k|none)?([,;\t](1|\"|'|µ|\\*|-|#|e|1[.,]234|0,5|ns| |stuck){0,2}){0,3}", 0..3),
    ) {
        let text = format!("{header}\n{}", rows.join("\n"));
        let _ = check(&text);
        if let Ok(Ok(comparison)) = updated(&text).map(check) {
            prop_assert!(comparison.differences.is_empty(), "{:?}", comparison.differences);
        }
    }
}
