//! Cells from Liberty files, and their functions.

use super::*;

fn function(text: &str, inputs: &[&str]) -> Result<String> {
    let rows = Expression::parse(text, inputs)?.truth_table(inputs.len());
    Ok(rows
        .into_iter()
        .map(|high| if high { '1' } else { '0' })
        .collect())
}

fn catalogue(files: &[&str], warnings: &Warnings) -> Result<Catalogue> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("part"), "cell (PART) { }").unwrap();
    let write = |(index, text): (usize, &&str)| {
        let path = folder.path().join(format!("{index}.lib"));
        fs::write(&path, text).unwrap();
        path
    };
    Catalogue::read(
        &Vec::from_iter(files.iter().enumerate().map(write)),
        warnings,
    )
}

/// Liberty's manual puts inversion first, then XOR, AND and OR.
#[test]
fn operators_bind_as_liberty_says() {
    let functions = [
        ("a+b*c", "00011111"),
        ("a|b c", "00011111"),
        ("a&b^c", "00000110"),
        ("!a b'", "11000000"),
        ("(a+b)'(c)", "01000000"),
        ("!!A & 1 | 0", "00001111"),
    ];
    for (text, expected) in functions {
        assert_eq!(
            function(text, &["a", "b", "c"]).unwrap(),
            expected,
            "{text}"
        );
    }
    assert_eq!(function("in+&!in", &["in", "in+"]).unwrap(), "0100");
    for text in ["", "a&", "(a", "a)", "ab", &"(".repeat(50_000)] {
        assert!(function(text, &["a", "b"]).is_err(), "{text}");
    }
}

#[test]
fn liberty_cells_have_their_functions() {
    let body = "AOI21 u (.A1(a), .A2(b), .B(clk), .Y(y)); HA h (.A(a), .B(b), .S(s), .CO(c)); INV i (.A(a), .Y(n));";
    let (netlist, _) = read("a.v", &module(body));
    assert_eq!(table(&netlist, &["a", "b", "clk"], "y"), "10101000");
    for (output, expected) in [("s", "0110"), ("c", "0001"), ("n", "1100")] {
        assert_eq!(table(&netlist, &["a", "b"], output), expected);
    }
}

#[test]
fn the_first_library_counts_and_one_that_differs_is_named() {
    let (first, warnings) = (sample("cells.lib"), Warnings::default());
    let second = first
        .replace("\"A'\"", "A")
        .replace("cell (FILL)", "include_file (part); cell (FILL)");
    let catalogue = catalogue(&[&first, &second], &warnings).unwrap();
    let inverter = catalogue.cell("inv").unwrap().logic().unwrap();
    assert_eq!(inverter.outputs[0].function.truth_table(1), [true, false]);
    assert!(catalogue.cell("PART").is_some() && catalogue.characterised().next().is_none());
    assert!(
        warnings.take()[0]
            .to_string()
            .contains("another function for `INV`,")
    );
}

#[test]
fn what_is_not_liberty_is_refused() {
    let files = [
        ("* cells\n.subckt inv a y\n.ends", "is SPICE"),
        ("library (a) { }", "has no `cell`"),
        ("library (a) { cell (b) {", "never closed"),
        ("library (a) { cell (b { } }", "`)` is missing"),
        ("library (a) { } }", "closes no group"),
        ("include_file (0.lib);", "too many nested"),
        (&"a () {".repeat(50_000), "too many nested"),
    ];
    for (text, phrase) in files {
        let error = catalogue(&[text], &Warnings::default())
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains(phrase), "{error}");
    }
}

#[test]
fn a_damaged_library_never_panics() {
    let (text, mut random) = (sample("cells.lib"), fastrand::Rng::with_seed(1));
    let is_read =
        |_: &usize| catalogue(&[&damaged(&text, &mut random)], &Warnings::default()).is_ok();
    assert!((1..300).contains(&(0..300).filter(is_read).count()));
}
