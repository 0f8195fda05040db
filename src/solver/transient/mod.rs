//! Step cases through time, one per lane. Each lane has its own clock, step and Newton iteration,
//! and takes the next case from the queue as soon as its own ends.

mod clock;
mod history;
mod progress;
mod stimulus;

use super::equations::{Equations, Start};
use super::failure::{Failure, Place};
use super::newton::Newton;
use super::options::{Options, Transient};
use super::system::System;
use super::{Case, Spool, Trace};
use crate::devices::AnyTable;
use crate::numeric::sparse::Slot;
use crate::numeric::{Lanes, Latch, Mask, vectorized};
use clock::Clock;
use history::History;
use progress::Progress;
use stimulus::Stimulus;

pub use progress::{ARRIVED, Goal, Landmarks};

/// Steps in a row at the shortest length, after which the circuit is taken to chatter for ever.
const MOST_JUMPS: u32 = 2000;
/// A case that covers less than this share of its run in so many iterations would take hours.
const LEAST_PROGRESS: f64 = 1e-3;
const ITERATIONS_BETWEEN_CHECKS: u32 = 2_000_000;

/// A case whose `start` is its values at time zero, by signal.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub case: &'a Case<'a>,
    pub stop: f64,
    pub goal: Goal<'a>,
}

/// The cases to run, each with its number.
type Queue<'a, 'q> = dyn Iterator<Item = (usize, Course<'a>)> + 'q;

/// Where the finished cases go: with their trace, and their last values by signal unless they arrived.
pub type Finish<'f> = dyn FnMut(usize, Result<(&mut Trace, Option<&[f64]>), Failure<usize>>) + 'f;

pub struct Stepper<'a, T: Lanes> {
    newton: Newton<'a, T>,
    history: History<T>,
    clock: Clock<T>,
    stimulus: Stimulus<T>,
    analysis: &'a Transient,
    probes: &'a [Slot],
    spooled: Option<(&'a Spool, &'a [Slot])>,
    progress: Progress<T>,
    runs: Vec<Run<'a>>,
}

/// What one lane is doing.
#[derive(Clone, Default)]
struct Run<'a> {
    destination: &'a [f64],
    index: usize,
    trace: Trace,
    jumps: u32,
    last_jump: f64,
    /// Its time at the last check of progress.
    checked_at: Option<f64>,
}

/// What is rare enough to be dealt with lane by lane.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    Corner,
    Jump,
    Arrival,
    Straying,
    Failure,
    Stall,
}

impl<'a, T: Lanes> Stepper<'a, T> {
    pub fn new(
        system: &'a System,
        analysis: &'a Transient,
        options: &Options,
        probes: &'a [Slot],
        landmarks: Landmarks,
        zero: T,
    ) -> Self {
        let accuracy = options.accuracy_for(system.unknowns.len());
        let equations = Equations::new(system, accuracy.negligible_current, zero);
        Self {
            newton: Newton::new(equations),
            history: History::new(system, accuracy, landmarks, zero),
            clock: Clock::new(analysis, options.method, zero),
            stimulus: Stimulus::new(system, analysis.time_scale(), zero),
            analysis,
            probes,
            spooled: None,
            progress: Progress::new(
                system,
                landmarks,
                options.known_swing.unwrap_or_default(),
                zero,
            ),
            runs: vec![Run::default(); T::COUNT],
        }
    }

    /// From now on, a part at rest is not evaluated. Only for one lane.
    pub fn let_parts_rest(&mut self, tables: &[Option<AnyTable>]) {
        let share = self.history.share_of_swing();
        self.newton.equations.let_parts_rest(tables, share);
    }

    /// Only for one case.
    pub fn spool_to(&mut self, spool: &'a Spool, positions: &'a [Slot]) {
        self.spooled = Some((spool, positions));
    }

    pub fn run(&mut self, queue: &mut Queue<'a, '_>, finish: &mut Finish) {
        for (lane, launch) in (0..T::COUNT).zip(&mut *queue) {
            self.launch(lane, launch);
        }
        vectorized!(self.newton.equations.zero, {
            let mut fresh = self.clock.busy();
            let mut until_check = ITERATIONS_BETWEEN_CHECKS;
            while self.clock.busy().any() {
                fresh = self.iterate(fresh, queue, finish);
                until_check -= 1;
                if until_check == 0 {
                    until_check = ITERATIONS_BETWEEN_CHECKS;
                    self.end_stalled_runs(queue, finish);
                    fresh = fresh | self.clock.priming();
                }
            }
        });
    }

    #[cold]
    fn end_stalled_runs(&mut self, queue: &mut Queue<'a, '_>, finish: &mut Finish) {
        for lane in self.clock.busy().lanes() {
            let time = self.clock.time.get(lane);
            let earlier = self.runs[lane].checked_at.replace(time);
            if earlier.is_some_and(|earlier| time - earlier < LEAST_PROGRESS * self.analysis.stop) {
                self.attend(lane, Event::Stall, queue, finish);
            }
        }
    }

    /// One Newton iteration in every busy lane. The `fresh` lanes start on a new time point; those
    /// that will do so next time are returned.
    #[inline(always)]
    fn iterate(
        &mut self,
        fresh: T::Mask,
        queue: &mut Queue<'a, '_>,
        finish: &mut Finish,
    ) -> T::Mask {
        let Self {
            newton,
            history,
            clock,
            stimulus,
            ..
        } = self;
        let (busy, priming) = (clock.busy(), clock.priming());
        let stepping = busy & !priming;

        let formula = clock.aim(self.progress.is_easy);
        newton.restart(fresh);
        history.predict(
            &formula,
            Latch::new(fresh & stepping, formula.step),
            &mut newton.equations.values,
        );
        stimulus.apply(clock.target, &mut newton.equations);

        let limited = newton.equations.evaluate::<true>(clock.target, busy);
        history.add_charge_rates(&formula, &mut newton.equations);
        let sound = newton.solve(Some(formula.weight), stepping);
        let cut = newton.advance(stepping & sound);

        let (settled, error) = vectorized!(
            formula.step,
            history.judge(&formula, self.progress.is_easy, newton)
        );
        let verdict = clock.judge(settled & sound & !limited & !cut, sound, error);
        vectorized!(
            formula.step,
            history.accept(&formula, verdict.accepted, priming, newton)
        );
        clock.advance(&verdict);
        if T::COUNT == 1 && verdict.accepted.any() {
            clock.end_leap();
        }
        if T::COUNT == 1 && verdict.given_up.any() {
            newton.equations.distrust_tangents();
        }

        self.record(verdict.accepted);
        // Lanes share their pivots, so a case that needs others must run alone.
        let failed = if T::COUNT == 1 {
            verdict.failed
        } else {
            verdict.failed | (stepping & !sound)
        };
        let (arrived, strayed) =
            self.progress
                .follow(&self.newton.equations.values, verdict.accepted, priming);
        let arrived = arrived & self.clock.is_on_last_leg();
        let at_corner = verdict.accepted & self.clock.at_corner();
        let lost = busy & self.progress.lost();
        let events = [
            (lost, Event::Stall),
            (failed, Event::Failure),
            (strayed, Event::Straying),
            (verdict.jumped, Event::Jump),
            (at_corner, Event::Corner),
            (arrived, Event::Arrival),
        ];
        if (lost | failed | strayed | verdict.jumped | at_corner | arrived).any() {
            let mut attended = self.clock.time.no_lanes();
            for (lanes, event) in events {
                for lane in (lanes & !attended).lanes() {
                    self.attend(lane, event, queue, finish);
                }
                attended = attended | lanes;
            }
        }
        verdict.accepted | verdict.rejected | failed | lost
    }

    #[inline(always)]
    fn record(&mut self, accepted: T::Mask) {
        let values = &self.newton.equations.values;
        let time = self.clock.time;
        for lane in (accepted & !time.below(time.like(self.analysis.start))).lanes() {
            self.newton.equations.inspect(lane, time.get(lane));
            let trace = &mut self.runs[lane].trace;
            trace.axis.push(self.clock.time.get(lane));
            for (column, probe) in trace.columns.iter_mut().zip(self.probes) {
                column.push(values[probe.index()].get(lane));
            }
            if let Some((spool, positions)) = self.spooled.filter(|_| T::COUNT == 1) {
                spool.push(positions.iter().map(|at| values[at.index()].get(lane)));
            }
        }
    }

    fn attend(
        &mut self,
        lane: usize,
        event: Event,
        queue: &mut Queue<'a, '_>,
        finish: &mut Finish,
    ) {
        let (time, stop) = (self.clock.time.get(lane), self.clock.stop.get(lane));
        if event == Event::Failure && T::COUNT == 1 && self.clock.lengthen_leap() {
            return self.history.forget_trend(lane);
        }
        let has_failed = matches!(event, Event::Failure | Event::Stall)
            || (event == Event::Jump && self.chatters(lane, time));
        if !has_failed && matches!(event, Event::Jump | Event::Corner) && time < stop {
            // A second jump in a row may be the start of a fast decay, whose slope does hold.
            if event == Event::Jump && self.runs[lane].jumps.is_multiple_of(2) {
                self.history.forget_trend(lane);
            }
            return self.turn_corner(lane, time);
        }

        let Run {
            index,
            trace,
            destination,
            ..
        } = &mut self.runs[lane];
        if event == Event::Arrival {
            let signals = &self.newton.equations.system.layout.signals;
            trace.leap_to(
                stop,
                self.probes
                    .iter()
                    .map(|probe| destination[signals[probe.index()].0]),
            );
        }
        if self.analysis.skip_operating_point {
            trace.drop_inconsistent_start();
        }
        let end =
            (event != Event::Arrival && !has_failed).then(|| self.newton.equations.read(lane));
        finish(
            *index,
            if has_failed {
                Err(self.newton.failure(lane, Place::Time(time)))
            } else {
                Ok((trace, end.as_deref()))
            },
        );
        match queue.next() {
            Some(launch) => self.launch(lane, launch),
            None => self.clock.park(lane),
        }
    }

    fn chatters(&mut self, lane: usize, time: f64) -> bool {
        let run = &mut self.runs[lane];
        run.jumps = if time - run.last_jump < 1e3 * self.clock.shortest {
            run.jumps + 1
        } else {
            0
        };
        run.last_jump = time;
        run.jumps > MOST_JUMPS
    }

    fn turn_corner(&mut self, lane: usize, time: f64) {
        let trace = &mut self.runs[lane].trace;
        trace.corners.extend(trace.axis.len().checked_sub(1));
        let corner = self.next_corner(lane, time);
        self.clock.turn_corner(lane, corner);
    }

    fn next_corner(&mut self, lane: usize, time: f64) -> f64 {
        let now = time + self.clock.shortest;
        let corner = self
            .stimulus
            .move_to(lane, now, &self.newton.equations.sources);
        let (start, stop) = (self.analysis.start, self.clock.stop.get(lane));
        let end = if time < start { start } else { stop };
        if corner < end - self.clock.shortest {
            corner
        } else {
            end
        }
    }

    fn launch(&mut self, lane: usize, (index, course): (usize, Course<'a>)) {
        let equations = &mut self.newton.equations;
        equations.load(lane, &course.case.devices);
        let quality = if self.analysis.skip_operating_point {
            Start::Guess
        } else {
            Start::Solution
        };
        equations.start(lane, course.case.start, quality);
        self.history
            .start(lane, equations, self.analysis.skip_operating_point);
        self.stimulus.start(lane, &equations.sources);
        self.clock.start(lane, course.stop);
        self.progress.start(lane, course.goal);

        let run = &mut self.runs[lane];
        let (Goal::Rest(destination) | Goal::Sides(destination)) = course.goal;
        (run.index, run.destination, run.jumps) = (index, destination, 0);
        (run.last_jump, run.checked_at) = (f64::NEG_INFINITY, None);
        run.trace.clear(self.probes.len());
    }
}
