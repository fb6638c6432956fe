package main

import "fmt"

// The states, in the order in which they are printed.
const search, atHome, grab, turn, turnAgain, carry, arrived, drop, veer, veerAgain = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9

// Prints a brain that walks until it finds food, and then until it finds home. Markers could show it the way.
func main() {
	fmt.Println("Move", atHome, turn)
	fmt.Println("Sense Here", search, grab, "Home")
	fmt.Println("PickUp", carry, search)
	fmt.Println("Turn Left", turnAgain)
	fmt.Println("Flip 2", turn, search)

	fmt.Println("Move", arrived, veer)
	fmt.Println("Sense Here", drop, carry, "Home")
	fmt.Println("Drop", search)
	fmt.Println("Turn Right", veerAgain)
	fmt.Println("Flip 2", veer, carry)
}
