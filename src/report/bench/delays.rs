//! The delay table, laid out as Table 1 of Carter, Ozev and Sorin (2005): a row for each stage, and
//! under each transition a column for each site.

use super::Page;
use super::setup::{MOST_STAGES_SHOWN, slack_in_words};
use super::view::{SiteView, polarity_name};
use crate::defects::NO_DEFECT;
use crate::numeric::prefix;
use crate::report::grid::{Column, Grid, Group, spread};
use crate::study::bench::{Bench, Outcome, Response, Study};

/// Beyond this many columns the table keeps to the tests that matter.
const MOST_COLUMNS: usize = 24;
/// Beyond this many sites, those that a transition should leave alone are not shown under it.
const MOST_SITES_SIDE_BY_SIDE: usize = 4;

const NO_EDGE: &str = "no edge";

pub(super) fn tabulate(study: &Study, sites: &[SiteView], page: &mut Page) {
    let bench = &study.bench;
    let unit = DelayUnit::of(bench);
    let mut explanation =
        "From the input of the driving inverter to the output, both at half the supply.".to_owned();
    if !sites.is_empty() {
        explanation += &format!(
            " * marks a detection: later than with no defect by more than the slack ({}), or stuck on the wrong side.",
            slack_in_words(bench)
        );
    }
    page.section(&format!("Delay in {}", unit.name), &explanation);
    if sites.is_empty() {
        return page.table(&defect_free_table(bench, &unit));
    }

    let start = page.text.len();
    for (polarity, views) in SiteView::by_polarity(sites) {
        let stages = spread(&SiteView::stages(views.iter().copied()), MOST_STAGES_SHOWN);
        let group = |(transition, output): (usize, usize)| {
            let is_shown = |view: &&&SiteView| {
                views.len() <= MOST_SITES_SIDE_BY_SIDE
                    || view.predicted[transition]
                    || stand_in(bench, view) == Some(transition)
            };
            let column = |view: &&SiteView| {
                let behaviours = stages
                    .iter()
                    .map(|stage| view.at(stage).map(|defect| defect.behaviour));
                let rows = std::iter::once(Some(&bench.defect_free)).chain(behaviours);
                let cells = rows.map(|row| {
                    row.map_or(String::new(), |row| {
                        unit.cell(&row.responses(transition)[output])
                    })
                });
                Column::right(format!("{} ", view.site.name), cells)
            };
            Group {
                title: title(bench, transition, output),
                columns: views.iter().filter(is_shown).map(column).collect(),
            }
        };
        let names = std::iter::once(NO_DEFECT.to_owned())
            .chain(stages.iter().map(|stage| stage.name.clone()));
        let groups = shown_transitions(study, &views)
            .into_iter()
            .map(group)
            .filter(|group| !group.columns.is_empty());
        page.table(&Grid {
            leading: vec![Column::left(polarity_name(polarity), names)],
            groups: groups.collect(),
        });
    }
    if page.text[start..].contains(NO_EDGE) {
        page.text += "\n";
        page.paragraph("  ", &format!("{NO_EDGE}: the defect already held the output on that side before the inputs changed."));
    }
}

/// For a site of which the logic rule says nothing, as in a cell with state: the first transition that
/// switches an output and detects its earliest stage.
fn stand_in(bench: &Bench, view: &SiteView) -> Option<usize> {
    if view.predicted.contains(&true) {
        return None;
    }
    let switches = |&index: &usize| {
        (0..bench.output_count()).any(|output| bench.switches(bench.transitions[index], output))
    };
    view.defects
        .iter()
        .find_map(|defect| bench.detecting(defect.behaviour).find(switches))
}

/// The changes of one input that should show these sites, each with an output that it switches.
fn shown_transitions(study: &Study, views: &[&SiteView]) -> Vec<(usize, usize)> {
    let bench = &study.bench;
    let mut shown = switching(bench);
    let mut narrow = |is_kept: &dyn Fn(usize) -> bool, beyond: usize| {
        if shown.len() * views.len() > beyond
            && shown.iter().any(|&(transition, _)| is_kept(transition))
        {
            shown.retain(|&(transition, _)| is_kept(transition));
        }
    };
    narrow(
        &|transition| views.iter().any(|view| view.predicted[transition]),
        0,
    );
    narrow(
        &|transition| bench.transitions[transition].changed_inputs() == 1,
        0,
    );
    narrow(&|transition| study.tests.rule.has(transition), MOST_COLUMNS);
    shown
}

/// Each transition with each output that it should switch.
pub(super) fn switching(bench: &Bench) -> Vec<(usize, usize)> {
    let pairs = (0..bench.transitions.len())
        .flat_map(|transition| (0..bench.output_count()).map(move |output| (transition, output)));
    pairs
        .filter(|&(transition, output)| bench.switches(bench.transitions[transition], output))
        .collect()
}

pub(super) fn title(bench: &Bench, transition: usize, output: usize) -> String {
    let transition = bench.transitions[transition];
    let direction = if matches!(bench.expected(transition, output), Some([_, true])) {
        "rises"
    } else {
        "falls"
    };
    format!(
        "{transition}, {} {direction}",
        bench.cell.output_name(output)
    )
}

fn defect_free_table(bench: &Bench, unit: &DelayUnit) -> Grid {
    let rows = switching(bench);
    let delay = |&(transition, output): &(usize, usize)| {
        unit.cell(&bench.defect_free.responses(transition)[output])
    };
    let titles = rows
        .iter()
        .map(|&(transition, output)| title(bench, transition, output));
    Grid::plain(vec![
        Column::left("transition", titles),
        Column::right("delay ", rows.iter().map(delay)),
    ])
}

struct DelayUnit {
    name: String,
    seconds: f64,
}

impl DelayUnit {
    /// The one in which the slowest defect-free delay is between 5 and 5000.
    fn of(bench: &Bench) -> Self {
        let delays = switching(bench)
            .into_iter()
            .filter_map(|(transition, output)| {
                bench.defect_free.responses(transition)[output]
                    .outcome
                    .delay()
            });
        let slowest = delays.fold(5e-12, f64::max);
        let (prefix, power) = prefix((slowest / 4.999).log10().floor() as i32).unwrap_or(("", 0));
        Self {
            name: format!("{prefix}s"),
            seconds: 10_f64.powi(power),
        }
    }

    fn cell(&self, response: &Response) -> String {
        let mark = if response.signs.by_voltage() {
            '*'
        } else {
            ' '
        };
        match response.outcome {
            Outcome::Switched { delay } => format!("{:.1}{mark}", delay / self.seconds),
            Outcome::Held => format!("{NO_EDGE}{mark}"),
            outcome => format!("{}{mark}", outcome.name()),
        }
    }
}
