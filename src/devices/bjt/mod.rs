//! The bipolar transistor of level 1, from its card to its parts.

mod card;
mod gummel_poon;

use std::sync::Arc;

use self::card::Card;
use self::gummel_poon::GummelPoon;
use super::initial::InitialVoltages;
use super::temperature::Temperature;
use super::{
    Depletion, Device, Flow, General, Input, Instance, Junction, Model, ModelCard, Pair, Part,
    Parts, Pins, Polarity, pn,
};
use crate::diagnostic::Result;

/// Nodes are collector, base, emitter and substrate, which is ground if it is left out.
pub fn bjt(model: &ModelCard, instance: &Instance) -> Result<Device> {
    model.expect_kind(&["npn", "pnp"], "a bipolar transistor")?;
    let polarity = if model.kind == "npn" {
        Polarity::N
    } else {
        Polarity::P
    };
    let mut reader = model.parameters.reader("a bipolar transistor model");
    let mut element = instance.parameters.reader("a bipolar transistor");
    reader.checked(
        &["level"],
        |level| level == 1.0,
        "must be 1, the Gummel-Poon model",
    );
    reader.skip(&["kf", "af"]);
    let ratings = [
        "vbe_max", "vbc_max", "vce_max", "pd_max", "ic_max", "ib_max", "te_max", "rth0", "vceo",
        "icrating",
    ];
    reader.ignore(
        &ratings,
        "pinhole does not check ratings",
        instance.warnings,
    );
    reader.foreign(
        &["dcap"],
        "HSPICE's choice of depletion capacitances",
        instance.warnings,
    );
    reader.unsupported(&["ibe", "ibc"], "a saturation current for each junction");
    reader.unsupported(&["rco"], "quasi-saturation");
    // These belong to quasi-saturation, or to temperature equations that are refused.
    reader.skip(&[
        "vo", "gamma", "qco", "quasimod", "vg", "cn", "d", "gap1", "gap2",
    ]);
    reader.skip(&[
        "tis1", "tis2", "tise1", "tise2", "tisc1", "tisc2", "tiss1", "tiss2",
    ]);

    let temperature = Temperature::read(&mut element, &mut reader, instance.environment);
    let vertical = (reader.checked(
        &["subs"],
        |side| side.abs() == 1.0,
        "must be 1 (vertical) or −1 (lateral)",
    ))
    .map_or(polarity == Polarity::N, |side| side > 0.0);
    let emitter = element.positive(&["area"]).unwrap_or(1.0);
    let [base, collector] =
        ["areab", "areac"].map(|name| element.positive(&[name]).unwrap_or(emitter));
    let (collector, substrate) = if vertical {
        (base, collector)
    } else {
        (collector, base)
    };
    let [emitter, collector, substrate] =
        [emitter, collector, substrate].map(|area| area * instance.multiplier);

    let mut card = Card::new(reader, temperature);
    let transistor = Bipolar {
        polarity,
        vertical,
        core: card.core(emitter, collector),
        base_ohms: card.resistance("rb", "trb") / emitter,
        collector_ohms: card.resistance("rc", "trc") / emitter,
        emitter_ohms: card.resistance("re", "tre") / emitter,
        depletion: card.depletion([emitter, collector, substrate]),
        substrate: card.substrate(emitter),
        gmin: instance.environment.gmin * instance.multiplier,
        initial: InitialVoltages::read(
            &mut element,
            [&["ic", "icvbe"], &["ic2", "icvce"]],
            instance.warnings,
        ),
    };
    card.reader.finish()?;
    element.finish()?;
    Ok(Device::Other(Arc::new(transistor)))
}

#[derive(Debug)]
struct Bipolar {
    polarity: Polarity,
    /// Whether the substrate lies against the collector, and not the base.
    vertical: bool,
    core: GummelPoon,
    base_ohms: f64,
    collector_ohms: f64,
    emitter_ohms: f64,
    /// In the order of [`Card::depletion`].
    depletion: [Depletion; 4],
    substrate: Option<Junction<f64>>,
    gmin: f64,
    initial: InitialVoltages<2>,
}

impl Model for Bipolar {
    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let pair = |plus, minus| self.polarity.orient(Pair::new(plus, minus));
        let collector = parts.behind(pins.node(0), self.collector_ohms, "collector");
        let emitter = parts.behind(pins.node(2), self.emitter_ohms, "emitter");
        let base = match self.core.base {
            Some(_) => parts.inner_node("base"),
            None => parts.behind(pins.node(1), self.base_ohms, "base"),
        };
        let (be, bc, ce) = (
            pair(base, emitter),
            pair(base, collector),
            pair(collector, emitter),
        );
        let substrate = if self.vertical {
            pair(pins.node(3), collector)
        } else {
            pair(base, pins.node(3))
        };

        let mut inputs = vec![
            Input::junction(be, self.core.forward.ideal.limit()),
            Input::junction(bc, self.core.reverse.ideal.limit()),
        ];
        let forward = if self.core.delay > 0.0 {
            add_delay(ce, self.core.delay, parts)
        } else {
            ce
        };
        let mut flows = vec![
            Flow::both(be),
            Flow::both(bc),
            Flow::current(forward),
            Flow::current(ce.reversed()),
        ];
        if self.core.base.is_some() {
            let resistor = pair(pins.node(1), base);
            inputs.push(Input::free(resistor));
            flows.push(Flow::current(resistor));
        }
        let law = Arc::new(self.core);
        parts.add(Part::General(General {
            inputs,
            flows,
            capacitors: Vec::new(),
            law,
        }));

        parts.conductance(be, self.gmin);
        parts.conductance(bc, self.gmin);
        match self.substrate {
            Some(law) => parts.add(Part::Junction {
                across: substrate,
                law,
            }),
            None => parts.conductance(substrate, self.gmin),
        }
        for (across, charge) in [be, bc, pair(pins.node(1), collector), substrate]
            .into_iter()
            .zip(self.depletion)
        {
            pn::add_depletion(parts, across, &[charge]);
        }
        self.initial
            .add_parts([pins.pair(1, 2), pins.pair(0, 2)], parts);
    }
}

/// Gives a path whose current comes out along `output` after `delay`, through the second-order Bessel
/// filter 1 / (1 + s·τ + s²·τ²/3) of Weil and McNamee. Two nodes x and y hold its state:
/// x + d/dt(τ·x − τ·y/3) = R·i and y + d/dt(τ·y/3) = x.
fn add_delay(output: Pair, delay: f64, parts: &mut Parts) -> Pair {
    // 1/R, which turns usual currents into voltages that the solver's tolerances suit.
    const SIEMENS: f64 = 1e-2;
    let [x, y] =
        ["excess phase", "delayed current"].map(|role| Pair::alone(parts.inner_node(role)));
    let terms = [
        (x, x, 1.0, delay),
        (x, y, 0.0, -delay / 3.0),
        (y, y, 1.0, delay / 3.0),
        (y, x, -1.0, 0.0),
    ];
    for (path, control, gain, time) in terms {
        parts.add(Part::Linear {
            path,
            control,
            conductance: gain * SIEMENS,
            capacitance: time * SIEMENS,
        });
    }
    parts.controlled(output, y, SIEMENS);
    x.reversed()
}
