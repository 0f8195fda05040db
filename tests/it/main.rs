//! Tests of the `pinhole` command, run as a user runs it.
