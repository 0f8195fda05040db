//! Which transitions and vectors show a defect, and how.

use std::fmt;

use super::behaviour::Rest;
use super::{Behaviour, Bench, Outcome, Slack};
use crate::switch::{Condition, InputVector, Transition};

/// An output this share of the supply from the wrong rail, or less, reads as the wrong value.
const WRONG_RAIL_BAND: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub slack: Slack,
    pub iddq: f64,
}

/// How a case differs from the defect-free one by enough to be seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs {
    /// Stuck, near the wrong rail.
    pub logic: bool,
    /// It should switch, and is stuck or later than the slack allows.
    pub delay: bool,
    pub iddq: bool,
}

impl Signs {
    pub const NONE: Self = Self {
        logic: false,
        delay: false,
        iddq: false,
    };

    /// Whether a test that looks at the outputs sees it.
    pub fn by_voltage(self) -> bool {
        self.logic || self.delay
    }

    /// As in `logic+delay+iddq`.
    pub fn name(self) -> &'static str {
        const NAMES: [&str; 8] = [
            "",
            "logic",
            "delay",
            "logic+delay",
            "iddq",
            "logic+iddq",
            "delay+iddq",
            "logic+delay+iddq",
        ];
        NAMES[usize::from(self.logic) + 2 * usize::from(self.delay) + 4 * usize::from(self.iddq)]
    }
}

/// What a test applies: two vectors, or one if that is enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stimulus {
    /// What the cell holds under `from`, or without that under `to`. `None` if it does not matter.
    pub state: Option<bool>,
    pub from: Option<InputVector>,
    pub to: InputVector,
}

impl From<Transition> for Stimulus {
    fn from(Transition { state, from, to }: Transition) -> Self {
        Self {
            state,
            from: Some(from),
            to,
        }
    }
}

impl From<Condition> for Stimulus {
    fn from(Condition { state, vector }: Condition) -> Self {
        Self {
            state,
            from: None,
            to: vector,
        }
    }
}

impl fmt::Display for Stimulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { state, from, to } = *self;
        match from {
            Some(from) => Transition { state, from, to }.fmt(f),
            None => Condition { state, vector: to }.fmt(f),
        }
    }
}

/// A voltage test that shows a defect at one output.
#[derive(Clone, Copy, Debug)]
pub struct Detection {
    pub test: Stimulus,
    pub output: usize,
    /// The faulty value.
    pub value: bool,
    /// `None` if the output is stuck.
    pub extra_delay: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Static,
    TwoVector,
    Undetected,
    /// No solved case detects it, and some case was not solved.
    Unsolved,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::Static => "static",
            Self::TwoVector => "two-vector",
            Self::Undetected => "undetected",
            Self::Unsolved => "unsolved",
        }
    }
}

impl Bench {
    pub(super) fn mark_signs(&self, behaviour: &mut Behaviour) {
        for index in 0..self.transitions.len() {
            let iddq = self.is_over_limit(behaviour.supply_current(index));
            let responses =
                &mut behaviour.responses[index * behaviour.outputs..][..behaviour.outputs];
            for (output, (response, good)) in responses
                .iter_mut()
                .zip(self.defect_free.responses(index))
                .enumerate()
            {
                let Some(volts) = response.final_volts else {
                    continue;
                };
                let delay = good
                    .outcome
                    .delay()
                    .is_some_and(|normal| match response.outcome {
                        Outcome::Switched { delay } => {
                            delay - normal > self.limits.slack.allowed(normal)
                        }
                        outcome => outcome.is_stuck(),
                    });
                response.signs = Signs {
                    logic: self.reads_wrong(volts, self.end(index), output),
                    delay,
                    iddq,
                };
            }
        }
    }

    fn is_over_limit(&self, amperes: Option<f64>) -> bool {
        amperes.is_some_and(|amperes| amperes > self.limits.iddq)
    }

    /// Whether any test of the quiescent current shows it.
    pub fn shows_by_current(&self, behaviour: &Behaviour) -> bool {
        !self.current_tests(behaviour).is_empty()
    }

    /// By condition: whether the current is over the limit there, however the cell came to it.
    pub(super) fn leaks_at_rest(&self, behaviour: &Behaviour) -> Vec<bool> {
        let is_over =
            |rest: &Option<Rest>| self.is_over_limit(rest.as_ref().map(|rest| rest.supply_current));
        let mut leaks: Vec<_> = behaviour.rests.iter().map(is_over).collect();
        for index in
            (0..self.transitions.len()).filter(|&index| !self.leaks_after(behaviour, index))
        {
            leaks[self.cell.index_of(self.end(index))] = false;
        }
        leaks
    }

    pub(super) fn leaks_after(&self, behaviour: &Behaviour, transition: usize) -> bool {
        self.is_over_limit(behaviour.supply_current(transition))
    }

    /// The conditions in which the current is over the limit, then the pairs that none of them makes
    /// needless. A pair is needed where a floating node decides.
    pub fn current_tests(&self, behaviour: &Behaviour) -> Vec<Stimulus> {
        let at_rest = self.leaks_at_rest(behaviour);
        let conditions = self.cell.logic.conditions().iter().zip(&at_rest);
        let singles = conditions
            .filter(|(_, leaks)| **leaks)
            .map(|(&condition, _)| condition.into());
        let needs_pair = |&index: &usize| {
            self.leaks_after(behaviour, index) && !at_rest[self.cell.index_of(self.end(index))]
        };
        let pairs = (0..self.transitions.len()).filter(needs_pair);
        singles
            .chain(pairs.map(|index| self.transitions[index].into()))
            .collect()
    }

    /// The indices of the transitions that show it at some output.
    pub fn detecting<'a>(&self, behaviour: &'a Behaviour) -> impl Iterator<Item = usize> + 'a {
        (0..self.transitions.len()).filter(|&index| {
            behaviour
                .responses(index)
                .iter()
                .any(|response| response.signs.by_voltage())
        })
    }

    /// By vector, then by output: the wrong value that it shows from every vector and in every state, if any.
    fn static_values(&self, behaviour: &Behaviour) -> Vec<Option<bool>> {
        let outputs = self.output_count();
        let mut values = vec![None; self.cell.logic.vectors().len() * outputs];
        let mut note = |end: Condition, output: usize, is_wrong: bool| {
            let wrong = self
                .cell
                .level(end, output)
                .filter(|_| is_wrong)
                .map(|high| !high);
            let agreed = values[end.vector.index() * outputs + output].get_or_insert(wrong);
            *agreed = agreed.filter(|_| *agreed == wrong);
        };
        // A vector that is applied twice is its own `from`, so its operating point must be wrong too.
        for (&condition, rest) in self.cell.logic.conditions().iter().zip(&behaviour.rests) {
            for output in 0..outputs {
                let is_wrong =
                    |rest: &Rest| self.reads_wrong(rest.outputs[output], condition, output);
                note(condition, output, rest.as_ref().is_some_and(is_wrong));
            }
        }
        for index in 0..self.transitions.len() {
            for (output, response) in behaviour.responses(index).iter().enumerate() {
                note(self.end(index), output, response.signs.logic);
            }
        }
        values.into_iter().map(Option::flatten).collect()
    }

    /// The static tests, then the pairs that none of them makes needless.
    pub fn detections(&self, behaviour: &Behaviour) -> Vec<Detection> {
        let (outputs, statics) = (self.output_count(), self.static_values(behaviour));
        let vectors = self.cell.logic.vectors();
        let tests = vectors.flat_map(|vector| (0..outputs).map(move |output| (vector, output)));
        let static_test = |((vector, output), value): ((InputVector, usize), &Option<bool>)| {
            Some(Detection {
                test: Condition::from(vector).into(),
                output,
                value: (*value)?,
                extra_delay: None,
            })
        };
        let mut detections: Vec<_> = tests.zip(&statics).filter_map(static_test).collect();
        for (index, &transition) in self.transitions.iter().enumerate() {
            for (output, response) in behaviour.responses(index).iter().enumerate() {
                if response.signs.by_voltage()
                    && statics[transition.to.index() * outputs + output].is_none()
                {
                    detections.push(Detection {
                        test: transition.into(),
                        output,
                        value: self.cell.level(self.end(index), output) == Some(false),
                        extra_delay: self.extra_delay(behaviour, index, output),
                    });
                }
            }
        }
        detections
    }

    /// `None` unless the output switches both with and without the defect.
    pub fn extra_delay(
        &self,
        behaviour: &Behaviour,
        transition: usize,
        output: usize,
    ) -> Option<f64> {
        let [late, normal] = [behaviour, &self.defect_free]
            .map(|seen| seen.responses(transition)[output].outcome.delay());
        Some(late? - normal?)
    }

    fn reads_wrong(&self, volts: f64, condition: Condition, output: usize) -> bool {
        self.cell.level(condition, output).is_some_and(|high| {
            let wrong_rail = if high { 0.0 } else { self.vdd };
            (volts - wrong_rail).abs() <= WRONG_RAIL_BAND * self.vdd
        })
    }
}

impl Detection {
    /// The surest: a static test, else one with a stuck output, else the latest. The first of equals.
    pub fn best(detections: &[Self]) -> Option<&Self> {
        let lateness = |detection: &Self| detection.extra_delay.unwrap_or(f64::INFINITY);
        detections.iter().min_by(|a, b| {
            (a.test.from.is_some())
                .cmp(&b.test.from.is_some())
                .then(lateness(b).total_cmp(&lateness(a)))
        })
    }
}

impl Class {
    pub fn of(behaviour: &Behaviour, best: Option<&Detection>) -> Self {
        match best {
            Some(detection) if detection.test.from.is_none() => Self::Static,
            Some(_) => Self::TwoVector,
            None if behaviour.is_solved() => Self::Undetected,
            None => Self::Unsolved,
        }
    }
}
