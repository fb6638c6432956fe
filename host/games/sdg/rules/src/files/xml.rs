//! Reads a document one child of its root at a time, so a long history needs little more memory
//! than its text.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, Event};
use wasmatch_core::InputError;
use wasmatch_core::text::{CodePage, decode, excerpt};

/// The schemas go 9 deep.
const MAX_DEPTH: usize = 32;
const MAX_ELEMENTS_PER_ITEM: usize = 4_000_000;

#[derive(Debug)]
pub(super) struct Element<'a> {
    pub name: &'a str,
    pub line: usize,
    text: String,
    pub children: Vec<Element<'a>>,
}

impl<'a> Element<'a> {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::at(self.line, message)
    }

    pub fn find(&self, name: &str) -> Result<Option<&Element<'a>>, InputError> {
        let mut found = self.children.iter().filter(|child| child.is(name));
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(second.error(format!("<{}> has a second <{name}>; it may have one", self.name)))
            }
            (first, None) => Ok(first),
        }
    }

    pub fn child(&self, name: &str) -> Result<&Element<'a>, InputError> {
        self.find(name)?.ok_or_else(|| self.error(format!("<{}> has no <{name}>; it needs one", self.name)))
    }

    /// The child `name`, or this element if the wrapper was left out.
    pub fn or_inner(&self, name: &str) -> Result<&Element<'a>, InputError> {
        Ok(self.find(name)?.unwrap_or(self))
    }

    /// Reads a list. Anything else in it is an error, since skipping it would change the meaning.
    pub fn list<T>(
        &self,
        item: &str,
        read: impl FnMut(&Element<'a>) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        if !self.text().is_empty() {
            return Err(self.error(format!(
                "<{}> holds the text {}; it may hold only <{item}>",
                self.name,
                excerpt(self.text())
            )));
        }
        self.children.iter().try_for_each(|child| child.expect(item))?;
        self.children.iter().map(read).collect()
    }

    pub fn expect(&self, name: &str) -> Result<(), InputError> {
        if self.is(name) {
            Ok(())
        } else {
            Err(self.error(format!("expected <{name}>, but found the element {}", excerpt(self.name))))
        }
    }
}

pub(super) fn decode_xml(bytes: &[u8]) -> Result<String, InputError> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.split_once("?>").map_or("", |(declaration, _)| declaration);
    let label = declaration.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    decode(bytes, label.map_or(CodePage::Unknown, CodePage::Declared))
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
pub(super) fn each_item<'a>(
    text: &'a str,
    root: &str,
    mut visit: impl FnMut(Element<'a>) -> Result<(), InputError>,
) -> Result<Range<usize>, InputError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut document = Document { root, open: Vec::new(), elements: 0, content: 0..0, is_closed: false };
    let mut line = 1;
    let mut counted = 0;
    loop {
        let start = reader.buffer_position() as usize;
        line += text.as_bytes()[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;
        match reader.read_event().map_err(|error| malformed(line, error))? {
            Event::Start(tag) => {
                for attribute in tag.attributes().with_checks(false) {
                    attribute.map_err(|error| malformed(line, error))?;
                }
                let name = text.get(start + 1..start + 1 + tag.name().as_ref().len()).unwrap_or_default();
                let element = Element { name, line, text: String::new(), children: Vec::new() };
                document.start(element, reader.buffer_position() as usize)?;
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
    open: Vec<Element<'a>>,
    /// In the item that is being read.
    elements: usize,
    content: Range<usize>,
    is_closed: bool,
}

impl<'a> Document<'a, '_> {
    fn start(&mut self, element: Element<'a>, after_tag: usize) -> Result<(), InputError> {
        let root = self.root;
        self.elements += 1;
        if self.is_closed {
            return Err(malformed(element.line, format!("there is another element after </{root}>")));
        }
        if self.open.len() == MAX_DEPTH {
            return Err(
                element.error(format!("elements are nested more than {MAX_DEPTH} deep, which is the limit"))
            );
        }
        if self.elements > MAX_ELEMENTS_PER_ITEM {
            return Err(element.error(format!(
                "one child of <{root}> has more than {MAX_ELEMENTS_PER_ITEM} elements, which is the limit"
            )));
        }
        if self.open.is_empty() {
            element.expect(root)?;
            self.content.start = after_tag;
        }
        self.open.push(element);
        Ok(())
    }

    /// Returns the element if it is a child of the root.
    fn end(&mut self, name: &str, line: usize, before_tag: usize) -> Result<Option<Element<'a>>, InputError> {
        let element =
            self.open.pop().ok_or_else(|| malformed(line, "an element is closed that was never opened"))?;
        if !element.is(name) {
            let cause = format!(
                "{} from line {} is closed by {}",
                excerpt(element.name),
                element.line,
                excerpt(name)
            );
            return Err(malformed(line, cause));
        }
        match &mut self.open[..] {
            [] => {
                self.content.end = before_tag;
                self.is_closed = true;
            }
            [_root] => {
                self.elements = 0;
                return Ok(Some(element));
            }
            [.., parent] => parent.children.push(element),
        }
        Ok(None)
    }

    fn add_text(&mut self, piece: &str, line: usize) -> Result<(), InputError> {
        let is_blank = piece.trim().is_empty();
        match &mut self.open[..] {
            [_, .., element] if !(is_blank && element.text.is_empty()) => element.text.push_str(piece),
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
