//! The table of VOL, VOH and quiescent current by stage.

use super::Page;
use super::setup::MOST_STAGES_SHOWN;
use super::view::{SiteView, polarity_name};
use crate::defects::NO_DEFECT;
use crate::numeric::engineering;
use crate::report::grid::{Column, Grid, Group, spread};
use crate::study::bench::{Behaviour, Bench, Levels, Study};

pub(super) fn tabulate(study: &Study, sites: &[SiteView], page: &mut Page) {
    let bench = &study.bench;
    page.section(
        "Levels at rest",
        "The highest low output (VOL) and the lowest high output (VOH) in volts, and the highest supply current \
         (IDDQ), over all input vectors.",
    );
    if sites.is_empty() {
        return page.table(&Grid::plain(columns(bench, &[Some(&bench.defect_free)])));
    }
    for (polarity, views) in SiteView::by_polarity(sites) {
        let stages = spread(&SiteView::stages(views.iter().copied()), MOST_STAGES_SHOWN);
        let group = |view: &&SiteView| {
            let behaviours = stages
                .iter()
                .map(|stage| view.at(stage).map(|defect| defect.behaviour));
            let rows: Vec<_> = std::iter::once(Some(&bench.defect_free))
                .chain(behaviours)
                .collect();
            Group {
                title: view.site.name.clone(),
                columns: columns(bench, &rows),
            }
        };
        let names = std::iter::once(NO_DEFECT.to_owned())
            .chain(stages.iter().map(|stage| stage.name.clone()));
        page.table(&Grid {
            leading: vec![Column::left(polarity_name(polarity), names)],
            groups: views.iter().map(group).collect(),
        });
    }
}

fn columns(bench: &Bench, rows: &[Option<&Behaviour>]) -> Vec<Column> {
    let column = |heading: String, output, cell: &dyn Fn(Levels) -> Option<String>| {
        let text =
            |behaviour| cell(bench.levels(behaviour, output)).unwrap_or_else(|| "?".to_owned());
        Column::right(
            heading,
            rows.iter().map(|row| row.map(text).unwrap_or_default()),
        )
    };
    // Adding zero turns the −0 that rounding can leave into 0.
    let volts = |volts: f64| format!("{:.3}", (volts * 1e3).round() / 1e3 + 0.0);
    let mut columns = Vec::new();
    for output in 0..bench.output_count() {
        let name = if bench.output_count() > 1 {
            format!(" {}", bench.cell.output_name(output))
        } else {
            String::new()
        };
        columns.push(column(format!("VOL{name}"), output, &|levels| {
            levels.low.map(volts)
        }));
        columns.push(column(format!("VOH{name}"), output, &|levels| {
            levels.high.map(volts)
        }));
    }
    columns.push(column("IDDQ".to_owned(), 0, &|levels| {
        levels
            .supply_current
            .map(|amperes| engineering(amperes, "A"))
    }));
    columns
}
