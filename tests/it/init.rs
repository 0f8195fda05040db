//! `pinhole init`.

use std::fs;

use crate::support::{Folder, repository};

#[test]
fn every_deck_and_model_of_the_repository_is_written() {
    let folder = Folder::new();
    let ran = folder.pinhole(&["init", "my study"]).exits(0);
    assert!(
        ran.stdout
            .contains("pinhole run 'my study/decks/nand2_obd.sp' -o out"),
        "{}",
        ran.stdout
    );
    assert_eq!(folder.list("my study"), ["decks", "models"]);
    for part in ["decks", "models"] {
        for entry in fs::read_dir(repository(part)).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_file() && !name.starts_with('.') && !name.ends_with('~') {
                assert_eq!(
                    folder.read(&format!("my study/{part}/{name}")),
                    fs::read_to_string(entry.path()).unwrap()
                );
            }
        }
    }
}

#[test]
fn an_edited_example_is_kept_and_a_missing_one_comes_back() {
    let folder = Folder::new();
    folder.pinhole(&["init"]).exits(0);
    folder.write("decks/nand2_obd.sp", "mine");
    fs::remove_file(folder.path("decks/nor2_obd.sp")).unwrap();

    let ran = folder.pinhole(&["init", "--json"]).exits(0);
    assert_eq!(
        ran.json()["written"],
        serde_json::json!(["decks/nor2_obd.sp"])
    );
    assert!(
        ran.stderr
            .starts_with("warning: `decks/nand2_obd.sp` differs"),
        "{}",
        ran.stderr
    );
    assert_eq!(folder.read("decks/nand2_obd.sp"), "mine");
}

#[test]
fn a_file_in_the_way_stops_it_before_anything_is_written() {
    let folder = Folder::new();
    folder.write("models", "");
    folder.pinhole(&["init"]).refuses(&["`models` is a file"]);
    assert_eq!(folder.list("."), ["models"]);
}
