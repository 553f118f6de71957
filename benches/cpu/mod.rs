//! What Linux says of a process.

use std::fs::{read_dir, read_to_string};

/// The CPU time that its threads have taken so far.
pub(crate) fn micros(process: u32) -> f64 {
    let threads = read_dir(format!("/proc/{process}/task")).unwrap();
    let statistics = threads.filter_map(|thread| read_to_string(thread.ok()?.path().join("schedstat")).ok());
    statistics.map(|line| line.split(' ').next().unwrap().parse::<f64>().unwrap() / 1000.0).sum()
}
