//! One input to files in a folder of their own.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::spice::decode;

const FORM_FEED: u8 = 0x0c;
const INCLUDING_WORDS: [&str; 3] = [".inc", ".lib", "include"];
/// A path needs one of these to lead out of its folder.
const WAYS_OUT: [char; 4] = ['/', '\\', '$', '~'];

pub struct Scratch {
    folder: TempDir,
    pub first: PathBuf,
}

impl Scratch {
    /// The input is a file called `name`. A form feed starts another, whose first line is its name.
    pub fn of(name: &str, input: &[u8]) -> Self {
        let folder = tempfile::tempdir().expect("a scratch folder");
        let mut parts = input.split(|&byte| byte == FORM_FEED);
        let first = folder.path().join(name);
        fs::write(&first, parts.next().unwrap_or_default()).expect("a scratch file");
        for (name, bytes) in parts.map(first_line).filter(|(name, _)| is_inside(name)) {
            let path = folder.path().join(name);
            // The name may be too long, or that of a folder.
            let _ = fs::create_dir_all(path.parent().unwrap_or(&path))
                .and_then(|()| fs::write(&path, bytes));
        }
        Self { folder, first }
    }

    /// As [`Self::of`], for a format that includes files. `None` if it might name one in another folder.
    pub fn confined(name: &str, input: &[u8]) -> Option<Self> {
        let may_leave = |bytes: &[u8]| {
            let text = decode(bytes).to_lowercase();
            [
                INCLUDING_WORDS.iter().any(|word| text.contains(word)),
                text.contains(WAYS_OUT),
            ]
        };
        let mut parts = input.split(|&byte| byte == FORM_FEED);
        let files = parts.next().into_iter();
        let files = files.chain(parts.map(|part| first_line(part).1));
        // A Verilog macro can carry a path from one file into another.
        let signs: Vec<_> = files.map(may_leave).collect();
        let is_seen = |sign: usize| signs.iter().any(|signs| signs[sign]);
        (!(is_seen(0) && is_seen(1))).then(|| Self::of(name, input))
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }
}

/// And the bytes after it.
pub fn first_line(input: &[u8]) -> (&str, &[u8]) {
    let mut halves = input.splitn(2, |&byte| byte == b'\n');
    let line = str::from_utf8(halves.next().unwrap_or_default());
    (line.unwrap_or_default(), halves.next().unwrap_or_default())
}

fn is_inside(name: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
    name.split('/')
        .all(|part| !["", ".", ".."].contains(&part) && part.bytes().all(is_plain))
}
