//! Every BSIM card of the shared corpus, as a deck reads it, against ngspice.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::circuit::{Design, Overrides};
use crate::devices::bsim_tests::ngspice;
use crate::devices::bsim_tests::subject::{Errors, Subject};
use crate::devices::{ModelCard, Parameters};
use crate::diagnostic::Warnings;

const TEMPERATURES: [f64; 3] = [27.0, -40.0, 125.0];

/// The families other than sky130: a file or folder, the supply, and the shortest channel.
const FAMILIES: [(&str, f64, f64); 13] = [
    ("models/freepdk45", 1.1, 50e-9),
    ("models/ptm/22nm.pm", 0.8, 22e-9),
    ("models/ptm/45nm.pm", 1.0, 45e-9),
    ("models/ptm/130nm.pm", 1.3, 130e-9),
    ("models/bsim3/scn4m_subm", 5.0, 0.4e-6),
    ("models/bsim3/berkeley", 3.3, 0.35e-6),
    (
        "decks/ngspice/examples/klu/Circuits/technology/45nm_HP.pm",
        1.0,
        45e-9,
    ),
    ("decks/ngspice/examples/mos/ro_17_4.cir", 2.0, 0.1e-6),
    ("decks/ngspice/examples/mos/adder_mos.cir", 3.3, 1e-6),
    (
        "decks/ngspice/examples/mos/nmos_pmos_BSIM330.sp",
        1.8,
        0.35e-6,
    ),
    (
        "decks/ngspice/examples/measure/mos-meas-dc.sp",
        1.8,
        0.15e-6,
    ),
    (
        "decks/ngspice/examples/measure/inv-meas-tran.sp",
        1.8,
        0.15e-6,
    ),
    (
        "decks/ngspice/tests/regression/model/binning-1.cir",
        1.8,
        1e-6,
    ),
];

fn corpus(path: &str) -> PathBuf {
    Path::new(&std::env::var("PINHOLE_SHARED").unwrap())
        .join("corpus")
        .join(path)
}

fn files(path: &Path) -> Vec<PathBuf> {
    let Ok(folder) = path.read_dir() else {
        return vec![path.to_owned()];
    };
    let mut files: Vec<PathBuf> = folder
        .flat_map(|entry| files(&entry.unwrap().path()))
        .collect();
    files.sort();
    files
}

fn text(path: &Path) -> String {
    crate::spice::decode(&std::fs::read(path).unwrap()).to_lowercase()
}

/// The card of each element of a deck.
fn cards_in_use(deck: &str) -> Vec<ModelCard> {
    let warnings = Warnings::default();
    let circuit = Design::parse(deck, &warnings)
        .and_then(|design| design.flatten(&Overrides::default(), &warnings));
    let circuit = circuit.unwrap_or_else(|error| panic!("{error}"));
    let cards = circuit
        .elements()
        .filter_map(|(_, element)| element.origin.as_ref()?.model.as_deref().cloned());
    cards.collect()
}

/// Each `.model` card of a file, without its name.
fn model_texts(file: &str) -> Vec<String> {
    let card = |rest: &str| {
        let mut lines = rest.lines().map(str::trim);
        let first = lines.next()?.split_once(char::is_whitespace)?.1;
        let more = lines
            .filter(|line| !line.is_empty() && !line.starts_with('*'))
            .take_while(|line| line.starts_with('+'));
        Some(
            [first]
                .into_iter()
                .chain(more)
                .collect::<Vec<_>>()
                .join("\n"),
        )
    };
    format!("\n{file}")
        .split("\n.model")
        .skip(1)
        .filter_map(card)
        .collect()
}

/// The `index`th way to use a card: each has another temperature and another layout.
fn subject(
    name: &str,
    card: &ModelCard,
    supply: f64,
    [length, width]: [f64; 2],
    index: usize,
) -> Subject {
    let mut line: Parameters = [("l", length), ("w", width)].into_iter().collect();
    let strip = 2.0 * length.min(0.3e-6);
    let (area, perimeter) = (strip * width, 2.0 * (strip + width));
    let mut subject = Subject {
        name: format!("{name} l={length:.2e} w={width:.2e}"),
        card: card.clone(),
        line: Parameters::default(),
        copies: 1.0,
        celsius: TEMPERATURES[index % 3],
        supply,
        hertz: 1e6,
    };
    let layout: &[(&str, f64)] = match index % 4 {
        // As sky130's subcircuits and cells have it.
        0 if subject.is_bsim4() => &[
            ("ad", 0.0),
            ("as", 0.0),
            ("pd", 0.0),
            ("ps", 0.0),
            ("nrd", 0.0),
            ("nrs", 0.0),
        ],
        1 if subject.is_bsim4() => &[
            ("w", 2.0 * width),
            ("nf", 2.0),
            ("sa", strip),
            ("sb", 3.0 * strip),
            ("sd", strip),
        ],
        2 if !subject.is_version_3_1() => &[],
        _ => &[
            ("ad", area),
            ("as", 1.5 * area),
            ("pd", perimeter),
            ("ps", 1.2 * perimeter),
            ("nrd", 0.5),
            ("nrs", 2.0),
        ],
    };
    for (name, value) in layout {
        line.set(name, *value, None);
    }
    subject.line = line;
    subject
}

/// Every card at four sizes and three temperatures.
fn family(path: &str, supply: f64, shortest: f64) -> Vec<Subject> {
    let mut subjects = Vec::new();
    for file in files(&corpus(path)) {
        for (number, model) in model_texts(&text(&file)).iter().enumerate() {
            let card =
                &cards_in_use(&format!("\nm1 d g s b dut l=5u w=5u\n.model dut {model}\n"))[0];
            let name = format!("{} card {number}", file.display());
            let sizes = [[1.0, 3.0], [1.0, 20.0], [3.0, 6.0], [20.0, 30.0]]
                .map(|size| size.map(|factor| factor * shortest));
            subjects
                .extend((0..12).map(|index| subject(&name, card, supply, sizes[index / 3], index)));
        }
    }
    subjects
}

/// Every `stride`th bin of each device, at a corner and in the middle of its range.
fn sky130(corner: &str, stride: usize) -> Vec<Subject> {
    let mut deck = format!(
        "\n.lib \"{}\" {corner}\n",
        corpus("models/sky130/sky130.lib.spice").display()
    );
    let mut sizes = Vec::new();
    for device in ["nfet_01v8", "pfet_01v8", "pfet_01v8_hvt"] {
        let file = format!(
            "models/sky130/sky130_fd_pr/cells/{device}/sky130_fd_pr__{device}__{corner}.pm3.spice"
        );
        for (bin, model) in model_texts(&text(&corpus(&file)))
            .iter()
            .enumerate()
            .step_by(stride)
        {
            let words: Vec<&str> = model
                .split([' ', '=', '\n'])
                .filter(|word| !word.is_empty())
                .collect();
            let edge = |name| {
                words.windows(2).find(|pair| pair[0] == name).unwrap()[1]
                    .parse::<f64>()
                    .unwrap()
            };
            let middle = [("lmin", "lmax"), ("wmin", "wmax")]
                .map(|(low, high)| (edge(low) * edge(high)).sqrt());
            sizes.push([["lmin", "wmin"].map(edge), middle]);
            let [l, w] = middle.map(|metres| metres * 1e6);
            deck += &format!("x{device}_{bin} d g s b sky130_fd_pr__{device} l={l} w={w}\n");
        }
    }
    let mut subjects = Vec::new();
    for (card, sizes) in cards_in_use(&deck).iter().zip(sizes) {
        for size in sizes {
            // Skipping one in five lets every layout and temperature meet both sizes.
            let index = subjects.len() + subjects.len() / 4;
            subjects.push(subject(
                &format!("{corner} {}", card.name),
                card,
                1.8,
                size,
                index,
            ));
        }
    }
    subjects
}

/// Takes every `stride`th subject and bias, and prints each family's worst errors.
fn compare(corners: &[&str], bin_stride: usize, subject_stride: usize, bias_stride: usize) {
    let mut families: Vec<(String, Vec<Subject>)> = corners
        .iter()
        .map(|corner| (format!("sky130 {corner}"), sky130(corner, bin_stride)))
        .collect();
    for (path, supply, shortest) in FAMILIES {
        families.push((
            path.to_owned(),
            family(path, supply, shortest)
                .into_iter()
                .step_by(subject_stride)
                .collect(),
        ));
    }
    let mut faults = String::new();
    for (name, subjects) in families {
        assert!(!subjects.is_empty(), "no cards in {name}");
        let each = subjects.par_iter().enumerate().map(|(index, subject)| {
            let biases: Vec<_> = subject
                .biases()
                .into_iter()
                .skip(index % bias_stride)
                .step_by(bias_stride)
                .collect();
            ngspice::errors(subject, &biases)
        });
        let errors = each.reduce(Errors::default, Errors::merge);
        println!("{name}: {errors}");
        faults += &errors.faults;
    }
    assert!(faults.is_empty(), "\n{faults}");
}

#[test]
#[cfg_attr(not(all(shared, ngspice)), ignore = "needs PINHOLE_SHARED and ngspice")]
fn a_sample_of_the_corpus_agrees_with_ngspice() {
    compare(&["tt"], 19, 7, 5);
}

#[test]
#[ignore = "needs PINHOLE_SHARED and ngspice, and takes minutes"]
fn the_whole_corpus_agrees_with_ngspice() {
    compare(&["tt", "ss", "ff"], 1, 1, 1);
}
