//! Breakdown and stuck-open faults by the logic rule of Carter, Ozev and Sorin (2005), on series-parallel stages.
//!
//! A stage's output must change, and under the second vector every path to its new level must pass the transistor.

use std::collections::HashMap;
use std::iter::repeat_n;
use std::sync::Arc;

use super::{Alternative, Behaviour, FaultList, Place, Term};
use crate::defects::Kind;
use crate::logic::netlist::{CellType, Expression, Netlist};

/// Any one of some sets of input values.
type Choices = Vec<Vec<Term>>;

/// For a netlist from [`Netlist::in_stages`].
pub fn by_rule(netlist: &Netlist, kind: Kind) -> FaultList {
    let (mut faults, mut of_cells) = (Vec::new(), HashMap::new());
    for (index, gate) in netlist.gates.iter().enumerate() {
        let behaviours = of_cells
            .entry(Arc::as_ptr(&gate.cell))
            .or_insert_with(|| transistors(&gate.cell, kind));
        faults.extend(Place::of_gate(netlist, index, gate.name.clone()).faults(behaviours));
    }
    FaultList {
        faults,
        equivalents: Vec::new(),
        description: "one at each transistor, by the logic rule".to_owned(),
    }
}

fn transistors(stage: &CellType, kind: Kind) -> Vec<Arc<Behaviour>> {
    let Some(Expression::Not(pull_down)) = stage.outputs.first().map(|output| &output.function)
    else {
        return Vec::new();
    };
    let mut behaviours = Vec::new();
    // The pull-up is the dual of the pull-down: it conducts exactly when that does not, so the same inputs decide.
    for (letter, gate) in [('N', true), ('P', false)] {
        for (number, choices) in deciding(pull_down, gate).into_iter().enumerate() {
            let alternative = |mut condition: Vec<Term>| {
                condition.push(Term::first(stage.inputs.len(), gate));
                Alternative {
                    condition,
                    wrong: vec![0],
                    steady: None,
                }
            };
            let alternatives: Vec<_> = choices.into_iter().map(alternative).collect();
            behaviours.push(Behaviour::new(
                format!(".{letter}{number} {kind}"),
                alternatives,
            ));
        }
    }
    behaviours
}

/// For each transistor of a network in turn: the inputs under which its gate has this value, and alone decides
/// whether the network conducts.
fn deciding(network: &Expression, gate: bool) -> Vec<Choices> {
    let (parts, others_conduct) = match network {
        Expression::And(parts) => (parts, true),
        Expression::Or(parts) => (parts, false),
        transistor => return vec![giving(transistor, gate)],
    };
    let mut all = Vec::new();
    for (place, part) in parts.iter().enumerate() {
        let others = parts[..place].iter().chain(&parts[place + 1..]);
        let others = together(others.map(|other| giving(other, others_conduct)));
        let own = deciding(part, gate).into_iter();
        all.extend(own.map(|own| together([own, others.clone()])));
    }
    all
}

/// The inputs under which a network conducts, or does not.
fn giving(network: &Expression, conducts: bool) -> Choices {
    match network {
        Expression::Input(input) => vec![vec![Term::last(*input, conducts)]],
        Expression::And(parts) | Expression::Or(parts) => {
            let each = parts.iter().map(|part| giving(part, conducts));
            if matches!(network, Expression::And(_)) == conducts {
                together(each)
            } else {
                each.flatten().collect()
            }
        }
        _ => Vec::new(),
    }
}

/// One choice from each, where they agree.
fn together(all: impl IntoIterator<Item = Choices>) -> Choices {
    let mut so_far = vec![Choice::default()];
    for next in all {
        // The last of the next takes each choice over, so that a long series is never copied.
        let ways = so_far
            .into_iter()
            .flat_map(|choice| repeat_n(choice, next.len()).zip(&next));
        so_far = ways
            .filter_map(|(choice, terms)| choice.with(terms))
            .collect();
    }
    so_far.into_iter().map(|choice| choice.terms).collect()
}

#[derive(Clone, Default)]
struct Choice {
    terms: Vec<Term>,
    /// By input, as far as any is named.
    values: Vec<Option<bool>>,
}

impl Choice {
    /// `None` if they clash.
    fn with(mut self, terms: &[Term]) -> Option<Self> {
        for &term in terms {
            self.values
                .resize(self.values.len().max(term.net + 1), None);
            match self.values[term.net].replace(term.value) {
                None => self.terms.push(term),
                Some(value) if value != term.value => return None,
                Some(_) => {}
            }
        }
        Some(self)
    }
}
