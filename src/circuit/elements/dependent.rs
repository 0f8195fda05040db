//! The cards of sources that depend on the circuit: E, F, G and H in all their forms, and B.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::Reading;
use crate::circuit::flat::Form;
use crate::circuit::flatten::Described;
use crate::circuit::parameters::Quantity;
use crate::circuit::syntax::skip_separators;
use crate::devices::{self, Behavioural, Control, Device, DomainWatch, Output, Sense};
use crate::diagnostic::{Diagnostic, Result};
use crate::spice::{Formula, Operation};

const MAX_POLY_INPUTS: f64 = 100.0;
const MAX_POLY_TERMS: usize = 1000;

/// Forms of other simulators, whose keyword must not pass for a node.
const UNSUPPORTED: [&str; 8] = [
    "laplace",
    "freq",
    "chebyshev",
    "pole",
    "opamp",
    "transformer",
    "vcr",
    "vccap",
];

impl Reading<'_, '_> {
    pub(super) fn dependent_source(&mut self) -> Result<Described> {
        let mut nodes = self.nodes(2)?;
        let output = match self.letter {
            'e' | 'h' => Output::Voltage,
            _ => Output::Current,
        };
        let _ = ["vcvs", "vccs", "ccvs", "cccs"]
            .iter()
            .any(|kind| self.cursor.eat(kind));
        if let Some(formula) = self.nonlinear_form()? {
            self.settings()?;
            self.parameters.reader("a nonlinear source").finish()?;
            return self.behavioural_output(nodes, output, formula);
        }
        let mut sensed = Vec::new();
        let control = if self.senses_voltage() {
            nodes.extend(self.nodes(2)?);
            Control::Voltage
        } else {
            sensed.push(self.sensed_element("a voltage source")?);
            let copies = self.scope.multiplier();
            Control::Current { copies }
        };
        self.value_and_settings("gain")?;
        let device = self.build(|instance| match output {
            Output::Voltage => devices::controlled_voltage(control, instance),
            _ => devices::controlled_current(control, instance),
        })?;
        Ok(Described {
            sensed,
            ..self.described(nodes, device, None)
        })
    }

    fn senses_voltage(&self) -> bool {
        matches!(self.letter, 'e' | 'g')
    }

    fn nonlinear_form(&mut self) -> Result<Option<Formula>> {
        let mut ahead = self.cursor.clone();
        let Some(keyword) = ahead.next() else {
            return Ok(None);
        };
        // A controlling node may have any of these names, and is then followed by a plain word.
        let is_node = ahead.clone().word().is_some() && ahead.clone().count() <= 2;
        let form = match keyword.text.as_str() {
            _ if is_node => return Ok(None),
            "value" | "vol" | "cur" => Self::expression,
            "table" => Self::table,
            "poly" => Self::polynomial,
            "pwl" if ahead.at("(") => Self::piecewise_linear,
            form if UNSUPPORTED.contains(&form) => {
                return Err(Diagnostic::new(format!("pinhole has no `{form}` source"))
                    .at(&keyword.span, "here")
                    .hint("a controlled source is linear, or has VALUE, POLY, TABLE or PWL"));
            }
            _ => return Ok(None),
        };
        ahead.eat("=");
        self.cursor = ahead;
        form(self).map(Some)
    }

    fn expression(&mut self) -> Result<Formula> {
        let expr = self.cursor.expression()?;
        self.scope.behavioural_formula(&expr)
    }

    /// `TABLE {x} = (x1, y1) (x2, y2) ...`
    fn table(&mut self) -> Result<Formula> {
        let input = self.expression()?;
        self.cursor.eat("=");
        self.points(input)
    }

    /// HSPICE's `PWL(1) control x1,y1 x2,y2 ...`
    fn piecewise_linear(&mut self) -> Result<Formula> {
        for text in ["(", "1", ")"] {
            self.cursor.expect(text)?;
        }
        let input = self.controlling_input()?;
        self.points(input)
    }

    fn points(&mut self, input: Formula) -> Result<Formula> {
        let values = self.numbers()?;
        let rises = || values.windows(3).step_by(2).all(|ends| ends[0] < ends[2]);
        if values.len() < 4 || values.len() % 2 == 1 || !rises() {
            return Err(Diagnostic::new(
                "a table needs two or more points, in rising order of input",
            ));
        }
        let arguments = [input]
            .into_iter()
            .chain(values.into_iter().map(Formula::constant));
        Ok(Formula::apply(Operation::Table, arguments.collect()))
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        loop {
            skip_separators(&mut self.cursor);
            match self.cursor.value() {
                Some(token) => values.push(self.scope.evaluate(&token)?),
                None => return Ok(values),
            }
        }
    }

    /// `POLY(n) controls... p0 p1 ...`, with terms in SPICE's order: 1, a, b, a², ab, b², a³, ...
    fn polynomial(&mut self) -> Result<Formula> {
        let count = match self.cursor.group()?.as_deref() {
            Some([count]) => self.scope.evaluate(count)?,
            Some(_) => 0.0,
            None => 1.0,
        };
        if !(1.0..=MAX_POLY_INPUTS).contains(&count) || count.fract() != 0.0 {
            return Err(Diagnostic::new(
                "`poly` takes its number of inputs, from 1 to 100",
            ));
        }
        let inputs = (0..count as usize).map(|_| self.controlling_input());
        let inputs = inputs.collect::<Result<Vec<_>>>()?;
        let mut coefficients = self.numbers()?;
        match (coefficients.len(), inputs.len()) {
            // SPICE takes a lone coefficient for the gain.
            (1, 1) => coefficients.insert(0, 0.0),
            (1..=MAX_POLY_TERMS, _) => {}
            _ => return Err(Diagnostic::new("`poly` takes from 1 to 1000 coefficients")),
        }
        let (mut sum, mut factors) = (Formula::constant(0.0), Vec::<usize>::new());
        for coefficient in coefficients {
            if coefficient != 0.0 {
                let term = factors
                    .iter()
                    .fold(Formula::constant(coefficient), |term, &factor| {
                        Formula::apply(Operation::Multiply, vec![term, inputs[factor].clone()])
                    });
                sum = Formula::apply(Operation::Add, vec![sum, term]);
            }
            match factors
                .iter()
                .rposition(|&factor| factor + 1 < inputs.len())
            {
                Some(raised) => {
                    let next = factors[raised] + 1;
                    factors[raised..].fill(next);
                }
                None => factors = vec![0; factors.len() + 1],
            }
        }
        Ok(sum)
    }

    fn controlling_input(&mut self) -> Result<Formula> {
        let quantity = if self.senses_voltage() {
            let nodes = self.nodes(2)?;
            Quantity::Voltage([nodes[0].clone(), nodes[1].clone()])
        } else {
            Quantity::Current(self.sensed_element("a voltage source")?)
        };
        let input = self.scope.context.input(quantity);
        input.ok_or_else(|| Diagnostic::new("nothing may vary here"))
    }

    /// `B a b v=...` or `i=...`
    pub(super) fn behavioural_source(&mut self) -> Result<Described> {
        let nodes = self.nodes(2)?;
        let output = if self.cursor.eat("v") {
            Output::Voltage
        } else if self.cursor.eat("i") {
            Output::Current
        } else {
            return Err(self.cursor.expected("`v=` or `i=`"));
        };
        self.cursor.expect("=")?;
        let formula = self.expression()?;
        self.settings()?;
        let mut element = self.parameters.reader("a behavioural source");
        let environment = &self.flattener.circuit.environment;
        let kelvin = element
            .get("temp")
            .map(|celsius| celsius + devices::ZERO_CELSIUS);
        let kelvin = kelvin.unwrap_or(environment.temperature + element.or("dtemp", 0.0));
        let rise = kelvin - environment.nominal_temperature;
        let drift = 1.0 + (element.or("tc1", 0.0) + element.or("tc2", 0.0) * rise) * rise;
        element.finish()?;
        self.behavioural_output(nodes, output, times(formula, drift))
    }

    fn behavioural_output(
        &self,
        nodes: Vec<String>,
        output: Output,
        formula: Formula,
    ) -> Result<Described> {
        // Voltage sources in parallel give the same voltage.
        let copies = if output == Output::Current {
            self.multiplier
        } else {
            1.0
        };
        self.behavioural(nodes, output, times(formula, copies), None)
    }

    /// A resistor or capacitor whose value is a formula. `unit` is the same element with the value 1.
    pub(super) fn varying_passive(
        &self,
        nodes: Vec<String>,
        formula: Formula,
        output: Option<Output>,
        unit: &Device,
    ) -> Result<Described> {
        match *unit {
            Device::Resistor { ohms } => {
                self.behavioural(nodes, Output::Resistance, times(formula, ohms), None)
            }
            Device::Capacitor { farads, initial } => self.behavioural(
                nodes,
                output.unwrap_or(Output::Capacitance),
                times(formula, farads),
                initial,
            ),
            _ => Err(Diagnostic::new("this value must be constant")),
        }
    }

    /// Renumbers the formula's inputs from those of the whole circuit to the element's own.
    fn behavioural(
        &self,
        nodes: Vec<String>,
        output: Output,
        formula: Formula,
        initial: Option<f64>,
    ) -> Result<Described> {
        if self.swept_value().is_some() {
            return Err(Diagnostic::new(format!(
                "`{}` has no single value to sweep",
                self.card.keyword
            )));
        }
        let quantities = self.scope.context.quantities.as_ref().map(RefCell::borrow);
        let quantities = quantities.as_deref().map_or(&[][..], Vec::as_slice);
        let (mut watched, mut sensed, mut senses) = (Vec::new(), Vec::new(), Vec::new());
        let mut numbers = HashMap::new();
        let formula = formula.replace_inputs(|index| {
            let quantity = &quantities[index];
            let input = Formula::input(*numbers.entry(quantity).or_insert_with(|| {
                senses.push(match quantity {
                    Quantity::Time => Sense::Time,
                    Quantity::Voltage(pair) => {
                        watched.extend_from_slice(pair);
                        Sense::Voltage {
                            first_node: watched.len(),
                        }
                    }
                    Quantity::Current(element) => {
                        sensed.push(element.clone());
                        Sense::Current {
                            sensed: sensed.len() - 1,
                        }
                    }
                });
                senses.len() - 1
            }));
            match quantity {
                // A branch carries the current of all copies of its subcircuit.
                Quantity::Current(_) => times(input, self.scope.multiplier().recip()),
                _ => input,
            }
        });
        let model = Arc::new(Behavioural {
            watch: DomainWatch::is_needed(&formula).then(|| DomainWatch {
                element: self.scope.full_name(&self.card.keyword),
                span: self.card.first_line().span,
                warnings: self.scope.context.warnings.clone(),
            }),
            output,
            formula,
            senses,
            initial,
        });
        Ok(Described {
            nodes,
            watched,
            sensed,
            device: Behavioural::device(&model),
            model: None,
            form: Form::Behavioural(model),
        })
    }
}

fn times(formula: Formula, factor: f64) -> Formula {
    if factor == 1.0 {
        formula
    } else {
        Formula::apply(
            Operation::Multiply,
            vec![formula, Formula::constant(factor)],
        )
    }
}
