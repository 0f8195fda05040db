//! `pinhole export`: one case as plain SPICE.

use std::path::PathBuf;

use serde_json::json;

use super::{Console, Status};
use crate::circuit::{Design, Overrides, netlist};
use crate::defects::{self, Family, Recipe, Site, Strength};
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::study::bench::Bench;
use crate::study::plain;

const EXAMPLES: &str = "\
Examples:
  # One defect under one transition
  pinhole export decks/nand2_obd.sp --site mpa --stage MBD1 \\
      --from 11 --to 01 > case.sp
  ngspice -b case.sp
  # The defect-free bench
  pinhole export decks/nand2_obd.sp --site none --stage none";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Export {
    /// The SPICE deck
    deck: PathBuf,

    /// The cell, if the deck has more than one bench
    #[arg(long)]
    cell: Option<String>,

    /// The kind of defect, as in the results' `defect` column
    #[arg(long, value_name = "KIND")]
    defect: Option<String>,

    /// The site, such as `mpa`, `mpa:d` or `a~y`, or `none`
    #[arg(long)]
    site: String,

    /// The stage or strength, such as `MBD1` or `r=1k`, or `none`
    #[arg(long)]
    stage: String,

    /// The value that the cell holds; empty for a cell without state
    #[arg(long, value_name = "Q")]
    state: Option<String>,

    /// The inputs before the change, such as 11 [default: a transition that should show the defect]
    #[arg(long, value_name = "VECTOR", requires = "to")]
    from: Option<String>,

    /// The inputs after the change
    #[arg(long, value_name = "VECTOR", requires = "from")]
    to: Option<String>,
}

impl Export {
    pub fn call(&self, console: &Console) -> Result<Status> {
        let warnings = &console.warnings;
        let design = Design::load(&self.deck, warnings)?;
        let deck = if Bench::is_in(&design) {
            self.of_bench(&design, warnings)?
        } else {
            self.of_circuit(&design, warnings)?
        };
        console.result(|| deck.clone(), || json!({ "deck": deck }))?;
        Ok(Status::Done)
    }

    fn of_bench(&self, design: &Design, warnings: &Warnings) -> Result<String> {
        let benches = Bench::read_all(design, false, warnings)?;
        let is_named = |bench: &&Bench| {
            self.cell
                .as_ref()
                .is_none_or(|name| name.eq_ignore_ascii_case(bench.cell.name()))
        };
        let [bench] = benches.iter().filter(is_named).collect::<Vec<_>>()[..] else {
            let cells: Vec<_> = benches.iter().map(|bench| bench.cell.name()).collect();
            return Err(
                Diagnostic::new("`--cell` must name one of the deck's benches")
                    .hint(format!("they are {}", cells.join(", "))),
            );
        };
        let defect = self.defect_among(&bench.families)?;
        let transition = bench.transition(
            self.state.as_deref(),
            self.from.as_deref().zip(self.to.as_deref()),
            defect.map(|(site, _)| site),
        )?;
        Ok(bench.export(defect, transition))
    }

    fn of_circuit(&self, design: &Design, warnings: &Warnings) -> Result<String> {
        let has_state = self.state.as_ref().is_some_and(|state| !state.is_empty());
        if self.from.is_some() || self.cell.is_some() || has_state {
            return Err(Diagnostic::new(
                "`--cell`, `--state`, `--from` and `--to` need a `.bench`, and this deck has none",
            )
            .hint("leave them out; the deck's own sources are exported"));
        }
        let mut circuit = design.flatten(&Overrides::default(), warnings)?;
        let (families, _) = plain::families(
            design,
            &Recipe::read(design, warnings)?,
            &circuit,
            1,
            warnings,
        )?;
        let defect = self.defect_among(&families)?;
        if let Some(defect) = defect {
            circuit = plain::with_defect(design, &circuit, defect, warnings)?;
        }
        let analyses = plain::analysis_cards(design, &circuit, warnings)?;
        Ok(format!(
            "Circuit with {}\n* {}\n{}{analyses}.end\n",
            defects::describe(defect),
            design.title(),
            netlist(&circuit)
        ))
    }

    fn defect_among<'a>(&self, families: &'a [Family]) -> Result<Option<(&'a Site, &'a Strength)>> {
        defects::choose(families, self.defect.as_deref(), &self.site, &self.stage)
    }
}
