//! The shared commands' help has blanks where it would name a game or a built-in player.

use clap::Command;
use clap::builder::StyledStr;
use wasmatch_arena::{Format, Games};

pub fn filled_in(interface: Command, games: &Games) -> Command {
    let lead = games.all()[0].about();
    let blanks = [
        ("{game}", lead.name.clone()),
        ("{built-in}", lead.built_ins[0].name.clone()),
        ("{tables}", by_game(games, |format| format.table)),
        ("{play-offs}", by_game(games, |format| format.play_offs as usize)),
    ];
    let fill = |text: &StyledStr| {
        blanks.iter().fold(text.to_string(), |text, (blank, word)| text.replace(blank, word))
    };
    interface.mut_subcommands(|command| {
        let examples = command.get_after_help().map(fill).unwrap_or_default();
        command.after_help(examples).mut_args(|argument| match argument.get_help().map(fill) {
            Some(help) => argument.help(help),
            None => argument,
        })
    })
}

/// Each game's figure where it is not the usual one, and then that.
fn by_game(games: &Games, figure: fn(&Format) -> usize) -> String {
    let usual = figure(&Format::default());
    let mut text = String::new();
    for game in games.all().iter().filter(|game| figure(&game.about().format) != usual) {
        text += &format!("{} for {}, ", figure(&game.about().format), game.name());
    }
    if text.is_empty() { usual.to_string() } else { format!("{text}else {usual}") }
}
