//! Read a `.bench` card.

use crate::circuit::{Bound, Design, Globals, Overrides, Settings};
use crate::diagnostic::{Diagnostic, Result, Span, Warnings};
use crate::limits::Limit;
use crate::spice::{Directive, Token};
use crate::switch::{Logic, Role};

const MOST_INPUTS_FOR_ALL_PAIRS: usize = 3;

/// What the card states. The rest is worked out from the cell.
pub struct BenchCard {
    pub span: Span,
    pub cell: Token,
    pub vdd: f64,
    pub driver: Option<Token>,
    pub load: Option<Token>,
    pub load_capacitance: Option<f64>,
    pub ramp: Option<f64>,
    pub window: Option<f64>,
    pub setup: Option<f64>,
    pub slack: Slack,
    pub iddq: Option<f64>,
    pub pairs: Option<Pairs>,
    pub transfer_pin: Option<Token>,
    pub roles: Vec<(Role, String, Span)>,
}

/// The extra delay that goes unnoticed.
#[derive(Clone, Copy, Debug)]
pub enum Slack {
    Time(f64),
    /// Of that transition's defect-free delay.
    Share(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairs {
    All,
    /// Those in which one input changes.
    Single,
}

impl Pairs {
    /// For a card that states none.
    pub fn usual(logic: &Logic) -> Self {
        if logic.inputs.len() <= MOST_INPUTS_FOR_ALL_PAIRS && !logic.kind().has_state() {
            Self::All
        } else {
            Self::Single
        }
    }
}

impl Slack {
    pub fn allowed(self, defect_free_delay: f64) -> f64 {
        match self {
            Self::Time(time) => time,
            Self::Share(share) => share * defect_free_delay.abs(),
        }
    }
}

impl BenchCard {
    pub fn read(card: &Directive, globals: &Globals) -> Result<Self> {
        Self::read_under(None, card, globals)
    }

    /// How many transitions it asks of a cell, without listing them. Refuses too many, or too many inputs.
    pub fn transition_count(&self, logic: &Logic) -> Result<usize> {
        let (name, inputs) = (&self.cell.text, logic.inputs.len());
        let placed = |error: Diagnostic| error.at(&self.span, "in this bench");
        Limit::CellInputs
            .check(inputs, &format!("inputs of `{name}`"))
            .map_err(placed)?;
        let vectors = 1_usize << inputs;
        let count = match self.pairs.unwrap_or(Pairs::usual(logic)) {
            _ if logic.kind().has_state() => logic.transitions(true).len(),
            Pairs::All => vectors.saturating_mul(vectors - 1),
            Pairs::Single => vectors * inputs,
        };
        Limit::Transitions
            .check(count, &format!("transitions of `{name}`"))
            .map_err(|error| placed(error).hint("`pairs=single` has the fewest"))?;
        Ok(count)
    }

    /// With a `supply`, the card need not state one.
    pub fn read_under(supply: Option<f64>, card: &Directive, globals: &Globals) -> Result<Self> {
        let usage = |error: Diagnostic| error.hint("write `.bench CELL vdd=VOLTS [NAME=VALUE]...`");
        let mut cursor = card.cursor();
        let cell = cursor
            .expect_word("the name of a subcircuit")
            .map_err(usage)?;
        let mut settings = Settings::read(card, &mut cursor, globals)?;

        let vdd = settings.number("vdd", Bound::Positive)?.or(supply);
        let mut bench = Self {
            span: card.span.clone(),
            cell,
            vdd: vdd.unwrap_or_default(),
            driver: settings.single("driver")?,
            load: settings.single("load")?,
            load_capacitance: settings.number("cload", Bound::NotNegative)?,
            ramp: settings.number("ramp", Bound::Positive)?,
            window: settings.number("window", Bound::Positive)?,
            setup: settings.number("setup", Bound::Positive)?,
            slack: read_slack(&mut settings)?,
            iddq: settings.number("iddq", Bound::Positive)?,
            pairs: settings.choice("pairs", &[("all", Pairs::All), ("single", Pairs::Single)])?,
            transfer_pin: settings.single("vtc")?,
            roles: Vec::new(),
        };
        let roles = [
            ("inputs", Role::Input),
            ("outputs", Role::Output),
            ("power", Role::Power),
            ("ground", Role::Ground),
        ];
        for (name, role) in roles {
            bench.roles.extend(
                settings
                    .list(name)
                    .into_iter()
                    .map(|pin| (role, pin.text, pin.span)),
            );
        }
        settings.finish()?;
        vdd.map(|_| bench)
            .ok_or_else(|| usage(settings.lacks("vdd")))
    }
}

fn read_slack(settings: &mut Settings) -> Result<Slack> {
    let Some(token) = settings.single("slack")? else {
        return Ok(Slack::Share(0.5));
    };
    match token
        .text
        .strip_suffix('%')
        .and_then(|percent| percent.parse::<f64>().ok())
    {
        Some(percent) if percent >= 0.0 && percent.is_finite() => Ok(Slack::Share(percent / 100.0)),
        _ if token.text.ends_with('%') => Err(Diagnostic::new(
            "`slack` of `.bench` is no percentage of zero or more",
        )
        .at(&token.span, "given here")
        .hint("give a time, as in `slack=12p`, or a share of the delay, as in `slack=50%`")),
        _ => settings
            .evaluate("slack", &token, Bound::NotNegative)
            .map(Slack::Time),
    }
}

/// A deck with a bench runs only its benches. Warns of what that leaves out, and refuses what would
/// ask for other benches than the ones run.
pub fn pass_over_the_rest(design: &Design, warnings: &Warnings) -> Result<()> {
    let one_at_a_time = "run the deck once for each value, with its own output folder";
    let is_studied = |card: &&Directive| {
        matches!(
            card.keyword.as_str(),
            ".bench" | ".defect" | ".stage" | ".process"
        )
    };
    let others: Vec<_> = design
        .directives()
        .iter()
        .filter(|card| !is_studied(card))
        .collect();
    if let Some(card) = others.iter().find(|card| card.keyword == ".step") {
        return Err(Diagnostic::new("a bench cannot be stepped")
            .at(&card.span, "asks for several")
            .hint(one_at_a_time));
    }
    if design.temperatures(&Overrides::default(), warnings)?.len() > 1 {
        return Err(
            Diagnostic::new("a bench runs at one temperature, and `.temp` lists several")
                .hint(one_at_a_time),
        );
    }

    let own_circuit = "a bench makes its own sources and analyses; without `.bench`, the deck's own are run for each defect";
    if let Some(card) = others
        .into_iter()
        .chain(design.controls().iter().flatten())
        .next()
    {
        let ignored = Diagnostic::new(
            "analyses, measures, limits and control blocks are ignored in a deck with `.bench`",
        );
        warnings.push(
            ignored
                .at(&card.span, "the first of them")
                .hint(own_circuit),
        );
    }
    let top = design.flatten(&Overrides::default(), warnings)?;
    if let Some(origin) = top
        .elements()
        .find_map(|(_, element)| element.origin.as_ref())
    {
        let ignored = Diagnostic::new("elements outside subcircuits are not part of the bench");
        warnings.push(
            ignored
                .at(&origin.span, "the first of them")
                .hint(own_circuit),
        );
    }
    Ok(())
}
