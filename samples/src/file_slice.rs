//! A byte range of an open file, which can be read and sought like a file. Each clone has its own
//! read position, so several readers can share one file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone)]
pub struct FileSlice {
    file: Rc<File>,
    /// The offset of the slice in the file.
    start: u64,
    length: u64,
    /// The read position, counted from `start`.
    position: u64,
}

impl FileSlice {
    /// Returns a slice that covers the whole file.
    pub fn of(file: File) -> io::Result<FileSlice> {
        Ok(FileSlice { length: file.metadata()?.len(), file: Rc::new(file), start: 0, position: 0 })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Returns a sub-slice, cut short where `range` runs past the end of this slice.
    pub fn part(&self, range: Range<u64>) -> FileSlice {
        let end = range.end.min(self.length);
        let start = range.start.min(end);
        FileSlice { start: self.start + start, length: end - start, position: 0, ..self.clone() }
    }

    /// Reads `range` into memory. The result is shorter where `range` runs past the end of the
    /// slice.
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
