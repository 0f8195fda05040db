//! A netlist of gates or transistors to its leakage faults: one for each element and bridge, with no wrong output.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cell::{CellLeaks, Site};
use super::deck;
use super::gates::{Cells, Kit, of_stages};
use super::transistors::{Transistors, products};
use crate::diagnostic::{Diagnostic, Result, Warnings};
use crate::logic::deck::is_spice;
use crate::logic::faults::{self, Alternative, Behaviour, BridgeKind, FaultList, Place, Term};
use crate::logic::netlist::{Catalogue, Netlist};
use crate::logic::subject::{Pairs, warn_of_assumed_stages};

/// A wider primitive is taken as a tree of gates. A stage has an unknown for each of its 2ⁿ states.
const WIDEST_STAGE: usize = 10;

#[derive(Clone, Copy)]
pub struct Source<'a> {
    /// A gate netlist, a SPICE file, or the name of a cell of the library.
    pub path: &'a Path,
    /// A module or a subcircuit.
    pub top: Option<&'a str>,
    /// For a SPICE file that lacks them.
    pub models: &'a [PathBuf],
    /// In place of any that the deck or the library states.
    pub vdd: Option<f64>,
    pub bridges: Option<Pairs<'a>>,
}

pub struct LeakageModel {
    /// Its gates are stages or library cells. A transistor netlist is one gate.
    pub netlist: Netlist,
    /// A gate netlist as it was read.
    pub original: Option<Netlist>,
    /// The sites of each gate in turn, then the bridges between gates.
    pub faults: FaultList,
    pub vdd: Option<f64>,
    pub(super) cells: Cells,
    /// By fault within a gate: its place among the cell's sites.
    sites: Vec<usize>,
}

impl LeakageModel {
    pub fn read(source: &Source, catalogue: &Catalogue, warnings: &Warnings) -> Result<Self> {
        let name = source.path.to_string_lossy().to_lowercase();
        let library = catalogue.library().filter(|_| !source.path.is_file());
        let stored = library.and_then(|library| {
            Some((
                library,
                library.cells.iter().find(|cell| cell.record.name == name)?,
            ))
        });
        if let Some((library, cell)) = stored {
            let kit = Kit::of(library)?;
            return Self::of_transistors(kit.transistors(cell)?, Some(kit.vdd), source, warnings);
        }
        if is_spice(source.path) {
            let (cell, vdd) = deck::read(source, warnings)?;
            return Self::of_transistors(cell, vdd, source, warnings);
        }
        if !source.models.is_empty() {
            warnings.push(
                Diagnostic::new("`--models` does nothing for a gate netlist")
                    .hint("give its cells with `--library`"),
            );
        }
        let netlist = Netlist::read(source.path, catalogue, source.top, warnings)?;
        Self::of_gates(netlist, catalogue, source.vdd, source.bridges, warnings)
    }

    fn of_transistors(
        cell: Transistors,
        stated_vdd: Option<f64>,
        source: &Source,
        warnings: &Warnings,
    ) -> Result<Self> {
        let (netlist, vdd) = (cell.netlist(), source.vdd.or(stated_vdd));
        let bridges = source
            .bridges
            .map(|pairs| cell.bridges(pairs))
            .transpose()?;
        let allowed = cell.logic.conditions().len();
        let leaks = Arc::new(cell).leaks(bridges.unwrap_or_default(), vdd);
        if let drawing @ 1.. = allowed - leaks.states.iter().flatten().count() {
            let message = format!(
                "`{}` draws a static current under {drawing} of its {allowed} vectors, so they test nothing",
                netlist.name
            );
            warnings.push(Diagnostic::new(message));
        }
        Self::new(
            netlist,
            None,
            vec![Some(Arc::new(leaks))],
            vdd,
            "of its own transistors".to_owned(),
        )
        .map(Self::described)
    }

    fn of_gates(
        read: Netlist,
        catalogue: &Catalogue,
        vdd: Option<f64>,
        bridges: Option<Pairs>,
        warnings: &Warnings,
    ) -> Result<Self> {
        let (netlist, cells, vdd, mut origin) = match catalogue.library() {
            None => {
                warn_of_assumed_stages(&read, warnings);
                let netlist = read.in_stages_up_to(WIDEST_STAGE)?;
                let cells = of_stages(&netlist)?;
                (netlist, cells, vdd, "of static CMOS stages".to_owned())
            }
            Some(library) => {
                let ((netlist, taken), kit) = (read.on_cells(catalogue)?, Kit::of(library)?);
                let vdd = vdd.unwrap_or(kit.vdd);
                let cells = kit.cells(&netlist, library, vdd, warnings)?;
                let mut origin = "of the library's cells".to_owned();
                origin.extend(
                    taken
                        .iter()
                        .map(|(primitive, cell)| format!("; {primitive} is {cell}")),
                );
                (netlist, cells, Some(vdd), origin)
            }
        };
        if !netlist.flip_flops.is_empty() {
            origin += "; flip-flops and clock gates are left out, and so is their current";
        }
        let pairs = bridges
            .map(|pairs| pairs.among(&read))
            .transpose()?
            .unwrap_or_default();
        let mut model = Self::new(netlist, Some(read), cells, vdd, origin)?;
        for mut bridge in faults::bridges(&model.netlist, &pairs, &[BridgeKind::Iddq]).faults {
            // Its nets are name enough, as they are for a bridge inside a cell.
            bridge.behaviour = Behaviour::new("", Arc::clone(&bridge.behaviour.alternatives));
            model.faults.faults.push(bridge);
        }
        Ok(model.described())
    }

    fn new(
        netlist: Netlist,
        original: Option<Netlist>,
        cells: Cells,
        vdd: Option<f64>,
        origin: String,
    ) -> Result<Self> {
        let (mut faults, mut sites, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let separator = if original.is_some() { "." } else { "" };
        for (index, (gate, cell)) in netlist.gates.iter().zip(&cells).enumerate() {
            let Some(cell) = cell else { continue };
            let behaviours = known
                .entry(Arc::as_ptr(cell))
                .or_insert_with(|| behaviours(cell, gate.inputs.len(), separator));
            let name = original
                .as_ref()
                .map_or(String::new(), |_| gate.name.clone());
            faults.extend(Place::of_gate(&netlist, index, name).faults(behaviours));
            sites.extend(0..cell.sites.len());
        }
        if faults.is_empty() {
            return Err(Diagnostic::new(format!(
                "`{}` has no transistor that could leak",
                netlist.name
            )));
        }
        let faults = FaultList {
            faults,
            equivalents: Vec::new(),
            description: format!("a leak across each element {origin}"),
        };
        Ok(Self {
            netlist,
            original,
            faults,
            vdd,
            cells,
            sites,
        })
    }

    fn described(mut self) -> Self {
        if let bridges @ 1.. = self.faults.faults.len() - self.elements() {
            self.faults.description += &format!("; bridges: {bridges}");
        }
        self
    }

    pub fn as_read(&self) -> &Netlist {
        self.original.as_ref().unwrap_or(&self.netlist)
    }

    fn known_cells(&self) -> impl Iterator<Item = &Arc<CellLeaks>> {
        self.cells.iter().flatten()
    }

    /// Each finger counts.
    pub fn transistors(&self) -> f64 {
        self.known_cells().map(|cell| cell.transistors()).sum()
    }

    /// They are the first of the faults.
    pub fn elements(&self) -> usize {
        self.known_cells().map(|cell| cell.elements).sum()
    }

    /// M: the sum over the cells of their mean N.
    pub fn mean_off(&self) -> f64 {
        let mut means = HashMap::new();
        self.known_cells()
            .map(|cell| {
                *means
                    .entry(Arc::as_ptr(cell))
                    .or_insert_with(|| cell.mean_off())
            })
            .sum()
    }

    pub fn can_be_simulated(&self) -> bool {
        self.known_cells().all(|cell| cell.analog.is_some())
    }

    /// The element that a fault is across, with the net on each transistor's gate. `None` for a bridge.
    pub fn element(&self, fault: usize) -> Option<(&Site, Vec<&str>)> {
        let gate = self.faults.faults[fault].place.gate?;
        let cell = self.cells[gate].as_ref()?;
        let site = cell.sites[..cell.elements].get(self.sites[fault])?;
        let net = |net: usize| match cell.net_names[net].as_str() {
            "" => self.netlist.name_of(self.netlist.gates[gate].inputs[net]),
            name => name,
        };
        Some((
            site,
            site.channels
                .iter()
                .map(|channel| net(channel.gate))
                .collect(),
        ))
    }
}

fn behaviours(cell: &CellLeaks, inputs: usize, separator: &str) -> Vec<Arc<Behaviour>> {
    let mut tests = vec![Vec::new(); cell.sites.len()];
    for (vector, state) in (0..).zip(&cell.states) {
        for &site in state.iter().flat_map(|state| &state.tested) {
            tests[site].push(vector);
        }
    }
    let alternative = |terms: Vec<(usize, bool)>| Alternative {
        condition: terms
            .into_iter()
            .map(|(input, value)| Term::last(input, value))
            .collect(),
        ..Alternative::default()
    };
    let behaviour = |(site, tests): (&Site, _)| {
        let alternatives: Vec<_> = products(tests, inputs).map(alternative).collect();
        Behaviour::new(format!("{separator}{}", site.name), alternatives)
    };
    cell.sites.iter().zip(tests).map(behaviour).collect()
}
