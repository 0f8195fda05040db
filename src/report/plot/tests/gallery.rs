//! A figure of every kind, in ordinary and in awkward sizes.

use crate::report::plot::*;

const STAGES: [&str; 6] = ["none", "FF", "MBD1", "MBD2", "MBD3", "HBD"];

pub fn figure(stem: &str, chart: Chart) -> Figure {
    Figure {
        stem: stem.into(),
        title: format!("nand2: {stem}"),
        subtitle: "3.3 V, 27 °C, each input driven by drv, 8.5 fF on the output, 100 ps ramp, 12 ps of slack.".into(),
        chart,
    }
}

fn names(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{prefix}{index}")).collect()
}

pub fn sampled(
    count: u32,
    stop: f64,
    function: impl Fn(f64) -> f64,
) -> impl Iterator<Item = (f64, f64)> {
    (0..=count)
        .map(move |index| f64::from(index) * stop / f64::from(count))
        .map(move |x| (x, function(x)))
}

fn panel(title: &str, x: Axis, y: Axis, curves: Vec<Curve>) -> LinePanel {
    LinePanel {
        title: title.into(),
        x,
        y,
        curves,
        reference: None,
    }
}

fn lines(arrangement: Arrangement, panels: impl IntoIterator<Item = LinePanel>) -> Chart {
    Chart::Lines(LineChart {
        arrangement,
        panels: panels.into_iter().collect(),
    })
}

/// A step from `low` to `high` around x = 0.
fn edge(x: f64, low: f64, high: f64) -> f64 {
    low + (high - low) / (1.0 + (-x).exp())
}

fn waveforms() -> Chart {
    let curve = |(index, name): (usize, &str)| {
        let stage = index as f64;
        Curve::new(
            name,
            sampled(500, 1e-9, |time| {
                edge(
                    (time - 2e-10 - stage * 4e-11) / (2e-11 * (1.0 + stage)),
                    3.3,
                    0.1 * stage * stage,
                )
            }),
        )
    };
    let curves: Vec<_> = STAGES.into_iter().enumerate().map(curve).collect();
    let site = |name: String| LinePanel {
        reference: Some(Reference {
            label: "half the supply".into(),
            value: 1.65,
        }),
        ..panel(
            &name,
            Axis::linear("time", "s"),
            Axis::linear("output", "V"),
            curves.clone(),
        )
    };
    lines(Arrangement::Grid, names("mn", 4).into_iter().map(site))
}

fn transfer_curves(stages: usize) -> Chart {
    let curve = |(index, name): (usize, String)| {
        let low = 2.8 * (index as f64 / stages as f64).powi(3);
        Curve {
            marks: vec![
                Mark::level("VOH", (0.0, 3.3), 3.3),
                Mark::level("VOL", (3.3, low), 0.0),
            ],
            ..Curve::new(
                name,
                sampled(200, 3.3, |input| edge((input - 1.5) * 9.0, 3.3, low)),
            )
        }
    };
    let curves: Vec<_> = names("stage", stages)
        .into_iter()
        .enumerate()
        .map(curve)
        .collect();
    let site = |name| {
        panel(
            name,
            Axis::linear("input", "V"),
            Axis::linear("output", "V"),
            curves.clone(),
        )
    };
    lines(Arrangement::Grid, ["mna", "mpa"].map(site))
}

fn plain() -> Chart {
    let time = || Axis::linear("time", "s");
    let carrier = Curve::new(
        "v(rf)",
        sampled(20_000, 1e-3, |time| (time * 4e6).sin() * (time * 6e3).sin()),
    );
    let current = Curve::new(
        "i(vdd)",
        sampled(300, 1e-3, |time| -2e-6 * (-time * 5e3).exp()),
    );
    let gain = sampled(90, 9.0, |decade| {
        -10.0 * (1.0 + 10f64.powf(2.0 * (decade - 4.0))).log10()
    });
    let gain = Curve::new(
        "vdb(out)",
        gain.map(|(decade, gain)| (10f64.powf(decade), gain)),
    );
    lines(
        Arrangement::Stack,
        [
            panel(
                "Voltages",
                time(),
                Axis::linear("voltage", "V"),
                vec![carrier],
            ),
            panel(
                "Currents",
                time(),
                Axis::linear("current", "A"),
                vec![current],
            ),
            panel(
                "Gain",
                Axis::log("frequency", "Hz"),
                Axis::linear("gain", "dB"),
                vec![gain],
            ),
        ],
    )
}

fn delays(sites: usize, stages: &[String], value: Axis) -> Chart {
    let series = |(index, name): (usize, &str)| {
        let reading = |stage| match 85e-12
            + 6e-10 * (index / 2 * index) as f64 * (stage as f64 / stages.len() as f64).powi(3)
        {
            delay if delay > 7e-10 => Reading::Stuck,
            delay => Reading::Value(delay),
        };
        StageSeries {
            name: name.into(),
            readings: (0..stages.len()).map(reading).collect(),
        }
    };
    let site = |title| StagePanel {
        title,
        stages: stages.to_vec(),
        series: ["00→11", "01→11", "10→11", "11→00", "11→01"]
            .into_iter()
            .enumerate()
            .map(series)
            .collect(),
        reference: Some(Reference {
            label: "defect-free delay plus slack".into(),
            value: 120e-12,
        }),
    };
    Chart::Stages(StageChart {
        stage_title: "breakdown stage".into(),
        stuck_label: "stuck",
        value,
        panels: names("mn", sites).into_iter().map(site).collect(),
    })
}

pub fn map(sites: usize, transitions: usize, stages: &[String]) -> Chart {
    let cell = |site: usize, transition: usize| {
        let stage = (site * 7 + transition * 3) % stages.len();
        let finding = match (site * 5 + transition * transition) % 11 {
            0..3 => Finding::Delay { stage },
            3 | 4 => Finding::Logic { stage },
            5 if site == 1 => Finding::Unsolved,
            _ => Finding::Undetected,
        };
        MapCell {
            finding,
            predicted: (site + transition).is_multiple_of(5),
        }
    };
    let bits = transitions.max(1).ilog2() as usize / 2 + 1;
    Chart::Map(DetectionMap {
        sites: names("x1.mn", sites),
        transitions: (0..transitions)
            .map(|index| format!("{:0bits$b}→{:0bits$b}", index >> bits, index % (1 << bits)))
            .collect(),
        stages: stages.to_vec(),
        cells: (0..sites)
            .map(|site| {
                (0..transitions)
                    .map(|transition| cell(site, transition))
                    .collect()
            })
            .collect(),
        chosen: (1..transitions).step_by(5).take(8).collect(),
    })
}

fn odd_values() -> Chart {
    let values = [
        vec![],
        vec![0.0],
        vec![3.3, 3.3 + 1e-15],
        vec![f64::NAN, f64::INFINITY, 1.0],
        vec![-f64::MAX, 1e149, f64::MAX],
        vec![5e-324, 1e-320],
        vec![1e-300, 1e100],
        vec![1e9, 1e9 + 200.0],
    ];
    let panels = values.iter().flat_map(|values| {
        let curve = Curve::new("v", values.iter().map(|&value| (value, value)));
        [Axis::linear("x", "V"), Axis::log("x", "")]
            .map(|axis| panel("odd", axis.clone(), axis, vec![curve.clone()]))
    });
    lines(Arrangement::Stack, panels)
}

pub fn gallery() -> Vec<Figure> {
    let stages = STAGES.map(String::from);
    let long_names = names("isat=1e-28+r=", 1000);
    vec![
        figure("waveforms", waveforms()),
        figure("transfer", transfer_curves(6)),
        figure("delay", delays(4, &stages, Axis::log("delay", "s"))),
        figure("map", map(4, 12, &stages[1..])),
        figure("plain", plain()),
        figure("transfer-crowded", transfer_curves(40)),
        figure(
            "delay-crowded",
            delays(2, &names("S", 1000), Axis::linear("delay", "s")),
        ),
        figure(
            "delay-long-names",
            delays(30, &long_names[..8], Axis::linear("delay", "s")),
        ),
        figure("delay-empty", delays(1, &[], Axis::log("delay", "s"))),
        figure("map-tiny", map(2, 2, &stages[2..])),
        figure("map-crowded", map(40, 56, &stages[1..])),
        figure("map-too-large", map(3, 200, &long_names)),
        figure("map-empty", map(0, 0, &[])),
        figure("odd-values", odd_values()),
    ]
}
