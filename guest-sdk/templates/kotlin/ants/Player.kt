/** The states, in the order in which they are printed. */
enum class State {
    SEARCH,
    AT_HOME,
    GRAB,
    TURN,
    TURN_AGAIN,
    CARRY,
    ARRIVED,
    DROP,
    VEER,
    VEER_AGAIN,
    ;

    override fun toString() = "$ordinal"
}

/** Walks until it finds food, and then until it finds home. Markers could show it the way. */
fun instruction(state: State): String = when (state) {
    State.SEARCH -> "Move ${State.AT_HOME} ${State.TURN}"
    State.AT_HOME -> "Sense Here ${State.SEARCH} ${State.GRAB} Home"
    State.GRAB -> "PickUp ${State.CARRY} ${State.SEARCH}"
    State.TURN -> "Turn Left ${State.TURN_AGAIN}"
    State.TURN_AGAIN -> "Flip 2 ${State.TURN} ${State.SEARCH}"
    State.CARRY -> "Move ${State.ARRIVED} ${State.VEER}"
    State.ARRIVED -> "Sense Here ${State.DROP} ${State.CARRY} Home"
    State.DROP -> "Drop ${State.SEARCH}"
    State.VEER -> "Turn Right ${State.VEER_AGAIN}"
    State.VEER_AGAIN -> "Flip 2 ${State.VEER} ${State.CARRY}"
}

fun main() = logFailure { State.entries.forEach { println(instruction(it)) } }
