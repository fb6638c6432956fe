import kotlin.math.abs

/** A name must not be in the store, and a rival may have put any there. */
fun freeNames(turn: Turn): Iterator<String> {
    val taken = turn.store.map { it.name }.toSet()
    return generateSequence(1) { it + 1 }.map { "p${turn.me}-r${turn.round}-$it" }.filter { it !in taken }.iterator()
}

/** Buys a bargain, or else undercuts what the rules require. */
fun trade(turn: Turn): List<Transaction> {
    val unsold = turn.store.filter { it.buyer == null }
    val cheapest = unsold.filter { it.creator != turn.me }.minByOrNull { it.price }
    val mustBuy = turn.undercut.any { it.maxPrice == null }
    val isRich = turn.money[turn.me] > 2_000_000
    if (cheapest != null && (mustBuy || (cheapest.price < 700_000 && isRich))) {
        return listOf(buy(cheapest.name))
    }
    val offers = turn.undercut.map { (it.maxPrice ?: 0) to it.clauseTypes }.toMutableList()
    if (unsold.isEmpty()) {
        offers += 900_000 to listOf(ClauseType(1, 1), ClauseType(2, 0))
    }
    val names = freeNames(turn)
    return offers.map { (price, clauseTypes) -> create(names.next(), price, clauseTypes) }
}

/** One clause of each type. Harder material would cost the buyer more. */
fun rawMaterial(clauseTypes: List<ClauseType>): List<Clause> =
    clauseTypes.map { type -> Clause(1, (1..type.length).map { if (it <= type.positive) it else -it }) }

/** Starts from all true, and keeps each single flip that helps. */
fun solve(material: List<Clause>): List<Int> {
    val assignment = material.flatMap { it.literals }.map(::abs).distinct().sorted().toMutableList()
    for (at in assignment.indices) {
        val before = satisfied(material, assignment)
        assignment[at] *= -1
        if (satisfied(material, assignment) <= before) assignment[at] *= -1
    }
    return assignment
}

fun satisfied(material: List<Clause>, assignment: List<Int>): Long {
    val trueLiterals = assignment.toSet()
    return material.filter { clause -> clause.literals.any { it in trueLiterals } }.sumOf { it.weight.toLong() }
}

fun takeTurn(turn: Turn): List<Transaction> {
    val bought = turn.store.filter { it.buyer == turn.me }
    val finished = bought.mapNotNull { derivative -> derivative.rawMaterial?.let { finish(derivative.name, solve(it)) } }
    val sold = turn.store.filter { it.creator == turn.me && it.buyer != null && it.rawMaterial == null }
    val delivered = sold.map { deliver(it.name, rawMaterial(it.clauseTypes)) }
    return finished + delivered + if (turn.closing) emptyList() else trade(turn)
}

fun main() = serve { takeTurn(Turn(it)) }
