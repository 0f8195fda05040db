//! The control commands that show or write results: `echo`, `print`, `plot`, `save`, `write` and `wrdata`.

use std::sync::Arc;

use super::Interpreter;
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::{Card, Cursor};
use crate::study::plain::dataset::Axis;
use crate::study::plain::outputs::{Output, Role, View, Waveform, label};
use crate::study::plain::results::{Contents, Entry};
use crate::study::plain::vector::Vector;

/// The words of `plot` and `print` that are not signals, each with the number of values after it.
const STYLES: [(&str, usize); 26] = [
    ("xlimit", 2),
    ("ylimit", 2),
    ("xl", 2),
    ("yl", 2),
    ("xindices", 2),
    ("xdelta", 1),
    ("ydelta", 1),
    ("xcompress", 1),
    ("xlabel", 1),
    ("ylabel", 1),
    ("title", 1),
    ("xlog", 0),
    ("ylog", 0),
    ("loglog", 0),
    ("linear", 0),
    ("nogrid", 0),
    ("samep", 0),
    ("linplot", 0),
    ("combplot", 0),
    ("pointplot", 0),
    ("retraceplot", 0),
    ("nointerp", 0),
    ("noretraceplot", 0),
    ("kicad", 0),
    ("col", 0),
    ("line", 0),
];

/// The digits of a value that `print` writes to a file.
const PRINTED_DIGITS: usize = 7;

/// The target of `> FILE` or `>> FILE`.
struct Redirection {
    file: String,
    appends: bool,
}

/// The text after the keyword, as it was written, and any redirection at its end.
fn redirected(line: &Card) -> (String, Option<Redirection>) {
    let spelled = line.spelled();
    let text = spelled.get(line.keyword.len()..).unwrap_or_default().trim();
    let mut quoted = false;
    let mark = text.find(|c| {
        quoted ^= c == '"';
        c == '>' && !quoted
    });
    let Some((text, target)) = mark.map(|mark| text.split_at(mark)) else {
        return (text.to_owned(), None);
    };
    let redirection = Redirection {
        file: target.trim_matches(['>', ' ', '"', '\'']).to_owned(),
        appends: target.starts_with(">>"),
    };
    (text.trim_end().to_owned(), Some(redirection))
}

/// Passes over one of the [`STYLES`] with its values.
fn style(cursor: &mut Cursor) -> Option<&'static str> {
    let &(word, values) = STYLES.iter().find(|(word, _)| cursor.eat(word))?;
    for _ in 0..values {
        cursor.operand();
    }
    Some(word)
}

impl Interpreter<'_, '_> {
    pub(super) fn echo(&mut self, line: &Card) -> Result<()> {
        let (text, redirection) = redirected(line);
        let (text, end) = text
            .strip_prefix("-n ")
            .map_or((text.as_str(), "\n"), |text| (text, ""));
        let text = text.trim_matches('\'').replace('"', "") + end;
        match redirection {
            Some(to) => self.add_file(to, Contents::Text(text)),
            None => self.session.run.transcript.push(Entry::Echo(text)),
        }
        Ok(())
    }

    pub(super) fn print(&mut self, line: &Card) -> Result<()> {
        let (text, redirection) = redirected(line);
        let view = self.view(Role::Print, line, &text.to_lowercase())?;
        let Some(to) = redirection else {
            self.session.show(view);
            return Ok(());
        };
        let contents = if view
            .waveforms
            .iter()
            .all(|waveform| waveform.values.length() == 1)
        {
            let line = |waveform: &Waveform| {
                format!(
                    "{} = {}\n",
                    waveform.label,
                    waveform.values.written(0, PRINTED_DIGITS)
                )
            };
            Contents::Text(view.waveforms.iter().map(line).collect())
        } else {
            columns(view.waveforms, true, true)
        };
        self.add_file(to, contents);
        Ok(())
    }

    pub(super) fn plot(&mut self, line: &Card) -> Result<()> {
        let view = self.view(Role::Plot, line, line.cursor().rest())?;
        self.session.show(view);
        Ok(())
    }

    pub(super) fn save(&mut self, line: &Card) -> Result<()> {
        let output = Output::read(line, self.session.circuit(), self.session.warnings)?;
        self.session.saved.extend(output);
        Ok(())
    }

    /// `write [FILE [SIGNAL...]]` as a raw file, or `wrdata FILE SIGNAL...` as columns.
    pub(super) fn write(&mut self, line: &Card) -> Result<()> {
        let mut cursor = line.cursor();
        let file = cursor
            .operand()
            .map(|name| name.span.text().trim_matches(['"', '\'']).to_owned());
        let signals = if cursor.is_done() {
            "all"
        } else {
            cursor.rest()
        };
        let waveforms = self.view(Role::Save, line, signals)?.waveforms;
        let is_set = |name| self.variables.contains_key(name);
        let contents = if line.keyword == "wrdata" {
            columns(waveforms, is_set("wr_singlescale"), is_set("wr_vecnames"))
        } else {
            let dataset = Arc::new(self.scope().dataset()?.clone());
            let signals = waveforms
                .into_iter()
                .map(|waveform| (waveform.label, waveform.values));
            Contents::Raw {
                signals: signals
                    .filter(|(name, _)| *name != dataset.axis.name)
                    .collect(),
                ascii: self
                    .variables
                    .get("filetype")
                    .is_some_and(|kind| kind.eq_ignore_ascii_case("ascii")),
                dataset,
            }
        };
        let to = Redirection {
            file: file.unwrap_or("rawspice.raw".to_owned()),
            appends: is_set("appendwrite"),
        };
        self.add_file(to, contents);
        Ok(())
    }

    fn add_file(&mut self, to: Redirection, contents: Contents) {
        let files = &mut self.session.run.files;
        if !to.appends {
            files.retain(|(name, _)| *name != to.file);
        }
        files.push((to.file, contents));
    }

    /// A list of expressions, in which `vs X` gives those before it another axis.
    fn view(&self, role: Role, line: &Card, text: &str) -> Result<View> {
        let (standard, scope) = (Self::standard(line, text), self.scope());
        let mut cursor = standard.cursor();
        let mut view = View::new(role, Vec::new());
        let (mut with_own_axis, mut logarithmic_axis) = (0, false);
        while !cursor.is_done() {
            if let Some(word) = style(&mut cursor) {
                logarithmic_axis |= matches!(word, "xlog" | "loglog");
                view.logarithmic_values |= matches!(word, "ylog" | "loglog");
            } else if let Some((_, start)) = [("all", ""), ("allv", "v"), ("alli", "i")]
                .iter()
                .find(|(word, _)| cursor.eat(word))
            {
                let dataset = scope.dataset()?;
                let signals = dataset
                    .signals()
                    .filter(|(name, _)| name.starts_with(start));
                view.waveforms
                    .extend(signals.map(|(name, values)| Waveform::new(name, values, dataset)));
            } else if cursor.eat("vs") {
                let expr = cursor.expression()?;
                let axis = Axis {
                    name: label(&expr),
                    values: scope.evaluate(&expr)?,
                    logarithmic: false,
                };
                for waveform in &mut view.waveforms[with_own_axis..] {
                    if waveform.values.length() != axis.values.length() {
                        return Err(Diagnostic::new(format!(
                            "`{}` and `{}` differ in length",
                            waveform.label, axis.name
                        )));
                    }
                    waveform.axis = axis.clone();
                }
                with_own_axis = view.waveforms.len();
            } else if !cursor.eat(",") {
                let expr = cursor.expression()?;
                let values = scope.evaluate(&expr)?;
                view.waveforms.push(match values.length() {
                    1 if role != Role::Plot => Waveform::indexed(label(&expr), values),
                    _ => Waveform::along(label(&expr), values, &scope.home(&expr)),
                });
            }
        }
        for waveform in &mut view.waveforms {
            waveform.axis.logarithmic |= logarithmic_axis;
        }
        Ok(view)
    }
}

/// Each signal after its axis, or all after the first one's.
fn columns(waveforms: Vec<Waveform>, single_axis: bool, has_header: bool) -> Contents {
    let mut columns: Vec<(String, Vector)> = Vec::new();
    for waveform in waveforms {
        if columns.is_empty() || !single_axis {
            columns.push((waveform.axis.name, waveform.axis.values));
        }
        columns.push((waveform.label, waveform.values));
    }
    Contents::Columns {
        columns,
        has_header,
    }
}
