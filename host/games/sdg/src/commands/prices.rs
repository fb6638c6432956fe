use std::process::ExitCode;

use anyhow::Result;
use sdg_theory::{Shape, break_even};
use serde::Serialize;
use wasmatch_terminal::output::{print_json, print_table};

/// Show the break-even price of each of the 45 types
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg prices --vars 20 --json")]
pub struct Arguments {
    /// The most variables in a raw material
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    vars: u32,
    /// Print the prices as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Price {
    r#type: String,
    /// In millions, to the nearest dollar. None if the type needs more variables.
    break_even: Option<f64>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let shapes: Vec<Shape> =
        (1..=3).flat_map(|length| (0..=length).map(move |positive| (length, positive))).collect();
    let singles = shapes.iter().map(|&shape| vec![shape]);
    let pairs = shapes.iter().flat_map(|&first| {
        shapes.iter().filter(move |&&second| second > first).map(move |&second| vec![first, second])
    });
    let price = |shapes: Vec<Shape>| {
        let parts: Vec<String> =
            shapes.iter().map(|(length, positive)| format!("({length},{positive})")).collect();
        let break_even = break_even(&shapes, arguments.vars).map(|price| (price * 1e6).round() / 1e6);
        Price { r#type: format!("({})", parts.join(" ")), break_even }
    };
    let prices: Vec<Price> = singles.chain(pairs).map(price).collect();
    if arguments.json {
        print_json(&prices)?;
    } else {
        let cells = |price: Price| {
            vec![
                price.r#type,
                price.break_even.map_or("needs more variables".into(), |price| format!("{price:.6}")),
            ]
        };
        print_table(&["type", "break-even"], prices.into_iter().map(cells));
    }
    Ok(ExitCode::SUCCESS)
}
