//! One instance of a block: what its node names mean, which of its `.if` arms hold, and which
//! models and subcircuits it sees. Those are looked up through the blocks that enclose its
//! definition; parameters, as in ngspice, through the calls that led to it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::blocks::{Block, Declarations, Definition, Guard, Table};
use super::parameters::{Context, Values};
use crate::diagnostic::{Diagnostic, Result};

pub const GROUND: &str = "0";

pub struct Scope<'a> {
    pub context: Rc<Context<'a>>,
    pub block: &'a Block,
    pub declarations: &'a Declarations,
    /// Absent at the top level.
    pub call: Option<Call<'a>>,
    pub values: Values,
    /// Equal for instances that see the same value of every parameter.
    pub signature: usize,
    /// The arm that each conditional takes, once that is known.
    arms: RefCell<HashMap<usize, Option<usize>>>,
}

pub struct Call<'a> {
    pub definition: &'a Definition,
    pub caller: &'a Scope<'a>,
    /// The instance of the block that holds the definition.
    pub definer: &'a Scope<'a>,
    /// What stands before the names inside it, such as `x1.x2.`.
    pub prefix: String,
    /// The full name of the node on each pin.
    pub pins: HashMap<&'a str, String>,
    /// The product of `m=` over this call and those above it.
    pub multiplier: f64,
}

/// Definitions of one name, and the scope that they were found in.
pub type Found<'s, T> = (Vec<&'s T>, &'s Scope<'s>);

impl<'a> Scope<'a> {
    pub fn top(block: &'a Block, context: Context<'a>) -> Result<Self> {
        Self::new(block, Rc::new(context), None)
    }

    pub fn called(call: Call<'a>) -> Result<Self> {
        let context = Rc::clone(&call.caller.context);
        Self::new(&call.definition.body, context, Some(call))
    }

    fn new(block: &'a Block, context: Rc<Context<'a>>, call: Option<Call<'a>>) -> Result<Self> {
        Ok(Self {
            context,
            block,
            declarations: block.declarations()?,
            call,
            values: Values::default(),
            signature: 0,
            arms: RefCell::default(),
        })
    }

    pub fn caller(&self) -> Option<&Scope<'_>> {
        self.call.as_ref().map(|call| call.caller)
    }

    /// This scope, then each that called it.
    pub fn callers(&self) -> impl Iterator<Item = &Scope<'_>> {
        std::iter::successors(Some(self as &Scope), |scope| scope.caller())
    }

    /// This scope, then each whose block encloses its definition.
    pub fn definers(&self) -> impl Iterator<Item = &Scope<'_>> {
        std::iter::successors(Some(self as &Scope), |scope| {
            scope.call.as_ref().map(|call| call.definer)
        })
    }

    pub fn multiplier(&self) -> f64 {
        self.call.as_ref().map_or(1.0, |call| call.multiplier)
    }

    /// The name that something of this scope has in the flat circuit.
    pub fn full_name(&self, name: &str) -> String {
        let prefix = self.call.as_ref().map_or("", |call| &call.prefix);
        [prefix, name].concat()
    }

    pub fn node(&self, name: &str) -> String {
        let pin = self.call.as_ref().and_then(|call| call.pins.get(name));
        match pin.or_else(|| self.context.global_nodes.get(name)) {
            Some(node) => node.clone(),
            None => self.full_name(name),
        }
    }

    /// The words under the place of an error.
    pub fn label(&self) -> String {
        match &self.call {
            Some(call) => format!("used here, in subcircuit `{}`", call.definition.name.text),
            None => "used here".to_owned(),
        }
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.context.warnings.push(warning);
    }

    pub fn holds(&self, guard: Guard) -> Result<bool> {
        let Some(arm) = guard else { return Ok(true) };
        let known = self.arms.borrow().get(&arm.conditional).copied();
        if let Some(taken) = known {
            return Ok(taken == Some(arm.index));
        }
        // While its conditions are evaluated, nothing inside a conditional is defined.
        self.arms.borrow_mut().insert(arm.conditional, None);
        let conditional = &self.block.conditionals[arm.conditional];
        let taken = self.context.nested(|| {
            if self.holds(conditional.guard)? {
                for (index, condition) in conditional.conditions.iter().enumerate() {
                    if condition
                        .as_ref()
                        .map_or(Ok(1.0), |test| self.number(test))?
                        != 0.0
                    {
                        return Ok(Some(index));
                    }
                }
            }
            Ok(None)
        });
        let mut arms = self.arms.borrow_mut();
        arms.remove(&arm.conditional);
        // An inner conditional met on the way is settled only once the outer one is.
        let outer = conditional.guard.map(|outer| arms.get(&outer.conditional));
        let taken = taken?;
        if !matches!(outer, Some(None | Some(None))) {
            arms.insert(arm.conditional, taken);
        }
        Ok(taken == Some(arm.index))
    }

    /// The definitions of `name` that hold, in the nearest enclosing block that has any.
    pub fn find<T>(
        &self,
        table: fn(&Block) -> &Table<T>,
        name: &str,
    ) -> Result<Option<Found<'_, T>>> {
        for scope in self.definers() {
            let found = scope.holding(table(scope.block), name)?;
            if !found.is_empty() {
                return Ok(Some((found, scope)));
            }
        }
        Ok(None)
    }

    pub fn holding<'t, T>(&self, table: &'t Table<T>, name: &str) -> Result<Vec<&'t T>> {
        let mut found = Vec::new();
        for (guard, entry) in table.named(name) {
            if self.holds(*guard)? {
                found.push(entry);
            }
        }
        Ok(found)
    }
}
