//! Which of a `.mat`'s saved properties count, and how it is blended. It keeps those of every shader that it ever had.

use super::yaml::Value;
use crate::model::Alpha;

/// Unity's render queues for cut-out and for transparent surfaces start here.
const CUT_OUT: f32 = 2450.0;
const TRANSPARENT: f32 = 2501.0;
/// Of the shaders that are built into Unity, and so have no source in the project.
const BUILT_IN: &str = "0000000000000000f000000000000000";

pub struct Surface<'a> {
    material: &'a Value<'a>,
    /// The text of its `.shader`, if the project has it.
    source: Option<String>,
}

impl<'a> Surface<'a> {
    pub fn new(material: &'a Value<'a>, source_of: impl FnOnce(&str) -> Option<String>) -> Self {
        let guid = Some(material["m_Shader"]["guid"].text()).filter(|guid| !guid.is_empty() && *guid != BUILT_IN);
        let without_comments = |source: String| {
            source.lines().flat_map(|line| [line.split("//").next().unwrap_or_default(), "\n"]).collect()
        };
        Self { material, source: guid.and_then(source_of).map(without_comments) }
    }

    /// The first of these that it has saved and that its shader may use. URP's names start with `_Base`.
    pub fn property(&self, table: &str, names: &[&str]) -> Option<&'a Value<'a>> {
        let is_built_in = self.material["m_Shader"]["guid"].text() == BUILT_IN;
        let counts = |name: &&&str| match &self.source {
            Some(source) => source.contains(**name),
            None => !(is_built_in && name.starts_with("_Base")),
        };
        let saved = |name: &&str| self.material["m_SavedProperties"][table].pairs().find(|(known, _)| known == name);
        names.iter().filter(counts).find_map(saved).map(|(_, value)| value)
    }

    pub fn number(&self, names: &[&str]) -> Option<f32> {
        self.property("m_Floats", names)?.number()
    }

    pub fn has_keyword(&self, keyword: &str) -> bool {
        let lists = ["m_ValidKeywords", "m_ShaderKeywords"].map(|key| &self.material[key]);
        let mut words =
            lists.into_iter().flat_map(|list| list.items().iter().map(Value::text).chain(list.text().split(' ')));
        words.any(|word| word == keyword)
    }

    pub fn alpha(&self) -> Alpha {
        let queue = self.material["m_CustomRenderQueue"].number().unwrap_or(-1.0);
        let says = |words: &str| self.source.as_ref().is_some_and(|source| source.contains(words));
        let blends = ["_ALPHABLEND_ON", "_ALPHAPREMULTIPLY_ON", "_SURFACE_TYPE_TRANSPARENT"];
        if blends.into_iter().any(|keyword| self.has_keyword(keyword))
            || queue >= TRANSPARENT
            || says("Blend SrcAlpha OneMinusSrcAlpha")
        {
            Alpha::Blend
        } else if self.has_keyword("_ALPHATEST_ON") || queue >= CUT_OUT || says("\"TransparentCutout\"") {
            Alpha::Mask { cutoff: self.number(&["_Cutoff", "_AlphaCutoff"]).unwrap_or(0.5) }
        } else {
            Alpha::Opaque
        }
    }
}
