//! Finds a student of an export on the roster. Where two would fit, it is neither.

use super::{Sheet, sites};
use crate::names::{Index, folded_id, given_name_first, may_be_one_name, squashed};
use crate::{Layout, Student};

/// Whose a submission is, by their places among the members.
pub(crate) enum Owners {
    One(usize),
    Group(Vec<usize>),
    /// A group's, of whose members the export names only this one.
    OneOfGroup(usize),
    /// The roster has ids of the export's kind, and not this one.
    NotEnrolled,
    /// It may be any member's who seems to have handed in nothing.
    Unknown,
}

pub(crate) struct Matcher<'a> {
    sheet: &'a Sheet,
    by_id: Index,
    by_any_id: Index,
    by_name: Index,
    by_reversed_name: Index,
    /// A worksheet has its groups in a column whose heading is in the site's language.
    by_cell: Index,
}

impl<'a> Matcher<'a> {
    pub fn new(sheet: &'a Sheet) -> Self {
        let mut matcher = Matcher {
            sheet,
            by_id: Index::default(),
            by_any_id: Index::default(),
            by_name: Index::default(),
            by_reversed_name: Index::default(),
            by_cell: Index::default(),
        };
        for (place, member) in sheet.members.iter().enumerate() {
            matcher.by_id.add(folded_id(&member.id), place);
            for id in &member.ids {
                matcher.by_any_id.add(folded_id(id), place);
                matcher.by_any_id.add(folded_id(id.split('@').next().unwrap_or_default()), place);
            }
            matcher.by_name.add(squashed(&member.name), place);
            matcher.by_reversed_name.add(squashed(&member.reversed_name), place);
            if sheet.columns.site == Some(Layout::Moodle) {
                let cells = sheet.table.rows[member.row].cells.iter().enumerate().skip(1);
                let others = cells.filter(|(column, _)| !sheet.columns.names.contains(column));
                others.for_each(|(_, cell)| matcher.by_cell.add(squashed(cell), place));
            }
        }
        matcher
    }

    pub fn owners(&self, student: &Student) -> Owners {
        match student.layout.filter(|_| student.layout == self.sheet.columns.site) {
            Some(Layout::Moodle) => self.on_worksheet(student),
            Some(Layout::Canvas) => self.on_canvas(student),
            Some(Layout::Blackboard | Layout::Sakai | Layout::Repositories) => match self.by_ids(student)[..]
            {
                [member] => Owners::One(member),
                // A group or an anonymous student has no name.
                [] if !student.name.is_empty() && student.layout != Some(Layout::Repositories) => {
                    Owners::NotEnrolled
                }
                _ => Owners::Unknown,
            },
            _ => self.anywhere(student),
        }
    }

    /// A group's number may be some participant's too, so a number alone is not enough.
    fn on_worksheet(&self, student: &Student) -> Owners {
        let numbered = self.by_id.get(&folded_id(&student.id));
        let is_named_so = |&place: &usize| {
            let member = &self.sheet.members[place];
            let identifier = &self.sheet.table.rows[member.row].cells[0];
            let is_blind = sites::participant(identifier)
                .is_some_and(|(word, _)| squashed(word) == squashed(&student.name));
            is_blind || (!member.name.is_empty() && may_be_one_name(&member.name, &student.name))
        };
        // A site may add a username to the name, or leave a middle name out.
        let shares_a_word = |&place: &usize| {
            let name = &self.sheet.members[place].name;
            let is_shared =
                |word: &str| student.name.split(' ').any(|other| squashed(other) == squashed(word));
            name.is_empty() || name.split(' ').any(is_shared)
        };
        match (numbered, self.by_cell.get(&squashed(&student.name))) {
            ([member], _) if is_named_so(member) => Owners::One(*member),
            (_, group @ [_, ..]) => Owners::Group(group.into()),
            ([member], _) if shares_a_word(member) => Owners::One(*member),
            ([], _) if student.group.is_empty() && !self.has_the_name_of(student) => Owners::NotEnrolled,
            _ => Owners::Unknown,
        }
    }

    /// A worksheet of another assignment has the same people under other numbers.
    fn has_the_name_of(&self, student: &Student) -> bool {
        !self.by_name.get(&squashed(&student.name)).is_empty()
    }

    fn on_canvas(&self, student: &Student) -> Owners {
        match self.by_id.get(&folded_id(&student.id)) {
            // Anonymous ids are not on the sheet.
            _ if student.key.starts_with("anon_") && student.name.is_empty() => Owners::Unknown,
            [member] if may_be_one_name(&self.sheet.members[*member].name, &student.name) => {
                Owners::One(*member)
            }
            [member] => Owners::OneOfGroup(*member),
            [] => Owners::NotEnrolled,
            _ => Owners::Unknown,
        }
    }

    fn anywhere(&self, student: &Student) -> Owners {
        let mut found = self.by_ids(student);
        if student.layout.is_some_and(Layout::has_private_ids) {
            // Such an id may be another student's number in some other register.
            let is_named_so = |name: &str| {
                !name.is_empty() && !student.name.is_empty() && may_be_one_name(name, &student.name)
            };
            found.retain(|&member| is_named_so(&self.sheet.members[member].name));
        }
        if found.is_empty() {
            found = self.by_names(student);
        }
        match found[..] {
            [member] if student.layout == Some(Layout::Brightspace) && !student.group.is_empty() => {
                Owners::OneOfGroup(member)
            }
            [member] => Owners::One(member),
            _ => Owners::Unknown,
        }
    }

    fn by_ids(&self, student: &Student) -> Vec<usize> {
        // Somebody who is known from the roster alone has its ids, of which one may be another's too.
        if let (None, [member]) = (student.layout, self.by_id.get(&folded_id(&student.id))) {
            return vec![*member];
        }
        // A mark of release 0.1.0 has the id in its label, or after the last `_` there.
        let label = student.is_only_a_label().then_some(&student.label);
        let ids: Vec<String> = student.ids().chain(label).map(|id| folded_id(id)).collect();
        let among = |index: &Index| {
            let mut found: Vec<usize> = ids.iter().flat_map(|id| index.get(id)).copied().collect();
            found.sort_unstable();
            found.dedup();
            found
        };
        let numbered = label.and_then(|label| label.rsplit_once('_')).map_or(Vec::new(), |(name, id)| {
            let found = self.by_id.get(&folded_id(id)).iter().copied();
            found.filter(|&member| may_be_one_name(&self.sheet.members[member].name, name)).collect()
        });
        [among(&self.by_id), among(&self.by_any_id), numbered]
            .into_iter()
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    fn by_names(&self, student: &Student) -> Vec<usize> {
        let name = squashed(&given_name_first(if student.is_only_a_label() {
            &student.label
        } else {
            &student.name
        }));
        let mut indices = [&self.by_name, &self.by_reversed_name];
        if student.layout == Some(Layout::Canvas) {
            indices.reverse();
        }
        indices
            .iter()
            .map(|index| index.get(&name))
            .find(|found| !found.is_empty())
            .unwrap_or_default()
            .into()
    }
}
