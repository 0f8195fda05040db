//! Each kind of defect against ngspice, on decks that state the broken circuit outright; and where undriven
//! nodes start.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::sites::EXTRACTED;
use crate::bench::reference::{Seen, assert_agrees};
use crate::support::{Folder, Row, repository};

const NAND2: &str = "\
mna y a m 0 nch w=3.2u l=0.35u ad=3.2p as=3.2p
mnb m vdd 0 0 nch w=3.2u l=0.35u ad=3.2p as=3.2p
mpa y a vdd vdd pch w=2.1u l=0.35u ad=2.1p as=2.1p
mpb y vdd vdd vdd pch w=2.1u l=0.35u ad=2.1p as=2.1p
";

/// Changes to the text of a circuit: each the old and the new.
type Edits<'a> = &'a [(&'a str, &'a str)];

fn edited(text: &str, edits: Edits) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "no `{old}` in:\n{text}");
        text.replacen(old, new, 1)
    })
}

fn library(name: &str) -> String {
    format!(".include \"{}\"\n", repository(&format!("models/{name}")))
}

/// The defect-free row, then one for each defect.
fn measures(folder: &Folder) -> Vec<Row> {
    let arguments = ["run", "deck.sp", "-o", "out", "--no-plots"];
    folder.pinhole(&arguments).exits(0);
    folder.csv("out/measures.csv")
}

/// Runs ngspice on the export of a row's defect.
fn exported(folder: &Folder, row: &Row) -> crate::support::Ran {
    let names = [
        "--defect",
        &row["defect"],
        "--site",
        &row["site"],
        "--stage",
        &row["stage"],
    ];
    let export = folder.pinhole(&[&["export", "deck.sp"], &names[..]].concat());
    folder.write("exported.sp", export.exits(0).stdout);
    folder.ngspice("exported.sp")
}

/// A circuit between `a` and `y`, whose input rises and falls again behind a resistor.
struct Pulsed {
    text: String,
    vdd: f64,
}

impl Pulsed {
    const MEASURES: [&str; 4] = ["start", "falling", "rising", "last"];

    fn new(models: &str, vdd: f64, circuit: &str) -> Self {
        let text = format!(
            "pulsed\n{}vdd vdd 0 {vdd}\nvin in 0 pwl(0 0 0.1n 0 0.2n {vdd} 1n {vdd} 1.1n 0)\nrin in a 2k\n\
             cy y 0 30f\n{circuit}.options reltol=1e-5\n.tran 1p 2.01n 0 1p\n\
             .measure tran start find v(y) at=0.05n\n.measure tran falling avg v(y) from=0.1n to=0.6n\n\
             .measure tran rising avg v(y) from=1n to=1.5n\n.measure tran last find v(y) at=2n\n",
            library(models)
        );
        Self { text, vdd }
    }

    /// Asserts that the last defect of `card` acts as the edits do in ngspice, and so does its export.
    #[track_caller]
    fn agrees(&self, card: &str, edits: Edits, more: &str) {
        let folder = Folder::with_deck(&format!("{}.defect {card}\n.end\n", self.text));
        let rows = measures(&folder);
        let (normal, row) = (&rows[0], rows.last().unwrap());
        folder.write(
            "broken.sp",
            format!("{}{more}\n.end\n", edited(&self.text, edits)),
        );
        let (stated, exported) = (folder.ngspice("broken.sp"), exported(&folder, row));
        let tolerance = 0.002 * self.vdd;
        let mut harm = 0.0_f64;
        for name in Self::MEASURES {
            let expected = stated.printed(name).expect(&stated.stderr);
            for found in [row.number(name), exported.printed(name)] {
                let is_near = found.is_some_and(|found| (found - expected).abs() < tolerance);
                assert!(is_near, "{card}: {name} is {found:?}, not {expected}");
            }
            harm = harm.max((normal.number(name).unwrap() - expected).abs());
        }
        assert!(harm > 3.0 * tolerance, "{card} does too little to tell");
    }
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn each_kind_acts_as_its_network_and_undriven_nodes_start_as_without_it() {
    let nand2 = Pulsed::new("generic350.lib", 3.3, NAND2);
    nand2.agrees("bridge y~a r=10k", &[], "rx a y 10k");
    nand2.agrees("bridge m~vdd r=1", &[], "rx m vdd 1");
    nand2.agrees("stuck-on mpb", &[], "rx y vdd 1k");
    nand2.agrees(
        "open mnb:s r=100k",
        &[("mnb m vdd 0", "mnb m vdd x")],
        "rx x 0 100k",
    );
    let gate = [("mna y a", "mna y x")];
    nand2.agrees("open mna:g r=100k", &gate, "rx x a 100k");
    nand2.agrees("open mna:g ic=0", &gate, "rx x a 1g\n.ic v(x)=0");
    nand2.agrees("open mna:g ic=1", &gate, "rx x a 1g\n.ic v(x)=3.3");
    // With the pull-up gone, the output and the node behind the open start high.
    nand2.agrees(
        "open mpa:d",
        &[("mpa y", "mpa x")],
        "rx x y 1g\n.ic v(y)=3.3",
    );
    nand2.agrees(
        "open mpa:g ic=1",
        &[("mpa y a", "mpa y x")],
        "rx x a 1g\n.ic v(x)=3.3 v(y)=3.3",
    );
    nand2.agrees(
        "stuck-open mpa",
        &[("a vdd vdd pch", "a vdd vdd dead")],
        ".model dead pmos vto=-0.8 kp=0 gamma=0.4 phi=0.7 tox=7.6n cgso=0.3n cgdo=0.3n cj=0.25m\n.ic v(y)=3.3",
    );
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_defect_is_in_one_of_the_fingers_of_m() {
    let finger = "0 0 nch w=0.5u l=0.35u ad=0.5p as=0.5p";
    let circuit = format!("mn y a {finger} m=3\nmp y a vdd vdd pch w=4u l=0.35u\n");
    let inverter = Pulsed::new("generic350.lib", 3.3, &circuit);
    let two = [("m=3", "m=2")];
    inverter.agrees(
        "open mn:d r=100k",
        &two,
        &format!("mx x a {finger}\nrx x y 100k"),
    );
    inverter.agrees(
        "open mn:g ic=1",
        &two,
        &format!("mx y x {finger}\nrx x a 1g\n.ic v(x)=3.3"),
    );
    inverter.agrees(
        "stuck-open mn",
        &two,
        "mx y a 0 0 dead w=0.5u l=0.35u ad=0.5p as=0.5p\n\
         .model dead nmos vto=0.7 kp=0 gamma=0.75 phi=0.7 tox=7.6n cgso=0.3n cgdo=0.3n cj=0.25m",
    );
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_defect_is_in_one_of_the_fingers_of_nf() {
    let whole = "w=0.8u nf=4 ad=0.08p as=0.08p pd=1.6u ps=1.6u";
    let circuit = format!("mn y a 0 0 nch l=0.1u {whole}\nmp y a vdd vdd pch w=2u l=0.1u\n");
    let inverter = Pulsed::new("generic90_bsim4.lib", 1.2, &circuit);
    let three = [(whole, "w=0.6u nf=3 ad=0.06p as=0.06p pd=1.2u ps=1.2u")];
    let finger = "0 nch l=0.1u w=0.2u ad=0.02p as=0.02p pd=0.4u ps=0.4u";
    inverter.agrees(
        "open mn:s r=100k",
        &three,
        &format!("mx y a x {finger}\nrx x 0 100k"),
    );
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn defects_of_an_extracted_cell_are_at_their_own_nodes() {
    let circuit = format!("{EXTRACTED}x1 a y vdd vdd 0 0 wired\n");
    let inverter = Pulsed::new("generic350.lib", 3.3, &circuit);
    // `c2` is the larger coupling.
    inverter.agrees("bridge a~y r=1", &[("c2 ap", "rx ap yn 1\nc2 ap")], "");
    inverter.agrees(
        "stuck-on x1.mp r=100",
        &[("c1 a", "rx y vdd1 100\nc1 a")],
        "",
    );
    inverter.agrees("open x1.rv r=100k", &[("vdd1 20", "vdd1 100.02k")], "");
    inverter.agrees(
        "open x1.ran ic=1",
        &[("a1 200", "a1 1g")],
        ".ic v(x1.an)=3.3",
    );
    inverter.agrees(
        "open x1.ra ic=1",
        &[("a1 100", "a1 1g")],
        ".ic v(x1.a1)=3.3 v(x1.an)=3.3 v(x1.ap)=3.3",
    );
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_stuck_open_transistor_of_any_model_keeps_its_capacitance_and_passes_under_a_picoampere() {
    let classic = |level| {
        format!(
            ".model nch nmos level={level} vto=0.5 uo=400 tox=8n nsub=1e17 cgso=0.3n is=1e-18\n"
        )
    };
    let bsim4 = ".model nch nmos level=54 version=4.8 rdsmod=1 rgatemod=2 rshg=5\n".to_owned();
    let models = [
        library("generic180_bsim3.lib"),
        std::fs::read_to_string(repository("models/generic90_bsim4.lib"))
            .unwrap()
            .replace("igcmod=1", "igcmod=0"),
        bsim4,
    ];
    for model in [1, 2, 3].map(classic).into_iter().chain(models) {
        // With no tunnelling from the gate and no voltage to the bulk, the source's current is the channel's alone.
        let folder = Folder::with_deck(&format!(
            "one transistor\n{model}vd d 0 0.05\nvg g 0 1.2 ac 1\nvs s 0 0\nm1 d g s 0 nch w=10u l=1u\n\
             .options gmin=1e-15\n.dc vd 0 1.2 0.05\n.ac lin 3 1meg 3meg\n\
             .measure dc low find i(vs) at=0.05\n.measure dc high find i(vs) at=1.15\n\
             .measure ac gate find ii(vg) at=2meg\n.defect stuck-open\n.end\n"
        ));
        let rows = measures(&folder);
        let again = exported(&folder, &rows[1]);
        for name in ["low", "high"] {
            assert!(rows[0].number(name).unwrap() > 1e-6, "{model}");
            for amperes in [rows[1].number(name), again.printed(name)] {
                assert!(
                    amperes.is_some_and(|amperes| amperes.abs() < 1e-12),
                    "{model}{amperes:?}"
                );
            }
        }
        let [normal, open] = [0, 1].map(|row| rows[row].number("gate").unwrap());
        assert_relative_eq!(open, normal, max_relative = 0.01);
    }
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_bench_puts_each_resistive_defect_where_ngspice_has_it() {
    let models = library("generic350.lib") + &library("cells350.sp");
    let defects: [(&str, Edits); 4] = [
        ("bridge a~y r=10k", &[("c2 ap", "rx ap yn 10k\nc2 ap")]),
        ("stuck-on mp r=5k", &[("c1 a", "rx y vdd1 5k\nc1 a")]),
        ("open rap r=100k", &[("ap 300", "ap 100.3k")]),
        (
            "open mn:s r=10k",
            &[("mn yn an vss", "rx x vss 10k\nmn yn an x")],
        ),
    ];
    for (card, edits) in defects {
        let folder = Folder::with_deck(&format!(
            "bench\n{models}{EXTRACTED}.bench wired vdd=3.3 driver=drv cload=10f ramp=100p window=3n\n.defect {card}\n"
        ));
        folder
            .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
            .exits(0);
        let cases = folder.csv("out/cases.csv");
        assert_eq!(cases.len(), 4);
        for (normal, case) in cases[..2].iter().zip(&cases[2..]) {
            let [from, to] = ["from", "to"].map(|end| if &case[end] == "1" { 0.0 } else { 3.3 });
            let deck = format!(
                "stated\n{models}{}vdd vdd 0 3.3\nvin in 0 dc {to} pwl(0 {from} 100p {to})\nxd in a vdd 0 drv\n\
                 x1 a y vdd vdd 0 0 wired\ncy y 0 10f\n.options reltol=1e-5\n.control\nop\nprint vdd#branch\n\
                 tran 0.5p 3.001n 0 0.5p\nmeas tran crossing when v(y)=1.65 cross=last\n\
                 meas tran last find v(y) at=3n\n.endc\n.end\n",
                edited(EXTRACTED, edits)
            );
            folder.write("case.cir", deck);
            let ran = folder.ngspice("case.cir");
            let seen = Seen {
                delay_ps: ran.printed("crossing").map(|seconds| seconds * 1e12 - 50.0),
                final_volts: ran.printed("last").unwrap(),
                supply_amperes: -ran.printed("vdd#branch").unwrap(),
            };
            assert_agrees(case, normal, &seen, 1.65);
        }
    }
}

fn inverter(cards: &str) -> Vec<Row> {
    measures(&Folder::with_deck(&format!(
        "inverter\n{}.param copies=1\nvdd vdd 0 3.3\nmn y a 0 0 nch w=1u l=1u m=copies\n\
         mp y a vdd vdd pch w=2u l=1u\ncy y 0 1p\n{cards}\n.end\n",
        library("generic350.lib")
    )))
}

#[track_caller]
fn assert_volts(row: &Row, name: &str, volts: f64) {
    assert_abs_diff_eq!(row.number(name).unwrap(), volts, epsilon = 0.02);
}

#[test]
fn an_undriven_node_is_held_in_every_analysis_and_only_where_it_is_undriven() {
    let rows = inverter(
        "va a 0 0 ac 1\n.op\n.dc va 0 3.3 0.1\n.ac lin 3 1meg 3meg\n.measure op rest find v(y)\n\
         .measure dc off find v(y) at=0.2\n.measure dc on find v(y) at=1\n\
         .measure ac coupled find vm(y) at=2meg\n.defect stuck-open mp",
    );
    // Leakage alone would leave the output half way.
    assert_volts(&rows[1], "rest", 3.3);
    assert_volts(&rows[1], "off", 3.3);
    // 7.9 µA from the NMOS, through 9.2 kΩ of the PMOS.
    assert_volts(&rows[0], "on", 3.227);
    assert_volts(&rows[1], "on", 0.0);
    // A capacitive divider: both overlaps and half the PMOS oxide, 0.9 fF + 4.5 fF, over 1 pF.
    assert_relative_eq!(
        rows[1].number("coupled").unwrap(),
        5.4e-3,
        max_relative = 0.03
    );
}

#[test]
fn strengths_of_one_site_hold_different_nodes() {
    for analysis in [
        ".op\n.measure op level find v(y)",
        ".dc va 0 0.2 0.1\n.measure dc level find v(y) at=0.1",
        ".tran 1n 20n\n.measure tran level find v(y) at=19n",
        ".ic v(y)=3.3\n.tran 1n 60n uic\n.measure tran level find v(y) at=59n",
    ] {
        let rows = inverter(&format!("va a 0 0\n{analysis}\n.defect open mn:g"));
        let levels: Vec<_> = rows
            .iter()
            .map(|row| row.number("level").unwrap())
            .collect();
        // A gate that floats high fights the pull-up, which is the weaker.
        assert!(
            levels[..3].iter().all(|&level| level > 3.25),
            "{analysis}: {levels:?}"
        );
        assert!(levels[3] < 1.65, "{analysis}: {levels:?}");
    }
}

#[test]
fn a_node_that_a_current_source_feeds_is_not_held() {
    let rows = inverter(
        "va a 0 3.3\nib vdd y 1u\n.op\n.measure op level find v(y)\n.defect stuck-open mn",
    );
    assert_volts(&rows[0], "level", 0.0);
    assert!(rows[1].number("level").unwrap() > 3.3);
}

#[test]
fn a_transistors_current_is_that_of_all_its_fingers_at_each_swept_value() {
    let rows = inverter(
        "va a 0 3.3\nvy y 0 3.3\n.dc copies 2 4 1\n.measure dc two find i(mn) at=2\n\
         .measure dc four find i(mn) at=4\n.defect open mn:d r=0,1g\n.defect stuck-open mn",
    );
    let share = |row: usize, name| rows[row].number(name).unwrap() / rows[0].number(name).unwrap();
    for (row, two, four) in [(1, 1.0, 1.0), (2, 0.5, 0.75), (3, 0.5, 0.75)] {
        assert_relative_eq!(share(row, "two"), two, max_relative = 1e-4);
        assert_relative_eq!(share(row, "four"), four, max_relative = 1e-4);
    }
}
