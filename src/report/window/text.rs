//! The windows as a page for the terminal.

use super::{HOUR, by_current, by_delay, deadline_in_words, duration, growth_name, site_name};
use crate::diagnostic::first_few;
use crate::numeric::engineering;
use crate::quality::window::{
    Clock, Estimate, Growth, History, Method, Origin, SiteEstimate, Status, Terms, Window,
    safe_interval,
};
use crate::report::grid::{Column, Grid, Group, counted, spread};
use crate::report::page::Page;

/// With more sites than this, several cells get a row each.
const MOST_SITE_ROWS: usize = 40;
const MOST_STAGES_SHOWN: usize = 12;
const MOST_NAMED: usize = 12;
const NOTHING: &str = "-";

pub fn text(estimate: &Estimate, width: usize) -> String {
    let mut page = Page::new(width);
    let (terms, cells) = (&estimate.terms, estimate.cells().count());
    page.paragraph("", "Detection windows of gate-oxide breakdown: an estimate");
    page.text += "\n";
    assumptions(estimate, &mut page);
    clocks(estimate, &mut page);
    let meaning = format!(
        "A window runs from detection to the deadline, which is {}. The interval is the window less \
         the reaction time, over the number of tests.",
        deadline_in_words(terms)
    );
    if cells > 1 && estimate.sites.len() > MOST_SITE_ROWS {
        let meaning = meaning + " windows.csv, written with `-o`, lists each site.";
        page.section("Intervals by cell, in hours", &meaning);
        page.table(&cell_grid(estimate));
    } else {
        page.section("Windows, in hours", &meaning);
        page.table(&site_grid(estimate, cells > 1));
    }
    conclusion(estimate, cells > 1, &mut page);
    page.text
}

fn assumptions(estimate: &Estimate, page: &mut Page) {
    let terms = &estimate.terms;
    let [cases, _] = estimate.case_counts();
    let sites = estimate.sites.len();
    let method = match terms.method {
        Method::Search => "searched between the stages",
        Method::Stages => "at the stages alone",
        Method::Interpolated => "interpolated between the stages",
    };
    let source = match estimate.cells().count() {
        _ if cases == 0 => format!("{sites} of a table, {method}"),
        1 => format!(
            "{sites} of {}, {method}; {cases} cases",
            estimate.sites[0].history.cell
        ),
        cells => format!("{sites} of {cells} cells, {method}; {cases} cases"),
    };
    page.paragraph("Sites     ", &source);

    let limits = (estimate.sites.iter()).filter_map(|site| site.history.current_limit);
    let range = (limits.clone().reduce(f64::min)).zip(limits.reduce(f64::max));
    let current = range.map(
        |(low, high)| match [low, high].map(|limit| engineering(limit, "A")) {
            [low, high] if low == high => format!("; or, by IDDQ, more than {low}"),
            [low, high] => format!("; or, by IDDQ, more than the cell's limit of {low} to {high}"),
        },
    );
    let test = format!(
        "sees more than {} of extra delay, or a stuck output{}",
        engineering(terms.slack, "s"),
        current.unwrap_or_default()
    );
    page.paragraph("A test    ", &test);
    let assumed = format!(
        "{} to hard breakdown, {} growth of the leak, {} to react, {} in each window",
        duration(terms.lifetime),
        growth_name(terms.growth),
        duration(terms.reaction),
        counted(terms.tests as usize, "test"),
    );
    page.paragraph("Assumed   ", &assumed);
}

fn clocks(estimate: &Estimate, page: &mut Page) {
    let (clocks, terms) = (estimate.clocks(), &estimate.terms);
    let has = |origin| {
        let mut milestones = clocks.iter().flat_map(|clock| &clock.milestones);
        milestones.any(|milestone| milestone.origin == origin)
    };
    let mut meaning = "Time is told by the leak that an ideal source would push through the broken oxide; a real \
                       driver gives less."
        .to_owned();
    let is_mixed = has(Origin::Given);
    if !is_mixed {
        meaning += " The stages are those of Carter, Ozev and Sorin (2005), scaled to the process.";
    } else if has(Origin::Published) {
        meaning +=
            " * marks an end that is not given, and is the published one, scaled to the process.";
    }
    if has(Origin::Borrowed) {
        meaning += " + marks an end that is taken from the other type of transistor.";
    }
    page.section("The clock", &meaning);
    let groups = clocks
        .iter()
        .map(|clock| clock_group(clock, terms, is_mixed));
    page.table(&Grid {
        leading: Vec::new(),
        groups: groups.collect(),
    });
}

fn clock_group(clock: &Clock, terms: &Terms, marks_published: bool) -> Group {
    let shown = spread(&clock.milestones, MOST_STAGES_SHOWN);
    let names = shown.iter().map(|milestone| match milestone.origin {
        Origin::Published if marks_published => format!("{}*", milestone.stage.name),
        Origin::Borrowed => format!("{}+", milestone.stage.name),
        _ => milestone.stage.name.clone(),
    });
    let leakages = || shown.iter().map(|milestone| milestone.leakage);
    let time = |leakage| hours(Some(terms.lifetime * clock.share(leakage, terms.growth)));
    let mut title = format!(
        "{} at {}",
        clock.polarity.model_kind().to_uppercase(),
        engineering(clock.volts, "V")
    );
    if terms.growth == Growth::Exponential {
        title += &format!(", τ = {}", duration(terms.lifetime / clock.e_folds()));
    }
    let columns = vec![
        Column::left("stage", names),
        Column::right("leak", leakages().map(|leak| engineering(leak, "A"))),
        Column::right("hour", leakages().map(time)),
    ];
    Group { title, columns }
}

fn hours(seconds: Option<f64>) -> String {
    match seconds.map(|seconds| seconds / HOUR) {
        None => NOTHING.to_owned(),
        Some(hours) if hours > 0.0 && hours < 0.01 => format!("{hours:.1e}"),
        Some(hours) => format!("{hours:.2}"),
    }
}

fn site_grid(estimate: &Estimate, with_cell: bool) -> Grid {
    let sites = || estimate.sites.iter();
    let group = |title: &str, windows: Vec<&Window>, names_tests: bool| {
        let cells = |cell: &dyn Fn(&Window) -> String| {
            Vec::from_iter(windows.iter().map(|window| cell(window)))
        };
        let detected = |window: &Window| hours(window.detected.map(|(at, _)| at.time));
        let test = |window: &Window| {
            let test = window.detected.and_then(|(_, test)| test);
            test.map_or(NOTHING.to_owned(), |test| test.to_string())
        };
        let interval = |window: &Window| match window.status {
            Status::Protected { interval } => hours(Some(interval)),
            status => status.name().to_owned(),
        };
        let mut columns = vec![
            Column::right("detected", cells(&detected)),
            Column::right("window", cells(&|window| hours(Some(window.length())))),
            Column::right("interval", cells(&interval)),
        ];
        if names_tests {
            columns.insert(1, Column::left("first by", cells(&test)));
        }
        (!windows.is_empty()).then(|| Group {
            title: title.to_owned(),
            columns,
        })
    };
    let polarity = |site: &SiteEstimate| site.history.clock.polarity.model_kind().to_uppercase();
    let is_simulated = estimate.case_counts()[0] > 0;
    let groups = [
        group(
            "by delay",
            sites().filter_map(by_delay).collect(),
            is_simulated,
        ),
        group("by IDDQ", sites().filter_map(by_current).collect(), false),
    ];
    Grid {
        leading: vec![
            Column::left(
                "site",
                sites().map(|site| site_name(&site.history, with_cell)),
            ),
            Column::left("type", sites().map(polarity)),
            Column::right(
                "deadline",
                sites().map(|site| hours(Some(site.deadline.time))),
            ),
        ],
        groups: groups.into_iter().flatten().collect(),
    }
}

fn cell_grid(estimate: &Estimate) -> Grid {
    let group = |title: &str, window: fn(&SiteEstimate) -> Option<&Window>| {
        let interval = |sites| hours(safe_interval(sites, window).map(|(interval, _)| interval));
        let unprotected = |sites: &[SiteEstimate]| {
            let windows = sites.iter().filter_map(window);
            (windows.filter(|window| window.interval().is_none()).count()).to_string()
        };
        (estimate.sites.iter().find_map(window)).map(|_| Group {
            title: title.to_owned(),
            columns: vec![
                Column::right("interval", estimate.cells().map(interval)),
                Column::right("unprotected", estimate.cells().map(unprotected)),
            ],
        })
    };
    let groups = [group("by delay", by_delay), group("by IDDQ", by_current)];
    Grid {
        leading: vec![
            Column::left(
                "cell",
                estimate.cells().map(|sites| sites[0].history.cell.clone()),
            ),
            Column::right(
                "sites",
                estimate.cells().map(|sites| sites.len().to_string()),
            ),
        ],
        groups: groups.into_iter().flatten().collect(),
    }
}

fn conclusion(estimate: &Estimate, with_cell: bool, page: &mut Page) {
    page.section("Longest safe test interval, estimated", "");
    verdict(estimate, "  By delay  ", by_delay, with_cell, page);
    verdict(estimate, "  By IDDQ   ", by_current, with_cell, page);
    let skipped = Vec::from_iter(estimate.skipped.iter().map(|(cell, _)| cell.as_str()));
    if !skipped.is_empty() {
        let names = first_few(&skipped, MOST_NAMED, ", ");
        let note = format!("Not covered, as they were not characterised: {names}.");
        page.paragraph("  ", &note);
    }
    if let Some((time, site)) = sticks_before_its_deadline(estimate) {
        let note = format!(
            "That is in time for hard breakdown only: {} makes an output stick by {}. To find a site before it \
             gives wrong results, add `--operating-slack`.",
            site_name(site, with_cell),
            duration(time)
        );
        page.paragraph("  ", &note);
    }
}

/// The first site that does, and when. With an operating slack, none can.
fn sticks_before_its_deadline(estimate: &Estimate) -> Option<(f64, &History)> {
    let sticking = estimate.sites.iter().filter_map(|site| {
        let stuck = site
            .history
            .samples
            .iter()
            .find(|sample| sample.suffered.is_infinite())?;
        let time = site.history.moment(stuck.leakage, &estimate.terms).time;
        (stuck.leakage < site.deadline.leakage).then_some((time, &site.history))
    });
    sticking.min_by(|one, other| one.0.total_cmp(&other.0))
}

fn verdict(
    estimate: &Estimate,
    lead: &str,
    window: fn(&SiteEstimate) -> Option<&Window>,
    with_cell: bool,
    page: &mut Page,
) {
    let sites = &estimate.sites;
    if sites.iter().all(|site| window(site).is_none()) {
        return;
    }
    let named = |wanted: &dyn Fn(&Window) -> bool| {
        let chosen = sites.iter().filter(|site| window(site).is_some_and(wanted));
        Vec::from_iter(chosen.map(|site| &site.history))
    };
    let protected = named(&|window| window.interval().is_some()).len();
    let answer = match safe_interval(sites, window) {
        Some((interval, site)) => format!(
            "{}, set by {}. It protects {protected} of {}.",
            duration(interval),
            site_name(&site.history, with_cell),
            counted(sites.len(), "site")
        ),
        None => "none: no site is protected.".to_owned(),
    };
    page.paragraph(lead, &answer);
    let having = |status| named(&|window| window.status == status);
    let lists = [
        ("Unprotected, detected too late", having(Status::TooLate)),
        ("Unprotected, never detected", having(Status::Undetectable)),
        (
            "Not known to be protected, as cases are unsolved",
            having(Status::Unsolved),
        ),
        (
            "Detection is lost again later, so only the best unbroken stretch counts",
            named(&|window| window.is_intermittent),
        ),
    ];
    for (what, names) in lists.iter().filter(|(_, names)| !names.is_empty()) {
        let line = format!("{what}: {}.", listed(names, with_cell));
        page.paragraph(&" ".repeat(lead.len()), &line);
    }
}

/// As in `mna, mpb`, or with cells as in `nand2 (mna, mpb), inv (mna)`.
fn listed(sites: &[&History], with_cell: bool) -> String {
    let of_cell = |sites: &[&History]| {
        let names = Vec::from_iter(sites.iter().map(|history| history.site.as_str()));
        match first_few(&names, MOST_NAMED, ", ") {
            names if with_cell => format!("{} ({names})", sites[0].cell),
            names => names,
        }
    };
    let cells = sites.chunk_by(|one, next| one.cell == next.cell);
    first_few(&Vec::from_iter(cells.map(of_cell)), MOST_NAMED, ", ")
}
