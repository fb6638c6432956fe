//! What a trader is sent, in words. The protocol has only numbers.

use wasmatch_auction_rules::{Notice, Outcome, Quote, Quotes, Request, Role, Step, StepKind, status};
use wasmatch_core::text::counted;

pub(super) fn request(request: &Request<'_>) -> String {
    let count = |count: u32, one: &str| counted(count as usize, one, &format!("{one}s"));
    match *request {
        Request::Game { role, settings } => format!(
            "You are a {}. The gametype is {}, with {} of {} of {}.",
            name_of(role),
            settings.gametype,
            count(settings.nrounds, "round"),
            count(settings.nperiods, "period"),
            count(settings.ntimes, "time step")
        ),
        Request::Players { buyers, sellers, minprice, maxprice, id } => format!(
            "You are number {id} of your side, among {} and {}. Prices go from {minprice} to {maxprice}.",
            count(buyers, "buyer"),
            count(sellers, "seller")
        ),
        Request::Test(number) => format!("Test {number}."),
        Request::Round { round, tokens } => format!("Round {round}. Your tokens are {tokens:?}."),
        Request::Period { period, .. } => format!("Period {period} begins."),
        Request::Step(step) => question(&step),
        Request::Overdue { .. } => "The period is over, and you are still behind.".into(),
    }
}

fn question(step: &Step) -> String {
    let bars = [
        (1, "you have no token left"),
        (2, "there is no quote to take"),
        (4, "another trader holds your side's quote"),
    ];
    let barred: Vec<&str> =
        bars.iter().filter(|(bit, _)| step.bars & bit != 0).map(|(_, why)| *why).collect();
    let question = match (step.kind, barred.is_empty()) {
        (StepKind::BidOffer, true) => "Do you quote?".into(),
        (StepKind::BuySell, true) => "Do you take the other side's quote?".into(),
        (_, false) => format!("You can only pass: {}.", barred.join(", and ")),
    };
    format!(
        "{} You have made {}. {question}",
        standing(step.quotes),
        counted(step.trades as usize, "trade", "trades")
    )
}

fn standing(Quotes { bid, offer }: Quotes) -> String {
    let of = |quote: Option<Quote>, role| quote.map_or("none".into(), |quote| by(quote, role));
    format!("The bid is {} and the offer {}.", of(bid, Role::Buyer), of(offer, Role::Seller))
}

/// None for what is no news to a person.
pub(super) fn notice(notice: &Notice<'_>) -> Option<String> {
    let Notice::Outcome(outcome) = notice else { return None };
    let mut sentences: Vec<String> = Vec::from_iter(fate(outcome).map(String::from));
    for (heading, quotes, role) in
        [("New bids", outcome.bids, Role::Buyer), ("New offers", outcome.offers, Role::Seller)]
    {
        if !quotes.is_empty() {
            let quotes: Vec<String> = quotes.iter().map(|&quote| by(quote, role)).collect();
            sentences.push(format!("{heading}: {}.", quotes.join(", ")));
        }
    }
    if let Some(trade) = outcome.trade {
        sentences
            .push(format!("Buyer {} bought from seller {} at {}.", trade.buyer, trade.seller, trade.price));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn fate(outcome: &Outcome<'_>) -> Option<&'static str> {
    Some(match (outcome.kind, outcome.status) {
        (_, status::LATE) => "Your last reply was late, and was ignored.",
        (_, status::ILLEGAL) => "Your last reply was illegal, and was ignored.",
        (StepKind::BidOffer, status::STILL_STANDS) => "Your earlier quote still stands.",
        (StepKind::BidOffer, status::TOOK_OVER) => "Your quote is now the best.",
        (StepKind::BidOffer, status::WAS_BETTERED) => "Your quote was bettered.",
        (StepKind::BidOffer, status::LOST_THE_TIE) => "Your quote lost a tie.",
        (StepKind::BuySell, status::TRADED) => "Your request to trade was granted.",
        (StepKind::BuySell, status::LOST_TO_THE_OTHER_SIDE) => {
            "Your request to trade lost to the other side's."
        }
        (StepKind::BuySell, status::LOST_TO_ITS_OWN_SIDE) => {
            "Your request to trade lost to one from your side."
        }
        _ => return None,
    })
}

fn by(quote: Quote, role: Role) -> String {
    format!("{} ({} {})", quote.price, name_of(role), quote.id)
}

fn name_of(role: Role) -> &'static str {
    if role == Role::Buyer { "buyer" } else { "seller" }
}
