#[path = "../wasmatch/table.rs"]
mod table;

use table::{Outcome, players, types};

/// One whole match.
fn play(seats: u32) -> Vec<Outcome> {
    let mut prizes: Vec<u8> = (1..=table::integer("cards") as u8).collect();
    let mut hands = vec![prizes.clone(); seats as usize];
    let mut points = vec![0; seats as usize];
    table::shuffle(&mut prizes);
    for prize in prizes {
        // Nobody learns of a bid until all are in, so they are made at once.
        let mut bids = Vec::new();
        for (seat, hand) in (0..).zip(&mut hands) {
            bids.push(bid(seat, prize, hand, &points));
        }
        if let Some(winner) = winner_of(&bids) {
            points[winner] += u32::from(prize);
        }
        for seat in 0..seats {
            players::reveal(seat, &bids);
        }
        table::note(&format!("prize {prize}"));
        table::picture(&format!("The bids for a prize of {prize}"), || draw(&bids, &points));
    }
    points.into_iter().map(|score| Outcome::new(score.into())).collect()
}

fn bid(seat: u32, prize: u8, hand: &mut Vec<u8>, points: &[u32]) -> Option<u8> {
    let view = types::View { prize, hand: hand.clone(), me: seat, points: points.into() };
    let place = usize::from(players::bid(seat, &view).ok()?);
    if place >= hand.len() {
        let last = hand.len() - 1;
        table::remove(seat, &format!("it chose place {place}, but its hand has only places 0 to {last}"));
        return None;
    }
    Some(hand.remove(place))
}

fn winner_of(bids: &[Option<u8>]) -> Option<usize> {
    let highest = bids.iter().flatten().max().copied()?;
    let mut bidders = (0..bids.len()).filter(|&seat| bids[seat] == Some(highest));
    bidders.next().filter(|_| bidders.next().is_none())
}

fn draw(bids: &[Option<u8>], points: &[u32]) -> String {
    let mut shapes = String::new();
    for (seat, card) in bids.iter().enumerate() {
        let x = 100 * seat + 50;
        let colour = if winner_of(bids) == Some(seat) { "gold" } else { "white" };
        let card = card.map_or("-".into(), |card| card.to_string());
        shapes += &format!(
            r#"<rect x="{}" y="10" width="60" height="80" rx="6" fill="{colour}" stroke="black"/>
            <text x="{x}" y="60" font-size="30">{card}</text>
            <text x="{x}" y="110" font-size="11">seat {seat} has {}</text>"#,
            x - 30,
            points[seat]
        );
    }
    let width = 100 * bids.len();
    format!(r#"<svg viewBox="0 0 {width} 120" text-anchor="middle" font-family="sans-serif">{shapes}</svg>"#)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_sole_highest_bid_wins() {
        assert_eq!(winner_of(&[Some(2), None, Some(5)]), Some(2));
        assert_eq!(winner_of(&[Some(5), Some(1), Some(5)]), None);
        assert_eq!(winner_of(&[None, None]), None);
    }
}
