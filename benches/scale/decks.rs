//! SPICE decks of any size, on the level-1 cells of `models/`.

const CELLS: &str = concat!(
    include_str!("../../models/generic350.lib"),
    include_str!("../../models/cells350.sp")
);
/// The gates from an input of the mesh to an output.
const DEPTH: usize = 10;
/// The mesh's columns take turns at this many sources, so its time points are the same at any width.
const PHASES: usize = 5;
const PERIOD_NS: usize = 4;

/// Rows of NAND2 gates, each of which reads two neighbours in the row before, so that all are one circuit.
pub fn mesh(transistors: usize, cards: &str) -> String {
    let width = transistors / (4 * DEPTH);
    let net = |row: usize, column: usize| match row {
        0 => format!("in{}", column % PHASES),
        _ => format!("n{row}_{}", column % width),
    };
    let mut deck = format!("A mesh of NAND2 gates\n{CELLS}Vdd vdd 0 3.3\n");
    for phase in 0..PHASES {
        let delay = 100 + 150 * phase;
        deck +=
            &format!("V{phase} in{phase} 0 pulse(0 3.3 {delay}p 100p 100p 1.9n {PERIOD_NS}n)\n");
    }
    for row in 1..=DEPTH {
        for column in 0..width {
            let (a, b) = (net(row - 1, column), net(row - 1, column + 1));
            let y = net(row, column);
            deck += &format!("X{y} {a} {b} {y} vdd 0 nand2\nC{y} {y} 0 5f\n");
        }
    }
    deck + cards + ".end\n"
}

/// The cards that run a mesh for some periods of its sources, in steps of at most 10 ps.
pub fn periods(count: usize) -> String {
    let stop = count * PERIOD_NS;
    format!(
        ".tran 10p {stop}n\n\
         .measure tran delay trig v(in0) val=1.65 rise=1 targ v(n{DEPTH}_0) val=1.65 rise=1\n\
         .measure tran level avg v(n{DEPTH}_0)\n"
    )
}

/// 120 transistors, and at least this many time points.
pub fn long_transient(points: usize) -> String {
    mesh(120, &periods(points / (100 * PERIOD_NS)))
}

/// A NAND2 has four transistors and twelve transitions for each stage.
pub fn bench(cases: usize) -> String {
    format!(
        "A NAND2 under breakdown\n{CELLS}{}\
         .bench nand2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=4.9n slack=12p\n.defect obd\n.end\n",
        stages(cases / (4 * 12))
    )
}

/// Each stage at each transistor of one gate in the smallest mesh.
pub fn plain_defects(cases: usize) -> String {
    let process = ".process vdd=3.3 ion_up=696u ion_down=762u\n";
    let cards = periods(1) + process + &stages(cases / 4) + ".defect obd xn5_0.*\n";
    mesh(4 * DEPTH, &cards)
}

/// Spread evenly in ln Isat and ln R over the published range.
fn stages(count: usize) -> String {
    let stage = |number: usize| {
        let between = |from: f64, to: f64| from * (to / from).powf(number as f64 / count as f64);
        format!(
            ".stage S{number} nmos isat={:e} r={:e}\n.stage S{number} pmos isat={:e} r={:e}\n",
            between(1e-30, 2e-24),
            between(10e3, 0.05),
            between(1e-30, 1.2e-29),
            between(10e3, 830.0)
        )
    };
    (0..count).map(stage).collect()
}
