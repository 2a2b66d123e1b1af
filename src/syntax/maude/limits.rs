//! How much the reader takes before it refuses. `docs/limits.md` lists the same figures.

/// Files that load each other, one within the next.
pub const LOAD_DEPTH: usize = 100;
/// Files read for one spec, counting a file each time it is loaded.
pub const LOADS: usize = 10_000;
/// The size of those files together, in MiB.
pub const LOADED_MIB: usize = 1024;
/// Modules that import each other, one within the next.
pub const IMPORT_DEPTH: usize = 1_000;
/// Brackets, instantiations and renamings in one module expression, or braces in one sort.
pub const NESTING: usize = 100;
/// Modules made by instantiation, renaming and summation.
pub const DERIVED_MODULES: usize = 10_000;
/// Bytes in the name of an instance. Each level of nesting can double it.
pub const INSTANCE_NAME: usize = 10_000;
