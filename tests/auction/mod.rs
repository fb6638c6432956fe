//! The double auction.

mod loopholes;
mod network;
mod protocol;
mod published;

use crate::support::{Scratch, players};

#[test]
fn players_fill_the_buyers_seats_and_a_shorter_list_is_dealt_round() {
    let scratch = Scratch::new();
    for (arguments, seats) in
        [("a=zi b=zi c=zi d=zi", "a b c d"), ("a=zi b=zi", "a b a-2 b-2"), ("a=zi b=zi c=zi", "a b c a-2")]
    {
        let result = scratch.json(&format!("play auction {arguments} --set environment=sml"));
        assert_eq!(
            players(&result)
                .iter()
                .map(|player| player["name"].as_str().unwrap())
                .collect::<Vec<_>>()
                .join(" "),
            seats
        );
        assert_eq!([1, 2].map(|seat| &result["players"][seat]["stats"]["role"]), ["buyer", "seller"]);
    }
    scratch.run("play auction zi zi zi --set nbuyers=1 --set nsellers=1").expect(2, "3 players for");
    scratch.run("play auction zi --set environment=EQL").expect(2, "never published");
    scratch.run("play auction zi --set gametype=6459").expect(2, "digits from 0 to 8");
}

#[test]
fn no_built_in_is_removed_or_makes_a_loss() {
    let scratch = Scratch::new();
    for (seed, settings) in [
        "environment=RAN",
        "environment=TOK",
        "nbuyers=20 --set nsellers=20 --set ntokens=8 --set ntimes=400 --set nrounds=1",
        "gametype=8888 --set minprice=3000 --set maxprice=4000",
        "gametype=0001 --set maxprice=1 --set ntimes=1",
        "buyerTokens=0/9999,1/50 --set sellerTokens=0,0/9999/40/7 --set deadsteps=2 --set test=true",
    ]
    .iter()
    .enumerate()
    {
        for field in [
            "kaplan ringuette skeleton truth-teller zi zip gd",
            "gd zip zi truth-teller skeleton ringuette kaplan",
            "gamer patient-zi kaplan",
        ] {
            let result = scratch.json(&format!("play auction {field} --seed {seed} --set {settings}"));
            for player in players(&result) {
                assert!(
                    player["removed"].is_null() && player["score"].as_i64().unwrap() >= 0,
                    "{settings}: {player}"
                );
            }
        }
    }
}

#[test]
fn traders_who_never_quote_stay_in_and_earn_nothing() {
    let scratch = Scratch::new();
    scratch.write("idle.wasm", crate::support::wasm::idle_trader());
    let result = scratch.json("play auction idle.wasm");
    assert!(
        players(&result).iter().all(|player| player["removed"].is_null() && player["score"] == 0),
        "{result}"
    );
}
