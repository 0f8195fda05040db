//! The nodes that wait to be evaluated. They come out lowest first, which is after all that drive them.

use super::graph::Node;

/// A bit for each node, a bit for each word of those that is not zero, and the same again for those words.
pub struct Agenda {
    nodes: Vec<u64>,
    words: Vec<u64>,
    /// One of these stands for 262,144 nodes, so they are few enough to search.
    groups: Vec<u64>,
}

impl Agenda {
    pub fn new(nodes: usize) -> Self {
        let [nodes, words, groups] = [6, 12, 18].map(|bits| vec![0; nodes.div_ceil(1 << bits)]);
        Self {
            nodes,
            words,
            groups,
        }
    }

    #[inline]
    pub fn add(&mut self, nodes: &[Node]) {
        for node in nodes {
            let index = node.index();
            self.nodes[index >> 6] |= 1 << (index % 64);
            self.words[index >> 12] |= 1 << ((index >> 6) % 64);
            self.groups[index >> 18] |= 1 << ((index >> 12) % 64);
        }
    }

    #[inline]
    pub fn take(&mut self) -> Option<Node> {
        let top = self.groups.iter().position(|&bits| bits != 0)?;
        let group = top * 64 + self.groups[top].trailing_zeros() as usize;
        let word = group * 64 + self.words[group].trailing_zeros() as usize;
        let node = Node::new(word * 64 + self.nodes[word].trailing_zeros() as usize);
        if drop_lowest(&mut self.nodes[word]) && drop_lowest(&mut self.words[group]) {
            drop_lowest(&mut self.groups[top]);
        }
        Some(node)
    }

    pub fn clear(&mut self) {
        while self.take().is_some() {}
    }
}

/// Tells whether that was the last bit.
#[inline]
fn drop_lowest(bits: &mut u64) -> bool {
    *bits &= *bits - 1;
    *bits == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_come_out_once_and_lowest_first_across_every_level() {
        let sorted = [0, 63, 64, 4095, 4096, 262_143, 262_144, 599_999].map(Node::new);
        let mut agenda = Agenda::new(600_000);
        agenda.add(&sorted[4..]);
        agenda.add(&sorted);
        assert!(std::iter::from_fn(|| agenda.take()).eq(sorted));
    }
}
