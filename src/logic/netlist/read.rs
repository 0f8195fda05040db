//! A file to a netlist, by the reader of its format.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Catalogue, Netlist, bench, verilog};
use crate::diagnostic::{Diagnostic, Result, SourceFile, Span, Warnings};
use crate::limits::Limit;
use crate::spice::read_file;

impl Netlist {
    /// Reads `.bench` or Verilog, as the extension says, or else the content. `top` names a Verilog module.
    pub fn read(
        path: &Path,
        catalogue: &Catalogue,
        top: Option<&str>,
        warnings: &Warnings,
    ) -> Result<Self> {
        let file = source(path)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let is_bench = match extension.to_lowercase().as_str() {
            "bench" => true,
            "v" | "sv" | "vg" | "gv" => false,
            _ if bench::recognises(&file) => true,
            _ if file.text.contains("endmodule") || file.text.contains("`include") => false,
            _ => {
                let path = path.display();
                let message = format!("`{path}` is neither a `.bench` file nor Verilog");
                return Err(Diagnostic::new(message).hint(
                    "a gate netlist is wanted here. Yosys turns BLIF, EDIF and AIGER into Verilog",
                ));
            }
        };
        if !is_bench {
            return verilog::read(&file, catalogue, top, warnings);
        }
        if top.is_some() {
            warnings.push(Diagnostic::new(
                "`--top` is ignored, since a `.bench` file has no modules",
            ));
        }
        bench::read(&file, warnings)
    }
}

pub(super) fn source(path: &Path) -> Result<Arc<SourceFile>> {
    read_file(path).map(Arc::new)
}

/// Reads the files that others name, and counts them, since files that each include the next twice never end.
#[derive(Default)]
pub(super) struct Includes {
    files: usize,
    bytes: usize,
    seen: HashSet<PathBuf>,
}

impl Includes {
    /// A file that comes again is parsed again, so it counts once more for so many bytes.
    const BYTES_PER_REPEAT: usize = 1000;

    /// From beside the file that names it, or else from the working folder.
    pub fn read(&mut self, name: &str, by: &Span) -> Result<Arc<SourceFile>> {
        let beside = by.file.path.parent().unwrap_or(Path::new("")).join(name);
        let is_elsewhere = !beside.exists() && Path::new(name).exists();
        let file = source(if is_elsewhere {
            Path::new(name)
        } else {
            &beside
        });
        let file = file.map_err(|error| error.at(by, "included here"))?;
        let is_new = self
            .seen
            .insert(file.path.canonicalize().unwrap_or_default());
        let repeated = if is_new { 0 } else { file.text.len() };
        self.files += 1 + repeated / Self::BYTES_PER_REPEAT;
        self.bytes += file.text.len();
        Limit::Includes
            .check(self.files, "inclusions of files")
            .and_then(|()| Limit::FileBytes.check(self.bytes, "bytes in the included files"))
            .map_err(|error| error.at(by, "reached here"))?;
        Ok(file)
    }
}

/// White space, or a mark that editors leave unseen.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}')
}

/// A file's name without its extension.
pub(super) fn stem(file: &SourceFile) -> String {
    let stem = file.path.file_stem().unwrap_or_default();
    stem.to_string_lossy().into_owned()
}
