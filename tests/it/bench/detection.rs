//! What a bench measures, and what it counts as a test.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::{NAND2, distinct, run, table};

#[test]
fn a_share_of_slack_applies_to_each_transitions_own_delay() {
    let cases = table(
        ".bench nand2 vdd=3.3 cload=8.5f ramp=100p slack=30%\n.stage s nmos isat=2e-28 r=500\n.defect obd mna",
        "cases",
    );
    // ngspice: 84.5 ps becomes 104.7 (+24%) for 01→11, and 91.2 becomes 122.2 (+34%) for 10→11.
    let detects = |from: &str| {
        let case = cases
            .iter()
            .find(|case| &case["site"] == "mna" && &case["from"] == from && &case["to"] == "11");
        case.unwrap()["detected_by"].to_owned()
    };
    assert_eq!([detects("01"), detects("10")], ["iddq", "delay+iddq"]);
}

// ngspice: at HBD the output rests at 2.41 V for mna and at 2.66 V for mnb; 25% of the rail is 2.475 V.
#[test]
fn only_an_output_near_the_wrong_rail_from_every_vector_makes_a_static_test() {
    let (folder, ran) = run(&format!(
        "{NAND2}\n.stage HBD nmos isat=2e-24 r=0.05\n.defect obd mn*"
    ));
    ran.exits(0);
    let lines = |name: &str| {
        folder
            .read(name)
            .lines()
            .skip(1)
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        lines("out/defects.csv"),
        [
            "nand2,obd,mna,HBD,1,1,two-vector,00,11,,yes,",
            "nand2,obd,mnb,HBD,1,1,static,,11,,yes,"
        ]
    );
    let by_voltage: Vec<_> = lines("out/detections.csv")
        .into_iter()
        .filter(|line| line.contains("voltage"))
        .collect();
    assert_eq!(by_voltage.len(), 4);
    assert_eq!(by_voltage[3], "nand2,obd,mnb,HBD,voltage,,,11,y,1,");
}

#[test]
fn an_output_that_is_only_slow_is_no_static_test() {
    // With a weak gate, the output has hardly begun to charge its load when the window ends.
    let cards = ".bench inv vdd=3.3 driver=drv cload=1p ramp=100p window=1.9n\n.defect obd mpa isat=1.2e-29 r=830";
    let (folder, ran) = run(cards);
    ran.exits(0);
    assert!(
        folder
            .csv("out/cases.csv")
            .iter()
            .any(|case| case["detected_by"].contains("logic"))
    );
    assert!(folder.csv("out/levels.csv")[1].number("voh_v").unwrap() > 1.65);
    assert_eq!(&folder.csv("out/defects.csv")[0]["class"], "two-vector");
}

#[test]
fn the_driver_gives_what_the_leak_takes() {
    // The pin is high, and source and drain are low, so that 1 MΩ carries 3.3 µA.
    let levels = table(
        ".bench inv vdd=3.3 cload=5f\n.defect obd mna model=resistor r=1meg",
        "levels",
    );
    assert_relative_eq!(
        levels[1].number("driver_current_a").unwrap(),
        3.3e-6,
        max_relative = 5e-3
    );
    assert_abs_diff_eq!(
        levels[0].number("driver_current_a").unwrap(),
        0.0,
        epsilon = 1e-12
    );
    assert_eq!(levels[0].number("nml_v"), None);
}

// For a symmetric square-law inverter, both margins are (3·VDD + 2·Vt) / 8.
#[test]
fn noise_margins_follow_the_textbook_formula() {
    let cards = ".model n nmos vto=0.7 kp=100u\n.model p pmos vto=-0.7 kp=100u\n\
                 .subckt even a y vdd vss\nm1 y a vss vss n w=1u l=1u\nm2 y a vdd vdd p w=1u l=1u\n.ends\n\
                 .bench even vdd=3.3 driver=drv cload=5f vtc=a";
    let levels = table(cards, "levels");
    for column in ["nml_v", "nmh_v"] {
        assert_abs_diff_eq!(
            levels[0].number(column).unwrap(),
            (3.0 * 3.3 + 2.0 * 0.7) / 8.0,
            epsilon = 0.005
        );
    }
}

#[test]
fn a_window_of_a_second_gives_the_same_outcomes() {
    let outcomes = |window| {
        distinct(
            &table(
                &format!(".bench inv vdd=3.3 window={window}\n.defect obd"),
                "cases",
            ),
            "outcome",
        )
    };
    assert_eq!(outcomes("1"), outcomes("50n"));
}

// With no charge anywhere the output follows the sources at once, so it crosses when they pass the level
// at which a DC sweep crosses. For symmetric gates that is half the supply: no delay at all.
#[test]
fn a_cell_without_capacitance_has_the_delay_of_its_transfer_curve() {
    let cards = ".model n nmos vto=0.7 kp=100u lambda=0.05\n.model p pmos vto=-0.7 kp=100u lambda=0.05\n\
                 .subckt even a y vdd vss\nm1 y a vss vss n w=1u l=1u\nm2 y a vdd vdd p w=1u l=1u\n.ends\n\
                 .bench even vdd=3.3 driver=even ramp=100p";
    for case in table(cards, "cases") {
        assert_abs_diff_eq!(case.number("delay_ps").unwrap(), 0.0, epsilon = 0.05);
    }
}
