package main

import "fmt"

func main() {
	clauses := make([][3]int, 1110)
	for n := range clauses {
		for at, step := range [3]int{1, 3, 7} {
			clauses[n][at] = (n*step%10 + 1) * (n/step%2*2 - 1)
		}
	}
	most := 0
	for bits := 0; bits < 1024; bits++ {
		satisfied := 0
		for _, clause := range clauses {
			for _, literal := range clause {
				if (bits>>(max(literal, -literal)-1)&1 == 1) == (literal > 0) {
					satisfied++
					break
				}
			}
		}
		most = max(most, satisfied)
	}
	fmt.Println("Flip", most, 0, 0)
}
