#include <cstdio>
#include <vector>

struct Market {
    bool is_buyer = true;
    int min_price = 0, max_price = 0, trades = 0;
    int bid = 0, offer = 0;  // 0 for none
    std::vector<int> tokens;
};

// Goes a third of the way from the standing quote to the token. 0 is no quote.
int quote(const Market &m) {
    int standing = m.is_buyer ? (m.bid ? m.bid : m.min_price) : (m.offer ? m.offer : m.max_price);
    int move = (m.tokens[m.trades] - standing) / 3;
    return (m.is_buyer ? move > 0 : move < 0) ? standing + move : 0;
}

// Takes any profitable quote.
bool accept(const Market &m) { return m.is_buyer ? m.offer < m.tokens[m.trades] : m.bid > m.tokens[m.trades]; }

// The rest speaks the 1989 protocol.
enum { ACCEPT = 1, BID, BIDOFF, BODISP, BSDISP, BUY, BUYSELL, CBID, COFFER, END, LIMITS = 13, NONE, OFFER = 16, PERIOD,
       PLAYER = 18, PRICES, READY, ROLE = 22, SELL, ROUND = 27, TEST = 31, KILLED = 98 };

void reply(int type, int number) {
    std::printf("%5d%5d\n", type, number);
    std::fflush(stdout);
}

int main() {
    Market m;
    for (int type, a, b, id = 0, count = 0; std::scanf("%d%d%d", &type, &a, &b) == 3 && type != END && type != KILLED;) {
        switch (type) {
        case ROLE: m.is_buyer = a == 1; reply(ACCEPT, 0); break;
        case LIMITS: m.min_price = a; m.max_price = b; break;
        case PLAYER: reply(READY, id = a); break;
        case TEST: reply(TEST, a); break;
        case ROUND: m.tokens.clear(); count = b; break;
        case PRICES:
            m.tokens.insert(m.tokens.end(), {a, b});
            if ((int)m.tokens.size() >= count) m.tokens.resize(count), reply(READY, id);
            break;
        case PERIOD: m.trades = m.bid = m.offer = 0; reply(READY, id); break;
        case BIDOFF:
            if (int price = b ? 0 : quote(m)) reply(m.is_buyer ? BID : OFFER, price);
            else reply(NONE, 0);
            break;
        case BUYSELL:
            if (!b && accept(m)) reply(m.is_buyer ? BUY : SELL, m.is_buyer ? m.offer : m.bid);
            else reply(NONE, 0);
            break;
        case BODISP: case BSDISP: m.trades = b; break;
        case CBID: m.bid = a; break;
        case COFFER: m.offer = a; break;
        }
    }
}
