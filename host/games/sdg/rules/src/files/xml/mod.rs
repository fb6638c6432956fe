//! Reads a document one child of its root at a time, so a long history needs little more memory
//! than its text.

mod element;

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, Event};
use wasmatch_core::InputError;
use wasmatch_core::text::{CodePage, decode_lent, excerpt};

pub(super) use self::element::Element;
use self::element::{Item, expect_name, name_of_tag};

/// The schemas go 9 deep.
const MAX_DEPTH: usize = 32;
const MAX_ELEMENTS_PER_ITEM: usize = 4_000_000;

pub(super) fn decode_xml(bytes: &[u8]) -> Result<Cow<'_, str>, InputError> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.split_once("?>").map_or("", |(declaration, _)| declaration);
    let label = declaration.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    decode_lent(bytes, label.map_or(CodePage::Unknown, CodePage::Declared))
}

/// Whether a file holds nothing, or only an empty `root`.
pub fn is_empty_xml(bytes: &[u8], root: &str) -> bool {
    let has_none = |text: &str| each_item(text, root, |item| Err(item.error("not empty"))).is_ok();
    decode_xml(bytes).is_ok_and(|text| text.trim().is_empty() || has_none(&text))
}

pub(super) fn is_blank(bytes: &[u8]) -> bool {
    decode_xml(bytes).is_ok_and(|text| text.trim().is_empty())
}

/// Calls `visit` on each child of the root, and returns where the root's content stands.
pub(super) fn each_item(
    text: &str,
    root: &str,
    mut visit: impl FnMut(Element<'_>) -> Result<(), InputError>,
) -> Result<Range<usize>, InputError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut document =
        Document { root, open: Vec::new(), item: Item::new(text), content: 0..0, is_closed: false };
    let mut line = 1;
    let mut counted = 0;
    loop {
        let start = reader.buffer_position() as usize;
        line += count_lines(&text[counted..start]);
        counted = start;
        match reader.read_event().map_err(|error| malformed(line, error))? {
            Event::Start(tag) => {
                for attribute in tag.attributes().with_checks(false) {
                    attribute.map_err(|error| malformed(line, error))?;
                }
                document.start(
                    name_of_tag(&text[start..]),
                    line,
                    start..reader.buffer_position() as usize,
                )?;
            }
            Event::End(tag) => {
                if let Some(item) = document.end(tag.name().as_ref(), line, start)? {
                    visit(item)?;
                }
            }
            Event::Text(piece) => document.add_text(&piece.into_inner(), line)?,
            Event::CData(piece) => document.add_text(&piece.into_inner(), line)?,
            Event::GeneralRef(reference) => {
                document.add_text(&resolve(&reference).map_err(|cause| malformed(line, cause))?, line)?
            }
            Event::DocType(doctype) if doctype.contains("<!ENTITY") => {
                return Err(InputError::at(
                    line,
                    "the DOCTYPE declares entities, which are never expanded; write their text in place",
                ));
            }
            Event::Eof => return document.finish(line),
            _ => {}
        }
    }
}

/// A document as far as it has been read.
struct Document<'a, 'b> {
    root: &'b str,
    /// From the root inwards.
    open: Vec<Open<'a>>,
    item: Item<'a>,
    content: Range<usize>,
    is_closed: bool,
}

/// An element that has not been closed yet.
struct Open<'a> {
    name: &'a str,
    line: usize,
    /// In its item.
    index: usize,
}

impl<'a> Document<'a, '_> {
    fn start(&mut self, name: &'a str, line: usize, tag: Range<usize>) -> Result<(), InputError> {
        let root = self.root;
        let error = |message: String| InputError::at(line, message);
        if self.is_closed {
            return Err(malformed(line, format!("there is another element after </{root}>")));
        }
        match self.open.len() {
            0 => {
                expect_name(name, root).map_err(error)?;
                self.content.start = tag.end;
            }
            1 => self.item.begin(line),
            MAX_DEPTH => {
                return Err(error(format!(
                    "elements are nested more than {MAX_DEPTH} deep, which is the limit"
                )));
            }
            _ if self.item.len() == MAX_ELEMENTS_PER_ITEM => {
                return Err(error(format!(
                    "one child of <{root}> has more than {MAX_ELEMENTS_PER_ITEM} elements, which is the limit"
                )));
            }
            _ => {}
        }
        self.open.push(Open { name, line, index: self.item.len() });
        let start = u32::try_from(tag.start).map_err(|_| error("the file is too large".into()))?;
        self.item.add(start, self.open.len() as u8);
        Ok(())
    }

    /// Returns the element if it is a child of the root.
    fn end(&mut self, name: &str, line: usize, before_tag: usize) -> Result<Option<Element<'_>>, InputError> {
        let element =
            self.open.pop().ok_or_else(|| malformed(line, "an element is closed that was never opened"))?;
        if !element.name.eq_ignore_ascii_case(name) {
            let cause = format!(
                "{} from line {} is closed by {}",
                excerpt(element.name),
                element.line,
                excerpt(name)
            );
            return Err(malformed(line, cause));
        }
        if self.open.is_empty() {
            self.content.end = before_tag;
            self.is_closed = true;
        }
        Ok((self.open.len() == 1).then(|| self.item.element()))
    }

    fn add_text(&mut self, piece: &str, line: usize) -> Result<(), InputError> {
        let is_blank = piece.trim().is_empty();
        match &self.open[..] {
            [_, .., element] if !is_blank => self.item.note_text_in(element.index),
            [] | [_] if !is_blank => {
                let blank_lines = piece.chars().take_while(|c| c.is_whitespace()).filter(|&c| c == '\n');
                return Err(InputError::at(
                    line + blank_lines.count(),
                    format!("expected an XML element, but found the text {}", excerpt(piece.trim())),
                ));
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(self, line: usize) -> Result<Range<usize>, InputError> {
        match self.open.last() {
            _ if self.is_closed => Ok(self.content),
            Some(element) => Err(malformed(
                line,
                format!("the file ends inside {} from line {}", excerpt(element.name), element.line),
            )),
            None => Err(InputError::new(format!("there is no XML in this file; expected <{}>", self.root))),
        }
    }
}

fn count_lines(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}

fn malformed(line: usize, cause: impl std::fmt::Display) -> InputError {
    InputError::at(line, format!("this is not well-formed XML: {cause}"))
}

fn resolve(reference: &BytesRef<'_>) -> Result<String, String> {
    match reference.resolve_char_ref().map_err(|error| error.to_string())? {
        Some(character) => Ok(character.into()),
        None => resolve_predefined_entity(reference)
            .map(String::from)
            .ok_or_else(|| format!("the entity {} is unknown; write `&` as `&amp;`", excerpt(reference))),
    }
}
