//! Arguments to calls, one file per subcommand.

use std::process::ExitCode;

/// Runs the `pinhole` command on this process's arguments.
pub fn main() -> ExitCode {
    ExitCode::from(2)
}
