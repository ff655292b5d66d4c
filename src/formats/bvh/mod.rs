//! Biovision motion capture (.bvh).

pub mod write;

use glam::{Quat, Vec3, Vec4};

use super::reading::Reading;
use super::{Contents, files};
use crate::animation::{Channel, Clip, Interpolation, Node, Property, Skeleton, Track, Transform};
use crate::error::{Error, Locate, Result, bail, ensure, error};
use crate::formats::WarningKind;
use crate::model::Figure;

#[derive(Clone, Copy)]
struct Column {
    node: usize,
    axis: usize,
    is_rotation: bool,
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Contents> {
    let mut words = Words { lines: text.lines(), rest: "", line: 0 };
    let parsed =
        hierarchy(&mut words).and_then(|(nodes, columns)| Ok((motion(&mut words, &nodes, &columns, reading)?, nodes)));
    let (tracks, nodes) = parsed.at(|| format!("line {}", words.line))?;
    let figure = Figure::bare(Skeleton::new(nodes).map_err(Error::new)?);
    // Joints come depth first in the file, so the skeleton kept their numbers.
    let duration = tracks.first().and_then(|track| track.times.last().copied());
    let clip = duration.map(|duration| Clip::new(files::stem(&reading.path), duration, tracks));
    Ok(Contents { figure, clips: clip.into_iter().collect() })
}

fn hierarchy(words: &mut Words) -> Result<(Vec<Node>, Vec<Column>)> {
    let (mut nodes, mut columns, mut open) = (Vec::<Node>::new(), Vec::new(), Vec::<usize>::new());
    words.expect("HIERARCHY")?;
    loop {
        let word = words.next()?;
        match (word.to_ascii_uppercase().as_str(), open.last().copied()) {
            ("ROOT" | "JOINT" | "END", parent) => {
                ensure!(nodes.len() < Skeleton::MAX_NODES, "more joints than the limit of 65,535 nodes");
                // A name may hold braces itself, if its block opens on a line of its own.
                let opens_below = words.lines.clone().map(str::trim).find(|line| !line.is_empty()) == Some("{");
                let brace = words.rest.find('{').filter(|_| !opens_below);
                let (name, rest) = words.rest.split_at(brace.unwrap_or(words.rest.len()));
                let end_name = parent
                    .filter(|_| word.eq_ignore_ascii_case("End"))
                    .map(|parent| format!("{:.200}_End", nodes[parent].name));
                words.rest = rest;
                words.expect("{")?;
                open.push(nodes.len());
                nodes.push(Node::new(end_name.unwrap_or_else(|| name.trim().into()), parent, Transform::IDENTITY));
            }
            ("OFFSET", Some(node)) => {
                nodes[node].rest.translation = Vec3::new(words.number()?, words.number()?, words.number()?)
            }
            ("CHANNELS", Some(node)) => {
                for _ in 0..words.count()? {
                    columns.push(column(node, words.next()?)?);
                }
            }
            ("}", Some(_)) => drop(open.pop()),
            ("MOTION", None) => return Ok((nodes, columns)),
            (_, Some(node)) => bail!(
                "found {word:?} in joint {:?}, where OFFSET, CHANNELS, JOINT, End Site or }} belongs",
                nodes[node].name
            ),
            (_, None) => bail!("found {word:?}, where ROOT or MOTION belongs"),
        }
    }
}

fn column(node: usize, name: &str) -> Result<Column> {
    let known = ["Xposition", "Yposition", "Zposition", "Xrotation", "Yrotation", "Zrotation"];
    let index = known
        .iter()
        .position(|known| known.eq_ignore_ascii_case(name))
        .ok_or_else(|| crate::text::unknown("channel", name, known))?;
    Ok(Column { node, axis: index % 3, is_rotation: index >= 3 })
}

fn motion(words: &mut Words, nodes: &[Node], columns: &[Column], reading: &mut Reading) -> Result<Vec<Track<'static>>> {
    words.expect("Frames")?;
    let frames = words.count()?;
    words.expect("Frame")?;
    words.expect("Time")?;
    let mut frame_time: f64 = words
        .next()?
        .parse()
        .ok()
        .filter(|time: &f64| (0.0..1e9).contains(time))
        .ok_or_else(|| error!("Frame Time is not a number of seconds"))?;
    if frame_time == 0.0 && frames > 1 {
        reading.warn(WarningKind::Skipped, "Frame Time is 0; playing it at 30 frames a second".to_owned());
        frame_time = 1.0 / 30.0;
    }

    let mut tracks: Vec<(Channel, Vec<Vec4>)> = Vec::new();
    let mut track_of = std::collections::HashMap::new();
    let mut place = |column: &Column| {
        let channel =
            Channel::new(column.node, if column.is_rotation { Property::Rotation } else { Property::Translation });
        *track_of.entry(channel).or_insert_with(|| {
            tracks.push((channel, Vec::new()));
            tracks.len() - 1
        })
    };
    let places: Vec<usize> = columns.iter().map(&mut place).collect();
    reading.budget.spend_keys((frames as u64).saturating_mul(tracks.len() as u64))?;
    if tracks.is_empty() || frames == 0 {
        return Ok(Vec::new());
    }
    for frame in 0..frames {
        ensure!(words.next_line(), "the file is cut off after {frame} of its {frames} frames");
        let found = words.rest.split(is_gap).filter(|word| !word.is_empty()).count();
        ensure!(
            found == columns.len(),
            "frame {frame} has {found} numbers, but the joints have {} channels",
            columns.len()
        );
        for (channel, values) in &mut tracks {
            values.push(nodes[channel.node()].rest.value(channel.property));
        }
        for (column, &place) in columns.iter().zip(&places) {
            let (number, value) = (words.number()?, &mut tracks[place].1[frame]);
            if column.is_rotation {
                *value = (Quat::from_vec4(*value)
                    * Quat::from_axis_angle(Vec3::AXES[column.axis], number.to_radians()))
                .into();
            } else {
                value[column.axis] = number;
            }
        }
    }
    if words.next_line() {
        reading.warn(
            WarningKind::Skipped,
            format!("line {}: ignoring what follows the {frames} frames that the file declares", words.line),
        );
    }
    let times: Vec<f32> = (0..frames).map(|frame| (frame as f64 * frame_time) as f32).collect();
    Ok(tracks
        .into_iter()
        .map(|(channel, values)| Track::new(channel, Interpolation::Linear, times.clone(), values))
        .collect())
}

struct Words<'a> {
    lines: std::str::Lines<'a>,
    /// What is left of the present line.
    rest: &'a str,
    line: usize,
}

impl<'a> Words<'a> {
    /// Moves to the next line that has something on it.
    fn next_line(&mut self) -> bool {
        let found = self
            .lines
            .by_ref()
            .inspect(|_| self.line += 1)
            .find(|line| !line.trim_matches(is_gap).is_empty())
            .map(|line| line.trim_start_matches(is_gap).trim_end_matches(|letter| is_gap(letter) && letter != ':'));
        self.rest = found.unwrap_or("");
        found.is_some()
    }

    fn next(&mut self) -> Result<&'a str> {
        self.rest = self.rest.trim_start_matches(is_gap);
        ensure!(!self.rest.is_empty() || self.next_line(), "the file is cut off");
        let (word, rest) = self.rest.split_at(self.rest.find(is_gap).unwrap_or(self.rest.len()));
        self.rest = rest;
        Ok(word)
    }

    fn expect(&mut self, wanted: &str) -> Result<()> {
        let word = self.next()?;
        ensure!(word.eq_ignore_ascii_case(wanted), "found {word:?}, where {wanted} belongs");
        Ok(())
    }

    fn number(&mut self) -> Result<f32> {
        let word = self.next()?;
        word.parse()
            .ok()
            .filter(|number: &f32| number.is_finite())
            .ok_or_else(|| error!("{word:?} is not a finite number"))
    }

    fn count(&mut self) -> Result<usize> {
        let word = self.next()?;
        word.parse().map_err(|_| error!("{word:?} is not a count"))
    }
}

/// The colon of "Frames:" may stand apart or not; some editors end a file with NUL or Ctrl+Z.
fn is_gap(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, ':' | '\0' | '\x1a')
}
