//! Find the one defect that a user names.

use super::{Family, NO_DEFECT, Site, Strength};
use crate::diagnostic::{Diagnostic, Result, first_few};
use crate::spice::canonical_settings;

const NAMES_LISTED: usize = 12;

/// The defect at this site and stage, in any letter case; `None` for the stage `none`.
pub fn choose<'a>(
    families: &'a [Family],
    kind: Option<&str>,
    site: &str,
    stage: &str,
) -> Result<Option<(&'a Site, &'a Strength)>> {
    if stage.eq_ignore_ascii_case(NO_DEFECT) {
        return Ok(None);
    }
    let mut families: Vec<_> = families.iter().collect();
    if let Some(kind) = kind {
        narrow(&mut families, "defect", kind, |family| family.kind)?;
    }
    narrow(&mut families, "site", site, |family| &family.site.name)?;
    let strengths = |family: &'a Family| {
        family
            .strengths
            .iter()
            .map(|strength| (&family.site, strength.as_ref()))
    };
    let mut defects: Vec<_> = families.into_iter().flat_map(strengths).collect();
    narrow(&mut defects, "stage", stage, |(_, strength)| &strength.name)?;
    Ok(defects.first().copied())
}

/// Such as "breakdown of mpa at MBD1".
pub fn describe(defect: Option<(&Site, &Strength)>) -> String {
    defect.map_or("no defect".to_owned(), |(site, strength)| {
        format!("breakdown of {} at {}", site.name, strength.name)
    })
}

fn narrow<T>(
    items: &mut Vec<T>,
    what: &str,
    wanted: &str,
    name: impl Fn(&T) -> &str,
) -> Result<()> {
    let is_wanted = |item: &T| canonical_settings(name(item)) == canonical_settings(wanted);
    if !items.iter().any(is_wanted) {
        let mut known: Vec<_> = items.iter().map(&name).collect();
        known.dedup();
        let hint = match known[..] {
            [] => "the deck has no `.defect` card; `--site none --stage none` is the defect-free circuit".to_owned(),
            _ => format!("the choices are {}", listed(&known)),
        };
        return Err(Diagnostic::new(format!("the deck has no {what} `{wanted}` there")).hint(hint));
    }
    items.retain(is_wanted);
    Ok(())
}

/// The first few names, between commas.
pub(super) fn listed(names: &[&str]) -> String {
    first_few(names, NAMES_LISTED, ", ")
}
