//! What `leakage` and `diagnose --currents` share, and the diagnosis itself.

use std::path::{Path, PathBuf};

use super::gates::GateArguments;
use super::{Console, Status};
use crate::diagnostic::{Diagnostic, Result};
use crate::logic::check::wrong_expectations;
use crate::logic::grade::Trial;
use crate::logic::leakage::{Expectation, LeakageModel, Survey, diagnose};
use crate::logic::patterns::PatternFile;
use crate::report::leakage::Diagnosis;
use crate::spice::number;
use crate::store::OutputFolder;
use crate::store::currents::{Readings, Setting, current, current_unit};
use crate::study::bench::usual_current_limit;

const CURRENTS: &str = "Currents";
const USUAL_TOLERANCE: f64 = 0.25;

#[derive(clap::Args)]
#[command(next_help_heading = CURRENTS)]
pub struct CurrentArguments {
    /// A table of measured supply currents, for one chip or many
    #[arg(long, value_name = "FILE")]
    pub currents: Option<PathBuf>,

    /// The unit of readings that have none in that table, as in nA
    #[arg(long, requires = "currents", value_parser = |text: &str| current_unit(text).map_err(|error| error.to_string()))]
    unit: Option<i32>,

    /// A reading above this is a leak [default: 10 times the highest expected, at least 100 nA]
    #[arg(long = "iddq", value_name = "CURRENT", requires = "currents", value_parser = limit, allow_hyphen_values = true)]
    limit: Option<f64>,

    /// The supply, in volts [default: that of the library or the deck]
    #[arg(long, value_name = "V", value_parser = positive, allow_hyphen_values = true)]
    pub vdd: Option<f64>,

    /// Expect this of each off transistor, in siemens, and simulate nothing [default without transistors: 1p]
    #[arg(long, value_name = "G", value_parser = positive, allow_hyphen_values = true)]
    conductance: Option<f64>,
}

/// For `diagnose`.
#[derive(clap::Args)]
#[command(next_help_heading = CURRENTS)]
pub struct LeakArguments {
    #[command(flatten)]
    pub shared: CurrentArguments,

    /// How far one leak's current may differ from vector to vector [default: 25%]
    #[arg(long, value_name = "PERCENT", requires = "currents", value_parser = share, allow_hyphen_values = true)]
    tolerance: Option<f64>,

    /// Write the suspects and a plot of the readings to this folder
    #[arg(short, long, value_name = "DIR", requires = "currents")]
    output: Option<PathBuf>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    number(text)
        .filter(|value| (1e-30..1e6).contains(value))
        .ok_or("write a positive number, as in 1.8 or 2p")
}

fn limit(text: &str) -> Result<f64, String> {
    let amperes = current(text).map_err(|error| error.to_string())?;
    if amperes >= 0.1 && text.parse::<f64>().is_ok() {
        return Err(format!(
            "that would be in amperes; give its unit, as in {text}uA"
        ));
    }
    (amperes > 0.0)
        .then_some(amperes)
        .ok_or_else(|| "write a current above zero, as in 100nA".to_owned())
}

fn share(text: &str) -> Result<f64, &'static str> {
    let percent = text
        .strip_suffix('%')
        .and_then(|percent| percent.trim().parse::<f64>().ok());
    let share = percent
        .map(|percent| percent / 100.0)
        .filter(|share| (0.0..1.0).contains(share));
    share.ok_or("write a percentage below 100, as in 10%")
}

/// The vector that each pattern ends in, and whether the file expects an output that the netlist does not give.
pub fn read_vectors(
    path: &Path,
    model: &LeakageModel,
    console: &Console,
) -> Result<(Vec<Vec<bool>>, bool)> {
    let file = PatternFile::read(path, &model.netlist, &console.warnings)?;
    let trial = Trial::new(&model.netlist, &[], &file.patterns);
    let differs = wrong_expectations(&model.netlist, &trial, &file, &console.warnings) > 0;
    Ok((
        file.patterns
            .into_iter()
            .map(|pattern| pattern.last)
            .collect(),
        differs,
    ))
}

impl CurrentArguments {
    pub fn expectation(&self, model: &LeakageModel) -> Result<Expectation> {
        if self.conductance.is_some() && model.vdd.is_none() {
            return Err(needs_supply("`--conductance`"));
        }
        Ok(Expectation::of(model, self.conductance))
    }

    /// The table, what its vectors test, and the limit.
    pub fn read(
        &self,
        path: &Path,
        model: &LeakageModel,
        patterns: Option<&[Vec<bool>]>,
        console: &Console,
    ) -> Result<(Readings, Survey, f64)> {
        let inputs: Vec<_> = model
            .netlist
            .controlled()
            .map(|port| port.name.as_str())
            .collect();
        let outputs: Vec<_> = model
            .netlist
            .observed()
            .map(|port| port.name.as_str())
            .collect();
        let setting = Setting {
            inputs: &inputs,
            outputs: &outputs,
            patterns,
            unit: self.unit,
        };
        let mut readings = Readings::read(path, setting, &console.warnings)?;
        let survey = Survey::of_readings(
            model,
            &mut readings,
            self.expectation(model)?,
            &console.warnings,
        );
        let limit = self
            .limit
            .or(survey.suggested_limit())
            .unwrap_or(usual_current_limit(0.0));
        Ok((readings, survey, limit))
    }
}

pub fn needs_supply(what: &str) -> Diagnostic {
    Diagnostic::new(format!("{what} needs the supply voltage")).hint("give it with `--vdd`")
}

impl LeakArguments {
    pub fn diagnose(
        &self,
        table: &Path,
        gates: &GateArguments,
        patterns: Option<&Path>,
        most: usize,
        console: &Console,
    ) -> Result<Status> {
        let folder = OutputFolder::if_asked(self.output.as_deref())?;
        let (_, model) = &gates.load_leakage(self.shared.vdd, console)?;
        let patterns = patterns
            .map(|path| read_vectors(path, model, console))
            .transpose()?;
        let vectors = patterns.as_ref().map(|(vectors, _)| &vectors[..]);
        let (readings, survey, limit) = self.shared.read(table, model, vectors, console)?;
        let tolerance = self.tolerance.unwrap_or(USUAL_TOLERANCE);
        let verdicts: Vec<_> = readings
            .chips
            .iter()
            .map(|chip| diagnose(&survey, chip, limit, tolerance))
            .collect();
        let diagnosis = Diagnosis {
            model,
            readings: &readings,
            verdicts: &verdicts,
            limit,
            tolerance,
            most,
        };
        if let Some(folder) = folder {
            folder.write(&diagnosis.files()?)?;
        }
        console.result(|| diagnosis.text(console.width()), || diagnosis.json())?;
        Ok(if matches!(patterns, Some((_, true))) {
            Status::Different
        } else {
            Status::Done
        })
    }
}
