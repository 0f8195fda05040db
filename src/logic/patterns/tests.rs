//! Both readers and the writer, on the ports of a small circuit. Expected values follow from docs/patterns.md.

use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::diagnostic::{Diagnostic, Result};
use crate::logic::netlist::{FlipFlop, NetId, Netlist, Port};
use crate::store::Document;

/// Its patterns set `a b q`, and observe `y z y`: the flip-flop captures an output. `sum` is another name of `z`.
fn circuit() -> Netlist {
    named(["a", "b", "q", "y", "z", "inner"])
}

fn named(names: [&str; 6]) -> Netlist {
    let port = |net: usize| Port {
        name: names[net].to_owned(),
        net: NetId::new(net),
    };
    Netlist {
        name: "top".to_owned(),
        names: names.map(str::to_owned).to_vec(),
        aliases: [("sum".to_owned(), NetId::new(4))].into(),
        inputs: vec![port(0), port(1)],
        outputs: vec![port(3), port(4)],
        flip_flops: vec![FlipFlop {
            name: "ff".to_owned(),
            output: port(2),
            data: port(3),
        }],
        ..Netlist::default()
    }
}

/// From words in the netlist's own order.
fn pattern(first: Option<&str>, last: &str, expected: &str) -> Pattern {
    let vector = |word: &str| word.chars().map(|bit| bit == '1').collect();
    Pattern {
        first: first.map(vector),
        last: vector(last),
        expected: expected
            .chars()
            .map(|bit| (bit != 'X').then_some(bit == '1'))
            .collect(),
    }
}

fn document(text: &str) -> Document {
    Document::new(Path::new("file"), text.as_bytes())
}

fn read(netlist: &Netlist, text: &str) -> Result<Vec<Pattern>> {
    Ok(PatternFile::parse(&document(text), Path::new("file"), netlist)?.patterns)
}

/// Each failure as its pattern from 1 and its place, of nine patterns.
fn log(netlist: &Netlist, text: &str) -> Result<Vec<(usize, usize)>> {
    let failures = failures::parse(&document(text), netlist, 9)?;
    Ok(failures
        .iter()
        .map(|failure| (failure.pattern + 1, failure.output))
        .collect())
}

#[track_caller]
fn assert_refused(error: Diagnostic, line: usize, phrase: &str) {
    assert!(error.to_string().contains(phrase), "{error}");
    assert_eq!(error.span().unwrap().line(), line, "{error}");
}

#[test]
fn a_name_is_written_once_and_read_into_all_its_places() {
    let patterns = [
        pattern(None, "011", "101"),
        pattern(Some("100"), "001", "0X0"),
    ];
    let written = text(&circuit(), &patterns, "two\nlines");
    assert_eq!(
        written,
        "# pinhole patterns, format 1\n# two lines\ninputs a b q\noutputs y z\n011 10\n100 001 0X\n"
    );
    assert_eq!(read(&circuit(), &written).unwrap(), patterns);
}

#[test]
fn columns_may_be_in_any_order_repeated_or_under_an_alias() {
    for text in [
        "inputs q a b\noutputs z y\n100 01",
        "outputs y sum y\ninputs a b q\n001 101 # a comment",
        "INPUTS: a, b, \\q\r\nOutputs:\ty y z\r\n\r\n  001\u{a0}x10#note\r\n\u{1a}",
    ] {
        assert_eq!(
            read(&circuit(), text).unwrap(),
            [pattern(None, "001", "101")],
            "{text}"
        );
    }
}

#[test]
fn joined_files_each_keep_their_own_order() {
    let text = "inputs a b q\noutputs y z\n100 10\ninputs q b a\noutputs z y\n001 01\n";
    assert_eq!(
        read(&circuit(), text).unwrap(),
        vec![pattern(None, "100", "101"); 2]
    );
}

#[test]
fn one_column_serves_two_outputs_on_one_net() {
    let mut netlist = circuit();
    netlist.outputs.push(Port {
        name: "sum".to_owned(),
        net: NetId::new(4),
    });
    let once = read(&netlist, "inputs a b q\noutputs y sum\n000 01").unwrap();
    assert_eq!(once, [pattern(None, "000", "0110")]);
    let masked = read(&netlist, "inputs a b q\noutputs y z sum\n000 0X1").unwrap();
    assert_eq!(masked, [pattern(None, "000", "0X10")]);
}

#[test]
fn names_may_hold_comment_marks_and_separators() {
    let netlist = named(["#a", "b#1", "\\q", "\\y#", "z,\"1\";", "inner"]);
    let patterns = [pattern(None, "011", "101")];
    let written = text(&netlist, &patterns, "");
    assert!(written.contains("inputs \\#a \\b#1 \\q\n"), "{written}");
    assert_eq!(read(&netlist, &written).unwrap(), patterns);
    let unescaped = written.replace("\\#a \\b#1", "#a b#1");
    assert_eq!(read(&netlist, &unescaped).unwrap(), patterns);
    assert_eq!(
        log(&netlist, "2 \\\\y# z,\"1\"; # why").unwrap(),
        [(2, 0), (2, 1)]
    );
}

#[test]
fn a_circuit_may_have_no_inputs_or_no_outputs() {
    let unscanned = Netlist {
        flip_flops: Vec::new(),
        ..circuit()
    };
    let source = Netlist {
        inputs: Vec::new(),
        ..unscanned.clone()
    };
    let sink = Netlist {
        outputs: Vec::new(),
        ..unscanned
    };
    for (netlist, vector, expected) in [
        (&source, "", "10"),
        (&sink, "10", ""),
        (&Netlist::default(), "", ""),
    ] {
        let patterns = [
            pattern(None, vector, expected),
            pattern(Some(vector), vector, expected),
        ];
        assert_eq!(
            read(netlist, &text(netlist, &patterns, "")).unwrap(),
            patterns
        );
    }
    assert_eq!(
        read(&source, "inputs\noutputs y z\n10").unwrap(),
        [pattern(None, "", "10")]
    );
    assert_eq!(
        read(&sink, "inputs a b\noutputs\n10 01").unwrap(),
        [pattern(Some("10"), "01", "")]
    );
}

#[test]
fn a_bad_pattern_file_is_refused_with_its_line_and_cause() {
    for (text, line, phrase) in [
        ("inputs a b", 1, "lacks `q`"),
        ("inputs a b q CK", 1, "`CK` is not an input"),
        ("inputs a b q a", 1, "listed twice"),
        (
            "inputs a b q\noutputs y z inner",
            2,
            "`inner` is not an output",
        ),
        ("inputs a b q\n000 00", 2, "the `outputs` line"),
        ("inputs a b q\noutputs y z y\n000 001", 3, "both 0 and 1"),
        ("# pinhole patterns, format 2\n", 1, "format 2"),
        ("\n\"# pinhole patterns, format 2\",,\n", 2, "format 2"),
        ("// by a tool\nSTIL 1.0;\n", 2, "is a STIL file"),
        ("`timescale 1ns/1ps\nmodule t;\n", 2, "is a Verilog file"),
        ("# c17\nINPUT(1)\n", 2, "is a .bench netlist"),
    ] {
        assert_refused(read(&circuit(), text).unwrap_err(), line, phrase);
    }
    for (test, phrase) in [
        ("0X0 00", "an input cannot be X"),
        ("000 0µ", "not `µ`"),
        ("00 00", "width of 2, but the `inputs` line names 3"),
        ("000 000", "width of 3, but the `outputs` line names 2"),
        ("000", "two or three words"),
        ("000 000 000 00", "two or three words"),
    ] {
        let text = format!("inputs a b q\noutputs y z\n\n{test}\n");
        assert_refused(read(&circuit(), &text).unwrap_err(), 4, phrase);
    }
    assert!(read(&circuit(), "").is_err());
}

#[test]
fn a_log_gives_the_same_failures_in_every_form() {
    for text in [
        "7 z\n2 z y # both\n2 y\n",
        "pattern outputs\n2: y, sum\n7: z",
        "2,y,z\n7,z,\n",
        "sep=;\n\"2\";\"y z\"\n\"7\";\"z\"\n",
        "Lot 12\n\nPattern no.;Failing outputs\r\n2;\"y, z\"\r\n7;z\r\n;\r\n",
        "pattern,output\n2.00E+00,y,z\n7.0,z\n",
        ",pin,test,note\n0,y,2,z\n1,z,2,\n2,z,7,y\n",
        "pattern\toutput\texpected\tactual\n2\ty\t0\t1\n2\tz\t1\tX\n3\ty\t1\t1\n7\tz\t1\t0\n",
        "VCD info: 3 y\nFAIL 2 y\nFAIL 2 z\nFAIL 7 z\nFAILED 2 of 9 patterns of top\nFATAL: t.v:9\n",
        "# Loading work.top\n# FAIL 2 y\n# FAIL 2 z\n# FAIL 7 z\n# FAILED 2 of 9 patterns of top\n",
        "FAIL 2 y\nFAIL 2 z\n# FAIL 3 z\nFAIL 7 z\n",
    ] {
        assert_eq!(
            log(&circuit(), text).expect(text),
            [(2, 0), (2, 1), (7, 1)],
            "{text}"
        );
    }
}

#[test]
fn a_passing_run_has_no_failures() {
    for text in [
        "# none\n",
        "pattern,output\n",
        "VCD info\nPASS all 9 patterns of top\n",
    ] {
        assert_eq!(log(&circuit(), text).expect(text), []);
    }
}

#[test]
fn an_empty_log_is_not_taken_for_a_pass() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = read_failures(file.path(), &circuit(), 9).unwrap_err();
    assert!(error.to_string().contains("is empty"), "{error}");
}

#[test]
fn a_bad_log_is_refused_with_its_line_and_cause() {
    for (text, line, phrase) in [
        ("1 y\n0 y", 2, "no pattern 0"),
        ("10 y", 1, "no pattern 10"),
        ("y 1", 1, "a pattern's number"),
        ("test3,net5", 1, "a pattern's number"),
        ("1 Y", 1, "`Y` is not an output"),
        ("1 y\n2", 2, "no failing output"),
        ("pattern,output\n2,", 2, "no failing output"),
        ("pattern;output\n1.000;y", 2, "a pattern's number"),
        ("die,pattern,output\n1,2,y", 1, "`die` is not known"),
        (
            "FAIL 1 y\nFAILED 1 of 8 patterns of top",
            2,
            "applied 8 patterns",
        ),
        ("FAILED 1 of 9 patterns of top", 1, "lines name 0"),
        ("FAIL 1 y\nFAILED 2 of 9 patterns of top", 2, "lines name 1"),
        (
            "PASS all 9 patterns of top\nFAIL 1 y\nFAILED 1 of 9 patterns of top",
            3,
            "more than one run",
        ),
    ] {
        assert_refused(log(&circuit(), text).expect_err(text), line, phrase);
    }
}

proptest! {
    #[test]
    fn no_text_makes_a_reader_panic(
        text in r##"(inputs a b q\noutputs y z\n|pattern,output\n)?(FAIL |inputs|010|01|[ \n\t,;"#\\0-2xyzµ:-]){0,20}"##
    ) {
        let _ = (read(&circuit(), &text), log(&circuit(), &text));
    }
}
