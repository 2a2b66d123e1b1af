//! From a wrong result to its cause. Knows no width or style.

mod advice;

pub use advice::advise;
