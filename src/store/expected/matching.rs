//! Each row of a sheet to the cases that its keys name, however they are spelt.

use std::collections::HashMap;

use super::binding::{Binding, Link, listed};
use super::results::Kind;
use super::sheet::Line;
use crate::defects::NO_DEFECT;
use crate::diagnostic::{Diagnostic, Result};
use crate::spice;

/// As a value, it is not checked. As a key, it names every case.
pub const ANYTHING: &str = "*";

impl Binding<'_> {
    /// For each row of the sheet, the rows of the result table that it is about. There is at least one.
    pub fn cases(&self) -> Result<Vec<Vec<usize>>> {
        let result_key =
            |case, link: &Link| canonical(self.table.text(case, link.index), link.column.kind);
        let of_case = |case| {
            self.keys
                .iter()
                .map(|link| result_key(case, link))
                .collect()
        };
        let results: Vec<Vec<String>> = self.table.rows().map(of_case).collect();

        // One index for each choice of keys that some row names.
        let mut indices: HashMap<Vec<usize>, HashMap<Vec<&str>, Vec<usize>>> = HashMap::new();
        let mut all = Vec::new();
        for row in &self.sheet.rows {
            let keys = self.row_keys(row, &results)?;
            let named: Vec<usize> = (0..keys.len()).filter(|&key| keys[key].is_some()).collect();
            let index = indices.entry(named).or_insert_with_key(|named| {
                let mut index: HashMap<_, Vec<usize>> = HashMap::new();
                for (case, keys) in results.iter().enumerate() {
                    index
                        .entry(named.iter().map(|&key| keys[key].as_str()).collect())
                        .or_default()
                        .push(case);
                }
                index
            });
            let wanted: Vec<&str> = keys.iter().flatten().map(String::as_str).collect();
            let mut cases = index
                .get(&wanted)
                .cloned()
                .ok_or_else(|| self.no_match(row, &keys, &results))?;
            // Where results leave a key empty, as `from` of a one-vector test, an empty cell means just those.
            for key in (0..keys.len()).filter(|&key| row.text(self.keys[key].field).is_empty()) {
                if cases.iter().any(|&case| results[case][key].is_empty()) {
                    cases.retain(|&case| results[case][key].is_empty());
                }
            }
            all.push(cases);
        }
        Ok(all)
    }

    /// The keys that a row names, in the form of [`canonical`].
    fn row_keys(&self, row: &Line, results: &[Vec<String>]) -> Result<Vec<Option<String>>> {
        let key = |link: &Link| match (row.text(link.field), link.column.kind) {
            ("" | ANYTHING, _) => Ok(None),
            (text, Kind::Number(_)) => {
                let (value, _) = self
                    .number(text, link)
                    .map_err(|error| self.error_at(row, link, error))?;
                Ok(Some(canonical(&value.to_string(), link.column.kind)))
            }
            (text, kind) => Ok(Some(canonical(text, kind)).filter(|key| !key.is_empty())),
        };
        let mut keys = self.keys.iter().map(key).collect::<Result<Vec<_>>>()?;

        // A table laid out by site repeats the defect-free values under each.
        let place = |name| self.keys.iter().position(|link| link.column.name == name);
        if place("stage").is_some_and(|stage| keys[stage].as_deref() == Some(NO_DEFECT)) {
            for key in ["site", "defect"].into_iter().filter_map(place) {
                keys[key].take_if(|name| results.iter().any(|case| case[key] == *name));
            }
        }
        Ok(keys)
    }

    fn no_match(&self, row: &Line, keys: &[Option<String>], results: &[Vec<String>]) -> Diagnostic {
        let error = Diagnostic::new(format!(
            "the row on line {} matches no case in {}",
            row.number, self.table.name
        ));
        for (key, link) in self.keys.iter().enumerate() {
            let Some(wanted) = keys[key]
                .as_ref()
                .filter(|&wanted| results.iter().all(|case| case[key] != *wanted))
            else {
                continue;
            };
            let name = &link.column.name;
            let known = self
                .table
                .rows()
                .map(|case| self.table.text(case, link.index));
            let error = error
                .at(
                    &self.document.span(row.range_of(link.field)),
                    format!("no case has `{}` as its `{name}`", row.text(link.field)),
                )
                .hint(format!("`{name}` is one of {}", listed(known.clone())));
            let is_name = link.column.kind == Kind::Words && name != "stage" && name != "step";
            return if is_name {
                error.suggest(wanted, known)
            } else {
                error
            };
        }
        error
            .at(
                &self.document.span(&row.range),
                "each of these occurs, but not together",
            )
            .hint("`pinhole run DECK -o DIR` writes every case")
    }

    /// The keys that tell a case from the others, as `site=mna stage=MBD1`.
    pub fn describe(&self, case: usize, shown: &[usize]) -> Vec<(String, String)> {
        let pair = |&key: &usize| {
            (
                self.table.columns[key].name.clone(),
                self.table.text(case, key).to_owned(),
            )
        };
        shown.iter().map(pair).collect()
    }
}

/// One spelling for all the ways to write the same thing.
pub fn canonical(text: &str, kind: Kind) -> String {
    match kind {
        Kind::Vector(_) if text.is_empty() || is_nothing(text) => String::new(),
        // A spreadsheet takes `011` for the number 11, and may show that as `11.00`.
        Kind::Vector(width) => {
            let is_whole = |(_, fraction): &(&str, &str)| {
                fraction.len() < 3 && fraction.bytes().all(|digit| digit == b'0')
            };
            let bits = text
                .split_once(['.', ','])
                .filter(is_whole)
                .map_or(text, |(bits, _)| bits);
            format!("{bits:0>width$}")
        }
        Kind::Number(_) => text
            .parse()
            .map_or(String::new(), |value: f64| format!("{:.8e}", value + 0.0)),
        Kind::Words | Kind::Count => {
            let text: String = text
                .to_lowercase()
                .replace(['–', '−', '‑'], "-")
                .split_whitespace()
                .collect();
            if text.contains('=') {
                spice::canonical_settings(&text)
            } else {
                text
            }
        }
    }
}

/// Whether this is one of the ways to write that there is no value.
pub fn is_nothing(text: &str) -> bool {
    [
        "-", "–", "—", "none", "n/a", "#n/a", "na", "nan", "null", "failed",
    ]
    .iter()
    .any(|word| text.eq_ignore_ascii_case(word))
}
