//! The values and corners of the sources' waveforms.

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::devices::Source;

const SCALE: TimeScale = TimeScale {
    step: 0.1e-6,
    stop: 10e-6,
};

fn build(kind: &str, arguments: &[f64], named: &[(&str, f64)]) -> Result<Arc<dyn Waveform>> {
    waveform(kind, arguments, &named.iter().copied().collect())
}

/// `samples` are microseconds and volts.
#[track_caller]
fn assert_samples(shape: Result<Arc<dyn Waveform>>, samples: &[(f64, f64)]) {
    let shape = shape.unwrap();
    for &(time, value) in samples {
        assert_abs_diff_eq!(shape.piece(time * 1e-6, SCALE).value, value, epsilon = 2e-5);
    }
}

fn pieces(shape: &dyn Waveform) -> impl Iterator<Item = Piece> {
    std::iter::successors(Some(shape.piece(0.0, SCALE)), |last| {
        last.end.is_finite().then(|| shape.piece(last.end, SCALE))
    })
}

// Samples in the next five tests are ngspice 39's under `.tran 0.1u 10u`.
#[test]
fn a_pulse_takes_its_defaults_from_the_transient() {
    let bare = build("pulse", &[1.0, 3.0, 2e-6], &[]);
    assert_samples(bare, &[(1.0, 1.0), (2.05, 2.0), (9.5, 3.0)]);
    let single = build("pulse", &[0.0, 2.0, 1e-6, 0.2e-6, 0.2e-6, 1e-6], &[]);
    assert_samples(single, &[(1.1, 1.0), (2.0, 2.0), (2.3, 1.0), (9.0, 0.0)]);
}

#[test]
fn a_pulse_stops_after_its_count_and_is_cut_off_by_its_period() {
    let twice = build("pulse", &[0.0, 1.0, 1e-6, 1e-7, 1e-7, 5e-7, 2e-6, 2.0], &[]);
    assert_samples(twice, &[(1.5, 1.0), (3.5, 1.0), (5.5, 0.0), (7.5, 0.0)]);
    let cut = build("pulse", &[0.0, 1.0, -0.5e-6, 1e-6, 1e-6, 1e-6, 2.5e-6], &[]);
    assert_samples(cut, &[(0.0, 0.5), (1.0, 1.0), (1.9, 0.6), (2.5, 0.5)]);
}

#[test]
fn a_polyline_is_delayed_and_repeats_its_tail() {
    let shape = build(
        "pwl",
        &[1e-6, 1.0, 2e-6, 2.0, 3e-6, 0.0],
        &[("r", 2e-6), ("td", 1e-6)],
    );
    assert_samples(
        shape,
        &[(0.5, 1.0), (2.5, 1.5), (3.5, 1.0), (4.25, 1.5), (9.5, 1.0)],
    );
}

#[test]
fn a_sine_waits_at_its_phase_and_decays() {
    let shape = build("sin", &[1.0, 1.0, 0.0, 2e-6, 1e5, 30.0], &[]);
    assert_samples(shape, &[(1.0, 1.5), (3.5, 1.855_992), (8.5, 0.480_815)]);
}

#[test]
fn exponential_and_modulated_sources_agree_with_ngspice() {
    let shape = build("exp", &[0.0, 1.0, 0.0, 1e-6, 0.0, 1e-6], &[]);
    assert_samples(shape, &[(0.05, 0.0), (0.5, 0.070_498), (3.0, 0.005_787)]);
    let shape = build("sffm", &[0.0, 1.0, 1e6, 2.0, 1e5, 30.0, 60.0], &[]);
    assert_samples(shape, &[(0.0, 0.774_512), (10.0, 0.774_512)]);
    assert_samples(build("sffm", &[0.0, 1.0], &[]), &[(1.0, 0.587_785)]);
}

#[test]
fn two_points_at_one_time_are_a_step() {
    let source = Source::from_points(vec![(0.0, 0.0), (1.0, 0.0), (1.0, 5.0), (2.0, 7.0)]);
    let seen: Vec<_> = pieces(source.waveform.as_deref().unwrap())
        .map(|p| (p.value, p.slope, p.end))
        .collect();
    assert_eq!(
        seen,
        [
            (0.0, Some(0.0), 1.0),
            (5.0, Some(2.0), 2.0),
            (7.0, Some(0.0), f64::INFINITY)
        ]
    );
}

#[test]
fn a_source_is_written_as_it_was_given() {
    let pulse = build("pulse", &[1.0, 2.0, 3e-9], &[]).unwrap();
    assert_eq!(pulse.to_spice(), "pulse(1e0 2e0 3e-9)");
    let line = build("pwl", &[0.0, 1.0, 2e-9, 3.0], &[("r", 0.0)]).unwrap();
    assert_eq!(line.to_spice(), "pwl(0e0 1e0 2e-9 3e0) r=0e0");
}

#[test]
fn malformed_waveforms_are_refused() {
    for (shape, complaint) in [
        (build("pulse", &[1.0], &[]), "2 to 8 values"),
        (build("sin", &[1.0; 7], &[]), "2 to 6 values"),
        (build("pulse", &[0.0, 1.0, 0.0, -1e-9], &[]), "`tr`"),
        (build("pwl", &[], &[]), "pairs"),
        (build("pwl", &[0.0, 1.0, 2.0], &[]), "pairs"),
        (build("pwl", &[2.0, 0.0, 1.0, 0.0], &[]), "go back"),
        (build("pwl", &[0.0, 0.0, 1.0, 1.0], &[("r", 1.0)]), "`r`"),
        (build("exp", &[0.0, f64::NAN], &[]), "finite"),
        (build("am", &[0.0, 1.0], &[]), "`am`"),
    ] {
        let message = shape.unwrap_err().to_string();
        assert!(message.contains(complaint), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn rounding_neither_skips_nor_doubles_a_corner(
        [delay, rise, fall, width] in prop::array::uniform4(1e-10..1e-7),
        // With no rest, the end of one pulse is the start of the next to within rounding.
        rest in prop_oneof![Just(0.0), 1e-10..1e-7],
    ) {
        let period = rise + width + fall + rest;
        let shape = build("pulse", &[0.0, 1.0, delay, rise, fall, width, period], &[]).unwrap();
        let cycle = [(0.0, rise), (1.0, width), (1.0, fall), (0.0, rest)];
        let expected = cycle.into_iter().filter(|&(_, length)| length > 0.0).cycle();
        let mut start = delay;
        for (piece, (value, length)) in pieces(shape.as_ref()).skip(1).zip(expected).take(2000) {
            prop_assert!((piece.value - value).abs() < 1e-6, "{piece:?} at {start}");
            prop_assert!(((piece.end - start) / length - 1.0).abs() < 1e-6, "{piece:?} at {start}");
            start = piece.end;
        }
    }
}
