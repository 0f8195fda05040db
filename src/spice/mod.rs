//! Files to a deck of cards with source spans.

mod card;
mod cursor;
mod deck;
mod encoding;
mod expr;
mod formula;
mod number;
mod operation;
mod path;

pub use card::{Card, Directive};
pub use cursor::{Cursor, Setting, Token, TokenKind};
pub use deck::{Deck, read_file};
pub use encoding::{decode, require_text};
pub use expr::{Expr, PROBES, Term};
pub use formula::Formula;
pub use number::{PREFIXES, canonical_settings, number, spell};
pub use operation::Operation;
pub use path::quote_path;
