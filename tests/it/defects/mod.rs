//! The `.defect` card: its sites, its networks, and a deck's own measures under it.

mod measures;
mod ngspice;
mod sites;
