//! Cards sorted into the subcircuits that hold them. Their contents are read only when used.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::models::ModelDefinition;
use super::syntax::{self, Assignment};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limit;
use crate::spice::{Card, Expr, Token};

/// The arm of an `.if` that a card stands in, if any.
pub type Guard = Option<Arm>;

#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub conditional: usize,
    pub index: usize,
}

#[derive(Debug)]
pub struct Conditional {
    pub guard: Guard,
    /// One for each arm; none for `.else`.
    pub conditions: Vec<Option<Expr>>,
}

/// Definitions in the order written, found by name.
#[derive(Debug)]
pub struct Table<T> {
    entries: Vec<(Guard, T)>,
    by_name: HashMap<String, Vec<usize>>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            by_name: HashMap::new(),
        }
    }
}

impl<T> Table<T> {
    fn add(&mut self, name: String, guard: Guard, entry: T) {
        let indices = self.by_name.entry(name).or_default();
        indices.push(self.entries.len());
        self.entries.push((guard, entry));
    }

    pub fn named(&self, name: &str) -> impl DoubleEndedIterator<Item = &(Guard, T)> + use<'_, T> {
        let indices = self.by_name.get(name).into_iter().flatten();
        indices.map(|&index| &self.entries[index])
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    pub fn all(&self) -> impl Iterator<Item = &(Guard, T)> {
        self.entries.iter()
    }
}

#[derive(Debug, Default)]
pub struct Declarations {
    pub parameters: Table<Assignment>,
    pub functions: Table<Assignment>,
}

#[derive(Debug)]
pub struct Definition {
    pub name: Token,
    pub pins: Vec<Token>,
    pub body: Block,
}

/// The top level of a deck, or the body of a subcircuit.
#[derive(Debug, Default)]
pub struct Block {
    pub conditionals: Vec<Conditional>,
    /// Elements, `.ic` and `.nodeset`.
    pub cards: Vec<(Guard, Card)>,
    pub subcircuits: Table<Definition>,
    pub models: Table<ModelDefinition>,
    /// The models `NAME.1`, `NAME.2` and so on, under `NAME`.
    pub bins: Table<ModelDefinition>,
    /// Its `.subckt`, `.param` and `.func` cards.
    declaring: Vec<(Guard, Card)>,
    declarations: OnceLock<Result<Declarations>>,
}

impl Block {
    pub fn declarations(&self) -> Result<&Declarations> {
        let read = || {
            let mut found = Declarations::default();
            for (guard, card) in &self.declaring {
                let mut cursor = card.cursor();
                if opens_subcircuit(card) {
                    syntax::words(&mut cursor);
                }
                for assignment in syntax::assignments(&mut cursor)? {
                    let table = match assignment.formals {
                        Some(_) => &mut found.functions,
                        None => &mut found.parameters,
                    };
                    table.add(assignment.name.text.clone(), *guard, assignment);
                }
            }
            Ok(found)
        };
        let declarations = self.declarations.get_or_init(read);
        declarations.as_ref().map_err(Diagnostic::clone)
    }
}

/// A deck's cards by what they are for.
#[derive(Default)]
pub struct Sorted {
    pub top: Block,
    /// The dot cards that hold for the whole deck, with their guards in the top block.
    pub settings: Vec<(Guard, Card)>,
    pub controls: Vec<(Guard, Vec<Card>)>,
}

pub fn sort(cards: Vec<Card>) -> Result<Sorted> {
    let mut sorter = Sorter {
        cards: cards.into_iter(),
        sorted: Sorted::default(),
    };
    sorter.sorted.top = sorter.block(None, 0)?;
    Ok(sorter.sorted)
}

struct Sorter {
    cards: std::vec::IntoIter<Card>,
    sorted: Sorted,
}

fn opens_subcircuit(card: &Card) -> bool {
    matches!(card.keyword.as_str(), ".subckt" | ".macro")
}

fn misplaced(card: &Card, complaint: &str) -> Diagnostic {
    Diagnostic::new(format!("`{}` {complaint}", card.keyword)).at(&card.first_line().span, "here")
}

impl Sorter {
    /// Reads up to the `.ends` of `header`, or without one to the end of the deck.
    fn block(&mut self, header: Option<Card>, depth: usize) -> Result<Block> {
        let mut block = Block::default();
        block
            .declaring
            .extend(header.clone().map(|card| (None, card)));
        let mut open_ifs: Vec<(Card, Arm)> = Vec::new();
        let mut is_closed = false;
        while let Some(card) = self.cards.next() {
            let guard = open_ifs.last().map(|&(_, arm)| arm);
            match card.keyword.as_str() {
                ".ends" | ".eom" if header.is_some() => {
                    is_closed = true;
                    break;
                }
                ".ends" | ".eom" => return Err(misplaced(&card, "closes no `.subckt`")),
                ".endc" => return Err(misplaced(&card, "closes no `.control`")),
                _ if opens_subcircuit(&card) => {
                    let definition = self.subcircuit(card, depth + 1)?;
                    let name = definition.name.text.clone();
                    block.subcircuits.add(name, guard, definition);
                }
                ".model" => {
                    let model = ModelDefinition::new(card)?;
                    if let Some(family) = model.family() {
                        block.bins.add(family.to_owned(), guard, model.clone());
                    }
                    block.models.add(model.name.clone(), guard, model);
                }
                ".param" | ".params" | ".parameter" | ".parameters" | ".func" => {
                    block.declaring.push((guard, card));
                }
                ".if" | ".elseif" | ".elif" | ".else" | ".endif" => {
                    branch(card, &mut open_ifs, &mut block.conditionals)?;
                }
                ".control" if header.is_none() => {
                    let commands = self.commands(&card)?;
                    self.sorted.controls.push((guard, commands));
                }
                ".ic" | ".nodeset" => block.cards.push((guard, card)),
                keyword if keyword.starts_with('.') && header.is_none() => {
                    self.sorted.settings.push((guard, card));
                }
                ".global" | ".option" | ".options" | ".opt" if guard.is_none() => {
                    self.sorted.settings.push((None, card));
                }
                _ => block.cards.push((guard, card)),
            }
        }
        match (open_ifs.last(), header) {
            (Some((card, _)), _) => Err(misplaced(card, "has no `.endif`")),
            (None, Some(header)) if !is_closed => Err(misplaced(&header, "has no `.ends`")),
            _ => Ok(block),
        }
    }

    fn subcircuit(&mut self, header: Card, depth: usize) -> Result<Definition> {
        Limit::Nesting
            .check(depth, "nested `.subckt` cards")
            .map_err(|error| {
                error
                    .at(&header.first_line().span, "too deep")
                    .hint("each `.subckt` needs its `.ends`")
            })?;
        let mut cursor = header.cursor();
        let name = cursor.expect_word("a name")?;
        let pins = syntax::words(&mut cursor);
        let body = self.block(Some(header), depth)?;
        Ok(Definition { name, pins, body })
    }

    fn commands(&mut self, opening: &Card) -> Result<Vec<Card>> {
        let mut commands = Vec::new();
        for card in self.cards.by_ref() {
            if card.keyword == ".endc" {
                return Ok(commands);
            }
            commands.push(card);
        }
        Err(misplaced(opening, "has no `.endc`"))
    }
}

/// Opens, moves on or closes the innermost `.if`.
fn branch(
    card: Card,
    open: &mut Vec<(Card, Arm)>,
    conditionals: &mut Vec<Conditional>,
) -> Result<()> {
    let mut cursor = card.cursor();
    let has_condition = card.keyword.ends_with("if") && card.keyword != ".endif";
    let condition = has_condition.then(|| cursor.expression()).transpose()?;
    cursor.finish()?;
    match (card.keyword.as_str(), open.last_mut()) {
        (".if", innermost) => {
            let guard = innermost.map(|&mut (_, arm)| arm);
            Limit::Nesting
                .check(open.len() + 1, "nested `.if` cards")
                .map_err(|error| error.at(&card.first_line().span, "too deep"))?;
            let (conditional, conditions) = (conditionals.len(), vec![condition]);
            conditionals.push(Conditional { guard, conditions });
            open.push((
                card,
                Arm {
                    conditional,
                    index: 0,
                },
            ));
        }
        (_, None) => return Err(misplaced(&card, "belongs to no `.if`")),
        (".endif", _) => drop(open.pop()),
        (_, Some((_, arm))) => {
            let conditions = &mut conditionals[arm.conditional].conditions;
            if conditions.last().is_some_and(Option::is_none) {
                return Err(misplaced(&card, "follows `.else`"));
            }
            conditions.push(condition);
            arm.index += 1;
        }
    }
    Ok(())
}
