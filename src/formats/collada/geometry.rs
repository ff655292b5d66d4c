//! The triangles, polygons and lines of a mesh.

use super::library::{Library, indices};
use crate::error::{Locate, Result};
use crate::formats::limits::Budget;
use crate::formats::polygons::{Builder, Built, COLOR, Columns, NORMAL, POSITION, UVS};
use crate::formats::xml::Element;
use crate::model::Topology;

pub fn is_primitive(element: &Element) -> bool {
    matches!(element.name(), "triangles" | "polylist" | "polygons" | "tristrips" | "trifans" | "lines" | "linestrips")
}

/// Where a primitive's corners take their attributes from.
pub struct Inputs {
    pub columns: Columns,
    /// Where each column's index is among the `width` of a corner.
    offsets: [usize; 5],
    width: usize,
}

impl Inputs {
    /// `first_set` is the UV set that its material's texture uses.
    pub fn read<'a>(library: &Library<'a>, primitive: Element<'a>, first_set: Option<&str>) -> Result<Self> {
        let mut all = Vec::new();
        for input in primitive.all("input") {
            let offset = usize::from(input.number::<u8>("offset")?.unwrap_or(0));
            match input.attribute("semantic") {
                Some("VERTEX") => {
                    let vertices = library.follow(input, "source", "vertices")?;
                    all.extend(vertices.all("input").take(u8::MAX.into()).map(|input| (input, offset)));
                }
                _ => all.push((input, offset)),
            }
        }
        all.sort_by_key(|(input, _)| first_set.is_some() && input.attribute("set") != first_set);
        let width = all.iter().map(|(_, offset)| offset + 1).max().unwrap_or(1);
        let mut inputs = Self { columns: Columns::default(), offsets: [0; 5], width };
        for (input, offset) in all {
            let places: &[usize] = match input.attribute("semantic") {
                Some("POSITION") => &[POSITION],
                Some("NORMAL") => &[NORMAL],
                Some("TEXCOORD" | "UV") => &UVS,
                Some("COLOR") => &[COLOR],
                _ => &[],
            };
            if let Some(&free) = places.iter().find(|&&place| inputs.columns[place].is_none()) {
                let column = library.column(library.follow(input, "source", "source")?)?;
                inputs.columns[free] = Some(column).filter(|column| column.count > 0);
                inputs.offsets[free] = offset;
            }
        }
        Ok(inputs)
    }

    pub fn build(&self, primitive: Element, budget: &mut Budget) -> Result<Built> {
        let topology = if primitive.name().starts_with("line") { Topology::Lines } else { Topology::Triangles };
        let mut builder = Builder::new(&self.columns, topology);
        let mut add = |face: &[u32], holes: &[u32]| {
            let corners = face.chunks_exact(self.width).map(|corner| self.corner(corner));
            builder.add(corners, holes, budget).at(|| primitive.line())
        };
        for list in primitive.children().filter(|child| matches!(child.name(), "p" | "ph")) {
            let (all, holes) = self.loops(list)?;
            let mut faces = |corners: usize| all.chunks(corners * self.width).try_for_each(|face| add(face, &[]));
            match primitive.name() {
                "triangles" => faces(3)?,
                "lines" => faces(2)?,
                "polylist" => {
                    let mut rest = &all[..];
                    for count in indices(primitive.child("vcount")?)? {
                        let face = rest.split_off(..(count as usize).saturating_mul(self.width));
                        add(face.ok_or_else(|| list.error("p is shorter than vcount says"))?, &[])?;
                    }
                }
                "tristrips" | "trifans" => {
                    let corners: Vec<&[u32]> = all.chunks_exact(self.width).collect();
                    for (number, three) in corners.windows(3).enumerate() {
                        let strip = [three[number % 2], three[1 - number % 2], three[2]];
                        let fan = [corners[0], three[1], three[2]];
                        add(&if primitive.name() == "trifans" { fan } else { strip }.concat(), &[])?;
                    }
                }
                _ => add(&all, &holes)?,
            }
        }
        let mut built = builder.finish();
        // COLLADA counts V from the bottom.
        built.primitive.uvs.iter_mut().flatten().for_each(|uv| uv.y = 1.0 - uv.y);
        Ok(built)
    }

    /// An attribute that a corner lacks is written as −1.
    fn corner(&self, indices: &[u32]) -> [u32; 5] {
        std::array::from_fn(|column| match indices[self.offsets[column]] {
            u32::MAX if column != POSITION => 0,
            index => index,
        })
    }

    /// The indices of a `p`, or of a `ph` with the corner at which each hole starts.
    fn loops(&self, list: Element) -> Result<(Vec<u32>, Vec<u32>)> {
        let (mut all, mut holes) = (Vec::new(), Vec::new());
        for part in list.subtree().filter(|part| matches!(part.name(), "p" | "h")) {
            holes.extend((part.name() == "h").then_some((all.len() / self.width) as u32));
            all.append(&mut indices(part)?);
        }
        match all.len() % self.width {
            0 => Ok((all, holes)),
            _ => Err(list.error(format!("{} indices do not make corners of {} each", all.len(), self.width))),
        }
    }
}
