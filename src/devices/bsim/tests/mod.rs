//! BSIM against ngspice, live and as recorded, and against its own finite differences.

mod behaviour;
pub mod ngspice;
mod rig;
pub mod subject;
mod variants;
