//! Step cases through time, one per lane. Each lane has its own clock, step and Newton iteration,
//! and takes the next case from the queue as soon as its own ends.

mod clock;
mod history;
mod stimulus;

use super::equations::Start;
use super::failure::{Failure, Place};
use super::newton::Newton;
use super::options::{Options, Transient};
use super::system::System;
use super::{Case, Trace};
use crate::numeric::sparse::Slot;
use crate::numeric::{Lanes, Mask};
use clock::Clock;
use history::History;
use stimulus::Stimulus;

/// Steps in a row at the shortest length, after which the circuit is taken to chatter for ever.
const MOST_JUMPS: u32 = 2000;

/// A case and its values at time zero, by signal.
#[derive(Clone, Copy)]
pub struct Launch<'a> {
    pub index: usize,
    pub case: &'a Case<'a>,
    pub start: &'a [f64],
}

/// Where the finished cases go.
pub type Finish<'f> = dyn FnMut(usize, Result<&mut Trace, Failure<usize>>) + 'f;

pub struct Stepper<'a, T> {
    newton: Newton<'a, T>,
    history: History<T>,
    clock: Clock<T>,
    stimulus: Stimulus<T>,
    analysis: &'a Transient,
    probes: &'a [Slot],
    runs: Vec<Run>,
}

/// What one lane is doing.
#[derive(Clone, Default)]
struct Run {
    index: usize,
    trace: Trace,
    jumps: u32,
    last_jump: f64,
}

impl<'a, T: Lanes> Stepper<'a, T> {
    pub fn new(
        system: &'a System,
        analysis: &'a Transient,
        options: &Options,
        probes: &'a [Slot],
        zero: T,
    ) -> Self {
        Self {
            newton: Newton::new(system, zero),
            history: History::new(system, options, zero),
            clock: Clock::new(analysis, options.method, zero),
            stimulus: Stimulus::new(system, analysis.time_scale(), zero),
            analysis,
            probes,
            runs: vec![Run::default(); T::COUNT],
        }
    }

    pub fn run(&mut self, queue: &mut dyn Iterator<Item = Launch<'a>>, finish: &mut Finish) {
        for (lane, launch) in (0..T::COUNT).zip(&mut *queue) {
            self.launch(lane, launch);
        }
        self.newton.equations.zero.vectorized(
            #[inline(always)]
            || {
                let mut fresh = self.clock.busy();
                while self.clock.busy().any() {
                    fresh = self.iterate(fresh, queue, finish);
                }
            },
        );
    }

    /// One Newton iteration in every busy lane. The `fresh` lanes start on a new time point; those
    /// that will do so next time are returned.
    #[inline(always)]
    fn iterate(
        &mut self,
        fresh: T::Mask,
        queue: &mut dyn Iterator<Item = Launch<'a>>,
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

        let formula = clock.aim();
        newton.restart(fresh);
        history.predict(&formula, fresh & stepping, &mut newton.equations.values);
        stimulus.apply(clock.target, &mut newton.equations);

        let limited = newton.equations.evaluate::<true>(clock.target, busy);
        history.add_charge_rates(&formula, &mut newton.equations);
        let sound = newton.solve(Some(formula.weight), stepping);
        let cut = newton.advance(stepping & sound);

        let (settled, error) = history.judge(&formula, newton);
        let verdict = clock.judge(settled & sound & !limited & !cut, sound, error);
        history.accept(&formula, verdict.accepted, priming, newton);
        newton.equations.accept(verdict.accepted);
        clock.advance(&verdict);

        self.record(verdict.accepted);
        // Lanes share their pivots, so a case that needs others must run alone.
        let failed = if T::COUNT == 1 {
            verdict.failed
        } else {
            verdict.failed | (stepping & !sound)
        };
        let at_corner = verdict.accepted & (self.clock.at_corner() | verdict.jumped);
        if (failed | at_corner).any() {
            self.attend(
                at_corner.bits(),
                verdict.jumped.bits(),
                failed.bits(),
                queue,
                finish,
            );
        }
        verdict.accepted | verdict.rejected | failed
    }

    #[inline(always)]
    fn record(&mut self, accepted: T::Mask) {
        let values = &self.newton.equations.values;
        let time = self.clock.time;
        for lane in (accepted & !time.below(time.like(self.analysis.start))).lanes() {
            let trace = &mut self.runs[lane].trace;
            trace.axis.push(self.clock.time.get(lane));
            for (column, probe) in trace.columns.iter_mut().zip(self.probes) {
                column.push(values[probe.index()].get(lane));
            }
        }
    }

    /// The rare events, lane by lane: a corner, a jump, the end of a case.
    fn attend(
        &mut self,
        at_corner: u64,
        jumped: u64,
        failed: u64,
        queue: &mut dyn Iterator<Item = Launch<'a>>,
        finish: &mut Finish,
    ) {
        for lane in 0..T::COUNT {
            let [at_corner, jumped, failed] =
                [at_corner, jumped, failed].map(|bits| bits >> lane & 1 == 1);
            let time = self.clock.time.get(lane);
            if failed || (jumped && self.chatters(lane, time)) {
                let failure = Failure {
                    culprit: self.newton.worst_unknown(lane),
                    singular: self.newton.singular.is_some(),
                    place: Place::Time(time),
                };
                finish(self.runs[lane].index, Err(failure));
            } else if !at_corner {
                continue;
            } else if time < self.analysis.stop {
                if jumped {
                    self.history.forget_trend(lane);
                }
                self.turn_corner(lane, time);
                continue;
            } else {
                let Run { index, trace, .. } = &mut self.runs[lane];
                if self.analysis.skip_operating_point {
                    trace.drop_inconsistent_start();
                }
                finish(*index, Ok(trace));
            }
            match queue.next() {
                Some(launch) => self.launch(lane, launch),
                None => self.clock.park(lane),
            }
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
        let Transient { start, stop, .. } = *self.analysis;
        let end = if time < start { start } else { stop };
        if corner < end - self.clock.shortest {
            corner
        } else {
            end
        }
    }

    fn launch(&mut self, lane: usize, launch: Launch<'a>) {
        let equations = &mut self.newton.equations;
        equations.load(lane, &launch.case.devices);
        let quality = if self.analysis.skip_operating_point {
            Start::Guess
        } else {
            Start::Solution
        };
        equations.start(lane, launch.start, quality);
        self.history
            .start(lane, equations, self.analysis.skip_operating_point);
        self.stimulus.start(lane, &equations.sources);
        self.clock.start(lane);

        let run = &mut self.runs[lane];
        (run.index, run.jumps) = (launch.index, 0);
        run.trace.clear(self.probes.len());
    }
}
