//! Bad input to `window` and `overlap` is refused with its value and its place.

use super::{deck, run};
use crate::support::Folder;

const TABLE: &str = "\
device,stage,isat_a,r_ohm,extra_delay_ps
nmos,start,1e-30,10000,0
nmos,MBD1,2e-28,500,22
nmos,HBD,2e-24,0.05,stuck
";

#[test]
fn an_option_that_makes_no_sense_is_named_with_its_value() {
    let folder = Folder::new();
    folder.write("t.csv", TABLE);
    for (option, value, cause) in [
        ("--slack", "-20p", "negative"),
        ("--slack", "20parsecs", "no unit of a time"),
        ("--slack", "20", "20 seconds"),
        ("--operating-slack", "-1ns", "negative"),
        ("--lifetime", "-27h", "negative"),
        ("--lifetime", "0h", "above zero"),
        ("--reaction", "5m", "no unit of a time"),
        ("--iddq", "-1u", "negative"),
        ("--tests", "0", "1.."),
        ("--growth", "power:-1", "above zero"),
    ] {
        let slack = if option == "--slack" {
            ""
        } else {
            "--slack 20p"
        };
        run(&folder, &format!("window t.csv {slack} {option} {value}")).refuses(&[
            option,
            &format!("'{value}'"),
            cause,
        ]);
    }
    run(&folder, "window t.csv --slack 20p --method search").refuses(&["is a table"]);
    run(&folder, "overlap d.sp --resistance 1k,-3k").refuses(&["'-3k'", "negative"]);
    run(&folder, "overlap d.sp --resistance 1g").refuses(&["'1g'", "hard open"]);
}

#[test]
fn a_fault_in_a_table_is_named_with_its_line() {
    for (good, bad, phrases) in [
        (
            ",22",
            ",-22",
            ["t.csv:3", "`-22` is not a time: it is negative"],
        ),
        (",22", ",22 furlongs", ["t.csv:3", "`furlongs` is no unit"]),
        (",22", ",", ["t.csv:3", "no `extra_delay`"]),
        ("2e-28", "-2e-28", ["t.csv:3", "`-2e-28` is not a current"]),
        ("r_ohm", "x", ["t.csv:1", "no column `r`"]),
        (
            "extra_delay_ps",
            "delay_ps",
            ["t.csv:1", "no column `extra_delay`"],
        ),
        ("extra_delay_ps", "extra_delay", ["t.csv:3", "22 seconds"]),
        ("nmos,MBD1", "npn,MBD1", ["t.csv:3", "`npn`"]),
        (
            "HBD,2e-24,0.05",
            "MBD1,2e-28,500",
            ["t.csv:4", "`MBD1` twice"],
        ),
        ("HBD,", "MBD1,", ["t.csv:4", "other values at t.csv:3"]),
        (
            "2e-24,0.05",
            "2e-28,900",
            ["t.csv:3", "beyond hard breakdown"],
        ),
    ] {
        let folder = Folder::new();
        folder.write("t.csv", TABLE.replace(good, bad));
        run(&folder, "window t.csv --slack 20p").refuses(&phrases);
    }
}

#[test]
fn a_deck_that_cannot_answer_is_refused() {
    let bench = ".bench inv vdd=3.3 cload=5f ramp=100p window=1n";
    let backwards = ".stage a nmos isat=1e-27 r=100\n.stage b nmos isat=1e-28 r=500";
    for (cards, line, phrases) in [
        ("", "window deck.sp --slack 20p", ["deck.sp", "no `.bench`"]),
        (
            &format!("{bench}\n{backwards}"),
            "window deck.sp --slack 20p",
            ["deck.sp:6", "stage `b` leaks"],
        ),
        (
            bench,
            "window deck.sp --slack 20p --cell nand*",
            ["`nand*`", "matches no cell"],
        ),
        (
            bench,
            "window deck.sp --slack 20p --iddq 1fA",
            ["`inv` draws", "1 fA"],
        ),
        (
            &format!("{bench}\n.defect obd mna isat=1e-28 r=1k\n.defect open mna:g r=1k"),
            "overlap deck.sp",
            ["no defect of electromigration", "--resistance"],
        ),
    ] {
        run(&Folder::with_deck(&deck(cards)), line).refuses(&phrases);
    }
}
