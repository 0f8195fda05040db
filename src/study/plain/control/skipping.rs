//! What becomes of a control line that cannot be carried out.
//!
//! It never leaves a stale value or a wrong circuit behind. What it would have set has no value, and if it would
//! have changed the circuit, later analyses are not run.

use super::script::Statement;
use super::{Flow, Interpreter, alter};
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::Card;
use crate::study::plain::analysis::{Kind, SKIPPED};
use crate::study::plain::measure::Reading;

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

impl Interpreter<'_, '_> {
    /// Warns of a line that went wrong, and goes on without it.
    pub(super) fn fail(&mut self, line: &Card, error: Diagnostic) -> Result<Flow> {
        self.warn(line, error)?;
        Ok(self.forgo(line))
    }

    /// Gives up an `if` or a loop whose course cannot be worked out.
    pub(super) fn abandon(
        &mut self,
        statement: &Statement,
        header: &Card,
        error: Diagnostic,
    ) -> Result<Flow> {
        self.warn(header, error)?;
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
        Ok(flow)
    }

    /// Input past a limit ends the run instead.
    fn warn(&self, line: &Card, error: Diagnostic) -> Result<()> {
        if error.is_over_limit() {
            return Err(error.or_at(&line.span, "here"));
        }
        let owner = format!("`{}` is skipped", line.keyword);
        self.session
            .warnings
            .push(error.within(&owner).or_at(&line.span, "skipped"));
        Ok(())
    }

    /// Withdraws whatever a line would have changed, had it been carried out.
    pub(super) fn forgo(&mut self, line: &Card) -> Flow {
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
                self.session.workspace.assign(&name, None);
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
