package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
)

type Market struct {
	isBuyer                    bool
	minPrice, maxPrice, trades int
	bid, offer                 int // 0 for none
	tokens                     []int
}

// quote goes a third of the way from the standing quote to the token.
func quote(m Market) (message, price int) {
	token, bid, offer := m.tokens[m.trades], cmp.Or(m.bid, m.minPrice), cmp.Or(m.offer, m.maxPrice)
	if m.isBuyer && token > bid+2 {
		return BID, bid + (token-bid)/3
	}
	if !m.isBuyer && token < offer-2 {
		return OFFER, offer - (offer-token)/3
	}
	return NONE, 0
}

// accept takes any profitable quote.
func accept(m Market) (message, price int) {
	if m.isBuyer && m.offer < m.tokens[m.trades] {
		return BUY, m.offer
	}
	if !m.isBuyer && m.bid > m.tokens[m.trades] {
		return SELL, m.bid
	}
	return NONE, 0
}

// The rest speaks the 1989 protocol.
const (
	ACCEPT, BID, BIDOFF, BODISP, BSDISP, BUY, BUYSELL, CBID, COFFER, END = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
	LIMITS, NONE, OFFER, PERIOD, PLAYER, PRICES, READY, ROLE, SELL       = 13, 14, 16, 17, 18, 19, 20, 22, 23
	ROUND, TEST, KILLED                                                  = 27, 31, 98
)

func reply(message, number int) { fmt.Printf("%5d%5d\n", message, number) }

func main() {
	var m Market
	var message, a, b, id, count int
	for in := bufio.NewReader(os.Stdin); message != END && message != KILLED; {
		if _, err := fmt.Fscan(in, &message, &a, &b); err != nil {
			return
		}
		switch message {
		case ROLE:
			m.isBuyer = a == 1
			reply(ACCEPT, 0)
		case LIMITS:
			m.minPrice, m.maxPrice = a, b
		case PLAYER:
			id = a
			reply(READY, id)
		case TEST:
			reply(TEST, a)
		case ROUND:
			m.tokens, count = nil, b
		case PRICES:
			if m.tokens = append(m.tokens, a, b); len(m.tokens) >= count {
				m.tokens = m.tokens[:count]
				reply(READY, id)
			}
		case PERIOD:
			m.trades, m.bid, m.offer = 0, 0, 0
			reply(READY, id)
		case BIDOFF, BUYSELL:
			if b != 0 {
				reply(NONE, 0)
			} else if message == BIDOFF {
				reply(quote(m))
			} else {
				reply(accept(m))
			}
		case BODISP, BSDISP:
			m.trades = b
		case CBID:
			m.bid = a
		case COFFER:
			m.offer = a
		}
	}
}
