//! Give every signal a position, and take the nodes that sources fix out of the unknowns.

use std::collections::{HashMap, HashSet};

use super::{Drive, Path};
use crate::circuit::ElementId;
use crate::devices::{Pair, Part, Signal};
use crate::numeric::sparse::Slot;
use crate::solver::lowering::Lowered;

pub struct Layout {
    /// By signal.
    positions: Vec<Slot>,
    /// By position.
    pub signals: Vec<Signal>,
    pub unknown_count: usize,
    pinned: HashSet<Signal>,
    /// The sources that were taken out, each after the one that it stands on.
    pub fixing: Vec<(ElementId, Drive)>,
}

/// A voltage source that leads from a node already tied to ground to a new one.
struct Tie {
    element: ElementId,
    branch: Signal,
    node: Signal,
    base: Signal,
    sign: f64,
}

impl Layout {
    /// A source stays among the unknowns if its current is `wanted` or sensed by another element.
    pub fn new(lowered: &Lowered, wanted: impl Fn(ElementId) -> bool) -> Self {
        let elements = lowered.circuit.elements();
        let sensed: HashSet<_> = elements
            .flat_map(|(_, element)| element.sensed.iter().copied())
            .collect();
        let ties = ties_to_ground(lowered);
        let pinned = ties.iter().map(|tie| tie.node).collect();

        let mut is_known = vec![false; lowered.signal_count()];
        is_known[Signal::GROUND.0] = true;
        let mut removed = Vec::new();
        for tie in ties {
            if is_known[tie.base.0] && !wanted(tie.element) && !sensed.contains(&tie.element) {
                is_known[tie.node.0] = true;
                is_known[tie.branch.0] = true;
                removed.push(tie);
            }
        }

        let mut signals: Vec<_> = (0..is_known.len()).map(Signal).collect();
        signals.sort_by_key(|signal| is_known[signal.0]);
        let mut positions = vec![Slot::NOWHERE; signals.len()];
        for (position, signal) in signals.iter().enumerate() {
            positions[signal.0] = Slot::new(position);
        }
        let fix = |tie: &Tie| Drive::Fix {
            node: positions[tie.node.0],
            base: positions[tie.base.0],
            sign: tie.sign,
        };
        let fixing = removed.iter().map(|tie| (tie.element, fix(tie))).collect();
        let unknown_count = is_known.iter().filter(|&&known| !known).count();
        Self {
            positions,
            signals,
            unknown_count,
            pinned,
            fixing,
        }
    }

    pub fn position(&self, signal: Signal) -> Slot {
        self.positions[signal.0]
    }

    pub fn path(&self, pair: Pair) -> Path {
        Path {
            plus: self.position(pair.plus),
            minus: self.position(pair.minus),
        }
    }

    pub fn is_pinned(&self, signal: Signal) -> bool {
        self.pinned.contains(&signal)
    }

    /// Whether a flow along this pair would change any equation.
    pub fn matters(&self, pair: Pair) -> bool {
        let is_unknown = |signal| self.position(signal).index() < self.unknown_count;
        pair.plus != pair.minus && (is_unknown(pair.plus) || is_unknown(pair.minus))
    }
}

/// Curved waveforms are left out: as unknowns, their nodes keep the time step short enough to draw them.
fn ties_to_ground(lowered: &Lowered) -> Vec<Tie> {
    let mut leaving: HashMap<Signal, Vec<Tie>> = HashMap::new();
    for (element, part) in lowered.parts() {
        if let Part::VoltageSource {
            across,
            branch,
            source,
        } = part
            && !source.is_curved()
        {
            for (base, node, sign) in [
                (across.minus, across.plus, 1.0),
                (across.plus, across.minus, -1.0),
            ] {
                leaving.entry(base).or_default().push(Tie {
                    element,
                    branch: *branch,
                    node,
                    base,
                    sign,
                });
            }
        }
    }
    let mut ties = Vec::new();
    let mut reached = HashSet::from([Signal::GROUND]);
    let mut frontier = vec![Signal::GROUND];
    while let Some(base) = frontier.pop() {
        for tie in leaving.remove(&base).unwrap_or_default() {
            if reached.insert(tie.node) {
                frontier.push(tie.node);
                ties.push(tie);
            }
        }
    }
    ties
}
