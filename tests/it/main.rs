//! Tests of the `pinhole` command, run as a user runs it.

mod analyses;
mod api;
mod bench;
mod bsim;
mod cases;
mod check;
mod command_line;
mod confirm;
mod control;
mod convergence;
mod corpus;
mod defects;
mod devices;
mod docs;
mod formats;
mod init;
mod large;
mod layout;
mod leakage;
mod library;
#[cfg(target_os = "linux")]
mod limits;
mod logic;
mod patterns;
mod properties;
mod quality;
mod raw;
mod reading;
mod sturdiness;
mod support;
mod verdicts;
mod window;
