//! A netlist with the faults of one model.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use clap::ValueEnum;

use super::faults::{self, BridgeKind, Collapse, FaultList, Selection, Sites};
use super::leakage::{LeakageModel, Source};
use super::netlist::{Catalogue, NetId, Netlist, Origin};
use crate::defects::Kind;
use crate::diagnostic::{Diagnostic, Result, Warnings, first_few};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Model {
    /// A line is always 0, or always 1
    StuckAt,
    /// A line is slow to rise, or slow to fall
    Transition,
    /// A transistor never conducts
    StuckOpen,
    /// A transistor always conducts
    StuckOn,
    /// Two nets are joined
    Bridge,
    /// A transistor's gate oxide has broken down
    Obd,
    /// A transistor leaks while it is off, which the supply current shows
    Iddq,
    /// Every defect of a characterised library
    CellAware,
}

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.to_possible_value()
            .map_or(Ok(()), |value| formatter.pad(value.get_name()))
    }
}

/// All that decides a fault list. Each model reads only what concerns it.
pub struct Recipe<'a> {
    pub model: Model,
    pub sites: Sites,
    pub collapse: Collapse,
    pub stage: Option<&'a str>,
    /// The logic rule, even where there are tables.
    pub by_rule: bool,
    pub pairs: Pairs<'a>,
    pub bridge_kinds: &'a [BridgeKind],
}

/// The nets that may be bridged.
#[derive(Clone, Copy)]
pub enum Pairs<'a> {
    Listed(&'a Path),
    Drawn { count: usize, seed: u64 },
}

impl<'a> Pairs<'a> {
    /// Those of a file, or else a sample, if either is asked for.
    pub fn asked(file: Option<&'a Path>, count: Option<u32>, seed: u64) -> Option<Self> {
        let drawn = count.map(|count| Self::Drawn {
            count: count as usize,
            seed,
        });
        file.map(Self::Listed).or(drawn)
    }

    pub fn among(self, netlist: &Netlist) -> Result<Vec<[NetId; 2]>> {
        match self {
            Self::Listed(path) => faults::read_pairs(path, netlist),
            Self::Drawn { count, seed } => Ok(faults::sample_pairs(netlist, count, seed)),
        }
    }
}

pub struct Subject {
    pub model: Model,
    pub catalogue: Catalogue,
    /// What the faults speak of. For faults in transistors, its gates are stages or library cells.
    pub netlist: Netlist,
    /// The netlist as it was read, where that differs. It has the same inputs and outputs.
    original: Option<Netlist>,
    pub faults: FaultList,
}

impl Subject {
    pub fn read(
        source: &Source,
        catalogue: Catalogue,
        recipe: &Recipe,
        warnings: &Warnings,
    ) -> Result<Self> {
        let read = || Netlist::read(source.path, &catalogue, source.top, warnings);
        let on_nets = |list: &dyn Fn(&Netlist) -> Result<FaultList>| {
            let netlist = read()?;
            list(&netlist).map(|faults| (netlist, None, faults))
        };
        let inside = |kind| {
            let original = read()?;
            inside_gates(&catalogue, &original, kind, recipe, warnings)
                .map(|(netlist, faults)| (netlist, Some(original), faults))
        };
        let (netlist, original, faults) = match recipe.model {
            Model::StuckAt => {
                on_nets(&|netlist| Ok(faults::stuck_at(netlist, recipe.sites, recipe.collapse)))?
            }
            Model::Transition => on_nets(&|netlist| Ok(faults::transition(netlist, recipe.sites)))?,
            Model::Bridge => on_nets(&|netlist| {
                let pairs = recipe.pairs.among(netlist)?;
                Ok(faults::bridges(netlist, &pairs, recipe.bridge_kinds))
            })?,
            Model::StuckOpen => inside(Some(Kind::StuckOpen))?,
            Model::StuckOn => inside(Some(Kind::StuckOn))?,
            Model::Obd => inside(Some(Kind::Breakdown))?,
            Model::CellAware => inside(None)?,
            Model::Iddq => {
                let leaks = LeakageModel::read(source, &catalogue, warnings)?;
                (leaks.netlist, leaks.original, leaks.faults)
            }
        };
        Ok(Self {
            model: recipe.model,
            catalogue,
            netlist,
            original,
            faults,
        })
    }

    pub fn as_read(&self) -> &Netlist {
        self.original.as_ref().unwrap_or(&self.netlist)
    }
}

/// The defects of one kind or of all, and the netlist whose gates hold them.
fn inside_gates(
    catalogue: &Catalogue,
    read: &Netlist,
    kind: Option<Kind>,
    recipe: &Recipe,
    warnings: &Warnings,
) -> Result<(Netlist, FaultList)> {
    let needs_tables = |what: &str| {
        Diagnostic::new(format!(
            "{what} needs the tables of a characterised library"
        ))
        .hint("give `--library DIR`, a folder that `pinhole characterize` wrote")
    };
    let Some(library) = catalogue.library() else {
        let kind = kind.ok_or_else(|| needs_tables("`--model cell-aware`"))?;
        if kind == Kind::StuckOn {
            return Err(needs_tables("`--model stuck-on` on gates"));
        }
        if recipe.stage.is_some() && kind == Kind::Breakdown {
            return Err(needs_tables("`--stage`"));
        }
        warn_of_assumed_stages(read, warnings);
        let netlist = read.in_stages()?;
        let faults = faults::by_rule(&netlist, kind);
        return Ok((netlist, faults));
    };
    let (netlist, taken) = read.on_cells(catalogue)?;
    let selection = Selection {
        kind,
        stage: recipe
            .stage
            .filter(|_| kind.is_none_or(|kind| kind == Kind::Breakdown)),
        by_rule: recipe.by_rule && kind.is_some_and(|kind| kind != Kind::StuckOn),
    };
    let mut faults = faults::characterised(&netlist, library, selection, warnings)?;
    if !taken.is_empty() {
        let taken: Vec<_> = taken
            .iter()
            .map(|(primitive, cell)| format!("{primitive} is {cell}"))
            .collect();
        faults.description += &format!("; {}", taken.join(", "));
    }
    Ok((netlist, faults))
}

pub(super) fn warn_of_assumed_stages(netlist: &Netlist, warnings: &Warnings) {
    let cells = netlist.gates.iter().map(|gate| &gate.cell);
    let cells = cells.filter(|cell| cell.origin == Origin::Function);
    let names: BTreeSet<_> = cells.map(|cell| cell.name.as_str()).collect();
    if !names.is_empty() {
        let names = first_few(&Vec::from_iter(names), 4, ", ");
        let message = format!(
            "only the functions of these cells are known, so their transistors are assumed: {names}"
        );
        warnings
            .push(Diagnostic::new(message).hint(
                "for their own, give `--library` a folder that `pinhole characterize` wrote",
            ));
    }
}
