//! The transitions that the logic rule names for each transistor.

use super::*;
use crate::numeric::minimum_cover;

/// Each transistor's name, with the transitions that excite it.
fn exciting(text: &str) -> Vec<(String, Vec<Transition>)> {
    let cell = cell(text);
    let logic = logic(&cell, &[]).unwrap();
    let all: Vec<_> = Transition::all(logic.inputs.len()).collect();
    let of = |(id, transistor): (TransistorId, &Transistor)| {
        let excited = all
            .iter()
            .zip(logic.excitation(id, &all))
            .filter(|&(_, excites)| excites);
        (
            cell.circuit[transistor.element].name.clone(),
            excited.map(|(&pair, _)| pair).collect(),
        )
    };
    logic.network.transistors().map(of).collect()
}

fn fewest_pairs(sites: &[(String, Vec<Transition>)]) -> usize {
    let column = |pair: &Transition| pair.from.index() * 64 + pair.to.index();
    let cover = minimum_cover(
        64 * 64,
        sites.iter().map(|(_, pairs)| pairs.iter().map(column)),
    );
    assert!(cover.is_minimum);
    cover.columns.len()
}

// The sets published by Carter, Ozev and Sorin (2005).
#[test]
fn nand_and_nor_are_excited_as_published() {
    let shown = |text| {
        let show = |(_, pairs): (_, Vec<Transition>)| {
            pairs
                .iter()
                .map(Transition::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        };
        exciting(text).into_iter().map(show).collect::<Vec<_>>()
    };
    assert_eq!(
        shown(NAND2),
        ["00→11 01→11 10→11", "00→11 01→11 10→11", "11→01", "11→10"]
    );
    assert_eq!(
        shown(NOR2),
        ["00→10", "00→01", "01→00 10→00 11→00", "01→00 10→00 11→00"]
    );
}

// A series stack needs one pair, and each branch in parallel needs one of its own.
#[test]
fn the_fewest_pairs_are_the_number_of_branches() {
    let fewest =
        [NAND2, NOR2, &nand(3), &nand(4), AOI21, COMPLEX].map(|text| fewest_pairs(&exciting(text)));
    assert_eq!(fewest, [3, 3, 4, 5, 4, 6]);
}

// Of its 64 vectors, 49 give 0 and 15 give 1. A PMOS alone carries 3, 9 or 15 of the latter, and an
// NMOS alone 3, 9 or 15 of the former.
#[test]
fn the_complex_gate_has_the_exciting_pairs_that_counting_gives() {
    let sites = exciting(COMPLEX);
    let count = |name| sites.iter().find(|(site, _)| site == name).unwrap().1.len();
    assert_eq!(
        ["map", "mcp", "mep", "man", "mcn", "men"].map(count),
        [147, 441, 735, 45, 135, 225]
    );
}

#[test]
fn fingers_of_unlike_size_are_excited_together() {
    let sites = exciting("a y vdd vss; x1 a y vdd vss inv; m2 y a vss vss n w=3u");
    assert!(sites.iter().all(|(_, pairs)| pairs.len() == 1), "{sites:?}");
}

// The counts come from a gate-level fault simulation of the same netlist.
#[test]
fn a_redundant_adder_has_sites_that_no_transition_shows() {
    let gates = "an a,bn b,cn c,p1 an bn,q1 p1,t1 q1 c,p2 an b,q2 p2,t2 q2 cn,p3 a bn,q3 p3,t3 q3 cn,p4 a b,q4 p4,\
        t4 q4 c,p5 a b,q5 p5,t5 q5 c,u1 t1 t2,u2 t3 t4,v1 u1,v2 u2,w v1 v2,x w,s x t5";
    let card = |gate: &str| {
        let (output, inputs) = gate.split_once(' ').unwrap();
        format!(
            "; x{output} {inputs} {output} vdd vss {}",
            if inputs.contains(' ') { "nand2" } else { "inv" }
        )
    };
    let adder = format!(
        "a b c s vdd vss{}",
        gates.split(',').map(card).collect::<String>()
    );
    assert_eq!(functions(&adder, &[]), "s=a^b^c");

    let mut sites = exciting(&adder);
    sites.retain(|(name, _)| name.ends_with(['a', 'b']));
    let untestable: Vec<_> = sites
        .iter()
        .filter(|(_, pairs)| pairs.is_empty())
        .map(|(name, _)| name.as_str())
        .collect();
    assert_eq!(
        untestable.join(" "),
        "xp4.mna xp4.mnb xt4.mna xt4.mnb xp5.mna xp5.mnb xt5.mna xt5.mnb xu2.mpb xs.mpb"
    );
    assert_eq!((sites.len(), fewest_pairs(&sites)), (56, 15));
}
