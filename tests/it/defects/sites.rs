//! Which defects the `.defect` cards make, against lists worked out from the netlists; and bad cards.

use crate::support::{Folder, Ran, Row, repository};

const NAND2: &str = ".bench nand2 vdd=3.3 pairs=single";

/// An inverter as an extractor writes it. The input forks at `a1`, and the output has two contacts in parallel.
pub const EXTRACTED: &str = "\
.subckt wired a y nwell vdd pwell vss
mn yn an vss pwell nch w=1.8u l=0.35u ad=1.8p as=1.8p
mp y ap vdd1 nwell pch w=2.1u l=0.35u ad=2.1p as=2.1p
ra a a1 100
ran an a1 200
rap a1 ap 300
ry1 y yn 60
ry2 y yn 40
rv vdd vdd1 20
c1 a y 0.1f
c2 ap yn 0.3f
c3 a1 nwell 0.05f
c4 an vdd1 0.2f
c5 yn 0 0.5f
c6 vdd vss 2f
c7 nwell vdd 1f
.ends
";

fn folder(cards: &str) -> Folder {
    let models = repository("models");
    Folder::with_deck(&format!(
        "test\n.include \"{models}/generic350.lib\"\n.include \"{models}/cells350.sp\"\n{cards}\n.end\n"
    ))
}

fn run(folder: &Folder) -> Ran {
    folder.pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
}

fn table(cards: &str, name: &str) -> Vec<Row> {
    let folder = folder(cards);
    run(&folder).exits(0);
    folder.csv(&format!("out/{name}.csv"))
}

/// These columns of each row, between blanks; a run of equal rows counts once.
fn listed<'a>(rows: impl IntoIterator<Item = &'a Row>, columns: &[&str]) -> Vec<String> {
    let fields = |row: &Row| {
        let fields: Vec<_> = columns.iter().map(|column| &row[*column]).collect();
        fields.join(" ")
    };
    let mut lines: Vec<_> = rows.into_iter().map(fields).collect();
    lines.dedup();
    lines
}

#[test]
fn every_kind_has_its_sites_and_default_strengths() {
    let cards = ".defect stuck-open\n.defect stuck-on\n.defect open\n.defect bridge\n.defect obd";
    let rows = table(&format!("{NAND2}\n{cards}"), "defects");
    assert_eq!(
        listed(&rows, &["defect"]),
        ["obd", "bridge", "open", "stuck-on", "stuck-open"]
    );
    let of = |kind: &'static str| rows.iter().filter(move |row| &row["defect"] == kind);
    // Of the 15 pairs of six nets, a~b and m~vdd share no transistor, and vdd~vss are both rails.
    assert_eq!(
        listed(of("bridge"), &["site"]).join(" "),
        "a~m a~vdd a~vss a~y b~m b~vdd b~vss b~y m~vss m~y vdd~y vss~y"
    );
    assert_eq!(listed(of("bridge").take(2), &["stage"]), ["r=1", "r=10k"]);
    assert_eq!(of("open").count(), 4 * 7);
    assert_eq!(
        listed(of("open").take(7), &["site", "stage"]),
        [
            "mna:d r=100k",
            "mna:d r=1g",
            "mna:g r=100k",
            "mna:g r=1g+ic=0",
            "mna:g r=1g+ic=1",
            "mna:s r=100k",
            "mna:s r=1g"
        ]
    );
    for (kind, stage) in [("stuck-on", "r=1k"), ("stuck-open", "open")] {
        assert_eq!(listed(of(kind), &["site"]), ["mna", "mnb", "mpa", "mpb"]);
        assert_eq!(listed(of(kind), &["stage"]), [stage]);
    }
}

#[test]
fn patterns_choose_sites_and_a_named_bridge_need_not_be_adjacent() {
    let cards = "\
.defect bridge Y~* b~a r=2k
.defect bridge vss~vdd a~y y~a r=5k
.defect open mp?:g r=9meg,10meg ic=1
.defect open mnb r=1k";
    let rows = table(&format!("{NAND2}\n{cards}"), "defects");
    assert_eq!(
        listed(&rows, &["site", "stage"]).join(", "),
        "a~b r=2k, a~y r=2k, a~y r=5k, b~y r=2k, m~y r=2k, vdd~vss r=5k, vdd~y r=2k, vss~y r=2k, \
         mnb:d r=1k, mnb:g r=1k, mnb:s r=1k, \
         mpa:g r=9meg, mpa:g r=10meg+ic=1, mpb:g r=9meg, mpb:g r=10meg+ic=1"
    );
}

#[test]
fn an_extracted_cell_has_a_bridge_for_each_coupled_pair_and_an_open_for_each_wire() {
    let cards = ".bench wired vdd=3.3\n.defect bridge r=10k\n.defect open r* r=1g";
    let rows = table(&format!("{EXTRACTED}{cards}"), "defects");
    // The wells are their rails, and node 0 is `vss`. An uncoupled pair weighs as the least coupled.
    assert_eq!(
        listed(&rows[..5], &["site", "count", "weight"]),
        [
            "a~vdd 1 0.25",
            "a~vss 1 0.25",
            "a~y 1 0.4",
            "vdd~y 1 0.25",
            "vss~y 1 0.5"
        ]
    );
    assert_eq!(
        listed(&rows[5..], &["site", "stage"]).join(", "),
        "ra r=1g+ic=0, ra r=1g+ic=1, ran r=1g+ic=0, ran r=1g+ic=1, rap r=1g+ic=0, rap r=1g+ic=1, \
         ry1 r=1g, ry2 r=1g, rv r=1g"
    );
    let rows = table(
        &format!("{EXTRACTED}.bench wired vdd=3.3\n.defect bridge nwell~an r=10k"),
        "defects",
    );
    assert_eq!(listed(&rows, &["site"]), ["a~vdd"]);
}

#[test]
fn identical_fingers_are_one_site_with_a_count() {
    let cards = "\
.subckt wide a y vdd vss
mn1 y a vss vss nch w=1u l=0.35u m=2
mn2 vss a y vss nch w=1u l=0.35u
mp y a vdd vdd pch w=4u l=0.35u
.ends
.bench wide vdd=3.3
.defect open *:d r=1k
.defect stuck-open";
    assert_eq!(
        listed(&table(cards, "defects"), &["site", "count", "weight"]),
        ["mn1:d 3 3", "mp:d 1 1", "mn1 3 3", "mp 1 1"]
    );
}

#[test]
fn without_a_bench_only_subcircuits_have_wiring_and_any_resistor_can_be_named() {
    let circuit = "vdd vdd 0 3.3\nvin in 0 0\nx1 in out vdd vdd 0 0 wired\nrload out 0 1k\n\
                   .op\n.measure op level find v(out)";
    let sites = |card: &str| {
        let rows = table(&format!("{EXTRACTED}{circuit}\n{card}"), "measures");
        listed(&rows[1..], &["site"]).join(" ")
    };
    assert_eq!(
        sites(".defect open r=1k"),
        "x1.mn:d x1.mn:g x1.mn:s x1.mp:d x1.mp:g x1.mp:s x1.ra x1.ran x1.rap x1.ry1 x1.ry2 x1.rv"
    );
    assert_eq!(sites(".defect open rload"), "rload");
    assert_eq!(sites(".defect bridge"), "0~in 0~out in~out in~vdd out~vdd");
}

#[test]
fn bad_cards_are_refused_with_their_place() {
    for (card, phrase) in [
        (".defect short", "bridge"),
        (".defect bridge a~q", "`a~q` matches no pair of nets"),
        (".defect bridge a~a", "matches no pair of nets"),
        (".defect bridge mna", "the sites are a~m"),
        (".defect bridge r=-1", "must not be negative"),
        (".defect bridge isat=1f", "no setting `isat`"),
        (".defect open mna:b", "`mna:b` matches no terminal"),
        (".defect open ic=2", "must be 0 or 1"),
        (".defect open r=1k ic=0", "needs a hard open"),
        (".defect stuck-on mna:d", "matches no transistor"),
        (".defect stuck-open r=1g", "it takes none"),
    ] {
        run(&folder(&format!("{NAND2}\n{card}"))).refuses(&[phrase, "deck.sp:5"]);
    }
    let divider = "v1 a 0 1\nr1 a b 1k\nr2 b 0 1k\n.op\n.measure op half find v(b)";
    for (kind, phrase) in [
        ("open", "any resistor can be named"),
        ("bridge", "any two nets can be named"),
        ("stuck-on", "no MOSFET"),
    ] {
        run(&folder(&format!("{divider}\n.defect {kind}"))).refuses(&[phrase, "deck.sp:9"]);
    }
}

#[test]
fn export_asks_for_the_kind_where_site_and_stage_leave_it_open() {
    let folder = folder(&format!(
        "{NAND2}\n.defect stuck-on\n.defect obd model=resistor r=1k\n.defect bridge"
    ));
    let export = |arguments: &[&str]| folder.pinhole(&[&["export", "deck.sp"], arguments].concat());
    export(&["--site", "mna", "--stage", "r=1k"]).refuses(&["--defect stuck-on"]);
    let ran = export(&["--defect", "stuck-on", "--site", "mna", "--stage", "r=1000"]).exits(0);
    assert!(
        ran.stdout.contains("rstuck_on y xcell.m 1000"),
        "{}",
        ran.stdout
    );
    let ran = export(&["--site", "y~a", "--stage", "r=1"]).exits(0);
    assert!(ran.stdout.starts_with("nand2 with a bridge a~y of r=1"));
}

#[test]
fn the_report_counts_each_kind_as_the_table_does_and_maps_each() {
    let folder = folder(&format!(
        "{NAND2}\n.defect bridge\n.defect open\n.defect stuck-on"
    ));
    let json = folder
        .pinhole(&["run", "deck.sp", "-o", "out", "--json"])
        .exits(0)
        .json();
    let rows = folder.csv("out/defects.csv");
    for kind in ["bridge", "open", "stuck-on"] {
        for class in ["static", "two-vector", "undetected"] {
            let alike = rows
                .iter()
                .filter(|row| [&row["defect"], &row["class"]] == [kind, class]);
            let key = class.replace('-', "_");
            assert_eq!(json["benches"][0]["kinds"][kind][key], alike.count());
        }
    }
    assert!(folder.read("out/detection_map.svg").contains("a~y"));
    assert!(
        folder
            .read("out/detection_map_open.svg")
            .contains("mpa:g ic=1")
    );
    let text = run(&folder).exits(0).stdout;
    assert!(
        text.contains("Defects by kind") && !text.contains("breakdown"),
        "{text}"
    );
}
