//! Objects, the connections between them, and the sections around them.

use std::collections::BTreeMap;

use glam::Mat4;

use super::record::{self, CREATION_TIME, FILE_ID, Record, VERSION};
use super::space::Space;
use crate::error::Result;
use crate::formats::fbx::COPYRIGHT;

pub type Id = i64;
pub const ROOT: Id = 0;
const TICKS_A_SECOND: f64 = 46_186_158_000.0;
const CREATOR: &str = concat!("rigview ", env!("CARGO_PKG_VERSION"));

pub fn ticks(frame: usize, rate: f64) -> i64 {
    (frame as f64 * TICKS_A_SECOND / rate).round() as i64
}

pub fn time_property(name: &str, frame: usize, rate: f64) -> Record {
    Record::property(name, "KTime", "Time", "").value(ticks(frame, rate))
}

pub fn numbers(matrix: Mat4) -> Vec<f64> {
    matrix.to_cols_array().map(f64::from).into()
}

pub struct Settings<'a> {
    pub space: &'a Space,
    pub rate: f64,
    /// Each take's name and last frame.
    pub takes: Vec<(&'a str, usize)>,
    pub copyright: Option<&'a str>,
}

#[derive(Default)]
pub struct Document {
    objects: Vec<Record>,
    connections: Vec<Record>,
}

impl Document {
    /// `kind` is the record's name, the class, and the sub-class.
    pub fn add(&mut self, kind: [&'static str; 3], name: &str, fill: impl FnOnce(Record) -> Record) -> Id {
        let id = 1_000_000 + self.objects.len() as Id;
        let name = format!("{}\0\x01{}", name.replace(['\0', '\x01'], " "), kind[1]);
        self.objects.push(fill(Record::new(kind[0]).value(id).values([&*name, kind[2]])));
        id
    }

    pub fn connect(&mut self, child: Id, parent: Id) {
        self.connections.push(Record::new("C").value("OO").values([child, parent]));
    }

    pub fn connect_to_property(&mut self, child: Id, parent: Id, property: &str) {
        self.connections.push(Record::new("C").value("OP").values([child, parent]).value(property));
    }

    pub fn into_bytes(self, settings: &Settings) -> Result<Vec<u8>> {
        let mut counts = BTreeMap::from([("GlobalSettings", 1)]);
        self.objects.iter().for_each(|object| *counts.entry(object.name()).or_default() += 1);
        let definitions = Record::new("Definitions").field("Version", 100).field("Count", counts.values().sum::<i32>());
        let kinds = counts.into_iter().map(|(kind, count)| Record::new("ObjectType").value(kind).field("Count", count));
        let first_take = settings.takes.first().map_or("", |(name, _)| name);
        let active = Record::property("ActiveAnimStackName", "KString", "", "").value(first_take);
        let scene = Record::new("Document")
            .value(999_999_i64)
            .values(["Scene", "Scene"])
            .properties([active])
            .field("RootNode", ROOT);
        let take = |&(name, last): &(&str, usize)| {
            let span = |kind| Record::new(kind).values([0, ticks(last, settings.rate)]);
            Record::new("Take")
                .value(name)
                .field("FileName", &*format!("{name}.tak"))
                .children([span("LocalTime"), span("ReferenceTime")])
        };
        record::file(&[
            header(settings),
            Record::new("FileId").value(&FILE_ID[..]),
            Record::new("CreationTime").value(CREATION_TIME),
            Record::new("Creator").value(CREATOR),
            global_settings(settings),
            Record::new("Documents").field("Count", 1).children([scene]),
            Record::new("References"),
            definitions.children(kinds),
            Record::new("Objects").children(self.objects),
            Record::new("Connections").children(self.connections),
            Record::new("Takes").field("Current", first_take).children(settings.takes.iter().map(take)),
        ])
    }
}

fn header(settings: &Settings) -> Record {
    let parts = [
        ("Version", 1000),
        ("Year", 1970),
        ("Month", 1),
        ("Day", 1),
        ("Hour", 10),
        ("Minute", 0),
        ("Second", 0),
        ("Millisecond", 0),
    ];
    let stamp =
        parts.into_iter().fold(Record::new("CreationTimeStamp"), |stamp, (part, value)| stamp.field(part, value));
    let about = ["Title", "Subject", "Author", "Keywords", "Revision"]
        .into_iter()
        .fold(Record::new("MetaData").field("Version", 100), |about, part| about.field(part, ""))
        .field("Comment", settings.copyright.unwrap_or_default());
    // ufbx reads these properties, but not the comment.
    let notice = settings.copyright.map(|notice| Record::property(COPYRIGHT, "KString", "", "").value(notice));
    let info = Record::new("SceneInfo")
        .values(["GlobalInfo\0\x01SceneInfo", "UserData"])
        .field("Type", "UserData")
        .field("Version", 100);
    Record::new("FBXHeaderExtension")
        .field("FBXHeaderVersion", 1003)
        .field("FBXVersion", VERSION)
        .field("EncryptionType", 0)
        .children([stamp])
        .field("Creator", CREATOR)
        .children([info.children([about]).properties(notice)])
}

fn global_settings(settings: &Settings) -> Record {
    const NTSC: f64 = 1.001;
    const TIME_MODES: [(f64, i32); 13] = [
        (120.0, 1),
        (100.0, 2),
        (60.0, 3),
        (50.0, 4),
        (48.0, 5),
        (30.0, 6),
        (30.0 / NTSC, 9),
        (25.0, 10),
        (24.0, 11),
        (24.0 / NTSC, 13),
        (96.0, 15),
        (72.0, 16),
        (60.0 / NTSC, 17),
    ];
    const CUSTOM: i32 = 14;
    let Settings { space, rate, .. } = *settings;
    let whole = |name: &str, value: i32| Record::property(name, "int", "Integer", "").value(value);
    let [right, up, front] = space.axes;
    let axes = [("UpAxis", up), ("FrontAxis", front), ("CoordAxis", right)].into_iter();
    let axes = axes.flat_map(|(name, (axis, sign))| [whole(name, axis), whole(&format!("{name}Sign"), sign)]);
    let number = |name: &str, value: f64| Record::property(name, "double", "Number", "").value(value);
    let mode = TIME_MODES.into_iter().find(|(known, _)| *known == rate).map_or(CUSTOM, |(_, mode)| mode);
    let others = [
        number("UnitScaleFactor", space.centimetres_a_unit),
        number("OriginalUnitScaleFactor", space.centimetres_a_unit),
        Record::property("TimeMode", "enum", "", "").value(mode),
        time_property("TimeSpanStart", 0, rate),
        time_property("TimeSpanStop", settings.takes.first().map_or(rate.ceil() as usize, |(_, last)| *last), rate),
        number("CustomFrameRate", rate),
    ];
    Record::new("GlobalSettings").field("Version", 1000).properties(axes.chain(others))
}
