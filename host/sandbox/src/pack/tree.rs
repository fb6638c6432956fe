//! A pack's files as the player sees them. Both versions of WASI find and refuse things here.

use std::collections::BTreeMap;
use std::sync::Arc;

use wasmtime_wasi::p2::bindings::filesystem::types::ErrorCode;

use super::{MAX_NAME_BYTES, Pack};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(usize);

pub(crate) enum Node {
    File(bytes::Bytes),
    /// In the order of their names' bytes.
    Folder(Vec<(String, NodeId)>),
}

#[derive(Clone)]
pub(crate) struct Tree(Arc<[Node]>);

impl NodeId {
    pub const ROOT: NodeId = NodeId(0);

    pub fn inode(self) -> u64 {
        self.0 as u64 + 1
    }
}

impl Node {
    pub fn is_folder(&self) -> bool {
        matches!(self, Node::Folder(_))
    }

    pub fn size(&self) -> u64 {
        match self {
            Node::File(content) => content.len() as u64,
            Node::Folder(_) => 0,
        }
    }

    /// At most `length` bytes from `offset` on.
    pub fn read(&self, offset: u64, length: u64) -> Result<bytes::Bytes, ErrorCode> {
        let Node::File(content) = self else { return Err(ErrorCode::BadDescriptor) };
        let start = offset.min(self.size());
        let end = start.saturating_add(length).min(self.size());
        Ok(content.slice(start as usize..end as usize))
    }

    pub fn entries(&self) -> Result<&[(String, NodeId)], ErrorCode> {
        match self {
            Node::Folder(entries) => Ok(entries),
            Node::File(_) => Err(ErrorCode::NotDirectory),
        }
    }
}

impl Tree {
    /// Takes a pack that has been checked.
    pub fn of(pack: Pack) -> Self {
        let mut nodes = vec![Node::Folder(Vec::new())];
        let mut folders = BTreeMap::from([(String::new(), NodeId::ROOT)]);
        for (path, content) in pack.entries {
            let id = NodeId(nodes.len());
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
            if let Node::Folder(entries) = &mut nodes[folders[folder].0] {
                entries.push((name.into(), id));
            }
            match content {
                Some(content) => nodes.push(Node::File(content.into())),
                None => {
                    nodes.push(Node::Folder(Vec::new()));
                    folders.insert(path, id);
                }
            }
        }
        Tree(nodes.into())
    }

    /// A player without files is given no folder at all.
    pub fn is_empty(&self) -> bool {
        self.0.len() == 1
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.0[id.0]
    }

    /// Follows `path` from the folder `start`, which it may not leave.
    pub fn find(&self, start: NodeId, path: &str) -> Result<NodeId, ErrorCode> {
        self.node(start).entries()?;
        match path {
            "" => return Err(ErrorCode::NoEntry),
            _ if path.contains('\0') => return Err(ErrorCode::Invalid),
            _ if path.starts_with('/') => return Err(ErrorCode::NotPermitted),
            _ => {}
        }
        let mut here = start;
        let mut above = Vec::new();
        for name in path.split('/') {
            let entries = self.node(here).entries()?;
            match name {
                "" | "." => {}
                ".." => here = above.pop().ok_or(ErrorCode::NotPermitted)?,
                _ if name.len() > MAX_NAME_BYTES => return Err(ErrorCode::NameTooLong),
                _ => {
                    let found = entries.binary_search_by(|(known, _)| known.as_str().cmp(name));
                    above.push(here);
                    here = entries[found.map_err(|_| ErrorCode::NoEntry)?].1;
                }
            }
        }
        Ok(here)
    }
}
