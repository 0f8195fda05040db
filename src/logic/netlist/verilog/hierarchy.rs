//! Finds the top module, and what each kind of instance under it is. Refuses a hierarchy that cannot be flattened.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::syntax::{Definition, Direction, Instance, Net, plain};
use crate::diagnostic::{Diagnostic, Result, SourceFile, Warnings, first_few};
use crate::limits::Limit;
use crate::logic::netlist::Catalogue;
use crate::logic::netlist::draft::{Draft, supply_level};
use crate::logic::netlist::library::{LibraryCell, built_in, plain_flip_flop};

const LIBRARY_HINT: &str = "give its library with `--library`: a Liberty file, or a folder that `pinhole characterize` wrote";

pub enum Target<'a> {
    Module(&'a Definition),
    /// With any module of its name, which gives the order of its pins.
    Cell(Arc<LibraryCell>, Option<&'a Definition>),
    /// Nothing defines it, but its pins show that it has no logic.
    Physical,
}

pub struct Hierarchy<'a> {
    pub top: &'a Definition,
    targets: HashMap<&'a str, Target<'a>>,
}

impl<'a> Hierarchy<'a> {
    pub fn new(
        modules: &'a [Definition],
        catalogue: &Catalogue,
        file: &SourceFile,
        top: Option<&str>,
        warnings: &Warnings,
    ) -> Result<Self> {
        let mut survey = Survey {
            modules: by_name(modules)?,
            catalogue,
            targets: HashMap::new(),
            extents: HashMap::new(),
            open: Vec::new(),
            physical: Vec::new(),
            replaced: Vec::new(),
        };
        let top = match top {
            Some(name) => survey.named(name, file)?,
            None => survey.unused(modules, file)?,
        };
        Draft::default().reserve(survey.extent(top)?.items, &top.name)?;
        let notes = [
            (
                &survey.physical,
                "no library has these cells, which are taken to have no logic",
            ),
            (
                &survey.replaced,
                "the library's cells stand in for these modules",
            ),
        ];
        for (instances, message) in notes
            .into_iter()
            .filter(|(instances, _)| !instances.is_empty())
        {
            let names: Vec<_> = instances
                .iter()
                .map(|instance| plain(&instance.kind))
                .collect();
            let message = format!("{message}: {}", first_few(&names, 4, ", "));
            warnings.push(Diagnostic::new(message).at(&instances[0].kind, "first used here"));
        }
        Ok(Self {
            top,
            targets: survey.targets,
        })
    }

    pub fn target(&self, instance: &Instance) -> &Target<'a> {
        &self.targets[plain(&instance.kind)]
    }
}

/// A module that gives only its ports yields to one with a body.
fn by_name(modules: &[Definition]) -> Result<HashMap<&str, &Definition>> {
    let mut by_name = HashMap::new();
    for module in modules {
        let name = plain(&module.name);
        let first: &mut &Definition = by_name.entry(name).or_insert(module);
        if first.is_empty() {
            *first = module;
        } else if !std::ptr::eq(*first, module) && !module.is_empty() {
            let error = Diagnostic::new(format!("the module `{name}` is defined twice"))
                .at(&module.name, "again");
            return Err(error.hint(format!("the first is at {}", first.name)));
        }
    }
    Ok(by_name)
}

/// Of a module once it is flat.
#[derive(Clone, Copy)]
struct Extent {
    items: usize,
    depth: usize,
}

struct Survey<'a, 'b> {
    modules: HashMap<&'a str, &'a Definition>,
    catalogue: &'b Catalogue,
    targets: HashMap<&'a str, Target<'a>>,
    extents: HashMap<&'a str, Extent>,
    /// From the top down to the module in hand.
    open: Vec<&'a str>,
    physical: Vec<&'a Instance>,
    replaced: Vec<&'a Instance>,
}

impl<'a> Survey<'a, '_> {
    fn named(&self, name: &str, file: &SourceFile) -> Result<&'a Definition> {
        let name = name.strip_prefix('\\').unwrap_or(name).trim();
        self.modules.get(name).copied().ok_or_else(|| {
            let mut names: Vec<_> = self.modules.keys().copied().collect();
            names.sort_unstable();
            Diagnostic::new(format!("`{}` has no module `{name}`", file.path.display()))
                .hint(format!("it has {}", first_few(&names, 8, ", ")))
                .suggest(name, names)
        })
    }

    /// The module that no other uses. Test benches, which have no ports, and cells do not count.
    fn unused(&self, modules: &'a [Definition], file: &SourceFile) -> Result<&'a Definition> {
        let mut used = HashSet::new();
        for module in modules.iter().filter(|module| !module.ports.is_empty()) {
            let kinds = module.instances().map(|instance| plain(&instance.kind));
            let kinds = kinds.chain(module.unread_names.iter().map(String::as_str));
            used.extend(kinds.filter(|&kind| kind != plain(&module.name)));
        }
        let merit = |module: &Definition| {
            let name = plain(&module.name);
            let is_cell =
                self.cell_for(name, Some(module)).is_some() || name.eq_ignore_ascii_case("dff");
            (
                !module.is_empty(),
                !used.contains(name),
                !module.ports.is_empty(),
                !is_cell,
            )
        };
        let best = modules.iter().map(merit).max();
        let tops: Vec<_> = modules
            .iter()
            .filter(|module| Some(merit(module)) == best)
            .collect();
        match tops[..] {
            [] => Err(Diagnostic::new(format!(
                "`{}` has no module",
                file.path.display()
            ))),
            // With all of them used, the hierarchy has a cycle, and `extent` names it.
            [top, ..] if tops.len() == 1 || used.contains(plain(&top.name)) => Ok(top),
            _ => {
                let names: Vec<_> = tops.iter().map(|module| plain(&module.name)).collect();
                let message = format!(
                    "several modules could be the top: {}",
                    first_few(&names, 8, ", ")
                );
                Err(Diagnostic::new(message)
                    .at(&tops[1].name, "nothing uses this one either")
                    .hint("name one with `--top`"))
            }
        }
    }

    fn extent(&mut self, module: &'a Definition) -> Result<Extent> {
        let name = plain(&module.name);
        if let Some(&extent) = self.extents.get(name) {
            return Ok(extent);
        }
        module.fault.clone().map_or(Ok(()), Err)?;
        self.open.push(name);
        let bits: usize = module.nets.iter().map(Net::width).sum();
        let mut extent = Extent {
            items: bits + module.items.len(),
            depth: 1,
        };
        for instance in module.instances() {
            let inner = match self.resolve(instance)? {
                Some(inner) => self.inner_extent(inner, instance)?,
                None => Extent { items: 1, depth: 0 },
            };
            extent.items = extent
                .items
                .saturating_add(inner.items.max(1).saturating_mul(instance.count()));
            extent.depth = extent.depth.max(inner.depth + 1);
        }
        self.open.pop();
        self.extents.insert(name, extent);
        Ok(extent)
    }

    fn inner_extent(&mut self, inner: &'a Definition, instance: &Instance) -> Result<Extent> {
        let name = plain(&inner.name);
        let refuse =
            |message: String| Err(Diagnostic::new(message).at(&instance.kind, "used here"));
        if let Some(start) = self.open.iter().position(|&open| open == name) {
            return refuse(format!(
                "`{name}` contains itself: {} → {name}",
                self.open[start..].join(" → ")
            ));
        }
        let depth = self.open.len() + self.extents.get(name).map_or(1, |known| known.depth);
        Limit::Nesting
            .check(depth, "nested modules")
            .map_err(|error| error.at(&instance.kind, "used here"))?;
        if instance.sets_parameters && inner.has_parameters {
            return refuse(format!(
                "setting the parameters of `{name}` is not supported"
            ))
            .map_err(|error| error.hint(super::SYNTHESISE));
        }
        let has_output = inner
            .nets
            .iter()
            .any(|net| net.direction == Some(Direction::Output));
        if has_output && inner.is_empty() && inner.nets.iter().all(|net| net.supply.is_none()) {
            return refuse(format!(
                "`{name}` is an empty module, so its function is unknown"
            ))
            .map_err(|error| error.hint(LIBRARY_HINT));
        }
        self.extent(inner)
    }

    /// Notes its target, and gives that if it is a module.
    fn resolve(&mut self, instance: &'a Instance) -> Result<Option<&'a Definition>> {
        let name = plain(&instance.kind);
        if !self.targets.contains_key(name) {
            let module = self.modules.get(name).copied();
            let target = match (self.cell_for(name, module), module) {
                (Some(cell), _) => {
                    let has_body = module.is_some_and(|module| !module.is_empty());
                    self.replaced.extend(
                        (has_body && self.catalogue.cell(name).is_some()).then_some(instance),
                    );
                    Target::Cell(cell, module)
                }
                (None, Some(module)) => Target::Module(module),
                (None, None) => {
                    self.physical.push(instance);
                    Target::Physical
                }
            };
            self.targets.insert(name, target);
        }
        match self.targets[name] {
            Target::Module(module) => Ok(Some(module)),
            Target::Physical if !looks_physical(instance) => Err(self.unknown(instance)),
            _ => Ok(None),
        }
    }

    /// A library's cell stands in for a module with the same pins.
    fn cell_for(&self, name: &str, module: Option<&Definition>) -> Option<Arc<LibraryCell>> {
        let cell = self
            .catalogue
            .cell(name)
            .cloned()
            .or_else(|| built_in(name).map(Arc::new));
        let Some(module) = module else {
            return cell;
        };
        let is_readable = module.fault.is_none() && !module.is_empty();
        let fits = |cell: &Arc<LibraryCell>| {
            let has_ports = module
                .port_names()
                .all(|port| cell.pin(port).is_some() || supply_level(port).is_some());
            has_ports && !(is_readable && cell.is_refused())
        };
        // Some ISCAS files build their flip-flop of switches, or leave it empty.
        let is_opaque = module.is_empty() || module.unread_names.contains("nmos");
        let is_iscas = name == "dff" && is_opaque && module.port_names().eq(["CK", "Q", "D"]);
        cell.filter(fits)
            .or_else(|| is_iscas.then(|| Arc::new(plain_flip_flop(name, "CK"))))
    }

    fn unknown(&self, instance: &Instance) -> Diagnostic {
        let name = plain(&instance.kind);
        let primitives = ["and", "nand", "or", "nor", "xor", "xnor", "not", "buf"];
        let error = Diagnostic::new(format!("unknown cell `{name}`"))
            .at(&instance.kind, "no module or library defines it");
        match primitives
            .iter()
            .find(|primitive| primitive.eq_ignore_ascii_case(name))
        {
            Some(primitive) => error.hint(format!("did you mean `{primitive}`?")),
            None if name.starts_with('$') => {
                error.hint("in Yosys, run `techmap` before `write_verilog`")
            }
            None => {
                let known = self
                    .catalogue
                    .names()
                    .chain(self.modules.keys().copied())
                    .chain(primitives);
                error.suggest(name, known).hint_too(LIBRARY_HINT)
            }
        }
    }
}

/// Whether it has no pins but supplies, or is an antenna diode with one more.
fn looks_physical(instance: &Instance) -> bool {
    let is_supply = |pin: &Option<_>| {
        pin.as_ref()
            .and_then(|pin| supply_level(plain(pin)))
            .is_some()
    };
    let signals = instance
        .connections
        .iter()
        .filter(|connection| !is_supply(&connection.pin));
    let name = plain(&instance.kind).to_lowercase();
    signals.count() <= usize::from(name.contains("diode") || name.contains("antenna"))
}
