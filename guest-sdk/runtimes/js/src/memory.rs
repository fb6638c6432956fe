//! The blocks of memory in which lists, strings and large records cross to and from the host.

use std::cell::RefCell;
use std::collections::BTreeMap;

thread_local!(static BLOCKS: RefCell<BTreeMap<u32, Vec<u8>>> = const { RefCell::new(BTreeMap::new()) });

/// Gives the block's address. The C library aligns every block for any type.
pub fn keep(mut block: Vec<u8>) -> u32 {
    block.reserve(usize::from(block.is_empty()));
    let address = block.as_mut_ptr().expose_provenance() as u32;
    BLOCKS.with_borrow_mut(|blocks| blocks.insert(address, block));
    address
}

pub fn take(address: u32) -> Vec<u8> {
    BLOCKS.with_borrow_mut(|blocks| blocks.remove(&address)).unwrap_or_default()
}

/// Frees the last reply, which the host has read by the time of the next call.
pub fn clear() {
    BLOCKS.take();
}

pub fn read(bytes: &[u8], size: usize) -> u64 {
    bytes[..size].iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

pub fn write(bytes: &mut [u8], size: usize, value: u64) {
    for (place, byte) in bytes[..size].iter_mut().zip(value.to_le_bytes()) {
        *place = byte;
    }
}
