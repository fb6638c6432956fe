//! Gives the compile cache a checksum of all that shapes compiled code, so that no build takes up
//! what another has cached.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut checksum = DefaultHasher::new();
    for source in ["src/load", "src/metering.rs", "../../Cargo.toml"] {
        println!("cargo::rerun-if-changed={source}");
        add(Path::new(source), &mut checksum)?;
    }
    println!("cargo::rustc-env=LOADER_CHECKSUM={:016x}", checksum.finish());
    println!("cargo::rustc-env=TARGET={}", env::var("TARGET").map_err(io::Error::other)?);
    Ok(())
}

fn add(path: &Path, checksum: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        fs::read(path)?.hash(checksum);
        return Ok(());
    }
    let mut inside = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    inside.sort();
    inside.iter().try_for_each(|path| add(path, checksum))
}
