//! A scene as PNG.
//!
//! Plotters fills and blends. Lines and glyphs are turned into pixels here, since it does not
//! smooth a thick line and spaces letters without their side bearings.

use std::collections::HashMap;

use ab_glyph::{Font as _, GlyphId};
use plotters::prelude::{BitMapBackend, Color, DrawingBackend, RGBColor};

use super::Painted;
use super::scene::{Font, Point, Scene, Shape, Text};

/// Image pixels in one pixel of the scene.
const ZOOM: f64 = 2.0;
/// 96 CSS pixels make an inch.
const PIXELS_PER_METRE: u32 = (ZOOM * 96.0 / 0.0254) as u32;
/// The places within a pixel at which a glyph may start.
const GLYPH_PHASES: f64 = 2.0;

type Pixel = (i32, i32);
/// Pixels, each with the share of it that is inked.
type Coverage = Vec<(Pixel, f32)>;

pub fn paint(scene: &Scene) -> Painted {
    let size = [scene.width, scene.height].map(|length| (length.ceil() * ZOOM) as u32);
    let mut image = vec![u8::MAX; size[0] as usize * size[1] as usize * 3];
    let mut backend = BitMapBackend::with_buffer(&mut image, size.into());
    let mut strokes = Strokes::new(size);
    let mut glyphs = Glyphs::default();
    for shape in &scene.shapes {
        let (coverage, colour): (Coverage, RGBColor) = match shape {
            Shape::Line {
                points,
                colour,
                width,
            } => (strokes.cover(points, *width), *colour),
            Shape::Text(text) => (glyphs.cover(text), text.font.colour),
            Shape::Polygon { points, colour } => {
                backend.fill_polygon(
                    points
                        .iter()
                        .map(|&(x, y)| ((x * ZOOM) as i32, (y * ZOOM) as i32)),
                    colour,
                )?;
                continue;
            }
            Shape::Rect { rect, colour } => {
                let corner =
                    |x: f64, y: f64| ((x * ZOOM).round() as i32, (y * ZOOM).round() as i32);
                backend.draw_rect(
                    corner(rect.left, rect.top),
                    corner(rect.right, rect.bottom),
                    colour,
                    true,
                )?;
                continue;
            }
        };
        let mut ink = colour.to_backend_color();
        for (pixel, share) in coverage {
            ink.alpha = share.into();
            backend.draw_pixel(pixel, ink)?;
        }
    }
    drop(backend);

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size[0], size[1]);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: PIXELS_PER_METRE,
        yppu: PIXELS_PER_METRE,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&image)?;
    writer.finish()?;
    Ok(bytes)
}

/// Smooth lines with round ends. A pixel's coverage falls off with its distance from the line.
struct Strokes {
    size: [i32; 2],
    /// The most that any segment of the present line covers of each pixel, so that joints are not inked twice.
    shares: Vec<u8>,
}

impl Strokes {
    fn new(size: [u32; 2]) -> Self {
        Self {
            size: size.map(|length| length as i32),
            shares: vec![0; size[0] as usize * size[1] as usize],
        }
    }

    fn cover(&mut self, points: &[Point], width: f64) -> Coverage {
        let reach = width * ZOOM / 2.0 + 0.5;
        let mut touched = Vec::new();
        // With pixel centres on whole numbers.
        let zoomed = |(x, y): Point| (x * ZOOM - 0.5, y * ZOOM - 0.5);
        for pair in points.windows(2) {
            self.cover_segment(zoomed(pair[0]), zoomed(pair[1]), reach, &mut touched);
        }
        let take = |pixel| (pixel, f32::from(std::mem::take(self.share(pixel))) / 255.0);
        touched.into_iter().map(take).collect()
    }

    fn cover_segment(&mut self, from: Point, to: Point, reach: f64, touched: &mut Vec<Pixel>) {
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let squared_length = (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
        let span = |a: f64, b: f64, size: i32| {
            ((a.min(b) - reach).ceil() as i32).max(0)..((a.max(b) + reach + 1.0) as i32).min(size)
        };
        for y in span(from.1, to.1, self.size[1]) {
            let down = f64::from(y) - from.1;
            let x_at = |down: f64| from.0 + dx * (down / dy).clamp(0.0, 1.0);
            let (start, end) = if dy == 0.0 {
                (from.0, to.0)
            } else {
                (x_at(down - reach), x_at(down + reach))
            };
            for x in span(start, end, self.size[0]) {
                let across = f64::from(x) - from.0;
                let along = ((across * dx + down * dy) / squared_length).clamp(0.0, 1.0);
                let (off_x, off_y) = (across - along * dx, down - along * dy);
                let new = ((reach - (off_x * off_x + off_y * off_y).sqrt()) * 255.0) as u8;
                let share = self.share((x, y));
                if new > *share && std::mem::replace(share, new) == 0 {
                    touched.push((x, y));
                }
            }
        }
    }

    fn share(&mut self, (x, y): Pixel) -> &mut u8 {
        &mut self.shares[y as usize * self.size[0] as usize + x as usize]
    }
}

/// Each glyph that has been drawn, by weight, size and phase, with pixels counted from its origin.
#[derive(Default)]
struct Glyphs(HashMap<(GlyphId, bool, u64, u8), Coverage>);

impl Glyphs {
    fn cover(&mut self, text: &Text) -> Coverage {
        let font = text.font;
        let origin = (
            (text.at.0 * ZOOM).round() as i32,
            (text.at.1 * ZOOM).round() as i32,
        );
        let baseline = (Text::BASELINE * font.size * ZOOM).round() as i32;
        let mut pen = -text.lead() * ZOOM;
        let mut coverage = Vec::new();
        for (glyph, advance) in font.glyphs(&text.text) {
            let phase = (pen.rem_euclid(1.0) * GLYPH_PHASES) as u8;
            let key = (glyph, font.bold, font.size.to_bits(), phase);
            for &((x, y), share) in &*self
                .0
                .entry(key)
                .or_insert_with(|| outline(font, glyph, phase))
            {
                let (along, down) = (x + pen.floor() as i32, y + baseline);
                let (right, down) = if text.upright {
                    (down, -1 - along)
                } else {
                    (along, down)
                };
                coverage.push(((origin.0 + right, origin.1 + down), share));
            }
            pen += advance * ZOOM;
        }
        coverage
    }
}

fn outline(font: Font, glyph: GlyphId, phase: u8) -> Coverage {
    let scale = font.face().height_unscaled() * (font.unit() * ZOOM) as f32;
    let glyph = glyph.with_scale_and_position(scale, (f32::from(phase) / GLYPH_PHASES as f32, 0.0));
    let mut coverage = Vec::new();
    if let Some(outline) = font.face().outline_glyph(glyph) {
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, share| {
            if share > 0.01 {
                coverage.push((
                    (corner.x as i32 + x as i32, corner.y as i32 + y as i32),
                    share.min(1.0),
                ));
            }
        });
    }
    coverage
}
