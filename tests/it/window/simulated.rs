//! Windows that are searched for by simulation.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::Value;

use super::{ask, assert_published_clocks, characterize, deck, each, find, number, run};
use crate::support::{Folder, repository};

const INVERTER: &str = ".bench inv vdd=3.3 driver=drv cload=20f ramp=100p window=2n";
/// Hours are then those of the published clock.
const UNSCALED: &str = ".process vdd=3.3 ion_up=696u ion_down=762u";

fn of_cards(cards: &str, options: &str) -> Value {
    ask(
        &Folder::with_deck(&deck(cards)),
        &format!("window deck.sp {options}"),
    )
}

/// The delay and the final supply current of `inv` as its input rises, with a leak in its NMOS.
fn in_ngspice(leak: Option<&Value>) -> [f64; 2] {
    let network = leak.map_or(String::new(), |leak| {
        let [isat, r] = [&leak["isat"], &leak["r"]];
        format!("rx a x {r}\nds x 0 spot\ndd x y spot\nrb x 0 1meg\n.model spot d is={isat}")
    });
    let folder = Folder::with_deck(&deck(&format!(
        "vdd vdd 0 3.3\nvin in 0 pwl(0 3.3 100p 0)\nxd in a vdd 0 drv\nxc a y vdd 0 inv\ncl y 0 20f\n{network}\n\
         .options epsmin=1e-40 reltol=1e-5 chgtol=1e-17 method=gear\n.tran 0.25p 2n 0 0.25p\n\
         .measure tran delay trig v(in) val=1.65 fall=1 targ v(y) val=1.65 cross=last\n\
         .measure tran supply find i(vdd) at=1.99n\n.end"
    )));
    let ran = folder.ngspice("deck.sp");
    ["delay", "supply"].map(|name| ran.printed(name).expect(name).abs())
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn at_the_points_that_are_found_ngspice_is_at_each_limit() {
    let cards = format!("{INVERTER}\n{UNSCALED}\n.defect obd mna");
    let result = of_cards(&cards, "--slack 20p --operating-slack 80p --iddq 400u");
    let site = &result["sites"][0];
    let [normal, _] = in_ngspice(None);
    for (point, slack) in [
        (&site["delay"]["detected"], 20e-12),
        (&site["deadline"], 80e-12),
    ] {
        assert_relative_eq!(
            in_ngspice(Some(point))[0] - normal,
            slack,
            max_relative = 0.02
        );
    }
    let [_, current] = in_ngspice(Some(&site["iddq"]["detected"]));
    assert_relative_eq!(current, 400e-6, max_relative = 0.01);

    let hours = |point: &Value| 2.2061 * (number(&point["leakage"]) / 1.7549e-4).ln();
    let expected = hours(&site["deadline"]) - hours(&site["delay"]["detected"]);
    assert_abs_diff_eq!(
        number(&result["test_interval_hours"]),
        expected,
        epsilon = 0.01
    );
}

// Scaling multiplies every leakage of a polarity by one factor, which a ratio does not see.
#[test]
fn scaled_stages_keep_the_published_hours_under_any_supply() {
    let cards = format!("{INVERTER}\n.process vdd=1.8 ion_up=100u ion_down=400u\n.defect bridge");
    let result = of_cards(&cards, "--slack 20p --method stages");
    assert_published_clocks(&result);
    let hard = &find(&result["clocks"], "polarity", "pmos")["stages"][4];
    assert_relative_eq!(
        number(&hard["leakage"]),
        36.272 * 400.0 / 762.0,
        max_relative = 1e-3
    );
}

#[test]
fn a_decks_own_stages_get_the_ends_that_they_lack() {
    let folder = Folder::new();
    let example = repository("decks/nand2_obd.sp");
    let ran = folder.pinhole(&[
        "window",
        &example,
        "--slack=20p",
        "--method=stages",
        "--json",
    ]);
    let result = ran.exits(0).json();
    assert_published_clocks(&result);
    // As for the paper's own delays, which this deck is fitted to.
    assert_abs_diff_eq!(
        number(&result["test_interval_hours"]),
        20.319,
        epsilon = 0.01
    );

    // `drv` is the published process to within a percent.
    let stages = ".stage mid nmos isat=2e-28 r=500\n.stage early pmos isat=1e-30 r=1meg";
    let result = of_cards(
        &format!("{INVERTER}\n{stages}"),
        "--slack 20p --method stages",
    );
    let [nmos, pmos] = [0, 1].map(|index| &result["clocks"][index]["stages"]);
    assert_eq!(each(nmos, "name"), ["start", "mid", "HBD"]);
    assert_abs_diff_eq!(number(&nmos[1]["hours"]), 6.681, epsilon = 0.03);
    assert_eq!(each(pmos, "name"), ["early", "HBD"]);
}

#[test]
fn a_slack_beyond_the_benchs_window_does_not_take_late_for_stuck() {
    let detected = |window: &str| {
        let cards = format!(
            "{}\n{UNSCALED}\n.defect obd mna",
            INVERTER.replace("2n", window)
        );
        number(&of_cards(&cards, "--slack 400p")["sites"][0]["delay"]["detected"]["hours"])
    };
    assert_abs_diff_eq!(detected("300p"), detected("3n"), epsilon = 0.03);
}

#[test]
fn a_library_has_the_least_interval_of_its_cells_for_any_thread_count() {
    let folder = Folder::new();
    characterize(
        &folder,
        "--cell drv --cell inv --cell nor2 --defects stuck-open",
    );
    let options = "--slack 20p --operating-slack 100p --method interpolated";
    let library = format!("window lib --cell *v {options}");
    let result = ask(&folder, &format!("{library} --threads 1"));
    assert_eq!(result, ask(&folder, &format!("{library} --threads 3")));
    assert_eq!(each(&result["sites"], "cell"), ["drv", "drv", "inv", "inv"]);
    assert_published_clocks(&result);

    let alone = ["drv", "inv"].map(|cell| {
        let result = ask(
            &folder,
            &format!("window lib/cells/{cell}/bench.sp {options}"),
        );
        number(&result["test_interval_hours"])
    });
    assert_eq!(
        number(&result["test_interval_hours"]),
        alone[0].min(alone[1])
    );
    run(&folder, "window lib --slack 20p --cell xor*").refuses(&["`xor*` matches no cell"]);
}

#[test]
fn a_site_whose_only_hope_is_unsolved_is_not_called_undetectable() {
    let cards = format!("{INVERTER}\n.stage HBD nmos isat=1e-300 r=1 n=1e-11\n.defect obd mna");
    let folder = Folder::with_deck(&deck(&cards));
    let ran = run(&folder, "window deck.sp --slack 20p --method stages --json").exits(3);
    assert!(
        ran.stderr.contains("unsolved for inv mna"),
        "{}",
        ran.stderr
    );
    assert_eq!(each(&ran.json()["unprotected"], "status"), ["unsolved"]);
}

#[test]
fn an_interval_that_lets_an_output_stick_says_so() {
    let command = format!(
        "window {} --slack 20p --method stages",
        repository("decks/nand2_obd.sp")
    );
    let said = |more: &str| {
        let ran = run(&Folder::new(), &format!("{command} {more}")).exits(0);
        Vec::from_iter(ran.stdout.split_whitespace()).join(" ")
    };
    // The paper's PMOS sticks at MBD3.
    assert!(said("").contains("makes an output stick by 5.49 h"));
    assert!(!said("--operating-slack 80p").contains("makes an output stick"));
}
