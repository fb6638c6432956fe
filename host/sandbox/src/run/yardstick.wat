;; Ordinary work of the kinds that interpreters and emulators are slowest at: calls, floats and vectors.
(module
  (memory 1)
  (table 1 funcref)
  (elem (i32.const 0) $step)
  (func $step (param $at i32)
    (f64.store (local.get $at)
      (f64.div (f64.convert_i32_u (local.get $at)) (f64.sqrt (f64.add (f64.load (local.get $at)) (f64.const 3)))))
    (v128.store offset=32768 (local.get $at)
      (f32x4.div (f32x4.splat (f32.convert_i32_u (local.get $at))) (v128.const f32x4 3 5 7 11))))
  (func (export "run") (local $at i32)
    (loop $next
      (call_indirect (param i32) (local.get $at) (i32.const 0))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (i32.const 32768))))))
