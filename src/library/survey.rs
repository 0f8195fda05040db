//! Look at one cell without simulating it: what it is, the cards of its bench, and what running them will cost.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::record;
use super::setup::Setup;
use crate::circuit::{Cell, Overrides, Subcircuit};
use crate::defects::{Recipe, Terrain};
use crate::diagnostic::{Diagnostic, Result, Span, Warnings};
use crate::spice::Token;
use crate::store::library::CellRecord;
use crate::study::bench::{BenchCard, Pairs};
use crate::switch::{Kind, Logic};

/// What messages call the cards that were made for a cell.
pub(super) const CELL_CARDS: &str = "the cell's bench";
/// For the sequences that reach a state.
const COST_OF_STATE: f64 = 1.5;

pub(super) struct Survey {
    pub record: CellRecord,
    pub prospect: Prospect,
    /// The place of each site pattern of the setup file that the cell has a site for.
    pub matched: Vec<Span>,
}

pub(super) enum Prospect {
    /// The cost is in no unit: cases, times the size of their circuit.
    Bench {
        cards: String,
        cost: u64,
    },
    /// It is sound, and has nothing to test.
    Idle(&'static str),
    Faulty(Diagnostic),
}

impl Survey {
    pub fn of(subcircuit: &Subcircuit, setup: &Setup) -> Self {
        let (mut record, mut matched) = (record::outline(subcircuit), Vec::new());
        let prospect = contained(|| look(setup, &mut record, &mut matched));
        Self {
            record,
            prospect: prospect.unwrap_or_else(Prospect::Faulty),
            matched,
        }
    }

    pub fn cost(&self) -> u64 {
        match self.prospect {
            Prospect::Bench { cost, .. } => cost,
            _ => 1,
        }
    }
}

/// Its warnings are dropped, since the run reads all of this again.
fn look(setup: &Setup, record: &mut CellRecord, matched: &mut Vec<Span>) -> Result<Prospect> {
    let (unheard, plain) = (&Warnings::default(), &Overrides::default());
    let mut cards = setup.bench_card(&record.name);
    let design = setup.design(CELL_CARDS, cards.clone())?;
    let cell = design.cell(&record.name, plain, unheard).map_err(|error| {
        if error.to_string().starts_with("no ") {
            error.hint_too(
                "models go after `--models`, and `.map NAME MODEL` cards in a `--setup` file",
            )
        } else {
            error
        }
    })?;
    if cell.circuit.elements().len() == 0 {
        record.kind = Some(Kind::NoOutput.name().to_owned());
        return Ok(Prospect::Idle("it is empty"));
    }

    let card = design.directives().last();
    let card = card.ok_or_else(|| Diagnostic::new("it has no bench"))?;
    let bench = BenchCard::read(card, &design.globals(plain, unheard)?)?;
    let logic = Logic::of(&cell, &bench.roles)?;
    logic.require_sound(&cell)?;
    record::add_logic(record, &cell, &logic);
    match logic.kind() {
        Kind::NoOutput => return Ok(Prospect::Idle("it has no output")),
        Kind::Constant => return Ok(Prospect::Idle("its outputs are constant")),
        _ => {}
    }
    if bench.driver.is_none() {
        return Err(
            Diagnostic::new("the library has no inverter to drive the inputs with").hint(
                "an ideal source would hide the defects; add a file that has one, or name one in a \
             `--setup` file, as in `.bench * driver=NAME`",
            ),
        );
    }

    let terrain = Terrain::of_cell(&cell, &logic);
    let defect_cards = defect_cards(setup, &terrain, matched)?;
    let recipe = Recipe::read(&setup.design(CELL_CARDS, defect_cards.clone())?, unheard)?;
    let stages = setup.stages(bench.vdd)?;
    let transitions = bench.transition_count(&logic)?;
    recipe.check_cases(recipe.count(&terrain, &stages)?, transitions, "transitions")?;
    let families = recipe.families(&terrain, &stages, unheard)?;
    let defects: usize = families.iter().map(|family| family.strengths.len()).sum();
    cards.extend(setup.process_card(&stages).filter(|_| recipe.uses_stages()));
    cards += &defect_cards;
    let cost = (defects + 1) as f64 * cost_of_defect(&cell, &logic, bench.pairs);
    Ok(Prospect::Bench {
        cards,
        cost: (cost as u64).max(1),
    })
}

/// Each card with those of its patterns that match here, since a deck refuses one that does not.
fn defect_cards(setup: &Setup, terrain: &Terrain, matched: &mut Vec<Span>) -> Result<String> {
    let mut cards = String::new();
    for rule in &setup.defects {
        let mut patterns: Vec<&Token> = Vec::new();
        for pattern in &rule.patterns {
            let alone = setup.design(CELL_CARDS, rule.card(&[pattern]))?;
            let recipe = Recipe::read(&alone, &Warnings::default())?;
            if recipe
                .require_matches(std::slice::from_ref(terrain))
                .is_ok()
            {
                patterns.push(pattern);
                matched.push(pattern.span.clone());
            }
        }
        if rule.patterns.is_empty() || !patterns.is_empty() {
            cards += &rule.card(&patterns);
        }
    }
    Ok(cards)
}

/// Transitions, times the transistors and wiring nodes of the cell with its drivers and loads.
fn cost_of_defect(cell: &Cell, logic: &Logic, pairs: Option<Pairs>) -> f64 {
    let (inputs, vectors) = (logic.inputs.len(), logic.vectors().len());
    let state = if logic.kind().has_state() {
        COST_OF_STATE
    } else {
        1.0
    };
    let successors = match pairs.unwrap_or(Pairs::usual(logic)) {
        Pairs::All => vectors - 1,
        Pairs::Single => inputs,
    };
    let wiring = cell.circuit.nodes().len() - logic.network.nets().len();
    let size = logic.network.transistors().len() + wiring + 2 * (inputs + logic.outputs.len());
    logic.conditions().len() as f64 * successors as f64 * size as f64 * state
}

/// Makes a panic the fault of one cell.
pub(super) fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload: Box<dyn Any + Send>| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied());
        Err(Diagnostic::new(format!(
            "pinhole itself failed: {}",
            text.unwrap_or("no cause is known")
        ))
        .hint("this is a bug; please report it with the cell's netlist")
        .unsolved())
    })
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn a_panic_on_any_thread_becomes_an_error() {
        let error = contained(|| {
            (0..4)
                .into_par_iter()
                .for_each(|case| assert!(case != 3, "case {case} broke"));
            Ok(())
        });
        assert_eq!(
            error.unwrap_err().to_string(),
            "pinhole itself failed: case 3 broke"
        );
    }
}
