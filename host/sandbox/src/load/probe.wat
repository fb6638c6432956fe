;; A little of everything that has a price. The fuel that `run` uses is the metering fingerprint.
(component
  (import "wasmatch:common/host@1.0.0" (instance $host (export "fuel-limit" (func (result u64)))))
  (core func $fuel-limit (canon lower (func $host "fuel-limit")))
  (core module $probe
    (import "host" "fuel-limit" (func $fuel-limit (result i64)))
    (memory 1)
    (table 1 funcref)
    (elem (i32.const 0) $fibonacci)
    (func $fibonacci (param $n i32) (result i32)
      (if (result i32) (i32.lt_u (local.get $n) (i32.const 2))
        (then (local.get $n))
        (else (i32.add
          (call $fibonacci (i32.sub (local.get $n) (i32.const 1)))
          (call_indirect (param i32) (result i32) (i32.sub (local.get $n) (i32.const 2)) (i32.const 0))))))
    (func (export "run") (result i32) (local $i i32)
      (drop (call $fuel-limit))
      (drop (memory.grow (i32.const 1)))
      (drop (table.grow (ref.null func) (i32.const 3)))
      (memory.fill (i32.const 0) (i32.const 7) (i32.const 1000))
      (memory.copy (i32.const 2000) (i32.const 0) (i32.const 300))
      (loop $again
        (v128.store (local.get $i) (f64x2.splat (f64.sqrt (f64.convert_i32_u (local.get $i)))))
        (br_if $again (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 50))))
      (call $fibonacci (i32.const 8))))
  (core instance $instance
    (instantiate $probe (with "host" (instance (export "fuel-limit" (func $fuel-limit))))))
  (func $run (result u32) (canon lift (core func $instance "run")))
  (instance $exports (export "run" (func $run)))
  (export "wasmatch:probe/probe@1.0.0" (instance $exports)))
