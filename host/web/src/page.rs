//! Pages with everything inside them.

use include_dir::{Dir, include_dir};
use wasmatch_arena::{Games, Importer, Packed, View};

static ASSETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets");

/// How every page of ours begins.
pub const PAGE_MARK: &str =
    "<!doctype html>\n<meta charset=\"utf-8\">\n<meta name=\"generator\" content=\"wasmatch\">\n";

pub(crate) enum Page<'a> {
    /// It holds this JSON, and may fetch nothing.
    Standalone { data: &'a str },
    /// It asks the server that it came from.
    Served,
}

impl Page<'_> {
    /// With the views of these games. One that is not among them is drawn by their importer's.
    pub fn html(&self, games: &Games) -> String {
        let (entry, connects_to) = match self {
            Page::Standalone { .. } => ("viewer.js", "'none'"),
            Page::Served => ("app.js", "'self'"),
        };
        let policy = format!(
            "default-src 'none'; script-src 'unsafe-inline' 'wasm-unsafe-eval'; style-src 'unsafe-inline'; img-src data:; connect-src {connects_to}"
        );
        let mut bundle = Bundle::default();
        let mut style = asset("style.css").to_owned();
        let of_any_other = games.importer().map(Importer::view);
        let views = games.all().iter().map(|game| (game.name(), &game.about().view));
        for (game, view) in views.chain(of_any_other.iter().map(|view| ("", view))) {
            bundle.add_view(game, view);
            style += &view.style;
        }
        bundle.add_asset(entry);
        format!(
            "{PAGE_MARK}<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>wasmatch</title>\n\
             <link rel=\"icon\" href=\"data:,\">\n<style>{style}</style>\n<body>\n<noscript>This page needs JavaScript.</noscript>\n\
             {}<script type=\"module\">{}</script>\n",
            self.data_element(),
            bundle.script
        )
    }

    fn data_element(&self) -> String {
        let Page::Standalone { data } = self else { return String::new() };
        // Escaped, no text of a player's can end the element that holds it.
        format!("<script id=\"data\" type=\"application/json\">{}</script>\n", data.replace('<', "\\u003c"))
    }
}

fn asset(name: &str) -> &'static str {
    ASSETS
        .get_file(name)
        .and_then(|file| file.contents_utf8())
        .unwrap_or_else(|| panic!("there is no asset {name}"))
}

/// Modules joined into one script, so that Cargo is the only build tool. That needs each import on one
/// line, and top-level names that differ between our own modules.
#[derive(Default)]
struct Bundle {
    assets: Vec<String>,
    script: String,
}

impl Bundle {
    fn add_asset(&mut self, name: &str) {
        if self.assets.iter().any(|added| added == name) {
            return;
        }
        self.assets.push(name.into());
        for import in imports(asset(name)) {
            self.add_asset(import.trim_start_matches("./"));
        }
        self.script += &code(asset(name));
    }

    /// A game's modules get a scope of their own, so its names need differ from no other game's.
    fn add_view(&mut self, game: &str, view: &View) {
        self.add_asset("games.js");
        let imported = view.scripts.iter().flat_map(|script| imports(script));
        for (_, name) in imported.filter_map(|path| path.split_once("/web/assets/")) {
            self.add_asset(name);
        }
        if let Some(wasm) = view.wasm {
            self.script +=
                &format!("gameModules.set({game:?}, {});\n", serde_json::json!(Packed::bytes(wasm)));
        }
        let code: String = view.scripts.iter().map(|script| code(script)).collect();
        self.script += &format!("gameViews.set({game:?}, (() => {{\n{code}}})());\n");
    }
}

fn imports(module: &str) -> impl Iterator<Item = &str> {
    module.lines().filter(|line| line.starts_with("import ")).filter_map(|line| line.split('"').nth(1))
}

/// Without its imports and exports. A default export is returned.
fn code(module: &str) -> String {
    let mut code = String::new();
    for line in module.lines().filter(|line| !line.starts_with("import ")) {
        match line.strip_prefix("export default ") {
            Some(value) => code.extend(["return ", value, "\n"]),
            None => code.extend([line.strip_prefix("export ").unwrap_or(line), "\n"]),
        }
    }
    code
}
