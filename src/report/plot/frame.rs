//! What charts share: the heading, the grid of panels, and each panel's box with its ticks.

use super::axis::Scale;
use super::scene::{Align, Font, GRID, INK, MUTED, Point, Rect, Scene};

pub const MARGIN: f64 = 16.0;
/// More would make a picture that nobody can take in.
pub const MOST_PANELS: usize = 24;
/// From the top of a panel's cell to its box, for the title.
const ABOVE_BOX: f64 = 28.0;
/// From a box to the bottom of its cell, for the ticks and the axis title.
const BELOW_BOX: f64 = 42.0;
const TICK: f64 = 4.0;
const LINE_OF_TEXT: f64 = 16.0;

/// A level to judge the curves by, drawn across a panel and named in the legend.
#[derive(Clone, Debug)]
pub struct Reference {
    pub label: String,
    pub value: f64,
}

impl Reference {
    pub(super) fn draw(scene: &mut Scene, across: Rect, y: f64) {
        scene.dashed(
            &[(across.left, y), (across.right, y)],
            &[2.0, 3.0],
            MUTED,
            0.8,
        );
    }
}

#[derive(Clone, Copy)]
pub struct Heading<'a> {
    pub title: &'a str,
    pub subtitle: &'a str,
}

impl Heading<'_> {
    /// A scene that holds only the heading so far.
    pub fn scene(self, width: f64) -> Scene {
        let mut scene = Scene {
            width,
            height: MARGIN - 4.0,
            shapes: Vec::new(),
        };
        paragraph(&mut scene, self.title, Font::TITLE);
        paragraph(&mut scene, self.subtitle, Font::NOTE);
        scene.height += 4.0;
        scene
    }
}

/// Adds a few lines of text to the bottom of the scene, broken between words.
pub fn paragraph(scene: &mut Scene, text: &str, font: Font) {
    const MOST_LINES: usize = 5;
    let room = scene.width - 2.0 * MARGIN;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_last = lines.len() == MOST_LINES;
        match lines.last_mut() {
            Some(line)
                if is_last || font.width(line) + font.width(" ") + font.width(word) <= room =>
            {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    for line in lines {
        let height = 1.45 * font.size;
        scene.text(
            &font.fit(&line, room),
            (MARGIN, scene.height + height / 2.0),
            font,
            Align::Start,
        );
        scene.height += height;
    }
}

/// Says so if only some of the `things` fit in the figure.
pub fn note_omitted(scene: &mut Scene, shown: usize, all: usize, things: &str) {
    if shown < all {
        paragraph(
            scene,
            &format!("Only {shown} of the {all} {things} are shown."),
            Font::NOTE,
        );
    }
}

/// Rows and columns of boxes of one size.
pub struct Grid {
    pub columns: usize,
    pub box_width: f64,
    pub box_height: f64,
    /// The room left of each box, for its y axis.
    pub left: f64,
    pub right: f64,
    /// Room under each box beyond what one line of tick labels takes.
    pub extra_below: f64,
}

impl Grid {
    /// Small panels that are nearly as many across as down.
    pub fn of_panels(count: usize) -> Self {
        let columns = match count {
            0 | 1 => 1,
            2 | 4 => 2,
            3 | 5 | 6 | 9 => 3,
            _ => 4,
        };
        let (box_width, box_height) = [
            (560.0, 320.0),
            (360.0, 230.0),
            (280.0, 200.0),
            (240.0, 180.0),
        ][columns - 1];
        Self {
            columns,
            box_width,
            box_height,
            left: 0.0,
            right: 18.0,
            extra_below: 0.0,
        }
    }

    /// Makes room for the widest tick label of any of the y axes.
    pub fn fit_y_axes<'a>(&mut self, scales: impl Iterator<Item = &'a Scale>) {
        let labels = scales
            .flat_map(|scale| &scale.ticks)
            .map(|(_, label)| label);
        self.left = (Font::SMALL.widest(labels) + LINE_OF_TEXT + 3.0 * TICK).ceil();
    }

    /// The ticks that fit along a box without crowding.
    pub fn x_ticks(&self) -> usize {
        (self.box_width / 48.0).min(10.0) as usize
    }

    pub fn y_ticks(&self) -> usize {
        (self.box_height / 27.0).min(8.0) as usize
    }

    pub fn width(&self) -> f64 {
        2.0 * MARGIN + self.columns as f64 * self.cell_width()
    }

    /// Grows the scene by `count` cells, and gives the box of each.
    pub fn boxes(&self, scene: &mut Scene, count: usize) -> Vec<Rect> {
        let top = scene.height.ceil();
        let cell_height = ABOVE_BOX + self.box_height + BELOW_BOX + self.extra_below;
        scene.height = top + count.div_ceil(self.columns) as f64 * cell_height + MARGIN / 2.0;
        let place = |index: usize| {
            let left = MARGIN + (index % self.columns) as f64 * self.cell_width() + self.left;
            let top = top + (index / self.columns) as f64 * cell_height + ABOVE_BOX;
            Rect::new((left, top), self.box_width, self.box_height)
        };
        (0..count).map(place).collect()
    }

    fn cell_width(&self) -> f64 {
        self.left + self.box_width + self.right
    }
}

/// A panel's box and its two scales.
pub struct Frame<'a> {
    pub outer: Rect,
    /// The part of the box that the scales span.
    pub area: Rect,
    pub x: &'a Scale,
    pub y: &'a Scale,
}

impl Frame<'_> {
    pub fn place(&self, (x, y): Point) -> Point {
        (self.across(self.x.share(x)), self.up(self.y.share(y)))
    }

    fn across(&self, share: f64) -> f64 {
        self.area.left + share * self.area.width()
    }

    fn up(&self, share: f64) -> f64 {
        self.area.bottom - share * self.area.height()
    }

    /// Draws all but the data. With room to spare under the box, the x tick labels stand upright.
    pub fn draw(&self, scene: &mut Scene, grid: &Grid, title: &str, reference: Option<&Reference>) {
        let Rect {
            left,
            top,
            right,
            bottom,
        } = self.outer;
        for (share, label) in &self.x.ticks {
            let x = self.across(*share);
            scene.line([(x, self.area.top), (x, bottom)], GRID, 0.7);
            scene.line([(x, bottom), (x, bottom + TICK)], INK, 0.9);
            match grid.extra_below > 0.0 {
                true => {
                    scene.upright_text(label, (x, bottom + TICK + 3.0), Font::SMALL, Align::End)
                }
                false => scene.text(label, (x, bottom + TICK + 9.0), Font::SMALL, Align::Middle),
            }
        }
        for (share, label) in &self.y.ticks {
            let y = self.up(*share);
            scene.line([(left, y), (right, y)], GRID, 0.7);
            scene.line([(left - TICK, y), (left, y)], INK, 0.9);
            scene.text(label, (left - TICK - 3.0, y), Font::SMALL, Align::End);
        }
        for x in self.x.minor_ticks.iter().map(|&share| self.across(share)) {
            scene.line([(x, bottom), (x, bottom + TICK / 2.0)], INK, 0.6);
        }
        for y in self.y.minor_ticks.iter().map(|&share| self.up(share)) {
            scene.line([(left - TICK / 2.0, y), (left, y)], INK, 0.6);
        }
        scene.outline(self.outer, INK, 0.9);
        if let Some(reference) = reference {
            let y = self.up(self.y.share(reference.value));
            if (top..=bottom).contains(&y) {
                Reference::draw(scene, self.outer, y);
            }
        }

        let (middle_x, middle_y) = self.outer.centre();
        let title = Font::HEADING.fit(title, self.outer.width());
        scene.text(&title, (left, top - 11.0), Font::HEADING, Align::Start);
        let x_title = Font::BODY.fit(&self.x.title, self.outer.width());
        scene.text(
            &x_title,
            (middle_x, bottom + grid.extra_below + 31.0),
            Font::BODY,
            Align::Middle,
        );
        let y_title = Font::BODY.fit(&self.y.title, self.outer.height() + ABOVE_BOX);
        scene.upright_text(
            &y_title,
            (left - grid.left + LINE_OF_TEXT / 2.0, middle_y),
            Font::BODY,
            Align::Middle,
        );
    }
}
