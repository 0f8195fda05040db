//! A Liberty file to a tree of groups and attributes. Groups of other kinds than those asked for, which hold
//! nearly all of a file's bytes, are checked and dropped.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Result, SourceFile, Span};
use crate::limits::Limit;
use crate::logic::netlist::read::{Includes, is_blank};

#[derive(Default)]
pub struct Group {
    pub kind: String,
    pub names: Vec<String>,
    attributes: Vec<(String, String)>,
    pub groups: Vec<Self>,
}

impl Group {
    /// The whole file, as a group without a kind.
    pub fn read(file: &Arc<SourceFile>, kinds: &[&str]) -> Result<Self> {
        let mut whole = Self::default();
        let mut reader = Reader {
            file,
            rest: &file.text,
            kinds,
            includes: &mut Includes::default(),
        };
        reader.file_body(Some(&mut whole), 0)?;
        Ok(whole)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let last = self.attributes.iter().rfind(|(own, _)| own == name);
        last.map(|(_, value)| value.as_str())
    }
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    rest: &'a str,
    kinds: &'a [&'a str],
    includes: &'a mut Includes,
}

impl<'a> Reader<'a> {
    /// The first character of `rest`, which is a tail of the file.
    fn span(&self, rest: &str) -> Span {
        let start = self.file.text.len() - rest.len();
        Span::new(
            self.file,
            start..start + rest.chars().next().map_or(0, char::len_utf8),
        )
    }

    fn error(&self, message: &str, rest: &str) -> Diagnostic {
        Diagnostic::new(message).at(&self.span(rest), "here")
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.rest = self
                .rest
                .trim_start_matches(|next| is_blank(next) || next == '\\');
            if let Some(comment) = self.rest.strip_prefix("/*") {
                let unclosed = || self.error("this comment is never closed", self.rest);
                self.rest = comment.split_once("*/").ok_or_else(unclosed)?.1;
            } else if self.rest.starts_with("//") {
                self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else {
                return Ok(());
            }
        }
    }

    fn accept(&mut self, sign: char) -> Result<bool> {
        self.skip_blanks()?;
        let after = self.rest.strip_prefix(sign);
        self.rest = after.unwrap_or(self.rest);
        Ok(after.is_some())
    }

    /// What is within quotes, or else up to a comment or one of `ends`.
    fn value(&mut self, ends: &[char]) -> Result<&'a str> {
        self.skip_blanks()?;
        let Some(quoted) = self.rest.strip_prefix('"') else {
            let is_end = |&(at, next): &(usize, char)| {
                let is_continued = next == '\n'
                    && self.rest[..at]
                        .trim_end_matches([' ', '\t'])
                        .ends_with('\\');
                let is_comment = next == '/' && self.rest[at + 1..].starts_with(['*', '/']);
                (ends.contains(&next) && !is_continued) || is_comment
            };
            let end = self.rest.char_indices().find(is_end);
            return Ok(self
                .take(end.map_or(self.rest.len(), |(at, _)| at))
                .trim_end_matches(is_blank));
        };
        let end = quoted
            .match_indices('"')
            .find(|&(at, _)| !quoted[..at].ends_with('\\'));
        let (length, _) = end.ok_or_else(|| self.error("this quote is never closed", self.rest))?;
        Ok(&self.take(length + 2)[1..=length])
    }

    fn file_body(&mut self, group: Option<&mut Group>, depth: usize) -> Result<()> {
        self.body(group, depth)?;
        match self.rest {
            "" => Ok(()),
            rest => Err(self.error("this `}` closes no group", rest)),
        }
    }

    /// Up to a `}` or the end of the file.
    fn body(&mut self, mut group: Option<&mut Group>, depth: usize) -> Result<()> {
        Limit::Nesting
            .check(depth, "nested groups and included files")
            .map_err(|error| error.at(&self.span(self.rest), "too deep"))?;
        loop {
            while self.accept(';')? {}
            if self.rest.is_empty() || self.rest.starts_with('}') {
                return Ok(());
            }
            self.statement(group.as_deref_mut(), depth)?;
        }
    }

    fn statement(&mut self, group: Option<&mut Group>, depth: usize) -> Result<()> {
        let start = self.rest;
        let name = self.value(&[':', '=', '(', ')', '{', '}', ';', '"', ' ', '\t', '\n'])?;
        if self.accept(':')? || self.accept('=')? {
            let mut value = plain(self.value(&[';', '}', '\n'])?);
            // Arithmetic may follow a quoted value.
            if self
                .rest
                .trim_start_matches([' ', '\t'])
                .starts_with(['*', '+', '-', '&', '|', '^'])
            {
                value += &plain(self.value(&[';', '}', '\n'])?);
            }
            if let Some(group) = group {
                group.attributes.push((name.to_owned(), value));
            }
            return Ok(());
        }
        if !self.accept('(')? {
            let hint = "a Liberty file has lines like `cell (NAME) {` and `function : \"!A\";`";
            return Err(self
                .error("expected an attribute or a group of a Liberty file", start)
                .hint(hint));
        }
        let names = self.arguments(start)?;
        if self.accept('{')? {
            let outer = group.filter(|_| self.kinds.contains(&name));
            let mut inner = outer.is_some().then(|| Group {
                kind: name.to_owned(),
                names: names.into_iter().map(plain).collect(),
                ..Group::default()
            });
            self.body(inner.as_mut(), depth + 1)?;
            if !self.accept('}')? {
                return Err(self
                    .error("this group is never closed", start)
                    .hint("is the file cut short?"));
            }
            if let Some(outer) = outer {
                outer.groups.extend(inner);
            }
        } else if let ("include_file", [path]) = (name, &names[..]) {
            let file = self.includes.read(path, &self.span(start))?;
            let mut reader = Reader {
                file: &file,
                rest: &file.text,
                kinds: self.kinds,
                includes: self.includes,
            };
            reader.file_body(group, depth + 1)?;
        }
        Ok(())
    }

    fn arguments(&mut self, statement: &str) -> Result<Vec<&'a str>> {
        let mut arguments = Vec::new();
        while !self.accept(')')? {
            if self.rest.is_empty() || self.rest.starts_with(['{', '}', ';']) {
                return Err(self.error("a `)` is missing", statement));
            }
            arguments.push(self.value(&[',', ')', '{', '}', ';'])?);
            self.accept(',')?;
        }
        Ok(arguments)
    }
}

/// Without the marks that continue a line or quote a name.
fn plain(value: &str) -> String {
    let value = value.replace(['\\', '"'], "").replace(is_blank, " ");
    value.trim().to_owned()
}
