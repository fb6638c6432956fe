//! An element of a child of the root. Only its place is kept, and its name and text are read from there, so that
//! a file of nothing but tags takes less memory for those than for itself.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::Event;
use wasmatch_core::InputError;
use wasmatch_core::text::excerpt;

use super::{count_lines, resolve};

/// Set in an element's depth.
const HAS_TEXT: u8 = 0x80;

/// A child of the root with all that is in it, in the order of the start tags. It is well-formed.
pub(super) struct Item<'a> {
    document: &'a str,
    /// Of its own start tag.
    line: usize,
    starts: Vec<u32>,
    depths: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(in crate::files) struct Element<'a> {
    item: &'a Item<'a>,
    index: usize,
}

impl<'a> Item<'a> {
    pub fn new(document: &'a str) -> Self {
        Item { document, line: 0, starts: Vec::new(), depths: Vec::new() }
    }

    pub fn begin(&mut self, line: usize) {
        self.line = line;
        self.starts.clear();
        self.depths.clear();
    }

    pub fn len(&self) -> usize {
        self.starts.len()
    }

    pub fn add(&mut self, start: u32, depth: u8) {
        self.starts.push(start);
        self.depths.push(depth);
    }

    pub fn note_text_in(&mut self, index: usize) {
        self.depths[index] |= HAS_TEXT;
    }

    pub fn element(&self) -> Element<'_> {
        Element { item: self, index: 0 }
    }
}

/// Of the start tag with which `text` begins.
pub(super) fn name_of_tag(text: &str) -> &str {
    let inside = &text[1..];
    let end = inside.bytes().position(|byte| b" \t\r\n>".contains(&byte)).unwrap_or(inside.len());
    let name = &inside[..end];
    if inside[end..].starts_with('>') { name.strip_suffix('/').unwrap_or(name) } else { name }
}

pub(super) fn expect_name(found: &str, name: &str) -> Result<(), String> {
    if found.eq_ignore_ascii_case(name) {
        return Ok(());
    }
    Err(format!("expected <{name}>, but found the element {}", excerpt(found)))
}

impl<'a> Element<'a> {
    fn start(self) -> usize {
        self.item.starts[self.index] as usize
    }

    pub fn name(self) -> &'a str {
        name_of_tag(&self.item.document[self.start()..])
    }

    pub fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub fn line(self) -> usize {
        self.item.line + count_lines(&self.item.document[self.item.element().start()..self.start()])
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let Element { item, index } = self;
        let depth = |index: usize| item.depths[index] & !HAS_TEXT;
        let own = depth(index);
        (index + 1..item.len())
            .take_while(move |&index| depth(index) > own)
            .filter(move |&index| depth(index) == own + 1)
            .map(move |index| Element { item, index })
    }

    /// Its own, without that of its children, and without blanks at either end.
    pub fn text(self) -> Cow<'a, str> {
        if self.item.depths[self.index] & HAS_TEXT == 0 {
            return "".into();
        }
        self.plain_text()
            .map_or_else(|| self.pieced_text().trim().to_owned().into(), |text| text.trim().into())
    }

    /// Nearly every text is in one piece, as in `<name>text</name>`.
    fn plain_text(self) -> Option<&'a str> {
        let content = self.item.document[self.start() + 1 + self.name().len()..].strip_prefix('>')?;
        let end = content.bytes().position(|byte| matches!(byte, b'<' | b'&'))?;
        content[end..].starts_with("</").then(|| &content[..end])
    }

    fn pieced_text(self) -> String {
        let mut reader = Reader::from_str(&self.item.document[self.start()..]);
        reader.config_mut().check_end_names = false;
        let mut text = String::new();
        let mut depth = 0;
        loop {
            match (reader.read_event(), depth) {
                (Ok(Event::End(_)), 1) | (Ok(Event::Eof) | Err(_), _) => return text,
                (Ok(Event::Start(_)), _) => depth += 1,
                (Ok(Event::End(_)), _) => depth -= 1,
                (Ok(Event::Text(piece)), 1) => text += &piece.into_inner(),
                (Ok(Event::CData(piece)), 1) => text += &piece.into_inner(),
                (Ok(Event::GeneralRef(reference)), 1) => text += &resolve(&reference).unwrap_or_default(),
                _ => {}
            }
        }
    }

    pub fn error(self, message: impl Into<String>) -> InputError {
        InputError::at(self.line(), message)
    }

    pub fn find(self, name: &str) -> Result<Option<Element<'a>>, InputError> {
        let mut found = self.children().filter(|child| child.is(name));
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(second.error(format!("<{}> has a second <{name}>; it may have one", self.name())))
            }
            (first, None) => Ok(first),
        }
    }

    pub fn child(self, name: &str) -> Result<Element<'a>, InputError> {
        self.find(name)?.ok_or_else(|| self.error(format!("<{}> has no <{name}>; it needs one", self.name())))
    }

    /// The child `name`, or this element if the wrapper was left out.
    pub fn or_inner(self, name: &str) -> Result<Element<'a>, InputError> {
        Ok(self.find(name)?.unwrap_or(self))
    }

    /// Reads a list. Anything else in it is an error, since skipping it would change the meaning.
    pub fn list<T>(
        self,
        item: &str,
        read: impl FnMut(Element<'a>) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        let text = self.text();
        if !text.is_empty() {
            return Err(self.error(format!(
                "<{}> holds the text {}; it may hold only <{item}>",
                self.name(),
                excerpt(&text)
            )));
        }
        self.children().try_for_each(|child| child.expect(item))?;
        self.children().map(read).collect()
    }

    pub fn expect(self, name: &str) -> Result<(), InputError> {
        expect_name(self.name(), name).map_err(|message| self.error(message))
    }
}
