//! Decks through the whole front end.

mod bsim_corpus;
mod corpus;
mod export;
mod flattening;

use super::{Circuit, Design, Overrides};
use crate::diagnostic::{Result, Warnings};

fn flatten(deck: &str) -> Result<Circuit> {
    let warnings = Warnings::default();
    Design::parse(deck, &warnings)?.flatten(&Overrides::default(), &warnings)
}
