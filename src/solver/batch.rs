//! The solver's entry: analyses of one circuit for many cases that differ in a few elements.
//!
//! Cases run one per lane. One that fails there is run again alone, with new pivots and the aids to
//! convergence. Until it needs those, a case alone does the same arithmetic as in a lane, so its
//! result never depends on the batch that it came in.

use num_complex::Complex64;

use super::compiled::Compiled;
use super::equations::{Equations, Start};
use super::failure::Failure;
use super::options::{Options, Transient};
use super::steady::Bias;
use super::transient::{Course, Goal, Landmarks};
use super::{Rows, Spool, Trace, small_signal};
use crate::circuit::{Circuit, ElementId, NodeId, Probe};
use crate::devices::Device;
use crate::diagnostic::Warnings;

#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub circuit: &'a Circuit,
    /// The elements that differ by case: resistors, sources, ideal diodes and power laws.
    pub varied: &'a [ElementId],
    pub cases: &'a [Case<'a>],
    pub options: Options,
    /// With these, an unstable operating point is reported, and no transient starts from one.
    pub warnings: Option<&'a Warnings>,
}

#[derive(Clone, Debug, Default)]
pub struct Case<'a> {
    /// One for each varied element, of the same kind.
    pub devices: Vec<&'a Device>,
    /// Values by node, or a whole [`Solution`], to start from. Those left out are zero.
    pub start: &'a [f64],
    /// Nodes that its operating points keep at these voltages. A transient lets them go.
    pub held: &'a [(NodeId, f64)],
}

/// Every signal of a circuit at an operating point.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The nodes' voltages come first, in their order.
    pub signals: Vec<f64>,
    pub probed: Vec<f64>,
}

static UNCHANGED: [Case; 1] = [Case {
    devices: Vec::new(),
    start: &[],
    held: &[],
}];

impl<'a> Batch<'a> {
    /// The circuit as it stands.
    pub fn single(circuit: &'a Circuit, options: Options) -> Self {
        Self {
            circuit,
            varied: &[],
            cases: &UNCHANGED,
            options,
            warnings: None,
        }
    }

    pub fn solutions(&self, probes: &[Probe]) -> Vec<Result<Solution, Failure>> {
        Compiled::new(self, probes, false).solutions(self.cases)
    }

    pub fn operating_points(&self, probes: &[Probe]) -> Vec<Result<Vec<f64>, Failure>> {
        self.solutions(probes)
            .into_iter()
            .map(|solution| Ok(solution?.probed))
            .collect()
    }

    /// Sweeps an independent source.
    pub fn dc_sweeps(
        &self,
        source: ElementId,
        values: &[f64],
        probes: &[Probe],
    ) -> Vec<Result<Trace, Failure>> {
        let compiled = Compiled::new(self, probes, false);
        let trace = |rows: Vec<f64>| {
            let column = |index| {
                rows.iter()
                    .skip(index)
                    .step_by(probes.len())
                    .copied()
                    .collect()
            };
            Trace {
                axis: values.to_vec(),
                columns: (0..probes.len()).map(column).collect(),
                corners: Vec::new(),
            }
        };
        let sweeps = compiled.series(
            self.cases,
            Bias::Dc,
            Some((source, values)),
            &compiled.probes,
        );
        sweeps.into_iter().map(|rows| rows.map(trace)).collect()
    }

    pub fn ac_sweeps(
        &self,
        frequencies: &[f64],
        probes: &[Probe],
    ) -> Vec<Result<Trace<Complex64>, Failure>> {
        let compiled = Compiled::new(self, probes, true);
        let sweep = |(point, case): (Result<Vec<f64>, Failure>, &Case<'a>)| {
            let mut equations = Equations::new(&compiled.system, 0.0, 0.0);
            equations.load(0, &case.devices);
            equations.start(0, &point?, Start::Solution);
            small_signal::sweep(&mut equations, frequencies, &compiled.probes)
                .map_err(|failure| compiled.name(failure))
        };
        compiled
            .whole_points(self.cases, Bias::Dc)
            .into_iter()
            .zip(self.cases)
            .map(sweep)
            .collect()
    }

    /// Every signal of each case where [`Self::transients`] would start it.
    pub fn starts(&self, analysis: &Transient) -> Vec<Result<Vec<f64>, Failure>> {
        self.time_zero(
            &Compiled::new(self, &[], analysis.skip_operating_point),
            analysis,
        )
    }

    fn time_zero(
        &self,
        compiled: &Compiled,
        analysis: &Transient,
    ) -> Vec<Result<Vec<f64>, Failure>> {
        if analysis.skip_operating_point {
            vec![Ok(compiled.initial_conditions()); self.cases.len()]
        } else {
            compiled.whole_points(self.cases, Bias::TimeZero(analysis.time_scale()))
        }
    }

    /// Runs each case from its operating point, and hands its trace to `read` as soon as it ends.
    pub fn transients<R>(
        &self,
        analysis: &Transient,
        probes: &[Probe],
        read: impl FnMut(usize, &mut Trace) -> R,
    ) -> Vec<Result<R, Failure>> {
        let compiled = Compiled::new(self, probes, analysis.skip_operating_point);
        self.run_transients(&compiled, analysis, read)
    }

    /// The transient of a batch of one case. Every probe goes to the spool, and the trace has only
    /// those that are `held`, given by their indices.
    pub fn spooled_transient(
        &self,
        analysis: &Transient,
        probes: &[Probe],
        held: &[usize],
        spool: &'a Spool,
    ) -> Vec<Result<(Trace, Rows), Failure>> {
        let mut compiled = Compiled::new(self, probes, analysis.skip_operating_point);
        let held = held.iter().map(|&index| compiled.probes[index]).collect();
        compiled.spooled = Some((spool, std::mem::replace(&mut compiled.probes, held)));
        self.run_transients(&compiled, analysis, |_, trace| {
            let rows = spool.last(trace.axis.len(), probes.len());
            (std::mem::take(trace), rows)
        })
    }

    fn run_transients<R>(
        &self,
        compiled: &Compiled,
        analysis: &Transient,
        mut read: impl FnMut(usize, &mut Trace) -> R,
    ) -> Vec<Result<R, Failure>> {
        let starts = self.time_zero(compiled, analysis);
        let (mut indices, mut cases) = (Vec::new(), Vec::new());
        for (index, (case, start)) in self.cases.iter().zip(&starts).enumerate() {
            if let Ok(start) = start {
                indices.push(index);
                cases.push(Case {
                    start,
                    ..case.clone()
                });
            }
        }
        let course = |case| Course {
            case,
            stop: analysis.stop,
            goal: Goal::Sides(&[]),
        };
        let courses: Vec<_> = cases.iter().map(course).collect();
        let read =
            |course: usize, trace: &mut Trace, _: Option<&[f64]>| read(indices[course], trace);
        let mut results = compiled
            .courses(
                &courses,
                analysis,
                &self.options,
                Landmarks::default(),
                read,
            )
            .into_iter();
        let result = |start: &Result<_, Failure>| match start {
            Ok(_) => results.next(),
            Err(failure) => Some(Err(failure.clone())),
        };
        starts.iter().filter_map(result).collect()
    }
}
