//! Ants: a brain file, a component through `wit/ants`, or a WASI command that prints a brain file.

use wasmatch_ants_rules::{Ants, Brain, Condition, FileKind, Instruction, Place, Settings, World};
use wasmatch_arena::{
    About, Binding, Format, Record, Scenarios, Scene, Seat, TextPlayers, View, Viewing, built_ins,
};
use wasmatch_core::text::{CodePage, Problem, decode};
use wasmatch_core::{Cause, Failure, Halt, Inputs};
use wasmatch_sandbox::{
    Budget, CommandPlayer, ComponentPlayer, Confinement, Console, Export, LoadError, Loader, PlayerFile,
    Program, Spent, is_wasm,
};

use self::bindings::wasmatch::ants::types as wit;
use crate::scene::{self, Start};

mod bindings {
    wasmtime::component::bindgen!({ path: ["../../../wit/common", "../../../wit/ants"], world: "wasmatch:ants/ants" });
}

type BrainExport = Export<(), (Vec<wit::Instruction>,)>;

pub enum Player {
    File(Brain),
    Component(Program, BrainExport),
    Command(Program),
}

enum Colony {
    File(Brain),
    Component(Box<ComponentPlayer>, BrainExport),
    Command(CommandPlayer),
}

pub struct AntsBinding;

impl Binding for AntsBinding {
    type Rules = Ants;
    type Player = Player;
    type Scene = Start;

    fn about() -> About {
        About {
            built_ins: built_ins! { "ants":
                "forager" => "signposts the way home and the way to food, and keeps sentries on its stores",
                "wanderer" => "walks at random until it finds food, and then until it finds home",
            },
            format: Format {
                shares_deals: true,
                play_offs: 3,
                graded_stats: vec!["kills".into(), "alive".into()],
                ..Format::default()
            },
            text_players: Some(TextPlayers {
                endings: vec!["ant".into(), "brain".into()],
                check: |bytes| Brain::check(bytes).problems,
            }),
            scenarios: Some(Scenarios {
                key: "world".into(),
                plural: "worlds".into(),
                generate: |seed| World::generate(seed).to_string(),
                is_meant_by: |name, bytes| !is_wasm(bytes) && FileKind::of(name, bytes) == FileKind::World,
                check: |bytes| World::check(bytes).problems,
                check_for_tournament: |bytes| {
                    let broken = World::check_for_contest(bytes).problems.into_iter();
                    broken.map(|problem| Problem { is_error: false, ..problem }).collect()
                },
            }),
            view: View {
                scripts: vec![
                    include_str!("../picture.js").into(),
                    include_str!("../colony.js").into(),
                    include_str!("../inspector.js").into(),
                    include_str!("../painter.js").into(),
                    include_str!("../hexmap.js").into(),
                    include_str!("../view.js").into(),
                ],
                style: include_str!("../view.css").into(),
                wasm: Some(include_bytes!("../simulator/simulator.wasm")),
            },
            replies_with_a_brain: true,
            ..About::of::<Ants>()
        }
    }

    fn load(loader: Loader<'_>, file: &PlayerFile) -> Result<Player, LoadError> {
        let bytes = file.code().bytes();
        if !is_wasm(bytes) && is_meant_as_text(bytes) {
            if FileKind::of_content(bytes) == Some(FileKind::World) {
                return Err(LoadError::Unfit(
                    "it looks like a world, not a brain; give a world with --set world=FILE".into(),
                ));
            }
            return Brain::check(bytes)
                .into_result()
                .map(Player::File)
                .map_err(|error| LoadError::Unfit(error.message));
        }
        let program = loader.load(file).map_err(|error| match error {
            LoadError::Unfit(reason) if !is_wasm(bytes) => {
                LoadError::Unfit(format!("a binary file is no brain, and {reason}"))
            }
            other => other,
        })?;
        if program.is_command() {
            return Ok(Player::Command(program));
        }
        let brain = program.export("wasmatch:ants/player@1.0.0", "brain")?;
        Ok(Player::Component(program, brain))
    }

    fn seat(player: &Player, confinement: Confinement) -> Box<dyn Seat<Ants>> {
        Box::new(match player {
            Player::File(brain) => Colony::File(brain.clone()),
            Player::Component(program, brain) => {
                Colony::Component(Box::new(ComponentPlayer::new(program, confinement)), brain.clone())
            }
            Player::Command(program) => Colony::Command(CommandPlayer::new(program, confinement)),
        })
    }

    fn write_request((): &(), _: &mut Vec<u8>) -> anyhow::Result<()> {
        Ok(())
    }

    fn scene(record: &Record, inputs: &Inputs, viewing: Viewing) -> Result<Scene<Start>, Halt> {
        scene::draw(record, inputs, viewing)
    }

    fn opening(settings: &Settings) -> Option<Settings> {
        Some(Settings { rounds: 0, ..settings.clone() })
    }
}

/// Text stays text for all its stray NUL bytes.
fn is_meant_as_text(bytes: &[u8]) -> bool {
    let is_odd = |byte: &&u8| !matches!(byte, 0 | b'\t' | b'\n' | b'\r' | b' '..=b'~');
    decode(bytes, CodePage::Irrelevant).is_ok() || 20 * bytes.iter().filter(is_odd).count() <= bytes.len()
}

impl Seat<Ants> for Colony {
    fn ask(&mut self, (): &(), budget: Budget) -> Result<Spent<Option<Brain>>, Failure> {
        let Spent { reply, fuel } = match self {
            Colony::File(brain) => Spent { reply: Ok(brain.clone()), fuel: 0 },
            Colony::Component(player, brain) => player
                .call(brain, (), budget)?
                .map(|(states,)| Brain::new(states.into_iter().map(lift).collect())),
            Colony::Command(player) => player
                .output(budget)?
                .map(|text| Brain::check(&text).into_result().map_err(|error| error.message)),
        };
        let brain = reply.map_err(|cause| {
            Failure::player(Cause::BadReply, format!("that is not a valid brain: {cause}"))
        })?;
        Ok(Spent { reply: Some(brain), fuel })
    }

    fn console(&self) -> Option<&Console> {
        match self {
            Colony::File(_) => None,
            Colony::Component(player, _) => Some(player.console()),
            Colony::Command(player) => Some(player.console()),
        }
    }
}

fn lift(instruction: wit::Instruction) -> Instruction {
    match instruction {
        wit::Instruction::Sense(wit::Sensing { place, condition, next }) => {
            Instruction::Sense(lift_place(place), next.yes, next.no, lift_condition(condition))
        }
        wit::Instruction::Mark(marking) => Instruction::Mark(marking.marker, marking.next),
        wit::Instruction::Unmark(marking) => Instruction::Unmark(marking.marker, marking.next),
        wit::Instruction::PickUp(next) => Instruction::PickUp(next.yes, next.no),
        wit::Instruction::Drop(next) => Instruction::Drop(next),
        wit::Instruction::TurnLeft(next) => Instruction::TurnLeft(next),
        wit::Instruction::TurnRight(next) => Instruction::TurnRight(next),
        wit::Instruction::Move(next) => Instruction::Move(next.yes, next.no),
        wit::Instruction::Flip(wit::Flipping { one_in, next }) => {
            Instruction::Flip(one_in, next.yes, next.no)
        }
    }
}

fn lift_place(place: wit::Place) -> Place {
    match place {
        wit::Place::Here => Place::Here,
        wit::Place::Ahead => Place::Ahead,
        wit::Place::LeftAhead => Place::LeftAhead,
        wit::Place::RightAhead => Place::RightAhead,
    }
}

fn lift_condition(condition: wit::Condition) -> Condition {
    match condition {
        wit::Condition::Friend => Condition::Friend,
        wit::Condition::Foe => Condition::Foe,
        wit::Condition::FriendWithFood => Condition::FriendWithFood,
        wit::Condition::FoeWithFood => Condition::FoeWithFood,
        wit::Condition::Food => Condition::Food,
        wit::Condition::Rock => Condition::Rock,
        wit::Condition::Marker(marker) => Condition::Marker(marker),
        wit::Condition::FoeMarker => Condition::FoeMarker,
        wit::Condition::Home => Condition::Home,
        wit::Condition::FoeHome => Condition::FoeHome,
    }
}
