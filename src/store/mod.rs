//! Results to their files and back.
