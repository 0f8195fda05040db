//! SPICE decks and their expressions, as far as the first simulation.

use super::scratch::Scratch;
use crate::circuit::{Design, Overrides, netlist};
use crate::defects::Recipe;
use crate::diagnostic::{Result, Warnings};
use crate::numeric::Dual;
use crate::spice::{Card, Deck, Formula, Operation, Term, canonical_settings, decode, spell};
use crate::study::bench::{Bench, BenchCard};
use crate::study::plain;

/// A deck: its includes, parameters, subcircuits, devices, analyses, measures, defects and benches.
pub fn spice(input: &[u8]) -> bool {
    let read = |scratch: Scratch| {
        let warnings = &Warnings::default();
        let design = Design::load(&scratch.first, warnings)?;
        if Bench::is_in(&design) {
            return benches(&design, warnings);
        }
        netlist(&design.flatten(&Overrides::default(), warnings)?);
        plain::rehearse(&design, warnings)
    };
    Scratch::confined("deck.sp", input).is_some_and(|scratch| read(scratch).is_ok())
}

fn benches(design: &Design, warnings: &Warnings) -> Result<()> {
    let recipe = Recipe::read(design, warnings)?;
    let globals = design.globals(&Overrides::default(), warnings)?;
    let cards = design.directives().iter();
    for card in cards.filter(|card| card.keyword == ".bench") {
        let card = BenchCard::read(card, &globals)?;
        let cell = design.cell(&card.cell.text, &Overrides::default(), warnings)?;
        plain::families(design, &recipe, &cell.circuit, 1, warnings)?;
    }
    Ok(())
}

/// An expression, which is also evaluated. Its names and probes are inputs.
pub fn expressions(input: &[u8]) -> bool {
    let text = decode(input).replace('\n', " ");
    canonical_settings(&text);
    Deck::of_text("deck.sp", format!(".x {text}"), &Warnings::default())
        .is_ok_and(|deck| deck.cards.iter().all(|card| evaluate(card).is_ok()))
}

fn evaluate(card: &Card) -> Result<()> {
    let mut cursor = card.cursor();
    let formula = cursor.expression()?.fold(|term, arguments| match term {
        Term::Name(name) => Ok(Formula::input(name.len() % 2)),
        Term::Probe { .. } => Ok(Formula::input(0)),
        _ => Formula::of_term(term, arguments),
    })?;
    for inputs in [[0.0, 1.0], [-2.5, 1e300], [f64::NAN, f64::INFINITY]] {
        spell(formula.value(&inputs));
        let input = |index| Dual::<f64, 2>::variable(inputs[index], index);
        formula.fold(Dual::constant, input, Operation::apply);
    }
    cursor.finish()
}
