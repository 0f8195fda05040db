//! `library.udfm`, read back against the tables.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{Folder, Row, repository};

pub const HOSTILE: &str = "</script><script><marquee>";

fn characterize(cells: &str, models: &str, options: &[&str]) -> Folder {
    let folder = Folder::new();
    let (cells, models) = (repository(cells), repository(models));
    let command = ["characterize", &cells, "--models", &models, "-o", "out"];
    folder.pinhole(&[&command, options].concat()).exits(0);
    folder
}

/// A folder with a small library's results in `out`.
pub fn characterized() -> Folder {
    let cells = "tests/data/library_page/cells.sp";
    characterize(cells, "models/generic350.lib", &["--vdd", "3.3"])
}

/// `Word("name") { settings and blocks }`
#[derive(Debug, Default)]
struct Block {
    word: String,
    name: String,
    settings: BTreeMap<String, String>,
    blocks: Vec<Block>,
}

/// A quoted name or a bare word from the start of `text`.
fn word(text: &mut &str) -> String {
    *text = text.trim_start();
    let (word, length) = if text.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(text).into_iter();
        (strings.next().unwrap().unwrap(), strings.byte_offset())
    } else {
        let length = text.find(|c: char| !c.is_ascii_alphanumeric()).unwrap();
        (text[..length].to_owned(), length)
    };
    *text = &text[length..];
    word
}

fn takes(text: &mut &str, mark: char) -> bool {
    let rest = text.trim_start().strip_prefix(mark);
    rest.map(|rest| *text = rest).is_some()
}

/// Reads up to the closing brace.
fn read_into(block: &mut Block, text: &mut &str) {
    while !takes(text, '}') {
        let key = word(text);
        if takes(text, ':') {
            assert_eq!(block.settings.insert(key, word(text)), None);
            assert!(takes(text, ';'));
            continue;
        }
        let mut inner = Block {
            word: key,
            ..Block::default()
        };
        if takes(text, '(') {
            inner.name = word(text);
            assert!(takes(text, ')'));
        }
        assert!(takes(text, '{'));
        read_into(&mut inner, text);
        block.blocks.push(inner);
    }
}

fn udfm_cells(folder: &Folder) -> Vec<Block> {
    let mut file = Block::default();
    read_into(
        &mut file,
        &mut (folder.read("out/library.udfm") + "}").as_str(),
    );
    let [udfm] = <[Block; 1]>::try_from(file.blocks).unwrap();
    assert_eq!(
        (udfm.word.as_str(), udfm.settings["version"].as_str()),
        ("UDFM", "1")
    );
    let [kind] = <[Block; 1]>::try_from(udfm.blocks).unwrap();
    assert_eq!(kind.word, "UdfmType");
    kind.blocks
}

/// Every `from` and `to` that a test's conditions allow. `from` is empty for a static test.
fn expand(conditions: &Block, inputs: &[&str], is_pair: bool) -> Vec<[String; 2]> {
    let any: &[&str] = if is_pair {
        &["00", "01", "10", "11"]
    } else {
        &["0", "1"]
    };
    inputs.iter().fold(vec![Default::default()], |tests, &pin| {
        let given = conditions
            .settings
            .get(pin)
            .map(|value| vec![value.as_str()]);
        let values = given.unwrap_or(any.to_vec());
        let extend = |[from, to]: &[String; 2]| {
            let halves = values
                .iter()
                .map(|value| value.split_at(usize::from(is_pair)));
            Vec::from_iter(
                halves.map(|(first, second)| [from.clone() + first, to.clone() + second]),
            )
        };
        tests.iter().flat_map(extend).collect()
    })
}

/// Asserts that the cubes of a cell expand to exactly its voltage detections.
fn assert_same_detections(folder: &Folder, cell: &Block, cell_folder: &str, inputs: &[&str]) {
    let table = |name| folder.csv(&format!("out/cells/{cell_folder}/{name}.csv"));
    let transitions = table("transitions");
    let mut expanded = BTreeSet::new();
    for (fault, test) in
        (cell.blocks.iter()).flat_map(|fault| fault.blocks.iter().map(move |test| (fault, test)))
    {
        let [effect, conditions] = &test.blocks[..] else {
            panic!("{test:?}");
        };
        let words = [&fault.word, &test.word, &effect.word, &conditions.word].map(String::as_str);
        assert!(matches!(
            words,
            ["Fault", "Test", "StaticFault" | "DelayFault", "Conditions"]
        ));
        let (output, value) = effect.settings.first_key_value().unwrap();
        let held = conditions
            .settings
            .iter()
            .find(|(pin, _)| !inputs.contains(&pin.as_str()));
        for [from, to] in expand(conditions, inputs, effect.word == "DelayFault") {
            let fits = |row: &&Row| {
                let shows = |(pin, values): (&String, &String)| {
                    row["output"] == pin.to_lowercase()
                        && row.fields(["before", "after"]).concat() == *values
                };
                row["from"] == from && row["to"] == to && held.is_none_or(shows)
            };
            let mut states: Vec<_> = transitions
                .iter()
                .filter(fits)
                .map(|row| &row["state"])
                .collect();
            states.extend(from.is_empty().then_some(""));
            assert!(!states.is_empty(), "{test:?} was not simulated");
            for state in states {
                expanded.insert(format!(
                    "{} {state},{from},{to},{},{value}",
                    fault.name,
                    output.to_lowercase()
                ));
            }
        }
    }
    let describe = |row: Row| {
        let test = row
            .fields(["state", "from", "to", "output", "value"])
            .join(",");
        format!(
            "{} {test}",
            row.fields(["defect", "site", "stage"]).join("/")
        )
    };
    let by_voltage = table("detections")
        .into_iter()
        .filter(|row| &row["method"] == "voltage");
    assert_eq!(expanded, by_voltage.map(describe).collect());
}

#[test]
fn the_udfm_holds_exactly_the_voltage_detections() {
    let folder = characterized();
    let cells = udfm_cells(&folder);
    let names: Vec<_> = cells.iter().map(|cell| &cell.name).collect();
    assert_eq!(names, [HOSTILE, "drv", "Nand2"]);
    assert_same_detections(
        &folder,
        &cells[0],
        "__script__script__marquee_",
        &["<marquee>", "b"],
    );
    assert_same_detections(&folder, &cells[1], "drv", &["a"]);
    assert_same_detections(&folder, &cells[2], "nand2", &["A", "b"]);

    // An output shorted to ground is wrong whenever either input is low; an inverter ignores its neighbour.
    let text = folder.read("out/library.udfm");
    for test in [
        r#"Test { StaticFault {"Y":0;} Conditions {"A":0;} }"#,
        r#"Test { DelayFault {"Y":0;} Conditions {"A":10;"b":11;} }"#,
        r#"Test { DelayFault {"z":0;} Conditions {"b":10;} }"#,
    ] {
        assert!(text.contains(test), "no {test}");
    }
}

#[test]
fn the_udfm_holds_the_detections_of_flip_flops_and_tri_states() {
    let options = "--vdd 1.2 --cell dff_1 --cell tbuf_1 --defects stuck-open,stuck-on";
    let options: Vec<_> = options.split(' ').collect();
    let folder = characterize("models/cells90.sp", "models/generic90_bsim4.lib", &options);
    let cells = udfm_cells(&folder);
    assert_same_detections(&folder, &cells[0], "dff_1", &["clk", "d"]);
    assert_same_detections(&folder, &cells[1], "tbuf_1", &["a", "en"]);

    // Without its pull-up, the output cannot rise, but it can stay high.
    let capture = r#"DelayFault {"q":0;} Conditions {"clk":01;"d":11;"q":01;}"#;
    assert!(folder.read("out/library.udfm").contains(capture));
    // Only one of the two has a setup time, and the page still tells what they share.
    assert!(
        folder
            .read("out/index.html")
            .contains(r#"["Slack","50 % of the delay"]"#)
    );
}
