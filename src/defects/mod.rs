//! Defect sites, their strengths and their networks.

mod cards;
mod choice;
mod leak;
mod process;
mod sites;
mod stages;

use std::collections::HashSet;
use std::sync::Arc;

pub use cards::Recipe;
pub use choice::{choose, describe};
pub use leak::{Leak, Strength};
pub use process::{Process, smallest_inverter};
pub use sites::Site;
pub use stages::{Stage, Stages};

use crate::circuit::Circuit;
use crate::devices::Polarity;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::switch::Network;

/// The name of gate-oxide breakdown in decks and results.
pub const BREAKDOWN: &str = "obd";
/// The defect, site and stage of the defect-free circuit in results.
pub const NO_DEFECT: &str = "none";

/// The defects of one site that share a network and differ only in its values, and so can share a batch.
#[derive(Clone, Debug)]
pub struct Family {
    pub kind: &'static str,
    pub site: Site,
    /// Never empty.
    pub strengths: Vec<Arc<Strength>>,
}

impl Recipe {
    /// Every defect of a circuit: by site in the order of the netlist, then as the cards list them.
    pub fn families(
        &self,
        circuit: &Circuit,
        network: &Network,
        stages: &Stages,
        warnings: &Warnings,
    ) -> Vec<Family> {
        let strengths: Vec<_> = self
            .cards
            .iter()
            .map(|card| {
                [Polarity::N, Polarity::P]
                    .map(|polarity| card.strengths(polarity, stages, &circuit.environment))
            })
            .collect();

        let mut families: Vec<Family> = Vec::new();
        for site in Site::all(circuit, network) {
            let first = families.len();
            let mut seen = HashSet::new();
            for (card, by_polarity) in self
                .cards
                .iter()
                .zip(&strengths)
                .filter(|(card, _)| card.matches(&site))
            {
                let strengths = &by_polarity[usize::from(site.polarity == Polarity::P)];
                if strengths.is_empty() {
                    let kind = site.polarity.model_kind();
                    let message = format!(
                        "no `.stage` is for {kind}, so no {kind} transistor is broken down"
                    );
                    warnings.push(Diagnostic::new(message).at(&card.span, "this includes some"));
                }
                for strength in strengths
                    .iter()
                    .filter(|strength| seen.insert(&strength.key))
                {
                    match families[first..]
                        .iter_mut()
                        .find(|family| family.strengths[0].has_network_of(strength))
                    {
                        Some(family) => family.strengths.push(Arc::clone(strength)),
                        None => {
                            families.push(Family {
                                kind: BREAKDOWN,
                                site: site.clone(),
                                strengths: vec![Arc::clone(strength)],
                            });
                        }
                    }
                }
            }
        }
        families
    }

    /// Refuses a card, or a pattern on one, that matches none of the sites that the deck studies.
    pub fn require_matches(&self, sites: &[Site]) -> Result<()> {
        for card in &self.cards {
            if sites.is_empty() {
                return Err(Diagnostic::new("there is no MOSFET to break down")
                    .at(&card.span, "this needs one"));
            }
            let unmatched = card
                .patterns
                .iter()
                .find(|(pattern, _)| !sites.iter().any(|site| site.matches(pattern)));
            if let Some((pattern, span)) = unmatched {
                let names: Vec<_> = sites.iter().map(|site| site.name.as_str()).collect();
                return Err(
                    Diagnostic::new(format!("`{pattern}` matches no transistor"))
                        .at(span, "no site has this name")
                        .hint(format!("the sites are {}", choice::listed(&names))),
                );
            }
        }
        Ok(())
    }
}
