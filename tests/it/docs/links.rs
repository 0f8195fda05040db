//! Links, anchors and pictures.

use std::path::PathBuf;

use super::page::Page;

/// Those of links and pictures within the repository.
fn targets(page: &Page) -> Vec<&str> {
    let outside_code = page.prose.split('`').step_by(2);
    let found = outside_code.flat_map(|text| {
        [("](", ')'), ("src=\"", '"')]
            .into_iter()
            .flat_map(move |(opening, closing)| {
                let tails = text.split(opening).skip(1);
                tails.map(move |tail| tail.split(closing).next().unwrap())
            })
    });
    found.filter(|target| !target.contains("://")).collect()
}

/// The file, and any anchor.
fn resolve<'a>(page: &Page, target: &'a str) -> (PathBuf, &'a str) {
    match target.split_once('#').unwrap_or((target, "")) {
        ("", anchor) => (page.path.clone(), anchor),
        (file, anchor) => (page.path.with_file_name(file), anchor),
    }
}

/// As GitHub makes them of the headings.
fn anchors(page: &Page) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-");
        words.replace(
            |letter: char| !letter.is_alphanumeric() && !"-_".contains(letter),
            "",
        )
    };
    let headings = page.prose.lines().filter(|line| line.starts_with('#'));
    headings.map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let (mut broken, mut count) = (Vec::new(), 0);
    for page in Page::all() {
        for target in targets(&page) {
            let (file, anchor) = resolve(&page, target);
            let has_anchor = || anchors(&Page::read(&file)).iter().any(|own| own == anchor);
            if !(file.exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{}: {target}", page.name()));
            }
            count += 1;
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
    assert!(count > 100, "{count}");
}

#[test]
fn the_readme_links_to_every_page() {
    let mut pages = Page::all();
    let readme = pages.pop().unwrap();
    let linked: Vec<_> = targets(&readme)
        .iter()
        .map(|target| resolve(&readme, target).0)
        .collect();
    for page in pages {
        assert!(linked.contains(&page.path), "{}", page.name());
    }
}
