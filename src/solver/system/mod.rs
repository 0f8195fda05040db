//! A circuit compiled for the solver: the unknowns, the parts by kind, and the matrix slot of every
//! stamp. It is the same for all cases of a batch.
//!
//! Values are kept by *position*: the unknowns first, then ground and the nodes that sources fix.

mod compile;
mod layout;

use std::sync::Arc;

use crate::circuit::ElementId;
use crate::devices::{
    DepletionCurve, Junction, JunctionLimit, Law, Meyer, Pair, PowerLaw, Signal, Source, SquareLaw,
    Table,
};
use crate::numeric::Real;
use crate::numeric::sparse::{Pattern, Plan, Slot};

pub use layout::Layout;

pub struct System {
    pub layout: Layout,
    pub unknowns: Vec<Unknown>,
    pub pattern: Pattern,
    /// Pivots chosen from the wiring alone, so that all lanes share them.
    pub plan: Option<Plan>,
    /// What the linear parts add to each slot of the two matrices.
    pub fixed_conductance: Vec<f64>,
    pub fixed_capacitance: Vec<f64>,

    pub linear_currents: Vec<Linear>,
    pub linear_charges: Vec<Linear>,
    /// Resistors whose value differs by case.
    pub resistors: Vec<Branch>,
    /// Fixed and Meyer capacitances, merged by their pair of nodes.
    pub capacitors: Vec<(Branch, f64)>,
    pub junctions: Vec<JunctionStamp>,
    pub depletions: Vec<(Branch, DepletionCurve)>,
    pub power_laws: Vec<(Branch, PowerLaw)>,
    pub channels: Vec<Channel>,
    pub tied_tables: Vec<TableStamp<2>>,
    pub free_tables: Vec<TableStamp<3>>,
    pub generals: Vec<GeneralStamp>,
    pub sources: Vec<SourceStamp>,
    /// Where each varied element's values go.
    pub varied: Vec<Varied>,
    /// Nodes with no DC path to ground, one for each group.
    pub floating: Vec<Slot>,
    pub initial_values: Vec<(Pair, f64)>,
    pub initial_charges: Vec<InitialCharge>,
}

impl System {
    pub fn has_tables(&self) -> bool {
        !(self.tied_tables.is_empty() && self.free_tables.is_empty())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    pub signal: Signal,
    pub diagonal: Slot,
    pub is_current: bool,
    /// A node that a chain of sources ties to ground. It is an unknown only for the sake of their current.
    pub is_pinned: bool,
    pub is_inner: bool,
    /// Some charge or flux depends on it.
    pub is_dynamic: bool,
    /// Some part depends on it in other than a straight line.
    pub is_nonlinear: bool,
    /// A transistor's terminal, which Newton's method may move only so far at once.
    pub is_damped: bool,
}

/// Two positions: a voltage to read, or rows to send a flow between.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub plus: Slot,
    pub minus: Slot,
}

impl Path {
    #[inline(always)]
    pub fn across<T: Real>(self, values: &[T]) -> T {
        values[self.plus.index()] - values[self.minus.index()]
    }

    #[inline(always)]
    pub fn carry<T: Real>(self, rows: &mut [T], flow: T) {
        self.plus.add(rows, flow);
        self.minus.subtract(rows, flow);
    }
}

/// The four matrix entries of one flow's slope by one voltage.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub added: [Slot; 2],
    pub subtracted: [Slot; 2],
}

impl Block {
    pub const NOWHERE: Self = Self {
        added: [Slot::NOWHERE; 2],
        subtracted: [Slot::NOWHERE; 2],
    };

    #[inline(always)]
    pub fn stamp<T: Real>(&self, matrix: &mut [T], slope: T) {
        self.added[0].add(matrix, slope);
        self.added[1].add(matrix, slope);
        self.subtracted[0].subtract(matrix, slope);
        self.subtracted[1].subtract(matrix, slope);
    }
}

/// A two-terminal part.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub path: Path,
    pub block: Block,
}

#[derive(Clone, Copy, Debug)]
pub struct Linear {
    pub path: Path,
    pub control: Path,
    pub gain: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct JunctionStamp {
    pub branch: Branch,
    pub law: Junction<f64>,
    pub gmin: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Channel {
    /// The positions of drain, gate, source and bulk.
    pub terminals: [Slot; 4],
    /// For each terminal, its entries in the drain's row and the source's.
    pub columns: [Path; 4],
    pub law: SquareLaw,
    /// With the capacitors from the gate to source, drain and bulk.
    pub gate: Option<(Meyer, [Slot; 3])>,
}

impl Channel {
    /// Takes in a transistor on the same terminals, if it differs only in its width.
    fn absorb(&mut self, other: &Self) -> bool {
        let shape = |Self { law, gate, .. }: &Self| {
            (
                law.polarity,
                law.threshold,
                law.lambda,
                gate.map(|(meyer, _)| meyer.per_phi),
            )
        };
        if shape(self) != shape(other) {
            return false;
        }
        self.law.beta += other.law.beta;
        if let (Some((own, _)), Some((added, _))) = (&mut self.gate, other.gate) {
            own.oxide += added.oxide;
        }
        true
    }
}

pub struct TableStamp<const D: usize> {
    pub table: Arc<Table<D>>,
    /// −1 for a P device.
    pub sign: f64,
    /// How many stand in parallel.
    pub copies: f64,
    /// The gate, the drain, and the bulk unless it is the source.
    pub others: [TableRow<D>; D],
    pub source: TableRow<D>,
}

/// A terminal, and the matrix entries of its row.
#[derive(Clone, Copy, PartialEq)]
pub struct TableRow<const D: usize> {
    pub position: Slot,
    pub by_others: [Slot; D],
    pub by_source: Slot,
}

impl<const D: usize> TableStamp<D> {
    /// Adds it to a list, or as a copy to its like there. A circuit with tables is a small one.
    fn join(self, stamps: &mut Vec<Self>) {
        let is_like = |other: &&mut Self| {
            Arc::ptr_eq(&other.table, &self.table)
                && (other.others, other.source) == (self.others, self.source)
        };
        match stamps.iter_mut().find(is_like) {
            Some(parallel) => parallel.copies += self.copies,
            None => stamps.push(self),
        }
    }
}

pub struct GeneralStamp {
    pub element: ElementId,
    pub law: Arc<dyn Law>,
    pub inputs: Vec<(Path, Option<JunctionLimit<f64>>)>,
    pub currents: Vec<FlowStamp>,
    pub charges: Vec<FlowStamp>,
    pub capacitors: Vec<Slot>,
    pub flow_count: usize,
}

pub struct FlowStamp {
    pub flow: usize,
    pub path: Path,
    /// One for each input.
    pub blocks: Vec<Block>,
}

pub struct SourceStamp {
    pub element: ElementId,
    pub source: Source,
    pub drive: Drive,
}

#[derive(Clone, Copy, Debug)]
pub enum Drive {
    /// Its value flows along this path.
    Flow(Path),
    /// It fixes `node` at `base` plus `sign` times its value.
    Fix { node: Slot, base: Slot, sign: f64 },
}

/// An index into one of the system's lists.
#[derive(Clone, Copy, Debug)]
pub enum Varied {
    Resistor(usize),
    Junction(usize),
    PowerLaw(usize),
    Source(usize),
    /// Not of a kind that can vary.
    Fixed,
}

/// A capacitor with `ic=`.
#[derive(Clone, Copy, Debug)]
pub struct InitialCharge {
    pub path: Path,
    pub farads: f64,
    pub volts: f64,
}
