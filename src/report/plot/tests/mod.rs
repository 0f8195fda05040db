//! Figures of made-up data, from the smallest to the most crowded.

mod gallery;

use gallery::{figure, gallery, map, sampled};

use super::scene::{Rect, Shape, Text};
use super::*;

fn extent(text: &Text) -> Rect {
    let (length, height) = (text.font.width(&text.text), 0.9 * text.font.size);
    let (x, y) = text.at;
    match text.upright {
        true => Rect::new((x - height / 2.0, y + text.lead() - length), height, length),
        false => Rect::new((x - text.lead(), y - height / 2.0), length, height),
    }
}

#[test]
fn everything_stays_on_the_page_and_no_text_covers_another() {
    for figure in gallery() {
        let scene = figure.scene();
        let on_page = |&(x, y): &(f64, f64)| {
            (0.0..=scene.width).contains(&x) && (0.0..=scene.height).contains(&y)
        };
        let mut texts: Vec<(Rect, &str)> = Vec::new();
        for shape in &scene.shapes {
            match shape {
                Shape::Line { points, .. } => {
                    assert!(points.iter().all(on_page), "{}: {points:?}", figure.stem)
                }
                Shape::Text(text) => {
                    let new = extent(text);
                    assert!(
                        on_page(&(new.left, new.top)) && on_page(&(new.right, new.bottom)),
                        "{}: {text:?}",
                        figure.stem
                    );
                    let covers = |old: &Rect| {
                        old.left < new.right
                            && new.left < old.right
                            && old.top < new.bottom
                            && new.top < old.bottom
                    };
                    assert_eq!(
                        texts.iter().find(|(old, _)| covers(old)),
                        None,
                        "{}: {text:?}",
                        figure.stem
                    );
                    texts.push((new, &text.text));
                }
                _ => {}
            }
        }
    }
}

#[test]
fn names_stay_text_in_svg_and_the_png_is_twice_its_size() {
    let mut figure = figure("map", map(1, 2, &["MBD1".into()]));
    figure.title = "<script>a & b\u{1}</script>".into();
    let [svg, png] = draw(&[figure]).unwrap().try_into().unwrap();
    assert_eq!(
        (svg.name.as_str(), png.name.as_str()),
        ("map.svg", "map.png")
    );

    let svg = String::from_utf8(svg.bytes).unwrap();
    assert!(svg.contains("&lt;script&gt;a &amp; b&lt;/script&gt;") && svg.contains("x1.mn0"));
    let mut reader = png::Decoder::new(std::io::Cursor::new(png.bytes))
        .read_info()
        .unwrap();
    let (width, height) = reader.info().size();
    assert!(svg.starts_with(&format!(
        r#"<svg width="{}" height="{}" "#,
        width / 2,
        height / 2
    )));
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    assert!(
        pixels.chunks(3).any(|pixel| pixel == [0, 114, 178]),
        "the test set's pointer is drawn"
    );
}

#[test]
fn thinning_keeps_a_spike_of_one_sample() {
    let mut points: Vec<_> = sampled(100_000, 100.0, |_| 5.0).collect();
    (points[12_345].1, points[12_346].1) = (9.0, 1.0);
    let kept = pen::thinned(&points);
    assert!(kept.len() < 1000 && kept.contains(&points[12_345]) && kept.contains(&points[12_346]));
}

#[test]
fn an_axis_takes_the_prefix_of_its_values() {
    let ticks = |axis: Axis, values: [f64; 2]| {
        let scale = axis.scale(values.into_iter(), 0.0, 6);
        let labels: Vec<_> = scale.ticks.into_iter().map(|(_, label)| label).collect();
        format!("{}: {}", scale.title, labels.join(" "))
    };
    assert_eq!(
        ticks(Axis::linear("time", "s"), [0.0, 5e-10]),
        "time (ps): 0 100 200 300 400 500"
    );
    assert_eq!(
        ticks(Axis::linear("gain", "dB"), [-0.02, 0.03]),
        "gain (dB): −0.02 −0.01 0.00 0.01 0.02 0.03"
    );
    assert_eq!(
        ticks(Axis::log("f", "Hz"), [10.0, 1e5]),
        "f (Hz): 10 100 1k 10k 100k"
    );
    assert_eq!(
        ticks(Axis::log("delay", "s"), [8e-11, 1.5e-9]),
        "delay (ps): 100 200 500 1000"
    );
    assert_eq!(
        ticks(Axis::log("delay", "s"), [-1e-12, 2e-12]),
        "delay (ps): −1.0 −0.5 0.0 0.5 1.0 1.5 2.0"
    );
}
