//! `.control` blocks: what they name, and the state of one that is being carried out.

mod alter;
mod flow;
mod output;
mod rewrite;
mod script;
mod skipping;
mod values;

use std::collections::HashMap;

use super::analysis::Kind;
use super::measure::Measure;
use super::quantity::Named;
use super::scope::Scope;
use super::session::Session;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::spice::{Card, PROBES};
use script::Statement;

pub struct Script<'a> {
    blocks: &'a [Vec<Card>],
    statements: Vec<Statement<'a>>,
}

impl<'a> Script<'a> {
    pub fn read(blocks: &'a [Vec<Card>]) -> Result<Self> {
        let statements = script::parse(&mut blocks.iter().flatten())?;
        let script = Self { blocks, statements };
        for line in script
            .measure_lines()
            .filter(|line| !line.text().contains(['$', '[']))
        {
            Measure::read(line, Kind::Tran)?;
        }
        Ok(script)
    }

    pub fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    /// Every word that may be the name of a signal.
    pub fn named(&self) -> Vec<Named> {
        let mut named = Vec::new();
        for line in self.lines() {
            let pieces: Vec<_> = line.text().split('(').collect();
            for pair in pieces.windows(2) {
                let function = pair[0]
                    .rsplit(|c: char| !c.is_alphanumeric())
                    .next()
                    .unwrap_or_default();
                let names = pair[1].split(')').next().unwrap_or_default().split(',');
                if PROBES.contains(&function) {
                    named.extend(names.map(|name| Named::probed(function, name.trim())));
                }
            }
            let words = line
                .text()
                .split(|c: char| !c.is_alphanumeric() && !"_.#@[]".contains(c));
            for word in words.filter(|word| !word.is_empty()) {
                let unindexed = word.rsplit_once('[').map(|(name, _)| name);
                let unprefixed = word.split_once('.').map(|(_, name)| name);
                named.extend(
                    [Some(word), unindexed, unprefixed]
                        .into_iter()
                        .flatten()
                        .map(Named::bare),
                );
            }
        }
        named
    }

    /// Whether it makes names as it runs, or asks for all signals.
    pub fn may_use_any_signal(&self) -> bool {
        let has_variable =
            |text: &str| text.split('$').skip(1).any(|after| !after.starts_with('&'));
        self.lines().any(|line| match line.keyword.as_str() {
            "write" if line.cursor().nth(1).is_none() => true,
            "alter" | "altermod" | "alterparam" | "set" | "option" | "tran" | "dc" | "ac" => false,
            "echo" if !line.text().contains("$&") => false,
            _ => {
                has_variable(line.text()) || line.cursor().any(|word| word.text.starts_with("all"))
            }
        })
    }

    pub fn measure_names(&self) -> Vec<String> {
        self.measure_lines()
            .filter_map(|line| Some(line.cursor().nth(1)?.text))
            .collect()
    }

    fn measure_lines(&self) -> impl Iterator<Item = &'a Card> {
        self.lines().filter(|line| {
            line.keyword == "meas"
                && line
                    .cursor()
                    .peek()
                    .is_some_and(|word| Kind::named(&word.text).is_some())
        })
    }

    fn lines(&self) -> impl Iterator<Item = &'a Card> + use<'a> {
        self.blocks.iter().flatten()
    }

    pub fn execute(&self, session: &mut Session) -> Result<()> {
        let mut interpreter = Interpreter {
            session,
            variables: HashMap::new(),
            parameters: Vec::new(),
            skipped: Vec::new(),
            commands: 0,
        };
        interpreter.block(&self.statements)?;
        if let Some((_, first)) = interpreter.skipped.first() {
            let names: Vec<_> = interpreter
                .skipped
                .iter()
                .map(|(name, _)| name.as_str())
                .collect();
            let message = format!(
                "control commands that pinhole does not run are skipped: {}",
                names.join(", ")
            );
            session
                .warnings
                .push(Diagnostic::new(message).at(first, "the first of them"));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Next,
    /// Out of this many loops, and on to the next turn of the last if `continues`.
    Leave {
        loops: usize,
        continues: bool,
    },
    Quit,
}

struct Interpreter<'s, 'a> {
    session: &'s mut Session<'a>,
    /// From `set` and `foreach`.
    variables: HashMap<String, String>,
    /// From `alterparam`, in force from the next `reset`. One without a value could not be worked out.
    parameters: Vec<(String, Option<f64>)>,
    skipped: Vec<(String, Span)>,
    commands: usize,
}

impl Interpreter<'_, '_> {
    fn scope(&self) -> Scope<'_> {
        Scope {
            is_control: true,
            ..self.session.scope()
        }
    }
}
