//! Reading decks: files and libraries, the dialects, and what is refused or warned of.

use approx::assert_relative_eq;

use crate::support::{Folder, Ran, assert_expectations, repository, run_deck};

fn voltage(ran: Ran, node: &str) -> f64 {
    let json = ran.exits(0).json();
    json["op"][format!("v({node})")].as_f64().unwrap()
}

fn refuses(cards: &str, phrases: &[&str]) {
    run_deck(&format!("title\nv0 a 0 1\n{cards}\n.op\n")).refuses(phrases);
}

#[test]
fn a_kit_is_found_through_a_variable() {
    let folder =
        Folder::with_deck("kit\n.lib ${KIT}/all.lib Slow $ corner\ni1 0 a 1\nx1 a unit\n.op");
    let library = ".lib fast\n.param k=1\n.endl\n.lib slow\n.param k=3\n.lib all.lib parts\n.endl\n\
                   .lib parts\n.inc 'parts\\unit.inc'\n.endl parts";
    folder.write("my kit/all.lib", library);
    folder.write(
        "my kit/parts/unit.inc",
        ".subckt unit a\nr1 a 0 {2*k}\n.ends\n.end",
    );
    let run = |kit| {
        Ran::of(
            folder
                .command()
                .env("KIT", kit)
                .args(["run", "deck.sp", "--json"]),
        )
    };
    assert_relative_eq!(voltage(run("my kit"), "a"), 6.0, max_relative = 1e-9);
    run("").refuses(&["`KIT` is not set", "deck.sp:2"]);
}

#[test]
fn files_that_cannot_be_included_are_refused() {
    let folder = Folder::new();
    folder.write("one.inc", ".include two.inc");
    folder.write("two.inc", ".include ./one.inc");
    folder.write("corners.lib", ".lib tt\n.param k=1\n.endl");
    folder.write("picture.png", b"\x89PNG\0\0\0\rIHDR");
    for (card, complaint) in [
        (".include one.inc", "includes itself"),
        (".include deck.sp", "includes itself"),
        (".include corner.lib", "did you mean `corners.lib`?"),
        (".include corners.lib", "holds only sections"),
        (".lib corners.lib ss", "its sections are tt"),
        (".include picture.png", "is not a text file"),
        (".include .", "is not a file"),
        (".include my models.inc", "in quotes"),
    ] {
        folder.write("deck.sp", format!("title\n{card}\nr1 a 0 1\n.op"));
        folder.pinhole(&["run", "deck.sp"]).refuses(&[complaint]);
    }
}

// V = 26 mV · ln(1 mA / 1e-14 A + 1).
#[test]
fn a_behavioural_diode_converges_from_zero() {
    let ran = run_deck("diode\ni1 0 a 1m\nb1 a 0 i=1e-14*(exp(v(a)/26m) - 1)\n.op");
    assert_relative_eq!(
        voltage(ran, "a"),
        0.026 * 1e11_f64.ln(),
        max_relative = 1e-4
    );
}

#[test]
fn a_solution_outside_the_domain_of_a_formula_gets_a_warning() {
    for (formula, analysis, fault) in [
        ("sqrt(v(a) - 2)", ".op", Some("root of a negative number")),
        ("ln(v(a))", ".dc v1 1 -1 -0.5", Some("logarithm")),
        ("1/(v(a) - 1)", ".ac lin 1 1 1", Some("divides by zero")),
        ("acos(time/1n)", ".tran 0.1n 2n", Some("beyond ±1")),
        // Newton's method starts at 0 V, outside the domain, but ends inside.
        ("sqrt(v(a) - 0.5)", ".op", None),
        ("v(a) > 0 ? ln(v(a)) : 0", ".dc v1 1 -1 -0.5", None),
    ] {
        let ran = run_deck(&format!(
            "title\nv1 a 0 1 ac 1\nb1 b 0 v={formula}\n{analysis}"
        ))
        .exits(0);
        let warnings = ran.stderr.matches("`b1` has no value").count();
        assert_eq!(
            warnings,
            usize::from(fault.is_some()),
            "{formula}\n{}",
            ran.stderr
        );
        assert!(
            ran.stderr.contains(fault.unwrap_or_default()),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn what_might_be_misread_is_refused() {
    for (cards, complaint) in [
        ("r1 a 0 4,7k", "decimal mark"),
        ("r1 a 0 1 000", "two values"),
        ("r1 a 0 -1k", "negative"),
        ("r1 a 0 1k m=0", "must be positive"),
        ("r1 a 0 {1/0}", "not a finite number"),
        ("r1 a 0 {1k", "unmatched `{`"),
        ("v1 b 0 dc 1,5", "too many `dc` values"),
        ("v1 b 0 puls(0 1 1n)", "did you mean `pulse`?"),
        ("v1 b 0 pulse(0 1 1n", "lacks `)`"),
        ("v1 b 0 {v(a)}", "must be constant"),
        ("b1 b 0 v=v(aa)", "no node named `aa`"),
        ("r1 a 0 1\nf1 b 0 r1 2", "cannot be sensed"),
        ("e1 b 0 laplace {v(a)} {1/s}", "no `laplace` source"),
        ("e1 b 0 table {v(a)} (1,0) (0,1)", "rising order"),
        (".model n nmos\nm1 a a 0 n", "wrong pin count"),
        (
            ".model n.1 nmos lmax=1u\nm1 a a 0 0 n l=2 w=1",
            "no bin of `n`",
        ),
        ("l1 a b 1\nl2 b 0 1\nk1 l1 l2 l1 0.5", "coupled to itself"),
        (".model r r r=1 sw_et=1\nr1 a 0 r", "self-heating"),
        (".model q npn ibc=1f\nq1 a a 0 q", "each junction"),
        ("j1 a a 0 j", "JFET"),
        (".ic v(b)=1", "no node named `b`"),
        (".option scalm=2", "no option `scalm`"),
        (".temp -300", "absolute zero"),
        (".alter", "`.step`"),
        (".subckt s a", "has no `.ends`"),
        (".if (1)", "has no `.endif`"),
        (".control", "has no `.endc`"),
    ] {
        refuses(cards, &[complaint, "deck.sp:"]);
    }
}

#[test]
fn what_is_ignored_gets_one_warning() {
    let deck = "r0 a 0 1\n.options klu itl4=50 post\n.option klu\n.four 1k v(a)\n\
                .subckt s a\nr1 a 0 {agauss(2, 1, 3)}\n.ends\n.subckt s a\nr1 a 0 9\n.ends\n\
                x1 a s ww=1\nx2 a s ww=1\ni1 0 a 1\n.op\n.end\nr9 a 0 1";
    let ran = run_deck(deck);
    for phrase in [
        "`r0` is the title",
        "are ignored: klu, itl4\n",
        "`.four` is skipped",
        "give their nominal value",
        "a second subcircuit named `s`",
        "declares no parameter `ww`",
        "after `.end` are ignored",
    ] {
        assert_eq!(
            ran.stderr.matches(phrase).count(),
            1,
            "{phrase}\n{}",
            ran.stderr
        );
    }
    assert_relative_eq!(voltage(ran, "a"), 1.0, max_relative = 1e-9);
}

#[test]
fn an_error_shows_the_place_the_cause_and_the_way_out() {
    let decks = [
        ".model nch nmos\n.subckt nand2 y a\nMNA y a 0 0 nhc w=2u\n.ends\nx1 y a nand2",
        ".subckt inv a y vdd\n.ends\nx1 in out inv",
        ".param width=2u\n.model nch nmos\nm1 d g 0 0 nch\n+ l=1u w={2*widht}",
        "Rsplit in out 3.3 k",
        ".trans 1n 10n",
    ];
    let shown = decks.map(|cards| run_deck(&format!("title\n{cards}\n.op\n")).exits(2).stderr);
    insta::assert_snapshot!(shown.join("\n"));
}

#[test]
fn the_dialect_decks_give_the_values_that_they_state() {
    assert_expectations(&repository("tests/data/dialect"), 6);
}

#[test]
fn where_dialects_differ_the_choice_is_named() {
    for (cards, volts, warning) in [
        (
            ".param g=10\n.subckt s o g=2 h=1\nv1 o 0 {h}\n.ends\nx1 a s h={2*g}",
            4.0,
            "is ambiguous",
        ),
        (
            ".global g\n.subckt s g\nv1 g 0 3\n.ends\nx1 a s",
            3.0,
            "hides the global node",
        ),
        (
            ".model m r r=1\n.model m r r=2\nr1 a 0 m\ni1 0 a 1",
            1.0,
            "a second model",
        ),
    ] {
        let ran = run_deck(&format!("title\n{cards}\n.op"));
        assert!(ran.stderr.contains(warning), "{}", ran.stderr);
        assert_relative_eq!(voltage(ran, "a"), volts, max_relative = 1e-9);
    }
}

// The bins that ngspice 39 takes; their thresholds are 0.6 V apart.
#[test]
fn wnflag_bins_by_the_width_of_one_finger() {
    let gate = |option| {
        let deck = format!(
            "bins\n{option}\ni1 0 a 1u\nm1 a a 0 0 n w=3u l=1u nf=2\n.op
            .model n.1 nmos level=54 version=4.8 vth0=0.3 wmin=1u wmax=2u
            .model n.2 nmos level=54 version=4.8 vth0=0.9 wmin=2u wmax=9u"
        );
        voltage(run_deck(&deck), "a")
    };
    assert_relative_eq!(gate("") - gate(".option wnflag=1"), 0.6, epsilon = 0.02);
}
