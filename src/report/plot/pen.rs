//! How one series is told from the others: by colour, by dashes and by marker, each enough alone.

use std::collections::HashMap;
use std::f64::consts::TAU;

use plotters::style::RGBColor;

use super::scene::{INK, PAPER, Point, Scene, distance};

/// The palette of Okabe and Ito for colour-blind readers, less its yellow, which is faint on white.
const COLOURS: [RGBColor; 7] = [
    INK,
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const DASHES: [&[f64]; 6] = [
    &[],
    &[8.0, 4.0],
    &[0.5, 3.5],
    &[8.0, 3.5, 0.5, 3.5],
    &[3.5, 4.0],
    &[14.0, 4.0],
];
/// Regular polygons: their corners, the turn from the top to the first corner, and their radius.
const MARKERS: [(u8, f64, f64); 5] = [
    (16, 0.0, 3.2),
    (4, 0.125, 4.0),
    (3, 0.0, 4.2),
    (4, 0.0, 4.0),
    (3, 0.5, 4.2),
];
const WIDTH: f64 = 1.5;
/// A curve longer than this fills its panel, and dashes would only blur it.
const LONGEST_DASHED: f64 = 6000.0;
/// The width of the columns in which a curve keeps only its ends and extremes.
const COLUMN: f64 = 0.5;
/// How far a point may lie from the line that replaces it.
const UNSEEN: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pen(usize);

impl Pen {
    pub fn colour(self) -> RGBColor {
        COLOURS[self.0 % COLOURS.len()]
    }

    pub fn curve(self, scene: &mut Scene, points: &[Point]) {
        let points = straightened(&thinned(points));
        let length: f64 = points
            .windows(2)
            .map(|pair| distance(pair[0], pair[1]))
            .sum();
        match length > LONGEST_DASHED {
            true => scene.line(points, self.colour(), WIDTH / 2.0),
            false => scene.dashed(&points, DASHES[self.0 % DASHES.len()], self.colour(), WIDTH),
        }
    }

    pub fn marker(self, scene: &mut Scene, (x, y): Point) {
        let (corners, turn, radius) = MARKERS[self.0 % MARKERS.len()];
        let corner = |index: u8| {
            let (sine, cosine) = (TAU * (turn + f64::from(index) / f64::from(corners))).sin_cos();
            (x + radius * sine, y - radius * cosine)
        };
        let fill = if self.0.is_multiple_of(2) {
            self.colour()
        } else {
            PAPER
        };
        scene.polygon((0..corners).map(corner).collect(), fill, self.colour());
    }
}

/// A pen for each name, in the order in which the names first appear.
pub struct Pens<'a> {
    names: Vec<&'a str>,
    pens: HashMap<&'a str, Pen>,
}

impl<'a> Pens<'a> {
    pub fn new(appearances: impl IntoIterator<Item = &'a str>) -> Self {
        let (mut names, mut pens) = (Vec::new(), HashMap::new());
        for name in appearances {
            pens.entry(name).or_insert_with(|| {
                names.push(name);
                Pen(names.len() - 1)
            });
        }
        Self { names, pens }
    }

    pub fn of(&self, name: &str) -> Pen {
        self.pens.get(name).copied().unwrap_or(Pen(0))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&'a str, Pen)> {
        self.names
            .iter()
            .enumerate()
            .map(|(index, &name)| (name, Pen(index)))
    }
}

/// Of each run of points within one column: the first, the highest, the lowest and the last.
pub fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for run in points.chunk_by(|a, b| (a.0 / COLUMN) as i64 == (b.0 / COLUMN) as i64) {
        let by_height = |&a: &usize, &b: &usize| run[a].1.total_cmp(&run[b].1);
        let extremes = [
            (0..run.len()).min_by(by_height),
            (0..run.len()).max_by(by_height),
        ];
        let mut picks: Vec<usize> = extremes
            .into_iter()
            .flatten()
            .chain([0, run.len() - 1])
            .collect();
        picks.sort_unstable();
        picks.dedup();
        kept.extend(picks.into_iter().map(|index| run[index]));
    }
    kept
}

/// Without the inner points of level stretches, which are most of a digital waveform.
fn straightened(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for &point in points {
        if let [.., start, last] = kept[..] {
            let is_level = (last.1 - start.1).abs() < UNSEEN && (point.1 - start.1).abs() < UNSEEN;
            if is_level && (last.0 - start.0) * (point.0 - last.0) >= 0.0 {
                kept.pop();
            }
        }
        kept.push(point);
    }
    kept
}
