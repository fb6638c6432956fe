// What Kotlin's library lacks on WASI: a log, files, and a way to read lines that costs little fuel.
@file:OptIn(ExperimentalWasmInterop::class, UnsafeWasmMemoryApi::class)

import kotlin.wasm.unsafe.MemoryAllocator
import kotlin.wasm.unsafe.Pointer
import kotlin.wasm.unsafe.UnsafeWasmMemoryApi
import kotlin.wasm.unsafe.withScopedMemoryAllocator

private const val STDIN = 0
private const val STDERR = 2
private const val ROOT_FOLDER = 3
private const val RIGHT_TO_READ = 2L
private const val CHUNK_BYTES = 16_384

/** Writes a line to the log, which `wasmatch logs` shows. */
fun log(message: Any?) {
    val bytes = "$message\n".encodeToByteArray()
    withScopedMemoryAllocator { memory ->
        fdWrite(STDERR, memory.describe(memory.copy(bytes), bytes.size), 1, memory.allocate(4).at)
    }
}

/** Runs [play]. An exception that ends it goes to the log, where the host finds its last words. */
fun logFailure(play: () -> Unit) {
    try {
        play()
    } catch (failure: Throwable) {
        log(failure)
        throw failure
    }
}

/** A file that `wasmatch build` has packed, such as `data/book.txt`. */
fun readFile(path: String): ByteArray {
    val name = path.trimStart('/').encodeToByteArray()
    val file =
        withScopedMemoryAllocator { memory ->
            val opened = memory.allocate(4)
            val error = pathOpen(ROOT_FOLDER, 0, memory.copy(name).at, name.size, 0, RIGHT_TO_READ, 0, 0, opened.at)
            require(error == 0) { "there is no packed file $path" }
            opened.loadInt()
        }
    val chunks = generateSequence { readChunk(file) }.toList()
    fdClose(file)
    return join(chunks)
}

/** The lines that the host sends. */
fun requests(): Sequence<String> = sequence {
    val line = mutableListOf<ByteArray>()
    for (chunk in generateSequence { readChunk(STDIN) }) {
        var start = 0
        for (at in chunk.indices) {
            if (chunk[at] == '\n'.code.toByte()) {
                line += chunk.copyOfRange(start, at)
                yield(join(line).decodeToString())
                line.clear()
                start = at + 1
            }
        }
        line += chunk.copyOfRange(start, chunk.size)
    }
}

private fun join(chunks: List<ByteArray>): ByteArray {
    val whole = ByteArray(chunks.sumOf { it.size })
    var end = 0
    for (chunk in chunks) {
        chunk.copyInto(whole, end)
        end += chunk.size
    }
    return whole
}

/** Null at the end. */
private fun readChunk(file: Int): ByteArray? = withScopedMemoryAllocator { memory ->
    val buffer = memory.allocate(CHUNK_BYTES)
    val length = memory.allocate(4)
    check(fdRead(file, memory.describe(buffer, CHUNK_BYTES), 1, length.at) == 0) { "that cannot be read" }
    ByteArray(length.loadInt()) { (buffer + it).loadByte() }.takeIf { it.isNotEmpty() }
}

private val Pointer.at get() = address.toInt()

private fun MemoryAllocator.copy(bytes: ByteArray): Pointer {
    val start = allocate(bytes.size)
    bytes.forEachIndexed { at, byte -> (start + at).storeByte(byte) }
    return start
}

/** The address of WASI's description of a buffer. */
private fun MemoryAllocator.describe(buffer: Pointer, length: Int): Int {
    val description = allocate(8)
    description.storeInt(buffer.at)
    (description + 4).storeInt(length)
    return description.at
}

@WasmImport("wasi_snapshot_preview1", "fd_read")
private external fun fdRead(file: Int, buffers: Int, count: Int, length: Int): Int

@WasmImport("wasi_snapshot_preview1", "fd_write")
private external fun fdWrite(file: Int, buffers: Int, count: Int, length: Int): Int

@WasmImport("wasi_snapshot_preview1", "fd_close")
private external fun fdClose(file: Int): Int

@WasmImport("wasi_snapshot_preview1", "path_open")
private external fun pathOpen(
    folder: Int,
    lookup: Int,
    path: Int,
    length: Int,
    how: Int,
    rights: Long,
    inheritedRights: Long,
    flags: Int,
    opened: Int,
): Int
