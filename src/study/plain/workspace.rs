//! What a run has worked out so far: a plot for each analysis, as ngspice calls it, and named values.

use std::collections::HashMap;
use std::sync::Arc;

use super::dataset::Dataset;
use super::vector::Vector;
use crate::diagnostic::{Result, Span};
use crate::limits::Limit;
use crate::spice::Expr;

/// A name without a value is one whose measure or `let` failed. It hides any earlier value.
type Variables = HashMap<String, Option<Vector>>;

#[derive(Debug)]
pub struct Plot {
    /// As `tran1`.
    pub name: String,
    /// The same, but not given again after `destroy`. The results go by it.
    pub lasting_name: String,
    /// Absent if the analysis was skipped or not solved.
    pub dataset: Option<Arc<Dataset>>,
    variables: Variables,
}

#[derive(Debug, Default)]
pub struct Workspace {
    pub plots: Vec<Plot>,
    /// Absent before the first analysis.
    pub current: Option<usize>,
    /// From `define`: the names of the arguments, and the body.
    pub functions: HashMap<String, (Vec<String>, Expr)>,
    /// From `set units=degrees`.
    pub in_degrees: bool,
    /// Those made while there was no current plot.
    constants: Variables,
    /// By kind.
    counts: HashMap<String, Count>,
    /// In all plots and variables.
    values: usize,
}

#[derive(Debug, Default)]
struct Count {
    made: usize,
    /// The number in the latest name.
    named: usize,
}

impl Workspace {
    /// Adds a plot and makes it current. `kind` is the start of its name.
    pub fn push(&mut self, kind: &str, dataset: Option<Arc<Dataset>>) -> usize {
        let count = self.counts.entry(kind.to_owned()).or_default();
        (count.made, count.named) = (count.made + 1, count.named + 1);
        self.values += dataset.as_deref().map_or(0, Dataset::value_count);
        self.plots.push(Plot {
            name: format!("{kind}{}", count.named),
            lasting_name: format!("{kind}{}", count.made),
            dataset,
            variables: Variables::new(),
        });
        *self.current.insert(self.plots.len() - 1)
    }

    /// Takes a plot away. If it was the latest of its kind, the next has its name.
    pub fn remove(&mut self, index: usize) -> Plot {
        let plot = self.plots.remove(index);
        self.current = match self.current {
            Some(current) if current == index => self.plots.len().checked_sub(1),
            current => current.map(|current| current - usize::from(current > index)),
        };
        let variables = plot.variables.values().flatten();
        self.values -= variables.map(Vector::length).sum::<usize>();
        self.values -= plot.dataset.as_deref().map_or(0, Dataset::value_count);
        let kind = plot.name.trim_end_matches(|c: char| c.is_ascii_digit());
        let latest = self
            .find(kind)
            .map(|latest| &self.plots[latest].name[kind.len()..]);
        let named = latest.and_then(|number| number.parse().ok()).unwrap_or(0);
        self.counts.entry(kind.to_owned()).or_default().named = named;
        plot
    }

    /// Counts values that stay in memory without a plot.
    pub fn hold(&mut self, values: usize) {
        self.values += values;
    }

    /// `tran` alone is the latest transient.
    pub fn find(&self, name: &str) -> Option<usize> {
        let kind = |plot: &Plot| plot.name.trim_end_matches(|c: char| c.is_ascii_digit()) == name;
        self.plots
            .iter()
            .rposition(|plot| plot.name == name || kind(plot))
    }

    /// The variable of one plot or, failing that, of the constants.
    pub fn variable(&self, plot: Option<usize>, name: &str) -> Option<&Option<Vector>> {
        let own = plot.and_then(|plot| self.plots[plot].variables.get(name));
        own.or(self.constants.get(name))
    }

    /// The latest variable of this name in any plot.
    pub fn any_variable(&self, name: &str) -> Option<&Option<Vector>> {
        self.plots
            .iter()
            .rev()
            .find_map(|plot| plot.variables.get(name))
    }

    /// A name that is a constant stays one, so that a counter outlives the analyses in its loop.
    pub fn assign(&mut self, name: &str, value: Option<Vector>) {
        let variables = match self.current {
            Some(plot) if !self.constants.contains_key(name) => &mut self.plots[plot].variables,
            _ => &mut self.constants,
        };
        let length = |value: &Option<Vector>| value.as_ref().map_or(0, Vector::length);
        self.values += length(&value);
        self.values -= length(&variables.insert(name.to_owned(), value).flatten());
    }

    /// Refuses to go on once a loop has kept too much.
    pub fn check_size(&self, reached: &Span) -> Result<()> {
        Limit::StoredValues
            .check(self.values, "stored values")
            .map_err(|error| error.at(reached, "reached here"))
    }
}
