//! What docs/support.md says is ignored or refused. Other tests cover what it says is supported.

use crate::support::{Ran, run_deck};

fn run(cards: &str) -> Ran {
    run_deck(&format!("title\nv0 a 0 1\nr0 a 0 1k\n{cards}\n.op\n"))
}

fn with_model(element: &str, kind: &str, setting: &str) -> String {
    format!("{element}\n.model m {kind} {setting}")
}

/// Each word of `words` in place of the `@` in `cards`.
fn each(cards: &str, words: &str) -> Vec<String> {
    words
        .split(' ')
        .map(|word| cards.replace('@', word))
        .collect()
}

const MOSFET: &str = "m1 a a 0 0 m l=1u w=1u";
const DIODE: &str = "d1 0 a m";
const BIPOLAR: &str = "q1 a 0 0 m";
const RESISTOR: &str = "r1 a 0 1k m";

#[track_caller]
fn assert_all(decks: &[Vec<String>], holds: impl Fn(&Ran) -> bool) {
    let runs = decks.iter().flatten().map(|cards| (cards, run(cards)));
    let wrong: Vec<_> = runs
        .filter(|(_, ran)| !holds(ran))
        .map(|(cards, ran)| format!("{cards}\n{}", ran.stderr))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_changes_no_result_passes_in_silence() {
    let decks = [
        each("@", ".width .protect .unprotect .backanno"),
        each(".option @", "acct list post scalm=1 parhier=local"),
        each("v1 b 0 1 @ 1\nr1 b 0 1", "distof1 distof2"),
        each(&with_model(DIODE, "d", "@=1"), "kf af"),
        each(&with_model(MOSFET, "nmos level=54", "@=1"), "noia vgs_max"),
    ];
    assert_all(&decks, |ran| ran.status == 0 && ran.stderr.is_empty());
}

#[test]
fn what_is_ignored_gets_a_warning() {
    let decks = [
        each(
            "@ v(a)",
            ".noise .tf .pz .sens .disto .four .fft .graph .biaschk .csparam",
        ),
        each(".option @", "klu itl1=500 chgtol=1e-15"),
        each(
            "r1 a 0 {@}",
            "agauss(1,1,1) gauss(1,1,1) aunif(1,1) unif(1,1) limit(1,1) 0",
        ),
        each("c1 a 0 @", "-1f"),
        each(".print op v(a) @", "v(nowhere) @r0[p]"),
        each(&with_model(RESISTOR, "r", "@=1"), "p2 q2 p3 q3"),
        each(&with_model(DIODE, "d", "@=1"), "bv_max minr scalm"),
        each(&with_model(BIPOLAR, "npn", "@=2"), "vce_max dcap"),
        each(
            &with_model(&format!("{MOSFET} @"), "nmos", ""),
            "off topography=normal area=1 perim=1",
        ),
        each(
            &with_model(MOSFET, "nmos level=54", "@=1"),
            "tlev capop acm",
        ),
        each(
            &with_model(MOSFET, "nmos level=54 version=4.5", "@=1n"),
            "agisl",
        ),
        each(".control\n@\n.endc", "shell fourier fft noise hardcopy"),
    ];
    assert_all(&decks, |ran| {
        ran.status == 0 && ran.stderr.starts_with("warning:")
    });
}

#[test]
fn what_would_change_the_answer_is_refused_at_its_line() {
    let decks = [
        each("@1 a 0 0 m", "j z t o u y p a n"),
        each("@ a", ".alter .data .connect .vec .hdl"),
        each(
            ".option @=2",
            "scalm geoshrink rshunt cshunt gshunt rseries defnrd defnrs defm",
        ),
        each(".option @", "parhier=global method=euler"),
        each("e1 b 0 @ {v(a)} {1}", "laplace freq"),
        each("v1 b 0 @(1 1 1 1)", "am trnoise trrandom"),
        each("b1 b 0 v=@(v(a))", "ddt idt"),
        each("@1 a b -1", "r l"),
        each("l1 a b {@}", "v(a)"),
        each("r1 a 0 1 @=2", "ac"),
        each(".tran 1n 2n @ temp 0 1 1", "sweep"),
        each(&with_model(RESISTOR, "r", "@=1"), "sw_et unheard"),
        each(
            &with_model(DIODE, "d", "@=2"),
            "jtun lm lp tlev tlevc level",
        ),
        each(&with_model(&format!("{DIODE} @=1"), "d", ""), "thermal"),
        each(&with_model(BIPOLAR, "npn", "@=4"), "rco ibe ibc level tlev"),
        each(
            &with_model(MOSFET, "nmos", "level=@"),
            "4 5 6 9 10 44 68 72",
        ),
        each(&with_model(MOSFET, "@", ""), "vdmos ako:n"),
        each(
            &with_model(MOSFET, "nmos level=54", "@=1"),
            "trnqsmod acnqsmod mtrlmod",
        ),
        each(&with_model(MOSFET, "nmos level=49", "@=1"), "nqsmod"),
        each(&with_model("s1 a 0 a 0 m", "sw", "@=-1"), "vh"),
    ];
    assert_all(&decks, |ran| {
        ran.status == 2 && ran.stderr.contains("deck.sp:")
    });
}
