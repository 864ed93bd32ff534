//! Keeps the encoding and decoding of large messages from stalling other requests.

/// Work on up to this many bytes is too brief to be worth handing a thread's tasks to another.
const SMALL_BYTES: usize = 32 << 10;

/// Runs `work` on `bytes` of data. If that is a lot, other tasks first move off this thread.
pub fn block_if_large<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    if bytes > SMALL_BYTES {
        tokio::task::block_in_place(work)
    } else {
        work()
    }
}
