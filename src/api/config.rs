//! [`Config`], the builder that collects a core's options, and the enums that its methods take.

use pipefft_design::Design;
use pipefft_plan::{self as plan, Options, Runtime};

use super::core::Core;
use crate::{Complex, Error};

/// Declares a public copy of the `pipefft_plan` enum of the same name, with conversions both ways.
/// The copy keeps the internal enum out of the stable API.
macro_rules! mirrored {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident),* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name { $($(#[$variant_doc])* $variant),* }

        impl $name {
            fn inner(self) -> plan::$name {
                match self { $($name::$variant => plan::$name::$variant),* }
            }

            #[allow(dead_code, reason = "only some of the enums are reported back to the user")]
            pub(super) fn of(inner: plan::$name) -> $name {
                match inner { $(plan::$name::$variant => $name::$variant),* }
            }
        }
    };
}

mirrored! {
    /// How the output is rounded.
    ///
    /// ```
    /// # use pipefft::*;
    /// let core = Config::new(2).rounding(Rounding::HalfUp).build()?;
    /// assert_eq!(core.model().transform(&[Complex::new(1, 0), Complex::new(0, 0)])?[0].value.re, 1);
    /// # Ok::<(), Error>(())
    /// ```
    Rounding {
        /// To nearest, ties to even.
        Convergent,
        /// To nearest, ties towards plus infinity.
        HalfUp,
        /// Towards minus infinity.
        Truncate
    }
}

mirrored! {
    /// The order of the samples in a frame.
    ///
    /// ```
    /// # use pipefft::*;
    /// let core = Config::new(8).output_order(Order::Centered).build()?;
    /// assert_eq!(core.model().transform(&[Complex::new(0, 0); 8])?[4].index, 0);
    /// # Ok::<(), Error>(())
    /// ```
    Order {
        /// Ascending index: 0, 1, 2 …
        Natural,
        /// The index with its bits reversed. The length must be a power of two.
        BitReversed,
        /// Negative frequencies first, with DC in the middle.
        Centered,
        /// The order in which the pipeline produces the bins, at any length. For the output only.
        DigitReversed
    }
}

mirrored! {
    /// The device family for whose multipliers and memories the core is optimized.
    ///
    /// ```
    /// # use pipefft::*;
    /// assert!(!Config::new(1024).target(Target::Asic).build()?.verilog().contains("rom_style"));
    /// # Ok::<(), Error>(())
    /// ```
    Target {
        /// Any FPGA.
        Generic,
        /// AMD 7-series.
        Xc7,
        /// Lattice ECP5.
        Ecp5,
        /// Lattice iCE40 UltraPlus.
        Ice40,
        /// Standard cells and memory macros.
        Asic,
        /// AMD UltraScale+.
        Ultrascale,
        /// Gowin GW2A.
        Gowin,
        /// Intel Cyclone V.
        Cyclone,
        /// Lattice CrossLink-NX and Certus-NX.
        Nexus
    }
}

mirrored! {
    /// The ports of the top module.
    ///
    /// ```
    /// # use pipefft::*;
    /// assert!(Config::new(64).interface(Interface::Axis).build()?.verilog().contains("s_axis_tdata"));
    /// # Ok::<(), Error>(())
    /// ```
    Interface {
        /// Separate data ports, qualified by `in_valid` and `out_valid`.
        Plain,
        /// AXI4-Stream, with back-pressure.
        Axis
    }
}

mirrored! {
    /// How the core computes its transform.
    ///
    /// ```
    /// # use pipefft::*;
    /// assert_eq!(Config::new(13).algorithm(Algorithm::Bluestein).build()?.info().clocks_per_frame, 32);
    /// # Ok::<(), Error>(())
    /// ```
    Algorithm {
        /// One pipeline of butterflies, for lengths of 2^a·3^b·5^c.
        MixedRadix,
        /// Bluestein's algorithm, for any length up to 2^18. The core is larger, and pauses its
        /// input between frames.
        Bluestein
    }
}

mirrored! {
    /// How the core's hardware is arranged.
    ///
    /// ```
    /// # use pipefft::*;
    /// let core = Config::new(1024).target(Target::Xc7).architecture(Architecture::Memory).build()?;
    /// assert_eq!(core.info().multipliers, 3);
    /// # Ok::<(), Error>(())
    /// ```
    Architecture {
        /// Each stage of the transform has its own hardware.
        Pipelined,
        /// One butterfly works in place on a RAM. The core is much smaller, and pauses its input
        /// between frames.
        Memory
    }
}

mirrored! {
    /// How the radix-2 butterflies are grouped.
    ///
    /// ```
    /// # use pipefft::*;
    /// assert_eq!(Config::new(1024).build()?.info().radix, Radix::TwoSquared);
    /// # Ok::<(), Error>(())
    /// ```
    Radix {
        /// Radix 2², unless another grouping saves multipliers or a tenth of the core's size.
        Auto,
        /// Radix 2²: pairs of butterflies, with a twiddle multiplier after each pair.
        TwoSquared,
        /// Radix 2³, for transforms whose length is a multiple of 32.
        TwoCubed,
        /// Radix 2⁴, for transforms whose length is a multiple of 64.
        TwoToTheFourth
    }
}

/// The options of a core. Most methods are the command-line flag of the same name. N is the
/// transform length, and a component is the real or the imaginary part of a sample.
///
/// ```
/// let core = pipefft::Config::new(256).width(12).unscaled(true).name("rx_fft").build()?;
/// assert_eq!(core.info().out_width, 21);
/// # Ok::<(), pipefft::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Config(Options);

/// Defines a setter of [`Config`] for each entry, with a doctest. An entry ends with `"(arguments)"
/// => "text"`: the doctest calls the setter with those arguments, and checks that the core's
/// Verilog contains that text.
macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($value:ident: $type:ty) |$options:ident| $change:expr; $argument:literal => $expected:literal)*) => {$(
        $(#[$doc])*
        ///
        /// ```
        /// # use pipefft::*;
        #[doc = concat!("let core = Config::new(64).", stringify!($name), $argument, ".build()?;")]
        #[doc = concat!("assert!(core.verilog().contains(\"", $expected, "\"));")]
        /// # Ok::<(), Error>(())
        /// ```
        pub fn $name(mut self, $value: $type) -> Config {
            let $options = &mut self.0;
            $change;
            self
        }
    )*};
}

impl Config {
    /// Starts with the default options: a forward transform of `n` = 2^a·3^b·5^c points, with 16
    /// bits in and out, in natural order.
    ///
    /// ```
    /// assert_eq!(pipefft::Config::new(1536).build()?.info().shift, 11);
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn new(n: usize) -> Config {
        Config(Options::new(number(n)))
    }

    setters! {
        /// Sets how the transform is computed. The default is [`Algorithm::MixedRadix`].
        algorithm(algorithm: Algorithm) |o| o.algorithm = algorithm.inner(); "(Algorithm::Bluestein)" => "Bluestein"
        /// Sets how the butterflies are grouped. The default is [`Radix::Auto`], and
        /// [`Info::radix`](crate::Info::radix) tells what was chosen.
        radix(radix: Radix) |o| o.radix = radix.inner(); "(Radix::TwoCubed)" => "radix-2^3"
        /// Makes the core a FIR filter with these taps, in place of a transform. There may be from
        /// 1 to N/2 taps.
        filter(taps: &[Complex<f64>]) |o| o.filter = Some(plan::Taps::listed(plan::LISTED, taps)); "(&[Complex::from(0.3); 3])" => "filter of 3 taps"
        /// Declares that the taps or the window values are integers of this many bits. Window
        /// values are then divided by 2^(bits - 1).
        coefficient_bits(bits: u32) |o| o.coefficient_bits = Some(bits.into()); "(8).window_values(&[96.0; 64])" => "coherent gain 0.7500"
        /// Sets the input bits per component, from 4 to 32. The default is 16.
        width(bits: u32) |o| o.width = Some(bits.into()); "(12)" => "--width 12"
        /// Sets the output bits per component, from 4 to 56. The default is the input width.
        out_width(bits: u32) |o| o.out_width = Some(bits.into()); "(20)" => "--out-width 20"
        /// Makes the output the DFT divided by `2^bits`. With a run-time shift or block floating
        /// point, this is the smallest shift.
        shift(bits: u32) |o| o.shift = Some(bits.into()); "(3)" => "--shift 3"
        /// Sets the shift to 0, and makes the output wide enough never to saturate.
        unscaled(on: bool) |o| o.unscaled = on; "(true)" => "--unscaled"
        /// Sets the bits per twiddle component, from 4 to 50. By default pipefft chooses a width
        /// for each stage.
        twiddle_width(bits: u32) |o| o.twiddle_width = Some(bits.into()); "(20)" => "--twiddle-width 20"
        /// Sets how many dB of SQNR the rounding inside the core may cost, against an exact
        /// transform that is rounded once. The default is 0.5.
        max_loss(decibels: f64) |o| o.max_loss = Some(decibels); "(3.0)" => "--max-loss 3"
        /// Sets how the output is rounded. The default is [`Rounding::Convergent`].
        rounding(mode: Rounding) |o| o.rounding = mode.inner(); "(Rounding::Truncate)" => "--rounding truncate"
        /// Makes the core compute the inverse transform.
        inverse(on: bool) |o| o.inverse = on; "(true)" => "--inverse"
        /// Makes the core take real samples, and output the bins from 0 to N/2. With
        /// [`Config::inverse`], the core takes those bins and outputs real samples.
        real(on: bool) |o| o.real = on; "(true)" => "out_nyquist"
        /// Puts a polyphase filter with this many taps per branch, 1 to 32, in front of the transform. Its
        /// coefficients are a sinc times the symmetric form of [`Config::window`], which is then `hamming`
        /// by default. [`Config::window_values`] gives all `taps`·N coefficients itself.
        polyphase(taps: usize) |o| o.polyphase = Some(number(taps)); "(4)" => "--polyphase 4"
        /// Applies a periodic window to each frame: `hann`, `hamming`, `blackman`,
        /// `blackman-harris`, `flat-top` or `kaiser:BETA`. By default there is no window.
        window(name: &str) |o| o.window = Some(name.to_owned().into()); "(\"kaiser:8.6\")" => "--window kaiser:8.6"
        /// Applies a window of your own, with a value from -1 to 1 for each sample of a frame.
        window_values(values: &[f64]) |o| o.window = Some(plan::Window::listed(plan::LISTED, values)); "(&[0.75; 64])" => "coherent gain 0.7500"
        /// Sets the order of the input samples: [`Order::Natural`], the default,
        /// [`Order::BitReversed`] or [`Order::Centered`].
        input_order(order: Order) |o| o.input_order = order.inner(); "(Order::BitReversed)" => "--input-order bit-reversed"
        /// Sets the order of the output bins. The default is [`Order::Natural`].
        output_order(order: Order) |o| o.output_order = order.inner(); "(Order::Centered)" => "--output-order centered"
        /// Makes the core output the exact re² + im² of each bin. See
        /// [`Bin::power`](crate::Bin::power).
        power(on: bool) |o| o.power = on; "(true)" => "out_power"
        /// With [`Config::power`], makes the core sum each bin's power over this many frames. The
        /// default is 1.
        accumulate(frames: usize) |o| o.accumulate = Some(number(frames)); "(8).power(true)" => "--accumulate 8"
        /// With [`Config::accumulate`], makes the core output each bin's largest power in place of
        /// the sum.
        peak_hold(on: bool) |o| o.peak_hold = on; "(true).accumulate(8).power(true)" => "--peak-hold"
        /// With [`Config::power`], makes the core output each power's level in steps of 1/16 dB. See
        /// [`Bin::db`](crate::Bin::db).
        decibels(on: bool) |o| o.decibels = on; "(true).power(true)" => "out_db"
        /// Names the top module. The name is also the prefix of every other module's name. The
        /// default is `fft`.
        name(name: &str) |o| o.name = Some(name.to_owned()); "(\"rx\")" => "module rx ("
        /// Sets the device family that the core is optimized for. The default is
        /// [`Target::Generic`].
        target(target: Target) |o| o.target = target.inner(); "(Target::Ecp5)" => "--target ecp5"
        /// Limits the number of hardware multipliers that the core uses.
        max_dsp(count: u32) |o| o.max_dsp = Some(count.into()); "(3)" => "--max-dsp 3"
        /// For ECP5, instantiates the multiplier primitive with its registers, so that synthesis
        /// need not infer it.
        primitives(on: bool) |o| o.primitives = on; "(true).target(Target::Ecp5)" => "MULT18X18D"
        /// Sets the samples per clock: a power of two, at most 64 and at most N/2. The default is
        /// 1.
        lanes(count: u32) |o| o.lanes = Some(count.into()); "(4)" => "--lanes 4"
        /// Sets how many streams share the core, up to 64. They take turns at the ports, each with
        /// one clock's worth of samples. The default is 1.
        channels(count: u32) |o| o.channels = Some(count.into()); "(3)" => "out_channel"
        /// Declares that samples come at least this many clocks apart, so that products can share
        /// multipliers. The default is 1.
        clocks_per_sample(clocks: u32) |o| o.clocks_per_sample = Some(clocks.into()); "(4)" => "--clocks-per-sample 4"
        /// Chooses a pipelined core, the default, or a memory-based one.
        architecture(kind: Architecture) |o| o.architecture = kind.inner(); "(Architecture::Memory)" => "--architecture memory"
        /// For a core that pauses its input between frames, adds a FIFO so that an evenly paced
        /// source at the core's rate never has to wait.
        input_fifo(on: bool) |o| o.input_fifo = on; "(true).inverse(true).cyclic_prefix(16)" => "--input-fifo"
        /// For an ASIC, makes the reset asynchronous.
        async_reset(on: bool) |o| o.async_reset = on; "(true).target(Target::Asic)" => "or posedge rst"
        /// Sets the ports of the top module. The default is [`Interface::Plain`].
        interface(ports: Interface) |o| o.interface = ports.inner(); "(Interface::Axis)" => "--interface axis"
        /// Lets each frame choose its size, as a power of two from 8 to N.
        runtime_size(on: bool) |o| set(&mut o.runtime, Runtime::Size, on); "(true)" => "in_size"
        /// Lets each frame choose between the forward and the inverse transform.
        runtime_direction(on: bool) |o| set(&mut o.runtime, Runtime::Direction, on); "(true)" => "in_inverse"
        /// Lets each frame choose its shift. The output is the DFT divided by `2^shift`.
        runtime_shift(on: bool) |o| set(&mut o.runtime, Runtime::Shift, on); "(true)" => "in_shift"
        /// Lets each frame choose the length of its cyclic prefix, up to [`Config::cyclic_prefix`].
        runtime_prefix(on: bool) |o| set(&mut o.runtime, Runtime::Prefix, on); "(true).cyclic_prefix(16)" => "in_prefix"
        /// Lets each sum of powers choose its number of frames, up to [`Config::accumulate`].
        runtime_accumulate(on: bool) |o| set(&mut o.runtime, Runtime::Accumulate, on); "(true).power(true).accumulate(8)" => "in_accumulate"
        /// Turns on block floating point: the core chooses each frame's shift, and outputs it as an
        /// exponent.
        block_float(on: bool) |o| o.block_float = on; "(true)" => "out_exponent"
        /// Sets the length of a cyclic prefix, which the core inserts after an inverse transform or
        /// drops before a forward one.
        cyclic_prefix(samples: usize) |o| o.cyclic_prefix = Some(number(samples)); "(16)" => "--cyclic-prefix 16"
        /// Puts a `` `timescale `` directive in the Verilog, for a design whose other files have
        /// one. By default there is none.
        timescale(scale: &str) |o| o.timescale = Some(scale.to_owned()); "(\"1ns/1ps\")" => "timescale 1ns/1ps"
    }

    /// Checks the options, chooses the word widths, and builds the core.
    ///
    /// ```
    /// assert!(pipefft::Config::new(64).build().is_ok());
    /// assert!(pipefft::Config::new(64).unscaled(true).shift(2).build().is_err());
    /// ```
    pub fn build(&self) -> Result<Core, Error> {
        Ok(Core(Design::build(&self.0).map_err(Error::of_build)?.into()))
    }
}

/// Converts to the options' integer type. A value that is too large saturates, and `build` then
/// refuses it.
fn number(value: usize) -> i64 {
    value.try_into().unwrap_or(i64::MAX)
}

/// Adds `what` to the list of run-time inputs, or removes it.
fn set(runtime: &mut Vec<Runtime>, what: Runtime, on: bool) {
    runtime.retain(|other| *other != what);
    runtime.extend(on.then_some(what));
}
