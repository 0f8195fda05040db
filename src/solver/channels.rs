//! Add a level-1 transistor's current and Meyer capacitances to the sums, on vectors.

use super::equations::Sums;
use super::system::{Channel, Path};
use crate::numeric::{Dual, Lanes, Mask};

/// Turns the transistor into an N device whose source is its lower end, and the results back.
#[inline(always)]
pub fn add_channel<T: Lanes, const CHARGES: bool>(
    channel: &Channel,
    values: &[T],
    sums: &mut Sums<T>,
) {
    let Channel {
        terminals: [drain, gate, source, bulk],
        law,
        ..
    } = channel;
    let sign = law.polarity.sign();
    let (vd, vs) = (values[drain.index()] * sign, values[source.index()] * sign);
    let reversed = vd.below(vs);
    let lower = vd.min(vs);
    let vds = (vd - vs).abs();

    let threshold = law.threshold.at(Dual::<T, 1>::variable(
        values[bulk.index()] * sign - lower,
        0,
    ));
    let overdrive = values[gate.index()] * sign - lower - threshold.value;
    if overdrive.above(vd.like(0.0)).any() {
        let current = law.current(Dual::<T, 2>::variable(overdrive, 0), Dual::variable(vds, 1));
        let [by_gate, by_upper] = current.slopes;
        let by_bulk = -by_gate * threshold.slopes[0];
        let against_lower = by_gate + by_upper + by_bulk;

        let direction = T::select(reversed, vd.like(-1.0), vd.like(1.0));
        Path {
            plus: *drain,
            minus: *source,
        }
        .carry(&mut sums.current, current.value * direction * sign);
        channel.columns[0].carry(
            &mut sums.conductance,
            T::select(reversed, against_lower, by_upper),
        );
        channel.columns[1].carry(&mut sums.conductance, by_gate * direction);
        channel.columns[2].carry(
            &mut sums.conductance,
            -T::select(reversed, by_upper, against_lower),
        );
        channel.columns[3].carry(&mut sums.conductance, by_bulk * direction);
    }

    if CHARGES && let Some((meyer, [to_source, to_drain, to_bulk])) = &channel.gate {
        if !meyer.has_channel(overdrive).any() {
            return to_bulk.add(&mut sums.farads, meyer.bulk(overdrive));
        }
        let farads = meyer.capacitances(overdrive, vds, overdrive);
        to_source.add(
            &mut sums.farads,
            T::select(reversed, farads.drain, farads.source),
        );
        to_drain.add(
            &mut sums.farads,
            T::select(reversed, farads.source, farads.drain),
        );
        to_bulk.add(&mut sums.farads, farads.bulk);
    }
}
