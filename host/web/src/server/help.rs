//! The manual, cut into sections that the page can search.

use include_dir::{Dir, include_dir};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use serde_json::{Value, json};

static DOCS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../docs");

pub(super) fn sections() -> Value {
    let pages = DOCS
        .files()
        .chain(DOCS.dirs().flat_map(Dir::files))
        .filter(|file| file.path().extension().is_some_and(|ending| ending == "md"));
    let mut sections = Vec::new();
    for text in pages.filter_map(|page| page.contents_utf8()) {
        let page = text.lines().next().unwrap_or_default().trim_start_matches("# ");
        for (heading, body) in text.split("\n## ").filter_map(|section| section.split_once('\n')) {
            // Links and pictures lead into the repository, which is not here.
            let is_kept = |event: &Event| {
                !matches!(
                    event,
                    Event::Start(Tag::Link { .. } | Tag::Image { .. })
                        | Event::End(TagEnd::Link | TagEnd::Image)
                )
            };
            let mut html = String::new();
            pulldown_cmark::html::push_html(
                &mut html,
                Parser::new_ext(body, Options::ENABLE_TABLES).filter(is_kept),
            );
            let title = if heading.starts_with("# ") { page.into() } else { format!("{page}: {heading}") };
            sections
                .extend((!html.is_empty()).then(|| json!({ "title": title, "text": body, "html": html })));
        }
    }
    sections.into()
}
