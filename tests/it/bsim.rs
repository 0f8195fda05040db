//! Logic cells on BSIM cards, from the deck to the measured delay.

use approx::assert_relative_eq;

use crate::support::{repository, run_deck};

fn nand2(library: &str, supply: f64, length: &str) -> String {
    let (library, half) = (repository(library), supply / 2.0);
    format!(
        "NAND2
.include \"{library}\"
vdd vdd 0 {supply}
vin a 0 pulse(0 {supply} 50p 40p 40p 200p)
mpa y a vdd vdd pch l={length} w=1u ad=0.2p as=0.3p pd=2.4u ps=2.6u
mpb y vdd vdd vdd pch l={length} w=1u ad=0.2p as=0.3p pd=2.4u ps=2.6u
mna y a n 0 nch l={length} w=1u ad=0.2p as=0.1p pd=2.4u ps=1.2u
mnb n vdd 0 0 nch l={length} w=1u ad=0.1p as=0.3p pd=1.2u ps=2.6u
cl y 0 5f
.tran 1p 500p
.measure tran tphl trig v(a) val={half} rise=1 targ v(y) val={half} fall=1
.measure tran tplh trig v(a) val={half} fall=1 targ v(y) val={half} rise=1
.measure tran leak find i(vdd) at=10p
.end
"
    )
}

/// The values are from ngspice 39 with `reltol=1e-6` and steps of 0.05 ps.
#[test]
fn a_nand_gate_on_our_own_cards_has_the_delays_and_leakage_of_ngspice() {
    for (library, supply, length, expected) in [
        (
            "models/generic90_bsim4.lib",
            1.2,
            "90n",
            [21.7721e-12, 29.5233e-12, -432.545e-12],
        ),
        (
            "models/generic180_bsim3.lib",
            1.8,
            "180n",
            [37.7819e-12, 57.8382e-12, -10.8583e-12],
        ),
    ] {
        let results = run_deck(&nand2(library, supply, length)).exits(0).json();
        for (name, expected) in ["tphl", "tplh", "leak"].into_iter().zip(expected) {
            let measured = results["measures"][name].as_f64().unwrap();
            assert_relative_eq!(measured, expected, max_relative = 2e-3, epsilon = 0.0);
        }
    }
}
