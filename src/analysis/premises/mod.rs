//! What may be assumed of a theory. Every analysis asks here, and none looks at the names of the library.
//!
//! Where a premise fails, the answer is `MAYBE` and names it. One that cannot be checked is an [`Assumption`], which
//! is printed with the answer.

mod assumption;
mod library;
mod question;
mod values;

pub use assumption::Assumption;
pub use library::{
    Sticking, always_decides, has_library_sort, is_overloaded, narrowed_builtins, number_sort,
    numbers_stand_alone, sticking,
};
pub use question::{dropped, opaque_calls, proviso};
pub use values::{constructors, extended_kinds, inhabited_sorts, is_loose, literal_sorts};
