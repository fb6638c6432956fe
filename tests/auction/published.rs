//! The manual's examples and the papers' figures.

use std::collections::BTreeMap;

use serde_json::Value;
use wasmatch_arena::{Entry, SeatResult};

use crate::support::wasm::scripted;
use crate::support::{Scratch, contest, data, players, sandbox};

fn table(name: &str) -> Vec<BTreeMap<String, String>> {
    let text = std::fs::read_to_string(data(name)).unwrap();
    let cells = |line: &str| line.split('\t').map(String::from).collect::<Vec<_>>();
    let headings = cells(text.lines().next().unwrap());
    text.lines().skip(1).map(|line| headings.iter().cloned().zip(cells(line)).collect()).collect()
}

fn notes(scratch: &Scratch, run: &str) -> Vec<Value> {
    let record = scratch.read(&format!("{run}/matches/000001.jsonl"));
    record
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).unwrap().get("note").cloned())
        .collect()
}

fn opening(id: usize) -> Vec<String> {
    vec!["1 0".into(), format!("20 {id}"), format!("20 {id}")]
}

#[test]
#[ignore = "needs WASMATCH_DATA"]
fn the_manuals_trace_is_reproduced() {
    let (rows, scratch) = (table("auction/manual_trace.tsv"), Scratch::new());
    for (index, name) in ["B1", "B2", "B3", "S1", "S2", "S3"].into_iter().enumerate() {
        let mut script = opening(index % 3 + 1);
        script.push(script[1].clone());
        for row in &rows {
            script.push(if row[name] == "-" {
                "14 0".into()
            } else {
                format!("{} {}", if index < 3 { 2 } else { 16 }, row[name])
            });
            script.push(match row["accepted_request"].as_str() {
                "BUY" if row["bidder"] == name => format!("6 {}", row["coffer"]),
                "SELL" if row["offerer"] == name => format!("23 {}", row["cbid"]),
                _ => "14 0".into(),
            });
        }
        scratch.write(&format!("{name}.wasm"), scripted(&script));
    }
    let game = "B1.wasm B2.wasm B3.wasm S1.wasm S2.wasm S3.wasm --set buyerTokens=500,400 --set sellerTokens=100,200,300,400 \
                --set nbuyers=3 --set nsellers=3 --set nrounds=1 --set nperiods=1 --set ntimes=6";
    let expected: Vec<String> = rows
        .iter()
        .map(|row| {
            format!("{} {} {} {}", row["cbid"], &row["bidder"][1..], row["coffer"], &row["offerer"][1..])
        })
        .collect();
    // The trace has one tie, which about half of all seeds settle as the manual does.
    let reproduces = |seed: &u64| {
        let result = scratch.json(&format!("play auction {game} --seed {seed} --out run{seed}"));
        let trades: Vec<String> = notes(&scratch, &format!("run{seed}"))[1..]
            .iter()
            .map(|note| format!("{} {}", note["trade"]["time"], note["trade"]["price"]))
            .collect();
        let printed: Vec<String> = rows
            .iter()
            .filter(|row| row["price"] != "-")
            .map(|row| format!("{} {}", row["t"], row["price"]))
            .collect();
        assert_eq!((trades, &result["players"][3]["score"]), (printed, &75.into()));
        let log = scratch.read(&format!("run{seed}/logs/000001.0.log"));
        let quotes: Vec<&str> = log
            .lines()
            .filter(|line| line.starts_with("    8") || line.starts_with("    9"))
            .flat_map(|line| line[5..].split_whitespace())
            .collect();
        quotes.chunks(8).map(|time| time[..4].join(" ")).collect::<Vec<_>>() == expected
    };
    assert!((1..20).contains(&(0..20).filter(reproduces).count()));
}

/// Prices at which the listed numbers of trades give the listed profits. The listings do not have
/// the trades, so they are paired in order, and each pair's price settles one trader's profit.
fn trades_for(
    rows: &[&BTreeMap<String, String>],
    periods: usize,
    unexplained: i64,
) -> Vec<Vec<(usize, usize, i64)>> {
    let number = |seat: usize, key: &str| rows[seat][key].parse::<i64>().unwrap();
    let side = rows.len() / 2;
    let in_period =
        |seat: usize, period: usize| (number(seat, "trades") as usize + periods - 1 - period) / periods;
    // What each trader's prices must add up to.
    let mut owed: Vec<i64> = (0..rows.len())
        .map(|seat| {
            let tokens = || rows[seat]["tokens"].split(',').map(|token| token.parse::<i64>().unwrap());
            let used: i64 = (0..periods).flat_map(|period| tokens().take(in_period(seat, period))).sum();
            if seat < side { used - number(seat, "profit") } else { used + number(seat, "profit") }
        })
        .collect();
    owed[rows.len() - 1] += unexplained;
    assert_eq!(owed[..side].iter().sum::<i64>(), owed[side..].iter().sum::<i64>());
    let mut random = wasmatch_core::random::Stream::new(0, "pairs", 0);
    loop {
        let mut trades = Vec::new();
        for period in 0..periods {
            // One listing has odd counts, which must fall into different periods.
            let turns = |seats: std::ops::Range<usize>| -> Vec<usize> {
                seats
                    .flat_map(|seat| {
                        vec![seat; in_period(seat, if seat % 2 == 0 { period } else { periods - 1 - period })]
                    })
                    .collect()
            };
            let mut sellers = turns(side..rows.len());
            random.shuffle(&mut sellers);
            trades.push(
                turns(0..side)
                    .into_iter()
                    .zip(sellers)
                    .map(|(buyer, seller)| (buyer, seller, 650))
                    .collect::<Vec<_>>(),
            );
        }
        let start = owed.clone();
        trades.iter().flatten().for_each(|&(buyer, seller, price)| {
            [buyer, seller].into_iter().for_each(|seat| owed[seat] -= price)
        });
        for _ in 0..10_000 {
            let period = random.index(periods);
            let trade = random.index(trades[period].len());
            let (buyer, seller, price) = &mut trades[period][trade];
            let change = owed[[*buyer, *seller][random.index(2)]];
            (*price, owed[*buyer], owed[*seller]) =
                (*price + change, owed[*buyer] - change, owed[*seller] - change);
        }
        if owed.iter().all(|&left| left == 0)
            && trades.iter().flatten().all(|trade| (1..=2000).contains(&trade.2))
        {
            return trades;
        }
        owed = start;
        assert!(random.index(2000) > 0, "no prices give these profits");
    }
}

#[test]
#[ignore = "needs WASMATCH_DATA"]
fn both_monitor_listings_are_reproduced() {
    let all = table("auction/monitor_examples.tsv");
    // The 1989 listing's profits add up to 5 less than its tokens and numbers of trades allow, so
    // no game has them all. Here the last seller gets the 5.
    for (example, unexplained) in [("1989", 5), ("1991", 0)] {
        let rows: Vec<_> = all.iter().filter(|row| row["example"] == example).collect();
        let (side, periods, scratch) = (rows.len() / 2, rows[0]["periods"].parse().unwrap(), Scratch::new());
        let trades = trades_for(&rows, periods, unexplained);
        for seat in 0..rows.len() {
            let mut script = opening(seat % side + 1);
            for period in &trades {
                script.push(script[1].clone());
                for &(buyer, seller, price) in period {
                    script.push(if seat == seller { format!("16 {price}") } else { "14 0".into() });
                    script.push(if seat == buyer { format!("6 {price}") } else { "14 0".into() });
                }
            }
            scratch.write(&format!("{seat}.wasm"), scripted(&script));
        }
        let tokens = |rows: &[&BTreeMap<String, String>]| {
            rows.iter().map(|row| row["tokens"].as_str()).collect::<Vec<_>>().join("/")
        };
        let files: Vec<String> = (0..rows.len()).map(|seat| format!("{seat}.wasm")).collect();
        let result = scratch.json(&format!(
            "play auction {} --set buyerTokens={} --set sellerTokens={} --set nrounds=1 --set nperiods={periods} --set ntimes={} --out run",
            files.join(" "),
            tokens(&rows[..side]),
            tokens(&rows[side..]),
            trades[0].len()
        ));
        let equilibrium = &notes(&scratch, "run")[0]["equilibrium"];
        assert_eq!(
            [equilibrium["low"].to_string(), equilibrium["high"].to_string()],
            [&*rows[0]["eq_low"], &rows[0]["eq_high"]]
        );
        for (seat, (player, row)) in players(&result).iter().zip(&rows).enumerate() {
            let [profit, trades, predicted, percent] =
                ["profit", "trades", "predicted_profit", "efficiency_pct"]
                    .map(|key| row[key].parse::<i64>().unwrap());
            let extra = if seat == rows.len() - 1 { unexplained } else { 0 };
            assert_eq!(
                [&player["score"], &player["stats"]["trades"], &player["stats"]["predicted_profit"]],
                [profit + extra, trades, predicted]
            );
            assert_eq!(wasmatch_auction::rules::efficiency(profit, 2 * predicted, 100), Some(percent));
            assert!(extra > 0 || player["stats"]["efficiency"].as_f64().unwrap().round() == percent as f64);
        }
    }
}

#[test]
#[ignore = "needs WASMATCH_DATA"]
fn the_environments_are_those_of_the_table() {
    for row in table("auction/environments.tsv").iter().filter(|row| row["gametype"] != "0") {
        let settings = crate::support::configured("auction", &format!("environment={}", row["env"])).settings;
        for key in [
            "gametype", "minprice", "maxprice", "nbuyers", "nsellers", "ntokens", "nrounds", "nperiods",
            "ntimes",
        ] {
            assert_eq!(settings[key], row[key].parse::<u64>().unwrap(), "{} {key}", row["env"]);
        }
    }
}

/// Plays seeds 0 to 999, each with the seats shuffled: rotating one order would keep neighbours
/// together. Returns each trader's efficiency and, last, the market's.
fn efficiencies(environment: &str, field: &[&str]) -> Vec<f64> {
    let entries: Vec<Entry> = field.iter().map(|name| crate::support::built_in("auction", name)).collect();
    let (contest, sandbox) = (contest("auction", &entries, &format!("environment={environment}")), sandbox());
    let mut sums = vec![(0.0, 0.0); field.len() + 1];
    for seed in 0..1000 {
        let mut fixture = wasmatch_arena::Fixture { seed, ..contest.run.single() };
        wasmatch_core::random::Stream::new(seed, "seating", 0).shuffle(&mut fixture.seats);
        for (entrant, SeatResult { score, stats, .. }) in
            fixture.seats.iter().zip(contest.play(&sandbox, &fixture).unwrap().record.result.players)
        {
            for at in [entrant % field.len(), field.len()] {
                sums[at] =
                    (sums[at].0 + score as f64, sums[at].1 + stats["predicted_profit"].as_f64().unwrap());
            }
        }
    }
    let figures: Vec<f64> = sums.iter().map(|(profit, predicted)| 100.0 * profit / predicted).collect();
    println!("{environment}, {} and the market: {figures:.1?}", field.join(" "));
    figures
}

#[test]
fn markets_of_truth_tellers_and_of_zi_are_as_efficient_as_published() {
    assert_eq!(efficiencies("BASE", &["truth-teller"])[1], 100.0);
    assert!((96.0..=99.0).contains(&efficiencies("BASE", &["zi"])[1]));
}

#[test]
#[ignore = "takes half a minute; with --nocapture it prints the figures in docs/games/auction.md"]
fn at_full_size_a_market_of_one_kind_realises_nine_tenths_of_the_surplus() {
    for environment in ["BBBS", "BSSS", "PER", "SHRT", "SML", "RAN", "TOK"] {
        assert!(efficiencies(environment, &["zi"])[1] > 90.0, "{environment}");
    }
    assert!(efficiencies("BASE", &["kaplan"])[1] > 99.0);
}

#[test]
#[ignore = "takes half a minute; with --nocapture it prints the figures in docs/games/auction.md"]
fn kaplan_wins_only_among_rivals_that_haggle_and_equal_traders_come_out_equal() {
    let is_near = |found: f64, expected: f64| (found - expected).abs() < 5.0;
    let mixed = ["kaplan", "ringuette", "skeleton", "skeleton", "zi", "zip", "gd", "truth-teller"];
    let figures = efficiencies("BASE", &mixed);
    assert!(is_near(figures[0], 101.6) && is_near(figures[1], 107.9), "{figures:?}");
    for (rival, expected) in [("zi", 69.5), ("patient-zi", 119.2)] {
        let kaplan = efficiencies("BASE", &[&["kaplan"][..], &[rival; 7]].concat())[0];
        assert!(is_near(kaplan, expected), "{rival}: {kaplan}");
    }
    let figures = efficiencies("BASE", &[&["kaplan", "ringuette"][..], &["skeleton"; 6]].concat());
    assert!(figures[2..8].iter().all(|skeleton| (skeleton - figures[2]).abs() < 4.0), "{figures:?}");
}
