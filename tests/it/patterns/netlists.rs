//! Icarus Verilog simulates the very file that was read, and agrees on every output of a complete test set.

use std::fs;

use super::test_bench::{assert_passes, icarus};
use super::{ask, generate};
use crate::support::{Folder, repository, shared};

/// Scan, enable, clear and an inverted output, round the flip-flop of `models/cells90.sp`.
const SCAN_CELL: &str = "\
.subckt SEDFF CK D E SE SI RN Q QN VDD VSS
x1 Q D E kept VDD VSS mux2_1
x2 kept SI SE next VDD VSS mux2_1
x3 CK next RN Q VDD VSS dffr_1
x4 Q QN VDD VSS inv_1
.ends
";

const ON_A_FOLDER: &str = "\
module top (input clk, rst_n, d, e, se, si, output q, qn, y, inout up, down);
  SEDFF scan (.CK(clk), .D(d), .E(e), .SE(se), .SI(si), .RN(rst_n), .Q(q), .QN(qn), .VDD(up), .VSS(down));
  NAND2_1 gate (.A(q), .B(one), .Y(y));
  tie_1 tie (.hi(one));
  decap_1 decap (.vdd(up), .vss(down));
endmodule
";

fn copy(folder: &Folder, name: &str, from: String) {
    folder.write(name, fs::read(from).unwrap());
}

#[test]
#[cfg_attr(not(iverilog), ignore = "needs Icarus Verilog")]
fn icarus_agrees_on_the_language_and_on_library_cells() {
    let folder = Folder::new();
    for name in ["language.v", "mapped.v", "cells.v", "cells.lib"] {
        copy(
            &folder,
            name,
            repository(&format!("tests/data/netlists/{name}")),
        );
    }
    for netlist in ["language.v", "mapped.v"] {
        let patterns = generate(
            &folder,
            &format!("{netlist} --library cells.lib"),
            "verilog",
        );
        assert_passes(icarus(&folder, &format!("{netlist} cells.v")), patterns);
    }
}

#[test]
#[cfg_attr(
    not(all(shared, iverilog)),
    ignore = "needs PINHOLE_SHARED and Icarus Verilog"
)]
fn icarus_agrees_on_the_buses_that_yosys_writes() {
    let gates = [
        ("inv_1", "A", "Y", "~A"),
        ("nand2_1", "A, B", "Y", "~(A & B)"),
        ("nand3_1", "A, B, C", "Y", "~(A & B & C)"),
        ("nor2_1", "A, B", "Y", "~(A | B)"),
        ("nor3_1", "A, B, C", "Y", "~(A | B | C)"),
        ("a21oi_1", "A1, A2, B1", "Y", "~(A1 & A2 | B1)"),
        ("o21ai_0", "A1, A2, B1", "Y", "~((A1 | A2) & B1)"),
        ("a22oi_1", "A1, A2, B1, B2", "Y", "~(A1 & A2 | B1 & B2)"),
        ("xor2_1", "A, B", "X", "A ^ B"),
        ("xnor2_1", "A, B", "Y", "A ~^ B"),
        ("mux2_1", "A0, A1, S", "X", "S ? A1 : A0"),
        ("dfxtp_1", "CLK, D", "Q", "1'bx"),
    ];
    let models = gates.map(|(name, inputs, output, value)| {
        format!("module sky130_fd_sc_hd__{name} (input {inputs}, output {output}); assign {output} = {value}; endmodule\n")
    });
    let folder = Folder::new();
    folder.write("cells.v", models.concat());
    for name in ["acc8.v", "cells.lib"] {
        copy(
            &folder,
            name,
            shared(&format!("corpus/logic/sky130/{name}")),
        );
    }
    let patterns = generate(&folder, "acc8.v --library cells.lib", "verilog");
    assert_passes(icarus(&folder, "acc8.v cells.v"), patterns);
}

#[test]
fn a_folder_alone_gives_gates_and_scan_flip_flops() {
    let folder = Folder::new();
    let cells = fs::read_to_string(repository("models/cells90.sp")).unwrap();
    folder.write("cells.sp", cells.replace("l=90n", "l=0.35u") + SCAN_CELL);
    copy(&folder, "models.lib", repository("models/generic350.lib"));
    // With no usable driver the flip-flop is recognised but not simulated, which saves minutes.
    folder.write("setup.sp", ".bench sedff driver=decap_1\n");
    folder.write("top.v", ON_A_FOLDER);
    let options = "--models models.lib --vdd 3.3 --setup setup.sp --defects stuck-open";
    let cells = "--cell sedff --cell nand2_1 --cell tie_1 --cell decap_1";
    ask(
        &folder,
        &format!("characterize cells.sp {options} {cells} -o lib"),
    );

    let mut patterns = "inputs d e se si q\noutputs q qn y scan.next\n".to_owned();
    for vector in 0..32 {
        let [d, e, se, si, q] = [4, 3, 2, 1, 0].map(|bit| vector >> bit & 1);
        let next = [[q, d][e], si][se];
        patterns += &format!("{vector:05b} {q}{0}{0}{next}\n", 1 - q);
    }
    folder.write("all.pat", patterns);
    let graded = ask(&folder, "grade top.v all.pat --library lib");
    assert_eq!([&graded["patterns"], &graded["mismatches"]], [32, 0]);
}
