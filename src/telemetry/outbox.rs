//! Log lines on their way to standard error. Only a thread of its own writes there, so that a pipe which nobody reads
//! stops no request.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Room for some thousands of lines. As much again may be in the writer's hands.
const MAX_BYTES: usize = 1 << 20;
/// Lines gather for this long after each write. Waking the writer for every line would cost half as much as a request.
const PAUSE: Duration = Duration::from_millis(5);
const MAX_FLUSH_WAIT: Duration = Duration::from_secs(1);

pub(super) static OUTBOX: Outbox = Outbox {
    pending: Mutex::new(Pending { lines: Vec::new(), is_writing: false }),
    filled: Condvar::new(),
    written: Condvar::new(),
    dropped: AtomicU64::new(0),
};

pub(super) struct Outbox {
    pending: Mutex<Pending>,
    filled: Condvar,
    written: Condvar,
    dropped: AtomicU64,
}

struct Pending {
    lines: Vec<u8>,
    is_writing: bool,
}

impl Outbox {
    pub(super) fn start(&'static self) -> io::Result<()> {
        std::thread::Builder::new().name("log".to_owned()).spawn(|| self.keep_writing()).map(drop)
    }

    /// How many lines have been dropped since the last call.
    pub(super) fn take_dropped(&self) -> u64 {
        self.dropped.swap(0, Relaxed)
    }

    /// Waits a short time for all lines to be written.
    pub(super) fn flush(&self) {
        let is_busy = |pending: &mut Pending| pending.is_writing || !pending.lines.is_empty();
        drop(self.written.wait_timeout_while(self.pending(), MAX_FLUSH_WAIT, is_busy));
    }

    fn keep_writing(&self) {
        let mut lines = Vec::new();
        loop {
            let mut pending = self.pending();
            pending.is_writing = false;
            self.written.notify_all();
            let filled = self.filled.wait_while(pending, |pending| pending.lines.is_empty());
            let mut pending = filled.unwrap_or_else(PoisonError::into_inner);
            std::mem::swap(&mut pending.lines, &mut lines);
            pending.is_writing = true;
            drop(pending);
            if io::stderr().write_all(&lines).is_err() {
                let count = memchr::memchr_iter(b'\n', &lines).count();
                self.dropped.fetch_add(count.try_into().unwrap_or_default(), Relaxed);
            }
            lines.clear();
            std::thread::sleep(PAUSE);
        }
    }

    fn pending(&self) -> MutexGuard<'_, Pending> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The log's formatter hands over each line in one call.
impl Write for &Outbox {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut pending = self.pending();
        if pending.lines.len().saturating_add(line.len()) > MAX_BYTES {
            self.dropped.fetch_add(1, Relaxed);
        } else {
            if pending.lines.is_empty() && !pending.is_writing {
                self.filled.notify_one();
            }
            pending.lines.extend_from_slice(line);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
