//! Errors and warnings that show the place, the cause and the way out.

use std::borrow::Borrow;
use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// A file as it was read, decoded to UTF-8.
pub struct SourceFile {
    pub path: PathBuf,
    pub text: String,
}

/// A run of bytes in a file.
#[derive(Clone)]
pub struct Span {
    pub file: Arc<SourceFile>,
    pub range: Range<usize>,
}

impl Span {
    pub fn new(file: &Arc<SourceFile>, range: Range<usize>) -> Self {
        Self {
            file: Arc::clone(file),
            range,
        }
    }

    pub fn text(&self) -> &str {
        self.file.text.get(self.range.clone()).unwrap_or_default()
    }

    /// The line on which the span starts, counted from 1.
    pub fn line(&self) -> usize {
        let before = self.file.text.bytes().take(self.range.start);
        before.filter(|&byte| byte == b'\n').count() + 1
    }
}

/// The same bytes of the same reading of a file.
impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.file, &other.file) && self.range == other.range
    }
}

/// Shows `file:line`.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.path.display(), self.line())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} {:?}", self.text())
    }
}

impl SourceCode for SourceFile {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let found = self.text.read_span(span, lines_before, lines_after)?;
        Ok(Box::new(MietteSpanContents::new_named(
            self.path.display().to_string(),
            found.data(),
            *found.span(),
            found.line(),
            found.column(),
            found.line_count(),
        )))
    }
}

/// Something wrong with the user's input.
// Boxed, so that a `Result` stays small on the path where nothing is wrong.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    place: Option<(Span, String)>,
    help: Option<String>,
    severity: miette::Severity,
    is_unsolved: bool,
    is_over_limit: bool,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            place: None,
            help: None,
            severity: miette::Severity::Error,
            is_unsolved: false,
            is_over_limit: false,
        }))
    }

    /// Marks it as a failure of the program, whose input may well be good.
    pub(crate) fn unsolved(mut self) -> Self {
        self.0.is_unsolved = true;
        self
    }

    pub(crate) fn is_unsolved(&self) -> bool {
        self.0.is_unsolved
    }

    /// Marks it as input past a limit, which a control block may not skip.
    pub(crate) fn over_limit(mut self) -> Self {
        self.0.is_over_limit = true;
        self
    }

    pub(crate) fn is_over_limit(&self) -> bool {
        self.0.is_over_limit
    }

    /// A failed file operation. `action` completes "cannot ...", as in "read".
    pub(crate) fn io(action: &str, path: &Path, cause: &std::io::Error) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::new(format!(
            "cannot {action} `{}`: {}",
            path.display(),
            cause.to_lowercase()
        ))
    }

    /// Points at the source, with a few words under it.
    pub(crate) fn at(mut self, span: &Span, label: impl Into<String>) -> Self {
        self.0.place = Some((span.clone(), label.into()));
        self
    }

    /// Points at the source, unless a more exact place is known already.
    pub(crate) fn or_at(self, span: &Span, label: impl Into<String>) -> Self {
        if self.0.place.is_some() {
            self
        } else {
            self.at(span, label)
        }
    }

    /// Says which named thing the fault is in, as in "measure `tphl`".
    pub(crate) fn within(mut self, owner: &str) -> Self {
        self.0.message = format!("{owner}: {}", self.0.message);
        self
    }

    pub(crate) fn hint(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Suggests the known name nearest to a misspelt one. Without a near one, the hint stays as it is.
    pub(crate) fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, known) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// Adds a line to the hint.
    pub(crate) fn hint_too(self, help: &str) -> Self {
        let lines = self.0.help.iter().map(String::as_str).chain([help]);
        let help = lines.collect::<Vec<_>>().join("\n");
        self.hint(help)
    }

    /// The few words under the source.
    pub(crate) fn label(&self) -> Option<&str> {
        self.0.place.as_ref().map(|(_, label)| label.as_str())
    }

    pub(crate) fn span(&self) -> Option<&Span> {
        self.0.place.as_ref().map(|(span, _)| span)
    }
}

impl miette::Diagnostic for Diagnostic {
    fn severity(&self) -> Option<miette::Severity> {
        Some(self.0.severity)
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(self.0.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.span()?.file.as_ref())
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let (span, label) = self.0.place.as_ref()?;
        let label = LabeledSpan::at(span.range.clone(), label.clone());
        Some(Box::new(std::iter::once(label)))
    }
}

/// Comparing two names takes time and memory in the product of their lengths.
const LONGEST_TYPED: usize = 200;

/// The known name that a slip of the fingers would turn into `name`.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = name.len().div_ceil(3);
    let length = name.chars().count();
    known
        .into_iter()
        .filter(|candidate| {
            length <= LONGEST_TYPED && candidate.chars().count().abs_diff(length) <= allowed
        })
        .map(|candidate| (strsim::damerau_levenshtein(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The first few items, and a count of the rest.
pub fn first_few<S: Borrow<str>>(items: &[S], most: usize, separator: &str) -> String {
    let shown = items[..items.len().min(most)].join(separator);
    match items.len().saturating_sub(most) {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}

/// The warnings of one run, each message once, in the order they first arose. A clone adds to the
/// same list.
#[derive(Clone, Debug, Default)]
pub struct Warnings(Arc<Mutex<(HashSet<String>, Vec<Diagnostic>)>>);

impl Warnings {
    pub fn push(&self, warning: Diagnostic) {
        self.push_once(warning.0.message.clone(), warning);
    }

    /// Of the warnings about one topic, only the first is kept, whatever the others say.
    pub fn push_once(&self, topic: String, mut warning: Diagnostic) {
        warning.0.severity = miette::Severity::Warning;
        let (seen, pending) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if seen.insert(topic) {
            pending.push(warning);
        }
    }

    /// The warnings that arose since the last call.
    pub fn take(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_found_but_huge_names_are_not_compared() {
        let huge = "n".repeat(1_000_000);
        assert_eq!(nearest("nhc", [&huge, "pch", "nch"]), Some("nch"));
        assert_eq!(nearest(&huge[1..], [huge.as_str()]), None);
    }
}
