//! Drives the real binary. Tests that need more than Rust are ignored unless asked for, and say
//! what they need; `.ci/run` runs them all.

#![allow(clippy::too_many_lines, clippy::fn_params_excessive_bools, reason = "a test tells one story")]

mod ants;
mod auction;
mod bazaar;
mod brought;
mod cluster;
mod conformance;
mod files;
mod fixtures;
mod fuzz;
mod golden;
mod grade;
mod hostile;
mod injected;
mod interface;
mod layout;
mod limits;
mod loading;
mod misbehaviour;
mod oversized;
mod pages;
mod play;
mod prices;
mod project;
mod requests;
mod sdg;
mod sdk;
mod season;
mod source;
mod standings;
mod starved;
mod storing;
mod stress;
mod support;
mod tournament;
mod verify;
mod web;
