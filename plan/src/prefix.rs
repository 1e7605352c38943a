//! The cyclic prefix of a stream's frames.

/// A copy of a frame's last samples, which comes ahead of the frame. The default is no prefix.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Prefix {
    /// The most samples that a prefix has.
    pub longest: usize,
    /// Whether frames of one size can have different prefixes, because each frame chooses its prefix
    /// or its direction at run time.
    pub varies: bool,
}

impl Prefix {
    pub fn exists(self) -> bool {
        self.longest > 0
    }

    /// The most samples in the prefix of a frame of `size` samples.
    pub fn longest_for(self, size: usize) -> usize {
        self.longest.min(size)
    }
}
