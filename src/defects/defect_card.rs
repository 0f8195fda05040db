//! One `.defect` card: a kind, the patterns of its sites, and its strengths.

use std::sync::Arc;

use wildmatch::WildMatch;

use super::strength::{Effect, is_hard};
use super::{Kind, Leak, Site, Stage, Stages, Strength};
use crate::circuit::{Bound, Globals, Settings};
use crate::devices::{Environment, Polarity, PowerLaw};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::spice::{Directive, spell};

const BRIDGE_OHMS: &[(f64, &str)] = &[(1.0, "1"), (10e3, "10k")];
const OPEN_OHMS: &[(f64, &str)] = &[(100e3, "100k"), (1e9, "1g")];
const STUCK_ON_OHMS: &[(f64, &str)] = &[(1e3, "1k")];
/// The one strength of a stuck-open transistor.
const NO_CHANNEL: &str = "open";

pub(super) struct DefectCard {
    pub span: Span,
    pub kind: Kind,
    /// With none, every site matches that needs no naming.
    pub patterns: Vec<Pattern>,
    values: Values,
}

pub(super) struct Pattern {
    pub text: String,
    /// `None` for a plain name, of which a deck may list thousands.
    glob: Option<WildMatch>,
    pub span: Span,
}

impl Pattern {
    pub fn matches(&self, name: &str) -> bool {
        let glob = self.glob.as_ref();
        glob.map_or_else(|| self.text == name, |glob| glob.matches(name))
    }
}

enum Values {
    Staged(LeakModel),
    /// The values of each parameter, with their spellings. Every combination is a strength.
    Leaks(LeakModel, Vec<(&'static str, Vec<(f64, String)>)>),
    /// Resistances, each with its spelling.
    Shorts(Vec<(f64, String)>),
    Opens {
        resistances: Vec<(f64, String)>,
        gates_start_high: Vec<bool>,
    },
    NoChannel,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LeakModel {
    Diodes,
    Resistor,
    PowerLaw,
}

impl DefectCard {
    pub fn read(card: &Directive, globals: &Globals) -> Result<Self> {
        let mut cursor = card.cursor();
        let word = cursor.expect_value("the kind of defect")?;
        let kind = Kind::from_name(&word.text).ok_or_else(|| {
            let kinds = Kind::ALL.map(Kind::name).join("|");
            Diagnostic::new(format!(
                "`{}` is not a kind of defect that pinhole simulates",
                word.text
            ))
            .at(&word.span, "unknown kind")
            .hint(format!("write `.defect {kinds} [SITE]... [NAME=VALUE]...`"))
        })?;
        let mut patterns = Vec::new();
        while let Some(pattern) = cursor.value() {
            let text = pattern.unquoted();
            patterns.push(Pattern {
                text: text.to_owned(),
                glob: text.contains(['*', '?']).then(|| WildMatch::new(text)),
                span: pattern.span,
            });
            cursor.eat(",");
        }

        let mut settings = Settings::read(card, &mut cursor, globals)?;
        let values = match kind {
            Kind::Breakdown => read_leaks(&mut settings)?,
            Kind::Bridge => Values::Shorts(read_resistances(&mut settings, BRIDGE_OHMS)?),
            Kind::StuckOn => Values::Shorts(read_resistances(&mut settings, STUCK_ON_OHMS)?),
            Kind::Open => read_opens(&mut settings)?,
            Kind::StuckOpen => Values::NoChannel,
        };
        settings.finish().map_err(|error| match kind {
            Kind::StuckOpen => error.hint("it takes none; `.defect open` has a resistance"),
            _ => error,
        })?;
        Ok(Self {
            span: card.span.clone(),
            kind,
            patterns,
            values,
        })
    }

    /// `.defect obd`, for a deck that has no such card. Messages about it point at `span`.
    pub fn breakdown_everywhere(span: &Span) -> Self {
        Self {
            span: span.clone(),
            kind: Kind::Breakdown,
            patterns: Vec::new(),
            values: Values::Staged(LeakModel::Diodes),
        }
    }

    /// As [`Self::breakdown_everywhere`], for `.defect open r=`.
    pub fn opens_everywhere(span: &Span, ohms: &[f64]) -> Self {
        Self {
            kind: Kind::Open,
            values: Values::Opens {
                resistances: ohms.iter().map(|&ohms| (ohms, spell(ohms))).collect(),
                gates_start_high: Vec::new(),
            },
            ..Self::breakdown_everywhere(span)
        }
    }

    /// Puts the stages in the place of any leaks that the card lists, and says whether it listed any.
    pub fn follow_stages(&mut self) -> bool {
        self.values = match self.values {
            Values::Leaks(LeakModel::Resistor, _) => Values::Staged(LeakModel::Resistor),
            Values::Leaks(..) => Values::Staged(LeakModel::Diodes),
            _ => return false,
        };
        true
    }

    pub fn uses_stages(&self) -> bool {
        matches!(self.values, Values::Staged(_))
    }

    pub fn uses_staged_diodes(&self) -> bool {
        matches!(self.values, Values::Staged(LeakModel::Diodes))
    }

    /// How many [`Self::strengths`] there are, without making them.
    pub fn strength_count(&self, site: &Site, stages: &Stages) -> f64 {
        let count = match &self.values {
            Values::Staged(_) => {
                let is_own =
                    |stage: &&Stage| stage.polarity == site.polarity.unwrap_or(Polarity::N);
                stages.list.iter().filter(is_own).count()
            }
            Values::Leaks(_, lists) => {
                return lists
                    .iter()
                    .map(|(_, list)| list.len().max(1) as f64)
                    .product();
            }
            Values::Shorts(resistances) => resistances.len(),
            Values::Opens {
                resistances,
                gates_start_high,
            } => {
                let starts = |&(ohms, _): &(f64, _)| match site.cuts_off_gates() && is_hard(ohms) {
                    true => gates_start_high.len(),
                    false => 1,
                };
                resistances.iter().map(starts).sum()
            }
            Values::NoChannel => 1,
        };
        count as f64
    }

    /// They are the same for all sites that agree in polarity and in whether they cut off gates.
    pub fn strengths(
        &self,
        site: &Site,
        stages: &Stages,
        environment: &Environment,
    ) -> Vec<Arc<Strength>> {
        let polarity = site.polarity.unwrap_or(Polarity::N);
        let effects: Vec<(String, Effect)> = match &self.values {
            Values::Staged(model) => {
                let own = stages
                    .list
                    .iter()
                    .filter(|stage| stage.polarity == polarity);
                own.map(|stage| model.at_stage(stage, stages.without_diodes, environment))
                    .collect()
            }
            Values::Leaks(model, lists) => {
                let effect = |(name, values): &(String, Vec<f64>)| {
                    let leak = model.with_values(values, polarity, environment);
                    (name.clone(), Effect::Leak(leak, polarity))
                };
                combinations(lists).iter().map(effect).collect()
            }
            Values::Shorts(resistances) => resistances
                .iter()
                .map(|(ohms, text)| (format!("r={text}"), Effect::Short { ohms: *ohms }))
                .collect(),
            Values::Opens {
                resistances,
                gates_start_high,
            } => {
                let starts = |ohms| match site.cuts_off_gates() && is_hard(ohms) {
                    true => gates_start_high.iter().copied().map(Some).collect(),
                    false => vec![None],
                };
                let each = resistances.iter().flat_map(|(ohms, text)| {
                    let starts = starts(*ohms).into_iter();
                    starts.map(|start| open(*ohms, text, start))
                });
                each.collect()
            }
            Values::NoChannel => vec![(NO_CHANNEL.to_owned(), Effect::NoChannel)],
        };
        let strength = |(name, effect)| Arc::new(Strength::new(name, effect));
        effects.into_iter().map(strength).collect()
    }
}

fn open(ohms: f64, spelling: &str, gates_start_high: Option<bool>) -> (String, Effect) {
    let start = gates_start_high.map(|is_high| format!("+ic={}", u8::from(is_high)));
    let effect = Effect::Open {
        ohms,
        gates_start_high,
    };
    (format!("r={spelling}{}", start.unwrap_or_default()), effect)
}

impl LeakModel {
    /// A stage's resistance alone is named apart where another card uses the whole stage.
    fn at_stage(
        self,
        stage: &Stage,
        is_alone: bool,
        environment: &Environment,
    ) -> (String, Effect) {
        let (suffix, leak) = match self {
            Self::Resistor if is_alone => ("", Leak::Resistor { ohms: stage.ohms }),
            Self::Resistor => ("+resistor", Leak::Resistor { ohms: stage.ohms }),
            _ => ("", stage.leak(environment)),
        };
        (
            format!("{}{suffix}", stage.name),
            Effect::Leak(leak, stage.polarity),
        )
    }

    fn with_values(self, values: &[f64], polarity: Polarity, environment: &Environment) -> Leak {
        match self {
            Self::Diodes => Stage::new("", polarity, values[0], values[1], values.get(2).copied())
                .leak(environment),
            Self::Resistor => Leak::Resistor { ohms: values[0] },
            Self::PowerLaw => Leak::PowerLaw(PowerLaw {
                coefficient: values[0],
                exponent: values[1],
            }),
        }
    }
}

fn read_resistances(
    settings: &mut Settings,
    defaults: &[(f64, &str)],
) -> Result<Vec<(f64, String)>> {
    let mut resistances = settings.numbers("r", Bound::NotNegative)?;
    if resistances.is_empty() {
        resistances.extend(defaults.iter().map(|&(ohms, text)| (ohms, text.to_owned())));
    }
    Ok(resistances)
}

fn read_opens(settings: &mut Settings) -> Result<Values> {
    let resistances = read_resistances(settings, OPEN_OHMS)?;
    let mut gates_start_high = Vec::new();
    for token in settings.list("ic") {
        let level = settings.evaluate("ic", &token, Bound::NotNegative)?;
        if level != 0.0 && level != 1.0 {
            return Err(Diagnostic::new("`ic` of `.defect` must be 0 or 1")
                .at(&token.span, "here")
                .hint("0 starts a floating gate at ground, and 1 at the supply"));
        }
        if !resistances.iter().any(|&(ohms, _)| is_hard(ohms)) {
            return Err(Diagnostic::new("`ic` of `.defect` needs a hard open")
                .at(&token.span, "no `r` of this card leaves a gate floating")
                .hint("give an `r` of 10meg or more, or leave `ic` out"));
        }
        gates_start_high.push(level == 1.0);
    }
    if gates_start_high.is_empty() {
        gates_start_high = vec![false, true];
    }
    Ok(Values::Opens {
        resistances,
        gates_start_high,
    })
}

fn read_leaks(settings: &mut Settings) -> Result<Values> {
    let models = [
        ("diode", LeakModel::Diodes),
        ("resistor", LeakModel::Resistor),
        ("power", LeakModel::PowerLaw),
    ];
    let model = settings
        .choice("model", &models)?
        .unwrap_or(LeakModel::Diodes);
    let (parameters, required): (&[_], _) = match model {
        LeakModel::Diodes => (
            &[
                ("isat", Bound::Positive),
                ("r", Bound::NotNegative),
                ("n", Bound::Positive),
            ],
            2,
        ),
        LeakModel::Resistor => (&[("r", Bound::NotNegative)], 1),
        LeakModel::PowerLaw => (&[("k", Bound::Positive), ("p", Bound::AtLeast(1.0))], 2),
    };
    let lists = parameters
        .iter()
        .map(|&(name, bound)| Ok((name, settings.numbers(name, bound)?)));
    let lists: Vec<_> = lists.collect::<Result<_>>()?;
    settings.finish()?;

    if model != LeakModel::PowerLaw && lists.iter().all(|(_, list)| list.is_empty()) {
        return Ok(Values::Staged(model));
    }
    if let Some((name, _)) = lists[..required].iter().find(|(_, list)| list.is_empty()) {
        let hint = match model {
            LeakModel::PowerLaw => "the leak is I = k·V^p, as in `model=power k=1u p=5`",
            _ => "give both `isat=` and `r=`, or neither to use the stages",
        };
        return Err(settings.lacks(name).hint(hint));
    }
    Ok(Values::Leaks(model, lists))
}

/// One value from each list that has any, named as in `isat=1e-28+r=1k`. The last list varies fastest.
fn combinations(lists: &[(&str, Vec<(f64, String)>)]) -> Vec<(String, Vec<f64>)> {
    let mut combinations = vec![(String::new(), Vec::new())];
    for (name, list) in lists.iter().filter(|(_, list)| !list.is_empty()) {
        let extended = combinations
            .iter()
            .flat_map(|(label, values): &(String, Vec<f64>)| {
                let joint = if label.is_empty() { "" } else { "+" };
                list.iter().map(move |(value, text)| {
                    (
                        format!("{label}{joint}{name}={text}"),
                        [&values[..], &[*value]].concat(),
                    )
                })
            });
        combinations = extended.collect();
    }
    combinations
}
