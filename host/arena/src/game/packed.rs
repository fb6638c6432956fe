//! The bulk of a page is packed, and its script unpacks a part when that is looked at.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::Serialize;
use ts_rs::TS;

/// JSON, or bytes, as the base64 of their zlib stream.
#[derive(Serialize, TS)]
pub struct Packed<T: TS> {
    zlib: String,
    /// Never there. It gives TypeScript the type of what is inside.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    content: Option<T>,
}

impl<T: TS> Packed<T> {
    /// As it stands in a page.
    pub fn size(&self) -> usize {
        self.zlib.len()
    }

    fn holding(bytes: &[u8]) -> Self {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(3));
        let stream = encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("it writes to memory");
        Packed { zlib: STANDARD.encode(stream), content: None }
    }
}

impl<T: TS + Serialize> Packed<T> {
    pub fn json(value: &T) -> Self {
        Packed::holding(&serde_json::to_vec(value).expect("a page's values have string keys only"))
    }
}

impl Packed<()> {
    pub fn bytes(bytes: &[u8]) -> Self {
        Packed::holding(bytes)
    }
}
