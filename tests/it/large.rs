//! Large circuits, whose resting parts are not evaluated and whose gates may be looked up in tables.

use approx::assert_relative_eq;
use serde_json::Value;

use crate::support::{Folder, ask, repository, run_deck};

/// kT/q at 27 °C.
const THERMAL_VOLTAGE: f64 = 0.025_864_9;

/// Fifty NAND2 gates in a row. The steps are so many that tables pay.
fn chain(library: &str, supply: f64, length: &str) -> String {
    let (library, half) = (repository(library), supply / 2.0);
    let gate = |n| format!("x{n} n{n} n{} vdd nand\n", n + 1);
    let gates: String = (0..50).map(gate).collect();
    format!(
        "A chain
.include \"{library}\"
.subckt nand a y vdd
mpa y a vdd vdd pch l={length} w=1u ad=0.2p as=0.3p pd=2.4u ps=2.6u
mpb y a vdd vdd pch l={length} w=1u ad=0.2p as=0.3p pd=2.4u ps=2.6u
mna y a n 0 nch l={length} w=1u ad=0.2p as=0.1p pd=2.4u ps=1.2u
mnb n a 0 0 nch l={length} w=1u ad=0.1p as=0.3p pd=1.2u ps=2.6u
cl y 0 2f
.ends
vdd vdd 0 {supply}
vin n0 0 pwl(0 0 50p 0 90p {supply})
{gates}.tran 1p 20n
.measure tran delay trig v(n0) val={half} rise=1 targ v(n50) val={half} rise=1
.measure tran charge integ i(vdd) from=0 to=5n
.end
"
    )
}

fn measure(results: &Value, name: &str) -> f64 {
    results["measures"][name].as_f64().expect(name)
}

/// The values are from ngspice 39 with `reltol=1e-6` and steps of 0.2 ps.
#[test]
fn a_long_chain_has_the_delay_and_charge_of_ngspice_by_tables_and_by_equations() {
    for (library, supply, length, delay, charge) in [
        (
            "models/generic90_bsim4.lib",
            1.2,
            "90n",
            1.373824e-9,
            -353.080e-15,
        ),
        (
            "models/generic180_bsim3.lib",
            1.8,
            "180n",
            3.193310e-9,
            -616.052e-15,
        ),
    ] {
        let folder = Folder::with_deck(&chain(library, supply, length));
        let [usual, scalar, exact] =
            ["", "--simd scalar", "--exact"].map(|way| ask(&folder, &format!("run deck.sp {way}")));
        assert_eq!(usual, scalar);
        assert_ne!(usual, exact, "no table was used");
        for results in [usual, exact] {
            for (name, expected) in [("delay", delay), ("charge", charge)] {
                let found = measure(&results, name);
                assert_relative_eq!(found, expected, max_relative = 2e-3, epsilon = 0.0);
            }
        }
    }
}

/// A junction that carries I·(1 + ε·sin) swings by kT/q·ln((1 + ε)/(1 − ε)), here 52 µV. A tangent kept from
/// the end of the large ramp would miss it.
#[test]
fn a_small_signal_is_followed_after_a_large_one() {
    let diode = |n| format!("g{n} 0 a{n} in 0 1m\nd{n} a{n} 0 d{}\n", n % 2);
    let diodes: String = (0..200).map(diode).collect();
    let deck = format!(
        "Diodes\n.model d0 d\n.model d1 d bv=50\n{diodes}\
         v1 in ramp sin(0 1m 1meg 2u)\nv2 ramp 0 pwl(0 1u 1u 1)\n.tran 5n 12u\n\
         .measure tran ideal pp v(a0) from=10u to=12u\n.measure tran other pp v(a1) from=10u to=12u\n"
    );
    let results = run_deck(&deck).exits(0).json();
    let expected = THERMAL_VOLTAGE * f64::ln(1.001 / 0.999);
    for name in ["ideal", "other"] {
        assert_relative_eq!(measure(&results, name), expected, max_relative = 1e-3);
    }
}
