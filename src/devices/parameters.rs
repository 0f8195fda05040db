//! The numbers that a device is made from, and a reader that lets none go unnoticed.

use std::collections::HashMap;

use crate::diagnostic::{Diagnostic, Result, Span, Warnings};

pub const ZERO_CELSIUS: f64 = 273.15;

/// kT/q, with the CODATA 2014 constants that ngspice uses.
pub fn thermal_voltage(kelvin: f64) -> f64 {
    kelvin * (1.380_648_52e-23 / 1.602_176_620_8e-19)
}

/// The settings of a circuit that its devices depend on. Temperatures are in kelvin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Environment {
    pub temperature: f64,
    pub nominal_temperature: f64,
    /// The conductance across every junction.
    pub gmin: f64,
    /// What an instance's lengths are multiplied by, and its areas twice.
    pub scale: f64,
    /// The `l`, `w`, `ad` and `as` of a MOSFET that gives none.
    pub default_length: f64,
    pub default_width: f64,
    pub default_drain_area: f64,
    pub default_source_area: f64,
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            temperature: ZERO_CELSIUS + 27.0,
            nominal_temperature: ZERO_CELSIUS + 27.0,
            gmin: 1e-12,
            scale: 1.0,
            default_length: 100e-6,
            default_width: 100e-6,
            default_drain_area: 0.0,
            default_source_area: 0.0,
        }
    }
}

/// A `.model` card with its expressions evaluated.
#[derive(Clone, Debug)]
pub struct ModelCard {
    pub name: String,
    /// In lower case, such as `nmos` or `d`.
    pub kind: String,
    pub parameters: Parameters,
}

impl ModelCard {
    /// Refuses a card that is not of one of these kinds. `element` is as in "a diode".
    pub(super) fn expect_kind(&self, kinds: &[&str], element: &str) -> Result<()> {
        if kinds.contains(&self.kind.as_str()) {
            return Ok(());
        }
        let (name, kind, wanted) = (&self.name, &self.kind, kinds.join("` or `"));
        Err(Diagnostic::new(format!(
            "{element} cannot use `{name}`, a model of type `{kind}`"
        ))
        .hint(format!("it needs a model of type `{wanted}`")))
    }
}

/// What an element's own card gives it.
///
/// A value written without a name is in `parameters` as `r`, `c`, `l`, `k`, `gain` or `area`. A flag
/// such as `off` has the value 1. The list `ic=a,b,c` is `ic`, `ic2` and `ic3`, and `tc=a,b` likewise.
#[derive(Clone, Copy, Debug)]
pub struct Instance<'a> {
    /// As written: not scaled, and without `m`.
    pub parameters: &'a Parameters,
    /// Its own `m` times that of every subcircuit call above it.
    pub multiplier: f64,
    pub environment: &'a Environment,
    pub warnings: &'a Warnings,
}

/// Values by lower-case name, in the order written. A later value replaces an earlier one.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    entries: Vec<Entry>,
    by_name: HashMap<String, usize>,
}

#[derive(Clone, Debug)]
struct Entry {
    name: String,
    value: f64,
    span: Option<Span>,
}

impl Parameters {
    pub fn set(&mut self, name: &str, value: f64, span: Option<Span>) {
        let entry = Entry {
            name: name.to_owned(),
            value,
            span,
        };
        match self.by_name.get(name) {
            Some(&index) => self.entries[index] = entry,
            None => {
                self.by_name.insert(name.to_owned(), self.entries.len());
                self.entries.push(entry);
            }
        }
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.entry(name).map(|entry| entry.value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.entries
            .iter()
            .map(|entry| (entry.name.as_str(), entry.value))
    }

    /// `owner` names what has these parameters in a message, as in "a level-1 MOSFET model".
    pub fn reader(&self, owner: &'static str) -> Reader<'_> {
        Reader {
            parameters: self,
            owner,
            read: vec![false; self.entries.len()],
            fault: None,
        }
    }

    fn entry(&self, name: &str) -> Option<&Entry> {
        self.by_name.get(name).map(|&index| &self.entries[index])
    }
}

impl<'a> FromIterator<(&'a str, f64)> for Parameters {
    fn from_iter<I: IntoIterator<Item = (&'a str, f64)>>(values: I) -> Self {
        let mut parameters = Self::default();
        for (name, value) in values {
            parameters.set(name, value, None);
        }
        parameters
    }
}

/// Reads parameters by name. At the end it refuses any that was out of range or that nothing asked for.
pub struct Reader<'a> {
    parameters: &'a Parameters,
    owner: &'static str,
    read: Vec<bool>,
    fault: Option<Diagnostic>,
}

impl Reader<'_> {
    pub fn get(&mut self, name: &str) -> Option<f64> {
        let &index = self.parameters.by_name.get(name)?;
        self.read[index] = true;
        Some(self.parameters.entries[index].value)
    }

    pub fn or(&mut self, name: &str, default: f64) -> f64 {
        self.get(name).unwrap_or(default)
    }

    /// A parameter with several spellings.
    pub fn any(&mut self, names: &[&str]) -> Option<f64> {
        names
            .iter()
            .fold(None, |found, name| self.get(name).or(found))
    }

    /// A parameter with one or more spellings that must be above zero.
    pub fn positive(&mut self, names: &[&str]) -> Option<f64> {
        self.checked(names, |value| value > 0.0, "must be positive")
    }

    pub fn non_negative(&mut self, names: &[&str]) -> Option<f64> {
        self.checked(names, |value| value >= 0.0, "must not be negative")
    }

    /// A parameter whose effect is switched off by zero, as the Early voltage's is.
    pub fn enabled(&mut self, names: &[&str]) -> Option<f64> {
        self.non_negative(names).filter(|&value| value > 0.0)
    }

    /// A parameter that [`finish`](Self::finish) refuses with `complaint` unless it is `valid`.
    pub fn checked(
        &mut self,
        names: &[&str],
        valid: impl Fn(f64) -> bool,
        complaint: &str,
    ) -> Option<f64> {
        for name in names {
            if self.get(name).is_some_and(|value| !valid(value)) {
                self.refuse(name, complaint);
            }
        }
        self.any(names)
    }

    /// A choice between two sets of equations: 0, the default, or 1.
    pub fn selector(&mut self, name: &str) -> bool {
        self.checked(
            &[name],
            |value| value == 0.0 || value == 1.0,
            "must be 0 or 1",
        ) == Some(1.0)
    }

    /// Parameters of an effect that is not implemented, which zero leaves switched off.
    pub fn unsupported(&mut self, names: &[&str], effect: &str) {
        if self.any(names).is_some() {
            let complaint = format!("must be 0, since pinhole does not model {effect}");
            self.checked(names, |value| value == 0.0, &complaint);
        }
    }

    /// Makes [`finish`](Self::finish) fail. The first complaint is the one reported.
    pub fn refuse(&mut self, name: &str, complaint: &str) {
        if self.fault.is_none() {
            self.fault = Some(self.error(name, complaint));
        }
    }

    /// Passes over parameters that cannot change any result, such as those of noise.
    pub fn skip(&mut self, names: &[&str]) {
        self.any(names);
    }

    /// Passes over parameters with one warning. `reason` completes "... is ignored: ".
    pub fn ignore(&mut self, names: &[&str], reason: &str, warnings: &Warnings) {
        for name in names {
            if self.get(name).is_some() {
                warnings.push(self.error(name, format!("is ignored: {reason}")));
            }
        }
    }

    /// Passes over parameters that kits carry for other simulators and that ngspice does not read.
    /// One warning covers them all.
    pub fn foreign(&mut self, names: &[&str], effect: &str, warnings: &Warnings) {
        for name in names {
            if self.get(name).is_some_and(|value| value != 0.0) {
                let complaint =
                    format!("is ignored, as in ngspice: pinhole does not model {effect}");
                warnings.push_once(effect.to_owned(), self.error(name, complaint));
            }
        }
    }

    /// `complaint` completes "`name` of ...", as in "must be positive".
    pub fn error(&self, name: &str, complaint: impl AsRef<str>) -> Diagnostic {
        let error = Diagnostic::new(format!("`{name}` of {} {}", self.owner, complaint.as_ref()));
        match self
            .parameters
            .entry(name)
            .and_then(|entry| entry.span.as_ref())
        {
            Some(span) => error.at(span, "given here"),
            None => error,
        }
    }

    pub fn finish(mut self) -> Result<()> {
        if let Some((name, _)) = self.parameters.iter().find(|(_, value)| !value.is_finite()) {
            return Err(self.error(name, "is not a finite number"));
        }
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        match self
            .parameters
            .entries
            .iter()
            .zip(&self.read)
            .find(|(_, read)| !**read)
        {
            Some((entry, _)) => Err(self
                .error(&entry.name, "is not a parameter that pinhole knows")
                .hint("check its spelling; it is refused because it might change the answer")),
            None => Ok(()),
        }
    }
}
