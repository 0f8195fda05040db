//! Tables of currents as testers and spreadsheets write them, and those that are refused.

use approx::assert_relative_eq;

use super::*;

fn nand() -> Folder {
    let folder = with_gates("a b", "y", "y=NAND(a,b)");
    folder.write("c.pat", pattern_file("a b", "y", "01 10 11"));
    folder
}

#[test]
fn every_form_gives_the_same_leak() {
    // 1 nA under 10 and 11, and 2501 nA under 01.
    let forms = [
        ("a,b,u1_nA\n-,-,-\n0,1,2501\n1,0,1\n1,1,1\n", "", "u1"),
        (
            "Lot 7\n\nB;A;y;U1 (µA);Temp\n1;0;1;2,501;25\n0;1;1;0,001;25\n1;1;0;0,001;25\nMean;;;0,83;\n",
            "",
            "U1",
        ),
        (
            "vector\tu1\n\t[nA]\n1\t2,501.0\n10\t1.0\n11\t1.0\n",
            "",
            "u1",
        ),
        ("ab,u1\n01,2.501 uA\n10,1nA\n11,1000 pA\n00,\n", "", "u1"),
        (
            "vector,IDDQ\n01,2.501E-06\n10,1E-09\n11,1E-09\n",
            "",
            "IDDQ",
        ),
        ("vector,u1\n01,2501\n10,1\n11,1\n", "--unit nA", "u1"),
        ("Pattern No.,u1 [nAmps]\n1,2501\n2,1\n3,1\n", "c.pat", "u1"),
        (
            "Wafer,Part ID,Pattern,Value,Units,Hi Limit,Result\n3,u1,1,2.501,uA,1,FAIL\n,,2,1,nA,1,PASS\n,,3,1,nA,1,PASS\n",
            "c.pat",
            "3/u1",
        ),
        (
            "DUT,IDDQ1 (nA),IDDQ2 (nA),IDDQ3 (nA)\nu1,2501,1,1\n",
            "c.pat",
            "u1",
        ),
        (
            "Die X,Die Y,Vector,Clamp (uA),IDDQ (nA),Hi (uA)\n3,4,01,9,2501,5\n3,4,10,9,1,5\n3,4,11,9,1,5\n",
            "",
            "3/4",
        ),
        ("chip,01,10,11\nu1,2501n,1n,1n\n", "", "u1"),
        (
            "vector,Chip A,Chip B\n01,2501,1\n10,1,1\n11,1,1\n",
            "--unit nA",
            "Chip A",
        ),
    ];
    let folder = nand();
    for (table, options, name) in forms {
        folder.write("i.csv", table);
        let chip = &json(
            &folder,
            &format!("diagnose c.bench {options} --currents i.csv"),
        )["chips"][0];
        assert_eq!(
            (text(&chip["name"]), names(&chip["suspects"])),
            (name, set("y.N0")),
            "{table}"
        );
        assert_eq!(chip["readings"], 3, "{table}");
        assert_relative_eq!(number(&chip["leak_current"]), 2.5e-6, max_relative = 1e-9);
    }
}

#[test]
fn a_bad_value_is_named_with_its_place() {
    let tables: [(&str, &[&str]); _] = [
        (
            "a,b,u1_nA\n0,1,2\n1,0,-0.4\n",
            &["`-0.4` is negative", "i.csv:3:5", "u1_nA"],
        ),
        (
            "a,b,u1\n0,1,2 nA\n1,0,3 furlongs\n",
            &["`furlongs` is no unit of current", "i.csv:3:5"],
        ),
        (
            "a,b,u1 (zA)\n0,1,2\n",
            &["`zA` is no unit of current", "i.csv:1:5"],
        ),
        (
            "a,b,u1_mV\n0,1,2\n",
            &["`mV` is no unit of current", "i.csv:1:5"],
        ),
        (
            "a,b,u1\n,,nX\n0,1,2\n",
            &["`nX` is no unit of current", "i.csv:2:3"],
        ),
        (
            "a,b,u1,unit\n0,1,2,volts\n",
            &["`volts` is no unit of current", "i.csv:2:7"],
        ),
        (
            "a,b,u1_nA,u2_nX\n0,1,2,0.01\n",
            &["`u2_nX` names no known unit", "i.csv:2:7"],
        ),
        (
            "a,b,u1\n0,1,175\n",
            &["`175` has no unit", "i.csv:2:5", "--unit"],
        ),
        ("a,u1_nA\n0,2\n", &["no column for input `b`", "i.csv:1:1"]),
        ("a,b\n0,1\n", &["no column of currents", "i.csv:1:1"]),
        ("a,b,u1_nA\n0,x,2\n", &["input `b` is `x`", "i.csv:2:3"]),
        (
            "a,b,u1_nA\n0,1,>999\n",
            &["`>999` is not a current", "i.csv:2:5"],
        ),
        (
            "a,b,u1_nA\n0,1,0,18\n",
            &["`18` stands under no heading", "i.csv:2:7"],
        ),
        (
            "a,b,u1_nA,u1_nA\n0,1,2,3\n",
            &["`u1_nA` stands twice", "i.csv:1:11"],
        ),
        (
            "vector,u1_nA\n011,2\n",
            &["`011` is not a vector of 2 bits", "i.csv:2:1"],
        ),
        (
            "pattern,u1_nA\n1,2\n2,2\n",
            &["`2` is not a vector", "i.csv:3:1", "their file"],
        ),
        (
            "a,b,U1 N A\n0,1,0.18\n",
            &["`0.18` has no unit", "i.csv:2:5"],
        ),
        ("a,b,u1_nA\n", &["holds no readings"]),
        ("", &["holds no readings"]),
    ];
    let folder = nand();
    for (table, phrases) in tables {
        folder.write("i.csv", table);
        for command in ["diagnose", "leakage"] {
            run(
                &folder,
                &format!("{command} c.bench --vdd 5 --currents i.csv"),
            )
            .refuses(phrases);
        }
    }
    folder.write("i.csv", "pattern,u1_nA\n0,2\n");
    run(&folder, "diagnose c.bench c.pat --currents i.csv")
        .refuses(&["`0` is not the number of a pattern", "1 to 3"]);
}

#[test]
fn a_bad_option_is_named() {
    let folder = nand();
    folder.write("i.csv", "a,b,u1_nA\n0,1,2\n");
    run(&folder, "diagnose c.bench --currents i.csv --iddq -5nA")
        .refuses(&["-5nA", "--iddq", "negative"]);
    run(&folder, "diagnose c.bench --currents i.csv --iddq 5mV").refuses(&["5mV", "--iddq"]);
    run(&folder, "diagnose c.bench --currents i.csv --unit parsec").refuses(&["parsec", "--unit"]);
    run(
        &folder,
        "diagnose c.bench --currents i.csv --tolerance 120%",
    )
    .refuses(&["120%", "--tolerance"]);
    run(&folder, "leakage c.bench --currents i.csv").refuses(&["--vdd"]);
    run(&folder, "diagnose c.bench c.pat i.csv --model iddq").refuses(&["--currents"]);
}
