// Speaks the 1989 protocol.

private const val ACCEPT = 1
private const val BID = 2
private const val BIDOFF = 3
private const val BODISP = 4
private const val BSDISP = 5
private const val BUY = 6
private const val BUYSELL = 7
private const val CBID = 8
private const val COFFER = 9
private const val END = 10
private const val LIMITS = 13
private const val NONE = 14
private const val OFFER = 16
private const val PERIOD = 17
private const val PLAYER = 18
private const val PRICES = 19
private const val READY = 20
private const val ROLE = 22
private const val SELL = 23
private const val ROUND = 27
private const val TEST = 31
private const val KILLED = 98

class Market {
    var isBuyer = false
    var minPrice = 0
    var maxPrice = 0
    var trades = 0
    var bid: Int? = null
    var offer: Int? = null
    var tokens = emptyList<Int>()

    /** The one that is traded next. */
    val token get() = tokens[trades]
}

class Trader {
    private val market = Market()
    private var id = 0
    private var tokenCount = 0

    fun trade() {
        for (line in requests()) {
            val (message, first, second) = line.split(' ').filter { it.isNotEmpty() }.map { it.toInt() }
            if (message == END || message == KILLED) return
            receive(message, first, second)
        }
    }

    private fun receive(message: Int, first: Int, second: Int) {
        when (message) {
            ROLE -> {
                market.isBuyer = first == 1
                reply(ACCEPT, 0)
            }

            LIMITS -> {
                market.minPrice = first
                market.maxPrice = second
            }

            PLAYER -> {
                id = first
                reply(READY, id)
            }

            TEST -> reply(TEST, first)

            ROUND -> {
                market.tokens = emptyList()
                tokenCount = second
            }

            PRICES -> {
                market.tokens = (market.tokens + first + second).take(tokenCount)
                if (market.tokens.size == tokenCount) reply(READY, id)
            }

            PERIOD -> {
                market.trades = 0
                market.bid = null
                market.offer = null
                reply(READY, id)
            }

            BIDOFF -> decide(if (market.isBuyer) BID else OFFER, if (second == 0) quote(market) else null)

            BUYSELL -> {
                val price = if (market.isBuyer) market.offer else market.bid
                decide(if (market.isBuyer) BUY else SELL, price?.takeIf { second == 0 && accept(market, it) })
            }

            BODISP, BSDISP -> market.trades = second

            CBID -> market.bid = first.takeIf { it != 0 }

            COFFER -> market.offer = first.takeIf { it != 0 }
        }
    }

    private fun decide(message: Int, price: Int?) = if (price == null) reply(NONE, 0) else reply(message, price)

    private fun reply(message: Int, number: Int) = println("$message $number")
}
