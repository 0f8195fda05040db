//! Errors and warnings as values.

use std::fmt;
use std::path::Path;

use miette::Diagnostic as _;

use crate::diagnostic::{Diagnostic, Warnings};

/// Why a deck was refused, a file could not be written, or a result does not exist.
///
/// It shows as `FILE:LINE: cause`, or as the cause alone if it has no place. The wording may change between releases.
///
/// ```
/// let deck = pinhole::Deck::parse("A slip\nV1 a 0 1\nD1 a 0 dmdo\n.model dmod d\n.op");
/// let error = deck.and_then(|deck| deck.run()).unwrap_err();
/// assert_eq!(error.line(), Some(3));
/// assert!(error.hint().unwrap().contains("`dmod`"));
/// ```
#[derive(Clone)]
pub struct Error(pub(super) Diagnostic);

impl Error {
    /// The file that is at fault. That of [`Deck::parse`](crate::Deck::parse) is called `<text>`.
    pub fn file(&self) -> Option<&Path> {
        Some(&self.0.span()?.file.path)
    }

    /// The line of that file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        Some(self.0.span()?.line())
    }

    /// A way out, if one is known.
    pub fn hint(&self) -> Option<String> {
        Some(self.0.help()?.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.span() {
            Some(place) => write!(f, "{place}: {}", self.0),
            None => write!(f, "{}", self.0),
        }
    }
}

/// With its hint, since this is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.hint() {
            Some(hint) => write!(f, "{self} ({hint})"),
            None => write!(f, "{self}"),
        }
    }
}

impl std::error::Error for Error {}

/// Something that was ignored, assumed or not solved, and did not stop the run. It shows as an [`Error`] does.
#[derive(Clone, Debug)]
pub struct Warning(Error);

impl Warning {
    pub(super) fn take_all(warnings: &Warnings) -> Vec<Self> {
        warnings.take().into_iter().map(Error).map(Self).collect()
    }

    pub(super) fn repeat(&self, warnings: &Warnings) {
        warnings.push(self.0.0.clone());
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
