//! `.print`, `.plot`, `.save` and `.probe`: which signals are shown, and the choice when none is named.

use wildmatch::WildMatch;

use super::analysis::{Kind, SKIPPED};
use super::dataset::{Axis, Dataset};
use super::quantity::{Named, Quantity};
use super::scope::Scope;
use super::vector::Vector;
use crate::circuit::Circuit;
use crate::devices::Device;
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::spice::{Card, Expr, Term, Token};

/// How many node voltages and source currents are kept when the deck names none.
const USUAL_VOLTAGES: usize = 32;
const USUAL_CURRENTS: usize = 8;

/// Xyce's settings of the file that `.print` writes.
const LISTING_SETTINGS: [&str; 6] = [
    "format",
    "file",
    "width",
    "precision",
    "delimiter",
    "filter",
];

/// In order of preference for a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Plot,
    Print,
    Save,
    /// What the measures look at, in a deck that names no signal to show.
    Measured,
    /// The top-level nodes and sources, likewise.
    Usual,
}

#[derive(Clone, Debug)]
pub struct Waveform {
    pub label: String,
    pub values: Vector,
    /// As long as the values.
    pub axis: Axis,
    /// The outer quantity of a nested sweep.
    pub outer: Option<Axis>,
}

impl Waveform {
    /// A single value is drawn as a constant, and a vector of any other length against its index.
    pub(super) fn new(label: String, mut values: Vector, dataset: &Dataset) -> Self {
        if values.length() == 1 {
            values = values.select(0..dataset.length());
        }
        if values.length() != dataset.length() {
            return Self::indexed(label, values);
        }
        Self {
            label,
            values,
            axis: dataset.axis.clone(),
            outer: dataset.outer.clone(),
        }
    }

    /// Whether it has a value for each sample of this analysis.
    pub fn is_along(&self, dataset: &Dataset) -> bool {
        self.axis.values.reals() == dataset.axis.values.reals()
            && self.axis.name == dataset.axis.name
    }

    pub(super) fn indexed(label: String, values: Vector) -> Self {
        let indices = (0..values.length()).map(|index| index as f64).collect();
        Self {
            label,
            values,
            axis: Axis::new("index", indices, Default::default()),
            outer: None,
        }
    }

    pub(super) fn of(expr: &Expr, scope: &Scope) -> Result<Self> {
        Ok(Self::along(label(expr), scope.evaluate(expr)?, scope))
    }

    /// Along the axis of the scope's plot, if that has one.
    pub(super) fn along(label: String, values: Vector, scope: &Scope) -> Self {
        match scope.dataset() {
            Ok(dataset) if dataset.kind != Kind::Op => Self::new(label, values, dataset),
            _ => Self::indexed(label, values),
        }
    }
}

/// The signals of one card or command.
#[derive(Clone, Debug)]
pub struct View {
    pub role: Role,
    pub waveforms: Vec<Waveform>,
    pub logarithmic_values: bool,
}

impl View {
    pub fn new(role: Role, waveforms: Vec<Waveform>) -> Self {
        Self {
            role,
            waveforms,
            logarithmic_values: false,
        }
    }
}

/// An expression as it was written, in lower case and without blanks or marks around it.
pub fn label(expr: &Expr) -> String {
    let text: String = expr.span.text().to_lowercase().split_whitespace().collect();
    let marks = [("par('", "')"), ("{", "}"), ("'", "'")];
    let inside = marks
        .iter()
        .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    inside.unwrap_or(&text).to_owned()
}

/// The signals that a deck naming none most likely wants: its top-level nodes and sources.
pub fn usual(circuit: &Circuit) -> impl Iterator<Item = Quantity> {
    let mut nodes: Vec<_> = circuit.nodes().skip(1).collect();
    nodes.sort_by_key(|&node| circuit.node_name(node).contains('.'));
    let sources = circuit
        .elements()
        .filter(|(_, element)| matches!(element.device, Device::VoltageSource(_)));
    let currents = sources
        .map(|(id, _)| Quantity::Current(id, 0))
        .take(USUAL_CURRENTS);
    nodes
        .into_iter()
        .map(Quantity::Voltage)
        .take(USUAL_VOLTAGES)
        .chain(currents)
}

#[derive(Debug)]
pub struct Output {
    pub role: Role,
    /// Every analysis, if absent.
    pub kind: Option<Kind>,
    pub card: Card,
    items: Vec<Item>,
}

#[derive(Debug)]
enum Item {
    Expression(String, Expr),
    Signal(Named),
    /// Of names like `v(out)`.
    Pattern(WildMatch),
}

impl Output {
    /// Nothing, if the card is of another sort or for an analysis that is skipped.
    pub fn read(card: &Card, circuit: &Circuit, warnings: &Warnings) -> Result<Option<Self>> {
        let role = match card.keyword.trim_start_matches('.') {
            "print" => Role::Print,
            "plot" => Role::Plot,
            "save" | "probe" => Role::Save,
            _ => return Ok(None),
        };
        let mut cursor = card.cursor();
        if role != Role::Save && SKIPPED.iter().any(|analysis| cursor.at(analysis)) {
            return Ok(None);
        }
        let kind = cursor.peek().and_then(|word| Kind::named(&word.text));
        if kind.is_some() {
            cursor.next();
        }
        if cursor.is_done() && role != Role::Save {
            return Err(cursor.expected("a signal, such as `v(out)`"));
        }
        let mut items = Vec::new();
        while !cursor.is_done() {
            // SPICE 2 gives a plot's limits as `(low,high)`.
            let is_range = |group: Option<Vec<Token>>| group.is_some_and(|group| group.len() == 2);
            if cursor.clone().group().is_ok_and(is_range) {
                cursor.group()?;
            } else if !cursor.eat(",") {
                let name = cursor.setting_name().map(|name| name.text);
                let token = cursor.expect_value("a signal")?;
                if name
                    .as_ref()
                    .is_none_or(|name| !LISTING_SETTINGS.contains(&name.as_str()))
                {
                    items.extend(Item::read(name, &token, role, circuit, warnings)?);
                }
            }
        }
        // A stray name costs only its own column. A card with nothing else is a mistake worth stopping for.
        let unknown: Vec<_> = items
            .iter()
            .filter_map(|item| item.unknown_signal(circuit))
            .collect();
        if let Some(error) = unknown
            .first()
            .filter(|_| unknown.len() == items.len() && role != Role::Save)
        {
            return Err(error.clone());
        }
        items.retain(|item| item.unknown_signal(circuit).is_none());
        for error in unknown {
            warnings.push(error.within("a signal is left out"));
        }
        let card = card.clone();
        Ok(Some(Self {
            role,
            kind,
            card,
            items,
        }))
    }

    pub fn has_pattern(&self) -> bool {
        self.items
            .iter()
            .any(|item| matches!(item, Item::Pattern(_)))
    }

    pub fn named(&self) -> impl Iterator<Item = Named> {
        self.items.iter().flat_map(|item| match item {
            Item::Expression(_, expr) => expr.terms().flat_map(Named::of_term).collect(),
            Item::Signal(named) => vec![named.clone()],
            Item::Pattern(_) => Vec::new(),
        })
    }

    pub fn view(&self, scope: &Scope) -> Result<View> {
        let dataset = scope.dataset()?;
        let mut signals = Vec::new();
        for item in &self.items {
            match item {
                Item::Expression(label, expr) => {
                    signals.push((label.clone(), scope.evaluate(expr)?))
                }
                Item::Signal(named) => {
                    let name = named.require(&dataset.circuit)?.name(&dataset.circuit);
                    signals.push((name, dataset.signal(named)?));
                }
                Item::Pattern(pattern) => {
                    signals.extend(dataset.signals().filter(|(name, _)| pattern.matches(name)))
                }
            }
        }
        let waveform = |(label, values)| Waveform::new(label, values, dataset);
        Ok(View::new(
            self.role,
            signals.into_iter().map(waveform).collect(),
        ))
    }
}

impl Item {
    fn unknown_signal(&self, circuit: &Circuit) -> Option<Diagnostic> {
        let Self::Expression(_, expr) = self else {
            return None;
        };
        let probes = expr
            .terms()
            .filter(|term| matches!(term, Term::Probe { .. }));
        let error = probes
            .flat_map(Named::of_term)
            .find_map(|named| named.require(circuit).err())?;
        Some(error.at(&expr.span, "used here"))
    }

    fn read(
        name: Option<String>,
        token: &Token,
        role: Role,
        circuit: &Circuit,
        warnings: &Warnings,
    ) -> Result<Option<Self>> {
        let text = token.text.as_str();
        let probed = text
            .strip_prefix(['v', 'i'])
            .and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')'));
        let pattern = match text {
            "all" => Some("*"),
            "allv" => Some("v(*)"),
            "alli" => Some("i(*)"),
            _ => probed
                .filter(|inside| inside.contains(['*', '?']) && !inside.contains('('))
                .map(|_| text),
        };
        if let Some(pattern) = pattern {
            return Ok(Some(Self::Pattern(WildMatch::new(pattern))));
        }
        let left_out = |reason: &str| {
            let warning = Diagnostic::new(format!("`{text}` is left out: {reason}"));
            warnings.push(warning.at(&token.span, "not shown"));
            Ok(None)
        };
        let bare = Named::bare(text);
        if bare.find(circuit).is_some() {
            return Ok(Some(Self::Signal(bare)));
        }
        let expr = Expr::parse(token);
        if expr
            .as_ref()
            .is_ok_and(|expr| is_device_quantity(expr, circuit))
        {
            return left_out("pinhole reports voltages and pin currents only");
        }
        if role == Role::Save && !text.contains(['(', '{', '\'']) {
            return left_out("the circuit has no such node");
        }
        let expr = expr?;
        Ok(Some(Self::Expression(
            name.unwrap_or_else(|| label(&expr)),
            expr,
        )))
    }
}

/// As `@m1[gm]`, `p(r1)` or `lx7(m1)`.
fn is_device_quantity(expr: &Expr, circuit: &Circuit) -> bool {
    let terms: Vec<_> = expr.terms().collect();
    let is_parameter = |term: &&Term| matches!(term, Term::Name(name) if name.starts_with('@') && matches!(Named::bare(name), Named::Voltage(_)));
    let is_function_of_element = matches!(terms[..], [Term::Name(name), Term::Call(_)]
        if circuit.find_element(name).is_some() && circuit.find_node(name).is_none());
    is_function_of_element || terms.iter().any(is_parameter)
}
