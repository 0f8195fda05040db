//! How many defects of each kind and strength each class of test finds.

use super::Page;
use super::setup::MOST_STAGES_SHOWN;
use super::view::SiteView;
use crate::defects::Kind;
use crate::report::grid::{Column, Grid};
use crate::study::bench::{Bench, Class, Defect, Detection, Study};

const CLASSES: [Class; 4] = [
    Class::Static,
    Class::TwoVector,
    Class::Undetected,
    Class::Unsolved,
];

/// The counts of some defects.
#[derive(Default)]
pub(super) struct Tally {
    /// In the order of [`CLASSES`].
    by_class: [usize; CLASSES.len()],
    /// Of the undetected ones, those that the supply current shows.
    pub by_current_only: usize,
}

impl Tally {
    pub fn of<'a>(bench: &Bench, defects: impl Iterator<Item = &'a Defect<'a>>) -> Self {
        let mut tally = Self::default();
        for Defect { behaviour, .. } in defects {
            let class = Class::of(behaviour, Detection::best(&bench.detections(behaviour)));
            for (count, counted) in tally.by_class.iter_mut().zip(CLASSES) {
                *count += usize::from(class == counted);
            }
            let leaks = bench.shows_by_current(behaviour);
            tally.by_current_only += usize::from(class == Class::Undetected && leaks);
        }
        tally
    }

    pub fn classes(&self) -> impl Iterator<Item = (Class, usize)> {
        CLASSES.into_iter().zip(self.by_class)
    }

    pub fn total(&self) -> usize {
        self.by_class.iter().sum()
    }
}

pub(super) fn tabulate(study: &Study, sites: &[SiteView], page: &mut Page) {
    page.section(
        "Defects by kind",
        "A static defect shows at an output under one vector, whatever came before; any other that is detected needs \
         two. The last column counts the undetected ones that only the supply current shows. defects.csv lists each.",
    );
    let mut rows = Vec::new();
    for (kind, views) in SiteView::by_kind(sites) {
        let defects = || views.iter().flat_map(|view| &view.defects);
        let strengths = SiteView::stages(views);
        if kind == Kind::Breakdown || strengths.len() > MOST_STAGES_SHOWN {
            rows.push((kind, "all", Tally::of(&study.bench, defects())));
            continue;
        }
        for strength in strengths {
            let own = defects().filter(|defect| defect.strength.name == strength.name);
            rows.push((kind, &strength.name, Tally::of(&study.bench, own)));
        }
    }
    let counts = |heading: &str, count: &dyn Fn(&Tally) -> usize| {
        Column::right(
            heading,
            rows.iter().map(|(.., tally)| count(tally).to_string()),
        )
    };
    let mut leading = vec![
        Column::left("kind", rows.iter().map(|(kind, ..)| kind.to_string())),
        Column::left(
            "strength",
            rows.iter().map(|&(_, strength, _)| strength.to_owned()),
        ),
        counts("defects", &Tally::total),
    ];
    for (index, class) in CLASSES.into_iter().enumerate() {
        if class != Class::Unsolved || rows.iter().any(|(.., tally)| tally.by_class[index] > 0) {
            leading.push(counts(class.name(), &|tally| tally.by_class[index]));
        }
    }
    leading.push(counts("IDDQ only", &|tally| tally.by_current_only));
    page.table(&Grid::plain(leading));
}
