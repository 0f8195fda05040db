//! Which entries of a square matrix exist, and where each is kept in a flat list of values.

use std::collections::HashMap;

use crate::numeric::Real;

/// A place in a list of values. Adding to one past its end does nothing, which is how rows and
/// columns that are not in the matrix drop out at no more cost than a bounds check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);

impl Slot {
    pub const NOWHERE: Self = Self(u32::MAX);

    pub fn new(index: usize) -> Self {
        u32::try_from(index).map_or(Self::NOWHERE, Self)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn add<T: Real>(self, values: &mut [T], amount: T) {
        if let Some(value) = values.get_mut(self.index()) {
            *value = *value + amount;
        }
    }

    #[inline(always)]
    pub fn subtract<T: Real>(self, values: &mut [T], amount: T) {
        if let Some(value) = values.get_mut(self.index()) {
            *value = *value - amount;
        }
    }
}

#[derive(Clone, Debug)]
pub struct Pattern {
    size: usize,
    entries: Vec<(usize, usize)>,
    slots: HashMap<(usize, usize), Slot>,
}

impl Pattern {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            entries: Vec::new(),
            slots: HashMap::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The row and column of each slot, in slot order.
    pub fn entries(&self) -> &[(usize, usize)] {
        &self.entries
    }

    /// The slot of an entry, which is added if it is new. One outside the matrix is nowhere.
    pub fn slot(&mut self, row: usize, column: usize) -> Slot {
        if row >= self.size || column >= self.size {
            return Slot::NOWHERE;
        }
        *self.slots.entry((row, column)).or_insert_with(|| {
            self.entries.push((row, column));
            Slot::new(self.entries.len() - 1)
        })
    }
}
