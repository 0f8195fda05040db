//! Transistors as spline tables, which run on vectors where their own equations run one lane at a time.
//!
//! A table is made from the analytic model and checked against it. Where there is none that passes,
//! the transistor stays as it was, and a bias beyond a table is given to the analytic model.

mod cache;
mod fit;
mod lookup;
#[cfg(test)]
mod tests;

use std::fmt::{self, Debug};
use std::sync::{Arc, OnceLock};

pub use cache::{tables_of, tabulated, use_no_tables, uses_tables};
pub use lookup::Table;

use super::{Junction, Model, Pair, Part, Parts, Pins, Polarity, Terminals};
use crate::numeric::{Dual, Real};

/// What a transistor carries at one bias, as an N device. The slopes are by Vgs, Vds and Vbs, and the
/// lists are of the gate, drain and bulk; all of it returns through the source. Where the source is
/// tied to the bulk, `D` is 2 and the bulk is left out.
#[derive(Clone, Copy, Debug)]
pub struct Flows<T, const D: usize> {
    /// From drain to source.
    pub channel: Dual<T, D>,
    pub charges: [Dual<T, D>; D],
    /// Every other current but that of the ideal junctions.
    pub leaks: [Dual<T, D>; D],
}

/// A transistor with no inner nodes: all that it carries follows at once from its four pins.
pub trait QuasiStatic: Debug + Send + Sync {
    /// At Vgs, Vds and Vbs.
    fn flows(&self, bias: [f64; 3]) -> Flows<f64, 3>;

    /// The source's, then the drain's, if they are part of it.
    fn junctions(&self) -> Option<[Junction<f64>; 2]> {
        None
    }
}

/// A transistor as it is, or with its source and drain exchanged.
#[derive(Clone, Debug)]
struct Oriented {
    transistor: Arc<dyn QuasiStatic>,
    is_turned: bool,
}

impl Oriented {
    fn turned(&self) -> Self {
        Self {
            is_turned: !self.is_turned,
            ..self.clone()
        }
    }

    fn flows(&self, bias @ [vgs, vds, vbs]: [f64; 3]) -> Flows<f64, 3> {
        if !self.is_turned {
            return self.transistor.flows(bias);
        }
        let Flows {
            channel,
            charges,
            leaks,
        } = self.transistor.flows([vgs - vds, -vds, vbs - vds]);
        let by_own_bias = |Dual {
                               value,
                               slopes: [gate, drain, bulk],
                           }: Dual<f64, 3>| Dual {
            value,
            slopes: [gate, -gate - drain - bulk, bulk],
        };
        let exchanged = |[gate, drain, bulk]: [Dual<f64, 3>; 3]| {
            [gate, -(gate + drain + bulk), bulk].map(by_own_bias)
        };
        Flows {
            channel: -by_own_bias(channel),
            charges: exchanged(charges),
            leaks: exchanged(leaks),
        }
    }

    fn is_symmetric(&self, supply: f64) -> bool {
        let biases = [[1.0, 0.7, -0.2], [0.1, 0.9, 0.0], [-0.5, 0.3, -0.4]];
        biases.into_iter().all(|shares| {
            let [own, turned] = [self, &self.turned()].map(|way| {
                let Flows {
                    channel,
                    charges,
                    leaks,
                } = way.flows(shares.map(|share| share * supply));
                [channel]
                    .into_iter()
                    .chain(charges)
                    .chain(leaks)
                    .map(|flow| flow.value)
            });
            own.zip(turned)
                .all(|(a, b)| (a - b).abs() <= 1e-6 * a.abs().max(1e-18))
        })
    }
}

/// A table, and the pins that it stands between.
#[derive(Clone, Debug)]
pub struct TablePart {
    pub polarity: Polarity,
    pub terminals: Terminals,
    pub table: AnyTable,
}

#[derive(Clone, Debug)]
pub enum AnyTable {
    /// For a source that is tied to the bulk, as most in a logic cell are. It takes a third of the work.
    Tied(Arc<Table<2>>),
    Free(Arc<Table<3>>),
}

/// The tables of one transistor. Each is made when a wiring first calls for it.
pub struct Tables {
    transistor: Oriented,
    is_symmetric: bool,
    supply: f64,
    free: OnceLock<Option<Arc<Table<3>>>>,
    /// With the source tied to the bulk, and with the drain.
    tied: [OnceLock<Option<Arc<Table<2>>>>; 2],
}

impl Tables {
    fn new(transistor: Arc<dyn QuasiStatic>, supply: f64) -> Self {
        let transistor = Oriented {
            transistor,
            is_turned: false,
        };
        Self {
            is_symmetric: transistor.is_symmetric(supply),
            transistor,
            supply,
            free: OnceLock::new(),
            tied: Default::default(),
        }
    }

    pub fn free(&self) -> Option<Arc<Table<3>>> {
        let fit = || fit::free(&self.transistor, self.is_symmetric, self.supply).map(Arc::new);
        self.free.get_or_init(fit).clone()
    }

    /// With the source tied to the bulk. If the transistor `turns`, its drain counts as its source.
    pub fn tied(&self, turns: bool) -> Option<Arc<Table<2>>> {
        let is_turned = turns && !self.is_symmetric;
        let transistor = Oriented {
            is_turned,
            ..self.transistor.clone()
        };
        let fit = || fit::tied(&transistor, self.supply).map(Arc::new);
        self.tied[usize::from(is_turned)].get_or_init(fit).clone()
    }

    fn bytes(&self) -> usize {
        let tied = self
            .tied
            .iter()
            .filter_map(|table| Some(table.get()?.as_ref()?.bytes()));
        let free = self
            .free
            .get()
            .and_then(|table| Some(table.as_ref()?.bytes()));
        tied.chain(free).sum()
    }
}

/// A whole transistor, seen from its pins, through tables.
struct Tabulated {
    exact: Arc<dyn Model>,
    polarity: Polarity,
    tables: Arc<Tables>,
}

impl Tabulated {
    /// The ends of a symmetric transistor are put in order, so that fingers in parallel are seen to be.
    fn part(&self, pins: &Pins) -> Option<TablePart> {
        let [drain, gate, source, bulk] = [0, 1, 2, 3].map(|pin| pins.node(pin));
        let is_out_of_order = self.tables.is_symmetric && drain < source;
        let turns = source != bulk && (drain == bulk || is_out_of_order);
        let (drain, source) = if turns {
            (source, drain)
        } else {
            (drain, source)
        };
        let table = if source == bulk {
            AnyTable::Tied(self.tables.tied(turns)?)
        } else {
            AnyTable::Free(self.tables.free()?)
        };
        Some(TablePart {
            polarity: self.polarity,
            terminals: Terminals {
                drain,
                gate,
                source,
                bulk,
            },
            table,
        })
    }
}

impl Model for Tabulated {
    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let Some(part) = self.part(pins) else {
            return self.exact.add_parts(pins, parts);
        };
        parts.add(Part::Table(part));
        let junctions = self.tables.transistor.transistor.junctions();
        for (law, end) in junctions.into_iter().flatten().zip([2, 0]) {
            let across = self
                .polarity
                .orient(Pair::new(pins.node(3), pins.node(end)));
            if across.plus != across.minus {
                parts.add(Part::Junction { across, law });
            }
        }
    }
}

impl Debug for Tabulated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "tables to {} V of {:?}", self.tables.supply, self.exact)
    }
}

/// What Vds is turned into on a table's axis, in √V. Points are close near zero, where a channel
/// saturates within a few kT/q, and far apart where it has saturated.
#[derive(Clone, Copy)]
struct DrainAxis;

impl DrainAxis {
    const OFFSET: f64 = 0.2;

    /// The coordinate of a voltage from zero up, and its slope by that voltage.
    #[inline(always)]
    fn coordinate<T: Real>(volts: T) -> (T, T) {
        let root = (volts + Self::OFFSET * Self::OFFSET).sqrt();
        (root - Self::OFFSET, root.like(0.5) / root)
    }

    fn volts(coordinate: f64) -> f64 {
        coordinate * (coordinate.abs() + 2.0 * Self::OFFSET)
    }
}
