//! A deck's `.bench` and `.defect` cards to benches that are ready to run.

use super::card::{self, BenchCard};
use super::{Bench, Unit};
use crate::circuit::{Design, Overrides};
use crate::defects::{Focus, Recipe, Terrain};
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::study::plain::solver_options;

impl Bench {
    pub fn is_in(design: &Design) -> bool {
        design
            .directives()
            .iter()
            .any(|card| card.keyword == ".bench")
    }

    /// Every bench of a deck. Transfer curves are taken where the card asks for them or they are `drawn`.
    pub fn read_all(design: &Design, drawn: bool, warnings: &Warnings) -> Result<Vec<Self>> {
        Self::read_for(Focus::All, design, drawn, warnings)
    }

    /// As [`Self::read_all`], with other defects than the deck lists.
    pub fn read_for(
        focus: Focus,
        design: &Design,
        drawn: bool,
        warnings: &Warnings,
    ) -> Result<Vec<Self>> {
        let recipe = Recipe::read_for(focus, design, warnings)?;
        let globals = design.globals(&Overrides::default(), warnings)?;
        let options = solver_options(design, &globals)?;
        card::pass_over_the_rest(design, warnings)?;
        let mut benches: Vec<Self> = Vec::new();
        for card in design
            .directives()
            .iter()
            .filter(|card| card.keyword == ".bench")
        {
            let card = BenchCard::read(card, &globals)?;
            if benches
                .iter()
                .any(|bench| bench.cell.name() == card.cell.text)
            {
                let message = format!(
                    "`{}` has two benches, whose results could not be told apart",
                    card.cell.text
                );
                return Err(Diagnostic::new(message)
                    .at(&card.span, "the second")
                    .hint("put it in a deck of its own"));
            }
            // A fault of the bench itself is the one to report, so that of the stages waits.
            let stages = recipe.stages(design, Some(card.vdd), warnings);
            let check_size = |unit: &Unit, transitions| {
                let Ok(stages) = &stages else { return Ok(()) };
                let defects = recipe.count(&Terrain::of_cell(&unit.cell, &unit.logic), stages)?;
                recipe.check_cases(defects, transitions, "transitions")
            };
            let mut bench = Self::calibrate(&card, design, options, drawn, check_size, warnings)?;
            bench.stages = stages?;
            bench.families = recipe.families(&bench.terrain(), &bench.stages, warnings)?;
            focus.sift(&mut bench.families);
            benches.push(bench);
        }
        recipe.require_matches(&benches.iter().map(Self::terrain).collect::<Vec<_>>())?;
        Ok(benches)
    }
}
