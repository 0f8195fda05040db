//! Read the `.defect`, `.stage` and `.process` cards.

use std::collections::HashSet;
use std::sync::Arc;

use wildmatch::WildMatch;

use super::{
    BREAKDOWN, Leak, NO_DEFECT, Process, Site, Stage, Stages, Strength, smallest_inverter,
};
use crate::circuit::{Bound, Design, Globals, Overrides, Settings};
use crate::devices::{Environment, Polarity, PowerLaw};
use crate::diagnostic::{Diagnostic, Result, Span, Warnings};
use crate::spice::Directive;

/// More than this from one card is a slip, and would fill the memory before anything is simulated.
const MOST_STRENGTHS: usize = 1_000_000;

/// What a deck says about defects.
#[derive(Default)]
pub struct Recipe {
    pub(super) cards: Vec<DefectCard>,
    stages: Vec<Stage>,
    process: Option<Process>,
}

pub(super) struct DefectCard {
    pub span: Span,
    /// With none, every site matches.
    pub patterns: Vec<(WildMatch, Span)>,
    model: LeakModel,
    /// Every combination of the card's values, with its name. With none, the stages serve.
    values: Vec<(String, Vec<f64>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LeakModel {
    Diodes,
    Resistor,
    PowerLaw,
}

impl Recipe {
    pub fn read(design: &Design, warnings: &Warnings) -> Result<Self> {
        let globals = design.globals(&Overrides::default(), warnings)?;
        let mut recipe = Self::default();
        let mut stage_names = HashSet::new();
        let (mut first_stage, mut process_card) = (None, None);
        for card in design.directives() {
            match card.keyword.as_str() {
                ".defect" => recipe.cards.push(DefectCard::read(card, &globals)?),
                ".stage" => {
                    let stage = read_stage(card, &globals)?;
                    if !stage_names.insert((stage.name.to_lowercase(), stage.polarity)) {
                        let message = format!(
                            "stage `{}` is given twice for {}",
                            stage.name,
                            stage.polarity.model_kind()
                        );
                        return Err(Diagnostic::new(message)
                            .at(&card.span, "again here")
                            .hint("give each stage its own name"));
                    }
                    first_stage.get_or_insert(card);
                    recipe.stages.push(stage);
                }
                ".process" if process_card.replace(card).is_some() => {
                    return Err(Diagnostic::new("`.process` is given twice")
                        .at(&card.span, "again here")
                        .hint("keep one"));
                }
                ".process" => recipe.process = Some(read_process(card, &globals)?),
                _ => {}
            }
        }
        if let Some(card) = first_stage.filter(|_| !recipe.uses_stages()) {
            let unused =
                Diagnostic::new("no `.defect` card uses the stages").at(&card.span, "ignored");
            warnings.push(unused.hint("`.defect obd` breaks every transistor down at each stage"));
        }
        if let Some(card) =
            process_card.filter(|_| !recipe.uses_stages() || !recipe.stages.is_empty())
        {
            let unused = Diagnostic::new(
                "`.process` scales only the published stages, which this deck does not use",
            );
            warnings.push(unused.at(&card.span, "ignored"));
        }
        Ok(recipe)
    }

    /// The stages in use. Unless `.process` says otherwise, the published ones are scaled to `supply`
    /// and the deck's smallest inverter.
    pub fn stages(
        &self,
        design: &Design,
        supply: Option<f64>,
        warnings: &Warnings,
    ) -> Result<Stages> {
        let without_diodes = !self
            .cards
            .iter()
            .any(|card| card.values.is_empty() && card.model == LeakModel::Diodes);
        Ok(Stages {
            without_diodes,
            ..self.own_or_published_stages(design, supply, warnings)?
        })
    }

    fn own_or_published_stages(
        &self,
        design: &Design,
        supply: Option<f64>,
        warnings: &Warnings,
    ) -> Result<Stages> {
        let Some(card) = self.cards.iter().find(|card| card.values.is_empty()) else {
            return Ok(Stages::default());
        };
        if !self.stages.is_empty() {
            return Ok(Stages {
                list: self.stages.clone(),
                ..Stages::default()
            });
        }
        if let Some(process) = self.process {
            return Ok(Stages::published(process));
        }
        if let Some((vdd, inverter)) =
            supply.and_then(|vdd| Some((vdd, smallest_inverter(design)?)))
        {
            return Ok(Stages::published(Process::measure(
                design, &inverter, vdd, warnings,
            )?));
        }
        warnings.push(
            Diagnostic::new("the stages are not scaled: the deck has no supply and inverter subcircuit to scale them to")
                .at(&card.span, "uses the stages as published, for a 3.3 V gate")
                .hint("state the scale with `.process vdd= ion_up= ion_down=`, or give `.stage` cards"),
        );
        Ok(Stages {
            scaled_to: None,
            ..Stages::published(Process::PUBLISHED)
        })
    }

    fn uses_stages(&self) -> bool {
        self.cards.iter().any(|card| card.values.is_empty())
    }
}

impl DefectCard {
    fn read(card: &Directive, globals: &Globals) -> Result<Self> {
        let mut cursor = card.cursor();
        let kind = cursor.expect_word("the kind of defect")?;
        if kind.text != BREAKDOWN {
            return Err(Diagnostic::new(format!(
                "`{}` is not a kind of defect that pinhole simulates",
                kind.text
            ))
            .at(&kind.span, "unknown kind")
            .hint("`obd` is gate-oxide breakdown: `.defect obd [SITE]... [NAME=VALUE]...`"));
        }
        let mut patterns = Vec::new();
        while let Some(pattern) = cursor.value() {
            patterns.push((WildMatch::new(pattern.unquoted()), pattern.span));
            cursor.eat(",");
        }

        let mut settings = Settings::read(card, &mut cursor, globals)?;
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

        let span = card.span.clone();
        if model != LeakModel::PowerLaw && lists.iter().all(|(_, list)| list.is_empty()) {
            return Ok(Self {
                span,
                patterns,
                model,
                values: Vec::new(),
            });
        }
        if let Some((name, _)) = lists[..required].iter().find(|(_, list)| list.is_empty()) {
            let hint = match model {
                LeakModel::PowerLaw => "the leak is I = k·V^p, as in `model=power k=1u p=5`",
                _ => "give both `isat=` and `r=`, or neither to use the stages",
            };
            return Err(settings.lacks(name).hint(hint));
        }
        let count = lists.iter().fold(1_usize, |count, (_, list)| {
            count.saturating_mul(list.len().max(1))
        });
        if count > MOST_STRENGTHS {
            let message =
                format!("the lists multiply to {count} strengths, more than {MOST_STRENGTHS}");
            return Err(Diagnostic::new(message).at(&span, "every combination is a defect"));
        }
        Ok(Self {
            span,
            patterns,
            model,
            values: combinations(&lists),
        })
    }

    pub fn matches(&self, site: &Site) -> bool {
        self.patterns.is_empty()
            || self
                .patterns
                .iter()
                .any(|(pattern, _)| site.matches(pattern))
    }

    pub fn strengths(
        &self,
        polarity: Polarity,
        stages: &Stages,
        environment: &Environment,
    ) -> Vec<Arc<Strength>> {
        let strength = |name, leak| Arc::new(Strength::new(name, leak, polarity));
        if self.values.is_empty() {
            let of_stage = |stage: &Stage| match self.model {
                LeakModel::Resistor => {
                    let suffix = if stages.without_diodes {
                        ""
                    } else {
                        "+resistor"
                    };
                    strength(
                        format!("{}{suffix}", stage.name),
                        Leak::Resistor { ohms: stage.ohms },
                    )
                }
                _ => strength(stage.name.clone(), stage.leak(environment)),
            };
            return stages
                .list
                .iter()
                .filter(|stage| stage.polarity == polarity)
                .map(of_stage)
                .collect();
        }
        let leak = |values: &[f64]| match self.model {
            LeakModel::Diodes => {
                Stage::new("", polarity, values[0], values[1], values.get(2).copied())
                    .leak(environment)
            }
            LeakModel::Resistor => Leak::Resistor { ohms: values[0] },
            LeakModel::PowerLaw => Leak::PowerLaw(PowerLaw {
                coefficient: values[0],
                exponent: values[1],
            }),
        };
        self.values
            .iter()
            .map(|(name, values)| strength(name.clone(), leak(values)))
            .collect()
    }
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

fn read_stage(card: &Directive, globals: &Globals) -> Result<Stage> {
    let usage = |error: Diagnostic| error.hint("write `.stage NAME nmos|pmos isat= r= [n=]`");
    let mut cursor = card.cursor();
    let name = cursor.expect_word("the stage's name").map_err(usage)?;
    if name.text == NO_DEFECT {
        let error = Diagnostic::new("a stage cannot be named `none`")
            .at(&name.span, "this names the defect-free circuit");
        return Err(error.hint("choose another name"));
    }
    let polarity = [Polarity::N, Polarity::P]
        .into_iter()
        .find(|polarity| cursor.eat(polarity.model_kind()));
    let polarity = polarity.ok_or_else(|| usage(cursor.expected("`nmos` or `pmos`")))?;

    let mut settings = Settings::read(card, &mut cursor, globals)?;
    let (saturation, ohms) = (
        settings.number("isat", Bound::Positive)?,
        settings.number("r", Bound::NotNegative)?,
    );
    let emission = settings.number("n", Bound::Positive)?;
    settings.finish()?;
    let required = |value: Option<f64>, name| value.ok_or_else(|| usage(settings.lacks(name)));
    Ok(Stage::new(
        name.span.text(),
        polarity,
        required(saturation, "isat")?,
        required(ohms, "r")?,
        emission,
    ))
}

fn read_process(card: &Directive, globals: &Globals) -> Result<Process> {
    let mut settings = Settings::read(card, &mut card.cursor(), globals)?;
    let values = ["vdd", "ion_up", "ion_down"].map(|name| {
        let lacking = settings
            .lacks(name)
            .hint("write `.process vdd= ion_up= ion_down=`");
        settings.number(name, Bound::Positive)?.ok_or(lacking)
    });
    settings.finish()?;
    let [vdd, pull_up, pull_down] = values;
    Ok(Process {
        vdd: vdd?,
        pull_up: pull_up?,
        pull_down: pull_down?,
    })
}
