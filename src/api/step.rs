//! The analyses and measures of a deck without `.bench`.

use std::fmt;

use super::{Defect, Error};
use crate::diagnostic::{self, Diagnostic};
use crate::study::plain::{self, Dataset, Kind, Named, Reading, Verdict};

const ANALYSES_NAMED: usize = 8;

/// The analyses and measures of a deck without `.bench`, at one value of each stepped quantity.
///
/// ```
/// let deck = pinhole::Deck::parse(
///     "A divider with three loads
///      .param load=1k
///      V1 in 0 1
///      R1 in out 1k
///      R2 out 0 {load}
///      .step param load list 1k 3k 9k
///      .op",
/// )?;
/// let results = deck.run()?;
/// assert_eq!(results.steps().len(), 3);
/// for step in results.steps() {
///     let (_, load) = step.stepped().next().unwrap();
///     assert!((step.operating_point("v(out)")? - load / (load + 1e3)).abs() < 1e-6);
/// }
/// # Ok::<(), pinhole::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Step<'a>(pub(super) &'a plain::Step);

/// One signal of one analysis of the defect-free circuit. All its lists are equally long.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waveform {
    /// The times, the frequencies in hertz, or the swept values. Times are the solver's own, and not evenly spaced.
    pub axis: Vec<f64>,
    /// In a nested `.dc`, the value of the second sweep at each sample.
    pub outer_axis: Option<Vec<f64>>,
    /// In volts or amperes. Of `.ac`, the real parts.
    pub values: Vec<f64>,
    /// Of `.ac`, the imaginary parts.
    pub imaginary: Option<Vec<f64>>,
}

/// The deck's own measures with one defect in the circuit: a row of `measures.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The defect.
    pub defect: Defect,
    /// As [`Step::measures`] gives them for the defect-free circuit.
    pub measures: Vec<(String, Option<f64>)>,
    /// Whether some measure fails or leaves its limit. `None` if the case was not solved.
    pub detected: Option<bool>,
    /// The names of the measures that do.
    pub detected_by: Vec<String>,
}

impl<'a> Step<'a> {
    /// The name and the value of each stepped quantity. A temperature is in °C, as in the deck.
    pub fn stepped(self) -> impl Iterator<Item = (&'a str, f64)> {
        let stepped = self.0.stepped.iter();
        stepped.map(|stepped| (stepped.name.as_str(), stepped.value))
    }

    /// The value of a `.measure` card, or of a control block's `meas`, in the defect-free circuit.
    ///
    /// # Errors
    ///
    /// If there is no such measure, or it could not be taken.
    pub fn measure(self, name: &str) -> Result<f64, Error> {
        let (name, measures) = (name.to_lowercase(), self.0.run.measures());
        let reading = measures.iter().find(|(known, _)| *known == name);
        Err(Error(match reading.map(|(_, reading)| reading) {
            Some(&Reading::Value(value, _)) => return Ok(value),
            Some(Reading::Failed(reason)) => {
                Diagnostic::new(format!("measure `{name}` has no value: {reason}"))
            }
            Some(Reading::Unsolved) => Diagnostic::new(format!(
                "measure `{name}` has no value: its analysis was not solved"
            )),
            None => Diagnostic::new(format!("no measure named `{name}`"))
                .suggest(&name, measures.iter().map(|(known, _)| known.as_str())),
        }))
    }

    /// Every measure, by its name in lower case. One that could not be taken has no value.
    pub fn measures(self) -> Vec<(String, Option<f64>)> {
        let measures = self.0.run.measures().into_iter();
        measures
            .map(|(name, reading)| (name, reading.value()))
            .collect()
    }

    /// A voltage or a current of the last `.op`, named as for [`Step::waveform`].
    ///
    /// # Errors
    ///
    /// If the deck has no `.op`, that was not solved, or it has no such signal.
    pub fn operating_point(self, signal: &str) -> Result<f64, Error> {
        let mut analyses = self.0.run.analyses.iter();
        let last = analyses.rfind(|outcome| outcome.kind == Kind::Op);
        let dataset = self.dataset(last.map_or("op", |outcome| &outcome.name));
        let values = dataset.and_then(|dataset| dataset.signal(&named(signal)));
        Ok(values.map_err(Error)?.at(0).re)
    }

    /// A voltage such as `v(out)` or `v(x1.a)`, or a current such as `i(vdd)`, which reads negative for a supply.
    ///
    /// `analysis` is `tran`, `dc`, `ac` or `op`. Several of one kind are `tran1`, `tran2` and so on. Sources and
    /// inductors have a current; any other element has one only if the deck names it, as on a `.save` card.
    ///
    /// # Errors
    ///
    /// If there is no such analysis, it was not solved, or it has no such signal.
    pub fn waveform(self, analysis: &str, signal: &str) -> Result<Waveform, Error> {
        let dataset = self.dataset(analysis).map_err(Error)?;
        let signal = dataset.signal(&named(signal)).map_err(Error)?;
        let imaginary = (0..signal.length()).map(|sample| signal.at(sample).im);
        Ok(Waveform {
            axis: dataset.axis.values.reals().into_owned(),
            outer_axis: dataset
                .outer_values()
                .map(|outer| outer.reals().into_owned()),
            values: signal.reals().into_owned(),
            imaginary: (dataset.kind == Kind::Ac).then(|| imaginary.collect()),
        })
    }

    /// The names of the signals that an analysis has kept.
    ///
    /// # Errors
    ///
    /// If there is no such analysis, or it was not solved.
    pub fn signals(self, analysis: &str) -> Result<Vec<String>, Error> {
        let dataset = self.dataset(analysis).map_err(Error)?;
        Ok(dataset.signals().map(|(name, _)| name).collect())
    }

    /// One for each defect of the deck's `.defect` cards.
    pub fn trials(self) -> impl Iterator<Item = Trial> + 'a {
        let names: Vec<_> = self.measures().into_iter().map(|(name, _)| name).collect();
        let cases = self.0.sweep.iter().flat_map(|sweep| sweep.cases());
        cases.map(move |(site, case)| {
            let values = case.readings.iter().map(Reading::value);
            let detecting = case.verdict.detecting().iter();
            Trial {
                defect: Defect::new(site.defect, &site.site, &case.stage),
                measures: names.iter().cloned().zip(values).collect(),
                detected: match case.verdict {
                    Verdict::Detected(_) => Some(true),
                    Verdict::Undetected => Some(false),
                    Verdict::Unsolved(_) => None,
                },
                detected_by: detecting.map(|&index| names[index].clone()).collect(),
            }
        })
    }

    fn dataset(self, analysis: &str) -> diagnostic::Result<&'a Dataset> {
        let (name, all) = (analysis.to_lowercase(), &self.0.run.analyses);
        let mut fitting = all
            .iter()
            .filter(|outcome| outcome.name == name || Kind::named(&name) == Some(outcome.kind));
        let problem = match (fitting.next(), fitting.next()) {
            (Some(outcome), None) => {
                let unsolved =
                    |reason| Diagnostic::new(format!("`{name}` has no result: {reason}"));
                return outcome.dataset.as_deref().map_err(unsolved);
            }
            (None, _) => format!("the deck ran no analysis `{name}`"),
            _ => format!("the deck ran `{name}` more than once"),
        };
        let names: Vec<_> = all.iter().map(|outcome| outcome.name.as_str()).collect();
        Err(match diagnostic::first_few(&names, ANALYSES_NAMED, ", ") {
            list if list.is_empty() => Diagnostic::new(problem),
            list => Diagnostic::new(problem).hint(format!("its analyses are {list}")),
        })
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Step")
            .field("stepped", &self.stepped().collect::<Vec<_>>())
            .field("measures", &self.measures())
            .finish_non_exhaustive()
    }
}

/// Anything but a plain probe is taken for the name of a node, and so is refused unless there is one.
fn named(signal: &str) -> Named {
    let signal = signal.trim().to_lowercase();
    match signal
        .strip_suffix(')')
        .and_then(|call| call.split_once('('))
    {
        Some((probe @ ("v" | "i" | "i1" | "i2" | "i3" | "i4"), name)) => {
            Named::probed(probe, name.trim())
        }
        _ => Named::bare(&signal),
    }
}
