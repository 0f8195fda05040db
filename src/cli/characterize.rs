//! `pinhole characterize`: run every cell of a library, here or on Slurm.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use serde_json::json;

use super::library::conclude;
use super::{Arguments, Console, Status};
use crate::defects::Kind;
use crate::devices::ZERO_CELSIUS;
use crate::diagnostic::Result;
use crate::library::{Plan, Progress, Request, Submission, Work};
use crate::report::characterized::Effort;
use crate::spice::number;
use crate::store::library::{LibraryFolder, Shard};

const EXAMPLES: &str = "\
Examples:
  # Cells of every kind on BSIM4 models, in some seconds
  pinhole characterize models/cells90.sp --models models/generic90_bsim4.lib \\
      --vdd 1.2 -o lib90
  # Some cells and some kinds of defect, keeping every case
  pinhole characterize models/cells350.sp --models models/generic350.lib \\
      --vdd 3.3 --cell 'nand*' --defects obd,open --cases -o nands
  # A foundry's library. If it is stopped, the same command resumes
  pinhole characterize sky130_fd_sc_hd.spice --models sky130.lib.spice:tt \\
      --vdd 1.8 -o sky130
  # The same as 16 Slurm jobs, and one more that merges them
  pinhole characterize sky130_fd_sc_hd.spice --models sky130.lib.spice:tt \\
      --vdd 1.8 -o sky130 --slurm 16 -- --cpus-per-task=8 --time=30";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Characterize {
    /// The netlists of the cells, as SPICE or CDL
    #[arg(required = true, value_name = "CELLFILE")]
    cell_files: Vec<PathBuf>,

    /// A file of transistor models, or one `.lib` section of it; may be repeated
    #[arg(long, value_name = "FILE[:SECTION]")]
    models: Vec<PathBuf>,

    /// The supply, in volts
    #[arg(long, value_name = "V", value_parser = volts, allow_negative_numbers = true)]
    vdd: f64,

    /// The folder of results
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// Only the cells whose names match, with * and ?; may be repeated
    #[arg(long = "cell", value_name = "GLOB")]
    cells: Vec<String>,

    /// Some of obd, bridge, open, stuck-on and stuck-open [default: all, or those of the setup file]
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', value_parser = kind)]
    defects: Vec<Kind>,

    /// The temperature, in degrees Celsius [default: 27]
    #[arg(long, value_name = "C", value_parser = celsius, allow_negative_numbers = true)]
    temp: Option<f64>,

    /// A file of `.bench GLOB`, `.defect`, `.stage`, `.process`, `.map`, `.options` and `.param` cards
    #[arg(long, value_name = "FILE")]
    setup: Option<PathBuf>,

    /// Also write each cell's cases.csv, which is large
    #[arg(long)]
    cases: bool,

    /// Use a folder that holds results of other inputs, which are removed, or files of your own
    #[arg(long)]
    force: bool,

    /// Run only part I of N, counting from 0; `pinhole merge` joins the parts
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    shard: Option<Shard>,

    /// Submit N shards as a Slurm job array, and a job that merges them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    slurm: Option<u16>,

    /// With --slurm, options for sbatch
    #[arg(last = true, value_name = "SBATCH-OPTION", requires = "slurm")]
    sbatch: Vec<OsString>,
}

fn volts(text: &str) -> Result<f64, &'static str> {
    let volts = number(text).filter(|&volts| volts > 0.0);
    volts.ok_or("write a positive number, as in 1.8 or 900m")
}

fn celsius(text: &str) -> Result<f64, &'static str> {
    let celsius = text.parse().ok();
    celsius
        .filter(|celsius: &f64| celsius.is_finite() && *celsius > -ZERO_CELSIUS)
        .ok_or("write a number above absolute zero, as in 85 or -40")
}

fn kind(text: &str) -> Result<Kind, String> {
    Kind::from_name(text.trim())
        .ok_or_else(|| format!("the kinds are {}", Kind::ALL.map(Kind::name).join(", ")))
}

impl Characterize {
    pub fn call(&self, global: &Arguments, console: &Console) -> Result<Status> {
        let start = Instant::now();
        let submission = self.submission(global);
        submission.iter().try_for_each(Submission::check_options)?;
        let plan = Plan::of(&self.request(global), &console.warnings)?;
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let is_new = !self.output.exists();
        let claim = || LibraryFolder::claim(&self.output, plan.manifest(shard), self.force);
        let folder = claim()?;
        let work = Work::left(&plan, shard, &folder);

        if let Some(submission) = submission.filter(|_| work.cell_count() > 0) {
            let cells = work.resumed + work.cell_count();
            drop(folder);
            let array = submission.submit_shards();
            if array.is_err() && is_new {
                claim()?.discard()?;
            }
            return self.follow(&submission, &array?, cells, console);
        }
        let effort = Effort {
            resumed: work.resumed,
            simulated: run(&work, console)?,
            start,
        };
        conclude(folder, Some(effort), console)
    }

    fn request(&self, global: &Arguments) -> Request {
        Request {
            cell_files: self.cell_files.clone(),
            models: self.models.clone(),
            setup: self.setup.clone(),
            vdd: self.vdd,
            celsius: self.temp,
            cell_globs: self.cells.clone(),
            defects: self.defects.clone(),
            cases: self.cases,
            exact: global.exact,
        }
    }

    fn submission(&self, global: &Arguments) -> Option<Submission<'_>> {
        Some(Submission {
            shards: self.slurm?.into(),
            arguments: job_arguments(self.request(global), global),
            threads: global.threads,
            output: &self.output,
            options: &self.sbatch,
        })
    }

    /// Submits the merge, and says what is under way.
    fn follow(
        &self,
        submission: &Submission,
        array: &str,
        cells: usize,
        console: &Console,
    ) -> Result<Status> {
        let merge = submission.submit_merge(array).map_err(|error| {
            error.hint(format!(
                "the shards are job {array}; when it has ended, give this command again to merge them"
            ))
        })?;
        let (output, logs) = (self.output.display(), submission.folder());
        let (shards, logs) = (submission.shards, logs.display().to_string());
        console.result(
            || {
                format!(
                    "Submitted job {array}, which runs {cells} cells in {shards} shards, and job {merge}, which merges them into {output}.\n\
                     Follow them with `squeue -j {array},{merge}`. Their logs are in {logs}.\n\
                     If a job is cut short, the same command resumes."
                )
            },
            || json!({ "cells": cells, "shards": shards, "array_job": array, "merge_job": merge, "logs": logs }),
        )?;
        Ok(Status::Done)
    }
}

/// The arguments that make the same request again.
fn job_arguments(request: Request, global: &Arguments) -> Vec<OsString> {
    // Taken apart, so that an option that is added cannot be forgotten here.
    let Request {
        cell_files,
        models,
        setup,
        vdd,
        celsius,
        cell_globs,
        defects,
        cases,
        exact,
    } = request;
    let option = |name: &str, value: &dyn AsRef<OsStr>| {
        let mut option = OsString::from(format!("--{name}="));
        option.push(value);
        option
    };
    let mut arguments: Vec<_> = cell_files.into_iter().map(OsString::from).collect();
    arguments.extend(models.iter().map(|file| option("models", file)));
    arguments.extend(setup.map(|file| option("setup", &file)));
    arguments.push(option("vdd", &vdd.to_string()));
    arguments.extend(celsius.map(|celsius| option("temp", &celsius.to_string())));
    arguments.extend(cell_globs.iter().map(|glob| option("cell", glob)));
    arguments.extend(defects.iter().map(|kind| option("defects", &kind.name())));
    arguments.extend(global.simd.iter().map(|set| option("simd", set)));
    arguments.extend(
        global
            .max
            .iter()
            .map(|choice| option("max", &choice.to_string())),
    );
    arguments.extend(cases.then(|| "--cases".into()));
    arguments.extend(exact.then(|| "--exact".into()));
    arguments
}

/// Returns how many cases were simulated.
fn run(work: &Work, console: &Console) -> Result<usize> {
    let bar = console.progress_by_cost(work.cost());
    let (stored, all) = (
        AtomicUsize::new(work.resumed),
        work.resumed + work.cell_count(),
    );
    let count = |stored: usize| bar.set_message(format!("{stored} of {all} cells"));
    count(work.resumed);
    let listener = |progress| match progress {
        Progress::Advanced(cost) => bar.inc(cost),
        Progress::Stored => {
            count(stored.fetch_add(1, Ordering::Relaxed) + 1);
            bar.suspend(|| console.show_warnings());
        }
    };
    work.run(&listener, &console.warnings)
}
