;; Passes preview 1 on to the host, and keeps nothing in the command's memory. The host is shown all
;; of that memory, and answers with patches to it. `mod.rs` adds the functions themselves.
(import "env" "memory" (memory 0))
(import "__main_module__" "_start" (func $start))
(import "wasmatch:preview1/calls@2.0.0" "patch-address" (func $patch_address (result i64)))
(import "wasmatch:preview1/calls@2.0.0" "patch-bytes" (func $patch_bytes (param i32)))

(func (export "wasi:cli/run@0.2.0#run") (result i32) (call $start) (i32.const 0))

;; In bytes. A list cannot be quite as long as the largest memory.
(func $size (result i32)
  (select (i32.const -1) (i32.shl (memory.size) (i32.const 16)) (i32.shr_u (memory.size) (i32.const 16))))

;; The host writes a patch where the allocator says.
(global $target (mut i32) (i32.const 0))
(func (export "cabi_import_realloc") (param i32 i32 i32 i32) (result i32) (global.get $target))

;; A list's address and length come back in 8 bytes of memory, which are borrowed and put back.
;; No patch has bytes both below 8 and from 8 on.
(func $apply (local $address i64) (local $borrowed i32) (local $saved i64)
  (loop $next
    (if (i64.ge_s (local.tee $address (call $patch_address)) (i64.const 0)) (then
      (global.set $target (i32.wrap_i64 (local.get $address)))
      (local.set $borrowed (select (i32.const 8) (i32.const 0) (i64.lt_u (local.get $address) (i64.const 8))))
      (local.set $saved (i64.load (local.get $borrowed)))
      (call $patch_bytes (local.get $borrowed))
      (i64.store (local.get $borrowed) (local.get $saved))
      (br $next)))))
