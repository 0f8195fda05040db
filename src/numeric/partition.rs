//! Disjoint sets of the numbers below a bound (union-find).

#[derive(Clone, Debug)]
pub struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    /// Every number starts in a set of its own.
    pub fn new(size: usize) -> Self {
        Self {
            parents: (0..size).collect(),
        }
    }

    /// The smallest member of this member's set.
    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    /// Returns false if the two were in one set already.
    pub fn join(&mut self, one: usize, other: usize) -> bool {
        let (one, other) = (self.leader(one), self.leader(other));
        self.parents[one.max(other)] = one.min(other);
        one != other
    }
}
