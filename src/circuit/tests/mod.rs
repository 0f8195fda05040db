//! Decks through the whole front end.

mod corpus;
