package main

// The parts of the WIT's types that the strategy uses. A nil pointer or list is "none".

type ClauseType struct {
	Length   int `json:"length"`
	Positive int `json:"positive"`
}

type Clause struct {
	Weight   int   `json:"weight"`
	Literals []int `json:"literals"`
}

type Derivative struct {
	Name           string
	Creator, Price int
	ClauseTypes    []ClauseType `json:"clause-types"`
	Buyer          *int
	RawMaterial    []Clause `json:"raw-material"`
}

type Undercut struct {
	ClauseTypes []ClauseType `json:"clause-types"`
	MaxPrice    *int         `json:"max-price"`
}

type Turn struct {
	Round, Me int
	Closing   bool
	Accounts  []struct{ Money int }
	Store     []Derivative
	Duties    struct{ Undercut []Undercut }
}

type object = map[string]any
