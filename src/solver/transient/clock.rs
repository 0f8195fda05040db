//! Choose each lane's time step and integration formula, and decide whether a step stands.

use crate::numeric::Lanes;
use crate::solver::options::{Method, Transient};

/// The error that steps are sized for, and the one at which a step is taken again, in tolerances.
const AIMED_ERROR: f64 = 0.7;
const LARGEST_ERROR: f64 = 4.0;
const LARGEST_GROWTH: f64 = 3.0;
const SHRINK_ON_FAILURE: f64 = 0.125;
const MOST_ITERATIONS: f64 = 12.0;
/// At the shortest step nothing else is left to try, and the circuit may have far to jump.
const MOST_ITERATIONS_AT_SHORTEST: f64 = 300.0;
/// As a share of the longest step.
const LONGEST_LEAP: f64 = 0.02;
/// Until three points follow a corner there is no estimate of the error, so this share of the
/// distance from the prediction stands in for one.
const EARLY_ERROR_SHARE: f64 = 0.1;

pub struct Clock<T> {
    /// Of the last accepted point.
    pub time: T,
    /// Of the point being solved.
    pub target: T,
    pub stop: T,
    pub shortest: f64,
    /// What `shortest` is, except during a leap.
    finest: f64,
    longest: f64,
    /// Without an operating point, a first step of no length lets the circuit jump to a solution.
    first_step: f64,
    method: Method,
    /// 1 in a lane that has a case.
    busy: T,
    corner: T,
    wanted_step: T,
    earlier_steps: [T; 2],
    /// Steps since the last corner; −1 while the charges at the start are yet to be evaluated.
    age: T,
    iterations: T,
}

/// dq/dt = `weight`·Δq − `rate_weight`·(last dq/dt) − `history_weight`·(last Δq), and what goes with it.
pub struct Formula<T: Lanes> {
    pub step: T,
    pub per_step: T,
    /// This step and the last together.
    pub span: T,
    pub weight: T,
    pub rate_weight: T,
    pub history_weight: T,
    /// The weights of Δq and the last Δq in Gear's second-order formula.
    pub gear: [T; 2],
    /// The share of the distance from the prediction that is truncation error.
    pub error_share: T,
    pub after_corner: T::Mask,
}

pub struct Verdict<T: Lanes> {
    pub accepted: T::Mask,
    pub rejected: T::Mask,
    /// Accepted at the shortest step though too far from the prediction: a discontinuity.
    pub jumped: T::Mask,
    /// Newton's method found no solution, and then also with no shorter step left to try.
    pub given_up: T::Mask,
    pub failed: T::Mask,
    /// How much longer the next step should be.
    growth: T,
}

impl<T: Lanes> Clock<T> {
    pub fn new(analysis: &Transient, method: Method, zero: T) -> Self {
        let longest = analysis.longest_step();
        let shortest = f64::max(longest.min(analysis.step) * 1e-9, analysis.stop * 1e-14);
        let step = zero.like(longest);
        Self {
            time: zero,
            target: zero,
            stop: zero,
            shortest,
            finest: shortest,
            longest,
            first_step: if analysis.skip_operating_point {
                shortest
            } else {
                longest
            },
            method,
            busy: zero,
            corner: step,
            wanted_step: step,
            earlier_steps: [step; 2],
            age: zero,
            iterations: zero,
        }
    }

    /// A case starts as if on a corner, with one evaluation at time zero.
    pub fn start(&mut self, lane: usize, stop: f64) {
        self.stop.set(lane, stop);
        self.busy.set(lane, 1.0);
        self.time.set(lane, 0.0);
        self.corner.set(lane, 0.0);
        self.age.set(lane, -1.0);
        self.iterations.set(lane, 0.0);
        self.wanted_step.set(lane, self.first_step);
        for step in &mut self.earlier_steps {
            step.set(lane, self.longest);
        }
    }

    /// Where a circuit with no charge to slow it snaps to another state, Newton's method can circle
    /// the solution that has just vanished. A little later it sees only the new one, so a case that
    /// runs alone tries again with a longer shortest step. Returns whether one is left to try.
    pub fn lengthen_leap(&mut self) -> bool {
        self.shortest *= 10.0;
        self.iterations.set(0, 0.0);
        self.shortest < LONGEST_LEAP * self.longest
    }

    #[inline(always)]
    pub fn end_leap(&mut self) {
        self.shortest = self.finest;
    }

    pub fn park(&mut self, lane: usize) {
        self.busy.set(lane, 0.0);
    }

    pub fn turn_corner(&mut self, lane: usize, next_corner: f64) {
        let time = self.time.get(lane);
        let share_of_gap = if time == 0.0 { 0.02 } else { 0.1 };
        let step = f64::min(
            0.5 * self.wanted_step.get(lane),
            share_of_gap * (next_corner - time),
        );
        self.wanted_step.set(lane, step);
        self.corner.set(lane, next_corner);
        self.age.set(lane, 0.0);
    }

    #[inline(always)]
    pub fn busy(&self) -> T::Mask {
        self.busy.above(self.busy.like(0.0))
    }

    #[inline(always)]
    pub fn priming(&self) -> T::Mask {
        self.age.below(self.age.like(0.0))
    }

    #[inline(always)]
    pub fn at_corner(&self) -> T::Mask {
        !self.time.below(self.corner)
    }

    /// The lanes whose sources have no corner left.
    #[inline(always)]
    pub fn is_on_last_leg(&self) -> T::Mask {
        !self.corner.below(self.stop)
    }

    /// Sets the target time, never past a corner nor just short of one, and gives the formula for it.
    /// Long, easy steps use Gear's, which comes to rest where the trapezoidal rule would overshoot.
    #[inline(always)]
    pub fn aim(&mut self, is_easy: T::Mask) -> Formula<T> {
        let zero = self.time.like(0.0);
        let gap = self.corner - self.time;
        let wanted = self
            .wanted_step
            .at_most(self.longest)
            .at_least(self.shortest);
        self.target = T::select(
            (wanted * 1.001).below(gap),
            self.time + wanted.min(gap * 0.5),
            self.corner,
        );

        let step = (self.target - self.time).at_least(0.1 * self.shortest);
        let [last, before_last] = self.earlier_steps;
        let span = step + last;
        let (per_step, per_span) = (step.recip(), span.recip());
        let gear = [per_step + per_span, step * per_span / last];
        // Both errors are multiples of x‴·step/6; the prediction's is span·(span + before_last).
        let by_gear = if self.method == Method::Gear {
            !zero.no_lanes()
        } else {
            is_easy
        };
        let weights = [
            T::select(by_gear, gear[0], per_step * 2.0),
            T::select(by_gear, zero, zero.like(1.0)),
            T::select(by_gear, gear[1], zero),
        ];
        let error = T::select(by_gear, span / gear[0], step.squared() * 0.5);
        let error_share = error / (error + span * (span + before_last));

        // Backward Euler after a corner, where the last rate of charge may no longer hold.
        let after_corner = self.age.below(zero.like(1.0));
        Formula {
            step,
            per_step,
            span,
            weight: T::select(after_corner, per_step, weights[0]),
            rate_weight: T::select(after_corner, zero, weights[1]),
            history_weight: T::select(after_corner, zero, weights[2]),
            gear,
            error_share: T::select(
                self.age.below(zero.like(2.0)),
                zero.like(EARLY_ERROR_SHARE),
                error_share,
            ),
            after_corner,
        }
    }

    /// `error` is the truncation error in tolerances; `sound` marks the lanes whose matrix was solved.
    #[inline(always)]
    pub fn judge(&mut self, converged: T::Mask, sound: T::Mask, error: T) -> Verdict<T> {
        let priming = self.busy() & self.priming();
        let stepping = self.busy() & !priming;
        self.iterations = self.iterations + 1.0;

        let at_shortest = (self.target - self.time).below(error.like(1.5 * self.shortest));
        let allowed = T::select(
            at_shortest,
            error.like(MOST_ITERATIONS_AT_SHORTEST),
            error.like(MOST_ITERATIONS),
        );
        let hopeless = !sound | !error.below(error.like(f64::MAX));
        let converged = stepping & converged & !hopeless;
        let given_up = stepping & !converged & (hopeless | !self.iterations.below(allowed));
        let inexact = converged & error.above(error.like(LARGEST_ERROR));

        // The error goes as the cube of the step; a power of 5/16 is near enough and needs only roots.
        let fourth_root = (error.like(AIMED_ERROR) / error.at_least(1e-3))
            .sqrt()
            .sqrt();
        let growth = (fourth_root * fourth_root.sqrt().sqrt())
            .at_least(SHRINK_ON_FAILURE)
            .at_most(LARGEST_GROWTH);
        Verdict {
            accepted: priming | (converged & (at_shortest | !inexact)),
            rejected: (given_up | inexact) & !at_shortest,
            jumped: inexact & at_shortest,
            given_up,
            failed: given_up & at_shortest,
            growth: T::select(
                converged,
                T::select(inexact, growth * 0.7, growth),
                error.like(SHRINK_ON_FAILURE),
            ),
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, verdict: &Verdict<T>) {
        let stepped = verdict.accepted & !self.priming();
        let step = self.target - self.time;
        self.wanted_step = T::select(
            stepped | verdict.rejected,
            step * verdict.growth,
            self.wanted_step,
        );
        self.iterations = T::select(
            verdict.accepted | verdict.rejected,
            step.like(0.0),
            self.iterations,
        );
        self.time = T::select(stepped, self.target, self.time);
        self.age = T::select(stepped, self.age + 1.0, self.age);
        let [last, before_last] = self.earlier_steps;
        self.earlier_steps = [
            T::select(stepped, step, last),
            T::select(stepped, last, before_last),
        ];
    }
}
