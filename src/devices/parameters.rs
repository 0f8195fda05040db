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

/// Reads parameters by name, and at the end refuses any that nothing asked for.
pub struct Reader<'a> {
    parameters: &'a Parameters,
    owner: &'static str,
    read: Vec<bool>,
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

    pub fn finish(self) -> Result<()> {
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
