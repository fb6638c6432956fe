//! Ten times the job, at sizes where the program's start-up is a small part.

use crate::support::Scratch;
use crate::{fastest, report};

pub fn run() {
    let scratch = Scratch::new();
    // `command` prepares the job of a size, and returns the arguments that do it.
    let compare = |what: &str, size: usize, command: &dyn Fn(usize) -> String| {
        let [small, large] =
            [size, 10 * size].map(command).map(|arguments| fastest(3, || scratch.ok(&arguments)));
        report(
            &format!("ten times the {what}"),
            large / small,
            "12 or less",
            format_args!("{:.0} and {:.0} ms", large * 1e3, small * 1e3),
        );
    };
    compare("sdg rounds", 200, &|size| format!("play sdg specker specker --seed 1 --set maxTurns={size}"));
    compare("ants rounds", 50_000, &|size| format!("play ants forager forager --seed 1 --set rounds={size}"));
    let auction = |size| format!("play auction zi kaplan --seed 1 --set ntimes=400 --set nrounds={size}");
    compare("auction rounds", 2, &auction);
    compare("record, in an audit", 2, &|size| {
        scratch.ok(&format!("{} --out run{size}", auction(size)));
        format!("verify run{size} --audit")
    });
    compare("history", 200, &|size| {
        scratch.ok(&format!("sdg init board{size} specker specker --set maxTurns={size}"));
        scratch.ok(&format!("sdg admin board{size} --seed 1"));
        format!("sdg check-history board{size}/history.xml --config board{size}/config.dat")
    });
    compare("clauses, in a history", 5_000, &|size| {
        scratch.write(&format!("clauses{size}.xml"), history_with_clauses(size));
        format!("sdg check-history clauses{size}.xml --set maxClauses={size} --set maxVars={size}")
    });
    compare("states of a brain", 1_000, &|size| {
        let states: String =
            (0..size).map(|state| format!("Sense Ahead {} 0 Food\n", (state + 1) % size)).collect();
        scratch.write(&format!("{size}.ant"), states);
        format!("ants check {size}.ant")
    });
}

fn history_with_clauses(count: usize) -> String {
    let clause =
        |at| format!("<clause><weight>1</weight><literals><lit><pos/><v>v{at}</v></lit></literals></clause>");
    let bought = "<boughtBy><playerName>B</playerName></boughtBy>";
    let delivered =
        format!("{bought}<rawMaterial>{}</rawMaterial>", (0..count).map(clause).collect::<String>());
    let transaction = |(kind, player, rest): (&str, &str, &str)| {
        format!(
            "<trans><{kind}/><playerName>{player}</playerName><derivative><derivativeName>d</derivativeName>\
             <creator><playerName>A</playerName></creator><price><money>0.5</money></price><derivativeType><clauseType>\
             <totalLiterals>1</totalLiterals><posLiterals>1</posLiterals></clauseType></derivativeType>{rest}</derivative></trans>"
        )
    };
    format!(
        "<history>{}</history>",
        [("create", "A", ""), ("buy", "B", bought), ("deliverR", "A", &delivered)].map(transaction).concat()
    )
}
