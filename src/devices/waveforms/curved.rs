//! The waveforms that bend: SIN, EXP and SFFM.

use std::f64::consts::TAU;

use super::{Arguments, Piece, TimeScale, level, unless_zero};

/// vo + va·exp(−θ·t)·sin(2π·f·t + φ), with t counted from the delay and held at zero before it.
pub fn sine(arguments: &Arguments, time: f64, scale: TimeScale) -> Piece {
    let [offset, amplitude, frequency, delay, damping, degrees, ..] = *arguments;
    let elapsed = (time - delay).max(0.0);
    let angle = TAU * unless_zero(frequency, scale.stop.recip()) * elapsed + degrees.to_radians();
    let value = offset + amplitude * (-damping * elapsed).exp() * angle.sin();
    if time < delay {
        level(value, delay)
    } else {
        curve(value, f64::INFINITY)
    }
}

/// An exponential approach to `v2` from `td1`, and one back to `v1` added to it from `td2`.
pub fn exponential(arguments: &Arguments, time: f64, scale: TimeScale) -> Piece {
    let [first, second, rise_at, rise_tau, fall_at, fall_tau, ..] = *arguments;
    let rise_at = unless_zero(rise_at, scale.step);
    let fall_at = unless_zero(fall_at, rise_at + scale.step);
    if time < rise_at {
        return level(first, rise_at);
    }
    let approach =
        |start: f64, tau| -((start - time).min(0.0) / unless_zero(tau, scale.step)).exp_m1();
    let share = approach(rise_at, rise_tau) - approach(fall_at, fall_tau);
    let end = if time < fall_at {
        fall_at
    } else {
        f64::INFINITY
    };
    curve(first + (second - first) * share, end)
}

/// vo + va·sin(2π·fc·t + φc + mdi·sin(2π·fs·t + φs)).
pub fn frequency_modulated(arguments: &Arguments, time: f64, scale: TimeScale) -> Piece {
    let [
        offset,
        amplitude,
        carrier,
        index,
        signal,
        carrier_degrees,
        signal_degrees,
        _,
    ] = *arguments;
    let angle = |frequency, degrees: f64| {
        TAU * unless_zero(frequency, scale.stop.recip()) * time + degrees.to_radians()
    };
    let modulated = angle(carrier, carrier_degrees) + index * angle(signal, signal_degrees).sin();
    curve(offset + amplitude * modulated.sin(), f64::INFINITY)
}

/// Two in each period, until the damping has left less than rounding does.
pub fn sine_peaks(arguments: &Arguments, scale: TimeScale) -> f64 {
    let [_, _, frequency, delay, damping, ..] = *arguments;
    let lifetime = -f64::EPSILON.ln() / damping.abs();
    2.0 * frequency.abs() * (scale.stop - delay.max(0.0)).max(0.0).min(lifetime)
}

/// At the highest frequency that it reaches.
pub fn modulated_peaks(arguments: &Arguments, scale: TimeScale) -> f64 {
    let [_, _, carrier, index, signal, ..] = *arguments;
    2.0 * (carrier.abs() + (index * signal).abs()) * scale.stop
}

fn curve(value: f64, end: f64) -> Piece {
    Piece {
        value,
        slope: None,
        end,
    }
}
