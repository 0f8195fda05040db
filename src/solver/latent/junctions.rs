//! All the junctions, depletion charges and diodes between two nodes, as one part.

use std::collections::HashMap;

use super::tangents::{SHARPEST_BEND, Tangent, Tangents, Totals};
use crate::devices::{DepletionCurve, Junction, JunctionLimit, Moment, Response};
use crate::numeric::{Dual, Lanes};
use crate::solver::junction_state::JunctionState;
use crate::solver::system::{Branch, GeneralStamp, System};

pub struct Junctions<'a> {
    pub tangents: Tangents<1>,
    bundles: Vec<Bundle<'a>>,
    moving: Vec<usize>,
    response: Response,
}

#[derive(Default)]
struct Bundle<'a> {
    /// Indices into the system's, whose laws may differ by case.
    indices: Vec<usize>,
    junctions: Vec<Junction<f64>>,
    /// Those of the junctions and diodes, and the voltage below which none of them acts.
    limits: Vec<JunctionLimit<f64>>,
    critical: f64,
    gmin: f64,
    depletions: Vec<DepletionCurve>,
    diodes: Vec<&'a GeneralStamp>,
    /// Where it was last evaluated.
    voltage: f64,
}

impl<'a> Junctions<'a> {
    /// Whether it is a law of one voltage whose flows all run between the same two nodes.
    pub fn takes(stamp: &GeneralStamp) -> bool {
        let mut flows = stamp.currents.iter().chain(&stamp.charges);
        matches!(stamp.inputs[..], [(path, _)] if flows.all(|flow| flow.path == path))
            && stamp.capacitors.is_empty()
    }

    pub fn new(system: &'a System, diodes: Vec<&'a GeneralStamp>, share: f64) -> Self {
        let mut found: Vec<(Branch, Bundle)> = Vec::new();
        let mut by_path = HashMap::new();
        let mut change = |branch: Branch, change: &dyn Fn(&mut Bundle<'a>)| {
            let index = *by_path.entry(branch.path).or_insert_with(|| {
                found.push((branch, Bundle::default()));
                found.len() - 1
            });
            change(&mut found[index].1);
        };
        for (index, stamp) in system.junctions.iter().enumerate() {
            change(stamp.branch, &|bundle| {
                bundle.indices.push(index);
                bundle.gmin += stamp.gmin;
            });
        }
        for &(branch, curve) in &system.depletions {
            change(branch, &|bundle| bundle.depletions.push(curve));
        }
        for stamp in diodes {
            if let Some(flow) = stamp.currents.iter().chain(&stamp.charges).next() {
                let (path, block) = (flow.path, flow.blocks[0]);
                change(Branch { path, block }, &|bundle| bundle.diodes.push(stamp));
            }
        }

        let mut tangents = Tangents::new();
        for (Branch { path, block }, bundle) in &found {
            let ideal = (bundle.indices.iter()).map(|&index| system.junctions[index].law.limit());
            let bends = ideal.chain(bundle.diode_limits()).map(|limit| limit.n_vt);
            let bend = bends.fold(SHARPEST_BEND, f64::min);
            tangents.push([*path], [(*path, [*block])], share, bend);
        }
        Self {
            tangents,
            bundles: found.into_iter().map(|(_, bundle)| bundle).collect(),
            moving: Vec::new(),
            response: Response::default(),
        }
    }

    pub fn start<T: Lanes>(&mut self, states: &[JunctionState<T>], voltage: f64) {
        for bundle in &mut self.bundles {
            let ideal = bundle.indices.iter().map(|&index| states[index].first());
            let (junctions, mut limits): (_, Vec<_>) = ideal.unzip();
            limits.extend(bundle.diode_limits());
            let criticals = limits.iter().map(|limit| limit.critical);
            bundle.critical = criticals.fold(f64::INFINITY, f64::min);
            (bundle.junctions, bundle.limits, bundle.voltage) = (junctions, limits, voltage);
        }
    }

    pub fn add(&mut self, values: &[f64], totals: &mut Totals) {
        self.tangents
            .add_resting(values, &mut totals.rows, &mut self.moving);
        for &index in &self.moving {
            let bundle = &mut self.bundles[index];
            let [wanted] = self.tangents.inputs(index, values);
            let last = std::mem::replace(&mut bundle.voltage, wanted);
            if wanted > bundle.critical {
                let allowed = bundle
                    .limits
                    .iter()
                    .map(|limit| limit.apply(wanted, last).0);
                bundle.voltage = allowed.fold(wanted, f64::min);
                totals.is_limited |= bundle.voltage < wanted;
            }
            let tangent = bundle.tangent(&mut self.response);
            self.tangents
                .replace(index, [bundle.voltage], &[tangent], values, totals);
        }
    }
}

impl Bundle<'_> {
    fn diode_limits(&self) -> impl Iterator<Item = JunctionLimit<f64>> {
        self.diodes.iter().filter_map(|stamp| stamp.inputs[0].1)
    }

    fn tangent(&self, response: &mut Response) -> Tangent<1> {
        let voltage = Dual::<f64, 1>::variable(self.voltage, 0);
        let junctions = self.junctions.iter();
        let current = junctions.fold(voltage * self.gmin, |sum, law| sum + law.current(voltage));
        let depletions = self.depletions.iter();
        let charge = depletions.fold(Dual::from(0.0), |sum, curve| sum + curve.charge(voltage));
        let mut tangent = Tangent {
            value: [current.value, charge.value],
            slopes: [[current.slopes[0], charge.slopes[0]]],
        };
        for stamp in &self.diodes {
            response.reset(1, stamp.flow_count, 0);
            stamp
                .law
                .evaluate(&[self.voltage], Moment::WITH_CHARGES, response);
            for flow in &stamp.currents {
                let row = response.current(flow.flow);
                tangent.add(0, row[0], &row[1..]);
            }
            for flow in &stamp.charges {
                let row = response.charge(flow.flow);
                tangent.add(1, row[0], &row[1..]);
            }
        }
        tangent
    }
}
