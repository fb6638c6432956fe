//! Derivatives and transactions in the specification's schemas.

use wasmatch_core::text::printable;

use crate::{Derivative, DerivativeType, Literal, Market, Millions, Money, Transaction};

pub(super) fn document(root: &str, content: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<{root}>\n{content}</{root}>\n")
}

pub(super) fn element(name: &str, text: &str) -> String {
    // XML has no way at all to write these. Only an illegal turn or a message can hold them.
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    let escaped: String = quick_xml::escape::partial_escape(&text)
        .chars()
        .map(|c| {
            if printable(c.encode_utf8(&mut [0; 4])).len() > 4 {
                format!("&#{};", u32::from(c))
            } else {
                c.into()
            }
        })
        .collect();
    format!("<{name}>{escaped}</{name}>")
}

pub(super) fn money(name: &str, amount: Money) -> String {
    format!("<{name}><money>{}</money></{name}>", Millions(amount))
}

pub(super) fn player_name(market: &Market, seat: usize) -> String {
    element("playerName", &market.names[seat])
}

fn literals(market: &Market, literals: &[Literal]) -> String {
    let one = |&literal: &Literal| {
        format!(
            "<lit><{}/>{}</lit>",
            if literal > 0 { "pos" } else { "neg" },
            element("v", &market.variables.name(literal))
        )
    };
    literals.iter().map(one).collect()
}

/// The lines inside a `<derivative>`.
fn parts(market: &Market, derivative: &Derivative) -> Vec<String> {
    let mut lines = vec![
        element("derivativeName", &derivative.name),
        format!("<creator>{}</creator>", player_name(market, derivative.creator)),
        money("price", derivative.price),
        "<derivativeType>".into(),
    ];
    lines.extend(derivative.clause_types.clause_types().iter().map(|t| {
        format!(
            "  <clauseType><totalLiterals>{}</totalLiterals><posLiterals>{}</posLiterals></clauseType>",
            t.length, t.positive
        )
    }));
    lines.push("</derivativeType>".into());
    lines
        .extend(derivative.buyer.map(|buyer| format!("<boughtBy>{}</boughtBy>", player_name(market, buyer))));
    lines.extend(derivative.raw_material.iter().flat_map(|clauses| raw_material(market, clauses)));
    lines
}

fn raw_material(market: &Market, clauses: &[crate::Clause]) -> Vec<String> {
    let clauses = clauses.iter().map(|clause| {
        format!(
            "  <clause><weight>{}</weight><literals>{}</literals></clause>",
            clause.weight,
            literals(market, &clause.literals)
        )
    });
    ["<rawMaterial>".into()].into_iter().chain(clauses).chain(["</rawMaterial>".into()]).collect()
}

fn derivative(indent: &str, parts: &[String]) -> String {
    let inner: String = parts.iter().map(|line| format!("{indent}  {line}\n")).collect();
    format!("{indent}<derivative>\n{inner}{indent}</derivative>\n")
}

/// A `<trans>`. Without `known`, the derivative has only the parts that the transaction gives.
pub(super) fn trans(
    market: &Market,
    seat: usize,
    transaction: &Transaction,
    known: Option<&Derivative>,
) -> String {
    let mut lines = match (known, transaction) {
        (Some(known), _) => parts(market, known),
        (None, Transaction::Create { name, price, clause_types }) => {
            let clause_types = DerivativeType::new(clause_types);
            parts(
                market,
                &Derivative {
                    name: name.clone(),
                    creator: seat,
                    price: *price,
                    clause_types,
                    buyer: None,
                    raw_material: None,
                },
            )
        }
        (None, Transaction::Deliver { name, raw_material: clauses }) => {
            [vec![element("derivativeName", name)], raw_material(market, clauses)].concat()
        }
        (None, _) => vec![element("derivativeName", transaction.name())],
    };
    if let Transaction::Finish { assignment, .. } = transaction {
        lines.push(format!(
            "<finishedProduct><literal_list>{}</literal_list></finishedProduct>",
            literals(market, assignment)
        ));
    }
    let mark = if let Transaction::Deliver { .. } = transaction { "deliverR" } else { transaction.verb() };
    let player = player_name(market, seat);
    let derivative = derivative("    ", &lines);
    format!("  <trans>\n    <{mark} />\n    {player}\n{derivative}    <digitalSignature />\n  </trans>\n")
}

pub(super) fn stored(indent: &str, market: &Market) -> String {
    market.store().map(|stored| derivative(indent, &parts(market, stored))).collect()
}

/// A turn as its player sent it, legal or not.
pub fn done_xml(market: &Market, turn: Option<(&[Transaction], &crate::Report)>) -> String {
    let Some((transactions, report)) = turn else { return document("transactions", "") };
    let mut steps = report.steps.iter().peekable();
    let each = transactions.iter().enumerate().map(|(index, transaction)| {
        let known = steps.next_if(|step| step.index == index).map(|step| &step.derivative);
        trans(market, report.seat, transaction, known)
    });
    document("transactions", &each.collect::<String>())
}
