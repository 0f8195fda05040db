//! `--raw`: every analysis with all its signals, in a form that ngspice loads.

use approx::assert_relative_eq;

use crate::support::Folder;

/// RC = 1 ms, so the gain at 1/(2π·RC) is 0.5 − 0.5j.
const DECK: &str = "Filter\nV1 in 0 dc 2 ac 1 pwl(0 0 1n 1)\nR1 in mid 1k\nL1 mid out 1n\nC1 out 0 1u\n.save v(in)\n\
                    .op\n.dc v1 0 3 1\n.ac lin 2 159.154943 1k\n.tran 10u 1m\n";

#[test]
fn a_binary_file_holds_a_plot_for_each_analysis() {
    let folder = Folder::with_deck(DECK);
    folder
        .pinhole(&[
            "run",
            "deck.sp",
            "-o",
            "out",
            "--no-plots",
            "--raw",
            "out/all.raw",
        ])
        .exits(0);
    let bytes = std::fs::read(folder.path("out/all.raw")).unwrap();
    let (mut rest, mut plots) = (&bytes[..], Vec::new());
    while !rest.is_empty() {
        let end = rest
            .windows(8)
            .position(|window| window == b"Binary:\n")
            .unwrap()
            + 8;
        let header = std::str::from_utf8(&rest[..end]).unwrap();
        let field = |name| {
            header
                .lines()
                .find_map(|line| line.strip_prefix(name))
                .unwrap()
        };
        let count = |name| field(name).parse::<usize>().unwrap();
        let parts = if field("Flags: ") == "complex" { 2 } else { 1 };
        let data;
        (data, rest) =
            rest[end..].split_at(8 * parts * count("No. Variables: ") * count("No. Points: "));
        assert!(
            ["v(in)", "v(mid)", "v(out)", "i(v1)", "i(l1)"]
                .iter()
                .all(|name| header.contains(name)),
            "{header}"
        );
        plots.push((
            field("Plotname: "),
            f64::from_le_bytes(data[..8].try_into().unwrap()),
        ));
    }
    let expected = [
        ("Operating Point", 2.0),
        ("DC transfer characteristic", 0.0),
        ("AC Analysis", 159.154943),
        ("Transient Analysis", 0.0),
    ];
    assert_eq!(plots, expected);
}

#[test]
fn a_raw_file_that_cannot_be_written_is_refused() {
    let folder = Folder::with_deck(DECK);
    folder
        .pinhole(&["run", "deck.sp", "--raw", "none/all.raw"])
        .refuses(&["cannot write"]);
    folder
        .pinhole(&["run", "deck.sp", "--raw", "./deck.sp"])
        .refuses(&["would replace the deck"]);
    assert_eq!(folder.read("deck.sp"), DECK);
}

#[test]
#[cfg_attr(not(ngspice), ignore = "needs ngspice")]
fn ngspice_loads_both_forms() {
    let folder = Folder::with_deck(DECK);
    folder.write(
        "load.sp",
        "Load\n.control\nload all.raw\nmeas tran charged find v(out) at=1m\nsetplot ac1\nlet lag = imag(v(out)[0])\nprint lag\n\
         setplot dc1\nmeas dc swept find v(out) at=2.5\nsetplot op1\nprint v(mid)\n.endc\n.end\n",
    );
    for form in [&[][..], &["--ascii"]] {
        folder
            .pinhole(&[&["run", "deck.sp", "--raw", "all.raw"], form].concat())
            .exits(0);
        let loaded = folder.ngspice("load.sp");
        assert!(!loaded.stderr.contains("Error"), "{}", loaded.stderr);
        for (name, expected) in [
            ("charged", 1.0 - (-1.0_f64).exp()),
            ("lag", -0.5),
            ("swept", 2.5),
            ("v(mid)", 2.0),
        ] {
            let value = loaded
                .printed(name)
                .unwrap_or_else(|| panic!("no {name} in {loaded:?}"));
            assert_relative_eq!(value, expected, max_relative = 1e-3);
        }
    }
}

/// A pipe has no disk to take the waveforms on their way, so for it they are held in memory.
#[test]
#[cfg(unix)]
fn waveforms_that_pass_through_the_disk_are_those_held_in_memory() {
    let folder = Folder::with_deck(
        "Steps\n.param r=1k\nV1 in 0 1\nR1 in mid {r}\nR2 mid out 1k\nC1 out 0 1u ic=0.5\n\
         .step param r list 1k 2k\n.tran 1u 4m uic\n.print tran v(out) i(r1)\n",
    );
    let run = |raw| folder.pinhole(&["run", "deck.sp", "--ascii", "--raw", raw]);
    run("spooled.raw").exits(0);
    let spooled = folder.read("spooled.raw");
    assert_eq!(spooled.matches("\tv(mid)\t").count(), 2);
    assert!(run("/dev/stdout").exits(0).stdout.starts_with(&spooled));
    assert_eq!(folder.list("."), ["deck.sp", "spooled.raw"]);
}
