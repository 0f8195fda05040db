//! MOSFETs: the choice of model by level, and the wiring that levels 1 to 3 share.

mod channel;
mod diffusion;
mod level2;
mod level3;
mod process;

use std::sync::Arc;

use self::channel::{Body, Gated};
use self::diffusion::Diffusion;
use self::level2::BulkCharge;
use self::level3::SemiEmpirical;
use self::process::Process;
use super::initial::InitialVoltages;
use super::temperature::Temperature;
use super::{
    Device, Instance, Law, Meyer, Model, ModelCard, Mosfet, Pair, Part, Parts, Pins, Polarity,
    Reader, SquareLaw, Terminals, Threshold,
};
use crate::diagnostic::Result;

pub fn mosfet(model: &ModelCard, instance: &Instance) -> Result<Device> {
    model.expect_kind(&["nmos", "pmos"], "a MOSFET")?;
    let polarity = if model.kind == "nmos" {
        Polarity::N
    } else {
        Polarity::P
    };
    let environment = instance.environment;
    let mut element = instance.parameters.reader("a MOSFET");
    let mut drawn = |name, default: f64| {
        let size = element
            .get(name)
            .map_or(default, |size| size * environment.scale);
        if size > 0.0 {
            Ok(size)
        } else {
            Err(element.error(name, "must be positive"))
        }
    };
    let (length, width) = (
        drawn("l", environment.default_length)?,
        drawn("w", environment.default_width)?,
    );
    let classic = |level| Classic::read(level, polarity, [length, width], model, instance);
    let built: Arc<dyn Model> = match model.parameters.get("level").unwrap_or(1.0) {
        1.0 => Arc::new(classic(Level::One)?),
        8.0 | 14.0 | 49.0 | 54.0 => super::bsim::mosfet(model, instance)?,
        2.0 => Arc::new(classic(Level::Two)?),
        3.0 => Arc::new(classic(Level::Three)?),
        level => {
            let complaint = format!("is {level}, which pinhole does not have");
            return Err((model
                .parameters
                .reader("a MOSFET model")
                .error("level", complaint))
            .hint("the levels are 1, 2, 3, 8 or 49 (BSIM3) and 14 or 54 (BSIM4)"));
        }
    };
    let fingers = element.or("nf", 1.0);
    Ok(Device::Mosfet(Mosfet {
        polarity,
        model_name: model.name.as_str().into(),
        width: width / fingers,
        length,
        fingers: fingers * instance.multiplier,
        model: built,
    }))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    One,
    Two,
    Three,
}

/// The effective size of a channel, in metres.
#[derive(Clone, Copy, Debug)]
struct Size {
    length: f64,
    /// Of one of the `copies` in parallel.
    width: f64,
    copies: f64,
}

impl Size {
    fn read(
        level: Level,
        drawn: [f64; 2],
        copies: f64,
        card: &mut Reader,
        element: &mut Reader,
    ) -> Self {
        let [mut length, mut width] = drawn;
        element.skip(&["l", "w"]);
        length -= 2.0 * card.or("ld", 0.0);
        if level == Level::Three {
            length += card.or("xl", 0.0);
            width += card.or("xw", 0.0) - 2.0 * card.or("wd", 0.0);
        }
        if length <= 0.0 {
            element.refuse(
                "l",
                "leaves no channel once twice the model's `ld` is taken off",
            );
        }
        if width <= 0.0 {
            element.refuse(
                "w",
                "leaves no channel once twice the model's `wd` is taken off",
            );
        }
        Self {
            length,
            width,
            copies,
        }
    }

    fn squares(self) -> f64 {
        self.copies * self.width / self.length
    }
}

#[derive(Debug)]
enum Core {
    /// Level 1, which runs on lanes.
    SquareLaw(SquareLaw, Option<Meyer>),
    General(Arc<dyn Law>),
}

/// A transistor of level 1, 2 or 3.
#[derive(Debug)]
struct Classic {
    polarity: Polarity,
    core: Core,
    /// From the gate to the drain, the source and the bulk.
    overlaps: [f64; 3],
    drain: Diffusion,
    source: Diffusion,
    initial: InitialVoltages<3>,
}

impl Classic {
    fn read(
        level: Level,
        polarity: Polarity,
        drawn: [f64; 2],
        model: &ModelCard,
        instance: &Instance,
    ) -> Result<Self> {
        let mut card = model.parameters.reader(match level {
            Level::One => "a level-1 MOSFET model",
            Level::Two => "a level-2 MOSFET model",
            Level::Three => "a level-3 MOSFET model",
        });
        let mut element = instance.parameters.reader("a MOSFET of level 1, 2 or 3");
        card.skip(&["level", "kf", "af", "nlev", "gdsnoi"]);
        element.checked(
            &["nf"],
            |fingers| fingers == 1.0,
            "must be 1; use `m` for fingers",
        );
        let temperature = Temperature::read(&mut element, &mut card, instance.environment);
        let size = Size::read(level, drawn, instance.multiplier, &mut card, &mut element);
        let process = Process::read(level, polarity, temperature, &mut card);

        let overlaps = [
            ("cgdo", size.width),
            ("cgso", size.width),
            ("cgbo", size.length),
        ]
        .map(|(name, edge)| card.non_negative(&[name]).unwrap_or(0.0) * edge * size.copies);
        let [drain, source] =
            Diffusion::read(level, temperature, &mut card, &mut element, instance);
        let gate = Meyer {
            oxide: process.oxide * size.length * size.width * size.copies,
            per_phi: process.phi.recip(),
        };
        let body =
            |card: &mut Reader| Body::read(&process, size, temperature.thermal_voltage(), card);
        let core = match level {
            Level::One => {
                let law = SquareLaw {
                    polarity,
                    threshold: Threshold::new(process.threshold, process.gamma, process.phi),
                    beta: process.transconductance * size.squares(),
                    lambda: card.or("lambda", 0.0),
                };
                Core::SquareLaw(law, (gate.oxide > 0.0).then_some(gate))
            }
            Level::Two => {
                let channel = BulkCharge::read(
                    body(&mut card),
                    &process,
                    size,
                    drain.potential(),
                    &mut card,
                );
                Core::General(Arc::new(Gated { channel, gate }))
            }
            Level::Three => {
                let channel =
                    SemiEmpirical::read(body(&mut card), &process, size, polarity, &mut card);
                Core::General(Arc::new(Gated { channel, gate }))
            }
        };
        let voltages: [&[&str]; 3] = [&["ic", "icvds"], &["ic2", "icvgs"], &["ic3", "icvbs"]];
        let initial = InitialVoltages::read(&mut element, voltages, instance.warnings);
        card.finish()?;
        element.finish()?;

        Ok(Self {
            polarity,
            core,
            overlaps,
            drain,
            source,
            initial,
        })
    }
}

impl Model for Classic {
    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let (gate, bulk) = (pins.node(1), pins.node(3));
        let drain = parts.behind(pins.node(0), self.drain.ohms, "drain");
        let source = parts.behind(pins.node(2), self.source.ohms, "source");
        let terminals = Terminals {
            drain,
            gate,
            source,
            bulk,
        };
        parts.add(match self.core {
            Core::SquareLaw(law, gate) => Part::SquareLaw {
                terminals,
                law,
                gate,
            },
            Core::General(ref law) => channel::part(law, self.polarity, terminals),
        });
        for (other, farads) in [drain, source, bulk].into_iter().zip(self.overlaps) {
            if farads != 0.0 {
                parts.capacitance(Pair::new(gate, other), farads);
            }
        }
        for (diffusion, node) in [(&self.drain, drain), (&self.source, source)] {
            diffusion.add_parts(self.polarity.orient(Pair::new(bulk, node)), parts);
        }
        self.initial
            .add_parts([pins.pair(0, 2), pins.pair(1, 2), pins.pair(3, 2)], parts);
    }
}
