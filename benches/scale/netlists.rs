//! Random logic of any size and a fixed depth, as between the flip-flops of a chip, and patterns for it.

use fastrand::Rng;

const DEPTH: usize = 15;
/// Most wires come from within this many columns, and rows.
const NEAR_COLUMNS: usize = 12;
const NEAR_ROWS: usize = 4;
/// The share of side inputs that come from anywhere in the first rows, as control signals do.
const FAR_SHARE: f64 = 0.1;
const XOR_SHARE: f64 = 0.08;

/// Its nets are numbered row by row. The first row holds the inputs, and the last the outputs.
pub struct Logic {
    width: usize,
    gates: Vec<Gate>,
}

struct Gate {
    kind: Kind,
    inputs: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Kind {
    Not,
    Nand,
    Nor,
    Xor,
}

impl Kind {
    fn name(self) -> &'static str {
        ["not", "nand", "nor", "xor"][self as usize]
    }

    /// The chance of a 1, from those of independent inputs. Of chances that are 0 or 1, it is the gate's value.
    fn chance(self, inputs: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Not | Self::Nand => 1.0 - inputs.product::<f64>(),
            Self::Nor => inputs.map(|input| 1.0 - input).product(),
            Self::Xor => inputs.fold(0.0, |sum, input| sum + input - 2.0 * sum * input),
        }
    }
}

impl Logic {
    pub fn new(gates: usize) -> Self {
        let (width, mut random) = (gates / DEPTH, Rng::with_seed(1));
        let (mut gates, mut chances) = (Vec::new(), vec![0.5; width]);
        for net in width..width * (DEPTH + 1) {
            let (row, column) = (net / width, net % width);
            let mut inputs = vec![net - width];
            for _ in 0..[0, 1, 1, 1, 1, 2, 2, 3][random.usize(..8)] {
                let side = if random.f64() < FAR_SHARE {
                    random.usize(..width * row.min(2))
                } else {
                    random.usize(row.saturating_sub(NEAR_ROWS)..row) * width
                        + (column + random.usize(1..=NEAR_COLUMNS)) % width
                };
                if !inputs.contains(&side) {
                    inputs.push(side);
                }
            }
            // Gates drawn blindly would make most nets almost constant, and their faults untestable.
            let chance = |kind: Kind| kind.chance(inputs.iter().map(|&input| chances[input]));
            let bias = |kind| (chance(kind) - 0.5).abs();
            let kind = match inputs.len() {
                1 => Kind::Not,
                2 if random.f64() < 2.0 * XOR_SHARE => Kind::Xor,
                _ if bias(Kind::Nand) < bias(Kind::Nor) => Kind::Nand,
                _ => Kind::Nor,
            };
            chances.push(chance(kind));
            gates.push(Gate { kind, inputs });
        }
        Self { width, gates }
    }

    pub fn bench(&self) -> String {
        let inputs = (0..self.width).map(|net| format!("INPUT(n{net})\n"));
        let outputs = self.outputs().map(|net| format!("OUTPUT(n{net})\n"));
        let gates = self.gates.iter().zip(self.width..).map(|(gate, net)| {
            let inputs = names(gate.inputs.iter().copied(), ", ");
            format!("n{net} = {}({inputs})\n", gate.kind.name().to_uppercase())
        });
        inputs.chain(outputs).chain(gates).collect()
    }

    pub fn verilog(&self) -> String {
        let (inputs, outputs) = (names(0..self.width, ", "), names(self.outputs(), ", "));
        let wires = names(self.width..self.gates.len(), ", ");
        let gates = self.gates.iter().zip(self.width..).map(|(gate, net)| {
            let inputs = names(gate.inputs.iter().copied(), ", ");
            format!("{} g{net} (n{net}, {inputs});\n", gate.kind.name())
        });
        format!(
            "module random_logic ({inputs}, {outputs});\ninput {inputs};\noutput {outputs};\nwire {wires};\n{}endmodule\n",
            gates.collect::<String>()
        )
    }

    /// Random vectors, with their responses.
    pub fn patterns(&self, count: usize) -> String {
        let (inputs, outputs) = (names(0..self.width, " "), names(self.outputs(), " "));
        let mut text = format!("inputs {inputs}\noutputs {outputs}\n");
        let mut random = Rng::with_seed(2);
        let word = |values: &[f64]| -> String {
            let digit = |&value| if value > 0.5 { '1' } else { '0' };
            values.iter().map(digit).collect()
        };
        for _ in 0..count {
            let mut values: Vec<_> = (0..self.width).map(|_| f64::from(random.bool())).collect();
            for gate in &self.gates {
                values.push(gate.kind.chance(gate.inputs.iter().map(|&net| values[net])));
            }
            let (inputs, outputs) = (&values[..self.width], &values[self.gates.len()..]);
            text += &format!("{} {}\n", word(inputs), word(outputs));
        }
        text
    }

    fn outputs(&self) -> impl Iterator<Item = usize> {
        self.gates.len()..self.gates.len() + self.width
    }
}

fn names(nets: impl Iterator<Item = usize>, separator: &str) -> String {
    let names: Vec<_> = nets.map(|net| format!("n{net}")).collect();
    names.join(separator)
}
