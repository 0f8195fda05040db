//! A study as JSON, in SI units.

use serde_json::{Value, json};

use super::classes::Tally;
use super::view::SiteView;
use crate::study::bench::{Pairs, Slack, Stimulus, Study, TestSet};
use crate::switch::Transition;

pub fn json(study: &Study) -> Value {
    let (bench, tests) = (&study.bench, &study.tests);
    let cell = &bench.cell;
    let outputs = cell.logic.outputs.iter().enumerate();
    let outputs = outputs.map(|(index, &pin)| json!({ "name": cell.output_name(index), "function": cell.logic.function(&cell.cell, pin) }));
    let (slack, slack_share) = match bench.limits.slack {
        Slack::Time(time) => (Some(time), None),
        Slack::Share(share) => (None, Some(share)),
    };
    let stages = bench.stages.list.iter().map(|stage| {
        json!({
            "name": stage.name,
            "polarity": stage.polarity.model_kind(),
            "isat": stage.saturation,
            "r": stage.ohms,
            "n": stage.emission,
            "leakage": bench.stages.leakage(stage, bench.vdd),
        })
    });
    let process = bench.stages.scaled_to.map(|process| json!({ "vdd": process.vdd, "ion_up": process.pull_up, "ion_down": process.pull_down }));
    let sites = SiteView::all(study);
    let kinds =
        SiteView::by_kind(&sites).map(|(kind, views)| (kind.to_string(), counts(study, views)));
    json!({
        "cell": cell.name(),
        "inputs": cell.input_names().collect::<Vec<_>>(),
        "outputs": outputs.collect::<Vec<_>>(),
        "vdd": bench.vdd,
        "driver": bench.driver,
        "load": bench.load.as_ref().map(|(cell, count)| json!({ "cell": cell, "count": count })),
        "cload": bench.load_capacitance,
        "ramp": bench.timing.ramp,
        "window": bench.timing.window,
        "setup": bench.timing.setup,
        "slack": slack,
        "slack_share": slack_share,
        "iddq": bench.limits.iddq,
        "pairs": if bench.pairs == Pairs::All { "all" } else { "single" },
        "process": process,
        "stages": stages.collect::<Vec<_>>(),
        "defects": bench.defect_count(),
        "kinds": Value::Object(kinds.collect()),
        "sites": sites.iter().map(|view| site(study, view)).collect::<Vec<_>>(),
        "tests": { "voltage": test_set(&tests.voltage), "logic_rule": test_set(&tests.rule), "iddq": test_set(&tests.iddq) },
    })
}

fn counts(study: &Study, views: &[SiteView]) -> Value {
    let tally = Tally::of(&study.bench, views.iter().flat_map(|view| &view.defects));
    let mut counts = json!({ "sites": views.len(), "defects": tally.total(), "iddq_only": tally.by_current_only });
    for (class, count) in tally.classes() {
        counts[class.name().replace('-', "_")] = count.into();
    }
    counts
}

/// Each transition that detects the site at some stage, or that the logic rule says should.
fn site(study: &Study, view: &SiteView) -> Value {
    let transitions = study
        .bench
        .transitions
        .iter()
        .zip(view.earliest_stages(&study.bench))
        .zip(view.predicted);
    let transitions = transitions
        .filter(|((_, stage), predicted)| stage.is_some() || **predicted)
        .map(|((transition, stage), predicted)| {
            let mut object = transition_json(*transition);
            object["earliest_stage"] = json!(stage.map(|stage| &view.defects[stage].strength.name));
            object["logic_rule"] = json!(predicted);
            object
        });
    json!({ "name": view.site.name, "defect": view.site.kind.name(), "count": view.site.count, "weight": view.site.weight, "polarity": view.site.polarity.map(|polarity| polarity.model_kind()), "transitions": transitions.collect::<Vec<_>>() })
}

pub fn transition_json(Transition { state, from, to }: Transition) -> Value {
    json!({ "state": state.map(u8::from), "from": from.to_string(), "to": to.to_string() })
}

fn test_set(set: &TestSet) -> Value {
    let tests = set.tests.iter().map(|test| {
        let Stimulus { state, from, to } = test.stimulus;
        json!({ "state": state.map(u8::from), "from": from.map(|from| from.to_string()), "to": to.to_string(), "detects": test.detects })
    });
    json!({ "tests": tests.collect::<Vec<_>>(), "detected": set.detected, "smallest": set.is_minimum })
}
