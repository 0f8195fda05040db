//! BSIM against ngspice, live and as recorded, and against its own finite differences.

mod behaviour;
mod corpus;
mod ngspice;
mod rig;
mod subject;
mod variants;
