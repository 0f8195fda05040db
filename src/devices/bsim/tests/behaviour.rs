//! What holds without another simulator: slopes, finiteness, equivalent layouts, refusals and warnings.

use approx::assert_relative_eq;

use super::subject::Subject;
use super::variants::{all, variant};
use crate::diagnostic::Warnings;

fn nmos(family: u8, card: &str, line: &str) -> Subject {
    variant(&format!("trial | {family} | {card} | {line} | 27"), "nmos")
}

#[test]
fn slopes_equal_central_differences() {
    const STEP: f64 = 1e-6;
    for (number, subject) in all().iter().enumerate() {
        let rig = subject.rig();
        for bias in subject.biases().into_iter().skip(number % 37).step_by(37) {
            // The offsets keep clear of the corners at zero volts.
            let mut voltages = rig.settle(bias);
            voltages
                .iter_mut()
                .zip(1..)
                .for_each(|(volts, node)| *volts += 1e-4 * f64::from(node));
            let sums = rig.sums(&voltages);
            for driven in 0..voltages.len() {
                let [above, below] = [STEP, -STEP].map(|step| {
                    let mut moved = voltages.clone();
                    moved[driven] += step;
                    rig.sums(&moved)
                });
                for (slopes, above, below) in [
                    (&sums.conductances, above.currents, below.currents),
                    (&sums.capacitances, above.charges, below.charges),
                ] {
                    for (node, row) in slopes.iter().enumerate() {
                        let difference = (above[node] - below[node]) / (2.0 * STEP);
                        let scale = row
                            .iter()
                            .fold(above[node].abs(), |largest, slope| slope.abs().max(largest));
                        assert!(
                            (row[driven] - difference).abs() <= 1e-5 * scale + 1e-24,
                            "{} at {bias:?}: node {node} by {driven} is {:e}, not {difference:e}",
                            subject.name,
                            row[driven],
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn everything_is_finite_at_absurd_biases() {
    const VOLTS: [f64; 11] = [
        -1e9, -1e4, -60.0, -4.0, -1e-300, 0.0, 1e-12, 3.0, 50.0, 1e4, 1e9,
    ];
    let mut state = 1_u64;
    let mut draw = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        VOLTS[(state >> 33) as usize % VOLTS.len()]
    };
    for subject in all() {
        let rig = subject.rig();
        let nodes = rig.settle([0.0; 4]).len();
        for _ in 0..100 {
            let voltages: Vec<f64> = (0..nodes).map(|_| draw()).collect();
            let sums = rig.sums(&voltages);
            let all = [
                sums.currents,
                sums.charges,
                sums.conductances.concat(),
                sums.capacitances.concat(),
            ];
            assert!(
                all.concat().iter().all(|value| value.is_finite()),
                "{} at {voltages:?}",
                subject.name
            );
        }
    }
}

fn drain_current(subject: &Subject) -> f64 {
    subject.readings(&[[0.1, 1.2, 0.0, 0.0]])[0].currents[0]
}

/// ngspice takes every contact to be wide, so the squares here come from the manual's formulas:
/// DMCG/W if wide, W/3(DMCG + DMCI) for an isolated point, and W/6·DMCG for a shared one.
#[test]
fn point_contacts_have_the_resistance_of_the_manual() {
    let width = 1e-6 - 2.0 * 6e-9;
    let (wide, isolated, shared) = (
        0.12e-6 / width,
        width / (3.0 * 0.22e-6),
        width / (6.0 * 0.12e-6),
    );
    for (selectors, source, drain) in [
        ("rgeomod=2", wide, isolated),
        ("rgeomod=3 geomod=2", shared, wide),
        ("rgeomod=4 geomod=1", isolated, shared),
        ("rgeomod=5", wide, 0.0),
        ("rgeomod=6", isolated, 0.0),
        ("rgeomod=7", 0.0, wide),
        ("rgeomod=8", 0.0, isolated),
    ] {
        let stated = nmos(4, "rsh=300", &format!("nrs={source} nrd={drain}"));
        assert_relative_eq!(
            drain_current(&nmos(4, "rsh=300", selectors)),
            drain_current(&stated),
            max_relative = 1e-6
        );
    }
}

#[test]
fn a_transistor_may_have_a_temperature_of_its_own() {
    let hot = drain_current(&Subject {
        celsius: 100.0,
        ..nmos(4, "", "")
    });
    for line in ["temp=100", "dtemp=73"] {
        assert_relative_eq!(drain_current(&nmos(4, "", line)), hot, max_relative = 1e-12);
    }
}

#[test]
fn what_is_not_implemented_or_out_of_range_is_refused_by_name() {
    for (family, card, line, phrase) in [
        (4, "trnqsmod=1", "", "`trnqsmod`"),
        (4, "", "acnqsmod=1", "`acnqsmod`"),
        (4, "mtrlmod=1", "", "`mtrlmod`"),
        (4, "mobmod=7", "", "`mobmod`"),
        (4, "version=4.5 mobmod=3", "", "`mobmod`"),
        (4, "capmod=1.5", "", "`capmod`"),
        (4, "version=4.9", "", "`version`"),
        (4, "vth00=1", "", "`vth00`"),
        (4, "tox=2n", "", "`tox`"),
        (4, "toxe=0", "", "`toxe`"),
        (4, "lu0=-1", "", "`u0`"),
        (4, "pclm=0", "", "`pclm`"),
        (4, "bare nsub=-1e17", "", "no finite current"),
        (4, "", "l=10n", "channel length"),
        (4, "", "nf=200", "channel width"),
        (4, "", "nf=0", "`nf`"),
        (4, "", "nrd=-1", "`nrd`"),
        (4, "", "sq=1", "`sq`"),
        (3, "nqsmod=1", "", "`nqsmod`"),
        (3, "version=3.0", "", "`version`"),
        (3, "acm=1", "", "`acm`"),
        (3, "agidl=1n", "", "`agidl`"),
        (3, "", "nf=2", "`nf`"),
    ] {
        let error = nmos(family, card, line)
            .build(&Warnings::default())
            .expect_err(phrase)
            .to_string();
        assert!(error.contains(phrase), "no {phrase} in: {error}");
    }
}

#[test]
fn what_ngspice_ignores_gets_one_warning_and_changes_nothing() {
    for (family, base, added, line, name) in [
        (3, "bare version=3.1", "xl=-20n", "l=1u", "`xl`"),
        (4, "version=4.5", "agisl=1u", "", "`agisl`"),
        (4, "", "tlev=1", "", "`tlev`"),
        (4, "", "ku0=-3e-8", "sa=0.3u sb=0.3u", "`ku0`"),
    ] {
        let (plain, changed) = (
            nmos(family, base, line),
            nmos(family, &format!("{base} {added}"), line),
        );
        let warnings = Warnings::default();
        plain.build(&warnings).unwrap();
        warnings.take();
        changed.build(&warnings).unwrap();
        let messages: Vec<String> = warnings.take().iter().map(ToString::to_string).collect();
        assert!(
            matches!(&messages[..], [only] if only.contains(name)),
            "{messages:?}"
        );
        assert_eq!(drain_current(&changed), drain_current(&plain));
    }
}

#[test]
fn our_own_cards_give_no_warning() {
    let warnings = Warnings::default();
    for family in [3, 4] {
        nmos(family, "", "").build(&warnings).unwrap();
    }
    assert!(warnings.take().is_empty());
}
