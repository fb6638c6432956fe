//! An autograder for Gradescope: the zip that it is made from, and the results that it writes.

mod bundle;
mod results;

pub use bundle::bundle;
pub use results::{host_failure, results};
