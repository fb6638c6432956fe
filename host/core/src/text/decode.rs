//! The one place where a saved file's bytes become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::InputError;

const BOM: char = '\u{feff}';
const CTRL_Z: char = '\u{1a}';

/// What to make of a file that is not Unicode. Its bytes do not say which code page it is in.
#[derive(Clone, Copy, Debug)]
pub enum CodePage<'a> {
    /// Only ASCII carries meaning in this format, so any guess reads the same.
    Irrelevant,
    /// The file names its encoding.
    Declared(&'a str),
    /// A wrong guess would change a name.
    Unknown,
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else a legacy code
/// page. Every line of the result ends in LF.
pub fn decode(bytes: &[u8], code_page: CodePage<'_>) -> Result<String, InputError> {
    decode_lent(bytes, code_page).map(Cow::into_owned)
}

/// As `decode`, but UTF-8 whose lines end in LF is not copied.
pub fn decode_lent<'a>(bytes: &'a [u8], code_page: CodePage<'_>) -> Result<Cow<'a, str>, InputError> {
    // One stray NUL does not make a file UTF-16.
    let is_wide = || bytes.len() == 2 || bytes.iter().filter(|&&byte| byte == 0).nth(1).is_some();
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?.into(),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => utf32(bytes, u32::from_be_bytes)?.into(),
        [0xff, 0xfe, ..] => strictly(UTF_16LE, bytes)?,
        [0xfe, 0xff, ..] => strictly(UTF_16BE, bytes)?,
        [1..=0xff, 0, ..] if is_wide() => strictly(UTF_16LE, bytes)?,
        [0, 1..=0xff, ..] if is_wide() => strictly(UTF_16BE, bytes)?,
        _ => eight_bit(bytes, code_page)?,
    };
    let text = without_marks(text);
    if let Some((before, _)) = text.split_once('\0') {
        let line = 1 + before.matches('\n').count();
        return Err(InputError::at(
            line,
            "there is a NUL byte, so this is a binary or damaged file; save it as plain text",
        ));
    }
    if text.starts_with("{\\rtf") {
        return Err(InputError::new("this is a rich text (RTF) file; save it as plain text"));
    }
    if !text.contains('\r') {
        return Ok(text);
    }
    let mut bytes = text.into_owned().into_bytes();
    unify_line_ends(&mut bytes);
    Ok(String::from_utf8(bytes).expect("only ASCII has changed").into())
}

/// Turns CRLF and CR into LF, without a copy. It leaves UTF-16 and UTF-32 alone.
pub fn unify_line_ends(bytes: &mut Vec<u8>) {
    if bytes.contains(&0) || !bytes.contains(&b'\r') {
        return;
    }
    let mut is_after_cr = false;
    bytes.retain_mut(|byte| {
        let is_second_half = is_after_cr && *byte == b'\n';
        is_after_cr = *byte == b'\r';
        if is_after_cr {
            *byte = b'\n';
        }
        !is_second_half
    });
}

/// Without a byte-order mark, and the Ctrl-Z with which DOS editors end a file.
fn without_marks(text: Cow<'_, str>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => text.trim_start_matches(BOM).trim_end_matches(CTRL_Z).into(),
        Cow::Owned(mut text) => {
            text.truncate(text.trim_end_matches(CTRL_Z).len());
            text.drain(..text.len() - text.trim_start_matches(BOM).len());
            text.into()
        }
    }
}

fn eight_bit<'a>(bytes: &'a [u8], code_page: CodePage<'_>) -> Result<Cow<'a, str>, InputError> {
    // An editor that saves as UTF-8 leaves an old declaration alone, and legacy text is all but
    // never valid UTF-8, so valid UTF-8 wins.
    let error = match str::from_utf8(bytes) {
        Ok(text) => return Ok(text.into()),
        Err(error) => error,
    };
    let declared = match code_page {
        CodePage::Irrelevant => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            return Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0);
        }
        CodePage::Declared(label) => Encoding::for_label(label.as_bytes()),
        CodePage::Unknown => None,
    };
    match declared {
        Some(encoding) if encoding.is_ascii_compatible() && encoding != UTF_8 => strictly(encoding, bytes),
        _ => {
            let good = &bytes[..error.valid_up_to()];
            let line = 1 + good.iter().filter(|&&byte| byte == b'\n').count();
            let byte = bytes[good.len()];
            let message = format!(
                "the byte 0x{byte:02X} is not UTF-8; the file seems to be in a legacy code page, \
                 so save it with the encoding UTF-8"
            );
            Err(InputError::at(line, message))
        }
    }
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, InputError> {
    encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .ok_or_else(|| damaged(encoding.name()))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, InputError> {
    let (units, rest) = bytes.as_chunks::<4>();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-32"))
}

fn damaged(encoding: &str) -> InputError {
    InputError::new(format!(
        "this is a binary file or damaged {encoding} text; save it as plain text in UTF-8"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "a = é\nb\n";

    #[test]
    fn unicode_reads_alike_however_it_is_saved() {
        for text in [CLEAN, "\u{feff}a = é\r\nb\r\n", "a = é\rb\r\u{1a}"] {
            let forms: [Vec<u8>; 5] = [
                text.into(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in forms {
                assert_eq!(decode(&bytes, CodePage::Unknown).as_deref(), Ok(CLEAN), "{bytes:?}");
            }
        }
    }

    #[test]
    fn a_code_page_is_guessed_only_where_it_cannot_matter() {
        let bytes = b"a\n\xe9";
        assert_eq!(decode(bytes, CodePage::Irrelevant).unwrap(), "a\né");
        assert_eq!(decode(bytes, CodePage::Declared("windows-1251")).unwrap(), "a\nй");
        let error = decode(bytes, CodePage::Unknown).unwrap_err();
        assert!(error.line == Some(2) && error.message.contains("code page"), "{error}");
    }

    #[test]
    fn binary_files_are_named() {
        let error = decode(b"PK\x03\x04\0\0", CodePage::Irrelevant).unwrap_err();
        assert!(error.message.contains("binary"));
        for (bytes, line) in [(&b"\0abc"[..], 1), (b"a\0bc", 1), (b"a\nb\0c\n", 2)] {
            let error = decode(bytes, CodePage::Irrelevant).unwrap_err();
            assert!(error.line == Some(line) && error.message.contains("NUL"), "{error}");
        }
    }
}
