//! The pieces that element, model and subcircuit cards share: nodes, lists and assignments.

use crate::diagnostic::Result;
use crate::spice::{Cursor, Expr, Token};

/// The usual causes of a field too many.
pub const NUMBER_HINT: &str =
    "a suffix follows its number with no space between them, and the decimal mark is a point";

/// How many values stand in the parentheses that come next, if any do.
pub fn group_length(cursor: &Cursor) -> Option<usize> {
    Some(cursor.clone().group().ok()??.len())
}

/// Passes the commas and parentheses that SPICE allows between fields.
pub fn skip_separators(cursor: &mut Cursor) {
    while cursor.eat(",") || cursor.eat("(") || cursor.eat(")") {}
}

pub fn nodes(cursor: &mut Cursor, count: usize) -> Result<Vec<Token>> {
    let mut nodes = Vec::new();
    for _ in 0..count {
        skip_separators(cursor);
        nodes.push(cursor.expect_word("a node")?);
    }
    while cursor.eat(")") || cursor.eat(",") {}
    Ok(nodes)
}

/// The words before the first `name=`, without CDL's `/`.
pub fn words(cursor: &mut Cursor) -> Vec<Token> {
    let mut words = Vec::new();
    loop {
        skip_separators(cursor);
        match cursor.word() {
            Some(word) if is_parameter_mark(&word.text) => return words,
            Some(word) if word.text == "/" => {}
            Some(word) => words.push(word),
            None => return words,
        }
    }
}

fn is_parameter_mark(word: &str) -> bool {
    matches!(word, "params:" | "param:")
}

/// `name=expression`, or the function `name(formals)=expression`.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub name: Token,
    pub formals: Option<Vec<String>>,
    pub value: Expr,
}

/// The assignments that make up the rest of a card.
pub fn assignments(cursor: &mut Cursor) -> Result<Vec<Assignment>> {
    let mut assignments = Vec::new();
    loop {
        while cursor.eat(",") || cursor.eat("params:") {}
        if cursor.is_done() {
            return Ok(assignments);
        }
        assignments.push(assignment(cursor)?);
    }
}

fn assignment(cursor: &mut Cursor) -> Result<Assignment> {
    let start = cursor.clone();
    let malformed = || start.expected("`name=value`").hint(NUMBER_HINT);
    let (mut name, formals) = match cursor.setting_name() {
        Some(name) => (name, None),
        None => {
            let name = cursor.word().ok_or_else(malformed)?;
            let formals = cursor.group()?.ok_or_else(malformed)?;
            cursor.eat("=");
            let formals = formals.into_iter().map(|formal| formal.text);
            (name, Some(formals.collect()))
        }
    };
    if let Some(attached) = name.text.strip_prefix("params:") {
        name.text = attached.to_owned();
    }
    let value = cursor.expression()?;
    Ok(Assignment {
        name,
        formals,
        value,
    })
}
