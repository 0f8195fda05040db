//! Pins, functions and excitation of cells whose logic is known.

mod excitation;
mod libraries;
mod state;

use super::expression::tests::table_of;
use super::*;
use crate::circuit::{Cell, Design, NodeId, Overrides};
use crate::diagnostic::{Result, Warnings};

const GATES: &str = "gates
.model n nmos
.model p pmos
.subckt inv a y vdd vss
mn y a vss vss n w=1u l=0.5u
mp y a vdd vdd p w=2u l=0.5u
.ends
.subckt nand2 a b y vdd vss
mna y a m vss n
mnb m b vss vss n
mpa y a vdd vdd p
mpb y b vdd vdd p
.ends
.subckt pass a y on off vdd vss
mn a on y vss n w=1u l=0.5u
mp a off y vdd p w=1u l=0.5u
.ends
";

const NAND2: &str =
    "a b y vdd vss; mna y a m vss n; mnb m b vss vss n; mpa y a vdd vdd p; mpb y b vdd vdd p";
const NOR2: &str =
    "a b y vdd vss; mna y a vss vss n; mnb y b vss vss n; mpa y a m vdd p; mpb m b vdd vdd p";
const AOI21: &str = "a b c y vdd vss; mna y a m vss n; mnb m b vss vss n; mnc y c vss vss n; mpa k a vdd vdd p; mpb k b vdd vdd p; mpc y c k vdd p";
/// The complex gate of Malaiya and Su (1982).
const COMPLEX: &str = "a b c d e g y vdd vss; map p1 a vdd vdd p; mbp p2 b p1 vdd p; mcp p2 c vdd vdd p; \
    mgp p3 g p2 vdd p; mdp p3 d p2 vdd p; mep y e p3 vdd p; man n1 a vss vss n; mbn n1 b vss vss n; \
    mcn y c n1 vss n; mgn y g n2 vss n; mdn n2 d vss vss n; men y e vss vss n";

/// A subcircuit from its pins and its cards, with `;` between them.
fn cell(text: &str) -> Cell {
    let deck = format!(
        "{GATES}.global vg\n.subckt dut {}\n.ends\n",
        text.replace("; ", "\n")
    );
    named(&Design::parse(&deck, &Warnings::default()).unwrap(), "dut")
}

fn named(design: &Design, name: &str) -> Cell {
    design
        .cell(name, &Overrides::default(), &Warnings::default())
        .unwrap()
}

fn logic(cell: &Cell, stated: &[(Role, &str)]) -> Result<Logic> {
    let stated: Vec<_> = stated
        .iter()
        .map(|&(role, name)| (role, name.to_owned(), cell.span.clone()))
        .collect();
    let logic = Logic::of(cell, &stated)?;
    logic.require_sound(cell)?;
    Ok(logic)
}

fn names(cell: &Cell, pins: impl IntoIterator<Item = NodeId>) -> Vec<&str> {
    pins.into_iter()
        .map(|pin| cell.circuit.node_name(pin))
        .collect()
}

/// Liberty's `function`, `three_state`, `clock`, `next_state`, `clear` and `preset`.
fn expressions(cell: &Cell, logic: &Logic, output: NodeId) -> [Option<String>; 6] {
    [
        logic.function(cell, output),
        logic.three_state(cell, output),
        logic.clock(cell),
        logic.next_state(cell),
        logic.clear(cell),
        logic.preset(cell),
    ]
}

/// Such as `latch q=IQ clock=g next=d`.
fn summary(cell: &Cell, logic: &Logic) -> String {
    let mut words = vec![logic.kind().to_string()];
    for &output in &logic.outputs {
        let labels = [
            cell.circuit.node_name(output),
            "off",
            "clock",
            "next",
            "clear",
            "preset",
        ];
        let shown = if Some(&output) == logic.outputs.last() {
            6
        } else {
            2
        };
        let labelled = labels
            .iter()
            .zip(expressions(cell, logic, output))
            .take(shown);
        words.extend(labelled.filter_map(|(label, text)| Some(format!("{label}={}", text?))));
    }
    words.join(" ")
}

#[track_caller]
fn functions(text: &str, stated: &[(Role, &str)]) -> String {
    let cell = cell(text);
    let logic = logic(&cell, stated).unwrap_or_else(|error| panic!("{error:?}"));
    let show = |&pin: &NodeId| {
        format!(
            "{}={}",
            cell.circuit.node_name(pin),
            logic.function(&cell, pin).unwrap()
        )
    };
    logic.outputs.iter().map(show).collect::<Vec<_>>().join(" ")
}

fn nand(inputs: usize) -> String {
    let pins: String = (0..inputs).map(|input| format!("i{input} ")).collect();
    let pair = |input| {
        format!(
            "; mp{input} s0 i{input} vdd vdd p; mn{input} s{input} i{input} s{} s{inputs} n",
            input + 1
        )
    };
    format!(
        "{pins}s0 vdd s{inputs}{}",
        (0..inputs).map(pair).collect::<String>()
    )
}

#[test]
fn functions_follow_from_the_transistors() {
    for (text, function) in [
        (NAND2, "y=!(a&b)"),
        (AOI21, "y=!((a&b)|c)"),
        (COMPLEX, "y=!(((a|b)&c)|(d&g)|e)"),
        (
            "a b t y vdd vss; x1 a b t vdd vss nand2; x2 t y vdd vss inv",
            "t=!(a&b) y=a&b",
        ),
        // A multiplexer of bare transmission gates.
        (
            "y a b s vdd vss; x0 s sn vdd vss inv; x1 a y sn s vdd vss pass; x2 b y s sn vdd vss pass",
            "y=(a&!s)|(b&s)",
        ),
        // An exclusive-or whose inputs are both on gates and on channels.
        (
            "f a b vdd vss; x0 a an vdd vss inv; x1 b f an a vdd vss pass; mp f b a vdd p; mn f b an vss n",
            "f=a^b",
        ),
        // A level shifter, with its cross-coupled loads.
        (
            "a y vdd vss; x0 a an vdd vss inv; m1 k a vss vss n; m2 y an vss vss n; m3 k y vdd vdd p; m4 y k vdd vdd p",
            "y=a",
        ),
        (
            "a b y vdd vss; m1 y a vss vss n; m2 y b vss vss n; m3 y vss vdd vdd p",
            "y=!(a|b)",
        ),
        ("a y vdd vss; m1 y a vss vss n; r1 y vdd 1k", "y=!a"),
        ("a y; x1 a y vg 0 inv", "y=!a"),
    ] {
        assert_eq!(functions(text, &[]), function);
    }
}

#[test]
fn wiring_outweighs_names() {
    let cell = cell(
        "t1 vdd_ok t3 gnd_n t5 t6 spare; mn gnd_n vdd_ok t3 t6 n; mp gnd_n vdd_ok t1 t5 p; c1 spare t3 1f",
    );
    let roles = logic(&cell, &[]).unwrap().roles;
    let found = [
        Role::Power,
        Role::Ground,
        Role::Input,
        Role::Output,
        Role::Unused,
    ]
    .map(|role| names(&cell, roles.pins(role)).join(" "));
    assert_eq!(found, ["t1 t5", "t3 t6 0", "vdd_ok", "gnd_n", "spare"]);
}

#[test]
fn a_stated_role_outweighs_wiring() {
    assert_eq!(functions(NAND2, &[(Role::Power, "B")]), "y=!a");
    let two_supplies = "a y t1 t2 well vss; m1 k a t1 well p; m2 k a vss vss n; m3 y k t2 well p; m4 y k vss vss n";
    assert!(
        logic(&cell(two_supplies), &[])
            .unwrap_err()
            .to_string()
            .ends_with("is power: t1 or t2")
    );
    assert_eq!(
        functions(two_supplies, &[(Role::Power, "t1"), (Role::Power, "t2")]),
        "y=a"
    );

    let refusal = |stated| logic(&cell(NAND2), stated).unwrap_err().to_string();
    assert_eq!(refusal(&[(Role::Output, "m")]), "`dut` has no pin `m`");
    assert_eq!(
        refusal(&[(Role::Input, "a"), (Role::Ground, "a")]),
        "pin `a` cannot be in both `inputs` and `ground`"
    );
}

#[test]
fn a_cell_that_is_wrongly_wired_is_told_why() {
    for (text, verdict) in [
        (
            "a y vdd vss; m1 y a typo vss n; m2 y a vdd vdd p",
            "NMOS transistors end at `typo`",
        ),
        (
            "a y vdd vss; x1 a typo y vdd vss nand2",
            "nothing drives: `typo`",
        ),
        (
            "a b y vdd vss; x1 a y vdd vss inv; x2 b y vdd vss inv",
            "`y` is pulled both up and down under a=0 b=1",
        ),
        ("a y vdd vss; e1 y vss a vss 2", "cannot work out the logic"),
        (&nand(17), "more than 16 inputs"),
    ] {
        let error = logic(&cell(text), &[]).expect_err(text).to_string();
        assert!(error.contains(verdict), "{text}: {error}");
    }
}

#[test]
fn wiring_and_fingers_leave_a_plain_inverter() {
    let cell = cell(
        "a y vdd vss; r1 a g1 300; r2 g1 g2 20; r3 d y 5; v1 vdd s 0; c1 g1 d 1f; d1 vss g2 junction; .model junction d; \
         m1 d g1 vss vss n w=0.65u l=0.5u; m2 vss g2 y vss n w=650n l=0.5u m=2; m3 y a s vdd p w=2u l=0.5u",
    );
    let inverter = logic(&cell, &[]).unwrap();
    let fingers: Vec<_> = inverter
        .network
        .transistors()
        .map(|(_, transistor)| transistor.fingers)
        .collect();
    assert_eq!(fingers, [3.0, 1.0]);
    approx::assert_relative_eq!(
        inverter.inverter_size().unwrap(),
        3.0 * 1.3 + 4.0,
        epsilon = 1e-9
    );

    for other in [
        NAND2,
        "a y vdd vss; x1 a a y vdd vss nand2",
        "a y vdd vss; x1 a k vdd vss inv; x2 k y vdd vss inv",
    ] {
        assert_eq!(
            logic(&self::cell(other), &[]).unwrap().inverter_size(),
            None
        );
    }
}
