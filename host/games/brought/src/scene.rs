//! What `view.js` shows: the pictures that the referee draws when it runs again over a record.

use quick_xml::Reader;
use quick_xml::events::Event;
use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{Scene, View};
use wasmatch_core::text::one_line;

const MAX_BYTES: usize = 16 << 20;
/// Counted for each, so that there is a limit on their number too.
const BYTES_PER_FRAME: usize = 100;
const MAX_STEPS: usize = 10_000_000;
const MAX_CAPTION_CHARS: usize = 500;

#[derive(Serialize, TS)]
pub(crate) struct Gallery {
    /// The step of the first frame.
    first: usize,
    /// As many as fit.
    pub frames: Vec<Frame>,
    #[serde(skip)]
    bytes: usize,
}

impl Gallery {
    pub fn beginning_at(first: usize) -> Scene<Gallery> {
        Scene::new(Gallery { first, frames: Vec::new(), bytes: 0 }, Vec::new())
    }
}

#[derive(Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Frame {
    /// Or else it is plain text.
    is_svg: bool,
    picture: String,
    caption: String,
}

pub(crate) fn view() -> View {
    View {
        scripts: vec![include_str!("../view.js").into()],
        style: include_str!("../view.css").into(),
        wasm: None,
    }
}

/// `calls` have been made to players so far.
pub(crate) fn add(scene: &mut Scene<Gallery>, picture: &str, caption: &str, calls: usize) {
    let step = scene.calls.len();
    if step == MAX_STEPS {
        return;
    }
    scene.calls.push(calls);
    let gallery = &mut scene.data;
    if step >= gallery.first && gallery.bytes <= MAX_BYTES {
        let frame = Frame::of(picture, caption);
        gallery.bytes += BYTES_PER_FRAME + frame.picture.len() + frame.caption.len();
        gallery.frames.push(frame);
    }
}

impl Frame {
    fn of(picture: &str, caption: &str) -> Self {
        let caption = one_line(caption, MAX_CAPTION_CHARS);
        let start = picture.trim_start();
        let is_markup = ["<svg", "<?xml", "<!"].iter().any(|opening| start.starts_with(opening));
        let Some((before, rest)) = start.split_once("<svg").filter(|_| is_markup) else {
            return Frame { is_svg: false, picture: picture.into(), caption };
        };
        // An image needs its namespace, which is easily forgotten since a page does not.
        let has_namespace = rest.split('>').next().is_some_and(|tag| tag.contains("xmlns="));
        let namespace = if has_namespace { "" } else { r#" xmlns="http://www.w3.org/2000/svg""# };
        // XML has no way to write these, so escaping a player's text does not help.
        let is_forbidden = |c: char| {
            matches!(c, '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}') && !matches!(c, '\t' | '\n' | '\r')
        };
        let picture = format!("{before}<svg{namespace}{rest}").replace(is_forbidden, "\u{fffd}");
        Frame { is_svg: true, picture, caption }
    }

    /// Why a browser would not show it.
    pub fn flaw(&self) -> Option<String> {
        self.is_svg
            .then(|| check_xml(&self.picture).err())
            .flatten()
            .map(|flaw| one_line(&flaw.to_string(), 200))
    }
}

fn check_xml(text: &str) -> anyhow::Result<()> {
    let mut reader = Reader::from_str(text);
    let mut open = 0usize;
    loop {
        let event = reader.read_event()?;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            tag.attributes().try_for_each(|attribute| attribute.map(drop))?;
        }
        match event {
            Event::Start(_) => open += 1,
            Event::End(_) => open = open.saturating_sub(1),
            Event::GeneralRef(name) => {
                let is_known = name.is_char_ref() || ["amp", "apos", "gt", "lt", "quot"].contains(&&*name);
                anyhow::ensure!(is_known, "SVG has no &{};", &*name);
            }
            Event::Eof if open == 0 => return Ok(()),
            Event::Eof => anyhow::bail!("an element is never closed"),
            _ => {}
        }
    }
}
