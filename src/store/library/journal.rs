//! The journal of a library's folder: a line of JSON for each set of files, added *before* they are written.
//!
//! So it names every file that may be ours, and a cell is done exactly when its files have the checksums of
//! its last line. A torn line, a lost write and a damaged file all come to the same: the cell is done again.
//! The journal is also the folder's lock, which the system frees when the process ends.

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Diagnostic, Result};
use crate::limits::read_bytes;
use crate::store::ResultFile;
use crate::store::folder::stays_inside;

pub(super) const JOURNAL: &str = ".pinhole-journal";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    /// Absent for files of the whole library.
    pub cell: Option<String>,
    /// By the clock.
    pub seconds: f64,
    pub cases: usize,
    /// The CRC-32 of each, by its path within the library's folder.
    pub files: BTreeMap<String, u32>,
}

pub(super) struct Journal {
    path: PathBuf,
    file: Mutex<File>,
}

impl Entry {
    pub fn of(files: &[ResultFile]) -> Self {
        let checksum = |file: &ResultFile| (file.name.clone(), crc32fast::hash(&file.bytes));
        Self {
            files: files.iter().map(checksum).collect(),
            ..Self::default()
        }
    }

    /// Those that can be read, in order.
    pub fn read_all(folder: &Path) -> Vec<Self> {
        Self::parse_all(&read_bytes(&folder.join(JOURNAL)).unwrap_or_default())
    }

    fn parse_all(bytes: &[u8]) -> Vec<Self> {
        let lines = bytes.split(|&byte| byte == b'\n');
        let entries = lines.filter_map(|line| serde_json::from_slice::<Self>(line).ok());
        entries
            .filter(|entry| entry.files.keys().all(|name| stays_inside(name)))
            .collect()
    }

    /// Its files one by one, or `None` for one that is missing or changed.
    pub fn read_back(&self, folder: &Path) -> impl Iterator<Item = Option<ResultFile>> {
        self.files.iter().map(|(name, &checksum)| {
            // Our own files may be of any size, but none is a device that never ends.
            let path = Some(folder.join(name)).filter(|path| path.is_file())?;
            let bytes = std::fs::read(path).ok()?;
            (crc32fast::hash(&bytes) == checksum).then(|| ResultFile::new(name, bytes))
        })
    }

    pub fn is_intact(&self, folder: &Path) -> bool {
        !self.files.is_empty() && self.read_back(folder).all(|file| file.is_some())
    }
}

impl Journal {
    /// Takes the lock, and gives the entries so far.
    pub fn open(folder: &Path) -> Result<(Self, Vec<Entry>)> {
        let path = folder.join(JOURNAL);
        let failed = |cause| Diagnostic::io("write", &path, &cause);
        let mut options = File::options();
        let opened = options.read(true).append(true).create(true).open(&path);
        let file = opened.map_err(failed)?;
        // Some cluster file systems have no locks at all, which is no reason to refuse the work.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let message = format!("another pinhole is writing `{}`", folder.display());
            return Err(Diagnostic::new(message).hint("wait for it, or choose another folder"));
        }
        // Through the handle that holds the lock, and no further than a file could reach.
        let (mut bytes, length) = (Vec::new(), file.metadata().map_err(failed)?.len());
        (&file)
            .take(length)
            .read_to_end(&mut bytes)
            .map_err(failed)?;
        let whole = bytes.iter().rposition(|&byte| byte == b'\n');
        bytes.truncate(whole.map_or(0, |last| last + 1));
        file.set_len(bytes.len() as u64).map_err(failed)?;
        let file = Mutex::new(file);
        Ok((Self { path, file }, Entry::parse_all(&bytes)))
    }

    pub fn add(&self, entry: &Entry) -> Result<()> {
        self.change(|file| {
            let mut line = serde_json::to_vec(entry)?;
            line.push(b'\n');
            let before = file.metadata()?.len();
            // Half a line would spoil the next one too.
            file.write_all(&line)
                .inspect_err(|_| drop(file.set_len(before)))
        })
    }

    pub fn clear(&self) -> Result<()> {
        self.change(|file| file.set_len(0))
    }

    fn change(&self, change: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        change(&mut self.file.lock().unwrap_or_else(PoisonError::into_inner))
            .map_err(|cause| Diagnostic::io("write", &self.path, &cause))
    }
}
