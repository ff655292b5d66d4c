use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_rigview");
pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub errors: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!errors.contains("panicked"), "{errors}");
        Self { code: output.status.code().unwrap_or(-1), out, errors }
    }

    /// With no adapter, this is what shows the message that says what to install.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.out, self.errors);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.errors.contains(text),
            "{text:?} is not in\n{}{}",
            self.out,
            self.errors
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}", self.errors))
    }
}

/// A folder with copies of the samples, and of the built-in character as `hero.glb`.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self::copy_of("tests/samples");
        std::fs::copy(Path::new(PROJECT).join("assets/character.glb"), folder.path("hero.glb")).unwrap();
        folder
    }

    /// A copy of one of the project's folders.
    pub fn copy_of(source: &str) -> Self {
        let (folder, source) = (Self(tempfile::tempdir().unwrap()), Path::new(PROJECT).join(source));
        let mut pending = vec![source.clone()];
        while let Some(path) = pending.pop() {
            let copy = folder.path(path.strip_prefix(&source).unwrap());
            if path.is_dir() {
                std::fs::create_dir_all(copy).unwrap();
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else {
                std::fs::copy(path, copy).unwrap();
            }
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Writes `arm.gltf` under another name, with changes.
    pub fn write_arm(&self, name: &str, edit: impl FnOnce(&mut Value)) {
        let mut arm = serde_json::from_slice(&self.read("arm.gltf")).unwrap();
        edit(&mut arm);
        self.write(name, arm.to_string());
    }

    /// A node of the first actor, as `pose` prints it.
    pub fn node(&self, arguments: &str, name: &str) -> Value {
        let pose = self.run(&format!("pose {arguments}")).exits(0).json();
        pose["actors"][0]["nodes"].as_array().unwrap().iter().find(|node| node["name"] == name).unwrap().clone()
    }

    pub fn position(&self, arguments: &str, node: &str) -> glam::Vec3 {
        let world: [f32; 16] = serde_json::from_value(self.node(arguments, node)["world"].take()).unwrap();
        glam::Vec3::from_slice(&world[12..])
    }

    pub fn clip_names(&self, files: &str) -> Vec<String> {
        let info = self.run(&format!("info {files} --json")).exits(0).json();
        info["clips"].as_array().unwrap().iter().map(|clip| clip["name"].as_str().unwrap().into()).collect()
    }

    pub fn picture(&self, name: &str) -> image::RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.path(""))
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    pub fn vertices(&self, arguments: &str) -> Vec<glam::Vec3> {
        let actors = self.run(arguments).exits(0).json()["actors"].take();
        let of_actor = |actor: &Value| serde_json::from_value::<Vec<[f32; 3]>>(actor["vertices"].clone()).unwrap();
        actors.as_array().unwrap().iter().flat_map(of_actor).map(Into::into).collect()
    }
}

/// Straight at the arm, where the picture's 100 pixels span 4 metres.
pub const FLAT: &str = "--size 100x100 --camera=0,1,2,0,1,0 --fov 90 --background transparent --no-ground";

#[track_caller]
pub fn assert_near(found: glam::Vec3, expected: [f32; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 2e-3), "found {found}, expected {expected:?}");
}

/// Every point of each list is near some point of the other.
#[track_caller]
pub fn assert_same_points(found: &[glam::Vec3], expected: &[glam::Vec3], tolerance: f32) {
    assert!(!expected.is_empty());
    for (points, others) in [(found, expected), (expected, found)] {
        let mut others = others.to_vec();
        others.sort_by(|a, b| a.y.total_cmp(&b.y));
        for point in points {
            let level = others[others.partition_point(|other| other.y < point.y - tolerance)..]
                .iter()
                .take_while(|other| other.y <= point.y + tolerance);
            assert!(level.into_iter().any(|other| other.distance(*point) <= tolerance), "nothing is near {point}");
        }
    }
}
