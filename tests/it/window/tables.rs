//! Windows from the delays of Carter, Ozev and Sorin (2005). The figures were worked out by another program.

use std::fs;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::{Value, json};

use super::{assert_published_clocks, each, find, number, run};
use crate::support::{Folder, repository};

fn of_table(table: impl AsRef<[u8]>, options: &str) -> Value {
    let folder = Folder::new();
    folder.write("delays.csv", table);
    super::ask(&folder, &format!("window delays.csv {options}"))
}

fn published_table() -> String {
    fs::read_to_string(repository("decks/obd_stages.csv")).unwrap()
}

fn published(options: &str) -> Value {
    of_table(published_table(), options)
}

fn window(result: &Value, site: &str) -> f64 {
    number(&find(&result["sites"], "site", site)["delay"]["window_hours"])
}

#[test]
fn the_clock_runs_from_the_fault_free_row_to_nmos_hard_breakdown() {
    let result = published("--slack 20p");
    for clock in result["clocks"].as_array().unwrap() {
        let leakages = each(&clock["stages"], "leakage");
        assert_relative_eq!(number(leakages[0]), 1.7549e-4, max_relative = 1e-3);
        assert_relative_eq!(number(leakages[4]), 36.272, max_relative = 1e-3);
        assert_relative_eq!(number(&clock["tau_hours"]), 2.2061, max_relative = 1e-3);
    }
    assert_published_clocks(&result);
    assert_eq!(result["estimate"], true);
}

#[test]
fn the_window_to_hard_breakdown_shrinks_as_the_slack_grows() {
    for (site, slack, hours) in [
        ("nmos", 20, 20.319),
        ("nmos", 50, 16.768),
        ("nmos", 80, 13.218),
        ("nmos", 100, 0.0),
        ("pmos", 100, 21.920),
        ("pmos", 300, 21.688),
        ("pmos", 700, 21.509),
    ] {
        let result = published(&format!("--slack {slack}ps"));
        assert_abs_diff_eq!(window(&result, site), hours, epsilon = 0.01);
    }
}

#[test]
fn an_operating_slack_ends_the_window_by_stages_or_interpolated() {
    for (site, operating, method, hours) in [
        ("nmos", 80, "stages", 3.551),
        ("nmos", 80, "interpolated", 6.419),
        ("pmos", 300, "stages", 0.0),
        ("pmos", 300, "interpolated", 3.916),
        // Beyond the last finite delay there is nothing to interpolate: from 6.482 h to MBD3.
        ("nmos", 500, "interpolated", 13.782 - 6.482),
    ] {
        let options = format!("--slack 20p --operating-slack {operating}p --method {method}");
        assert_abs_diff_eq!(window(&published(&options), site), hours, epsilon = 0.01);
    }
}

#[test]
fn a_delay_equal_to_a_slack_is_within_it() {
    let result = published("--slack 0.022ns --operating-slack 0.094n");
    assert_abs_diff_eq!(window(&result, "nmos"), 13.782 - 10.232, epsilon = 0.01);
}

#[test]
fn the_interval_is_the_least_over_the_sites_and_hides_no_unprotected_one() {
    let interval = |result: &Value| number(&result["test_interval_hours"]);
    let result = published("--slack 20p --reaction 30min --tests 3");
    assert_abs_diff_eq!(interval(&result), (20.319 - 0.5) / 3.0, epsilon = 0.01);
    assert_eq!(result["unprotected"], json!([]));

    let result = published("--slack 20p --reaction 21h");
    assert_abs_diff_eq!(interval(&result), 21.920 - 21.0, epsilon = 0.01);
    assert_eq!(
        find(&result["unprotected"], "site", "nmos")["status"],
        "too-late"
    );

    let result = of_table(published_table().replace("stuck", "99"), "--slack 1n");
    assert_eq!(result["test_interval_hours"], Value::Null);
    assert_eq!(each(&result["unprotected"], "status"), ["undetectable"; 2]);
}

#[test]
fn the_lifetime_the_growth_law_and_the_supply_set_the_hours() {
    let grown = (3.6272e-3 - 1.7549e-4) / (36.272 - 1.7549e-4_f64);
    for (options, hours) in [
        ("--lifetime 2d", 20.319 * 48.0 / 27.0),
        ("--growth linear", 27.0 * (1.0 - grown)),
        ("--growth power:4", 27.0 * (1.0 - grown.powf(0.25))),
    ] {
        let result = published(&format!("--slack 20p {options}"));
        assert_abs_diff_eq!(window(&result, "nmos"), hours, epsilon = 0.001);
    }
    let result = published("--slack 20p --vdd 2.5");
    let amperes = number(&result["clocks"][0]["stages"][0]["leakage"]);
    let volts = amperes * 10e3 + 0.025865 * (amperes / 2e-30).ln_1p();
    assert_relative_eq!(volts, 2.5, max_relative = 1e-4);
}

#[test]
fn a_spreadsheets_table_with_sites_in_any_order_reads_the_same() {
    let table = "\u{feff}Measured on lot 7\r\n\r\n\
                 Site;Stage;Device;Extra delay (ns);R (kΩ);Isat (A)\r\n\
                 b;MBD2;NMOS;0,06;0,1;1E-27\r\n\
                 a;MBD2;NMOS;Stuck;0,1;1E-27\r\n\
                 b;MBD1;NMOS;0,01;0,5;2E-28\r\n\
                 a;MBD1;NMOS;22 ps;500 ohm;2E-28\r\n";
    let result = of_table(table, "--slack 20p");
    assert_abs_diff_eq!(window(&result, "a"), 20.319, epsilon = 0.01);
    assert_abs_diff_eq!(window(&result, "b"), 16.768, epsilon = 0.01);
    let origins = each(&result["clocks"][0]["stages"], "origin");
    assert_eq!(origins, ["published", "given", "given", "published"]);
}

#[test]
fn the_page_the_tables_and_the_plots_give_the_estimate() {
    let folder = Folder::new();
    folder.write("delays.csv", published_table());
    let page = run(&folder, "window delays.csv --slack 100p -o out")
        .exits(0)
        .stdout;
    for phrase in [
        "an estimate",
        "21.92 h, set by pmos",
        "Unprotected, detected too late: nmos.",
    ] {
        assert!(page.contains(phrase), "{page}");
    }
    let windows = folder.csv("out/windows.csv");
    assert_eq!(
        windows[0].fields(["site", "status", "interval_hours"]),
        ["nmos", "too-late", ""]
    );
    assert_abs_diff_eq!(
        windows[1].number("window_hours").unwrap(),
        21.920,
        epsilon = 0.01
    );
    let last = folder.csv("out/progression.csv").pop().unwrap();
    assert_eq!(last.fields(["stage", "extra_delay_ps"]), ["MBD3", "stuck"]);
    assert!(
        folder
            .read("out/delay_against_time.svg")
            .contains("pmos: 21.92 h")
    );
    assert!(
        folder
            .read("out/window_against_slack.svg")
            .contains("An estimate")
    );
}
