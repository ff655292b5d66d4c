//! A graph with groups shows one page at a time, on which each other page is a single box.

use egui::Pos2;

use crate::scene::file::Machine;

/// A group, or `None` for the top.
pub type Page = Option<usize>;

/// A box that stands for the states of another page, and of the pages within that.
pub struct Door {
    pub page: Page,
    pub title: String,
    /// `None` for the way back, which has no place of its own.
    pub place: Option<Pos2>,
}

/// The group that a state or a group of this name lies in directly.
pub fn page_of(machine: &Machine, name: &str) -> Page {
    let holds = |group: &str| name.strip_prefix(group).is_some_and(|rest| rest.starts_with('/'));
    let groups = machine.groups.iter().enumerate().filter(|(_, group)| holds(&group.name));
    groups.max_by_key(|(_, group)| group.name.len()).map(|(index, _)| index)
}

/// The name without that of its group.
pub fn short_name<'a>(machine: &Machine, name: &'a str) -> &'a str {
    &name[page_of(machine, name).map_or(0, |group| machine.groups[group].name.len() + 1)..]
}

/// To the groups on a page, and last the one back.
pub fn doors(machine: &Machine, page: Page) -> Vec<Door> {
    let inner = machine.groups.iter().enumerate().filter(|(_, group)| page_of(machine, &group.name) == page);
    let inner = inner.map(|(index, group)| Door {
        page: Some(index),
        title: short_name(machine, &group.name).to_owned(),
        place: Some(group.position.into()),
    });
    let back = page.map(|group| &machine.groups[group].name).map(|name| Door {
        page: page_of(machine, name),
        title: "Back".into(),
        place: None,
    });
    inner.chain(back).collect()
}

/// The one of a page's doors that a state lies behind; `None` if it is on that page.
pub fn door_to(machine: &Machine, page: Page, doors: &[Door], state: &str) -> Option<usize> {
    let own = page_of(machine, state);
    let mut above = std::iter::successors(own, |&group| page_of(machine, &machine.groups[group].name));
    let inward = above.find_map(|group| doors.iter().position(|door| door.place.is_some() && door.page == Some(group)));
    (own != page).then(|| inward.unwrap_or(doors.len() - 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::file::Group;

    #[test]
    fn a_state_lies_behind_the_door_of_its_outermost_group_or_the_one_back() {
        let groups = ["Air", "Air/Roll", "Airy"].map(|name| Group { name: name.into(), position: [0.0; 2] }).into();
        let machine = Machine { groups, ..Machine::new() };
        let behind = |page: Page, state: &str| {
            let doors = doors(&machine, page);
            door_to(&machine, page, &doors, state).map(|door| doors[door].title.clone())
        };
        assert_eq!([behind(None, "pack/Idle"), behind(None, "Air/Roll/Left")], [None, Some("Air".into())]);
        let inside = ["Air/Fall", "Air/Roll/Left", "Airy/Float"].map(|state| behind(Some(0), state));
        assert_eq!(inside, [None, Some("Roll".into()), Some("Back".into())]);
    }
}
