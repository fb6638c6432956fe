import kotlin.math.abs

fun main() {
    val steps = intArrayOf(1, 3, 7)
    val clauses = List(1110) { n -> IntArray(3) { (n * steps[it] % 10 + 1) * (n / steps[it] % 2 * 2 - 1) } }
    var most = 0
    for (bits in 0..<1024) {
        most = maxOf(most, clauses.count { clause -> clause.any { (bits shr (abs(it) - 1) and 1 == 1) == (it > 0) } })
    }
    println("Flip $most 0 0")
}
