//! The files that a control block writes. Whatever path it gives, they go into the output folder.

use std::fmt::Write;

use super::raw;
use crate::store::{ResultFile, file_stem};
use crate::study::plain::{Contents, Results, Vector};

/// None has the name of one that is `taken`.
pub fn written_files(results: &Results, taken: &[ResultFile]) -> Vec<ResultFile> {
    let mut files: Vec<((usize, &str), ResultFile)> = Vec::new();
    for (index, step) in results.steps.iter().enumerate() {
        for (path, contents) in &step.run.files {
            let key = (index, path.as_str());
            let position = files
                .iter()
                .position(|(other, _)| *other == key)
                .unwrap_or_else(|| {
                    let last = path.rsplit(['/', '\\']).find(|part| !part.is_empty());
                    let mut name = file_stem(last.unwrap_or("output"));
                    if results.steps.len() > 1 {
                        name = format!("step{}_{name}", index + 1);
                    }
                    let earlier = || taken.iter().chain(files.iter().map(|(_, file)| file));
                    while earlier().any(|file| file.name.eq_ignore_ascii_case(&name)) {
                        name.insert_str(0, "control_");
                    }
                    files.push((key, ResultFile::new(name, Vec::new())));
                    files.len() - 1
                });
            let bytes = &mut files[position].1.bytes;
            match contents {
                Contents::Text(text) => bytes.extend(text.bytes()),
                Contents::Columns {
                    columns,
                    has_header,
                } => bytes.extend(in_columns(columns, *has_header).bytes()),
                Contents::Raw {
                    dataset,
                    signals,
                    ascii,
                } => {
                    let put = &mut |part: &[u8]| {
                        bytes.extend(part);
                        Ok(())
                    };
                    // Writing to memory cannot fail.
                    let _ = raw::plot(&results.title, dataset, signals.clone(), *ascii, put);
                }
            }
        }
    }
    files.into_iter().map(|(_, file)| file).collect()
}

/// As `wrdata` lays them out: a complex vector fills two columns.
fn in_columns(columns: &[(String, Vector)], has_header: bool) -> String {
    let parts = |values: &Vector| 1 + usize::from(values.is_complex());
    let mut text = String::new();
    if has_header {
        for (name, values) in columns {
            text += &format!(" {name:<15}").repeat(parts(values));
        }
        text.push('\n');
    }
    for row in 0..columns
        .iter()
        .map(|(_, values)| values.length())
        .max()
        .unwrap_or(0)
    {
        for (_, values) in columns {
            let value = values.at(row);
            for number in &[value.re, value.im][..parts(values)] {
                // Writing to memory cannot fail.
                let _ = write!(text, " {number:<15.8e}");
            }
        }
        text.push('\n');
    }
    text
}
