//! Constructors and laws by themselves. Whole devices meet ngspice's values in `tests/it/devices.rs`.

use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::diagnostic::{Result, Warnings};
use crate::numeric::Dual;

const LEVEL_2: &str =
    "nmos level=2 tox=25e-9 nsub=2e16 vto=0.7 xj=3e-7 ld=1e-7 delta=1.5 uexp=0.15 ucrit=3e4";
const LEVEL_3: &str =
    "pmos level=3 tox=25e-9 nsub=2e16 vto=-0.7 xj=3e-7 ld=1e-7 delta=1.5 eta=0.2 theta=0.1";
const SIZE: &str = "l=2e-6 w=5e-6";

fn parameters(text: &str) -> Parameters {
    let pairs = text
        .split_whitespace()
        .filter_map(|pair| pair.split_once('='));
    pairs
        .map(|(name, value)| (name, value.parse().unwrap()))
        .collect()
}

/// `card` is a model's type and parameters. There are two copies of the element, at 77 °C.
fn build_warning(card: &str, element: &str, warnings: &Warnings) -> Result<Device> {
    let kind = card.split(' ').next().unwrap();
    let model = ModelCard {
        name: "card".into(),
        kind: kind.into(),
        parameters: parameters(card),
    };
    let environment = Environment {
        temperature: ZERO_CELSIUS + 77.0,
        ..Environment::default()
    };
    let instance = Instance {
        parameters: &parameters(element),
        multiplier: 2.0,
        environment: &environment,
        warnings,
    };
    match kind {
        "r" => resistor(Some(&model), &instance),
        "c" => capacitor(Some(&model), &instance),
        "l" => inductor(Some(&model), &instance),
        "d" => diode(&model, &instance),
        "npn" | "pnp" => bjt(&model, &instance),
        "sw" => voltage_switch(&model, &instance),
        _ => mosfet(&model, &instance),
    }
}

fn build(card: &str, element: &str) -> Result<Device> {
    build_warning(card, element, &Warnings::default())
}

fn parts(card: &str, element: &str) -> Vec<Part> {
    let mut parts = Parts::new(5);
    let pins = Pins {
        nodes: &[1, 2, 3, 4].map(Signal),
        sensed: &[],
        branch: Signal::GROUND,
    };
    build(card, element).unwrap().add_parts(&pins, &mut parts);
    parts.list
}

fn general(card: &str, element: &str) -> Option<General> {
    parts(card, element)
        .into_iter()
        .find_map(|part| match part {
            Part::General(general) => Some(general),
            _ => None,
        })
}

fn respond(part: &General, inputs: &[f64], memory: f64) -> Response {
    let mut response = Response::default();
    response.reset(part.inputs.len(), part.flows.len(), part.capacitors.len());
    let moment = Moment {
        needs_charges: true,
        memory,
        ..Moment::default()
    };
    part.law
        .evaluate(&inputs[..part.inputs.len()], moment, &mut response);
    response
}

/// Every current and charge, each followed by its slopes.
fn rows(part: &General, inputs: &[f64]) -> Vec<Vec<f64>> {
    let response = respond(part, inputs, 0.0);
    let both = |flow| {
        [
            response.current(flow).to_vec(),
            response.charge(flow).to_vec(),
        ]
    };
    (0..part.flows.len()).flat_map(both).collect()
}

/// Laws with every effect switched on, each with the volts that its usual inputs reach.
fn laws() -> Vec<(General, f64)> {
    let transistor = "npn ise=1e-14 isc=1e-13 vaf=50 var=10 ikf=1e-2 ikr=1e-3 tf=1e-10 xtf=3 vtf=2 itf=1e-2 tr=1e-8";
    [
        (LEVEL_2.to_owned(), SIZE, 4.0),
        (format!("{LEVEL_2} vmax=5e4 neff=3 nfs=1e11"), SIZE, 4.0),
        (format!("{LEVEL_2} lambda=0.05 nfs=1e11"), SIZE, 4.0),
        (LEVEL_3.to_owned(), SIZE, 4.0),
        (format!("{LEVEL_3} vmax=1e5 nfs=1e11"), SIZE, 4.0),
        (
            "d bv=0.9 ikf=1e-3 ikr=1e-3 isr=1e-10 tt=1e-9 jsw=1e-13 ns=1.4".to_owned(),
            "pj=2",
            1.0,
        ),
        (transistor.to_owned(), "", 0.9),
        (format!("{transistor} nkf=0.6"), "", 0.9),
    ]
    .map(|(card, element, reach)| (general(&card, element).unwrap(), reach))
    .into()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, max_shrink_iters: 0, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn slopes_equal_central_differences(bias in prop::array::uniform3(-1.0..1.0)) {
        const STEP: f64 = 1e-6;
        for (part, reach) in laws() {
            let inputs = bias.map(|share: f64| share * reach);
            for input in 0..part.inputs.len() {
                let [low, here, high] = [-STEP, 0.0, STEP].map(|step| {
                    let mut moved = inputs;
                    moved[input] += step;
                    rows(&part, &moved)
                });
                for ((low, here), high) in low.iter().zip(&here).zip(&high) {
                    let difference = (high[0] - low[0]) / (2.0 * STEP);
                    let allowed = 1e-5 * difference.abs() + 1e-6 * here[0].abs();
                    prop_assert!((here[1 + input] - difference).abs() <= allowed, "{here:?}, {difference} by {input} at {inputs:?}");
                }
            }
        }
    }
}

#[test]
fn laws_stay_finite_at_absurd_biases() {
    let volts = [
        -1e6, -300.0, -5.0, -1e-200, 0.0, 1e-12, 0.7, 5.0, 300.0, 1e6,
    ];
    for (part, _) in laws() {
        for index in 0..1000 {
            let inputs = [index % 10, index / 10 % 10, index / 100].map(|digit| volts[digit]);
            let mut values = rows(&part, &inputs).concat();
            values.extend(respond(&part, &inputs, 0.0).capacitances);
            assert!(
                values.iter().all(|value| value.is_finite()),
                "{values:?} at {inputs:?} of {:?}",
                part.law
            );
        }
    }
}

// dVth/dVbs = −γ / 2√φ. A source tied to the bulk sits exactly where two expressions meet.
#[test]
fn the_body_effect_has_its_true_slope_at_zero_bias() {
    let threshold = Threshold::new(0.7, 0.4, 0.64);
    assert_relative_eq!(
        threshold.at(Dual::<f64, 1>::variable(0.0, 0)).slopes[0],
        -0.25
    );
}

#[test]
fn level_1_and_the_plain_diode_need_only_parts_that_run_on_lanes() {
    assert!(
        general(
            "nmos tox=1e-8 cj=1e-3 cjsw=1e-9 rd=10 cgso=1e-10",
            "ad=1e-12 pd=4e-6"
        )
        .is_none()
    );
    assert!(general("d rs=1 cjo=1e-12 cjsw=1e-13 jsw=1e-15", "pj=2").is_none());
}

#[test]
fn a_switch_keeps_its_state_between_its_thresholds() {
    for (element, first) in [("", 2e-6), ("on=1", 0.2)] {
        let part = general("sw vt=2 vh=0.5 ron=10 roff=1e6", element).unwrap();
        let mut memory = 0.0;
        for (control, siemens) in [
            (2.0, first),
            (2.6, 0.2),
            (1.6, 0.2),
            (1.4, 2e-6),
            (2.4, 2e-6),
        ] {
            let response = respond(&part, &[1.0, control], memory);
            assert_relative_eq!(response.current(0)[0], siemens);
            memory = response.memory;
        }
    }
}

// The expected values follow from the formulas on the constructors, at 50 K above nominal.
#[test]
fn passive_values_come_from_size_temperature_and_multiplier() {
    for (card, element, expected) in [
        ("r tc1=1", "r=1000 tc1=4e-3 tc2=2e-5", 625.0),
        ("r tc1=-2e-3", "r=1000 dtemp=50", 400.0),
        ("r tce=1", "r=2 temp=29", 1.0201),
        ("r rsh=100 narrow=1e-7 short=2e-7", "l=1e-5 w=1e-6", 600.0),
        ("r r=42", "scale=3", 63.0),
        (
            "c cj=1e-3 cjsw=1e-9 narrow=1e-7 short=2e-7",
            "l=1e-5 w=1e-6",
            6.044e-14,
        ),
        ("c cap=1e-12 tc1=1e-2 tnom=67", "", 2.2e-12),
        ("l", "l=1e-3 tc1=2e-3", 0.55e-3),
    ] {
        let value = match build(card, element).unwrap() {
            Device::Resistor { ohms: value } | Device::Capacitor { farads: value, .. } => value,
            other => other.inductance().unwrap(),
        };
        assert_relative_eq!(value, expected, epsilon = 0.0, max_relative = 1e-12);
    }
}

#[test]
fn invalid_and_unknown_parameters_are_refused_by_name() {
    for (card, element, complaint) in [
        ("r", "r=-1", "`r` of a resistor must not be negative"),
        ("r", "", "has no value"),
        ("r", "r=inf", "finite"),
        ("r", "r=1 tc1=-1", "`tc1`"),
        ("r", "r=1 ac=5", "`ac`"),
        ("r rsh=10 narrow=1e-6", "w=1e-6", "`w`"),
        ("c cj=1e-3", "w=1e-6", "`l`"),
        ("l", "l=-1", "`l`"),
        ("nmos", "l=0", "`l` of a MOSFET must be positive"),
        ("nmos ld=1e-6", "l=1e-6", "no channel"),
        ("nmos", "temp=-300", "absolute zero"),
        ("nmos level=6", "", "`level`"),
        ("nmos theta=0.1", "", "`theta`"),
        ("nmos level=2 tox=0", "", "`tox`"),
        ("nmos phi=0.1", "", "`phi`"),
        ("njf", "", "type `njf`"),
        ("d n=0", "", "`n`"),
        ("d fc=1", "", "`fc`"),
        ("d jtun=1e-9", "", "tunnelling"),
        ("d", "area=-1", "`area`"),
        ("npn level=4", "", "`level`"),
        ("npn rco=10", "", "quasi-saturation"),
        ("npn rb=-1", "", "`rb`"),
        ("sw ron=0", "", "`ron`"),
    ] {
        let message = build(card, element).unwrap_err().to_string();
        assert!(message.contains(complaint), "{card} {element}: {message}");
    }
}

#[test]
fn what_is_ignored_or_changed_gets_a_warning_but_noise_gets_none() {
    for (card, element, count) in [
        ("npn kf=1e-16 af=1", "", 0),
        ("npn", "off=1", 1),
        ("d bv_max=50", "", 1),
        ("r", "r=0", 1),
        ("c", "c=-1e-18", 1),
    ] {
        let warnings = Warnings::default();
        build_warning(card, element, &warnings).unwrap();
        assert_eq!(warnings.take().len(), count, "{card} {element}");
    }
}
