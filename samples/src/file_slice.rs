//! A stretch of an open file. Each copy has its own place in it, so a file can be read twice.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone)]
pub struct FileSlice {
    file: Rc<File>,
    start: u64,
    length: u64,
    position: u64,
}

impl FileSlice {
    pub fn of(file: File) -> io::Result<FileSlice> {
        Ok(FileSlice { length: file.metadata()?.len(), file: Rc::new(file), start: 0, position: 0 })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// As much of `range` as there is.
    pub fn part(&self, range: Range<u64>) -> FileSlice {
        let end = range.end.min(self.length);
        let start = range.start.min(end);
        FileSlice { start: self.start + start, length: end - start, position: 0, ..self.clone() }
    }

    /// A copy in memory of as much of `range` as there is.
    pub fn copy(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let mut copy = Vec::new();
        self.part(range).read_to_end(&mut copy)?;
        Ok(copy)
    }
}

impl Read for FileSlice {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.start + self.position))?;
        let count = file.take(self.length - self.position).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for FileSlice {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.length.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
