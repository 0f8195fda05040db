//! Signals sampled along an axis, such as time.

/// One column of values for each probe, all as long as the axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace<V = f64> {
    pub axis: Vec<f64>,
    pub columns: Vec<Vec<V>>,
    /// The samples, in order, at which a source has a corner. A curve must not be fitted across one.
    pub corners: Vec<usize>,
}
