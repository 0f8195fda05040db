//! Where the files of the sky130 kit are.

use std::env;
use std::path::{self, PathBuf};

pub struct Sky130 {
    /// A `.lib` file, with a section for each corner.
    pub models: PathBuf,
    pub cells: PathBuf,
}

impl Sky130 {
    /// Under `PDK_ROOT`. If that is not set, it says how to.
    pub fn find() -> Option<Self> {
        let Some(root) = env::var_os("PDK_ROOT").and_then(|root| path::absolute(root).ok()) else {
            println!(
                "sky130 not run: set PDK_ROOT to the folder that holds sky130A, as docs/sky130.md says"
            );
            return None;
        };
        Some(Self {
            models: root.join("sky130A/libs.tech/ngspice/sky130.lib.spice"),
            cells: root.join("sky130A/libs.ref/sky130_fd_sc_hd/spice/sky130_fd_sc_hd.spice"),
        })
    }
}
