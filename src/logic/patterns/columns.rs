//! The names of a netlist's inputs and outputs, as files spell them, and the places that they stand for.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::logic::netlist::{NetId, Netlist, Port};

/// A name that holds `#` is escaped as in Verilog, so that it opens no comment.
pub fn spelling(name: &str) -> Cow<'_, str> {
    if name.contains('#') {
        format!("\\{name}").into()
    } else {
        name.into()
    }
}

/// Each name among `Netlist::observed` once, with all its places there.
pub fn distinct_outputs(netlist: &Netlist) -> Vec<(&str, Vec<usize>)> {
    let mut outputs: Vec<(&str, Vec<usize>)> = Vec::new();
    let mut seen = HashMap::new();
    for (place, port) in netlist.observed().enumerate() {
        let index = *seen.entry(port.name.as_str()).or_insert(outputs.len());
        if index == outputs.len() {
            outputs.push((&port.name, Vec::new()));
        }
        outputs[index].1.push(place);
    }
    outputs
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Inputs,
    Outputs,
}

/// `Netlist::controlled` or `Netlist::observed`, by name.
pub struct Columns<'a> {
    pub side: Side,
    pub ports: Vec<&'a Port>,
    netlist: &'a Netlist,
    /// Both give the first place.
    by_name: HashMap<&'a str, usize>,
    by_net: HashMap<NetId, usize>,
    /// Only a file that uses an alias needs it.
    nets: OnceCell<HashMap<&'a str, NetId>>,
}

impl<'a> Columns<'a> {
    pub fn new(netlist: &'a Netlist, side: Side) -> Self {
        let ports: Vec<_> = match side {
            Side::Inputs => netlist.controlled().collect(),
            Side::Outputs => netlist.observed().collect(),
        };
        let backwards = || ports.iter().copied().enumerate().rev();
        Self {
            side,
            netlist,
            by_name: backwards()
                .map(|(place, port)| (port.name.as_str(), place))
                .collect(),
            by_net: backwards().map(|(place, port)| (port.net, place)).collect(),
            nets: OnceCell::new(),
            ports,
        }
    }

    /// The first place with this name, or else the first on the net that has it as another name.
    pub fn find(&self, word: &str) -> Option<usize> {
        let place = |name: &str| {
            let by_alias = || self.by_net.get(self.nets().get(name)?);
            self.by_name.get(name).or_else(by_alias).copied()
        };
        match word.strip_prefix('\\') {
            Some(name) if name.contains('#') => place(name),
            Some(name) => place(word).or_else(|| place(name)),
            None => place(word),
        }
    }

    /// The first place with the same name as this one.
    pub fn namesake(&self, place: usize) -> usize {
        self.by_name[self.ports[place].name.as_str()]
    }

    pub fn noun(&self) -> &'static str {
        match self.side {
            Side::Inputs => "input",
            Side::Outputs => "output",
        }
    }

    /// The error for a word that `find` does not know.
    pub fn unknown(&self, word: &str, span: &Span) -> Diagnostic {
        let (noun, circuit) = (self.noun(), &self.netlist.name);
        let rule = match self.side {
            Side::Inputs => {
                "a pattern sets the primary inputs and each flip-flop, which is named by its output net; \
                 clocks, sets, clears and supplies are left out"
            }
            Side::Outputs => {
                "a pattern observes the primary outputs and each flip-flop, which is named by its data net"
            }
        };
        let error = Diagnostic::new(format!("`{word}` is not an {noun} of `{circuit}`")).hint(rule);
        if self.nets().contains_key(word) {
            return error.at(span, format!("a net, but not an {noun}"));
        }
        let names = || self.ports.iter().map(|port| port.name.as_str());
        let error = error.at(span, "no such name");
        match names().find(|name| name.eq_ignore_ascii_case(word)) {
            Some(name) => error.hint(format!("did you mean `{name}`? Letter case matters")),
            None => error.suggest(word, names()),
        }
    }

    fn nets(&self) -> &HashMap<&'a str, NetId> {
        self.nets.get_or_init(|| self.netlist.nets_by_name())
    }
}
