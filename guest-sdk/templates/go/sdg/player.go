package main

import (
	"fmt"
	"slices"
)

// freeNames gives names that are not in the store, where a rival may have put any.
func freeNames(turn Turn) (next func() string) {
	taken := map[string]bool{}
	for _, d := range turn.Store {
		taken[d.Name] = true
	}
	number := 0
	return func() string {
		for {
			number++
			if name := fmt.Sprintf("p%d-r%d-%d", turn.Me, turn.Round, number); !taken[name] {
				return name
			}
		}
	}
}

// trade buys a bargain, or else undercuts what the rules require.
func trade(turn Turn) (done []object) {
	var cheapest *Derivative
	for _, d := range turn.Store {
		if d.Buyer == nil && d.Creator != turn.Me && (cheapest == nil || d.Price < cheapest.Price) {
			cheapest = &d
		}
	}
	mustBuy := slices.ContainsFunc(turn.Duties.Undercut, func(duty Undercut) bool { return duty.MaxPrice == nil })
	if cheapest != nil && (mustBuy || cheapest.Price < 700_000 && turn.Accounts[turn.Me].Money > 2_000_000) {
		return []object{{"buy": cheapest.Name}}
	}
	freeName := freeNames(turn)
	offer := func(price int, types []ClauseType) {
		done = append(done, object{"create": object{"name": freeName(), "price": price, "clause-types": types}})
	}
	for _, duty := range turn.Duties.Undercut {
		offer(*duty.MaxPrice, duty.ClauseTypes)
	}
	if !slices.ContainsFunc(turn.Store, func(d Derivative) bool { return d.Buyer == nil }) {
		offer(900_000, []ClauseType{{1, 1}, {2, 0}})
	}
	return done
}

// deliver makes one clause of each type. Harder material would cost the buyer more.
func deliver(types []ClauseType) (material []Clause) {
	for _, t := range types {
		literals := make([]int, t.Length)
		for at := range literals {
			literals[at] = -at - 1
			if at < t.Positive {
				literals[at] = at + 1
			}
		}
		material = append(material, Clause{1, literals})
	}
	return material
}

// finish starts from all true, and keeps each single flip that helps.
func finish(material []Clause) (assignment []int) {
	for _, clause := range material {
		for _, literal := range clause.Literals {
			assignment = append(assignment, max(literal, -literal))
		}
	}
	slices.Sort(assignment)
	assignment = slices.Compact(assignment)
	for at := range assignment {
		before := satisfied(material, assignment)
		assignment[at] *= -1
		if satisfied(material, assignment) <= before {
			assignment[at] *= -1
		}
	}
	return assignment
}

func satisfied(material []Clause, assignment []int) (sum int) {
	for _, clause := range material {
		if slices.ContainsFunc(clause.Literals, func(literal int) bool { return slices.Contains(assignment, literal) }) {
			sum += clause.Weight
		}
	}
	return sum
}

func takeTurn(turn Turn) any {
	done := []object{}
	for _, d := range turn.Store {
		if d.RawMaterial != nil && *d.Buyer == turn.Me {
			done = append(done, object{"finish": object{"name": d.Name, "assignment": finish(d.RawMaterial)}})
		}
	}
	for _, d := range turn.Store {
		if d.Creator == turn.Me && d.Buyer != nil && d.RawMaterial == nil {
			done = append(done, object{"deliver": object{"name": d.Name, "raw-material": deliver(d.ClauseTypes)}})
		}
	}
	if turn.Closing {
		return done
	}
	return append(done, trade(turn)...)
}

func main() { serve(takeTurn) }
