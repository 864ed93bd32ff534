//! What was acknowledged is kept, whatever happens to the process or its files.

mod backups;
mod crashes;
#[cfg(target_os = "linux")]
mod custody;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
#[cfg(target_os = "linux")]
mod full_disk;
mod opening;
#[cfg(unix)]
mod shutdown;
