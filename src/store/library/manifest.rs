//! `library.json`: which inputs a folder was made from, and which cells it holds.

use std::collections::HashSet;
use std::path::Path;
use std::str::FromStr;
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use super::CELLS;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::read_bytes;
use crate::store::file::{LONGEST_STEM, file_stem};

pub(super) const MANIFEST: &str = "library.json";
const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    /// The version of the program.
    pub pinhole: String,
    /// The SHA-256 of all that decides the results.
    pub inputs: String,
    pub shard: Shard,
    pub(super) finished: bool,
    /// Those of this shard, in the order of their names.
    pub cells: Vec<Listed>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listed {
    pub name: String,
    /// Within `cells/`.
    folder: String,
}

/// One of the parts that a library is split into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Counts from 0.
    pub index: usize,
    pub count: usize,
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

impl Manifest {
    pub fn new(inputs: String, shard: Shard, cells: Vec<Listed>) -> Self {
        Self {
            format: FORMAT,
            pinhole: env!("CARGO_PKG_VERSION").to_owned(),
            inputs,
            shard,
            finished: false,
            cells,
        }
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let way_out = "name a folder that `pinhole characterize` wrote";
        let unreadable = |cause: io::Error| Diagnostic::io("read", &path, &cause).hint(way_out);
        let bytes = read_bytes(&path).map_err(|error| error.hint(way_out))?;
        if let Ok(Version { format }) = serde_json::from_slice(&bytes)
            && format != FORMAT
        {
            return Err(Diagnostic::new(format!(
                "`{}` holds results in format {format}, and this pinhole knows only format {FORMAT}",
                folder.display()
            ))
            .hint("use the pinhole that wrote it, or characterise the library again"));
        }
        let manifest: Self =
            serde_json::from_slice(&bytes).map_err(|cause| unreadable(cause.into()))?;
        let is_plain =
            |cell: &Listed| !cell.folder.is_empty() && cell.folder == file_stem(&cell.folder);
        if manifest.shard.index < manifest.shard.count && manifest.cells.iter().all(is_plain) {
            Ok(manifest)
        } else {
            Err(unreadable(io::Error::other("it is damaged")))
        }
    }

    pub(super) fn read_finished(folder: &Path) -> Result<Self> {
        let manifest = Self::read(folder)?;
        if manifest.finished {
            return Ok(manifest);
        }
        Err(
            Diagnostic::new(format!("`{}` is unfinished", folder.display())).hint(
                "wait for the command that writes it, or give that command again: it resumes",
            ),
        )
    }
}

impl Listed {
    /// Gives each name a harmless folder of its own. A name that is harmless already keeps it.
    pub fn all(names: &[&str]) -> Vec<Self> {
        // Some file systems drop a dot at the end.
        let stem = |name: &str| match file_stem(name) {
            stem if stem.ends_with('.') => format!("{}_", &stem[..stem.len() - 1]),
            stem => stem,
        };
        let kept = names.iter().filter(|&&name| stem(name) == name);
        let mut taken: HashSet<String> = kept.map(|&name| name.to_owned()).collect();
        let list = |&name: &&str| {
            let stem = stem(name);
            let (mut folder, mut number) = (stem.clone(), 1);
            while stem != name && !taken.insert(folder.clone()) {
                number += 1;
                let suffix = format!("-{number}");
                let kept = stem.len().min(LONGEST_STEM - suffix.len());
                folder = format!("{}{suffix}", &stem[..kept]);
            }
            Self {
                name: name.to_owned(),
                folder,
            }
        };
        names.iter().map(list).collect()
    }

    /// Relative to the library's folder.
    pub fn path(&self) -> String {
        format!("{CELLS}/{}", self.folder)
    }
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/');
        match numbers.map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if index < count => Ok(Self { index, count }),
            _ => Err("write I/N, where I counts from 0 to N - 1, as in 0/4"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cell_has_a_harmless_folder_of_its_own() {
        let listed = Listed::all(&["..", "a/b", "a<b", "a_b", "a_b-2"]);
        let folders: Vec<_> = listed.iter().map(|cell| &cell.folder).collect();
        assert_eq!(folders, ["__", "a_b-3", "a_b-4", "a_b", "a_b-2"]);

        let long = ["1", "2"].map(|end| "n".repeat(300) + end);
        let listed = Listed::all(&[&long[0], &long[1]]);
        assert_ne!(listed[0].folder, listed[1].folder);
        assert_eq!(file_stem(&listed[1].folder), listed[1].folder);
    }
}
