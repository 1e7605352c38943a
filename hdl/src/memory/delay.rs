//! A fixed delay line: a shift register if it is short, and a circular buffer in RAM if it is long.
//!
//! The RAM form is a module with the ports `rst`, `en`, `in_word` and `out_word`. The latency is
//! the length of the line, in enabled clocks.

use pipefft_plan::Device;
use pipefft_rtl::{Shape, Signal};

use super::ram;
use crate::clocked::Clocked;
use crate::guard::Guard;
use crate::lanes::map_pairs;
use crate::pair::Pair;

/// The widest LFSR for which [`taps`] has a polynomial, in bits.
const LONGEST_LFSR: u32 = 20;

/// Delays each lane's input by `length` enabled clocks. The outputs are named `<name>_re<lane>` and
/// `<name>_im<lane>`. A long line holds all lanes in one wide RAM, so the lanes share the address
/// logic.
pub fn lines<'m>(
    c: Clocked<'m>,
    device: &Device,
    name: &str,
    inputs: &[Pair<'m>],
    length: usize,
) -> Vec<Pair<'m>> {
    if length < device.ram_from {
        return map_pairs(inputs, name, |name, part| c.delayed(name, part, length));
    }
    let joined = Signal::joined(inputs.iter().map(|input| input.packed()));
    let word = word(c, device, name, joined, length);
    let pairs = Vec::from_iter((0..inputs.len() as u32).map(|lane| inputs[0].unpacked(word, lane)));
    map_pairs(&pairs, name, |name, part| c.m.wire(name, part))
}

/// Delays the word `input` by `length` enabled clocks.
pub fn word<'m>(
    c: Clocked<'m>,
    device: &Device,
    name: &str,
    input: Signal<'m>,
    length: usize,
) -> Signal<'m> {
    if length < device.ram_from {
        return c.delayed(name, input, length);
    }
    if let Some(longest) = device.deepest_ram.filter(|&longest| length > longest) {
        return (0..length).step_by(longest).enumerate().fold(input, |input, (index, done)| {
            word(c, device, &format!("{name}_part{index}"), input, longest.min(length - done))
        });
    }
    let instance = format!("{name}_delay");
    let m = &c.m.inner(&instance, format!("Delays a word by {length} enabled clocks."));
    let (inner, word) = (c.inside(m), m.import("in_word", input.bits(0..input.width())));
    let delayed = m.output(in_ram(inner, device, word, length));
    c.m.place(&instance, m).get(delayed)
}

/// The circular buffer. The registers before and after the RAM count towards `length`.
fn in_ram<'m>(c: Clocked<'m>, device: &Device, word: Signal<'m>, length: usize) -> Signal<'m> {
    let m = c.m;
    let word = c.delayed("write_word", word, device.write_registers);
    let layout = device.ram_layout(length);
    let registers = layout.registers + device.write_registers;
    m.paragraph(
        "Each address is written after it has been read, so there is no read-during-write \
         collision.",
    );
    let (read_address, write_address, depth);
    // An LFSR visits `length - 1` addresses, and the RAM's read register adds one clock. The read
    // address runs ahead by `registers` steps, so that the total is `length`.
    if layout.registers > 0 && length.is_power_of_two() && length <= 1 << LONGEST_LFSR {
        depth = length;
        read_address = lfsr(c, "read_address", length.ilog2(), registers);
        write_address = lfsr(c, "write_address", length.ilog2(), 0);
    } else {
        depth = length - registers;
        read_address = c.counter("read_address", depth, 0);
        write_address = c.register("write_address", read_address);
    }
    let ports =
        ram::Connections { write: c.en, write_address, word, read: c.en, read_address, layout };
    // The guard tells the RAM when its read data is used, and the RAM asserts that such data never
    // comes from a collision. The first read after a reset may collide with a write, so the guard
    // rises only 2 enabled clocks after the reset. The word that this read returns dates from
    // before the reset, and is never used.
    let oldest = ram::place("ram", device, depth, ports, Some(Guard::always(c).later(2)));
    m.wire("out_word", oldest)
}

/// An address generator that visits every address but zero. A circular buffer works with any fixed
/// order of addresses, and an LFSR needs no adder. A reset loads the state that is `head_start`
/// steps after state 1.
fn lfsr<'m>(c: Clocked<'m>, name: &str, bits: u32, head_start: usize) -> Signal<'m> {
    let address = c.m.note(
        c.m.declare(name, Shape::unsigned(bits)),
        "a maximal-length LFSR, which needs no adder",
    );
    let feedback = taps(bits).iter().fold(address.top_bit(), |sum, tap| sum ^ address.bit(tap - 1));
    let first = (0..head_start).fold(1, |state, _| next_state(state, bits));
    c.control(address, first.into(), address.concat(feedback).bits(0..bits));
    address
}

/// One step of the LFSR, in software.
fn next_state(state: u32, bits: u32) -> u32 {
    let feedback =
        taps(bits).iter().chain([&bits]).fold(0, |sum, tap| sum ^ state >> (tap - 1) & 1);
    (state << 1 | feedback) % (1 << bits)
}

/// The exponents of a primitive polynomial of this degree, without the highest and the constant
/// term.
fn taps(degree: u32) -> &'static [u32] {
    match degree {
        2 | 3 | 4 | 6 | 7 | 15 => &[1],
        5 | 11 => &[2],
        10 | 17 => &[3],
        9 => &[4],
        18 => &[7],
        20 => &[3],
        8 => &[4, 3, 2],
        12 => &[6, 4, 1],
        13 => &[4, 3, 1],
        14 => &[5, 3, 1],
        16 => &[5, 3, 2],
        19 => &[5, 2, 1],
        _ => unreachable!("no LFSR has {degree} bits"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_lfsr_has_the_longest_period() {
        for degree in 2..=super::LONGEST_LFSR {
            let step = |state: &u32| Some(super::next_state(*state, degree));
            let period =
                std::iter::successors(step(&1), step).position(|state| state == 1).unwrap() + 1;
            assert_eq!(period, (1 << degree) - 1, "{degree}");
        }
    }
}
