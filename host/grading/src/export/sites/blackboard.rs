//! `Task 2_aq123_attempt_2026-03-01-10-00-00_player.wasm`, and a receipt that ends in `.txt` after the time.
//!
//! The title and the username may both have underscores. A receipt says where one ends; without
//! any, the title is what all names share.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::Result;
use regex_lite::Regex;
use wasmatch_core::text::{CodePage, decode};

use super::{Claim, Claims, possible_ids, shared_start};
use crate::Student;
use crate::time::Time;
use wasmatch_project::tree::{Allowance, Node};

const RECEIPT_BYTES: u64 = 4096;

/// The word before the time is in the site's language.
static NAME: LazyLock<Regex> = LazyLock::new(|| {
    crate::pattern(r"(?s)^(?<who>.+?_.+?)_[^_\d]+_(?<time>\d{4}(?:-\d\d){5})(?:\.txt|_(?<own>.+))$")
});
/// A receipt's first line.
static SIGNED: LazyLock<Regex> =
    LazyLock::new(|| crate::pattern(r"^[^:\n]+: *(.*?) *\(([^()\n]+)\) *(?:\n|$)"));

struct Parts<'a> {
    /// The title and the username.
    who: &'a str,
    time: &'a str,
    /// None for a receipt.
    own_name: Option<&'a str>,
}

struct Receipt {
    name: String,
    username: String,
}

pub(super) fn read(entries: &[Node], allowance: &Allowance) -> Result<Claims> {
    let parts: Vec<Option<Parts>> = entries.iter().map(|entry| parse(&entry.name)).collect();
    let mut receipts: BTreeMap<&str, Receipt> = BTreeMap::new();
    for (entry, parts) in entries.iter().zip(&parts) {
        if let Some(Parts { who, own_name: None, .. }) = parts {
            receipts.extend(read_receipt(entry, who, allowance).map(|receipt| (*who, receipt)));
        }
    }
    let shared = shared_start(parts.iter().flatten().map(|parts| parts.who), '_');
    let certain = receipts.iter().next().and_then(|(who, receipt)| who.strip_suffix(&receipt.username));
    let title = certain.unwrap_or(shared);

    let mut claims = Vec::new();
    for (entry, parts) in entries.iter().zip(&parts) {
        let Some((parts, username)) = parts
            .as_ref()
            .and_then(|parts| Some((parts, parts.who.strip_prefix(title)?)))
            .filter(|_| !title.is_empty())
        else {
            claims.push(None);
            continue;
        };
        let student = Student {
            label: username.into(),
            key: parts.who.into(),
            id: username.into(),
            other_ids: if certain.is_some() { Vec::new() } else { possible_ids(parts.who, '_') },
            name: receipts.get(parts.who).map(|receipt| receipt.name.clone()).unwrap_or_default(),
            submitted: Time::read(parts.time),
            ..Student::default()
        };
        claims.push(Some(Claim {
            students: vec![student],
            attempt: parts.time.into(),
            files: parts.own_name.map(|own_name| entry.renamed(own_name)).into_iter().collect(),
            prefix_bytes: entry.name.len() - parts.own_name.unwrap_or_default().len(),
            is_confirmed: receipts.contains_key(parts.who),
        }));
    }
    Ok(claims)
}

fn parse(name: &str) -> Option<Parts<'_>> {
    let found = NAME.captures(name)?;
    let part = |name| found.name(name).map(|part| part.as_str());
    Some(Parts { who: part("who")?, time: part("time")?, own_name: part("own") })
}

/// None unless it names the username that its file's name has. A group's names no username.
fn read_receipt(entry: &Node, who: &str, allowance: &Allowance) -> Option<Receipt> {
    let start = entry.read(RECEIPT_BYTES, allowance).ok()?;
    // The cut may fall inside a character.
    let whole = match str::from_utf8(&start) {
        Err(error) if error.error_len().is_none() => &start[..error.valid_up_to()],
        _ => &start,
    };
    let text = decode(whole, CodePage::Irrelevant).ok()?;
    let found = SIGNED.captures(text.trim_start())?;
    let username = who.get(who.len().checked_sub(found[2].len())?..)?;
    let is_theirs = username.eq_ignore_ascii_case(&found[2]) && who.strip_suffix(username)?.ends_with('_');
    is_theirs.then(|| Receipt { name: found[1].into(), username: username.into() })
}
