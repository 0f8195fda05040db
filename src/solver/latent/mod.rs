//! Evaluate only those parts of a large circuit that are moving, in a transient that runs alone.
//!
//! At any instant most of a large circuit is at rest. A part whose voltages are near those at which
//! it was last evaluated is continued along its tangent, and its slopes stay in the matrices.

mod choice;
mod junctions;
mod laws;
mod tables;
mod tangents;

use super::equations::Sums;
use super::junction_state::JunctionState;
use super::system::{GeneralStamp, System};
use crate::devices::AnyTable;
use crate::numeric::Lanes;
use junctions::Junctions;
use laws::Laws;
use tables::Tables;
use tangents::{Both, Totals};

pub use choice::choose_tables;

/// With fewer transistors that run one lane at a time, and fewer unknowns, little is ever at rest.
const FEWEST_COSTLY_PARTS: usize = 48;
const FEWEST_UNKNOWNS: usize = 200;
/// After so many evaluations every part is evaluated afresh. That renews a tangent whose bias has
/// crept, and clears the rounding that the matrices gather.
const EVALUATIONS_BETWEEN_RENEWALS: u32 = 128;

pub struct Latent<'a> {
    junctions: Junctions<'a>,
    laws: Laws<'a>,
    tied_tables: Tables<2>,
    free_tables: Tables<3>,
    /// By matrix slot: what the parts that are not here add.
    fixed: Vec<Both>,
    totals: Totals,
    /// By position.
    values: Vec<f64>,
    until_renewal: u32,
}

impl<'a> Latent<'a> {
    /// It depends on the circuit alone, so that a case gives the same result in any batch.
    pub fn pays_for(system: &System) -> bool {
        let costly = system.generals.iter().filter(|stamp| Self::takes(stamp));
        costly.count() >= FEWEST_COSTLY_PARTS || system.unknowns.len() >= FEWEST_UNKNOWNS
    }

    /// Whether this part is evaluated here, as are all junctions and depletion charges.
    pub fn takes(stamp: &GeneralStamp) -> bool {
        stamp.law.is_smooth() && stamp.inputs.len() <= laws::INPUTS
    }

    /// A tangent may be off by `share` of the distance that its part's voltages have lately travelled.
    /// `tables` are by general part, or empty.
    pub fn new(system: &'a System, tables: &[Option<AnyTable>], share: f64) -> Self {
        let fixed = system.fixed_conductance.iter();
        let mut fixed: Vec<Both> = (fixed.zip(&system.fixed_capacitance))
            .map(|(&conductance, &capacitance)| [conductance, capacitance])
            .collect();
        // A junction's tangent has its `gmin` in it.
        for junction in &system.junctions {
            tangents::stamp(&junction.branch.block, &mut fixed, [-junction.gmin, 0.0]);
        }
        let (mut diodes, mut others) = (Vec::new(), Vec::new());
        let (mut tied, mut free) = (Vec::new(), Vec::new());
        for (index, stamp) in system.generals.iter().enumerate() {
            match tables.get(index).cloned().flatten() {
                Some(AnyTable::Tied(table)) => tied.push((stamp, table)),
                Some(AnyTable::Free(table)) => free.push((stamp, table)),
                None if !Self::takes(stamp) => {}
                None if Junctions::takes(stamp) => diodes.push(stamp),
                None => others.push(stamp),
            }
        }
        Self {
            junctions: Junctions::new(system, diodes, share),
            laws: Laws::new(others, share),
            tied_tables: Tables::new(tied, share),
            free_tables: Tables::new(free, share),
            totals: Totals {
                rows: vec![[0.0; 2]; system.unknowns.len()],
                matrix: fixed.clone(),
                farads: vec![0.0; system.capacitors.len()],
                is_limited: false,
            },
            fixed,
            values: vec![0.0; system.layout.signals.len()],
            until_renewal: 0,
        }
    }

    /// Starts with the junctions as if last evaluated at this voltage.
    pub fn start<T: Lanes>(&mut self, states: &[JunctionState<T>], junction_voltage: f64) {
        self.junctions.start(states, junction_voltage);
        self.laws.start(junction_voltage);
        self.until_renewal = 0;
    }

    /// Starts the sums with these parts and the fixed ones. Returns whether a junction was held back.
    pub fn start_sums<T: Lanes>(
        &mut self,
        system: &System,
        values: &[T],
        sums: &mut Sums<T>,
    ) -> bool {
        if self.until_renewal == 0 {
            self.renew();
        }
        for (own, value) in self.values.iter_mut().zip(values) {
            *own = value.get(0);
        }
        let (values, totals) = (&self.values, &mut self.totals);
        totals.rows.fill([0.0; 2]);
        totals.is_limited = false;
        self.junctions.add(values, totals);
        self.laws.add(values, totals);
        self.tied_tables.add(values, totals);
        self.free_tables.add(values, totals);
        // A junction that was held back has left slopes so large that their rounding would show.
        self.until_renewal = if totals.is_limited {
            0
        } else {
            self.until_renewal - 1
        };

        unzip(&totals.rows, &mut sums.current, &mut sums.charge);
        unzip(&totals.matrix, &mut sums.conductance, &mut sums.capacitance);
        let capacitors = system.capacitors.iter().zip(&totals.farads);
        for (sum, ((_, fixed), farads)) in sums.farads.iter_mut().zip(capacitors) {
            sum.set(0, fixed + farads);
        }
        totals.is_limited
    }

    /// Makes the next evaluation a whole one, as after a trial that led nowhere.
    pub fn distrust(&mut self) {
        self.until_renewal = 0;
    }

    fn renew(&mut self) {
        self.until_renewal = EVALUATIONS_BETWEEN_RENEWALS;
        self.totals.matrix.copy_from_slice(&self.fixed);
        self.totals.farads.fill(0.0);
        self.junctions.tangents.forget();
        self.laws.forget();
        self.tied_tables.tangents.forget();
        self.free_tables.tangents.forget();
    }
}

fn unzip<T: Lanes>(pairs: &[Both], firsts: &mut [T], seconds: &mut [T]) {
    for ((first, second), pair) in firsts.iter_mut().zip(seconds).zip(pairs) {
        first.set(0, pair[0]);
        second.set(0, pair[1]);
    }
}
