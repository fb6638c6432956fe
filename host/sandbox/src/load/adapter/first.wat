;; WASI preview 1 for commands under metering 1, on `first.wit`. `first.rs` adds the functions that only fail.
(import "env" "memory" (memory 0))
(import "__main_module__" "_start" (func $start))
(import "wasmatch:preview1/host@1.0.0" "write" (func $write (param i32 i32 i32)))
(import "wasmatch:preview1/host@1.0.0" "read" (func $read (param i32 i32)))
(import "wasmatch:preview1/host@1.0.0" "random" (func $random (param i32 i32)))
(import "wasmatch:preview1/host@1.0.0" "now" (func $now (param i32) (result i64)))
(import "wasmatch:preview1/host@1.0.0" "sleep" (func $sleep (param i64)))
(import "wasmatch:preview1/host@1.0.0" "exit" (func $exit (param i32)))

(func (export "wasi:cli/run@0.2.0#run") (result i32) (call $start) (i32.const 0))

;; A list from the host goes straight into the command's buffer. Its address and length come back
;; in the 8 bytes at 0, which the caller saves and restores.
(global $buffer (mut i32) (i32.const 0))
(func (export "cabi_import_realloc") (param i32 i32 i32 i32) (result i32) (global.get $buffer))

(func $errno (param $fd i32) (result i32) (select (i32.const 8) (i32.const 0) (i32.gt_u (local.get $fd) (i32.const 2))))

(func $fd_write (export "fd_write") (param $fd i32) (param $parts i32) (param $count i32) (param $written i32) (result i32)
  (local $total i32)
  (if (i32.gt_u (i32.sub (local.get $fd) (i32.const 1)) (i32.const 1)) (then (return (i32.const 8))))
  (loop $next (if (local.get $count) (then
    (if (i32.load offset=4 (local.get $parts)) (then
      (local.set $total (i32.add (local.get $total) (i32.load offset=4 (local.get $parts))))
      (call $write (local.get $fd) (i32.load (local.get $parts)) (i32.load offset=4 (local.get $parts)))))
    (local.set $parts (i32.add (local.get $parts) (i32.const 8)))
    (local.set $count (i32.sub (local.get $count) (i32.const 1)))
    (br $next))))
  (i32.store (local.get $written) (local.get $total))
  (i32.const 0))

;; Fills only the first part that has room, as a pipe may.
(func $fd_read (export "fd_read") (param $fd i32) (param $parts i32) (param $count i32) (param $got i32) (result i32)
  (local $saved i64) (local $length i32)
  (if (local.get $fd) (then (return (i32.const 8))))
  (loop $next (if (local.get $count) (then
    (if (i32.eqz (i32.load offset=4 (local.get $parts))) (then
      (local.set $parts (i32.add (local.get $parts) (i32.const 8)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $next)))
    (global.set $buffer (i32.load (local.get $parts)))
    (local.set $saved (i64.load (i32.const 0)))
    (call $read (i32.load offset=4 (local.get $parts)) (i32.const 0))
    (local.set $length (i32.load (i32.const 4)))
    (i64.store (i32.const 0) (local.get $saved)))))
  (i32.store (local.get $got) (local.get $length))
  (i32.const 0))

(func $random_get (export "random_get") (param $at i32) (param $length i32) (result i32) (local $saved i64)
  (global.set $buffer (local.get $at))
  (local.set $saved (i64.load (i32.const 0)))
  (call $random (local.get $length) (i32.const 0))
  (i64.store (i32.const 0) (local.get $saved))
  (i32.const 0))

(func (export "clock_time_get") (param $clock i32) (param i64) (param $time i32) (result i32)
  (i64.store (local.get $time) (call $now (i32.eqz (local.get $clock)))) (i32.const 0))
(func (export "clock_res_get") (param i32 i32) (result i32) (i64.store (local.get 1) (i64.const 1)) (i32.const 0))

;; Reports one event: the first stream, since none ever has to wait, or else the earliest timer.
(func $poll_oneoff (export "poll_oneoff") (param $each i32) (param $event i32) (param $count i32) (param $stored i32) (result i32)
  (local $best i32) (local $least i64) (local $wait i64) (local $now i64) (local $tag i64) (local $kind i32)
  (if (i32.eqz (local.get $count)) (then (return (i32.const 28))))
  (local.set $least (i64.const -1))
  (local.set $best (local.get $each))
  (loop $next
    (local.set $wait (i64.const 0))
    (if (i32.eqz (i32.load8_u offset=8 (local.get $each))) (then
      (local.set $wait (i64.load offset=24 (local.get $each)))
      (if (i32.and (i32.load8_u offset=40 (local.get $each)) (i32.const 1)) (then
        (local.set $now (call $now (i32.eqz (i32.load offset=16 (local.get $each)))))
        (local.set $wait (select (i64.sub (local.get $wait) (local.get $now)) (i64.const 0) (i64.gt_u (local.get $wait) (local.get $now))))))))
    (if (i64.lt_u (local.get $wait) (local.get $least)) (then (local.set $least (local.get $wait)) (local.set $best (local.get $each))))
    (local.set $each (i32.add (local.get $each) (i32.const 48)))
    (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
  (call $sleep (local.get $least))
  (local.set $tag (i64.load (local.get $best)))
  (local.set $kind (i32.load8_u offset=8 (local.get $best)))
  (memory.fill (local.get $event) (i32.const 0) (i32.const 32))
  (i64.store (local.get $event) (local.get $tag))
  (i32.store8 offset=10 (local.get $event) (local.get $kind))
  (i32.store (local.get $stored) (i32.const 1))
  (i32.const 0))

(func $proc_exit (export "proc_exit") (param i32) (call $exit (local.get 0)))
(func (export "sched_yield") (result i32) (i32.const 0))

;; The one argument is "player", and there are no variables.
(func (export "args_sizes_get") (param i32 i32) (result i32)
  (i32.store (local.get 0) (i32.const 1)) (i32.store (local.get 1) (i32.const 7)) (i32.const 0))
(func (export "args_get") (param i32 i32) (result i32)
  (i32.store (local.get 0) (local.get 1))
  (i32.store (local.get 1) (i32.const 0x79616c70)) (i32.store offset=3 (local.get 1) (i32.const 0x00726579)) (i32.const 0))
(func (export "environ_sizes_get") (param i32 i32) (result i32)
  (i32.store (local.get 0) (i32.const 0)) (i32.store (local.get 1) (i32.const 0)) (i32.const 0))
(func (export "environ_get") (param i32 i32) (result i32) (i32.const 0))

;; The three standard streams are of unknown type, with the rights to read, write and poll.
(func (export "fd_fdstat_get") (param i32 i32) (result i32)
  (memory.fill (local.get 1) (i32.const 0) (i32.const 24)) (i32.store offset=8 (local.get 1) (i32.const 0x8000042)) (call $errno (local.get 0)))
(func (export "fd_filestat_get") (param i32 i32) (result i32)
  (memory.fill (local.get 1) (i32.const 0) (i32.const 64)) (call $errno (local.get 0)))
(func (export "fd_fdstat_set_flags") (param i32 i32) (result i32) (call $errno (local.get 0)))
(func (export "fd_close") (param i32) (result i32) (call $errno (local.get 0)))
