//! Tests of the `pinhole` command, run as a user runs it.

#![allow(dead_code)]

mod check;
mod command_line;
mod init;
mod reading;
mod support;
