//! Benches of made-up cells, cards and loads against ngspice, on decks that pinhole had no part in writing.

use super::reference::{Seen, assert_agrees, find_case};
use crate::support::{Folder, Row, repository};

/// Every level-1 effect that the example process leaves out.
const PROCESS: &str = "\
.model n nmos level=1 vto=0.45 kp=270u lambda=0.09 gamma=0.5 phi=0.8 tox=4.1n cgso=0.35n cgdo=0.35n cgbo=0.1n
+ cj=0.9m mj=0.38 cjsw=0.2n mjsw=0.2 pb=0.75 ld=0.01u
.model p pmos level=1 vto=-0.5 kp=70u lambda=0.12 gamma=0.6 phi=0.8 tox=4.1n cgso=0.3n cgdo=0.3n rd=40 rs=40
+ cj=1.1m mj=0.44 cjsw=0.18n mjsw=0.33 pb=0.85
.subckt drive a y vdd vss
m1 y a vss vss n w=0.4u l=0.18u ad=0.2p as=0.2p pd=1.8u ps=1.8u
m2 y a vdd vdd p w=0.9u l=0.18u ad=0.4p as=0.4p pd=2.8u ps=2.8u
.ends
";

/// Name, drain, gate and source; the name's second letter is the model.
type Transistor = [&'static str; 4];

struct Trial {
    inputs: &'static [&'static str],
    transistors: &'static [Transistor],
    vdd: f64,
    celsius: f64,
    /// As `.bench` states it, and as elements.
    load: [&'static str; 2],
    /// As `.defect` states it, and as elements between `{g}`, `{s}`, `{d}` and `{b}`, for NMOS and PMOS.
    defect: (&'static str, [&'static str; 2]),
}

const DIODES: (&str, [&str; 2]) = (
    "isat=3e-25 r=800 n=0.6",
    [
        "rx {g} x 800\nds x {s} spot\ndd x {d} spot\nrb x {b} 1meg\n.model spot d is=3e-25 n=0.6",
        "rx {g} x 800\nds {s} x spot\ndd {d} x spot\nrb x {b} 1meg\n.model spot d is=3e-25 n=0.6",
    ],
);
const RESISTOR: (&str, [&str; 2]) = ("model=resistor r=6k", ["rs {g} {s} 12k\nrd {g} {d} 12k"; 2]);
const POWER_LAW: (&str, [&str; 2]) = (
    "model=power k=40u p=3",
    ["bs {g} {s} i=20u*v({g},{s})*v({g},{s})*v({g},{s})\nbd {g} {d} i=20u*v({g},{d})*v({g},{d})*v({g},{d})";
        2],
);

impl Trial {
    fn transistor_cards(&self, ground: &str) -> String {
        let card = |[name, drain, gate, source]: &Transistor| {
            let (model, bulk, width) = if name.starts_with("mn") {
                ("n", "vss", 0.9)
            } else {
                ("p", "vdd", 1.7)
            };
            format!(
                "{name} {drain} {gate} {source} {bulk} {model} w={width}u l=0.18u ad=0.5p as=0.5p pd=3u ps=3u\n"
            )
        };
        self.transistors
            .iter()
            .map(card)
            .collect::<String>()
            .replace("vss", ground)
    }

    /// Compares every `stride`th case.
    fn compare(&self, stride: usize) {
        let Self {
            vdd,
            celsius,
            load: [load, _],
            defect: (defect, _),
            ..
        } = self;
        let folder = Folder::with_deck(&format!(
            "made up\n{PROCESS}.temp {celsius}\n.subckt cell {} y vdd vss\n{}.ends\n\
             .bench cell vdd={vdd} driver=drive {load} ramp=60p window=1.5n\n.defect obd {defect}\n",
            self.inputs.join(" "),
            self.transistor_cards("vss"),
        ));
        folder
            .pinhole(&["run", "deck.sp", "-o", "out", "--no-plots"])
            .exits(0);
        let cases = folder.csv("out/cases.csv");
        for case in cases.iter().step_by(stride) {
            assert_agrees(
                case,
                find_case(&cases, "none", "none", case),
                &self.in_ngspice(case, &folder),
                vdd / 2.0,
            );
        }
    }

    fn in_ngspice(&self, case: &Row, folder: &Folder) -> Seen {
        let Self {
            vdd,
            celsius,
            load: [_, load],
            ..
        } = self;
        let mut deck = format!(
            "by hand\n{PROCESS}.temp {celsius}\nvdd vdd 0 {vdd}\n{}{load}\n",
            self.transistor_cards("0")
        );
        for ((pin, from), to) in self
            .inputs
            .iter()
            .zip(case["from"].chars())
            .zip(case["to"].chars())
        {
            let [from, to] = [from, to].map(|bit| if bit == '1' { 0.0 } else { *vdd });
            deck += &format!(
                "v{pin} in{pin} 0 dc {to} pwl(0 {from} 60p {to})\nx{pin} in{pin} {pin} vdd 0 drive\n"
            );
        }
        if let Some([name, drain, gate, source]) = self
            .transistors
            .iter()
            .find(|transistor| transistor[0] == &case["site"])
        {
            let is_pmos = name.starts_with("mp");
            let network = self.defect.1[usize::from(is_pmos)]
                .replace("{b}", if is_pmos { "vdd" } else { "0" });
            deck += &network
                .replace("{g}", gate)
                .replace("{s}", source)
                .replace("{d}", drain)
                .replace("vss", "0");
        }
        deck += &format!(
            "\n.options reltol=1e-5 epsmin=1e-40\n.control\nset num_threads=1\nop\nprint vdd#branch\ntran 0.25p 1.501n 0 0.25p\n\
             meas tran crossing when v(y)={} cross=last\nmeas tran last find v(y) at=1.5n\n.endc\n.end\n",
            vdd / 2.0
        );
        folder.write("case.cir", deck);
        let ran = folder.ngspice("case.cir");
        Seen {
            delay_ps: ran.printed("crossing").map(|seconds| seconds * 1e12 - 30.0),
            final_volts: ran.printed("last").unwrap(),
            supply_amperes: -ran.printed("vdd#branch").unwrap(),
        }
    }
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_hot_oai21_with_diodes_into_four_drivers() {
    Trial {
        inputs: &["a", "b", "c"],
        transistors: &[
            ["mnc", "y", "c", "m"],
            ["mna", "m", "a", "vss"],
            ["mnb", "m", "b", "vss"],
            ["mpc", "y", "c", "vdd"],
            ["mpa", "y", "a", "k"],
            ["mpb", "k", "b", "vdd"],
        ],
        vdd: 1.8,
        celsius: 85.0,
        load: [
            "",
            "x1 y y1 vdd 0 drive\nx2 y y2 vdd 0 drive\nx3 y y3 vdd 0 drive\nx4 y y4 vdd 0 drive",
        ],
        defect: DIODES,
    }
    .compare(9);
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_cold_two_stage_xor_with_a_power_law() {
    Trial {
        inputs: &["a", "b"],
        transistors: &[
            ["mn1", "k", "a", "vss"],
            ["mn2", "k", "b", "vss"],
            ["mp1", "k", "a", "j"],
            ["mp2", "j", "b", "vdd"],
            ["mn3", "y", "a", "m"],
            ["mn4", "m", "b", "vss"],
            ["mn5", "y", "k", "vss"],
            ["mp3", "y", "k", "q"],
            ["mp4", "q", "a", "vdd"],
            ["mp5", "q", "b", "vdd"],
        ],
        vdd: 1.5,
        celsius: -40.0,
        load: ["cload=2f", "c1 y 0 2f"],
        defect: POWER_LAW,
    }
    .compare(5);
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn a_transmission_gate_multiplexer_with_a_resistor() {
    Trial {
        inputs: &["a", "b", "s"],
        transistors: &[
            ["mn1", "k", "s", "vss"],
            ["mp1", "k", "s", "vdd"],
            ["mn2", "t", "k", "a"],
            ["mp2", "t", "s", "a"],
            ["mn3", "t", "s", "b"],
            ["mp3", "t", "k", "b"],
            ["mn4", "y", "t", "vss"],
            ["mp4", "y", "t", "vdd"],
        ],
        vdd: 2.0,
        celsius: 27.0,
        load: ["load=drive cload=25f", "c1 y 0 25f\nx1 y y1 vdd 0 drive"],
        defect: RESISTOR,
    }
    .compare(11);
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn exported_cases_run_in_ngspice_as_they_are() {
    let folder = Folder::new();
    let deck = repository("decks/nand2_obd.sp");
    let exported = folder
        .pinhole(&[
            "export", &deck, "--site", "MPA", "--stage", "mbd1", "--from", "11", "--to", "01",
        ])
        .exits(0);
    folder.write("case.sp", &exported.stdout);
    // What ngspice gives for this case on a deck written by hand.
    approx::assert_relative_eq!(
        folder.ngspice("case.sp").printed("delay").unwrap(),
        354.13e-12,
        max_relative = 2e-3
    );
    let ours = folder
        .pinhole(&["run", "case.sp", "--json"])
        .exits(0)
        .json();
    approx::assert_relative_eq!(
        ours["measures"]["delay"].as_f64().unwrap(),
        354.13e-12,
        max_relative = 2e-3
    );

    let deck = repository("decks/amplifier_obd.sp");
    let exported = folder
        .pinhole(&["export", &deck, "--site", "m1", "--stage", "r=100k"])
        .exits(0);
    folder.write("case.sp", &exported.stdout);
    let table = crate::support::read_csv(repository("decks/amplifier_obd.expected.csv"));
    let row = table
        .iter()
        .find(|row| &row["site"] == "m1" && &row["stage"] == "r=100k")
        .unwrap();
    approx::assert_relative_eq!(
        folder.ngspice("case.sp").printed("level").unwrap(),
        row.number("level").unwrap(),
        max_relative = 1e-3
    );
}
