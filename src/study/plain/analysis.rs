//! `.op`, `.dc`, `.ac` and `.tran` cards, and the control commands of the same names, to analyses.

use super::points::{Spacing, Sweep, check_count};
use super::scope::Scope;
use crate::circuit::Circuit;
use crate::devices::{Device, TimeScale};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::limits::Limit;
use crate::solver::Transient;
use crate::spice::{Card, Cursor};

/// The print steps of a transient that gives no step.
const DEFAULT_TIME_STEPS: f64 = 1000.0;

/// Analyses of other simulators. No other result depends on them, so they are skipped.
pub const SKIPPED: [&str; 12] = [
    "noise", "tf", "pz", "sens", "disto", "sp", "pss", "four", "fft", "net", "lin", "hb",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Op,
    Dc,
    Ac,
    Tran,
}

impl Kind {
    /// With or without a dot.
    pub fn named(word: &str) -> Option<Self> {
        let word = word.trim_start_matches('.');
        let all = [Self::Op, Self::Dc, Self::Ac, Self::Tran];
        let found = all.into_iter().find(|kind| kind.word() == word);
        found.or((word == "transient").then_some(Self::Tran))
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Op => "op",
            Self::Dc => "dc",
            Self::Ac => "ac",
            Self::Tran => "tran",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Op => "operating point",
            Self::Dc => "DC sweep",
            Self::Ac => "AC sweep",
            Self::Tran => "transient",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Analysis {
    pub task: Task,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Task {
    Op,
    Dc {
        inner: Sweep,
        outer: Option<Sweep>,
    },
    Ac {
        spacing: Spacing,
        /// In all if linear, else in each decade or octave.
        count: f64,
        frequencies: Vec<f64>,
    },
    Tran(Transient),
}

impl Analysis {
    pub fn read(kind: Kind, card: &Card, scope: &Scope) -> Result<Self> {
        let (cursor, span) = (&mut card.cursor(), card.span.clone());
        let task = match kind {
            Kind::Op => {
                // HSPICE's choices of what to list.
                let _ = ["all", "brief", "current", "voltage", "none"].map(|word| cursor.eat(word));
                Task::Op
            }
            Kind::Dc => dc(cursor, scope, &span)?,
            Kind::Ac => ac(cursor, scope, &span)?,
            Kind::Tran => Task::Tran(transient(cursor, scope, &span)?),
        };
        if cursor.at("sweep") {
            return Err(cursor
                .expected("the end of the card")
                .hint("repeat an analysis with `.step`, as in `.step param w 1u 3u 1u`"));
        }
        cursor.finish()?;
        Ok(Self { task, span })
    }

    /// How many samples it gives. A transient adds more where it has to.
    pub fn least_points(&self) -> f64 {
        match &self.task {
            Task::Op => 1.0,
            Task::Dc { inner, outer } => {
                (inner.values.len() * outer.as_ref().map_or(1, |outer| outer.values.len())) as f64
            }
            Task::Ac { frequencies, .. } => frequencies.len() as f64,
            Task::Tran(transient) => {
                1.0 + (transient.stop - transient.start)
                    / transient.max_step.unwrap_or(transient.step)
            }
        }
    }

    /// How many time points the busiest source forces on a transient. Refuses too many.
    pub fn forced_points(&self, circuit: &Circuit) -> Result<f64> {
        let Task::Tran(Transient {
            step, stop, start, ..
        }) = self.task
        else {
            return Ok(0.0);
        };
        let mut most = 0.0_f64;
        for (_, element) in circuit.elements() {
            if let Device::VoltageSource(source) | Device::CurrentSource(source) = &element.device
                && let Some(waveform) = &source.waveform
            {
                let turns = waveform.turns(TimeScale { step, stop });
                let place = element
                    .origin
                    .as_ref()
                    .map_or(&self.span, |origin| &origin.span);
                check_count(turns, Limit::TimePoints, "time points for a source", place).map_err(
                    |error| {
                        error.hint(format!(
                            "check its period against the stop time, at {}",
                            self.span
                        ))
                    },
                )?;
                most = most.max(turns);
            }
        }
        Ok(most * (1.0 - start / stop))
    }

    /// Refuses it if the `.step` cards repeat it too often for its length.
    pub fn check_repeats(&self, steps: usize, circuit: &Circuit) -> Result<()> {
        let limit = match self.kind() {
            Kind::Tran => Limit::TimePoints,
            _ => Limit::SweepPoints,
        };
        let points = self.least_points().max(self.forced_points(circuit)?);
        let things = format!(
            "points in the {steps} steps of this {}",
            self.kind().title()
        );
        check_count(points * steps as f64, limit, &things, &self.span)
    }

    pub fn kind(&self) -> Kind {
        match self.task {
            Task::Op => Kind::Op,
            Task::Dc { .. } => Kind::Dc,
            Task::Ac { .. } => Kind::Ac,
            Task::Tran(_) => Kind::Tran,
        }
    }
}

fn dc(cursor: &mut Cursor, scope: &Scope, span: &Span) -> Result<Task> {
    let inner = Sweep::read(cursor, scope, span)?;
    let differences = || inner.values.windows(2).map(|pair| pair[1] - pair[0]);
    if !differences().all(|step| step > 0.0) && !differences().all(|step| step < 0.0) {
        return Err(Diagnostic::new("the values of a DC sweep are not in order")
            .at(span, "in this sweep")
            .hint("list them rising or falling, each once"));
    }
    cursor.eat("sweep");
    let outer = (!cursor.is_done()).then(|| Sweep::read(cursor, scope, span));
    let outer = outer.transpose()?;
    if let Some(outer) = &outer {
        if outer.name.text == inner.name.text {
            let message = format!("`{}` is swept twice", outer.name.text);
            return Err(Diagnostic::new(message).at(&outer.name.span, "again here"));
        }
        let count = inner.values.len() as f64 * outer.values.len() as f64;
        check_count(count, Limit::SweepPoints, "points in a sweep", span)?;
    }
    Ok(Task::Dc { inner, outer })
}

fn ac(cursor: &mut Cursor, scope: &Scope, span: &Span) -> Result<Task> {
    let spacing = Spacing::read(cursor).ok_or_else(|| {
        let error = cursor.expected("`dec`, `oct` or `lin`");
        error.hint("write it as `.ac dec 10 1k 1meg`")
    })?;
    let count = scope.next_number(cursor, "the number of points")?;
    let start = scope.next_number(cursor, "the first frequency")?;
    let stop = scope.next_number(cursor, "the last frequency")?;
    if start < 0.0 || stop < start {
        return Err(
            Diagnostic::new("an AC sweep must rise from a frequency of 0 or more")
                .at(span, format!("from {start} Hz to {stop} Hz"))
                .hint("`m` is milli; mega is `meg`"),
        );
    }
    Ok(Task::Ac {
        spacing,
        count,
        frequencies: spacing.points(count, start, stop, span)?,
    })
}

/// `STEP STOP [START [MAX]] [uic]`, with HSPICE's `start=` and LTspice's `STOP` alone or step of 0.
fn transient(cursor: &mut Cursor, scope: &Scope, span: &Span) -> Result<Transient> {
    let mut times = vec![scope.next_number(cursor, "the time step")?];
    let (mut skip_operating_point, mut named_start) = (false, None);
    while !cursor.is_done() && !cursor.at("sweep") {
        if cursor.eat("uic") {
            skip_operating_point = true;
        } else if cursor.eat("start") {
            cursor.expect("=")?;
            named_start = Some(scope.next_number(cursor, "the start time")?);
        } else if times.len() < 4 {
            times.push(scope.next_number(cursor, "a time or `uic`")?);
        } else {
            break;
        }
    }
    if times.len() == 1 {
        times.insert(0, 0.0);
    }
    times.resize(4, 0.0);
    let (step, stop, start, max_step) = (times[0], times[1], times[2], times[3]);
    let start = named_start.unwrap_or(start);
    let refusal = if times.iter().chain([&start]).any(|&time| time < 0.0) {
        Some("a transient cannot have a negative time")
    } else if stop <= start {
        Some("a transient must stop later than it starts")
    } else {
        None
    };
    if let Some(message) = refusal {
        return Err(Diagnostic::new(message)
            .at(span, "here")
            .hint("write it as `.tran STEP STOP [START [MAX_STEP]] [uic]`"));
    }
    let step = if step > 0.0 {
        step
    } else {
        stop / DEFAULT_TIME_STEPS
    };
    let max_step = (max_step > 0.0).then_some(max_step);
    let steps = stop / max_step.unwrap_or(step);
    check_count(steps, Limit::TimePoints, "time points", span)?;
    Ok(Transient {
        step,
        stop,
        start,
        max_step,
        skip_operating_point,
    })
}
