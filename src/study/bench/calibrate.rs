//! Settle the values that a `.bench` card leaves out, by simulating the defect-free cell.

use super::card::{BenchCard, Pairs};
use super::programme::Programme;
use super::rig::{FAN_OUT, Fittings, Rig, Unit};
use super::searches::{own_edge, rounded, search_setup, search_window};
use super::stimuli::Timing;
use super::transfer::Sweep;
use super::trial::Trial;
use super::{Behaviour, Bench, Limits, Outcome};
use crate::circuit::Design;
use crate::defects::{Stages, smallest_inverter};
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::solver::{self, Options};
use crate::spice::{Token, spell};
use crate::switch::{Role, Transition};

/// So that an output which is only just later than a limit still has a delay.
const WINDOW_MARGIN: f64 = 1.25;
const LIMIT_IN_CURRENTS: f64 = 10.0;
const LOWEST_CURRENT_LIMIT: f64 = 100e-9;

/// The limit on the quiescent current of a circuit that draws at most `highest` when it is sound.
pub fn usual_current_limit(highest: f64) -> f64 {
    rounded(LIMIT_IN_CURRENTS * highest).max(LOWEST_CURRENT_LIMIT)
}

impl Bench {
    /// The bench with no defects yet. `check_size` hears the number of transitions before any is simulated.
    pub(super) fn calibrate(
        card: &BenchCard,
        design: &Design,
        options: Options,
        drawn: bool,
        check_size: impl FnOnce(&Unit, usize) -> Result<()>,
        warnings: &Warnings,
    ) -> Result<Self> {
        let cell = Unit::load(
            design,
            &card.cell.text,
            &card.cell.span,
            &card.roles,
            warnings,
        )?;
        warn_of_input_order(card, &cell, warnings);
        let driver = load_driver(card, design, warnings)?;
        check_size(&cell, card.transition_count(&cell.logic)?)?;
        let named_load = card
            .load
            .as_ref()
            .map(|name| named_load_cell(name, design, warnings))
            .transpose()?;
        let default_load = card
            .load_capacitance
            .is_none()
            .then_some((&driver, FAN_OUT));
        let load = named_load.as_ref().map(|unit| (unit, 1)).or(default_load);
        let fittings = Fittings {
            vdd: card.vdd,
            driver: &driver,
            load,
            load_capacitance: card.load_capacitance,
            options,
        };
        let mut rig = Rig::build(&cell, &fittings);
        solver::check(&rig.circuit, warnings)?;
        rig.refine_guesses(&cell);

        let (pairs, transitions) = list_transitions(card, &cell)?;
        let programme = Programme::new(&cell, &transitions);
        let ramp = card.ramp.map_or_else(|| own_edge(card, &fittings), Ok)?;
        let observe = |timing| {
            Trial::new(&cell, &rig, timing, None)
                .behaviours(&programme)
                .remove(0)
        };
        let is_clocked = programme.steps.iter().any(|step| step.late.is_some());
        let unhurried = |window| Timing {
            ramp,
            window,
            setup: is_clocked.then_some(window),
        };
        let searched = || search_window(ramp, |window| observe(unhurried(window)));
        let window = given_window(card, ramp)?.unwrap_or_else(searched);
        let mut timing = unhurried(window);
        let mut defect_free = observe(timing);
        require_working(card, &cell, &transitions, &defect_free, timing)?;
        if is_clocked {
            let needed = || search_setup(timing, &defect_free, observe);
            let with_slack = |needed: f64| rounded(needed + card.slack.allowed(needed));
            timing.setup = Some(card.setup.unwrap_or_else(|| with_slack(needed())));
            defect_free = observe(timing);
            require_working(card, &cell, &transitions, &defect_free, timing)?;
        } else if card.setup.is_some() {
            let message = format!("`setup` is ignored: `{}` has no clock", cell.name());
            warnings.push(Diagnostic::new(message).at(&card.span, "in this bench"));
        }

        warn_of_short_window(card, &defect_free, timing, warnings);
        let trial = Trial::new(&cell, &rig, timing, None);
        let transfer = Sweep::plan(card.transfer_pin.as_ref(), drawn, &trial)?;
        let curve = transfer
            .as_ref()
            .map(|sweep| sweep.take(&trial).remove(0))
            .transpose();
        defect_free.transfer = curve.map_err(|failure| {
            Diagnostic::new(format!(
                "`{}` has no transfer curve even without a defect: {failure}",
                cell.name()
            ))
            .at(&card.span, "in this bench")
            .hint("sweep another pin with `vtc=`; without it, `--no-plots` sweeps none")
        })?;
        let iddq = current_limit(card, defect_free.highest_current().max(0.0))?;
        Ok(Self {
            vdd: card.vdd,
            driver: driver.name().to_owned(),
            load: load.map(|(unit, count)| (unit.name().to_owned(), count)),
            load_capacitance: card.load_capacitance,
            timing,
            limits: Limits {
                slack: card.slack,
                iddq,
            },
            pairs,
            transitions,
            stages: Stages::default(),
            families: Vec::new(),
            defect_free,
            transfer,
            programme,
            load_cell: load.map(|(unit, count)| (unit.clone(), count)),
            driver_cell: driver,
            cell,
            rig,
        })
    }

    /// The extra delay that every output can have and still be seen to switch. A later one may read as stuck.
    pub fn longest_extra_delay(&self) -> f64 {
        let responses = self.defect_free.responses.iter();
        let delays = responses.filter_map(|response| response.outcome.delay());
        self.timing.window - self.timing.ramp / 2.0 - delays.fold(0.0, f64::max)
    }

    /// Lengthens the window, if an output that is late by this much would not switch within it.
    pub fn watch_for(&mut self, extra_delay: f64) {
        let lacking = WINDOW_MARGIN * extra_delay - self.longest_extra_delay();
        if lacking > 0.0 {
            self.timing.window += lacking;
        }
    }
}

fn given_window(card: &BenchCard, ramp: f64) -> Result<Option<f64>> {
    match card.window {
        Some(window) if window <= ramp => {
            let message = format!(
                "the window of {}s ends before the ramp of {}s does",
                spell(window),
                spell(ramp)
            );
            Err(Diagnostic::new(message)
                .at(&card.span, "in this bench")
                .hint("lengthen `window`, or leave it out"))
        }
        window => Ok(window),
    }
}

/// `highest` is the most that the defect-free bench draws.
fn current_limit(card: &BenchCard, highest: f64) -> Result<f64> {
    let limit = card.iddq.unwrap_or_else(|| usual_current_limit(highest));
    if highest > limit {
        let message = format!(
            "the defect-free bench draws {}A, which is over the `iddq` limit",
            spell(rounded(highest))
        );
        return Err(Diagnostic::new(message)
            .at(&card.span, "in this bench")
            .hint("raise `iddq`, or leave it out"));
    }
    Ok(limit)
}

fn warn_of_input_order(card: &BenchCard, cell: &Unit, warnings: &Warnings) {
    let stated = card.roles.iter().filter(|(role, ..)| *role == Role::Input);
    if let Some((.., span)) = stated
        .clone()
        .next()
        .filter(|_| !stated.map(|(_, name, _)| name).eq(cell.input_names()))
    {
        let inputs: Vec<_> = cell.input_names().collect();
        let message = format!(
            "the vectors of `{}` list {}, not what `inputs=` does",
            cell.name(),
            inputs.join(", ")
        );
        warnings.push(
            Diagnostic::new(message)
                .at(span, "given here")
                .hint("every input is driven, and vectors are in `.subckt` order"),
        );
    }
}

/// An output that has not switched when the window ends is stuck, and so detected, whatever the slack.
fn warn_of_short_window(
    card: &BenchCard,
    defect_free: &Behaviour,
    timing: Timing,
    warnings: &Warnings,
) {
    let delays = defect_free
        .responses
        .iter()
        .filter_map(|response| response.outcome.delay());
    let needed = timing.ramp / 2.0
        + delays
            .map(|delay| delay + card.slack.allowed(delay))
            .fold(0.0, f64::max);
    if needed > timing.window {
        let [window, needed] = [timing.window, rounded(needed)].map(spell);
        let message = format!(
            "the window of {window}s ends before the slack does, at {needed}s, so it sets the limit on delay"
        );
        warnings.push(Diagnostic::new(message).at(&card.span, "in this bench").hint("lengthen `window`, or give `slack` as a time such as `12p` or a share such as `30%`"));
    }
}

/// Nothing would set the state of a load, and a latch left in the balance draws more current than any defect.
fn named_load_cell(name: &Token, design: &Design, warnings: &Warnings) -> Result<Unit> {
    let load = Unit::load(design, &name.text, &name.span, &[], warnings)?;
    if load.logic.kind().has_state() {
        return Err(
            Diagnostic::new(format!("the load `{}` holds state", name.text))
                .at(&name.span, "named here")
                .hint("name a cell without state, or give its input capacitance as `cload=`"),
        );
    }
    Ok(load)
}

fn load_driver(card: &BenchCard, design: &Design, warnings: &Warnings) -> Result<Unit> {
    let (name, span) = match &card.driver {
        Some(token) => (token.text.clone(), &token.span),
        None => {
            let lacking = Diagnostic::new("the deck has no inverter to drive the inputs with")
                .at(&card.span, "this bench needs one")
                .hint("an ideal source would hide the defects; add an inverter subcircuit, or name one with `driver=`");
            (smallest_inverter(design).ok_or(lacking)?, &card.span)
        }
    };
    let driver = Unit::load(design, &name, span, &[], warnings)?;
    match driver.logic.outputs[..] {
        [output] if driver.logic.truth_table(output) == Some(vec![true, false]) => Ok(driver),
        _ => Err(
            Diagnostic::new(format!("the driver `{name}` is not an inverter"))
                .at(span, "named here")
                .hint("name a subcircuit with one input and one output that inverts it"),
        ),
    }
}

fn list_transitions(card: &BenchCard, cell: &Unit) -> Result<(Pairs, Vec<Transition>)> {
    let has_state = cell.logic.kind().has_state();
    let pairs = card.pairs.unwrap_or(Pairs::usual(&cell.logic));
    let transitions = cell.logic.transitions(pairs == Pairs::Single);
    let refuse = |message: String, hint| {
        Err(Diagnostic::new(message)
            .at(&card.span, "in this bench")
            .hint(hint))
    };
    match transitions.len() {
        _ if has_state && pairs == Pairs::All => refuse(
            format!(
                "`{}` holds state, so inputs that change together would race",
                card.cell.text
            ),
            "use `pairs=single`, or leave it out",
        ),
        0 => refuse(
            format!("`{}` has no input to change", card.cell.text),
            "name the inputs with `inputs=`",
        ),
        _ => Ok((pairs, transitions)),
    }
}

/// Nothing can be said of defects in a cell that fails without one.
fn require_working(
    card: &BenchCard,
    cell: &Unit,
    transitions: &[Transition],
    seen: &Behaviour,
    timing: Timing,
) -> Result<()> {
    let refuse = |message: String, hint| {
        Err(Diagnostic::new(message)
            .at(&card.span, "in this bench")
            .hint(hint))
    };
    if let Some((transition, failure)) = seen.failures.first() {
        let message = format!(
            "`{}` cannot be simulated for {transition} even without a defect: {failure}",
            cell.name()
        );
        return refuse(message, "check its models and its pin roles").map_err(Diagnostic::unsolved);
    }
    for (index, transition) in transitions.iter().enumerate() {
        for (output, response) in seen.responses(index).iter().enumerate() {
            let expected = cell.expected(transition.start(), cell.after(*transition), output);
            let should_switch = expected.is_some_and(|[before, after]| before != after);
            if response.outcome.is_stuck() || (should_switch && response.outcome == Outcome::Held) {
                let (name, volts) = (
                    cell.output_name(output),
                    response.final_volts.unwrap_or_default(),
                );
                let message = format!(
                    "`{}` fails without any defect: `{name}` does not follow {transition}, and is at {volts:.2} V after {}s",
                    cell.name(),
                    spell(rounded(timing.window))
                );
                let hint = match timing.setup {
                    Some(_) => {
                        "lengthen `window` or `setup`, or check `vdd`, the load and the pin roles"
                    }
                    None => "lengthen `window`, or check `vdd`, the load and the pin roles",
                };
                return refuse(message, hint);
            }
        }
    }
    Ok(())
}
