//! The monitor's game file, and the environments of the 1990 tournament.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use wasmatch_core::InputError;
use wasmatch_core::settings::{Change, check_range};

/// A number has to fit the protocol's five columns.
pub(crate) const MAX_PRICE: u32 = 9999;
const MAX_TOKENS: u32 = 8;
const MAX_TRADERS: u32 = 20;
const DEADSTEPS: RangeInclusive<u32> = 0..=400;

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

/// gametype, maxprice, buyers, sellers, tokens, rounds, periods, times (Rust, Miller and Palmer 1994, table 1).
const ENVIRONMENTS: [(&str, [u32; 8]); 8] = [
    ("BASE", [6453, 2000, 4, 4, 4, 2, 3, 75]),
    ("BBBS", [6453, 2000, 6, 2, 4, 2, 3, 50]),
    ("BSSS", [6453, 2000, 2, 6, 4, 2, 3, 50]),
    ("PER", [6453, 2000, 4, 4, 4, 6, 1, 75]),
    ("SHRT", [6453, 2000, 4, 4, 4, 2, 3, 25]),
    ("SML", [6453, 2000, 2, 2, 4, 2, 3, 50]),
    ("RAN", [7, 3000, 4, 4, 4, 2, 3, 50]),
    ("TOK", [6453, 2000, 4, 4, 1, 2, 3, 25]),
];

impl Settings {
    /// The monitor's names, and then plainer ones for the same settings.
    pub(crate) const KEYS: &[&str] = &[
        "environment",
        "gametype",
        "nbuyers",
        "nsellers",
        "nrounds",
        "nperiods",
        "ntimes",
        "ntokens",
        "minprice",
        "maxprice",
        "ran1",
        "ran2",
        "ran3",
        "ran4",
        "btokens",
        "stokens",
        "buyerTokens",
        "sellerTokens",
        "deadsteps",
        "test",
        "buyers",
        "sellers",
        "rounds",
        "periods",
        "steps",
        "tokens",
    ];

    /// The environment applies first, wherever it stands, then what implies other settings, then the rest.
    pub(crate) fn from_changes(changes: &[Change]) -> Result<Self, InputError> {
        let environment =
            changes.iter().rfind(|change| change.key == "environment").map(environment).transpose()?;
        let [gametype, maxprice, nbuyers, nsellers, ntokens, nrounds, nperiods, ntimes] =
            environment.unwrap_or(ENVIRONMENTS[0].1);
        let mut settings = Settings {
            nbuyers,
            nsellers,
            nrounds,
            nperiods,
            ntimes,
            ntokens,
            minprice: 1,
            maxprice,
            gametype,
            ran: ranges(gametype),
            btokens: Vec::new(),
            stokens: Vec::new(),
            buyer_tokens: Vec::new(),
            seller_tokens: Vec::new(),
            deadsteps: None,
            test: false,
        };
        let implies =
            |change: &&Change| ["gametype", "buyerTokens", "sellerTokens"].contains(&change.key.as_str());
        for change in changes.iter().filter(implies).chain(changes.iter().filter(|change| !implies(change))) {
            settings.apply(change)?;
        }
        let is_given = !(settings.buyer_tokens.is_empty() && settings.seller_tokens.is_empty());
        if is_given || settings.ran != ranges(settings.gametype) {
            settings.gametype = 0;
        }
        Ok(settings)
    }

    fn counts(&mut self) -> [([&'static str; 2], &mut u32, RangeInclusive<u32>); 12] {
        let [ran1, ran2, ran3, ran4] = &mut self.ran;
        [
            (["nbuyers", "buyers"], &mut self.nbuyers, 1..=MAX_TRADERS),
            (["nsellers", "sellers"], &mut self.nsellers, 1..=MAX_TRADERS),
            (["nrounds", "rounds"], &mut self.nrounds, 1..=20),
            (["nperiods", "periods"], &mut self.nperiods, 1..=5),
            (["ntimes", "steps"], &mut self.ntimes, 1..=400),
            (["ntokens", "tokens"], &mut self.ntokens, 1..=MAX_TOKENS),
            (["minprice"; 2], &mut self.minprice, 1..=MAX_PRICE),
            (["maxprice"; 2], &mut self.maxprice, 1..=MAX_PRICE),
            (["ran1"; 2], ran1, 0..=MAX_PRICE),
            (["ran2"; 2], ran2, 0..=MAX_PRICE),
            (["ran3"; 2], ran3, 0..=MAX_PRICE),
            (["ran4"; 2], ran4, 0..=MAX_PRICE),
        ]
    }

    fn apply(&mut self, change: &Change) -> Result<(), InputError> {
        match change.key.as_str() {
            "gametype" => {
                let gametype = change.integer(0..=8888).ok().filter(|_| !change.value.contains('9'));
                self.gametype =
                    gametype.ok_or_else(|| change.wrong("up to four digits from 0 to 8, such as 6453"))?;
                // Gametype 0 only hides the method.
                self.ran = if self.gametype == 0 { self.ran } else { ranges(self.gametype) };
            }
            "btokens" => self.btokens = token_list(change, &change.value)?,
            "stokens" => self.stokens = token_list(change, &change.value)?,
            "buyerTokens" => (self.buyer_tokens, self.nbuyers) = token_lists(change)?,
            "sellerTokens" => (self.seller_tokens, self.nsellers) = token_lists(change)?,
            "deadsteps" => self.deadsteps = Some(change.integer(DEADSTEPS)?),
            "test" => self.test = change.boolean()?,
            key => {
                if let Some((_, count, range)) =
                    self.counts().into_iter().find(|count| count.0.contains(&key))
                {
                    *count = change.integer(range)?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<(), InputError> {
        for ([key, _], count, range) in self.clone().counts() {
            check_range(key, *count, range)?;
        }
        check_range("maxprice", self.maxprice, self.minprice..=MAX_PRICE)?;
        check_range("gametype", self.gametype, 0..=8888)?;
        check_range("deadsteps", self.deadsteps.unwrap_or(0), DEADSTEPS)?;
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

fn environment(change: &Change) -> Result<[u32; 8], InputError> {
    change.choice(&ENVIRONMENTS).map_err(|mut error| {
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

fn token_list(change: &Change, text: &str) -> Result<Vec<u32>, InputError> {
    let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    let tokens: Option<Vec<u32>> =
        words.map(|word| word.parse().ok().filter(|&token| token <= MAX_PRICE)).collect();
    tokens.filter(|tokens| (1..=MAX_TOKENS as usize).contains(&tokens.len())).ok_or_else(|| {
        change.wrong(format_args!("lists of 1 to {MAX_TOKENS} numbers up to {MAX_PRICE}, with a `/` between traders, such as 816,762/816,765"))
    })
}

fn token_lists(change: &Change) -> Result<(Vec<Vec<u32>>, u32), InputError> {
    let lists: Vec<Vec<u32>> =
        change.value.split(['/', ';']).map(|list| token_list(change, list)).collect::<Result<_, _>>()?;
    let count = lists.len() as u32;
    Ok((lists, count))
}
