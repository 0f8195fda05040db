//! Results as JSON, in SI units.

use serde_json::{Map, Value, json};

use crate::study::plain::{DefectSweep, Entry, Reading, Results, Run, Step, Verdict};

/// With `.step`, the members of the first step stand at the top, and `steps` lists those of all.
pub fn json(results: &Results) -> Value {
    let mut object = json!({ "title": results.title });
    for (name, value) in members(&results.steps[0]) {
        object[name] = value;
    }
    object["cases"] = json!(results.steps.iter().map(Step::cases).sum::<usize>());
    object["unsolved"] = json!(results.unsolved());
    if !results.steps[0].stepped.is_empty() {
        let steps = results.steps.iter().map(|step| {
            let stepped = step
                .stepped
                .iter()
                .map(|stepped| (stepped.name.clone(), json!(stepped.value)));
            let mut members = members(step);
            members.shift_insert(0, "step".to_owned(), stepped.collect());
            members
        });
        object["steps"] = json!(steps.collect::<Vec<_>>());
    }
    object
}

fn members(step: &Step) -> Map<String, Value> {
    let run = &step.run;
    let measures = run.measures();
    let names: Vec<_> = measures.iter().map(|(name, _)| name.as_str()).collect();
    let op = run
        .operating_point()
        .into_iter()
        .flat_map(|point| point.signals());
    let analyses = run.analyses.iter().map(|outcome| match &outcome.dataset {
        Ok(dataset) => {
            json!({ "name": outcome.name, "kind": outcome.kind.word(), "points": dataset.length() })
        }
        Err(_) if outcome.is_freed => {
            json!({ "name": outcome.name, "kind": outcome.kind.word(), "destroyed": true })
        }
        Err(reason) => {
            json!({ "name": outcome.name, "kind": outcome.kind.word(), "unsolved": reason })
        }
    });
    let mut members = Map::new();
    let mut add = |name: &str, value| members.insert(name.to_owned(), value);
    add(
        "measures",
        readings(&names, measures.iter().map(|(_, reading)| reading)),
    );
    add(
        "op",
        op.map(|(name, value)| (name, json!(value.at(0).re)))
            .collect(),
    );
    add("analyses", analyses.collect());
    add("printed", printed(run));
    add("echo", json!(echoed(run).lines().collect::<Vec<_>>()));
    if let Some(sweep) = &step.sweep {
        add("detected", json!(sweep.detected()));
        add("limits", limits(&names, sweep));
        add("defects", defects(&names, sweep));
    }
    members
}

fn readings<'a>(names: &[&str], readings: impl IntoIterator<Item = &'a Reading>) -> Value {
    let values = readings.into_iter().map(|reading| json!(reading.value()));
    names.iter().copied().zip(values).collect()
}

/// The last of each single value that was printed.
fn printed(run: &Run) -> Value {
    let waveforms = run.transcript.iter().flat_map(|entry| match entry {
        Entry::Table { waveforms, .. } => waveforms.as_slice(),
        _ => &[],
    });
    let single = waveforms.filter(|waveform| waveform.values.length() == 1);
    let named = single.map(|waveform| match waveform.values.at(0) {
        value if waveform.values.is_complex() => (&waveform.label, json!([value.re, value.im])),
        value => (&waveform.label, json!(value.re)),
    });
    named.collect()
}

fn echoed(run: &Run) -> String {
    let texts = run.transcript.iter().map(|entry| match entry {
        Entry::Echo(text) => text.as_str(),
        _ => "",
    });
    texts.collect()
}

fn limits(names: &[&str], sweep: &DefectSweep) -> Value {
    let ranges = sweep
        .limits
        .iter()
        .map(|limit| json!(limit.map(|limit| json!({ "lo": limit.low, "hi": limit.high }))));
    names.iter().copied().zip(ranges).collect()
}

fn defects(names: &[&str], sweep: &DefectSweep) -> Value {
    let cases = sweep.cases().map(|(site, case)| {
        json!({
            "defect": site.defect.name(),
            "site": site.site,
            "stage": case.stage,
            "measures": readings(names, &case.readings),
            "detected": match case.verdict {
                Verdict::Detected(_) => Some(true),
                Verdict::Undetected => Some(false),
                Verdict::Unsolved(_) => None,
            },
            "detected_by": case.verdict.detecting().iter().map(|&index| names[index]).collect::<Vec<_>>(),
        })
    });
    cases.collect()
}
