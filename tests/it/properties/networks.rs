//! Random analog circuits with their own sources, analyses and measures.

use fastrand::Rng;

use super::netlist::{Netlist, between};
use crate::support::repository;

/// A tree of resistors from two sources, with other elements across it. Only the sources control a
/// transistor, so there is one operating point.
pub fn network(random: &mut Rng) -> Netlist {
    let mut netlist = Netlist::default();
    let models = repository("models/generic350.lib");
    for card in [
        &format!(".include \"{models}\""),
        ".model junction d is=1e-14 rs=5 cjo=50f",
        ".param high=3.3",
        ".param half='high/2'",
        "vdd <n0> 0 {high}",
        "vin <n1> 0 dc {half} pulse(0 {high} 1n 1n 1n 4n 20n)",
        ".op",
        ".dc vin 0 3.3 0.3",
        ".tran 50p 10n",
    ] {
        netlist.card(card);
    }
    let count = random.usize(5..12);
    for node in 2..count {
        let [earlier, other] = [(); 2].map(|()| random.usize(..node));
        let (ohms, farads) = (between(random, 1e3, 1e4), between(random, 2e-14, 5e-13));
        netlist.card(format!("r{node} <n{node}> <n{earlier}> {ohms}"));
        netlist.card(format!("c{node} <n{node}> 0 {farads}"));
        let (gate, width) = (random.usize(..2), between(random, 5e-7, 5e-6));
        netlist.card(match random.usize(..7) {
            0 => format!("m{node} <n{node}> <n{gate}> 0 0 nch w={width} l=0.35u"),
            1 => format!("m{node} <n{node}> <n1> <n0> <n0> pch w={width} l=0.35u"),
            2 => format!("d{node} <n{node}> <n{other}> junction"),
            3 => format!("d{node} <n{node}> 0 junction"),
            4 => format!("cx{node} <n{node}> <n{other}> {farads}"),
            5 => format!("g{node} <n{node}> 0 <n1> 0 20u"),
            _ => format!("rx{node} <n{node}> <n{other}> 4.7k"),
        });
        for (analysis, name, form) in [
            ("dc", "swept", "find v(NODE) at=2.1"),
            ("tran", "sampled", "find v(NODE) at=3n"),
            ("tran", "mean", "avg v(NODE)"),
            ("tran", "peak", "max v(NODE)"),
        ] {
            let form = form.replace("NODE", &format!("<n{node}>"));
            netlist.card(format!(".measure {analysis} {name}{node} {form}"));
        }
    }
    netlist
}
