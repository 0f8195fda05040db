//! A scene as SVG, in which text stays text.

use plotters::prelude::{Color, DrawingBackend, FontDesc, FontStyle, FontTransform, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Painted;
use super::scene::{Align, PAPER, Point, Scene, Shape, Text};

/// The backend takes whole numbers, so the view box is this much finer than the pixels.
const GRAIN: f64 = 10.0;
/// The backend divides a font's size by this.
const LINE_PER_EM: f64 = 1.24;
/// The backend lowers centred text by half an ex, which is this many ems.
const CENTRED_DROP: f64 = 0.27;
const FAMILIES: &str = "DejaVu Sans, Verdana, sans-serif";

pub fn paint(scene: &Scene) -> Painted {
    let (width, height) = (scene.width.ceil(), scene.height.ceil());
    let corner = fine((width, height));
    let mut svg = String::new();
    let mut backend = SVGBackend::with_string(&mut svg, (corner.0 as u32, corner.1 as u32));
    backend.draw_rect((0, 0), corner, &PAPER, true)?;
    for shape in &scene.shapes {
        match shape {
            Shape::Line {
                points,
                colour,
                width,
            } => {
                backend.draw_path(
                    points.iter().copied().map(fine),
                    &colour.stroke_width((width * GRAIN) as u32),
                )?;
            }
            Shape::Polygon { points, colour } => {
                backend.fill_polygon(points.iter().copied().map(fine), colour)?
            }
            Shape::Rect { rect, colour } => {
                backend.draw_rect(
                    fine((rect.left, rect.top)),
                    fine((rect.right, rect.bottom)),
                    colour,
                    true,
                )?;
            }
            Shape::Text(Text {
                text,
                at: (x, y),
                font,
                align,
                upright,
            }) => {
                let weight = if font.bold {
                    FontStyle::Bold
                } else {
                    FontStyle::Normal
                };
                let side = match align {
                    Align::Start => HPos::Left,
                    Align::Middle => HPos::Center,
                    Align::End => HPos::Right,
                };
                let drop = (Text::BASELINE - CENTRED_DROP) * font.size;
                let (turn, at) = match upright {
                    true => (FontTransform::Rotate270, (x + drop, *y)),
                    false => (FontTransform::None, (*x, y + drop)),
                };
                let style = FontDesc::new(FAMILIES.into(), font.size * GRAIN * LINE_PER_EM, weight);
                let style = style
                    .transform(turn)
                    .color(&font.colour)
                    .pos(Pos::new(side, VPos::Center));
                backend.draw_text(text, &style, fine(at))?;
            }
        }
    }
    backend.present()?;
    drop(backend);

    let fine_size = format!(r#"width="{}" height="{}""#, corner.0, corner.1);
    let size = format!(
        r#"width="{width}" height="{height}" stroke-linejoin="round" stroke-linecap="round""#
    );
    Ok(svg.replacen(&fine_size, &size, 1).into_bytes())
}

fn fine((x, y): Point) -> (i32, i32) {
    ((x * GRAIN).round() as i32, (y * GRAIN).round() as i32)
}
