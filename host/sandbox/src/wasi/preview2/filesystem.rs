//! The packed files, at `/`. They refuse what a read-only folder does in wasmtime-wasi, and alike.

use wasmtime::Result;
use wasmtime::component::Resource;
use wasmtime_wasi::p2::bindings::filesystem::preopens;
use wasmtime_wasi::p2::bindings::filesystem::types::ErrorCode;
use wasmtime_wasi::p2::bindings::sync::filesystem::types::{
    self, Advice, Datetime, Descriptor, DescriptorFlags, DescriptorStat, DescriptorType, DirectoryEntry,
    DirectoryEntryStream, HostDescriptor, HostDirectoryEntryStream, MetadataHashValue, NewTimestamp,
    OpenFlags, PathFlags,
};
use wasmtime_wasi::p2::{DynInputStream, DynOutputStream, FsError, FsResult};

use super::borrowed;
use super::pipes::FilePipe;
use crate::pack::{Node, NodeId};
use crate::run::State;
use crate::wasi::START_SECONDS;

/// The table holds a `NodeId` for it.
type Handle = Resource<Descriptor>;

struct Listing {
    folder: NodeId,
    next: usize,
}

impl State {
    /// wasmtime-wasi's resource types are the machine's files, so ours stand in the table under their names.
    fn keep<T: Send + 'static, Named: 'static>(&mut self, value: T) -> FsResult<Resource<Named>> {
        Ok(Resource::new_own(self.handles.push(value)?.rep()))
    }

    fn id_of(&self, handle: &Handle) -> FsResult<NodeId> {
        Ok(*self.handles.get(&borrowed(handle))?)
    }

    fn node_of(&self, handle: &Handle) -> FsResult<&Node> {
        Ok(self.files.node(self.id_of(handle)?))
    }

    fn pay_bytes(&mut self, bytes: usize) -> FsResult<()> {
        self.spend(bytes as u64).map_err(FsError::trap)
    }

    fn find(&mut self, folder: &Handle, path: &str) -> FsResult<NodeId> {
        self.pay_bytes(path.len())?;
        Ok(self.files.find(self.id_of(folder)?, path)?)
    }

    fn refuse<T>(&mut self, folder: &Handle, paths: &[String]) -> FsResult<T> {
        self.pay_bytes(paths.iter().map(String::len).sum())?;
        self.node_of(folder)?.entries()?;
        Err(ErrorCode::NotPermitted.into())
    }

    fn type_of(&self, id: NodeId) -> DescriptorType {
        if self.files.node(id).is_folder() { DescriptorType::Directory } else { DescriptorType::RegularFile }
    }

    fn stat_of(&self, id: NodeId) -> DescriptorStat {
        let date = Some(Datetime { seconds: START_SECONDS, nanoseconds: 0 });
        DescriptorStat {
            type_: self.type_of(id),
            link_count: 1,
            size: self.files.node(id).size(),
            data_access_timestamp: date,
            data_modification_timestamp: date,
            status_change_timestamp: date,
        }
    }
}

fn hash_of(id: NodeId) -> MetadataHashValue {
    MetadataHashValue { lower: id.inode(), upper: 0 }
}

impl preopens::Host for State {
    fn get_directories(&mut self) -> Result<Vec<(Handle, String)>> {
        if self.files.is_empty() {
            return Ok(Vec::new());
        }
        let root = self.handles.push(NodeId::ROOT)?;
        Ok(vec![(Resource::new_own(root.rep()), "/".into())])
    }
}

impl types::Host for State {
    fn convert_error_code(&mut self, error: FsError) -> Result<types::ErrorCode> {
        Ok(error.downcast()?.into())
    }

    /// No stream here fails.
    fn filesystem_error_code(&mut self, _: Resource<wasmtime::Error>) -> Result<Option<types::ErrorCode>> {
        Ok(None)
    }
}

impl HostDescriptor for State {
    fn open_at(
        &mut self,
        folder: Handle,
        _: PathFlags,
        path: String,
        how: OpenFlags,
        flags: DescriptorFlags,
    ) -> FsResult<Handle> {
        if how.contains(OpenFlags::CREATE)
            || how.contains(OpenFlags::TRUNCATE)
            || flags.contains(DescriptorFlags::WRITE)
        {
            return self.refuse(&folder, &[path]);
        }
        let id = self.find(&folder, &path)?;
        if how.contains(OpenFlags::DIRECTORY) {
            self.files.node(id).entries()?;
        }
        self.keep(id)
    }

    fn read(&mut self, file: Handle, most: u64, offset: u64) -> FsResult<(Vec<u8>, bool)> {
        let bytes = self.node_of(&file)?.read(offset, most)?;
        self.pay_bytes(bytes.len())?;
        let is_at_end = bytes.is_empty() && most > 0;
        Ok((bytes.into(), is_at_end))
    }

    fn read_via_stream(&mut self, file: Handle, offset: u64) -> FsResult<Resource<DynInputStream>> {
        let stream: DynInputStream = Box::new(FilePipe(self.node_of(&file)?.read(offset, u64::MAX)?));
        Ok(self.handles.push(stream)?)
    }

    fn read_directory(&mut self, folder: Handle) -> FsResult<Resource<DirectoryEntryStream>> {
        self.node_of(&folder)?.entries()?;
        self.keep(Listing { folder: self.id_of(&folder)?, next: 0 })
    }

    fn readlink_at(&mut self, folder: Handle, path: String) -> FsResult<String> {
        self.find(&folder, &path)?;
        Err(ErrorCode::Invalid.into())
    }

    fn stat(&mut self, handle: Handle) -> FsResult<DescriptorStat> {
        Ok(self.stat_of(self.id_of(&handle)?))
    }

    fn stat_at(&mut self, folder: Handle, _: PathFlags, path: String) -> FsResult<DescriptorStat> {
        self.find(&folder, &path).map(|id| self.stat_of(id))
    }

    fn metadata_hash(&mut self, handle: Handle) -> FsResult<MetadataHashValue> {
        self.id_of(&handle).map(hash_of)
    }

    fn metadata_hash_at(
        &mut self,
        folder: Handle,
        _: PathFlags,
        path: String,
    ) -> FsResult<MetadataHashValue> {
        self.find(&folder, &path).map(hash_of)
    }

    fn get_type(&mut self, handle: Handle) -> FsResult<DescriptorType> {
        Ok(self.type_of(self.id_of(&handle)?))
    }

    fn get_flags(&mut self, _: Handle) -> FsResult<DescriptorFlags> {
        Ok(DescriptorFlags::READ)
    }

    fn is_same_object(&mut self, a: Handle, b: Handle) -> Result<bool> {
        Ok(self.handles.get::<NodeId>(&borrowed(&a))? == self.handles.get(&borrowed(&b))?)
    }

    fn advise(&mut self, file: Handle, _: u64, _: u64, _: Advice) -> FsResult<()> {
        Ok(self.node_of(&file)?.read(0, 0).map(drop)?)
    }

    fn sync(&mut self, _: Handle) -> FsResult<()> {
        Ok(())
    }

    fn sync_data(&mut self, _: Handle) -> FsResult<()> {
        Ok(())
    }

    fn drop(&mut self, handle: Handle) -> Result<()> {
        self.handles.delete(Resource::<NodeId>::new_own(handle.rep()))?;
        Ok(())
    }

    fn write(&mut self, _: Handle, bytes: Vec<u8>, _: u64) -> FsResult<u64> {
        self.pay_bytes(bytes.len())?;
        Err(ErrorCode::NotPermitted.into())
    }

    fn write_via_stream(&mut self, _: Handle, _: u64) -> FsResult<Resource<DynOutputStream>> {
        Err(ErrorCode::NotPermitted.into())
    }

    fn append_via_stream(&mut self, _: Handle) -> FsResult<Resource<DynOutputStream>> {
        Err(ErrorCode::NotPermitted.into())
    }

    fn set_size(&mut self, _: Handle, _: u64) -> FsResult<()> {
        Err(ErrorCode::NotPermitted.into())
    }

    fn set_times(&mut self, _: Handle, _: NewTimestamp, _: NewTimestamp) -> FsResult<()> {
        Err(ErrorCode::NotPermitted.into())
    }

    fn set_times_at(
        &mut self,
        folder: Handle,
        _: PathFlags,
        path: String,
        _: NewTimestamp,
        _: NewTimestamp,
    ) -> FsResult<()> {
        self.refuse(&folder, &[path])
    }

    fn create_directory_at(&mut self, folder: Handle, path: String) -> FsResult<()> {
        self.refuse(&folder, &[path])
    }

    fn remove_directory_at(&mut self, folder: Handle, path: String) -> FsResult<()> {
        self.refuse(&folder, &[path])
    }

    fn unlink_file_at(&mut self, folder: Handle, path: String) -> FsResult<()> {
        self.refuse(&folder, &[path])
    }

    fn link_at(&mut self, folder: Handle, _: PathFlags, from: String, _: Handle, to: String) -> FsResult<()> {
        self.refuse(&folder, &[from, to])
    }

    fn rename_at(&mut self, folder: Handle, from: String, _: Handle, to: String) -> FsResult<()> {
        self.refuse(&folder, &[from, to])
    }

    fn symlink_at(&mut self, folder: Handle, from: String, to: String) -> FsResult<()> {
        self.refuse(&folder, &[from, to])
    }
}

impl HostDirectoryEntryStream for State {
    fn read_directory_entry(
        &mut self,
        handle: Resource<DirectoryEntryStream>,
    ) -> FsResult<Option<DirectoryEntry>> {
        let listing: &mut Listing = self.handles.get_mut(&borrowed(&handle))?;
        let Some((name, id)) = self.files.node(listing.folder).entries()?.get(listing.next).cloned() else {
            return Ok(None);
        };
        listing.next += 1;
        self.pay_bytes(name.len())?;
        Ok(Some(DirectoryEntry { type_: self.type_of(id), name }))
    }

    fn drop(&mut self, handle: Resource<DirectoryEntryStream>) -> Result<()> {
        self.handles.delete(Resource::<Listing>::new_own(handle.rep()))?;
        Ok(())
    }
}
