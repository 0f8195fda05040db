//! The key to a figure, in rows of its own above the data.

use super::frame::{MARGIN, Reference};
use super::pen::Pens;
use super::scene::{Align, Font, Rect, Scene};

const ROW: f64 = 20.0;
const SAMPLE_WIDTH: f64 = 34.0;
const GAP: f64 = 7.0;
const BETWEEN_ENTRIES: f64 = 18.0;
const WIDEST_LABEL: f64 = 420.0;
/// Beyond this many, series cannot be told apart anyway.
const MOST_SERIES: usize = 30;

/// Lays entries out like words, and grows the scene to hold them.
pub struct Legend<'a> {
    scene: &'a mut Scene,
    /// Where the next entry starts. `None` before a new row.
    next: Option<f64>,
}

impl<'a> Legend<'a> {
    pub fn new(scene: &'a mut Scene) -> Self {
        Self { scene, next: None }
    }

    /// A label after a sample of this width, which `draw` paints in the box that it is given.
    pub fn entry(&mut self, label: &str, sample_width: f64, draw: impl FnOnce(&mut Scene, Rect)) {
        let label = Font::BODY.fit(label, WIDEST_LABEL);
        let indent = if sample_width > 0.0 {
            sample_width + GAP
        } else {
            0.0
        };
        let width = indent + Font::BODY.width(&label);
        let left = self
            .next
            .filter(|left| left + width <= self.scene.width - MARGIN)
            .unwrap_or_else(|| {
                self.scene.height += ROW;
                MARGIN
            });
        let sample = Rect::new(
            (left, self.scene.height - ROW + 2.0),
            sample_width,
            ROW - 4.0,
        );
        draw(self.scene, sample);
        self.scene.text(
            &label,
            (left + indent, sample.centre().1),
            Font::BODY,
            Align::Start,
        );
        self.next = Some(left + width + BETWEEN_ENTRIES);
    }

    pub fn words(&mut self, words: &str) {
        self.entry(words, 0.0, |_, _| ());
    }

    /// An entry for each series, then one for each different label among the references.
    pub fn series<'r>(&mut self, pens: &Pens, references: impl Iterator<Item = &'r Reference>) {
        for (name, pen) in pens.iter().take(MOST_SERIES) {
            self.entry(name, SAMPLE_WIDTH, |scene, sample| {
                let (x, y) = sample.centre();
                pen.curve(scene, &[(sample.left, y), (sample.right, y)]);
                pen.marker(scene, (x, y));
            });
        }
        if pens.iter().len() > MOST_SERIES {
            self.words(&format!("and {} more", pens.iter().len() - MOST_SERIES));
        }
        for (label, _) in Pens::new(references.map(|reference| reference.label.as_str())).iter() {
            self.entry(label, SAMPLE_WIDTH, |scene, sample| {
                Reference::draw(scene, sample, sample.centre().1)
            });
        }
    }
}
