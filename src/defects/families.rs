//! Match the `.defect` cards with the sites of a circuit.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::choice::listed;
use super::defect_card::DefectCard;
use super::{Kind, Recipe, Site, Stages, Strength, Terrain};
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::limits::Limit;

/// The defects of one site that share a network and differ only in its values, and so can share a batch.
#[derive(Clone, Debug)]
pub struct Family {
    pub site: Site,
    /// Never empty.
    pub strengths: Vec<Arc<Strength>>,
}

impl DefectCard {
    fn chooses(&self, site: &Site) -> bool {
        match &self.patterns[..] {
            _ if self.kind != site.kind => false,
            [] => !site.needs_naming,
            patterns => patterns.iter().any(|pattern| site.matches(pattern)),
        }
    }
}

impl Recipe {
    /// Every defect of a circuit: by kind, then by site, then as the cards list them.
    pub fn families(
        &self,
        terrain: &Terrain,
        stages: &Stages,
        warnings: &Warnings,
    ) -> Result<Vec<Family>> {
        let chosen = self.chosen(terrain)?;
        self.count_at(&chosen, stages)?;
        let mut families = Vec::new();
        // Sites that are alike share their strengths, of which a card can list a million.
        let mut known = HashMap::new();
        for (site, cards) in chosen {
            let mut strengths = Vec::new();
            for index in cards {
                let card = &self.cards[index];
                let of_card = known
                    .entry((index, site.polarity, site.cuts_off_gates()))
                    .or_insert_with(|| card.strengths(&site, stages, &terrain.circuit.environment));
                if let Some(polarity) = site.polarity.filter(|_| of_card.is_empty()) {
                    let kind = polarity.model_kind();
                    let message = format!(
                        "no `.stage` is for {kind}, so no {kind} transistor is broken down"
                    );
                    warnings.push(Diagnostic::new(message).at(&card.span, "this includes some"));
                }
                strengths.extend(of_card.iter().cloned());
            }
            families.extend(Family::gather(&site, &strengths));
        }
        Ok(families)
    }

    /// Each site that has defects, with the places of the cards that give them.
    fn chosen(&self, terrain: &Terrain) -> Result<Vec<(Site, Vec<usize>)>> {
        let mut chosen = Vec::new();
        for mut site in Kind::ALL
            .into_iter()
            .flat_map(|kind| self.sites(kind, terrain))
        {
            let chooses = |&index: &usize| self.cards[index].chooses(&site);
            let cards: Vec<_> = (0..self.cards.len()).filter(chooses).collect();
            if !cards.is_empty() {
                site.prepare(terrain)?;
                chosen.push((site, cards));
            }
        }
        Ok(chosen)
    }

    /// How many defects the cards list, without making any. Refuses too many.
    pub fn count(&self, terrain: &Terrain, stages: &Stages) -> Result<usize> {
        self.count_at(&self.chosen(terrain)?, stages)
    }

    fn count_at(&self, chosen: &[(Site, Vec<usize>)], stages: &Stages) -> Result<usize> {
        let mut by_card = vec![0.0; self.cards.len()];
        for (site, cards) in chosen {
            for &index in cards {
                by_card[index] += self.cards[index].strength_count(site, stages);
            }
        }
        let mut count = 0.0;
        for (card, more) in self.cards.iter().zip(by_card) {
            count += more;
            Limit::Defects
                .check_asked(count, "defects")
                .map_err(|error| {
                    error.at(
                        &card.span,
                        "each site takes every combination of the values",
                    )
                })?;
        }
        Ok(count as usize)
    }

    /// Refuses too many cases, where each defect is tried under so many `trials`, such as "transitions".
    pub fn check_cases(&self, defects: usize, each: usize, trials: &str) -> Result<()> {
        let things = format!("cases, from {defects} defects under {each} {trials}");
        let checked = Limit::Cases.check_asked(defects as f64 * each as f64, &things);
        checked.map_err(|error| match self.cards.last() {
            Some(card) => error.at(&card.span, "with these defects"),
            None => error,
        })
    }

    /// Refuses a pattern that matches no site in any of the circuits that the deck studies.
    pub fn require_matches(&self, terrains: &[Terrain]) -> Result<()> {
        let mut of_kinds = HashMap::new();
        for card in self.cards.iter().filter(|card| !card.patterns.is_empty()) {
            let sites = terrains
                .iter()
                .flat_map(|terrain| self.sites(card.kind, terrain));
            let sites: &Vec<_> = of_kinds.entry(card.kind).or_insert_with(|| sites.collect());
            let mut patterns = card.patterns.iter();
            let unmatched =
                patterns.find(|pattern| !sites.iter().any(|site| site.matches(pattern)));
            if let Some(pattern) = unmatched {
                let usual = sites.iter().filter(|site| !site.needs_naming);
                let names: Vec<_> = usual.map(|site| site.name.as_str()).collect();
                let mut hint = match names[..] {
                    [] => "a card with no pattern would find no site either".to_owned(),
                    _ => format!("the sites are {}", listed(&names)),
                };
                if card.kind == Kind::Bridge {
                    hint += "; any two different nets can be named in full, as `a~b`";
                }
                let message = format!("`{}` matches no {}", pattern.text, card.kind.site_noun());
                return Err(Diagnostic::new(message)
                    .at(&pattern.span, "no site has this name")
                    .hint(hint));
            }
        }
        Ok(())
    }

    /// For a deck that studies one circuit: also refuses a card that finds no site in it.
    pub fn require_sites(&self, terrain: &Terrain) -> Result<()> {
        for card in self.cards.iter().filter(|card| card.patterns.is_empty()) {
            let sites = self.sites(card.kind, terrain);
            if sites.iter().all(|site| site.needs_naming) {
                let (message, hint) = match card.kind {
                    Kind::Breakdown => ("there is no MOSFET to break down", None),
                    Kind::StuckOn | Kind::StuckOpen => ("there is no MOSFET to be stuck", None),
                    Kind::Open => (
                        "there is no MOSFET or wiring resistor to open",
                        Some("any resistor can be named, as in `.defect open r1`"),
                    ),
                    Kind::Bridge => (
                        "there is no MOSFET or capacitor between nets to bridge",
                        Some("any two nets can be named, as in `.defect bridge a~b`"),
                    ),
                };
                let error = Diagnostic::new(message).at(&card.span, "this needs one");
                return Err(hint.into_iter().fold(error, Diagnostic::hint));
            }
        }
        self.require_matches(std::slice::from_ref(terrain))
    }

    /// None if no card is of this kind.
    fn sites(&self, kind: Kind, terrain: &Terrain) -> Vec<Site> {
        let mut cards = self
            .cards
            .iter()
            .filter(|card| card.kind == kind)
            .peekable();
        match cards.peek() {
            Some(_) => terrain.sites(kind, cards.flat_map(|card| &card.patterns)),
            None => Vec::new(),
        }
    }
}

impl Family {
    /// One for each network among the strengths, which it has once each.
    fn gather(site: &Site, strengths: &[Arc<Strength>]) -> Vec<Self> {
        let mut families: Vec<Self> = Vec::new();
        let mut seen = HashSet::new();
        for strength in strengths
            .iter()
            .filter(|strength| seen.insert(&strength.key))
        {
            let shares_network = |family: &&mut Self| family.strengths[0].has_network_of(strength);
            match families.iter_mut().find(shares_network) {
                Some(family) => family.strengths.push(Arc::clone(strength)),
                None => families.push(Self {
                    site: site.clone(),
                    strengths: vec![Arc::clone(strength)],
                }),
            }
        }
        families
    }
}
