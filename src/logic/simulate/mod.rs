//! Fault simulation of a block of patterns at once, on all threads.
//!
//! A wrong node is traced to its stem through the fault-free values alone. Each stem is then inverted once for
//! all the faults behind it, and only in the patterns that some fault needs.

mod bits;
mod spread;

use rayon::prelude::*;

pub use bits::Bits;
pub use spread::Showing;

use super::faults::Fault;
use super::graph::{Graph, Literal, Node, Operation};
use spread::{Depth, Source, Spreader};

/// Fewer faults are not worth a thread's own copy of the values.
const FEWEST_FOR_A_THREAD: usize = 200;
/// More parts than threads, since some regions cost far more than others.
const PARTS_PER_THREAD: usize = 4;
/// A large circuit's faults are not in the cache. Looking this many up in a row lets their fetches overlap.
const FETCHED_AHEAD: usize = 128;

/// The fault-free circuit under a block of patterns.
pub struct Block<'a> {
    graph: &'a Graph,
    /// The lanes that hold a pattern.
    used: Bits,
    good: Vec<Bits>,
    /// By node: the patterns in which inverting it inverts its stem.
    reach: Vec<Bits>,
}

#[inline]
fn read(values: &[Bits], literal: Literal) -> Bits {
    values[literal.node().index()] ^ Bits::same(literal.is_inverted())
}

/// For a node that is not free.
#[inline]
fn evaluate(graph: &Graph, values: &[Bits], node: Node) -> Bits {
    let inputs = graph.inputs(node).iter().map(|&input| read(values, input));
    match graph.operation(node) {
        Operation::Xor => inputs.fold(Bits::NONE, |sum, input| sum ^ input),
        _ => inputs.fold(Bits::ALL, |all, input| all & input),
    }
}

impl<'a> Block<'a> {
    /// `free` holds the values of the free nodes.
    pub fn new(graph: &'a Graph, free: Vec<Bits>, patterns: usize) -> Self {
        let mut good = free;
        good.reserve(graph.size() - graph.free);
        for node in graph.nodes().skip(graph.free) {
            good.push(evaluate(graph, &good, node));
        }
        let mut reach = vec![Bits::ALL; graph.size()];
        for node in graph.nodes().rev() {
            if let &[reader] = graph.readers(node) {
                let others = graph
                    .inputs(reader)
                    .iter()
                    .filter(|input| input.node() != node);
                let onward = reach[reader.index()];
                reach[node.index()] = match graph.operation(reader) {
                    Operation::Xor => onward,
                    _ => others.fold(onward, |open, &other| open & read(&good, other)),
                };
            }
        }
        Self {
            graph,
            used: Bits::first(patterns),
            good,
            reach,
        }
    }

    /// Of at most [`Bits::LANES`] assignments of the free nodes.
    pub fn of_rows<Row: IntoIterator<Item = bool>>(
        graph: &'a Graph,
        rows: impl ExactSizeIterator<Item = Row>,
    ) -> Self {
        let (mut free, count) = (vec![Bits::NONE; graph.free], rows.len());
        for (lane, row) in rows.enumerate() {
            for (bits, value) in free.iter_mut().zip(row) {
                bits.set(lane, value);
            }
        }
        Self::new(graph, free, count)
    }

    pub fn value(&self, literal: Literal) -> Bits {
        read(&self.good, literal)
    }

    /// The free nodes in one pattern.
    pub fn row(&self, lane: usize) -> Vec<bool> {
        let free = &self.good[..self.graph.free];
        free.iter().map(|bits| bits.has(lane)).collect()
    }

    /// The patterns that detect each of the `chosen` faults, which are best in the order of [`Graph::by_region`].
    pub fn detections(&self, faults: &[Fault], chosen: &[usize]) -> Vec<Bits> {
        self.simulate(faults, chosen, Depth::AnyOutput, |showings| {
            let lanes = showings.iter().map(|showing| showing.lanes);
            lanes.fold(Bits::NONE, |any, lanes| any | lanes)
        })
    }

    /// What `read` makes of all the outputs at which each shows.
    pub fn responses<T: Send>(
        &self,
        faults: &[Fault],
        chosen: &[usize],
        read: impl Fn(&[Showing]) -> T + Sync,
    ) -> Vec<T> {
        self.simulate(faults, chosen, Depth::EveryOutput, read)
    }

    fn simulate<T: Send>(
        &self,
        faults: &[Fault],
        chosen: &[usize],
        depth: Depth,
        read: impl Fn(&[Showing]) -> T + Sync,
    ) -> Vec<T> {
        let parts = match rayon::current_num_threads() {
            1 => 1,
            threads => PARTS_PER_THREAD * threads,
        };
        let part = chosen.len().div_ceil(parts).max(FEWEST_FOR_A_THREAD);
        let simulate_part = |spreader: &mut Spreader, part: &[usize]| {
            let mut results = Vec::with_capacity(part.len());
            let region = |&fault: &usize| self.graph.region(&faults[fault]);
            let regions = |near: &[usize]| near.iter().map(region).collect::<Vec<_>>();
            let mut regions = part.chunks(FETCHED_AHEAD).flat_map(regions).peekable();
            let mut tally = Tally::default();
            for &fault in part {
                let region = regions.next();
                self.excite(&faults[fault], &mut tally);
                if regions.peek() != region.as_ref() {
                    tally.settle(spreader, depth, |showings| results.push(read(showings)));
                    tally.clear();
                }
            }
            results
        };
        let spreader = || Spreader::new(self.graph, &self.good);
        let parts = chosen.par_chunks(part).map_init(spreader, simulate_part);
        parts.flatten_iter().collect()
    }

    /// Notes in which patterns the fault inverts what.
    fn excite(&self, fault: &Fault, tally: &mut Tally) {
        let graph = self.graph;
        for alternative in fault.alternatives() {
            let narrow = |all: Bits, term| Some(all & self.value(term)).filter(|all| all.any());
            let Some(lanes) = graph
                .condition(fault, alternative)
                .try_fold(self.used, narrow)
            else {
                continue;
            };
            let steady = graph.steady(fault, alternative);
            let mut wrong = graph.wrong(fault, alternative);
            match (wrong.next(), wrong.next(), steady) {
                (None, ..) => tally.note(Source::Supply, lanes),
                (Some(node), None, None) => tally.note(
                    Source::Stem(graph.stem(node)),
                    lanes & self.reach[node.index()],
                ),
                _ => {
                    let nodes = graph.wrong(fault, alternative).collect();
                    tally.note(Source::Nodes { nodes, steady }, lanes);
                }
            }
        }
        tally.ends.push(tally.parts.len());
    }
}

/// What the faults of one region invert.
#[derive(Default)]
struct Tally {
    /// Each with the patterns in which any fault inverts it.
    sources: Vec<(Source, Bits)>,
    /// Fault after fault: a place among the sources, and the patterns.
    parts: Vec<(usize, Bits)>,
    /// Where each fault's parts end.
    ends: Vec<usize>,
    /// Source after source, where it shows.
    showings: Vec<Showing>,
    showing_starts: Vec<usize>,
    of_one_fault: Vec<Showing>,
}

impl Tally {
    fn clear(&mut self) {
        self.sources.clear();
        self.parts.clear();
        self.ends.clear();
        self.showings.clear();
        self.showing_starts.clear();
    }

    fn note(&mut self, source: Source, lanes: Bits) {
        if !lanes.any() {
            return;
        }
        let known = self.sources.iter().rposition(|(known, _)| *known == source);
        let place = known.unwrap_or_else(|| {
            self.sources.push((source, Bits::NONE));
            self.sources.len() - 1
        });
        self.sources[place].1 = self.sources[place].1 | lanes;
        let own = self.ends.last().copied().unwrap_or(0);
        match self.parts[own..].iter_mut().find(|part| part.0 == place) {
            Some(part) => part.1 = part.1 | lanes,
            None => self.parts.push((place, lanes)),
        }
    }

    /// Spreads each source once, and hands each fault its share.
    fn settle(&mut self, spreader: &mut Spreader, depth: Depth, mut take: impl FnMut(&[Showing])) {
        self.showing_starts.push(0);
        for (source, lanes) in &self.sources {
            spreader.spread(source, *lanes, depth, &mut self.showings);
            self.showing_starts.push(self.showings.len());
        }
        let mut start = 0;
        for &end in &self.ends {
            self.of_one_fault.clear();
            for &(source, own) in &self.parts[start..end] {
                let range = self.showing_starts[source]..self.showing_starts[source + 1];
                let shares = self.showings[range].iter().map(|showing| Showing {
                    lanes: showing.lanes & own,
                    ..*showing
                });
                self.of_one_fault
                    .extend(shares.filter(|share| share.lanes.any()));
            }
            take(&self.of_one_fault);
            start = end;
        }
    }
}

/// For each fault, the first `most` of the assignments that detect it.
pub fn detecting<'a>(
    graph: &'a Graph,
    blocks: impl Iterator<Item = Block<'a>>,
    faults: &[Fault],
    chosen: impl IntoIterator<Item = usize>,
    most: usize,
) -> Vec<Vec<u32>> {
    let mut found = vec![Vec::new(); faults.len()];
    let mut open = graph.by_region(faults, chosen);
    for (number, block) in blocks.enumerate() {
        for (&fault, lanes) in open.iter().zip(block.detections(faults, &open)) {
            let patterns = lanes
                .lanes()
                .map(|lane| (number * Bits::LANES + lane) as u32);
            let room = most - found[fault].len();
            found[fault].extend(patterns.take(room));
        }
        open.retain(|&fault| found[fault].len() < most);
    }
    found
}
