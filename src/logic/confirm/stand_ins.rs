//! Library cells in place of the gates that have no transistors, such as a Liberty cell or a flip-flop's logic.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Result, Warnings, first_few};
use crate::logic::netlist::{
    Catalogue, CellType, Expression, Gate, NetId, Netlist, Operator, Primitive,
};
use crate::store::library::Library;

const NAMES_SHOWN: usize = 5;

/// The place of the gate's cell in the library, if it has a bench there.
pub fn stored_cell(gate: &Gate, library: &Library) -> Option<usize> {
    let place = gate.cell.origin.stored();
    place.filter(|&place| library.cells[place].record.bench.is_some())
}

/// Every gate then has a [`stored_cell`]. Those that had one keep their names, and nets their numbers.
pub fn with_stand_ins(
    netlist: &Netlist,
    catalogue: &Catalogue,
    library: &Library,
    warnings: &Warnings,
) -> Result<Netlist> {
    let (mut built, mut replaced) = (netlist.clone(), BTreeSet::new());
    for gate in std::mem::take(&mut built.gates) {
        if stored_cell(&gate, library).is_some() {
            built.gates.push(gate);
            continue;
        }
        for (output, &net) in gate.cell.outputs.iter().zip(&gate.outputs) {
            drive(&mut built, &gate, &output.function, net);
            if !matches!(output.function, Expression::Constant(_)) {
                replaced.insert(gate.cell.name.clone());
            }
        }
    }
    if !replaced.is_empty() {
        let names = first_few(&Vec::from_iter(replaced), NAMES_SHOWN, ", ");
        let message = format!(
            "`{}` has no transistors for some gates, so its plainest cells stand in for them: {names}",
            library.path.display()
        );
        warnings.push(Diagnostic::new(message).hint("delays through these gates are estimates"));
    }
    Ok(built.on_cells(catalogue)?.0)
}

/// Adds the primitives that put a function of the gate's inputs on `output`.
fn drive(netlist: &mut Netlist, gate: &Gate, function: &Expression, output: NetId) {
    let (plain, inverts) = match function {
        Expression::Not(inner) => (&**inner, true),
        plain => (plain, false),
    };
    let (operator, terms) = match plain {
        Expression::And(terms) => (Operator::And, &terms[..]),
        Expression::Or(terms) => (Operator::Or, &terms[..]),
        Expression::Xor(terms) => (Operator::Xor, &terms[..]),
        Expression::Constant(_) => (Operator::And, &[][..]),
        only => (Operator::And, std::slice::from_ref(only)),
    };
    if terms.is_empty() {
        return netlist.constants.push((output, function.value(&|_| false)));
    }
    let mut operand = |term: &Expression| {
        if let Expression::Input(pin) = term {
            return gate.inputs[*pin];
        }
        let net = NetId::new(netlist.names.len());
        netlist.names.push(format!("{}:{}", gate.name, net.index()));
        drive(netlist, gate, term, net);
        net
    };
    let inputs: Vec<_> = terms.iter().map(&mut operand).collect();
    let cell = CellType::primitive(Primitive { operator, inverts }, inputs.len());
    netlist.gates.push(Gate {
        name: format!("{}:{}", gate.name, output.index()),
        cell: Arc::new(cell),
        inputs,
        outputs: vec![output],
    });
}
