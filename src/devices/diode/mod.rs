//! The junction diode of levels 1 and 3, from its card to its values at size and temperature.

mod conduction;

use std::sync::Arc;

use self::conduction::{Breakdown, Conduction, Recombination};
use super::initial::InitialVoltages;
use super::temperature::{REFERENCE, Temperature};
use super::{
    Depletion, Device, Instance, Junction, Model, ModelCard, Pair, Parts, Pins, Reader, pn,
};
use crate::diagnostic::Result;
use crate::numeric::Real;

/// Stands for an area of zero, which kits give to the parasitic diodes of a device drawn without one.
const LEAST_AREA: f64 = 1e-30;

/// Nodes are anode and cathode.
pub fn diode(model: &ModelCard, instance: &Instance) -> Result<Device> {
    model.expect_kind(&["d"], "a diode")?;
    let mut card = model.parameters.reader("a diode model");
    let mut element = instance.parameters.reader("a diode");
    card.skip(&["kf", "af"]);
    let ratings = [
        "fv_max", "bv_max", "id_max", "te_max", "pd_max", "iave", "ipk", "vpk",
    ];
    card.ignore(
        &ratings,
        "pinhole does not check ratings",
        instance.warnings,
    );
    card.foreign(&["minr"], "a least resistance", instance.warnings);
    card.foreign(
        &["scalm"],
        "a unit of length for each card",
        instance.warnings,
    );
    card.unsupported(&["jtun", "jtunsw"], "tunnelling");
    element.unsupported(&["thermal"], "self-heating");
    for reader in [&mut card, &mut element] {
        reader.unsupported(
            &["lm", "lp", "wm", "wp"],
            "the capacitance of a diode's contacts",
        );
    }
    // These belong to the effects just refused, or to `tlev=2`.
    card.skip(&[
        "ntun", "xtitun", "keg", "rth0", "cth0", "xm", "xp", "xom", "xoi", "gap1", "gap2",
    ]);

    let temperature = Temperature::read(&mut element, &mut card, instance.environment);
    let size = Size::read(&mut card, &mut element, instance);
    let depletion = depletion(&mut card, size, temperature);
    let drift = temperature.quadratic(
        card.any(&["trs", "trs1"]).unwrap_or(0.0),
        card.or("trs2", 0.0),
    );
    if drift <= 0.0 {
        card.refuse("trs", "takes `rs` to zero or below at this temperature");
    }
    let diode = Diode {
        ohms: card.non_negative(&["rs"]).unwrap_or(0.0) * drift / size.area,
        conduction: conduction(
            &mut card,
            size,
            temperature,
            depletion[0],
            instance.environment.gmin,
        ),
        depletion,
        initial: InitialVoltages::read(&mut element, [&["ic"]], instance.warnings),
    };
    card.finish()?;
    element.finish()?;
    Ok(Device::Other(Arc::new(diode)))
}

/// Of all copies together.
#[derive(Clone, Copy)]
struct Size {
    area: f64,
    perimeter: f64,
    /// What `ibv` is multiplied by.
    breakdown: f64,
}

impl Size {
    fn read(card: &mut Reader, element: &mut Reader, instance: &Instance) -> Self {
        let geometric = card.checked(
            &["level"],
            |level| level == 1.0 || level == 3.0,
            "must be 1 or 3",
        ) == Some(3.0);
        // At level 1 these are plain factors. At level 3 they are sizes, which `.option scale` applies to.
        let scale = if geometric {
            instance.environment.scale
        } else {
            1.0
        };
        let mut area = element
            .non_negative(&["area"])
            .or(card.non_negative(&["area"]))
            .unwrap_or(1.0)
            .max(LEAST_AREA)
            * scale
            * scale;
        let mut perimeter = element
            .non_negative(&["pj", "perim"])
            .or(card.non_negative(&["pj"]))
            .unwrap_or(0.0)
            * scale;
        let etched = card.or("xw", 0.0);
        match ["l", "w"].map(|name| element.positive(&[name])) {
            [None, None] => {}
            [Some(length), Some(width)] if geometric => {
                let [length, width] = [length, width].map(|drawn| drawn * scale + etched);
                if length.min(width) <= 0.0 {
                    card.refuse("xw", "leaves the diode no area");
                }
                (area, perimeter) = (length * width, 2.0 * (length + width));
            }
            [length, _] => element.refuse(
                if length.is_some() { "l" } else { "w" },
                "needs both `l` and `w`, and a model of level 3",
            ),
        }
        let copies = instance.multiplier;
        Self {
            area: area * copies,
            perimeter: perimeter * copies,
            breakdown: if geometric { area * copies } else { copies },
        }
    }
}

/// Of the bottom and the sidewall. With `tlevc=1` they move linearly with temperature.
fn depletion(card: &mut Reader, size: Size, temperature: Temperature) -> [Depletion; 2] {
    let bottom = Depletion {
        capacitance: card.non_negative(&["cjo", "cj0", "cj"]).unwrap_or(0.0) * size.area,
        potential: card.positive(&["vj", "pb"]).unwrap_or(1.0),
        grading: pn::grading(card, &["m", "mj"], 0.5)
            * temperature.quadratic(card.or("tm1", 0.0), card.or("tm2", 0.0)),
        knee: pn::knee(card, "fc"),
    };
    let sidewall = Depletion {
        capacitance: card.non_negative(&["cjp", "cjsw"]).unwrap_or(0.0) * size.perimeter,
        potential: card.positive(&["php"]).unwrap_or(1.0),
        grading: pn::grading(card, &["mjsw"], 0.33),
        knee: pn::knee(card, "fcs"),
    };
    let linear = card.selector("tlevc");
    let sides: [(_, _, &[&str], &[&str]); 2] = [
        (bottom, "vj", &["cta", "ctc"], &["tpb", "tvj"]),
        (sidewall, "php", &["ctp"], &["tphp"]),
    ];
    sides.map(|(nominal, potential, growth, fall)| {
        let rise = temperature.device - REFERENCE;
        let [growth, fall] = [growth, fall].map(|names| card.any(names).unwrap_or(0.0));
        let moved = pn::drifted(nominal, growth, fall, rise);
        pn::check_potential(
            card,
            potential,
            if linear {
                moved
            } else {
                temperature.depletion(nominal)
            },
        )
    })
}

fn conduction(
    card: &mut Reader,
    size: Size,
    temperature: Temperature,
    bottom: Depletion,
    gmin: f64,
) -> Conduction {
    let vt = temperature.thermal_voltage();
    let growth = temperature.saturation_growth(card.or("eg", 1.11), card.or("xti", 3.0));
    let junction = |saturation: f64, emission: f64| {
        Junction::new(saturation * Real::exp(growth / emission), emission * vt)
    };
    let emission = card.positive(&["n"]).unwrap_or(1.0);
    let mut main = junction(
        card.non_negative(&["is", "js"]).unwrap_or(1e-14) * size.area,
        emission,
    );

    let breakdown_vt = card.positive(&["nbv"]).unwrap_or(emission) * vt;
    let breakdown_current = card.non_negative(&["ibv", "ib"]).unwrap_or(1e-3) * size.breakdown;
    let (fall, relative) = (
        card.or("tcv", 0.0) * temperature.rise(),
        card.selector("tlev"),
    );
    let breakdown = card.enabled(&["bv", "vb"]).map(|volts| {
        let volts = if relative {
            volts * (1.0 - fall)
        } else {
            volts - fall
        };
        Breakdown::through(volts, breakdown_current, main.saturation, breakdown_vt, vt)
    });

    // Without an emission coefficient of its own, the sidewall is more of the same junction.
    let own_emission = card.positive(&["ns"]);
    let edge = card.non_negative(&["jsw", "isw"]).unwrap_or(0.0) * size.perimeter;
    let edge = junction(edge, own_emission.unwrap_or(1.0));
    if own_emission.is_none() {
        main.saturation += edge.saturation;
    }
    let recombination_emission = card.positive(&["nr"]).unwrap_or(1.0);
    let slowing = temperature.quadratic(card.or("ttt1", 0.0), card.or("ttt2", 0.0));
    Conduction {
        main,
        sidewall: (own_emission.is_some() && edge.saturation > 0.0).then_some(edge),
        recombination: card.enabled(&["isr"]).map(|saturation| Recombination {
            junction: junction(saturation * size.area, recombination_emission),
            potential: bottom.potential,
            grading: bottom.grading,
        }),
        breakdown,
        gmin,
        forward_knee: card.enabled(&["ikf", "ik"]).map(|knee| knee * size.area),
        reverse_knee: card.enabled(&["ikr"]).map(|knee| knee * size.area),
        transit_time: card.non_negative(&["tt"]).unwrap_or(0.0) * slowing,
    }
}

#[derive(Debug)]
struct Diode {
    ohms: f64,
    conduction: Conduction,
    depletion: [Depletion; 2],
    initial: InitialVoltages<1>,
}

impl Model for Diode {
    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let across = Pair::new(parts.behind(pins.node(0), self.ohms, "anode"), pins.node(1));
        self.conduction.add_parts(across, parts);
        pn::add_depletion(parts, across, &self.depletion);
        self.initial.add_parts([across], parts);
    }
}
