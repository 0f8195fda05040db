//! The cells of a folder, and how likely each of their sites is.

use std::collections::BTreeMap;
use std::path::Path;

use super::table::read_rows;
use crate::defects::Kind;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::read_bytes;
use crate::store::require_known_format;
use crate::store::rows::unguard;

const DEFECTS: &str = "defects.csv";

/// They compare the sites of one kind.
pub struct SiteWeights(BTreeMap<[String; 2], f64>);

impl SiteWeights {
    pub fn read(folder: &Path, cell: &str) -> Result<Self> {
        let (mut weights, columns) = (BTreeMap::new(), ["defect", "site", "weight"]);
        read_rows(
            &folder.join(DEFECTS),
            cell,
            columns,
            |[kind, site, weight]| {
                weights.insert(
                    [kind, site].map(|field| field.text().to_owned()),
                    weight.number()?.max(0.0),
                );
                Ok(())
            },
        )?;
        Ok(Self(weights))
    }

    pub fn of(&self, kind: &str, site: &str) -> f64 {
        self.0
            .get(&[kind, site].map(str::to_owned))
            .copied()
            .unwrap_or(1.0)
    }

    /// The cell's fingers, as far as its sites show them, and no fewer than its `transistors`.
    pub fn fingers(&self, transistors: usize) -> f64 {
        let of_kind = |kind: Kind| {
            self.0
                .iter()
                .filter(|([own, _], _)| own == kind.name())
                .map(|(_, weight)| weight)
                .sum()
        };
        let kinds = [Kind::Breakdown, Kind::StuckOn, Kind::StuckOpen].into_iter();
        kinds.map(of_kind).fold(transistors as f64, f64::max)
    }
}

/// The cells that have defects in what `run -o` wrote, in order.
pub fn cells_in(folder: &Path) -> Result<Vec<String>> {
    require_known_format(folder)?;
    let path = folder.join(DEFECTS);
    let way_out =
        "give a folder that `characterize` wrote, or that `run -o` wrote for a deck with `.bench`";
    let unreadable = |cause: csv::Error| {
        Diagnostic::io("read", &path, &std::io::Error::other(cause)).hint(way_out)
    };
    let bytes = read_bytes(&path).map_err(|error| error.hint(way_out))?;
    let mut cells = Vec::new();
    for row in csv::Reader::from_reader(&bytes[..]).records() {
        cells.extend(
            row.map_err(unreadable)?
                .get(0)
                .map(|cell| unguard(cell).to_owned()),
        );
        cells.dedup();
    }
    Ok(cells)
}
