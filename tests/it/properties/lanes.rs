//! Lanes give the same bytes as the scalar solver.

use super::cells::{BSIM4, LEVEL_1, bench};
use super::netlist::{Netlist, between};
use super::networks::network;
use super::{Solved, assert_for_seeds};

/// Names the first result that differs between one lane on one thread, and the machine's best on three.
fn difference(netlist: &Netlist) -> Option<String> {
    let deck = netlist.as_written().text;
    let scalar = Solved::new(&deck, &["--simd", "scalar", "--threads", "1"]);
    let lanes = Solved::new(&deck, &["--threads", "3"]);
    assert!(scalar.ran.json()["cases"].as_u64().unwrap() > 1, "{deck}");
    let differs = |file: &String| {
        let path = format!("out/{file}");
        scalar.folder.read(&path) != lanes.folder.read(&path)
    };
    let file = scalar.folder.list("out").into_iter().find(differs);
    let result = file.or((scalar.ran.stdout != lanes.ran.stdout).then(|| "the JSON".to_owned()))?;
    Some(format!("{result} differs for\n{deck}"))
}

#[test]
fn on_level_1_cells() {
    assert_for_seeds(6, |random| difference(&bench(&LEVEL_1, random)));
}

#[test]
fn on_bsim4_cells() {
    assert_for_seeds(1, |random| difference(&bench(&BSIM4, random)));
}

#[test]
fn on_analog_circuits() {
    assert_for_seeds(3, |random| {
        let mut netlist = network(random);
        let ohms = [(); 5].map(|()| between(random, 1e2, 1e6)).join(",");
        netlist.card(format!(".defect open r2 r4 r={ohms}"));
        netlist.card(format!(".defect bridge <n2>~<n3> r={ohms}"));
        difference(&netlist)
    });
}
