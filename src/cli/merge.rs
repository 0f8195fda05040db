//! `pinhole merge`: join the shards of a library into the folder that one run would have made.

use std::path::PathBuf;

use super::library::conclude;
use super::{Console, Status};
use crate::diagnostic::Result;
use crate::library::merge;

const EXAMPLES: &str = "\
Examples:
  # On one machine
  pinhole characterize models/cells350.sp --models models/generic350.lib \\
      --vdd 3.3 --shard 0/2 -o part0
  # On another
  pinhole characterize models/cells350.sp --models models/generic350.lib \\
      --vdd 3.3 --shard 1/2 -o part1
  # Where both folders are
  pinhole merge part0 part1 -o lib350";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Merge {
    /// The folder of every shard, in any order
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,

    /// The folder of the whole library
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// Use a folder that holds results of other inputs, which are removed, or files of your own
    #[arg(long)]
    force: bool,
}

impl Merge {
    pub fn call(&self, console: &Console) -> Result<Status> {
        conclude(
            merge(&self.shards, &self.output, self.force)?,
            None,
            console,
        )
    }
}
