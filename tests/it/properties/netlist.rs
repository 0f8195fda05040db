//! A deck that can be spelled in many ways: with its cards in any order, and any names for its nodes.

use std::collections::BTreeMap;

use fastrand::Rng;

/// Cards in which each node is written `<name>`.
#[derive(Default)]
pub struct Netlist {
    /// A card, or a subcircuit from its `.subckt` to its `.ends`.
    blocks: Vec<Vec<String>>,
}

/// One spelling of a netlist.
pub struct Deck {
    pub text: String,
    /// For each node's name here, its name in the netlist.
    originals: BTreeMap<String, String>,
}

impl Netlist {
    pub fn card(&mut self, card: impl Into<String>) {
        self.blocks.push(vec![card.into()]);
    }

    pub fn subcircuit(&mut self, heading: &str, cards: Vec<String>) {
        let ends = ([format!(".subckt {heading}")], [".ends".to_owned()]);
        self.blocks.push([&ends.0, &cards[..], &ends.1].concat());
    }

    pub fn as_written(&self) -> Deck {
        Deck::new(&self.blocks, str::to_owned)
    }

    /// The cards shuffled, inside subcircuits too, and the nodes renamed so that they sort in another order.
    pub fn respelled(&self, random: &mut Rng) -> Deck {
        let mut blocks = self.blocks.clone();
        random.shuffle(&mut blocks);
        for block in &mut blocks {
            if let [_, cards @ .., _] = &mut block[..] {
                random.shuffle(cards);
            }
        }
        Deck::new(&blocks, |_| {
            format!("{}_{}", random.lowercase(), random.u32(..))
        })
    }
}

impl Deck {
    fn new(blocks: &[Vec<String>], mut rename: impl FnMut(&str) -> String) -> Self {
        let mut names = BTreeMap::new();
        let mut text = String::from("A random circuit\n");
        for (index, piece) in blocks.concat().join("\n").split(['<', '>']).enumerate() {
            let is_node = index % 2 == 1;
            text += if is_node {
                names
                    .entry(piece.to_owned())
                    .or_insert_with(|| rename(piece))
            } else {
                piece
            };
        }
        Self {
            text: text + "\n.end\n",
            originals: names.into_iter().map(|(old, new)| (new, old)).collect(),
        }
    }

    /// A result's name, such as `v(a)` or `a~y`, as it would be if no node had been renamed.
    pub fn original(&self, name: &str) -> String {
        let restore = |(new, old): (&String, &String), name: String| name.replace(new, old);
        let restored =
            (self.originals.iter()).fold(name.to_owned(), |name, pair| restore(pair, name));
        let mut nets: Vec<_> = restored.split('~').collect();
        nets.sort_unstable();
        nets.join("~")
    }
}

/// A value between two bounds, each decade as likely as the next.
pub fn between(random: &mut Rng, low: f64, high: f64) -> String {
    format!("{:.3e}", low * (high / low).powf(random.f64()))
}
