//! The lines of `.control` blocks to nested statements.

use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limit;
use crate::spice::Card;

const LOOPS: [&str; 4] = ["while", "dowhile", "repeat", "foreach"];

#[derive(Debug)]
pub enum Statement<'a> {
    Command(&'a Card),
    If {
        condition: &'a Card,
        then: Vec<Self>,
        otherwise: Vec<Self>,
    },
    Loop {
        header: &'a Card,
        body: Vec<Self>,
    },
}

pub fn parse<'a>(lines: &mut impl Iterator<Item = &'a Card>) -> Result<Vec<Statement<'a>>> {
    match block(lines, 0)? {
        (statements, None) => Ok(statements),
        (_, Some(stray)) => Err(misplaced(stray)),
    }
}

/// The statements up to the next `else` or `end`, and that line.
fn block<'a>(
    lines: &mut impl Iterator<Item = &'a Card>,
    depth: usize,
) -> Result<(Vec<Statement<'a>>, Option<&'a Card>)> {
    let mut statements = Vec::new();
    while let Some(line) = lines.next() {
        let keyword = line.keyword.as_str();
        if matches!(keyword, "else" | "end") {
            return Ok((statements, Some(line)));
        }
        if keyword != "if" && !LOOPS.contains(&keyword) {
            statements.push(Statement::Command(line));
            continue;
        }
        Limit::Nesting
            .check(depth + 1, "nested control statements")
            .map_err(|error| error.at(&line.span, "too deep"))?;
        let (body, mut closer) = block(lines, depth + 1)?;
        let mut otherwise = Vec::new();
        if let Some(branch) = closer.filter(|closer| closer.keyword == "else" && keyword == "if") {
            let alone = branch.cursor().finish();
            alone.map_err(|error| error.hint("put a further `if` on a line of its own"))?;
            (otherwise, closer) = block(lines, depth + 1)?;
        }
        let closer = closer.ok_or_else(|| {
            Diagnostic::new(format!("`{keyword}` has no `end`"))
                .at(&line.span, "opened here")
                .hint("close it with `end` before `.endc`")
        })?;
        if closer.keyword != "end" {
            return Err(misplaced(closer));
        }
        statements.push(match keyword {
            "if" => Statement::If {
                condition: line,
                then: body,
                otherwise,
            },
            _ => Statement::Loop { header: line, body },
        });
    }
    Ok((statements, None))
}

fn misplaced(line: &Card) -> Diagnostic {
    Diagnostic::new(format!("this `{}` belongs to nothing", line.keyword))
        .at(&line.span, "no open `if` or loop fits it")
}

impl<'a> Statement<'a> {
    /// Every command in it, at any depth.
    pub fn commands(&self) -> Vec<&'a Card> {
        let (first, second): (&[Self], &[Self]) = match self {
            Self::Command(command) => return vec![command],
            Self::If {
                then, otherwise, ..
            } => (then, otherwise),
            Self::Loop { body, .. } => (body, &[]),
        };
        first
            .iter()
            .chain(second)
            .flat_map(Self::commands)
            .collect()
    }
}
