use pipefft_design::Design;
use pipefft_plan::{self as plan, Options, Runtime};

use super::core::Core;
use crate::{Complex, Error};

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
        /// 0, 1, 2 …
        Natural,
        /// For powers of two.
        BitReversed,
        /// For the output: negative frequencies first, DC in the middle.
        Centered,
        /// For the output: as the pipeline leaves it, at any length.
        DigitReversed
    }
}

mirrored! {
    /// The devices whose multipliers and memories the core is shaped for.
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
        Cyclone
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
        /// `in_valid` and `out_valid`.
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
        /// Any length up to 2^18, in a larger core that holds its source off.
        Bluestein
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
        /// 2², unless another grouping saves multipliers or a tenth of the core.
        Auto,
        /// 2²: pairs of butterflies, with a rotator after each pair.
        TwoSquared,
        /// 2³, for transforms whose length is a multiple of 32.
        TwoCubed,
        /// 2⁴, for transforms whose length is a multiple of 64.
        TwoToTheFourth
    }
}

/// The options of a core. Each method is the command-line flag of the same name.
///
/// ```
/// let core = pipefft::Config::new(256).width(12).unscaled(true).name("rx_fft").build()?;
/// assert_eq!(core.info().out_width, 21);
/// # Ok::<(), pipefft::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Config(Options);

/// Each entry ends with the argument of its example, and what that puts in the Verilog's header.
macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($value:ident: $type:ty) |$options:ident| $change:expr; $argument:literal => $flag:literal)*) => {$(
        $(#[$doc])*
        ///
        /// ```
        /// # use pipefft::*;
        #[doc = concat!("let core = Config::new(64).", stringify!($name), $argument, ".build()?;")]
        #[doc = concat!("assert!(core.verilog().contains(\"", $flag, "\"));")]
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
    /// A forward transform of `n` = 2^a·3^b·5^c points, 16 bits in and out, in natural order.
    ///
    /// ```
    /// assert_eq!(pipefft::Config::new(1536).build()?.info().shift, 11);
    /// # Ok::<(), pipefft::Error>(())
    /// ```
    pub fn new(n: usize) -> Config {
        Config(Options::new(number(n)))
    }

    setters! {
        /// By default mixed-radix.
        algorithm(algorithm: Algorithm) |o| o.algorithm = algorithm.inner(); "(Algorithm::Bluestein)" => "Bluestein"
        /// By default chosen. See [`Info::radix`](crate::Info::radix).
        radix(radix: Radix) |o| o.radix = radix.inner(); "(Radix::TwoCubed)" => "radix-2^3"
        /// A FIR filter in place of a transform, with from 1 tap to half the length.
        filter(taps: &[Complex<f64>]) |o| o.filter = Some(plan::Taps::listed(plan::LISTED, taps)); "(&[Complex::from(0.3); 3])" => "filter of 3 taps"
        /// The taps or the window's values are whole numbers of so many bits. A window's are then fractions of 2^(bits - 1).
        coefficient_bits(bits: u32) |o| o.coefficient_bits = Some(bits.into()); "(8).window_values(&[96.0; 64])" => "coherent gain 0.7500"
        /// Input bits per component, 4 to 32.
        width(bits: u32) |o| o.width = Some(bits.into()); "(12)" => "--width 12"
        /// Output bits per component, 4 to 56. By default the input's.
        out_width(bits: u32) |o| o.out_width = Some(bits.into()); "(20)" => "--out-width 20"
        /// The output is the DFT divided by `2^shift`. Where the shift varies, this is the smallest.
        shift(bits: u32) |o| o.shift = Some(bits.into()); "(3)" => "--shift 3"
        /// Shift 0, and an output wide enough never to saturate.
        unscaled(on: bool) |o| o.unscaled = on; "(true)" => "--unscaled"
        /// Bits per twiddle component, 4 to 50. By default chosen for each stage.
        twiddle_width(bits: u32) |o| o.twiddle_width = Some(bits.into()); "(20)" => "--twiddle-width 20"
        /// The SQNR in dB that the core's own rounding may cost. By default 0.5.
        max_loss(decibels: f64) |o| o.max_loss = Some(decibels); "(3.0)" => "--max-loss 3"
        /// By default convergent.
        rounding(mode: Rounding) |o| o.rounding = mode.inner(); "(Rounding::Truncate)" => "--rounding truncate"
        /// The inverse transform.
        inverse(on: bool) |o| o.inverse = on; "(true)" => "--inverse"
        /// Real samples in, which have no imaginary part, and the bins from 0 to half the length out.
        real(on: bool) |o| o.real = on; "(true)" => "out_nyquist"
        /// `hann`, `hamming`, `blackman`, `blackman-harris`, `flat-top` or `kaiser:BETA`, periodic. By default none.
        window(name: &str) |o| o.window = Some(name.to_owned().into()); "(\"kaiser:8.6\")" => "--window kaiser:8.6"
        /// A window of your own: a value from -1 to 1 for each sample of a frame.
        window_values(values: &[f64]) |o| o.window = Some(plan::Window::listed(plan::LISTED, values)); "(&[0.75; 64])" => "coherent gain 0.7500"
        /// Natural or bit-reversed.
        input_order(order: Order) |o| o.input_order = order.inner(); "(Order::BitReversed)" => "--input-order bit-reversed"
        /// By default natural.
        output_order(order: Order) |o| o.output_order = order.inner(); "(Order::Centered)" => "--output-order centered"
        /// The core gives re² + im² of each result, exact. See [`Bin::power`](crate::Bin::power).
        power(on: bool) |o| o.power = on; "(true)" => "out_power"
        /// With powers: the core gives the sum of so many frames. By default 1.
        accumulate(frames: usize) |o| o.accumulate = Some(number(frames)); "(8).power(true)" => "--accumulate 8"
        /// Each bin's largest power, in place of the sum.
        peak_hold(on: bool) |o| o.peak_hold = on; "(true).accumulate(8).power(true)" => "--peak-hold"
        /// The top module, and the prefix of every other. By default `fft`.
        name(name: &str) |o| o.name = Some(name.to_owned()); "(\"rx\")" => "module rx ("
        /// By default generic.
        target(target: Target) |o| o.target = target.inner(); "(Target::Ecp5)" => "--target ecp5"
        /// The most hardware multipliers to use.
        max_dsp(count: u32) |o| o.max_dsp = Some(count.into()); "(3)" => "--max-dsp 3"
        /// For ECP5: synthesis gets the multiplier cell by name, with its registers.
        primitives(on: bool) |o| o.primitives = on; "(true).target(Target::Ecp5)" => "MULT18X18D"
        /// Samples per clock: a power of two up to 64 and half the length. By default 1.
        lanes(count: u32) |o| o.lanes = Some(count.into()); "(4)" => "--lanes 4"
        /// Streams that share the core and take turns at its ports, up to 64. By default 1.
        channels(count: u32) |o| o.channels = Some(count.into()); "(3)" => "out_channel"
        /// Samples come at least this many clocks apart, so products can share multipliers. By default 1.
        clocks_per_sample(clocks: u32) |o| o.clocks_per_sample = Some(clocks.into()); "(4)" => "--clocks-per-sample 4"
        /// For an ASIC: the reset acts without a clock edge.
        async_reset(on: bool) |o| o.async_reset = on; "(true).target(Target::Asic)" => "or posedge rst"
        /// By default plain.
        interface(ports: Interface) |o| o.interface = ports.inner(); "(Interface::Axis)" => "--interface axis"
        /// Each frame may have any power of two from 8 up as its size.
        runtime_size(on: bool) |o| set(&mut o.runtime, Runtime::Size, on); "(true)" => "in_size"
        /// Each frame may have either direction.
        runtime_direction(on: bool) |o| set(&mut o.runtime, Runtime::Direction, on); "(true)" => "in_inverse"
        /// Each frame may have its own shift.
        runtime_shift(on: bool) |o| set(&mut o.runtime, Runtime::Shift, on); "(true)" => "in_shift"
        /// Each frame leaves with its own exponent.
        block_float(on: bool) |o| o.block_float = on; "(true)" => "out_exponent"
        /// Samples to insert after an inverse transform, or to drop before a forward one.
        cyclic_prefix(samples: usize) |o| o.cyclic_prefix = Some(number(samples)); "(16)" => "--cyclic-prefix 16"
        /// The file's `` `timescale ``, for a design whose other files have one. By default none.
        timescale(scale: &str) |o| o.timescale = Some(scale.to_owned()); "(\"1ns/1ps\")" => "timescale 1ns/1ps"
    }

    /// Checks the options and works out the core.
    ///
    /// ```
    /// assert!(pipefft::Config::new(64).build().is_ok());
    /// assert!(pipefft::Config::new(64).unscaled(true).shift(2).build().is_err());
    /// ```
    pub fn build(&self) -> Result<Core, Error> {
        Ok(Core(Design::build(&self.0).map_err(Error::of_build)?.into()))
    }
}

fn number(value: usize) -> i64 {
    value.try_into().unwrap_or(i64::MAX)
}

fn set(runtime: &mut Vec<Runtime>, what: Runtime, on: bool) {
    runtime.retain(|other| *other != what);
    runtime.extend(on.then_some(what));
}
