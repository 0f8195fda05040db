//! The examples of Smith's section 14.3, recomputed.

use super::{ask, assert_near, examples, run};
use crate::support::Folder;

const BURN_IN: &str = "quality burn-in --energy 0.7 --use 55 --stress 125";

fn with_parts(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("parts.csv", text);
    folder
}

#[test]
fn a_parts_list_adds_up_to_fit_and_mean_time_to_failure() {
    let result = ask(
        &examples(),
        "quality failure-rate decks/parts.csv --life 1000h",
    );
    assert_eq!(result["fit"], 1855.0);
    assert_near(&result["mttf_hours"], 539_084.0, 1.0);
    assert_near(&result["failing_share"], 1.0 - (-1855e-6f64).exp(), 1e-12);

    // The book has 175, since it adds 10 for the first part.
    let result = ask(
        &with_parts("count,fit\n1,7\n9,10\n5,15\n"),
        "quality failure-rate parts.csv",
    );
    assert_eq!(result["fit"], 172.0);
    assert_near(&result["mttf_hours"], 5_813_953.0, 1.0);
}

#[test]
fn a_parts_list_is_read_as_a_spreadsheet_saves_it() {
    for text in [
        "\u{feff}Board A;;\r\n\r\nComponent;Qty;Failure rate (FIT)\r\n\"cpu; fast\";2;7,5\r\nram;1 000;0,25\r\nTotal;1002;265\r\n",
        "part\tcount\trate [%/kh]\ncpu\t2\t0.00075\nram\t1000\t0.25 FIT\n",
        "part,count,fit\n,-,-\ncpu,2,7.5\nram,1000,0.25\n",
        "part,count,fit,note\ncpu,2,7.5e-9/h,hot\nram,\"1,000\",0.25\n",
        "Part,Qty,Failure rate,Unit\ncpu,2,7.5e-9,/h\nram,1000,0.25,FIT\nTOTAL FIT,1002,265,\n",
    ] {
        assert_near(
            &ask(&with_parts(text), "quality failure-rate parts.csv")["fit"],
            265.0,
            1e-9,
        );
    }
}

#[test]
fn a_bad_parts_list_is_refused_with_the_value_and_its_place() {
    for (text, phrases) in [
        (
            "part,count\ncpu,1\n",
            &["no column `fit`", "parts.csv:1:"][..],
        ),
        (
            "part,count,rate,unit\ncpu,1,5,furlongs\n",
            &["`furlongs` is no unit", "parts.csv:2:9"],
        ),
        (
            "part,count,fit\ncpu,1,5\nram,100,2\n,101,205\n",
            &["sum of the others", "parts.csv:4:"],
        ),
        (
            "part,count,fit\ncpu,1,5\nram,2,7 furlongs\n",
            &["`furlongs` is no unit", "parts.csv:3:7"],
        ),
        (
            "part,count,rate (furlongs)\ncpu,1,5\n",
            &["`furlongs` is no unit", "parts.csv:1:12"],
        ),
        (
            "part,count,fit\ncpu,1,-5\n",
            &["`-5`", "negative", "parts.csv:2:7"],
        ),
        (
            "part,count,fit\ncpu,1.5,5\n",
            &["`1.5`", "whole", "parts.csv:2:5"],
        ),
        ("part,count,fit\ncpu,,5\n", &["no `count`", "parts.csv:2:"]),
        (
            "part,count,fit\ncpu,1,7,5\n",
            &["more fields", "parts.csv:2:9"],
        ),
        ("part;count;fit\ncpu;1.000;7\n", &["decimals or thousands"]),
        ("part,count,fit\n", &["no rows"]),
        ("", &["no rows"]),
    ] {
        run(&with_parts(text), "quality failure-rate parts.csv").refuses(phrases);
    }
}

#[test]
fn burn_in_follows_arrhenius() {
    let folder = Folder::new();
    assert_near(&ask(&folder, BURN_IN)["acceleration"], 77.541, 0.001);
    assert_near(
        &ask(&folder, &format!("{BURN_IN} --boltzmann 8.617333e-5"))["acceleration"],
        77.645,
        0.001,
    );
    assert_near(
        &ask(&folder, &format!("{BURN_IN} --time 2d"))["use_hours"],
        48.0 * 77.541,
        0.05,
    );
    assert_near(
        &ask(&folder, &format!("{BURN_IN} --life 1y"))["burn_in_hours"],
        8766.0 / 77.541,
        0.002,
    );
    let in_other_units = "quality burn-in --energy 700meV --use 328.15K --stress 257°F";
    assert_near(&ask(&folder, in_other_units)["acceleration"], 77.541, 0.001);

    run(
        &folder,
        "quality burn-in --energy 0.7 --use -300 --stress 125",
    )
    .refuses(&["-300", "--use", "absolute zero"]);
    run(
        &folder,
        "quality burn-in --energy 0.7 --use 125 --stress 55",
    )
    .refuses(&["cooler"]);
    run(
        &folder,
        "quality burn-in --energy 700 --use 55 --stress 125",
    )
    .refuses(&["700 eV", "out of range"]);
    run(&folder, &format!("{BURN_IN} --time 3weeks")).refuses(&["`weeks` is no unit", "--time"]);
}

#[test]
fn cells_per_defect_follow_from_density_and_area() {
    let folder = Folder::new();
    for (options, cells) in [
        ("1 --area 250", 400_000.0),
        ("1/cm2 --area 128um2", 781_250.0),
        ("0.01/mm² --area 0.00025mm^2", 400_000.0),
    ] {
        assert_near(
            &ask(
                &folder,
                &format!("quality cells-per-defect --density {options}"),
            )["cells_per_defect"],
            cells,
            1.0,
        );
    }
    run(&folder, "quality cells-per-defect --density 1 --area 250um")
        .refuses(&["`um` is no unit of an area", "--area"]);
    run(&folder, "quality cells-per-defect --density 0 --area 250")
        .refuses(&["above zero", "--density"]);
}
