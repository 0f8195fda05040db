//! The area, perimeter and resistance of the source and the drain: as given, or from the layout.

use super::area_rule::AreaRule;
use super::basis::Basis;
use super::card::{Card, Version};
use super::layout::{Layout, Side};
use crate::diagnostic::Result;

/// Of all fingers together.
#[derive(Clone, Copy, Debug)]
pub struct Diffusion {
    pub area: f64,
    /// The perimeter along the trench, and along the gate.
    pub field_edge: f64,
    pub gate_edge: f64,
    /// What of the latter adds to the saturation current.
    pub leaking_gate_edge: f64,
    pub ohms: f64,
}

/// What an instance's line says of one side.
pub struct Given {
    pub area: Option<f64>,
    pub perimeter: Option<f64>,
    pub squares: Option<f64>,
}

impl Diffusion {
    /// The source, then the drain.
    pub fn both(card: &mut Card, layout: &mut Layout, basis: &Basis) -> Result<[Self; 2]> {
        let sheet = card.or("rsh", 0.0);
        let sheet = card.not_negative("rsh", sheet)?;
        let given = Side::BOTH.map(|side| Given {
            area: layout.extent(side.pick("as", "ad"), 2),
            perimeter: layout.extent(side.pick("ps", "pd"), 1),
            squares: layout.extent(side.pick("nrs", "nrd"), 0),
        });
        let sides = [(Side::Source, &given[0]), (Side::Drain, &given[1])];
        if basis.version.is_bsim4() {
            let comb = Comb::new(card, layout, basis, sheet)?;
            return Ok(sides.map(|(side, given)| comb.diffusion(side, given)));
        }
        let rule = AreaRule::new(card, layout, basis, sheet)?;
        Ok(sides.map(|(side, given)| rule.diffusion(side, given)))
    }
}

/// How an outermost diffusion ends.
#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Isolated,
    /// With a neighbour, through a contact.
    Shared,
    /// With a neighbour, without a contact.
    Merged,
    /// Isolated at one end of the comb and shared at the other.
    Mixed,
    /// The other side has both ends.
    Absent,
}

#[derive(Clone, Copy, Debug)]
enum Contact {
    Wide,
    Point,
    None,
}

/// The source's and the drain's, by `geomod`.
const ENDS: [(u8, [End; 2]); 11] = {
    use End::{Absent, Isolated, Merged, Mixed, Shared};
    [
        (0, [Isolated, Isolated]),
        (1, [Isolated, Shared]),
        (2, [Shared, Isolated]),
        (3, [Shared, Shared]),
        (4, [Isolated, Merged]),
        (5, [Shared, Merged]),
        (6, [Merged, Isolated]),
        (7, [Merged, Shared]),
        (8, [Merged, Merged]),
        (9, [Mixed, Absent]),
        (10, [Absent, Mixed]),
    ]
};

/// The source's and the drain's, by `rgeomod`. Zero leaves the resistance out.
const CONTACTS: [(u8, Option<[Contact; 2]>); 9] = {
    use Contact::{Point, Wide};
    [
        (0, None),
        (1, Some([Wide, Wide])),
        (2, Some([Wide, Point])),
        (3, Some([Point, Wide])),
        (4, Some([Point, Point])),
        (5, Some([Wide, Contact::None])),
        (6, Some([Point, Contact::None])),
        (7, Some([Contact::None, Wide])),
        (8, Some([Contact::None, Point])),
    ]
};

/// BSIM4's row of fingers, with source and drain strips between and beside them.
struct Comb {
    fingers: f64,
    width: f64,
    ends: [End; 2],
    contacts: Option<[Contact; 2]>,
    /// The side that takes both ends when the fingers are even.
    outer: Side,
    /// From a contact to the gate and to the trench, and the length of a merged strip.
    to_gate: f64,
    to_trench: f64,
    merged: f64,
    sheet: f64,
    perimeter_has_gate_edge: bool,
    version: Version,
}

impl Comb {
    fn new(card: &mut Card, layout: &mut Layout, basis: &Basis, sheet: f64) -> Result<Self> {
        let (to_gate, correction) = (card.or("dmcg", 0.0), card.or("dmcgt", 0.0));
        Ok(Self {
            fingers: basis.size.fingers,
            width: basis.size.junction_width,
            ends: layout.select("geomod", card.select("geomod", &ENDS)?, &ENDS)?,
            contacts: layout.select("rgeomod", card.select("rgeomod", &CONTACTS)?, &CONTACTS)?,
            outer: layout.select("min", Side::Source, &[(0, Side::Source), (1, Side::Drain)])?,
            to_gate: to_gate - correction,
            to_trench: card.or("dmci", to_gate),
            merged: card.or("dmdg", 0.0) - correction,
            sheet,
            perimeter_has_gate_edge: card.select("permod", &[(1, true), (0, false)])?,
            version: basis.version,
        })
    }

    fn diffusion(&self, side: Side, given: &Given) -> Diffusion {
        let end = side.of(self.ends);
        let (outer, inner) = self.strips(side, end);
        let (length, far_edge) = match end {
            End::Isolated | End::Mixed => (self.to_gate + self.to_trench, self.width),
            End::Shared | End::Absent => (self.to_gate, 0.0),
            End::Merged => (self.merged, 0.0),
        };
        let length = outer * length + inner * self.to_gate;
        let gate_edge = self.width * self.fingers;
        let field_edge = match given.perimeter {
            Some(perimeter) if self.perimeter_has_gate_edge => perimeter - gate_edge,
            Some(perimeter) => perimeter,
            None => 2.0 * length + outer * far_edge,
        };
        let squares = given.squares.unwrap_or_else(|| self.squares(side, end));
        Diffusion {
            area: given.area.unwrap_or(length * self.width).max(0.0),
            field_edge: if self.version >= Version::V4_6 {
                field_edge.max(0.0)
            } else {
                field_edge
            },
            gate_edge,
            leaking_gate_edge: gate_edge,
            ohms: squares * self.sheet,
        }
    }

    /// How many fingers have this side at an end of the comb, and how many share it with another.
    fn strips(&self, side: Side, end: End) -> (f64, f64) {
        let outer = match end {
            End::Mixed => 1.0,
            End::Absent => 0.0,
            _ if self.fingers.trunc() % 2.0 == 1.0 => 1.0,
            _ if side == self.outer => 2.0,
            _ => 0.0,
        };
        (outer, self.fingers - outer)
    }

    fn squares(&self, side: Side, end: End) -> f64 {
        let Some(contacts) = self.contacts else {
            return 0.0;
        };
        let (outer, inner) = self.strips(side, end);
        let to_wide_contact = self.to_gate / self.width;
        let of_ends = match (end, side.of(contacts)) {
            (End::Mixed | End::Absent, _) => return to_wide_contact / self.fingers,
            (End::Merged, _) if self.ends.contains(&End::Shared) => {
                self.merged / self.width / outer
            }
            (End::Merged, _) => self.merged / self.width,
            (_, Contact::Wide) => to_wide_contact / outer,
            (End::Isolated, Contact::Point) => {
                self.width / (3.0 * outer * (self.to_gate + self.to_trench))
            }
            (End::Shared, Contact::Point) => self.width / (6.0 * outer * self.to_gate),
            (_, Contact::None) => 0.0,
        };
        let paths = [of_ends, to_wide_contact / inner]
            .into_iter()
            .filter(|&squares| squares > 0.0);
        let conductance: f64 = paths.map(f64::recip).sum();
        if conductance > 0.0 {
            conductance.recip()
        } else {
            0.0
        }
    }
}
