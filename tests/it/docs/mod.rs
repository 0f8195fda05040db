//! The README, the manual and `--help` say what is true: their commands run, and their links lead somewhere.

mod commands;
mod links;
mod page;
mod session;
