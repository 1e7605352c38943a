//! The values of the options that take a name.

use super::declare::choice;

choice! {
    /// How the output is rounded.
    Rounding {
        /// To nearest, ties to even.
        #[default]
        Convergent,
        /// To nearest, ties towards plus infinity.
        HalfUp,
        /// Towards minus infinity.
        Truncate,
    }
}

choice! {
    /// The device family whose multipliers and memories the core is shaped for.
    Target {
        #[default]
        Generic,
        Xc7,
        Ecp5,
        Ice40,
        Asic,
        Ultrascale,
        Gowin,
        Cyclone,
    }
}

choice! {
    /// The ports of the top module.
    Interface {
        #[default]
        Plain,
        /// AXI4-Stream, with back-pressure.
        Axis,
    }
}

choice! {
    /// What can be chosen frame by frame.
    Runtime {
        #[default]
        Size,
        Direction,
        Shift,
    }
}

choice! {
    /// How the core computes its transform.
    Algorithm {
        /// One pipeline of butterflies, for lengths of 2^a * 3^b * 5^c.
        #[default]
        MixedRadix,
        /// A convolution between two chirps, for any length.
        Bluestein,
    }
}
