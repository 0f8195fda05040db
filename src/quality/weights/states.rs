//! States-applied analysis: what the values that reach each gate's pins could detect. Propagation is ignored.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::Weights;
use super::responses::{CellFaults, Scores};
use super::simulated::{Source, from_sources};
use crate::diagnostic::{Diagnostic, Result, Warnings, first_few};
use crate::logic::netlist::{Catalogue, CellType, Netlist};
use crate::logic::patterns::Pattern;
use crate::logic::states::applied_states;

pub struct GateStates {
    pub gate: String,
    pub cell: String,
    /// By state.
    pub is_applied: Vec<bool>,
    /// Of its collapsed stuck-at faults: how many the states expose, and how many there are.
    pub stuck_at: [usize; 2],
    /// `None` without weights for its cell.
    pub scores: Option<Scores>,
}

/// By place.
pub(super) fn response_of(cell: &CellType) -> Vec<bool> {
    let states = 0..1usize << cell.inputs.len();
    let outputs = cell.outputs.iter();
    outputs
        .flat_map(|output| {
            states
                .clone()
                .map(|state| output.function.value(&|input| state >> input & 1 == 1))
        })
        .collect()
}

/// The states that expose each stuck-at fault on a pin. Faults with the same response are one.
fn stuck_at_tests(inputs: usize, good: &[Option<bool>]) -> Vec<Vec<usize>> {
    let (places, mut classes) = (0..good.len(), BTreeSet::<Vec<usize>>::new());
    for high in [false, true] {
        for bit in (0..inputs).map(|input| 1 << input) {
            let seen = |place: usize| good[if high { place | bit } else { place & !bit }];
            classes.insert(
                places
                    .clone()
                    .filter(|&place| good[place].zip(seen(place)).is_some_and(|(a, b)| a != b))
                    .collect(),
            );
        }
        for output in 0..good.len() >> inputs {
            classes.insert(
                places
                    .clone()
                    .filter(|&place| place >> inputs == output && good[place] == Some(!high))
                    .collect(),
            );
        }
    }
    let states = |places: Vec<usize>| {
        places
            .into_iter()
            .map(|place| place % (1 << inputs))
            .collect()
    };
    classes
        .into_iter()
        .filter(|places| !places.is_empty())
        .map(states)
        .collect()
}

fn exposed(tests: &[Vec<usize>], is_applied: &[bool]) -> [usize; 2] {
    let is_exposed = |states: &&Vec<usize>| states.iter().any(|&state| is_applied[state]);
    [tests.iter().filter(is_exposed).count(), tests.len()]
}

impl CellFaults {
    pub fn under(&self, is_applied: Vec<bool>) -> GateStates {
        GateStates {
            gate: String::new(),
            cell: self.name.clone(),
            stuck_at: exposed(&stuck_at_tests(self.inputs, &self.good), &is_applied),
            scores: Some(self.scores(&is_applied)),
            is_applied,
        }
    }
}

/// By gate: the table with its cell's name, or else the first with its function.
pub(super) fn tables_of_gates<'a>(
    netlist: &Netlist,
    tables: &'a [CellFaults],
    warnings: &Warnings,
) -> Result<Vec<Option<&'a CellFaults>>> {
    let find = |cell: &CellType| {
        let response = tables
            .iter()
            .any(|table| table.inputs == cell.inputs.len())
            .then(|| response_of(cell))?;
        let alike = tables.iter().filter(|table| {
            let agrees = |(good, &own): (&Option<bool>, &bool)| good.is_none_or(|good| good == own);
            let is_named = table.name.eq_ignore_ascii_case(&cell.name);
            let fits = (table.inputs, table.good.len()) == (cell.inputs.len(), response.len());
            fits && table.good.iter().zip(&response).all(agrees)
                && (is_named || !table.good.contains(&None))
        });
        alike.min_by_key(|table| !table.name.eq_ignore_ascii_case(&cell.name))
    };
    let mut known = HashMap::new();
    let gates = netlist.gates.iter();
    let found: Vec<_> = gates
        .map(|gate| {
            *known
                .entry(Arc::as_ptr(&gate.cell))
                .or_insert_with(|| find(&gate.cell))
        })
        .collect();

    let without = netlist
        .gates
        .iter()
        .zip(&found)
        .filter(|(_, table)| table.is_none());
    let without: BTreeSet<_> = without.map(|(gate, _)| gate.cell.name.as_str()).collect();
    let names = first_few(&Vec::from_iter(without), 5, ", ");
    if found.iter().all(Option::is_none) {
        let responses: Vec<_> = tables.iter().map(CellFaults::good_response).collect();
        return Err(Diagnostic::new(format!(
            "the fault table fits no gate of `{}`",
            netlist.name
        ))
        .hint(format!(
            "its good responses are {}, and the gates are {names}",
            first_few(&responses, 3, ", ")
        )));
    } else if found.iter().any(Option::is_none) {
        warnings.push(Diagnostic::new(format!(
            "the fault table fits none of these gates, so they weigh nothing: {names}"
        )));
    }
    Ok(found)
}

/// With densities, the gates are taken as the library's cells, and weighed by their simulated defects.
pub fn states_applied(
    netlist: &Netlist,
    catalogue: &Catalogue,
    patterns: &[Pattern],
    weights: Option<Weights>,
    warnings: &Warnings,
) -> Result<Vec<GateStates>> {
    let rules = match weights {
        None => return analyse(netlist, patterns, &[], warnings),
        Some(Weights::Table(tables)) => return analyse(netlist, patterns, &tables, warnings),
        Some(Weights::Rules(rules)) => rules,
    };
    let library = catalogue.library().ok_or_else(|| {
        Diagnostic::new(format!(
            "{} need the defects of a characterised library",
            rules.describe()
        ))
        .hint("give `--library DIR`, a folder that `pinhole characterize` wrote")
    })?;
    let (netlist, _) = netlist.on_cells(catalogue)?;
    let used = netlist
        .gates
        .iter()
        .filter_map(|gate| gate.cell.origin.stored());
    let cells = used
        .collect::<BTreeSet<_>>()
        .into_iter()
        .map(|index| &library.cells[index]);
    let sources: Vec<_> = cells
        .filter(|cell| cell.record.skipped.is_none())
        .map(Source::from)
        .collect();
    analyse(
        &netlist,
        patterns,
        &from_sources(&sources, &rules, warnings)?,
        warnings,
    )
}

fn analyse(
    netlist: &Netlist,
    patterns: &[Pattern],
    tables: &[CellFaults],
    warnings: &Warnings,
) -> Result<Vec<GateStates>> {
    let tables = match tables {
        [] => vec![None; netlist.gates.len()],
        _ => tables_of_gates(netlist, tables, warnings)?,
    };
    let (mut found, mut tests, mut scores) = (Vec::new(), HashMap::new(), HashMap::new());
    for ((gate, table), is_applied) in netlist
        .gates
        .iter()
        .zip(tables)
        .zip(applied_states(netlist, patterns))
    {
        let cell = &gate.cell;
        let Some(is_applied) = is_applied else {
            warnings.push(Diagnostic::new(format!(
                "the gates `{}` have too many states to list, and are left out",
                cell.name
            )));
            continue;
        };
        let good = || response_of(cell).into_iter().map(Some).collect::<Vec<_>>();
        let tests = tests
            .entry(Arc::as_ptr(cell))
            .or_insert_with(|| stuck_at_tests(cell.inputs.len(), &good()));
        let scores = scores.entry((Arc::as_ptr(cell), is_applied.clone()));
        found.push(GateStates {
            gate: gate.name.clone(),
            cell: cell.name.clone(),
            stuck_at: exposed(tests, &is_applied),
            scores: *scores.or_insert_with(|| table.map(|table| table.scores(&is_applied))),
            is_applied,
        });
    }
    Ok(found)
}
