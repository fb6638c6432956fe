//! The two ways in which legal play removes an honest trader. Released matches depend on both, so
//! they stay, and the game's page says how to guard against them.

use crate::support::wasm::scripted;
use crate::support::{Scratch, players};

fn fate(scratch: &Scratch, rest: &str) -> String {
    let result = scratch.json(&format!("play auction mine {rest} --seed 1 --set rounds=1 --set periods=2"));
    players(&result)[0]["removed"]["detail"].as_str().unwrap_or("plays on").into()
}

#[test]
fn quotes_pile_up_for_a_trader_without_tokens_unless_it_asks_only_for_trades() {
    let scratch = Scratch::new();
    scratch.ok("new auction mine --lang js");
    let crowd = format!(
        "{} truth-teller --set buyers=20 --set sellers=20 --set steps=400 --set buyerTokens=1900 --set sellerTokens=5",
        "chatterer ".repeat(38)
    );
    assert_eq!(fate(&scratch, &crowd), "plays on");
    scratch.write(
        "mine/player.js",
        scratch.read("mine/player.js").replace("\"trades\"", "\"quotes-and-trades\""),
    );
    assert!(fate(&scratch, &crowd).starts_with("round 1, period 2: used all"));
}

#[test]
fn a_trader_that_is_behind_is_removed_when_the_other_side_ends_the_period() {
    let scratch = Scratch::new();
    scratch.ok("new auction mine --lang js");
    let slow = "const quick = player.makeQuote;
        player.makeQuote = (step) => { for (let i = 0; step.time === 1 && i < 1e6; i++); return quick(step); };";
    scratch.write("mine/player.js", scratch.read("mine/player.js") + slow);
    scratch.write("quitter.wasm", scripted(&["1 0", "20 1", "20 1", "20 1", "99 0"].map(String::from)));
    let pair = "--set buyers=1 --set sellers=1";
    assert_eq!(fate(&scratch, &format!("zi {pair}")), "plays on");
    assert!(fate(&scratch, &format!("quitter.wasm {pair}")).contains("still behind"));
}
