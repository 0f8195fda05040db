//! Results to their files and back.

mod bench_tables;
pub mod cell_tables;
pub mod currents;
mod expected;
mod file;
mod finding_tables;
mod folder;
pub mod library;
pub mod listing;
pub mod measure;
mod rows;

pub use bench_tables::{bench_tables, picoseconds, stimulus, tables_of_cell};
pub use expected::{
    Comparison, Difference, Dimension, Document, Sheet, Tolerance, Update, compare, is_padding,
    update,
};
pub use file::{
    ResultFile, check_apart, check_writable, file_stem, write_file, write_file_in_parts,
};
pub use folder::{OutputFolder, require_known_format};
pub use rows::Rows;
