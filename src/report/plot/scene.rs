//! A figure as a list of shapes, in CSS pixels from its top left corner.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef, GlyphId};
use plotters::style::RGBColor;

pub type Point = (f64, f64);

pub const INK: RGBColor = RGBColor(26, 26, 26);
pub const MUTED: RGBColor = RGBColor(85, 85, 85);
pub const GRID: RGBColor = RGBColor(226, 226, 226);
pub const PAPER: RGBColor = RGBColor(255, 255, 255);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new((left, top): Point, width: f64, height: f64) -> Self {
        Self {
            left,
            top,
            right: left + width,
            bottom: top + height,
        }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        (
            self.left.midpoint(self.right),
            self.top.midpoint(self.bottom),
        )
    }

    pub fn inset(self, by: f64) -> Self {
        Self::new(
            (self.left + by, self.top + by),
            self.width() - 2.0 * by,
            self.height() - 2.0 * by,
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    /// The em, in pixels.
    pub size: f64,
    pub bold: bool,
    pub colour: RGBColor,
}

impl Font {
    pub const TITLE: Self = Self {
        size: 16.0,
        bold: true,
        colour: INK,
    };
    pub const HEADING: Self = Self {
        size: 12.0,
        bold: true,
        colour: INK,
    };
    pub const BODY: Self = Self {
        size: 12.0,
        bold: false,
        colour: INK,
    };
    pub const NOTE: Self = Self {
        size: 11.5,
        bold: false,
        colour: MUTED,
    };
    pub const SMALL: Self = Self {
        size: 10.5,
        bold: false,
        colour: INK,
    };

    pub fn face(self) -> &'static FontRef<'static> {
        static FACES: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
            [dejavu::sans::regular(), dejavu::sans::bold()]
                .map(|bytes| FontRef::try_from_slice(bytes).expect("the built-in font is valid"))
        });
        &FACES[usize::from(self.bold)]
    }

    /// The pixels in one of the font's own units.
    pub fn unit(self) -> f64 {
        self.size / f64::from(self.face().units_per_em().unwrap_or(2048.0))
    }

    /// Each glyph, with the distance to the next.
    pub fn glyphs(self, text: &str) -> impl Iterator<Item = (GlyphId, f64)> {
        let (face, unit) = (self.face(), self.unit());
        let glyphs = text.chars().map(|character| face.glyph_id(character));
        glyphs.map(move |glyph| (glyph, f64::from(face.h_advance_unscaled(glyph)) * unit))
    }

    pub fn width(self, text: &str) -> f64 {
        self.glyphs(text).map(|(_, advance)| advance).sum()
    }

    pub fn widest<S: AsRef<str>>(self, texts: impl IntoIterator<Item = S>) -> f64 {
        texts
            .into_iter()
            .map(|text| self.width(text.as_ref()))
            .fold(0.0, f64::max)
    }

    /// The text, less its middle if it is wider than `room`. Names tend to differ at their ends.
    pub fn fit(self, text: &str, room: f64) -> String {
        if self.width(text) <= room + 1e-6 {
            return text.to_owned();
        }
        let half = |characters: &mut dyn Iterator<Item = char>| -> Vec<char> {
            let mut left = (room - self.width("…")) / 2.0;
            let fits = |character: &char| {
                left -= self.width(character.encode_utf8(&mut [0; 4]));
                left >= 0.0
            };
            characters.take_while(fits).collect()
        };
        let (start, end) = (half(&mut text.chars()), half(&mut text.chars().rev()));
        start
            .into_iter()
            .chain(['…'])
            .chain(end.into_iter().rev())
            .collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug)]
pub struct Text {
    pub text: String,
    /// Half-way up its capitals.
    pub at: Point,
    pub font: Font,
    pub align: Align,
    /// Turned to read from bottom to top.
    pub upright: bool,
}

impl Text {
    /// From `at` down to the baseline, in ems.
    pub const BASELINE: f64 = 0.36;

    /// From `at` back to the first glyph.
    pub fn lead(&self) -> f64 {
        match self.align {
            Align::Start => 0.0,
            Align::Middle => self.font.width(&self.text) / 2.0,
            Align::End => self.font.width(&self.text),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Shape {
    Line {
        points: Vec<Point>,
        colour: RGBColor,
        width: f64,
    },
    Polygon {
        points: Vec<Point>,
        colour: RGBColor,
    },
    Rect {
        rect: Rect,
        colour: RGBColor,
    },
    Text(Text),
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub width: f64,
    /// It grows as the figure is laid out from top to bottom.
    pub height: f64,
    pub shapes: Vec<Shape>,
}

impl Scene {
    pub fn line(&mut self, points: impl Into<Vec<Point>>, colour: RGBColor, width: f64) {
        self.shapes.push(Shape::Line {
            points: points.into(),
            colour,
            width,
        });
    }

    /// A line of dashes and gaps, whose lengths take turns. With no pattern it is solid.
    pub fn dashed(&mut self, points: &[Point], pattern: &[f64], colour: RGBColor, width: f64) {
        let (Some(&start), Some(&first)) = (points.first(), pattern.first()) else {
            return self.line(points, colour, width);
        };
        let (mut step, mut left, mut dash) = (0, first, vec![start]);
        for pair in points.windows(2) {
            let (mut from, to) = (pair[0], pair[1]);
            while distance(from, to) > left {
                let share = left / distance(from, to);
                from = (
                    from.0 + share * (to.0 - from.0),
                    from.1 + share * (to.1 - from.1),
                );
                dash.push(from);
                let finished = std::mem::replace(&mut dash, vec![from]);
                if step % 2 == 0 {
                    self.line(finished, colour, width);
                }
                step += 1;
                left = pattern[step % pattern.len()];
            }
            left -= distance(from, to);
            dash.push(to);
        }
        if step % 2 == 0 {
            self.line(dash, colour, width);
        }
    }

    /// A filled polygon with an edge.
    pub fn polygon(&mut self, mut points: Vec<Point>, fill: RGBColor, edge: RGBColor) {
        self.shapes.push(Shape::Polygon {
            points: points.clone(),
            colour: fill,
        });
        // Going round a little further closes the last corner.
        points.extend_from_within(..points.len().min(2));
        self.line(points, edge, 1.1);
    }

    pub fn fill(&mut self, rect: Rect, colour: RGBColor) {
        self.shapes.push(Shape::Rect { rect, colour });
    }

    pub fn outline(
        &mut self,
        Rect {
            left,
            top,
            right,
            bottom,
        }: Rect,
        colour: RGBColor,
        width: f64,
    ) {
        let corners = [
            (left, top),
            (right, top),
            (right, bottom),
            (left, bottom),
            (left, top),
            (right, top),
        ];
        self.line(corners, colour, width);
    }

    pub fn text(&mut self, text: &str, at: Point, font: Font, align: Align) {
        self.put_text(text, at, font, align, false);
    }

    pub fn upright_text(&mut self, text: &str, at: Point, font: Font, align: Align) {
        self.put_text(text, at, font, align, true);
    }

    fn put_text(&mut self, text: &str, at: Point, font: Font, align: Align, upright: bool) {
        // XML has no way to write these.
        let is_writable = |character: &char| {
            !character.is_control() && !matches!(character, '\u{fffe}' | '\u{ffff}')
        };
        let text: String = text.chars().filter(is_writable).collect();
        if !text.is_empty() {
            self.shapes.push(Shape::Text(Text {
                text,
                at,
                font,
                align,
                upright,
            }));
        }
    }
}

pub fn distance(from: Point, to: Point) -> f64 {
    (to.0 - from.0).hypot(to.1 - from.1)
}
