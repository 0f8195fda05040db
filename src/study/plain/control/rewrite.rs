//! The text of a control line to text that the expression reader understands.

use crate::diagnostic::Result;
use crate::limits::Limit;
use crate::spice::PROBES;
use crate::study::plain::analysis::Kind;
use crate::study::plain::functions::INDEX;

const WORD_OPERATORS: [(&str, &str); 9] = [
    ("gt", ">"),
    ("lt", "<"),
    ("ge", ">="),
    ("le", "<="),
    ("eq", "=="),
    ("ne", "!="),
    ("and", "&&"),
    ("or", "||"),
    ("not", "!"),
];
const PAIRED_OPERATORS: [&str; 6] = ["==", "<=", ">=", "!=", "&&", "||"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference<'a> {
    /// `$name`, `${name}` or `{$name}`.
    Variable(&'a str),
    /// `$&name` or `$&v(a)`.
    Vector(&'a str),
    /// `$?name`.
    IsSet(&'a str),
}

/// Replaces each reference with its `value`.
pub fn substitute(line: &str, value: impl Fn(Reference) -> Result<String>) -> Result<String> {
    let (mut result, mut rest) = (String::new(), line);
    while let Some((before, after)) = rest.split_once('$') {
        result += before;
        let (reference, after) = reference(after);
        rest = after;
        let Some(reference) = reference else {
            result.push('$');
            continue;
        };
        if result.ends_with('{') && rest.starts_with('}') {
            result.pop();
            rest = &rest[1..];
        }
        result += &value(reference)?;
        Limit::Terms.check(result.len(), "characters in a line, once it is expanded")?;
    }
    Ok(result + rest)
}

/// The length of the word that starts a text, which may hold the signs in `more`.
fn word_length(text: &str, more: &str) -> usize {
    let is_part = |c: char| c.is_alphanumeric() || c == '_' || more.contains(c);
    text.len() - text.trim_start_matches(is_part).len()
}

/// What follows a `$`, and the text after that.
fn reference(text: &str) -> (Option<Reference<'_>>, &str) {
    if let Some((name, rest)) = text.strip_prefix('{').and_then(|text| text.split_once('}')) {
        return (Some(Reference::Variable(name)), rest);
    }
    if let Some(text) = text.strip_prefix('&') {
        let mut end = text[..word_length(text, ".#@")].trim_end_matches('.').len();
        for (open, close) in [('(', ')'), ('[', ']')] {
            if text[end..].starts_with(open) {
                end += text[end..].find(close).map_or(0, |found| found + 1);
            }
        }
        return (Some(Reference::Vector(&text[..end])), &text[end..]);
    }
    let asked = text.strip_prefix('?');
    let start = asked.unwrap_or(text);
    match start.split_at(word_length(start, "")) {
        ("", _) => (None, text),
        (name, rest) if asked.is_some() => (Some(Reference::IsSet(name)), rest),
        (name, rest) => (Some(Reference::Variable(name)), rest),
    }
}

/// Respells `gt`, `and`, a single `=`, `&` or `|`, `a[i]`, `v-sweep` and `tran1.v(a)` in lower-case expressions.
pub fn standard_expressions(text: &str) -> String {
    let mut result = String::new();
    // Where the last operand starts in `result`, and where those with an open bracket do.
    let (mut operand, mut open) = (0, Vec::new());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let word = &rest[..word_length(rest, ".#@")];
        let mut length = first.len_utf8();
        if !word.is_empty() {
            operand = result.len();
            length = push_word(&mut result, word, rest);
        } else if PAIRED_OPERATORS.iter().any(|pair| rest.starts_with(pair)) {
            length = 2;
            result += &rest[..length];
        } else {
            match first {
                '=' | '&' | '|' => result.extend([first; 2]),
                '(' => {
                    let is_call = result.ends_with(char::is_alphanumeric);
                    open.push(if is_call { operand } else { result.len() });
                    result.push('(');
                }
                '[' if result.is_char_boundary(operand) => {
                    result.insert_str(operand, &format!("{INDEX}("));
                    open.push(operand);
                    result.push(',');
                }
                ')' | ']' => {
                    operand = open.pop().unwrap_or(operand);
                    result.push(')');
                }
                _ => result.push(first),
            }
        }
        rest = &rest[length..];
    }
    result
}

/// Adds the word at the start of `text`, with any brackets that belong to a name. Returns the length used.
fn push_word(result: &mut String, word: &str, text: &str) -> usize {
    let after = &text[word.len()..];
    let (plot, function) = match word.split_once('.') {
        Some((plot, function)) if is_plot_name(plot) => (&word[..=plot.len()], function),
        _ => ("", word),
    };
    let is_probe = PROBES.contains(&function);
    if let Some((names, _)) = after
        .strip_prefix('(')
        .and_then(|inside| inside.split_once(')'))
        && is_probe
    {
        let full = names
            .split(',')
            .map(|name| format!("{plot}{}", name.trim_matches([' ', '"'])));
        *result += &format!("{function}({})", full.collect::<Vec<_>>().join(","));
        return word.len() + names.len() + 2;
    }
    if matches!(word, "v" | "i" | "temp" | "res") && after.starts_with("-sweep") {
        *result += "sweep";
        return word.len() + "-sweep".len();
    }
    let mut length = word.len();
    if word.starts_with('@') && after.starts_with('[') {
        length += after.find(']').map_or(0, |end| end + 1);
    }
    let operator = WORD_OPERATORS.iter().find(|(name, _)| *name == word);
    *result += operator.map_or(&text[..length], |(_, symbol)| symbol);
    length
}

fn is_plot_name(name: &str) -> bool {
    Kind::named(name.trim_end_matches(|c: char| c.is_ascii_digit())).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_found_in_every_spelling() {
        let show = |reference: Reference| Ok(format!("<{reference:?}>").replace('"', ""));
        assert_eq!(
            substitute("n{$a}_t ${b}c $&v(x)[2]. $?d 5$", show).unwrap(),
            "n<Variable(a)>_t <Variable(b)>c <Vector(v(x)[2])>. <IsSet(d)> 5$"
        );
    }

    #[test]
    fn ngspice_spellings_become_standard_ones() {
        for (given, standard) in [
            ("a gt 1 and b = 2 | c <= 3", "a > 1 && b == 2 || c <= 3"),
            ("2*v(d[3])[n[0]-1]", "2*index(v(d[3]),index(n,0)-1)"),
            ("abs(a+b)[1,2]", "index(abs(a+b),1,2)"),
            ("tran2.v(a, b) - @r1[i]", "v(tran2.a,tran2.b) - @r1[i]"),
        ] {
            assert_eq!(standard_expressions(given), standard);
        }
    }
}
