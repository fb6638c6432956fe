/** A value that the host has sent. Its lines hold no blanks. */
class Json(private val value: Any?) {
    val orNull get() = takeIf { value != null }
    val long get() = value as Long
    val double get() = value.toString().toDouble()
    val int get() = long.toInt()
    val boolean get() = value as Boolean
    val string get() = value as String
    val items get() = (value as List<*>).map(::Json)

    operator fun get(key: String) = Json((value as Map<*, *>)[key])

    operator fun get(index: Int) = Json((value as List<*>)[index])

    override fun toString() = toJson(value)
}

/** Answers each line of stdin with one on stdout. A reply is made of maps, lists, strings, numbers and [Json]. */
fun serve(answer: (Json) -> Any?) = logFailure {
    for (line in requests()) println(toJson(answer(parseJson(line))))
}

fun parseJson(text: String) = Json(Parser(text).value())

fun toJson(value: Any?): String = when (value) {
    is String -> value.asIterable().joinToString("", "\"", "\"", transform = ::escaped)
    is Iterable<*> -> value.joinToString(",", "[", "]", transform = ::toJson)
    is Map<*, *> -> value.entries.joinToString(",", "{", "}") { "${toJson(it.key)}:${toJson(it.value)}" }
    else -> value.toString()
}

private fun escaped(character: Char): String = when (character) {
    '"', '\\' -> "\\$character"
    in '\u0000'..'\u001f' -> "\\u" + character.code.toString(16).padStart(4, '0')
    else -> character.toString()
}

private class Parser(private val text: String) {
    private var at = 0

    fun value(): Any? = when {
        skip("{") -> buildMap { until("}") { put(value(), skip(":").let { value() }) } }
        skip("[") -> buildList { until("]") { add(value()) } }
        skip("\"") -> buildString { while (!skip("\"")) append(character()) }
        skip("true") -> true
        skip("false") -> false
        skip("null") -> null
        else -> number()
    }

    private fun skip(word: String): Boolean {
        val isThere = text[at] == word[0] && text.startsWith(word, at)
        if (isThere) at += word.length
        return isThere
    }

    private inline fun until(end: String, item: () -> Unit) {
        while (!skip(end)) {
            item()
            skip(",")
        }
    }

    private fun character(): Char {
        if (!skip("\\")) return text[at++]
        return when (val code = text[at++]) {
            'b' -> '\b'
            'f' -> '\u000c'
            'n' -> '\n'
            'r' -> '\r'
            't' -> '\t'
            'u' -> text.substring(at, at + 4).toInt(16).toChar().also { at += 4 }
            else -> code
        }
    }

    private fun number(): Any {
        val start = at++
        while (at < text.length && (text[at] in '0'..'9' || text[at] in ".e-")) at++
        val number = text.substring(start, at)
        return number.toLongOrNull() ?: number.toULongOrNull() ?: number.toDouble()
    }
}
