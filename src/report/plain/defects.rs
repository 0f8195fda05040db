//! A sweep of a deck's measures in the terminal: which defects are detected, and by which measure.

use super::terminal::{shown, ungrouped};
use crate::defects::NO_DEFECT;
use crate::report::bench::stages;
use crate::report::grid::{Column, Grid, counted, paragraph};
use crate::study::plain::{DefectCase, DefectSweep, Limit, Reading, Run, SiteCases, Verdict};

const DIGITS: usize = 4;
/// More defects than this are summed up by site.
const MOST_DEFECTS: usize = 64;
const MOST_SITES: usize = 100;
const WIDEST_PARAGRAPH: usize = 110;

pub fn text(run: &Run, sweep: &DefectSweep, width: usize) -> String {
    let measures = run.measures();
    let count = sweep.cases().count();
    let (explanation, table) = if count <= MOST_DEFECTS {
        (
            "A value outside its limit has a *.",
            by_defect(&measures, sweep),
        )
    } else {
        (
            "`-o DIR` writes every value to measures.csv.",
            by_site(&measures, sweep),
        )
    };
    let explanation = format!(
        "One defect at a time. It is detected when a measure fails or leaves its limit. {explanation}"
    );
    let mut total = format!(
        "{} of {} detected",
        sweep.detected(),
        counted(count, "defect")
    );
    if sweep.unsolved() > 0 {
        total += &format!("; {} unsolved", sweep.unsolved());
    }
    let shown = shown_sites(sweep).count();
    if shown < sweep.sites.len() {
        total += &format!("; {shown} of {} sites are shown", sweep.sites.len());
    }
    let mut table = table.render(width);
    if sweep.by_kind().count() > 1 {
        table += &format!("\n{}", by_kind(sweep).render(width));
    }
    format!(
        "{}\nDefects\n{}\n{}\n{}\n  {total}.\n",
        stages(&sweep.stages, sweep.gate_voltage, width),
        paragraph("  ", &explanation, width.min(WIDEST_PARAGRAPH)),
        limits(&measures, sweep).render(width),
        table,
    )
}

fn label(site: &SiteCases) -> String {
    site.defect.label(&site.site)
}

/// All, or else the first of each kind.
fn shown_sites(sweep: &DefectSweep) -> impl Iterator<Item = &SiteCases> {
    let most = match sweep.sites.len() > MOST_SITES {
        true => MOST_SITES / sweep.by_kind().count(),
        false => MOST_SITES,
    };
    sweep
        .by_kind()
        .flat_map(move |sites| sites.iter().take(most))
}

fn by_kind(sweep: &DefectSweep) -> Grid {
    let count = |heading: &str, is_counted: fn(&Verdict) -> bool| {
        let of_kind = |sites: &[SiteCases]| {
            let cases = sites.iter().flat_map(|site| &site.cases);
            cases
                .filter(|case| is_counted(&case.verdict))
                .count()
                .to_string()
        };
        Column::right(heading, sweep.by_kind().map(of_kind))
    };
    let mut leading = vec![
        Column::left(
            "kind",
            sweep.by_kind().map(|sites| sites[0].defect.to_string()),
        ),
        count("defects", |_| true),
        count("detected", |verdict| {
            matches!(verdict, Verdict::Detected(_))
        }),
    ];
    if sweep.unsolved() > 0 {
        leading.push(count("unsolved", |verdict| {
            matches!(verdict, Verdict::Unsolved(_))
        }));
    }
    Grid::plain(leading)
}

fn limits(measures: &[(String, Reading)], sweep: &DefectSweep) -> Grid {
    let range = |((_, reading), limit): (&(String, Reading), &Option<Limit>)| {
        let (Reading::Value(_, unit), Some(limit)) = (reading, limit) else {
            return "not used".to_owned();
        };
        match [limit.low, limit.high].map(|end| end.map(|end| unit.show(end, DIGITS))) {
            [Some(low), Some(high)] => format!("{low} to {high}"),
            [Some(low), None] => format!("{low} or more"),
            [None, high] => format!("{} or less", high.unwrap_or_default()),
        }
    };
    Grid::plain(vec![
        Column::left("measure", measures.iter().map(|(name, _)| name.clone())),
        Column::left("passes at", measures.iter().zip(&sweep.limits).map(range)),
    ])
}

fn detected_by(measures: &[(String, Reading)], verdict: &Verdict) -> String {
    let names: Vec<_> = verdict
        .detecting()
        .iter()
        .map(|&index| measures[index].0.as_str())
        .collect();
    match verdict {
        Verdict::Detected(_) => names.join(", "),
        Verdict::Undetected => "-".to_owned(),
        Verdict::Unsolved(_) => "unsolved".to_owned(),
    }
}

fn by_defect(measures: &[(String, Reading)], sweep: &DefectSweep) -> Grid {
    let cells = |first: String, cell: &dyn Fn(&SiteCases, &DefectCase) -> String| {
        let others = sweep.cases().map(|(site, case)| cell(site, case));
        std::iter::once(first).chain(others).collect::<Vec<_>>()
    };
    let values = measures.iter().enumerate().map(|(index, (name, nominal))| {
        let cell = |_: &SiteCases, case: &DefectCase| {
            let mark = if case.verdict.detecting().contains(&index) {
                "*"
            } else {
                " "
            };
            shown(&case.readings[index], DIGITS) + mark
        };
        Column::right(
            format!("{name} "),
            cells(shown(nominal, DIGITS) + " ", &cell),
        )
    });
    let verdicts = Column::left(
        "detected by",
        cells(String::new(), &|_, case| {
            detected_by(measures, &case.verdict)
        }),
    );
    Grid {
        leading: vec![
            Column::left("site", cells(NO_DEFECT.to_owned(), &|site, _| label(site))),
            Column::left("stage", cells(String::new(), &|_, case| case.stage.clone())),
        ],
        groups: values.chain([verdicts]).map(ungrouped).collect(),
    }
}

fn by_site(measures: &[(String, Reading)], sweep: &DefectSweep) -> Grid {
    let sites = || shown_sites(sweep);
    fn detected(site: &SiteCases) -> impl Iterator<Item = &DefectCase> {
        site.cases
            .iter()
            .filter(|case| matches!(case.verdict, Verdict::Detected(_)))
    }
    let count = |site: &SiteCases| {
        let unsolved = site
            .cases
            .iter()
            .filter(|case| matches!(case.verdict, Verdict::Unsolved(_)))
            .count();
        let note = if unsolved > 0 {
            format!(" ({unsolved} unsolved)")
        } else {
            String::new()
        };
        format!("{} of {}{note}", detected(site).count(), site.cases.len())
    };
    let first = |cell: &dyn Fn(&DefectCase) -> String| {
        sites()
            .map(|site| detected(site).next().map_or("-".to_owned(), cell))
            .collect::<Vec<_>>()
    };
    let columns = [
        Column::right("detected", sites().map(count)),
        Column::left("first at", first(&|case| case.stage.clone())),
        Column::left("by", first(&|case| detected_by(measures, &case.verdict))),
    ];
    Grid {
        leading: vec![Column::left("site", sites().map(label))],
        groups: columns.into_iter().map(ungrouped).collect(),
    }
}
