//! Finds a student of an export on the roster. Where two would fit, it is neither.

use super::{Sheet, sites};
use crate::names::{IdIndex, Index, given_name_first, may_be_one_name, share_a_name, squashed};
use crate::{Layout, Student};

/// Whose a submission is, by their places among the members.
pub(crate) enum Owners {
    One(usize),
    Group(Vec<usize>),
    /// A group's, of whose members the export names only this one.
    OneOfGroup(usize),
    /// It is not plain which.
    OneOf(Vec<usize>),
    /// The roster has ids of the export's kind, and not this one.
    NotEnrolled,
    /// It may be any member's who seems to have handed in nothing.
    Unknown,
}

pub(crate) struct Matcher<'a> {
    sheet: &'a Sheet,
    by_id: IdIndex,
    by_any_id: IdIndex,
    by_name: Index,
    by_reversed_name: Index,
    /// A worksheet has its groups in a column whose heading is in the site's language.
    by_cell: Index,
    by_group: Index,
}

impl Owners {
    fn among(members: Vec<usize>) -> Owners {
        match members[..] {
            [] => Owners::Unknown,
            [member] => Owners::One(member),
            _ => Owners::OneOf(members),
        }
    }
}

impl<'a> Matcher<'a> {
    pub fn new(sheet: &'a Sheet) -> Self {
        let mut matcher = Matcher {
            sheet,
            by_id: IdIndex::default(),
            by_any_id: IdIndex::default(),
            by_name: Index::default(),
            by_reversed_name: Index::default(),
            by_cell: Index::default(),
            by_group: Index::default(),
        };
        let columns = &sheet.columns;
        for (place, member) in sheet.members.iter().enumerate() {
            matcher.by_id.add(&member.id, place);
            for id in &member.ids {
                matcher.by_any_id.add(id, place);
                matcher.by_any_id.add(id.split('@').next().unwrap_or_default(), place);
            }
            matcher.by_name.add(squashed(&member.name), place);
            matcher.by_reversed_name.add(squashed(&member.reversed_name), place);
            matcher.by_group.add(squashed(&member.group), place);
            if columns.site == Some(Layout::Moodle) {
                let others = (0..sheet.table.headings.len())
                    .filter(|column| !columns.names.contains(column) && !columns.ids.contains(column));
                for column in others {
                    matcher.by_cell.add(squashed(sheet.cell(member, column)), place);
                }
            }
        }
        matcher
    }

    pub fn owners(&self, student: &Student) -> Owners {
        match student.layout {
            None => self.without_an_export(student),
            site if site != self.sheet.columns.site => self.on_another_sheet(student),
            Some(Layout::Moodle) => self.on_worksheet(student),
            Some(Layout::Canvas) => self.on_canvas(student),
            Some(Layout::Blackboard | Layout::Sakai) => self.by_username(student),
            Some(_) => self.on_another_sheet(student),
        }
    }

    /// A group's number may be some participant's too, so a number alone is not enough.
    fn on_worksheet(&self, student: &Student) -> Owners {
        let name_of = |place: usize| &self.sheet.members[place].name;
        let is_blind = |place: usize| {
            let identifier = self.sheet.cell(&self.sheet.members[place], self.sheet.columns.ids[0]);
            sites::participant(identifier).is_some_and(|(word, _)| squashed(word) == squashed(&student.name))
        };
        let is_named_so =
            |place| !name_of(place).is_empty() && may_be_one_name(name_of(place), &student.name);
        match (self.by_id.get(&student.id), self.by_cell.get(&squashed(&student.name))) {
            (&[member], _) if is_blind(member) || is_named_so(member) => Owners::One(member),
            (_, group @ [_, ..]) => Owners::Group(group.into()),
            (&[member], _) if name_of(member).is_empty() || share_a_name(name_of(member), &student.name) => {
                Owners::One(member)
            }
            ([], _) if student.group.is_empty() => self.not_enrolled(student),
            _ => Owners::Unknown,
        }
    }

    fn on_canvas(&self, student: &Student) -> Owners {
        // Anonymous ids are not on the sheet.
        if student.key.starts_with("anon_") && student.name.is_empty() {
            return Owners::Unknown;
        }
        let &[place] = self.by_id.get(&student.id) else { return self.not_enrolled(student) };
        let member = &self.sheet.members[place];
        let family_name = squashed(member.reversed_name.split(',').next().unwrap_or_default());
        let is_theirs =
            may_be_one_name(&member.name, &student.name) || squashed(&student.name).starts_with(&family_name);
        if is_theirs { Owners::One(place) } else { Owners::OneOfGroup(place) }
    }

    fn by_username(&self, student: &Student) -> Owners {
        let found = [&self.by_id, &self.by_any_id].map(|index| index.any_of(student.ids()));
        match found.into_iter().find(|found| !found.is_empty()) {
            Some(found) => Owners::among(found),
            // A group or an anonymous student has no name.
            None if student.name.is_empty() => Owners::Unknown,
            None => self.not_enrolled(student),
        }
    }

    /// A namesake's id may have been spoilt, or be of another assignment.
    fn not_enrolled(&self, student: &Student) -> Owners {
        let namesakes = self.named(&student.name, student.layout);
        if namesakes.is_empty() { Owners::NotEnrolled } else { Owners::OneOf(namesakes) }
    }

    fn on_another_sheet(&self, student: &Student) -> Owners {
        let named = self.named(&student.name, student.layout);
        let mut found = match student.layout {
            // These numbers are on no sheet, so one that is there is somebody else's.
            Some(Layout::Moodle | Layout::Brightspace) => Vec::new(),
            _ => self.by_any_id.any_of(student.ids()),
        };
        if found.iter().any(|member| named.contains(member)) || student.layout == Some(Layout::Canvas) {
            found.retain(|member| named.contains(member));
        } else if student.layout.is_some_and(Layout::is_a_sites) {
            // The id says one student, and the name another.
            found.extend(&named);
        }
        match Owners::among(if found.is_empty() { named } else { found }) {
            Owners::One(member)
                if student.layout == Some(Layout::Brightspace) && !student.group.is_empty() =>
            {
                if self.sheet.members[member].group.is_empty() {
                    Owners::OneOfGroup(member)
                } else {
                    Owners::One(member)
                }
            }
            Owners::Unknown => self.by_group_name(student),
            owners => owners,
        }
    }

    /// A submission may be called after a group of the roster.
    fn by_group_name(&self, student: &Student) -> Owners {
        let has_a_sites_number =
            matches!(student.layout, Some(Layout::Moodle | Layout::Brightspace | Layout::Canvas));
        let names = [&student.name].into_iter().chain(student.ids().filter(|_| !has_a_sites_number));
        let mut groups = names.map(|name| self.by_group.get(&squashed(name)));
        groups
            .find(|members| !members.is_empty())
            .map_or(Owners::Unknown, |members| Owners::Group(members.into()))
    }

    /// An appeal has the roster's own id. A mark of release 0.1.0 has an id or a name as its label, or `name_id`.
    fn without_an_export(&self, student: &Student) -> Owners {
        let id = if student.is_only_a_label() { &student.label } else { &student.id };
        let name = if student.name.is_empty() { &student.label } else { &student.name };
        let in_label = student.label.rsplit_once('_').map_or(Vec::new(), |(name, id)| {
            let found = self.by_id.get(id).iter().copied();
            found.filter(|&member| may_be_one_name(&self.sheet.members[member].name, name)).collect()
        });
        let ways =
            [self.by_id.get(id).into(), self.by_any_id.get(id).into(), in_label, self.named(name, None)];
        Owners::among(ways.into_iter().find(|found| !found.is_empty()).unwrap_or_default())
    }

    fn named(&self, name: &str, layout: Option<Layout>) -> Vec<usize> {
        let name = squashed(&given_name_first(name));
        let mut indices = [&self.by_name, &self.by_reversed_name];
        if layout == Some(Layout::Canvas) {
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
