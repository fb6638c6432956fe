package main

import (
	"encoding/json"
	"slices"
)

// A Bag is a list of colours.
type Bag []string

type Card struct {
	Pebbles Bag  `json:"pebbles"`
	Face    bool `json:"face?"`
}

type Turn struct {
	Bank   Bag
	Cards  []Card
	Active struct{ Wallet Bag }
}

var equations [][2]Bag

func (bag Bag) contains(part Bag) bool {
	left := slices.Clone(bag)
	for _, pebble := range part {
		at := slices.Index(left, pebble)
		if at < 0 {
			return false
		}
		left[at] = ""
	}
	return true
}

// pebbleOrTrades never trades: false draws a pebble. A trade gives one side of an equation for the other.
func pebbleOrTrades(turn Turn) any {
	if len(turn.Bank) > 0 {
		return false
	}
	return [][2]Bag{}
}

// cards buys the first card that it can pay for.
func cards(turn Turn) []Card {
	for _, card := range turn.Cards {
		if turn.Active.Wallet.contains(card.Pebbles) {
			return []Card{card}
		}
	}
	return []Card{}
}

func argument[T any](call [2]json.RawMessage) T {
	var arguments [1]T
	if err := json.Unmarshal(call[1], &arguments); err != nil {
		panic(err)
	}
	return arguments[0]
}

func main() {
	serve(func(call [2]json.RawMessage) any {
		switch string(call[0]) {
		case `"request-pebble-or-trades"`:
			return pebbleOrTrades(argument[Turn](call))
		case `"request-cards"`:
			return cards(argument[Turn](call))
		case `"setup"`:
			equations = argument[[][2]Bag](call)
		}
		return "void"
	})
}
