//! The S and W switches: one of two resistances, chosen by a voltage or a current with hysteresis.

use std::sync::Arc;

use super::{
    Control, Device, Flow, General, Input, Instance, Law, Model, ModelCard, Moment, Part, Parts,
    Pins, Response,
};
use crate::diagnostic::Result;
use crate::numeric::Dual;

/// An S element. Its third and fourth nodes control it.
pub fn voltage_switch(model: &ModelCard, instance: &Instance) -> Result<Device> {
    model.expect_kind(&["sw"], "a voltage-controlled switch")?;
    switch(Control::Voltage, ["vt", "vh"], model, instance)
}

/// A W element. `copies` is as in [`Control::Current`].
pub fn current_switch(copies: f64, model: &ModelCard, instance: &Instance) -> Result<Device> {
    model.expect_kind(&["csw"], "a current-controlled switch")?;
    switch(Control::Current { copies }, ["it", "ih"], model, instance)
}

fn switch(
    control: Control,
    [threshold, hysteresis]: [&str; 2],
    model: &ModelCard,
    instance: &Instance,
) -> Result<Device> {
    let mut card = model.parameters.reader("a switch model");
    let mut element = instance.parameters.reader("a switch");
    let threshold = card.or(threshold, 0.0);
    let hysteresis = card.non_negative(&[hysteresis]).unwrap_or(0.0);
    let mut conductance =
        |name, default| card.positive(&[name]).map_or(default, f64::recip) * instance.multiplier;
    element.skip(&["off"]);
    let switch = Switch {
        control,
        closes_above: threshold + hysteresis,
        opens_below: threshold - hysteresis,
        closed: conductance("ron", 1.0),
        open: conductance("roff", instance.environment.gmin),
        starts_closed: element.enabled(&["on"]).is_some(),
    };
    card.finish()?;
    element.finish()?;
    Ok(Device::Other(Arc::new(switch)))
}

#[derive(Clone, Copy, Debug)]
struct Switch {
    control: Control,
    closes_above: f64,
    opens_below: f64,
    /// The conductances.
    closed: f64,
    open: f64,
    starts_closed: bool,
}

impl Model for Switch {
    fn add_parts(&self, pins: &Pins, parts: &mut Parts) {
        let across = pins.pair(0, 1);
        parts.add(Part::General(General {
            inputs: vec![Input::free(across), Input::free(self.control.input(pins))],
            flows: vec![Flow::current(across)],
            capacitors: Vec::new(),
            law: Arc::new(*self),
        }));
    }
}

impl Law for Switch {
    /// The memory is whether the switch has left the state that it starts in.
    fn evaluate(&self, inputs: &[f64], moment: Moment, response: &mut Response) {
        let control = inputs[1] * self.control.share();
        let was_closed = self.starts_closed != (moment.memory != 0.0);
        let closed = control > self.closes_above || (was_closed && control >= self.opens_below);
        response.memory = f64::from(closed != self.starts_closed);
        let conductance = if closed { self.closed } else { self.open };
        response.set_current(0, Dual::<f64, 1>::variable(inputs[0], 0) * conductance);
    }
}
