// The parts of the WIT's types that the strategy uses.

data class ClauseType(val length: Int, val positive: Int)

data class Clause(val weight: Int, val literals: List<Int>)

class Derivative(json: Json) {
    val name = json["name"].string
    val creator = json["creator"].int
    val price = json["price"].int
    val clauseTypes = clauseTypesOf(json)
    val buyer = json["buyer"].orNull?.int
    val rawMaterial = json["raw-material"].orNull?.items?.map(::clauseOf)
}

class Undercut(json: Json) {
    val clauseTypes = clauseTypesOf(json)
    val maxPrice = json["max-price"].orNull?.int
}

class Turn(json: Json) {
    val round = json["round"].int
    val me = json["me"].int
    val closing = json["closing"].boolean
    val money = json["accounts"].items.map { it["money"].long }
    val store = json["store"].items.map(::Derivative)
    val undercut = json["duties"]["undercut"].items.map(::Undercut)
}

typealias Transaction = Map<String, Any>

fun buy(name: String): Transaction = mapOf("buy" to name)

fun create(name: String, price: Int, clauseTypes: List<ClauseType>): Transaction {
    val types = clauseTypes.map { mapOf("length" to it.length, "positive" to it.positive) }
    return mapOf("create" to mapOf("name" to name, "price" to price, "clause-types" to types))
}

fun deliver(name: String, material: List<Clause>): Transaction {
    val clauses = material.map { mapOf("weight" to it.weight, "literals" to it.literals) }
    return mapOf("deliver" to mapOf("name" to name, "raw-material" to clauses))
}

fun finish(name: String, assignment: List<Int>): Transaction =
    mapOf("finish" to mapOf("name" to name, "assignment" to assignment))

private fun clauseTypesOf(json: Json) = json["clause-types"].items.map { ClauseType(it["length"].int, it["positive"].int) }

private fun clauseOf(json: Json) = Clause(json["weight"].int, json["literals"].items.map { it.int })
