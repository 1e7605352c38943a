//! Reads a table with a `bin` column, such as pipefft's own CSV output, as a stream of samples in
//! bin order. A sparse table omits bins or whole frames, and those are read as zeros.

use num_complex::Complex64;

use super::frames::{BinRow, Coverage, FrameReader, LabelColumns, MAX_CHANNELS};
use super::table::TextTable;
use crate::channels;
use crate::error::{Fault, refuse};
use crate::numbers::NumberFormat;
use crate::opened::{OpenedFile, SampleStream};
use crate::options::ReadOptions;
use crate::placement::SamplePlacement;

/// The longest run of missing frames that is filled with zeros. The limit keeps a damaged frame
/// number from producing an almost endless stream.
const MAX_MISSING_FRAMES: u64 = 1 << 16;

/// What a first pass finds out about all the frames of one channel.
#[derive(Default)]
struct FrameStats {
    rows: u64,
    last_frame: Option<u64>,
    highest_bin: u64,
    highest_exponent: u64,
    /// The length of the longest frame that has all its bins.
    longest_whole: u64,
    /// Some frame has a cyclic prefix.
    has_prefixes: bool,
    /// Some frame omits bins.
    is_sparse: bool,
    /// Some frame is not in bin order.
    has_reordered: bool,
    /// The numbers of the first two adjacent frames that are not numbered consecutively.
    first_jump: Option<[u64; 2]>,
    /// The frame numbers fall somewhere, or skip more than `MAX_MISSING_FRAMES`.
    has_implausible_jumps: bool,
}

impl FrameStats {
    fn of(mut frames: FrameReader) -> Result<FrameStats, Fault> {
        let mut stats = FrameStats::default();
        while let Some(coverage) = frames.advance()? {
            let (number, length) = (frames.rows[0].frame, frames.rows.len() as u64);
            match coverage {
                Coverage::Whole => stats.longest_whole = stats.longest_whole.max(length),
                Coverage::Prefixed => stats.has_prefixes = true,
                Coverage::Sparse => stats.is_sparse = true,
            }
            for row in &frames.rows {
                stats.highest_bin = stats.highest_bin.max(row.bin);
                stats.highest_exponent = stats.highest_exponent.max(row.exponent);
            }
            let due = stats.last_frame.map_or(0, |last| last + 1);
            let jump = stats.last_frame.filter(|_| number != due).map(|last| [last, number]);
            stats.first_jump = stats.first_jump.or(jump);
            stats.has_implausible_jumps |= !(due..=due + MAX_MISSING_FRAMES).contains(&number);
            (stats.rows, stats.last_frame) = (stats.rows + length, Some(number));
        }
        Ok(FrameStats { has_reordered: frames.has_reordered, ..stats })
    }

    /// For a sparse table, returns the length to which every frame is filled with zeros. That is
    /// the length of a complete frame that covers every bin in the table, or else the core's frame
    /// length, or else the highest bin plus 1.
    fn filled_length(&self, core_length: Option<u64>) -> Result<Option<u64>, String> {
        let highest = self.highest_bin;
        let length =
            if self.longest_whole > highest { Some(self.longest_whole) } else { core_length };
        match length.unwrap_or(highest + 1) {
            _ if !self.is_sparse => Ok(None),
            _ if self.has_prefixes => Err("a frame lacks bins that others have twice".to_owned()),
            _ if self.has_implausible_jumps => Err(format!(
                "the file leaves bins out, and its frame numbers fall or jump by more than {MAX_MISSING_FRAMES}"
            )),
            length if length <= highest => Err(format!(
                "the file leaves bins out, and its bin {highest} lies beyond --n {length}"
            )),
            length => Ok(Some(length)),
        }
    }

    /// Returns the messages for the user. `advice` says how to read the rows in file order instead.
    fn notes(&self, filled_length: Option<u64>, advice: &str) -> Vec<String> {
        let exponent = self.highest_exponent;
        let notes = [
            self.has_reordered
                .then(|| format!("each frame was put in the order of its bin column; {advice}")),
            filled_length.map(|length| {
                format!("bins and frames that the file leaves out were read as zeros, in frames of {length}; {advice}")
            }),
            self.first_jump.filter(|_| filled_length.is_none()).map(|[last, next]| {
                format!("frame {next} follows frame {last}, and was read in that place")
            }),
            (exponent > 0).then(|| {
                format!(
                    "the values were multiplied by 2^exponent, which is at most 2^{exponent}; --gain {} brings them back into their word",
                    0.5_f64.powi(exponent as i32)
                )
            }),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// Opens the channels that the options select, with their samples interleaved. `numbers` and
/// `placement` describe the number format and the sample columns for the user.
pub fn open(
    table: &TextTable,
    labels: LabelColumns,
    options: &ReadOptions,
    numbers: NumberFormat,
    mut placement: SamplePlacement,
) -> Result<OpenedFile, Fault> {
    let frames = |channel| FrameReader::new(table, labels, channel);
    // `present` holds the channel numbers that occur, and is empty without a `channel` column. The
    // scan covers every channel, so the 0 does not matter.
    let (present, last_frame) = frames(0).channels()?;
    let (lowest, in_file) =
        (present.first().copied().unwrap_or(0), present.last().map_or(1, |it| it + 1));
    // A table with only one channel is read whatever that channel's number is, unless the options
    // ask for particular channels.
    let is_single = present.is_empty()
        || (present.len() == 1 && options.channels == 1 && options.channel.is_none());
    let first = if is_single { lowest } else { options.channel.unwrap_or(0) };
    let read = first..first.saturating_add(if is_single { 1 } else { options.channels });
    (placement.channel, placement.channels) = ((!present.is_empty()).then_some(first), read.len());

    let mut all_stats = read
        .clone()
        .map(|channel| FrameStats::of(frames(channel)))
        .collect::<Result<Vec<_>, _>>()?;
    let is_absent = |channel: &usize| !present.is_empty() && !present.contains(channel);
    // The first selected channel that has no rows.
    let absent = read.clone().chain([first]).find(is_absent);
    // A sparse table has no rows for an all-zero channel or frame. If the table is sparse, every
    // channel is therefore filled with zeros up to the table's last frame.
    let omits_zero_channels = absent.is_some()
        && read.end <= MAX_CHANNELS as usize
        && FrameStats::of(frames(lowest))?.is_sparse;
    if omits_zero_channels || all_stats.iter().any(|stats| stats.is_sparse) {
        for stats in &mut all_stats {
            stats.has_implausible_jumps |=
                last_frame > Some(stats.last_frame.unwrap_or(0) + MAX_MISSING_FRAMES);
            (stats.is_sparse, stats.last_frame) = (true, stats.last_frame.max(last_frame));
        }
    } else if let Some(channel) = absent {
        refuse!(
            "no row is of channel {channel}; the file's go from {lowest} to {}, and --channel picks the first to read",
            in_file - 1
        );
    }
    let open = |(channel, stats)| ChannelBins::open(frames(channel), stats, options.frame_length);
    let mut all = read.zip(all_stats).map(open).collect::<Result<Vec<_>, _>>()?;
    if let Some([one, next]) = all.windows(2).find(|pair| pair[0].count != pair[1].count) {
        refuse!(
            "the channels differ in length: one has {} samples and the next {}; --channel reads one of them",
            one.count,
            next.count
        );
    }
    let mut notes =
        Vec::from_iter(channels::note_on_unread(options, in_file).filter(|_| !is_single));
    for note in all.iter_mut().flat_map(|channel| channel.notes.drain(..)) {
        notes.extend((!notes.contains(&note)).then_some(note));
    }
    let count = all.iter().map(|channel| channel.count).sum();
    let samples = InterleavedChannels { channels: all, next: 0 };
    Ok(OpenedFile { notes, ..OpenedFile::new(samples, numbers, placement, Some(count)) })
}

/// The samples of one channel, frame by frame in bin order.
struct ChannelBins {
    frames: FrameReader,
    /// For a sparse table, the length to which every frame is filled with zeros.
    filled_length: Option<u64>,
    /// The number of samples returned so far.
    emitted: u64,
    /// The index in `frames.rows` of the next row to return.
    next_row: usize,
    /// The channel's total number of samples, including the zeros that fill a sparse table.
    count: u64,
    notes: Vec<String>,
}

impl ChannelBins {
    fn open(
        frames: FrameReader,
        stats: FrameStats,
        frame_length: Option<u64>,
    ) -> Result<ChannelBins, Fault> {
        let advice = frames.labels.advice();
        let filled_length = stats
            .filled_length(frame_length)
            .map_err(|reason| Fault(format!("{reason}; {advice}")))?;
        let filled_count = filled_length.zip(stats.last_frame).map(|(n, last)| n * (last + 1));
        let (count, notes) =
            (filled_count.unwrap_or(stats.rows), stats.notes(filled_length, &advice));
        Ok(ChannelBins { frames, filled_length, emitted: 0, next_row: 0, count, notes })
    }

    fn next(&mut self) -> Result<Option<Complex64>, Fault> {
        if self.emitted == self.count {
            return Ok(None);
        }
        if self.next_row == self.frames.rows.len() {
            self.frames.advance()?;
            self.next_row = 0;
        }
        // In a sparse table, a row waits until the stream reaches its position. Zeros fill the gap.
        let is_due = |row: &&BinRow| {
            self.filled_length.is_none_or(|length| row.frame * length + row.bin == self.emitted)
        };
        let row = self.frames.rows.get(self.next_row).filter(is_due);
        self.next_row += usize::from(row.is_some());
        self.emitted += 1;
        Ok(Some(row.map_or(Complex64::ZERO, |row| row.value * 2_f64.powi(row.exponent as i32))))
    }
}

/// Takes one sample from each channel in turn.
struct InterleavedChannels {
    channels: Vec<ChannelBins>,
    next: usize,
}

impl SampleStream for InterleavedChannels {
    fn next(&mut self) -> Result<Option<Complex64>, Fault> {
        let channel = self.next;
        self.next = (channel + 1) % self.channels.len();
        self.channels[channel].next()
    }

    fn frame_length(&self) -> Option<u64> {
        let first = &self.channels[0];
        first.filled_length.or(Some(first.frames.rows.len() as u64))
    }
}
