//! Icarus Verilog runs the test bench on good and faulty netlists, and `diagnose` reads what it prints.

use std::fs;
use std::process::Command;

use super::{BENCH, MAPPED, alter, ask, folder, generate};
use crate::support::{Folder, Ran, shared};

const PRIMITIVES: &str = "primitives.v";

/// Runs `test.verilog`, and keeps what it prints as `test.log`.
#[track_caller]
pub fn icarus(folder: &Folder, sources: &str) -> Ran {
    let run = |program, line: &str| {
        Ran::of(
            Command::new(program)
                .args(line.split_whitespace())
                .current_dir(folder.path(".")),
        )
    };
    run("iverilog", &format!("-o test {sources} test.verilog")).exits(0);
    let ran = run("vvp", "-n test");
    folder.write("test.log", &ran.stdout);
    ran
}

#[track_caller]
pub fn assert_passes(ran: Ran, patterns: u64) {
    let printed = ran.exits(0).stdout;
    assert!(
        patterns > 0 && printed.starts_with(&format!("PASS all {patterns} patterns")),
        "{printed}"
    );
}

#[track_caller]
fn assert_fails(ran: Ran) {
    let printed = ran.exits(1).stdout;
    assert!(
        printed.starts_with("FAIL ") && printed.contains("\nFAILED "),
        "{printed}"
    );
}

#[test]
#[cfg_attr(not(iverilog), ignore = "needs Icarus Verilog")]
pub fn icarus_passes_the_good_netlist_and_fails_one_with_a_wrong_gate() {
    let folder = folder();
    alter(
        &folder,
        "primitives.v",
        "bad_primitives.v",
        ["xor g1", "or g1"],
    );
    alter(
        &folder,
        "mapped.v",
        "bad_mapped.v",
        [".E(control[6])", ".E(1'b1)"],
    );
    for model in [
        "stuck-at",
        "transition",
        "transition --launch capture",
        "transition --launch shift",
    ] {
        for (netlist, sources) in [
            (PRIMITIVES, "primitives.v"),
            (MAPPED, "mapped.v cell_models.v"),
        ] {
            let patterns = generate(&folder, &format!("{netlist} --model {model}"), "verilog");
            assert_passes(icarus(&folder, sources), patterns);
            if model == "stuck-at" {
                assert_fails(icarus(&folder, &format!("bad_{sources}")));
            }
        }
    }
}

#[test]
#[cfg_attr(not(iverilog), ignore = "needs Icarus Verilog")]
fn the_test_bench_of_a_bench_file_runs_alone_or_on_another_module() {
    let folder = folder();
    let patterns = generate(&folder, BENCH, "verilog");
    assert_passes(icarus(&folder, ""), patterns);
    assert_passes(icarus(&folder, "-DOWN_CIRCUIT counter.v"), patterns);
    // An output that nothing drives is neither 0 nor 1.
    for change in [
        ["q[2] && q[1]", "q[2] && q[0]"],
        ["assign carry =", "wire unused ="],
    ] {
        alter(&folder, "counter.v", "bad.v", change);
        assert_fails(icarus(&folder, "-DOWN_CIRCUIT bad.v"));
    }
}

/// Icarus holds a net at 0 and then at 1, and `diagnose` must put that fault first, with nothing unexplained.
#[track_caller]
fn assert_diagnosed(folder: &Folder, netlist: &str, sources: &str, module: &str, net: &str) {
    for value in [0, 1] {
        let fault =
            format!("module fault; initial force {module}_test.dut.{net} = {value}; endmodule\n");
        folder.write("fault.v", fault);
        assert_fails(icarus(folder, &format!("fault.v {sources}")));
        let found = ask(folder, &format!("diagnose {netlist} test.text test.log"));
        let name = serde_json::Value::from(format!("{} sa{value}", net.trim_start_matches('\\')));
        let mut suspects = found["suspects"].as_array().unwrap().iter();
        let suspect = suspects.find(|suspect| {
            suspect["fault"] == name || suspect["equivalents"].as_array().unwrap().contains(&name)
        });
        assert!(
            suspect.is_some_and(|suspect| suspect["rank"] == 1 && suspect["match"] == 1.0),
            "{name}: {found}"
        );
    }
}

#[test]
#[cfg_attr(not(iverilog), ignore = "needs Icarus Verilog")]
fn what_icarus_prints_leads_diagnose_to_the_stuck_net() {
    let folder = folder();
    for (netlist, sources, module, nets) in [
        (BENCH, "", "counter", ["c1", "d2"]),
        (PRIMITIVES, "primitives.v", "serial", ["half", "sum"]),
        (
            MAPPED,
            "mapped.v cell_models.v",
            "accumulator",
            ["mixed", "overflow"],
        ),
    ] {
        generate(&folder, netlist, "verilog");
        for net in nets {
            assert_diagnosed(&folder, netlist, sources, module, net);
        }
        icarus(&folder, sources).exits(0);
        let found = ask(&folder, &format!("diagnose {netlist} test.text test.log"));
        assert_eq!(found["failures"], 0);
    }
}

#[test]
#[cfg_attr(
    not(all(shared, iverilog)),
    ignore = "needs PINHOLE_SHARED and Icarus Verilog"
)]
pub fn icarus_passes_public_circuits() {
    let folder = Folder::new();
    for (netlist, sources) in [
        ("iscas85/c880.bench", ""),
        ("verilog/c432.v", "c432.v"),
        ("verilog/s1238.v", "s1238.v"),
    ] {
        let (_, name) = netlist.split_once('/').unwrap();
        folder.write(
            name,
            fs::read(shared(&format!("corpus/logic/{netlist}"))).unwrap(),
        );
        let patterns = generate(&folder, name, "verilog");
        assert_passes(icarus(&folder, sources), patterns);
    }
}
