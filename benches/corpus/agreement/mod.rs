//! Runs a public deck in pinhole, unchanged, and in ngspice, and judges how well they agree.

mod compare;
mod decks;
mod raw;
mod reference;

use std::collections::HashSet;
use std::fmt;
use std::path::Path;
use std::process::Command;

use compare::{LIMIT, NodeError, largest};
pub use decks::{DECKS, Deck};
use raw::Analysis;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const HEADINGS: &str = "\
| Deck | Analyses | Nodes | ngspice `reltol` | Pointwise | Level | Worst node | Crossing | Verdict |
|---|---|--:|---|--:|--:|---|--:|---|";

/// Shown as a row under [`HEADINGS`].
pub struct Agreement<'a> {
    deck: &'a Deck,
    analyses: Vec<Analysis>,
    reltol: &'static str,
    /// For each node of each analysis.
    errors: Vec<NodeError>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Agrees,
    Exception,
    Differs,
}

impl<'a> Agreement<'a> {
    /// `shared` is the folder that holds `corpus/decks`.
    pub fn of(deck: &'a Deck, shared: &Path) -> Result<Self> {
        let path = std::path::absolute(shared.join("corpus/decks").join(deck.path))?;
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("corpus");
        let mut found = run_pinhole(&path)?;
        let guesses = found
            .first()
            .map_or(String::new(), |plot| nodesets(deck, plot));
        let cache = cache.join(deck.name());
        let reference = reference::reference(&path, deck.refinement, &guesses, &cache)?;
        let mut wanted = raw::read(&reference.raw)?;
        if let Some(start) = deck.start {
            for plot in found.iter_mut().chain(&mut wanted) {
                plot.drop_before(start);
            }
        }

        let [own, analyses] = [&found, &wanted]
            .map(|plots| plots.iter().map(|plot| plot.analysis).collect::<Vec<_>>());
        if own != analyses {
            return Err(format!("pinhole ran {own:?} and ngspice {analyses:?}").into());
        }
        let inputs = driven_nodes(&reference::read_text(&path)?);
        let mut errors = Vec::new();
        for (found, wanted) in found.iter().zip(&wanted) {
            let inputs = deck.is_digital.then_some(&inputs);
            errors.extend(compare::compare(found, wanted, inputs)?);
        }
        Ok(Self {
            deck,
            analyses,
            reltol: reference.reltol,
            errors,
        })
    }

    /// The nodes that are beyond the limit.
    pub fn outliers(&self) -> impl Iterator<Item = &NodeError> {
        let is_beyond = |error: &&NodeError| error.level.max(error.crossing) > LIMIT;
        self.errors.iter().filter(is_beyond)
    }

    pub fn verdict(&self) -> Verdict {
        let is_explained = |error: &NodeError| {
            self.deck.exception.is_some_and(|exception| {
                exception.nodes.contains(&error.node.as_str())
                    && error.level.max(error.crossing) <= exception.at_most
            })
        };
        if self.outliers().next().is_none() {
            Verdict::Agrees
        } else if self.outliers().all(is_explained) {
            Verdict::Exception
        } else {
            Verdict::Differs
        }
    }
}

impl fmt::Display for Agreement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let worst = |part: fn(&NodeError) -> f64| largest(self.errors.iter().map(part));
        let percent = |share: f64| format!("{:.2}%", 100.0 * share);
        let analyses = self.analyses.chunk_by(|a, b| a == b).map(|alike| {
            let name = format!("{:?}", alike[0]).to_lowercase();
            match alike.len() {
                1 => name,
                count => format!("{count} {name}"),
            }
        });
        let nodes: HashSet<_> = self.errors.iter().map(|error| &error.node).collect();
        let culprit = (self.errors.iter())
            .max_by(|a, b| a.level.total_cmp(&b.level))
            .filter(|error| error.level >= 5e-5);
        let cells = [
            self.deck.name().to_owned(),
            analyses.collect::<Vec<_>>().join(", "),
            nodes.len().to_string(),
            self.reltol.to_owned(),
            percent(worst(|error| error.pointwise)),
            percent(worst(|error| error.level)),
            culprit.map_or(String::new(), |error| error.node.clone()),
            match self.deck.is_digital {
                true => percent(worst(|error| error.crossing)),
                false => String::new(),
            },
            format!("{:?}", self.verdict()).to_lowercase(),
        ];
        write!(f, "| {} |", cells.join(" | "))
    }
}

fn run_pinhole(deck: &Path) -> Result<Vec<raw::Plot>> {
    let folder = tempfile::tempdir()?;
    let output = Command::new(env!("CARGO_BIN_EXE_pinhole"))
        .current_dir(folder.path())
        .arg("run")
        .arg(deck)
        .args(["--raw", "found.raw"])
        .output()?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!("pinhole ended with {}:\n{complaint}", output.status).into());
    }
    raw::read(&folder.path().join("found.raw"))
}

/// The cards that point the deck's latches to the state in which a plot starts.
fn nodesets(deck: &Deck, plot: &raw::Plot) -> String {
    let is_latch = |node: &str| deck.latches.iter().any(|start| node.starts_with(start));
    let nodes = plot.nodes.iter().filter(|(node, _)| is_latch(node));
    nodes
        .map(|(node, &column)| format!(".nodeset v({node})={:.1}\n", plot.real(column)[0]))
        .collect()
}

/// The first node of each voltage source.
fn driven_nodes(deck: &str) -> HashSet<String> {
    let sources = deck.lines().filter(|line| line.starts_with(['v', 'V']));
    let nodes = sources.filter_map(|line| line.split_whitespace().nth(1));
    nodes.map(str::to_lowercase).collect()
}
