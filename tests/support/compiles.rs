//! Counts how often the host starts its compile worker.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::{Scratch, program};

impl Scratch {
    /// The variables for a command whose compiles are to be counted.
    pub fn counting_compiles(&self) -> [(&'static str, String); 2] {
        self.write("count", "#!/bin/sh\necho >> compiles\nexec \"$REAL\" \"$@\"\n");
        fs::set_permissions(self.path("count"), fs::Permissions::from_mode(0o755)).unwrap();
        [("WASMATCH_COMPILER", "./count".into()), ("REAL", program().display().to_string())]
    }

    pub fn compiles(&self) -> usize {
        self.read("compiles").lines().count()
    }
}
