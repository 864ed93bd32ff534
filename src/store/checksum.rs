//! The checksum of a row, since SQLite's own check does not look inside blobs.

/// CRC-32 of a row's two blobs, one after the other.
pub fn checksum(first: &[u8], second: &[u8]) -> i64 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(first);
    hasher.update(second);
    hasher.finalize().into()
}
