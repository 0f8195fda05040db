//! What each unknown and each row's charge did over the last steps: the prediction of the next
//! point, the integration of charge, and the estimate of its error.

use super::Landmarks;
use super::clock::Formula;
use crate::numeric::{Lanes, Latch};
use crate::solver::equations::Equations;
use crate::solver::newton::Newton;
use crate::solver::options::Accuracy;
use crate::solver::system::{System, Unknown};

/// Newton's method stops at a correction of this many tolerances, since what it leaves is of second order.
const NEWTON_TOLERANCES: f64 = 40.0;
/// In logic with BSIM, whose capacitances jump where Vds changes sign. More would leave a node that sits
/// there jittering, and the step would shrink without end.
const KINKED_NEWTON_TOLERANCES: f64 = 12.0;
/// Outside logic, never at more volts than this, which must be small beside kT/q.
const LARGEST_NEWTON_CORRECTION: f64 = 0.004;
/// A quiet node is held to the tolerance of one that swings this share of the widest swing.
const QUIET_SHARE: f64 = 0.1;
/// What tolerances are multiplied by on the easy part of a course: for the step, and for Newton's method.
const EASY_LEEWAY: f64 = 60.0;
const EASY_NEWTON_LEEWAY: f64 = 10.0;
/// The same for a node that is no landmark, such as one inside a stack, which holds little charge.
const INNER_LEEWAY: f64 = 5.0;
/// The same with tables, for landmarks and for other nodes. A table is itself off by about as much as
/// these steps are.
const TABLE_LEEWAYS: [f64; 2] = [5.0, 10.0];
/// The same for a node inside a device. Nobody sees it, and a kink in a model's charge can make it
/// jitter by microvolts however short the step.
const DEVICE_LEEWAY: f64 = 50.0;

pub struct History<T> {
    accuracy: Accuracy,
    newton_tolerances: f64,
    curves: Vec<Curve<T>>,
    charges: Vec<Charge<T>>,
    /// The widest swing of any node so far.
    widest_swing: T,
}

/// The parabola through an unknown's last three points, in divided differences.
struct Curve<T> {
    value: T,
    slope: T,
    bend: T,
    origin: T,
    /// Its largest distance from `origin`.
    swing: T,
    watch: Watch,
    /// With its reciprocal, where the swing is known beforehand.
    fixed_tolerance: Option<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Watch {
    /// It follows linearly from the others.
    Nothing,
    Convergence,
    TruncationToo,
}

#[derive(Clone, Copy)]
struct Charge<T> {
    accepted: T,
    rate: T,
    last_change: T,
    /// How far the last rate was from Gear's.
    last_excess: T,
}

impl Watch {
    fn of(unknown: &Unknown, accuracy: Accuracy, is_landmark: bool) -> Self {
        // A node with no charge has no truncation error, but its curve must still be followed.
        let is_drawn = (accuracy.known_swing.is_none() || is_landmark)
            && !unknown.is_inner
            && !unknown.is_current;
        if (unknown.is_dynamic || is_drawn) && !unknown.is_pinned {
            Self::TruncationToo
        } else if unknown.is_nonlinear || !unknown.is_current {
            Self::Convergence
        } else {
            Self::Nothing
        }
    }
}

impl<T: Lanes> History<T> {
    pub fn new(system: &System, accuracy: Accuracy, landmarks: Landmarks, zero: T) -> Self {
        let curve = |unknown: &Unknown| {
            let is_landmark = landmarks
                .outputs
                .iter()
                .chain(landmarks.inputs)
                .any(|node| node.index() == unknown.signal.0);
            let leeways = if system.has_tables() {
                TABLE_LEEWAYS
            } else {
                [1.0, INNER_LEEWAY]
            };
            let leeway = leeways[usize::from(!is_landmark && !landmarks.outputs.is_empty())];
            let fixed_tolerance = accuracy
                .known_swing
                .filter(|_| !unknown.is_current)
                .map(|swing| swing * accuracy.share_of_swing * leeway);
            let watch = Watch::of(unknown, accuracy, is_landmark);
            Curve {
                value: zero,
                slope: zero,
                bend: zero,
                origin: zero,
                swing: zero,
                watch,
                fixed_tolerance: fixed_tolerance.map(|volts| (volts, volts.recip())),
            }
        };
        let charge = Charge {
            accepted: zero,
            rate: zero,
            last_change: zero,
            last_excess: zero,
        };
        let is_kinked = system.has_tables() || !system.generals.is_empty();
        Self {
            accuracy,
            newton_tolerances: if is_kinked && accuracy.known_swing.is_some() {
                KINKED_NEWTON_TOLERANCES
            } else {
                NEWTON_TOLERANCES
            },
            curves: system.unknowns.iter().map(curve).collect(),
            charges: vec![charge; system.unknowns.len()],
            widest_swing: zero,
        }
    }

    pub fn share_of_swing(&self) -> f64 {
        self.accuracy.share_of_swing
    }

    /// Starts a lane at rest at its present values. Until the first evaluation, a row's accepted
    /// charge holds only what capacitors with `ic=` add to it.
    pub fn start(&mut self, lane: usize, equations: &Equations<T>, use_initial_charges: bool) {
        self.widest_swing.set(lane, 0.0);
        for ((curve, charge), value) in self
            .curves
            .iter_mut()
            .zip(&mut self.charges)
            .zip(&equations.values)
        {
            curve.value.set(lane, value.get(lane));
            curve.origin.set(lane, value.get(lane));
            let Charge {
                accepted,
                rate,
                last_change,
                last_excess,
            } = charge;
            for past in [
                &mut curve.slope,
                &mut curve.bend,
                &mut curve.swing,
                accepted,
                rate,
                last_change,
                last_excess,
            ] {
                past.set(lane, 0.0);
            }
        }
        for initial in equations
            .system
            .initial_charges
            .iter()
            .filter(|_| use_initial_charges)
        {
            let ends = [initial.path.plus, initial.path.minus];
            let [plus, minus] = ends.map(|end| equations.values[end.index()].get(lane));
            let extra = initial.farads * (initial.volts - (plus - minus));
            for (end, extra) in ends.into_iter().zip([extra, -extra]) {
                if let Some(charge) = self.charges.get_mut(end.index()) {
                    charge.accepted.set(lane, charge.accepted.get(lane) + extra);
                }
            }
        }
    }

    #[inline(always)]
    pub fn predict(&self, formula: &Formula<T>, lanes: Latch<T>, values: &mut [T]) {
        for (curve, value) in self.curves.iter().zip(values) {
            lanes.store(value, curve.predicted(formula));
        }
    }

    /// Adds dq/dt to each row's current, and leaves the row's whole Δq in `moved`.
    #[inline(always)]
    pub fn add_charge_rates(&self, formula: &Formula<T>, equations: &mut Equations<T>) {
        let sums = &mut equations.sums;
        let rows = sums
            .current
            .iter_mut()
            .zip(&sums.charge)
            .zip(&mut equations.moved);
        for (((current, &charge), change), past) in rows.zip(&self.charges) {
            *change = *change + (charge - past.accepted);
            *current = *current + past.rate_after(*change, formula);
        }
    }

    /// The lanes in which Newton's method has converged, and the truncation error in tolerances.
    #[inline(always)]
    pub fn judge(
        &self,
        formula: &Formula<T>,
        is_easy: T::Mask,
        newton: &Newton<T>,
    ) -> (T::Mask, T) {
        let equations = &newton.equations;
        let strictness = T::select(
            is_easy,
            formula.step.like(EASY_LEEWAY.recip()),
            formula.step.like(1.0),
        );
        let newton_strictness = strictness.at_least(EASY_NEWTON_LEEWAY.recip());
        let mut settled = equations.junctions_stand();
        let mut worst = equations.zero.like(0.0);
        let now = equations
            .system
            .unknowns
            .iter()
            .zip(&equations.values)
            .zip(&newton.correction);
        for (((unknown, &value), correction), curve) in now.zip(&self.curves) {
            if curve.watch == Watch::Nothing {
                continue;
            }
            let (tolerance, per_tolerance) = self.tolerance(unknown, curve, value);
            let mut allowed = tolerance * self.newton_tolerances;
            if self.accuracy.known_swing.is_none() && !unknown.is_current {
                allowed = allowed.at_most(LARGEST_NEWTON_CORRECTION);
            }
            if unknown.is_nonlinear {
                settled = settled & (correction.abs() * newton_strictness).below(allowed);
            }
            // The product with zero is not a number if the value is none, and so spoils the maximum.
            worst = worst + value * 0.0;
            if curve.watch == Watch::TruncationToo {
                worst = ((value - curve.predicted(formula)).abs() * per_tolerance).max(worst);
            }
        }
        (settled, worst * formula.error_share * strictness)
    }

    /// The tolerance and its reciprocal.
    #[inline(always)]
    fn tolerance(&self, unknown: &Unknown, curve: &Curve<T>, value: T) -> (T, T) {
        let Accuracy {
            share_of_swing,
            volts,
            amperes,
            ..
        } = self.accuracy;
        if let Some((tolerance, per_tolerance)) = curve.fixed_tolerance {
            return (value.like(tolerance), value.like(per_tolerance));
        }
        let swing = curve
            .swing
            .max((value - curve.origin).abs())
            .max(value.abs() * 0.01);
        let tolerance = if unknown.is_current {
            swing * share_of_swing + amperes
        } else {
            let leeway = if unknown.is_inner { DEVICE_LEEWAY } else { 1.0 };
            (swing.max(self.widest_swing * QUIET_SHARE) * share_of_swing + volts) * leeway
        };
        (tolerance, tolerance.recip())
    }

    /// Takes the present point into the history of these lanes.
    #[inline(always)]
    pub fn accept(
        &mut self,
        formula: &Formula<T>,
        lanes: T::Mask,
        priming: T::Mask,
        newton: &mut Newton<T>,
    ) {
        let stepped = Latch::new(lanes & !priming, formula.step);
        let lanes = Latch::new(lanes, formula.step);
        newton.equations.accept(lanes);
        self.accept_values(formula, stepped, &newton.equations);

        // The charges were evaluated before the last correction: carry them along with it.
        let Equations {
            system,
            sums,
            moved,
            zero,
            ..
        } = &mut newton.equations;
        let zero = zero.like(0.0);
        let carried = &mut sums.current;
        carried.fill(zero);
        for (&(row, column), &capacitance) in system.pattern.entries().iter().zip(&sums.capacitance)
        {
            carried[row] = carried[row] - capacitance * newton.correction[column];
        }

        let rows = sums.charge.iter().zip(moved.iter()).zip(carried.iter());
        for (((&charge, &change), &carried), past) in rows.zip(&mut self.charges) {
            let accepted = charge + T::select(priming, past.accepted, carried);
            lanes.store(&mut past.accepted, accepted);

            // The trapezoidal rule lets an error in the rate change sign for ever. Where the rate
            // swings from one side of Gear's to the other, Gear's takes its place.
            let change = change + carried;
            let rate = past.rate_after(change, formula);
            let excess = rate - (change * formula.gear[0] - past.last_change * formula.gear[1]);
            let excess = T::select(formula.after_corner, zero, excess);
            let rings = (excess * past.last_excess * -2.5)
                .above(excess.squared() + past.last_excess.squared());
            stepped.store(&mut past.rate, T::select(rings, rate - excess, rate));
            stepped.store(&mut past.last_excess, T::select(rings, zero, excess));
            stepped.store(&mut past.last_change, change);
        }
    }

    #[inline(always)]
    fn accept_values(&mut self, formula: &Formula<T>, lanes: Latch<T>, equations: &Equations<T>) {
        let zero = equations.zero.like(0.0);
        let per_span = T::select(formula.after_corner, zero, formula.span.recip());
        let now = equations.system.unknowns.iter().zip(&equations.values);
        for ((unknown, &value), curve) in now.zip(&mut self.curves) {
            let slope = (value - curve.value) * formula.per_step;
            lanes.store(&mut curve.bend, (slope - curve.slope) * per_span);
            lanes.store(&mut curve.slope, slope);
            lanes.store(&mut curve.value, value);
            if curve.fixed_tolerance.is_none() {
                curve.swing = curve.swing.max((curve.value - curve.origin).abs());
                if !unknown.is_current {
                    self.widest_swing = self.widest_swing.max(curve.swing);
                }
            }
        }
    }

    /// After a jump the slope says nothing of what follows.
    pub fn forget_trend(&mut self, lane: usize) {
        for curve in &mut self.curves {
            curve.slope.set(lane, 0.0);
            curve.bend.set(lane, 0.0);
        }
    }
}

impl<T: Lanes> Curve<T> {
    #[inline(always)]
    fn predicted(&self, formula: &Formula<T>) -> T {
        self.value + (self.slope + self.bend * formula.span) * formula.step
    }
}

impl<T: Lanes> Charge<T> {
    #[inline(always)]
    fn rate_after(&self, change: T, formula: &Formula<T>) -> T {
        change * formula.weight
            - (self.rate * formula.rate_weight + self.last_change * formula.history_weight)
    }
}
