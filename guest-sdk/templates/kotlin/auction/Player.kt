/** Goes a third of the way from the standing quote to the token. Null makes no quote. */
fun quote(market: Market): Int? {
    val bid = market.bid ?: market.minPrice
    val offer = market.offer ?: market.maxPrice
    return when {
        market.isBuyer && market.token > bid + 2 -> bid + (market.token - bid) / 3
        !market.isBuyer && market.token < offer - 2 -> offer - (offer - market.token) / 3
        else -> null
    }
}

/** Takes any profitable quote. [price] is the other side's. */
fun accept(market: Market, price: Int): Boolean = if (market.isBuyer) price < market.token else price > market.token

fun main() = logFailure { Trader().trade() }
