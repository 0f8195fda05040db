//! The summary of a characterised library, as text and as JSON.

use std::collections::BTreeMap;
use std::time::Instant;

use serde_json::{Map, Value, json};

use super::grid::{Column, Grid, Group, counted, paragraph};
use crate::diagnostic::first_few;
use crate::store::library::{CellRecord, Library, Shard};

const NAMES_SHOWN: usize = 4;
const REASONS_SHOWN: usize = 12;

/// What this run did itself.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The cells that an earlier run left.
    pub resumed: usize,
    /// Cases.
    pub simulated: usize,
    pub start: Instant,
}

type Count = fn(&CellRecord) -> usize;

/// Each with its heading and its name in JSON.
const COUNTS: [(&str, &str, Count); 6] = [
    ("cells", "characterized", |_| 1),
    ("defects", "defects", |cell| cell.defects),
    ("detected", "detected", |cell| cell.detected),
    ("by iddq", "iddq_detected", |cell| cell.iddq_detected),
    ("cases", "cases", |cell| cell.cases),
    ("unsolved", "unsolved", |cell| cell.unsolved),
];

fn characterized(library: &Library) -> impl Iterator<Item = &CellRecord> {
    let records = library.cells.iter().map(|cell| &cell.record);
    records.filter(|record| record.skipped.is_none())
}

/// Each cell's name and reason.
fn skipped(library: &Library) -> impl Iterator<Item = (&str, &str)> {
    let records = library.cells.iter().map(|cell| &cell.record);
    records.filter_map(|record| Some((record.name.as_str(), record.skipped.as_deref()?)))
}

pub fn json(library: &Library, effort: Option<Effort>) -> Value {
    let mut object = json!({ "cells": library.cells.len() });
    for (_, name, count) in COUNTS {
        object[name] = characterized(library).map(count).sum::<usize>().into();
    }
    let reasons = skipped(library).map(|(name, reason)| (name.to_owned(), reason.into()));
    object["skipped"] = reasons.collect::<Map<_, _>>().into();
    object["inputs_hash"] = json!(library.manifest.inputs);
    object["shard"] = json!(library.manifest.shard);
    if let Some(effort) = effort {
        object["resumed"] = effort.resumed.into();
        object["simulated"] = effort.simulated.into();
        object["seconds"] = effort.start.elapsed().as_secs_f64().into();
    }
    object
}

pub fn text(library: &Library, effort: Option<Effort>, width: usize) -> String {
    let (done, all) = (characterized(library).count(), library.cells.len());
    let mut text = format!("Characterised {done} of {}.\n", counted(all, "cell"));
    if done > 0 {
        text += &format!("\n{}", by_kind(library).render(width));
    }
    if done < all {
        text += &format!("\nSkipped:\n{}", by_reason(library, width));
    }
    text.push('\n');
    if let Some(effort) = effort {
        let seconds = effort.start.elapsed().as_secs_f64();
        text += &format!(
            "Simulated {} in {seconds:.1} s.",
            counted(effort.simulated, "case")
        );
        if effort.resumed > 0 {
            text += &format!(
                " An earlier run had done {}.",
                counted(effort.resumed, "cell")
            );
        }
        text.push('\n');
    }
    let path = library.path.display();
    text + &match library.manifest.shard {
        Shard::WHOLE => format!("Written to {path}: open index.html, or start from cells.csv.\n"),
        shard => format!("Shard {shard} is in {path}. `pinhole merge` joins it with the others.\n"),
    }
}

fn by_kind(library: &Library) -> Grid {
    let mut kinds: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for record in characterized(library) {
        kinds
            .entry(record.kind.as_deref().unwrap_or_default())
            .or_default()
            .push(record);
    }
    let mut rows: Vec<_> = kinds.into_iter().collect();
    if rows.len() > 1 {
        rows.push(("all", characterized(library).collect()));
    }
    let names = Column::left("kind", rows.iter().map(|&(kind, _)| kind.to_owned()));
    let counts = COUNTS.map(|(heading, _, count)| {
        let total = |(_, records): &(_, Vec<_>)| records.iter().copied().map(count).sum::<usize>();
        Column::right(heading, rows.iter().map(|row| total(row).to_string()))
    });
    Grid {
        leading: vec![names],
        groups: vec![Group {
            title: String::new(),
            columns: counts.into(),
        }],
    }
}

fn by_reason(library: &Library, width: usize) -> String {
    let mut reasons: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (name, reason) in skipped(library) {
        reasons.entry(reason).or_default().push(name);
    }
    let line = |(reason, names): (&&str, &Vec<&str>)| {
        paragraph(
            "  ",
            &format!("{}: {reason}", first_few(names, NAMES_SHOWN, ", ")),
            width,
        )
    };
    let mut text: String = reasons.iter().take(REASONS_SHOWN).map(line).collect();
    if let rest @ 1.. = reasons.values().skip(REASONS_SHOWN).map(Vec::len).sum() {
        text += &format!("  and {rest} more, which cells.csv lists\n");
    }
    text
}
