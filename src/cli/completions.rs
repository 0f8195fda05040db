//! `pinhole completions`: a shell's script for completing commands and options.

use clap::CommandFactory;
use clap_complete::Shell;
use serde_json::json;

use super::{Arguments, Console, Status};
use crate::diagnostic::Result;

const EXAMPLES: &str = "\
Examples:
  # bash: then add `source` and the file's full path to ~/.bashrc
  pinhole completions bash > pinhole.bash
  # zsh: then move the file to a folder of $fpath
  pinhole completions zsh > _pinhole
  # fish: then move the file to ~/.config/fish/completions
  pinhole completions fish > pinhole.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub fn call(&self, console: &Console) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut Arguments::command(),
            "pinhole",
            &mut script,
        );
        let script = String::from_utf8_lossy(&script);
        console.result(
            || script.to_string(),
            || json!({ "shell": self.shell.to_string(), "script": script }),
        )?;
        Ok(Status::Done)
    }
}
