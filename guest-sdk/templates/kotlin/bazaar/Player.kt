/** A list of colours. */
typealias Bag = List<String>

var equations: List<Pair<Bag, Bag>> = emptyList()

fun bagOf(json: Json): Bag = json.items.map { it.string }

fun Bag.covers(price: Bag): Boolean = price.all { colour -> count { it == colour } >= price.count { it == colour } }

/** Never trades: false draws a pebble. A trade gives one side of an equation for the other. */
fun pebbleOrTrades(turn: Json): Any = if (bagOf(turn["bank"]).isEmpty()) emptyList<List<Bag>>() else false

/** Buys the first card that it can pay for. */
fun cards(turn: Json): List<Json> {
    val wallet = bagOf(turn["active"]["wallet"])
    return turn["cards"].items.filter { wallet.covers(bagOf(it["pebbles"])) }.take(1)
}

fun answer(method: String, argument: Json): Any {
    when (method) {
        "request-pebble-or-trades" -> return pebbleOrTrades(argument)
        "request-cards" -> return cards(argument)
        "setup" -> equations = argument.items.map { bagOf(it[0]) to bagOf(it[1]) }
    }
    return "void"
}

fun main() = serve { call -> answer(call[0].string, call[1][0]) }
