//! What the cards of a bench state, and the defaults for what they leave out.

use approx::assert_relative_eq;

use super::{NAND2, distinct, run, table};

// ngspice: `drv` pulls up with 696 µA and down with 762 µA; `inv` is 2.1/1.3 and 4 times as wide.
#[test]
fn the_default_stages_scale_with_the_process_and_not_with_the_driver() {
    let bench = |cards: &str| {
        run(&format!("{cards}\n.defect obd mna")).1.exits(0).json()["benches"][0].clone()
    };
    let measured = bench(".temp 100\n.bench inv vdd=3.3 driver=inv");
    assert_relative_eq!(
        measured["process"]["ion_up"].as_f64().unwrap(),
        696e-6,
        max_relative = 1e-3
    );
    assert_relative_eq!(
        measured["process"]["ion_down"].as_f64().unwrap(),
        762e-6,
        max_relative = 1e-3
    );

    // Half the supply, a quarter of the pull-up and a third of the pull-down.
    let stated = bench(".bench inv vdd=3.3\n.process vdd=1.65 ion_up=174u ion_down=254u");
    let stages = stated["stages"].as_array().unwrap();
    assert_eq!(stages.len(), 7);
    for (stage, expected) in [
        (&stages[0], [2e-28 / 4.0, 500.0 * 2.0, 0.5]),
        (&stages[4], [1e-29 / 3.0, 1000.0 * 1.5, 0.5]),
    ] {
        for (name, expected) in ["isat", "r", "n"].into_iter().zip(expected) {
            assert_relative_eq!(
                stage[name].as_f64().unwrap(),
                expected,
                epsilon = 0.0,
                max_relative = 1e-12
            );
        }
    }
}

#[test]
fn what_the_card_leaves_out_follows_from_the_cell() {
    let (folder, ran) = run(".bench aoi21 vdd=3.3");
    let bench = &ran.exits(0).json()["benches"][0];
    assert_eq!(bench["inputs"], serde_json::json!(["a", "b", "c"]));
    assert_eq!(bench["outputs"][0]["function"], "!((a&b)|c)");
    assert_eq!(
        (&bench["driver"], &bench["load"]["count"], &bench["pairs"]),
        (&"drv".into(), &4.into(), &"all".into())
    );
    assert_eq!(
        (bench["slack_share"].as_f64(), bench["iddq"].as_f64()),
        (Some(0.5), Some(100e-9))
    );
    let cases = folder.csv("out/cases.csv");
    assert_eq!(cases.len(), 56);
    let slowest = cases
        .iter()
        .filter_map(|case| case.number("delay_ps"))
        .fold(0.0, f64::max);
    assert_relative_eq!(
        bench["window"].as_f64().unwrap(),
        10.0 * slowest * 1e-12,
        max_relative = 0.01
    );
}

#[test]
fn lists_multiply_and_name_their_stages() {
    let cards = format!(
        "{NAND2}\n.param big=2k\n.defect obd mpa isat=1e-28,1e-27 r=1K,{{big}}\n.defect obd mpa model=power k=1u p=5"
    );
    let stages = [
        "isat=1e-28+r=1k",
        "isat=1e-28+r=2k",
        "isat=1e-27+r=1k",
        "isat=1e-27+r=2k",
        "k=1u+p=5",
    ];
    assert_eq!(distinct(&table(&cards, "defects"), "stage"), stages);
}

#[test]
fn listed_values_count_once_and_the_mildest_is_the_earliest() {
    let (folder, ran) = run(&format!(
        "{NAND2}\n.defect obd mpa model=resistor r=100,1k,1000,1g"
    ));
    let site = &ran.exits(0).json()["benches"][0]["sites"][0];
    assert_eq!(
        distinct(&folder.csv("out/defects.csv"), "stage"),
        ["r=100", "r=1k", "r=1g"]
    );
    let predicted = site["transitions"]
        .as_array()
        .unwrap()
        .iter()
        .find(|transition| transition["logic_rule"] == true);
    assert_eq!(predicted.unwrap()["earliest_stage"], "r=1k");
    folder
        .pinhole(&["export", "deck.sp", "--site", "mpa", "--stage", "R=1e+3"])
        .exits(0);
}

#[test]
fn wrapped_transistors_and_fingers_are_named_and_counted() {
    let cards = ".subckt fet d g s b\nm0 d g s b nch w=1u l=0.35u\n.ends\n\
                 .subckt wide y vss a vdd\nx0 y a vss vss fet\nx1 vss a y vss fet\nmp y a vdd vdd pch w=2u l=0.35u m=3\n.ends\n\
                 .bench wide vdd=3.3\n.defect obd model=resistor r=10k";
    let defects = table(cards, "defects");
    assert_eq!(
        defects
            .iter()
            .map(|row| [&row["site"], &row["count"]])
            .collect::<Vec<_>>(),
        [["x0", "2"], ["mp", "3"]]
    );
}

#[test]
fn supplies_may_be_global_and_a_deck_may_have_several_benches() {
    let cards = ".global vcc\n.subckt not in out\nmna out in 0 0 nch w=1.8u l=0.35u ad=1.8p as=1.8p\n\
                 mpa out in vcc vcc pch w=2.1u l=0.35u ad=2.1p as=2.1p\n.ends\n\
                 .bench not vdd=3.3 cload=5f\n.bench inv vdd=3.3 cload=5f\n.defect obd";
    let cases = table(cards, "cases");
    let (global, pinned) = cases.split_at(cases.len() / 2);
    assert_eq!(distinct(&cases, "cell"), ["not", "inv"]);
    for (one, other) in global.iter().zip(pinned) {
        assert_eq!(one["outcome"], other["outcome"]);
        assert_relative_eq!(
            one.number("delay_ps").unwrap_or(0.0),
            other.number("delay_ps").unwrap_or(0.0),
            max_relative = 1e-3
        );
    }
}

#[test]
fn a_cell_with_two_outputs_has_a_row_for_each() {
    let cards = ".subckt both a b n y vdd vss\nx1 a b n vdd vss nand2\nx2 n y vdd vss inv\n.ends\n.bench both vdd=3.3 pairs=single";
    let cases = table(cards, "cases");
    assert_eq!(cases.len(), 16);
    let into_11: Vec<_> = cases
        .iter()
        .filter(|case| &case["from"] == "01" && &case["to"] == "11")
        .collect();
    assert_eq!(
        into_11
            .iter()
            .map(|case| [&case["output"], &case["final_v"]])
            .collect::<Vec<_>>(),
        [["n", "0.0000"], ["y", "3.3000"]]
    );
    assert!(into_11[0].number("delay_ps") < into_11[1].number("delay_ps"));
}

#[test]
fn only_the_listed_outputs_are_watched() {
    let cards = ".subckt both a b n y vdd vss\nx1 a b n vdd vss nand2\nx2 n y vdd vss inv\n.ends\n.bench both vdd=3.3 outputs=y inputs=b,a";
    let (folder, ran) = run(cards);
    assert!(
        ran.exits(0)
            .stderr
            .contains("list a, b, not what `inputs=` does")
    );
    assert_eq!(distinct(&folder.csv("out/cases.csv"), "output"), ["y"]);
}
