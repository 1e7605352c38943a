//! What a model remembers of each channel's earlier frames.

/// The same number of values for each channel. They are zeros at first and after a reset.
#[derive(Clone, Debug)]
pub struct History<T> {
    length: usize,
    /// A channel gets its entry on first use.
    channels: Vec<Vec<T>>,
}

impl<T: Copy + Default> History<T> {
    pub fn new(length: usize) -> History<T> {
        History { length, channels: Vec::new() }
    }

    pub fn reset(&mut self) {
        self.channels.clear();
    }

    pub fn of(&mut self, channel: usize) -> &mut [T] {
        if self.channels.len() <= channel {
            self.channels.resize(channel + 1, vec![T::default(); self.length]);
        }
        &mut self.channels[channel]
    }

    /// Puts the channel's latest earlier samples ahead of `samples`, and remembers the end of the
    /// result for the next call.
    pub fn prepend(&mut self, channel: usize, samples: &mut Vec<T>) {
        let (added, earlier) = (samples.len(), self.of(channel));
        samples.splice(..0, earlier.iter().copied());
        earlier.copy_from_slice(&samples[added..]);
    }
}
