//! Direct tunnelling through the gate oxide of one finger: to the channel, the diffusions and the body.

use super::basis::Basis;
use super::card::{Card, Version};
use super::channel::{Channel, State};
use super::charge::{accumulation, depletion};
use super::layout::Side;
use super::smooth::{Value, ZERO, bounded_exp, soft_plus};
use crate::devices::Polarity;
use crate::diagnostic::Result;
use crate::numeric::Real;

/// A and B of J = A·E²·exp(−B/E), for each band that carriers tunnel from.
const CONDUCTION_ELECTRONS: (f64, f64) = (4.972_32e-7, 7.456_69e11);
const VALENCE_HOLES: (f64, f64) = (3.425_37e-7, 1.166_45e12);
const VALENCE_ELECTRONS: (f64, f64) = (4.972_32e-7 * 0.756_10, 7.456_69e11 * 1.317_24);

/// One path's current per volt squared: A·area·ToxRatio·exp(−B·Tox·(a − b·V)·(1 + c·V)).
#[derive(Clone, Copy, Debug)]
struct Barrier {
    strength: f64,
    /// B·Tox.
    opacity: f64,
    shape: [f64; 3],
}

impl Barrier {
    fn transmission(&self, across_oxide: Value) -> Value {
        let [a, b, c] = self.shape;
        self.strength
            * bounded_exp(-self.opacity * (a - b * across_oxide) * (1.0 + c * across_oxide))
    }
}

/// What the channel's supply of carriers is measured from (`igcmod`).
#[derive(Clone, Copy, Debug)]
enum Supply {
    LongChannelThreshold,
    Threshold,
}

#[derive(Debug)]
struct ToChannel {
    supply: Supply,
    barrier: Barrier,
    n_vt: f64,
    /// `pigcd`, or none to work it out from the bias.
    partition: Option<f64>,
    /// PIGCD·Vgsteff², where it is worked out.
    steepness: f64,
    /// The overlaps of the source and the drain.
    edges: [Barrier; 2],
    edge_flat_band: f64,
}

#[derive(Debug)]
struct ToBody {
    accumulated: Barrier,
    accumulated_n_vt: f64,
    inverted: Barrier,
    inverted_n_vt: f64,
    band_gap: f64,
}

#[derive(Debug)]
pub struct Tunnelling {
    channel: Option<ToChannel>,
    body: Option<ToBody>,
}

/// What leaves the gate, by where it goes.
pub struct GateCurrents {
    pub source: Value,
    pub drain: Value,
    pub body: Value,
}

impl Tunnelling {
    /// None if no current flows.
    pub fn new(card: &mut Card, basis: &Basis) -> Result<Option<Self>> {
        if !basis.version.is_bsim4() {
            return Ok(None);
        }
        let (reference, exponent) = (card.or("toxref", 3e-9), card.binned("ntox", 1.0));
        let barrier = |(a, b): (f64, f64), length: f64, thickness: f64, shape: [f64; 3]| Barrier {
            strength: a * basis.size.width * length * (reference / thickness).powf(exponent)
                / thickness.powi(2),
            opacity: b * thickness,
            shape,
        };
        let (channel, body) = (
            ToChannel::new(card, basis, barrier)?,
            ToBody::new(card, basis, barrier)?,
        );
        if channel.is_none() && body.is_none() {
            return Ok(None);
        }
        card.positive("toxref", reference)?;
        Ok(Some(Self { channel, body }))
    }

    /// The source is the channel's low end, as in `state`; `reversed` says that this is the drain pin.
    pub fn currents(&self, channel: &Channel, state: &State, reversed: bool) -> GateCurrents {
        let threshold = &channel.threshold;
        let gate_to_body = state.gate - state.layer.bias;
        let above_flat_band = gate_to_body - threshold.apparent_flat_band;
        let accumulated = accumulation(above_flat_band, threshold.apparent_flat_band.into());
        let shared = above_flat_band + accumulated - state.overdrive;
        let depleted = depletion(shared, threshold.body_factor);
        let inverted = state.overdrive + if shared < 0.0 { -depleted } else { depleted };

        let mut currents = GateCurrents {
            source: ZERO,
            drain: ZERO,
            body: ZERO,
        };
        if let Some(path) = &self.channel {
            let (source, drain) = path.through_channel(channel, state, inverted);
            let bias = state.bias;
            currents.source = source + path.through_edge(usize::from(reversed), bias.vgs);
            currents.drain = drain + path.through_edge(usize::from(!reversed), bias.vgs - bias.vds);
        }
        if let Some(path) = &self.body {
            let holes = soft_plus(-above_flat_band, path.accumulated_n_vt.into());
            let electrons = soft_plus(inverted - path.band_gap, path.inverted_n_vt.into());
            currents.body = gate_to_body
                * (holes * path.accumulated.transmission(accumulated)
                    + electrons * path.inverted.transmission(inverted));
        }
        currents
    }
}

impl ToChannel {
    fn new(
        card: &mut Card,
        basis: &Basis,
        barrier: impl Fn((f64, f64), f64, f64, [f64; 3]) -> Barrier,
    ) -> Result<Option<Self>> {
        let thickness = basis.oxide.thickness;
        let (band, defaults) = match basis.polarity {
            Polarity::N => (CONDUCTION_ELECTRONS, [1.36e-2, 1.71e-3, 0.075]),
            Polarity::P => (VALENCE_HOLES, [9.8e-3, 7.59e-4, 0.03]),
        };
        let shape =
            [0, 1, 2].map(|index| card.binned(["aigc", "bigc", "cigc"][index], defaults[index]));
        let edge_factor = card.binned("poxedge", 1.0);
        let lint = card.or("lint", 0.0);
        let source_overlap = card.or("dlcig", lint);
        let edges = Side::BOTH.map(|side| {
            let names = side.pick(["aigs", "bigs", "cigs"], ["aigd", "bigd", "cigd"]);
            let shape = [0, 1, 2].map(|index| {
                let shared = ["aigsd", "bigsd", "cigsd"][index];
                let own = card.binned(names[index], defaults[index]);
                let common = card.binned(shared, defaults[index]);
                if card.get(shared).is_some() || basis.version == Version::V4_5 {
                    common
                } else {
                    own
                }
            });
            let overlap = side.pick(source_overlap, card.or("dlcigd", source_overlap));
            barrier(band, overlap, thickness * edge_factor, shape)
        });
        let offset =
            card.binned("vfbsdoff", 0.0) * (1.0 + card.binned("tvfbsdoff", 0.0) * basis.heat.rise);
        let (emission, partition) = (card.binned("nigc", 1.0), card.binned_if_given("pigcd"));
        let supplies = [
            (0, None),
            (1, Some(Supply::LongChannelThreshold)),
            (2, Some(Supply::Threshold)),
        ];
        let Some(supply) = card.select("igcmod", &supplies)? else {
            return Ok(None);
        };
        card.positive("poxedge", edge_factor)?;
        Ok(Some(Self {
            supply,
            barrier: barrier(band, basis.size.length, thickness, shape),
            n_vt: card.positive("nigc", emission)? * basis.heat.tunnelling_vt(),
            partition: partition
                .map(|partition| card.positive("pigcd", partition))
                .transpose()?,
            // Before 4.7 there is a further factor −Toxe, which leaves the halves even.
            steepness: band.1
                * thickness
                * if basis.version < Version::V4_7 {
                    -thickness
                } else {
                    1.0
                },
            edges,
            edge_flat_band: basis.body.diffusion_flat_band + offset,
        }))
    }

    /// Igcs and Igcd. The density falls along the channel as exp(−PIGCD·V).
    fn through_channel(
        &self,
        channel: &Channel,
        state: &State,
        across_oxide: Value,
    ) -> (Value, Value) {
        let onset = match self.supply {
            Supply::LongChannelThreshold => channel.threshold.long_channel.into(),
            Supply::Threshold => state.onset.voltage,
        };
        let carriers = soft_plus(state.gate - onset, self.n_vt.into());
        let at_zero_vds = state.gate * carriers * self.barrier.transmission(across_oxide);
        let per_volt = self.partition.map_or_else(
            || {
                let overdrive = state.overdrive + 1e-20;
                self.steepness / overdrive.squared() * (1.0 - 0.5 * state.drain / overdrive)
            },
            Value::from,
        );
        let decay = per_volt * state.drain;
        let at_drain = bounded_exp(-decay);
        let scale = at_zero_vds / (decay.squared() + 2e-4);
        (
            scale * (decay + at_drain - 1.0 + 1e-4),
            scale * (1.0 - (decay + 1.0) * at_drain + 1e-4),
        )
    }

    fn through_edge(&self, edge: usize, gate: Value) -> Value {
        let across_oxide = ((gate - self.edge_flat_band).squared() + 1e-4).sqrt();
        gate * across_oxide * self.edges[edge].transmission(across_oxide)
    }
}

impl ToBody {
    fn new(
        card: &mut Card,
        basis: &Basis,
        barrier: impl Fn((f64, f64), f64, f64, [f64; 3]) -> Barrier,
    ) -> Result<Option<Self>> {
        let mut path = |band, shape: [(&str, f64); 3]| {
            let shape = shape.map(|(name, default)| card.binned(name, default));
            barrier(band, basis.size.length, basis.oxide.thickness, shape)
        };
        let accumulated = path(
            CONDUCTION_ELECTRONS,
            [
                ("aigbacc", 1.36e-2),
                ("bigbacc", 1.71e-3),
                ("cigbacc", 0.075),
            ],
        );
        let inverted = path(
            VALENCE_ELECTRONS,
            [
                ("aigbinv", 1.11e-2),
                ("bigbinv", 9.49e-4),
                ("cigbinv", 0.006),
            ],
        );
        let emissions = (card.binned("nigbacc", 1.0), card.binned("nigbinv", 3.0));
        let band_gap = card.binned("eigbinv", 1.1);
        if !card.switch_in_bsim4("igbmod")? {
            return Ok(None);
        }
        let vt = basis.heat.tunnelling_vt();
        Ok(Some(Self {
            accumulated,
            accumulated_n_vt: card.positive("nigbacc", emissions.0)? * vt,
            inverted,
            inverted_n_vt: card.positive("nigbinv", emissions.1)? * vt,
            band_gap,
        }))
    }
}
