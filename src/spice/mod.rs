//! Files to a deck of cards with source spans.
