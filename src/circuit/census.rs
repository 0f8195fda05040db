//! Counts a hierarchy's cards before it is flattened. Subcircuits that each call the next twice
//! would otherwise fill the memory long before the count passed its limit.

use std::collections::HashMap;

use super::blocks::Block;
use super::flatten::Flattener;
use super::scope::Scope;
use crate::diagnostic::Result;
use crate::limits::Limit;
use crate::spice::Card;

/// A circuit with fewer cards is made sooner than it is counted.
const WORTH_COUNTING: f64 = 20_000.0;
/// A card counts once more for so many characters, since each copy of it holds its values and names.
const CHARACTERS_PER_CARD: usize = 1000;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Pass {
    #[default]
    Making,
    /// Counts what stands outside any `.if`, which is the same in every instance.
    Unconditional,
    /// Counts everything, once for each distinct set of parameter values.
    Exact,
}

#[derive(Default)]
pub struct Census {
    pub pass: Pass,
    /// Whether the unconditional pass left anything out.
    pub is_partial: bool,
    /// Whether the whole is known to be within the limit.
    is_taken: bool,
    /// Those read, and those with the instances that were not read again.
    read: f64,
    cards: f64,
    /// The calls that were followed into a subcircuit from within itself.
    recursions: usize,
    /// By block and signature.
    sizes: HashMap<(*const Block, usize), f64>,
    /// How many callers the scope has that is being flattened: one, for a cell.
    pub root_depth: usize,
}

impl Flattener<'_> {
    pub fn is_counting(&self) -> bool {
        self.census.pass != Pass::Making
    }

    /// Flattens a called block, or counts it unless its size is known.
    pub fn instance(&mut self, scope: &Scope) -> Result<()> {
        let key = match self.census.pass {
            Pass::Making => return self.block(scope),
            Pass::Unconditional => (std::ptr::from_ref(scope.block), 0),
            Pass::Exact => (std::ptr::from_ref(scope.block), scope.signature),
        };
        let before = self.census.cards;
        if let Some(size) = self.census.sizes.get(&key) {
            self.census.cards += size;
        } else {
            // With new values in each call, only following them all tells how many there are.
            let is_same = |caller: &Scope| std::ptr::eq(caller.block, scope.block);
            self.census.recursions += usize::from(scope.callers().skip(1).any(is_same));
            Limit::Runs.check(self.census.recursions, "recursive subcircuit calls")?;
            self.block(scope)?;
            self.census.sizes.insert(key, self.census.cards - before);
        }
        Ok(())
    }

    /// Counts a card that has been read.
    pub fn count(&mut self, card: &Card, scope: &Scope) -> Result<()> {
        let prefix = scope.call.as_ref().map_or(0, |call| call.prefix.len());
        let weight = (1 + (prefix + card.span.range.len()) / CHARACTERS_PER_CARD) as f64;
        let census = &mut self.census;
        census.read += weight;
        census.cards += weight;
        // Waiting for the outermost call to end gives its whole size, and the card to blame.
        let is_outermost = scope.callers().nth(census.root_depth + 1).is_none();
        let count = if is_outermost {
            census.cards
        } else {
            census.read
        };
        Limit::Devices.check_asked(count, "devices and subcircuit calls")?;
        if census.pass != Pass::Making || is_outermost || census.is_taken {
            return Ok(());
        }
        census.is_taken = census.read > WORTH_COUNTING;
        if census.is_taken {
            self.count_all(scope)?;
        }
        Ok(())
    }

    fn count_all(&self, within: &Scope) -> Result<()> {
        let root_depth = self.census.root_depth;
        let scopes: Vec<_> = within.callers().collect();
        let root = scopes[scopes.len() - 1 - root_depth];
        for pass in [Pass::Unconditional, Pass::Exact] {
            let environment = self.circuit.environment;
            let mut counter = Flattener::new(self.design, self.overrides, environment);
            counter.census.pass = pass;
            counter.census.root_depth = root_depth;
            counter.block(root)?;
            if !counter.census.is_partial {
                break;
            }
        }
        Ok(())
    }
}
