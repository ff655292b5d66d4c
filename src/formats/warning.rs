//! What was wrong with a file, but did not stop it from loading.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarningKind {
    DroppedInfluences,
    UnweightedVertices,
    RenormalisedWeights,
    /// A mesh has weights, but its node has no skin.
    LostSkin,
    UnboundTracks,
    Texture,
    Retargeted,
    /// Something in the file that rigview has no use for.
    Skipped,
}

#[derive(Clone, Debug)]
pub struct Warning {
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub kind: WarningKind,
    pub message: String,
}
