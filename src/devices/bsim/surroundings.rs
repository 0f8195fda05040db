//! How the layout around a transistor shifts it: trench stress, a near well edge, and its own offsets.

use super::basis::Basis;
use super::card::Card;
use super::layout::Layout;
use crate::diagnostic::Result;

/// The manual has both effects scale the mobility too. Kits that are checked in ngspice do without.
const NOT_ON_MOBILITY: &str = "does not change the mobility, since it does not in ngspice";

#[derive(Clone, Copy, Debug)]
pub struct Shifts {
    /// Added to `vth0`, with the card's sign.
    pub threshold: f64,
    /// The part of `threshold` that moves the flat band too: `delvto`.
    pub flat_band: f64,
    pub k2: f64,
    pub eta0: f64,
    /// Factors.
    pub mobility: f64,
    pub velocity: f64,
}

impl Shifts {
    pub fn new(card: &mut Card, layout: &mut Layout, basis: &Basis) -> Result<Self> {
        let offset = layout.get("delvt0").or(layout.get("delvto")).unwrap_or(0.0);
        let mut shifts = Self {
            threshold: offset,
            flat_band: offset,
            k2: 0.0,
            eta0: 0.0,
            mobility: layout.get("mulu0").unwrap_or(1.0),
            velocity: 1.0,
        };
        if basis.version.is_bsim4() {
            shifts.add_stress(card, layout, basis)?;
            shifts.add_well_proximity(card, layout)?;
        }
        Ok(shifts)
    }

    /// Stress goes as 1/(SA + L/2) + 1/(SB + L/2); the card was fitted at `saref` and `sbref`.
    fn add_stress(&mut self, card: &mut Card, layout: &mut Layout, basis: &Basis) -> Result<()> {
        let (length, width) = (
            basis.size.printed_length,
            basis.size.printed_width + card.or("wlod", 0.0).max(0.0),
        );
        let mut size_factor = |name: &str, exponents: [&str; 2]| {
            let by_length = length.powf(-card.or(exponents[0], 0.0));
            let by_width = width.powf(-card.or(exponents[1], 0.0));
            let [l, w, p] = ["l", "w", "p"].map(|prefix| card.or(&format!("{prefix}{name}"), 0.0));
            1.0 + l * by_length + w * by_width + p * by_length * by_width
        };
        let for_mobility = size_factor("ku0", ["llodku0", "wlodku0"]);
        let for_threshold = (size_factor("kvth0", ["llodvth", "wlodvth"]).powi(2) + 1e-9).sqrt();
        let warm = 1.0 + card.or("tku0", 0.0) * (basis.heat.ratio - 1.0);
        let mobility = card.or("ku0", 0.0) / (for_mobility * warm + 1e-9);
        let velocity = mobility * card.or("kvsat", 0.0).clamp(-1.0, 1.0);
        let threshold = card.or("kvth0", 0.0) / for_threshold;
        let k2 = card.or("stk2", 0.0) / for_threshold.powf(card.or("lodk2", 1.0));
        let eta0 = card.or("steta0", 0.0) / for_threshold.powf(card.or("lodeta0", 1.0));
        let references = ["saref", "sbref"].map(|name| (name, card.or(name, 1e-6)));

        let Some(stress) = mean_stress(layout) else {
            return Ok(());
        };
        let mut fitted = 0.0;
        for (name, distance) in references {
            fitted += (card.positive(name, distance)? + 0.5 * layout.length).recip();
        }
        if mobility != 0.0 {
            card.warn("ku0", NOT_ON_MOBILITY);
        }
        self.velocity *= (1.0 + velocity * stress) / (1.0 + velocity * fitted);
        self.threshold += threshold * (stress - fitted);
        self.k2 += k2 * (stress - fitted);
        self.eta0 += eta0 * (stress - fitted);
        Ok(())
    }

    /// Ions that scatter off the well's mask dope the channel, by SCA + `web`·SCB + `wec`·SCC.
    fn add_well_proximity(&mut self, card: &mut Card, layout: &mut Layout) -> Result<()> {
        let mut integrals = ["sca", "scb", "scc"].map(|name| layout.get(name));
        let reference = card.or("scref", 1e-6);
        if let Some(distance) = layout.distance("sc").filter(|&distance| distance > 0.0)
            && integrals == [None; 3]
        {
            integrals = scattering(distance, layout.width / layout.fingers, reference).map(Some);
        }
        let [a, b, c] = integrals.map(|integral| integral.unwrap_or(0.0).max(0.0));
        let dose = a + card.or("web", 0.0) * b + card.or("wec", 0.0) * c;
        let [threshold, k2, mobility] =
            ["kvth0we", "k2we", "ku0we"].map(|name| card.binned(name, 0.0) * dose);
        if card.switch_in_bsim4("wpemod")? {
            card.positive("scref", reference)?;
            self.threshold += threshold;
            self.k2 += k2;
            if mobility != 0.0 {
                card.warn("ku0we", NOT_ON_MOBILITY);
            }
        }
        Ok(())
    }
}

/// Over the fingers, if the line gives the distances to the trench.
fn mean_stress(layout: &mut Layout) -> Option<f64> {
    let [a, b, between] = ["sa", "sb", "sd"].map(|name| layout.distance(name).unwrap_or(0.0));
    if a <= 0.0 || b <= 0.0 || (layout.fingers > 1.0 && between <= 0.0) {
        return None;
    }
    let at_finger = |index: u32| {
        let offset = 0.5 * layout.length + f64::from(index) * (between + layout.length);
        (a + offset).recip() + (b + offset).recip()
    };
    Some(
        (0..layout.fingers.ceil() as u32)
            .map(at_finger)
            .sum::<f64>()
            / layout.fingers,
    )
}

/// SCA, SCB and SCC for one well edge at `distance`, parallel to the current.
fn scattering(distance: f64, width: f64, reference: f64) -> [f64; 3] {
    let (near, far) = (distance / reference, (distance + width) / reference);
    let mean = |rate: f64| {
        let integral = |x: f64| (x / rate + rate.powi(-2)) * (-rate * x).exp();
        (integral(near) - integral(far)) / (far - near)
    };
    [(near * far).recip(), mean(10.0), mean(20.0)]
}
