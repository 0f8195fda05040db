//! Meyer's gate capacitances, for an N device whose drain is above its source.

use crate::numeric::Real;

#[derive(Clone, Copy, Debug)]
pub struct Meyer {
    /// Cox·W·L.
    pub oxide: f64,
    /// 1/φ.
    pub per_phi: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct MeyerCapacitances<T> {
    pub source: T,
    pub drain: T,
    pub bulk: T,
}

impl Meyer {
    /// Below this saturation voltage the split between source and drain would be a step.
    const SMALLEST_SATURATION: f64 = 0.025;

    /// The gate sees the bulk in accumulation, and the channel from half of φ below the threshold.
    /// The channel's 2/3·Cox belongs to the source in saturation, and each end has Cox/2 at Vds = 0.
    #[inline(always)]
    pub fn capacitances<T: Real>(&self, overdrive: T, vds: T, vdsat: T) -> MeyerCapacitances<T> {
        let depletion = self.depletion(overdrive);
        let channel = (depletion * -2.0 + 1.0).at_least(0.0) * (self.oxide * (2.0 / 3.0));
        let vdsat = vdsat.at_least(Self::SMALLEST_SATURATION);
        let drain_end = (vdsat - vds).at_least(0.0);
        let drain_share = drain_end / (vdsat + drain_end);
        MeyerCapacitances {
            source: channel * (-drain_share.squared() + 1.0),
            drain: channel * (-(-drain_share + 1.0).squared() + 1.0),
            bulk: depletion * self.oxide,
        }
    }

    /// Where this is false, only [`Self::bulk`] is left.
    #[inline(always)]
    pub fn has_channel<T: Real>(&self, overdrive: T) -> T::Mask {
        self.depletion(overdrive).below(overdrive.like(0.5))
    }

    #[inline(always)]
    pub fn bulk<T: Real>(&self, overdrive: T) -> T {
        self.depletion(overdrive) * self.oxide
    }

    /// From 0 at the threshold to 1 in accumulation.
    #[inline(always)]
    fn depletion<T: Real>(&self, overdrive: T) -> T {
        (overdrive * -self.per_phi).at_least(0.0).at_most(1.0)
    }
}
