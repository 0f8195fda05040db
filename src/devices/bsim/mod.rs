//! BSIM3v3 and BSIM4, from the equations of their manuals.
//!
//! Each effect reads its own parameters and works out at once all that does not depend on the bias.
//! Comments give the manuals' symbols, as in Vgsteff.

mod area_rule;
mod basis;
mod card;
mod channel;
mod charge;
mod diffusion;
mod diode;
mod gidl;
mod intrinsic;
mod inversion;
mod layout;
mod mobility;
mod network;
mod output;
mod overlap;
mod quasi_static;
mod resistance;
mod saturation;
mod smooth;
mod surroundings;
#[cfg(test)]
pub mod tests;
mod threshold;
mod tunnelling;

use std::sync::Arc;

use self::basis::Basis;
use self::card::Card;
use self::diffusion::Diffusion;
use self::diode::Diode;
use self::intrinsic::Intrinsic;
use self::layout::{Layout, Side};
use self::network::{BodyNetwork, GateModel};
use self::resistance::Access;
use super::initial::InitialVoltages;
use super::{
    Flow, General, Input, Instance, Model, ModelCard, Pair, Part, Parts, Pins, Polarity,
    QuasiStatic, Signal, Terminals, pn,
};
use crate::diagnostic::{Diagnostic, Result};

/// A transistor of level 8, 14, 49 or 54.
pub fn mosfet(model: &ModelCard, instance: &Instance) -> Result<Arc<dyn Model>> {
    let polarity = if model.kind == "pmos" {
        Polarity::P
    } else {
        Polarity::N
    };
    let mut card = Card::new(model, instance.warnings)?;
    let mut layout = Layout::new(instance, card.version)?;
    for selector in card
        .version
        .pick(&["nqsmod", "acnqsmod"][..], &["trnqsmod", "acnqsmod"])
    {
        card.select(selector, &[(0, ())])?;
        layout.select(selector, (), &[(0, ())])?;
    }
    card.select("mtrlmod", &[(0, ())])?;

    let basis = Basis::new(&mut card, &layout, polarity, instance.environment)?;
    let intrinsic = Intrinsic::new(&mut card, &mut layout, &basis)?;
    let [source, drain] = Diffusion::both(&mut card, &mut layout, &basis)?;
    let mut end = |side, diffusion: Diffusion| -> Result<End> {
        let (gmin, copies) = (instance.environment.gmin, instance.multiplier);
        let access = intrinsic
            .channel
            .extensions
            .outside(side, &basis, diffusion.ohms, copies);
        Ok(End {
            ohms: diffusion.ohms / copies,
            access: access.map(Arc::new),
            diode: Arc::new(Diode::new(
                &mut card, &basis, side, &diffusion, gmin, copies,
            )?),
        })
    };
    let transistor = Transistor {
        polarity,
        ends: [end(Side::Source, source)?, end(Side::Drain, drain)?],
        gate_ohms: intrinsic.gate_resistance.electrode_ohms / instance.multiplier,
        intrinsic: Arc::new(intrinsic),
        body: BodyNetwork::new(&mut card, &mut layout, &basis)?,
        initial: layout.finish(instance.warnings)?,
    };
    card.finish()?;
    if !transistor.intrinsic.is_finite() {
        let message = format!(
            "model `{}` gives no finite current at this size",
            model.name
        );
        return Err(Diagnostic::new(message)
            .hint("look for a parameter, or a sum of binning terms, with the wrong sign"));
    }
    Ok(Arc::new(transistor))
}

#[derive(Debug)]
struct Transistor {
    polarity: Polarity,
    intrinsic: Arc<Intrinsic>,
    /// The source, then the drain.
    ends: [End; 2],
    gate_ohms: f64,
    body: Option<BodyNetwork>,
    initial: InitialVoltages<3>,
}

impl Model for Transistor {
    fn quasi_static(self: Arc<Self>, supply: f64) -> Option<Arc<dyn QuasiStatic>> {
        self.is_quasi_static(supply).then_some(self)
    }

    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let (front, gate) = self.add_gate(pins.node(1), parts);
        let (bulk, wells) = match &self.body {
            Some(network) => network.add_parts(pins.node(3), parts),
            None => (pins.node(3), [pins.node(3); 2]),
        };
        let [source, drain] =
            [(0, pins.node(2), "source"), (1, pins.node(0), "drain")].map(|(index, pin, role)| {
                let end = &self.ends[index];
                let inner = end.add_resistor(pin, [gate, bulk], role, parts);
                end.add_diode(self.polarity.orient(Pair::new(wells[index], inner)), parts);
                inner
            });
        let inner = Terminals {
            drain,
            gate,
            source,
            bulk,
        };
        parts.add(Part::General(self.intrinsic.part(
            self.polarity,
            inner,
            front,
        )));
        if self.intrinsic.gate_resistance.model == GateModel::Split {
            let outer = Terminals {
                gate: front,
                ..inner
            };
            parts.add(Part::General(
                self.intrinsic.overlap_part(self.polarity, outer),
            ));
        }
        self.initial
            .add_parts([pins.pair(0, 2), pins.pair(1, 2), pins.pair(3, 2)], parts);
    }
}

impl Transistor {
    /// The nodes before and behind the part of the gate's resistance that depends on the bias.
    fn add_gate(&self, pin: Signal, parts: &mut Parts) -> (Signal, Signal) {
        match self.intrinsic.gate_resistance.model {
            GateModel::None => (pin, pin),
            GateModel::Electrode => {
                let gate = parts.behind(pin, self.gate_ohms, "gate");
                (gate, gate)
            }
            GateModel::Merged => (pin, parts.inner_node("gate")),
            GateModel::Split => (
                parts.behind(pin, self.gate_ohms, "gate electrode"),
                parts.inner_node("gate"),
            ),
        }
    }
}

/// The source or the drain, outside the intrinsic transistor.
#[derive(Debug)]
struct End {
    ohms: f64,
    /// Takes the place of `ohms`, which it includes.
    access: Option<Arc<Access>>,
    diode: Arc<Diode>,
}

impl End {
    /// Gives the node behind it.
    fn add_resistor(
        &self,
        pin: Signal,
        [gate, bulk]: [Signal; 2],
        role: &'static str,
        parts: &mut Parts,
    ) -> Signal {
        let Some(access) = &self.access else {
            return parts.behind(pin, self.ohms, role);
        };
        let inner = parts.inner_node(role);
        parts.add(Part::General(General {
            inputs: [gate, pin, bulk]
                .map(|node| Input::free(Pair::new(node, inner)))
                .to_vec(),
            flows: vec![Flow::current(Pair::new(pin, inner))],
            capacitors: Vec::new(),
            law: access.clone(),
        }));
        inner
    }

    /// `across` has the anode first.
    fn add_diode(&self, across: Pair, parts: &mut Parts) {
        if across.plus == across.minus {
            return;
        }
        parts.add(Part::General(General {
            inputs: vec![Input {
                limit: self.diode.limit(),
                ..Input::free(across)
            }],
            flows: vec![Flow {
                stores: self.diode.has_deficit(),
                ..Flow::current(across)
            }],
            capacitors: Vec::new(),
            law: self.diode.clone(),
        }));
        pn::add_depletion(parts, across, &self.diode.depletion);
    }
}
