//! What a whole process costs, as GNU time measures it.

use std::error::Error;
use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

#[derive(Clone, Copy)]
pub struct Cost {
    /// Of CPU time, the system's included.
    pub seconds: f64,
    pub megabytes: f64,
}

impl Cost {
    /// Before a program's own words, these leave what [`Self::read`] needs.
    pub const TIMER: [&str; 3] = ["time", "--format=%U %S %M", "--output=cost"];

    /// A program on one thread, timed, in `folder`.
    pub fn command(
        program: impl AsRef<OsStr>,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
        folder: &Path,
    ) -> Command {
        let mut command = Command::new(Self::TIMER[0]);
        command.args(&Self::TIMER[1..]);
        command.arg(program).args(arguments).current_dir(folder);
        command.envs([("OMP_THREAD_LIMIT", "1"), ("RAYON_NUM_THREADS", "1")]);
        command
    }

    /// Runs [`Self::command`], and fails if the program does.
    #[allow(dead_code, reason = "the refusals fail on purpose")]
    pub fn of(
        program: impl AsRef<OsStr>,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
        folder: &Path,
    ) -> Result<Self, Box<dyn Error>> {
        let mut command = Self::command(program, arguments, folder);
        let ran = command.stdout(Stdio::null()).output();
        let ran = ran.map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
        if !ran.status.success() {
            eprintln!("{}", String::from_utf8_lossy(&ran.stderr));
            return Err(format!("{command:?} ended with {}", ran.status).into());
        }
        Self::read(folder)
    }

    /// Of the last program that was timed in `folder`.
    pub fn read(folder: &Path) -> Result<Self, Box<dyn Error>> {
        let text = fs::read_to_string(folder.join("cost"))?;
        // An exit status other than 0 comes on a line before.
        let figures = text.lines().last().unwrap_or_default().split(' ');
        match figures.map(str::parse).collect::<Result<Vec<f64>, _>>()?[..] {
            [user, system, kibibytes] => Ok(Self {
                seconds: user + system,
                megabytes: kibibytes * 1024.0 / 1e6,
            }),
            _ => Err(format!("GNU time wrote `{text}`").into()),
        }
    }
}
