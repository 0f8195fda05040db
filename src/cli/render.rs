//! A diagnostic as a compiler prints one: the cause, the line of source, and the way out.

use std::ops::Range;

use miette::{
    Diagnostic as _, GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic,
    MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents,
};

use crate::diagnostic::{Diagnostic, Span};

/// The characters of source kept before, within and after a span. A line can hold megabytes.
const MOST_SHOWN: usize = 70;
/// The characters kept of a message, which may quote a word of any length.
const LONGEST_MESSAGE: usize = 2000;

pub fn render(diagnostic: &Diagnostic, colour: bool) -> String {
    let message = printable(&diagnostic.to_string(), LONGEST_MESSAGE);
    let mut shown = MietteDiagnostic::new(&message);
    shown.severity = diagnostic.severity();
    shown.help = diagnostic
        .help()
        .map(|help| printable(&help.to_string(), LONGEST_MESSAGE));
    let excerpt = diagnostic.span().map(Excerpt::around);
    if let Some(excerpt) = &excerpt {
        let label = diagnostic.labels().and_then(|mut labels| labels.next());
        let words = label.as_ref().and_then(LabeledSpan::label);
        let words = words.filter(|words| !words.is_empty());
        let words = words.map(|words| printable(words, LONGEST_MESSAGE));
        shown = shown.with_label(LabeledSpan::new_with_span(words, excerpt.marked.clone()));
    }
    let report = match excerpt {
        Some(excerpt) => miette::Report::new(shown).with_source_code(excerpt),
        None => miette::Report::new(shown),
    };

    let mut theme = if colour {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    theme.characters.error = "error:".into();
    theme.characters.warning = "warning:".into();
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_wrap_lines(false)
        .with_links(false);
    let mut text = String::new();
    match handler.render_report(&mut text, report.as_ref()) {
        Ok(()) => text.trim_start().to_owned(),
        Err(_) => format!("error: {message}\n"),
    }
}

/// Up to `limit` characters, without those that a terminal would obey.
fn printable(text: &str, limit: usize) -> String {
    let mut characters = text.chars();
    let visible = |character: char| match character {
        '\t' => ' ',
        _ if character.is_control() && character != '\n' => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    let mut kept: String = characters.by_ref().take(limit).map(visible).collect();
    if characters.next().is_some() {
        kept.push('…');
    }
    kept
}

/// The part of one line that lies around a span.
struct Excerpt {
    file: String,
    /// Both counted from 0.
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

impl Excerpt {
    fn around(span: &Span) -> Self {
        let source = span.file.text.as_str();
        let (before, rest) = source
            .split_at_checked(span.range.start)
            .unwrap_or((source, ""));
        let before = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.split(['\r', '\n']).next().unwrap_or_default();
        let (marked, after) = rest
            .split_at_checked(span.range.len())
            .unwrap_or((rest, ""));

        let backwards: String = before.chars().rev().collect();
        let mut text: String = printable(&backwards, MOST_SHOWN).chars().rev().collect();
        let start = text.len();
        text += &printable(marked, MOST_SHOWN);
        let marked = start..text.len();
        text += &printable(after, MOST_SHOWN);
        Self {
            file: printable(&span.file.path.display().to_string(), LONGEST_MESSAGE),
            line: span.line() - 1,
            column: before.chars().count(),
            text: text + "\n",
            marked,
        }
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        Ok(Box::new(MietteSpanContents::new_named(
            self.file.clone(),
            self.text.as_bytes(),
            (0..self.text.len()).into(),
            self.line,
            self.column,
            1,
        )))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::diagnostic::{SourceFile, Warnings};

    fn error_at(text: &str, range: Range<usize>) -> Diagnostic {
        let file = Arc::new(SourceFile {
            path: "cells.sp".into(),
            text: text.into(),
        });
        Diagnostic::new("no model named `nhc`").at(&Span::new(&file, range), "used here")
    }

    #[test]
    fn an_error_shows_the_place_the_cause_and_the_way_out() {
        let error = error_at("title\r\nMNA y a n1 vss nhc w=2u\r\n.end", 22..25);
        insta::assert_snapshot!(render(&error.hint("did you mean `nch`?"), false), @r"
        error: no model named `nhc`
           ╭─[cells.sp:2:16]
         2 │ MNA y a n1 vss nhc w=2u
           ·                ─┬─
           ·                 ╰── used here
           ╰────
          help: did you mean `nch`?
        ");
    }

    #[test]
    fn a_warning_says_that_it_is_one() {
        let warnings = Warnings::default();
        warnings.push(Diagnostic::new("`.width` is ignored"));
        assert_eq!(
            render(&warnings.take()[0], false),
            "warning: `.width` is ignored\n"
        );
    }

    #[test]
    fn a_huge_line_is_cut_and_keeps_its_column() {
        let text = format!("{0}nhc\u{1b}[2J{0}", "1 ".repeat(100_000));
        let shown = render(&error_at(&text, 200_000..200_003), false);
        assert!(
            shown.contains("cells.sp:1:200001") && shown.len() < 600,
            "{shown}"
        );
        assert!(!shown.contains('\u{1b}'));
    }

    #[test]
    fn any_span_can_be_shown() {
        let text = "µ\n\nab";
        for start in 0..text.len() + 2 {
            for end in start..text.len() + 2 {
                let shown = render(&error_at(text, start..end), false);
                assert!(shown.contains("cells.sp:"), "{start}..{end}: {shown}");
            }
        }
    }
}
