//! Readings that one leak does not explain. They are sums over the published cut-sets of the complex cell.

use approx::assert_relative_eq;

use super::published::SEVEN;
use super::*;

/// With these microamperes under the seven vectors.
fn diagnosed(currents: [f64; 7], options: &str) -> Value {
    let rows = SEVEN
        .split(' ')
        .zip(currents)
        .map(|(vector, current)| format!("{vector},{current}\n"));
    let folder = Folder::new();
    folder.write(
        "i.csv",
        format!("vector,iddq_uA\n{}", rows.collect::<String>()),
    );
    json(
        &folder,
        &format!("diagnose {COMPLEX_CELL} --currents i.csv {options}"),
    )["chips"][0]
        .clone()
}

#[test]
fn two_leaks_are_each_bounded_and_fitted() {
    // 2 µA through EP, and 7 µA through DN.
    let chip = diagnosed([0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 7.0], "--tolerance 10%");
    assert_eq!(
        (text(&chip["finding"]), list(&chip["suspects"]).len()),
        ("several-leaks", 0)
    );
    assert_eq!(list(&chip["bounds"]).len(), 2);
    for (group, (name, current)) in list(&chip["bounds"])
        .iter()
        .zip([("mdn", 7e-6), ("mep", 2e-6)])
    {
        assert_eq!(
            (names(&group["faults"]), text(&group["standing"])),
            (set(name), "leaky")
        );
        for (bound, share) in [
            ("least_current", 0.9),
            ("fit_current", 1.0),
            ("most_current", 1.1),
        ] {
            assert_relative_eq!(number(&group[bound]), share * current, max_relative = 1e-6);
        }
    }
}

#[test]
fn unequal_levels_show_a_second_leak_behind_the_suspect() {
    // AP + CP = 9 µA and BP + CP = 3 µA: AP has at least 6, and the other 3 may be in CP or in BP.
    let chip = diagnosed([9.0, 3.0, 0.0, 0.0, 0.0, 0.0, 0.0], "--tolerance 0%");
    assert_eq!(
        (text(&chip["finding"]), names(&chip["suspects"])),
        ("uneven", set("mcp"))
    );
    for (name, standing, least, most) in [
        ("map", "leaky", 6.0, 9.0),
        ("mbp", "undecided", 0.0, 3.0),
        ("mcp", "undecided", 0.0, 3.0),
    ] {
        let group = list(&chip["bounds"])
            .iter()
            .find(|group| group["faults"][0] == name)
            .unwrap();
        assert_eq!(
            (text(&group["standing"]), &group["fit_current"]),
            (standing, &Value::Null)
        );
        assert_relative_eq!(number(&group["least_current"]) * 1e6, least, epsilon = 1e-6);
        assert_relative_eq!(number(&group["most_current"]) * 1e6, most, epsilon = 1e-6);
    }
}

#[test]
fn a_high_vector_whose_elements_are_all_cleared_is_unexplained() {
    // CN, GN and EN are each under a normal vector too.
    let chip = diagnosed([0.0, 0.0, 0.0, 0.0, 0.0, 5.0, 0.0], "");
    assert_eq!(
        (text(&chip["finding"]), &chip["leak_current"]),
        ("unexplained", &Value::Null)
    );
    assert_eq!(
        diagnosed([0.0, 0.0, 0.0, 0.0, 0.0, 5.0, 0.0], "--iddq 6uA")["finding"],
        "normal"
    );
}

#[test]
fn a_bridge_is_a_suspect_when_bridges_are_asked_for() {
    let folder = with_gates("a b", "y z", "y=NOT(a) z=NOT(b)");
    folder.write("i.csv", "a,b,iddq (mA)\n0,0,0\n0,1,1\n1,0,1\n1,1,0\n");
    let chip = &json(
        &folder,
        "diagnose c.bench --currents i.csv --bridge-count 100 --vdd 2 -o out",
    )["chips"][0];
    assert_eq!(names(&chip["suspects"]), set("a~b y~z"));
    assert_relative_eq!(number(&chip["leak_conductance"]), 0.5e-3);
    assert_eq!(folder.csv("out/suspects.csv").len(), 2);
}
