//! A game's `player` interface, as the host describes it, with the canonical ABI's layout.

use serde::Deserialize;

#[derive(Deserialize)]
pub struct Interface {
    pub functions: Vec<Function>,
}

#[derive(Deserialize)]
pub struct Function {
    pub js: String,
    /// A record of them.
    pub params: Type,
    pub result: Option<Type>,
}

#[derive(Deserialize)]
pub struct Type {
    pub size: usize,
    /// How many core values it flattens to.
    pub flats: usize,
    pub kind: Kind,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Bool,
    Integer { signed: bool },
    Float,
    Char,
    String,
    List(Box<Type>),
    Record(Vec<Field>),
    Tuple(Vec<Field>),
    Flags(Vec<Flag>),
    Enum(Vec<String>),
    Variant { payload: usize, cases: Vec<Case> },
    Result { payload: usize, cases: Vec<Case> },
    Option { payload: usize, some: Box<Type> },
}

impl Type {
    /// An option of one has a tag, since `undefined` could mean either.
    pub fn is_option(&self) -> bool {
        matches!(self.kind, Kind::Option { .. })
    }
}

#[derive(Deserialize)]
pub struct Flag {
    pub js: String,
}

#[derive(Deserialize)]
pub struct Field {
    pub js: String,
    pub offset: usize,
    pub of: Type,
}

#[derive(Deserialize)]
pub struct Case {
    pub name: String,
    pub of: Option<Type>,
}

/// The bytes that tell `cases` apart.
pub fn tag_size(cases: usize) -> usize {
    if cases <= 256 { 1 } else { 2 }
}
