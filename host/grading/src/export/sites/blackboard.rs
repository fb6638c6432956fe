//! `Task 2_aq123_attempt_2026-03-01-10-00-00_player.wasm`, and a receipt that ends in `.txt` after the time.
//!
//! The title and the username may both have underscores. A receipt says where one ends; without
//! any, the title is what all names share. A receipt also lists its files, which may be called anything.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use anyhow::Result;
use regex_lite::Regex;
use wasmatch_core::text::{CodePage, decode, excerpt};

use super::{Claim, Claims, possible_ids, shared_start};
use crate::Student;
use crate::names::composed;
use crate::time::Time;
use wasmatch_project::tree::{Allowance, Node};

const RECEIPT_BYTES: u64 = 1 << 20;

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

/// A file as a receipt lists it.
struct ListedFile {
    /// The receipt's place among the entries.
    receipt: usize,
    name: String,
    own_name: String,
}

pub(super) fn read(entries: &[Node], allowance: &Allowance) -> Result<Claims> {
    let parts: Vec<Option<Parts>> = entries.iter().map(|entry| parse(&entry.name)).collect();
    let mut receipts: BTreeMap<&str, Receipt> = BTreeMap::new();
    let mut listed = Vec::new();
    for (place, (entry, parts)) in entries.iter().zip(&parts).enumerate() {
        if let Some(Parts { who, own_name: None, .. }) = parts
            && let Some(text) = text_of(entry, allowance)
        {
            receipts.extend(signature(&text, who).map(|receipt| (*who, receipt)));
            listed.extend(files_in_receipt(&text, place));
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
            doubt: None,
        }));
    }
    claim_listed_files(entries, &listed, &mut claims);
    Ok(claims)
}

/// A file whose name says nothing goes to the one receipt that lists it.
fn claim_listed_files(entries: &[Node], listed: &[ListedFile], claims: &mut Claims) {
    let attempt_of = |claim: &Claim| (claim.students[0].key.clone(), claim.attempt.clone());
    let places: BTreeMap<String, usize> =
        entries.iter().map(|entry| composed(&entry.name)).zip(0..).collect();
    let mut listers: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
    for file in listed {
        listers.entry(&file.name).or_default().insert(file.receipt);
    }
    let mut absent = Vec::new();
    for file in listed {
        let Some(receipt) = claims[file.receipt].clone() else { continue };
        match places.get(&file.name).copied().filter(|&place| claims[place].is_none()) {
            None => absent.push(file),
            Some(place) if listers[file.name.as_str()].len() == 1 => {
                let files = vec![entries[place].renamed(&file.own_name)];
                claims[place] = Some(Claim { files, prefix_bytes: 0, ..receipt });
            }
            Some(_) => {
                let doubt = format!("its receipt lists {}, and so does another", excerpt(&file.name));
                claims[file.receipt] = Some(Claim { doubt: Some(doubt), ..receipt });
            }
        }
    }
    let with_files: BTreeSet<_> =
        claims.iter().flatten().filter(|claim| !claim.files.is_empty()).map(attempt_of).collect();
    for file in absent {
        if let Some(receipt) =
            claims[file.receipt].as_mut().filter(|claim| !with_files.contains(&attempt_of(claim)))
        {
            receipt.doubt = Some(format!(
                "its receipt lists {}, but the export has no such file of theirs",
                excerpt(&file.name)
            ));
        }
    }
}

/// A receipt ends with a heading, and two indented lines for each file: its own name, and its name in the export.
/// The student's comments come before that heading, and must not be able to claim a file.
fn files_in_receipt(text: &str, receipt: usize) -> Vec<ListedFile> {
    let lines = text.lines().rev().filter(|line| !line.trim().is_empty());
    let mut values: Vec<&str> = lines
        .take_while(|line| line.starts_with(char::is_whitespace))
        .filter_map(|line| Some(line.split_once([':', '：'])?.1.trim()))
        .collect();
    values.reverse();
    let file = |[own_name, name]: &[&str; 2]| ListedFile {
        receipt,
        name: composed(name),
        own_name: own_name.rsplit(['/', '\\']).next().unwrap_or_default().into(),
    };
    values.as_rchunks().1.iter().map(file).collect()
}

fn parse(name: &str) -> Option<Parts<'_>> {
    let found = NAME.captures(name)?;
    let part = |name| found.name(name).map(|part| part.as_str());
    Some(Parts { who: part("who")?, time: part("time")?, own_name: part("own") })
}

fn text_of(entry: &Node, allowance: &Allowance) -> Option<String> {
    let start = entry.read(RECEIPT_BYTES, allowance).ok()?;
    // The cut may fall inside a character.
    let whole = match str::from_utf8(&start) {
        Err(error) if error.error_len().is_none() => &start[..error.valid_up_to()],
        _ => &start,
    };
    decode(whole, CodePage::Irrelevant).ok()
}

/// None unless it names the username that its file's name has. A group's names no username.
fn signature(text: &str, who: &str) -> Option<Receipt> {
    let found = SIGNED.captures(text.trim_start())?;
    let username = who.get(who.len().checked_sub(found[2].len())?..)?;
    let is_theirs = username.eq_ignore_ascii_case(&found[2]) && who.strip_suffix(username)?.ends_with('_');
    is_theirs.then(|| Receipt { name: found[1].into(), username: username.into() })
}
