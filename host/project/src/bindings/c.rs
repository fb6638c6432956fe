use anyhow::Result;

use super::Generated;
use crate::wit::{GameWit, package};

pub(crate) fn generate(game: GameWit<'_>) -> Result<Generated> {
    let mut resolve = wit_bindgen_core::wit_parser::Resolve::default();
    resolve.push_str("wit/deps/common/common.wit", package("common")?)?;
    let package = resolve.push_str(format!("wit/{}.wit", game.name), game.players)?;
    let world = resolve.select_world(&[package], None)?;
    let mut generated = wit_bindgen_core::Files::default();
    wit_bindgen_c::Opts::default().build().generate(&mut resolve, world, &mut generated)?;
    Ok(generated.iter().map(|(name, bytes)| (format!("bindings/{name}"), bytes.into())).collect())
}
