//! `--max NAME=VALUE`.

use std::fmt;
use std::str::FromStr;

use crate::limits::Limit;
use crate::spice::number;

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub limit: Limit,
    pub most: u64,
}

impl Choice {
    /// Whether the readers may then recurse further than the first thread's stack allows.
    pub fn is_of_depth(&self) -> bool {
        matches!(self.limit, Limit::Nesting | Limit::IncludeDepth)
    }
}

impl FromStr for Choice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').unwrap_or((text, ""));
        let name = name.trim().to_lowercase().replace('_', "-");
        let Some(limit) = Limit::all().find(|limit| limit.name() == name) else {
            let known = Limit::all().map(|limit| format!("{}={}", limit.name(), limit.most()));
            let known = known.collect::<Vec<_>>().join(", ");
            return Err(format!("the limits and their defaults are {known}"));
        };
        let ceiling = limit.ceiling();
        // A suffix is a rounded factor, so `4.1meg` is not quite whole.
        let is_whole = |most: &f64| (most - most.round()).abs() <= 1e-12 * most;
        match number(value.trim()).filter(is_whole).map(f64::round) {
            Some(most) if (1.0..=ceiling as f64).contains(&most) => Ok(Self {
                limit,
                most: most as u64,
            }),
            _ => Err(format!(
                "`{name}` takes a whole number from 1 to {ceiling}; a million is `1e6` or `1meg`"
            )),
        }
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.limit.name(), self.most)
    }
}
