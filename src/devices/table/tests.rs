//! Tables against the formula of a made-up transistor.

use std::sync::Arc;

use approx::assert_relative_eq;

use super::*;
use crate::devices::{Mosfet, Signal};

const SUPPLY: f64 = 1.5;

/// I = Is·(F(Vp − Vs) − F(Vp − Vd)) with F(V) = ln²(1 + exp(V / 2Vt)), as in the EKV model. Its drain has
/// more capacitance and leakage than its source.
#[derive(Debug)]
struct Formula {
    /// In volts: the threshold jumps by so much at Vgs = 0.7 V, which no spline follows.
    jump: f64,
}

impl QuasiStatic for Formula {
    fn flows(&self, bias: [f64; 3]) -> Flows<f64, 3> {
        let [vgs, vds, vbs] = [0, 1, 2].map(|axis| Dual::<f64, 3>::variable(bias[axis], axis));
        let threshold = if vgs > 0.7 { 0.4 + self.jump } else { 0.4 };
        let pinch = (vgs - vbs - threshold) / 1.3;
        let [source, drain] =
            [-vbs, vds - vbs].map(|end| (((pinch - end) / 0.052).exp() + 1.0).ln());
        let to_gate = (source + drain) * 1e-17;
        let to_drain = (vds - vbs) * 3e-16 - drain * 1e-17;
        let leak = (vgs - vds).squared() * 1e-9;
        Flows {
            channel: (source.squared() - drain.squared()) * 1e-6,
            charges: [to_gate, to_drain, (vbs - vds) * 3e-16 + vbs * 1e-16],
            leaks: [leak, -leak, 0.0.into()],
        }
    }

    fn junctions(&self) -> Option<[Junction<f64>; 2]> {
        Some([Junction::new(1e-15, 0.026); 2])
    }
}

impl Model for Formula {
    fn quasi_static(self: Arc<Self>, _: f64) -> Option<Arc<dyn QuasiStatic>> {
        Some(self)
    }

    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        parts.conductance(pins.pair(0, 2), 1.0);
    }
}

fn through_tables(jump: f64) -> Arc<dyn Model> {
    let mosfet = Mosfet {
        polarity: Polarity::N,
        model_name: "formula".into(),
        width: 1e-6,
        length: 1e-6,
        fingers: 1.0,
        model: Arc::new(Formula { jump }),
    };
    tabulated(&mosfet, SUPPLY).unwrap()
}

/// The first part of a transistor whose drain, gate, source and bulk are on these signals.
fn first_part(jump: f64, nodes: [usize; 4]) -> Part {
    let mut parts = Parts::new(5);
    let pins = Pins {
        nodes: &nodes.map(Signal),
        sensed: &[],
        branch: Signal::GROUND,
    };
    through_tables(jump).add_parts(&pins, &mut parts);
    parts.list.remove(0)
}

fn table(nodes: [usize; 4]) -> TablePart {
    match first_part(0.0, nodes) {
        Part::Table(part) => part,
        other => panic!("no table, but {other:?}"),
    }
}

#[track_caller]
fn assert_close<const D: usize>(found: Flows<f64, D>, wanted: Flows<f64, 3>) {
    let close = |found: Dual<f64, D>, wanted: Dual<f64, 3>, floor: f64| {
        assert_relative_eq!(
            found.value,
            wanted.value,
            epsilon = floor,
            max_relative = 0.01
        );
        let steepest = wanted.slopes.into_iter().map(f64::abs).fold(0.0, f64::max);
        for (found, wanted) in found.slopes.into_iter().zip(wanted.slopes) {
            assert_relative_eq!(found, wanted, epsilon = 0.1 * steepest + 10.0 * floor);
        }
    };
    close(found.channel, wanted.channel, 1e-20);
    for terminal in 0..D {
        close(found.charges[terminal], wanted.charges[terminal], 1e-18);
        close(found.leaks[terminal], wanted.leaks[terminal], 1e-12);
    }
}

/// Gate, drain and source, with the bulk at zero. The currents go from femtoamperes to a milliampere.
const BIASES: [[f64; 3]; 6] = [
    [1.5, 1.5, 0.0],
    [1.43, 0.02, 0.0],
    [0.0, 1.21, 0.0],
    [1.37, 0.31, 0.93],
    [0.55, 1.17, 0.41],
    [0.83, -0.11, 0.0],
];

#[test]
fn a_table_follows_its_transistor_in_both_directions() {
    let AnyTable::Free(free) = table([1, 2, 3, 4]).table else {
        panic!("the source is not tied");
    };
    for [gate, drain, source] in BIASES {
        for (drain, source) in [(drain, source), (source, drain)] {
            let bias = [gate - source, drain - source, -source];
            assert_close(
                free.flows(bias, true, true),
                Formula { jump: 0.0 }.flows(bias),
            );
        }
    }
}

#[test]
fn an_end_that_is_tied_to_the_bulk_becomes_the_source_of_a_smaller_table() {
    for (nodes, is_turned) in [([1, 2, 4, 4], false), ([4, 2, 1, 4], true)] {
        let TablePart {
            terminals,
            table: AnyTable::Tied(tied),
            ..
        } = table(nodes)
        else {
            panic!("an end is tied");
        };
        assert_eq!((terminals.drain, terminals.source), (Signal(1), Signal(4)));
        for [gate, end, _] in BIASES {
            let found = tied.flows([gate, end], true, true);
            if is_turned {
                let wanted = Formula { jump: 0.0 }.flows([gate - end, -end, -end]);
                let of_source = -wanted
                    .charges
                    .iter()
                    .map(|charge| charge.value)
                    .sum::<f64>();
                assert_relative_eq!(
                    found.channel.value,
                    -wanted.channel.value,
                    epsilon = 0.0,
                    max_relative = 0.01
                );
                assert_relative_eq!(found.charges[1].value, of_source, epsilon = 1e-18);
            } else {
                assert_close(found, Formula { jump: 0.0 }.flows([gate, end, 0.0]));
            }
        }
    }
}

#[test]
fn a_bias_beyond_the_table_is_given_to_the_formula() {
    let AnyTable::Free(free) = table([1, 2, 3, 4]).table else {
        panic!("the source is not tied");
    };
    for bias in [[4.0, 1.0, 0.0], [1.0, -3.5, -4.0], [1.0, 1.0, 1.2]] {
        let (found, wanted) = (
            free.flows(bias, true, true),
            Formula { jump: 0.0 }.flows(bias),
        );
        assert_eq!(found.channel.value, wanted.channel.value);
        assert_eq!(found.charges[1].slopes, wanted.charges[1].slopes);
    }
}

#[test]
fn a_transistor_that_no_table_follows_stays_as_it_is() {
    assert!(matches!(first_part(0.1, [1, 2, 4, 4]), Part::Linear { .. }));
}

#[test]
fn equal_transistors_share_their_tables() {
    let tables = |jump| tables_of(Arc::new(Formula { jump }), SUPPLY).unwrap();
    assert!(Arc::ptr_eq(&tables(0.0), &tables(0.0)));
    assert!(!Arc::ptr_eq(&tables(0.0), &tables(0.1)));
}
