//! Run transients of a compiled circuit: in lanes first, then alone for those that failed.
//!
//! Until it needs new pivots, a case alone does the same arithmetic as in a lane, so its result never
//! depends on the batch that it came in. The cases of a large circuit all run alone, since most of it
//! can then be left at rest.

use super::Trace;
use super::compiled::Compiled;
use super::failure::Failure;
use super::latent::{Latent, choose_tables};
use super::options::{Options, Transient};
use super::transient::{Course, Finish, Landmarks, Stepper};
use crate::devices::AnyTable;
use crate::numeric::{InstructionSet, LaneJob, Lanes};

/// Fewer cases than this are done sooner one by one than in a vector that is nearly empty.
const FEWEST_IN_LANES: usize = 3;

impl Compiled<'_> {
    /// Runs each case from its `start`, which is by signal and taken as it is, until its own stop time.
    /// `read` gets its trace as soon as it ends, and every signal at the end unless it arrived at its goal.
    pub fn courses<R>(
        &self,
        courses: &[Course],
        analysis: &Transient,
        options: &Options,
        landmarks: Landmarks,
        mut read: impl FnMut(usize, &mut Trace, Option<&[f64]>) -> R,
    ) -> Vec<Result<R, Failure>> {
        let mut results: Vec<_> = courses.iter().map(|_| None).collect();
        let compiled = self;
        let is_logic = options.known_swing.is_some();
        let is_large = !is_logic && !self.system.has_tables() && Latent::pays_for(&self.system);
        let shares_lanes = courses.len() >= FEWEST_IN_LANES && !is_large;
        if let Some(set) = InstructionSet::chosen().filter(|_| shares_lanes) {
            let queue = &mut courses.iter().copied().enumerate();
            let finish: &mut Finish = &mut |index, end| {
                results[index] = end.ok().map(|(trace, end)| Ok(read(index, trace, end)));
            };
            set.run(Stepping {
                compiled,
                analysis,
                options,
                landmarks,
                resting: None,
                queue,
                finish,
            });
        }
        let forgiving = Options {
            forgiving: true,
            ..*options
        };
        let tables = is_large.then(|| choose_tables(self.lowered.circuit, &self.system, analysis));
        // The last attempt takes no shortcut.
        let attempts = [
            Some((options, tables.as_deref())),
            (!is_logic).then_some((&forgiving, None)),
        ];
        for (index, &course) in courses.iter().enumerate() {
            for &(options, resting) in attempts.iter().flatten() {
                if matches!(results[index], Some(Ok(_))) {
                    break;
                }
                let queue = &mut [(index, course)].into_iter();
                let finish: &mut Finish = &mut |index, end| {
                    let result = end.map(|(trace, end)| read(index, trace, end));
                    results[index] = Some(result.map_err(|failure| self.name(failure)));
                };
                Stepping {
                    compiled,
                    analysis,
                    options,
                    landmarks,
                    resting,
                    queue,
                    finish,
                }
                .run(0.0);
            }
        }
        results.into_iter().flatten().collect()
    }
}

struct Stepping<'a, 'q> {
    compiled: &'a Compiled<'a>,
    analysis: &'a Transient,
    options: &'a Options,
    landmarks: Landmarks<'a>,
    /// Present if parts at rest are not evaluated, with the tables that stand in for some.
    resting: Option<&'q [Option<AnyTable>]>,
    queue: &'q mut dyn Iterator<Item = (usize, Course<'a>)>,
    finish: &'q mut Finish<'q>,
}

impl LaneJob for Stepping<'_, '_> {
    fn run<T: Lanes>(self, zero: T) {
        let Compiled { system, probes, .. } = self.compiled;
        let mut stepper = Stepper::new(
            system,
            self.analysis,
            self.options,
            probes,
            self.landmarks,
            zero,
        );
        if let Some(tables) = self.resting {
            stepper.let_parts_rest(tables);
        }
        if let Some((spool, positions)) = &self.compiled.spooled {
            stepper.spool_to(spool, positions);
        }
        stepper.run(self.queue, self.finish);
    }
}
