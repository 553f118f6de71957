//! The file in `state_dir` that keeps ended sessions across a restart, where the store is in memory.
//!
//! Format 1 is a line that names the format, and then lines that are each an [`Ending`] or `before HORIZON`.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use super::list::List;
use crate::state::store::Ending;

const NAME: &str = "ended-sessions";
const FIRST_LINE: &str = "vpgate ended sessions 1";

pub(super) struct Journal {
    dir: PathBuf,
    /// How many records the file has, if more can be added to it.
    lines: Option<usize>,
}

impl Journal {
    /// Reads the file into `list`. If that fails, any earlier session may have been ended, so all of them end.
    pub(super) fn open(dir: &Path, list: &mut List, now: u32) -> Self {
        let path = dir.join(NAME);
        let lines = match File::open(&path).and_then(|file| read(file, list, now)) {
            Ok(lines) => Some(lines),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => {
                let path = path.display();
                tracing::error!(%path, %error, "cannot read which sessions were signed out, so all sessions end");
                list.raise_horizon(now.saturating_add(1));
                None
            }
        };
        Self { dir: dir.to_owned(), lines }
    }

    /// Whether the next write should replace the file. That drops the records which are no longer `live`.
    pub(super) fn is_due_for_replacing(&self, live: usize) -> bool {
        self.lines.is_none_or(|lines| lines > live.saturating_mul(2).saturating_add(1000))
    }

    /// Returns once the records are on the disk.
    pub(super) fn write(&mut self, records: &[Ending], horizon: u32, replace: bool) -> io::Result<()> {
        let lines = records.iter().map(|record| format!("{record}\n"));
        let text: String = lines.chain((horizon > 0).then(|| format!("before {horizon}\n"))).collect();
        let before = self.lines.take().filter(|_| !replace).unwrap_or_default();
        if replace {
            std::fs::create_dir_all(&self.dir)?;
            let mut new = tempfile::NamedTempFile::new_in(&self.dir)?;
            write!(new, "{FIRST_LINE}\n{text}").and_then(|()| new.as_file().sync_all())?;
            new.persist(self.dir.join(NAME))?;
            File::open(&self.dir)?.sync_all()?;
        } else {
            let mut file = OpenOptions::new().append(true).open(self.dir.join(NAME))?;
            file.write_all(text.as_bytes()).and_then(|()| file.sync_data())?;
        }
        self.lines = Some(before.saturating_add(records.len()));
        Ok(())
    }
}

/// Gives the number of lines.
fn read(file: File, list: &mut List, now: u32) -> io::Result<usize> {
    let damaged = |number: usize| io::Error::other(format!("line {number} is damaged, or is from a later vpgate"));
    let (mut reader, mut line) = (BufReader::new(file), String::new());
    for number in 1.. {
        line.clear();
        if reader.read_line(&mut line)? == 0 && number > 1 {
            return Ok(number);
        }
        // A line that a crash has cut short could still look like a record, with an earlier time.
        let line = line.strip_suffix('\n').ok_or_else(|| damaged(number))?;
        match (line.strip_prefix("before ").map(str::parse), Ending::parse(line)) {
            _ if number == 1 && line == FIRST_LINE => {}
            (Some(Ok(horizon)), _) if number > 1 => list.raise_horizon(horizon),
            (_, Some(record)) if number > 1 => list.insert(record, true, now),
            _ => return Err(damaged(number)),
        }
    }
    Ok(usize::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    const RECORD: &str = "00000000000000000000000000000001 5 900";

    #[test]
    fn a_file_counts_only_with_its_first_line_first_and_nowhere_else() {
        let dir = tempfile::tempdir().unwrap();
        for (text, horizon) in [
            (format!("{FIRST_LINE}\n{RECORD}\nbefore 3\n"), 3),
            (String::new(), 101),
            ("vpgate ended sessions 2\n".to_owned(), 101),
            ("before 3\n".to_owned(), 101),
            (format!("{RECORD}\n"), 101),
            (format!("{FIRST_LINE}\n{FIRST_LINE}\n"), 101),
        ] {
            let mut list = List::new(9);
            std::fs::write(dir.path().join(NAME), &text).unwrap();
            Journal::open(dir.path(), &mut list, 100);
            assert_eq!(list.horizon, horizon, "{text}");
        }
    }

    #[test]
    fn a_file_is_due_for_replacing_once_most_of_it_is_dead() {
        let (dir, record) = (tempfile::tempdir().unwrap(), Ending::parse(RECORD).unwrap());
        let mut journal = Journal::open(dir.path(), &mut List::new(9), 100);
        for (records, replace, is_due) in [(1000, true, false), (2, false, false), (1, false, true), (1, true, false)] {
            journal.write(&vec![record; records], 0, replace).unwrap();
            assert_eq!(journal.is_due_for_replacing(1), is_due, "{records} {replace}");
        }
    }

    #[test]
    fn a_write_that_does_not_reach_the_file_is_an_error() {
        let (dir, records) = (tempfile::tempdir().unwrap(), [Ending::parse(RECORD).unwrap()]);
        let (mut journal, path) = (Journal::open(dir.path(), &mut List::new(9), 100), dir.path().join(NAME));
        std::fs::create_dir(&path).unwrap();
        assert_eq!(journal.write(&records, 0, true).unwrap_err().kind(), io::ErrorKind::IsADirectory);
        std::fs::remove_dir(&path).unwrap();
        std::os::unix::fs::symlink("/dev/full", &path).unwrap();
        assert_eq!(journal.write(&records, 0, false).unwrap_err().kind(), io::ErrorKind::StorageFull);
    }
}
