use wasmatch_sdg_rules::Order;
use wasmatch_sdg_rules::files::Breach;

use super::*;

const TYPE: &str = "<derivativeType><clauseType><totalLiterals>1</totalLiterals><posLiterals>1</posLiterals></clauseType></derivativeType>";
const MATERIAL: &str = "<rawMaterial><clause><weight>3</weight><literals><lit><pos/><v>a</v></lit></literals></clause>\
                        <clause><weight>1</weight><literals><lit><pos/><v>b</v></lit></literals></clause></rawMaterial>";
const PRODUCT: &str = "<finishedProduct><literal_list><lit><pos/><v>a</v></lit><lit><neg/><v>b</v></lit></literal_list></finishedProduct>";

fn trans(mark: &str, player: &str, rest: &str) -> String {
    format!(
        "<trans><{mark} /><playerName>{player}</playerName><derivative><derivativeName> d </derivativeName>\
         <creator><playerName>Zoë</playerName></creator><price><money>0.6199999999999999</money></price>\
         {TYPE}{rest}</derivative><digitalSignature /></trans>\n"
    )
}

/// A derivative's whole life, one turn a line from line 2, marked as the specification prints it.
fn turns() -> Vec<String> {
    let bought = "<boughtBy><playerName>Bo</playerName></boughtBy>";
    vec![
        trans("create", "Zoë", ""),
        trans("buy", "Bo", bought),
        trans("buy", "Zoë", &format!("{bought}{MATERIAL}")),
        trans("buy", "Bo", &format!("{bought}{MATERIAL}{PRODUCT}")),
    ]
}

fn history(turns: &[String]) -> String {
    format!("<history>\n{}</history>\n", turns.concat())
}

fn check(bytes: impl AsRef<[u8]>) -> Result<Verdict, String> {
    judge(bytes.as_ref(), &Settings::default(), None).map_err(|error| error.to_string())
}

#[test]
fn a_plain_history_may_stop_after_any_turn() {
    let accounts: [&[Money]; 5] =
        [&[], &[5_000_000], &[5_620_000, 4_380_000], &[5_620_000, 4_380_000], &[4_870_000, 5_130_000]];
    for (count, accounts) in accounts.iter().enumerate() {
        let verdict = check(history(&turns()[..count])).unwrap();
        assert_eq!((verdict.violation, &money(&verdict.market)[..]), (None, *accounts));
    }
}

#[test]
fn a_history_reads_alike_however_it_is_saved() {
    let clean = history(&turns());
    let latin1 =
        format!("<?xml version='1.0' encoding='ISO-8859-1'?>{clean}").chars().map(|c| c as u8).collect();
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let loose = clean
        .replace('\n', "\r\n")
        .replace("trans>", "TRANS>")
        .replace("0.6199999999999999", "\n 0,62 ")
        .replace("Zoë", "Zo&#235;");
    for bytes in [latin1, utf16, loose.into_bytes()] {
        let verdict = check(bytes).unwrap();
        assert_eq!(
            (verdict.market.names()[0].as_str(), money(&verdict.market)),
            ("Zoë", vec![4_870_000, 5_130_000])
        );
    }
}

#[test]
fn a_transaction_must_describe_its_derivative_truly() {
    for (turn, from, to, part) in [
        (0, "<creator><playerName>Zoë", "<creator><playerName>Bo", "<creator>"),
        (1, "0.6199999999999999", "0.1", "<price>"),
        (1, "<boughtBy><playerName>Bo", "<boughtBy><playerName>Zoë", "<boughtBy>"),
        (2, "<posLiterals>1", "<posLiterals>0", "<derivativeType>"),
        (3, "<weight>3", "<weight>30", "<rawMaterial>"),
    ] {
        let mut turns = turns();
        turns[turn] = turns[turn].replace(from, to);
        let Breach { line, detail } = check(history(&turns)).unwrap().violation.unwrap();
        assert!(
            line == turn + 2 && detail.contains("true-description") && detail.contains(part),
            "{line}: {detail}"
        );
    }
}

#[test]
fn turns_follow_the_order_of_the_players() {
    let text = history(&turns());
    let violation = |order: &[&str]| {
        judge(text.as_bytes(), &Settings::default(), Some(order)).unwrap().violation.unwrap().detail
    };
    assert!(violation(&["Zoë", "Cy"]).contains("turn-order"));
    assert!(violation(&["Zoë", "Cy", "Bo"]).starts_with(
        "round 1, `Cy` (who has no transactions here): the turn breaks the rule buy-or-undercut"
    ));
}

#[test]
fn an_asynchronous_history_lets_whoever_has_joined_move_and_no_call_be_missed() {
    let settings =
        Settings { order: Order::Asynchronous, joins: vec![1, 3], max_turns: 2, ..Settings::default() };
    let [create, buy, deliver, finish] = &turns()[..] else { panic!() };
    let bos_offer = &create.replace("Zoë", "Bo").replace("> d <", ">e<");
    let pass = "<pass><playerName>Zoë</playerName></pass>";
    let [one, two, three, four, five] = &[1, 2, 3, 4, 5].map(|number| format!("<move>{number}</move>"));
    let cases: [(&[&str], Result<usize, &str>); 8] = [
        (&[one, create, two, pass, three, buy, deliver, finish, four, bos_offer], Ok(6)),
        // A plain one has neither the empty move nor a mark between Bo's call and its move.
        (&[create, buy, deliver, finish, bos_offer], Ok(5)),
        (&[one, create, two, buy], Err("joins at move 3")),
        (&[one, create, three, buy], Err("the next is move 2 of 4")),
        (&[create, buy, four], Err("must-deliver")),
        (&[create, buy, deliver, four], Err("must-finish")),
        (&[one, pass, two, pass, three, pass, four, pass, five], Err("the game is over")),
        (&[one, pass, two, pass, three, pass, four, pass, create], Err("the game is over")),
    ];
    for (items, expected) in cases {
        let text = format!("<history>{}</history>", items.concat());
        let verdict = judge(text.as_bytes(), &settings, Some(&["Zoë", "Bo"])).unwrap();
        match (verdict.violation, expected) {
            (None, Ok(turns)) => assert_eq!(verdict.turns, turns),
            (Some(breach), Err(cause)) => assert!(breach.detail.contains(cause), "{cause}: {breach:?}"),
            (found, _) => panic!("{expected:?}: {found:?}"),
        }
    }
    assert!(
        check(format!("<history>{one}{create}</history>"))
            .unwrap()
            .violation
            .unwrap()
            .detail
            .contains("order=asynchronous")
    );
}

#[test]
fn an_unreadable_history_gets_its_line_and_cause() {
    let clean = history(&turns());
    let bomb = format!("<!DOCTYPE history [<!ENTITY a 'aa'>]>{clean}");
    for (text, cause) in [
        (String::new(), "no XML"),
        ("<store/>".into(), "expected <history>"),
        (clean.replace("</history>", ""), "ends inside `history`"),
        (clean.replace("</creator>", "</maker>"), "line 2: this is not well-formed XML"),
        (clean.replace("0.6199999999999999", "cheap"), "line 2: <money> is `cheap`"),
        (clean.replace("<neg/>", ""), "line 5: <lit> needs"),
        (clean.replace("<create />", ""), "exactly one of"),
        (format!("{clean}<history/>"), "after </history>"),
        (format!("<history>{}", "<a>".repeat(100_000)), "nested more than 32"),
        (bomb, "never expanded"),
    ] {
        let error = check(&text).err().unwrap_or_else(|| panic!("{text} was read"));
        assert!(error.contains(cause), "{error}");
    }
}
