//! The small public decks against ngspice. `cargo bench --bench corpus` compares them all.

#[path = "../../benches/corpus/agreement/mod.rs"]
mod agreement;

use std::path::Path;

use crate::support::shared;
use agreement::{Agreement, DECKS, HEADINGS, Verdict};

#[test]
#[cfg_attr(not(all(shared, ngspice)), ignore = "needs PINHOLE_SHARED and ngspice")]
fn small_public_decks_agree_with_ngspice_at_tight_tolerance() {
    let (mut table, mut agree) = (HEADINGS.to_owned(), true);
    for deck in DECKS.iter().filter(|deck| !deck.is_large) {
        let agreement = Agreement::of(deck, Path::new(&shared(""))).expect(deck.path);
        agree &= agreement.verdict() != Verdict::Differs;
        let cause = deck.exception.map_or("", |known| known.cause);
        table += &format!("\n{agreement} {cause}");
    }
    assert!(agree, "{table}");
}
