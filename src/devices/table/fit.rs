//! Make a transistor's table, and check it between its points. One that misses is made finer, and
//! then given up.

use super::lookup::{CONDUCTANCE, Table};
use super::{DrainAxis, Flows, Oriented};
use crate::numeric::{Axis, Real, Spline};

/// In volts beyond the rails. A node that floats is pushed out until a junction conducts.
const MARGIN: f64 = 0.7;
/// The same, as far as tables are checked.
const CHECKED_MARGIN: f64 = 0.2;

/// The steps of the gate's axis are at most so many volts, and at most this share of the supply.
const GATE_STEP: f64 = 0.06;
const GATE_STEP_SHARE: f64 = 0.04;
const DRAIN_STEP: f64 = 0.06;
const BULK_STEP: f64 = 0.2;
/// What the steps are multiplied by, in the order tried. A table of two voltages is small enough to start finer.
/// Where the second is too large, as it is at 3.3 V, a strong body effect may need only its own axis finer.
const FREE_FINENESS: [[f64; 2]; 3] = [[1.0, 1.0], [0.6, 0.6], [1.0, 0.4]];
const TIED_FINENESS: [f64; 2] = [0.6, 0.3];
/// A table of more points would take longer to make than it could repay.
const MOST_POINTS: usize = 400_000;

const CHECKS: usize = 500;
/// The worst error allowed in a current: a share of it, and amperes.
const CURRENT_TOLERANCE: f64 = 0.02;
const SMALLEST_CURRENT: f64 = 5e-14;
/// The same for a leak, whose onset no spline follows: also a share of the largest leak.
const LEAK_TOLERANCE: f64 = 1e-2;
/// The same for a charge, as a share of what the gate takes from rail to rail.
const CHARGE_TOLERANCE: f64 = 3e-3;
/// A leak is lost beside a channel current that is this much larger.
const DWARFED: f64 = 2e-3;
/// In siemens: keeps the logarithm finite.
const LEAST_CONDUCTANCE: f64 = 1e-30;

/// For a transistor whose source is tied to its bulk.
pub(super) fn tied(transistor: &Oriented, supply: f64) -> Option<Table<2>> {
    TIED_FINENESS.into_iter().find_map(|fineness| {
        let gate = Axis::covering(-MARGIN, supply + MARGIN, gate_step(supply) * fineness);
        let [low, high] = [MARGIN, supply + MARGIN].map(|volts| DrainAxis::coordinate(volts).0);
        let drain = Axis::covering(-low, high, DRAIN_STEP * fineness);
        checked([gate, drain], std::slice::from_ref(transistor), supply)
    })
}

pub(super) fn free(transistor: &Oriented, is_symmetric: bool, supply: f64) -> Option<Table<3>> {
    let ways = [transistor.clone(), transistor.turned()];
    let reach = supply + MARGIN;
    FREE_FINENESS.into_iter().find_map(|[fineness, of_bulk]| {
        let axes = [
            Axis::covering(-reach, reach, gate_step(supply) * fineness),
            Axis::covering(0.0, DrainAxis::coordinate(reach).0, DRAIN_STEP * fineness),
            Axis::covering(
                BULK_STEP / 2.0 - MARGIN,
                supply + CHECKED_MARGIN,
                BULK_STEP * of_bulk,
            ),
        ];
        checked(axes, &ways[..if is_symmetric { 1 } else { 2 }], supply)
    })
}

fn gate_step(supply: f64) -> f64 {
    (GATE_STEP_SHARE * supply).clamp(0.5 * GATE_STEP, GATE_STEP)
}

/// One sheet for each of the `ways`.
fn checked<const D: usize>(axes: [Axis; D], ways: &[Oriented], supply: f64) -> Option<Table<D>> {
    let (mut main, mut leaks) = (Spline::new(axes), Spline::new(axes));
    if main.grid().size_hint().0 > MOST_POINTS {
        return None;
    }
    let exact = ways.first()?.clone();
    let log_conductance =
        log_conductance_of(&exact.flows([supply, 0.5 * supply, 0.0]), 0.5 * supply);
    let mut largest_leak = 0.0_f64;
    for way in ways {
        let sample = |point: [f64; D]| {
            let bias = [
                point[0],
                DrainAxis::volts(point[1]),
                point.get(2).map_or(0.0, |vsb| -vsb),
            ];
            let flows = way.flows(bias);
            let [charges, leaks] = [flows.charges, flows.leaks].map(|flows| {
                [0, 1, 2, 3].map(|terminal| flows[..D].get(terminal).map_or(0.0, |flow| flow.value))
            });
            if is_between_rails(bias, supply) {
                let largest = leaks.into_iter().map(f64::abs).fold(0.0, f64::max);
                largest_leak = largest_leak.max(largest - DWARFED * flows.channel.value.abs());
            }
            let mut main = charges;
            main[CONDUCTANCE] = log_conductance_of(&flows, bias[1]) - log_conductance;
            (main, leaks)
        };
        let samples: Vec<_> = main.grid().map(sample).collect();
        if !samples
            .iter()
            .all(|(main, leaks)| main.iter().chain(leaks).all(|value| value.is_finite()))
        {
            return None;
        }
        main.add_sheet(samples.iter().map(|sample| sample.0));
        leaks.add_sheet(samples.iter().map(|sample| sample.1));
    }
    let leaks = (largest_leak > SMALLEST_CURRENT).then_some(leaks);
    let table = Table {
        main,
        log_conductance,
        leaks,
        largest_leak,
        exact,
    };
    let errors = worst_errors(&table, supply);
    errors.iter().all(|&error| error <= 1.0).then_some(table)
}

fn log_conductance_of(flows: &Flows<f64, 3>, vds: f64) -> f64 {
    let conductance = if vds == 0.0 {
        flows.channel.slopes[1]
    } else {
        flows.channel.value / vds
    };
    Real::ln(conductance.max(LEAST_CONDUCTANCE))
}

/// Whether the gate, drain and source are all between the rails. The bulk is at the lower.
fn is_between_rails([vgs, vds, vbs]: [f64; 3], supply: f64) -> bool {
    [vgs, vds, 0.0]
        .iter()
        .all(|volts| (-1e-9..=supply).contains(&(volts - vbs)))
}

/// Those of the channel's current, the leaks and the charges, in tolerances.
fn worst_errors<const D: usize>(table: &Table<D>, supply: f64) -> [f64; 3] {
    let gate_charge = |vgs| table.exact.flows([vgs, 0.0, 0.0]).charges[0].value;
    let charge_tolerance =
        CHARGE_TOLERANCE * (gate_charge(supply) - gate_charge(0.0)).abs() + 1e-24;
    let mut worst = [0.0_f64; 3];
    for check in 1..=CHECKS {
        // Multiples of these fill a cube evenly and never fall on a grid.
        let [gate, drain, source] =
            [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9].map(|stride| {
                (check as f64 * stride).fract() * (supply + 2.0 * CHECKED_MARGIN) - CHECKED_MARGIN
            });
        let source = if D == 2 { 0.0 } else { source };
        let bias = [gate - source, drain - source, -source];
        let exact = table.exact.flows(bias);
        let found = table.flows(std::array::from_fn(|axis| bias[axis]), true, true);

        let current_tolerance = CURRENT_TOLERANCE * exact.channel.value.abs() + SMALLEST_CURRENT;
        let leak_size = exact
            .leaks
            .iter()
            .map(|leak| leak.value.abs())
            .fold(0.0, f64::max);
        let leak_tolerance =
            current_tolerance + CURRENT_TOLERANCE * leak_size + LEAK_TOLERANCE * table.largest_leak;
        let mut note = |kind: usize, error: f64| {
            worst[kind] = if error.is_nan() {
                f64::INFINITY
            } else {
                worst[kind].max(error.abs())
            }
        };
        note(
            0,
            (found.channel.value - exact.channel.value) / current_tolerance,
        );
        for terminal in 0..D {
            // Beyond the rails no current is at rest, and a leak is too small to move a node far.
            if is_between_rails(bias, supply) {
                note(
                    1,
                    (found.leaks[terminal].value - exact.leaks[terminal].value) / leak_tolerance,
                );
            }
            note(
                2,
                (found.charges[terminal].value - exact.charges[terminal].value) / charge_tolerance,
            );
        }
    }
    worst
}
