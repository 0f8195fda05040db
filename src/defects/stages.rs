//! The stages of breakdown: the deck's own, or the published ones scaled to its process.

use super::{Leak, Process};
use crate::devices::{Environment, IdealDiode, Polarity};

/// Table 1 of Carter, Ozev and Sorin (DATE 2005): name, polarity, Isat in amperes and R in ohms.
const PUBLISHED: [(&str, Polarity, f64, f64); 7] = [
    ("MBD1", Polarity::N, 2e-28, 500.0),
    ("MBD2", Polarity::N, 1e-27, 100.0),
    ("MBD3", Polarity::N, 5e-27, 20.0),
    ("HBD", Polarity::N, 2e-24, 0.05),
    ("MBD1", Polarity::P, 1e-29, 1000.0),
    ("MBD2", Polarity::P, 1.1e-29, 900.0),
    ("MBD3", Polarity::P, 1.2e-29, 830.0),
];

/// SPICE's `eg` and `xti`.
const BAND_GAP: f64 = 1.11;
const TEMPERATURE_EXPONENT: f64 = 3.0;

#[derive(Clone, Debug)]
pub struct Stage {
    pub name: String,
    pub polarity: Polarity,
    pub saturation: f64,
    pub ohms: f64,
    pub emission: f64,
    /// What `eg` and `xti` are multiplied by.
    voltage_scale: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Stages {
    pub list: Vec<Stage>,
    /// Set if these are the published stages, scaled.
    pub scaled_to: Option<Process>,
    /// Set if only their resistances are used.
    pub without_diodes: bool,
}

impl Stages {
    /// The current at 27 °C with an ideal source across a stage's network.
    pub fn leakage(&self, stage: &Stage, volts: f64) -> f64 {
        let leak = if self.without_diodes {
            Leak::Resistor { ohms: stage.ohms }
        } else {
            stage.leak(&Environment::default())
        };
        leak.current(volts)
    }

    /// The same curve on new axes: volts stretch with the supply, and amperes with the current that
    /// the leak has to overcome.
    pub(super) fn published(process: Process) -> Self {
        let scaled = |(name, polarity, saturation, ohms): (&str, _, f64, f64)| {
            let (kv, ki) = (process.voltage_scale(), process.current_scale(polarity));
            let (saturation, ohms) = (saturation * ki, ohms * kv / ki);
            Stage {
                name: name.to_owned(),
                polarity,
                saturation,
                ohms,
                emission: kv,
                voltage_scale: kv,
            }
        };
        Self {
            list: PUBLISHED.map(scaled).to_vec(),
            scaled_to: Some(process),
            without_diodes: false,
        }
    }
}

impl Stage {
    pub(super) fn new(
        name: &str,
        polarity: Polarity,
        saturation: f64,
        ohms: f64,
        emission: Option<f64>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            polarity,
            saturation,
            ohms,
            emission: emission.unwrap_or(1.0),
            voltage_scale: 1.0,
        }
    }

    pub(super) fn leak(&self, environment: &Environment) -> Leak {
        let (band_gap, exponent) = (
            BAND_GAP * self.voltage_scale,
            TEMPERATURE_EXPONENT * self.voltage_scale,
        );
        let diode = IdealDiode::new(
            self.saturation,
            self.emission,
            band_gap,
            exponent,
            environment,
        );
        Leak::Diodes {
            ohms: self.ohms,
            diode,
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    // The figures were worked out from the same equation by another program.
    #[test]
    fn published_stages_leak_as_their_equation_says() {
        let expected = [
            3.6272e-3, 1.8136e-2, 9.0681e-2, 36.272, 1.7549e-3, 1.9496e-3, 2.1142e-3,
        ];
        for (stage, amperes) in Stages::published(Process::PUBLISHED)
            .list
            .iter()
            .zip(expected)
        {
            assert_relative_eq!(
                Stages::default().leakage(stage, 3.3),
                amperes,
                max_relative = 1e-3
            );
        }
    }

    #[test]
    fn scaling_keeps_the_curve() {
        let process = Process {
            vdd: 1.8,
            pull_up: 696e-6 / 4.0,
            pull_down: 762e-6 / 2.0,
        };
        for (scaled, stage) in Stages::published(process)
            .list
            .iter()
            .zip(Stages::published(Process::PUBLISHED).list)
        {
            let weakening = if stage.polarity == Polarity::N {
                4.0
            } else {
                2.0
            };
            assert_relative_eq!(
                Stages::default().leakage(scaled, 1.8) * weakening,
                Stages::default().leakage(&stage, 3.3),
                max_relative = 1e-9
            );
        }
    }
}
