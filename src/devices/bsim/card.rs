//! A BSIM card's version, and its parameters as they apply to one size of transistor.

use crate::devices::{ModelCard, Reader};
use crate::diagnostic::{Diagnostic, Result, Warnings};

/// The releases whose equations differ. One in between uses the equations of the next, as in ngspice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V3_1,
    V3_2,
    V3_3,
    V4_5,
    V4_6,
    V4_7,
    V4_8,
}

impl Version {
    pub fn is_bsim4(self) -> bool {
        self >= Self::V4_5
    }

    /// Chooses between what BSIM3 and BSIM4 have for the same thing.
    pub fn pick<T>(self, bsim3: T, bsim4: T) -> T {
        if self.is_bsim4() { bsim4 } else { bsim3 }
    }

    fn read(reader: &mut Reader, bsim4: bool) -> Result<Self> {
        let number = reader.or("version", if bsim4 { 4.8 } else { 3.3 });
        match (bsim4, (number * 10.0 + 1e-6).floor() as i64) {
            (false, 31) => Ok(Self::V3_1),
            (false, 32) => Ok(Self::V3_2),
            (false, 33) => Ok(Self::V3_3),
            (true, 40..=45) => Ok(Self::V4_5),
            (true, 46) => Ok(Self::V4_6),
            (true, 47) => Ok(Self::V4_7),
            (true, 48) => Ok(Self::V4_8),
            _ => Err(reader
                .error("version", format!("is {number}, which is not implemented"))
                .hint("levels 8 and 49 take 3.1 to 3.3; levels 14 and 54 take 4.0 to 4.8")),
        }
    }
}

/// The parameters that each version added. A card of an earlier version cannot use them.
const ADDED: [(Version, &str); 4] = [
    (
        Version::V3_2,
        "toxm vfb tpb tcj tpbsw tcjsw tpbswg tcjswg acde moin noff voffcv llc lwc lwlc wlc wwc wwlc \
         alpha1 ijth xl xw acm calcacm ldif ld rd rs rdc rsc wmlt",
    ),
    (
        Version::V4_6,
        "cvchargemod ucs ucste minvcv voffcvl dlcigd agisl bgisl cgisl egisl aigs bigs cigs aigd bigd \
         cigd jtweff njtsd njtsswd njtsswgd tnjtsd tnjtsswd tnjtsswgd ados bdos",
    ),
    (
        Version::V4_7,
        "gidlmod rgidl kgidl fgidl rgisl kgisl fgisl dvtp2 dvtp3 dvtp4 dvtp5 tnfactor teta0 tvoffcv",
    ),
    (Version::V4_8, "gidlclamp"),
];

/// Noise, safe-operating-area limits, the edges of bins, and what only a refused selector would use.
const WITHOUT_EFFECT: &str = "level lmin lmax wmin wmax noimod fnoimod tnoimod noia noib noic tnoia \
    tnoib tnoic rnoia rnoib rnoic ntnoi lintnoi idovvds em ef af kf nlev gdsnoi vgs_max vgd_max vgb_max \
    vds_max vbs_max vbd_max vgsr_max vgdr_max vgbr_max vbsr_max vbdr_max elm lelm welm pelm \
    mtrlcompatmod eot vddeot tempeot leffeot weffeot phig epsrgate easub epsrsub ni0sub bg0sub tbgasub \
    tbgbsub";

/// What cards written for HSPICE carry beside BSIM's own parameters.
const OF_HSPICE: &str = "tref tlev tlevc cta ctp pta ptp trs trd n php is cjgate capop binflag lref wref \
    sfvtflag vfbflag lmlt";

/// HSPICE's rules for the diffusions, which BSIM3 has but BSIM4 does not.
const AREA_RULE: &str = "acm calcacm hdif ldif ld rd rs rdc rsc wmlt";

/// Reads parameters, and adds to each that can be binned its terms in 1/L, 1/W and 1/(L·W).
pub struct Card<'a> {
    reader: Reader<'a>,
    warnings: &'a Warnings,
    pub version: Version,
    /// The weights of the `l`, `w` and `p` terms.
    weights: [f64; 3],
    /// What the card gives but its version does not have.
    too_new: Vec<&'static str>,
    term_name: String,
}

impl<'a> Card<'a> {
    pub fn new(card: &'a ModelCard, warnings: &'a Warnings) -> Result<Self> {
        let bsim4 = matches!(card.parameters.get("level"), Some(14.0 | 54.0));
        let owner = if bsim4 {
            "a BSIM4 model"
        } else {
            "a BSIM3 model"
        };
        let mut reader = card.parameters.reader(owner);
        let mut card = Self {
            version: Version::read(&mut reader, bsim4)?,
            reader,
            warnings,
            weights: [0.0; 3],
            too_new: Vec::new(),
            term_name: String::new(),
        };
        card.set_aside_later_parameters();
        Ok(card)
    }

    fn set_aside_later_parameters(&mut self) {
        let version = self.version;
        let later = |added: Version| added > version && added.is_bsim4() == version.is_bsim4();
        for (_, names) in ADDED.iter().filter(|(added, _)| later(*added)) {
            for name in names.split(' ') {
                let value = self.reader.get(name);
                let terms = self.terms(name);
                if value.is_some() || terms.iter().any(Option::is_some) {
                    self.too_new.push(name);
                    self.warn(
                        name,
                        "is ignored, as in ngspice: the card's `version` predates it",
                    );
                }
            }
        }
    }

    fn terms(&mut self, name: &str) -> [Option<f64>; 3] {
        ['l', 'w', 'p'].map(|prefix| {
            self.term_name.clear();
            self.term_name.push(prefix);
            self.term_name.push_str(name);
            self.reader.get(&self.term_name)
        })
    }

    /// Sets the effective length and width that binned parameters are worked out for.
    pub fn set_size(&mut self, length: f64, width: f64) {
        let unit = if self.or("binunit", 1.0) == 1.0 {
            1e-6
        } else {
            1.0
        };
        let (per_length, per_width) = (unit / length, unit / width);
        self.weights = [per_length, per_width, per_length * per_width];
    }

    pub fn get(&mut self, name: &str) -> Option<f64> {
        self.reader
            .get(name)
            .filter(|_| !self.too_new.contains(&name))
    }

    pub fn or(&mut self, name: &str, default: f64) -> f64 {
        self.get(name).unwrap_or(default)
    }

    /// What binning adds to a parameter, with each term passed through `convert`.
    pub fn binning(&mut self, name: &str, convert: impl Fn(f64) -> f64) -> f64 {
        if self.too_new.contains(&name) {
            return 0.0;
        }
        let terms = self.terms(name).into_iter().zip(self.weights);
        terms
            .filter_map(|(term, weight)| Some(convert(term?) * weight))
            .sum()
    }

    pub fn binned(&mut self, name: &str, default: f64) -> f64 {
        self.or(name, default) + self.binning(name, |term| term)
    }

    /// A binned parameter that is worked out from others if the card does not give it.
    pub fn binned_if_given(&mut self, name: &str) -> Option<f64> {
        let binning = self.binning(name, |term| term);
        Some(self.get(name)? + binning)
    }

    /// A binned parameter whose value and terms each default to those of `fallback`.
    pub fn binned_like(&mut self, name: &str, fallback: &str, default: f64) -> f64 {
        let inherited = self.or(fallback, default);
        let fallbacks = self.terms(fallback);
        let own = if self.too_new.contains(&name) {
            [None; 3]
        } else {
            self.terms(name)
        };
        let terms = own.into_iter().zip(fallbacks).zip(self.weights);
        let binning: f64 = terms
            .filter_map(|((own, fallback), weight)| Some(own.or(fallback)? * weight))
            .sum();
        self.or(name, inherited) + binning
    }

    /// A binned parameter that only BSIM4 has. In BSIM3 it is `default`, which must turn its effect off.
    pub fn binned_in_bsim4(&mut self, name: &str, default: f64) -> f64 {
        if self.version.is_bsim4() {
            self.binned(name, default)
        } else {
            default
        }
    }

    /// As [`Self::binned_in_bsim4`], for a parameter that is not binned.
    pub fn or_in_bsim4(&mut self, name: &str, default: f64) -> f64 {
        if self.version.is_bsim4() {
            self.or(name, default)
        } else {
            default
        }
    }

    /// The choice that a selector makes among the implemented `choices`, of which the first is its default.
    pub fn select<T: Copy>(&mut self, name: &str, choices: &[(u8, T)]) -> Result<T> {
        let given = self.get(name);
        choose(&self.reader, name, given, choices)
    }

    /// A selector that is 0 or 1, and that BSIM3 lacks.
    pub fn switch_in_bsim4(&mut self, name: &str) -> Result<bool> {
        Ok(self.version.is_bsim4() && self.select(name, &[(0, false), (1, true)])?)
    }

    /// Refuses a value that the equations divide by or take the root of.
    pub fn positive(&self, name: &str, value: f64) -> Result<f64> {
        if value > 0.0 {
            return Ok(value);
        }
        Err(self.error(name, format!("must be positive, but comes to {value:e}")))
    }

    pub fn not_negative(&self, name: &str, value: f64) -> Result<f64> {
        if value >= 0.0 {
            return Ok(value);
        }
        Err(self.error(
            name,
            format!("must not be negative, but comes to {value:e}"),
        ))
    }

    pub fn error(&self, name: &str, complaint: impl AsRef<str>) -> Diagnostic {
        self.reader.error(name, complaint)
    }

    pub fn warn(&self, name: &str, complaint: &str) {
        self.warnings.push(self.error(name, complaint));
    }

    /// Refuses whatever no effect has read and is not known to be harmless.
    pub fn finish(mut self) -> Result<()> {
        for name in WITHOUT_EFFECT.split(' ') {
            self.reader.get(name);
        }
        let foreign: Vec<&str> = OF_HSPICE
            .split(' ')
            .chain(self.version.pick("", AREA_RULE).split(' '))
            .collect();
        self.reader.ignore(
            &foreign,
            "it is HSPICE's own, and ngspice ignores it too",
            self.warnings,
        );
        self.reader.finish()
    }
}

/// The choice that `given` makes, or the first if there is none.
pub fn choose<T: Copy>(
    reader: &Reader,
    name: &str,
    given: Option<f64>,
    choices: &[(u8, T)],
) -> Result<T> {
    let chosen = choices
        .iter()
        .find(|(number, _)| given.is_none_or(|given| given == f64::from(*number)));
    chosen.map(|&(_, choice)| choice).ok_or_else(|| {
        let mut known: Vec<u8> = choices.iter().map(|&(number, _)| number).collect();
        known.sort_unstable();
        let known: Vec<String> = known.iter().map(u8::to_string).collect();
        reader
            .error(
                name,
                format!("is {}, which is not implemented", given.unwrap_or_default()),
            )
            .hint(format!("pinhole has `{name}` = {}", known.join(", ")))
    })
}
