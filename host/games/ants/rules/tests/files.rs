//! Brain files, world files and the contest's rules.

use wasmatch_ants_rules::{Brain, Cell, Checked, Colour, Position, World};

fn problems<T>(checked: Checked<T>) -> Vec<String> {
    checked.problems.iter().map(ToString::to_string).collect()
}

fn assert_starts(found: Vec<String>, expected: &[&str]) {
    assert!(
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(found, start)| found.starts_with(start)),
        "{found:#?}"
    );
}

#[test]
fn every_error_in_a_brain_has_its_line_and_column() {
    let text = "Sense Up 9 0 Marker 6\nmove 0\nFlip 0 0 0\n  jump 1\nDrop 0 0 ; one too many\n";
    let expected = [
        "1:7: error: expected a place",
        "1:10: error: expected a state that exists (0 to 4)",
        "1:21: error: expected a marker",
        "2:7: error: expected a state",
        "3:6: error: expected a whole number from 1",
        "4:3: error: expected an instruction",
        "5:8: error: expected the end of the line",
    ];
    assert_starts(problems(Brain::check(text.as_bytes())), &expected);
    assert_starts(
        problems(Brain::check("Drop 0\n".repeat(10_001).as_bytes())),
        &["10001:1: error: there are more than 10,000"],
    );
}

#[test]
fn blank_lines_and_unreachable_states_are_warnings() {
    let checked = Brain::check(b"; caf\xe9\r\nFLIP 99999999999999999999 0 0\r\ndrop\t1\r\nDrop 1\r\n\r\n");
    assert_eq!(checked.value.as_ref().unwrap().states().len(), 3);
    assert_starts(
        problems(checked),
        &["1:1: warning: a blank", "3:1: warning: states 1 to 2 are unreachable"],
    );
}

#[test]
fn every_error_in_a_world_has_its_line_and_column() {
    let expected = [
        "3:3: error: `x` is no cell",
        "4:4: error: this row has 4 cells",
        "5:1: error: the file ends after 2 rows",
    ];
    assert_starts(problems(World::check(b"3\n3\n# x #\n####\n")), &expected);
    assert_starts(problems(World::check(b"100000\n1\n")), &["1:1: error: expected the world's width"]);
}

#[test]
fn a_thousand_generated_worlds_pass_the_contest_check() {
    for seed in 0..1000 {
        let world = World::generate(seed);
        assert_eq!(World::check_for_contest(world.to_string().as_bytes()).into_result(), Ok(world), "{seed}");
    }
}

#[test]
fn each_broken_contest_rule_is_caught() {
    let world = World::generate(1);
    let first = |cell| world.positions().find(|&at| world.cell(at) == cell).unwrap();
    let (hill, food) = (first(Cell::Hill(Colour::Red)), first(Cell::Open(5)));
    let is_clear = |at: &Position| {
        at.neighbours().flat_map(Position::neighbours).all(|near| world.cell(near) == Cell::Open(0))
    };
    let clear = world.positions().find(is_clear).unwrap();
    let edited = |edits: &[(Position, u8)]| {
        let mut rows: Vec<Vec<u8>> = world.to_string().replace(' ', "").lines().map(Vec::from).collect();
        edits.iter().for_each(|(at, symbol)| rows[at.y as usize + 2][at.x as usize] = *symbol);
        rows.join(&b'\n')
    };
    for (text, cause) in [
        (b"1\n1\n#".to_vec(), "150 x 150"),
        (edited(&[(Position { x: 0, y: 7 }, b'.')]), "10:1: error: the border"),
        (edited(&[(hill, b'.')]), "regular hexagon"),
        (edited(&[(hill, b'.'), (clear, b'+')]), "regular hexagon"),
        (world.to_string().replace('-', ".").into_bytes(), "no black hill"),
        (edited(&[(hill.step(3, 1), b'#')]), "hill touches"),
        (edited(&[(clear, b'#')]), "15 separate rocks"),
        (edited(&[(Position { x: 1, y: 1 }, b'#')]), "touches the border"),
        (edited(&[(food, b'4')]), "must hold 5"),
        (edited(&[(food, b'.')]), "274 cells of food"),
        (edited(&[(food, b'.'), (clear, b'5')]), "not made of 5 x 5"),
    ] {
        let found = problems(World::check_for_contest(&text));
        assert!(found.iter().any(|problem| problem.contains(cause)), "{cause}: {found:?}");
    }
}
