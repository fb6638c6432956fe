//! Random float programs, with dead code, give the bits and use the fuel that they do where Cranelift makes every NaN canonical.

use wasmatch_core::random::Stream;
use wasmtime::Config;

use super::Programs;

const FUNCTIONS: usize = 150;
const SHAPES: [&str; 4] = ["f32", "f64", "f32x4", "f64x2"];

/// As an `f64`, and as two `f32`: NaNs of both signs with payloads, infinities, zeros and plain numbers.
pub const BITS: [u64; 7] = [
    0xfff4_0001_ffa0_0001,
    0x7ff8_1234_7fc1_2345,
    0x7ff0_0000_0000_0000,
    0xff80_0000_7f80_0000,
    0,
    0xbff8_0000_bfc0_0000,
    0x4009_0000_4049_0000,
];

struct Writer(Stream);

impl Writer {
    fn one_of<'a>(&mut self, words: &'a str) -> &'a str {
        let words: Vec<&str> = words.split(' ').collect();
        words[self.0.index(words.len())]
    }

    fn leaf(&mut self, shape: &str) -> String {
        let bits = format!("(local.get {})", self.0.index(2));
        match (shape, self.0.index(4)) {
            ("f32" | "f64", 0) => format!("(local.get ${shape})"),
            ("f32" | "f64", 1) => format!("({shape}.const {})", self.one_of("0 -1 inf -nan:0x1234")),
            ("f32", _) => format!("(f32.reinterpret_i32 (i32.wrap_i64 {bits}))"),
            ("f64", _) => format!("(f64.reinterpret_i64 {bits})"),
            (_, 0) => "(local.get $v128)".into(),
            (_, 1) => "(v128.const i64x2 -1 0)".into(),
            _ => format!("(i64x2.splat {bits})"),
        }
    }

    fn value(&mut self, shape: &str, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(shape) };
        let is_vector = shape.contains('x');
        let of_type = if is_vector { "v128" } else { shape };
        let first = self.value(shape, depth);
        match self.0.index(13) {
            0..=2 => format!(
                "({shape}.{} {first} {})",
                self.one_of("add sub mul div min max"),
                self.value(shape, depth)
            ),
            3 => format!("({shape}.{} {first})", self.one_of("sqrt ceil floor trunc nearest neg abs")),
            4 if is_vector => {
                format!("({shape}.{} {first} {})", self.one_of("pmin pmax eq lt"), self.value(shape, depth))
            }
            4 => format!("({shape}.copysign {} {first})", self.value(shape, depth)),
            5 => format!("(local.tee ${of_type} {first})"),
            6 => format!(
                "(select (result {of_type}) {first} {} {})",
                self.value(shape, depth),
                self.condition(depth)
            ),
            7 => format!(
                "(block (result {of_type}) ({shape}.add (br_if 0 {first} {}) {}))",
                self.condition(depth),
                self.leaf(shape)
            ),
            8 if is_vector => format!("(v128.bitselect {first} {} {})", self.leaf(shape), self.leaf(shape)),
            9 | 10 => format!("{first} {}", self.dead_code(shape)),
            _ => self.converted(shape, depth),
        }
    }

    /// Never runs, and seems to do arithmetic on the value below it.
    fn dead_code(&mut self, shape: &str) -> String {
        let ending = ["unreachable", "unreachable", "(br 0)", "(return (local.get 0))"][self.0.index(4)];
        let dead = format!("{ending} {shape}.{} drop", self.one_of("sqrt add min"));
        match self.0.index(2) {
            0 => format!("(if (i32.const 0) (then {dead}))"),
            _ => format!("(block (br_if 0 (i32.const 1)) {dead})"),
        }
    }

    fn converted(&mut self, shape: &str, depth: u32) -> String {
        let choices = match shape {
            "f32" => [("f32.demote_f64", "f64"), ("f32x4.extract_lane 1", "f64x2")],
            "f64" => [("f64.promote_f32", "f32"), ("f64x2.extract_lane 0", "f32x4")],
            "f32x4" => [("f32x4.demote_f64x2_zero", "f64x2"), ("f32x4.sqrt", "f64x2")],
            _ => [("f64x2.promote_low_f32x4", "f32x4"), ("f64x2.sqrt", "f32x4")],
        };
        let (instruction, from) = choices[self.0.index(2)];
        format!("({instruction} {})", self.value(from, depth))
    }

    fn condition(&mut self, depth: u32) -> String {
        let shape = self.one_of("f32 f64");
        format!("({shape}.{} {} {})", self.one_of("eq ne lt ge"), self.value(shape, depth), self.leaf(shape))
    }

    /// Its result mixes the bits of a value of each shape.
    fn function(&mut self) -> String {
        let mut body = "(i64.const 0)".to_owned();
        for shape in SHAPES {
            let value = self.value(shape, 3);
            let bits = match shape {
                "f32" => format!("(i64.extend_i32_u (i32.reinterpret_f32 {value}))"),
                "f64" => format!("(i64.reinterpret_f64 {value})"),
                _ => format!("(i64x2.extract_lane {} {value})", self.0.index(2)),
            };
            body = format!("(i64.add (i64.rotl {body} (i64.const 7)) {bits})");
        }
        format!("(local $f32 f32) (local $f64 f64) (local $v128 v128) {body}")
    }
}

#[test]
fn no_player_can_tell_where_nans_are_made_canonical() {
    let mut writer = Writer(Stream::new(0, "nans", 0));
    let programs = Programs::new(FUNCTIONS, || writer.function(), &BITS);
    let expected = programs.on_plain_wasmtime(Config::new().cranelift_nan_canonicalization(true));
    assert!(programs.on_plain_wasmtime(&mut Config::new()) != expected, "these programs show no NaN's bits");
    programs.expect_of_each_metering(&expected);
}
