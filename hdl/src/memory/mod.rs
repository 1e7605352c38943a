//! RAMs, and the delay lines, queues and constant tables that are made of memory.

pub mod delay;
pub mod queue;
pub mod ram;
pub mod table;
