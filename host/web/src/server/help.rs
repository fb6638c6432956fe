//! The manual, cut into sections that the page can search.

use include_dir::{Dir, include_dir};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use serde::Serialize;
use ts_rs::TS;

static DOCS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../docs");

#[derive(Serialize, TS)]
pub struct Section {
    title: String,
    /// As Markdown.
    text: String,
    html: String,
}

pub fn sections() -> Vec<Section> {
    let pages = DOCS
        .files()
        .chain(DOCS.dirs().flat_map(Dir::files))
        .filter(|file| file.path().extension().is_some_and(|ending| ending == "md"));
    let mut sections = Vec::new();
    for text in pages.filter_map(|page| page.contents_utf8()) {
        let page = text.lines().next().unwrap_or_default().trim_start_matches("# ");
        for (heading, body) in text.split("\n## ").filter_map(|section| section.split_once('\n')) {
            let title = if heading.starts_with("# ") { page.into() } else { format!("{page}: {heading}") };
            sections.push(Section { title, text: body.into(), html: html_of(body) });
        }
    }
    sections.retain(|section| !section.html.is_empty());
    sections
}

/// Without links and pictures, which lead elsewhere. Any HTML in it stays text, so it may be anybody's.
pub(super) fn html_of(markdown: &str) -> String {
    let harmless = |event| match event {
        Event::Start(Tag::Link { .. } | Tag::Image { .. }) | Event::End(TagEnd::Link | TagEnd::Image) => None,
        Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
        other => Some(other),
    };
    let mut html = String::new();
    pulldown_cmark::html::push_html(
        &mut html,
        Parser::new_ext(markdown, Options::ENABLE_TABLES).filter_map(harmless),
    );
    html
}

#[cfg(test)]
mod tests {
    use super::html_of;

    #[test]
    fn markdown_can_run_and_load_nothing() {
        let html =
            html_of("*a* <img src=x onerror=f()> [b](javascript:f()) ![c](http://d)\n\n<script>f()</script>");
        assert_eq!(
            html,
            "<p><em>a</em> &lt;img src=x onerror=f()&gt; b c</p>\n&lt;script&gt;f()&lt;/script&gt;"
        );
    }
}
