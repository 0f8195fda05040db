//! Carries out the statements of a control block, and hands each command to the code that knows it.

use super::script::Statement;
use super::values::Turns;
use super::{Flow, Interpreter};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limit;
use crate::spice::{Card, number};
use crate::study::plain::analysis::{Analysis, Kind, SKIPPED};
use crate::study::plain::measure::{Measure, Reading};

/// A command counts once more for so many characters, which variables can multiply.
const CHARACTERS_PER_COMMAND: usize = 100;

/// Commands that change nothing here.
const IDLE: [&str; 2] = ["pre_set", "setseed"];

impl Interpreter<'_, '_> {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Result<Flow> {
        for statement in statements {
            let flow = match statement {
                Statement::Command(line) => self.command(line)?,
                Statement::If {
                    condition,
                    then,
                    otherwise,
                } => match self.holds(condition) {
                    Ok(holds) => self.block(if holds { then } else { otherwise })?,
                    Err(error) => self.abandon(statement, condition, error)?,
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
            Err(error) => return self.abandon(statement, header, error),
        };
        check_turns(statement, header, &turns)?;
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
                Err(error) => return self.abandon(statement, header, error),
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
        self.session.workspace.check_size(&line.span)?;
        Limit::Commands
            .check(self.commands, "control commands")
            .map_err(|error| {
                error
                    .at(&line.span, "it had come to here")
                    .hint("a loop may lack its end condition")
            })
    }

    fn command(&mut self, written: &Card) -> Result<Flow> {
        self.count(written)?;
        let line = &match self.expand(written) {
            Ok(line) => line,
            Err(error) => return self.fail(written, error),
        };
        self.commands += line.span.range.len() / CHARACTERS_PER_COMMAND;
        let keyword = line.keyword.as_str();
        let done = match keyword {
            "run" if self.session.plan.analyses.is_empty() => {
                Err(Diagnostic::new("the deck has no analysis card"))
            }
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
            "destroy" => self.destroy(line),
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
        done.map_or_else(|error| self.fail(line, error), |()| Ok(Flow::Next))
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
}

/// Refuses at once a loop that nothing leaves, if its header shows that it is too long.
fn check_turns(statement: &Statement, header: &Card, turns: &Turns) -> Result<()> {
    let is_always_true = || number(header.cursor().rest().trim()).is_some_and(|value| value != 0.0);
    let count = match turns {
        Turns::Count(usize::MAX) => f64::INFINITY,
        _ if header.keyword.ends_with("while") && is_always_true() => f64::INFINITY,
        Turns::Count(count) => *count as f64,
        Turns::Words(..) => 0.0,
    };
    let leaves = |line: &Card| {
        matches!(
            line.keyword.as_str(),
            "break" | "continue" | "quit" | "exit" | "goto"
        )
    };
    match Limit::Commands.check_asked(count, "turns of a loop") {
        Err(error) if !statement.commands().into_iter().any(leaves) => {
            Err(error.at(&header.span, "nothing leaves this loop"))
        }
        _ => Ok(()),
    }
}
