//! Decks with `.bench`.

mod cards;
mod detection;
mod files;
mod finding_tables;
mod kits;
mod ngspice;
pub mod reference;
mod refusals;
mod state;

use crate::support::{Folder, Ran, Row, repository};

const NAND2: &str = ".bench nand2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=4.9n slack=12p";

fn deck(cards: &str) -> String {
    let models = repository("models");
    format!(
        "test\n.include \"{models}/generic350.lib\"\n.include \"{models}/cells350.sp\"\n{cards}\n.end\n"
    )
}

fn run(cards: &str) -> (Folder, Ran) {
    let folder = Folder::with_deck(&deck(cards));
    let ran = folder.pinhole(&["run", "deck.sp", "-o", "out", "--no-plots", "--json"]);
    (folder, ran)
}

fn table(cards: &str, name: &str) -> Vec<Row> {
    let (folder, ran) = run(cards);
    ran.exits(0);
    folder.csv(&format!("out/{name}.csv"))
}

fn distinct(rows: &[Row], column: &str) -> Vec<String> {
    let mut values: Vec<_> = rows.iter().map(|row| row[column].to_owned()).collect();
    values.dedup();
    values
}
