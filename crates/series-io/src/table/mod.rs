//! The two readers: a dated table of series, and a plain table.
//!
//! A dated table is made of strands. A strand is the rows that share a timeline: all of them in most files, one
//! panel's where tables stand side by side, and one name's in a long table.

mod assemble;
mod choosing;
pub(crate) mod column;
mod cutting;
pub(crate) mod dated;
mod long;
mod naming;
mod opening;
mod panels;
pub(crate) mod plain;
mod roles;
pub(crate) mod strand;
