//! One instance of a module: its wires, and the values of expressions over them. Bits run from the lowest.

use super::SYNTHESISE;
use super::syntax::{Definition, Form, MOST_WIDTH, Net, Range, Value, legal, plain};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::logic::netlist::draft::{Draft, WireId};
use crate::logic::netlist::{Expression, Operator};

/// A choice holds its condition twice, so choices within conditions double.
const MOST_CONDITION_TERMS: usize = 10_000;

/// Where an instance is in the hierarchy.
#[derive(Clone, Default)]
pub struct Path {
    /// As in the netlist: `u1.add[3]`.
    pub name: String,
    /// As Verilog must write it.
    pub legal: String,
}

impl Path {
    pub fn child(&self, name: &Span, index: Option<i64>) -> Self {
        let index = index.map(|index| format!("[{index}]")).unwrap_or_default();
        let dot = if self.name.is_empty() { "" } else { "." };
        Self {
            name: [&self.name, dot, plain(name), &index].concat(),
            legal: [&self.legal, dot, &legal(name), &index].concat(),
        }
    }
}

/// The inputs of its expressions are wires.
pub struct Scope<'a> {
    pub module: &'a Definition,
    pub path: Path,
    /// Each net's lowest wire. The others follow it.
    starts: Vec<usize>,
    /// The wire that stands for `x`, which nothing drives.
    unknown: WireId,
}

impl<'a> Scope<'a> {
    pub fn new(
        module: &'a Definition,
        path: Path,
        unknown: WireId,
        draft: &mut Draft,
    ) -> Result<Self> {
        let mut starts = Vec::with_capacity(module.nets.len());
        for net in &module.nets {
            starts.push(draft.next_wire().0);
            for bit in 0..net.width() {
                let wire = draft.wire(bit_path(&path, net, bit).name, &net.name)?;
                draft.levels.extend(net.supply.map(|level| (wire, level)));
            }
        }
        Ok(Self {
            module,
            path,
            starts,
            unknown,
        })
    }

    pub fn wires(&self, net: usize) -> impl DoubleEndedIterator<Item = WireId> + use<> {
        (self.starts[net]..self.starts[net] + self.module.nets[net].width()).map(WireId)
    }

    /// None for `x`.
    pub fn path_of(&self, wire: WireId) -> Option<Path> {
        let net = self
            .starts
            .partition_point(|&start| start <= wire.0)
            .checked_sub(1)?;
        Some(bit_path(
            &self.path,
            &self.module.nets[net],
            wire.0 - self.starts[net],
        ))
    }

    pub fn width(&self, value: &Value) -> usize {
        let widest = |values: &[Value]| {
            values
                .iter()
                .map(|value| self.width(value))
                .max()
                .unwrap_or(0)
        };
        match &value.form {
            Form::Net(net, select) => {
                select.map_or_else(|| self.module.nets[*net].width(), Range::width)
            }
            Form::Number(number) => number.width,
            Form::Concatenation(count, parts) => {
                let once = parts
                    .iter()
                    .map(|part| self.width(part))
                    .fold(0, usize::saturating_add);
                once.saturating_mul(*count)
            }
            Form::Not(inner) => self.width(inner),
            Form::Bitwise(_, terms) => widest(terms),
            Form::Reduction(..) => 1,
            Form::Choice(parts) => widest(&parts[1..]),
        }
    }

    /// What an assignment or an output drives.
    pub fn target(&self, value: &Value, draft: &mut Draft) -> Result<Vec<WireId>> {
        match &value.form {
            Form::Net(net, select) => {
                draft.reserve(self.width(value) / 8, &value.place)?;
                Ok(self
                    .selected(*net, *select, &value.place)?
                    .map(WireId)
                    .collect())
            }
            Form::Concatenation(1, parts) => {
                let parts = parts.iter().rev().map(|part| self.target(part, draft));
                Ok(parts.collect::<Result<Vec<_>>>()?.concat())
            }
            _ => Err(Diagnostic::new("only a net can be driven")
                .at(&value.place, "this is a constant or an expression")),
        }
    }

    /// Cut or extended to `width`, as Verilog does.
    pub fn bits(&self, value: &Value, width: usize, draft: &mut Draft) -> Result<Vec<Expression>> {
        let place = &value.place;
        if width > MOST_WIDTH {
            return Err(
                Diagnostic::new(format!("this is over {MOST_WIDTH} bits wide")).at(place, "here"),
            );
        }
        draft.reserve(width / 4, place)?;
        let extends_sign = match &value.form {
            Form::Net(net, None) => self.module.nets[*net].is_signed,
            Form::Number(number) => number.is_negative(),
            _ => false,
        };
        if extends_sign && self.width(value) < width {
            return Err(Diagnostic::new("widening a signed value is not supported")
                .at(place, "here")
                .hint(SYNTHESISE));
        }
        let mut bits = match &value.form {
            Form::Net(net, select) => self
                .selected(*net, *select, place)?
                .take(width)
                .map(Expression::Input)
                .collect(),
            Form::Number(number) => {
                let bit = |bit| {
                    number
                        .bit(bit)
                        .map_or(Expression::Input(self.unknown.0), Expression::Constant)
                };
                (0..width).map(bit).collect()
            }
            Form::Concatenation(count, parts) => self.repeated(parts, *count, width, draft)?,
            Form::Not(inner) => self
                .bits(inner, width, draft)?
                .into_iter()
                .map(Expression::inverted)
                .collect(),
            Form::Bitwise(operator, terms) => self.bitwise(*operator, terms, width, draft)?,
            Form::Reduction(operator, inner) => vec![self.reduced(*operator, inner, draft)?],
            Form::Choice(parts) => self.choice(parts, width, draft)?,
        };
        bits.resize(width, Expression::Constant(false));
        Ok(bits)
    }

    pub fn reduced(
        &self,
        operator: Operator,
        value: &Value,
        draft: &mut Draft,
    ) -> Result<Expression> {
        Ok(Expression::join(
            operator,
            self.bits(value, self.width(value), draft)?,
        ))
    }

    fn repeated(
        &self,
        parts: &[Value],
        count: usize,
        width: usize,
        draft: &mut Draft,
    ) -> Result<Vec<Expression>> {
        let mut once = Vec::new();
        for part in parts.iter().rev() {
            once.extend(self.bits(part, self.width(part), draft)?);
        }
        let length = once.len().saturating_mul(count).min(width);
        let terms: usize = once
            .iter()
            .cycle()
            .take(length)
            .skip(once.len())
            .map(Expression::size)
            .sum();
        draft.reserve(terms, &parts[0].place)?;
        Ok(once.iter().cycle().take(length).cloned().collect())
    }

    fn bitwise(
        &self,
        operator: Operator,
        terms: &[Value],
        width: usize,
        draft: &mut Draft,
    ) -> Result<Vec<Expression>> {
        if let Some(first) = terms.first() {
            draft.reserve(terms.len().saturating_mul(width) / 4, &first.place)?;
        }
        let mut columns = vec![Vec::new(); width];
        for term in terms {
            for (column, bit) in columns.iter_mut().zip(self.bits(term, width, draft)?) {
                column.push(bit);
            }
        }
        Ok(columns
            .into_iter()
            .map(|column| Expression::join(operator, column))
            .collect())
    }

    fn choice(
        &self,
        [condition, high, low]: &[Value; 3],
        width: usize,
        draft: &mut Draft,
    ) -> Result<Vec<Expression>> {
        if let Some(floating) = [high, low].into_iter().find(|value| floats(value)) {
            let error = Diagnostic::new("a tri-state driver is not supported")
                .at(&floating.place, "it floats here");
            return Err(error.hint("a net here has one driver, and is always 0 or 1"));
        }
        let select = self.reduced(Operator::Or, condition, draft)?;
        let terms = select.size();
        if terms > MOST_CONDITION_TERMS {
            let error =
                Diagnostic::new("this condition has too many terms").at(&condition.place, "here");
            return Err(error.hint(SYNTHESISE));
        }
        draft.reserve(terms.saturating_mul(width), &condition.place)?;
        let both = self
            .bits(high, width, draft)?
            .into_iter()
            .zip(self.bits(low, width, draft)?);
        Ok(both.map(|(high, low)| select.choose(high, low)).collect())
    }

    fn selected(
        &self,
        net: usize,
        select: Option<Range>,
        place: &Span,
    ) -> Result<std::ops::Range<usize>> {
        let (start, net) = (self.starts[net], &self.module.nets[net]);
        let Some(select) = select else {
            return Ok(start..start + net.width());
        };
        let refuse = |why: String| {
            Err(Diagnostic::new(format!("`{}` {why}", plain(&net.name))).at(place, "here"))
        };
        let Some(range) = net.range else {
            return refuse("is not declared as a bus".to_owned());
        };
        let declared = || format!("is declared `[{}:{}]`", range.high, range.low);
        match (range.bit(select.low), range.bit(select.high)) {
            (Some(low), Some(high)) if low <= high => Ok(start + low..start + high + 1),
            (Some(_), Some(_)) => refuse(format!(
                "{}, but is selected the other way round",
                declared()
            )),
            (low, _) => refuse(format!(
                "{}, and has no bit {}",
                declared(),
                if low.is_none() {
                    select.low
                } else {
                    select.high
                }
            )),
        }
    }
}

fn bit_path(scope: &Path, net: &Net, bit: usize) -> Path {
    scope.child(&net.name, net.range.map(|range| range.index(bit)))
}

fn floats(value: &Value) -> bool {
    match &value.form {
        Form::Number(number) => number.floats,
        Form::Concatenation(_, parts) => parts.iter().any(floats),
        _ => false,
    }
}
