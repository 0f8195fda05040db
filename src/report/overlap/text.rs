//! The comparison as a page for the terminal.

use super::{DETECTABLE, MISSES, Measure, by_strength};
use crate::diagnostic::first_few;
use crate::numeric::engineering;
use crate::quality::overlap::{Comparison, Fate, Finding, Overlap, Wear};
use crate::report::grid::{Column, Grid, Group, counted, spread};
use crate::report::page::Page;
use crate::switch::Transition;

const MOST_LISTED: usize = 20;
const MOST_NAMED: usize = 8;

pub fn text(overlap: &Overlap, width: usize) -> String {
    let mut page = Page::new(width);
    let cells = &overlap.cells;
    let subject = match &cells[..] {
        [only] => only.cell.clone(),
        _ => counted(cells.len(), "cell"),
    };
    page.paragraph(
        "",
        &format!("Electromigration against breakdown, in {subject}"),
    );
    test_sets(cells, &mut page);
    page.section(
        "Missed by the tests for the other kind",
        "A cell has many smallest sets. \"Some set\" counts the defects that at least one of them misses, and \
         \"every set\" those that all do. \"Every test\" counts those that no transition detects which detects \
         any defect of the other kind.",
    );
    for wear in Wear::BOTH {
        page.table(&counts(overlap, wear));
    }
    misses(overlap, &mut page);
    caveats(overlap, &mut page);
    page.text
}

fn test_sets(cells: &[Comparison], page: &mut Page) {
    page.section("Smallest test sets", "");
    let describe = |set: &dyn Fn(&Comparison) -> &[Transition]| {
        let size = counted(cells.iter().map(|cell| set(cell).len()).sum(), "test");
        match cells {
            [only] if !set(only).is_empty() => {
                let tests: Vec<_> = set(only).iter().map(Transition::to_string).collect();
                format!("{size}: {}", tests.join(", "))
            }
            _ => size,
        }
    };
    for wear in Wear::BOTH {
        let lead = format!("  {:18}", wear.name());
        page.paragraph(&lead, &describe(&|cell| cell.set(wear)));
    }
    page.paragraph(
        &format!("  {:18}", "both"),
        &describe(&|cell| &cell.joint_set),
    );
    for wear in Wear::BOTH.into_iter().filter(|_| cells.len() > 1) {
        let serves = |cell: &&Comparison| cell.joint_set.len() <= cell.set(wear).len();
        let line = format!(
            "Some smallest set for {} detects all {} too in {} of {} cells.",
            wear.name(),
            wear.other().name(),
            cells.iter().filter(serves).count(),
            cells.len(),
        );
        page.paragraph("  ", &line);
    }
}

fn counts(overlap: &Overlap, wear: Wear) -> Grid {
    let mut groups = by_strength(overlap, wear);
    groups.push(("all".to_owned(), overlap.findings(wear).collect()));
    let column = |measure: &Measure| {
        let counts = groups
            .iter()
            .map(|(_, group)| measure.count(group.iter().copied()));
        Column::right(measure.heading, counts.map(|count| count.to_string()))
    };
    let sizes = groups.iter().map(|(_, group)| group.len().to_string());
    Grid {
        leading: vec![
            Column::left(
                format!("{:16}", wear.name()),
                groups.iter().map(|(name, _)| name.clone()),
            ),
            Column::right("defects", sizes),
            column(&DETECTABLE),
        ],
        groups: vec![Group {
            title: "missed by".to_owned(),
            columns: MISSES.iter().map(column).collect(),
        }],
    }
}

fn misses(overlap: &Overlap, page: &mut Page) {
    let mut missed = Vec::new();
    for cell in &overlap.cells {
        let own = cell.findings.iter().filter(|finding| finding.is_missed);
        missed.extend(own.map(|finding| (cell, finding)));
    }
    if missed.is_empty() {
        page.text += "\n";
        return page.paragraph(
            "  ",
            "Neither chosen set misses a defect that can be detected.",
        );
    }
    missed.sort_by_key(|(_, finding)| std::cmp::Reverse(finding.fate));
    let mut meaning =
        "\"Caught at\" is the site's next strength that the chosen set does detect.".to_owned();
    if missed.len() > MOST_LISTED {
        meaning += &format!(
            " These are {MOST_LISTED} of {}; overlap.csv, written with `-o`, has them all.",
            missed.len()
        );
        missed = spread(&missed, MOST_LISTED);
    }
    page.section("What the chosen sets miss", &meaning);
    let column = |heading: &str, cell: &dyn Fn(&Finding) -> String| {
        Column::left(heading, missed.iter().map(|(_, finding)| cell(finding)))
    };
    let mut leading = vec![
        column("defect", &|finding| {
            format!(
                "{} {} {}",
                finding.wear.kind(),
                finding.site,
                finding.strength
            )
        }),
        column("missed by", &|finding| {
            let widest = MISSES.iter().rfind(|measure| (measure.counts)(finding));
            widest.map_or("", |measure| measure.heading).to_owned()
        }),
        column("best test", &|finding| match finding.best {
            Some((test, f64::INFINITY)) => format!("{test}, stuck"),
            Some((test, delay)) => format!("{test}, +{}", engineering(delay, "s")),
            None => String::new(),
        }),
        column("caught at", &|finding| {
            finding.caught_at.as_deref().unwrap_or("never").to_owned()
        }),
    ];
    if overlap.cells.len() > 1 {
        let cells = missed.iter().map(|(cell, _)| cell.cell.clone());
        leading.insert(0, Column::left("cell", cells));
    }
    page.table(&Grid::plain(leading));
}

fn caveats(overlap: &Overlap, page: &mut Page) {
    let named = |wanted: &dyn Fn(&Comparison) -> bool| {
        let cells = overlap.cells.iter().filter(|cell| wanted(cell));
        Vec::from_iter(cells.map(|cell| cell.cell.as_str()))
    };
    let is_unsolved = |finding: &Finding| finding.fate == Fate::Unsolved;
    let lists = [
        (
            "No electromigration can be detected, so its set is empty and misses all, in",
            named(&|cell| cell.set(Wear::Electromigration).is_empty()),
        ),
        (
            "No breakdown can be detected, so its set is empty and misses all, in",
            named(&|cell| cell.set(Wear::Breakdown).is_empty()),
        ),
        (
            "Defects with an unsolved case take no part, in",
            named(&|cell| cell.findings.iter().any(is_unsolved)),
        ),
        (
            "The search was cut short, so smaller sets may exist, in",
            named(&|cell| !cell.is_exact),
        ),
        (
            "Left out, as they were not characterised:",
            Vec::from_iter(overlap.skipped.iter().map(|(cell, _)| cell.as_str())),
        ),
    ];
    for (what, names) in lists.iter().filter(|(_, names)| !names.is_empty()) {
        page.text += "\n";
        page.paragraph(
            "",
            &format!("{what} {}.", first_few(names, MOST_NAMED, ", ")),
        );
    }
}
