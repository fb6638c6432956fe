//! The monitor's game file, and the environments of the 1990 tournament.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use wasmatch_core::InputError;
use wasmatch_core::settings::{Change, Schema, Setting, check_range};

/// A number has to fit the protocol's five columns.
pub(crate) const MAX_PRICE: u32 = 9999;
const MAX_TOKENS: u32 = 8;
const MAX_TRADERS: u32 = 20;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub nbuyers: u32,
    pub nsellers: u32,
    pub nrounds: u32,
    pub nperiods: u32,
    pub ntimes: u32,
    pub ntokens: u32,
    pub minprice: u32,
    pub maxprice: u32,
    /// What the traders are told of `ran`.
    pub gametype: u32,
    pub ran: [u32; 4],
    /// Added to the drawn tokens, slot by slot.
    pub btokens: Vec<u32>,
    pub stokens: Vec<u32>,
    /// If not empty, these lists are dealt round the side in place of drawn tokens.
    pub buyer_tokens: Vec<Vec<u32>>,
    pub seller_tokens: Vec<Vec<u32>>,
    pub deadsteps: Option<u32>,
    /// Whether a TEST message goes to each trader before each round.
    pub test: bool,
}

/// One of the 1990 tournament's (Rust, Miller and Palmer 1994, table 1).
#[derive(Clone, Copy)]
struct Environment {
    gametype: u32,
    maxprice: u32,
    buyers: u32,
    sellers: u32,
    tokens: u32,
    rounds: u32,
    periods: u32,
    times: u32,
}

const BASE: Environment = Environment {
    gametype: 6453,
    maxprice: 2000,
    buyers: 4,
    sellers: 4,
    tokens: 4,
    rounds: 2,
    periods: 3,
    times: 75,
};

const ENVIRONMENTS: &[(&str, Environment)] = &[
    ("BASE", BASE),
    ("BBBS", Environment { buyers: 6, sellers: 2, times: 50, ..BASE }),
    ("BSSS", Environment { buyers: 2, sellers: 6, times: 50, ..BASE }),
    ("PER", Environment { rounds: 6, periods: 1, ..BASE }),
    ("SHRT", Environment { times: 25, ..BASE }),
    ("SML", Environment { buyers: 2, sellers: 2, times: 50, ..BASE }),
    ("RAN", Environment { gametype: 7, maxprice: 3000, times: 50, ..BASE }),
    ("TOK", Environment { tokens: 1, times: 25, ..BASE }),
];

const GAMETYPES: &str = "up to four digits from 0 to 8, such as 6453";

/// The monitor's names, with plainer ones for some.
pub(crate) static SCHEMA: LazyLock<Schema<Settings>> = LazyLock::new(|| {
    let environment = Setting::choice(
        "environment",
        ENVIRONMENTS,
        "one of 1990's, which sets the defaults of the next nine",
    );
    let gametype =
        Setting::text("gametype", GAMETYPES, "each digit d gives one of the four ranges, 0 to 3^d - 1");
    let added = |name, help| Setting::text(name, one_list(), help);
    let outright = |name, help| Setting::text(name, several_lists(), help);
    Schema::new(Settings::of(BASE))
        // `from_changes` has applied it already.
        .other(environment.by_default("BASE"), |_, _| Ok(()))
        .other(gametype.by_default(BASE.gametype.to_string()), Settings::set_gametype)
        .integer("nbuyers", 1..=MAX_TRADERS, |it| &mut it.nbuyers, "buyers' seats")
        .also_called("buyers")
        .integer("nsellers", 1..=MAX_TRADERS, |it| &mut it.nsellers, "sellers' seats")
        .also_called("sellers")
        .integer("nrounds", 1..=20, |it| &mut it.nrounds, "rounds, each with new tokens")
        .also_called("rounds")
        .integer("nperiods", 1..=5, |it| &mut it.nperiods, "periods in a round")
        .also_called("periods")
        .integer("ntimes", 1..=400, |it| &mut it.ntimes, "time steps in a period")
        .also_called("steps")
        .integer("ntokens", 1..=MAX_TOKENS, |it| &mut it.ntokens, "tokens for each trader")
        .also_called("tokens")
        .integer("minprice", 1..=MAX_PRICE, |it| &mut it.minprice, "the lowest legal quote")
        .integer("maxprice", 1..=MAX_PRICE, |it| &mut it.maxprice, "the highest legal quote")
        .integer("ran1", 0..=MAX_PRICE, |it| &mut it.ran[0], "the top of range A, in place of the gametype's")
        .integer("ran2", 0..=MAX_PRICE, |it| &mut it.ran[1], "the top of range B")
        .integer("ran3", 0..=MAX_PRICE, |it| &mut it.ran[2], "the top of range C")
        .integer("ran4", 0..=MAX_PRICE, |it| &mut it.ran[3], "the top of range D")
        .other(added("btokens", "added to each buyer's drawn tokens, slot by slot"), |it, change| {
            single_list(change).map(|tokens| it.btokens = tokens)
        })
        .other(added("stokens", "added to each seller's drawn tokens, slot by slot"), |it, change| {
            single_list(change).map(|tokens| it.stokens = tokens)
        })
        .other(
            outright("buyerTokens", "the buyers' tokens outright; traders are told gametype 0"),
            |it, change| {
                it.buyer_tokens = token_lists(change)?;
                it.nbuyers = it.buyer_tokens.len() as u32;
                Ok(())
            },
        )
        .other(
            outright("sellerTokens", "the sellers' tokens outright; traders are told gametype 0"),
            |it, change| {
                it.seller_tokens = token_lists(change)?;
                it.nsellers = it.seller_tokens.len() as u32;
                Ok(())
            },
        )
        .optional_integer(
            "deadsteps",
            0..=400,
            |it| &mut it.deadsteps,
            "ends a period this many time steps after no pair can gain; unset, all are played",
        )
        .boolean("test", |it| &mut it.test, "sends TEST before each round")
});

impl Settings {
    fn of(environment: Environment) -> Self {
        Settings {
            nbuyers: environment.buyers,
            nsellers: environment.sellers,
            nrounds: environment.rounds,
            nperiods: environment.periods,
            ntimes: environment.times,
            ntokens: environment.tokens,
            minprice: 1,
            maxprice: environment.maxprice,
            gametype: environment.gametype,
            ran: ranges(environment.gametype),
            btokens: Vec::new(),
            stokens: Vec::new(),
            buyer_tokens: Vec::new(),
            seller_tokens: Vec::new(),
            deadsteps: None,
            test: false,
        }
    }

    /// The environment applies first, wherever it stands, then what implies other settings, then the rest.
    pub(crate) fn from_changes(changes: &[Change]) -> Result<Self, InputError> {
        let chosen = changes.iter().rfind(|change| change.key == "environment");
        let mut settings = Settings::of(chosen.map_or(Ok(BASE), environment)?);
        let implies =
            |change: &&Change| ["gametype", "buyerTokens", "sellerTokens"].contains(&change.key.as_str());
        for change in changes.iter().filter(implies).chain(changes.iter().filter(|change| !implies(change))) {
            SCHEMA.apply(&mut settings, change)?;
        }
        let is_given = !(settings.buyer_tokens.is_empty() && settings.seller_tokens.is_empty());
        if is_given || settings.ran != ranges(settings.gametype) {
            settings.gametype = 0;
        }
        Ok(settings)
    }

    fn set_gametype(&mut self, change: &Change) -> Result<(), InputError> {
        let gametype = change.integer(0..=8888).ok().filter(|_| !change.value.contains('9'));
        self.gametype = gametype.ok_or_else(|| change.wrong(GAMETYPES))?;
        // Gametype 0 only hides the method.
        if self.gametype != 0 {
            self.ran = ranges(self.gametype);
        }
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<(), InputError> {
        SCHEMA.check(self)?;
        let Settings { minprice, maxprice, .. } = self;
        if minprice > maxprice {
            return Err(InputError::new(format!(
                "minprice is {minprice}, which is above maxprice, {maxprice}"
            )));
        }
        check_range("gametype", self.gametype, 0..=8888)?;
        check_range(
            "the number of lists in buyerTokens",
            self.buyer_tokens.len() as u64,
            0..=self.nbuyers.into(),
        )?;
        check_range(
            "the number of lists in sellerTokens",
            self.seller_tokens.len() as u64,
            0..=self.nsellers.into(),
        )?;
        for list in self.buyer_tokens.iter().chain(&self.seller_tokens).chain([&self.btokens, &self.stokens])
        {
            check_range("the length of a list of tokens", list.len() as u64, 0..=MAX_TOKENS.into())?;
            list.iter().try_for_each(|&token| check_range("a token", token, 0..=MAX_PRICE))?;
        }
        Ok(())
    }

    pub fn seats(&self) -> usize {
        (self.nbuyers + self.nsellers) as usize
    }

    /// The most tokens that any trader gets.
    pub fn max_tokens(&self) -> u32 {
        let most =
            |lists: &[Vec<u32>]| lists.iter().map(|list| list.len() as u32).max().unwrap_or(self.ntokens);
        most(&self.buyer_tokens).max(most(&self.seller_tokens))
    }
}

fn environment(change: &Change) -> Result<Environment, InputError> {
    change.choice(ENVIRONMENTS).map_err(|mut error| {
        if ["EQL", "LAD"].iter().any(|name| name.eq_ignore_ascii_case(&change.value)) {
            error.message += ". The tokens of EQL and LAD were never published; give your own with buyerTokens and sellerTokens";
        }
        error
    })
}

/// Each digit d of a gametype stands for the range 0 to 3^d - 1.
fn ranges(gametype: u32) -> [u32; 4] {
    [1000, 100, 10, 1].map(|place| 3u32.pow(gametype / place % 10) - 1)
}

fn one_list() -> String {
    format!("a list of 1 to {MAX_TOKENS} numbers up to {MAX_PRICE}, such as 816,762")
}

fn several_lists() -> String {
    format!(
        "lists of 1 to {MAX_TOKENS} numbers up to {MAX_PRICE}, with a `/` between traders, such as 816,762/816,765"
    )
}

fn token_list(text: &str) -> Option<Vec<u32>> {
    let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    let tokens: Option<Vec<u32>> =
        words.map(|word| word.parse().ok().filter(|&token| token <= MAX_PRICE)).collect();
    tokens.filter(|tokens| (1..=MAX_TOKENS as usize).contains(&tokens.len()))
}

fn single_list(change: &Change) -> Result<Vec<u32>, InputError> {
    token_list(&change.value).ok_or_else(|| change.wrong(one_list()))
}

fn token_lists(change: &Change) -> Result<Vec<Vec<u32>>, InputError> {
    let lists: Option<_> = change.value.split(['/', ';']).map(token_list).collect();
    lists.ok_or_else(|| change.wrong(several_lists()))
}
