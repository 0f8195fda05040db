//! The cases, defects and tests of a `.bench` card: the rows of its tables, unrounded and in SI units.

use std::{fmt, iter};

use super::Defect;
use crate::study::bench::{self, Behaviour, Detection, Study, TestSet};

/// The study of one cell on its bench. The [crate's page](crate#defects-in-a-cell) has an example.
#[derive(Clone, Copy)]
pub struct Bench<'a>(pub(super) &'a Study);

/// What is applied to a cell: two vectors, or one where that is enough. It shows as `01→11`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stimulus(bench::Stimulus);

/// What one output does under one transition, with one defect or none: a row of `cases.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// `None` for the defect-free cell.
    pub defect: Option<Defect>,
    /// It always has two vectors.
    pub stimulus: Stimulus,
    /// The name of the output.
    pub output: String,
    /// What the output does.
    pub outcome: Outcome,
    /// In seconds, if it [switched](Outcome::Switched): from the half-supply crossing at the driver's input to the
    /// output's last one. It can be negative.
    pub delay: Option<f64>,
    /// The output at the end of the window, in volts. `None` if the case was not solved.
    pub final_voltage: Option<f64>,
    /// The quiescent current of the whole bench afterwards, in amperes. `None` if the case was not solved.
    pub iddq: Option<f64>,
    /// The output is stuck within 25% of the wrong rail.
    pub detected_by_logic: bool,
    /// The output should switch, and is stuck or later than the slack allows.
    pub detected_by_delay: bool,
    /// The quiescent current is over the limit.
    pub detected_by_iddq: bool,
}

/// What an output does in a [`Case`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It should switch, crosses half the supply, and ends on the right side.
    Switched,
    /// It ends on the right side and never crosses.
    Held,
    /// It should stay, crosses, and ends on the right side.
    Glitch,
    /// It should end high, and ends low.
    StuckLow,
    /// It should end low, and ends high.
    StuckHigh,
    /// It should not be driven.
    Floating,
    /// It is unknown.
    Unsolved,
}

/// Whether and how a test can see one defect: a row of `defects.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detectability {
    /// The defect.
    pub defect: Defect,
    /// How likely its site is among those of its kind.
    pub weight: f64,
    /// What a test of the outputs needs.
    pub class: Class,
    /// The surest such test: a static one, else one under which an output sticks, else the latest.
    pub best_test: Option<Stimulus>,
    /// What the defect adds to the delay under that test, in seconds. `None` if the output sticks.
    pub extra_delay: Option<f64>,
    /// Whether some test of the quiescent current detects it.
    pub detected_by_iddq: bool,
}

/// What a test of the outputs needs, to detect a defect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// One vector, whatever came before it.
    Static,
    /// Two vectors in a row.
    TwoVector,
    /// No transition detects it.
    Undetected,
    /// No solved case detects it, and some case was not solved.
    Unsolved,
}

/// One test of a smallest set: a row of `tests.csv`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Test {
    /// What it applies.
    pub stimulus: Stimulus,
    /// How many defects it detects.
    pub detects: usize,
}

impl<'a> Bench<'a> {
    /// The name of the cell, in lower case.
    pub fn cell(self) -> &'a str {
        self.0.bench.cell.name()
    }

    /// The names of its inputs, in the order of a vector's values.
    pub fn inputs(self) -> impl Iterator<Item = &'a str> {
        self.0.bench.cell.input_names()
    }

    /// The names of its outputs.
    pub fn outputs(self) -> impl Iterator<Item = &'a str> {
        let bench = &self.0.bench;
        (0..bench.output_count()).map(|output| bench.cell.output_name(output))
    }

    /// Those of the defect-free cell, and then those of each defect.
    pub fn cases(self) -> impl Iterator<Item = Case> + 'a {
        let sound = (None, &self.0.bench.defect_free);
        let broken = self
            .0
            .defects()
            .map(|found| (Some(name(found)), found.behaviour));
        iter::once(sound)
            .chain(broken)
            .flat_map(move |(defect, behaviour)| self.cases_of(defect, behaviour))
    }

    fn cases_of(
        self,
        defect: Option<Defect>,
        behaviour: &'a Behaviour,
    ) -> impl Iterator<Item = Case> + 'a {
        let bench = &self.0.bench;
        let outputs = |index| (0..bench.output_count()).map(move |output| (index, output));
        (0..bench.transitions.len())
            .flat_map(outputs)
            .map(move |(index, output)| {
                let response = behaviour.responses(index)[output];
                Case {
                    defect: defect.clone(),
                    stimulus: Stimulus(bench.transitions[index].into()),
                    output: bench.cell.output_name(output).to_owned(),
                    outcome: Outcome::of(response.outcome),
                    delay: response.outcome.delay(),
                    final_voltage: response.final_volts,
                    iddq: behaviour.supply_current(index),
                    detected_by_logic: response.signs.logic,
                    detected_by_delay: response.signs.delay,
                    detected_by_iddq: response.signs.iddq,
                }
            })
    }

    /// Each defect, by kind, site and stage.
    pub fn defects(self) -> impl Iterator<Item = Detectability> + 'a {
        let bench = &self.0.bench;
        self.0.defects().map(|found| {
            let detections = bench.detections(found.behaviour);
            let best = Detection::best(&detections);
            Detectability {
                defect: name(found),
                weight: found.family.site.weight,
                class: Class::of(bench::Class::of(found.behaviour, best)),
                best_test: best.map(|best| Stimulus(best.test)),
                extra_delay: best.and_then(|best| best.extra_delay),
                detected_by_iddq: bench.shows_by_current(found.behaviour),
            }
        })
    }

    /// A smallest set that detects all that a test of the outputs can; or, where that search was cut short, the
    /// smallest that was found.
    pub fn voltage_tests(self) -> Vec<Test> {
        tests(&self.0.tests.voltage)
    }

    /// As [`Bench::voltage_tests`], for tests of the quiescent current.
    pub fn iddq_tests(self) -> Vec<Test> {
        tests(&self.0.tests.iddq)
    }
}

fn name(
    bench::Defect {
        family, strength, ..
    }: bench::Defect,
) -> Defect {
    Defect::new(family.site.kind, &family.site.name, &strength.name)
}

fn tests(set: &TestSet) -> Vec<Test> {
    let test = |test: &bench::Test| Test {
        stimulus: Stimulus(test.stimulus),
        detects: test.detects,
    };
    set.tests.iter().map(test).collect()
}

impl fmt::Debug for Bench<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bench")
            .field("cell", &self.cell())
            .finish_non_exhaustive()
    }
}

impl Stimulus {
    /// The value that the cell holds at the start. `None` if it has no state, or that does not matter.
    pub fn state(self) -> Option<bool> {
        self.0.state
    }

    /// The first vector, which the tables call `from`. `None` if any will do.
    pub fn before(self) -> Option<Vec<bool>> {
        Some(self.0.from?.values().collect())
    }

    /// The vector under which the cell is watched, which the tables call `to`.
    pub fn after(self) -> Vec<bool> {
        self.0.to.values().collect()
    }
}

impl fmt::Display for Stimulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl fmt::Debug for Stimulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Stimulus({self})")
    }
}

impl Outcome {
    fn of(outcome: bench::Outcome) -> Self {
        match outcome {
            bench::Outcome::Switched { .. } => Self::Switched,
            bench::Outcome::Held => Self::Held,
            bench::Outcome::Glitch => Self::Glitch,
            bench::Outcome::Stuck { high: false } => Self::StuckLow,
            bench::Outcome::Stuck { high: true } => Self::StuckHigh,
            bench::Outcome::Floating => Self::Floating,
            bench::Outcome::Unsolved => Self::Unsolved,
        }
    }
}

impl Class {
    fn of(class: bench::Class) -> Self {
        match class {
            bench::Class::Static => Self::Static,
            bench::Class::TwoVector => Self::TwoVector,
            bench::Class::Undetected => Self::Undetected,
            bench::Class::Unsolved => Self::Unsolved,
        }
    }
}
