//! The folder of a run's results. A run replaces its own earlier output and deletes nothing else.
//!
//! A manifest lists each file with its checksum. A listed file that a later run does not make is
//! removed, unless someone has changed it since.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::file::{ResultFile, TEMPORARY_PREFIX, temporary_beside};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::read_bytes;

const MANIFEST: &str = ".pinhole.json";
const FORMAT: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
struct Manifest {
    format: u32,
    /// The CRC-32 of each file.
    #[serde(default)]
    files: BTreeMap<String, u32>,
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

impl Manifest {
    /// A missing or damaged manifest lists nothing, so nothing is removed on its word.
    fn read(folder: &Path) -> Result<Self> {
        let bytes = read_bytes(&folder.join(MANIFEST)).unwrap_or_default();
        match serde_json::from_slice(&bytes) {
            Ok(Version { format }) if format > FORMAT => Err(Diagnostic::new(format!(
                "`{}` holds results in format {format}, and this pinhole knows only format {FORMAT}",
                folder.display()
            ))
            .hint("choose another folder, or use the newer pinhole that wrote it")),
            _ => Ok(serde_json::from_slice(&bytes).unwrap_or_default()),
        }
    }
}

/// Refuses to read a folder of results that a later release wrote in another format.
pub fn require_known_format(folder: &Path) -> Result<()> {
    Manifest::read(folder).map(drop)
}

/// A folder that could be written when it was checked. It need not exist yet.
#[derive(Debug)]
pub struct OutputFolder {
    path: PathBuf,
}

impl OutputFolder {
    /// Finds out before a long run whether its results can be written. Leaves nothing behind.
    pub fn check(path: &Path) -> Result<Self> {
        let folder = Self {
            path: path.to_owned(),
        };
        let existing = folder.nearest_existing();
        if !existing.is_dir() {
            return Err(Diagnostic::new(format!(
                "cannot write to the folder `{}`: `{}` is a file",
                path.display(),
                existing.display()
            ))
            .hint("choose another folder"));
        }
        temporary_beside(&existing.join(MANIFEST)).map_err(|cause| folder.failure(&cause))?;
        Manifest::read(path)?;
        Ok(folder)
    }

    /// As [`Self::check`], for an option that may be left out.
    pub fn if_asked(path: Option<&Path>) -> Result<Option<Self>> {
        path.map(Self::check).transpose()
    }

    /// Writes every file, or none if one cannot be written.
    pub fn write(&self, files: &[ResultFile]) -> Result<()> {
        let existing = self.nearest_existing();
        let written = self.replace(files);
        if written.is_err() {
            remove_empty_folders(&self.path, existing);
        }
        written
    }

    fn replace(&self, files: &[ResultFile]) -> Result<()> {
        let earlier = Manifest::read(&self.path)?;
        let manifest = self.manifest_of(files)?;
        let listing =
            serde_json::to_vec_pretty(&manifest).map_err(|cause| self.failure(&cause.into()))?;
        let listing = ResultFile::new(MANIFEST, listing);
        let files = || std::iter::once(&listing).chain(files).enumerate();

        // All that can run out of space happens before the first earlier file is touched.
        let mut staging = tempfile::Builder::new();
        let staging = fs::create_dir_all(&self.path)
            .and_then(|()| staging.prefix(TEMPORARY_PREFIX).tempdir_in(&self.path))
            .map_err(|cause| self.failure(&cause))?;
        let staged = |number: usize| staging.path().join(number.to_string());
        for (number, file) in files() {
            let target = self.path.join(&file.name);
            fs::write(staged(number), &file.bytes)
                .and_then(|()| make_room_for(&target))
                .map_err(|cause| Diagnostic::io("write", &target, &cause))?;
        }

        for (name, &checksum) in &earlier.files {
            if !manifest.files.contains_key(name) {
                self.remove_stale(name, checksum)?;
            }
        }
        for (number, file) in files() {
            let target = self.path.join(&file.name);
            make_room_for(&target)
                .and_then(|()| fs::rename(staged(number), &target))
                .map_err(|cause| Diagnostic::io("write", &target, &cause))?;
        }
        Ok(())
    }

    fn manifest_of(&self, files: &[ResultFile]) -> Result<Manifest> {
        let mut listed = BTreeMap::new();
        for ResultFile { name, bytes } in files {
            if !stays_inside(name)
                || listed
                    .insert(name.clone(), crc32fast::hash(bytes))
                    .is_some()
            {
                let cause = format!("`{name}` is not a file name of its own");
                return Err(self.failure(&io::Error::other(cause)));
            }
        }
        Ok(Manifest {
            format: FORMAT,
            files: listed,
        })
    }

    fn remove_stale(&self, name: &str, checksum: u32) -> Result<()> {
        let path = self.path.join(name);
        let unchanged = stays_inside(name)
            && path.is_file()
            && fs::read(&path).is_ok_and(|bytes| crc32fast::hash(&bytes) == checksum);
        if unchanged {
            fs::remove_file(&path).map_err(|cause| Diagnostic::io("remove", &path, &cause))?;
            remove_empty_folders(path.parent().unwrap_or(&self.path), &self.path);
        }
        Ok(())
    }

    /// The folder itself, or the deepest of its parents that exists.
    fn nearest_existing(&self) -> &Path {
        let exists = |path: &&Path| path.symlink_metadata().is_ok();
        self.path.ancestors().find(exists).unwrap_or(Path::new("."))
    }

    fn failure(&self, cause: &io::Error) -> Diagnostic {
        Diagnostic::io("write to the folder", &self.path, cause).hint("choose another folder")
    }
}

pub(super) fn stays_inside(name: &str) -> bool {
    let plain = |part| matches!(part, Component::Normal(_));
    !name.is_empty() && Path::new(name).components().all(plain)
}

pub(super) fn make_room_for(file: &Path) -> io::Result<()> {
    if file.is_dir() {
        return Err(io::Error::other("a folder has that name"));
    }
    file.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Removes `folder` and its parents below `kept`, as far as they are empty.
pub(super) fn remove_empty_folders(folder: &Path, kept: &Path) {
    for folder in folder.ancestors().take_while(|&folder| folder != kept) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(folder: &Path, names: &[&str]) -> Result<()> {
        let files: Vec<_> = names
            .iter()
            .map(|&name| ResultFile::new(name, name))
            .collect();
        OutputFolder::check(folder)?.write(&files)
    }

    fn listing(folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(folder).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    #[test]
    fn a_run_replaces_its_own_output_and_nothing_else() {
        let root = tempfile::tempdir().unwrap();
        let out = root.path().join("deep/out");
        write(
            &out,
            &["cases.csv", "edited.csv", "stale.csv", "plots/stale.svg"],
        )
        .unwrap();
        fs::write(out.join("notes.txt"), "mine").unwrap();
        fs::write(out.join("edited.csv"), "mine too").unwrap();

        write(&out, &["cases.csv", "new.csv"]).unwrap();
        assert_eq!(
            listing(&out),
            [MANIFEST, "cases.csv", "edited.csv", "new.csv", "notes.txt"]
        );
    }

    #[test]
    fn checking_leaves_nothing_behind() {
        let root = tempfile::tempdir().unwrap();
        OutputFolder::check(&root.path().join("a/b")).unwrap();
        assert!(listing(root.path()).is_empty());
    }

    #[test]
    fn a_file_in_the_way_is_refused() {
        let root = tempfile::tempdir().unwrap();
        fs::write(root.path().join("out"), "").unwrap();
        for name in ["out", "out/below"] {
            let error = OutputFolder::check(&root.path().join(name)).unwrap_err();
            assert!(error.to_string().ends_with("out` is a file"), "{error}");
        }
    }

    #[test]
    fn one_file_that_cannot_be_written_stops_them_all() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("b.csv")).unwrap();
        assert!(write(root.path(), &["a.csv", "b.csv"]).is_err());
        assert!(write(&root.path().join("new"), &["a.csv", "../c.csv"]).is_err());
        assert_eq!(listing(root.path()), ["b.csv"]);
    }

    #[test]
    fn a_manifest_cannot_reach_outside_its_folder() {
        let root = tempfile::tempdir().unwrap();
        let out = root.path().join("out");
        fs::create_dir(&out).unwrap();
        fs::write(root.path().join("empty"), "").unwrap();
        fs::write(
            out.join(MANIFEST),
            r#"{"format": 1, "files": {"../empty": 0}}"#,
        )
        .unwrap();
        write(&out, &["a.csv"]).unwrap();
        assert_eq!(listing(root.path()), ["empty", "out"]);
    }

    #[test]
    fn a_newer_format_is_refused() {
        let root = tempfile::tempdir().unwrap();
        fs::write(root.path().join(MANIFEST), r#"{"format": 2, "files": []}"#).unwrap();
        let error = OutputFolder::check(root.path()).unwrap_err();
        assert!(error.to_string().contains("format 2"), "{error}");
    }

    #[test]
    fn results_have_the_permissions_of_any_new_file() {
        let root = tempfile::tempdir().unwrap();
        write(root.path(), &["a.csv"]).unwrap();
        fs::write(root.path().join("plain"), "").unwrap();
        let permissions = |name| fs::metadata(root.path().join(name)).unwrap().permissions();
        assert_eq!(permissions("a.csv"), permissions("plain"));
    }
}
