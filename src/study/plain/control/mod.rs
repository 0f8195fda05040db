//! `.control` blocks: their flow, and what becomes of a line that cannot be carried out.
//!
//! A command that is skipped never leaves a stale value or a wrong circuit behind. What it would have set has no
//! value, and if it would have changed the circuit, later analyses are not run.

mod alter;
mod output;
mod rewrite;
mod script;
mod values;

use std::collections::HashMap;

use super::analysis::{Analysis, Kind, SKIPPED};
use super::measure::{Measure, Reading};
use super::quantity::Named;
use super::scope::Scope;
use super::session::Session;
use super::vector::Vector;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::spice::{Card, PROBES};
use script::Statement;

/// The most commands that one run carries out.
const MOST_COMMANDS: usize = 1_000_000;

/// Commands that pinhole lacks and that make a plot of their own.
const MAKES_PLOT: [&str; 4] = ["spec", "psd", "load", "cutout"];
/// Commands that pinhole lacks and that change the circuit or how it is solved.
const CHANGES_CIRCUIT: [&str; 8] = [
    "source",
    "circbyline",
    "mc_source",
    "setcirc",
    "remcirc",
    "stop",
    "snload",
    "edit",
];
/// Commands that pinhole lacks and that set the variable or vector which they name first.
const SETS_NAME: [&str; 6] = [
    "strcmp",
    "strstr",
    "strslice",
    "cross",
    "reshape",
    "transpose",
];
/// Commands that only free memory, or choose what an interactive session shows.
const IDLE: [&str; 3] = ["destroy", "pre_set", "setseed"];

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
        self.lines().any(|line| match line.keyword.as_str() {
            "write" => true,
            "alter" | "altermod" | "alterparam" | "set" | "option" | "tran" | "dc" | "ac" => false,
            _ => {
                line.text().contains('$') || line.cursor().any(|word| word.text.starts_with("all"))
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

    fn block(&mut self, statements: &[Statement]) -> Result<Flow> {
        for statement in statements {
            let flow = match statement {
                Statement::Command(line) => self.command(line)?,
                Statement::If {
                    condition,
                    then,
                    otherwise,
                } => match self.holds(condition) {
                    Ok(holds) => self.block(if holds { then } else { otherwise })?,
                    Err(error) => self.abandon(statement, condition, error),
                },
                Statement::Loop { header, body } => self.repeat(statement, header, body)?,
            };
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, statement: &Statement, header: &Card, body: &[Statement]) -> Result<Flow> {
        let mut turns = match self.turns(header) {
            Ok(turns) => turns,
            Err(error) => return Ok(self.abandon(statement, header, error)),
        };
        let mut is_first = true;
        loop {
            self.count(header)?;
            let goes_on = match header.keyword.as_str() {
                "dowhile" if is_first => Ok(true),
                "while" | "dowhile" => self.holds(header),
                _ => Ok(turns.next(&mut self.variables)),
            };
            is_first = false;
            match goes_on {
                Ok(true) => {}
                Ok(false) => return Ok(Flow::Next),
                Err(error) => return Ok(self.abandon(statement, header, error)),
            }
            match self.block(body)? {
                Flow::Next
                | Flow::Leave {
                    loops: 1,
                    continues: true,
                } => {}
                Flow::Leave { loops: 1, .. } => return Ok(Flow::Next),
                Flow::Leave { loops, continues } => {
                    return Ok(Flow::Leave {
                        loops: loops - 1,
                        continues,
                    });
                }
                Flow::Quit => return Ok(Flow::Quit),
            }
        }
    }

    fn count(&mut self, line: &Card) -> Result<()> {
        self.commands += 1;
        if self.commands <= MOST_COMMANDS {
            return Ok(());
        }
        Err(Diagnostic::new(format!(
            "the control block runs more than {MOST_COMMANDS} commands"
        ))
        .at(&line.span, "it had come to here")
        .hint("a loop may lack its end condition"))
    }

    fn command(&mut self, written: &Card) -> Result<Flow> {
        self.count(written)?;
        let line = &match self.expand(written) {
            Ok(line) => line,
            Err(error) => return Ok(self.fail(written, error)),
        };
        let keyword = line.keyword.as_str();
        let done = match keyword {
            "run" => Ok(self.session.run_cards()?),
            "op" | "dc" | "ac" | "tran" => Ok(self.analyse(line)?),
            "meas" if SKIPPED.iter().all(|analysis| !line.cursor().at(analysis)) => {
                Ok(self.measure(line)?)
            }
            "alter" | "altermod" => self.alter(line)?,
            "reset" => Ok(self.reset()?),
            "set" | "option" | "options" if !line.cursor().is_done() => self.set(line)?,
            "alterparam" => self.alter_parameter(line),
            "let" if !line.cursor().is_done() => self.assign(line),
            "unlet" | "unset" => self.unset(line),
            "define" => self.define(line),
            "compose" => self.compose(line),
            "setplot" if !line.cursor().is_done() => self.set_plot(line),
            "linearize" => self.linearize(),
            "save" => self.save(line),
            "echo" => self.echo(line),
            "print" => self.print(line),
            "plot" | "asciiplot" => self.plot(line),
            "write" | "wrdata" => self.write(line),
            "break" | "continue" => {
                let loops = line
                    .cursor()
                    .next()
                    .and_then(|count| count.number())
                    .unwrap_or(1.0);
                return Ok(Flow::Leave {
                    loops: (loops as usize).max(1),
                    continues: keyword == "continue",
                });
            }
            "quit" | "exit" => {
                if line
                    .cursor()
                    .next()
                    .and_then(|status| status.number())
                    .is_some_and(|status| status != 0.0)
                {
                    let warning = Diagnostic::new("the control block ends by reporting a failure");
                    self.session.warnings.push(warning.at(&line.span, "here"));
                }
                return Ok(Flow::Quit);
            }
            _ if IDLE.contains(&keyword) => Ok(()),
            _ if keyword.contains('=') || line.cursor().at("=") => {
                self.assign(&line.rewritten(&format!("let {}", line.text())))
            }
            _ => {
                if self.skipped.iter().all(|(name, _)| name != keyword) {
                    self.skipped.push((keyword.to_owned(), line.keyword_span()));
                }
                return Ok(self.forgo(line));
            }
        };
        Ok(done.map_or_else(|error| self.fail(line, error), |()| Flow::Next))
    }

    fn analyse(&mut self, line: &Card) -> Result<()> {
        let kind = Kind::named(&line.keyword).unwrap_or(Kind::Op);
        let analysis = Analysis::read(kind, line, &self.scope())?;
        self.session.analyse(&[analysis])
    }

    /// As in ngspice, `meas` looks at the current plot. If that is of another kind, the last of the right kind serves.
    fn measure(&mut self, line: &Card) -> Result<()> {
        let measure = Measure::read(line, Kind::Tran)?;
        let mut scope = self.scope();
        if scope
            .dataset()
            .is_ok_and(|dataset| dataset.kind != measure.kind)
            || scope.plot.is_none()
        {
            scope.plot = scope.workspace.find(measure.kind.word());
        }
        let reading = match scope.plot {
            Some(_) => measure.take(&scope),
            None => Reading::Failed(format!("no {} has run before it", measure.kind.title())),
        };
        if let (Some(plot), Some(outcome)) = (scope.plot, self.session.current_outcome())
            && scope.plot == self.session.workspace.current
        {
            self.session.show_measured(&measure, plot, outcome);
        }
        self.session
            .workspace
            .assign(&measure.name, reading.vector());
        self.session.record(&measure, reading);
        Ok(())
    }

    /// Warns of a line that went wrong, and goes on without it.
    fn fail(&mut self, line: &Card, error: Diagnostic) -> Flow {
        self.warn(line, error);
        self.forgo(line)
    }

    /// Gives up an `if` or a loop whose course cannot be worked out.
    fn abandon(&mut self, statement: &Statement, header: &Card, error: Diagnostic) -> Flow {
        self.warn(header, error);
        let mut flow = Flow::Next;
        for line in statement.commands() {
            let leaves =
                header.keyword == "if" && matches!(line.keyword.as_str(), "break" | "continue");
            if leaves {
                flow = self.stop(line);
            } else if self.forgo(line) == Flow::Quit {
                flow = Flow::Quit;
            }
        }
        flow
    }

    fn warn(&self, line: &Card, error: Diagnostic) {
        let owner = format!("`{}` is skipped", line.keyword);
        self.session
            .warnings
            .push(error.within(&owner).or_at(&line.span, "skipped"));
    }

    /// Withdraws whatever a line would have changed, had it been carried out.
    fn forgo(&mut self, line: &Card) -> Flow {
        let keyword = line.keyword.as_str();
        let mut names = line
            .cursor()
            .map(|word| word.text.split('[').next().unwrap_or_default().to_owned());
        let changes_circuit = match keyword {
            "alter" | "altermod" | "reset" => true,
            "set" | "option" | "options" => names.clone().any(|name| alter::is_option(&name)),
            _ => CHANGES_CIRCUIT.contains(&keyword),
        };
        if changes_circuit {
            self.session
                .spoiled
                .get_or_insert(format!("`{keyword}` at {} was skipped", line.span));
        }
        let makes_plot = MAKES_PLOT.contains(&keyword)
            || SKIPPED.contains(&keyword)
            || Kind::named(keyword).is_some();
        match keyword {
            "goto" => return self.stop(line),
            "alterparam" => self.parameters.push((String::new(), None)),
            "set" => names.for_each(|name| drop(self.variables.remove(&name))),
            "meas" => {
                let name = names.nth(1).unwrap_or_default();
                self.session.workspace.assign(&name, None);
                self.session
                    .run
                    .add_measure(name, Reading::Failed("it was skipped".to_owned()));
            }
            _ if matches!(keyword, "let" | "compose") || SETS_NAME.contains(&keyword) => {
                let name = names.next().unwrap_or_default();
                self.variables.remove(&name);
                self.session.workspace.assign(&name, None::<Vector>);
            }
            _ if makes_plot || matches!(keyword, "run" | "setplot") => {
                self.session.workspace.push(keyword, None);
            }
            _ => {}
        }
        Flow::Next
    }

    fn stop(&mut self, line: &Card) -> Flow {
        let message = format!(
            "the rest of the control block is skipped: pinhole cannot follow this `{}`",
            line.keyword
        );
        self.session
            .warnings
            .push(Diagnostic::new(message).at(&line.span, "it stops here"));
        Flow::Quit
    }
}
