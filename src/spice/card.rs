//! Lines to cards. A card is only located here; its text is read when something asks for a cursor.

use std::sync::{Arc, OnceLock};

use super::Cursor;
use crate::diagnostic::{Diagnostic, Result, SourceFile, Span};
use crate::limits::Limit;

/// One statement, with its continuation lines.
#[derive(Clone, Debug)]
pub struct Card {
    /// The first word in lower case: `.tran` with its dot, an element's name, or a control command.
    pub keyword: String,
    /// From the keyword to the end of the last line.
    pub span: Span,
    /// In a control block `$name` is a variable, not a comment.
    is_command: bool,
    text: OnceLock<String>,
}

/// A card that is left to the layers above the circuit, or a line of a control block.
pub type Directive = Card;

impl Card {
    /// Reads what follows the keyword.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self.text(), &self.span, self.keyword.len())
    }

    /// A control command with other text, such as this one with its variables replaced, at the same line.
    pub fn rewritten(&self, line: &str) -> Self {
        let line = line.trim_start_matches(is_blank);
        let text = "\n".repeat(self.span.line() - 1) + line;
        let range = text.len() - line.len()..text.len();
        let path = self.span.file.path.clone();
        Self {
            keyword: keyword(line),
            span: Span::new(&Arc::new(SourceFile { path, text }), range),
            is_command: true,
            text: OnceLock::new(),
        }
    }

    /// [`Self::text`] in the letter case of the file.
    pub fn spelled(&self) -> String {
        let written = self.span.text().as_bytes();
        let respell = |(index, c): (usize, char)| match written.get(index) {
            Some(byte) if byte.is_ascii_uppercase() => c.to_ascii_uppercase(),
            _ => c,
        };
        self.text().char_indices().map(respell).collect()
    }

    pub fn keyword_span(&self) -> Span {
        let start = self.span.range.start;
        Span::new(&self.span.file, start..start + self.keyword.len())
    }

    /// The card without its continuation lines, which is far less to read of a long model.
    pub fn first_line(&self) -> Self {
        let start = self.span.range.start;
        let length = self.span.text().split('\n').next().map_or(0, str::len);
        Self {
            keyword: self.keyword.clone(),
            span: Span::new(&self.span.file, start..start + length),
            is_command: self.is_command,
            text: OnceLock::new(),
        }
    }

    /// In lower case, with comments and continuation marks blanked out so that no byte moves.
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| {
            let mut text = String::with_capacity(self.span.range.len());
            let mut end = 0;
            for line in self.span.text().split('\n') {
                let code = code(line, self.is_command);
                let indent = code.len() - code.trim_start_matches(is_blank).len();
                let marked = end > 0 && code[indent..].starts_with('+');
                let skipped = indent + usize::from(marked);
                text.extend(std::iter::repeat_n(' ', end + skipped - text.len()));
                push_with_plain_blanks(&mut text, without_backslashes(&code[skipped..]));
                end += line.len() + 1;
            }
            text.make_ascii_lowercase();
            text
        })
    }
}

fn push_with_plain_blanks(text: &mut String, code: &str) {
    if code.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.push_str(code);
    }
    for c in code.chars() {
        if is_blank(c) {
            text.extend(std::iter::repeat_n(' ', c.len_utf8()));
        } else {
            text.push(c);
        }
    }
}

/// White space, and the invisible characters that come with pasted text.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control() || matches!(c, '\u{feff}' | '\u{200b}')
}

fn is_comment(line: &str) -> bool {
    line.is_empty() || line.starts_with(['*', '$', ';', '#']) || line.starts_with("//")
}

/// A line without its comment.
fn code(line: &str, is_command: bool) -> &str {
    if is_comment(line.trim_start_matches(is_blank)) {
        return "";
    }
    let bytes = line.as_bytes();
    let mut quoted = false;
    for (index, &byte) in bytes.iter().enumerate() {
        let after_blank = || matches!(bytes[..index].last(), Some(b' ' | b'\t' | b',' | b'+'));
        let next = || bytes.get(index + 1).copied().unwrap_or(b' ');
        let starts_comment = match byte {
            b'"' => {
                quoted = !quoted;
                false
            }
            b';' => true,
            b'$' => after_blank() && (!is_command || next().is_ascii_whitespace()),
            b'/' => next() == b'/' && after_blank(),
            _ => false,
        };
        if starts_comment && !quoted {
            return &line[..index];
        }
    }
    line
}

/// `\\`, or `\` by itself, at the end of a line continues the card.
fn without_backslashes(code: &str) -> &str {
    let code = code.trim_end_matches(is_blank);
    code.strip_suffix("\\\\")
        .or_else(|| code.strip_suffix(" \\"))
        .unwrap_or(code)
}

/// The cards of a file, from the byte `start` on.
pub(super) fn split(file: &Arc<SourceFile>, start: usize) -> Result<Vec<Card>> {
    let mut cards: Vec<Card> = Vec::new();
    let (mut next_start, mut continued, mut in_control) = (start, false, false);
    for line in file.text[start..].split('\n') {
        let line_end = next_start + line.len();
        next_start = line_end + 1;
        let line = line.trim_start_matches(is_blank);
        if is_comment(line) {
            continue;
        }
        let span = || Span::new(file, line_end - line.len()..line_end);
        if continued || line.starts_with('+') {
            let card = cards.last_mut().ok_or_else(|| {
                Diagnostic::new("a continuation line has no card to continue")
                    .at(&span(), "starts with `+`")
                    .hint("the first line of a deck is its title, even if it looks like a card")
            })?;
            card.span.range.end = line_end;
        } else {
            Limit::Cards
                .check(cards.len() + 1, "cards")
                .map_err(|error| error.at(&span(), "reached here"))?;
            let keyword = keyword(line);
            in_control = (in_control || keyword == ".control") && keyword != ".endc";
            cards.push(Card {
                keyword,
                span: span(),
                is_command: in_control,
                text: OnceLock::new(),
            });
        }
        continued = line.contains('\\') && {
            let code = code(line, in_control).trim_end_matches(is_blank);
            without_backslashes(code).len() < code.len()
        };
    }
    Ok(cards)
}

fn keyword(line: &str) -> String {
    let is_dotted = line.starts_with('.');
    let ends =
        |c| is_blank(c) || matches!(c, ';' | ',' | '(') || (is_dotted && "='\"{".contains(c));
    let end = line.find(ends).unwrap_or(line.len()).max(1);
    line[..end].to_ascii_lowercase()
}

#[cfg(test)]
impl Card {
    /// The cards of a text that has no title line.
    pub fn all_of(text: &str) -> Vec<Self> {
        let (path, text) = ("deck.sp".into(), text.to_owned());
        split(&Arc::new(SourceFile { path, text }), 0).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<String> {
        let tidy = |card: &Card| card.text().split_whitespace().collect::<Vec<_>>().join(" ");
        Card::all_of(text).iter().map(tidy).collect()
    }

    #[test]
    fn a_card_continues_past_comments_and_blank_lines() {
        let text = "R1 A ; one\n* two\n\n  + B $ three\n+1k // four\nC1 a \\\\\n\u{a0}b n$1";
        assert_eq!(words(text), ["r1 a b 1k", "c1 a b n$1"]);
    }

    #[test]
    fn a_dollar_sign_starts_a_variable_in_a_control_block() {
        let text = ".control\necho $a \"b;c\" $ d\n.endc\nr1 a $b";
        assert_eq!(words(text)[1..], ["echo $a \"b;c\"", ".endc", "r1 a"]);
    }
}
