//! A Markdown page as its prose and its fenced blocks.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{files_in, repository};

pub struct Page {
    pub path: PathBuf,
    pub prose: String,
    pub blocks: Vec<Block>,
}

pub struct Block {
    pub language: String,
    /// A name after the language, as in `spice rc.sp`: the page tells its reader to save the block so.
    pub file: Option<String>,
    pub text: String,
}

impl Page {
    /// The README and every page of the manual.
    pub fn all() -> Vec<Self> {
        let mut paths = files_in(&repository("docs"), "md");
        paths.push(repository("README.md").into());
        paths.iter().map(|path| Self::read(path)).collect()
    }

    pub fn read(path: &Path) -> Self {
        let text = fs::read_to_string(path).unwrap();
        let parts: Vec<_> = text.split("\n```").collect();
        assert!(parts.len() % 2 == 1, "{}: an open fence", path.display());
        let block = |part: &&str| {
            let (fence, text) = part.split_once('\n').unwrap();
            let mut words = fence.split_whitespace().map(str::to_owned);
            Block {
                language: words.next().unwrap_or_default(),
                file: words.next(),
                text: format!("{text}\n"),
            }
        };
        Self {
            path: path.to_owned(),
            prose: parts.iter().step_by(2).copied().collect(),
            blocks: parts.iter().skip(1).step_by(2).map(block).collect(),
        }
    }

    pub fn name(&self) -> &str {
        self.path.file_name().unwrap().to_str().unwrap()
    }

    /// What stands between backticks in the prose.
    pub fn code_spans(&self) -> impl Iterator<Item = &str> {
        self.prose.split('`').skip(1).step_by(2)
    }
}
