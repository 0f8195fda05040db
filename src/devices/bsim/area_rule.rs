//! BSIM3's diffusions, by `acm`: Berkeley's own rule, or one of HSPICE's that size them from `hdif`.

use super::basis::Basis;
use super::card::{Card, Version};
use super::diffusion::{Diffusion, Given};
use super::layout::{Layout, Side};
use crate::diagnostic::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Berkeley,
    /// The same in version 3.1, where `hdif` fills in and the gate's edge is always whole.
    Early,
    /// A perimeter includes the gate's edge.
    Whole,
    /// It does not, and `geo` says which sides are shared with a neighbour.
    Stacked,
}

pub struct AreaRule {
    method: Method,
    /// Whether what the line leaves out is worked out from `hdif`.
    fills_in: bool,
    effective_width: f64,
    width: f64,
    shrink: f64,
    /// From the gate to the middle of a contact.
    to_contact: f64,
    sheet: f64,
    /// Of the lightly doped part and the contact, for the source and the drain.
    added_ohms: [f64; 2],
    shared: [bool; 2],
    default_areas: [f64; 2],
}

impl AreaRule {
    pub fn new(card: &mut Card, layout: &mut Layout, basis: &Basis, sheet: f64) -> Result<Self> {
        use Method::{Berkeley, Stacked, Whole};
        let methods = [(0, Berkeley), (2, Whole), (3, Stacked), (12, Whole)];
        let sharing = [
            (0, [false, false]),
            (1, [false, true]),
            (2, [true, false]),
            (3, [true, true]),
        ];
        let method = if basis.version == Version::V3_1 {
            Method::Early
        } else {
            card.select("acm", &methods)?
        };
        let fills_in = card.or("calcacm", 0.0) == 1.0 || card.get("acm") != Some(12.0);
        let shrink = card.or("wmlt", 1.0);
        let width = layout.width * shrink + card.or("xw", 0.0);
        let light = (card.or("ld", 0.0) + card.or("ldif", 0.0)) / width;
        Ok(Self {
            method,
            fills_in,
            effective_width: basis.size.width,
            width,
            shrink: if fills_in { shrink } else { 1.0 },
            to_contact: card.or("hdif", 0.0) * shrink,
            sheet,
            added_ohms: [("rs", "rsc"), ("rd", "rdc")].map(|(per_square, contact)| {
                card.or(per_square, 0.0) * light + card.or(contact, 0.0)
            }),
            shared: layout.select("geo", sharing[0].1, &sharing)?,
            default_areas: layout.default_areas,
        })
    }

    pub fn diffusion(&self, side: Side, given: &Given) -> Diffusion {
        match self.method {
            Method::Berkeley | Method::Early => self.as_berkeley(side, given),
            Method::Whole | Method::Stacked => self.as_hspice(side, given),
        }
    }

    fn as_berkeley(&self, side: Side, given: &Given) -> Diffusion {
        let (area, perimeter) = if self.method == Method::Early && self.to_contact > 0.0 {
            (
                2.0 * self.to_contact * self.width,
                4.0 * self.to_contact + 2.0 * self.width,
            )
        } else {
            (side.of(self.default_areas), 0.0)
        };
        let ohms = self.sheet * given.squares.unwrap_or(1.0);
        let mut diffusion = split_perimeter(
            given.area.unwrap_or(area),
            given.perimeter.unwrap_or(perimeter),
            self.effective_width,
            ohms,
        );
        if self.method == Method::Early {
            diffusion.gate_edge = self.effective_width;
        }
        diffusion
    }

    fn as_hspice(&self, side: Side, given: &Given) -> Diffusion {
        let (length, far_edge) = match self.method {
            _ if !self.fills_in => (0.0, 0.0),
            Method::Stacked if side.of(self.shared) => (self.to_contact, 0.0),
            Method::Stacked => (2.0 * self.to_contact, self.width),
            _ => (2.0 * self.to_contact, 2.0 * self.width),
        };
        let area = given
            .area
            .map_or(length * self.width, |area| area * self.shrink * self.shrink);
        let perimeter = given
            .perimeter
            .map_or(2.0 * length + far_edge, |perimeter| perimeter * self.shrink);
        let ohms = side.of(self.added_ohms)
            + self.sheet * given.squares.unwrap_or(self.to_contact / self.width);
        if self.method == Method::Stacked {
            return Diffusion {
                area,
                field_edge: perimeter,
                gate_edge: self.width,
                leaking_gate_edge: 0.0,
                ohms,
            };
        }
        split_perimeter(area, perimeter, self.width, ohms)
    }
}

fn split_perimeter(area: f64, perimeter: f64, width: f64, ohms: f64) -> Diffusion {
    let gate_edge = perimeter.min(width);
    Diffusion {
        area,
        field_edge: perimeter - gate_edge,
        gate_edge,
        leaking_gate_edge: gate_edge,
        ohms,
    }
}
